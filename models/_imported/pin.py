"""The bearing of rivets, bolts and pins on their holes."""

from contextlib import nullcontext
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fracspan.core import Angle, Distance, FloatArray, Force, InputError, IntArray, Number, Parameters, as_list
from fracspan.fem import LoadCase, Resultant
from fracspan.fracture import AppliedLoad, BuiltModel, LoadKeys
from fracspan.fracture._internal import EdgeTraction, bends, place_text

from .additions import under_key
from .built import BuiltMesh, with_sets
from .cover import Cover
from .spreading import Spread

_CORNER = np.radians(50)
"""A hole's edge turns by less at each node, so a hole needs eight sides."""
_OUT_OF_ROUND = 0.06
_OUT_OF_PLANE = 0.02
_POINTS = 64
_LEAST_COVERED = 0.9
_LEAST_EDGES = 3


class PinAction(Parameters):
    """A force that pins pass to their holes."""

    set: Annotated[tuple[str, ...], BeforeValidator(as_list)] = ()
    """Sets that hold the edges of the holes, or a part of each edge."""
    holes: tuple[tuple[Distance, Distance, Distance], ...] = ()
    """In place of `set`, a point inside each hole, such as its centre."""
    force: tuple[Force, Force, Force]
    """What all the pins together exert on the plate, as [x, y, z]. It must lie in the plate."""
    shares: tuple[Annotated[Number, Field(ge=0)], ...] = ()
    """For each of `holes`, its part of the force, in any scale. By default they share it equally."""
    arc: Angle = np.pi
    """The angle over which a pin bears, with a pressure that falls as a cosine to each end. The default, 180 deg, is
    a close fit; a loose pin bears on less."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if bool(self.set) == bool(self.holes):
            raise ValueError("give either set or holes")
        if self.shares and (len(self.shares) != len(self.holes) or not any(self.shares)):
            raise ValueError("shares needs one number for each of holes, and not all of them zero")
        if not np.radians(9.99) <= self.arc <= np.pi * (1 + 1e-6):
            raise ValueError(f"arc must lie between 10 and 180 deg, not {np.degrees(self.arc):g} deg")
        if not any(self.force):
            raise ValueError("force must not be zero")
        return self


class PinLoad(PinAction, LoadKeys):
    """Rivets, bolts or pins that bear on round holes, without friction or clamping."""

    also: tuple[PinAction, ...] = ()
    """Further pins with forces of their own, which act together with these."""

    def apply(self, model: BuiltModel) -> AppliedLoad:
        """Find the holes, and spread each pin's force over its arc."""
        built, total, notes, warnings = with_sets(model), Spread(), [], []
        found = _round_holes(built)
        for number, action in enumerate((self, *self.also)):
            with under_key(f"also[{number}]") if number else nullcontext():
                holes = _chosen(built, found, action)
                shares = np.array(action.shares or (1.0,) * len(holes))
                for hole, share in zip(holes, shares / shares.sum(), strict=True):
                    total += _bearing(built, hole, np.array(action.force), share, action.arc)
            sizes = ", ".join(dict.fromkeys(f"{2e3 * hole.radius:.3g}" for hole in holes))
            sharing = "" if len(holes) == 1 else ", in the shares given" if action.shares else ", in equal shares"
            notes.append(
                f"{np.linalg.norm(action.force) / 1e3:.4g} kN bears on {len(holes)} hole{'s' * (len(holes) > 1)} of "
                f"{sizes} mm{sharing}, as a cosine pressure over {np.degrees(action.arc):.0f}°. It has no friction or "
                "clamping, and stays as it is when a crack grows or the load is reversed."
            )
            warnings += [
                f"the pin at {place_text(hole.centre)} bears on fewer than {_LEAST_EDGES} elements; refine its hole."
                for hole in holes
                if len(hole.edges) * action.arc / (2 * np.pi) < _LEAST_EDGES - 0.01
            ]
        return AppliedLoad(
            (total.case,), intended=(total.intended,), assumptions=tuple(notes), warnings=tuple(warnings[:1])
        )


@dataclass(frozen=True, eq=False)
class _Hole:
    centre: FloatArray
    normal: FloatArray
    radius: float
    edges: IntArray


