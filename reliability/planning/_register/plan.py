"""From a register to its visits."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray, Progress, match_name, silent, suggest
from fracspan.fracture._internal import names_text
from fracspan.reliability import Register, beta_of

from .._forecast import assured_due_year
from .._given import GivenPlanner
from .._lives import MARGIN
from .._plan import FIRST_SEEN, checked_horizon
from .._planners import DatedPlanner, FixedIntervalPlanner, ForecastPlanner, InspectionPlanner, SchedulePlanner
from .._pod import ConstantPod
from .._pricing import FullPricing
from .._renewal import Branches, FailureCost, PricedPlan, Renewal
from .._rule import A_DAY, next_due
from .._schedule import ScheduleRules, broken_rule, plan_rank
from .groups import LikeDetails, RegisterSetting, alike, seen_size
from .results import RegisterPlan, VisitPlan
from .schedule import choose_visits, visit_step

_TASK = "Sampling the histories of the details"
_FULL_SAMPLES = 6  # groups; with more, each S-N life gets fewer
_SCAN_HISTORIES = (1024, 256, 96)
Looks = tuple[tuple[float, int], ...]


def plan_register(register: Register, planner: InspectionPlanner, *, progress: Progress = silent) -> RegisterPlan:
    """Plan the visits to a whole structure, each of which inspects many details for one cost of access.

    Parameters
    ----------
    register
        The details. It gives the horizon and each detail's target β where the planner has none.
    planner
        A `SchedulePlanner`, `GivenPlanner`, `FixedIntervalPlanner` or `ForecastPlanner`. Its costs are for one detail,
        but for `costs.access`. Years count from today, unless its `age_years` is the structure's age.
    progress
        Called with a task and the share of it that is done.

    Returns
    -------
    RegisterPlan
        The visits, what each detail gets from them, and when the next is due.

    Raises
    ------
    InputError
        If the planner's keys do not fit a register, or every detail is exempt.
    AnalysisError
        If a detail's S-N life was all but sure to end before today.
    """
    horizon = checked_register_horizon(planner, float(register.years[-1]), register.age_years)
    if not (details := [detail for detail in register if not detail.is_exempt]):
        raise InputError("no detail of the register is ever in tension, so there is no inspection to plan")
    rule = planner._limit(
        cracked=any(detail.keys.crack for detail in details),
        finite_life=any(detail.checks.fatigue_i.get("passes") is False for detail in details),
    )
    looks = _given_looks(planner, register) if isinstance(planner, GivenPlanner) else {}
    grouped, spread = alike(details, [looks.get(detail.name) for detail in details])
    target = register.target_beta if planner.target_beta is None else planner.target_beta
    samples = max(planner.samples * _FULL_SAMPLES // max(len(grouped), _FULL_SAMPLES), min(planner.samples, 16_384))
    setting = RegisterSetting(planner, planner.age_years or register.age_years, horizon, target, rule, samples)
    groups = []
    for done, group in enumerate(grouped):
        progress(_TASK, done / len(grouped))
        groups.append(LikeDetails(tuple(group), setting.problem(group[0])))
    progress(_TASK, 1.0)

    due_years = {detail.name: due for group in groups for due in _due_year(group) for detail in group.details}
    by_analysis = min(due_years.values(), default=None)
    due, best, regulatory, interval = next_due(by_analysis, rule, planner.age_years), None, None, None
    rule_governs, warnings = due != by_analysis, list(rule.warnings if rule else ())
    if isinstance(planner, SchedulePlanner):
        rules = planner._rules(rule)
        best, step = (
            choose_visits(groups, rules, planner.costs.access, progress),
            visit_step(horizon - planner.age_years, rules),
        )
        rule_governs = rule is not None and any(rule.governs(plan.years, horizon, step) for plan in best.plans.values())
    elif isinstance(planner, GivenPlanner):
        best = _priced(groups, planner, [[looks[group.name]] for group in groups])
        warnings += [broken_rule(rule)] if rule and not best.meets_rule else []
    elif isinstance(planner, FixedIntervalPlanner):
        interval, best, rule_governs = _fixed_interval(groups, planner)
        if over := [group.name for group, plan in best.plans.items() if plan.pf_upper > planner.max_miss_probability]:
            warnings.append(f"No interval keeps {names_text(over)} within max_miss_probability; try shorter ones.")
    if isinstance(planner, DatedPlanner):
        interval = planner._conventions(rule)["regulatory_interval"]
        regulatory = _priced(groups, planner, [_even_looks(group, interval) for group in groups])
    if isinstance(planner, SchedulePlanner) and best and regulatory and _is_allowed(regulatory, planner._rules(rule)):
        best = min(best, regulatory, key=lambda plan: (bool(plan.unsafe), bool(plan.unsafe) or plan.expected_cost))
    return RegisterPlan(
        tuple(groups),
        best,
        regulatory,
        _priced(groups, planner, [[()]] * len(groups)),
        interval,
        due_years,
        due,
        "rule" if rule_governs else "analysis",
        tuple(_assumptions(planner, groups, spread, len(register) - len(details))),
        (*_warnings(planner, register, groups, best), *warnings),
    )


def checked_register_horizon(planner: InspectionPlanner, years_ahead: float, age: float) -> float:
    """The plan's horizon, once all that can be refused without the register's results has been."""
    if not isinstance(planner, SchedulePlanner | GivenPlanner | FixedIntervalPlanner | ForecastPlanner):
        raise InputError('a register\'s plan is of the type "schedule", "given", "fixed-interval" or "forecast"')
    if planner.age_years and age and planner.age_years != age:
        raise InputError(f"age_years: the register's is {age:g}; give the same, or none to count the years from today")
    for number, entry in enumerate(planner.record, 1):
        if entry.size or entry.repaired:
            raise InputError(
                f"record[{number}]: in a register the record holds visits that found nothing; "
                "give a crack in its detail's own row"
            )
    unused = {
        "state_sizes": planner.state_sizes,
        "detectable_size": planner.detectable_size,
        "periodic_interval_years": getattr(planner, "periodic_interval_years", None),
        "count_inspections": getattr(planner, "count_inspections", None) == "until-fracture",
    }
    if key := next((key for key, value in unused.items() if value), None):
        raise InputError(f"{key}: this is for a lone detail, and not for a register")
    return checked_horizon(planner, planner.age_years + years_ahead, has_system=True, is_register=True)


def _given_looks(planner: GivenPlanner, register: Register) -> dict[str, Looks]:
    """The year and method of each detail's inspections."""
    looks: dict[str, dict[float, int]] = {detail.name: {} for detail in register}
    for number, (year, method, names) in enumerate(planner._listed(), 1):
        for name in names or list(looks):
            if (known := match_name(name, looks)) is None:
                raise InputError(f"visits[{number}].details: there is no detail {name!r}; {suggest(name, looks)}")
            if year in looks[known]:
                raise InputError(f"{planner._key}[{number}]: {known!r} is inspected twice in year {year:.4g}")
            if names and register[known].is_exempt:
                raise InputError(f"visits[{number}].details: {known!r} is never in tension, so it is not in the plan")
            looks[known][year] = method
    return {name: tuple(sorted(own.items())) for name, own in looks.items()}


