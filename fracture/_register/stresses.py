"""Every detail's nominal stress under every load, from one factorisation for each stage of construction."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from fracspan.core import FloatArray, InputError
from fracspan.fem import LoadCase, NodalLoad, Structure, solve_linear
from fracspan.fem import _internal as fem_internal

from .._analysis.equilibrium import check_intended, equilibrium
from .._analysis.planning import check_size
from .._analysis.results import StageSolution
from .._building import apply_load
from .._curve import KCurve
from .._model import AppliedLoad, BuiltModel, Load
from .._segment_curve import Positions, SegmentCurve, SiteStress
from .gauges import DetailGauge

_BLOCK_VALUES = 16_000_000
_LEAST_RANGE = 1.0
"""In Pa. It keeps the life of a detail that feels nothing a number."""


@dataclass(frozen=True, eq=False)
class DetailStress:
    """The nominal stress N/A + M y/I at one detail, in Pa, tension positive. Made by `RegisterCase.stresses`."""

    point: FloatArray
    """Where it is read, in m."""
    load: str
    """The name of the traffic's load."""
    traffic: FloatArray
    """Under that load, at each of its positions."""
    positions: Positions | None
    """None for a load that stands still."""
    dead: float
    """Under the permanent loads, over all stages of construction."""

    @property
    def highest(self) -> float:
        """The most tension of the traffic's load, or zero."""
        return float(self.traffic.max(initial=0.0))

    @property
    def lowest(self) -> float:
        """The most compression of the traffic's load, or zero."""
        return float(self.traffic.min(initial=0.0))

    @property
    def range(self) -> float:
        """From the lowest to the highest, reversal included."""
        return self.highest - self.lowest

    def _as_curve(self) -> KCurve:
        """That of a small crack in this stress, which is how traffic and S-N lives take a load's stress."""
        values = self.traffic if self.range > _LEAST_RANGE else np.full(len(self.traffic), _LEAST_RANGE)
        largest, a = float(values[np.abs(values).argmax()]), np.array([1e-4, 1e-3])
        stress = {self.load: SiteStress(largest, 0.0, values if self.positions else None)}
        parts = {self.load: np.outer(largest * np.sqrt(np.pi * a), (1, 0, 0, 0))}
        positions = {self.load: self.positions} if self.positions else {}
        return KCurve((SegmentCurve("plate", 0.0, 1e-3, a, parts),), stress, positions=positions, nominal_stress=stress)


