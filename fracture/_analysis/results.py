"""What the analysis of a crack path gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray
from fracspan.core._internal import Displayed
from fracspan.fem import LoadCase, Resultant, Structure
from fracspan.fem import _internal as fem_internal

from .._arguments import in_si, load_name
from .._curve import KCurve
from .._model import AppliedLoad


@dataclass(frozen=True)
class CrackedState:
    """The structure under one load with the crack at one length."""

    load: str
    length: float
    tip: FloatArray
    """The coordinates of the tip."""
    displacements: FloatArray
    """Shape (points, 3)."""
    von_mises: FloatArray
    """For each face, of its mean strain, on the worse of its two surfaces."""
    omits_locked_in: bool = False
    """Whether the load has a locked-in stress, of which the fields hold only what the crack changes."""


@dataclass(frozen=True)
class CrackFields:
    """The refined mesh, cut along the whole path, and its state at some crack lengths."""

    points: FloatArray
    faces: IntArray
    """Shape (faces, 4). A triangle repeats its last node."""
    beams: IntArray
    members: IntArray
    """For each face, its place in `member_names`."""
    member_names: tuple[str, ...]
    states: tuple[CrackedState, ...]
    shapes: fem_internal.ElementShapes
    pairs: IntArray
    """The two points, one on each face of the crack, that each node of the path became: (pairs, 2)."""

    def with_fields(self, at_points: Mapping[str, Any], on_faces: Mapping[str, Any]) -> fem_internal.FieldMesh:
        """The mesh with these fields, and `member`. Beams have the member -1, and NaN for the other fields."""
        triangular = self.faces[:, 2] == self.faces[:, 3]

        def on_cells(values: Any, on_beams: float) -> Any:
            beams = np.full(len(self.beams), on_beams, values.dtype)
            return np.concatenate([values[~triangular], values[triangular], beams])

        cells = [nodes.astype(np.int32) for nodes in (self.faces[~triangular], self.faces[triangular, :3], self.beams)]
        fields = {name: on_cells(values, np.nan) for name, values in on_faces.items()}
        member = on_cells(self.members.astype(np.int32), -1)
        return fem_internal.FieldMesh(self.points, cells, at_points, {"member": member, **fields})


@dataclass(frozen=True)
class FaceGaps:
    """How far the crack's faces stand apart, at some crack lengths."""

    lengths: FloatArray
    gaps: dict[str, FloatArray]
    """By load, at the top and bottom surface of each pair of nodes; shape (lengths, pairs, 2). Negative is overlap."""
    slips: dict[str, FloatArray]
    """By load, the largest movement of one face against the other, in any direction; shape (lengths,)."""


@dataclass(frozen=True)
class Equilibrium:
    """One load on the uncracked structure, summed over the stages of construction."""

    applied: Resultant
    """Of the forces on the nodes."""
    reactions: dict[str, Resultant]
    """By the name of a support or a spring, what it exerts on the structure."""
    residual: float
    """The largest force or moment left over, as a share of the sum of the sizes of all the forces."""
    position: int | None = None
    """For a moving load, which of its positions this is: that of the largest nominal stress."""
    off_structure: float = 0.0
    """For a vehicle, the weight in N that stands before or beyond the structure there, and so does not act."""


@dataclass(frozen=True)
class StageSolution:
    """One load on one stage of construction, without the crack."""

    cases: Sequence[LoadCase]
    """The load cases that act in this stage."""
    forces: FloatArray
    """Their nodal forces and moments, in N and N·m: shape (nodes, 6)."""
    displacements: FloatArray
    """In m and rad, likewise."""
    bare_steel: bool
    """Whether the bare steel carries them, and not the finished structure."""


@dataclass(frozen=True)
class UncrackedSolution:
    """How the structure moves before there is a crack."""

    structure: Structure
    """Refined at the crack's path. The model's own nodes come first."""
    stages: dict[str, tuple[StageSolution, ...]]
    """By load; a moving load stands where its nominal stress is largest."""


