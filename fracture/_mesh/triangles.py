"""Finding points among triangles, and laying a curved piece of plate flat."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from fracspan.core import FloatArray, IntArray

_BLOCK_VALUES, _FEW_PAIRS, _NEIGHBOURS = 100_000, 10_000, 6


@dataclass(frozen=True)
class Located:
    """Points, each in the triangle that lies nearest to it."""

    faces: IntArray
    nodes: IntArray
    """The triangle's corners, shape (points, 3)."""
    weights: FloatArray
    """On those corners. One is negative for a point beyond the triangle's side."""
    distance: FloatArray

    def at(self, values: FloatArray) -> FloatArray:
        """Values at the nodes, read at the points."""
        return np.asarray(np.einsum("pc,pc...->p...", self.weights, values[self.nodes]))


def split_faces(nodes: FloatArray, faces: IntArray) -> tuple[IntArray, IntArray]:
    """The triangles of these faces, and the row of the face that each is from. A straight corner is split."""
    is_quad = faces[:, 2] != faces[:, 3]
    sides = nodes[faces[:, [1, 2, 3, 0]]] - nodes[faces]
    lengths = np.sqrt(np.einsum("fcx,fcx->fc", sides, sides))
    is_straight = np.einsum("fcx,fcx->fc", sides[:, ::2], sides[:, 1::2]) > 0.9 * lengths[:, ::2] * lengths[:, 1::2]
    faces = np.where((is_quad & is_straight.any(axis=1))[:, None], faces[:, [1, 2, 3, 0]], faces)
    return np.vstack([faces[:, :3], faces[is_quad][:, [0, 2, 3]]]), np.append(
        np.arange(len(faces)), np.flatnonzero(is_quad)
    )


def locate(points: FloatArray, nodes: FloatArray, faces: IntArray) -> Located:
    """Find points among faces, in space or in a plane."""
    triangles, rows = split_faces(nodes, faces)
    corners, points = nodes[triangles], np.asarray(points, float)
    if corners.shape[-1] == 2:
        corners, points = (np.concatenate([each, 0 * each[..., :1]], axis=-1) for each in (corners, points))
    corners, points = corners - corners[0, 0], points - corners[0, 0]
    starts = corners[:, [1, 2, 0]]
    sides = corners[:, [2, 0, 1]] - starts
    normals, lengths = np.cross(sides[:, 0], sides[:, 1]), np.linalg.norm(sides, axis=2)
    areas = np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)
    inwards = np.cross((normals / areas)[:, None], sides) / lengths[..., None]
    # Four planes for each triangle: through its three sides, and its own.
    ways = np.concatenate([inwards, (normals / areas)[:, None]], axis=1).transpose(1, 2, 0)
    levels = np.einsum("kxt,tkx->kt", ways, corners[:, [1, 2, 0, 0]])
    found, distance = np.zeros(len(points), np.int64), np.zeros(len(points))
    left = np.arange(len(points))
    if len(points) * len(triangles) > _FEW_PAIRS and len(triangles) > _NEIGHBOURS:
        # Most points lie in one of the triangles whose centres are nearest.
        near = KDTree(corners.mean(axis=1)).query(points, k=_NEIGHBOURS)[1]
        off = _off(np.einsum("px,kxpn->kpn", points, ways[:, :, near]) - levels[:, near])
        found, distance = near[left, off.argmin(axis=1)], off.min(axis=1)
        left = np.flatnonzero(distance > 1e-9 * lengths[found, 0])
    for rows_left in np.array_split(left, 1 + len(left) * len(triangles) // _BLOCK_VALUES):
        off = _off(points[rows_left] @ ways - levels[:, None])
        found[rows_left], distance[rows_left] = off.argmin(axis=1), off.min(axis=1)
    weights = np.einsum("pkx,pkx->pk", points[:, None] - starts[found], inwards[found]) * lengths[found] / areas[found]
    return Located(rows[found], triangles[found], weights, distance)


def _off(heights: FloatArray) -> FloatArray:
    """About how far a point is from a triangle, given its heights above the triangle's four planes."""
    return np.asarray(np.abs(heights[3]) - np.minimum(heights[:3].min(axis=0), 0.0))


def flattened(nodes: FloatArray, faces: IntArray) -> FloatArray | None:
    """Plane coordinates of the nodes of faces that all turn the same way, or None if they cannot be laid flat.

    Angles are kept, by Lévy's least-squares conformal map, so a cylinder or a cone unrolls exactly.
    """
    triangles = split_faces(nodes, faces)[0]
    used, corners = np.unique(triangles), nodes[triangles]
    flat = np.zeros((len(nodes), 2))
    centred = nodes[used] - nodes[used].mean(axis=0)
    _, spreads, axes = np.linalg.svd(centred, full_matrices=False)
    flat[used] = centred @ axes[:2].T
    if spreads[2] < 1e-4 * spreads[1]:
        return flat
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    base, areas = np.linalg.norm(first, axis=1), np.linalg.norm(np.cross(first, second), axis=1)
    local = np.column_stack([0 * base, base, (np.sum(first * second, axis=1) + 1j * areas) / base])
    opposite = (local[:, [2, 0, 1]] - local[:, [1, 2, 0]]) / np.sqrt(areas)[:, None]
    places = np.repeat(np.arange(len(triangles)), 3), np.searchsorted(used, triangles).ravel()
    terms = sparse.csc_array((opposite.ravel(), places))
    held = np.array([flat[used, 0].argmin(), flat[used, 0].argmax()])
    free, mapped = np.setdiff1d(np.arange(len(used)), held), np.zeros(len(used), complex)
    mapped[held[1]] = 1.0
    left = terms[:, free].conj().T
    mapped[free] = spsolve(sparse.csc_array(left @ terms[:, free]), -left @ (terms @ mapped))
    laid = mapped[np.searchsorted(used, triangles)]
    new_areas = ((laid[:, 1] - laid[:, 0]).conj() * (laid[:, 2] - laid[:, 0])).imag
    mapped *= np.sqrt(areas.sum() / np.abs(new_areas).sum())
    flat[used] = np.column_stack([mapped.real, mapped.imag])
    return flat if (new_areas > 0).all() or (new_areas < 0).all() else None
