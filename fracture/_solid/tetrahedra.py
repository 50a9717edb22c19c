"""From gmsh's linear tetrahedra to scikit-fem's quadratic ones, with the flaw and the weld roots opened."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import skfem

from fracspan.core import AnalysisError, BoolArray, FloatArray, IntArray
from fracspan.core._internal import connected_groups

from .ellipse import Ellipse

EDGES = np.array([[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]])
"""The corners between which a tetrahedron's nodes 4 to 9 lie, in scikit-fem and in VTK."""
FACES = np.array([[1, 2, 3, 5, 9, 8], [0, 2, 3, 6, 9, 7], [0, 1, 3, 4, 8, 7], [0, 1, 2, 4, 5, 6]])
"""The nodes of the face opposite each corner, in the order of a quadratic triangle."""


@dataclass(frozen=True)
class LinearMesh:
    """What gmsh gives, in metres in the site's axes. Nothing is open yet."""

    points: FloatArray
    tetrahedra: IntArray
    flaw: IntArray
    """The triangles of the flaw."""
    gaps: IntArray
    """The triangles of weld roots and slits."""
    curved: dict[tuple[int, int], FloatArray]
    """The middle of each edge on a curved face, by its ends in rising order."""


@dataclass(frozen=True, eq=False)
class SolidMesh:
    """Quadratic tetrahedra. The corners are numbered before the mid-side nodes."""

    mesh: Any
    """scikit-fem's `MeshTet2`."""
    drawn: FloatArray
    """The nodes where the plates are drawn flat, before they are bent to the shells' own shape."""
    cells: IntArray
    edges: IntArray
    """The two corners of each mid-side node."""
    shares: FloatArray
    """The weight of each in the node's place on a straight edge: a half, or one and three quarters."""
    on_front: BoolArray
    flaw_faces: IntArray
    """Six-node triangles on both faces of the flaw."""
    flaw_sides: FloatArray
    """For each, +1 if its steel lies towards +x, else -1."""
    free_faces: IntArray
    """Six-node triangles on the rest of the surface."""

    @property
    def points(self) -> FloatArray:
        return np.asarray(self.mesh.doflocs.T)

    @property
    def corner_count(self) -> int:
        return len(self.drawn) - len(self.edges)

    def along_edges(self, at_corners: FloatArray) -> FloatArray:
        """Values at all the nodes that are linear along each straight edge."""
        return np.concatenate([at_corners, np.einsum("ek,eki->ei", self.shares, at_corners[self.edges])])

    def moved(self, points: FloatArray) -> "SolidMesh":
        return replace(self, mesh=replace(self.mesh, doflocs=np.ascontiguousarray(points.T)))


