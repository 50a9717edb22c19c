"""The model of type "mesh"."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, field_validator, model_validator

from fracspan.core import InputError, InputFile, Length, Parameters, read_text
from fracspan.core._internal import PythonObject
from fracspan.fem import _internal as fem_internal
from fracspan.fracture import BuiltModel, Crack, CrackPath

from .._crack_keys import refuse_unused
from .._roadway.protocol import cracked_span
from .._roadway.surfaces import DeckRoadway
from . import geometry
from .additions import element_warnings, under_key, with_regions, with_sections
from .bars import with_bars
from .box import Box
from .built import BuiltMesh, find_step
from .edges import Edges
from .from_python import checked_mesh, mesh_file
from .path import crack_path, entries_of, from_slit_mouth, nodes_along, site_alone
from .places import section_warnings
from .roadway import SetRoadway, describe, with_deck_cast_later
from .scale import check_scale, refuse_absurd_size
from .slits import sewn
from .tables import AXES, Region, SetSection, SetSupport, SteelChanges, file_units

_SPREAD_OVER_FILES = (".xdmf", ".xmf", ".node", ".ele")
_MILLIMETRE = 1e-3


class MeshModel(Parameters):
    """Your own shell mesh or geometry: a deck, a gmsh file, CAD surfaces, or any mesh that meshio reads.

    From Python it also takes a mesh itself.

    Examples
    --------
    >>> import skfem
    >>> square = skfem.MeshQuad().refined(3).with_defaults()  # names its sides left, right, bottom and top
    >>> model = MeshModel(mesh=square, thickness="10 mm", supports=[{"set": "left"}])
    """

    _path_is_given: ClassVar[bool] = True

    file: InputFile | None = None
    """An Abaqus or CalculiX .inp, a Nastran .bdf, a gmsh .msh or .geo, a .step, .iges or .brep, a .vtu, .med, ..."""
    mesh: Annotated[Any, PythonObject(), AfterValidator(checked_mesh)] = None
    """From Python, in place of `file`: a `meshio.Mesh` with its sets, or a scikit-fem mesh, whose named boundaries and
    subdomains become sets. It is in metres unless `units` is given."""
    units: str | None = None
    """The file's length and, for a deck, its force: "mm-N", "m-N", "in-kip", "mm". STEP and IGES state their own."""
    dialect: Literal["abaqus", "calculix"] | None = None
    """The solver that an .inp was written for. By default Abaqus, with a warning where the two read it differently."""
    run_script: bool = False
    """Allow a .geo file to run. It is a program, which can run any command on this computer."""
    mesh_size: Length | None = None
    """For a geometry, the size of the elements far from the crack. By default about 2,500 would cover it."""
    sets: dict[str, Region] = {}  # noqa: RUF012
    """Further sets, picked by their coordinates."""
    thickness: Length | None = None
    """The thickness of the shells to which the file gives none."""
    steel: SteelChanges | None = None
    """The steel of those shells, and changes to each steel of the file: what yields, or has a modulus above 100 GPa."""
    sections: tuple[SetSection, ...] = ()
    """Thickness, beam sections and materials by set."""
    supports: tuple[SetSupport, ...] = ()
    """Supports by set, besides those of the file."""
    supports_of_step: str | int | None = None
    """The step whose supports hold the structure, where the steps of a deck differ. By default the first."""
    roadway: SetRoadway | None = None
    """The deck that traffic runs on, for trucks, surfacing and `wet_deck`."""
    span: Length | None = None
    """The span that limits on deflection after fracture refer to. By default the roadway's cracked span, or else the
    model's greatest extent."""

    @field_validator("units")
    @classmethod
    def _known_units(cls, units: str | None) -> str | None:
        if units is not None:
            file_units(units)
        return units

    @model_validator(mode="after")
    def _suits_the_file(self) -> Self:
        if (self.file is None) == (self.mesh is None):
            raise ValueError("give file, or from Python a mesh in its place")
        name, suffix = self.file.name if self.file else "the mesh", self._suffix
        if suffix == geometry.SCRIPT and not self.run_script:
            raise ValueError(
                f"{name} is a gmsh script, and a script can run any command on this computer. Read it first; "
                "if you trust it, set run_script = true"
            )
        if self.dialect and suffix != ".inp":
            raise ValueError(f"dialect is for an Abaqus or CalculiX .inp, which {name} is not")
        if self.mesh_size and suffix not in geometry.SUFFIXES:
            raise ValueError(f"mesh_size is for a geometry, but {name} is meshed already")
        if self._is_deck and (self.units is None or file_units(self.units)[1] is None):
            raise ValueError(f'{name} does not state its units; give its length and force, such as units = "mm-N"')
        if self.file and self.units is None and suffix not in geometry.WITH_UNITS:
            raise ValueError(f'{name} does not state its unit of length; give it, such as units = "mm"')
        return self

    @property
    def _suffix(self) -> str:
        return self.file.suffix.lower() if self.file else ""

    @property
    def _is_deck(self) -> bool:
        return self.file is not None and fem_internal.is_deck(self.file)

    def included_files(self) -> tuple[Path, ...] | None:
        """The other files that the mesh comes from, or None where they cannot be known."""
        if self.file is None:
            return None
        suffix = self._suffix
        if suffix in _SPREAD_OVER_FILES or (suffix == geometry.SCRIPT and geometry.reads_other_files(self.file)):
            return None
        try:
            includes = fem_internal.is_deck(self.file) and re.search(
                "INCLUDE|INPUT", read_text(self.file).upper().replace(" ", "")
            )
            return fem_internal.read_mesh_file(self.file, self._units(), self.dialect).files if includes else ()
        except InputError:
            return None

    def build(self, crack: Crack, *, coarse: bool = False) -> BuiltModel:
        """Read or mesh the file, complete it from the study, and find the path in it."""
        refuse_unused(crack, ("other_tip", "branches", "symmetric"), "a mesh")
        entries = entries_of(crack)
        with under_key("model.file" if self.file else "model.mesh"):
            mesh = self._read(crack, coarse=coarse)
            refuse_absurd_size(mesh.name, float(np.ptp(mesh.nodes[mesh.cells[mesh.cells >= 0]], axis=0).max()))
        mesh = with_regions(mesh, self.sets)
        mesh = with_sections(mesh, self.thickness, self.steel or SteelChanges(), self.sections)
        edges, on_path = Edges(mesh), []
        with under_key("model"):
            unusual = check_scale(mesh)
        for key, entry in entries:
            with under_key(key):
                on_path.append(nodes_along(mesh, edges, entry))
        mesh, slit = sewn(mesh, edges, np.concatenate([np.zeros(0, np.int64), *on_path]))
        edges = Edges(mesh) if len(slit) else edges
        path = from_slit_mouth(mesh, crack_path(mesh, edges, crack), slit)
        mesh, from_study = self._with_supports(mesh)
        from_file = self._file_supports(mesh)
        if not (from_file or from_study or mesh.springs):
            raise InputError(
                f"model.supports: {mesh.name} has none, and the structure must be held even where its loads balance; "
                'give some, such as supports = [{ set = "end", fix = "all" }]'
            )
        held = sorted(from_file | from_study)
        mesh, road = self._with_deck(mesh, held, path if path.segments else site_alone(mesh, edges, crack))
        structure = fem_internal.structure_of(mesh, held)
        notes = [describe(road, structure)] if road else []
        extent = np.ptp(mesh.nodes[edges.nodes.ravel()], axis=0)
        size = " × ".join(f"{length:.4g}" for length in extent)
        built = BuiltMesh(
            structure=structure,
            path=path,
            assumptions=(
                f"{mesh.name} is read as a structure of {size} m along x, y and z.",
                *mesh.assumptions,
                *notes,
            ),
            warnings=(*mesh.warnings, *unusual, *element_warnings(mesh, edges, is_deck=self._is_deck)),
            mesh=mesh,
            edges=edges,
            file_supports=from_file,
            study_supports=from_study,
            span=self.span or (cracked_span(road) if road else float(extent.max())),
            roadway=road,
            boxes={name: Box.of(mesh, region) for name, region in self.sets.items()},
        )
        cut_through = section_warnings(built, (entry.set for entry in self.sections))
        return replace(built, warnings=(*built.warnings, *cut_through))

    def _with_deck(
        self, mesh: fem_internal.MeshFile, held: list[tuple[int, int]], path: CrackPath
    ) -> tuple[fem_internal.MeshFile, DeckRoadway | None]:
        """The mesh with its deck's stage of construction and its bars, and the roadway on it."""
        road = None
        if self.roadway:
            with under_key("model.roadway"):
                road = self.roadway.build(mesh, fem_internal.structure_of(mesh, held), path)
                mesh = with_deck_cast_later(mesh, self.roadway.shells(mesh), road)
        for number, entry in enumerate(self.sections, 1):
            if entry.reinforcement is not None:
                with under_key(f"model.sections[{number}]"):
                    mesh = with_bars(mesh, entry, road)
        return mesh, road

    def _units(self) -> fem_internal.FileUnits:
        if self.units is None and self.file is None:
            return fem_internal.FileUnits(1.0, 1.0)
        if self.units is None or self._suffix in geometry.WITH_UNITS:
            return fem_internal.FileUnits(_MILLIMETRE, 1.0)
        length, force = file_units(self.units)
        return fem_internal.FileUnits(length, force or 1.0)

    def _read(self, crack: Crack, *, coarse: bool) -> fem_internal.MeshFile:
        if self.file is None:
            return mesh_file(self.mesh, self._units())
        if self._suffix not in geometry.SUFFIXES:
            return fem_internal.read_mesh_file(self.file, self._units(), self.dialect)
        entries = [entry for _, entry in entries_of(crack)]
        wishes = geometry.MeshWishes(
            polylines=[np.array(entry.points) for entry in entries if entry.points],
            path_sets=[entry.set for entry in entries if entry.set],
            points=[region.point for region in self.sets.values() if region.point],
            largest=self.mesh_size,
            on_path=crack.element_size,
            coarse=coarse,
        )
        return geometry.mesh_geometry(self.file, self._units().length, wishes)

    def _file_supports(self, mesh: fem_internal.MeshFile) -> frozenset[tuple[int, int]]:
        if self.supports_of_step is not None:
            with under_key("model.supports_of_step"):
                return frozenset(find_step(mesh, self.supports_of_step)[1].held)
        return frozenset(next((step.held for step in mesh.steps.values() if not step.refusal), mesh.held))

    def _with_supports(self, mesh: fem_internal.MeshFile) -> tuple[fem_internal.MeshFile, frozenset[tuple[int, int]]]:
        held: dict[tuple[int, int], str] = {}
        for number, support in enumerate(self.supports, 1):
            with under_key(f"model.supports[{number}]"):
                nodes = mesh.nodes_in(support.set).tolist()
                if not nodes or mesh.node_axes.keys() & set(nodes):
                    raise InputError(
                        f"the set {support.set!r} holds no node, or has nodes with axes of their own in the file"
                    )
            held = {(node, AXES.index(axis)): support.set for node in nodes for axis in support.fix} | held
            mesh = replace(mesh, lifting=(*mesh.lifting, *nodes)) if support.lift_off else mesh
        return replace(mesh, support_names={**mesh.support_names, **held}), frozenset(held)
