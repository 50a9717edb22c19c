"""For each number of loaded lanes, the lanes and places that open the fracture most once the structure is broken."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fracspan import fem
from fracspan.core import FloatArray, InputError
from fracspan.fem import _internal as fem_internal

from .._building import apply_load
from .._mesh.cutting import cut
from .._model import AppliedLoad, Arrangement, BuiltModel
from .damage import final_tip
from .keys import RedundancyKeys

Placed = dict[str, AppliedLoad]


def search_lanes(keys: RedundancyKeys, built: BuiltModel, live: Mapping[str, Any]) -> dict[int, Placed]:
    """The live loads that may move, for each number of lanes; the most severe by the elastic analysis first.

    A load model has `by_lane_count`, and a truck or a lane load `in_lanes`. These take the same lanes as each other.
    """
    lanes = range(1, len(getattr(getattr(built, "roadway", None), "lanes", ())) + 1)
    models = {name: load for name, load in live.items() if getattr(load, "seeks_lanes", False) and lanes}
    simple = {name: load for name, load in live.items() if hasattr(load, "in_lanes") and load.in_lanes((1,)) and lanes}
    if keys.lanes == "search" and not (models or simple):
        raise InputError(
            "redundancy.lanes: no live load can be moved; that needs a roadway with lanes, and traffic loads with "
            "neither lane numbers nor an offset"
        )
    simple = simple if keys.lanes == "search" else {}
    if keys.lanes == "as-given" or not (models or simple):
        return {}
    field = opening_influence(keys, built)

    def effect(placed: Placed) -> float:
        cases = (case for load in placed.values() for case in load.cases)
        return sum(float(np.vdot(fem_internal.load_vector(built.structure, case), field)) for case in cases)

    def in_lanes(chosen: tuple[int, ...], presence: float = 1.0) -> Placed:
        placed = {}
        for name, load in simple.items():
            placed[name] = apply_load(name, load.in_lanes(chosen, presence), built)
            placed[name] = replace(_arranged(placed[name], field), arrangement=Arrangement("", (), presence))
        return placed

    ranked = sorted(lanes, key=lambda lane: -effect(in_lanes((lane,)))) if simple else []
    options = {name: load.by_lane_count(built, field) for name, load in models.items()}
    found = {}
    for count in range(1, max(len(ranked), *map(max, options.values()), 1) + 1):
        presence = keys.presence[min(count, len(ranked), len(keys.presence)) - 1]
        found[count] = in_lanes(tuple(sorted(ranked[:count])), presence)
        found[count] |= {name: own[max(n for n in own if n <= count)] for name, own in options.items()}
    return dict(sorted(found.items(), key=lambda item: -effect(item[1])))


def _arranged(load: AppliedLoad, field: FloatArray) -> AppliedLoad:
    try:
        return load.arrange(field[None]) if load.arrange else load
    except InputError:  # nothing in these lanes opens the crack, so the load stays where it bends the span most
        return load


def opening_influence(keys: RedundancyKeys, built: BuiltModel) -> FloatArray:
    """By reciprocity, how far a unit force at each node opens the crack in the broken, elastic structure.

    A member that is cut through opens by turning. Forces that follow the height of each face measure that turn.
    """
    tip = final_tip(built.structure, built.path, keys.damage)
    opened = cut(built.structure, built.path, None if tip.through else tip.a)
    opened = opened if len(opened.pairs) else cut(built.structure, built.path)
    structure, (old, new) = opened.structure, opened.pairs.T
    heights = structure.nodes[old] @ built.roadway.up  # type: ignore[attr-defined]
    weights = np.ones(len(old))
    if tip.through and np.ptp(heights) > 0.1:
        weights = (heights - heights.mean()) * np.sign(opened.lines[0][0] @ built.roadway.up - heights.mean())  # type: ignore[attr-defined]
    pull = weights[:, None] * opened.normals
    case = fem.LoadCase((fem.NodalLoad(new, pull), fem.NodalLoad(old, -pull)))
    try:
        (solution,) = fem.solve_linear(structure, [case])
    except fem.MechanismError:  # soft ties let it move in the shape of that mechanism
        ties = (fem.Spring(int(a), dof, 1e4, (int(b), dof)) for a, b in opened.pairs for dof in range(6))
        (solution,) = fem.solve_linear(replace(structure, springs=(*structure.springs, *ties)), [case])
    return solution.displacements[: len(built.structure.nodes)]
