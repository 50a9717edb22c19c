"""The nonlinear solver's own LDLᵀ factorisation beside the libraries that install as wheels, on Betzwood's tangent.

Each is timed on one thread for what Newton's method repeats, with the ordering already made: one factorisation and
three solutions, which is their ratio in a run to collapse. Ours is worth keeping only while it wins.
"""

import importlib.util
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

import numpy as np
from bench_collapse import trials_of
from cvxopt import cholmod, matrix, spmatrix
from figures import Figure
from scipy import sparse
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_limits

from fracspan import fem
from fracspan.fem._cholesky import dissection_order
from fracspan.fem._nonlinear import _system
from fracspan.fem._nonlinear._ldl import BlockFactor
from fracspan.fem._nonlinear._solve import analysis_of

SOLUTIONS = 3
Factorise = Callable[[], Callable[[np.ndarray], np.ndarray]]
"""Factorises, and returns what solves."""


def _tangent() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lower blocks of the unloaded bridge's tangent, with their rows and columns."""
    trials = trials_of({}, {}, {})
    ties, phases = fem.Ties(trials.site.cut.pairs, trials.site.cut.normals), [fem.Phase("none")]
    with (
        patch.object(_system, "BlockFactor", wraps=BlockFactor) as made,
        analysis_of(trials.structure, phases, ties, trials.settings.options) as analysis,
    ):
        rest = analysis.system.links.at_rest()
        return analysis.system.tangent(rest, -analysis.system.resist(rest)), *made.call_args.args[:2]


def _cholmod(whole: sparse.csc_array, order: np.ndarray) -> Factorise:
    lower = sparse.tril(whole, format="coo")
    given = spmatrix(lower.data, lower.row.astype(int), lower.col.astype(int), lower.shape)
    factor = cholmod.symbolic(given, p=matrix(order.astype(int)))

    def solve(loads: np.ndarray) -> np.ndarray:
        cholmod.solve(factor, found := matrix(loads))
        return np.array(found).ravel()

    return lambda: cholmod.numeric(given, factor) or solve


def _pardiso(whole: sparse.csc_array, _: np.ndarray) -> Factorise:
    import pypardiso

    solver, upper = pypardiso.PyPardisoSolver(mtype=-2), sparse.csr_matrix(sparse.triu(whole))
    solver.libmkl.MKL_Set_Num_Threads(1)
    for number, value in {1: 1, 2: 2, 10: 20, 21: 1}.items():  # METIS, no refinement, and no pivot counted as small
        solver.set_iparm(number, value)

    def run(phase: int, loads: np.ndarray) -> np.ndarray:
        solver.set_phase(phase)
        return solver._call_pardiso(upper, loads)  # the public calls would order the matrix again each time

    run(11, nothing := np.zeros(whole.shape[0]))
    return lambda: (run(22, nothing), lambda loads: run(33, loads))[1]


def _qdldl(whole: sparse.csc_array, _: np.ndarray) -> Factorise:
    import qdldl

    upper = sparse.csc_matrix(sparse.triu(whole))
    solver = qdldl.Solver(upper, upper=True)
    return lambda: solver.update(upper, upper=True) or solver.solve


def _superlu(whole: sparse.csc_array, order: np.ndarray) -> Factorise:
    ordered, back = whole[order][:, order].tocsc(), np.argsort(order)

    def factorise() -> Callable[[np.ndarray], np.ndarray]:
        factor = splu(ordered, permc_spec="NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
        return lambda loads: factor.solve(loads[order])[back]

    return factorise


LIBRARIES = {
    "MKL PARDISO": ("pypardiso", _pardiso, "x86 only"),
    "CHOLMOD": ("cvxopt", _cholmod, "cannot serve: it stops at an indefinite tangent"),
    "QDLDL": ("qdldl", _qdldl, ""),
    "SuperLU": ("scipy", _superlu, ""),
}


def _seconds(factorise: Factorise, whole: sparse.csc_array) -> float:
    loads, times = np.random.default_rng(0).normal(size=whole.shape[0]), []
    for _ in range(3):
        start = time.process_time()
        solve = factorise()
        solutions = [solve(loads) for _ in range(SOLUTIONS)]
        times.append(time.process_time() - start)
    if not np.linalg.norm(whole @ solutions[0] - loads) < 1e-4 * np.linalg.norm(loads):
        raise RuntimeError("a factorisation gave a wrong solution")
    return min(times)


def figures() -> list[Figure]:
    blocks, rows, columns = _tangent()
    nodes = int(rows.max()) + 1
    lower = sparse.tril(sparse.bsr_array((blocks, columns, np.searchsorted(rows, np.arange(nodes + 1)))))
    whole = sparse.csc_array(lower + sparse.tril(lower, -1).T)
    order = dissection_order(whole, np.arange(nodes).repeat(6))
    name, found = f"Factorise {6 * nodes:,} unknowns and solve {SOLUTIONS} times", []
    with ThreadPoolExecutor(1) as pool, threadpool_limits(1):
        own = BlockFactor(rows, columns, nodes, pool, 1)
        ours = _seconds(lambda: (own.factorise(blocks), lambda loads: own.solve(loads[None])[0])[1], whole)
        for library, (package, prepare, note) in LIBRARIES.items():
            if importlib.util.find_spec(package) is None:
                found.append(Figure(f"{name}, beside {library}", None, note=f"{package} is not installed"))
                continue
            theirs = _seconds(prepare(whole, order), whole)
            target, met = ("", None) if library == "CHOLMOD" else ("the quicker", ours < theirs)
            found.append(Figure(name, ours, "s", library, theirs, target, met, note))
    return found


if __name__ == "__main__":
    print(*figures(), sep="\n")
