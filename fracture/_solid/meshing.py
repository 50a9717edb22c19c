"""Graded tetrahedra of the block, with or without a flaw, by gmsh."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fracspan.core import AnalysisError, FloatArray, IntArray
from fracspan.core._internal import scratch_folder
from fracspan.fem._gmsh import gmsh_session

from .drawing import BOOLEAN_OPTIONS, Pen, Shapes, drawing_scale, round_toe
from .ellipse import Ellipse
from .site import FlawSite
from .tetrahedra import LinearMesh, without_flat

_GROWTH = 0.5
"""By this share of their distance from a fine place the elements grow."""
_MOST_TETRAHEDRA = 120_000
_OPTIONS = {
    **BOOLEAN_OPTIONS,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.MinimumCirclePoints": 12,
    "Mesh.Algorithm": 6,
    "Mesh.Algorithm3D": 1,
    "Mesh.OptimizeThreshold": 0.35,
}


@dataclass(frozen=True)
class RoundedToe:
    """The toe at the flaw, in the model's axes."""

    ends: FloatArray
    away: FloatArray
    angle: float
    radius: float


@dataclass(frozen=True)
class BlockShape:
    """All that is needed to mesh the block."""

    brep: bytes
    site: FlawSite
    fine_lines: tuple[tuple[FloatArray, float], ...]
    """Straight lines in the site's axes, such as weld roots, each with its element size."""
    toe_span: tuple[float, float] | None = None
    """From which y to which the flaw's toe runs."""
    rounded: RoundedToe | None = None
    fine_points: FloatArray | None = None
    """Where the shells hold the solid at single nodes, so that its elements must not be much larger than the plate is
    thick."""


def mesh_block(shape: BlockShape, ellipse: Ellipse | None, fineness: float, least: float = 0.0) -> LinearMesh:
    """`fineness` divides every size. Without a flaw, `least` is the size at the site."""
    failure = ""
    # Another try, a little finer and by another algorithm, gets past most chance failures.
    for attempt, algorithm in enumerate((6, 5, 1, 6, 5)):
        try:
            with gmsh_session({**_OPTIONS, "Mesh.Algorithm": algorithm}) as gmsh:
                flaw, gaps = _draw(gmsh, shape, ellipse)
                _set_sizes(gmsh, shape, ellipse, fineness * (1 + 0.04 * attempt), least)
                gmsh.model.mesh.generate(3)
                mesh = _read(gmsh, drawing_scale(shape.site), flaw, gaps)
        except AnalysisError as error:
            failure = str(error)
            continue
        if len(mesh.tetrahedra) > _MOST_TETRAHEDRA:
            raise AnalysisError(
                f"the solid needs {len(mesh.tetrahedra):,} tetrahedra, and the limit is {_MOST_TETRAHEDRA:,}. Use a "
                "smaller block or a lower fineness"
            )
        return mesh
    what = f"with a flaw of {ellipse}" if ellipse else "without a flaw"
    raise AnalysisError(
        f"the solid around the {shape.site.member} could not be meshed {what} ({failure}). An edge of a weld or "
        "plate may graze another or the flaw's front; change a size or the weld's leg slightly"
    )


