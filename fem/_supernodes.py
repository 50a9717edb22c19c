"""A view of a CHOLMOD factor's dense panels, for what cvxopt does slowly or not at all."""

import ctypes
from dataclasses import dataclass
from typing import Any

import cvxopt
import numpy as np
from scipy.linalg.blas import dtrsm

from fracspan.core import FloatArray, IntArray

_LONG_INDICES = 2
# The releases of cvxopt whose wheels were checked against the header below. With any other, memory is not read.
_CHECKED_RELEASES = ("1.3.2", "1.3.3")


def is_checked_release() -> bool:
    """Whether the C structures of this cvxopt are known."""
    return cvxopt.__version__ in _CHECKED_RELEASES


class _FactorHeader(ctypes.Structure):
    """The start of CHOLMOD's public `cholmod_factor`, which cvxopt holds in a capsule."""

    _fields_ = (
        *((name, ctypes.c_size_t) for name in ("n", "minor")),
        ("permutations_and_simplicial_columns", ctypes.c_size_t * 6),
        ("values", ctypes.POINTER(ctypes.c_double)),
        ("simplicial_links", ctypes.c_size_t * 4),
        *((name, ctypes.c_size_t) for name in ("count", "row_count", "value_count", "most_update", "most_rows")),
        *((name, ctypes.POINTER(ctypes.c_int64)) for name in ("columns", "row_starts", "value_starts", "rows")),
        *((name, ctypes.c_int) for name in ("ordering", "is_ll", "is_super", "is_monotonic", "index_type")),
    )


@dataclass(frozen=True)
class Supernodes:
    """Runs of columns of L with the same rows, each stored as one dense panel."""

    owner: Any
    """The capsule whose memory the arrays are."""
    columns: list[int]
    row_starts: list[int]
    value_starts: list[int]
    rows: IntArray
    values: FloatArray

    @classmethod
    def of(cls, capsule: Any, size: int) -> "Supernodes | None":
        """None if this CHOLMOD lays its factor out differently, or may do so."""
        if not is_checked_release():
            return None
        name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
        pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
        factor = _FactorHeader.from_address(pointer(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, name))
        layout = (factor.n, factor.minor, factor.is_ll, factor.is_super, factor.index_type)
        if layout != (size, size, 1, 1, _LONG_INDICES):
            return None
        columns, row_starts, value_starts = (
            np.ctypeslib.as_array(array, (factor.count + 1,)).tolist()
            for array in (factor.columns, factor.row_starts, factor.value_starts)
        )
        rows = np.ctypeslib.as_array(factor.rows, (factor.row_count,))
        memory = (ctypes.c_double * factor.value_count).from_address(ctypes.addressof(factor.values.contents))
        vars(memory)["owner"] = capsule  # a view of the values may outlive this object
        values = np.frombuffer(memory)
        return cls(capsule, columns, row_starts, value_starts, rows, values)

    def _panel(self, node: int) -> tuple[IntArray, FloatArray]:
        rows = self.rows[self.row_starts[node] : self.row_starts[node + 1]]
        return rows, self.values[self.value_starts[node] : self.value_starts[node + 1]].reshape(-1, len(rows)).T

    def trailing(self, first: int) -> FloatArray:
        """L[first:, first:]. Where one panel holds it, as is usual, it is not copied."""
        nodes = range(int(np.searchsorted(self.columns, first, side="right")) - 1, len(self.columns) - 1)
        block = np.zeros((self.columns[-1] - first,) * 2, order="F")
        for node in nodes:
            rows, panel = self._panel(node)
            skipped = max(first - self.columns[node], 0)
            own = panel[skipped:, skipped:]
            for column in range(1, own.shape[1]):  # CHOLMOD neither uses nor defines what is above the diagonal
                own[:column, column] = 0
            if len(nodes) == 1:
                return own
            block[rows[skipped:] - first, self.columns[node] + skipped - first : self.columns[node + 1] - first] = own
        return block

    def forward(self, right: FloatArray) -> FloatArray:
        """L⁻¹ right for many columns at once, overwriting them. Panels that no load reaches are passed over."""
        reached = np.asarray(right.any(axis=1))
        for node, (start, stop) in enumerate(zip(self.columns, self.columns[1:], strict=False)):
            if reached[start:stop].any():
                rows, panel = self._panel(node)
                width = stop - start
                right[start:stop] = dtrsm(1.0, panel[:width], right[start:stop].T, side=1, lower=1, trans_a=1).T
                right[rows[width:]] -= panel[width:] @ right[start:stop]
                reached[rows[width:]] = True
        return right

    def backward(self, right: FloatArray) -> FloatArray:
        """L⁻ᵀ right for many columns at once, overwriting them."""
        for node in reversed(range(len(self.columns) - 1)):
            (rows, panel), start, stop = self._panel(node), self.columns[node], self.columns[node + 1]
            own = right[start:stop] - panel[stop - start :].T @ right[rows[stop - start :]]
            right[start:stop] = dtrsm(1.0, panel[: stop - start], own.T, side=1, lower=1).T
        return right
