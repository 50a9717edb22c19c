"""A mesh of a plane region with given edges: rows of squares along a crack, and a graded grid further off."""

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError
from scipy.spatial.distance import cdist

from fracspan.core import AnalysisError, BoolArray, FloatArray, IntArray
from fracspan.core._internal import connected_groups

from .facets import edge_keys

GROWTH = 0.3
"""By how much of their distance elements grow away from small ones."""
_ROWS = 2
_CLEARANCE = 0.62
"""The least distance of a new node from an edge's middle or another node, as a share of the element size."""
_MOST_SKEW = np.cos(np.radians(42))
_MOST_FLIPS = 2000


class MeshingError(AnalysisError):
    """The plates cannot be meshed along a crack's path."""


def inner_points(points: FloatArray, edges: IntArray, cracks: Sequence[IntArray], tips: IntArray) -> FloatArray:
    """Nodes for the room between the `edges`, some of which may fall outside the region.

    Each of the `cracks` is its edges in order, and the rows run on beyond the nodes `tips`.
    """
    lengths = np.linalg.norm(points[edges[:, 1]] - points[edges[:, 0]], axis=1)
    counts = np.bincount(edges.ravel(), minlength=len(points))
    ends = np.flatnonzero(counts)
    sizes = np.bincount(edges.ravel(), np.repeat(lengths, 2), len(points))[ends] / counts[ends]

    def wanted(places: FloatArray) -> FloatArray:
        return np.asarray((sizes + GROWTH * np.maximum(cdist(places, points[ends]) - sizes, 0.0)).min(axis=1))

    taken = np.vstack([points, points[edges].mean(axis=1)])
    room, added = np.append(wanted(points), lengths), [np.zeros((0, 2))]
    for places, own in [*(rows for crack in cracks for rows in _rows(points, crack, tips)), (None, None)]:
        if places is None or own is None:
            last = points[cracks[0][-1] if cracks else edges[lengths.argmax()]]
            places, own = _grid(points, last, wanted)
        distance, nearest = KDTree(taken).query(places, k=min(5, len(taken)))
        clear = (distance > _CLEARANCE * np.maximum(room[nearest], 0.75 * own[:, None])).all(axis=1)
        places, own = places[clear], own[clear]
        clear = _clear_of(points[edges], places, own)
        places, own = places[clear], own[clear]
        if len(places) > 1:
            distance, nearest = KDTree(places).query(places, k=2)
            clear = (distance[:, 1] > 0.5 * own) | (nearest[:, 1] < np.arange(len(places)))
            places, own = places[clear], own[clear]
        taken, room = np.vstack([taken, places]), np.append(room, own)
        added.append(places)
    return np.vstack(added)


def _clear_of(edges: FloatArray, places: FloatArray, sizes: FloatArray) -> BoolArray:
    """Whether each place keeps its distance from the edges, of which some may be far longer than their neighbours."""
    runs, clear = edges[:, 1] - edges[:, 0], np.ones(len(places), bool)
    lengths = np.linalg.norm(runs, axis=1)
    near = KDTree(places).query_ball_point(edges.mean(axis=1), _CLEARANCE * lengths)
    edge, place = np.repeat(np.arange(len(edges)), [len(own) for own in near]), np.concatenate(near).astype(np.int64)
    aside = np.abs(_turn(edges[edge, 0], edges[edge, 1], places[place])) / lengths[edge]
    clear[place[aside < np.maximum(_CLEARANCE * sizes[place], 0.15 * lengths[edge])]] = False
    return clear


