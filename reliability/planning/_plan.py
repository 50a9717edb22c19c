"""From a detail and its inspection record to a forecast and a plan."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from fracspan.core import InputError, Progress, match_name, silent
from fracspan.reliability import Assessment, CrackLife, FatigueDetail, SystemReliability

from ._fixed_interval import IntervalChoice
from ._forecast import Forecast, assured_due_year, forecast, round_state_sizes
from ._histories import cumulative_traffic, sample_detail
from ._lives import SampledLives
from ._planners import InspectionPlanner
from ._pod import ConstantPod, size_found
from ._problem import InspectionProblem, Repairable, Technique
from ._record import InspectionRecord, Observation
from ._rule import Governing, next_due
from ._schedule import ScheduleChoice

FIRST_SEEN = 0.75  # the share of its life after which a test beam's crack was first seen (Chung, section 5.3.1)
_FORECAST_YEARS = 100.0
_TASK = "Sampling crack histories"


@dataclass(frozen=True, repr=False)
class InspectionPlan:
    """The plan, and the forecast that it rests on."""

    problem: InspectionProblem
    """The weighted histories, given the record, with the methods and costs."""
    choice: IntervalChoice | ScheduleChoice | None
    """The intervals or schedules compared, with the best; None from a `ForecastPlanner`."""
    forecast: Forecast
    """From the present on, given the record and with no more inspections."""
    prior: Forecast | None
    """From year zero, before the record and survival are allowed for; None for a new detail without a record."""
    due_year: float | None
    """When the next inspection is due: the sooner of `analysis_due_year` and the rule's, but not before the present."""
    detectable_size: float | None
    """In m: as given, or the smallest that some method finds nine times in ten."""
    warnings: tuple[str, ...]
    """Where the target is missed, the sample is thin, or the record surprises the life model."""
    analysis_due_year: float | None = None
    """When β may fall to the target, allowing for the sampling error.

    Infinite if it does not by the horizon, and None without a target.
    """

    @property
    def governed_by(self) -> Governing:
        """What sets the chosen interval or schedule; or else the next due date."""
        if isinstance(self.choice, IntervalChoice):
            return "analysis" if self.choice.without_rule is None else "rule"
        if isinstance(self.choice, ScheduleChoice) and not self.choice.is_given:
            return "rule" if self.choice.rule_governs else "analysis"
        return "analysis" if self.due_year == self.analysis_due_year else "rule"

    @property
    def longest_gap_years(self) -> float:
        """The longest time without an inspection, from the last recorded one or the present, up to the horizon."""
        problem = self.problem
        if isinstance(self.choice, IntervalChoice):
            return (self.choice.best() or self.choice.safest()).interval_years
        if self.choice is None:
            return 0.0 if self.due_year is None else problem.longest_gap((), min(self.due_year, problem.horizon))
        return problem.longest_gap(self.choice.best.years, problem.horizon)

    def __repr__(self) -> str:
        shown = [] if self.due_year is None else [f"due_year={self.due_year:.4g}"]
        if isinstance(self.choice, ScheduleChoice):
            best = self.choice.best
            shown.append(f"{len(best.years)} inspections, cost={best.expected_cost:.4g}, beta={best.beta:.2f}")
        elif self.choice is not None and (interval := self.choice.best()) is not None:
            shown.append(f"{interval.method} every {interval.interval_years:g} years")
        return f"InspectionPlan({', '.join([*shown, f'{len(self.warnings)} warnings'])})"


