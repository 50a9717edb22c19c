"""A mesh's supports as those of plain beams."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.fem import Settlement
from fracspan.fracture import StageSolution

from .survey import Survey

_APART, _LONGEST = 0.02, 0.06
"""Shares of the length: supports nearer than the first are one bearing, which may be no longer than the second."""


@dataclass(frozen=True)
class GirderBearing:
    """The supports of one girder at one station."""

    station: float
    level: float
    names: frozenset[str]
    """Of those that hold it up."""
    nodes: IntArray
    flexibility: float
    anchors: bool
    """Whether it holds the girder lengthways."""
    clamps: bool

    def settlement(self, stage: StageSolution, up: FloatArray) -> float:
        """The mean rise that a load prescribes."""
        moves = [load for case in stage.cases for load in case.loads if isinstance(load, Settlement) and load.dof < 3]
        total = sum(float(np.sum(np.isin(each.nodes, self.nodes) * each.values) * up[each.dof]) for each in moves)
        return total / max(len(self.nodes), 1)


def find_bearings(survey: Survey, borders: FloatArray, strip: int, depth: float) -> list[GirderBearing] | None:
    """Those in one strip, by station; None where the girder is bedded along its length."""
    structure, road, length = survey.structure, survey.road, np.ptp(survey.places[survey.faces, 0])
    holds = [
        (node, dof, np.inf, support.name or f"support {number}")
        for number, support in enumerate(structure.supports, 1)
        for node in support.nodes.tolist()
        for dof in support.dofs
    ]
    holds += [(s.node, s.dof, s.stiffness, s.name or "springs") for s in structure.springs if s.other is None]
    if not holds:
        return []
    nodes, dofs, stiffness, names = map(np.array, zip(*holds, strict=True))
    stations, offsets, levels = survey.places[nodes].T
    ahead = road.points(stations + 0.01, 0 * stations) - road.points(stations, 0 * stations)
    ahead /= np.linalg.norm(ahead, axis=1, keepdims=True)
    axes, is_rigid = np.eye(3)[dofs % 3], np.isinf(stiffness)
    upright = (dofs < 3) & (np.abs(axes @ road.up) > 0.7)
    lengthways = (dofs < 3) & (np.abs((axes * ahead).sum(axis=1)) > 0.7) & is_rigid
    turning = (dofs >= 3) & (np.abs((axes * np.cross(road.up, ahead)).sum(axis=1)) > 0.7) & is_rigid
    own = np.flatnonzero((np.searchsorted(borders, offsets) == strip) & (upright | lengthways | turning))
    own = own[np.argsort(stations[own])]
    found = []
    for rows in np.split(own, 1 + np.flatnonzero(np.diff(stations[own]) > _APART * length)) if len(own) else ():
        if np.ptp(stations[rows]) > _LONGEST * length:
            return None
        props, anchors = rows[upright[rows]], rows[lengthways[rows]]
        # A held rotation clamps the girder only if a coupling or links carry it to much of the depth.
        gripped = np.concatenate([levels[anchors], survey.places[_followers(survey, nodes[rows[turning[rows]]]), 2]])
        found.append(
            GirderBearing(
                float(stations[props if len(props) else rows].mean()),
                float(levels[anchors if len(anchors) else rows].mean()),
                frozenset(names[props].tolist()),
                np.unique(nodes[props]),
                float(1 / stiffness[props].sum()) if len(props) else 0.0,
                bool(len(anchors)),
                bool(len(gripped) and np.ptp(gripped) > depth / 2),
            )
        )
    return found


def _followers(survey: Survey, nodes: IntArray) -> IntArray:
    found = [each.nodes for each in survey.structure.couplings if each.reference in nodes]
    for links in survey.structure.links if len(nodes) else ():
        masters, slaves = np.broadcast_arrays(links.masters, links.slaves)
        found.append(slaves[np.isin(masters, nodes)])
    return np.concatenate([np.zeros(0, np.int64), *found])
