"""Initial bows of plate panels and of beams, found from the mesh alone, so that imported meshes get them too."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import connected_groups

_STOCKY = 40  # width over thickness below which a panel yields before it buckles
_SMOOTH = np.cos(np.radians(15))


def panel_bows(points: FloatArray, triangles: IntArray, thickness: FloatArray, held: BoolArray) -> FloatArray:
    """Offsets that bow each slender panel by its own width, in half waves about as long as it is wide.

    A panel ends at folds, junctions, free edges and `held` nodes.
    """
    count = len(points)
    offsets = np.zeros((count, 3))
    sides = points[np.roll(triangles, -1, axis=1)] - points[np.roll(triangles, 1, axis=1)]
    normals = np.cross(sides[:, 0], sides[:, 1])
    areas = np.linalg.norm(normals, axis=1) / 2
    normals /= 2 * areas[:, None]
    corner, owner = triangles.ravel(), np.arange(len(triangles)).repeat(3)
    at_node = np.zeros(count, dtype=np.int64)
    at_node[corner] = owner
    inside = np.isin(np.arange(count), corner) & ~held
    inside[corner[np.abs(np.einsum("ei,ei->e", normals[owner], normals[at_node[corner]])) < _SMOOTH]] = False
    edges = np.sort(np.column_stack([corner, np.roll(triangles, 1, axis=1).ravel()]), axis=1)
    edges, shared = np.unique(edges, axis=0, return_counts=True)
    inside[edges[shared != 2]] = False
    free = np.flatnonzero(inside)
    if not len(free):
        return offsets
    # A soap film over each panel gives a smooth shape that vanishes on any outline.
    tension = np.einsum("eai,ebi->eab", sides, sides) / (4 * areas[:, None, None])
    film = sparse.csr_array((tension.ravel(), (corner.repeat(3), np.tile(triangles, 3).ravel())), shape=(count, count))
    bulge = np.atleast_1d(spsolve(film[free][:, free].tocsc(), np.bincount(corner, areas[owner] / 3, count)[free]))
    graph = sparse.csr_array((np.ones(len(edges)), edges.T), shape=(count, count))
    panels, label = connected_components(graph[free][:, free], directed=False)
    of_node = np.full(count, -1)
    of_node[free] = label
    of_triangle = of_node[triangles].max(axis=1)
    for panel in range(panels):
        nodes, faces, height = free[label == panel], of_triangle == panel, bulge[label == panel]
        middles, weights = points[triangles[faces]].mean(axis=1), areas[faces]
        spread = np.cov(middles.T, aweights=weights, ddof=0)
        axes = np.linalg.eigh(spread)[1].T
        outline = points[np.unique(triangles[faces])] @ axes.T
        width, length = np.ptp(outline, axis=0)[1:]
        width = min(width, weights.sum() / length)
        if width < _STOCKY * thickness[faces].min():
            continue
        waves = min(round(length / width), int(length / (3 * np.sqrt(2 * weights.max()))))
        if waves > 1:
            height = height * np.sin(waves * np.pi * (points[nodes] @ axes[2] - outline[:, 2].min()) / length)
        side = axes[0] * np.sign(axes[0] @ [0.3, 0.5, 0.8])  # the same side whatever the numbering
        outward = normals[at_node[nodes]] * np.where(normals[at_node[nodes]] @ side < 0, -1, 1)[:, None]
        offsets[nodes] = outward * (width * height / np.abs(height).max())[:, None]
    return offsets


def free_spans(points: FloatArray, beams: IntArray, held: BoolArray) -> IntArray:
    """Number the straight runs of beams between junctions and `held` nodes; return the run of each beam."""
    ends = beams.ravel()
    passing = np.flatnonzero((np.bincount(ends, minlength=len(points)) == 2)[ends] & ~held[ends])
    first, second = (passing[np.argsort(ends[passing], kind="stable")] // 2).reshape(-1, 2).T
    along = points[beams[:, 1]] - points[beams[:, 0]]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    straight = np.abs(np.einsum("ei,ei->e", along[first], along[second])) > 1 - 1e-6
    return connected_groups(len(beams), first[straight], second[straight])


def beam_bows(points: FloatArray, beams: IntArray, spans: IntArray, directions: FloatArray) -> FloatArray:
    """Offsets that bow each run in a half sine by its own length, along its first beam's row of `directions`."""
    offsets = np.zeros_like(points)
    for span in np.flatnonzero(np.bincount(spans) > 1):
        members = np.flatnonzero(spans == span)
        nodes = np.unique(beams[members])
        axis = points[beams[members[0], 1]] - points[beams[members[0], 0]]
        place = points[nodes] @ axis / np.linalg.norm(axis)
        length = np.ptp(place)
        wave = np.sin(np.pi * (place - place.min()) / length).round(12)  # the ends must not move at all
        offsets[nodes] += length * wave[:, None] * directions[members[0]]
    return offsets