def _rows(points: FloatArray, crack: IntArray, tips: IntArray) -> list[tuple[FloatArray, FloatArray]]:
    """Each row's places and its spacing at them, from the crack outwards."""
    runs = points[crack[:, 1]] - points[crack[:, 0]]
    nodes, place = np.unique(crack, return_inverse=True)
    steps, counts = np.zeros((len(nodes), 2)), np.bincount(place.ravel())
    np.add.at(steps, place.ravel(), np.repeat(runs, 2, axis=0))
    centres, steps = points[nodes], steps / counts[:, None]
    rows = []
    if crack[-1, 1] in tips:
        ahead = points[crack[-1, 1]] + np.arange(1, _ROWS + 2)[:, None] * runs[-1]
        centres, steps = np.vstack([centres, ahead]), np.vstack([steps, np.tile(runs[-1], (len(ahead), 1))])
        rows.append((ahead, np.full(len(ahead), np.linalg.norm(runs[-1]))))
    across, spacing = steps[:, ::-1] * [-1, 1], np.tile(np.linalg.norm(steps, axis=1), 2)
    return rows + [
        (np.vstack([centres + row * across, centres - row * across]), spacing) for row in range(1, _ROWS + 1)
    ]


def _grid(
    points: FloatArray, edge: FloatArray, wanted: Callable[[FloatArray], FloatArray]
) -> tuple[FloatArray, FloatArray]:
    """The corners of a quadtree that is lined up with an edge, and the size of the smallest cell at each."""
    step = (edge[1] - edge[0]) / 2**12
    axes = np.array([step, [-step[1], step[0]]])
    local = (points - edge[1]) @ np.linalg.inv(axes)
    low, high = local.min(axis=0), local.max(axis=0)
    side, square = 2 ** int(np.ceil(np.log2(np.abs(local).max()))), np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    cells, corners, sides = (square - 1) * side, [], []
    while len(cells):
        cells = cells[((cells < high) & (cells + side > low)).all(axis=1)]
        is_large = (side * np.linalg.norm(step) > 1.3 * wanted(edge[1] + (cells + side / 2) @ axes)) & (side > 1)
        corners.append((cells[~is_large, None] + side * square).reshape(-1, 2))
        sides.append(np.full(len(corners[-1]), side))
        side //= 2
        cells = (cells[is_large, None] + side * square).reshape(-1, 2)
    every = np.vstack(corners[::-1])
    first = np.unique(every[:, 0] + 1j * every[:, 1], return_index=True)[1]
    return edge[1] + every[first] @ axes, np.concatenate(sides[::-1])[first] * float(np.linalg.norm(step))


def _turn(first: FloatArray, second: FloatArray, third: FloatArray) -> FloatArray:
    """Twice the signed area."""
    one, other = second - first, third - first
    return np.asarray(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0])


def areas_of(points: FloatArray, faces: IntArray) -> FloatArray:
    """Negative if the corners go clockwise."""
    first, second, third, last = points[faces[:, [0, 1, 2, -1]].T]
    return (_turn(first, second, third) + _turn(first, third, last)) / 2


def triangulate(points: FloatArray, edges: IntArray) -> tuple[IntArray, IntArray]:
    """Anticlockwise Delaunay triangles that have all the edges, and for each the region that the edges fence in."""
    low, high = points.min(axis=0), points.max(axis=0)
    frame = (low + high) / 2 + 2 * np.max(high - low) * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    framed = np.vstack([points, frame])
    try:
        triangles = Delaunay(framed).simplices.astype(np.int64)
    except QhullError:
        raise MeshingError("its nodes cannot be joined up") from None
    triangles = np.where(areas_of(framed, triangles)[:, None] < 0, triangles[:, ::-1], triangles)
    fences = edge_keys(*edges.T)
    missing = edges[~np.isin(fences, edge_keys(triangles, np.roll(triangles, -1, axis=1)))]
    for edge in missing:
        _recover(framed, triangles, edge, fences)
    if len(missing):
        _restore_delaunay(framed, triangles, fences)
    one, other = _neighbours(triangles, fences) // 3
    regions = connected_groups(len(triangles), one, other)
    fenced = ~np.isin(regions, regions[(triangles >= len(points)).any(axis=1)])
    return triangles[fenced], regions[fenced]


def _neighbours(triangles: IntArray, fences: IntArray) -> IntArray:
    """The two sides, as 3 × triangle + side, of each inner edge that is no fence."""
    keys = edge_keys(triangles, np.roll(triangles, -1, axis=1)).ravel()
    order = np.argsort(keys, kind="stable")
    twice = np.flatnonzero((np.diff(keys[order]) == 0) & ~np.isin(keys[order[1:]], fences))
    return np.array([order[twice], order[twice + 1]])


