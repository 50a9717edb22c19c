"""The cost and risk of one dated plan, by following the probability of each date of last repair."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray
from fracspan.reliability import beta_of

from ._lives import SampledLives, cumulative
from ._problem import InspectionProblem, chances_of_find

FailureCost = Literal["expected", "time-averaged"]
Branches = Literal["joint", "independent"]

_MOST_AGES = 2000
_CHUNK = 2_000_000
_SHORT_LIFE = 6  # intervals
_FAILURE_DATES = 64  # lives that are alike share one date of failure, for discounting and for the curve


@dataclass(frozen=True)
class PricedPlan:
    """A dated plan and what follows from it."""

    years: tuple[float, ...]
    """When to inspect."""
    methods: tuple[str, ...]
    """How, on each date."""
    repair_probabilities: tuple[float, ...]
    """The chance that each inspection leads to a repair."""
    inspection_cost: float
    """The expected discounted cost of the inspections."""
    repair_cost: float
    """That of the repairs."""
    failure_cost: float
    """That of failure."""
    pf: float
    """The highest chance of having failed, which with joint probabilities is that at the horizon."""
    curve_years: FloatArray = field(repr=False)
    """Years from the present to the horizon, among them each inspection's."""
    curve_pf: FloatArray = field(repr=False)
    """The chance of having failed by each of `curve_years`."""
    cost_error: float = 0.0
    """The standard error of `expected_cost`."""
    pf_error: float = 0.0
    """The standard error of `pf`."""
    pf_margin: float = 0.0
    """What a verdict adds to `pf` for the sampling error."""

    @property
    def pf_upper(self) -> float:
        """The bound on `pf` by which the plan is judged against a target."""
        return min(self.pf + self.pf_margin, 1.0)

    @property
    def expected_cost(self) -> float:
        """The discounted cost of inspections, repairs and failure."""
        return self.inspection_cost + self.repair_cost + self.failure_cost

    @property
    def beta(self) -> float:
        """The lowest reliability index up to the horizon."""
        return float(beta_of(self.pf))


@dataclass(frozen=True)
class _Flow:
    renewals: FloatArray
    """The chance of a successful repair at each inspection."""
    years: FloatArray
    chances: FloatArray
    """The steps of Pf, at `years`. Only independent branches make any of them negative."""
    pf: float


