"""A model broken at one place, with its loads."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fracspan.core import AnalysisError, BoolArray, FloatArray, InputError
from fracspan.fem import Concrete, LoadCase, Steel, Structure
from fracspan.fem import _internal as fem_internal

from .._building import build_model
from .._crack import Crack
from .._curve import KCurve
from .._mesh.cutting import CutStructure
from .._mesh.refinement import Refined, refine
from .._model import BuiltModel, Load, Model
from .._path import Tip
from .braces import carry_beam_loads, divide_braces, halve_braces, point_joints
from .damage import damaged_model, final_tip
from .footprints import find_footprints
from .gauge import Gauge, make_gauge
from .keys import RedundancyKeys
from .lanes import LanePattern
from .loads import site_loads
from .roles import ShellRoles, shell_roles
from .store import AnalysisStore, keep_nothing

Combination = tuple[tuple[LoadCase, float], ...]
"""Load cases, each with its factor."""


@dataclass(frozen=True, eq=False)
class FractureSite:
    """What a redundancy method works on. Arrays by cell run over the quadrilaterals, the triangles and the beams."""

    cut: CutStructure
    """The structure, cut as far as the damage goes."""
    gauge: Gauge
    """Averages a field over the gauge length."""
    loads: dict[str, tuple[LoadCase, ...]]
    """The load cases of each load that the study's table names."""
    dead: tuple[str, ...]
    """The names of the dead loads."""
    span: float
    """The span in m to which deflection limits refer."""
    curve: KCurve | None
    """K along the same path, if it is known."""
    assumptions: tuple[str, ...]
    """Those of the model and the loads, in sentences."""
    warnings: tuple[str, ...]
    """Those of the model, the loads and the cut."""
    _make_halved: Callable[[], "FractureSite"] | None = None
    patterns: tuple[LanePattern, ...] = ()
    """The loads in each pattern of lanes that is searched. `loads` holds those of the first."""
    store: AnalysisStore = keep_nothing
    """Keeps each finished nonlinear analysis."""

    @property
    def pattern(self) -> LanePattern:
        """Where the traffic of `loads` stands."""
        return self.patterns[0] if self.patterns else LanePattern("", self.loads, {}, {})

    def in_patterns(self) -> list["FractureSite"]:
        """The same site with its loads in each pattern of lanes."""

        def in_pattern(site: FractureSite, title: str) -> FractureSite:
            own, finer = next(each for each in site.patterns if each.title == title), site._make_halved
            halved = None if finer is None else lambda: in_pattern(finer(), title)
            return replace(site, loads=dict(own.cases), patterns=(own,), _make_halved=halved)

        return [in_pattern(self, each.title) for each in self.patterns] if len(self.patterns) > 1 else [self]

    def halved(self) -> "FractureSite":
        """The same site with shells and braces of half the size."""
        if self._make_halved is None:
            raise AnalysisError("the mesh of this site cannot be halved")
        return replace(self._make_halved(), store=self.store)

    @property
    def structure(self) -> Structure:
        """The cut structure, whose pairs of nodes must be tied for as long as it is intact."""
        return self.cut.structure

    def combination(self, factors: Mapping[str, float]) -> Combination:
        """The cases of loads given by name."""
        return tuple((case, factor) for name, factor in factors.items() for case in self.loads[name] if factor)

    def at_tip(self, tip: Tip) -> BoolArray:
        """Whether each cell touches a tip of the crack."""
        nodes = self.cut.tip_nodes(tip)
        return np.concatenate([np.isin(family.nodes, nodes).any(axis=1) for family in self.structure.families.values()])

    @cached_property
    def strengths(self) -> FloatArray:
        """Each cell's yield or compressive strength; NaN where it has none."""
        materials = [part.section.material for part in self.structure.parts]
        found = [
            m.compressive_strength if isinstance(m, Concrete) else m.yield_strength if isinstance(m, Steel) else None
            for m in materials
        ]
        return np.array(found, dtype=float)[self.gauge.parts]

    @cached_property
    def concrete(self) -> BoolArray:
        """Whether each cell is of concrete."""
        return np.array([isinstance(part.section.material, Concrete) for part in self.structure.parts])[
            self.gauge.parts
        ]

    @cached_property
    def shell_roles(self) -> ShellRoles:
        """The role and the plate of each shell."""
        return shell_roles(self.cut, self.span, self.up)

    @cached_property
    def up(self) -> FloatArray:
        """The global direction against the dead load; or else the axis of the live load; failing both, z."""
        for names in (self.dead, self.loads):
            for case in (case for name in names for case in self.loads[name]):
                forces = fem_internal.load_vector(self.structure, replace(case, bare_steel=False))[:, :3]
                if np.abs(net := forces.sum(axis=0)).max() > np.abs(forces).sum() / 2:
                    axis = np.abs(net).argmax()
                    return np.asarray(np.eye(3)[axis] * (-np.sign(net[axis]) if names is self.dead else 1) + 0.0)
        return np.array([0.0, 0.0, 1.0])

    def _steel_cells(self, shells: BoolArray) -> BoolArray:
        return np.asarray(np.append(shells, np.zeros(len(self.structure.beams), dtype=bool)) & ~self.concrete)

    @cached_property
    def main_plates(self) -> BoolArray:
        """Whether each cell is a steel shell of a flange or web, or of a plate on the path that is no stiffener."""
        found = self.shell_roles
        girder = np.isin(found.roles, ["flange", "web", "deck"])
        return self._steel_cells(girder | (found.on_path & (found.roles != "stiffener")))

    @cached_property
    def flanges(self) -> BoolArray:
        """Whether each cell is a steel shell of a flange, or of the main plate in which the crack starts."""
        found = self.shell_roles
        return self.main_plates & self._steel_cells(np.isin(found.roles, ["flange", "deck"]) | found.at_start)

    @cached_property
    def clear_of_crack(self) -> BoolArray:
        """Whether each cell is outside the strip along the crack, in which K and not strain is the test."""
        crossed = [self.gauge.names.index(self.structure.parts[part].member) for part in self.cut.members]
        on_path = self.cut.open_nodes
        touching = np.concatenate(
            [np.isin(each.nodes, on_path).any(axis=1) for each in self.structure.families.values()]
        )
        clear = ~(self.gauge.beside_crack | (touching & np.isin(self.gauge.members, crossed)))
        if not clear.any():
            raise InputError(
                "redundancy.gauge_length: all of the model lies within it of the crack; give a shorter one"
            )
        return np.asarray(clear)


