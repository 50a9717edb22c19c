"""A plan's price in full with its sampling error, and quickly on a grid of dates."""

import math
from dataclasses import replace
from itertools import cycle

import numpy as np

from fracspan.core import FloatArray, IntArray

from ._pod import ConstantPod
from ._problem import InspectionProblem
from ._renewal import Branches, FailureCost, PricedPlan, Renewal

_REPLICATE_HISTORIES = (8192, 1024, 384)
_MOST_MERGED = 5000


class FullPricing:
    """Prices a plan on all the histories, and on each replicate by itself for the sampling error."""

    def __init__(
        self, problem: InspectionProblem, failure_cost: FailureCost, branches: Branches, interval: float, margin: float
    ) -> None:
        self._whole, self._margin = Renewal(problem, failure_cost, branches, interval), margin
        renewed = problem.lives if problem.renewed is None else problem.renewed
        self._replicates = [
            Renewal(
                replace(problem, lives=first, renewed=later),
                failure_cost,
                branches,
                interval,
                _REPLICATE_HISTORIES,
            )
            for first, later in zip(problem.lives.replicates(), cycle(renewed.replicates()))
        ]

    def places(self, methods: tuple[str, ...]) -> IntArray:
        """The place of each method among the problem's."""
        return np.array([list(self._whole.problem.techniques).index(name) for name in methods], dtype=int)

    def price(self, years: FloatArray, methods: IntArray) -> PricedPlan:
        """All that follows from a plan, with its errors."""
        plan = self._whole.price(years, methods)
        if len(self._replicates) < 2:
            return plan
        outcomes = [each.cost_and_pf(years, methods) for each in self._replicates]
        cost, pf = (np.std(outcomes, axis=0, ddof=1) / math.sqrt(len(outcomes))).tolist()
        return replace(plan, cost_error=cost, pf_error=pf, pf_margin=self._margin * pf)


def merged_on_grid(problem: InspectionProblem, step: float) -> InspectionProblem | None:
    """The problem with the histories that no dates on the grid can tell apart made one, if that leaves few enough.

    A sure find makes cost leap when a date slips. Ordinary condensing would leave gaps for the search to slip into.
    """
    if not all(isinstance(technique.pod, ConstantPod) for technique in problem.techniques.values()):
        return None
    lives, never = problem.lives, problem.horizon + step
    repairable, failure = (
        np.ceil((np.clip(years, problem.start, never) - problem.start) / step)
        for years in (problem.repairable.years(lives), lives.failure_years)
    )
    _, members, cells = np.unique(repairable + (failure.max() + 1) * failure, return_index=True, return_inverse=True)
    if len(members) > _MOST_MERGED:
        return None
    merged = lives.take(members, np.bincount(cells, lives.weights).astype(float))
    return replace(problem, lives=merged, renewed=lives if problem.renewed is None else problem.renewed)
