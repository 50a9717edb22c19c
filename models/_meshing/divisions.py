"""Decides where the nodes lie on every edge, and which faces are regular grids."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import unit

from .faces import Face
from .outline import TOLERANCE, Panel, distances
from .strips import Strip

_SAMPLES = np.unique(np.concatenate([np.linspace(0, 1, 65), near := np.geomspace(1e-5, 0.1, 30), 1 - near]))


@dataclass(frozen=True, eq=False)
class Divisions:
    """How the edges and faces are to be meshed."""

    counts: IntArray
    """The number of elements on each edge."""
    graded: dict[int, FloatArray]
    """For an edge whose elements are unequal, the places of its inner nodes as shares of its length."""
    grids: dict[int, IntArray]
    """For a face that is a regular grid, its four corners."""


def sources(strips: Sequence[Strip], spots: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The points from which the free mesh grows, and the element size at each. A spot is x, y, z and a size."""
    rows = [(row, strip.sizes) for strip in strips for row in strip.borders or (strip.nodes,)]
    rows.append((spots[:, :3], spots[:, 3]))
    return np.concatenate([row for row, _ in rows]), np.concatenate([sizes for _, sizes in rows])


def divide(
    points: FloatArray,
    edges: IntArray,
    faces: Sequence[Face],
    panels: Sequence[Panel],
    strips: Sequence[Strip],
    spots: FloatArray,
    growth: float,
) -> Divisions:
    """Equal elements of the panels' size far from the crack and the spots, and graded ones near them."""
    lines = points[edges]
    lengths = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    sizes = np.full(len(edges), np.inf)
    for face in faces:
        own = np.concatenate([face.boundary, np.array(face.inner_edges, dtype=int)])
        sizes[own] = np.minimum(sizes[own], panels[face.panel].size)
    fixed, strip_corners = _strip_edges(points, lines, strips)
    wanted = lengths / sizes

    origins, origin_sizes = sources(strips, spots)
    low, high = origins.min(axis=0), origins.max(axis=0)
    gaps = np.linalg.norm(np.maximum(0, np.maximum(lines.min(axis=1) - high, low - lines.max(axis=1))), axis=1)
    near = np.flatnonzero((growth * gaps < sizes) & np.isfinite(sizes) & (fixed == 0))
    least = (origin_sizes[:, None] + growth * distances(origins, lines[near])).min(axis=0)
    progress = {}
    for edge in near[least < 0.8 * np.minimum(sizes, lengths)[near]]:
        samples = lines[edge, 0] + _SAMPLES[:, None] * (lines[edge, 1] - lines[edge, 0])
        size = np.minimum((origin_sizes + growth * _distances(samples, origins)).min(axis=1), sizes[edge])
        progress[int(edge)] = (
            np.concatenate([[0], np.cumsum(np.diff(_SAMPLES) * 2 / (size[1:] + size[:-1]))]) * lengths[edge]
        )
        wanted[edge] = progress[int(edge)][-1]
    counts = np.where(fixed > 0, fixed, np.maximum(1, np.ceil(wanted - 0.2))).astype(np.int64)

    grids = {}
    for index, face in enumerate(faces):
        is_even = not any(edge in progress and counts[edge] > 1 for edge in face.outline.edges.tolist())
        if is_even and len(corners := _grid_corners(face, points, counts, strip_corners)):
            grids[index] = corners
    boundaries = {index: face.boundary for index, face in enumerate(faces)}
    steps = lengths / counts
    free = sorted(boundaries.keys() - grids.keys(), key=lambda face: steps[boundaries[face]].min())
    _even_out(counts, np.where(fixed > 0, 0.0, wanted), boundaries, free)
    graded = {
        edge: np.interp(np.linspace(0, up[-1], counts[edge] + 1)[1:-1], up, _SAMPLES) for edge, up in progress.items()
    }
    return Divisions(counts, graded, grids)


def _distances(points: FloatArray, others: FloatArray) -> FloatArray:
    from scipy.spatial.distance import cdist

    return np.asarray(cdist(points, others))


def _strip_edges(points: FloatArray, lines: FloatArray, strips: Sequence[Strip]) -> tuple[IntArray, list[set[int]]]:
    """The number of elements on each edge of a strip, 0 on other edges; and the corners of each side of each strip."""
    from scipy.spatial import KDTree

    middles, vertices = KDTree(lines.mean(axis=1)), KDTree(points)
    counts, corners = np.zeros(len(lines), dtype=np.int64), []
    for strip in strips:
        fixed = [((row[1:] + row[:-1]) / 2, 1) for row in (strip.nodes, *strip.borders)]
        fixed += [((strip.nodes + border)[[0, -1]] / 2, strip.rows) for border in strip.borders]
        for places, count in fixed:
            gaps, nearest = middles.query(places)
            counts[nearest[gaps < 10 * TOLERANCE]] = count
        corners += [set(vertices.query([*strip.nodes[[0, -1]], *side[[0, -1]]])[1].tolist()) for side in strip.borders]
    return counts, corners


def _grid_corners(face: Face, points: FloatArray, counts: IntArray, strip_corners: list[set[int]]) -> IntArray:
    """The corners of a four-sided face whose opposite sides are divided alike; none for any other face."""
    ring, steps = face.outline.points, counts[face.outline.edges]
    if face.holes or face.inner_edges or face.inner_points:
        return ring[:0]
    own = set(ring.tolist())
    if corners := next((corners for corners in strip_corners if corners <= own), None):
        turns = np.flatnonzero(np.isin(ring, list(corners)))
    elif len(ring) == 4:
        turns = np.arange(4)
    else:
        turns = np.flatnonzero(_turning(points[ring]) > 1e-4)
    if len(turns) != 4:
        return ring[:0]
    sides = np.add.reduceat(np.roll(steps, -turns[0]), turns - turns[0])
    is_grid = (sides[:2] == sides[2:]).all() and (corners or _is_convex(points[ring[turns]]))
    return ring[turns] if is_grid else ring[:0]


def _turning(polygon: FloatArray) -> FloatArray:
    onward = unit(np.diff(np.concatenate([polygon[-1:], polygon, polygon[:1]]), axis=0))
    turning: FloatArray = np.linalg.norm(np.diff(onward, axis=0), axis=1)
    return turning


def _is_convex(corners: FloatArray) -> bool:
    """Whether the four corners all turn the same way, and clearly so: only then do the turns add up to one circle."""
    turns = 2 * np.arcsin(np.minimum(_turning(corners) / 2, 1))
    return bool(turns.min() > 0.25 and abs(turns.sum() - 2 * np.pi) < 1e-3)


def _even_out(counts: IntArray, wanted: FloatArray, boundaries: dict[int, IntArray], free: Sequence[int]) -> None:
    """Give free faces an even number of elements round them, without which they cannot be all quadrilaterals.

    One more or fewer on an edge changes all its faces, so the faces take their turn in the order of `free`, and each
    passes its oddness on to later ones.
    """
    users = defaultdict(set)
    for face, boundary in boundaries.items():
        for edge in boundary.tolist():
            users[edge].add(face)

    def oddness(face: int) -> int:
        return int(counts[boundaries[face]].sum() % 2)

    waiting = set(free)
    for face in free:
        choices = [edge for edge in boundaries[face].tolist() if wanted[edge] > 0.7 and users[edge] <= waiting]
        if oddness(face) and choices:
            edge = min(choices, key=lambda edge: (sum(1 - 2 * oddness(user) for user in users[edge]), -wanted[edge]))
            counts[edge] += -1 if counts[edge] > max(wanted[edge], 2) else 1
        waiting.remove(face)
