"""The search for the cheapest dates and methods on a grid of whole steps."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from fracspan.core import FloatArray, IntArray

Plan = tuple[tuple[int, ...], tuple[int, ...]]
"""The step of each inspection, and its method."""
Price = Callable[[IntArray, IntArray], tuple[float, float]]
"""The cost of a plan and its chance of failure."""

MOST_INSPECTIONS = 400
_KNOTS = 4
_POPULATION = 36
_FEW = 30  # inspections; the cost of longer plans is smooth in their dates


@dataclass(frozen=True)
class AllowedDates:
    """The dates that a plan may use, in steps from the present."""

    end: int
    """The horizon. Inspections fall before it."""
    shortest: int
    longest: int
    earliest: int
    """The first inspection's earliest date."""
    latest: int
    """Its latest. A plan may be empty if this is not before the horizon."""

    def nearest(self, wanted: FloatArray, methods: tuple[int, ...]) -> Plan:
        """An allowed plan near the wanted dates, with inspections added or dropped at the end if need be."""
        dates: list[int] = []
        low, high = self.earliest, self.latest
        for date in np.rint(wanted).astype(int).tolist():
            if (date := min(max(date, low), high)) >= self.end:
                break
            dates.append(date)
            low, high = date + self.shortest, date + self.longest
        while high < self.end:
            dates.append(high)
            high += self.longest
        return tuple(dates), (methods + (methods[-1:] or (0,)) * len(dates))[: len(dates)]