class _Generation:
    """Histories, shortest life first, with the chance that an inspection at a given age leaves each one in place."""

    def __init__(self, lives: SampledLives, share: float, problem: InspectionProblem, branches: Branches) -> None:
        order = np.argsort(lives.failure_years, kind="stable")
        self._lives, self._problem, self._joint = lives.take(order, lives.weights[order]), problem, branches == "joint"
        self.weights, self.failure = share * self._lives.weights, self._lives.failure_years
        self.longest = float(self.failure[-1]) if self._joint else np.inf
        self._repairable = problem.repairable.years(self._lives)
        self._pods = [technique.pod for technique in problem.techniques.values()]
        self._grid: tuple[float, float, FloatArray] | None = None

    def tabulate(self, first: float, step: float, count: int) -> None:
        """From now on, answer from the nearest of these ages."""
        ages = first + step * np.arange(count)
        self._grid = first, step, self._stays(ages[ages < self.longest + 2 * step], range(len(self._pods)))

    def stays(self, ages: FloatArray, methods: IntArray) -> tuple[FloatArray, IntArray]:
        """A table with a column for each history, and its row for each age; `methods` broadcasts against `ages`."""
        if self._grid is not None:
            first, step, table = self._grid
            count = len(table) // len(self._pods)
            return table, methods * count + np.minimum(((ages - first) / step + 0.5).astype(int), count - 1)
        ages = np.minimum(ages, self.longest + 1e-6)
        known, rows = np.unique(ages.round(9), return_inverse=True)
        if len(known) > _MOST_AGES:
            step = known[-1] / _MOST_AGES
            known, rows = np.unique(np.rint(ages / step) * step, return_inverse=True)
        used, blocks = np.unique(methods, return_inverse=True)
        return self._stays(known, used.tolist()), blocks * len(known) + rows.reshape(ages.shape)

    def _stays(self, ages: FloatArray, methods: Sequence[int]) -> FloatArray:
        table = np.empty((len(methods), len(ages), len(self.weights)))
        pods, chunk = [self._pods[method] for method in methods], max(_CHUNK // len(self.weights), 1)
        for first in range(0, len(ages), chunk):
            part = ages[first : first + chunk]
            due = part >= self._repairable[:, None]
            if self._joint:
                due &= part < self.failure[:, None]
            for block, seen in zip(table, chances_of_find(self._lives, pods, part), strict=True):
                block[first : first + chunk] = (1 - self._problem.repair_success * seen * due).T
        return table.reshape(-1, len(self.weights))


def chance_of_miss(
    lives: SampledLives, problem: InspectionProblem, start: float, horizon: float, interval: float
) -> FloatArray:
    """Each history's rough chance of failing unfound under even inspections by an average method."""
    pods = [technique.pod for technique in problem.techniques.values()]
    years = np.minimum(lives.failure_years, horizon)[:, None] - interval * np.arange(0.25, 5, 0.5)
    due = years >= np.maximum(problem.repairable.years(lives), start + interval / 2)[:, None]
    stays = 1 - problem.repair_success * due * np.mean(chances_of_find(lives, pods, years), axis=0)
    return np.asarray((stays[:, ::2].prod(axis=1) + stays[:, 1::2].prod(axis=1)) / 2 * (lives.failure_years <= horizon))


class Renewal:
    """Prices plans for one problem, in n² terms for n inspections."""

    def __init__(
        self,
        problem: InspectionProblem,
        failure_cost: FailureCost = "expected",
        branches: Branches = "joint",
        interval: float = 2.0,
        histories: tuple[int, int, int] = (65_536, 8192, 3072),
    ) -> None:
        """`histories` caps how many stand for the present detail, and for short and long lives after a repair.

        They are chosen to be most accurate for inspections about `interval` years apart. Lives of a few intervals
        cause most failures, and are cheap to follow because they see few inspections.
        """
        if branches == "independent" and problem.permanent_repair:
            raise InputError("independent branches assume a repair as good as new, not a permanent one")
        self.problem, self._failure_cost, self._branches = problem, failure_cost, branches
        self._end = float(problem.clock.reading(np.array(problem.horizon)))
        self._span = self._end - float(problem.clock.reading(np.array(problem.start)))

        def generation(lives: SampledLives, share: float, count: int, start: float, end: float) -> _Generation:
            if len(lives) > count:
                gap = interval * (end - start) / (problem.horizon - problem.start)
                lives = lives.condensed(
                    count, end, chance_of_miss(lives, problem, start, end, gap) if branches == "joint" else None
                )
            return _Generation(lives, share, problem, branches)

        self._first = generation(problem.lives, 1.0, histories[0], problem.start, problem.horizon)
        self._first_fail = int(np.searchsorted(self._first.failure, problem.horizon, side="right"))
        renewed = (problem.lives if problem.renewed is None else problem.renewed).retimed(problem.clock.reading)
        short = self._span * min(_SHORT_LIFE * interval / (problem.horizon - problem.start), 1)
        is_short = (renewed.failure_years <= short) & (branches == "joint")
        self._later = [
            generation(renewed.take(which, renewed.weights[which]), share, count, 0.0, self._span)
            for which, count in zip((np.flatnonzero(is_short), np.flatnonzero(~is_short)), histories[1:], strict=True)
            if (share := float(renewed.weights[which].sum())) > 0 and not problem.permanent_repair
        ]
        self._prices = np.array([technique.cost for technique in problem.techniques.values()])

    def tabulate(self, step: float) -> None:
        """Make pricing fast for dates that are whole steps after the start."""
        length = self.problem.horizon - self.problem.start
        count = int(length / step) + 2
        self._first.tabulate(self.problem.start, step, count)
        for later in self._later:
            later.tabulate(0.0, step * self._span / length, count)

    def cost_and_pf(self, years: FloatArray, methods: IntArray) -> tuple[float, float]:
        """The expected cost and the highest chance of having failed. Methods go by their place in the problem."""
        flow = self._follow(years, methods)
        return sum(self._costs(years, methods, flow)), flow.pf

    def price(self, years: FloatArray, methods: IntArray) -> PricedPlan:
        """All that follows from a plan."""
        flow, names = self._follow(years, methods), list(self.problem.techniques)
        curve = np.union1d(
            np.linspace(self.problem.start, self.problem.horizon, 201),
            np.r_[np.maximum(years - 1e-6, self.problem.start), years],
        )
        inspection, repair, failure = self._costs(years, methods, flow)
        return PricedPlan(
            tuple(years.tolist()),
            tuple(names[method] for method in methods),
            tuple((flow.renewals / self.problem.repair_success).tolist()),
            inspection,
            repair,
            failure,
            flow.pf,
            curve,
            cumulative(flow.years, flow.chances, curve),
        )

    def _costs(self, years: FloatArray, methods: IntArray, flow: _Flow) -> tuple[float, float, float]:
        problem = self.problem
        discount = problem.discount(years)
        if self._failure_cost == "expected":
            failure = np.maximum(flow.chances, 0) @ problem.discount(flow.years)
        else:
            rest, rate = problem.horizon - flow.years, np.log1p(problem.discount_rate)
            lasting = -problem.discount(flow.years) * np.expm1(-rate * rest) / rate if rate else rest
            failure = flow.chances @ lasting / (problem.horizon - problem.start)
        repairs = flow.renewals @ discount / problem.repair_success
        needed = 1 - np.cumsum(flow.renewals) + flow.renewals if problem.permanent_repair else 1.0
        inspections = self._prices[methods] @ (discount * needed)
        return float(inspections), float(problem.repair_cost * repairs), float(problem.failure_cost * failure)

    def _follow(self, years: FloatArray, methods: IntArray) -> _Flow:
        readings = self.problem.clock.reading(years)
        ages = np.maximum(readings[:, None] - readings, 0)
        return (self._joint if self._branches == "joint" else self._independent)(years, methods, readings, ages)

    def _joint(self, years: FloatArray, methods: IntArray, readings: FloatArray, ages: FloatArray) -> _Flow:
        """Each history keeps the product of its misses. Nothing is found after failure, so that product then stands."""
        table, rows = self._first.stays(years, methods)
        original, unrepaired = self._first.weights.copy(), [1.0]
        for row in rows.tolist():
            original *= table[row]
            unrepaired.append(original.sum())
        if not self._later:
            failed = original[: self._first_fail]
            return _Flow(
                -np.diff(unrepaired), self._first.failure[: self._first_fail], failed, min(float(failed.sum()), 1.0)
            )
        again, dates, failures = zip(
            *(self._after_repair(each, methods, readings, ages) for each in self._later), strict=True
        )
        born = np.maximum(np.linalg.solve(np.eye(len(years)) - sum(again), -np.diff(unrepaired)), 0)
        chances = np.concatenate([original[: self._first_fail], (born[:, None] * np.hstack(failures)).ravel()])
        ends = np.minimum(self.problem.clock.year(np.hstack(dates).ravel()), self.problem.horizon)
        return _Flow(
            born,
            np.concatenate([self._first.failure[: self._first_fail], ends]),
            chances,
            min(float(chances.sum()), 1.0),
        )

    def _after_repair(
        self, later: _Generation, methods: IntArray, readings: FloatArray, ages: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For a repair at each inspection: the chance of the next at each later one, then when and how it may fail."""
        count, weights = len(readings), later.weights
        table, rows = later.stays(ages, methods[:, None])
        left, unrepaired = np.ones((count, len(weights))), np.full((count + 1, count), weights.sum())
        for i, oldest in enumerate((ages >= later.longest).sum(axis=1).tolist()):
            if oldest < i:
                standing = left[oldest:i]
                standing *= table[rows[i, oldest:i]]
                unrepaired[i + 1, oldest:i] = standing @ weights
        again = -np.diff(np.minimum.accumulate(unrepaired), axis=0)
        in_time = np.searchsorted(later.failure, self._end - readings, side="right")
        if not (failing := int(in_time.max(initial=0))):
            return again, np.zeros((count, 0)), np.zeros((count, 0))
        failures = left[:, :failing] * weights[:failing]
        for i in np.flatnonzero(in_time < failing).tolist():
            failures[i, in_time[i] :] = 0
        size = -(-failing // _FAILURE_DATES)
        starts = np.arange(0, failing, size)
        middles = later.failure[np.minimum(starts + size // 2, failing - 1)]
        return again, readings[:, None] + middles, np.add.reduceat(failures, starts, axis=1)

    def _independent(self, years: FloatArray, methods: IntArray, readings: FloatArray, ages: FloatArray) -> _Flow:
        """Chung's tree: a branch's chance of repair, and its Pf, ignore what earlier inspections did not find."""
        count, first, (later,), horizon = len(years), self._first, self._later, self.problem.horizon
        (first_table, first_rows), (table, rows) = first.stays(years, methods), later.stays(ages, methods[:, None])
        branch = np.zeros((count + 1, count + 1))  # by date of last repair, and by gap between inspections
        branch[0, 0] = 1
        for i in range(count):
            stays = np.append(first_table[first_rows[i]] @ first.weights, table[rows[i, :i]] @ later.weights)
            branch[: i + 1, i + 1] = branch[: i + 1, i] * stays
            branch[i + 1, i + 1] = branch[: i + 1, i] @ (1 - stays)
        failing = int(np.searchsorted(later.failure, self._span, side="right"))
        ends = self.problem.clock.year(readings[:, None] + later.failure[:failing])
        dates = np.append(first.failure[: self._first_fail], ends)
        weights = np.append(first.weights[: self._first_fail], np.tile(later.weights[:failing], count))
        origins = np.repeat(np.arange(count + 1), [self._first_fail] + [failing] * count)
        weights, gaps = weights * (dates <= horizon), np.maximum(np.searchsorted(years, dates), origins)
        failed = np.bincount(origins * (count + 1) + gaps, weights, (count + 1) ** 2).reshape(branch.shape).cumsum(1)
        drops = (np.diff(branch, axis=1) * failed[:, :-1]).sum(axis=0)
        steps = np.append(np.minimum(dates, horizon), years), np.append(weights * branch[origins, gaps], drops)
        return _Flow(np.diag(branch)[1:], *steps, min(float((branch * failed).sum(axis=0).max()), 1.0))
