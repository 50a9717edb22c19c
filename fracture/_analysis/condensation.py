"""The structure, factored once and condensed onto the border of the zone round the crack; and the zone itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from fracspan import fem
from fracspan.core import AnalysisError, BoolArray, FloatArray, IntArray
from fracspan.fem import LoadCase, SurfaceLoad
from fracspan.fem import _internal as fem_internal
from fracspan.fem._internal import Cholesky, SingularMatrixError, upper_triangle

from .._mesh.chains import place_text
from .._mesh.crack_mesh import CrackMesh, as_shells, parted_beams
from .._mesh.seam import Seam
from .opening import unknowns_of
from .solution import Gauge
from .traction import EdgeTraction, on_refined_edges

Column = Sequence[LoadCase]
"""Load cases that act together."""
_BLOCK_VALUES = 8_000_000
"""Loads are solved in blocks of about this many numbers, which bounds the memory that a long crossing needs."""


def column_blocks(count: int, length: int) -> list[list[int]]:
    """The indices of so many columns of that length, in the blocks that are solved together."""
    size = max(_BLOCK_VALUES // length, 12)
    return [list(range(first, min(first + size, count))) for first in range(0, count, size)]


def _selection(rows: IntArray, size: int) -> Any:
    """The matrix that places a short vector at these rows of a long one."""
    return sparse.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))), shape=(size, len(rows)))


def _free_new_unknowns(mesh: CrackMesh, first_node: int, bare_steel: bool) -> IntArray:
    """The unknowns, from that node on, that a shell uses and no support holds."""
    present = np.array([part.on_bare_steel or not bare_steel for part in mesh.structure.parts])[mesh.parts]
    used = np.zeros(len(mesh.supported), bool)
    used[mesh.facets.faces[present]] = True
    used[:first_node] = False
    return np.flatnonzero(used[:, None] & ~mesh.supported)


class Surroundings:
    """All of a mesh but the faces `in_zone`, as a dense stiffness on the unknowns that it shares with them."""

    def __init__(
        self, mesh: CrackMesh, in_zone: BoolArray, *, bare_steel: bool = False, order: IntArray | None = None
    ) -> None:
        structure, count = mesh.structure, len(mesh.facets.points)
        self.mesh, self.bare_steel = mesh, bare_steel
        self._reduction = fem_internal.reduction(structure, bare_steel=bare_steel)
        added = _free_new_unknowns(mesh, len(structure.nodes), bare_steel)
        own = 6 * len(structure.nodes)
        motion = sparse.block_diag([self._reduction.matrix, _selection(added - own, 6 * count - own)], format="csr")
        dofs = np.concatenate([self._reduction.dofs, added])

        quads, triangles = as_shells(mesh.facets.faces[~in_zone], mesh.parts[~in_zone])
        beams = structure.beams.take(~mesh.beams_on_path)
        outside = replace(structure, nodes=mesh.facets.points, quads=quads, triangles=triangles, beams=beams)
        stiffness = fem_internal.stiffness_matrix(outside, bare_steel=bare_steel)
        zone_nodes = np.zeros(count, bool)
        zone_nodes[mesh.facets.faces[in_zone]] = zone_nodes[structure.beams.nodes[mesh.beams_on_path]] = True
        moves_zone = abs(motion).T @ np.repeat(zone_nodes, 6) > 0
        moves_outside = abs(motion).T @ (stiffness.diagonal() > 0) > 0
        border = np.flatnonzero(moves_zone & moves_outside)
        outer = np.concatenate([np.flatnonzero(~moves_zone), border])
        inner = np.concatenate([np.flatnonzero(moves_zone & ~moves_outside), border])
        self.unknowns = len(dofs)
        self.border_size = len(border)
        self.zone_motion, self.zone_dofs = motion[:, inner], dofs[inner]
        """How the zone's unknowns, of which the border's come last, move the nodes; and which each is."""
        self._motion = motion[:, outer]

        # Of the whole matrix, only the rows that a settlement can move stay in memory beside the factor.
        self._settling = unknowns_of(np.flatnonzero(self.may_settle(mesh)))
        self._settling_rows = stiffness[self._settling]
        stiffness = upper_triangle(stiffness, self._motion)
        # Without the zone the rest may be loose. Springs on the border hold it, and are taken away again.
        self._inside = len(outer) - len(border)
        springs = stiffness.diagonal() * (np.arange(len(outer)) >= self._inside)
        stiffness.setdiag(stiffness.diagonal() + springs)
        try:
            self.factor = Cholesky(stiffness, dofs[outer] // 6, np.arange(self._inside, len(outer)), order)
        except SingularMatrixError as error:
            raise self.mechanism(int(dofs[outer[error.unknown]]), mesh) from None
        self._block = self.factor.trailing_block()
        self.border_stiffness = self._block @ self._block.T - np.diag(springs[self._inside :])

    def may_settle(self, mesh: CrackMesh) -> BoolArray:
        """Whether a settlement can move each node of this mesh or of a finer one."""
        added = mesh.supported[len(mesh.structure.nodes) :].any(axis=1)
        return np.concatenate([self._reduction.moved_by_supports(), added])

    def mechanism(self, dof: int, mesh: CrackMesh) -> AnalysisError:
        """The error for an unknown, 6 × node + direction, that moves without resistance."""
        if dof >= 6 * len(mesh.structure.nodes):
            nearest = mesh.interpolation[[dof // 6]]
            dof = 6 * int(nearest.indices[np.argmax(nearest.data)]) + dof % 6
        return self._reduction.mechanism(int(np.argmin(np.abs(self._reduction.dofs - dof))))

    def loads(self, column: Column) -> tuple[FloatArray, FloatArray | None]:
        """The forces on the mesh's nodes, in one row, and any displacements that the supports prescribe."""
        mesh = self.mesh
        forces, settlement = np.zeros(mesh.supported.size), np.zeros((len(mesh.structure.nodes), 6))
        for case in column:
            # Pressure is spread over the refined shells; on the bare steel it may have to pass from an absent part.
            surface = [] if case.bare_steel else [load for load in case.loads if isinstance(load, SurfaceLoad)]
            on_edges = [load for load in case.loads if isinstance(load, EdgeTraction)]
            rest = replace(case, loads=tuple(load for load in case.loads if load not in (*surface, *on_edges)))
            for load in (on_refined_edges(mesh, each) for each in on_edges):
                np.add.at(forces.reshape(-1, 6)[:, : load.values.shape[1]], load.nodes, load.values)
            forces[: settlement.size] += np.ravel(self._reduction.forces(rest))
            if surface:
                forces += _surface_forces(mesh, surface)
            if any(isinstance(load, fem.Settlement) for load in case.loads):
                settlement += self._reduction.settlement(case).reshape(-1, 6)
        return forces, settlement if settlement.any() else None

    def forward_substitute(self, loads: Sequence[tuple[FloatArray, FloatArray | None]]) -> FloatArray:
        """The forward half of the solve, a column for each load."""
        right = np.empty((self._motion.shape[1], len(loads)))
        for index, (forces, settlement) in enumerate(loads):
            held = 0.0 if settlement is None else settled(self.mesh, settlement)[self._settling] @ self._settling_rows
            right[:, index] = self._motion.T @ (forces - held)
        return self.factor.forward(right)

    def condense(self, columns: Sequence[Column]) -> "ZoneLoads":
        """Each column's loads as the zone feels them."""
        inside, path_dofs = len(self.zone_dofs) - self.border_size, unknowns_of(self.mesh.path_nodes)
        forces, on_path = np.zeros((len(self.zone_dofs), len(columns))), np.zeros((len(path_dofs), len(columns)))
        work, settlements = np.zeros(len(columns)), {}
        for block in column_blocks(len(columns), self.mesh.supported.size):
            loads = [self.loads(columns[index]) for index in block]
            substituted = self.forward_substitute(loads)
            forces[inside:, block] = self._block @ substituted[self._inside :]
            work[block] = np.sum(substituted[: self._inside] ** 2, axis=0)
            for index, (nodal, settlement) in zip(block, loads, strict=True):
                forces[:inside, index], on_path[:, index] = (self.zone_motion.T @ nodal)[:inside], nodal[path_dofs]
                if settlement is not None:
                    settlements[index] = settlement
        return ZoneLoads(forces, self.mesh.path_nodes, on_path.reshape(-1, 6, len(columns)), settlements, work)

    def on_zone(self, forces: FloatArray, substituted: FloatArray) -> FloatArray:
        """Forces (6 nodes, columns) as the zone's unknowns feel them, given the forward half of their solve."""
        inside = len(self.zone_dofs) - self.border_size
        return np.concatenate([(self.zone_motion.T @ forces)[:inside], self._block @ substituted[self._inside :]])

    def displacements(self, substituted: FloatArray, zone_unknowns: FloatArray) -> FloatArray:
        """The motion of the mesh's nodes, (6 nodes, columns), given that of the zone. Settlements are left out."""
        inside = len(zone_unknowns) - self.border_size
        right = np.concatenate([substituted[: self._inside], self._block.T @ zone_unknowns[inside:]])
        return np.asarray(
            self._motion @ self.factor.backward(right) + self.zone_motion[:, :inside] @ zone_unknowns[:inside]
        )


