"""Sparse factorisation K = L S Lᵀ, with S = ±1, of a symmetric matrix of 6 by 6 node blocks.

Tangents turn indefinite at a limit point, where CHOLMOD's fast supernodal method stops; PARDISO, QDLDL and SuperLU
are slower (see the benchmarks). This is the multifrontal method on SciPy's BLAS, without pivoting. The count of
negative signs is the count of negative eigenvalues, which tells a stable state from an unstable one.
"""

from __future__ import annotations

import ctypes
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numba.extending import get_cython_function_address

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import compiled

from ._fronts import Fronts, plan_fronts


def _routine(library: str, name: str, arguments: int) -> Any:
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


_DENSE = (_routine("lapack", "dpotrf", 5), _routine("blas", "dtrsm", 11), _routine("blas", "dsyrk", 10))
_FLAGS = np.frombuffer(b"LRTN", dtype=np.uint8).copy()


class BlockFactor:
    """Factorises many matrices of one pattern, each replacing the last."""

    def __init__(self, rows: IntArray, columns: IntArray, nodes: int, pool: Executor, workers: int) -> None:
        """Plan for blocks at (`rows`, `columns`): those with row ≥ column, the diagonal included."""
        self._fronts: Fronts = plan_fronts(rows, columns, nodes, workers)
        self._pool = pool
        self._panels = np.empty(self._fronts.panel_start[-1])
        self._updates = np.empty(self._fronts.update_size)
        self._signs = np.ones(6 * nodes)
        self.count = 0

    def factorise(self, blocks: FloatArray, most_negative: int | None = None) -> int:
        """Factorise, and return the number of negative eigenvalues.

        If there are more than `most_negative`, the work stops there: the count is then a lower bound, and the factor
        is of no use.
        """
        plan, most = self._fronts, len(self._signs) if most_negative is None else most_negative
        given_up = np.zeros(1, dtype=np.bool_)
        self._signs[:] = 1.0

        def eliminate(fronts: IntArray) -> None:
            _eliminate(
                fronts, plan.first, plan.border_start, plan.in_parent, plan.child_start, plan.children,
                plan.block_start, plan.block_places, plan.panel_start, plan.update_start,
                blocks, self._panels, self._updates, self._signs, most, given_up, _FLAGS, *_DENSE,
            )  # fmt: skip

        list(self._pool.map(eliminate, plan.branches))
        eliminate(plan.trunk)
        self.count += 1
        return int(np.count_nonzero(self._signs < 0))

    def pivots(self) -> FloatArray:
        """The stiffness left at each unknown once the earlier ones were eliminated, (nodes, 6)."""
        plan = self._fronts
        own = 6 * np.diff(plan.first)
        front = np.repeat(np.arange(len(own)), own)
        column = np.arange(len(front)) - 6 * plan.first[front]
        roots = self._panels[plan.panel_start[front] + column * (own + 6 * np.diff(plan.border_start) + 1)[front]]
        return np.asarray((self._signs * roots**2).reshape(-1, 6)[np.argsort(plan.order)])

    def solve(self, loads: FloatArray, *, definite: bool = False) -> FloatArray:
        """Solve for each row of `loads`; if `definite`, with L Lᵀ, which always gives a way downhill."""
        plan = self._fronts
        work = np.ascontiguousarray(loads.reshape(len(loads), -1, 6)[:, plan.order]).reshape(len(loads), -1)
        signs = np.ones_like(self._signs) if definite else self._signs
        _substitute(plan.first, plan.border_start, plan.border, plan.panel_start, self._panels, signs, work)
        solution = np.empty((len(loads), len(plan.order), 6))
        solution[:, plan.order] = work.reshape(solution.shape)
        return solution.reshape(loads.shape)


@compiled
def _signed_cholesky(panel: FloatArray, signs: FloatArray) -> None:
    """Factorise the pivot block in place. `panel[j]` is column j, as in Fortran."""
    size = len(signs)
    for j in range(size):
        column = panel[j, j:size]
        start = abs(column[0])
        for k in range(j):
            earlier = panel[k, j:size]
            weight = signs[k] * earlier[0]
            for i in range(size - j):
                column[i] -= weight * earlier[i]
        signs[j] = -1.0 if column[0] < 0 else 1.0
        root = np.sqrt(max(abs(column[0]), 1e-15 * start, 1e-200))
        scale = signs[j] / root
        for i in range(size - j):
            column[i] *= scale
        column[0] = root


