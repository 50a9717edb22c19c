"""The upper triangle of a sparse symmetric matrix, made and handed to cvxopt with few copies."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from cvxopt import matrix, spmatrix
from scipy import sparse

from ._supernodes import is_checked_release

_BLOCK_ENTRIES = 1_000_000
# cvxopt searches a column for each entry that it adds. So long columns are built in pieces of this length.
_COLUMN_PIECE = 192


class _Columns(ctypes.Structure):
    """The start of `ccs` in cvxopt's C interface, to which an `spmatrix` points."""

    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("values", "starts", "rows")),
        *((name, ctypes.c_ssize_t) for name in ("row_count", "column_count")),
    )


def upper_triangle(stiffness: Any, motion: Any = None) -> Any:
    """That of K, or of Tᵀ K T for the `motion` T, as a sorted CSR array. The whole product is never held."""
    rows = sparse.csr_array(stiffness) if stiffness.format != "csr" else stiffness
    if motion is None and rows.has_canonical_format:
        filled = np.flatnonzero(np.diff(rows.indptr))
        if np.all(rows.indices[rows.indptr[filled]] >= filled):
            return rows
    left, right = (rows, None) if motion is None else (_indexed_like(motion.T, rows), _indexed_like(motion, rows))
    size, blocks = left.shape[0], []
    step = max(_BLOCK_ENTRIES * size // max(rows.nnz, 1), 1)
    for first in range(0, size, step):
        block = left[first : first + step]
        block = block if right is None else block @ rows @ right
        row = np.repeat(np.arange(first, first + block.shape[0], dtype=block.indices.dtype), np.diff(block.indptr))
        block.data[block.indices < row] = 0
        block.eliminate_zeros()
        block.sum_duplicates()
        blocks.append(block.copy())  # lets go of the room that the other half took
    return sparse.vstack(blocks, format="csr") if blocks else sparse.csr_array((0, 0))


def _indexed_like(motion: Any, stiffness: Any) -> Any:
    """With wider indices than the stiffness, each product would first widen a copy of that."""
    rows, kind = sparse.csr_array(motion), stiffness.indices.dtype
    return sparse.csr_array((rows.data, rows.indices.astype(kind), rows.indptr.astype(kind)), shape=rows.shape)


@contextmanager
def as_cvxopt(upper: Any) -> Iterator[Any]:
    """Its transpose as an `spmatrix`, only to be read. With a checked release it borrows the arrays."""
    if not is_checked_release():
        yield _copied(upper)
        return
    lower = spmatrix([], [], [], upper.shape)
    columns = _Columns.from_address(ctypes.c_size_t.from_address(id(lower) + object.__basicsize__).value)
    arrays = [
        np.ascontiguousarray(array, kind)
        for array, kind in ((upper.data, float), (upper.indptr, np.intp), (upper.indices, np.intp))
    ]
    own = columns.values, columns.starts, columns.rows
    try:
        columns.values, columns.starts, columns.rows = (array.ctypes.data for array in arrays)
        yield lower
    finally:
        columns.values, columns.starts, columns.rows = own


def _copied(upper: Any) -> Any:
    row = np.repeat(np.arange(upper.shape[0]), np.diff(upper.indptr))
    pieces = (upper.indptr[1:][row] - 1 - np.arange(len(row))) // _COLUMN_PIECE
    lower = spmatrix([], [], [], upper.shape)
    for piece in range(pieces.max(), -1, -1):
        chosen = pieces == piece
        places = matrix(upper.indices[chosen].astype(np.int64)), matrix(row[chosen].astype(np.int64))
        lower = lower + spmatrix(matrix(upper.data[chosen].astype(float)), *places, upper.shape)
    return lower
