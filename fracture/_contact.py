"""Contact between a crack's faces, which makes K of several loads differ from the sum of their own."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import BoolArray, FloatArray

from ._modes import mode_weights

_SURFACES = np.array([[1.0, 0, 0, 1], [1, 0, 0, -1]])
"""From the parts of K to the opening at each surface of the plate."""
_ROUNDING = 1e-6


@dataclass(frozen=True, repr=False)
class FaceContact:
    """What it takes to enforce contact under any sum of loads, at each tabulated length of a segment.

    The faces bear on each other along the plate's two surfaces, without friction. The force per length on each is a sum
    of m hat functions, none of them negative, and the mean gap under each may not be negative either. The hats are
    scaled to unit flexibility; the first two stand at the tip, one on each surface.
    """

    flexibility: FloatArray
    """The gap under each hat for a unit force on each, shape (n, m, m)."""
    parts: FloatArray
    """The signed parts of K for a unit force on each hat, shape (n, m, 4)."""
    gaps: dict[str, FloatArray]
    """By load, the gaps if the faces could pass through each other, shape (n, positions, m)."""

    def changes(self, parts: FloatArray, gaps: FloatArray) -> FloatArray:
        """What contact adds to the `parts` (n, states, terms, 4) of terms that act together, given their `gaps`.

        Each term's share is the change that it would make with the faces touching where they do under the sum. So the
        shares add up, and stay exact for other factors on the terms as long as the faces touch at the same places.
        """
        total, found = gaps.sum(axis=2), np.zeros_like(parts)
        touches = np.zeros((*total.shape[:2], 2), bool)
        overlaps = total.min(axis=2) < -_ROUNDING * np.abs(total).max(axis=2)
        for row in np.flatnonzero(overlaps.any(axis=1)):
            states = np.flatnonzero(overlaps[row])
            bearing = _bearing(self.flexibility[row], total[row, states])
            touches[row, states] = bearing[:, :2]
            for state, hats in zip(states, bearing, strict=True):
                forces = np.linalg.solve(self.flexibility[row][hats][:, hats], -gaps[row, state][:, hats].T)
                found[row, state] = forces.T @ self.parts[row, hats]
        return found + _at_tip(parts + found, touches)


def _bearing(flexibility: FloatArray, gaps: FloatArray) -> BoolArray:
    """Which hats carry force, for each row of gaps. The complementarity problem is one of least squares with f ≥ 0."""
    from scipy.optimize import nnls

    factor = np.linalg.cholesky(flexibility)
    targets = np.linalg.solve(factor, -gaps.T / np.abs(gaps).max(axis=1)).T
    return np.array([nnls(factor.T, target, maxiter=30 * len(target))[0] > 0 for target in targets])


def _at_tip(parts: FloatArray, touches: BoolArray) -> FloatArray:
    """A surface that is shut at the tip has no K. A force at the very tip, finer than any mesh, makes that exact."""
    pushes = _SURFACES / mode_weights()
    total = parts.sum(axis=2)
    for _ in range(2):
        touches = touches | (total @ _SURFACES.T < -_ROUNDING * np.abs(total).max(axis=-1, keepdims=True))
        opening = parts @ _SURFACES.T * touches[:, :, None]
        both = touches.all(axis=-1)[..., None, None]
        change = np.where(both, -parts * [1, 0, 0, 1], -opening @ pushes / (pushes[0] @ _SURFACES[0]))
        total = (parts + change).sum(axis=2)
    return np.asarray(change)
