"""Supernodal sparse Cholesky factorisation by CHOLMOD, with chosen unknowns kept last."""

from typing import Any

import numpy as np
import pymetis
from cvxopt import cholmod, matrix
from scipy import sparse

from fracspan.core import AnalysisError, FloatArray, IntArray

from ._supernodes import Supernodes
from ._upper_triangle import as_cvxopt, upper_triangle

# Round-off leaves a mechanism with a pivot near 1e-14 of its diagonal. Slender but sound structures stay above 1e-11.
_LEAST_PIVOT = 1e-12
_FORWARD, _BACKWARD, _PERMUTE = 4, 5, 7
# cvxopt solves one column at a time. From this many on, it is quicker to go through the panels in Python.
_MANY_COLUMNS = 12


class SingularMatrixError(AnalysisError):
    """The matrix is not positive definite: the structure is a mechanism, or has buckled."""

    def __init__(self, unknown: int) -> None:
        super().__init__(unknown)
        self.unknown = unknown
        """The row of an unknown that moves without resistance."""

    def __str__(self) -> str:
        return f"the stiffness matrix is singular at unknown {self.unknown}"


def dissection_order(stiffness: Any, nodes: IntArray | None = None, last: IntArray | None = None) -> IntArray:
    """A fill-reducing order of the unknowns that ends with `last`, by METIS on the graph of their `nodes`."""
    size = stiffness.shape[0]
    last = np.zeros(0, np.int64) if last is None else last
    leading = np.ones(size, bool)
    leading[last] = False
    unknowns = np.flatnonzero(leading)
    labels, vertex = np.unique(unknowns if nodes is None else nodes[unknowns], return_inverse=True)
    if len(labels) < 3:
        return np.concatenate([unknowns, last])
    member = sparse.csr_array((np.ones(len(unknowns), bool), (unknowns, vertex)), shape=(size, len(labels)))
    rows = sparse.csr_array(stiffness.T if stiffness.format == "csc" else stiffness)
    pattern = sparse.csr_array((np.ones(rows.nnz, bool), rows.indices, rows.indptr), shape=rows.shape)
    links = sparse.coo_array((member.T.tocsr() @ pattern) @ member)
    apart = links.row != links.col
    half = sparse.csr_array((links.data[apart], (links.row[apart], links.col[apart])), shape=links.shape)
    graph = sparse.csr_array(half + half.T)
    index = pymetis.zero_copy_dtype()
    _, rank = pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr.astype(index), graph.indices.astype(index)))
    return np.concatenate([unknowns[np.argsort(np.asarray(rank)[vertex], kind="stable")], last])


