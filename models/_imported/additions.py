"""Adds the study's sets and sections to a mesh, and warns of elements that look unintended."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from fracspan import fem
from fracspan.core import FloatArray, InputError, IntArray, match_name
from fracspan.fem import BeamSection, Material, Part, ShellSection
from fracspan.fem._internal import MeshFile

from .._materials import Steel, beam_section
from .box import Box
from .edges import LINE, Edges
from .tables import Region, SetSection, SteelChanges


@contextmanager
def under_key(key: str) -> Iterator[None]:
    """Start any refusal with the study key that caused it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def with_regions(mesh: MeshFile, regions: Mapping[str, Region]) -> MeshFile:
    """The mesh with a node set for each region, and the set "all"."""
    node_sets, cell_sets = dict(mesh.node_sets), dict(mesh.cell_sets)
    used = np.unique(mesh.cells[mesh.cells >= 0])
    for name, region in regions.items():
        if match_name(name, [*mesh.node_sets, *mesh.cell_sets]):
            raise InputError(f"model.sets.{name}: {mesh.name} has a set of that name already; choose another")
        box = Box.of(mesh, region)
        outside = box.distances(mesh.nodes[used])
        if outside.min() > box.slack and not len(box.touched):
            nearest = place(mesh, int(used[outside.argmin()]))
            raise InputError(f"model.sets.{name}: no node of {mesh.name} lies there; the nearest is at {nearest}")
        node_sets[name] = used[outside <= box.slack]
    if not match_name("all", [*node_sets, *cell_sets]):
        cell_sets["all"] = np.flatnonzero(mesh.corners > LINE)
    return replace(mesh, node_sets=node_sets, cell_sets=cell_sets)


def place(mesh: MeshFile, node: int) -> str:
    return "(" + ", ".join(f"{round(float(value), 7) + 0:.6g}" for value in mesh.nodes[node]) + ") m"


class _Parts:
    """A mesh's parts while they are being changed."""

    def __init__(self, mesh: MeshFile, steel: SteelChanges) -> None:
        self.mesh, self.steel = mesh, steel.applied_to(Steel().material())
        self.of_cell = mesh.part_of.copy()
        self.y_axes = np.zeros((len(mesh.cells), 3)) if mesh.y_axes is None else mesh.y_axes.copy()
        self.offsets = None if mesh.offsets is None else mesh.offsets.copy()
        self.parts = [
            replace(part, section=replace(part.section, material=steel.applied_to(part.section.material)))
            if isinstance(part.section.material, fem.Steel)
            else part
            for part in mesh.parts
        ]

    def change(self, entry: SetSection, cells: IntArray, member: str) -> None:
        is_line = self.mesh.corners[cells] == LINE
        if entry.shape or entry.area:
            cells, wanted = cells[is_line], "line elements"
        elif entry.thickness or entry.offset is not None or entry.reinforcement is not None:
            cells, wanted = cells[~is_line], "shells"
        else:
            cells, wanted = cells[~is_line | (self.of_cell[cells] >= 0)], "shells or beams"
        if not len(cells):
            raise InputError(f"the set {entry.set!r} holds no {wanted}")
        if entry.shape:
            self._orient(cells, np.array(entry.up or (0, 0, 1), dtype=float))
        before = self.of_cell[cells]
        for index in np.unique(before):
            old = self.parts[index] if index >= 0 else None
            part = replace(old or Part(member, ShellSection(1.0, self.steel)), section=self._section(entry, old))
            self.of_cell[cells[before == index]] = len(self.parts)
            role = entry.role or part.role
            self.parts.append(
                replace(part, member=member or part.member, system=entry.system or part.system, role=role)
            )

    def _section(self, entry: SetSection, old: Part | None) -> ShellSection | BeamSection:
        material: Material = old.section.material if old else self.steel
        material = entry.concrete.material() if entry.concrete else material
        material = entry.steel.applied_to(material) if entry.steel else material
        if entry.shape:
            return replace(beam_section(entry.shape, Steel()), material=material)
        if entry.area:
            return BeamSection(material=material, area=entry.area, truss=True)
        if old is None and entry.thickness is None:
            raise InputError(f"the shells of {entry.set!r} have no thickness yet; give one")
        section = replace(old.section, material=material) if old else ShellSection(1.0, material)
        if isinstance(section, BeamSection):
            return section
        offset = section.offset if entry.offset is None else entry.offset
        return replace(section, thickness=entry.thickness or section.thickness, offset=offset)

    def _orient(self, cells: IntArray, up: FloatArray) -> None:
        along = np.diff(self.mesh.nodes[self.mesh.cells[cells, :2]], axis=1)[:, 0]
        self.y_axes[cells] = np.cross(up, along / np.linalg.norm(along, axis=1, keepdims=True))
        if (np.linalg.norm(self.y_axes[cells], axis=1) <= 1e-6 * np.linalg.norm(up)).any():
            raise InputError("some of its beams run along the direction of their depth; give another as up = [x, y, z]")
        if self.offsets is not None:
            self.offsets[cells] = 0


