"""Joins flat panels where they touch and meshes them with gmsh, graded towards the crack."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import unit
from fracspan.fem._gmsh import gmsh_session

from .divisions import Divisions, divide, sources
from .faces import Face, Ring, find_faces
from .network import join_lines, piercing_lines
from .outline import Panel
from .strips import Strip

_OPTIONS = {
    "Mesh.Algorithm": 8,  # right-angled triangles, which pair up into good quadrilaterals
    "Mesh.RecombinationAlgorithm": 1,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.Smoothing": 3,
    "Geometry.AutoCoherence": 0,
}
_SURFACE, _CURVE, _POINT = 2, 1, 0
_TRIANGLE, _QUAD = 2, 3
_FLATTEST_CORNER = np.sin(np.radians(165))


@dataclass(frozen=True, eq=False)
class SurfaceMesh:
    """Nodes and elements, each element with the index of its panel and that panel's normal."""

    nodes: FloatArray
    quads: IntArray
    quad_panels: IntArray
    triangles: IntArray
    triangle_panels: IntArray


def mesh_panels(
    panels: Sequence[Panel], lines: FloatArray, strips: Sequence[Strip], spots: FloatArray, *, growth: float
) -> SurfaceMesh:
    """Mesh the panels so that element edges follow `lines` (a line of no length is a point) and the strips.

    Elements grow by `growth` times their distance from a strip, or from one of the `spots` (x, y, z and a size).
    """
    from scipy.spatial import KDTree

    drawn = [*(panel.edges for panel in panels), piercing_lines(panels), lines, *(strip.lines for strip in strips)]
    points, edges = join_lines(np.concatenate(drawn))
    faces = find_faces(points, edges, panels)
    divisions = divide(points, edges, faces, panels, strips, spots, growth)
    origins, sizes = sources(strips, spots)
    with gmsh_session(_OPTIONS) as gmsh:
        _draw(gmsh.model, points, edges, faces, divisions)
        free = {index + 1: panels[face.panel].size for index, face in enumerate(faces) if index not in divisions.grids}
        _set_sizes(gmsh.model.mesh.field, free, KDTree(points).query(origins)[1] + 1, sizes, growth)
        gmsh.model.mesh.generate(2)
        return _collect(gmsh.model.mesh, {index + 1: face.panel for index, face in enumerate(faces)}, panels)


def _draw(model: Any, points: FloatArray, edges: IntArray, faces: Sequence[Face], divisions: Divisions) -> None:
    """Hand the faces to gmsh, whose tags are the indices plus one."""
    geo = model.geo
    for index, (x, y, z) in enumerate(points.tolist()):
        geo.addPoint(x, y, z, tag=index + 1)
    counts: dict[int, int] = {}

    @cache
    def curves(edge: int) -> list[int]:
        start, end = edges[edge].tolist()
        shares = divisions.graded.get(edge, ())
        inner = [geo.addPoint(*(points[start] + share * (points[end] - points[start]))) for share in shares]
        tags = [geo.addLine(a, b) for a, b in pairwise([start + 1, *inner, end + 1])]
        counts.update(dict.fromkeys(tags, 1 if inner else int(divisions.counts[edge])))
        return tags

    def loop(ring: Ring) -> int:
        tags = []
        for point, edge in zip(ring.points.tolist(), ring.edges.tolist(), strict=True):
            tags += curves(edge) if edges[edge, 0] == point else [-tag for tag in reversed(curves(edge))]
        return int(geo.addCurveLoop(tags))

    inner_curves = []
    for index, face in enumerate(faces):
        geo.addPlaneSurface([loop(ring) for ring in (face.outline, *face.holes)], index + 1)
        inner_curves.append([tag for edge in face.inner_edges for tag in curves(edge)])
    geo.synchronize()
    for tag, count in counts.items():
        model.mesh.setTransfiniteCurve(tag, count + 1)
    for index, face in enumerate(faces):
        model.mesh.setRecombine(_SURFACE, index + 1)
        if index in divisions.grids:
            model.mesh.setTransfiniteSurface(index + 1, cornerTags=(divisions.grids[index] + 1).tolist())
        if inner_curves[index]:
            model.mesh.embed(_CURVE, inner_curves[index], _SURFACE, index + 1)
        if face.inner_points:
            model.mesh.embed(_POINT, [point + 1 for point in face.inner_points], _SURFACE, index + 1)