def plan_inspections(
    detail: FatigueDetail,
    planner: InspectionPlanner,
    *,
    reliability: Assessment | None = None,
    system: SystemReliability | None = None,
    progress: Progress = silent,
) -> InspectionPlan:
    """Update a detail's forecast by its inspection record, and choose when and how to inspect it.

    Parameters
    ----------
    detail
        The life and its traffic, under the headline criterion of failure.
    planner
        A `ForecastPlanner`, `FixedIntervalPlanner`, `SchedulePlanner` or `GivenPlanner`, with the record, the
        methods, the costs and any rule.
    reliability
        Gives the horizon and the target β where the planner has none.
    system
        Gives the chance of collapse for ``collapse_given_fracture="system"``, and a target where no other is given.
    progress
        Called with a task and the share of it that is done.

    Returns
    -------
    InspectionPlan
        The choice, the forecast and the year by which the next inspection is due.

    Raises
    ------
    InputError
        If the planner's keys do not fit each other or the life, as with a detection curve for an S-N life.
    AnalysisError
        If almost no sampled life agrees with the record.

    Examples
    --------
    >>> from fracspan.reliability import FatigueDetail, SNModel, Traffic
    >>> from fracspan.reliability.planning import ForecastPlanner
    >>> detail = FatigueDetail.of(SNModel(category="E"), Traffic(stress_range="40 MPa", adtt=1000))
    >>> planner = ForecastPlanner(horizon_years=30, target_beta=3.7, age_years=4, record=[{"year": 4}])
    >>> round(plan_inspections(detail, planner).due_year, 1)
    5.8
    """
    horizon = checked_horizon(planner, None if reliability is None else reliability.horizon_years, system is not None)
    if not isinstance(detail.life, CrackLife):
        _refuse_sizes(planner)
    progress(_TASK, 0.0)
    new, lives, renewed = _histories(planner, detail, planner.samples, planner.seed)
    progress(_TASK, 1.0)
    last = horizon if math.isfinite(horizon) else planner.age_years + _FORECAST_YEARS
    if (collapse := planner.collapse_given_fracture) == "system":
        assert system is not None
        collapse = system.collapse_given_fracture
    problem = InspectionProblem(
        lives,
        techniques_of(planner, planner.costs.access),
        failure_cost(planner, collapse),
        repair_cost=planner.costs.repair,
        repairable=_repairable(planner),
        start=planner.age_years,
        horizon=horizon,
        discount_rate=planner.discount_rate,
        target_beta=_target_beta(planner, reliability, system),
        renewed=renewed,
        repair_success=planner.repair.success_probability,
        permanent_repair=planner.repair.permanent,
        clock=cumulative_traffic(detail, last),
        last_inspection=max(map(planner.year_of, planner.record), default=None),
        resample=partial(_other_histories, planner, detail),
        rule=planner._limit(),
    )
    choice = planner.plan(problem, progress)
    curves = [method.pod for method in planner.methods.values() if not isinstance(method.pod, ConstantPod)]
    warnings = [*lives.warnings, *(choice.warnings if choice else ()), *_warnings(planner, problem)]
    due = None if problem.target_beta is None else assured_due_year(lives, problem.target_beta)
    due = math.inf if due is not None and due > last else due
    return InspectionPlan(
        problem,
        choice,
        forecast(lives, planner.age_years, last, planner.state_sizes or round_state_sizes(new)),
        None if lives is new else forecast(new, 0.0, last),
        next_due(due, problem.rule, problem.start),
        planner.detectable_size or min(filter(None, (size_found(pod, 0.9) for pod in curves)), default=None),
        tuple(dict.fromkeys([*warnings, *(problem.rule.warnings if problem.rule else ())])),
        due,
    )


def checked_horizon(
    planner: InspectionPlanner, default: float | None, has_system: bool, is_register: bool = False
) -> float:
    """The plan's horizon, once all that can be refused without sampling has been."""
    horizon = planner.horizon(default)
    if math.isinf(horizon) and planner.needs_horizon:
        raise InputError("horizon_years: this is required, unless the reliability analysis gives it")
    if horizon <= planner.age_years:
        raise InputError(
            f"age_years: the present, {planner.age_years:g}, must come before the horizon, {horizon:g}; "
            "both count from year zero"
        )
    if 1000 < horizon < math.inf:
        raise InputError(f"horizon_years: a plan covers at most 1000 years, not {horizon:g}")
    if planner.collapse_given_fracture == "system" and not has_system:
        raise InputError('collapse_given_fracture: "system" needs the system reliability; or give the probability')
    constant = {isinstance(method.pod, ConstantPod) for method in planner.methods.values()}
    if planner.first_seen_size is not None and not is_register:
        raise InputError("first_seen_size: this is for the plan of a register")
    if (
        len(constant) == 2
        and not is_register
        and planner.repairable_size is None
        and planner.repairable_from_life_share is None
    ):
        raise InputError("repairable_size: this is required where only some methods have a detection curve")
    planner._check_against(horizon, is_register)
    return horizon


def _target_beta(
    planner: InspectionPlanner, reliability: Assessment | None, system: SystemReliability | None
) -> float | None:
    """Against fracture. The system's target is against collapse, which only some fractures bring."""
    if planner.target_beta is not None:
        return planner.target_beta
    if reliability is not None and reliability.target_beta is not None:
        return reliability.target_beta
    if system is None or system.fracture_target_beta is None:
        return None
    return math.ceil(1000 * system.fracture_target_beta - 1e-6) / 1000


def failure_cost(planner: InspectionPlanner, collapse: float | None) -> float:
    """The cost of a fracture that has this chance of bringing the bridge down."""
    costs, share = planner.costs, 1.0 if collapse is None else collapse
    return share * (costs.failure or 0.0) + (1 - share) * (costs.fracture or 0.0)


