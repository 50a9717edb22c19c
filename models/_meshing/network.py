"""Cuts straight lines by each other until they meet only at their ends.

A CAD kernel's boolean operations do the same, but take seconds on a bridge's thousand plates and grow faster than
their number. Everything here is flat and straight, which is a much smaller job.
"""

from collections.abc import Sequence

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import connected_groups

from .outline import TOLERANCE, Panel


def join_lines(lines: FloatArray) -> tuple[FloatArray, IntArray]:
    """The distinct points and the edges between them, from lines (n, 2, 3). A line of no length is a lone point."""
    points, ends = _distinct(lines.reshape(-1, 3))
    edges = _distinct_edges(ends.reshape(-1, 2))
    points, renumbered = _distinct(np.concatenate([points, _crossings(points[edges])]))
    edges = renumbered[edges]
    lines = points[edges]
    line, point = _overlapping(lines, points[:, None])
    along, reach = lines[line, 1] - lines[line, 0], points[point] - lines[line, 0]
    share = (reach * along).sum(axis=1) / (along * along).sum(axis=1)
    on = np.linalg.norm(reach - share[:, None] * along, axis=1) < 2 * TOLERANCE
    order = np.lexsort((share[on], line[on]))
    line, point = line[on][order], point[on][order]
    return points, _distinct_edges(np.column_stack([point[:-1], point[1:]])[line[:-1] == line[1:]])


def piercing_lines(panels: Sequence[Panel]) -> FloatArray:
    """The lines (n, 2, 3) along which two panels pass through each other."""
    most = max(len(panel.corners) for panel in panels)
    corners = np.array([panel.corners[np.arange(most) % len(panel.corners)] for panel in panels])
    normals = np.array([panel.normal for panel in panels])
    first, second = _overlapping(corners, corners)

    def straddles(one: IntArray, other: IntArray) -> FloatArray:
        heights = np.einsum("pci,pi->pc", corners[one] - corners[other, :1], normals[other])
        depth: FloatArray = np.minimum(heights.max(axis=1), -heights.min(axis=1))
        return depth

    pierce = (first < second) & (straddles(first, second) > TOLERANCE) & (straddles(second, first) > TOLERANCE)
    found = []
    for one, other in ((panels[i], panels[j]) for i, j in zip(first[pierce], second[pierce], strict=True)):
        direction = np.cross(one.normal, other.normal)
        for own in one.trace(other.corners[0], other.normal):
            for theirs in other.trace(one.corners[0], one.normal):
                both = np.concatenate([own, theirs])
                places = both @ direction
                if places[:2].max() > places[2:].min() and places[2:].max() > places[:2].min():
                    found.append(both[np.argsort(places)[1:3]])
    return np.array(found).reshape(-1, 2, 3)


def clusters(values: FloatArray, radius: float) -> tuple[IntArray, IntArray]:
    """The first row of each group of near-equal rows, and the group of every row."""
    from scipy.spatial import KDTree

    pairs = KDTree(values).query_pairs(radius, output_type="ndarray")
    _, first, groups = np.unique(connected_groups(len(values), *pairs.T), return_index=True, return_inverse=True)
    return first, groups


def _distinct(points: FloatArray) -> tuple[FloatArray, IntArray]:
    first, groups = clusters(points, 2 * TOLERANCE)
    return points[first], groups


def _distinct_edges(edges: IntArray) -> IntArray:
    return np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1), axis=0)


def _overlapping(first: FloatArray, second: FloatArray) -> tuple[IntArray, IntArray]:
    """The pairs of shapes (n, corners, 3), one from each set, whose bounding boxes touch."""
    low, high = first.min(axis=1) - 2 * TOLERANCE, first.max(axis=1) + 2 * TOLERANCE
    other_low, other_high = second.min(axis=1), second.max(axis=1)
    pairs = []
    for block in np.array_split(np.argsort(low[:, 0], kind="stable"), len(low) // 64 + 1):
        near = np.flatnonzero((other_low[:, 0] <= high[block, 0].max()) & (other_high[:, 0] >= low[block, 0].min()))
        touch = np.ones((len(block), len(near)), dtype=bool)
        for axis in range(3):
            touch &= (other_low[near, axis] <= high[block, axis, None]) & (
                other_high[near, axis] >= low[block, axis, None]
            )
        rows, columns = np.nonzero(touch)
        pairs.append(np.array([block[rows], near[columns]]))
    one, other = np.concatenate(pairs, axis=1)
    return one, other


def _crossings(lines: FloatArray) -> FloatArray:
    """The points at which two lines cross between their ends."""
    first, second = _overlapping(lines, lines)
    start, along, other = lines[first, 0], lines[first, 1] - lines[first, 0], lines[second, 1] - lines[second, 0]
    normal, gap = np.cross(along, other), lines[second, 0] - start
    squared = (normal * normal).sum(axis=1)
    askew = (first < second) & (squared > 1e-10 * (along * along).sum(axis=1) * (other * other).sum(axis=1))
    start, along, other, normal, gap, squared = (each[askew] for each in (start, along, other, normal, gap, squared))
    shares = np.array([(np.cross(gap, line) * normal).sum(axis=1) / squared for line in (other, along)])
    meet = (np.abs((gap * normal).sum(axis=1)) < TOLERANCE * np.sqrt(squared)) & ((shares > 0) & (shares < 1)).all(
        axis=0
    )
    points: FloatArray = start[meet] + shares[0, meet, None] * along[meet]
    return points
