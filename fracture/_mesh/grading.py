"""How small the elements must be round a crack, and the mesh refined to those sizes."""

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import connected_groups

from .arcs import LEAST_TURN, MOST_TURN, bends
from .chains import PathChain, followed
from .crack_mesh import CrackMesh
from .facets import FLAT

_ELEMENTS_BEHIND_TIP = 8
_ELEMENTS_ON_PATH = 40
_ELEMENTS_ON_SEGMENT = 24
_GROWTH_ALONG_PATH = 0.35
_SLACK = 1.42
"""Halving an element that is less than this much too large would leave it further from the size wanted."""
_MOST_PASSES = 24
_ELEMENTS_IN_NOTCH = 280
"""The first row lies three to five elements in. Its K/√a is then within about 1 % of that of no length."""
_FALL_IN_RADIUS = 4.0
"""How much faster stress changes beside a curved edge than it does at the same distance from a corner."""
_ELEMENTS_IN_THICKNESS = 3000
"""At a sharp corner K/√a never settles. Refinement stops here, where a crack is as short as a grain of steel."""
_LEAST_SIZE_TO_DISTANCE = 1 / 12
"""An element smaller than this adds no error worth removing."""
_OUTER_ERROR = 0.016
"""Fitted, on plates and girders, to the change in K when the zone is widened to the whole model."""


def smallest_element(mesh: CrackMesh, limits: tuple[float, float], loaded_nodes: IntArray) -> float:
    """The size at the crack's origin: small enough beside the path, and beside any notch there, for K/√a to settle."""
    first = mesh.chains[0]
    first_length = min(float(first.reach[-1]), limits[0])
    thickness = mesh.plates.thickness[mesh.facets.faces_beside(mesh.path_edges[:1])].min()
    origins = {int(chain.nodes[0]) for chain in mesh.chains if chain.parent is None}
    notch = min(notch_length(mesh, origin, loaded_nodes) for origin in origins)
    # K_bend/√a goes on changing until the crack is a good deal shorter than the plate is thick.
    for_path = np.clip(thickness / 24, first_length / 2500, first_length / 50)
    return float(min(for_path, max(notch / _ELEMENTS_IN_NOTCH, thickness / _ELEMENTS_IN_THICKNESS)))


def graded(
    mesh: CrackMesh, limits: tuple[float, float], least: float, element_size: float | None, growth: float
) -> CrackMesh:
    """Refine until a crack of any length has enough elements behind its tip, down to the size `least` at its origin.

    Away from the path, elements may be larger by `growth` times their distance from it.
    """
    for _ in range(_MOST_PASSES):
        wanted = np.concatenate([_sizes(mesh, chain, limits[chain.tip], least, element_size) for chain in mesh.chains])
        longest = _free_sides(mesh).max(axis=1)
        near, distance, nearest = _near_path(mesh, _SLACK * growth, longest)
        clear = np.maximum(distance - longest[near] / np.sqrt(2), 0.0)
        coarse = near[longest[near] > _SLACK * (wanted[nearest] + growth * clear)]
        if not len(coarse):
            break
        edges = _long_edges(mesh, coarse)
        one, other = _mirrored_edges(mesh)
        edges[one] = edges[other] = edges[one] | edges[other]
        mesh = mesh.split(edges & ~mesh.locked_edges)[0]
    return mesh


def graded_about(
    mesh: CrackMesh,
    centres: FloatArray,
    radii: FloatArray | float,
    sizes: FloatArray | float,
    growth: float,
    *,
    filled: bool = False,
) -> CrackMesh:
    """Refine to a size at a radius from each centre, and within that radius if `filled`.

    Elements may be larger by `growth` times their distance from there.
    """
    for _ in range(_MOST_PASSES):
        longest, beyond = _free_sides(mesh).max(axis=1), cdist(mesh.facets.centres, centres) - radii
        clear = np.maximum((beyond if filled else np.abs(beyond)) - longest[:, None] / np.sqrt(2), 0.0)
        if not len(coarse := np.flatnonzero(longest > _SLACK * (sizes + growth * clear).min(axis=1))):
            break
        mesh = mesh.split(_long_edges(mesh, coarse))[0]
    return mesh


