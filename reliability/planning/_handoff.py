"""Few enough histories to hand to another program, chosen so that any plan is priced well on them."""

import math
from dataclasses import replace

import numpy as np

from fracspan.core import FloatArray

from ._lives import SampledLives
from ._problem import InspectionProblem
from ._renewal import chance_of_miss

_KNOTS = 14
_LONGEST_YEARS = 100.0


def handed_over(problem: InspectionProblem, count: int) -> dict[str, tuple[SampledLives, FloatArray]]:
    """The "present" detail in years and the "repaired" one in traffic, each with when its cracks are repairable."""
    start, clock = problem.start, problem.clock
    end = problem.horizon if math.isfinite(problem.horizon) else start + _LONGEST_YEARS
    parts = {"present": _condensed(problem, problem.lives, count, start, end)}
    if not problem.permanent_repair:
        renewed = (problem.lives if problem.renewed is None else problem.renewed).retimed(clock.reading)
        span = float(np.ptp(clock.reading(np.array([start, end]))))
        parts["repaired"] = _condensed(problem, renewed, count // 3, 0.0, span)
    return {state: (_with_few_sizes(lives), problem.repairable.years(lives)) for state, lives in parts.items()}


def _condensed(problem: InspectionProblem, lives: SampledLives, count: int, start: float, end: float) -> SampledLives:
    """Each replicate is condensed by itself, so that their scatter still gives the sampling error of a price."""
    if lives.batches is None or len(lives) <= count:
        return lives
    # A history's chance of slipping past frequent, usual and rare inspections, each as a share of all that do.
    misses = [chance_of_miss(lives, problem, start, end, (end - start) / looks) for looks in (60, 20, 6)]
    danger = sum((each / max(float(lives.weights @ each), 1e-300) for each in misses), np.zeros(len(lives)))
    danger = danger / (float(danger.max()) or 1.0)
    batches, picks, weights = np.unique(lives.batches), [], []
    for batch in batches:
        which = np.flatnonzero(lives.batches == batch)
        own = lives.take(which, lives.weights[which])
        chosen, shares = own.strata(count // len(batches), end, danger[which], (batch + 0.5) / len(batches))
        picks.append(which[chosen])
        weights.append(shares * lives.weights[which].sum())
    return lives.take(np.concatenate(picks), np.concatenate(weights))


def _with_few_sizes(lives: SampledLives) -> SampledLives:
    if lives.sizes is None or lives.size_years is None:
        return lives
    kept = np.linspace(0, lives.sizes.shape[1] - 1, _KNOTS).round().astype(int)
    return replace(lives, sizes=lives.sizes[:, kept], size_years=lives.size_years[:, kept])