def with_sections(
    mesh: MeshFile, thickness: float | None, steel: SteelChanges, entries: Sequence[SetSection]
) -> MeshFile:
    """The mesh with a section on every shell."""
    with under_key("model.steel"):
        parts = _Parts(mesh, steel)
    bare = np.flatnonzero((mesh.part_of < 0) & (mesh.corners > LINE))
    if thickness and not len(bare):
        raise InputError(f"model.thickness: every shell of {mesh.name} has one; change it by set under model.sections")
    if thickness:
        parts.change(SetSection(set="all", thickness=thickness), bare, "plate")
    for number, entry in enumerate(entries, 1):
        with under_key(f"model.sections[{number}]"):
            parts.change(
                entry, mesh.cells_in(entry.set), "" if mesh.parts and entry.set.lower() == "all" else entry.set
            )
    if (left := bare[parts.of_cell[bare] < 0]).size:
        holders = [name for name, cells in mesh.cell_sets.items() if name != "all" and left[0] in cells]
        raise InputError(
            f"model: {len(left):,} shells of {mesh.name} have no thickness, such as element {mesh.cell_labels[left[0]]}"
            f" at {place(mesh, mesh.cells[left[0], 0])}{f' in the set {holders[0]!r}' if holders else ''}; "
            "give model.thickness, or model.sections by set"
        )
    notes = [_steel_note(parts.steel)] if len(bare) else []
    kept, part_of = np.unique(np.append(parts.of_cell, -1), return_inverse=True)
    return replace(
        mesh,
        parts=tuple(parts.parts[index] for index in kept[1:]),
        part_of=part_of[:-1] - 1,
        y_axes=parts.y_axes,
        offsets=parts.offsets,
        assumptions=(*mesh.assumptions, *notes),
    )


def _steel_note(steel: Material) -> str:
    return (
        f"Where neither the file nor a section gives a material, it is steel with E = {steel.modulus / 1e9:.4g} GPa, "
        f"ν = {steel.poisson:g} and a yield strength of {getattr(steel, 'yield_strength', 0) / 1e6:.4g} MPa."
    )


def element_warnings(mesh: MeshFile, edges: Edges, *, is_deck: bool) -> Iterator[str]:
    """Signs of elements that the user may have meant otherwise."""
    idle = np.flatnonzero(mesh.part_of < 0)
    if not is_deck:  # there, lines along the shells' edges only mark sets
        idle = idle[edges.find(mesh.cells[idle, :2]) < 0]
    if len(idle):
        yield (
            f"{len(idle):,} line elements of {mesh.name}, such as {mesh.cell_labels[idle[0]]}, have no section and are "
            "left out. To keep them, give their set a shape or an area under model.sections."
        )
    corners = np.ascontiguousarray(np.sort(mesh.cells[mesh.corners > LINE], axis=1))
    if twice := len(corners) - len(np.unique(corners.view(f"V{4 * corners.itemsize}"))):
        yield (
            f"{twice:,} shells of {mesh.name} lie on the same nodes as others, and their stiffness adds up. "
            "Remove any that are copies."
        )
