"""The structure condensed onto the border of a window round a growing crack.

All but the region that the crack can reach is factored once. That region, less a window that holds the crack and its
next few steps, is factored again when the crack outgrows the window. Each step factors only the window.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.fem import Structure
from fracspan.fem._internal import Cholesky, stiffness_matrix

from .._analysis.condensation import Column, Surroundings
from .._mesh.crack_mesh import as_shells
from .._mesh.surface import Surface


def shell_stiffness(surface: Surface, points: FloatArray, faces: IntArray, origins: IntArray) -> Any:
    quads, triangles = as_shells(faces, surface.mesh.parts[origins])
    return stiffness_matrix(Structure(nodes=points, parts=surface.structure.parts, quads=quads, triangles=triangles))


class Condensed:
    """A sparse stiffness, perhaps a loose one, condensed onto its last `border` unknowns."""

    def __init__(self, stiffness: Any, nodes: IntArray, border: int) -> None:
        self._inner = len(nodes) - border
        springs = stiffness.diagonal() * (np.arange(len(nodes)) >= self._inner)
        self._factor = Cholesky(stiffness + sparse.diags_array(springs), nodes, np.arange(self._inner, len(nodes)))
        self._block = self._factor.trailing_block()
        self.stiffness: FloatArray = self._block @ self._block.T - np.diag(springs[self._inner :])

    def on_border(self, forces: FloatArray) -> FloatArray:
        return self._block @ self._factor.forward(forces)[self._inner :]

    def solve(self, forces: FloatArray, around: FloatArray) -> FloatArray:
        """The displacements, with a further stiffness on the border."""
        substituted = self._factor.forward(forces)
        if len(around):
            factor = cho_factor(self.stiffness + around, check_finite=False)
            moved = cho_solve(factor, self._block @ substituted[self._inner :], check_finite=False)
            substituted[self._inner :] = self._block.T @ moved
        return self._factor.backward(substituted)


@dataclass(frozen=True)
class Window:
    """Some of a structure's shells, and all that they feel of the rest and of the loads."""

    faces: BoolArray
    motion: Any
    """From the window's unknowns, of which the border's come last, to those of all nodes."""
    nodes: IntArray
    """The node of each unknown."""
    stiffness: FloatArray
    """Of the rest, on the border."""
    forces: FloatArray
    """A column for each load."""
    settlements: Mapping[int, FloatArray]
    """By column, the displacements (nodes, 6) that supports prescribe."""

    @classmethod
    def of(cls, surface: Surface, faces: BoolArray, columns: Sequence[Column]) -> "Window":
        around = Surroundings(surface.mesh, faces)
        loads, motion = around.condense(columns), sparse.csr_array(around.zone_motion)
        return cls(faces, motion, around.zone_dofs // 6, around.border_stiffness, loads.forces, loads.settlements)

    def narrowed(self, surface: Surface, faces: BoolArray) -> "Window":
        """The window of these of its faces."""
        facets, between = surface.facets, np.flatnonzero(self.faces & ~faces)
        if not len(between):
            return self
        shells, first = (
            shell_stiffness(surface, facets.points, facets.faces[between], between),
            len(self.nodes) - len(self.stiffness),
        )
        stiffness = self.motion.T.tocsr() @ (shells @ self.motion)
        stiffness = sparse.csr_array(
            stiffness + sparse.block_diag([sparse.csr_array((first, first)), sparse.csr_array(self.stiffness)])
        )
        forces = self.forces.copy()
        for column, settlement in self.settlements.items():
            forces[:, column] -= self.motion.T @ (shells @ settlement.ravel())
        kept = np.zeros(len(facets.points))
        kept[facets.faces[faces]] = 1
        stays, is_held = abs(self.motion).T @ np.repeat(kept, 6) > 0, stiffness.diagonal() > 0
        inside, border = np.flatnonzero(stays & ~is_held), np.flatnonzero(stays & is_held)
        order, own = np.append(np.flatnonzero(~stays), border), np.append(inside, border)
        rest = Condensed(stiffness[order][:, order], self.nodes[order], len(border))
        return replace(
            self,
            faces=faces,
            motion=self.motion[:, own],
            nodes=self.nodes[own],
            stiffness=rest.stiffness,
            forces=np.vstack([forces[inside], rest.on_border(forces[order])]),
        )
