"""The fronts of a growing crack, and how each advances over the plates: across junctions, and up to edges."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fracspan.core import FloatArray

from .._mesh.facets import FLAT
from .._mesh.outline import reach_of
from .._mesh.surface import OnLine, Surface
from .found import Ending, PathLine

_LOOK_AHEAD = 1.4
"""In steps. A front goes right up to an edge or a junction that is this near, and so leaves no thin ligament."""
_LEAST_FOLLOWED = 0.02
"""A plate is a segment only if the crack runs on in it by this share of its length. Otherwise it is a branch."""


@dataclass(eq=False)
class Front:
    """The crack in one plate. Each tip has one at first, and gains one for every plate that it runs into."""

    name: str
    points: list[FloatArray]
    tip: int
    start: float = 0.0
    """The crack length at its first point."""
    origin: float = 0.0
    parent: "Front | None" = None
    ending: Ending | None = None
    is_live: bool = True
    is_restart: bool = False
    """Whether it starts on the far side of the hole in which its parent ends."""
    edge: int = -1
    """The free edge on which it ends."""
    step: float = np.inf
    """The length of its last step."""
    lead: float | None = None
    """The angle by which that step was turned beyond the path's tangent."""
    turns: list[float] = field(default_factory=list)
    drive: float = 0.0
    """Its latest range of K."""

    @property
    def reach(self) -> float:
        return self.start + float(reach_of(np.array(self.points))[-1])


def unit(vector: FloatArray) -> FloatArray:
    return np.asarray(vector / np.linalg.norm(vector))


def followed(fronts: Sequence[Front], tip: int) -> list[Front]:
    """The fronts whose K stands for a tip: where one ends, the one beyond it that runs furthest."""

    def furthest(front: Front) -> float:
        return max([front.reach, *(furthest(each) for each in fronts if each.parent is front)])

    chosen = [front for front in fronts if front.tip == tip][:1]
    while chosen and not chosen[-1].is_live and chosen[-1].ending in (None, "edge", "hole"):
        reached = chosen[-1].reach
        ways = [each for each in fronts if each.parent in chosen and each not in chosen and each.tip == tip]
        restarts = [each for each in ways if each.is_restart]
        ways = [each for each in ways if furthest(each) > (1 + _LEAST_FOLLOWED) * reached or chosen[-1].ending is None]
        if not (ways := restarts or [each for each in ways if each.reach > reached]):
            break
        most = max(map(furthest, ways))
        chosen.append(max((each for each in ways if furthest(each) > 0.99 * most), key=lambda each: each.drive))
    return chosen


def in_order(fronts: Sequence[Front]) -> tuple[list[Front], tuple[PathLine, ...]]:
    """The fronts as a path lists them, and their lines."""
    first, second = followed(fronts, 1), followed(fronts, 2)
    branches = [front for front in fronts if front not in first and front not in second]
    tips = [1] * len(first) + [2] * len(second) + list(range(3, 3 + len(branches)))
    ordered, names = [*first, *second, *branches], list[tuple[int, str]]()
    for front, tip in zip(ordered, tips, strict=True):
        options = (front.name + f"-{number}" * (number > 1) for number in range(1, len(ordered) + 2))
        names.append((tip, next(name for name in options if (tip, name) not in names)))
    return ordered, tuple(
        PathLine(name, np.array(front.points), tip, front.start, front.origin)
        for front, (tip, name) in zip(ordered, names, strict=True)
    )


def plate_name(surface: Surface, face: int) -> str:
    part = surface.structure.parts[surface.mesh.parts[face]]
    return str(part.role or part.member)


