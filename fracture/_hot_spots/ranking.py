"""Where a crack is likely to start: the peaks of the range of stress in the uncracked structure."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray
from fracspan.core._internal import Displayed, data_frame
from fracspan.fem import Structure

from .._analysis.equilibrium import check_intended
from .._analysis.levels import LoadTable
from .._analysis.planning import check_size
from .._mesh.arcs import LEAST_TURN, MOST_TURN, bends
from .._mesh.chains import place_text
from .._model import AppliedLoad
from .mesh import LoadedMesh
from .sites import CLEAR_OF_FORCES, CORNER, EDGE, END, TOE, SiteMap
from .stress import CORNER_RADIUS, across_crack, rounding_factor

Kind = Literal["edge", "notch", "corner", "toe"]
_MOST_SPOTS = 100
_SPARE = 4
"""More are refined than are listed, since refinement changes their order."""
_LEAST_SHARE = 0.2
"""Of the worst range. With a slope of three, a spot below it has over a hundred times the life."""
_HIDDEN = {EDGE: 1.0, TOE: 1.3, END: 1.8}
"""About how much of a peak an ordinary mesh hides. It decides only which places are refined."""
_SAME_SPOT = 2.0  # thicknesses between two toes
_IN_TENSION = 0.1
_MEGA = 1e6
_RULES = (
    "A hot spot's stress is elastic, on the plate's worse face, and from a mesh refined there. On a free edge it is "
    f"the peak along the edge. A sharp corner counts as rounded to {1e3 * CORNER_RADIUS:g} mm. At a toe it is the "
    "structural stress, extrapolated from 0.5 and 1.5 thicknesses to where the mid-planes meet; that leaves out the "
    "weld's own notch, so a toe may crack before an edge of the same range."
)


@dataclass(frozen=True, repr=False)
class HotSpot(Displayed):
    """One place at which a crack may start. Lengths are in m and stresses in Pa."""

    kind: Kind
    """One of "edge" for a straight or convex free edge, "notch" for a hole or a radius, "corner" for a sharp re-entrant
    corner, and "toe" where plates meet or the section changes."""
    member: str
    """The member that would crack."""
    point: FloatArray
    """Its coordinates."""
    direction: FloatArray
    """The unit vector along which the crack would run."""
    across: FloatArray
    """The unit normal to that crack, which is the direction of the stress."""
    thickness: float
    """Of the plate."""
    on_edge: bool
    """Whether it lies on the plate's free edge. If not, the crack has two tips, which run both ways."""
    stress_range: float
    """Across the crack on the worse face, as the load comes and goes; for a moving load, in its worst lane."""
    max_stress: float
    """The upper end of that range. It is zero where the load only compresses."""
    bending_share: float
    """The share of the range that is bending through the thickness."""
    position: int | None = None
    """For a moving load, the position in that lane that gives the stress of largest size."""

    @property
    def min_stress(self) -> float:
        """The lower end of the range."""
        return self.max_stress - self.stress_range

    @property
    def normal(self) -> FloatArray:
        """The unit normal to the plate."""
        return np.asarray(np.cross(self.direction, self.across))

    def _facts(self) -> dict[str, Any]:
        facts = {"kind": self.kind, "member": self.member, "point [m]": self.point}
        return facts | {"range [MPa]": self.stress_range / _MEGA}


