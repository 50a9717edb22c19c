"""A structure's supports and springs, and the ties and contact across its crack."""

from __future__ import annotations

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray

from .._loads import LoadCase, Settlement
from .._sections import ShellSection
from .._structure import DIRECTIONS, Structure
from ._connectors import ConnectorSprings
from ._problem import Ties
from ._springs import Springs, between, to_ground

# Spring stiffness over that of the stiffer elements. One-way springs are softer, which eases their switching.
_SUPPORT, _TIE, _BEARING, _CONTACT = 1e5, 1e3, 10.0, 1.0


class Restraints:
    """Every spring of one analysis."""

    def __init__(self, structure: Structure, ties: Ties, typical: FloatArray, *, contact: bool) -> None:
        """`typical` is the elements' stiffness in each of the six directions."""
        count, unit = len(structure.nodes), np.eye(6)
        self._structure, self._contact = structure, contact
        self._held, lifts = np.zeros((count, 6), dtype=bool), np.zeros(count, dtype=bool)
        for support in structure.supports:
            both_ways = np.array([d for d in support.dofs if not (support.lift_off and d == 2)], dtype=np.int64)
            self._held[np.ix_(support.nodes, both_ways)] = True
            lifts[support.nodes] |= support.lift_off and 2 in support.dofs
        nodes, directions = np.nonzero(self._held)
        self._supports = to_ground(nodes, unit[directions], _SUPPORT * typical[directions], count, one_way=False)
        nodes = np.flatnonzero(lifts & ~self._held[:, 2])
        self._held[nodes, 2] = True
        up = np.full(len(nodes), 2)
        self._bearings = to_ground(nodes, unit[up], _BEARING * typical[up], count, one_way=True)
        ends = np.array([[s.node, s.dof, *(s.other or (s.node, -1))] for s in structure.springs], np.int64).reshape(
            -1, 4
        )
        rows = np.stack([unit[ends[:, 1]], -1.0 * unit[ends[:, 3]] * (ends[:, 3:] >= 0)], axis=1)
        self._springs = Springs(
            ends[:, ::2], rows, np.array([s.stiffness for s in structure.springs]), count, one_way=False
        )
        directions = np.tile(np.arange(6), len(ties.pairs))
        pairs = ties.pairs.repeat(6, axis=0)
        self._ties = between(pairs, unit[directions], _TIE * typical[directions], count, one_way=False)
        gaps = _surface_gaps(structure, ties)
        stiffness = np.full(len(gaps), _CONTACT * typical[0])
        self._faces = between(ties.pairs.repeat(2, axis=0), gaps, stiffness, count, one_way=True)
        self._faces.present[:] = False
        self._faces.touching = -1e-15  # an unloaded crack counts as open, where an unloaded bearing is seated
        self.all: tuple[Springs | ConnectorSprings, ...] = (
            self._supports,
            self._bearings,
            self._springs,
            self._ties,
            self._faces,
        )

    def release(self, rows: IntArray, displacements: FloatArray) -> FloatArray:
        """Break these ties, and return the nodal forces that they were exerting."""
        before = self._ties.resist(displacements) + self._faces.resist(displacements)
        self._ties.present.reshape(-1, 6)[rows] = False
        self._faces.present.reshape(-1, 2)[rows] = self._contact
        return self._ties.resist(displacements) + self._faces.resist(displacements) - before

    def settlement(self, case: LoadCase) -> FloatArray:
        """The case's prescribed displacements, (nodes, 6)."""
        moves = np.zeros(self._held.shape)
        for load in case.loads:
            if isinstance(load, Settlement):
                if len(free := np.asarray(load.nodes)[~self._held[load.nodes, load.dof]]):
                    place = self._structure.describe_node(free[0])
                    raise InputError(f"{DIRECTIONS[load.dof]} is prescribed at {place}, where no support holds it")
                moves[load.nodes, load.dof] = load.values
        return moves

    def forces_to_settle(self, moves: FloatArray) -> FloatArray:
        """The nodal forces that move the supports."""
        if moves[self._bearings.nodes[:, 0], 2].any():
            raise InputError("a bearing that may lift off cannot also be given a settlement")
        return self._supports.forces_to_impose(moves)

    def reactions(self, displacements: FloatArray, settlement: FloatArray) -> FloatArray:
        """What the supports exert."""
        return -self._supports.resist(displacements - settlement) - self._bearings.resist(displacements)

    def lifted(self, displacements: FloatArray) -> IntArray:
        """The nodes that stand clear of their bearings."""
        nodes = self._bearings.nodes[:, 0]
        return np.asarray(nodes[displacements[nodes, 2] > 0])


def _surface_gaps(structure: Structure, ties: Ties) -> FloatArray:
    """For each pair, the opening at both surfaces of its plate for a unit relative motion: (2 pairs, 6)."""
    reach, middle = np.zeros((2, len(structure.nodes), 3))
    sizes = np.array([
        (part.section.thickness, part.section.offset) if isinstance(part.section, ShellSection) else (0, 0)
        for part in structure.parts
    ])  # fmt: skip
    for family in (structure.triangles, structure.quads):
        rows = np.flatnonzero(np.isin(family.nodes, ties.pairs).any(axis=1))
        for row in rows[
            np.argsort(sizes[family.parts[rows], 0], kind="stable")
        ]:  # the thickest plate has the last word
            corners = structure.nodes[family.nodes[row]]
            normal = np.cross(corners[2] - corners[0], corners[-1] - corners[1])
            thickness, offset = sizes[family.parts[row]] / np.linalg.norm(normal)
            reach[family.nodes[row]], middle[family.nodes[row]] = normal * thickness / 2, normal * offset
    first = ties.pairs[:, 0]
    heights = middle[first, None] + reach[first, None] * np.array([[1], [-1]])
    normals = np.broadcast_to(ties.normals[:, None], heights.shape)
    return np.concatenate([normals, np.cross(heights, normals)], axis=2).reshape(-1, 6)
