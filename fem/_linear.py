"""Linear static analysis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fracspan.core import AnalysisError, BoolArray, FloatArray, InputError, IntArray
from fracspan.core._internal import Displayed

from ._assembly import stiffness_matrix
from ._cholesky import Cholesky, SingularMatrixError
from ._constraints import eliminate, link_matrix, stiffened_dofs
from ._forces import load_vector
from ._loads import LoadCase, Settlement
from ._structure import DIRECTIONS, Structure
from ._upper_triangle import upper_triangle


class MechanismError(AnalysisError):
    """Some part of the structure can move without resistance."""


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Displayed):
    """The response to one load case."""

    displacements: FloatArray
    """Translations in m and rotations in rad, (nodes, 6)."""
    reactions: FloatArray
    """Forces and moments that the supports exert, in N and N·m, (nodes, 6)."""

    def _facts(self) -> dict[str, object]:
        return {
            "largest displacement [m]": np.linalg.norm(self.displacements[:, :3], axis=1).max(initial=0),
            "reactions [N]": self.reactions[:, :3].sum(axis=0).round(3) + 0.0,
        }


@dataclass(frozen=True, eq=False)
class Reduction:
    """The unknowns q that are left to solve for: all 6n displacements are `matrix @ q + settlement(case)`."""

    structure: Structure
    matrix: Any
    """Sparse, (6n, unknowns)."""
    dofs: IntArray
    """6·node + dof for each q."""
    _supported: IntArray
    _support_motions: Any
    """The motion of the structure when one supported unknown moves by one and every q is zero: (6n, supported)."""
    _idle: Any
    """The motions that nothing resists or holds, such as those of unused nodes: (6n, idle)."""

    def reduce(self, stiffness: Any) -> Any:
        """The stiffness on q, from that on all 6n unknowns."""
        return self.matrix.T.tocsr() @ (stiffness @ self.matrix)

    def factorise(self, stiffness: Any) -> Cholesky:
        """The factor of the stiffness on q, from that on all 6n unknowns. Refuse a mechanism."""
        upper = upper_triangle(stiffness, self.matrix)
        del stiffness  # which frees it, unless the caller keeps it
        try:
            return Cholesky(upper, self.dofs // 6)
        except SingularMatrixError as error:
            raise self.mechanism(error.unknown) from None

    def forces(self, case: LoadCase) -> FloatArray:
        """The 6n nodal forces of a load case. Refuse a load that nothing would carry."""
        forces = load_vector(self.structure, case).ravel()
        lost = np.abs(self._idle @ (self._idle.T @ forces)) * (forces != 0)
        if lost.max(initial=0) > 1e-9 * np.abs(forces).max(initial=0):
            node, dof = divmod(int(np.argmax(lost)), 6)
            raise MechanismError(
                f"{self.structure.describe_node(node)} is loaded in {DIRECTIONS[dof]}, but no element or support "
                "acts on it in that direction"
            )
        return forces

    def settlement(self, case: LoadCase) -> FloatArray:
        """The 6n displacements that a load case prescribes."""
        wanted = np.zeros((len(self.structure.nodes), 6))
        for load in case.loads:
            if isinstance(load, Settlement):
                wanted[load.nodes, load.dof] += load.values
        if not wanted.any():
            return wanted.ravel()
        moved = np.asarray(self._support_motions @ wanted.ravel()[self._supported])
        held = _held(self.structure)
        wrong = np.abs(np.where(held, moved, 0) - wanted.ravel()) > 1e-8 * np.abs(wanted).max()
        if wrong.any():
            node, dof = divmod(int(np.argmax(wrong)), 6)
            cause = "links tie it to another support that moves otherwise" if held[wrong][0] else "no support holds it"
            raise InputError(f"{DIRECTIONS[dof]} of {self.structure.describe_node(node)} is prescribed, but {cause}")
        return moved

    def reactions(self, unbalanced: FloatArray) -> FloatArray:
        """The support forces, (nodes, 6), from the 6n forces K u - f."""
        reactions = np.zeros(len(unbalanced))
        reactions[self._supported] = self._support_motions.T @ unbalanced
        return reactions.reshape(-1, 6)

    def moved_by_supports(self) -> BoolArray:
        """Whether each node moves when a support does, with every q held."""
        return np.asarray((abs(self._support_motions).sum(axis=1) > 0).reshape(-1, 6).any(axis=1))

    def mechanism(self, unknown: int) -> MechanismError:
        """The error that names the node and direction of an unknown at which a factorisation failed."""
        node, dof = divmod(int(self.dofs[unknown]), 6)
        motion = f"{'move along' if dof < 3 else 'turn about'} {'xyz'[dof % 3]} ({DIRECTIONS[dof]})"
        return MechanismError(
            f"the structure is a mechanism: {self.structure.describe_node(node)} can {motion} without resistance; "
            "add a support, or join the part to the rest"
        )


def reduction(structure: Structure, bare_steel: bool = False) -> Reduction:
    """Take out the unknowns that constraints and supports decide, and those that no element acts on."""
    links, dofs = link_matrix(structure)
    held = np.flatnonzero(_held(structure))
    supports, rows, pivots = eliminate(links[held])
    motions = links[:, pivots]
    if len(pivots):
        motions = motions @ _sparse_inverse(motions[held[rows]])
    transform = links @ supports
    free = np.ones(len(dofs), dtype=bool)
    free[pivots] = False
    used = abs(transform).T @ stiffened_dofs(structure.bare_steel() if bare_steel else structure) > 0
    solved, idle = np.flatnonzero(free & used), np.flatnonzero(free & ~used)
    return Reduction(structure, transform[:, solved], dofs[solved], held[rows], motions, transform[:, idle])


def solve_linear(structure: Structure, cases: Sequence[LoadCase]) -> tuple[Solution, ...]:
    """Solve each load case, with one factorisation for the finished structure and one for the bare steel if needed.

    Parameters
    ----------
    structure
        The supported structure.
    cases
        The load cases.

    Returns
    -------
    tuple of Solution
        One for each case.

    Raises
    ------
    MechanismError
        If some part can move without resistance. The message names a node and a direction.

    Examples
    --------
    A cantilever's tip deflects by P L³ / (3 E I):

    >>> from fracspan import fem
    >>> section = fem.BeamSection(material=fem.SteelMaterial(), area=0.01, i_y=1e-4, i_z=1e-4, torsion=1e-4)
    >>> cantilever = fem.Structure(
    ...     nodes=[[0.0, 0, 0], [3, 0, 0]],
    ...     parts=(fem.Part("beam", section),),
    ...     beams=fem.Beams([[0, 1]], parts=[0], y_axes=[[0.0, 1, 0]]),
    ...     supports=(fem.Support([0]),),
    ... )
    >>> tip_load = fem.LoadCase((fem.NodalLoad([1], [0, 0, -1e4]),))
    >>> solve_linear(cantilever, [tip_load])[0]
    <Solution largest displacement [m]: 0.0045, reactions [N]: [0, 0, 1e+04]>
    """
    solutions = {}
    for bare_steel in sorted({case.bare_steel for case in cases}):
        chosen = {index: case for index, case in enumerate(cases) if case.bare_steel == bare_steel}
        reduced, stiffness = reduction(structure, bare_steel), stiffness_matrix(structure, bare_steel)
        forces = np.column_stack([reduced.forces(case) for case in chosen.values()])
        moved = np.column_stack([reduced.settlement(case) for case in chosen.values()])
        factor = reduced.factorise(stiffness)
        displacements = moved + reduced.matrix @ factor.solve(reduced.matrix.T @ (forces - stiffness @ moved))
        unbalanced = stiffness @ displacements - forces
        for index, field, left in zip(chosen, displacements.T, unbalanced.T, strict=True):
            solutions[index] = Solution(field.reshape(-1, 6).copy(), reduced.reactions(left))
    return tuple(solutions[index] for index in range(len(cases)))


def _held(structure: Structure) -> BoolArray:
    held = np.zeros((len(structure.nodes), 6), dtype=bool)
    for support in structure.supports:
        held[np.ix_(support.nodes, np.array(support.dofs, dtype=np.int64))] = True
    return held.ravel()


def _sparse_inverse(matrix: Any) -> Any:
    """The inverse of a matrix that is the identity but for a few rows."""
    size = matrix.shape[0]
    change = sparse.csr_array(matrix - sparse.eye_array(size))
    change.eliminate_zeros()
    rows = np.flatnonzero(np.diff(change.indptr))
    if not len(rows):
        return matrix
    pick = sparse.eye_array(size, format="csc")[:, rows]
    inverse_rows = splu(sparse.csc_array(matrix)).solve(pick.toarray(), trans="T").T
    return sparse.eye_array(size) + pick @ (sparse.csr_array(inverse_rows) - pick.T)