def advance(
    surface: Surface, front: Front, face: int, heading: FloatArray, length: float, most: float = np.inf
) -> list[Front]:
    """Move a front on from a face by about `length`, and at most by `most`. Return the fronts that it gives rise to."""
    here, sheet = front.points[-1], int(surface.sheets[face])
    if _run_along_junction(surface, front, sheet, heading, length):
        return []
    far = min(_LOOK_AHEAD * length, most)
    beyond = _on_sheet(surface, here, heading, far, sheet)
    crossings = [each for each in surface.crossings(here, beyond, face) if surface.barriers[each.edge]]
    if not (crossings := [each for each in crossings if each.distance > 0.02 * length]):
        front.points.append(beyond if far == most else _on_sheet(surface, here, heading, length, sheet))
        return []
    first = [each for each in crossings if each.distance < crossings[0].distance + 0.02 * length]
    met = min(first, key=lambda each: int(surface.facets.faces_per_edge[each.edge]))
    front.points.append(surface.line_points(np.array(met.edge), np.array(met.share)))
    return cross(surface, front, met, length, most - met.distance)


def _on_sheet(surface: Surface, here: FloatArray, heading: FloatArray, length: float, sheet: int) -> FloatArray:
    return surface.project(here + length * heading, sheet)[0]


def cross(surface: Surface, front: Front, met: OnLine, length: float, most: float = np.inf) -> list[Front]:
    """Take a front that has arrived on a free edge or a junction into each plate beyond."""
    facets, here = surface.facets, front.points[-1]
    if facets.faces_per_edge[met.edge] == 1:
        front.is_live, front.edge = False, met.edge
        front.ending = "edge" if surface.hole_at(met.edge) is None else "hole"
        return []
    if most < 0.3 * length:
        front.is_live, front.ending = False, "max-size"
        return []
    faces, heading = surface.faces_on(met.edge), unit(here - front.points[-2])
    leaving = facets.leaving(np.array([met.edge]), faces[None])[0]
    behind = int(np.argmin(leaving @ heading))
    normals, thickness = facets.normals(faces), surface.mesh.plates.thickness[faces]
    across, reach, goes_on, born = np.cross(normals[behind], heading), front.reach, False, []
    for row in np.flatnonzero(np.arange(len(faces)) != behind):
        # The crack keeps its plane, unless that plane hardly cuts the plate.
        way = np.cross(across, normals[row])
        way = unit(way * np.sign(way @ leaving[row])) if abs(way @ leaving[row]) > 0.2 else leaving[row]
        is_in_line = leaving[row] @ leaving[behind] < -FLAT
        if is_in_line and np.isclose(thickness[row], thickness[behind], rtol=0.02):
            own, goes_on = front, True
        else:
            own = Front(plate_name(surface, int(faces[row])), [here], front.tip, reach, parent=front, step=length)
            born.append(own)
        own.lead, way = None, heading if is_in_line else way
        born += advance(surface, own, int(faces[row]), way, min(0.6 * length, most), most)
    front.is_live = front.is_live and goes_on
    return born


def _run_along_junction(surface: Surface, front: Front, sheet: int, heading: FloatArray, length: float) -> bool:
    """A front on a weld line stays on it while it heads about that way, or would have to leave its plate."""
    facets, here = surface.facets, front.points[-1]
    joints = surface.barriers & (facets.faces_per_edge > 1)
    if len(front.points) < 2 or surface.nearest_line((here + front.points[-2]) / 2, joints).distance > 0.01 * length:
        return False
    way = unit(here - front.points[-2])
    if heading @ way < FLAT and surface.project(here + length * heading, sheet)[2] < 0.05 * length:
        return False
    left, count = length, len(front.points)
    while left > 1e-3 * length:
        line = surface.nearest_line(here + 1e-3 * length * way, joints)
        ends = facets.points[facets.edges[line.edge]]
        ahead = ends[np.argmax(ends @ way)] - here
        room = float(np.linalg.norm(ahead))
        if room < 1e-4 * length or ahead @ way < FLAT * room:
            break
        way = ahead / room
        here, left = here + min(room, left) * way, left - room
        front.points.append(here)
    if (
        len(front.points) > count
        and (edge := surface.nearest_line(here, facets.faces_per_edge == 1)).distance < 1e-3 * length
    ):
        cross(surface, front, edge, length)
    return len(front.points) > count