@dataclass(frozen=True)
class NominalSection:
    """The cross section whose forces give the nominal stress."""

    members: tuple[str, ...]
    """The names of the members that it cuts."""
    area: float
    """In m²."""
    centroid: FloatArray
    """Its coordinates, in m."""
    second_moments: FloatArray
    """∫ r rᵀ dA about the centroid, in m⁴ and global axes, shape (3, 3). For a girder along x, I is the last entry."""
    axis: FloatArray
    """The direction of the stress."""
    point: FloatArray
    """Where the crack starts, on its plate's mid-plane."""
    is_plate: bool
    """Whether it is one flat plate, whose stress is taken on its worse face."""


@dataclass(frozen=True, repr=False)
class CrackAnalysis(Displayed):
    """K along a model's crack path, with what else the same factorisation gave."""

    curve: KCurve
    """K against crack length."""
    max_displacement: dict[str, float]
    """By load, the largest movement of a node of the uncracked structure."""
    face_gaps: FaceGaps
    """How far the crack's faces stand apart, which shows where they would touch."""
    unknowns: int
    """Of the structure, refined at the crack."""
    fields: CrackFields | None = None
    """Displacements and stresses at some crack lengths, if they were asked for; see `to_pyvista`."""
    equilibrium: dict[str, Equilibrium] = field(default_factory=dict)
    """By load."""
    section: NominalSection | None = None
    """The cross section that gives the nominal stress."""
    has_links: bool = False
    """Whether rigid links join members of the structure."""
    arranged: dict[str, AppliedLoad] = field(default_factory=dict)
    """The loads that sought their worst place, as they came to stand, each with its `arrangement`."""
    uncracked: UncrackedSolution | None = None
    """The displacements without the crack, from which `fracspan.models.girder_statics` finds the girders' forces."""

    def to_pyvista(self, load: str | None = None, a: Any = None) -> Any:
        """The refined, cracked mesh under one load, with its fields.

        Parameters
        ----------
        load
            A load's name. By default the one whose fields were kept at several crack lengths.
        a
            A crack length in m, of which the nearest that was kept is taken. By default the longest.

        Returns
        -------
        pyvista.UnstructuredGrid
            With `displacement` in m at the points; `von_mises` in Pa and `member` on the cells; and in its field data
            the `load`, the crack length `a` that was taken, and the `member_names`.

        Raises
        ------
        InputError
            If the load is unknown, or the analysis kept no fields, or none near that length.
        """
        if self.fields is None:
            raise InputError("this analysis kept no fields; give analyse_crack the argument fields_of")
        kept = [state.load for state in self.fields.states]
        name = load_name(load or max(kept, key=kept.count), self.curve.loads, "load")
        states = [state for state in self.fields.states if state.load == name]
        wanted = self.curve.end if a is None else float(in_si(a, "m", "a"))
        state = min(states, key=lambda each: abs(each.length - wanted))
        if not 0 < wanted <= self.curve.end * 1.001:
            raise InputError(f"a: the crack's length runs up to {self.curve.end:.4g} m, not {wanted:g} m")
        if a is not None and len(states) == 1 and abs(state.length - wanted) > 0.05 * wanted:
            raise InputError(
                f"a: the fields of {name!r} were kept at {state.length:.4g} m only; analyse with fields_of={name!r}"
            )
        mesh = self.fields.with_fields({"displacement": state.displacements}, {"von_mises": state.von_mises})
        grid = mesh.to_pyvista()
        grid.field_data.update({"load": [name], "a": [state.length], "member_names": list(self.fields.member_names)})
        grid.set_active_scalars("von_mises")
        return grid

    def _facts(self) -> dict[str, Any]:
        return {**self.curve._facts(), "unknowns": self.unknowns}

    def _columns(self) -> dict[str, Any]:
        moved = [self.max_displacement[load] for load in self.curve.loads]
        return {**self.curve._columns(), "largest displacement [m]": moved}