def _draw(gmsh: Any, shape: BlockShape, ellipse: Ellipse | None) -> tuple[Shapes, Shapes]:
    """The faces of the flaw and of the gaps, set into the solid."""
    occ, site = gmsh.model.occ, shape.site
    with scratch_folder() as folder:
        (folder / "block.brep").write_bytes(shape.brep)
        occ.importShapes(str(folder / "block.brep"), highestDimOnly=False)
    occ.synchronize()
    solid = gmsh.model.getEntities(3)
    gaps = [face for face in gmsh.model.getEntities(2) if not len(gmsh.model.getAdjacencies(*face)[0])]
    if toe := shape.rounded:
        line = toe.ends
        places = site._local(line)[:, 1]
        wanted = _rounded_span(shape, ellipse)
        line = line[0] + np.outer((np.array(wanted) - places[0]) / (places[1] - places[0]), line[1] - line[0])
        solid = round_toe(Pen(occ, site), solid, line, toe.away, toe.angle, toe.radius)
    flaw = []
    if ellipse is not None:
        scale = drawing_scale(site)
        disk = occ.addDisk(0, 0, 0, ellipse.major * scale, ellipse.minor * scale, **_orientation(ellipse))
        pieces = occ.intersect([(2, disk)], solid, removeTool=False)[0]
        # The whole ellipse may also meet steel beyond a hole, or an attachment over the face.
        inside = occ.addPoint(*ellipse.points(np.array(min(ellipse.sweep, np.pi) / 2)) * scale / 2)
        flaw = sorted(pieces, key=lambda piece: occ.getDistance(0, inside, *piece)[0])[:1]
        occ.remove([piece for piece in pieces if piece not in flaw], recursive=True)
        if not flaw:
            raise AnalysisError("the flaw lies outside the steel")
    parts = occ.fragment(solid, flaw + gaps)[1][len(solid) :] if flaw or gaps else []
    return [each for part in parts[: len(flaw)] for each in part], [
        each for part in parts[len(flaw) :] for each in part
    ]


def _rounded_span(shape: BlockShape, ellipse: Ellipse | None) -> tuple[float, float]:
    """The toe is rounded well past the flaw; beyond that it would only cost elements."""
    assert shape.rounded and shape.toe_span
    reach = 12 * shape.rounded.radius + (ellipse.half_length + ellipse.depth if ellipse else 0)
    inset = shape.rounded.radius * np.tan(shape.rounded.angle / 2) * 1.5
    return max(shape.toe_span[0] + inset, -reach), min(shape.toe_span[1] - inset, reach)


def _orientation(ellipse: Ellipse) -> dict[str, list[float]]:
    return {"zAxis": [1, 0, 0], "xAxis": [0, 1, 0] if ellipse.half_length >= ellipse.depth else [0, 0, 1]}


def _fine_lines(shape: BlockShape, ellipse: Ellipse | None, least: float) -> list[tuple[FloatArray, float]]:
    site, lines = shape.site, list(shape.fine_lines)
    thickness = site.thickness
    lines.append(
        (
            np.outer([-site.cover, thickness - site.cover], [0, 0, 1]),
            thickness / (2 if ellipse else 8 if least < thickness / 10 else 4),
        )
    )
    if ellipse is None:
        lines.append((np.zeros((2, 3)), least))
        lines.append((np.outer([0, thickness], [1, 0, 0]), thickness / (7 if least < thickness / 10 else 3)))
    else:
        # K changes quickly at the ends of the long axis, and where the front meets the surface.
        sharpest = min(ellipse.minor / 14, 0.5 * ellipse.minor**2 / ellipse.major)
        for angle in np.arange(0, min(ellipse.sweep, 1.5 * np.pi) + 0.1, np.pi / 2):
            point = ellipse.points(np.array([angle, angle]))
            if np.linalg.norm(point[0]) > 1.3 * ellipse.minor or (not ellipse.closed and angle in (0, ellipse.sweep)):
                lines.append((point, sharpest))
        for ligament, side in ((thickness - site.cover - ellipse.depth, 1), (site.cover - ellipse.depth, -1)):
            if 0 < ligament < ellipse.minor / 3:
                spread = min(np.sqrt(2 * ligament / ellipse.depth), 0.6)
                lines.append((ellipse.points(side * np.pi / 2 + np.array([-spread, spread])), ligament / 1.5))
    if shape.toe_span:
        # A sharp toe is singular all along, so it is graded more slowly along its length than across.
        reach = 2 * ellipse.half_length if ellipse else 8 * least
        while reach < 3 * thickness:
            lines.append((np.outer(np.clip([-reach, reach], *shape.toe_span), [0, 1, 0]), reach / 3))
            reach *= 2.5
    if shape.rounded:
        lines.append((np.outer(_rounded_span(shape, ellipse), [0, 1, 0]), 1.5 * shape.rounded.radius))
        lines.append((np.zeros((2, 3)), max(shape.rounded.radius / 5, ellipse.minor if ellipse else 0)))
    return lines


