"""Meshes a gmsh script or a CAD file, with the crack's polylines embedded and the elements graded towards the path."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fracspan.core import FloatArray, InputError, match_name, read_bytes, read_text
from fracspan.core._internal import scratch_folder
from fracspan.fem._gmsh import gmsh_session
from fracspan.fem._internal import FileUnits, MeshFile, read_mesh_file

from .coverage import mesh_surfaces
from .grading import curve_length, grade, grade_from_bends, lay_rows, rough_area
from .joining import join
from .redraw import Entity, redraw_in_occ
from .scale import refuse_absurd_size

SCRIPT = ".geo"
WITH_UNITS = (".step", ".stp", ".iges", ".igs")
SUFFIXES = (SCRIPT, *WITH_UNITS, ".brep")
_SHAPES = ("point", "curve", "surface")
_OWN = "="
"""Marks the groups that we write, since the numbers of the entities change when they are joined."""
_OPTIONS = {
    "Mesh.Algorithm": 8,
    "Mesh.RecombineAll": 1,
    "Mesh.RecombinationAlgorithm": 1,
    "Mesh.MeshSizeFromCurvature": 24,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.Smoothing": 3,
    "Mesh.MeshSizeMax": 1e22,
    "Geometry.ToleranceBoolean": 0,
}
_SAVING = {"Mesh.MshFileVersion": 4.1, "Mesh.Binary": 1, "Mesh.SaveAll": 0, "Mesh.ScalingFactor": 1}
_ELEMENTS, _COARSE_ELEMENTS, _MOST_ELEMENTS = 2500, 800, 400_000
_EDGES_ON_PATH, _COARSE_EDGES_ON_PATH = 60, 24


@dataclass(frozen=True)
class MeshWishes:
    """What the mesh of a geometry must have. Lengths are in metres."""

    polylines: Sequence[FloatArray]
    path_sets: Sequence[str]
    points: Sequence[Sequence[float]]
    largest: float | None
    on_path: float | None
    coarse: bool


def reads_other_files(script: Path) -> bool:
    return bool(
        re.search(r"Include|Merge|FromFile|SystemCall|System|Get(Env|Value|String)|Rand|File", read_text(script))
    )


def mesh_geometry(path: Path, unit: float, wishes: MeshWishes) -> MeshFile:
    """`unit` is the length in metres that the geometry's numbers are in, once gmsh has it."""
    with scratch_folder() as scratch, gmsh_session(_OPTIONS | _SAVING) as gmsh:
        background = _open(gmsh, path, scratch)
        refuse_absurd_size(
            path.name, unit * float(np.ptp(np.reshape(gmsh.model.getBoundingBox(-1, -1), (2, 3)), axis=0).max())
        )
        groups = _groups(gmsh.model)
        if wishes.polylines or wishes.points or path.suffix.lower() != SCRIPT:
            if set(gmsh.model.getEntities(2)) - set(gmsh.model.occ.getEntities(2)):
                groups, background = redraw_in_occ(gmsh, groups, path.name), None
            polylines = [polyline / unit for polyline in wishes.polylines]
            groups = join(gmsh, groups, polylines, np.array(wishes.points) / unit)
        _set_sizes(gmsh, groups, wishes, unit, background)
        _save(gmsh, groups, scratch / "mesh.msh")
        try:
            mesh = read_mesh_file(scratch / "mesh.msh", FileUnits(unit, 1.0))
        except InputError as error:
            raise InputError(f"meshing {path.name} failed; try another model.mesh_size ({error})") from None
    node_sets, cell_sets = (
        {name.removeprefix(_OWN): members for name, members in sets.items() if name.startswith(_OWN) and name != _OWN}
        for sets in (mesh.node_sets, mesh.cell_sets)
    )
    return replace(mesh, name=path.name, files=(path,), node_sets=node_sets, cell_sets=cell_sets)


