"""The two meshes of the zone round the crack, each solved for every load."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fracspan.core import BoolArray, FloatArray, InputError, IntArray
from fracspan.fem import NodalLoad, Steel

from .._mesh.chains import opening_lengths
from .._mesh.crack_mesh import CrackMesh
from .._mesh.seam import Seam, make_seam
from .._model import AppliedLoad, LockedInStress
from .condensation import Column, Surroundings, Zone, ZoneLoads, column_blocks, settled
from .opening import Opening, solve_lower
from .solution import CrackSolution
from .tabulate import Columns
from .traction import EdgeTraction, on_refined_edges

_POINTS_PER_EDGE = 32
"""Enough to place a step in a locked-in stress well within an element."""


@dataclass(frozen=True)
class LoadTable:
    """The loads as columns: one for a load that stands still, and one for each position of one that moves."""

    columns: Columns
    finished: tuple[Column, ...]
    """What the finished structure carries."""
    bare: dict[int, Column]
    """What the bare steel carried before."""
    locked_in: dict[int, LockedInStress]

    @property
    def loaded_nodes(self) -> IntArray:
        """The nodes at which some load acts directly."""
        loads = (load for column in (*self.finished, *self.bare.values()) for case in column for load in case.loads)
        nodal = (load.nodes for load in loads if isinstance(load, NodalLoad) and not isinstance(load, EdgeTraction))
        return np.concatenate([np.zeros(0, np.int64), *nodal])

    @classmethod
    def of(cls, loads: Mapping[str, AppliedLoad]) -> "LoadTable":
        if not loads:
            raise InputError("loads: give at least one")
        places, groups, locked_in = {}, list[Column](), dict[int, LockedInStress]()
        for name, load in loads.items():
            if load.positions is not None and not 0 < len(load.cases) == len(load.positions.x) == len(
                load.positions.lanes
            ):
                raise InputError(f"loads.{name}: a moving load needs one load case, place and lane for each position")
            own = [load.cases] if load.positions is None else [(case,) for case in load.cases]
            places[name] = slice(len(groups), len(groups) + len(own))
            groups += own
            if load.locked_in is not None:
                locked_in |= dict.fromkeys(range(places[name].start, places[name].stop), load.locked_in)
        abrupt = tuple(locked_in)
        if abrupt:
            locked_in[len(groups)] = lambda segment, s, points: np.ones(len(s))
            groups.append(())
        bare = {index: [case for case in group if case.bare_steel] for index, group in enumerate(groups)}
        return cls(
            Columns(places, frozenset(name for name, load in loads.items() if load.positions is not None), abrupt),
            tuple([case for case in group if not case.bare_steel] for group in groups),
            {index: cases for index, cases in bare.items() if cases},
            locked_in,
        )


@dataclass(frozen=True)
class Level:
    """One mesh, with the faces of it that form the zone."""

    mesh: CrackMesh
    in_zone: BoolArray
    seam: Seam
    tips: FloatArray
    """For each pair, the tip that opens it."""
    opens_at: FloatArray

    @classmethod
    def of(cls, mesh: CrackMesh, in_zone: BoolArray) -> "Level":
        lengths = opening_lengths(mesh.facets, mesh.chains)
        seam = make_seam(mesh.facets, mesh.plates, mesh.chains, lengths)
        return cls(mesh, in_zone, seam, *np.transpose([lengths[node] for node in seam.nodes.tolist()]))

    def with_steel_scaled(self, factor: float) -> "Level":
        """The same mesh with the modulus of all steel multiplied."""
        parts = list(self.mesh.structure.parts)
        for index, part in enumerate(parts):
            if isinstance(steel := part.section.material, Steel):
                stiffer = replace(steel, modulus=factor * steel.modulus)
                parts[index] = replace(part, section=replace(part.section, material=stiffer))
        return Level.of(replace(self.mesh, structure=replace(self.mesh.structure, parts=tuple(parts))), self.in_zone)


def locked_in_forces(levels: Sequence[Level], table: LoadTable) -> tuple[list[FloatArray], dict[int, FloatArray]]:
    """For each level, the forces (6 pairs, columns) on the crack's faces from stress that stood before it grew.

    Also, by column, how far the nodes of the first level moved as the bare steel took its load.
    """
    forces = [np.zeros((6 * len(level.seam.nodes), table.columns.count)) for level in levels]
    for level, own in zip(levels, forces, strict=True):
        for column, stress in table.locked_in.items():
            own[:, column] = _traction_forces(level.seam, stress)
    if not table.bare:
        return forces, {}
    surroundings = Surroundings(levels[0].mesh, levels[0].in_zone, bare_steel=True)
    loads = surroundings.condense(list(table.bare.values()))
    solved = [
        Zone(surroundings, each.mesh, each.in_zone, each.seam, shut=True).closing_forces(loads) for each in levels
    ]
    for own, (closing, _) in zip(forces, solved, strict=True):
        own[:, list(table.bare)] += closing
    moved = _displacements(surroundings, list(table.bare.values()), solved[0][1])
    return forces, dict(zip(table.bare, moved, strict=True))


def _traction_forces(seam: Seam, stress: LockedInStress) -> FloatArray:
    forces, share = np.zeros((len(seam.nodes) + 1, 6)), (np.arange(_POINTS_PER_EDGE) + 0.5) / _POINTS_PER_EDGE
    for chain, strip in zip(seam.chains, seam.strips, strict=True):
        a = (chain.reach[:-1, None] + share * strip.lengths[:, None]).ravel()
        points = np.column_stack([np.interp(a, chain.reach, x) for x in seam.facets.points[chain.nodes].T])
        values = np.reshape(stress(chain.name, a - chain.offset, points), (-1, _POINTS_PER_EDGE))
        values = values * (strip.lengths * strip.plates.thickness)[:, None] / _POINTS_PER_EDGE
        # The spare last row takes the force on a node that never parts.
        for nodes, weights in ((chain.nodes[:-1], 1 - share), (chain.nodes[1:], share)):
            np.add.at(forces, seam.pair_of[nodes], (values @ weights)[:, None] * strip.modes[:, 0])
    return forces[:-1].ravel()


def _displacements(surroundings: Surroundings, columns: Sequence[Column], zone_unknowns: FloatArray) -> FloatArray:
    """Shape (columns, nodes, 6), on the uncut mesh. A column may be listed many times at little cost."""
    distinct = {id(column): surroundings.loads(column) for column in {id(each): each for each in columns}.values()}
    which = [list(distinct).index(id(column)) for column in columns]
    moved = surroundings.displacements(
        surroundings.forward_substitute(list(distinct.values()))[:, which], zone_unknowns
    ).T.copy()
    for row, column in zip(moved, columns, strict=True):
        if (settlement := distinct[id(column)][1]) is not None:
            row += settled(surroundings.mesh, settlement)
    return moved.reshape(len(columns), -1, 6)


class SolvedLevel:
    """A level with every load solved for every crack length."""

    def __init__(
        self, level: Level, surroundings: Surroundings, table: LoadTable, loads: ZoneLoads, face_forces: FloatArray
    ) -> None:
        self.level, self._table, self._loads = level, table, loads
        self.zone = zone = Zone(surroundings, level.mesh, level.in_zone, level.seam)
        self.work = loads.work.copy()
        """Of each column on the uncracked structure."""
        substituted = np.empty(face_forces.shape)
        for block in column_blocks(len(self.work), len(zone.factor.order)):
            leading, substituted[:, block] = zone.forward_substitute(loads.take(block))
            self.work[block] += np.sum(leading**2, axis=0)
        loaded_faces = np.asarray(face_forces.any(axis=0))
        if loaded_faces.any():
            substituted += solve_lower(zone.jump_factor, zone.face_forces(face_forces))
        near = np.zeros(len(level.mesh.facets.points), bool)
        near[level.mesh.facets.faces[level.in_zone]] = True
        self.solution = CrackSolution(
            seam=level.seam,
            plates=level.mesh.plates,
            opening=Opening(np.arange(len(level.seam.nodes)), zone.jump_factor, substituted),
            opens_at=level.opens_at,
            advancing=tuple(range(len(level.seam.chains))),
            closing_forces=(zone.jump_factor @ substituted).reshape(len(level.seam.nodes), 6, -1),
            loaded_faces=loaded_faces,
            near=near,
            held=_held(level, table),
            responses=partial(zone.responses, loads),
        )

    def displacements(self, columns: Sequence[int], jumps: FloatArray) -> FloatArray:
        """On the cut mesh, shape (columns, nodes, 6), for jumps of shape (6 pairs, columns). First level only."""
        zone, pairs, count = self.zone, self.level.seam.nodes, len(self.level.mesh.facets.points)
        moved = np.empty((len(columns), count + len(pairs), 6))
        for block in column_blocks(len(columns), 6 * count):
            chosen = [columns[index] for index in block]
            unknowns = zone.unknowns(zone.forward_substitute(self._loads.take(chosen))[0], jumps[:, block])
            loads = [self._table.finished[column] for column in chosen]
            moved[block, :count] = _displacements(zone.surroundings, loads, unknowns)
        moved[:, count:] = moved[:, pairs] + jumps.T.reshape(len(columns), -1, 6)
        return moved


def _held(level: Level, table: LoadTable) -> BoolArray:
    mesh, normal = level.mesh, level.seam.strips[0].axes[0, 2]
    held = mesh.tied | mesh.supported[:, :3][:, np.abs(normal) < 1 - 1e-6].any(axis=1)
    held[mesh.facets.faces[~level.in_zone]] = held[mesh.structure.beams.nodes] = True
    for load in (load for column in table.finished for case in column for load in case.loads):
        if isinstance(load, EdgeTraction):
            held[on_refined_edges(mesh, load).nodes] = True
        elif isinstance(load, NodalLoad):
            forces = np.broadcast_to(np.atleast_2d(load.values)[:, :3], (len(load.nodes), 3))
            held[np.asarray(load.nodes)[np.abs(forces - np.outer(forces @ normal, normal)).any(axis=1)]] = True
    return np.asarray(held)
