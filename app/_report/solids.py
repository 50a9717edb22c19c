"""A scene's shells and beams as bodies with their true thickness. pyvista's filters need no display."""

from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray

from .._presentation import Scene

_CREASE = 35.0  # degrees between two faces, beyond which they are separate plates
_THIN_BAR = 1 / 600  # of the scene's size, where the section is not known
_BOX = np.array([[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7], [3, 2, 1, 0], [4, 5, 6, 7]])


@dataclass(frozen=True)
class Solid:
    """Quadrilaterals whose vertices ride on the scene's nodes. A cell is a face, or a bar counted after the faces."""

    nodes: IntArray
    """The node of each vertex."""
    offsets: FloatArray
    """From that node to the vertex."""
    quads: IntArray
    """Four vertices each; anticlockwise from outside if the scene has its `shapes`."""
    cells: IntArray
    """The cell of each quadrilateral."""
    surfaces: int
    """How many of the first quadrilaterals are the plates' surfaces; their rims and the bars follow."""
    edges: IntArray
    """The edges of plates and bars, as two vertices each."""
    edge_cells: IntArray


@dataclass(frozen=True)
class _Plates:
    """The faces, parted wherever plates meet, so that each point has one normal and one thickness."""

    nodes: IntArray
    normals: FloatArray
    faces: IntArray
    cells: IntArray
    is_flipped: BoolArray


def solid_of(scene: Scene, shown: BoolArray | None = None, most_faces: int | None = None) -> Solid:
    """Of the cells that are `shown`. Beyond `most_faces`, plates are coarsened outside the scene's focus."""
    count = len(scene.faces)
    shown = np.ones(count + len(bars_of(scene)), bool) if shown is None else shown
    plates = _plates(scene, np.flatnonzero(shown[:count]))
    rim, rim_rows = _boundary(plates.faces)
    rim_cells, points = plates.cells[rim_rows], len(plates.nodes)
    thickness, middle = np.zeros((2, points))
    if (shapes := scene.shapes) is not None:
        parts = shapes.face_parts[plates.cells]
        thickness[plates.faces] = shapes.thickness[parts, None]
        middle[plates.faces] = (np.where(plates.is_flipped, -1, 1) * shapes.offset[parts])[:, None]
    if most_faces is not None and len(plates.faces) > most_faces:
        plates = _coarsened(scene, plates, rim, most_faces)
    sides = (0.0,) if shapes is None else (0.5, -0.5)
    nodes, offsets = [plates.nodes] * len(sides), [plates.normals * (middle + s * thickness)[:, None] for s in sides]
    quads, cells, edges, edge_cells = [plates.faces], [plates.cells], [rim], [rim_cells]
    if shapes is not None:
        quads += [plates.faces[:, ::-1] + points, np.hstack([rim[:, ::-1], rim + points])]
        cells += [plates.cells, rim_cells]
        edges, edge_cells = [rim, rim + points], [rim_cells] * 2
    bars, corners = _boxes(scene, shown[count:])
    first = len(sides) * points + 8 * np.arange(len(bars))[:, None, None]
    return Solid(
        np.concatenate([*nodes, np.repeat(bars_of(scene)[bars].ravel(), 4)]),
        np.concatenate([*offsets, corners.reshape(-1, 3)]),
        np.concatenate([*quads, (first + _BOX).reshape(-1, 4)]),
        np.concatenate([*cells, np.repeat(count + bars, 6)]),
        len(sides) * len(plates.faces),
        np.concatenate([*edges, (first + _BOX[:4, [0, 3]]).reshape(-1, 2)]),
        np.concatenate([*edge_cells, np.repeat(count + bars, 4)]),
    )


def bars_of(scene: Scene) -> IntArray:
    """The two nodes of each bar, even if there is none."""
    return np.zeros((0, 2), np.int64) if scene.bars is None else np.asarray(scene.bars, np.int64).reshape(-1, 2)


def in_focus(scene: Scene) -> BoolArray:
    """Whether each node lies within the scene's focus."""
    if scene.focus is None:
        return np.ones(len(scene.points), bool)
    centre, radius = scene.focus
    return np.asarray(np.abs(scene.points - np.asarray(centre)).max(axis=1) <= radius)


def area_vectors(corners: FloatArray) -> FloatArray:
    """The normal of each quadrilateral, as long as its area."""
    return np.asarray(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]) / 2)


