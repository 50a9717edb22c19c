"""A structure's shells as smooth sheets, with the lines and nodes that any new mesh of them must keep."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import connected_groups
from fracspan.fem import Structure

from .arcs import MOST_TURN, Arcs, bends
from .chains import PathChain
from .crack_mesh import CrackMesh, shell_facets
from .facets import FLAT
from .triangles import locate

_CHORDS_IN_ARC = 8
_LEAST_CORNER = np.radians(3)
_LEAST_CROSSING = 0.01
"""The sine of the angle below which a crack runs along a line, and does not cross it."""


@dataclass(frozen=True)
class OnLine:
    """A place on one of the kept edges."""

    edge: int
    share: float
    """Of the way from the edge's first node to its second."""
    distance: float
    """From the point that was asked about, or along the leg that crosses it."""


class Surface:
    """A sheet is a plate, flat or curved, that runs on through any junction. Lines are edges that must stay."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self.facets = structure, shell_facets(structure)
        facets, none = self.facets, np.zeros(0, np.int64)
        self.mesh = CrackMesh.of(structure, facets, (PathChain("", none, np.zeros(0), 0.0, 0, None, None),))
        self.sizes: FloatArray = facets.edge_lengths[facets.sides].max(axis=1)
        self.radii: FloatArray = np.linalg.norm(facets.points[facets.faces] - facets.centres[:, None], axis=2).max(1)
        self.joined, edges, same_way = self._continuing_faces()
        """The pairs of faces that run on into each other, shape (2, pairs)."""
        one, other = self.joined
        count = len(facets.faces)
        self.sheets = connected_groups(count, one, other)
        sides = connected_groups(
            2 * count, np.append(one, one + count), np.append(other + count * same_way, other + count * ~same_way)
        )
        self.flipped: BoolArray = sides[:count] > sides[count:]
        """The faces to turn over for all of a sheet to face one way."""

        plain, thickness = np.zeros(len(facets.edges), bool), self.mesh.plates.thickness
        plain[edges] = np.isclose(thickness[one], thickness[other], rtol=0.02)
        plain &= facets.faces_per_edge == 2
        self.barriers: BoolArray = (facets.faces_per_edge > 0) & ~plain
        """Free edges, junctions, folds and changes of thickness."""
        self.lines: BoolArray = (self.barriers | self.mesh.locked_edges) & (facets.faces_per_edge > 0)
        self.lines[edges[self.mesh.parts[one] != self.mesh.parts[other]]] = True
        self.pinned: BoolArray = self.mesh.tied.copy()
        """The nodes that must stay: corners, and those that something other than a shell holds."""
        self._keep_restraints()
        arcs = Arcs.of(facets, self.mesh.locked_edges)
        self.bulges = np.zeros((len(facets.edges), 3))
        self.bulges[facets.find_edges(*arcs.ends.T)] = arcs.bulges
        turn = bends(facets.points, facets.edges[self.lines])[0]
        arcs_at = np.bincount(arcs.ends.ravel(), minlength=len(turn))
        self.pinned |= (arcs_at == 1) | (turn > np.where(arcs_at, MOST_TURN, _LEAST_CORNER))
        self._crossings: dict[bytes, list[OnLine]] = {}

    def _continuing_faces(self) -> tuple[IntArray, IntArray, BoolArray]:
        """Pairs of faces, the edge between them, and whether both run along it the same way."""
        facets = self.facets
        faces, sides = np.nonzero(facets.faces_per_edge[facets.sides] > 1)
        order = np.argsort(facets.sides[faces, sides], kind="stable")
        faces, sides = faces[order], sides[order]
        edges, starts = facets.sides[faces, sides], facets.faces[faces, sides]
        leaving = facets.leaving(edges, faces[:, None])[:, 0]
        pairs = [np.zeros((2, 0), np.int64)]
        for apart in range(1, int(facets.faces_per_edge.max())):
            facing = np.sum(leaving[:-apart] * leaving[apart:], axis=1) < -FLAT
            rows = np.flatnonzero((edges[:-apart] == edges[apart:]) & facing)
            pairs.append(np.array([rows, rows + apart]))
        one, other = np.hstack(pairs)
        return np.array([faces[one], faces[other]]), edges[one], starts[one] == starts[other]

    def _keep_restraints(self) -> None:
        structure, facets = self.structure, self.facets
        self.pinned[structure.beams.nodes] = True
        for coupling in structure.couplings:
            self.pinned[coupling.nodes] = self.pinned[coupling.reference] = True
        for spring in structure.springs:
            self.pinned[[spring.node, (spring.other or (spring.node,))[0]]] = True
        for support in structure.supports:
            held = np.zeros(len(facets.points), bool)
            held[support.nodes] = True
            inside = np.bincount(facets.sides[held[facets.faces].all(axis=1)].ravel(), minlength=len(facets.edges))
            rim = held[facets.edges].all(axis=1) & (inside < facets.faces_per_edge)
            self.lines |= rim
            held[facets.edges[inside > 0]] = False
            self.pinned |= held | (np.bincount(facets.edges[rim].ravel(), minlength=len(held)) == 1)

    @cached_property
    def bodies(self) -> IntArray:
        """For each face, a label that is equal for shells that hang together."""
        faces = self.facets.faces
        return connected_groups(len(self.facets.points), np.repeat(faces[:, 0], 3), faces[:, 1:].ravel())[faces[:, 0]]

    @cached_property
    def free_edges(self) -> IntArray:
        return np.flatnonzero(self.facets.faces_per_edge == 1)

    def faces_on(self, edge: int) -> IntArray:
        return np.flatnonzero((self.facets.sides == edge).any(axis=1))

    def line_points(self, edges: IntArray, shares: FloatArray) -> FloatArray:
        """Points on edges, or on the curves of which they are chords."""
        start, end = self.facets.points[self.facets.edges[edges].T]
        share = np.asarray(shares)[..., None]
        return np.asarray(start + share * (end - start) + 4 * share * (1 - share) * self.bulges[edges])

    @cached_property
    def _chords(self) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
        """The lines as short straight pieces: each one's edge, the shares at its ends, its start and its run."""
        curved = self.bulges.any(axis=1)
        straight, arcs = np.flatnonzero(self.lines & ~curved), np.flatnonzero(curved)
        edges = np.append(straight, np.repeat(arcs, _CHORDS_IN_ARC))
        steps = (np.arange(_CHORDS_IN_ARC)[:, None] + [0, 1]) / _CHORDS_IN_ARC
        shares = np.vstack([np.tile([0.0, 1.0], (len(straight), 1)), np.tile(steps, (len(arcs), 1))])
        start = self.line_points(edges, shares[:, 0])
        return edges, shares, start, self.line_points(edges, shares[:, 1]) - start

    def nearest_line(self, point: FloatArray, among: BoolArray | None = None) -> OnLine:
        edges, shares, start, run = self._chords
        if not len(edges):
            return OnLine(0, 0.0, np.inf)
        along = np.clip(np.einsum("cx,cx->c", point - start, run) / np.einsum("cx,cx->c", run, run), 0, 1)
        distance = cdist(point[None], start + along[:, None] * run)[0]
        distance = distance if among is None else np.where(among[edges], distance, np.inf)
        best = int(distance.argmin())
        return OnLine(int(edges[best]), float(np.interp(along[best], [0, 1], shares[best])), float(distance[best]))

    def project(self, point: FloatArray, sheet: int | None = None) -> tuple[FloatArray, int, float]:
        """The point in the plane of the nearest face, that face, and the point's distance from it."""
        clear = cdist(point[None], self.facets.centres)[0] - self.radii
        clear = clear if sheet is None else np.where(self.sheets == sheet, clear, np.inf)
        near = np.flatnonzero(clear <= max(clear.min(), 0.0) + self.radii[clear.argmin()])
        found = locate(point[None], self.facets.points, self.facets.faces[near])
        return found.at(self.facets.points)[0], int(near[found.faces[0]]), float(found.distance[0])

    def crossings(self, start: FloatArray, end: FloatArray, face: int | None = None) -> list[OnLine]:
        """Where a short straight leg crosses the lines of the sheet that it lies on, in order."""
        key = start.tobytes() + end.tobytes() + str(face).encode()
        if key not in self._crossings:
            face = self.project((start + end) / 2)[1] if face is None else face
            normal, length = self.facets.normals(np.array([face]))[0], float(np.linalg.norm(end - start))
            edges, shares, first, run = self._chords
            own = np.zeros(len(self.lines), bool)
            own[self.facets.sides[self.sheets == self.sheets[face]]] = True
            heading = (end - start) / length
            across = np.cross(normal, heading)
            rows = np.flatnonzero(own[edges] & (np.abs(run @ across) > _LEAST_CROSSING * np.linalg.norm(run, axis=1)))
            along = (start - first[rows]) @ across / (run[rows] @ across)
            met = first[rows] + along[:, None] * run[rows] - start
            reach = met @ heading
            hit = (np.abs(along - 0.5) < 0.5 + 1e-6) & (np.abs(reach / length - 0.5) < 0.5 + 1e-4)
            hit &= np.abs(met @ normal) < 0.3 * length
            self._crossings[key] = [
                OnLine(int(edges[rows[k]]), float(np.interp(along[k], [0, 1], shares[rows[k]])), float(reach[k]))
                for k in np.flatnonzero(hit)[np.argsort(reach[hit])]
            ]
        return self._crossings[key]

    def hole_at(self, edge: int) -> IntArray | None:
        """The edges of the hole on which a free edge lies, or None if it is on a plate's outline."""
        facets, free = self.facets, self.free_edges
        loops = connected_groups(len(facets.points), *facets.edges[free].T)
        rim = free[loops[facets.edges[free, 0]] == loops[facets.edges[edge, 0]]]
        faces, middles = facets.faces_beside(rim)[:, :1], facets.points[facets.edges[rim]].mean(axis=1)
        lengths = facets.edge_lengths[rim]
        outwards = middles - np.average(middles, axis=0, weights=lengths)
        away = np.sum(facets.leaving(rim, faces)[:, 0] * outwards, axis=1)
        is_hole = lengths @ away > 0.2 * lengths @ np.linalg.norm(outwards, axis=1)
        return rim if is_hole and np.ptp(self.sheets[faces]) == 0 else None
