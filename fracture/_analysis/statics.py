"""The uncracked structure under each load: its equilibrium, and the nominal and toe stresses at the crack."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import FloatArray
from fracspan.fem import LoadCase, NodalLoad, Structure, Support
from fracspan.fem import _internal as fem_internal

from .._mesh.crack_mesh import CrackMesh, as_shells
from .._model import AppliedLoad, BuiltModel
from .._segment_curve import SiteStress
from .equilibrium import equilibrium
from .levels import LoadTable, SolvedLevel
from .results import Equilibrium, NominalSection, StageSolution, UncrackedSolution
from .stress_gauges import StressGauges

_COLUMNS_AT_ONCE = 16


@dataclass(frozen=True)
class Statics:
    """Each of the three is by load."""

    equilibrium: dict[str, Equilibrium]
    nominal_stress: dict[str, SiteStress]
    toe_stress: dict[str, SiteStress]
    section: NominalSection
    uncracked: UncrackedSolution


def read_statics(
    model: BuiltModel,
    loads: Mapping[str, AppliedLoad],
    table: LoadTable,
    solved: SolvedLevel,
    on_bare_steel: Mapping[int, FloatArray],
) -> Statics:
    """From the factorisations at hand. `on_bare_steel` holds, by column, how far the bare steel moved."""
    refined = refined_structure(solved.level.mesh)
    gauges, reactions = StressGauges(model, refined, solved.level), fem_internal.Reactions(refined)
    influence = None
    if table.columns.moving:
        # By reciprocity, one solve gives a reading for every position.
        influence = solved.zone.uncracked_response(gauges.weights)

    def readings(column: int, moved: FloatArray) -> FloatArray:
        before = on_bare_steel.get(column, 0.0) if gauges.on_bare_steel else 0.0
        return np.tensordot(gauges.weights, moved + before, axes=2)

    def displacements(columns: list[int]) -> dict[int, FloatArray]:
        shut = np.zeros((6 * len(solved.level.seam.nodes), len(columns)))
        return dict(zip(columns, solved.displacements(columns, shut)[:, : len(refined.nodes)], strict=True))

    values, direct = np.zeros((table.columns.count, 4)), []
    for name, place in table.columns.places.items():
        for column in range(place.start, place.stop) if name in table.columns.moving else ():
            actions = [load for case in table.finished[column] for load in case.loads]
            nodal = [load for load in actions if isinstance(load, NodalLoad)]
            if influence is not None and column not in table.bare and len(nodal) == len(actions):
                values[column] = sum(_work(load, influence) for load in nodal)
            else:
                direct.append(column)
    for first in range(0, len(direct), _COLUMNS_AT_ONCE):
        for column, moved in displacements(direct[first : first + _COLUMNS_AT_ONCE]).items():
            values[column] = readings(column, moved)

    governing = {name: at.start + gauges.governing(values[at]) for name, at in table.columns.places.items()}
    found = Statics({}, {}, {}, gauges.section, UncrackedSolution(refined, {}))
    for (name, column), moved in zip(governing.items(), displacements(list(governing.values())).values(), strict=True):
        place, moves = table.columns.places[name], name in table.columns.moving
        values[column] = readings(column, moved)
        found.nominal_stress[name], found.toe_stress[name] = gauges.stresses(values[place], loads[name], moves=moves)
        forces = solved.zone.surroundings.loads(table.finished[column])[0].reshape(-1, 6)
        stages = [StageSolution(table.finished[column], forces, moved, bare_steel=False)]
        if cases := table.bare.get(column):
            forces = np.zeros_like(forces)
            forces[: len(model.structure.nodes)] = sum(fem_internal.load_vector(model.structure, c) for c in cases)
            stages.append(StageSolution(cases, forces, on_bare_steel[column], bare_steel=True))
        found.uncracked.stages[name] = tuple(reversed(stages))
        position = column - place.start if moves else None
        found.equilibrium[name] = equilibrium(name, model.structure, refined.nodes, reactions, stages, position)
        if moves:
            # The positions together take one solve, and show a link that fails at any of them.
            stage = _all_positions(table, place, solved)
            equilibrium(name, model.structure, refined.nodes, reactions, [stage], None)
    return found


def _all_positions(table: LoadTable, place: slice, solved: SolvedLevel) -> StageSolution:
    """The nodal forces of every position of a moving load, acting at once."""
    cases = (case for column in range(place.start, place.stop) for case in table.finished[column])
    actions = (load for case in cases if not case.bare_steel for load in case.loads)
    whole = (LoadCase(tuple(load for load in actions if isinstance(load, NodalLoad))),)
    forces = solved.zone.surroundings.loads(whole)[0].reshape(-1, 6)
    return StageSolution(whole, forces, solved.zone.uncracked_response(forces[None])[0], bare_steel=False)


def _work(load: NodalLoad, fields: FloatArray) -> FloatArray:
    values = np.asarray(load.values, dtype=float)
    return np.asarray(np.sum(fields[:, load.nodes, : values.shape[-1]] * values, axis=(1, 2)))


def refined_structure(mesh: CrackMesh) -> Structure:
    """The structure on the refined mesh. A new node that is held joins the supports of the nodes around it."""
    structure, supports = mesh.structure, list[Support]()
    first = len(structure.nodes)
    added = first + np.flatnonzero(mesh.supported[first:].any(axis=1))
    sources = mesh.interpolation[added]
    for support in structure.supports:
        supports.append(replace(support, name=support.name or f"support {len(supports) + 1}"))
    for support in list(supports) if len(added) else ():
        beside = added[sources[:, support.nodes].sum(axis=1) > 0]
        supports += [replace(support, nodes=beside[mesh.supported[beside, dof]], dofs=(dof,)) for dof in support.dofs]
    quads, triangles = as_shells(mesh.facets.faces, mesh.parts)
    return replace(structure, nodes=mesh.facets.points, quads=quads, triangles=triangles, supports=tuple(supports))