def _open(gmsh: Any, path: Path, scratch: Path) -> int | None:
    """Load the geometry, and return the size field that a script chose."""
    is_script = path.suffix.lower() == SCRIPT
    text = read_text(path) if is_script else ""
    code = re.sub(r"//.*|/\*[\s\S]*?\*/", lambda comment: "\n" * comment[0].count("\n"), text)
    if leaving := re.search(r"\bExit\b", code):
        line = code.count("\n", 0, leaving.start()) + 1
        raise InputError(f"{path.name}, line {line}: Exit would end this program too; remove it")
    try:
        if is_script:
            # gmsh reads plain bytes only. A script that names other files must stay beside them.
            plain = reads_other_files(path) and read_bytes(path).isascii() and b"\0" not in read_bytes(path)
            copy = scratch / f"{path.stem}{SCRIPT}"
            copy.write_text(text.replace("\xa0", " ") + "\n", encoding="utf-8")
            gmsh.merge(str(path if plain else copy))
        else:
            previous = gmsh.option.getString("Geometry.OCCTargetUnit")
            gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
            gmsh.option.setNumber("Geometry.OCCImportLabels", 1)
            gmsh.model.occ.importShapes(str(path), highestDimOnly=False, format=_format(path))
            gmsh.model.occ.synchronize()
            gmsh.option.setString("Geometry.OCCTargetUnit", previous)
    except Exception as error:  # noqa: BLE001  gmsh raises the bare class
        raise InputError(f"gmsh cannot read {path.name}: {str(error).replace(f'{scratch}/', '')}") from None
    if gmsh.model.getEntities(3) or not gmsh.model.getEntities(2):
        held = "solids" if gmsh.model.getEntities(3) else "no surfaces"
        raise InputError(f"{path.name} holds {held}; draw or export the mid-surfaces of the plates")
    fields = re.findall(r"Background\s+Field\s*=\s*(\d+)", code)
    return int(fields[-1]) if fields else None


def _format(path: Path) -> str:
    return {".stp": "step", ".igs": "iges"}.get(path.suffix.lower(), path.suffix.lower()[1:])


def _groups(model: Any) -> dict[str, list[Entity]]:
    """Physical groups, the names that a CAD file gives, and each entity by its number."""
    groups: dict[str, list[Entity]] = defaultdict(list)
    for dimension, tag in model.getPhysicalGroups():
        name = model.getPhysicalName(dimension, tag) or f"physical-{_SHAPES[dimension]}-{tag}"
        groups[name] += [(dimension, int(each)) for each in model.getEntitiesForPhysicalGroup(dimension, tag)]
    for dimension, tag in model.getEntities():
        for name in filter(
            None, (model.getEntityName(dimension, tag).rpartition("/")[2], f"{_SHAPES[dimension]}-{tag}")
        ):
            groups[name].append((dimension, tag))
    return groups


def _set_sizes(gmsh: Any, groups: dict[str, list[Entity]], wishes: MeshWishes, unit: float, own: int | None) -> None:
    model, area = gmsh.model, rough_area(gmsh.model)
    largest = (
        wishes.largest / unit if wishes.largest else (area / (_COARSE_ELEMENTS if wishes.coarse else _ELEMENTS)) ** 0.5
    )
    if area / largest**2 > _MOST_ELEMENTS:
        raise InputError(
            f"its mesh would have about {area / largest**2:,.0f} elements, and the most is {_MOST_ELEMENTS:,}; "
            "give a larger model.mesh_size, or check model.units"
        )
    gmsh.option.setNumber("Mesh.MeshSizeMax", min(largest, gmsh.option.getNumber("Mesh.MeshSizeMax")))
    if not wishes.coarse:
        own = grade_from_bends(model, _OPTIONS["Mesh.MeshSizeFromCurvature"], largest, own)
    names = ["", *filter(None, (match_name(name, groups) for name in wishes.path_sets))]
    curves = sorted({tag for name in names for dimension, tag in groups.get(name, ()) if dimension == 1})
    if not curves:
        return
    length = sum(curve_length(model, curve) for curve in curves)
    size = min(length / (_COARSE_EDGES_ON_PATH if wishes.coarse else _EDGES_ON_PATH), largest / 1.4)
    size = max(min(size, (wishes.on_path or np.inf) / unit), length / 1000)
    lay_rows(model, curves, size)
    grade(model, curves, size, largest, own)


def _save(gmsh: Any, groups: dict[str, list[Entity]], target: Path) -> None:
    model = gmsh.model
    model.removePhysicalGroups()
    for name, members in (groups | {"": model.getEntities(2)}).items():
        for dimension in {dimension for dimension, _ in members}:
            tags = sorted({tag for own, tag in members if own == dimension})
            model.addPhysicalGroup(dimension, tags, name=_OWN + name)
    for name, value in _SAVING.items():  # a script may have changed them
        gmsh.option.setNumber(name, value)
    mesh_surfaces(model)
    gmsh.write(str(target))
