"""The ``[inspection]`` table: the keys that all its types share, and the built-in types."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from fracspan.core import (
    InputError,
    Length,
    Number,
    Parameters,
    PositiveNumber,
    Probability,
    Progress,
    match_name,
    suggest,
)

from ._fixed_interval import IntervalChoice, choose_interval
from ._keys import DiscountRate, RisingSizes, Years
from ._problem import InspectionProblem
from ._renewal import Branches, FailureCost
from ._rule import USUAL_YEARS, Rule, RuleLimit
from ._schedule import ScheduleChoice, ScheduleRules, choose_schedule
from ._search import MOST_INSPECTIONS
from ._tables import InspectionCosts, InspectionMethod, RecordEntry, Repair

_MOST_INTERVALS = 200
_DAYS_A_YEAR = 365.25
Interval = Annotated[Number, Field(ge=0.01, le=1000)]


class InspectionPlanner(Parameters):
    """The base of the plugins of the group ``fracspan.inspection_plans``."""

    needs_horizon: ClassVar[bool] = False

    horizon_years: Annotated[PositiveNumber, Field(le=1000)] | None = None
    """The end of the plan, counted from year zero; by default that of `[reliability]`."""
    target_beta: Annotated[Number, Field(ge=-3, le=7)] | None = None
    """The lowest reliability index against fracture; by default that of `[reliability]`, or what `[system]` implies."""
    age_years: Years = 0.0
    """The present, counted from year zero, when the initial size held. The detail is known to be whole now."""
    today: date | None = None
    """The present's date, such as 2027-04-01, which puts dates on the plan."""
    discount_rate: DiscountRate = 0.0
    """The real yearly rate, such as 0.03."""
    costs: InspectionCosts = InspectionCosts()
    """The costs of inspection, repair and failure."""
    collapse_given_fracture: Probability | Literal["system"] | None = None
    """Weights `costs.failure` against `costs.fracture`. "system" takes it from the redundancy analysis."""
    methods: Annotated[Mapping[str, InspectionMethod], Field(max_length=12)] = {}
    """The methods to choose from. Without any, an inspection is sure to find a repairable crack."""
    repairable_size: Length | None = None
    """The size from which a crack that is found is repaired. With detection curves the default is any size."""
    repairable_from_life_share: Annotated[Number, Field(ge=0, lt=1)] | None = None
    """The same as a share of the life. It is 0.75 where neither this, a size nor a detection curve is given."""
    repair: Repair = Repair()
    """What a repair achieves."""
    record: Annotated[tuple[RecordEntry, ...], Field(max_length=MOST_INSPECTIONS)] = ()
    """Past inspections, which update the forecast."""
    detectable_size: Length | None = None
    """For the hand-off; by default the smallest size that some method finds nine times in ten."""
    state_sizes: RisingSizes = ()
    """The sizes that part the hand-off's crack states; by default four between the initial and the critical size."""
    samples: Annotated[int, Field(ge=256, le=524_288)] = 32_768
    """How many histories to sample."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The seed of the sampling and of the search."""
    rule: Rule | None = None
    """Caps the time between inspections, counted from the last in `record`: "us-nstm", or a table."""
    whole_register: StrictBool | None = None
    """Whether a study plans the visits to its `[register]`; by default it does if it has no `[crack]`."""
    first_seen_size: Length | None = None
    """In a register, the size at which detection curves are read for the S-N life of a detail without a crack. By
    default `repairable_size`, or else 25 mm."""

    @abstractmethod
    def plan(self, problem: InspectionProblem, progress: Progress) -> IntervalChoice | ScheduleChoice | None:
        """Make the decision, if this type makes one."""

    def horizon(self, of_study: float | None) -> float:
        """The year up to which costs are counted, given the horizon of `[reliability]`; infinite for none."""
        return self.horizon_years or of_study or math.inf

    def year_of(self, entry: RecordEntry) -> float:
        """When an entry of the record was made, counted from year zero."""
        if entry.on is None or self.today is None:
            return entry.year or 0.0
        year = self.age_years - (self.today - entry.on).days / _DAYS_A_YEAR
        return 0.0 if -0.01 < year < 0 else year

    def date_of(self, year: float) -> date | None:
        """The date of a year, if `today` is given and the calendar reaches that far."""
        if self.today is None or not math.isfinite(year):
            return None
        # Whole months are counted on the calendar, so that whole years keep their day.
        months, part = divmod(12 * (year - self.age_years) + 1e-6, 1)
        years, month = divmod(12 * self.today.year + self.today.month - 1 + int(months), 12)
        if not date.min.year <= years < date.max.year:
            return None
        return date(years, month + 1, 1) + timedelta(self.today.day - 1 + round(part * _DAYS_A_YEAR / 12))

    def _year_on(self, day: date) -> float:
        """The inverse of `date_of`."""
        assert self.today is not None
        months = 12 * (day.year - self.today.year) + day.month - self.today.month
        while (whole := self.date_of(self.age_years + months / 12) or day) > day:
            months -= 1
        return self.age_years + months / 12 + (day - whole).days / _DAYS_A_YEAR

    def _limit(self, cracked: bool = False, finite_life: bool = False) -> RuleLimit | None:
        """What the rule comes to, given the record."""
        if self.rule is None:
            return None
        past = [self.year_of(entry) if entry.on is None else self._year_on(entry.on) for entry in self.record]
        cracked = cracked or any(entry.size or entry.repaired for entry in self.record)
        return self.rule.limit(self.age_years, max(past, default=None), cracked=cracked, finite_life=finite_life)

    def _check_against(self, horizon: float, is_register: bool) -> None:
        """Refuse the keys of this type that do not fit the horizon, or what is planned for."""

    @model_validator(mode="after")
    def _check_shared_keys(self) -> Self:
        if self.repairable_size is not None and self.repairable_from_life_share is not None:
            raise ValueError("give repairable_size or repairable_from_life_share, not both")
        if (self.collapse_given_fracture is None) != (self.costs.fracture is None):
            raise ValueError("collapse_given_fracture and costs.fracture, the cost if the bridge stands, go together")
        for number, entry in enumerate(self.record, 1):
            if entry.repaired and self.repair.permanent:
                raise ValueError(f"record[{number}] is a repair, and repairs are permanent, so nothing is left to plan")
            if entry.on is not None and self.today is None:
                raise ValueError(f"record[{number}] has a date, so give today, the date at age_years")
            if not 0 <= (year := self.year_of(entry)) <= self.age_years:
                raise ValueError(
                    f"record[{number}] falls in year {year:.4g}, not between year 0 and the present, "
                    f"age_years = {self.age_years:g}"
                )
            if entry.method is not None and match_name(entry.method, self.methods) is None:
                raise ValueError(
                    f"record[{number}]: unknown method {entry.method!r}; {suggest(entry.method, self.methods)}"
                )
            if entry.method is None and len(self.methods) > 1 and entry.size is None and not entry.repaired:
                raise ValueError(
                    f"record[{number}] needs the method that found nothing: one of {', '.join(self.methods)}"
                )
        return self


