"""The search for the cheapest visits, and for the details that each of them inspects."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from fracspan.core import FloatArray, IntArray

from .._search import AllowedDates, Plan, Price, ScheduleSearch, work_of

NO_PLAN: Plan = (), ()
_COMMON_WORK, _LEAST_COMMON_WORK = 12_000, 2000
_FAR = 10


class Member:
    """Like details in the search: the price of a plan for one, how many they are, and the Pf that each may have."""

    def __init__(self, price: Price, count: int, most_pf: float, plan: Plan = NO_PLAN) -> None:
        self.count, self.most_pf, self.plan, self.work = count, most_pf, plan, 0.0
        self._price, self._priced = price, dict[Plan, tuple[float, float]]()

    def outcome(self, plan: Plan) -> tuple[float, float]:
        """The cost and the chance of failure of one."""
        if plan not in self._priced:
            self._priced[plan] = self._price(np.array(plan[0], dtype=int), np.array(plan[1], dtype=int))
            self.work += work_of(plan)
        return self._priced[plan]

    def excess(self, plan: Plan) -> float:
        """The log of how far the plan is over the allowed Pf, or zero."""
        pf = self.outcome(plan)[1]
        return 0.0 if pf <= self.most_pf else math.log(pf / self.most_pf)


def _shortfall(excess: float) -> float:
    # Rounding lets cost decide between plans that are equally unsafe for any purpose.
    return 1 + round(excess, 2) if excess else 0.0


class VisitSearch:
    """Dates are first sought with every detail at every visit. Each then keeps those that it needs, and all anneal."""

    def __init__(self, calendar: AllowedDates, access: FloatArray, prices: Sequence[float], seed: int) -> None:
        """`access` is the present cost of a visit on each step, and `prices` that of a look by each method."""
        self._calendar, self._access, self._seed = calendar, access.tolist(), seed
        self._methods, self._cheapest = range(len(prices)), int(np.argmin(prices))
        self._rng = np.random.default_rng(seed)

    def begin(self, members: Sequence[Member]) -> None:
        """Give the members the best plans that follow from a few sets of common dates."""
        calendar = self._calendar

        def price(dates: IntArray, methods: IntArray) -> tuple[float, float]:
            common = tuple(dates.tolist()), tuple(methods.tolist())
            cost, worst = self._access_cost(common[0]), 0.0
            for member in members:
                plain = [NO_PLAN] if self._is_covered(()) else [(common[0], (self._cheapest,) * len(dates))]
                own, pf = member.outcome(min(common, *plain, key=lambda plan: self._own_rank(member, plan)))
                cost, worst = cost + member.count * own, max(worst, pf / member.most_pf)
            return cost, worst

        search = ScheduleSearch(price, calendar, len(self._methods), 1.0, self._seed)
        work = max(_COMMON_WORK / len(members), _LEAST_COMMON_WORK)
        search.explore(work / 4)
        even = search.best()
        search.refine(3 * work / 4)
        starts = [search.best(), even]
        # Where a cap binds, dates that part its interval evenly let the sound details skip some.
        for parts in range(1, 5) if calendar.latest < calendar.end else ():
            if (gap := calendar.longest // parts) >= calendar.shortest:
                first = calendar.latest - (calendar.latest - calendar.earliest) // gap * gap
                starts.append(calendar.nearest(np.arange(first, calendar.end, gap, dtype=float), even[1][:1]))
        tried = [[self.best_among(member, start, start[0]) for member in members] for start in dict.fromkeys(starts)]
        for member, plan in zip(members, min(tried, key=lambda plans: self._rank(members, plans)), strict=True):
            member.plan = plan

    def best_among(self, member: Member, start: Plan, visits: Collection[int]) -> Plan:
        """A member's best plan on the dates of the visits. It pays for any other, which it adds only to be safe."""

        def rank(plan: Plan) -> tuple[float, float]:
            shortfall, cost = self._own_rank(member, plan)
            return shortfall, cost + self._access_cost(set(plan[0]) - set(visits))

        dates = tuple(sorted({*visits, *start[0]}))
        starts = [start, NO_PLAN, *((dates, (method,) * len(dates)) for method in self._methods)]
        plan = min((each for each in starts if self._is_covered(each[0])), key=rank)
        while True:
            before, dates = plan, tuple(sorted({*visits, *plan[0]}))
            for date in (*dates, *(self._free_dates(dates) if member.excess(plan) else ())):
                if self._is_spaced(tuple(sorted({*visits, *plan[0], date}))):
                    trials = (each for each in self._changes(plan, date, dates) if self._is_covered(each[0]))
                    plan = min([plan, *trials], key=rank)
            if plan == before:
                return plan

    def anneal(self, members: Sequence[Member], work: float) -> None:
        """Random changes to one member or to whole visits, some taken though they cost more."""

        def penalised(plans: list[Plan]) -> float:
            excess = sum(member.excess(plan) for member, plan in zip(members, plans, strict=True))
            return math.log(max(self._rank(members, plans)[1], 1e-300)) + 2 * excess

        best = plans = [member.plan for member in members]
        begun, looks = sum(member.work for member in members), 1 + sum(len(plan[0]) for plan in plans)
        tries, heat, now = min(400 * (looks + 2), int(2 * work)), 0.1 / looks, penalised(plans)
        for tried in range(tries):
            if (done := max(tried / tries, (sum(member.work for member in members) - begun) / work)) >= 1:
                break
            trial = self._changed(plans)
            while self._rng.random() < 0.35:
                trial = self._changed(trial)
            if not (all(self._is_covered(plan[0]) for plan in trial) and self._is_spaced(visits_of(trial))):
                continue
            best = min(best, trial, key=lambda each: self._rank(members, each))
            if (merit := penalised(trial)) < now + heat * 0.01**done * self._rng.exponential():
                plans, now = trial, merit
        for member, plan in zip(members, best, strict=True):
            member.plan = plan

    def _changed(self, plans: list[Plan]) -> list[Plan]:
        rng, visits, kind = self._rng, visits_of(plans), self._rng.random()
        if not visits or kind < 0.45:
            which = int(rng.integers(len(plans)))
            is_new = not visits or kind < 0.08
            date = int(rng.integers(self._calendar.end) if is_new else rng.choice(visits))
            changes = list(self._changes(plans[which], date, visits))
            return [*plans[:which], changes[rng.integers(len(changes))], *plans[which + 1 :]]
        first = int(rng.integers(len(visits)))
        if kind < 0.55:  # the visit is given up, or joins a neighbour
            other = visits[min(max(first + int(rng.integers(-1, 2)), 0), len(visits) - 1)]
            moves = {visits[first]: None if other == visits[first] else other}
        else:
            reach = self._calendar.end / (len(visits) + 1) * 10 ** rng.uniform(-1.3, -0.2)
            shift = int(rng.choice((-1, 1))) * math.ceil(reach * rng.random())
            moves = {date: date + shift for date in visits[first : first + int(rng.geometric(0.4))]}
        moved = ({moves.get(date, date): method for date, method in zip(*plan, strict=True)} for plan in plans)
        return [_plan({date: method for date, method in each.items() if date is not None}) for each in moved]

    def _changes(self, plan: Plan, date: int, visits: Sequence[int]) -> Iterator[Plan]:
        """With a look on that date by each method; and if it has one, without it or with it at a neighbouring visit."""
        looks = dict(zip(*plan, strict=True))
        yield from (_plan(looks | {date: method}) for method in self._methods)
        if date in looks:
            method = looks.pop(date)
            yield _plan(looks)
            neighbours = [each for each in visits if each < date][-1:] + [each for each in visits if each > date][:1]
            yield from (_plan({other: method} | looks) for other in neighbours)

    def _free_dates(self, visits: tuple[int, ...]) -> list[int]:
        calendar = self._calendar
        edges = pairwise((calendar.earliest - calendar.shortest, *visits, calendar.end - 1 + calendar.shortest))
        gaps = [(low + calendar.shortest, high - calendar.shortest) for low, high in edges]
        counts = 3 if len(visits) < _FAR else 1
        return [low + (high - low) * i // 2 for low, high in gaps if low <= high for i in (1, 0, 2)[:counts]]

    def _is_covered(self, dates: tuple[int, ...]) -> bool:
        """Whether a detail is never left longer than is allowed."""
        calendar, padded = self._calendar, (*dates, self._calendar.end)
        return padded[0] <= calendar.latest and all(b - a <= calendar.longest for a, b in pairwise(padded))

    def _is_spaced(self, visits: tuple[int, ...]) -> bool:
        calendar = self._calendar
        is_inside = not visits or (calendar.earliest <= visits[0] and visits[-1] < calendar.end)
        return is_inside and all(b - a >= calendar.shortest for a, b in pairwise(visits))

    def _access_cost(self, dates: Collection[int]) -> float:
        return float(sum(self._access[date] for date in dates))

    def _own_rank(self, member: Member, plan: Plan) -> tuple[float, float]:
        return _shortfall(member.excess(plan)), member.count * member.outcome(plan)[0]

    def _rank(self, members: Sequence[Member], plans: Sequence[Plan]) -> tuple[float, float]:
        shortfalls, costs = zip(*map(self._own_rank, members, plans), strict=True)
        return round(sum(shortfalls), 6), sum(costs) + self._access_cost(visits_of(plans))


def visits_of(plans: Sequence[Plan]) -> tuple[int, ...]:
    """The dates on which any of the plans inspects."""
    return tuple(sorted({date for plan in plans for date in plan[0]}))


def _plan(looks: dict[int, int]) -> Plan:
    dates = tuple(sorted(looks))
    return dates, tuple(looks[date] for date in dates)