def _is_allowed(even: VisitPlan, rules: ScheduleRules) -> bool:
    """Whether the regulatory plan keeps the limits of a schedule, and so competes with what the search found."""
    problem = next(iter(even.plans)).problem
    is_dense = problem.longest_gap(even.years, problem.horizon) <= rules.max_interval + A_DAY
    return is_dense and even.meets_rule and rules.date_step is None and rules.min_interval <= rules.regulatory_interval


def _due_year(group: LikeDetails) -> Iterator[float]:
    problem = group.problem
    if problem.target_beta is not None:
        due = assured_due_year(problem.lives, float(beta_of(group.most_pf)))
        yield due if due <= problem.horizon else math.inf


def _even_looks(group: LikeDetails, interval: float) -> list[Looks]:
    years = group.problem.even_years(interval).tolist()
    return [tuple((year, method) for year in years) for method in range(len(group.problem.techniques))]


def _arrays(looks: Looks) -> tuple[FloatArray, IntArray]:
    return np.array([year for year, _ in looks], dtype=float), np.array([method for _, method in looks], dtype=int)


def _priced(
    groups: Sequence[LikeDetails],
    planner: InspectionPlanner,
    choices: Sequence[Sequence[Looks]],
    most_pf: float = 1.0,
) -> VisitPlan:
    """Each group under the best of its choices, within `most_pf` and its own target."""
    conventions: tuple[FailureCost, Branches] = "expected", "joint"
    if isinstance(planner, DatedPlanner):
        conventions = planner.failure_cost, planner.branches
    plans: dict[LikeDetails, PricedPlan] = {}
    for group, own in zip(groups, choices, strict=True):
        interval = (group.problem.horizon - group.problem.start) / (len(own[0]) + 1)
        exact, limit = FullPricing(group.problem, *conventions, interval, MARGIN), min(most_pf, group.most_pf)
        plans[group] = min((exact.price(*_arrays(looks)) for looks in own), key=lambda plan: plan_rank(plan, limit))
    return VisitPlan(plans, planner.costs.access)