class ForecastPlanner(InspectionPlanner):
    """No plan: only the update from the record, the next due date and the hand-off files."""

    def plan(self, problem: InspectionProblem, progress: Progress) -> None:
        """Decide nothing."""


class _CostedPlanner(InspectionPlanner):
    @model_validator(mode="after")
    def _check_costs(self) -> Self:
        if self.costs.failure is None:
            raise ValueError("costs.failure is required")
        unpriced = [name for name, method in self.methods.items() if method.cost is None]
        if self.costs.inspection is None and (unpriced or not self.methods):
            raise ValueError(
                "costs.inspection is required" + "".join(f", or methods.{name}.cost" for name in unpriced[:1])
            )
        return self


class IntervalRange(Parameters):
    """Intervals in even steps, both ends included."""

    first: Interval = Field(alias="from")
    """The shortest, in years."""
    to: Interval
    """The longest."""
    step: Interval = 0.5
    """The step between them."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0 <= (self.to - self.first) / self.step < _MOST_INTERVALS:
            raise ValueError(f"`to` must not be below `from`, with at most {_MOST_INTERVALS} intervals between them")
        return self


def _listed(given: Any) -> Any:
    if isinstance(given, Mapping):
        span = IntervalRange.model_validate(given)
        return [round(span.first + i * span.step, 9) for i in range(int((span.to - span.first) / span.step + 1e-6) + 1)]
    return given if isinstance(given, list | tuple) else [given]


class FixedIntervalPlanner(_CostedPlanner):
    """The cheapest method and fixed interval under a limit on the chance of missing the crack."""

    interval_years: Annotated[
        tuple[Interval, ...],
        Field(min_length=1, max_length=_MOST_INTERVALS),
        BeforeValidator(_listed, json_schema_input_type=IntervalRange | list[float] | float),
    ] = tuple(0.5 * i for i in range(1, 21))
    """The intervals to try: a list, or `{ from, to, step }`."""
    samples: Annotated[int, Field(ge=256, le=524_288)] = 65_536
    """How many histories to sample."""
    max_miss_probability: Probability = 1.0
    """The highest chance allowed that the crack breaks unfound."""
    count_inspections: Literal["until-found", "until-fracture"] = "until-found"
    """"until-fracture" is Chung's count: it goes on after a find, and past the horizon of `[reliability]`."""

    def horizon(self, of_study: float | None) -> float:
        """The year up to which costs are counted."""
        return super().horizon(None if self.count_inspections == "until-fracture" else of_study)

    def plan(self, problem: InspectionProblem, progress: Progress) -> IntervalChoice:
        """Price every method at every interval."""
        intervals, until_fracture = sorted(set(self.interval_years)), self.count_inspections == "until-fracture"
        return choose_interval(problem, intervals, self.max_miss_probability, until_fracture, progress)


