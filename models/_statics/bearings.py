"""A mesh's supports as those of plain beams."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.fem import Settlement, Structure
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
    road, length = survey.road, np.ptp(survey.places[survey.faces, 0])
    if not (holds := _holds(survey.structure)):
        return []
    nodes, ways, stiffness, names = map(np.array, zip(*holds, strict=True))
    stations, offsets, levels = survey.places[nodes].T
    ahead = road.points(stations + 0.01, 0 * stations) - road.points(stations, 0 * stations)
    ahead /= np.linalg.norm(ahead, axis=1, keepdims=True)
    upright, is_rigid = np.abs(ways[:, :3] @ road.up) > 0.7, np.isinf(stiffness)
    lengthways = (np.abs((ways[:, :3] * ahead).sum(axis=1)) > 0.7) & is_rigid
    turning = (np.abs((ways[:, 3:] * np.cross(road.up, ahead)).sum(axis=1)) > 0.7) & is_rigid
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


def _holds(structure: Structure) -> list[tuple[int, FloatArray, float, str]]:
    """Each held node, with the direction in which it is held, (6,), the stiffness and the name."""
    ways, used = np.eye(6), np.zeros(len(structure.nodes), bool)
    for nodes in (
        *(each.nodes for each in structure.families.values()),
        *(np.append(each.masters, each.slaves) for each in structure.links),
        *(each.reference for each in structure.couplings),
    ):
        used[np.asarray(nodes)] = True
    holds, grounds = [], dict[int, tuple[str, tuple[int, ...]]]()
    for number, support in enumerate(structure.supports, 1):
        name = support.name or f"support {number}"
        holds += [
            (node, ways[dof], np.inf, name) for node in support.nodes.tolist() if used[node] for dof in support.dofs
        ]
        grounds |= {node: (name, support.dofs) for node in support.nodes.tolist() if not used[node]}
    # A supported node that is no part of the structure holds only what springs and equations tie to it.
    for spring in structure.springs:
        ends = [grounds[node][0] for node in (spring.node, *(spring.other or ())[:1]) if node in grounds]
        if ends or spring.other is None:
            holds.append(
                (spring.node, ways[spring.dof], spring.stiffness, ends[0] if ends else spring.name or "springs")
            )
    sprung = {spring.node for spring in structure.springs}
    for terms in (each.terms for each in structure.equations if each.terms[0][0] not in sprung):
        for node in grounds.keys() & {node for node, _, _ in terms}:
            name, dofs = grounds[node]
            way = np.sum([factor * ways[dof] * (dof in dofs) for own, dof, factor in terms if own == node], axis=0)
            if all(dof in dofs for own, dof, _ in terms if own == node) and way.any():
                holds.append((node, way / np.linalg.norm(way), np.inf, name))
    return holds