def _plates(scene: Scene, cells: IntArray) -> _Plates:
    import pyvista

    faces = np.asarray(scene.faces, np.int64).reshape(-1, 4)[cells]
    if not len(faces):
        return _Plates(cells, np.zeros((0, 3)), faces, cells, np.zeros(0, bool))
    kinds = np.zeros(len(faces), np.int64)
    if (shapes := scene.shapes) is not None:
        known: dict[object, int] = {}
        alike = zip(shapes.members, shapes.thickness, shapes.offset, strict=True)
        kinds = np.array([known.setdefault(kind, len(known)) for kind in alike])[shapes.face_parts[cells]]
    keys, own = np.unique(kinds[:, None] * len(scene.points) + faces, return_inverse=True)
    nodes, sizes = keys % len(scene.points), np.where(faces[:, 2] == faces[:, 3], 3, 4)
    listed = np.column_stack([sizes, own.reshape(-1, 4)])[np.arange(5) <= sizes[:, None]]
    parted = pyvista.PolyData(np.asarray(scene.points[nodes], float), listed).compute_normals(
        cell_normals=False, split_vertices=True, non_manifold_traversal=False, feature_angle=_CREASE
    )
    starts = np.cumsum(sizes + 1) - sizes
    own = parted.faces[starts[:, None] + np.minimum(np.arange(4), sizes[:, None] - 1)].astype(np.int64)
    nodes = nodes[parted.point_data["pyvistaOriginalPointIds"]]
    normals = np.array(parted.point_data["Normals"], float)
    is_flipped = np.einsum("ij,ij->i", area_vectors(scene.points[faces]), normals[own[:, 0]]) < 0
    return _Plates(nodes, normals, own, cells, is_flipped)


def _boundary(faces: IntArray) -> tuple[IntArray, IntArray]:
    """The edges that only one face has, in that face's order, and its row."""
    edges = np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2)
    low, high = np.minimum(*edges.T), np.maximum(*edges.T)
    _, first, counts = np.unique(low * (faces.max(initial=0) + 1) + high, return_index=True, return_counts=True)
    rows = first[(counts == 1) & (low != high)[first]]
    return edges[rows], rows // 4


def _coarsened(scene: Scene, plates: _Plates, rim: IntArray, most_faces: int) -> _Plates:
    """Merge the inner points of each plate on a grid. Unlike decimation, this leaves an even mesh to carry a field."""
    from scipy import sparse

    count, points = len(plates.nodes), scene.points[plates.nodes]
    links = np.repeat(plates.faces[:, 0], 3), plates.faces[:, 1:].ravel()
    plate = sparse.csgraph.connected_components(sparse.coo_array((np.ones(len(links[0])), links), (count, count)))[1]
    stays = in_focus(scene)[plates.nodes] if scene.focus is not None else np.zeros(count, bool)
    stays &= stays.sum() < most_faces / 2
    stays[rim] = True
    pitch = np.sqrt(np.linalg.norm(area_vectors(points[plates.faces]), axis=1).sum() / most_faces)
    for growth in (1.0, 1.4, 2.0, 3.0):
        boxes = ((points - points.min(axis=0)) / (growth * pitch)).astype(np.int64)
        groups = np.column_stack([np.where(stays, -1 - np.arange(count), plate), boxes])
        _, first, group = np.unique(groups, axis=0, return_index=True, return_inverse=True)
        faces = first[group.ravel()][plates.faces]
        kept = np.count_nonzero(np.diff(np.sort(faces, axis=1), axis=1), axis=1) >= 2
        if kept.sum() <= most_faces:
            break
    return replace(plates, faces=faces[kept], cells=plates.cells[kept], is_flipped=plates.is_flipped[kept])


def _boxes(scene: Scene, shown: BoolArray) -> tuple[IntArray, FloatArray]:
    """The bar of each box, and its corners from that bar's nodes."""
    if scene.shapes is not None and len(shown):
        kept = shown[scene.shapes.box_beams]
        return scene.shapes.box_beams[kept], scene.shapes.box_corners[kept]
    bars = np.flatnonzero(shown)
    along = np.diff(scene.points[bars_of(scene)[bars]], axis=1)[:, 0]
    first = np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)])
    across = np.stack([first, np.cross(along, first)], axis=1)
    across = across / np.maximum(np.linalg.norm(across, axis=2, keepdims=True), 1e-300)
    corners = _THIN_BAR * np.linalg.norm(np.ptp(scene.points, axis=0)) * np.concatenate([across, -across], axis=1)
    return bars, np.stack([corners, corners], axis=1)
