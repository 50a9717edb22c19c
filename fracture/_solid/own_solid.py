"""A user's own solid in place of the block: a STEP file, or the surface of a mesh of tetrahedra."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from fracspan.core import AnalysisError, BoolArray, FloatArray, InputError, IntArray, read_bytes, unit_factor
from fracspan.core._internal import connected_groups, unit
from fracspan.fem import LoadCase
from fracspan.fem._files._meshio import read_meshio
from fracspan.fem._gmsh import gmsh_session

from .coupling import Interface
from .drawing import BOOLEAN_OPTIONS, Pen, Shapes, brep_of, drawing_scale
from .meshing import BlockShape, mesh_block
from .plates import BlockPlates, ShellTable, edge_keys, outline_loops, turns
from .site import FlawSite
from .submodel import Submodel
from .surroundings import CondensedShell
from .tetrahedra import FACES, LinearMesh
from .trials import TrialBlock
from .welds import BlockWelds

_MOST_FACES = 2000


def own_block(
    path: Path,
    unit_name: str | None,
    shells: ShellTable,
    site: FlawSite,
    seed: int,
    columns: Sequence[tuple[LoadCase, ...]],
) -> TrialBlock:
    """The solid replaces each shell whose middle it covers, and is tied to the nodes that those share with the rest."""
    is_step = path.suffix.lower() in (".step", ".stp")
    if is_step == (unit_name is not None):
        need = "a STEP file states its own; leave it out" if is_step else 'a mesh needs one, such as "mm"'
        raise InputError(f"solid_unit: {need}")
    with gmsh_session({**BOOLEAN_OPTIONS, "Geometry.OCCScaling": drawing_scale(site) / 1e3}) as gmsh:
        pen = Pen(gmsh.model.occ, site)
        solid = _from_mesh(pen, path, unit_factor(unit_name, "m")) if unit_name else _from_step(gmsh, pen, path)
        if len(solid) != 1:
            raise InputError(f"{path.name} must hold one solid, or several that touch; it has {len(solid)}")
        gmsh.option.setNumber("Geometry.OCCScaling", 1)
        shape = BlockShape(brep_of(gmsh, solid), site, ())
        box = np.reshape(gmsh.model.getBoundingBox(*solid[0]), (2, 3)) / drawing_scale(site)
    if (box[0] > 1e-3 * site.thickness).any() or (box[1] < -1e-3 * site.thickness).any():
        raise InputError(f"{path.name} does not reach the flaw. Draw it in the model's axes, and check its unit")
    mesh, step = mesh_block(shape, None, 0.8, site.thickness / 50), site.thickness / 200
    along = step if site.place == "corner" else 0.0
    below, above = _inside(mesh, np.array([[step, along, step], [step, along, -step]]))
    if not below or above != (site.place == "embedded"):
        raise InputError(
            "the flaw's centre at ({:.5g}, {:.5g}, {:.5g}) m".format(*site.origin)
            + f" does not lie on the surface of {path.name}. Give its place with `at`, and draw the {site.member} "
            f"{site.thickness * 1e3:.4g} mm thick, as in the shell model"
        )
    rows = shells.around(seed, site.origin, site.axes, float(np.abs(box).max()))
    middles = shells.corners[rows].mean(axis=1) + shells.offsets[rows, None] * shells.normals[rows]
    rows = rows[_inside(mesh, site._local(middles))]
    if seed not in rows:
        raise InputError(f"{path.name} is too small for the shells at the flaw: it must cover several of them")
    plates = BlockPlates(shells, np.append(seed, rows[rows != seed]), site.origin)
    site, shape = _with_toe(shape, mesh, step, box)
    interface = Interface.of(site, CondensedShell(shells, plates.rows, columns), plates, cut=False)
    reach = float(
        np.linalg.norm(site._local(shells.structure.nodes[plates.cuts]), axis=-1).min(initial=np.abs(box).max())
    )
    shape = replace(shape, fine_points=interface.tied_points)
    return TrialBlock(reach, plates, BlockWelds(), Submodel(shape, interface, plates.material))


def _with_toe(shape: BlockShape, mesh: LinearMesh, step: float, box: FloatArray) -> tuple[FlawSite, BlockShape]:
    """Where steel stands on the face just behind the flaw, there is a toe to grade the mesh towards."""
    site, places = shape.site, np.linspace(box[0, 1], box[1, 1], 201)
    raised = _inside(mesh, np.outer(places, [0, 1, 0]) - [8 * step, 0, step])
    if site.place == "embedded" or not raised[np.argmin(np.abs(places))]:
        return site, shape
    span = (
        float(places[(places < 0) & ~raised].max(initial=places[0])),
        float(places[(places > 0) & ~raised].min(initial=places[-1])),
    )
    site = replace(
        site, attachment=site.attachment or "solid", place="toe-centre" if site.place == "face" else site.place
    )
    lines = tuple(
        (np.outer(np.clip([-reach, reach], *span), [0, 1, 0]), size)
        for reach, size in site.thickness * np.array([[1, 0.15], [4, 0.4]])
    )
    return site, replace(shape, site=site, toe_span=span, fine_lines=lines)


def _inside(mesh: LinearMesh, points: FloatArray) -> BoolArray:
    corners = mesh.points[mesh.tetrahedra]
    low, high, found = corners.min(axis=1), corners.max(axis=1), []
    inverse = np.linalg.inv((corners[:, 1:] - corners[:, :1]).mT)
    for point in points:
        near = ((low <= point) & (point <= high)).all(axis=1)
        natural = np.einsum("eij,ej->ei", inverse[near], point - corners[near, 0])
        found.append((np.minimum(natural.min(axis=1), 1 - natural.sum(axis=1)) > -1e-9).any())
    return np.array(found, dtype=bool)


def _from_step(gmsh: Any, pen: Pen, path: Path) -> Shapes:
    if b"ISO-10303" not in read_bytes(path)[:1000]:
        raise InputError(f"{path.name} is not a STEP file")
    previous = gmsh.option.getString("Geometry.OCCTargetUnit")
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    try:
        shapes = [shape for shape in pen.occ.importShapes(str(path), format="step") if shape[0] == 3]
    except Exception as error:  # noqa: BLE001  gmsh raises the bare class
        raise InputError(f"gmsh cannot read {path.name}: {error}") from None
    finally:
        gmsh.option.setString("Geometry.OCCTargetUnit", previous)
    pen.occ.translate(shapes, *-pen.site.origin * drawing_scale(pen.site))
    turn = Rotation.from_matrix(pen.site.axes).as_rotvec()
    if (angle := np.linalg.norm(turn)) > 1e-12:
        pen.occ.rotate(shapes, 0, 0, 0, *turn / angle, angle)
    return pen.fuse(shapes)


def _from_mesh(pen: Pen, path: Path, length: float) -> Shapes:
    """The polyhedron of the mesh's surface, with the triangles in each plane made one face."""
    read_bytes(path)
    source = read_meshio(path)
    if others := {block.type for block in source.cells if block.dim == 3} - {"tetra", "tetra10"}:
        raise InputError(f"{path.name} has cells of the type {min(others)}; the solid must be all tetrahedra")
    cells = [block.data[:, :4] for block in source.cells if block.dim == 3]
    if not cells:
        raise InputError(f"{path.name} holds no tetrahedra")
    points, tetrahedra = np.asarray(source.points, dtype=float) * length, np.concatenate(cells).astype(np.int64)
    triangles = _surface(points, tetrahedra)
    corners = points[triangles]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    edges = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2)
    first, second = np.argsort(edge_keys(edges)).reshape(-1, 2).T
    flat = np.linalg.norm(unit(areas)[first // 3] - unit(areas)[second // 3], axis=1) < 1e-3
    labels = connected_groups(len(triangles), first[flat] // 3, second[flat] // 3)
    if labels.max() >= _MOST_FACES:
        raise InputError(
            f"the surface of {path.name} has {labels.max() + 1:,} flat faces, and the limit is {_MOST_FACES:,}. Give a "
            "curved solid as a STEP file"
        )
    rim, faces = np.concatenate([first[~flat], second[~flat]]), []
    for label in range(labels.max() + 1):
        normal = unit(areas[labels == label].sum(axis=0))
        ends = points[edges[rim[labels[rim // 3] == label]]]
        ends = ends - ((ends - ends.mean(axis=(0, 1))) @ normal)[..., None] * normal
        outer, *holes = sorted(outline_loops(ends, normal), key=lambda loop: -turns(loop, normal).sum())
        faces.append(pen.occ.addPlaneSurface([pen.loop(outer), *(pen.loop(hole[::-1]) for hole in holes)]))
    solid = pen.occ.addVolume([pen.occ.addSurfaceLoop(faces, sewing=True)])
    volume = np.sum(areas * (corners[:, 0] - pen.site.origin)) / 6 * drawing_scale(pen.site) ** 3
    if abs(pen.occ.getMass(3, solid) / volume - 1) > 1e-3:
        raise AnalysisError(f"the surface of {path.name} does not close into one solid without voids; give a STEP file")
    return [(3, solid)]


def _surface(points: FloatArray, tetrahedra: IntArray) -> IntArray:
    """The triangles that only one tetrahedron has, anticlockwise from outside."""
    faces = tetrahedra[:, FACES[:, :3]].reshape(-1, 3)
    _, first, count = np.unique(np.sort(faces, axis=1), axis=0, return_index=True, return_counts=True)
    outer = first[count == 1]
    inward = np.linalg.det(points[faces[outer]] - points[tetrahedra.ravel()[outer], None]) < 0
    return np.where(inward[:, None], faces[outer, ::-1], faces[outer])