class ScheduleSearch:
    """A global search over smooth spacings, then a local one over every date and method.

    Effort is counted in work, not time, so a rerun finds the same plan.
    """

    def __init__(self, price: Price, calendar: AllowedDates, methods: int, most_pf: float, seed: int) -> None:
        self.most_pf = most_pf
        self._price, self._calendar, self._methods, self._seed = price, calendar, methods, seed
        self._priced: dict[Plan, tuple[float, float]] = {}
        self._work = 0.0

    def outcome(self, plan: Plan) -> tuple[float, float]:
        """The plan's cost and chance of failure."""
        if plan not in self._priced:
            self._priced[plan] = self._price(np.array(plan[0], dtype=int), np.array(plan[1], dtype=int))
            self._work += work_of(plan)
        return self._priced[plan]

    def best(self) -> Plan:
        """The cheapest plan seen that meets the target, or else the safest."""
        return min(self._priced, key=self._rank)

    def periodic(self) -> list[Plan]:
        """Plans at an even interval, by every method."""
        calendar = self._calendar
        counts = np.unique(np.rint(np.geomspace(1, max(calendar.end / calendar.shortest, 1), 40)))
        intervals = np.ceil(calendar.end / counts).clip(calendar.shortest, calendar.longest)
        return [
            calendar.nearest(np.arange(interval, calendar.end, interval, dtype=float), (method,))
            for interval in np.unique(np.r_[intervals, calendar.shortest])
            for method in range(self._methods)
        ]

    def explore(self, work: float) -> None:
        """Differential evolution over the first and last dates, the spacing between them, and two methods."""
        from scipy.optimize import differential_evolution

        calendar, rng = self._calendar, np.random.default_rng(self._seed)
        densest = np.arange(calendar.earliest, calendar.end, calendar.shortest, dtype=float)
        for plan in [*self.periodic(), *(calendar.nearest(densest, (method,)) for method in range(self._methods))]:
            self.outcome(plan)
        if self.outcome(self.best())[1] > 3 * self.most_pf:
            return
        dates, methods = self.best()
        population = rng.random((_POPULATION, _KNOTS + 5))
        if dates and (widest := min(calendar.longest, calendar.end) / calendar.shortest) > 1:
            even = math.log(max(calendar.end / (len(dates) + 1) / calendar.shortest, 1)) / math.log(widest)
            population[::2, 5:] = rng.normal(even, 0.12, (_POPULATION // 2, _KNOTS)).clip(0, 1)
            population[::2, 0] **= 2
            population[::2, 1] **= 0.25
            population[::4, 2:4] = (methods[0] + 0.5) / self._methods
        limit = self._work + work
        differential_evolution(
            lambda genes: self._penalised(self._spaced(genes)),
            [(0, 1)] * population.shape[1],
            init=population,
            maxiter=25,
            tol=1e-4,
            polish=False,
            rng=rng,
            callback=lambda intermediate_result: self._work > limit,
        )

    def refine(self, work: float) -> None:
        """Improve the best plan's dates and methods, then try more inspections or fewer while that pays."""
        limit = self._work + work
        self._settle(self.best(), self._work + work / 3, recount=True)
        self._anneal(work / 3 if len(self.best()[0]) < _FEW else work / 8)
        self._settle(self.best(), self._work + work / 6, recount=True)
        for change in (-1, 1):
            while self._work < limit and (before := self.best())[0]:
                if starts := list(self._recounted(before, change)):
                    self._settle(min(starts, key=self._penalised), min(limit, self._work + work / 4))
                if len(self.best()[0]) == len(before[0]):
                    break
        self.polish(work / 4)

    def polish(self, work: float) -> None:
        """Small moves from the best plan that never give up the target."""
        limit = self._work + work
        for step in (8, 4, 2, 1):
            self._descend(self.best(), step, self._rank, limit)

    def _rank(self, plan: Plan) -> tuple[float, float]:
        cost, pf = self.outcome(plan)
        # Rounding lets cost decide between plans that are equally safe for any purpose.
        return (0.0 if pf <= self.most_pf else 1 + round(math.log(pf / self.most_pf), 3), cost)

    def _excess(self, plan: Plan) -> float:
        return math.log(max(self.outcome(plan)[1], 1e-300) / self.most_pf)

    def _penalised(self, plan: Plan) -> float:
        return math.log(max(self.outcome(plan)[0], 1e-300)) + 2 * max(self._excess(plan), 0)

    def _spaced(self, genes: FloatArray) -> Plan:
        calendar = self._calendar
        first = calendar.earliest + genes[0] * (min(calendar.latest, calendar.end) - calendar.earliest)
        last = max(first, calendar.end - calendar.longest)
        last += genes[1] * (calendar.end - 1 - last)
        along = np.linspace(0, 1, 33)
        widest = max(min(calendar.longest, calendar.end) / calendar.shortest, 1)
        spacing = calendar.shortest * widest ** np.interp(along, np.linspace(0, 1, _KNOTS), genes[5:])
        passed = np.r_[0, np.cumsum(2 / (spacing[1:] + spacing[:-1]))] / 32
        count = min(round(passed[-1] * (last - first)) + 1, MOST_INSPECTIONS)
        dates = first + (last - first) * np.interp(np.linspace(0, passed[-1], count), passed, along)
        early, late = (min(int(gene * self._methods), self._methods - 1) for gene in genes[2:4])
        return calendar.nearest(dates, tuple(early if i < genes[4] * count else late for i in range(count)))

    def _settle(self, plan: Plan, limit: float, recount: bool = False) -> None:
        """Pattern search on an augmented Lagrangian, which slides along the target where a hard limit sticks."""
        multiplier, stiffness = 0.0, 2.0

        def merit(trial: Plan) -> tuple[float, float]:
            violation = max(self._excess(trial) + multiplier / stiffness, 0)
            return math.log(max(self.outcome(trial)[0], 1e-300)) + stiffness / 2 * violation**2, 0.0

        step = max(self._calendar.end // (4 * (len(plan[0]) + 1)), 1)
        levels = step.bit_length()
        for level in range(levels):
            share = self._work + (limit - self._work) / min(levels - level, 3)
            for _ in range(2):
                plan = self._descend(plan, step >> level, merit, share)
                while recount and plan[0] and self._work < limit:
                    other = min([*self._recounted(plan, -1), *self._recounted(plan, 1)], key=merit)
                    if merit(other) >= merit(plan):
                        break
                    plan = other
                multiplier = max(multiplier + stiffness * self._excess(plan), 0)
            stiffness *= 2
        self._descend(plan, 1, self._rank, limit)

    def _anneal(self, work: float) -> None:
        """Random changes to stretches of the plan, some taken though they cost more, to leave a local optimum."""
        rng, plan, begun = np.random.default_rng(self._seed), self.best(), self._work
        tries = 300 * (len(plan[0]) + 1) * min(self._methods, 2)
        heat = 0.08 / (len(plan[0]) + 1)
        for tried in range(tries):
            if (done := max(tried / tries, (self._work - begun) / work)) >= 1:
                break
            trial = self._changed(plan, rng)
            if self._penalised(trial) < self._penalised(plan) + heat * 0.03**done * rng.exponential():
                plan = trial

    def _changed(self, plan: Plan, rng: np.random.Generator) -> Plan:
        """The plan with one stretch moved, or spaced anew with an inspection more or fewer, or by other methods."""
        padded, methods = np.array([0.0, *plan[0], self._calendar.end]), list(plan[1])
        first = int(rng.integers(len(methods) + 1))
        count = min(int(rng.geometric(0.35)), len(methods) - first)
        before, after, inside = padded[first], padded[first + count + 1], slice(first + 1, first + count + 1)
        if count and rng.random() < 0.5:
            shift = rng.normal() * (after - before) / (count + 1) * 10 ** rng.uniform(-1.7, -0.3)
            dates = padded[inside] + shift * np.linspace(rng.random(), rng.random(), count)
        else:
            count_now = max(count + int(rng.integers(-1, 2)), 0)
            along = np.arange(1, count_now + 1) / (count_now + 1)
            # Even in time, or in its logarithm, which suits a crack that shows at a fixed share of its life.
            dates = (
                before * (after / before) ** along
                if before and rng.random() < 0.5
                else before + (after - before) * along
            )
        own = (methods[first : first + count] + (methods[first - 1 : first] or [0]) * 2)[: len(dates)]
        if self._methods > 1 and rng.random() < 0.5:
            own = [int(rng.integers(self._methods)) if rng.random() < 0.6 else method for method in own]
        wanted = np.concatenate([padded[1 : first + 1], dates, padded[first + count + 1 : -1]])
        return self._calendar.nearest(wanted, (*methods[:first], *own, *methods[first + count :]))

    def _descend(self, plan: Plan, step: int, merit: Callable[[Plan], tuple[float, float]], limit: float) -> Plan:
        start = None
        while plan != start:
            start = plan
            for pattern in _patterns(len(plan[0])) + _stretches(plan[0]):
                for sign in (step, -step):
                    while self._work < limit and len(plan[0]) == len(pattern):
                        trial = self._calendar.nearest(np.array(plan[0]) + sign * pattern, plan[1])
                        if merit(trial) >= merit(plan):
                            break
                        plan = trial
            for i in range(len(plan[0]) if self._methods > 1 else 0):
                for method in range(self._methods):
                    trial = plan[0], (*plan[1][:i], method, *plan[1][i + 1 :])
                    if self._work < limit and merit(trial) < merit(plan):
                        plan = trial
        return plan

    def _recounted(self, plan: Plan, change: int) -> Iterator[Plan]:
        """Plans with one inspection more or fewer: spaced like this one, or changed in one place."""
        (dates, methods), calendar = plan, self._calendar
        count, padded = len(dates), np.array([0, *dates, calendar.end])
        for low, high in ((1, count), (1 - change, count), (1, count + change), (1 - change / 2, count + change / 2)):
            places = np.linspace(low, high, count + change)
            like = tuple(methods[i] for i in np.rint(places).astype(int).clip(1, count) - 1)
            yield calendar.nearest(np.interp(places, np.arange(count + 2), padded), like)
        for i in np.unique(np.linspace(0, count - (change < 0), 8).astype(int)).tolist():
            if change < 0:
                yield calendar.nearest(np.delete(padded[1:-1], i), methods[:i] + methods[i + 1 :])
            else:
                wanted = np.insert(padded[1:-1], i, (padded[i] + padded[i + 1]) // 2)
                yield calendar.nearest(wanted, (*methods[:i], methods[min(i, count - 1)], *methods[i:]))


def work_of(plan: Plan) -> float:
    """The effort of pricing a plan, where that of an empty one is 1."""
    return 1 + len(plan[0]) / 10 + (len(plan[0]) / 28) ** 2


def _stretches(dates: tuple[int, ...]) -> list[FloatArray]:
    """Shifts of the first dates that keep their ratios, as a crack that shows at a fixed share of its life demands."""
    along = np.array(dates, dtype=float)
    return [np.where(along <= last, along / last, 0) for last in dates[1 : _FEW // 3]]


@cache
def _patterns(count: int) -> list[FloatArray]:
    """Ways to shift the dates, from all together down to one at a time, so that long plans settle as fast as short."""
    places = np.arange(count)
    patterns = [np.ones(count), (places + 1) / max(count, 1)] if count > 1 else []
    width = count - 1.0
    while width > 1.5:
        centres = np.linspace(0, count - 1, round((count - 1) / width) + 1)
        patterns += [np.maximum(1 - np.abs(places - centre) / width, 0) for centre in centres]
        width /= 2
    return patterns + list(np.eye(count))