@compiled
def _eliminate(
    fronts: IntArray, first: IntArray, border_start: IntArray, in_parent: IntArray, child_start: IntArray,
    children: IntArray, block_start: IntArray, block_places: IntArray, panel_start: IntArray, update_start: IntArray,
    blocks: FloatArray, panels: FloatArray, updates: FloatArray, signs: FloatArray, most_negative: int,
    given_up: BoolArray, flags: Any, potrf: Any, trsm: Any, syrk: Any,
) -> None:  # fmt: skip
    lower, right, transposed, plain = flags[0:].ctypes, flags[1:].ctypes, flags[2:].ctypes, flags[3:].ctypes
    sizes, scalars = np.zeros(5, np.int32), np.ones(3)
    scalars[1], scalars[2] = -1.0, 2.0
    n_own, n_rest, n_all, n_one, info = (
        sizes[0:].ctypes,
        sizes[1:].ctypes,
        sizes[2:].ctypes,
        sizes[3:].ctypes,
        sizes[4:],
    )
    one, minus_one, two = scalars[0:].ctypes, scalars[1:].ctypes, scalars[2:].ctypes
    negatives = 0
    for front in fronts:
        if given_up[0]:  # perhaps by another thread
            return
        own, rest = 6 * (first[front + 1] - first[front]), 6 * (border_start[front + 1] - border_start[front])
        sizes[0], sizes[1], sizes[2], sizes[3] = own, rest, own + rest, 1
        stored = panels[panel_start[front] : panel_start[front + 1]]
        panel = stored.reshape(own, own + rest)
        update = updates[update_start[front] : update_start[front] + rest * rest].reshape(rest, rest)
        stored[:] = 0.0
        for j in range(rest):
            update[j, j - j % 6 :] = 0.0
        for block, row, column, flipped in block_places[block_start[front] : block_start[front + 1]]:
            for j in range(6):
                for i in range(6):
                    panel[column + j, row + i] = blocks[block, j, i] if flipped else blocks[block, i, j]
        for child in children[child_start[front] : child_start[front + 1]]:
            places = in_parent[border_start[child] : border_start[child + 1]]
            size = 6 * len(places)
            for j in range(size):
                source = updates[update_start[child] + j * size :]
                column = places[j // 6] + j % 6
                shift = 0 if column < own else own
                target = panel[column] if column < own else update[column - own]
                for node in range(j // 6, len(places)):
                    to, start = np.uint64(places[node] - shift), np.uint64(6 * node)  # unsigned: no wrap-around test
                    for k in range(6):
                        target[to + np.uint64(k)] += source[start + np.uint64(k)]
        sign = signs[6 * first[front] : 6 * first[front + 1]]
        pivots = panel[:, :own].copy()
        potrf(lower, n_own, stored.ctypes, n_all, info.ctypes)
        if info[0] != 0:
            for j in range(own):
                for i in range(own):
                    panel[j, i] = pivots[j, i]
            _signed_cholesky(panel, sign)
            negatives += int(np.count_nonzero(sign < 0))
            if negatives > most_negative:
                given_up[0] = True
        if rest == 0:
            continue
        below = stored[own:].ctypes
        trsm(right, lower, transposed, plain, n_rest, n_own, one, stored.ctypes, n_all, below, n_all)
        syrk(lower, plain, n_rest, n_own, minus_one, below, n_all, one, update.ctypes, n_rest)
        for j in range(own):
            if sign[j] < 0:
                syrk(lower, plain, n_rest, n_one, two, panel[j, own:].ctypes, n_all, one, update.ctypes, n_rest)
                for i in range(own, own + rest):
                    panel[j, i] = -panel[j, i]


@compiled
def _substitute(
    first: IntArray, border_start: IntArray, border: IntArray, panel_start: IntArray, panels: FloatArray,
    signs: FloatArray, work: FloatArray,
) -> None:  # fmt: skip
    fronts = len(first) - 1
    local = np.empty(work.shape[1])
    for turn in range(2 * fronts):
        forward = turn < fronts
        front = turn if forward else 2 * fronts - 1 - turn
        start, own = 6 * first[front], 6 * (first[front + 1] - first[front])
        nodes = border[border_start[front] : border_start[front + 1]]
        size = own + 6 * len(nodes)
        panel = panels[panel_start[front] : panel_start[front + 1]].reshape(own, size)
        for case in range(len(work)):
            vector = work[case]
            for i in range(size):
                local[i] = vector[start + i if i < own else 6 * nodes[(i - own) // 6] + i % 6]
            if forward:
                for j in range(own):
                    value = local[j] / panel[j, j]
                    local[j] = value * signs[start + j]
                    column, later = panel[j, j + 1 :], local[j + 1 : size]
                    for i in range(len(column)):
                        later[i] -= value * column[i]
            else:
                for j in range(own - 1, -1, -1):
                    value = local[j]
                    column, later = panel[j, j + 1 :], local[j + 1 : size]
                    for i in range(len(column)):
                        value -= later[i] * column[i]
                    local[j] = value / panel[j, j]
            for i in range(size if forward else own):
                vector[start + i if i < own else 6 * nodes[(i - own) // 6] + i % 6] = local[i]
