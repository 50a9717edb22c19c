"""The crack from which steering sets out: part of a given path, or a short cut at a point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import FloatArray, InputError

from .._mesh.chains import crossed_plates, measure_path, place_text
from .._mesh.outline import distances_to, part_of
from .._mesh.surface import Surface
from .._path import CrackPath
from .fronts import Front, advance, cross, plate_name, unit
from .keys import CrackStart

_KEPT_SHARE = 0.1
_SHARE_OF_THICKNESS = 0.25


@dataclass(frozen=True)
class Outset:
    fronts: Sequence[Front]
    size: float
    """The first tip's length."""
    limit: float
    """The largest length of a tip, which may be infinite."""
    way_ahead: float
    """About how far a tip will go."""

    @property
    def reach(self) -> float:
        """How far it may go, if that is known."""
        return self.way_ahead if np.isinf(self.limit) else self.limit - self.size


def from_path(surface: Surface, path: CrackPath, size: float | None, limit: float | None, *, is_named: bool) -> Outset:
    """A path that a model names says only where the crack starts, and how long it may get."""
    facets = surface.facets
    chains = measure_path(facets, path)
    chains = measure_path(facets, replace(path, branches=(*path.branches, *crossed_plates(facets, chains))))
    lasts = {chain.tip: chain for chain in chains if chain.start is not None}
    sizes = {tip: float(chain.reach[-1]) for tip, chain in lasts.items()}
    if is_named:
        limit = limit or path.max_size or max(sizes.values())
    if size is None and (is_named or all(facets.on_boundary[chain.nodes[-1]] for chain in lasts.values())):
        size = _KEPT_SHARE * min(float(chains[0].reach[-1]), limit or np.inf, path.max_size or np.inf)
    if size is not None and size > 1.001 * max(sizes.values()):
        raise InputError(f"crack.grow.initial_size: the given path is only {max(sizes.values()):.4g} m long")
    sizes = {tip: min(own, size or np.inf) for tip, own in sizes.items()}
    fronts: dict[int, Front] = {}
    for index, chain in enumerate(chains):
        start, end = float(chain.reach[0]), min(float(chain.reach[-1]), sizes[chain.tip])
        if end > start * 1.01:
            points = _corners(part_of(facets.points[chain.nodes], 0.0, end - start))
            is_first = all(front.tip != chain.tip + 1 for front in fronts.values())
            parent = None if is_first else fronts.get(chain.parent[0] if chain.parent else index - 1)
            fronts[index] = Front(chain.name, list(points), chain.tip + 1, start, start - chain.offset, parent)
            fronts[index].is_restart = chain.parent is None and not is_first
    own, born = list(fronts.values()), []
    for front in own:
        leg = min(float(np.linalg.norm(front.points[-1] - front.points[-2])), 0.2 * front.reach)
        met = surface.nearest_line(front.points[-1], surface.barriers)
        middle = front.points[-1] - 0.5 * leg * unit(front.points[-1] - front.points[-2])
        if any(each.parent is front and np.allclose(each.points[0], front.points[-1]) for each in own):
            front.is_live = False
        elif met.distance < 0.02 * leg < surface.nearest_line(middle, surface.barriers).distance:
            born += cross(surface, front, met, leg)
    return _outset(surface, own + born, sizes[0], limit)


def _corners(points: FloatArray) -> FloatArray:
    """A polyline without the points at which it runs straight on."""
    if len(points) < 3:
        return points
    distance = distances_to(points[[0, -1]], points)[0]
    if distance.max() < 1e-5 * np.linalg.norm(points[-1] - points[0]):
        return points[[0, -1]]
    split = int(distance.argmax())
    return np.vstack([_corners(points[: split + 1])[:-1], _corners(points[split:])])


def from_point(surface: Surface, start: CrackStart, size: float | None, limit: float | None) -> Outset:
    """One tip from a free edge, and two from inside a plate."""
    facets, point, direction = surface.facets, np.array(start.at), unit(np.array(start.direction))
    _, nearest, distance = surface.project(point)
    thickness = float(surface.mesh.plates.thickness[nearest])
    if distance > 0.55 * thickness + 0.02 * surface.sizes[nearest]:
        raise InputError(f"crack.start: {place_text(point)} lies {distance:.3g} m off the nearest plate")
    near = np.flatnonzero(np.linalg.norm(facets.centres - point, axis=1) - surface.radii < distance + 0.1 * thickness)
    options = []
    for sheet in np.unique(surface.sheets[near]).tolist():
        _, face, off = surface.project(point + 0.1 * thickness * direction, sheet)
        normal = facets.normals(np.array([face]))[0]
        askew = 0.0 if start.normal is None else 1 - abs(normal @ unit(np.array(start.normal)))
        options.append((askew + abs(normal @ direction) + off / thickness, face, normal))
    _, face, normal = min(options, key=lambda option: option[0])
    if abs(normal @ direction) > 0.5:
        raise InputError("crack.start.direction: it must lie in the plate at that point")
    heading, sheet = unit(direction - normal * (normal @ direction)), int(surface.sheets[face])
    size = size or min(_SHARE_OF_THICKNESS * float(surface.mesh.plates.thickness[face]), (limit or np.inf) / 10)
    point = surface.project(point, sheet)[0]
    edge = surface.nearest_line(point, facets.faces_per_edge == 1)
    rim_face = int(surface.faces_on(edge.edge)[0])
    if (
        on_edge := edge.distance < min(0.5 * size, 0.2 * thickness) + 0.02 * facets.edge_lengths[edge.edge]
        and surface.sheets[rim_face] == sheet
    ):
        point = surface.line_points(np.array(edge.edge), np.array(edge.share))
        if surface.project(point + 0.2 * surface.sizes[rim_face] * heading, sheet)[2] > 0.05 * surface.sizes[rim_face]:
            raise InputError("crack.start.direction: from a free edge it must point into the plate")
    fronts, born = [], []
    for tip, way in enumerate([heading] if on_edge else [heading, -heading], 1):
        fronts.append(Front(plate_name(surface, face), [point], tip))
        born += advance(surface, fronts[-1], face, way, size, size)
    return _outset(surface, fronts + born, size, limit)


def _outset(surface: Surface, fronts: list[Front], size: float, limit: float | None) -> Outset:
    if limit is not None and limit <= 1.01 * size:
        raise InputError(f"crack.max_size: the crack is {size:.4g} m long before it grows; give a larger one")
    ways = []
    for front in fronts:
        sheet = surface.sheets[surface.project((front.points[-1] + front.points[-2]) / 2)[1]]
        arms = surface.facets.points[np.unique(surface.facets.faces[surface.sheets == sheet])] - front.points[-1]
        width = np.ptp(arms @ np.linalg.eigh(np.cov(arms.T))[1][:, 1])
        ahead = np.max(arms @ unit(front.points[-1] - front.points[-2]))
        ways.append(float(np.clip(ahead, width / 10, width)))
    way_ahead = max(ways) if limit is None else min(limit - size, 5 * max(ways))
    return Outset(fronts, size, limit or np.inf, way_ahead)
