"""Element sizes in a geometry: regular rows of squares on each side of the path, and larger ones further off."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from fracspan.core import FloatArray

_GROWTH = 0.25
_GROWTH_FROM_BENDS = 0.35
_ROWS = 2
_CLEARANCE = 0.7
"""The least distance from a node of a row to any other line or row, as a share of the element size."""


def curve_points(model: Any, curve: int, count: int) -> FloatArray:
    low, high = model.getParametrizationBounds(1, curve)
    return np.reshape(model.getValue(1, curve, np.linspace(low[0], high[0], count)), (-1, 3))


def curve_length(model: Any, curve: int) -> float:
    return float(np.linalg.norm(np.diff(curve_points(model, curve, 17), axis=0), axis=1).sum())


def rough_area(model: Any) -> float:
    """The area of the surfaces, from their boxes, which is enough to choose a size by."""
    boxes = np.array([model.getBoundingBox(2, tag) for _, tag in model.getEntities(2)])
    shortest, middle, longest = np.sort(boxes[:, 3:] - boxes[:, :3], axis=1).T
    return float(longest @ np.hypot(middle, shortest))


def grade(model: Any, curves: Sequence[int], size: float, largest: float, own_field: int | None) -> None:
    """Make the elements grow from `size` on the curves to `largest`, or be as small as a script's own field asks."""
    field = model.mesh.field
    distance, graded, least = field.add("Distance"), field.add("Threshold"), field.add("Min")
    field.setNumbers(distance, "CurvesList", curves)
    field.setNumber(distance, "Sampling", 10 + int(3 * max(curve_length(model, curve) for curve in curves) / size))
    # Asking for more than the spacing of the rows keeps gmsh from putting nodes between them.
    settings = {"InField": distance, "SizeMin": min(1.4 * size, largest), "SizeMax": largest, "DistMin": _ROWS * size}
    for name, value in (settings | {"DistMax": (_ROWS + 1) * size + (largest - size) / _GROWTH}).items():
        field.setNumber(graded, name, value)
    field.setNumbers(least, "FieldsList", [graded, *filter(None, [own_field])])
    field.setAsBackgroundMesh(least)


def grade_from_bends(model: Any, per_circle: float, largest: float, own_field: int | None) -> int | None:
    """Make the elements grow evenly from those on each hole or radius, which gmsh would fan out as slivers.

    Returns the field that holds these sizes together with a script's own.
    """
    curves: dict[int, list[int]] = defaultdict(list)
    for _, curve in model.getEntities(1):
        points = curve_points(model, curve, 17)
        legs = np.diff(points, axis=0)
        lengths = np.linalg.norm(legs, axis=1)
        if model.getType(1, curve) != "Line" and lengths.min() > 0:
            turns = np.linalg.norm(np.diff(legs / lengths[:, None], axis=0), axis=1)
            size = 2 * np.pi / per_circle * lengths.mean() / max(turns.mean(), 1e-9)
            if size < largest / 2:
                curves[round(2 * np.log2(size / largest))].append(curve)
    if not curves:
        return own_field
    field, fields = model.mesh.field, [*filter(None, [own_field])]
    for step, tags in curves.items():
        size, distance = largest * 2 ** (step / 2), field.add("Distance")
        field.setNumbers(distance, "CurvesList", tags)
        field.setNumber(distance, "Sampling", 2 * per_circle)
        fields.append(field.add("Threshold"))
        settings = {"InField": distance, "SizeMin": min(1.25 * size, largest), "SizeMax": largest, "DistMin": size / 2}
        for name, value in (settings | {"DistMax": size + (largest - size) / _GROWTH_FROM_BENDS}).items():
            field.setNumber(fields[-1], name, value)
    least = int(field.add("Min"))
    field.setNumbers(least, "FieldsList", fields)
    field.setAsBackgroundMesh(least)
    return least


def lay_rows(model: Any, curves: Sequence[int], size: float) -> None:
    """Fix nodes beside those of each straight or circular curve. Irregular elements there scatter K by about 1 %."""
    from scipy.spatial import KDTree

    counts = {curve: 2 * max(round(curve_length(model, curve) / size / 2), 1) for curve in curves}
    regular = [curve for curve in curves if model.getType(1, curve) in ("Line", "Circle")]
    rows: dict[int, list[FloatArray]] = defaultdict(list)
    for _, surface in model.getEntities(2):
        parts = [*model.getBoundary([(2, surface)], False, False), *model.mesh.getEmbedded(2, surface)]
        lines = {abs(tag) for dimension, tag in parts if dimension == 1}
        if not lines & set(regular):
            continue
        samples = [
            curve_points(model, line, min(2 + int(4 * curve_length(model, line) / size), 50_000)) for line in lines
        ]
        taken = KDTree(
            np.vstack([*samples, *(model.getValue(0, tag, []) for dimension, tag in parts if not dimension)])
        )
        stations = [curve_points(model, curve, counts[curve] + 1) for curve in sorted(lines & set(regular))]
        beyond = np.arange(1, _ROWS + 1)[:, None]
        stations += [end + beyond * (end - inner) for each in stations for end, inner in (each[:2], each[:-3:-1])]
        for point in np.vstack([_beside(model, surface, each, size) for each in stations]):
            gaps = np.linalg.norm(np.reshape(rows[surface], (-1, 3)) - point, axis=1)
            if gaps.min(initial=taken.query(point)[0]) > _CLEARANCE * size and model.isInside(2, surface, point):
                rows[surface].append(point)
    kernel = model.occ if model.occ.getEntities(2) else model.geo
    tags = {surface: [kernel.addPoint(*point) for point in points] for surface, points in rows.items()}
    kernel.synchronize()
    for surface, points in tags.items():
        model.mesh.embed(0, points, 2, surface)
    for curve in regular:
        model.mesh.setTransfiniteCurve(curve, counts[curve] + 1)


def _beside(model: Any, surface: int, nodes: FloatArray, size: float) -> FloatArray:
    """The points of the surface that lie a few elements to each side of the nodes."""
    flat = model.getType(2, surface) == "Plane"
    places = np.zeros(2 * len(nodes)) if flat else model.getClosestPoint(2, surface, nodes.ravel())[1]
    normals = np.reshape(model.getNormal(surface, places), (-1, 3))
    across = np.cross(normals, np.gradient(nodes, axis=0))
    across *= size / np.linalg.norm(across, axis=1, keepdims=True)
    points = np.vstack([nodes + row * across for row in sorted(range(-_ROWS, _ROWS + 1), key=abs)])
    return points if flat else np.reshape(model.getClosestPoint(2, surface, points.ravel())[0], (-1, 3))
