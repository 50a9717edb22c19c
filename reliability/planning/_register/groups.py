"""The planning problem of each detail of a register. Details that are alike share one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from fracspan.core import AnalysisError, FloatArray, InputError
from fracspan.reliability import FatigueDetail, RankedDetail, Samples, TrafficCycles, pf_of

from .._histories import cumulative_traffic, sample_detail
from .._lives import SampledLives
from .._plan import FIRST_SEEN, failure_cost, observations, techniques_of
from .._planners import InspectionPlanner
from .._pod import ConstantPod
from .._problem import InspectionProblem, Repairable, Technique
from .._record import InspectionRecord
from .._rule import RuleLimit

MOST_GROUPS = 40
_ALIKE = 0.002  # in ln life
_REMOTE = 1e-9
_ANY_SIZE = 1e-6
_SEEN_SIZE = 0.025


@dataclass(frozen=True, eq=False)
class LikeDetails:
    """Details of a register that are planned as the first of them, which has the shortest life."""

    details: tuple[RankedDetail, ...]
    """Those details."""
    problem: InspectionProblem
    """The histories, methods and costs of one of them, without the cost of access."""

    @property
    def name(self) -> str:
        """That of the first."""
        return self.details[0].name

    @property
    def count(self) -> int:
        """How many they are, with the `count` of each."""
        return sum(detail.keys.count for detail in self.details)

    @property
    def most_pf(self) -> float:
        """The chance of failure that the target allows one of them. A row with a `count` shares its allowance."""
        target = self.problem.target_beta
        return 1.0 if target is None else float(pf_of(target)) / max(detail.keys.count for detail in self.details)


def alike(details: Sequence[RankedDetail], labels: Sequence[object]) -> tuple[list[list[RankedDetail]], float]:
    """Groups within which labels agree, and by what share lives may differ so that there are few enough of them."""

    def log_life(detail: RankedDetail) -> float:
        cycles = detail.fatigue.life.lives(medians := detail.fatigue.variables.medians()).cycles[:, 0]
        return math.log(np.clip(cycles / detail.fatigue.traffic.cycles_per_year(medians), 1e-9, 1e12)[0])

    cracked = [[detail] for detail in details if detail.keys.crack]
    whole = [(log_life(each), each, label) for each, label in zip(details, labels, strict=True) if not each.keys.crack]
    width = _ALIKE
    while True:
        groups: list[list[RankedDetail]] = []
        latest: dict[object, tuple[float, list[RankedDetail]]] = {}
        for life, detail, label in sorted(whole, key=lambda each: each[0]):
            kind = detail.category, detail.keys.count, detail.collapse_given_fracture, label
            if kind not in latest or (life > latest[kind][0] + width and latest[kind][1][0].pf > _REMOTE):
                groups.append([])
                latest[kind] = life, groups[-1]
            latest[kind][1].append(detail)
        if len(groups) <= MOST_GROUPS or width > 0.2:
            return cracked + sorted(groups, key=lambda group: -group[0].pf), math.expm1(width)
        width *= 1.3


def seen_size(planner: InspectionPlanner) -> float:
    """In m, where a detection curve is read for a life that follows no crack."""
    return planner.first_seen_size or planner.repairable_size or _SEEN_SIZE


@dataclass(frozen=True)
class RegisterSetting:
    """What the problems of all the details share."""

    planner: InspectionPlanner
    age: float
    """The structure's years of service. The plan's own present, `planner.age_years`, is this or zero."""
    horizon: float
    target_beta: float | None
    rule: RuleLimit | None
    samples: int

    def problem(self, detail: RankedDetail) -> InspectionProblem:
        """A found crack grows from its size. Any other detail has its S-N life, and is known to be whole today."""
        planner, repair = self.planner, self.planner.repair
        share = planner.repairable_from_life_share
        share, techniques = FIRST_SEEN if share is None else share, techniques_of(planner, access=0.0)
        new = _from_earlier(detail.fatigue, planner.age_years)
        renewed = sample_detail(new, self.samples, planner.seed, life_factor=repair.life_factor)
        if detail.keys.crack and detail.growth:
            crack = _from_earlier(detail.growth.life.detail, planner.age_years)
            lives = sample_detail(crack, planner.samples, planner.seed, born=planner.age_years)
            repairable = Repairable(planner.repairable_size or _ANY_SIZE)
            renewed = _showing(renewed, share, max(seen_size(planner), planner.repairable_size or 0.0))
            if repair.initial_size is not None:
                renewed = sample_detail(
                    crack, planner.samples, planner.seed, None, repair.initial_size, repair.life_factor
                )
        else:
            size, repairable = np.array([seen_size(planner)]), Repairable(life_share=share)
            techniques = {
                name: Technique(each.cost, ConstantPod(value=float(each.pod.probability(size)[0])))
                for name, each in techniques.items()
            }
            lives = self._surviving(detail, techniques, repairable)
        collapse = planner.collapse_given_fracture
        if collapse == "system" and (collapse := detail.collapse_given_fracture) is None:
            raise InputError('collapse_given_fracture: "system" needs a register with a redundancy method')
        return InspectionProblem(
            lives,
            techniques,
            failure_cost(planner, collapse),
            repair_cost=planner.costs.repair,
            repairable=repairable,
            start=planner.age_years,
            horizon=self.horizon,
            discount_rate=planner.discount_rate,
            target_beta=self.target_beta,
            renewed=renewed,
            repair_success=repair.success_probability,
            permanent_repair=repair.permanent,
            clock=cumulative_traffic(new, self.horizon),
            last_inspection=max(map(planner.year_of, planner.record), default=None),
            rule=self.rule,
        )

    def _surviving(self, detail: RankedDetail, techniques: dict[str, Technique], visible: Repairable) -> SampledLives:
        planner, unseen = self.planner, self.age - self.planner.age_years
        looks = tuple(replace(each, year=each.year + unseen) for each in observations(planner, techniques))
        record = InspectionRecord(looks, self.age, visible) if looks or self.age else None
        try:
            lives = sample_detail(_from_earlier(detail.fatigue, self.age), self.samples, planner.seed, record)
        except AnalysisError:
            raise AnalysisError(
                f"almost no sampled S-N life of {detail.name!r} lasts the {self.age:g} years that it has served. "
                "Inspect it now, and list its crack; if it has none, its stresses or its category are too severe"
            ) from None
        if unseen and lives.share_years is None:
            lives = replace(lives, share_years=np.c_[np.zeros(len(lives)), lives.failure_years])
        return lives.retimed(lambda years: years - unseen)


def _showing(lives: SampledLives, share: float, size: float) -> SampledLives:
    """S-N lives as cracks that appear at this size after a share of the life, to follow the repair of a real one."""
    seen, never = Repairable(life_share=share).years(lives), _ANY_SIZE / 1000
    sizes = np.tile([never, 2 * never, size, size], (len(lives), 1))
    years = np.c_[np.zeros(len(lives)), seen, seen, lives.failure_years]
    return replace(lives, sizes=sizes, size_years=years, share_years=None)


@dataclass(frozen=True, repr=False)
class _EarlierTraffic(TrafficCycles):
    """Today's traffic on a clock that started `age` years ago."""

    age: float = 0.0

    def cycles(self, samples: Samples, years: ArrayLike) -> FloatArray:
        since = super().cycles(samples, np.asarray(years, dtype=float) - self.age)
        return np.asarray((since.T - super().cycles(samples, -self.age)).T)

    def years(self, samples: Samples, cycles: ArrayLike) -> FloatArray:
        return self.age + super().years(samples, (np.asarray(cycles).T + super().cycles(samples, -self.age)).T)


def _from_earlier(detail: FatigueDetail, age: float) -> FatigueDetail:
    own = {each.name: getattr(detail.traffic, each.name) for each in fields(TrafficCycles)}
    return replace(detail, traffic=_EarlierTraffic(**own, age=age)) if age else detail