def techniques_of(planner: InspectionPlanner, access: float) -> dict[str, Technique]:
    """The methods, with this cost of access in each."""
    usual = planner.costs.inspection or 0.0
    named = {
        name: Technique(access + (usual if each.cost is None else each.cost), each.pod)
        for name, each in planner.methods.items()
    }
    return named or {"inspection": Technique(access + usual)}


def _repairable(planner: InspectionPlanner) -> Repairable:
    given = planner.repairable_size is not None or planner.repairable_from_life_share is not None
    if given or any(not isinstance(method.pod, ConstantPod) for method in planner.methods.values()):
        return Repairable(planner.repairable_size, planner.repairable_from_life_share)
    return Repairable(life_share=FIRST_SEEN)


def _refuse_sizes(planner: InspectionPlanner) -> None:
    uses = {
        "repairable_size": planner.repairable_size,
        "detectable_size": planner.detectable_size,
        "state_sizes": planner.state_sizes,
        "repair.initial_size": planner.repair.initial_size,
        **{f"methods.{name}.pod": not isinstance(each.pod, ConstantPod) for name, each in planner.methods.items()},
        **{f"record[{number}].size": entry.size for number, entry in enumerate(planner.record, 1)},
    }
    for key, used in uses.items():
        if used:
            raise InputError(
                f"{key}: this needs a crack size, which the life model does not follow. Use a crack-growth "
                "life, or else repairable_from_life_share and one number for each pod"
            )


def _histories(
    planner: InspectionPlanner, detail: FatigueDetail, samples: int, seed: int
) -> tuple[SampledLives, SampledLives, SampledLives]:
    """Of the detail when new, as it stands, and after a repair."""
    new = renewed = sample_detail(detail, samples, seed)
    lives = (
        _present_lives(planner, detail, _repairable(planner), samples, seed)
        if planner.record or planner.age_years
        else new
    )
    repair = planner.repair
    if not repair.permanent and (repair.initial_size is not None or repair.life_factor != 1):
        renewed = sample_detail(detail, samples, seed, None, repair.initial_size, repair.life_factor)
    return new, lives, renewed


def _other_histories(planner: InspectionPlanner, detail: FatigueDetail) -> tuple[SampledLives, SampledLives]:
    return _histories(planner, detail, min(planner.samples, 32_768), planner.seed + 2**32)[1:]


def _present_lives(
    planner: InspectionPlanner, detail: FatigueDetail, visible: Repairable, samples: int, seed: int
) -> SampledLives:
    """The detail given its survival and its record since the last repair."""
    techniques, repair = techniques_of(planner, planner.costs.access), planner.repair
    born = max((planner.year_of(entry) for entry in planner.record if entry.repaired), default=None)
    record = [each for each in observations(planner, techniques) if born is None or each.year > born]
    known = InspectionRecord(tuple(record), planner.age_years, visible)
    if born is None:
        return sample_detail(detail, samples, seed, known)
    return sample_detail(detail, samples, seed, known, repair.initial_size, repair.life_factor, born)


def observations(planner: InspectionPlanner, techniques: dict[str, Technique]) -> list[Observation]:
    """The past inspections that were not repairs."""
    only = next(iter(techniques.values())).pod if len(techniques) == 1 else None
    return [
        Observation(planner.year_of(entry), techniques[name].pod if name else only, entry.size, entry.size_sd or 0.0)
        for entry in planner.record
        if not entry.repaired
        for name in [match_name(entry.method, techniques) if entry.method else None]
    ]


def _warnings(planner: InspectionPlanner, problem: InspectionProblem) -> list[str]:
    lives = problem.lives
    warnings = [
        f"{name}: {warning}"
        for name, method in planner.methods.items()
        for warning in getattr(method.pod, "warnings", ())
    ]
    if planner.repairable_size is not None:
        too_late = lives.weights @ (
            np.isfinite(lives.failure_years) & (problem.repairable.years(lives) >= lives.failure_years)
        )
        if too_late > 0.01:
            warnings.append(
                f"{too_late:.0%} of the cracks break before they reach repairable_size, so no inspection can save "
                "them. Lower it."
            )
    if (
        planner.needs_horizon
        and not problem.permanent_repair
        and problem.renewed is not None
        and problem.renewed.sizes is not None
    ):
        again = problem.renewed.weights @ (problem.renewed.sizes[:, 0] >= (planner.repairable_size or math.inf))
        if again > 0.2:
            warnings.append(
                "A repair puts back the initial crack, which is mostly repairable at once. If that crack is one that "
                "was found, give inspection.repair.initial_size or permanent = true."
            )
    return warnings