def _free_sides(mesh: CrackMesh) -> FloatArray:
    """The length of each face's sides; zero for one that may not be split."""
    return np.asarray(mesh.facets.edge_lengths[mesh.facets.sides] * ~mesh.locked_edges[mesh.facets.sides])


def _long_edges(mesh: CrackMesh, faces: IntArray) -> BoolArray:
    """Only the long sides of a slender element are halved, which brings it nearer to a square."""
    edges, lengths = np.zeros(len(mesh.facets.edges), bool), _free_sides(mesh)[faces]
    edges[mesh.facets.sides[faces][lengths > 0.55 * lengths.max(axis=1, keepdims=True)]] = True
    return edges


def _mirrored_edges(mesh: CrackMesh) -> tuple[IntArray, IntArray]:
    """Edges that match across the path, where it runs between like quadrilaterals.

    They are halved together: on a mesh that differs between the crack's faces, K_I and K_II trade a few percent.
    """
    facets, path = mesh.facets, mesh.path_edges
    beside = facets.faces_beside(path)[:, :2]
    on_path = np.argmax(facets.sides[beside] == path[:, None, None], axis=2)
    # Each face is walked from the same end of the path's edge.
    way = np.where(facets.faces[beside, on_path] == facets.edges[path, :1], 1, -1)
    sides = facets.sides[beside[..., None], (on_path[..., None] + way[..., None] * np.arange(1, 4)) % 4]
    lengths = facets.edge_lengths[sides]
    alike = (lengths.max(axis=1) < _SLACK * lengths.min(axis=1)).all(axis=1) & ~facets.triangular[beside].any(axis=1)
    return sides[alike, 0].ravel(), sides[alike, 1].ravel()


def _sizes(mesh: CrackMesh, chain: PathChain, limit: float, least: float, element_size: float | None) -> FloatArray:
    """The size wanted at each node. It goes by the crack's length, so all fronts that advance together have it."""
    sizes = np.minimum(np.maximum(chain.reach / _ELEMENTS_BEHIND_TIP, least), element_size or limit / _ELEMENTS_ON_PATH)
    for segment in (mesh.chains[index] for index in followed(mesh.chains, chain.tip)):
        start, end = segment.start or 0.0, min(segment.reach[-1], limit)
        # The change of size is kept clear of the segment's ends, where K is least smooth.
        outside = np.maximum(np.abs(chain.reach - (start + end) / 2) - 0.75 * (end - start), 0.0)
        sizes = np.minimum(
            sizes, max((end - start) / _ELEMENTS_ON_SEGMENT, limit / 1000) + _GROWTH_ALONG_PATH * outside
        )
    return np.asarray(sizes + _GROWTH_ALONG_PATH * np.maximum(chain.reach - 1.1 * limit, 0.0))


def _near_path(mesh: CrackMesh, least_ratio: float, sizes: FloatArray) -> tuple[IntArray, FloatArray, IntArray]:
    """The faces whose size may exceed that share of their distance from the path, with it and the nearest node."""
    points, centres = mesh.facets.points[mesh.path_nodes], mesh.facets.centres
    outside = np.maximum(np.maximum(points.min(axis=0) - centres, centres - points.max(axis=0)), 0.0)
    near = np.flatnonzero(np.linalg.norm(outside, axis=1) < sizes * (1 + 1 / least_ratio))
    distance, nearest = KDTree(points).query(centres[near])
    return near, distance, nearest