@dataclass(frozen=True, repr=False)
class HotSpots(Displayed):
    """The hot spots of an uncracked structure under one load. They are numbered from 1."""

    load: str
    """The load's name."""
    spots: tuple[HotSpot, ...]
    """The worst first. Those below a fifth of its range are left out."""
    assumptions: tuple[str, ...] = ()
    """The rules by which the stresses were read, and what was not ranked."""
    warnings: tuple[str, ...] = ()
    """What a reader of the list must be told."""

    def pick(self, number: int | None = None) -> HotSpot:
        """The spot of that number; by default the worst that the load puts in tension.

        Raises
        ------
        InputError
            If there is no such spot.
        """
        if number is not None:
            if not 1 <= number <= len(self.spots):
                raise InputError(f"there is no hot spot {number}; the list has {len(self.spots)}")
            return self.spots[number - 1]
        if pulled := [spot for spot in self.spots if spot.max_stress > _IN_TENSION * spot.stress_range]:
            return pulled[0]
        raise InputError("the load puts no hot spot in tension; check its sign, or give a spot's number or a path")

    def to_frame(self) -> Any:
        """The list as a pandas DataFrame, with the columns of hot_spots.csv."""
        return data_frame(self._columns())

    def _facts(self) -> dict[str, Any]:
        return {"spots": len(self.spots), "ranges [MPa]": [spot.stress_range / _MEGA for spot in self.spots[:5]]}

    def _columns(self) -> dict[str, Any]:
        def column(name: str) -> Any:
            return np.array([getattr(spot, name) for spot in self.spots])

        stresses = {"range": "stress_range", "max": "max_stress", "min": "min_stress"}
        points, directions = (np.round(column(name).reshape(-1, 3).T, 9) + 0.0 for name in ("point", "direction"))
        return {
            "number": np.arange(1, len(self.spots) + 1),
            "kind": column("kind"),
            "member": column("member"),
            **{f"{axis} [m]": values for axis, values in zip("xyz", points, strict=True)},
            **{f"{title} [MPa]": column(name) / _MEGA for title, name in stresses.items()},
            "bending share": column("bending_share"),
            **{f"direction {axis}": values for axis, values in zip("xyz", directions, strict=True)},
        }


def find_hot_spots(structure: Structure, load: AppliedLoad, *, count: int = 10, name: str = "load") -> HotSpots:
    """Rank the free edges, holes, corners and weld toes of a structure by the range of stress across the likely crack.

    The structure is solved twice: on its own mesh, and on one that is refined at the peaks which that shows.
    `CrackCase.hot_spots` meshes a model and sets the load, and then calls this.

    Parameters
    ----------
    structure
        The uncracked mesh.
    load
        The load that grows the crack, set on that mesh.
    count
        The most spots to list, up to 100.
    name
        The load's name, for messages.

    Returns
    -------
    HotSpots
        With stresses in Pa.

    Raises
    ------
    InputError
        If the load is only a locked-in stress, the count is out of range, or the structure is too large.
    AnalysisError
        If the structure is a mechanism.
    """
    if type(count) is not int or not 1 <= count <= _MOST_SPOTS:
        raise InputError(f"count: give a whole number from 1 to {_MOST_SPOTS}, not {count!r}")
    if not any(case.loads for case in load.cases):
        raise InputError(f"loads.{name}: hot spots need a load that comes and goes, and this one has no force")
    check_size(structure)
    check_intended(structure, {name: load})
    table = LoadTable.of({name: replace(load, locked_in=None)})
    columns = [(*finished, *table.bare.get(index, ())) for index, finished in enumerate(table.finished)]
    lanes = np.array(load.positions.lanes if load.positions else [""])
    loaded = LoadedMesh(structure, columns)
    coarse, every = loaded.survey, np.arange(len(loaded.survey.points))
    stresses = coarse.evened(loaded.stresses(coarse, every, range(len(columns))))
    ranges = _ranges(stresses, lanes).max(axis=(1, 2))
    peaks = np.unique(coarse.peak_of(ranges))
    peaks = peaks[np.argsort(-ranges[peaks], kind="stable")]
    chosen = _candidates(coarse, peaks[~coarse.blocked[peaks]], ranges, count + _SPARE)
    spots = []
    if len(chosen):
        positions = _governing(stresses[chosen], lanes)
        spots = _ranked(_refined_spots(loaded, chosen, positions, lanes, moves=load.positions is not None))[:count]
    assumptions, warnings = [_RULES], _coarse_curves(coarse, spots)
    if len(aside := peaks[coarse.near_force[peaks]]):
        assumptions.append(
            f"Peaks within {CLEAR_OF_FORCES:g} thicknesses of a support, a link, a beam's end or a load at nodes are "
            "not ranked, as their stress depends on how that is modelled."
        )
        if not spots or ranges[aside[0]] > 1.1 * spots[0].stress_range:
            warnings.append(
                f"The largest range of stress, {ranges[aside[0]] / _MEGA:.3g} MPa on the given mesh, is at "
                f"{place_text(coarse.points[aside[0]])}, where a support, a link, a beam or a load enters. It is not "
                "ranked; to judge it, model that connection with plates."
            )
    if load.arrange:
        warnings.append(
            "The load seeks its worst place for one crack, so for the hot spots it stands at its first guess."
        )
    return HotSpots(name, tuple(spots), tuple(assumptions), tuple(warnings))