@dataclass(frozen=True)
class ZoneLoads:
    forces: FloatArray
    """On the zone's unknowns, a column for each load."""
    path_nodes: IntArray
    on_path: FloatArray
    """The forces applied at those nodes, shape (nodes, 6, columns)."""
    settlements: dict[int, FloatArray]
    """By column, at the structure's own nodes."""
    work: FloatArray
    """What each column does on the surroundings with the border held."""

    def take(self, columns: list[int]) -> "ZoneLoads":
        """Only those columns."""
        settlements = {new: self.settlements[old] for new, old in enumerate(columns) if old in self.settlements}
        forces, on_path = self.forces[:, columns], self.on_path[..., columns]
        return ZoneLoads(forces, self.path_nodes, on_path, settlements, self.work[columns])


def settled(mesh: CrackMesh, settlement: FloatArray) -> FloatArray:
    """Prescribed displacements carried over to a refined mesh, in one row."""
    moved = mesh.interpolation @ settlement
    moved[len(settlement) :] *= mesh.supported[len(settlement) :]
    return np.asarray(moved).ravel()


def _surface_forces(mesh: CrackMesh, loads: Sequence[SurfaceLoad]) -> FloatArray:
    triangular, mapped = mesh.facets.triangular, []
    for load in loads:
        loaded = np.isin(mesh.origins, np.concatenate([load.quads, len(mesh.structure.quads) + load.triangles]))
        mapped.append(
            replace(load, quads=np.flatnonzero(loaded[~triangular]), triangles=np.flatnonzero(loaded[triangular]))
        )
    shells = mesh.shells_only(mesh.facets.faces, mesh.parts, np.zeros(0, np.int64))
    return np.ravel(fem_internal.load_vector(shells, LoadCase(tuple(mapped))))


