"""The cheapest dated plan that keeps a target reliability, beside the plans that it would replace."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray, Progress, silent
from fracspan.reliability import pf_of

from ._lives import MARGIN
from ._pricing import FullPricing, merged_on_grid
from ._problem import InspectionProblem
from ._renewal import Branches, FailureCost, PricedPlan, Renewal
from ._rule import RuleLimit
from ._search import MOST_INSPECTIONS, AllowedDates, Plan, ScheduleSearch

_SCAN_HISTORIES, _SEARCH_HISTORIES = (1024, 512, 192), (3072, 1024, 256)
_MOST_STEPS = 2000
_EXPLORING_WORK, _REFINING_WORK, _POLISHING_WORK = 4000, 12_000, 800
_TASK = "Searching for the best schedule"


@dataclass(frozen=True)
class ScheduleRules:
    """The limits on a schedule, the plans to compare it with, and the conventions of its cost."""

    min_interval: float = 0.5
    max_interval: float = math.inf
    """Also holds from the last inspection to the horizon."""
    periodic_interval: float | None = None
    """None for the cheapest even interval that meets the target."""
    regulatory_interval: float = 2.0
    failure_cost: FailureCost = "expected"
    branches: Branches = "joint"
    date_step: float | None = None
    """Dates are whole steps from the present; None for a round step of about a thousandth of the time left."""
    seed: int = 0


@dataclass(frozen=True)
class ScheduleChoice:
    """The best plan found, and three to judge it by."""

    best: PricedPlan
    """The cheapest plan that meets the target, or the safest if none does."""
    periodic: PricedPlan
    """The plan at an even interval, by its best method."""
    periodic_interval: float
    """That interval in years."""
    regulatory: PricedPlan
    """The plan at the interval that the rules ask for."""
    regulatory_interval: float
    """That interval in years."""
    uninspected: PricedPlan
    """No inspection at all."""
    most_pf: float
    """The chance of failure that the target allows; 1 without a target."""
    standard_errors: tuple[float, float]
    """The sampling errors of the best plan's expected cost and of its Pf."""
    warnings: tuple[str, ...]
    """Where the target is missed, or short intervals were not tried."""
    is_given: bool = False
    """Whether `best` is the user's own plan, and not the outcome of a search."""
    rule_governs: bool = False
    """Whether the rule, and not the analysis alone, sets the number or the dates of the inspections."""

    def meets_target(self, plan: PricedPlan) -> bool:
        """Whether the plan keeps the target up to the horizon, allowing for the sampling error."""
        return plan.pf_upper <= self.most_pf