class Cholesky:
    """The factor L of a symmetric positive definite matrix: L Lᵀ = A[order][:, order].

    `nodes` gives each unknown's node, which speeds up the ordering. The unknowns in `last` are eliminated last, in that
    sequence. `order` reuses the ordering of an earlier factor. Only the upper triangle of the matrix is read, and
    one from `upper_triangle` is not copied.
    """

    def __init__(
        self, stiffness: Any, nodes: IntArray | None = None, last: IntArray | None = None, order: IntArray | None = None
    ) -> None:
        upper = upper_triangle(stiffness)
        self.order = dissection_order(upper, nodes, last) if order is None else order
        """The unknowns in the order of their elimination."""
        self._trailing: FloatArray = np.zeros((0, 0))
        self._supernodes: Supernodes | None = None
        diagonal = upper.diagonal()
        if not np.all(diagonal > 0):
            raise SingularMatrixError(int(np.argmin(diagonal > 0)))
        if not len(diagonal):
            return
        last = np.zeros(0, np.int64) if last is None else last
        first = len(diagonal) - len(last)
        # Postordering gathers the unknowns of a flat plate's membrane and bending, which do not couple, into large
        # supernodes. It leaves a dense trailing block in place, but nothing promises that.
        self._factorise(upper, last, postorder=True)
        if not np.array_equal(self.order[first:], last):
            self.order = np.concatenate([self.order[~np.isin(self.order, last)], last])
            self._factorise(upper, last, postorder=False)
        sound = np.asarray(cholmod.diag(self._factor)).ravel() ** 2 > _LEAST_PIVOT * diagonal[self.order]
        if not sound.all():
            raise SingularMatrixError(int(self.order[np.argmin(sound)]))
        if len(last):
            self._trailing = self._extract_trailing(upper, last)

    def _factorise(self, upper: Any, last: IntArray, postorder: bool) -> None:
        cholmod.options.update(supernodal=2, nmethods=1, postorder=postorder, print=0)
        with as_cvxopt(_pattern(upper, last)) as lower:
            self._factor = cholmod.symbolic(lower, p=matrix(self.order))
        try:
            with as_cvxopt(upper) as lower:
                cholmod.numeric(lower, self._factor)
        except ArithmeticError as error:
            if postorder:
                # The column that failed is counted in an order that a failed factor does not give away.
                return self._factorise(upper, last, postorder=False)
            raise SingularMatrixError(int(self.order[error.args[0]])) from None
        self.order = self._substitute(np.arange(len(self.order), dtype=float), _PERMUTE).astype(np.int64)
        self._supernodes = Supernodes.of(self._factor, len(self.order))
        return None

    def solve(self, loads: FloatArray) -> FloatArray:
        """A⁻¹ loads, for a vector or for columns."""
        return self.backward(self.forward(loads))

    def forward(self, loads: FloatArray) -> FloatArray:
        """The first half of a solve, L⁻¹ loads[order]. Its rows are in the order of elimination."""
        if loads.ndim == 2 and loads.shape[1] >= _MANY_COLUMNS and self._supernodes is not None:
            return self._supernodes.forward(np.ascontiguousarray(loads[self.order], dtype=float))
        return self._substitute(loads[self.order], _FORWARD)

    def backward(self, forward_substituted: FloatArray) -> FloatArray:
        """The second half of a solve. Its rows are in the matrix's own order."""
        solution = np.empty(forward_substituted.shape)
        if solution.size >= _MANY_COLUMNS * len(solution) and self._supernodes is not None:
            solution[self.order] = self._supernodes.backward(np.array(forward_substituted, dtype=float, order="C"))
        else:
            solution[self.order] = self._substitute(forward_substituted, _BACKWARD)
        return solution

    def trailing_block(self) -> FloatArray:
        """The dense rows and columns of L for `last`: the factor of the matrix condensed onto those unknowns."""
        return self._trailing

    def _extract_trailing(self, upper: Any, last: IntArray) -> FloatArray:
        first = len(self.order) - len(last)
        if self._supernodes is not None:
            return self._supernodes.trailing(first)
        # The supported way copies the whole factor and uses it up, which triples the time.
        block = np.asarray(matrix(cholmod.getfactor(self._factor)[first:, first:]))
        self._factorise(upper, last, postorder=False)
        return np.tril(block)

    def _substitute(self, right: FloatArray, system: int) -> FloatArray:
        if not right.size:
            return np.zeros(right.shape)
        columns = matrix(0.0, (len(right), right.size // len(right)))
        np.asarray(columns)[...] = right.reshape(columns.size)
        cholmod.solve(self._factor, columns, sys=system)
        return np.asarray(columns).reshape(right.shape)


def _pattern(upper: Any, last: IntArray) -> Any:
    """With entries between the first of `last` and the rest, which make that block of the factor dense."""
    if not len(last):
        return upper
    places = np.sort([last, np.full_like(last, last[0])], axis=0).astype(upper.indices.dtype)
    added = sparse.csr_array((np.ones(len(last), bool), tuple(places)), shape=upper.shape)
    both = sparse.csr_array((np.ones(upper.nnz, bool), upper.indices, upper.indptr), shape=upper.shape) + added
    return sparse.csr_array((np.zeros(both.nnz), both.indices, both.indptr), shape=upper.shape)