def _crossings(stresses: FloatArray, lanes: Any) -> list[FloatArray]:
    """For each lane, the stresses at its positions and, last, with the load absent."""
    padded = np.concatenate([stresses, np.zeros_like(stresses[..., :1])], axis=-1)
    return [padded[..., np.append(lanes == lane, True)] for lane in np.unique(lanes)]


def _ranges(stresses: FloatArray, lanes: Any) -> FloatArray:
    """Shape (sites, faces, lanes)."""
    return np.stack([np.ptp(crossing, axis=-1) for crossing in _crossings(stresses, lanes)], axis=-1)


def _governing(stresses: FloatArray, lanes: Any) -> IntArray:
    """The positions that bound the ranges of these sites, in the lanes that come near their worst."""
    ranges, found = _ranges(stresses, lanes), []
    telling = ranges >= 0.7 * ranges.max(axis=(1, 2), keepdims=True)
    for index, lane in enumerate(np.unique(lanes)):
        own = np.flatnonzero(lanes == lane)
        values = stresses[telling[..., index]][:, own]
        found += [own[values.argmax(axis=1)], own[values.argmin(axis=1)]]
    return np.unique(np.concatenate(found))


def _candidates(survey: SiteMap, peaks: IntArray, ranges: FloatArray, count: int) -> IntArray:
    """The peaks that are worth refining. Toes that meet at one place are refined as one."""
    sites, likely = survey.sites, {}
    for site in peaks.tolist():
        kind = int(sites.kind[site])
        hidden = 1.5 * rounding_factor(float(sites.angle[site])) if kind == CORNER else _HIDDEN[kind]
        likely[site] = hidden * ranges[site]
    chosen: list[int] = []
    places: list[int] = []
    for site in sorted(likely, key=lambda each: -likely[each]):
        if len(places) == count or likely[site] <= 0.75 * _LEAST_SHARE * ranges[peaks[0]]:
            break
        chosen.append(site)
        toes = [each for each in places if sites.kind[each] in (TOE, END)]
        places += [site] * (
            sites.kind[site] not in (TOE, END) or not np.isin(sites.nodes[site], sites.nodes[toes]).any()
        )
    return np.array(chosen, np.int64)


def _refined_spots(
    loaded: LoadedMesh, chosen: IntArray, positions: IntArray, lanes: Any, *, moves: bool
) -> list[HotSpot]:
    patches = loaded.patches(chosen)
    fine = loaded.refined(patches)
    families = [np.where(each.sites.kind == END, TOE, each.sites.kind) for each in (loaded.survey, fine)]
    within = np.array(
        [
            (families[1] == families[0][site]) & (np.linalg.norm(fine.points - patch.centre, axis=1) <= patch.reach)
            for site, patch in zip(chosen, patches, strict=True)
        ]
    )
    rows = np.flatnonzero(within.any(axis=0) | (fine.sites.kind == EDGE))
    stresses = np.full((len(fine.points), 2, len(positions)), np.nan)
    stresses[rows] = loaded.stresses(fine, rows, positions.tolist())
    stresses = fine.evened(stresses)
    ranges = _ranges(stresses, lanes[positions]).max(axis=(1, 2))
    peak_of = fine.peak_of(ranges)
    sound = ~fine.blocked & ~fine.blocked[peak_of]
    best = {int(peak_of[own[np.argmax(ranges[own])]]) for near in within if len(own := np.flatnonzero(near & sound))}
    return [
        _spot(fine, site, ranges, stresses[site], lanes[positions], positions if moves else None)
        for site in sorted(best)
    ]


