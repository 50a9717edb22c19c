"""One step's equilibrium, found as a minimum of the step's energy.

Newton's method with a line search goes downhill even where the tangent is indefinite, so it settles on stable states
and falls through local snaps as the structure would. Between factorisations, BFGS updates keep the tangent fresh.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray

from ._inverse import Inverse
from ._links import Configuration
from ._system import AssembledStructure

_MAX_FACTORISATIONS = 20
_UPDATES_PER_FACTORISATION = 6
_LINE_SEARCHES = 6
_FLAT_ENOUGH = 0.6  # share of the starting slope at which a line search ends


@dataclass(frozen=True, eq=False)
class PhaseLoading:
    """Nodal forces `held + factor * pattern`, and the displacements from which travel is measured."""

    held: FloatArray
    pattern: FloatArray
    origin: FloatArray

    def travel(self, configuration: Configuration) -> float:
        """The work that the pattern has done."""
        return float(np.vdot(self.pattern, configuration.displacements - self.origin))


@dataclass(frozen=True, eq=False)
class ConvergedState:
    """A converged state. The system's trial history belongs to it until the next evaluation."""

    configuration: Configuration
    factor: float
    travel: float
    residual: float = 0.0
    iterations: int = 0
    factorisations: int = 0
    stable: bool = True


class _Trial:
    """The forces at one configuration, on the independent unknowns."""

    def __init__(self, system: AssembledStructure, loading: PhaseLoading, configuration: Configuration) -> None:
        self.configuration = configuration
        self.nodal_excess = loading.held - system.resist(configuration)
        self.excess = system.links.gather(configuration, self.nodal_excess)
        self.pattern = system.links.gather(configuration, loading.pattern)

    def unbalanced(self, factor: float) -> FloatArray:
        return self.excess + factor * self.pattern


@dataclass(frozen=True)
class Aim:
    """Where a step is to end: at `travel`, with `factor` as a forecast, or at `factor` if there is no travel."""

    factor: float
    travel: float | None = None
    least_factor: float = -np.inf
    most_travel: float = np.inf
    """An iteration that strays past either bound is given up, since its step would be refused."""


def equilibrate(
    system: AssembledStructure,
    loading: PhaseLoading,
    guess: Configuration,
    aim: Aim,
    tolerance: float,
    *,
    reuse: bool = False,
) -> ConvergedState | None:
    """Equilibrium near the guess, or None if it is not found. With `reuse`, the last factorisation is tried first."""
    factor, travel = aim.factor, aim.travel
    trial, inverse = _Trial(system, loading, guess), system.inverse
    iterations, residual = 0, np.inf
    noise = 1e-10 * system.norm(loading.held + factor * loading.pattern)  # supports may move without straining anything
    for factorisations in range(1, _MAX_FACTORISATIONS + 1):
        system.unsettled = trial.unbalanced(factor) if np.isfinite(factor) else trial.excess
        if not np.isfinite(trial.excess).all():
            return None
        if stable := reuse and factorisations == 1:
            inverse.forget_updates()
        else:
            tangent = system.tangent(trial.configuration, trial.nodal_excess + factor * loading.pattern)
            stable = inverse.renew(tangent, None if travel is None else trial.pattern)
        confirming = residual <= tolerance
        if not confirming and travel is not None and inverse.per_travel is not None:
            gap = travel - loading.travel(trial.configuration)
            if abs(gap) > 1e-3 * abs(travel):
                trial = _Trial(system, loading, system.links.moved(trial.configuration, gap * inverse.per_travel))
        for _ in range(0 if confirming else _UPDATES_PER_FACTORISATION):
            factor = _best_factor(trial, inverse, factor)
            before = trial.unbalanced(factor)
            direction = inverse.apply(before)
            trial, length = _search_line(system, loading, trial, factor, direction)
            iterations += 1
            change = before - trial.unbalanced(factor)
            factor = _best_factor(trial, inverse, factor)
            residual = system.norm(trial.unbalanced(factor)) / max(system.force_scale(), noise)
            if residual <= tolerance or not (length > 0.25 and direction @ change > 0):
                break
            inverse.update(length * direction, change)
        reached = loading.travel(trial.configuration)
        if reached > aim.most_travel or (factorisations > 1 and factor < aim.least_factor):
            return None
        if residual <= tolerance and (stable or confirming):
            return ConvergedState(trial.configuration, factor, reached, residual, iterations, factorisations, stable)
    return None


def _best_factor(trial: _Trial, inverse: Inverse, factor: float) -> float:
    """Under displacement control, the factor whose out-of-balance forces do no work along the path."""
    if inverse.per_travel is None:
        return factor
    return float(-(inverse.per_travel @ trial.excess) / (inverse.per_travel @ trial.pattern))


def _search_line(
    system: AssembledStructure, loading: PhaseLoading, start: _Trial, factor: float, direction: FloatArray
) -> tuple[_Trial, float]:
    """Move along `direction` until the energy is nearly level. The trial returned is the last one evaluated."""
    downhill = float(direction @ start.unbalanced(factor))
    longest = system.links.longest_move(direction)
    low, low_slope, high, high_slope = 0.0, downhill, np.inf, 0.0
    length = min(1.0, longest)
    for attempt in range(_LINE_SEARCHES):
        trial = _Trial(system, loading, system.links.moved(start.configuration, length * direction))
        slope = float(direction @ trial.unbalanced(factor))
        if abs(slope) <= _FLAT_ENOUGH * downhill or not downhill > 0 or attempt == _LINE_SEARCHES - 1:
            break
        if slope > 0:
            if length >= longest:
                break
            low, low_slope = length, slope
        else:
            high, high_slope = length, slope if np.isfinite(slope) else -10 * downhill
        if np.isinf(high):
            length = min(2.5 * length, longest)
        else:
            length = low + (high - low) * min(max(low_slope / (low_slope - high_slope), 0.2), 0.8)
    return trial, length