def zone_edges(mesh: CrackMesh, budget: int) -> BoolArray:
    """The edges to halve for the finer of the two meshes: those of about `budget` faces, nearest to the path first."""
    facets = mesh.facets
    sizes = facets.edge_lengths[facets.sides].max(axis=1)
    near, distance, _ = _near_path(mesh, _LEAST_SIZE_TO_DISTANCE, sizes)
    rings = np.isin(facets.faces[near], mesh.path_nodes).any(axis=1)
    for _ in range(2):
        rings = np.isin(facets.faces[near], facets.faces[near[rings]]).any(axis=1)
    useful = sizes[near] > _LEAST_SIZE_TO_DISTANCE * distance
    reach = np.sort(distance[useful])[:budget][-1] * (1 + 1e-6)
    faces = near[rings | (useful & (distance <= reach))]
    edges = np.zeros(len(facets.edges), bool)
    edges[facets.sides[faces[_joined_to_path(mesh, faces)]]] = True
    return edges & ~mesh.locked_edges


def _joined_to_path(mesh: CrackMesh, faces: IntArray) -> BoolArray:
    corners = mesh.facets.faces[faces]
    piece = connected_groups(len(mesh.facets.points), np.repeat(corners[:, 0], 4), corners.ravel())
    return np.asarray(piece[corners[:, 0]] == piece[mesh.path_nodes[0]])


def error_outside(mesh: CrackMesh, halved: BoolArray) -> tuple[FloatArray, ...]:
    """For a tip at each node of each chain, the relative error in K from faces whose edges are not `halved`.

    Extrapolation cannot see it. A face of size h and area A at a distance d adds in proportion to h² A / d⁴, weighted
    by the share of the released energy that comes from that distance.
    """
    facets = mesh.facets
    sizes = facets.edge_lengths[facets.sides].max(axis=1)
    near = _near_path(mesh, _LEAST_SIZE_TO_DISTANCE, sizes)[0]
    refined = (halved | mesh.locked_edges | (facets.faces_per_edge == 0))[facets.sides[near]].all(axis=1)
    faces = near[_joined_to_path(mesh, near) & ~refined]
    corners = facets.points[facets.faces[faces]]
    areas = np.linalg.norm(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]), axis=1) / 2
    errors = []
    for chain in mesh.chains:
        distance = cdist(facets.points[chain.nodes], facets.centres[faces])
        ratio = distance / np.maximum(chain.reach, chain.reach[1])[:, None]
        errors.append(_OUTER_ERROR * (np.minimum(ratio, ratio**-2) / distance**4) @ (sizes[faces] ** 2 * areas))
    return tuple(errors)


def notch_length(mesh: CrackMesh, origin: int, loaded_nodes: IntArray) -> float:
    """The length over which the stress at a node may change by its own size; zero at a sharp corner.

    Stress is smooth up to the nearest corner of an edge, a junction or a change of section, and up to the nearest
    point at which a force enters. By a curved edge it changes over a part of the radius.
    """
    facets = mesh.facets
    distance = np.linalg.norm(facets.points - facets.points[origin], axis=1)
    turn, curvature, _ = bends(facets.points, facets.edges[feature_edges(mesh)])
    curved = (turn > LEAST_TURN) & (turn < MOST_TURN)
    to_curve = np.maximum(distance[curved], 1 / np.linalg.norm(curvature[curved], axis=1) / _FALL_IN_RADIUS)
    forced = mesh.tied.copy()
    forced[loaded_nodes] = forced[mesh.structure.beams.nodes] = True
    forced[facets.edges[np.not_equal(*mesh.supported[facets.edges.T]).any(axis=1)]] = True
    lengths = np.concatenate([distance[(turn >= MOST_TURN) | forced], to_curve])
    return float(lengths.min(initial=np.inf))


def feature_edges(mesh: CrackMesh) -> BoolArray:
    """Free edges, junctions, folds and changes of section."""
    facets, plates = mesh.facets, mesh.plates
    found = (facets.faces_per_edge == 1) | (facets.faces_per_edge > 2)
    shared = np.flatnonzero(facets.faces_per_edge == 2)
    one, other, _ = facets.faces_beside(shared).T
    normals, stiffness = facets.normals(np.arange(len(facets.faces))), plates.thickness * plates.modulus
    found[shared] = ~np.isclose(stiffness[one], stiffness[other], rtol=0.1)
    found[shared] |= np.abs(np.sum(normals[one] * normals[other], axis=1)) < FLAT
    return np.asarray(found)