def make_site(
    keys: RedundancyKeys,
    model: Model,
    crack: Crack,
    loads: Mapping[str, Load],
    dead: tuple[str, ...] | None,
    curve: KCurve | None = None,
    *,
    halved: bool = False,
    built: BuiltModel | None = None,
) -> FractureSite:
    """Mesh the model for one crack, set the loads on it, and cut it. `built` is its fine mesh, if that is at hand."""
    remesh = getattr(model, "build_halved", None) if halved and keys.mesh == "coarse" else None
    if built is None or keys.mesh == "coarse":
        built = remesh(crack) if remesh else build_model(model, crack, coarse=keys.mesh == "coarse")
    tip = final_tip(built.structure, built.path, keys.damage)
    passes = _refinements(keys, built, tip, everywhere=halved and not remesh)
    structure, notes = passes[-1].structure, []
    is_spread = keys.joint_size or (keys.refine_joints and not hasattr(model, "build_halved"))
    if is_spread and (ends := find_footprints(structure, passes[-1].path, keys.joint_size)):
        passes += ends.refinements(structure, passes[-1].path, 0.5 if halved else 1.0)
        structure, notes = ends.spread(passes[-1].structure), [ends.note]
    structure, origins = divide_braces(structure, keys.brace_size())
    if halved:
        structure, parents = halve_braces(structure)
        origins = origins[parents]

    def carry(case: LoadCase) -> LoadCase:
        for refined in passes:
            case = refined.carry(case)
        return carry_beam_loads(case, origins)

    used = site_loads(keys, built, loads, dead)
    patterns = tuple(
        replace(each, cases={name: tuple(map(carry, cases)) for name, cases in each.cases.items()})
        for each in used.patterns
    )
    cut = damaged_model(structure, passes[-1].path, tip)
    cracked = [structure.parts[part].member for part in cut.members]
    supported = [built.structure.nodes[support.nodes] for support in built.structure.supports]
    extent = np.ptp(np.concatenate(supported), axis=0).max() if supported else 0.0
    size = np.ptp(built.structure.nodes, axis=0).max()
    return FractureSite(
        cut=cut,
        gauge=make_gauge(cut.structure, keys.gauge_length, cut.structure.nodes[cut.open_nodes], cracked),
        loads=dict(patterns[0].cases),
        patterns=patterns,
        dead=used.dead,
        span=float(keys.span or getattr(built, "span", extent if extent > 0.2 * size else size)),
        curve=curve,
        assumptions=(*built.assumptions, *used.assumptions, *notes),
        warnings=(*built.warnings, *used.warnings, *cut.warnings),
        _make_halved=None if halved else lambda: make_site(keys, model, crack, loads, used.dead, curve, halved=True),
    )


def _refinements(keys: RedundancyKeys, built: BuiltModel, tip: Tip, *, everywhere: bool) -> list[Refined]:
    """Each refinement of the model's mesh in turn: of all shells if asked, then of the places that govern."""
    passes = [refine(built.structure, built.path, None, zone=math.inf)] if everywhere else []
    last = passes[0] if passes else built
    joints = point_joints(last.structure) if keys.refine_joints else None
    if joints is not None and len(joints):
        joints = np.concatenate([joints, *(support.nodes for support in last.structure.supports)])
    local = refine(
        last.structure,
        last.path,
        None if tip.through else tip.a,
        tip_halvings=keys.tip_halvings,
        zone=keys.refine_within or 0.0,
        joints=joints,
        tip_zone=2 * keys.gauge_length,  # the averages nearest to the tip lie within this
    )
    return [*passes, local]


def largest_movement(displacements: FloatArray) -> float:
    """The largest translation of any node."""
    return float(np.linalg.norm(displacements[:, :3], axis=1).max())