class Zone:
    """The faces `in_zone` of the surroundings' mesh or of a finer one, cut along the seam and joined to the border.

    Its unknowns are those of nodes new to this mesh, those that the surroundings number, and last the pairs' jumps.
    A zone that stays `shut` is not factored for its jumps, and gives only the forces that hold them.
    """

    def __init__(
        self, surroundings: Surroundings, mesh: CrackMesh, in_zone: BoolArray, seam: Seam, *, shut: bool = False
    ) -> None:
        self.mesh, self.seam, self.surroundings = mesh, seam, surroundings
        old, jumps = surroundings.zone_motion.shape[0], 6 * len(seam.nodes)
        added = _free_new_unknowns(mesh, old // 6, surroundings.bare_steel)
        uncut = sparse.block_array(
            [[None, surroundings.zone_motion], [_selection(added - old, mesh.supported.size - old), None]], format="csr"
        )
        # A jump in a supported direction moves nothing; it keeps its place, so that every pair has six.
        self._parting = ~mesh.supported[seam.nodes].ravel()
        parting = sparse.diags_array(self._parting.astype(float))
        self._motion = sparse.block_array([[uncut, None], [uncut[unknowns_of(seam.nodes)], parting]], format="csr")
        self._added, self._shut = len(added), uncut.shape[1]
        shells = mesh.shells_only(seam.faces[in_zone], mesh.parts[in_zone], seam.nodes)
        beams = parted_beams(mesh.structure.beams.take(mesh.beams_on_path), seam)
        stiffness = fem_internal.stiffness_matrix(replace(shells, beams=beams), bare_steel=surroundings.bare_steel)
        settling = surroundings.may_settle(mesh)
        self._settling = unknowns_of(np.flatnonzero(np.concatenate([settling, settling[seam.nodes]])))
        self._settling_rows = stiffness[self._settling]
        stiffness = upper_triangle(stiffness, self._motion)
        self._coupling = stiffness[: self._shut, self._shut :].T

        first, size = self._shut - surroundings.border_size, self._shut + (0 if shut else jumps)
        idle = sparse.diags_array(~self._parting * stiffness.diagonal().max())
        border = sparse.csr_array(np.triu(surroundings.border_stiffness))
        stiffness = stiffness + sparse.block_diag([sparse.csr_array((first, first)), border, idle], format="csr")
        dofs = np.concatenate([added, surroundings.zone_dofs, unknowns_of(seam.nodes)])[:size]
        try:
            self.factor = Cholesky(stiffness[:size, :size] if shut else stiffness, dofs // 6, np.arange(first, size))
        except SingularMatrixError as error:
            dof = int(dofs[error.unknown])
            if error.unknown < self._shut:
                raise surroundings.mechanism(dof, mesh) from None
            raise AnalysisError(
                f"the structure becomes a mechanism when the crack passes {place_text(mesh.facets.points[dof // 6])}; "
                "stop the crack before that with crack.max_size, or support both sides of it"
            ) from None
        trailing = self.factor.trailing_block()
        self.jump_factor = trailing[surroundings.border_size :, surroundings.border_size :]
        """The factor of the crack's own stiffness."""

    def forces(self, loads: ZoneLoads) -> FloatArray:
        """On all the zone's unknowns, a column for each load."""
        forces = np.zeros((self._motion.shape[1], loads.forces.shape[1]))
        forces[self._added : self._shut] = loads.forces
        pairs = self.seam.pair_of[loads.path_nodes]
        on_twins = loads.on_path[pairs >= 0] * self.seam.load_shares[pairs[pairs >= 0], None, None]
        forces[self._shut + unknowns_of(pairs[pairs >= 0])] = on_twins.reshape(-1, forces.shape[1])
        forces[self._shut :] *= self._parting[:, None]
        for column, settlement in loads.settlements.items():
            forces[:, column] -= self._motion.T @ (self.settled(settlement)[self._settling] @ self._settling_rows)
        return forces

    def settled(self, settlement: FloatArray) -> FloatArray:
        """Prescribed displacements on the cut mesh."""
        moved = settled(self.mesh, settlement)
        return np.concatenate([moved, moved[unknowns_of(self.seam.nodes)]])

    def closing_forces(self, loads: ZoneLoads) -> tuple[FloatArray, FloatArray]:
        """For a zone that stays shut: the forces that hold the pairs, and the unknowns that the surroundings number."""
        forces = self.forces(loads)
        moved = self.factor.solve(forces[: self._shut])
        return forces[self._shut :] - self._coupling @ moved, moved[self._added :]

    def forward_substitute(self, loads: ZoneLoads) -> tuple[FloatArray, FloatArray]:
        """The forward half of the solve, parted into what precedes the jumps and what belongs to them."""
        substituted = self.factor.forward(self.forces(loads))
        return substituted[: self._shut], substituted[self._shut :]

    def unknowns(self, leading: FloatArray, jumps: FloatArray) -> FloatArray:
        """The unknowns that the surroundings number, given the leading part of `forward_substitute` and the jumps."""
        return self.factor.backward(np.concatenate([leading, self.jump_factor.T @ jumps]))[self._added : self._shut]

    def uncracked_response(self, forces: FloatArray) -> FloatArray:
        """The displacements with the seam shut, under forces (fields, nodes, 6) on the surroundings' own mesh."""
        around, rows = self.surroundings, forces.reshape(len(forces), -1)
        substituted = around.forward_substitute([(row, None) for row in rows])
        right = np.zeros((self._motion.shape[1], len(rows)))
        right[self._added : self._shut] = around.on_zone(rows.T, substituted)
        unknowns = self.unknowns(self.factor.forward(right)[: self._shut], right[self._shut :])
        return around.displacements(substituted, unknowns).T.reshape(forces.shape)

    def face_forces(self, forces: FloatArray) -> FloatArray:
        """Forces on the jumps, less what supports take."""
        return np.asarray(forces * self._parting[:, None])

    def responses(self, loads: ZoneLoads, gauges: Sequence[Gauge]) -> list[tuple[FloatArray, FloatArray]]:
        """See `CrackSolution.responses`. By reciprocity each reading costs one forward solve, whatever the loads."""
        found: list[tuple[FloatArray, FloatArray]] = []
        leading = np.empty((self._shut, len(loads.work)))
        for block in column_blocks(len(loads.work), self._shut):
            leading[:, block] = self.forward_substitute(loads.take(block))[0]
        for first in range(0, len(gauges), 32):
            blocks = [self._gauge_matrix(*gauge) for gauge in gauges[first : first + 32]]
            weights = sparse.hstack(blocks, format="csc")
            substituted = self.factor.forward((self._motion.T @ weights).toarray())
            shut, per_jump = substituted[: self._shut].T @ leading, (self.jump_factor @ substituted[self._shut :]).T
            for column, settlement in loads.settlements.items():
                shut[:, column] += weights.T @ self.settled(settlement)
            ends = np.cumsum([block.shape[1] for block in blocks])[:-1]
            found += zip(np.split(shut, ends), np.split(per_jump, ends), strict=True)
        return found

    def _gauge_matrix(self, nodes: IntArray, weights: FloatArray) -> Any:
        placed = _selection(unknowns_of(nodes), self._motion.shape[0])
        return placed @ sparse.csr_array(weights.reshape(6 * len(nodes), -1))
