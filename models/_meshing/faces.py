"""Finds the regions into which a network of edges divides the panels."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import unit

from .network import clusters
from .outline import TOLERANCE, Panel

_NUDGE = 10 * TOLERANCE


@dataclass(frozen=True, eq=False)
class Ring:
    """A closed boundary: its points in order, and the edge from each to the next."""

    points: IntArray
    edges: IntArray


@dataclass(frozen=True, eq=False)
class Face:
    """A region of one panel, with whatever lies inside it."""

    panel: int
    outline: Ring
    holes: list[Ring] = field(default_factory=list)
    inner_edges: list[int] = field(default_factory=list)
    inner_points: list[int] = field(default_factory=list)

    @property
    def boundary(self) -> IntArray:
        """The edges of the outline and the holes."""
        return np.concatenate([ring.edges for ring in (self.outline, *self.holes)])


def find_faces(points: FloatArray, edges: IntArray, panels: Sequence[Panel]) -> list[Face]:
    """The faces, plane by plane. Where panels overlap in a plane, the later one takes the overlap."""
    normals = np.array([panel.normal for panel in panels])
    normals *= np.sign(normals @ np.array([1.0, np.e, np.pi**2]))[:, None]  # the same for both sides of a plane
    levels = (normals * np.array([panel.corners[0] for panel in panels])).sum(axis=1)
    first, planes = clusters(np.column_stack([normals, levels]), TOLERANCE)
    faces = []
    for plane, (normal, level) in enumerate(zip(normals[first], levels[first], strict=True)):
        across = unit(np.cross(normal, np.eye(3)[np.abs(normal).argmin()]))
        axes = np.column_stack([across, np.cross(normal, across)])
        polygons = {index: panels[index].corners @ axes for index in np.flatnonzero(planes == plane).tolist()}
        faces += _plane_faces(points @ axes, np.abs(points @ normal - level) < 2 * TOLERANCE, edges, polygons)
    return faces


def _plane_faces(flat: FloatArray, in_plane: BoolArray, edges: IntArray, polygons: dict[int, FloatArray]) -> list[Face]:
    lying = np.flatnonzero(in_plane[edges].all(axis=1))
    rings = _rings(flat, edges, lying)
    # An edge with the same region on both sides bounds nothing.
    loose = [edge for ring in rings if len(set(ring.edges)) < len(ring.edges) for edge in _repeated(ring.edges)]
    if loose:
        rings = _rings(flat, edges, np.setdiff1d(lying, loose))
    areas = np.array([_area(flat[ring.points]) for ring in rings])
    starts, ends = (flat[[ring.points[corner] for ring in rings]] for corner in (0, 1))
    probes = (starts + ends) / 2 + _NUDGE * unit(ends - starts)[:, ::-1] * (-1, 1)  # just left of each ring
    owners = np.full(len(rings), -1)
    for index, polygon in polygons.items():
        owners[_inside(probes, polygon)] = index

    regions = {int(ring): Face(int(owners[ring]), rings[ring]) for ring in np.flatnonzero(areas > 0)}
    holes = np.flatnonzero((areas < 0) & (owners >= 0))
    lone = np.setdiff1d(np.flatnonzero(in_plane), edges[lying])
    sought = np.concatenate([probes[holes], flat[edges[loose]].mean(axis=1).reshape(-1, 2), flat[lone]])
    hosts = np.full(len(sought), -1)
    for ring in sorted(regions, key=lambda ring: -areas[ring]) if len(sought) else ():
        hosts[_inside(sought, flat[rings[ring].points])] = ring
    hole_hosts, edge_hosts, point_hosts = np.split(hosts, [len(holes), len(holes) + len(loose)])
    for ring, face in regions.items():
        face.holes.extend(rings[hole] for hole in holes[hole_hosts == ring])
        face.inner_edges.extend(loose[index] for index in np.flatnonzero(edge_hosts == ring))
        face.inner_points.extend(lone[point_hosts == ring].tolist())
    return [face for face in regions.values() if face.panel >= 0]


def _rings(flat: FloatArray, edges: IntArray, chosen: IntArray) -> list[Ring]:
    """Walk both sides of every chosen edge, keeping the region on the left."""
    tails, heads = edges[chosen].ravel(), edges[chosen, ::-1].ravel()
    spokes = flat[heads] - flat[tails]
    order = np.lexsort((np.arctan2(spokes[:, 1], spokes[:, 0]), tails))
    ranks, around = np.arange(len(order)), tails[order]
    is_first = ranks == np.searchsorted(around, around)
    clockwise = np.empty_like(order)
    clockwise[order] = order[np.where(is_first, np.searchsorted(around, around, side="right"), ranks) - 1]
    following = clockwise[ranks ^ 1].tolist()
    seen, rings = [False] * len(following), []
    for side in range(len(following)):
        walk = []
        while not seen[side]:
            seen[side] = True
            walk.append(side)
            side = following[side]
        if walk:
            rings.append(Ring(tails[walk], chosen[np.array(walk) // 2]))
    return rings


def _repeated(values: IntArray) -> list[int]:
    distinct, counts = np.unique(values, return_counts=True)
    return [int(value) for value in distinct[counts > 1]]


def _area(polygon: FloatArray) -> float:
    x, y = (polygon - polygon[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def _inside(points: FloatArray, polygon: FloatArray) -> IntArray:
    """The indices of the points inside a polygon."""
    near = np.flatnonzero(((points > polygon.min(axis=0)) & (points < polygon.max(axis=0))).all(axis=1))
    if not len(near):
        return near
    spokes = (polygon - points[near, None]) @ np.array([1, 1j])
    turning = np.angle(np.roll(spokes, -1, axis=1) * spokes.conj()).sum(axis=1)
    inside: IntArray = near[np.abs(turning) > np.pi]
    return inside