class _Factored:
    """The finished structure."""

    def __init__(self, structure: Structure) -> None:
        self.reduced, self._stiffness = fem_internal.reduction(structure), fem_internal.stiffness_matrix(structure)
        self._factor = self.reduced.factorise(self._stiffness)

    def displacements(self, case: LoadCase) -> FloatArray:
        motion, settled = self.reduced.matrix, self.reduced.settlement(case)
        forces = self.reduced.forces(case) - self._stiffness @ settled
        return np.asarray(settled + motion @ self._factor.solve(motion.T @ forces))

    def readings(self, weights: Any, forces: Any) -> FloatArray:
        """Shape (gauges, loads), for sparse rows of each. By reciprocity the fewer of the two are solved for."""
        if forces.shape[0] < weights.shape[0]:
            return self.readings(forces, weights).T
        solved, other = (sparse.csr_array(rows @ self.reduced.matrix) for rows in (weights, forces))
        size = max(_BLOCK_VALUES // solved.shape[1], 16)
        blocks = (solved[first : first + size].T.toarray() for first in range(0, solved.shape[0], size))
        return np.hstack([other @ self._factor.solve(block) for block in blocks]).T


def read_stresses(
    built: BuiltModel, gauges: Sequence[DetailGauge], traffic: tuple[str, Load], permanent: Mapping[str, AppliedLoad]
) -> tuple[list[DetailStress], dict[str, AppliedLoad]]:
    """For each gauge, the stresses of its worst reading; and the loads as they were applied."""
    structure, name = built.structure, traffic[0]
    check_size(structure)
    views = _traffic_by_gauge(built, gauges, *traffic)
    solver = _Solver(structure, gauges, permanent)
    dead = sum((solver.standing(own, load) for own, load in permanent.items()), np.zeros(solver.weights.shape[0]))
    distinct = {id(load): load for load in views}
    live = {key: solver.each_position(name, load) for key, load in distinct.items()}
    found, first = [], 0
    for gauge, load in zip(gauges, views, strict=True):
        own = live[id(load)][first : first + len(gauge.points)]
        ranges = own.max(axis=1, initial=0.0) - own.min(axis=1, initial=0.0)
        # Of two faces with the same range, that in tension; and of two like edges, the first.
        severity = ranges + 1e-2 * own.max(axis=1)
        worst = int(np.argmax(severity >= severity.max() - 1e-3 * ranges.max()))
        found.append(DetailStress(gauge.points[worst], name, own[worst], load.positions, float(dead[first + worst])))
        first += len(gauge.points)
    return found, {name: views[0], **permanent}


def _traffic_by_gauge(built: BuiltModel, gauges: Sequence[DetailGauge], name: str, load: Load) -> list[AppliedLoad]:
    """The load for each gauge. One whose lanes go by the crack is set once for each line of details."""
    if (road := getattr(built, "roadway", None)) is None:
        return [fixed_in_place(name, apply_load(name, load, built))] * len(gauges)
    points = np.array([gauge.points[0] for gauge in gauges])
    stations, offsets = road.locate(points) if hasattr(road, "locate") else (points[:, 0], np.zeros(len(points)))
    lines = np.zeros(len(points))
    if getattr(load, "placement", "centred") != "centred":
        lines = np.where(offsets < -1e-3, -1e-3, 1e-3)
    if road.lanes and not getattr(load, "moving", True):
        lanes = np.array([lane.offset for lane in road.lanes])
        lines = lines + lanes[np.abs(offsets[:, None] - lanes).argmin(axis=1)]
    shortest, applied = int(np.diff(road.bearings).argmin()), {}
    for line in np.unique(lines):
        view = copy(road)
        view.detail_stations, view.crack_offset = stations[lines == line], float(line)
        view.crack_station = float(road.bearings[shortest : shortest + 2].mean())
        changes: dict[str, Any] = {"roadway": view} | (
            {"own_influence": True} if hasattr(built, "own_influence") else {}
        )
        seen = replace(built, **changes)
        applied[line] = fixed_in_place(name, apply_load(name, load, seen))
    return [applied[line] for line in lines]


def fixed_in_place(name: str, load: AppliedLoad) -> AppliedLoad:
    """Refuse a load that would stand where it is worst for one crack."""
    if load.arrange is not None:
        raise InputError(
            f"loads.{name}: it stands where it is worst for one crack, so it cannot serve every detail; use a vehicle "
            "with moving = true, or give its place"
        )
    return load


def _together(load: AppliedLoad, is_bare: bool) -> LoadCase:
    """All that the load puts on one stage of construction."""
    return LoadCase(tuple(each for case in load.cases if case.bare_steel == is_bare for each in case.loads), is_bare)


class _Solver:
    def __init__(
        self, structure: Structure, gauges: Sequence[DetailGauge], permanent: Mapping[str, AppliedLoad]
    ) -> None:
        # The bare steel goes first, so that its factor and the finished structure's are never in memory together.
        early = {name: whole for name, load in permanent.items() if (whole := _together(load, True)).loads}
        self._early = dict(zip(early, solve_linear(structure, list(early.values())), strict=True))
        self._structure, self._finished = structure, _Factored(structure)
        self._reactions = fem_internal.Reactions(structure)
        self.weights = sparse.vstack([gauge.weights for gauge in gauges], format="csr")
        self._on_bare_steel = np.concatenate([[gauge.on_bare_steel] * len(gauge.points) for gauge in gauges])

    def standing(self, name: str, load: AppliedLoad) -> FloatArray:
        """The readings under all of a load's cases together, once the reactions are seen to balance them."""
        structure, readings, stages = self._structure, np.zeros(self.weights.shape[0]), []
        check_intended(structure, {name: load})
        for is_bare in {case.bare_steel for case in load.cases}:
            cases = [case for case in load.cases if case.bare_steel == is_bare]
            whole = _together(load, is_bare)
            if is_bare:
                moved = (self._early.pop(name, None) or solve_linear(structure, [whole])[0]).displacements
            else:
                moved = self._finished.displacements(whole)
            readings += (self.weights @ moved.ravel()) * (self._on_bare_steel | (not is_bare))
            forces = fem_internal.load_vector(structure, whole)
            stages.append(StageSolution(cases, forces, moved.reshape(-1, 6), is_bare))
        equilibrium(name, structure, structure.nodes, self._reactions, stages, None)
        return readings

    def each_position(self, name: str, load: AppliedLoad) -> FloatArray:
        """Shape (readings, positions)."""
        if load.positions is None:
            return self.standing(name, load)[:, None]
        if not all(isinstance(each, NodalLoad) and not case.bare_steel for case in load.cases for each in case.loads):
            return np.column_stack([self.standing(name, AppliedLoad((case,))) for case in load.cases])
        # The positions together take one solve, and show a link that fails at any of them.
        self.standing(name, load)
        rows, columns, values = [], [], []
        for row, nodal in ((row, each) for row, case in enumerate(load.cases) for each in case.loads):
            assert isinstance(nodal, NodalLoad)
            own = np.broadcast_to(nodal.values, (len(nodal.nodes), np.shape(nodal.values)[-1]))
            rows.append(np.full(own.size, row))
            columns.append((6 * nodal.nodes[:, None] + np.arange(own.shape[1])).ravel())
            values.append(own.ravel())
        places = np.concatenate(rows), np.concatenate(columns)
        forces = sparse.csr_array((np.concatenate(values), places), shape=(len(load.cases), self.weights.shape[1]))
        return self._finished.readings(self.weights, forces)
