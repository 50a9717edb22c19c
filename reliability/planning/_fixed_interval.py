"""The cost of inspecting at a fixed interval, by each method, until the crack is found or breaks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import AnalysisError, FloatArray, IntArray, Progress, silent

from ._lives import MARGIN
from ._problem import InspectionProblem, chances_of_find

_SHORT_LIFE = 8  # intervals
_LONG_HISTORIES = 16_384
_BLOCK = 10  # inspections looked at together
_NEGLIGIBLE = 1e-10  # the most by which giving up on cracks that are all but found can raise the chance of a miss


@dataclass(frozen=True)
class IntervalCost:
    """What one method at one interval is expected to cost."""

    method: str
    """The technique's name."""
    interval_years: float
    """The time between inspections."""
    inspections: float
    """The expected number of inspections."""
    miss_probability: float
    """The chance that the crack breaks unfound."""
    inspection_cost: float
    """Expected and discounted, as are the next two."""
    repair_cost: float
    """Of the one repair, if the crack is found."""
    failure_cost: float
    """Of failure, if it is not."""
    standard_error: float
    """The sampling error of `expected_cost`."""
    meets_limit: bool
    """Whether `miss_probability` is within the limit by three of its standard errors."""
    miss_error: float = 0.0
    """The standard error of `miss_probability`."""

    @property
    def expected_cost(self) -> float:
        """The discounted cost of inspections, repair and failure."""
        return self.inspection_cost + self.repair_cost + self.failure_cost


@dataclass(frozen=True)
class IntervalChoice:
    """Every method at every interval."""

    options: tuple[IntervalCost, ...]
    """The cost and risk of each."""
    warnings: tuple[str, ...]
    """Where the limit is missed, or the best is imprecise or at an end of those tried."""
    without_rule: IntervalCost | None = None
    """The option that the analysis alone would choose, where the rule forbids it."""

    def best(self, method: str | None = None) -> IntervalCost | None:
        """The cheapest option within the limit on misses, of one method or of all; None if there is none."""
        allowed = [option for option in self.options if option.meets_limit and method in (None, option.method)]
        return min(allowed, key=lambda option: option.expected_cost, default=None)

    def safest(self, method: str | None = None) -> IntervalCost:
        """The option least likely to miss the crack."""
        options = [option for option in self.options if method in (None, option.method)]
        return min(options, key=lambda option: (option.miss_probability, option.expected_cost))


def choose_interval(
    problem: InspectionProblem,
    intervals: Sequence[float],
    max_miss_probability: float = 1.0,
    until_fracture: bool = False,
    progress: Progress = silent,
) -> IntervalChoice:
    """Price every technique at every interval. `until_fracture` goes on counting inspections after a find."""
    if math.isinf(problem.horizon) and np.isinf(problem.lives.failure_years).any():
        raise AnalysisError(
            "some cracks never fail, so their inspections would be counted for ever; give the plan horizon_years"
        )
    few = problem.lives.condensed(_LONG_HISTORIES)
    order = np.argsort(few.failure_years, kind="stable")
    both = problem, replace(problem, lives=few.take(order, few.weights[order]))
    parts = tuple((each, each.repairable.years(each.lives)) for each in both)
    options: list[IntervalCost] = []
    if max(intervals) > (cap := problem.longest_interval):
        intervals = sorted({*intervals, cap})
    for done, interval in enumerate(intervals):
        progress("Pricing inspection intervals", done / len(intervals))
        options += _price(parts, interval, max_miss_probability, until_fracture)
    progress("Pricing inspection intervals", 1.0)
    free = IntervalChoice(tuple(options), ()).best()
    choice = IntervalChoice(tuple(each for each in options if each.interval_years <= cap), ())
    warnings = _warnings(choice, intervals, max_miss_probability, cap)
    return IntervalChoice(choice.options, tuple(warnings), free if free and free.interval_years > cap else None)


def _warnings(choice: IntervalChoice, intervals: Sequence[float], limit: float, cap: float) -> list[str]:
    if (best := choice.best()) is None:
        safest = choice.safest()
        return [
            f"No method and interval keeps the chance of a miss within {limit:g}, allowing for the sampling error. "
            f"The least is {safest.miss_probability:.3g}, by {safest.method} every {safest.interval_years:g} years. "
            "Try shorter intervals or a better method."
        ]
    warnings = []
    if len(intervals) > 2 and best.interval_years in {min(intervals), max(intervals)} - {cap}:
        warnings.append("The cheapest interval is at an end of those tried; widen interval_years to look beyond it.")
    if best.standard_error > 0.02 * best.expected_cost:
        share = best.standard_error / best.expected_cost
        warnings.append(f"The expected cost has a sampling error of {share:.0%}; raise inspection.samples.")
    return warnings


