"""The crack's own stiffness, factored in the order in which its pairs part, and what follows from it for any length."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from fracspan.core import BoolArray, FloatArray, IntArray

_BLOCK_ROWS = 384


def unknowns_of(pairs: IntArray) -> IntArray:
    """The six unknowns of each pair or node, in one row."""
    return (6 * np.asarray(pairs)[:, None] + np.arange(6)).ravel()


def solve_lower(factor: FloatArray, right: FloatArray, *, transposed: bool = False) -> FloatArray:
    """L⁻¹ right or L⁻ᵀ right, overwriting the columns. It goes by blocks, as SciPy would copy a part of a larger L."""
    blocks = [slice(first, first + _BLOCK_ROWS) for first in range(0, len(factor), _BLOCK_ROWS)]
    reached = 0  # the columns beyond are zero so far
    for rows in reversed(blocks) if transposed else blocks:
        reached = max(reached, int(np.flatnonzero(right[rows].any(axis=0)).max(initial=-1)) + 1)
        if not reached:
            continue
        done = slice(rows.stop, None) if transposed else slice(rows.start)
        rest = right[rows, :reached] - (factor.T if transposed else factor)[rows, done] @ right[done, :reached]
        right[rows, :reached] = solve_triangular(
            factor[rows, rows], rest, lower=True, trans=int(transposed), check_finite=False
        )
    return right


@dataclass(frozen=True)
class Opening:
    """With S = L Lᵀ the stiffness of the pairs' jumps, and g the forces that hold the whole seam shut.

    The leading blocks of L factor the crack with the leading pairs open, so a set of open pairs costs only as much as
    it differs from such a one.
    """

    pairs: IntArray
    """The seam's pairs in the order of the factor."""
    factor: FloatArray
    """L."""
    substituted: FloatArray
    """L⁻¹ g, a column for each load case."""

    def after_each(self, first: IntArray, counts: Sequence[int], then: IntArray) -> Iterator["Opening"]:
        """For each of the rising `counts`, the crack factored with that many of the pairs `first` ahead of `then`.

        The rest of `first` stay shut.
        """
        rows = self.factor[unknowns_of(np.argsort(self.pairs)[np.concatenate([first, then])])]
        stiffness, forces, split = rows @ rows.T, rows @ self.substituted, 6 * len(first)
        del rows  # each of these takes over a gigabyte on the longest path
        leading = cholesky(stiffness[:split, :split], lower=True, check_finite=False)
        coupling = solve_triangular(leading, stiffness[:split, split:], lower=True, check_finite=False).T
        condensed, done = stiffness[split:, split:].copy(), 0
        del stiffness
        for count in counts:
            added, done = coupling[:, done : 6 * count], 6 * count
            condensed -= added @ added.T
            factor = np.zeros((done + len(condensed),) * 2)
            factor[:done, :done], factor[done:, :done] = leading[:done, :done], coupling[:, :done]
            factor[done:, done:] = cholesky(condensed, lower=True, check_finite=False)
            substituted = solve_lower(factor, np.vstack([forces[:done], forces[split:]]))
            yield Opening(np.concatenate([first[:count], then]), factor, substituted)

    def _window(self, is_open: BoolArray, extra: IntArray) -> tuple[int, IntArray, FloatArray, FloatArray]:
        """Condense onto the open pairs that follow the first shut one, and then the places `extra`."""
        ordered = np.append(is_open[self.pairs], False)
        leading = int(np.argmin(ordered))
        places = np.concatenate([leading + np.flatnonzero(ordered[leading:]), extra])
        rows, span = unknowns_of(places), slice(6 * leading, 6 * int(places.max(initial=leading - 1)) + 6)
        block = self.factor[rows, span]
        return 6 * leading, rows, block @ block.T, block @ self.substituted[span]

    def release(self, is_open: BoolArray, pair: int) -> tuple[FloatArray, FloatArray]:
        """The stiffness (6, 6) and the closing forces (6, cases) of a shut pair, with the pairs `is_open` parted."""
        _, rows, stiffness, forces = self._window(is_open, np.flatnonzero(self.pairs == pair))
        if len(rows) == 6:
            return stiffness, forces
        carried = np.linalg.solve(stiffness[:-6, :-6], stiffness[:-6, -6:]).T
        return stiffness[-6:, -6:] - carried @ stiffness[:-6, -6:], forces[-6:] - carried @ forces[:-6]

    def jumps(self, is_open: BoolArray) -> FloatArray:
        """The jumps of all pairs, in the seam's own order, shape (6 pairs, cases)."""
        leading, rows, stiffness, forces = self._window(is_open, np.zeros(0, np.int64))
        found = np.zeros_like(self.substituted)
        found[rows] = np.linalg.solve(stiffness, forces)
        if leading:
            rest = self.substituted[:leading] - self.factor[rows, :leading].T @ found[rows]
            found[:leading] = solve_lower(self.factor[:leading, :leading], rest, transposed=True)
        jumps = np.zeros((6 * len(is_open), found.shape[1]))
        jumps[unknowns_of(self.pairs)] = found
        return jumps