def quadratic_mesh(linear: LinearMesh, ellipse: Ellipse | None, toe: tuple[float, float] | None = None) -> SolidMesh:
    """Part the flaw's faces and the gaps, and move the nodes beside their tips to the quarter points.

    `toe` is the stretch of the y axis along which a sharp toe runs.
    """
    linear, opened = _open(linear)
    source = np.zeros(opened.max() + 1, np.int64)
    source[opened] = linear.tetrahedra
    corners = linear.points[source]
    flat = skfem.MeshTet1(np.ascontiguousarray(corners.T), np.ascontiguousarray(opened.T))
    edges = np.asarray(flat.edges.T)
    cells = np.column_stack([flat.t.T, flat.t2e.T + len(corners)]).astype(np.int64)
    middles = corners[edges].mean(axis=1)
    ends = np.sort(source[edges], axis=1)
    for row in np.flatnonzero(np.isin(ends, list(linear.curved)).all(axis=1)):
        middles[row] = linear.curved.get((ends[row, 0], ends[row, 1]), middles[row])

    faces = cells[:, FACES].reshape(-1, 6)
    _, first, times = np.unique(_keys(faces[:, :3]), return_index=True, return_counts=True)
    outer = first[times == 1]
    surface, count = faces[outer], len(corners)
    on_flaw, in_gap = (np.isin(_keys(source[surface[:, :3]]), _keys(each)) for each in (linear.flaw, linear.gaps))
    sides = np.sign(corners[cells[outer[on_flaw] // 4, outer[on_flaw] % 4], 0])

    def tip_edges(opened: BoolArray) -> BoolArray:
        """Where two open faces meet: both have the edge, and their third corners are one point."""
        triangles = surface[opened]
        pairs = np.column_stack([triangles[:, 3:].ravel() - count, source[triangles[:, [2, 0, 1]]].ravel()])
        unique, times = np.unique(pairs, axis=0, return_counts=True)
        return np.isin(np.arange(len(edges)), unique[times == 2, 0])

    # The stress is singular at a root and a sharp toe as well as at the front, which has the first claim on an edge.
    rank, along = np.zeros(count), tip_edges(on_flaw)
    rank[edges[tip_edges(in_gap)]] = 1
    if toe is not None:
        on_toe = np.hypot(corners[:, 0], corners[:, 2]) < 1e-6 * (toe[1] - toe[0])
        on_toe &= (corners[:, 1] > toe[0] - 1e-9) & (corners[:, 1] < toe[1] + 1e-9)
        on_toe[surface[on_flaw, :3]] = False
        rank[on_toe] = 1
    rank[edges[along]] = 2
    shares = 0.5 + 0.25 * np.sign(rank[edges] - rank[edges[:, ::-1]])
    radial = shares[:, 0] != 0.5
    middles[radial] = np.einsum("ek,eki->ei", shares[radial], corners[edges[radial]])
    if ellipse is not None:
        middles[along] = ellipse.points(np.angle(ellipse.scaled(middles[along])))
    points = np.concatenate([corners, middles])
    mesh = skfem.MeshTet2(np.ascontiguousarray(points.T), flat.t)
    on_front = np.concatenate([rank == 2, along])
    return SolidMesh(mesh, points, cells, edges, shares, on_front, surface[on_flaw], sides, surface[~on_flaw])


def _keys(rows: IntArray) -> IntArray:
    """One number for each set of up to three nodes."""
    return np.asarray(np.sort(rows, axis=-1) @ (1 << 21) ** np.arange(rows.shape[-1]))


def without_flat(linear: LinearMesh) -> LinearMesh:
    """gmsh may leave tetrahedra of no volume lying in a flat face. Taking one away only swaps the face's diagonal."""
    while True:
        corners = linear.points[linear.tetrahedra]
        volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
        flat = np.flatnonzero(volumes < 1e-7 * np.ptp(corners, axis=1).max(axis=1) ** 3)
        if not len(flat):
            return linear
        faces = linear.tetrahedra[:, FACES[:, :3]]
        keys, count = np.unique(_keys(faces), return_counts=True)
        own = _keys(faces[flat])
        outer, in_gap = np.isin(own, keys[count == 1]), np.isin(own, _keys(linear.gaps))
        gone = outer.sum(axis=1) > 1
        if gone.any():
            linear = replace(linear, tetrahedra=np.delete(linear.tetrahedra, flat[gone], axis=0))
        elif (rows := np.flatnonzero(in_gap.sum(axis=1) == 2)).size:
            row = rows[0]
            gaps = np.concatenate([linear.gaps[~np.isin(_keys(linear.gaps), own[row])], faces[flat[row]][~in_gap[row]]])
            linear = replace(linear, tetrahedra=np.delete(linear.tetrahedra, flat[row], axis=0), gaps=gaps)
        elif (volumes[flat] > 1e-10 * np.ptp(corners[flat], axis=1).max(axis=1) ** 3).all():
            return linear
        else:
            raise AnalysisError("a tetrahedron is flat")


def _open(linear: LinearMesh) -> tuple[LinearMesh, IntArray]:
    """The tetrahedra on new corners, one for each side of the open faces."""
    while True:
        tetrahedra = linear.tetrahedra
        edge_keys = _keys(tetrahedra[:, EDGES])
        nodes = np.column_stack([tetrahedra, -1 - edge_keys])[:, FACES].reshape(-1, 6)
        keys = _keys(nodes[:, :3])
        order = np.argsort(keys)
        joined = keys[order[1:]] == keys[order[:-1]]
        joined &= ~np.isin(keys[order[1:]], _keys(np.concatenate([linear.flaw, linear.gaps])))
        slots = (10 * np.arange(len(tetrahedra))[:, None, None] + FACES).reshape(-1, 6)
        slots = np.take_along_axis(slots, np.argsort(nodes, axis=1), axis=1)
        pairs = slots[order[1:][joined]].ravel(), slots[order[:-1][joined]].ravel()
        labels = connected_groups(10 * len(tetrahedra), *pairs).reshape(-1, 10)
        corners = np.unique(labels[:, :4], return_inverse=True)[1].reshape(-1, 4)
        # scikit-fem knows an edge by its corners, so one that spans a whole gap needs a corner in its middle.
        _, first = np.unique(labels[:, 4:], return_index=True)
        _, once, count = np.unique(_keys(corners[:, EDGES]).ravel()[first], return_index=True, return_counts=True)
        pinched = tetrahedra[:, EDGES].reshape(-1, 2)[first[once[count > 1]]]
        if not len(pinched):
            return linear, corners
        linear = _bisect(linear, np.unique(np.sort(pinched, axis=1), axis=0))


def _bisect(linear: LinearMesh, edges: IntArray) -> LinearMesh:
    groups = [linear.tetrahedra, linear.flaw, linear.gaps]
    for new, (first, second) in enumerate(edges, len(linear.points)):
        for index, cells in enumerate(groups):
            split = (cells == first).any(axis=1) & (cells == second).any(axis=1)
            halves = [np.where(cells[split] == end, new, cells[split]) for end in (first, second)]
            groups[index] = np.concatenate([cells[~split], *halves])
    points = np.concatenate([linear.points, linear.points[edges].mean(axis=1)])
    return LinearMesh(points, groups[0], groups[1], groups[2], linear.curved)
