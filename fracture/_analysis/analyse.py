"""K along the whole crack path, for every load, from one factorisation of the structure."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fracspan.core import FloatArray, Progress, silent
from fracspan.fem import Steel

from .._curve import KCurve
from .._mesh.chains import followed
from .._mesh.path_plates import path_plates
from .._model import AppliedLoad, BuiltModel
from .._modes import equivalent_k
from .._segment_curve import SegmentCurve, SiteStress, TipCurves
from .arranging import arranged_on, seeks_place
from .condensation import Surroundings
from .contact import with_contact
from .equilibrium import check_intended
from .error import has_linked_members
from .extractor import CrackClosure, Extractor
from .fields import crack_fields, face_gaps, max_displacements
from .levels import LoadTable, SolvedLevel, locked_in_forces
from .planning import Plan, check_results_size, check_two_factors, plan_meshes
from .results import CrackAnalysis, Equilibrium
from .solution import CrackSolution
from .statics import read_statics
from .tabulate import Columns, Extrapolated, extrapolate, segment_curves, tip_steps

_TASK = "Solving for K"
_MODULUS_STEP = 0.1
"""In ln E: about the scatter that the slope will be used for."""
_OTHER_TIP_LENGTHS = 12


def analyse_crack(
    model: BuiltModel,
    loads: Mapping[str, AppliedLoad],
    *,
    extractor: Extractor | None = None,
    element_size: float | None = None,
    min_size: float | None = None,
    modulus_slope: bool = False,
    fields_of: str | None = None,
    progress: Progress = silent,
) -> CrackAnalysis:
    """K for every load at every length of the model's crack, extrapolated to zero element size.

    `CrackCase` builds the model and applies the loads, and then calls this.

    Parameters
    ----------
    model
        The uncracked mesh with the crack's path.
    loads
        The loads on that mesh, by name.
    extractor
        How K is found from the solved mesh. By default by the virtual crack closure technique.
    element_size
        The largest element along the path, in m.
    min_size
        A crack length in m at or below which the curve must start.
    modulus_slope
        Whether to add the change of K with the steel's modulus, for a second factorisation.
    fields_of
        Asks for displacements and stresses, and names the load to follow through several crack lengths.
    progress
        Called with the task and the share of it that is done.

    Returns
    -------
    CrackAnalysis
        The K curve, with the reactions and the nominal section.

    Raises
    ------
    InputError
        If the model is too large, or the path cannot be followed.
    AnalysisError
        If a load differs from the resultant that it states, or the reactions do not balance it.
    """
    progress(_TASK, 0.0)
    table = LoadTable.of(loads)
    check_intended(model.structure, loads)
    plan = plan_meshes(model, element_size, table.loaded_nodes, min_size)
    check_results_size(6 * len(model.structure.nodes), len(loads))
    if modulus_slope := modulus_slope and _has_other_materials(model):
        check_two_factors(model.structure)
    extractor, columns, levels = extractor or CrackClosure(), table.columns, (plan.coarse, plan.fine)
    face_forces, on_bare_steel = locked_in_forces(levels, table)
    progress(_TASK, 0.15)
    surroundings = Surroundings(plan.coarse.mesh, plan.coarse.in_zone)
    progress(_TASK, 0.5)
    if seeks_place(loads):
        loads = arranged_on(model, loads, plan.coarse, surroundings)
        check_intended(model.structure, loads)
        table = LoadTable.of(loads)
    zone_loads = surroundings.condense(table.finished)
    coarse, fine = (
        SolvedLevel(level, surroundings, table, zone_loads, forces)
        for level, forces in zip(levels, face_forces, strict=True)
    )
    statics = read_statics(model, loads, table, coarse, on_bare_steel)
    progress(_TASK, 0.75)

    half_length = bool(model.path.symmetric and plan.limits[1] > 0)
    tip = _worse_tip(plan, coarse.solution, columns) if half_length else 0
    steps = tip_steps(plan.coarse.seam, tip, plan.avoided)
    found = extrapolate(coarse.solution, fine.solution, steps, extractor)
    slope = None
    if modulus_slope:
        stiffer = plan.coarse.with_steel_scaled(np.exp(_MODULUS_STEP))
        around = Surroundings(stiffer.mesh, stiffer.in_zone, order=surroundings.factor.order)
        solution = SolvedLevel(stiffer, around, table, around.condense(table.finished), face_forces[0]).solution
        slope = (solution.closure(steps) - coarse.solution.closure(steps)) / _MODULUS_STEP
    segments = segment_curves(plan.coarse.seam, found, columns, plan.limits[tip], plan.unseen, slope)
    segments = with_contact(segments, coarse, steps, columns)
    if tip:
        segments = tuple(
            replace(each, name=first.name) for each, first in zip(segments, model.path.segments, strict=False)
        )
    plates, site = plan.coarse.seam.strips[0].plates, path_plates(model)[model.path.segments[0].name]
    part = model.structure.parts[plan.coarse.mesh.parts[plan.coarse.seam.strips[0].beside[0, 0]]]
    steel = getattr(part.section, "material", None)
    curve = KCurve(
        segments=segments,
        site_stress=_site_stresses(coarse.solution, columns, plan.limits[0]),
        nominal_stress=statics.nominal_stress,
        toe_stress=statics.toe_stress,
        poisson_ratio=float(plates.poisson_ratio[0]),
        positions={name: load.positions for name, load in loads.items() if load.positions is not None},
        modulus=float(plates.modulus[0]),
        width=site.end * (2 if half_length else 1),
        half_length=half_length,
        warnings=plan.warnings,
        yield_strength=getattr(steel, "yield_strength", None),
        tensile_strength=getattr(steel, "ultimate_strength", None),
    )
    if plan.limits[1] and not model.path.symmetric:
        curve = replace(curve, tips=tuple(_tip_curves(plan, coarse, fine, columns, extractor, own) for own in (0, 1)))
    progress(_TASK, 0.85)
    analysis = CrackAnalysis(
        curve,
        max_displacements(coarse, columns, on_bare_steel),
        face_gaps(coarse, curve, columns),
        surroundings.unknowns,
        None if fields_of is None else crack_fields(coarse, curve, columns, fields_of, on_bare_steel),
        {name: _with_weight_off(found, loads[name]) for name, found in statics.equilibrium.items()},
        statics.section,
        has_links=has_linked_members(model.structure),
        arranged={name: load for name, load in loads.items() if load.arrangement},
        uncracked=statics.uncracked,
    )
    progress(_TASK, 1.0)
    return analysis


def _with_weight_off(found: Equilibrium, load: AppliedLoad) -> Equilibrium:
    weights = load.off_structure if found.position is None else load.off_structure[found.position :][:1]
    return replace(found, off_structure=float(sum(weights)))


def _has_other_materials(model: BuiltModel) -> bool:
    """In a structure that is all steel, forces give the same K whatever its modulus."""
    structure = model.structure
    return bool(structure.springs) or not all(isinstance(part.section.material, Steel) for part in structure.parts)


def _worse_tip(plan: Plan, solution: CrackSolution, columns: Columns) -> int:
    """Of the two tips of a symmetric crack, the second if the loads together open it distinctly more."""
    lengths, severity = np.linspace(0.1, 1, 10) * plan.limits[0], []
    for tip in (0, 1):
        steps = tip_steps(plan.coarse.seam, tip, plan.avoided)
        parts = solution.closure(steps)
        found = Extrapolated(steps, parts, np.zeros_like(parts), None)
        curve = KCurve(segment_curves(plan.coarse.seam, found, columns, plan.limits[tip], plan.unseen))
        severity.append([equivalent_k(curve.parts(load, lengths)).mean() for load in curve.loads])
    shares = np.array(severity) / (np.sum(severity, axis=0) + np.finfo(float).tiny)
    return int(shares[1].sum() > 1.01 * shares[0].sum())


def _site_stresses(solution: CrackSolution, columns: Columns, limit: float) -> dict[str, SiteStress]:
    seam = solution.seam
    reach, stress = seam.chains[0].reach, solution.uncracked_stress(0)
    weights = np.diff(np.minimum(reach, limit)) * seam.strips[0].plates.thickness
    membrane, bending = np.average((stress[1:] + stress[:-1]) / 2, axis=0, weights=weights)
    found = {}
    for load, place in columns.places.items():
        column = place.start + int(np.argmax(np.abs(membrane[place])))
        influence = membrane[place] if load in columns.moving else None
        found[load] = SiteStress(float(membrane[column]), float(bending[column]), influence)
    return found


def _tip_curves(
    plan: Plan, coarse: SolvedLevel, fine: SolvedLevel, columns: Columns, extractor: Extractor, tip: int
) -> TipCurves:
    """One tip's curves with the other held at each of several lengths, for a small dense factorisation each."""
    steps, lengths = tip_steps(plan.coarse.seam, tip, plan.avoided), _resting_lengths(plan, 1 - tip)
    curves: list[tuple[SegmentCurve, ...]] = []
    cracks = (each.solution.with_other_tip_at(each.level.tips != tip, tip, lengths) for each in (coarse, fine))
    for first, second in zip(*cracks, strict=True):
        found = extrapolate(first, second, steps, extractor)
        curves.append(segment_curves(plan.coarse.seam, found, columns, plan.limits[tip], plan.unseen))
    return TipCurves(lengths, tuple(curves))


def _resting_lengths(plan: Plan, tip: int) -> FloatArray:
    """Nodes of a tip's path: in even ratios from the origin, evenly on each segment, and at the segments' ends."""
    chains, limit, lengths = plan.coarse.seam.chains, plan.limits[tip], []
    for chain in (chains[index] for index in followed(chains, tip)):
        start = chain.start or 0.0
        usable = chain.reach[1:-1][(chain.reach[1:-1] > start) & (chain.reach[1:-1] <= limit * (1 + 1e-9))]
        wanted = np.linspace(usable[0], usable[-1], _OTHER_TIP_LENGTHS // 2)
        if not start:
            wanted = np.append(wanted, np.geomspace(usable[0], wanted[1], _OTHER_TIP_LENGTHS // 2 + 1))
        lengths.append(usable[np.abs(wanted[:, None] - usable).argmin(axis=1)])
    return np.unique(np.concatenate(lengths))
