"""The first- and second-order reliability methods."""

import math
from typing import ClassVar

import numpy as np

from fracspan.core import AnalysisError, FloatArray, InputError, Progress

from .cross_check import Approximation
from .design_points import DesignPoint, Response, curvatures, discover, distinct, rays, search
from .failure_curve import FailureCurve, beta_of, pf_of
from .limit_state import Estimate, LimitState

_MOST_VARIABLES = 100
_BETA_STEP, _ANCHOR_BETA = 0.25, 4.0
_LEAST_STIFFNESS = 0.2  # of 1 + curvature × distance; at zero the second-order formula is singular
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


class Form(Approximation):
    """The first-order method: the limit surface is taken as flat at each of its design points."""

    _name: ClassVar[str] = "FORM"
    _why_off: ClassVar[str] = "the limit surface is not as it assumes"

    def _approximate(self, state: LimitState, progress: Progress) -> Estimate:
        """Search from many starts, and join the design points found as a series system."""
        if state.dimension > _MOST_VARIABLES:
            raise InputError(f"method: {self._name} takes up to {_MOST_VARIABLES} random inputs; use a sampling method")
        evaluations, curves, warnings = 0, [], list[str]()
        for index, limit in enumerate(state.limits):

            def response(points: FloatArray, index: int = index) -> FloatArray:
                nonlocal evaluations
                evaluations += math.prod(points.shape[:-1])
                return state.responses(points.reshape(-1, state.dimension))[:, index].reshape(points.shape[:-1])

            at_limit = discover(response, limit, state.dimension)
            designs = {limit: at_limit}
            if state.smallest_pf is not None:
                designs = _along_curve(response, at_limit, state.dimension, state.smallest_pf) | designs
            if index == 0:
                if not any(designs.values()):
                    raise AnalysisError(
                        f"{self._name} found no design point: failure never comes, or the limit state has jumps or "
                        'plateaus. Use a sampling method, such as "importance-sampling"'
                    )
                nearest = at_limit or min(filter(None, designs.values()), key=lambda at: abs(at[0].beta - _ANCHOR_BETA))
                failure_point = nearest[0].direction * max(nearest[0].beta, 0.5)
            curves.append(self._curve(response, designs, limit, warnings))
            progress("Searching for design points", (index + 1) / len(state.limits))
        return Estimate.of(state, tuple(curves), evaluations, failure_point, warnings)

    def _curve(
        self, response: Response, designs: dict[float, list[DesignPoint]], limit: float, warnings: list[str]
    ) -> FailureCurve:
        levels = np.array(sorted(designs))
        pf = np.array([self._pf(response, designs[level], warnings) for level in levels])
        known = ~np.isnan(pf)
        if not designs[limit]:
            warnings.append(
                f"{self._name} did not converge at a limit, so it gives no probability there. Use a sampling method."
            )
        elif len(designs[limit]) > 1:
            warnings.append(
                f"{self._name} found several design points and joined them as a series system. "
                "Confirm the result with a sampling method."
            )
        if (np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1] & ~known).any():
            warnings.append(
                f"{self._name} did not converge everywhere along a curve, which is interpolated there. "
                "Use a sampling method."
            )
        rising = np.maximum.accumulate(pf[known])
        if (beta_of(pf[known]) > beta_of(rising) + 0.05).any():
            warnings.append(f"{self._name} missed a design point somewhere along a curve. Use a sampling method.")
        pf[known] = rising
        kept = known | (levels == limit)
        return FailureCurve.without_error(levels[kept], pf[kept])

    def _pf(self, response: Response, designs: list[DesignPoint], warnings: list[str]) -> float:
        if not designs:
            return math.nan
        beyond = _union(np.array([self._beyond(response, design, warnings) for design in designs]), designs)
        return beyond if designs[0].beta >= 0 else 1 - beyond

    def _beyond(self, response: Response, design: DesignPoint, warnings: list[str]) -> float:
        """The probability on the side of the limit surface away from the origin."""
        return float(pf_of(abs(design.beta)))


class Sorm(Form):
    """The second-order method: FORM corrected for the curvatures at each design point, by Hohenbichler's formula."""

    _name: ClassVar[str] = "SORM"

    def _beyond(self, response: Response, design: DesignPoint, warnings: list[str]) -> float:
        flat = super()._beyond(response, design, warnings)
        if len(design.direction) == 1 or flat == 0:
            return flat
        mean_distance = math.exp(-(design.beta**2) / 2) / math.sqrt(2 * math.pi) / flat
        stiffness = 1 + math.copysign(mean_distance, design.beta) * curvatures(response, design)
        if not stiffness.min() > _LEAST_STIFFNESS:
            warnings.append(
                "The limit surface bends too sharply for SORM at some point, where it gives FORM's value. "
                "Use a sampling method."
            )
            return flat
        return min(flat / math.sqrt(stiffness.prod()), 1.0)


def _along_curve(
    response: Response, at_limit: list[DesignPoint], dimension: int, smallest_pf: float
) -> dict[float, list[DesignPoint]]:
    """The design points of levels spread evenly in beta, following every way to fail."""
    anchor = float(response(_ANCHOR_BETA * rays(dimension)).min())
    ways: list[FloatArray] = []
    for design in [*(discover(response, anchor, dimension) if np.isfinite(anchor) else []), *at_limit]:
        if all(design.direction @ way < 0.9 for way in ways):
            ways.append(design.direction)
    if not ways:
        return {}
    betas = np.arange(-3.0, float(beta_of(smallest_pf)) + 1, _BETA_STEP)
    starts = betas[:, None, None] * np.array(ways)
    levels, rows = np.unique(response(starts).min(axis=1), return_index=True)
    levels, starts = levels[np.isfinite(levels)], starts[rows[np.isfinite(levels)]]
    found = search(response, np.repeat(levels, len(ways)), starts.reshape(-1, dimension))
    return {float(level): distinct(found[row * len(ways) :][: len(ways)]) for row, level in enumerate(levels)}


def _union(chances: FloatArray, designs: list[DesignPoint]) -> float:
    """Ditlevsen's upper bound on the chance of being beyond any of the planes."""
    if len(chances) == 1:
        return float(chances[0])
    betas, directions = np.minimum(beta_of(chances), 38.0), np.array([design.direction for design in designs])
    correlations = np.clip(directions @ directions.T, -1 + 1e-12, 1 - 1e-12)
    # The bivariate normal tail as an integral over the correlation, from independence.
    reach = np.arcsin(correlations)[..., None]
    angles, first, second = reach * (_NODES + 1) / 2, betas[:, None, None], betas[None, :, None]
    density = np.exp(-(first**2 + second**2 - 2 * first * second * np.sin(angles)) / (2 * np.cos(angles) ** 2))
    both = np.outer(chances, chances) + (density * reach) @ _WEIGHTS / (4 * np.pi)
    bound = chances.sum() - np.tril(both, -1).max(axis=1).sum()
    if correlations.min() > -1e-6:  # then independence bounds it too (Slepian)
        bound = min(bound, -np.expm1(np.log1p(-np.minimum(chances, 1 - 1e-16)).sum()))
    return float(np.clip(bound, chances.max(), 1.0))