def _spot(
    survey: SiteMap, site: int, ranges: FloatArray, stresses: FloatArray, lanes: Any, positions: IntArray | None
) -> HotSpot:
    sites, facets = survey.sites, survey.facets
    crossings = [(crossing, face) for crossing in _crossings(stresses, lanes) for face in (0, 1)]
    # Of two faces with the same range, as under pure bending, that in tension cracks.
    crossing, face = max(crossings, key=lambda each: np.ptp(each[0][each[1]]) + 1e-3 * each[0][each[1]].max())
    swing = crossing[:, crossing[face].argmax()] - crossing[:, crossing[face].argmin()]
    bounding = positions if positions is None else positions[stresses[face] == max(crossing[face], key=abs)]
    node, inwards = _peak_node(survey, site, ranges)
    normal, kind = survey.normals[sites.face[site]], int(sites.kind[site])
    rim = facets.edges[facets.faces_per_edge == 1]
    if kind in (EDGE, CORNER):
        turn, curvature, _ = bends(facets.points, rim)
        is_notch = LEAST_TURN < turn[node] < MOST_TURN and curvature[node] @ inwards < 0
        name: Kind = "corner" if kind == CORNER else "notch" if is_notch else "edge"
        direction, across, on_edge = inwards, np.cross(normal, inwards), True
    else:
        name, across, direction = "toe", across_crack(survey)[site], np.cross(inwards, normal)
        at_node = (facets.faces == node).any(axis=1) & (np.abs(survey.normals @ normal) > 0.9)
        sides = (facets.centres[at_node] - facets.points[node]) @ direction
        on_edge = bool(facets.on_boundary[node] and (sides.min() > 0 or sides.max() < 0))
        direction = direction * np.sign(sides.sum() if on_edge else direction[np.argmax(np.abs(direction))])
    return HotSpot(
        kind=name,
        member=survey.mesh.structure.parts[survey.mesh.parts[sites.face[site]]].member,
        point=facets.points[node],
        direction=direction,
        across=across,
        thickness=float(survey.thickness[site]),
        on_edge=on_edge,
        stress_range=float(swing[face]),
        max_stress=float(crossing[face].max()),
        bending_share=float(np.clip((1 - swing[1 - face] / swing[face]) / 2, 0, 1)) if swing[face] else 0.0,
        position=None if bounding is None or not len(bounding) else int(bounding[0]),
    )


def _peak_node(survey: SiteMap, site: int, ranges: FloatArray) -> tuple[int, FloatArray]:
    """The end of a site's edge that is nearer to the peak, and the direction from it into the plate."""
    sites, beyond = survey.sites, {}
    for node in sites.nodes[site].tolist():
        beyond[node] = next((each for each in survey.neighbours[site] if node in sites.nodes[each]), site)
    node = max(beyond, key=lambda each: np.nan_to_num(ranges[beyond[each]]))
    inwards = sites.inwards[site] + sites.inwards[beyond[node]]
    return node, inwards / np.linalg.norm(inwards)


def _ranked(spots: list[HotSpot]) -> list[HotSpot]:
    """The worst first. One toe stands for a joint."""
    ranked: list[HotSpot] = []
    for spot in sorted(spots, key=lambda each: -each.stress_range):
        repeats = spot.kind == "toe" and any(
            each.kind == "toe"
            and np.linalg.norm(each.point - spot.point) < _SAME_SPOT * max(each.thickness, spot.thickness)
            for each in ranked
        )
        if not repeats and (not ranked or spot.stress_range >= _LEAST_SHARE * ranked[0].stress_range):
            ranked.append(spot)
    return ranked


def _coarse_curves(survey: SiteMap, spots: list[HotSpot]) -> list[str]:
    """A corner that is one element from the next may be part of a hole with too few sides."""
    sites = survey.sites
    corners = sites.nodes[sites.kind == CORNER, 0]
    chained = survey.facets.points[
        sites.nodes[(sites.kind == EDGE) & np.isin(sites.nodes, corners).all(axis=1)].ravel()
    ]
    numbers = [str(number) for number, spot in enumerate(spots, 1) if (chained == spot.point).all(axis=1).any()]
    text = (
        f"Hot spot {', '.join(numbers)} is a corner one element from the next, and is ranked as sharp. If it is part "
        "of a hole or a radius, mesh that with at least 12 elements to the circle."
    )
    return [text] * bool(numbers)