def choose_schedule(problem: InspectionProblem, rules: ScheduleRules, progress: Progress = silent) -> ScheduleChoice:
    """Search on one sample of histories, condensed, and price whatever is reported on another in full."""
    length = problem.horizon - problem.start
    if not 0 < length < math.inf:
        raise InputError("a schedule needs a horizon, later than the present")
    progress(_TASK, 0.0)
    step = rules.date_step or _round_step(length, rules)
    calendar = allowed_dates(problem, rules, step)
    most_pf = 1.0 if problem.target_beta is None else float(pf_of(problem.target_beta))
    searched = problem
    if most_pf < 1 and problem.resample is not None:
        lives, renewed = problem.resample()
        searched = replace(problem, lives=lives, renewed=renewed)
    scan = Renewal(searched, rules.failure_cost, rules.branches, length / 40, _SCAN_HISTORIES)
    even = _best_interval(scan, rules, most_pf)
    exact = FullPricing(problem, rules.failure_cost, rules.branches, even, MARGIN * (2 if searched is problem else 1))
    merged = merged_on_grid(searched, step)
    histories = _SEARCH_HISTORIES if merged is None else (len(merged.lives), *_SEARCH_HISTORIES[1:])
    quick = Renewal(merged or searched, rules.failure_cost, rules.branches, even, histories)
    quick.tabulate(step)
    search = ScheduleSearch(
        lambda dates, methods: quick.cost_and_pf(problem.start + step * dates, methods),
        calendar,
        len(problem.techniques),
        most_pf,
        rules.seed,
    )
    checked: dict[Plan, PricedPlan] = {}

    def check() -> PricedPlan:
        """Price the search's best in full, and move the search's target by what it got wrong and by the margin."""
        if (plan := search.best()) not in checked:
            years = (problem.start + step * np.array(plan[0])).round(9)
            checked[plan] = exact.price(years, np.array(plan[1], dtype=int))
        if most_pf < 1 and checked[plan].pf_upper > most_pf / 2:
            search.most_pf = most_pf * min(max(search.outcome(plan)[1] / checked[plan].pf_upper, 0.2), 5)
        return checked[plan]

    search.explore(_EXPLORING_WORK)
    progress(_TASK, 0.3)
    search.refine(_REFINING_WORK if check().pf <= 3 * most_pf else _POLISHING_WORK)
    progress(_TASK, 0.8)
    for attempt in range(5):
        if check().pf_upper <= most_pf and attempt:
            break
        search.most_pf *= 1 - 0.002 * attempt**2
        search.polish(_POLISHING_WORK)
    interval, periodic = _periodic(scan, exact, rules, even, most_pf)
    regulatory = _every(problem, exact, rules.regulatory_interval, most_pf)
    rivals = [
        plan
        for plan, gap in ((periodic, interval), (regulatory, rules.regulatory_interval))
        for first in [(problem.first_year(gap) - problem.start) / step]
        if rules.date_step is None or all(abs(steps - round(steps)) < 1e-6 for steps in (gap / step, first))
        if rules.min_interval <= gap <= rules.max_interval
        if calendar.earliest - 1e-6 <= first <= calendar.latest + (1e-6 if problem.rule is None else 1 - 1e-6)
        if problem.rule is None or problem.rule.allows(plan.years, problem.start, problem.horizon)
    ]
    best = min([*checked.values(), *rivals], key=lambda plan: plan_rank(plan, most_pf))
    progress(_TASK, 1.0)
    warnings = []
    if best.pf <= most_pf < best.pf_upper:
        warnings.append(
            f"The safest schedule reaches β = {best.beta:.3f}, within its sampling error of the target, "
            f"{problem.target_beta:g}, so it is not shown to meet it; raise `samples`."
        )
    elif best.pf > most_pf:
        warnings.append(
            f"No schedule was found that keeps β at {problem.target_beta:g}. The best reached is β = {best.beta:.2f}, "
            f"with {len(best.years)} inspections; shorten min_interval_years, use a better method, or repair now."
        )
    if calendar.shortest * step > rules.min_interval + step:
        warnings.append(
            f"Intervals under {calendar.shortest * step:g} years were not tried: "
            f"{MOST_INSPECTIONS} inspections is the limit. Shorten the horizon to try them."
        )
    uninspected = exact.price(np.zeros(0), np.zeros(0, dtype=int))
    errors = best.cost_error, best.pf_error
    governs = problem.rule is not None and problem.rule.governs(best.years, problem.horizon, step)
    others = periodic, interval, regulatory, rules.regulatory_interval, uninspected
    return ScheduleChoice(best, *others, most_pf, errors, tuple(warnings), rule_governs=governs)


def price_schedule(
    problem: InspectionProblem, rules: ScheduleRules, years: FloatArray, methods: IntArray
) -> ScheduleChoice:
    """The user's own plan, beside the even ones."""
    length = problem.horizon - problem.start
    most_pf = 1.0 if problem.target_beta is None else float(pf_of(problem.target_beta))
    scan = Renewal(problem, rules.failure_cost, rules.branches, length / 40, _SCAN_HISTORIES)
    even = _best_interval(scan, rules, most_pf)
    exact = FullPricing(problem, rules.failure_cost, rules.branches, length / (len(years) + 1), MARGIN)
    given, (interval, periodic) = exact.price(years, methods), _periodic(scan, exact, rules, even, most_pf)
    warnings = []
    if given.pf_upper > most_pf:
        warnings.append(
            f"The given plan reaches β = {given.beta:.2f}, which does not assure the target, {problem.target_beta:g}. "
            "Add inspections, or use a better method."
        )
    if problem.rule is not None and not problem.rule.allows(years, problem.start, problem.horizon):
        warnings.append(broken_rule(problem.rule))
    regulatory = _every(problem, exact, rules.regulatory_interval, most_pf)
    others = periodic, interval, regulatory, rules.regulatory_interval, exact.price(np.zeros(0), np.zeros(0, dtype=int))
    return ScheduleChoice(given, *others, most_pf, (given.cost_error, given.pf_error), tuple(warnings), is_given=True)


def broken_rule(rule: RuleLimit) -> str:
    """The warning for a given plan that does not keep the rule."""
    return (
        f"The given plan breaks {rule.name}, which demands an inspection by year {rule.due_year:.4g} and then "
        f"every {rule.months:g} months up to the horizon. Add dates."
    )


def plan_rank(plan: PricedPlan, most_pf: float) -> tuple[float, float]:
    """Orders plans: those that meet the target by cost, and then the rest by safety."""
    return 0.0 if plan.pf_upper <= most_pf else 1 + round(math.log(plan.pf_upper / most_pf), 3), plan.expected_cost


