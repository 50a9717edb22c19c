"""The reactions, uplift and movement at the bearings."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from fracspan import fem
from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import connected_groups

from ..criteria import Criterion, Place
from ..site import FractureSite
from .joints import cell_nodes
from .keys import BearingLimits

_ONE_BEARING = 0.3  # m. Supported nodes this close, or in one element, belong together.


@dataclass(frozen=True, eq=False)
class _Seat:
    name: str
    held: IntArray
    riding: IntArray
    """Those nodes, and the girder's own at the same places if it stands on springs."""
    place: Place


def _seats(structure: fem.Structure) -> list[_Seat]:
    names = {int(node): each.name for each in structure.supports for node in each.nodes}
    names |= {each.node: each.name for each in structure.springs if each.other is None and each.node not in names}
    nodes, points, cells = np.array(sorted(names), dtype=np.int64), structure.nodes, cell_nodes(structure)
    sides = np.stack([cells, np.roll(cells, 1, axis=1)], axis=2).reshape(-1, 2)
    pairs = KDTree(points[nodes]).query_pairs(_ONE_BEARING, output_type="ndarray")
    pairs = np.vstack([pairs, np.searchsorted(nodes, sides[np.isin(sides, nodes).all(axis=1)])])
    labels, everywhere, seats = connected_groups(len(nodes), *pairs.T), KDTree(points), []
    for held in (nodes[labels == label] for label in np.unique(labels)):
        x, y, z = points[held].mean(axis=0).tolist()
        riding = np.unique(np.concatenate(everywhere.query_ball_point(points[held], 1e-6))).astype(np.int64)
        seats.append(_Seat(names[held[0]] or "support", held, riding, (x, y, z)))
    return seats


def bearing_criteria(
    site: FractureSite, limits: BearingLimits | None, step: fem.Step, since: fem.Step
) -> list[Criterion]:
    """The worst bearing in each respect at a step. Movement counts from the step `since`."""
    structure, up, seats = site.structure, site.up, _seats(site.structure)
    reactions = step.reactions[:, :3].copy()
    for spring in (each for each in structure.springs if each.other is None and each.dof < 3):
        reactions[spring.node, spring.dof] -= spring.stiffness * step.displacements[spring.node, spring.dof]

    def in_plan(vectors: FloatArray) -> FloatArray:
        return np.asarray(np.linalg.norm(vectors - np.outer(vectors @ up, up), axis=1))

    forces = np.array([reactions[seat.held].sum(axis=0) for seat in seats])
    moved = in_plan((step.displacements - since.displacements)[:, :3])
    gaps = step.displacements[:, 2] * step.lifted
    measures = (
        ("reaction", "reaction at a bearing", "N", forces @ up),
        ("horizontal_force", "horizontal force on a bearing", "N", in_plan(forces)),
        ("hold_down", "pull on a bearing", "N", np.maximum(-forces @ up, 0)),
        ("uplift", "uplift at a bearing", "m", np.array([gaps[seat.held].max() for seat in seats])),
        ("movement", "movement at a bearing", "m", np.array([moved[seat.riding].max() for seat in seats])),
    )
    found = []
    for key, name, unit, values in measures:
        seat, value, limit = seats[int(np.argmax(values))], float(values.max()) + 0.0, getattr(limits, key, None)
        if unit == "N" and value < 1e-5 * np.abs(forces).max():
            value = 0.0
        if value or limit or key != "hold_down":
            where = {"member": seat.name, "place": seat.place} if value else {}
            found.append(Criterion(name, value, limit, unit=unit, **where))  # type: ignore[arg-type]
    return found