def _price(
    parts: tuple[tuple[InspectionProblem, FloatArray], ...], interval: float, limit: float, until_fracture: bool
) -> list[IntervalCost]:
    """Short lives make most misses, in steps that only many histories resolve. Long ones are costly, but smooth."""
    (problem, repairable), (few, few_repairable) = parts
    lives, edge = problem.lives, problem.start + _SHORT_LIFE * interval
    short, long = np.flatnonzero(lives.failure_years < edge), np.flatnonzero(few.lives.failure_years >= edge)
    values = [
        _outcomes(problem, repairable, interval, short, until_fracture),
        _outcomes(few, few_repairable, interval, long, until_fracture),
    ]
    means = values[0] @ lives.weights[short] + values[1] @ few.lives.weights[long]
    nearest = np.searchsorted(few.lives.failure_years[long], lives.failure_years).clip(max=long.size - 1)

    def error(of_short: FloatArray, of_long: FloatArray) -> float:
        """From the scatter between replicates, with each long life faring as the condensed one nearest in life."""
        each = of_long[nearest] if long.size else np.zeros(len(lives))
        each[short] = of_short
        return lives.standard_error(each)

    options = []
    for row, name in enumerate(problem.techniques):
        count, miss, inspection, repair, failure = means[:, row].tolist()
        cost_error = error(*(part[2:, row].sum(axis=0) for part in values))
        miss_error = error(*(part[1, row] for part in values))
        meets = min(miss + MARGIN * miss_error, 1) <= limit
        options.append(
            IntervalCost(
                name, interval, count, min(miss, 1), inspection, repair, failure, cost_error, meets, miss_error
            )
        )
    return options


def _outcomes(
    problem: InspectionProblem, repairable: FloatArray, interval: float, which: IntArray, until_fracture: bool
) -> FloatArray:
    """By technique and history: the visits, the chance of a miss, and the costs of inspection, repair and failure."""
    ends = problem.lives.failure_years[which]
    # Inspections fall strictly before failure and before the horizon.
    origin = problem.first_year(interval) - interval
    possible = np.maximum(np.ceil((np.minimum(ends, problem.horizon) - origin) / interval - 1e-9) - 1, 0)
    missed, visits, paid_visits, paid_finds = _follow(problem, which, repairable[which], interval, possible)
    if until_fracture:
        decay = math.log1p(problem.discount_rate) * interval
        visits[:] = possible
        paid_visits[:] = -np.expm1(-decay * possible) / math.expm1(decay) if decay else possible
        paid_visits *= problem.discount(np.array(origin))
    missed *= ends <= problem.horizon
    prices = np.array([[technique.cost] for technique in problem.techniques.values()])
    failure = problem.failure_cost * problem.discount(np.minimum(ends, problem.horizon))
    return np.array([visits, missed, prices * paid_visits, problem.repair_cost * paid_finds, failure * missed])


def _follow(
    problem: InspectionProblem, which: IntArray, repairable: FloatArray, interval: float, possible: FloatArray
) -> FloatArray:
    """By technique and history: the chance that the crack stays, the visits, and the discounted visits and finds."""
    lives, pods = problem.lives, [technique.pod for technique in problem.techniques.values()]
    totals = np.zeros((4, len(pods), len(which)))
    totals[0] = 1
    resolved = 4096 if math.isfinite(problem.horizon) else 128
    live, first = np.flatnonzero(possible >= 1), 1.0
    while live.size:
        # A crack that has lasted this many inspections barely grows between two, so one look stands for several.
        stride = max(first // resolved, 1.0)
        numbers = first + stride * np.arange(min(_BLOCK, (possible[live].max() - first) // stride + 1))
        years = problem.first_year(interval) + interval * (numbers - 1 + (stride - 1) / 2)
        looks = np.clip(possible[live] - numbers[:, None] + 1, 0, stride)
        can_repair, discount = (years[:, None] >= repairable[live]) & (looks > 0), problem.discount(years)
        block = totals[:, :, live]
        for (missed, visits, paid_visits, paid_finds), seen in zip(
            block.swapaxes(0, 1), chances_of_find(lives, pods, years, which[live]), strict=True
        ):
            found = np.multiply(seen.T, can_repair, order="C")
            removed = problem.repair_success * found
            stays = 1 - removed if stride == 1 else (1 - removed) ** looks
            made = looks.copy() if stride == 1 else np.where(removed > 1e-9, (1 - stays) / removed.clip(1e-9), looks)
            for row, stay in zip(made, stays, strict=True):
                row *= missed
                missed *= stay
            visits += made.sum(axis=0)
            paid_visits += discount @ made
            paid_finds += discount @ (made * found)
        totals[:, :, live], first = block, numbers[-1] + stride
        live = live[
            (possible[live] >= first) & (block[0].max(axis=0) * lives.weights[which[live]] > _NEGLIGIBLE / len(lives))
        ]
    return totals
