"""K at the tips of one crack shape, from a window whose shells are meshed along it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fracspan.core import FloatArray, IntArray

from .._analysis.condensation import Column
from .._analysis.opening import unknowns_of
from .._analysis.solution import energy_roots
from .._mesh.chains import measure_path, opening_lengths
from .._mesh.crack_mesh import shell_plates
from .._mesh.facets import Facets
from .._mesh.patch import RemeshedPatch
from .._mesh.seam import make_seam
from .carrying import change_in_forces
from .found import PathLine, path_on
from .window import Condensed, Window, shell_stiffness


@dataclass(frozen=True)
class TipState:
    """A tip under each column of load."""

    axes: FloatArray
    """The direction of growth, the normal to the crack and the normal to the plate."""
    face: int
    """The structure's shell in which it lies."""
    poisson_ratio: float
    parts: FloatArray
    """Shape (columns, 5): K_I, K_II and K_III, then K_I and K_II of bending, at the surface that the normal meets."""


class CrackedWindow:
    """The window with the whole crack open, factored."""

    def __init__(
        self, window: Window, patch: RemeshedPatch, lines: Sequence[PathLine], columns: Sequence[Column]
    ) -> None:
        surface, (faces, self._origins) = patch.surface, patch.with_rest(window.faces)
        self._patch, self._used = patch, np.unique(faces)
        facets = Facets(patch.points[self._used], np.searchsorted(self._used, faces))
        chains = measure_path(facets, path_on(lines, [np.searchsorted(self._used, nodes) for nodes in patch.cracks]))
        plates = shell_plates(surface.structure, surface.mesh.parts[self._origins])
        self._seam = seam = make_seam(facets, plates, chains, opening_lengths(facets, chains, through=True))
        sources = np.append(self._used, self._used[seam.nodes])
        old = int(np.searchsorted(self._used, len(surface.facets.points)))
        weights = patch.interpolation[sources]
        self._held = weights @ surface.mesh.supported.astype(float) > 1 - 1e-9

        free = 6 * old + np.flatnonzero(~self._held[old:])
        kept = window.motion[unknowns_of(self._used[:old])]
        moving = np.unique(kept.indices)
        added = sparse.eye_array(6 * len(sources), format="csc")[6 * old :, free]
        self._motion = motion = sparse.block_array([[None, kept[:, moving]], [added, None]], format="csr")
        shells = shell_stiffness(surface, patch.points[sources], seam.faces, self._origins)
        nodes = np.append(len(patch.points) + free // 6, window.nodes[moving])
        self._solver = Condensed(motion.T.tocsr() @ (shells @ motion), nodes, len(window.stiffness))
        self._around = window.stiffness

        self._forces = np.vstack([np.zeros((len(free), len(columns))), window.forces[moving]])
        for column, cases in enumerate(columns):
            for change in (change_in_forces(patch, case) for case in cases):
                if change is not None:
                    forces = change[sources]
                    forces[len(self._used) :] *= seam.load_shares[:, None]
                    forces[seam.nodes] -= forces[len(self._used) :]
                    self._forces[:, column] += motion.T @ forces.ravel()
            if column in window.settlements:
                settled = weights @ window.settlements[column]
                settled[old:] *= self._held[old:]
                self._forces[:, column] -= motion.T @ (shells @ settled.ravel())

    def _respond(self, gauges: FloatArray) -> tuple[FloatArray, FloatArray]:
        """By reciprocity, each gauge's reading under each gauge as a load, and under each column."""
        loads = self._motion.T @ gauges
        moved = self._solver.solve(loads, self._around)
        return moved.T @ loads, moved.T @ self._forces

    def tips(self, lines: Sequence[int]) -> list[TipState]:
        """At the ends of these lines, by closing the last pair of nodes of each."""
        seam, surface, found = self._seam, self._patch.surface, []
        nodes = np.array([seam.chains[line].nodes[-2] for line in lines])
        gauges, columns = np.zeros((self._motion.shape[0], 6 * len(lines))), np.arange(6 * len(lines))
        gauges[unknowns_of(len(self._used) + seam.pair_of[nodes]), columns] = 1.0
        gauges[unknowns_of(nodes), columns] = -1.0
        flexibilities, jumps = self._respond(gauges)
        for number, (line, node) in enumerate(zip(lines, nodes, strict=True)):
            own, strip = slice(6 * number, 6 * number + 6), seam.strips[line]
            flexibility = flexibilities[own, own]
            stiffness = np.linalg.inv(flexibility + np.diag(self._held[node]) * 1e-6 * flexibility.diagonal()[:3].max())
            roots = energy_roots(stiffness[None], (stiffness @ jumps[own])[None], strip.modes[-1:])[0]
            plate = strip.plates
            roots *= np.sqrt(plate.modulus[-1] / (plate.thickness[-1] * strip.lengths[-1]))
            poisson = float(plate.poisson_ratio[-1])
            parts = roots[:5].T * np.sqrt([1, 1, 1 / (1 + poisson), 3, 3])
            axes, face = strip.axes[-1], int(self._origins[strip.beside[-1, 0]])
            # A turn must have the same sign from one step to the next, however the shells are numbered.
            if (axes[2] @ surface.facets.normals(np.array([face]))[0] < 0) != surface.flipped[face]:
                axes, parts = axes * [[1], [-1], [-1]], parts * [1, -1, 1, -1, 1]
            found.append(TipState(axes, face, poisson, parts))
        return found

    def rim_strains(self, hole: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """For each edge round the hole with these old nodes: its middle, the way into the plate, and its strains."""
        facets = self._seam.facets
        cut = replace(
            facets, points=np.vstack([facets.points, facets.points[self._seam.nodes]]), faces=self._seam.faces
        )
        on_hole = np.isin(self._used, self._patch.among(hole))
        edges = np.flatnonzero(
            (cut.faces_per_edge == 1) & np.append(on_hole, on_hole[self._seam.nodes])[cut.edges].all(axis=1)
        )
        ends = cut.edges[edges]
        slopes = (cut.points[ends[:, 1]] - cut.points[ends[:, 0]]) / cut.edge_lengths[edges, None] ** 2
        gauges, columns = np.zeros((len(cut.points), 6, len(edges))), np.arange(len(edges))
        gauges[ends[:, 1], :3, columns], gauges[ends[:, 0], :3, columns] = slopes, -slopes
        inwards = cut.leaving(edges, cut.faces_beside(edges)[:, :1])[:, 0]
        return cut.points[ends].mean(axis=1), inwards, self._respond(gauges.reshape(-1, len(edges)))[1]