def _every(problem: InspectionProblem, exact: FullPricing, interval: float, most_pf: float) -> PricedPlan:
    """The plan at an even interval, by its best method."""
    years = problem.even_years(interval)
    plans = (exact.price(years, np.full(len(years), method)) for method in range(len(problem.techniques)))
    return min(plans, key=lambda plan: plan_rank(plan, most_pf))


def _periodic(
    scan: Renewal, exact: FullPricing, rules: ScheduleRules, even: float, most_pf: float
) -> tuple[float, PricedPlan]:
    """The even interval to compare with, and its plan."""
    interval = rules.periodic_interval or even
    periodic = _every(scan.problem, exact, interval, most_pf)
    for _ in range(0 if rules.periodic_interval else 3):
        if not most_pf < periodic.pf_upper < 2 * most_pf:
            break
        # The scan took this interval to meet the target, so ask it for one that is safer by what it got wrong.
        scanned = scan.cost_and_pf(np.array(periodic.years), exact.places(periodic.methods))[1]
        interval = _best_interval(scan, rules, 0.99 * scanned * most_pf / periodic.pf_upper)
        periodic = _every(scan.problem, exact, interval, most_pf)
    return interval, periodic


def _round_step(length: float, rules: ScheduleRules) -> float:
    finest = length / _MOST_STEPS
    steps = [10.0 ** math.floor(math.log10(finest)) * factor for factor in (1, 1.25, 2, 2.5, 5, 10)]
    steps = [step for step in steps if step >= finest * (1 - 1e-9)]
    limits = [limit for limit in (rules.min_interval, rules.max_interval) if math.isfinite(limit)]
    whole = [step for step in steps[:4] if all(abs(limit / step - round(limit / step)) < 1e-6 for limit in limits)]
    if whole or rules.min_interval < finest:
        return (whole or steps)[0]
    return rules.min_interval / math.floor(rules.min_interval / finest)


def allowed_dates(problem: InspectionProblem, rules: ScheduleRules, step: float) -> AllowedDates:
    """The limits on the dates, in whole steps."""
    length = problem.horizon - problem.start
    if length / step > 2 * _MOST_STEPS:
        raise InputError(
            f"date_step_years gives over {2 * _MOST_STEPS} dates; make it {length / _MOST_STEPS:.2g} or more"
        )
    end = math.ceil(length / step - 1e-6)
    shortest = max(math.ceil(rules.min_interval / step - 1e-6), math.ceil(end / MOST_INSPECTIONS))
    longest = math.floor(rules.max_interval / step + 1e-6) if rules.max_interval < length else max(end, shortest)
    if longest < shortest:
        raise InputError(
            f"max_interval_years{' and the interval of the rule' * bool(problem.rule)} must be at least "
            f"{shortest * step:g}, for dates in steps of {step:g} years "
            f"and at most {MOST_INSPECTIONS} inspections"
        )
    earliest, latest = 0 if problem.start > 0 else shortest, longest
    if problem.last_inspection is not None:
        since = problem.start - problem.last_inspection
        earliest = max(math.ceil((rules.min_interval - since) / step - 1e-6), 0)
        latest = max(math.floor(min(rules.max_interval - since, length + step) / step + 1e-6), earliest)
    if problem.rule is not None and problem.rule.due_year < problem.horizon:
        latest = min(latest, max(math.floor((problem.rule.due_year - problem.start) / step + 1e-6), 0))
    return AllowedDates(end, shortest, longest, min(earliest, latest), latest)


def _best_interval(quick: Renewal, rules: ScheduleRules, most_pf: float) -> float:
    """The cheapest even interval that meets the target, or else the safest."""
    problem = quick.problem
    length = problem.horizon - problem.start
    shortest = max(rules.min_interval, length / MOST_INSPECTIONS)
    longest = max(min(rules.max_interval, length), shortest)
    counts = np.unique(np.rint(np.geomspace(1, max(length / shortest, 1), 60)))
    ranked = []
    for interval in np.unique((np.ceil(100 * length / counts - 1e-6) / 100).clip(shortest, longest))[::-1].tolist():
        years = problem.even_years(interval)
        for method in range(len(problem.techniques)):
            cost, pf = quick.cost_and_pf(years, np.full(len(years), method))
            ranked.append((0.0 if pf <= most_pf else pf, cost, interval))
        cheapest_visits = min(each.cost for each in problem.techniques.values()) * problem.discount(years).sum()
        if min(ranked)[0] == 0 and cheapest_visits > min(ranked)[1]:
            break
    return float(min(ranked)[2])
