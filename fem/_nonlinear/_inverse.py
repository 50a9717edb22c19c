"""The inverse tangent as Newton's method uses it: always pointing downhill, and updated between factorisations."""

from __future__ import annotations

import numpy as np

from fracspan.core import FloatArray

from ._ldl import BlockFactor

_BLENDS = (0.04, 0.15, 0.4, 0.7, 1.0)
_INVERSE_ITERATIONS = 6


class Inverse:
    """A factorised tangent with BFGS updates. Given a load pattern, it moves only at constant travel."""

    def __init__(self, factor: BlockFactor) -> None:
        self._factor = factor
        self._last_stable: FloatArray | None = None
        self._blend = 0
        self._pattern: FloatArray | None = None
        self._updates: list[tuple[FloatArray, FloatArray]] = []
        self._definite = False
        self.per_travel: FloatArray | None = None
        """The move that a unit of travel brings."""

    def renew(self, tangent: FloatArray, pattern: FloatArray | None) -> bool:
        """Factorise a tangent, and return whether it is stable.

        One that is not is blended with the last that was, just enough to make it so: a Levenberg-Marquardt shift that
        leaves the way down into a buckle soft.
        """
        self._pattern, self._updates, self._definite = pattern, [], False
        if self._factorise(tangent):
            self._last_stable, self._blend = tangent, 0
            return True
        if self._last_stable is not None:
            for index in range(max(self._blend - 1, 0), len(_BLENDS)):
                self._blend = index
                if self._factorise(tangent + _BLENDS[index] * (self._last_stable - tangent)):
                    return False
        self._definite = True
        self._factorise(tangent)
        return False

    def update(self, move: FloatArray, force_change: FloatArray) -> None:
        """Take account of the stiffness just met along a move."""
        self._updates.append((move, force_change))

    def forget_updates(self) -> None:
        """Go back to the tangent as it was factorised."""
        self._updates = []

    def apply(self, forces: FloatArray) -> FloatArray:
        """The move that these forces call for."""
        weights = []
        for move, change in reversed(self._updates):
            weights.append(move @ forces / (move @ change))
            forces = forces - weights[-1] * change
        if self.per_travel is not None and self._pattern is not None:
            forces = forces - (self.per_travel @ forces) * self._pattern
        result = self._factor.solve(forces[None], definite=self._definite)[0]
        if self.per_travel is not None:
            result -= (self._pattern @ result) * self.per_travel
        for (move, change), weight in zip(self._updates, reversed(weights), strict=True):
            result += (weight - change @ result / (move @ change)) * move
        return np.asarray(result)

    def softest_mode(self, weights: FloatArray) -> FloatArray:
        """After an unstable tangent, roughly the shape in which the structure would buckle."""
        mode = np.random.default_rng(0).normal(size=len(weights))
        for _ in range(_INVERSE_ITERATIONS):
            mode = self.apply(weights * mode)
            mode /= np.abs(mode).max()
        return mode

    def _factorise(self, tangent: FloatArray) -> bool:
        tolerated = None if self._definite else int(self._pattern is not None)
        negatives = self._factor.factorise(tangent, tolerated)
        self.per_travel = None
        if self._pattern is None or (negatives > 1 and not self._definite):
            return negatives == 0
        response = self._factor.solve(self._pattern[None], definite=self._definite)[0]
        flexibility = float(response @ self._pattern)
        self.per_travel = response / flexibility
        # Past a peak, one negative eigenvalue is the structure's softening, which holding the travel restrains.
        return negatives == 0 or flexibility < 0