def _recover(points: FloatArray, triangles: IntArray, edge: IntArray, fences: IntArray) -> None:
    """Flip the edges that cross a missing one until it appears, after Sloan (1993)."""
    start, end = points[edge]

    def crosses(first: IntArray, second: IntArray) -> BoolArray:
        one, other = points[first], points[second]
        apart = _turn(start, end, one) * _turn(start, end, other) < 0
        return np.asarray(apart & (_turn(one, other, start) * _turn(one, other, end) < 0))

    following = np.roll(triangles, -1, axis=1)
    crossing = crosses(triangles, following) & (triangles < following)
    if np.isin(edge_keys(triangles[crossing], following[crossing]), fences).any():
        raise MeshingError("it crosses itself, or grazes an edge")
    waiting = deque(zip(triangles[crossing], following[crossing], strict=True))
    for _ in range(_MOST_FLIPS):
        if not waiting:
            break
        first, second = waiting.popleft()
        following = np.roll(triangles, -1, axis=1)
        left, right = (
            ((triangles == a) & (following == b)).any(axis=1).argmax() for a, b in ((first, second), (second, first))
        )
        third, fourth = triangles[[left, right]].sum(axis=1) - first - second
        flipped = np.array([[first, fourth, third], [second, third, fourth]])
        if (areas := areas_of(points, flipped)).min() > 1e-9 * areas.sum():
            triangles[[left, right]], first, second = flipped, third, fourth
        if crosses(first, second):
            waiting.append((first, second))
    if edge_keys(edge[0], edge[1]) not in edge_keys(triangles, np.roll(triangles, -1, axis=1)):
        raise MeshingError("it grazes a node that must stay")


def _restore_delaunay(points: FloatArray, triangles: IntArray, fences: IntArray) -> None:
    """Lawson's flips. Recovering a long edge leaves fans of needles, and slivers along a gently curved edge."""
    places = points[:, 0] + 1j * points[:, 1]
    for _ in range(_MOST_FLIPS):
        one, other = _neighbours(triangles, fences)
        first, second, left = (triangles[one // 3, (one + shift) % 3] for shift in range(3))
        right = triangles[other // 3, (other + 2) % 3]
        facing = sum(
            np.abs(np.angle((places[first] - places[apex]) / (places[second] - places[apex]))) for apex in (left, right)
        )
        flipped = np.zeros(len(triangles), bool)
        for row in np.flatnonzero(facing > np.pi + 1e-6):
            if not flipped[pair := [one[row] // 3, other[row] // 3]].any():
                triangles[pair] = [first[row], right[row], left[row]], [second[row], left[row], right[row]]
                flipped[pair] = True
        if not flipped.any():
            break


def paired(points: FloatArray, triangles: IntArray, edges: IntArray) -> tuple[IntArray, IntArray]:
    """Faces, with neighbours that make a good quadrilateral joined, the squarest first; and a triangle of each."""
    one, other = _neighbours(triangles, edge_keys(*edges.T))
    own = [triangles[one // 3, (one + shift) % 3] for shift in (1, 2, 0)]
    quads = np.column_stack([*own, triangles[other // 3, (other + 2) % 3]])
    sides = np.roll(points[quads], -1, axis=1) - points[quads]
    sides /= np.linalg.norm(sides, axis=2, keepdims=True)
    skew = np.abs(np.sum(sides * np.roll(sides, 1, axis=1), axis=2)).max(axis=1)
    skew[areas_of(points, quads[:, [1, 2, 3]]) * areas_of(points, quads[:, [3, 0, 1]]) <= 0] = 1.0
    free, chosen, pairs = [True] * len(triangles), [], (np.column_stack([one, other]) // 3).tolist()
    for row in np.argsort(skew)[: np.count_nonzero(skew < _MOST_SKEW)].tolist():
        first, second = pairs[row]
        if free[first] and free[second]:
            free[first] = free[second] = False
            chosen.append(row)
    single = np.flatnonzero(free)
    return np.vstack([quads[chosen], triangles[single][:, [0, 1, 2, 2]]]), np.append(one[chosen] // 3, single)