class DatedPlanner(_CostedPlanner):
    """What the plans with dates of their own share: the plans to compare with, and the conventions of cost."""

    periodic_interval_years: Interval | None = None
    """The even interval to compare with; by default the cheapest that meets the target."""
    regulatory_interval_years: Interval = USUAL_YEARS
    """An interval that is shown beside the plan, and does not limit it. With a `rule` the default is the rule's."""
    failure_cost: FailureCost = "expected"
    """"time-averaged" is Chung's term, the mean of Pf over the horizon, which makes a late failure nearly free."""
    branches: Branches = "joint"
    """"independent" is Chung's event tree, in which finding nothing never raises β. It is for comparison only."""

    @model_validator(mode="after")
    def _check_branches(self) -> Self:
        if self.branches == "independent" and self.repair.permanent:
            raise ValueError('branches = "independent" cannot follow a permanent repair')
        return self

    def _conventions(self, rule: RuleLimit | None) -> dict[str, Any]:
        usual = self.regulatory_interval_years
        return {
            "periodic_interval": self.periodic_interval_years,
            "regulatory_interval": rule.years if rule and usual == USUAL_YEARS else usual,
            "failure_cost": self.failure_cost,
            "branches": self.branches,
        }


class SchedulePlanner(DatedPlanner):
    """The number, dates and methods of inspections at the least expected cost that keeps the target β."""

    needs_horizon: ClassVar[bool] = True

    min_interval_years: Interval = 0.5
    """The shortest time between inspections."""
    max_interval_years: Interval | None = None
    """The longest, which also holds from the last inspection to the horizon."""
    date_step_years: Annotated[Number, Field(ge=0.001, le=100)] | None = None
    """Dates are whole steps from the present, such as 1 for one season a year; by default a few weeks or less."""

    @model_validator(mode="after")
    def _check_intervals(self) -> Self:
        if self.max_interval_years is not None and self.max_interval_years < self.min_interval_years:
            raise ValueError(f"max_interval_years is below min_interval_years, which is {self.min_interval_years:g}")
        return self

    def plan(self, problem: InspectionProblem, progress: Progress) -> ScheduleChoice:
        """Search for the best schedule."""
        return choose_schedule(problem, self._rules(problem.rule), progress)

    def _rules(self, rule: RuleLimit | None) -> ScheduleRules:
        for key in ("min_interval_years", "date_step_years"):
            if rule is not None and (getattr(self, key) or 0) > rule.years:
                raise InputError(f"{key}: this is longer than the {rule.months:g} months that the rule allows")
        longest = min(self.max_interval_years or math.inf, math.inf if rule is None else rule.years)
        return ScheduleRules(
            self.min_interval_years, longest, date_step=self.date_step_years, seed=self.seed, **self._conventions(rule)
        )

    def _check_against(self, horizon: float, is_register: bool) -> None:
        self._rules(self._limit())
