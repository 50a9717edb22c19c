"""The cheapest visits to a register that keep every detail's target."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracspan.core import Progress

from .._lives import MARGIN
from .._pricing import FullPricing, merged_on_grid
from .._renewal import PricedPlan, Renewal
from .._schedule import ScheduleRules, allowed_dates
from .groups import LikeDetails
from .results import VisitPlan
from .search import Member, VisitSearch, visits_of

_HISTORIES = (2048, 384, 128)
_OWN, _POOLED = 4, 3
_ANNEALING_WORK = (8000, 3000)
_TASK = "Searching for the best visits"


def visit_step(length: float, rules: ScheduleRules) -> float:
    """The step of the dates: a month, a quarter, half a year or a year, of which there are few enough."""
    steps = [step for step in (1 / 12, 0.25, 0.5, 1.0) if step <= rules.min_interval] or [rules.min_interval]
    return rules.date_step or max(next((step for step in steps if length / step <= 320), steps[-1]), length / 2000)


def choose_visits(groups: Sequence[LikeDetails], rules: ScheduleRules, access: float, progress: Progress) -> VisitPlan:
    """A few groups, standing for all, set the dates. Then each group takes its pick of them."""
    first = groups[0].problem
    step = visit_step(first.horizon - first.start, rules)
    calendar = allowed_dates(first, rules, step)
    if first.last_inspection is None:  # the structure is in service, so it may be visited at once
        calendar = replace(calendar, earliest=0)
    years = (first.start + step * np.arange(calendar.end + 1)).round(9)
    prices = [each.cost for each in first.techniques.values()]
    search = VisitSearch(calendar, access * first.discount(years), prices, rules.seed)
    interval = min(rules.max_interval, 2.0)

    def member_for(group: LikeDetails, count: int) -> Member:
        merged = merged_on_grid(group.problem, step)
        histories = _HISTORIES if merged is None else (len(merged.lives), *_HISTORIES[1:])
        quick = Renewal(merged or group.problem, rules.failure_cost, rules.branches, interval, histories)
        quick.tabulate(step)
        return Member(lambda dates, methods: quick.cost_and_pf(years[dates], methods), count, group.most_pf)

    def pricing(group: LikeDetails) -> FullPricing:
        # The search saw the same histories, so the verdict allows twice the margin.
        return FullPricing(group.problem, rules.failure_cost, rules.branches, interval, 2 * MARGIN)

    def check(group: LikeDetails, member: Member, exact: FullPricing) -> PricedPlan:
        """Price the member's plan in full, and move its target by what the search got wrong and by the margin."""
        priced = exact.price(years[list(member.plan[0])], np.array(member.plan[1], dtype=int))
        if group.most_pf < 1 and priced.pf_upper > group.most_pf / 4:
            member.most_pf = 0.999 * group.most_pf * min(max(member.outcome(member.plan)[1] / priced.pf_upper, 0.2), 5)
        return priced

    progress(_TASK, 0.0)
    pools = _pools(groups)
    leaders = {pool[0]: member_for(pool[0], sum(group.count for group in pool)) for pool in pools}
    exact = {group: pricing(group) for group in leaders}
    search.begin(list(leaders.values()))
    for done, work in enumerate(_ANNEALING_WORK):
        progress(_TASK, 0.3 + 0.2 * done)
        for group, member in leaders.items():
            check(group, member, exact[group])
        search.anneal(list(leaders.values()), work)

    plans, priced = {group: leaders[pool[0]].plan for pool in pools for group in pool}, {}
    for done, group in enumerate(groups):
        progress(_TASK, 0.6 + 0.4 * done / len(groups))
        member, own = (leaders[group], exact[group]) if group in leaders else (member_for(group, 0), pricing(group))
        member.count, member.plan = group.count, plans.pop(group)
        for _ in range(4):
            before, member.plan = member.plan, search.best_among(member, member.plan, visits_of(list(plans.values())))
            if group in priced and member.plan == before:
                break
            priced[group] = check(group, member, own)
        plans[group] = member.plan
    progress(_TASK, 1.0)
    return VisitPlan(priced, access)


def _pools(groups: Sequence[LikeDetails]) -> list[list[LikeDetails]]:
    """Those most likely to fail by themselves, and the rest in a few runs, each led by its worst."""

    def need(group: LikeDetails) -> float:
        problem = group.problem
        return float(problem.lives.pf(np.array([problem.horizon]))[0]) / group.most_pf

    ranked = sorted(groups, key=lambda group: (not group.details[0].keys.crack, -need(group)))
    runs = np.array_split(np.arange(_OWN, max(len(ranked), _OWN)), _POOLED)
    return [[group] for group in ranked[:_OWN]] + [[ranked[i] for i in run] for run in runs if run.size]