def _round_holes(model: BuiltMesh) -> list[_Hole]:
    """Each circle of free edges with the plate outside it. A slit may cut it into several arcs."""
    points, free = model.mesh.nodes, np.flatnonzero(model.edges.free)
    ends = model.edges.nodes[free]
    smooth = (bends(points, ends)[0] < _CORNER)[ends]
    touching = sparse.csr_array(
        (np.ones(smooth.sum()), (np.nonzero(smooth)[0], ends[smooth])), (len(free), len(points))
    )
    count, run = connected_components(touching @ touching.T, directed=False)
    # An edge runs anticlockwise round its shell, so the plate lies to its left.
    inwards = np.cross(model.mesh.area_vectors(model.edges.shells[free]), points[ends[:, 1]] - points[ends[:, 0]])
    holes, taken = [], np.zeros(len(free), bool)
    for own in (np.flatnonzero(run == index) for index in range(count)):
        if len(own) < 3 or taken[own].any() or (circle := _circle(points[np.unique(ends[own])])) is None:
            continue
        centre, normal, radius = circle
        arms = points[ends] - centre
        on_circle = np.abs(np.linalg.norm(arms, axis=2) / radius - 1) < _OUT_OF_ROUND
        on_circle = (on_circle & (np.abs(arms @ normal) < 0.3 * radius)).all(axis=1)
        on_circle &= np.sum(inwards * arms.mean(axis=1), axis=1) > 0
        if on_circle[own].all() and model.edges.lengths[free[on_circle]].sum() > 0.98 * np.pi * radius:
            holes.append(_Hole(centre, normal, radius, free[on_circle]))
            taken |= on_circle
    return holes


def _circle(points: FloatArray) -> tuple[FloatArray, FloatArray, float] | None:
    """The centre, normal and radius that fit best, unless the points lie on a line."""
    middle = points.mean(axis=0)
    _, spreads, axes = np.linalg.svd(points - middle, full_matrices=False)
    if spreads[1] < 0.05 * spreads[0]:
        return None
    flat = (points - middle) @ axes[:2].T
    fit = np.linalg.lstsq(np.column_stack([2 * flat, np.ones(len(flat))]), np.sum(flat**2, axis=1))[0]
    return middle + fit[:2] @ axes[:2], axes[2], float(np.sqrt(fit[2] + fit[:2] @ fit[:2]))


def _chosen(model: BuiltMesh, holes: list[_Hole], action: PinAction) -> list[_Hole]:
    if not holes:
        raise InputError("the model has no round hole of eight sides or more for a pin to bear on")
    chosen: list[_Hole] = []
    for name in action.set:
        nodes = model.mesh.nodes_in(name)
        if not (own := [hole for hole in holes if np.isin(model.edges.nodes[hole.edges], nodes).any()]):
            raise InputError(f"set: {name!r} holds no node of a round hole")
        chosen += [hole for hole in own if hole not in chosen]
    for number, point in enumerate(action.holes, 1):
        nearest = min(holes, key=lambda hole: float(np.linalg.norm(hole.centre - point)) / hole.radius)
        if np.linalg.norm(nearest.centre - point) > nearest.radius * (1 + _OUT_OF_ROUND):
            raise InputError(f"holes[{number}]: it is in no round hole; the nearest is at {place_text(nearest.centre)}")
        if nearest in chosen:
            raise InputError(f"holes[{number}]: the hole at {place_text(nearest.centre)} is given twice")
        chosen.append(nearest)
    return chosen


def _bearing(model: BuiltMesh, hole: _Hole, force: FloatArray, share: float, arc: float) -> Spread:
    """The pressure is radial, so its resultant passes through the centre on any mesh."""
    where, way = place_text(hole.centre), force / np.linalg.norm(force)
    if abs(way @ hole.normal) > _OUT_OF_PLANE:
        raise InputError(f"force: a pin bears in its plate, but this points out of the plate at {where}")
    ends, along = model.edges.nodes[hole.edges], (np.arange(_POINTS) + 0.5) / _POINTS
    shapes = np.column_stack([1 - along, along])
    radial = np.einsum("pn,eni->epi", shapes, model.mesh.nodes[ends]) - hole.centre
    radial /= np.linalg.norm(radial, axis=2, keepdims=True)
    sideways = np.cross(hole.normal, way)
    angles = np.arctan2(radial @ sideways, radial @ way)
    lengths = model.edges.lengths[hole.edges, None] / _POINTS
    pressure = lengths * np.cos(np.pi * angles / arc) * (np.abs(angles) < arc / 2)
    if pressure.sum() < _LEAST_COVERED * 2 * arc / np.pi * hole.radius:
        raise InputError(f"force: the hole at {where} is open on the side on which the pin would bear")
    # An uneven mesh turns the resultant a little, which a slight tilt of the pressure undoes.
    trials = np.array([pressure, pressure * np.sin(angles)])[..., None] * radial
    pushes = np.tensordot(np.linalg.lstsq(trials.sum(axis=(1, 2)).T, share * force)[0], trials, 1)
    pushes += pressure[..., None] / pressure.sum() * (share * force - pushes.sum(axis=(0, 1)))
    forces = np.einsum("pn,epi->eni", shapes, pushes)
    offsets = Cover.of_edges(model.mesh, model.edges, hole.edges).plates(model.mesh)[2].reshape(len(ends), -1, 3)[:, :1]
    values, loaded = np.concatenate([forces, np.cross(offsets, forces)], axis=2), pressure.any(axis=1)
    intended = Resultant.of(hole.centre + offsets[loaded].mean(axis=(0, 1)), share * force)
    return Spread(LoadCase((EdgeTraction(ends[loaded].ravel(), values[loaded].reshape(-1, 6)),)), intended)