def _fixed_interval(groups: Sequence[LikeDetails], planner: FixedIntervalPlanner) -> tuple[float, VisitPlan, bool]:
    """The best interval with every detail at every visit, its plan, and whether the rule forbids a better one."""
    first, limit = groups[0].problem, max(planner.max_miss_probability, 1e-300)
    cap = first.longest_interval
    intervals = sorted({*planner.interval_years, min(cap, max(planner.interval_years))})
    ranks = {
        each: np.array([0.0, planner.costs.access * first.discount(first.even_years(each)).sum()]) for each in intervals
    }
    for group in groups:
        scan = Renewal(group.problem, interval=min(cap, float(np.median(intervals))), histories=_SCAN_HISTORIES)
        for interval, rank in ranks.items():
            outcomes = (scan.cost_and_pf(*_arrays(looks)) for looks in _even_looks(group, interval))
            rank += min((max(pf / min(limit, group.most_pf) - 1, 0), group.count * cost) for cost, pf in outcomes)
    order = sorted(intervals, key=lambda interval: tuple(ranks[interval]))
    allowed = [each for each in order if each <= cap]
    while True:
        plan = _priced(groups, planner, [_even_looks(group, allowed[0]) for group in groups], limit)
        shorter = [each for each in allowed if each < allowed[0]]
        if not shorter or (not plan.unsafe and all(each.pf_upper <= limit for each in plan.plans.values())):
            return allowed[0], plan, order[0] > cap and allowed[0] == min(order, key=lambda each: each > cap)
        allowed = shorter


def _assumptions(planner: InspectionPlanner, groups: list[LikeDetails], spread: float, exempt: int) -> Iterator[str]:
    share = FIRST_SEEN if planner.repairable_from_life_share is None else planner.repairable_from_life_share
    curves = any(not isinstance(method.pod, ConstantPod) for method in planner.methods.values())
    yield (
        "A detail without a found crack has its S-N life, and is unbroken today. "
        + f"Its crack can be found from {share:.0%} of that life"
        + f", with each method's chance at {1000 * seen_size(planner):g} mm (inspection.first_seen_size)." * curves
        + "." * (not curves)
    )
    if any(group.details[0].keys.crack for group in groups):
        left = "the flaw of repair.initial_size" if planner.repair.initial_size else "a new detail of its category"
        yield (
            "A found crack must be found again before it is repaired, with no credit for knowing where it is."
            + f" Its repair leaves {left}." * (not planner.repair.permanent)
        )
    if any(len(group.details) > 1 for group in groups):
        yield (
            f"Like details whose lives are within {spread:.1%}, or whose Pf is under 1e-9, are planned as the "
            "shortest-lived of them."
        )
    if exempt:
        yield f"The plan leaves out the details that are never in tension: {exempt} of them."
    yield "The target β holds for each row of the register. Details fail independently, and each failure is paid for."


def _warnings(
    planner: InspectionPlanner, register: Register, groups: list[LikeDetails], best: VisitPlan | None
) -> Iterator[str]:
    if best is not None and best.unsafe:
        yield (
            f"The plan does not assure β = {groups[0].problem.target_beta:g} at {names_text(list(best.unsafe))}. "
            "Inspect more often or by a better method, or repair now."
        )
    if planner.age_years and not register.age_years:
        yield "Only the plan counts the cycles of inspection.age_years; for the ranking give register.checks.age_years."
    if unseen := [
        each.name for each in register if register.case._listed[each.name].beyond_nominal and not each.keys.crack
    ]:
        yield f"The plan rests on S-N lives, which are too kind to {names_text(unseen)}. Plan those as lone cracks."
    names_by_text: dict[str, list[str]] = {}
    for group in groups:
        for text in group.problem.lives.warnings:
            if not any(text in said for said in register.warnings):
                surprising = text.startswith("The record lies")
                cause = "Its S-N life should have ended long ago; check its stresses, and inspect it now."
                names_by_text.setdefault(cause if surprising else text, []).append(group.name)
    yield from (f"Detail {names_text(names)}: {text}" for text, names in names_by_text.items())
    yield from (
        f"{name}: {text}" for name, each in planner.methods.items() for text in getattr(each.pod, "warnings", ())
    )
