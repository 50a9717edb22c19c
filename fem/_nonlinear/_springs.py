"""Supports, bearings, ties and contact, all as stiff springs, so that the matrix keeps one pattern throughout."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from fracspan.core import FloatArray, IntArray


class Springs:
    """Springs that each resist one combination of the displacements of two nodes."""

    def __init__(self, nodes: IntArray, rows: FloatArray, stiffness: FloatArray, count: int, *, one_way: bool) -> None:
        """`rows`, (springs, 2, 6), gives each stretch. A `one_way` spring only pushes. `count` is of all nodes."""
        self.nodes, self._rows, self._stiffness, self._one_way = nodes, rows, stiffness, one_way
        spring, end, component = np.nonzero(rows)
        places = (spring, 6 * nodes[spring, end] + component)
        self._stretch = sparse.csr_array((rows[spring, end, component], places), shape=(len(rows), 6 * count))
        self._to_nodes = self._stretch.T
        self.touching = 0.0
        """The stretch up to which a one-way spring is engaged."""
        self.present = np.ones(len(rows), dtype=bool)
        self.engaged = self.present.copy()

    def resist(self, displacements: FloatArray) -> FloatArray:
        """The nodal forces that hold the springs at these displacements."""
        stretch = self._stretch @ displacements.ravel()
        self.engaged = self.present & (stretch <= self.touching) if self._one_way else self.present.copy()
        return np.asarray(self._to_nodes @ (self.engaged * self._stiffness * stretch)).reshape(-1, 6)

    def forces_to_impose(self, displacements: FloatArray) -> FloatArray:
        """The nodal forces that have the same effect as moving the springs' fixed ends by these displacements."""
        return np.asarray(self._to_nodes @ (self._stiffness * (self._stretch @ displacements.ravel()))).reshape(-1, 6)

    def connect(self, slots: IntArray) -> None:
        """Note the matrix block of each pair of ends; -1 for none."""
        outer = np.einsum("sai,sbj->sabij", self._rows, self._rows) * (slots >= 0)[..., None, None]
        self._spring, a, b, i, j = np.nonzero(outer)
        self._places = 36 * slots[self._spring, a, b] + 6 * i + j
        self._entries = outer[self._spring, a, b, i, j] * self._stiffness[self._spring]

    def add_tangent(self, blocks: FloatArray) -> None:
        """Add the stiffness of the springs engaged at the last `resist`."""
        np.add.at(blocks.reshape(-1), self._places, self._entries * self.engaged[self._spring])


def to_ground(nodes: IntArray, directions: FloatArray, stiffness: FloatArray, count: int, *, one_way: bool) -> Springs:
    """Springs on one node each, along `directions` of six components."""
    rows = np.stack([np.zeros_like(directions), directions], axis=1)
    return Springs(np.column_stack([nodes, nodes]), rows, stiffness, count, one_way=one_way)


def between(pairs: IntArray, directions: FloatArray, stiffness: FloatArray, count: int, *, one_way: bool) -> Springs:
    """Springs stretched by the second node's displacement less the first's, along `directions` of six components."""
    return Springs(pairs, np.stack([-directions, directions], axis=1), stiffness, count, one_way=one_way)