def _set_sizes(gmsh: Any, shape: BlockShape, ellipse: Ellipse | None, fineness: float, least: float) -> None:
    occ, fields, scale = gmsh.model.occ, gmsh.model.mesh.field, drawing_scale(shape.site)
    sources = []
    for ends, size in _fine_lines(shape, ellipse, least):
        length, start = float(np.linalg.norm(ends[1] - ends[0])), occ.addPoint(*ends[0] * scale)
        if length < 0.01 * size:
            sources.append(("PointsList", [start], size, 0.0))
        else:
            sources.append(("CurvesList", [occ.addLine(start, occ.addPoint(*ends[1] * scale))], size, length))
    if ellipse is not None:
        front = occ.addEllipse(0, 0, 0, ellipse.major * scale, ellipse.minor * scale, **_orientation(ellipse))
        # Several elements must lie within each stretch over which K is averaged.
        size = min(ellipse.minor / 5, ellipse.major / (16 if ellipse.closed else 11))
        sources.append(("CurvesList", [front], size, 2 * np.pi * ellipse.major))
    if shape.fine_points is not None and len(shape.fine_points):
        tags = [occ.addPoint(*point * scale) for point in shape.fine_points]
        sources.append(("PointsList", tags, 1.5 * shape.site.thickness, 0.0))
    occ.synchronize()
    largest, graded = 4 * shape.site.thickness, []
    for kind, tags, size, length in sources:
        distance, threshold = fields.add("Distance"), fields.add("Threshold")
        fields.setNumbers(distance, kind, tags)
        fields.setNumber(distance, "Sampling", 5 + int(3 * fineness * length / size))
        fields.setNumber(threshold, "InField", distance)
        growth = _GROWTH * (0.8 if ellipse and ellipse.closed else 1)
        limits = {
            "SizeMin": size / fineness,
            "SizeMax": (size + largest) / fineness,
            "DistMin": 0,
            "DistMax": largest / growth,
        }
        for name, value in limits.items():
            fields.setNumber(threshold, name, value * scale)
        graded.append(threshold)
    smallest = fields.add("Min")
    fields.setNumbers(smallest, "FieldsList", graded)
    fields.setAsBackgroundMesh(smallest)


def _read(gmsh: Any, scale: float, flaw: Shapes, gaps: Shapes) -> LinearMesh:
    mesh = gmsh.model.mesh
    tags, coordinates, _ = mesh.getNodes()
    tetrahedra = mesh.getElementsByType(4)[1].astype(np.int64).reshape(-1, 4)
    if not len(tetrahedra):
        raise AnalysisError("gmsh made no tetrahedra")
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)

    def triangles(faces: Shapes) -> IntArray:
        found = [mesh.getElementsByType(2, tag)[1].astype(np.int64) for _, tag in faces]
        return np.concatenate([np.zeros(0, np.int64), *found]).reshape(-1, 3)

    corners = points[tetrahedra]
    volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 6
    drawn = sum(gmsh.model.occ.getMass(*solid) for solid in gmsh.model.getEntities(3))
    if abs(volumes.sum() / drawn - 1) > 0.02:
        raise AnalysisError("the tetrahedra do not fill the solid")
    curved = dict[tuple[int, int], FloatArray]()
    for face in gmsh.model.getEntities(2):
        if gmsh.model.getType(*face) != "Plane" and len(cells := triangles([face])):
            edges = np.unique(np.sort(cells[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2), axis=1), axis=0)
            middles = gmsh.model.getClosestPoint(*face, points[edges].mean(axis=1).ravel())[0].reshape(-1, 3)
            curved.update(zip(map(tuple, edges.tolist()), middles / scale, strict=True))
    return without_flat(LinearMesh(points / scale, tetrahedra, triangles(flaw), triangles(gaps), curved))