def _set_sizes(field: Any, face_sizes: dict[int, float], origins: IntArray, sizes: FloatArray, growth: float) -> None:
    """Size the free faces by their panels, and by their distance from the points tagged `origins`."""

    def add(kind: str, numbers: dict[str, float], lists: dict[str, list[int]]) -> int:
        tag: int = field.add(kind)
        for name, number in numbers.items():
            field.setNumber(tag, name, number)
        for name, values in lists.items():
            field.setNumbers(tag, name, values)
        return tag

    if not face_sizes:
        return
    faces = defaultdict(list)
    for face, size in face_sizes.items():
        faces[size].append(face)
    limits = [add("Constant", {"VIn": size}, {"SurfacesList": tags}) for size, tags in faces.items()]
    # One field for each class of size: a field for each point would make gmsh crawl.
    classes, largest = np.round(np.log(sizes) / np.log(1.35)), max(faces)
    for group in (classes == value for value in np.unique(classes)):
        size = float(sizes[group].mean())
        distance = add("Distance", {}, {"PointsList": origins[group].tolist()})
        ramp = {"SizeMin": size, "SizeMax": size + largest, "DistMin": 0.0, "DistMax": largest / growth}
        limits.append(add("Threshold", {"InField": distance, **ramp}, {}))
    field.setAsBackgroundMesh(add("Min", {}, {"FieldsList": limits}))


def _collect(mesh: Any, owners: dict[int, int], panels: Sequence[Panel]) -> SurfaceMesh:
    tags, coordinates, _ = mesh.getNodes(returnParametricCoord=False)
    places = np.zeros((int(tags.max()) + 1, 3))
    places[tags] = coordinates.reshape(-1, 3)
    normals = np.array([panel.normal for panel in panels])

    def elements(kind: int, width: int) -> tuple[IntArray, IntArray]:
        blocks = [mesh.getElementsByType(kind, face)[1].astype(np.int64).reshape(-1, width) for face in owners]
        for block in (each for each in blocks if kind == _TRIANGLE and len(each) > 1):
            _unfold(block, places)
        cells = np.concatenate(blocks)
        owner = np.repeat(list(owners.values()), [len(block) for block in blocks])
        flipped = _corner_sines(places[cells], normals[owner]).sum(axis=1) < 0
        cells[flipped] = cells[flipped, ::-1]
        return cells, owner

    quads, quad_panels = elements(_QUAD, 4)
    triangles, triangle_panels = elements(_TRIANGLE, 3)
    # A quadrilateral with a nearly flat corner is two triangles in disguise; cut it from that corner.
    corners = places[quads]
    obtuse = ((np.roll(corners, 1, axis=1) - corners) * (np.roll(corners, -1, axis=1) - corners)).sum(axis=2) < 0
    sines = np.where(obtuse, _corner_sines(corners, normals[quad_panels]), 1.0)
    poor = sines.min(axis=1) < _FLATTEST_CORNER
    turned = np.take_along_axis(quads[poor], (sines[poor].argmin(axis=1)[:, None] + np.arange(4)) % 4, axis=1)
    triangles = np.concatenate([triangles, turned[:, [0, 1, 2]], turned[:, [0, 2, 3]]])
    triangle_panels = np.concatenate([triangle_panels, quad_panels[poor], quad_panels[poor]])
    quads, quad_panels = quads[~poor], quad_panels[~poor]

    used = np.unique(np.concatenate([quads.ravel(), triangles.ravel()]))
    return SurfaceMesh(
        places[used], np.searchsorted(used, quads), quad_panels, np.searchsorted(used, triangles), triangle_panels
    )


def _unfold(triangles: IntArray, places: FloatArray) -> None:
    """Turn the diagonal where gmsh has split a concave quadrilateral outside itself, so that its halves overlap."""
    corners = places[triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    for first in np.flatnonzero(normals @ normals[np.linalg.norm(normals, axis=1).argmax()] < 0):
        for second in np.flatnonzero(np.isin(triangles, triangles[first]).sum(axis=1) == 2):
            if normals[first] @ normals[second] < 0:
                shared = np.intersect1d(triangles[first], triangles[second])
                tips = np.setxor1d(triangles[first], triangles[second])
                triangles[[first, second]] = [(*tips, shared[0]), (*tips, shared[1])]
                break


def _corner_sines(corners: FloatArray, normals: FloatArray) -> FloatArray:
    onward = unit(np.roll(corners, -1, axis=1) - corners)
    sines: FloatArray = (np.cross(np.roll(onward, 1, axis=1), onward) * normals[:, None]).sum(axis=2)
    return sines
