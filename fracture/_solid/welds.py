"""The fillets that the plates of a block need: where one stands on another, laps it, or leaves its edge."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.spatial import ConvexHull

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import unit

from .keys import FilletWeld
from .plates import BlockPlate, BlockPlates, edge_keys

_RANKS = {"flange": 0, "web": 1}


@dataclass(frozen=True, eq=False)
class Toe:
    """A straight line along which a weld meets the face of a plate."""

    plate: BlockPlate
    ends: FloatArray
    normal: FloatArray
    """Out of the plate."""
    away: FloatArray
    """Along the face, from the weld."""
    angle: float
    """Between the weld's face and the plate's."""
    attachment: BlockPlate
    goes_on: tuple[bool, bool] = (False, False)
    """Whether it leaves the block at each end."""
    misfit: str = ""
    """Why the weld cannot be laid as asked."""


@dataclass(frozen=True, eq=False)
class Fillet:
    """A convex body of weld metal. It is cut off at the outline of its `base`."""

    points: FloatArray
    base: BlockPlate | None = None
    attachment: BlockPlate | None = None
    root: FloatArray | None = None
    """The corners of the attachment's foot on the base."""

    @cached_property
    def hull(self) -> ConvexHull:
        return ConvexHull(self.points)

    @property
    def axis(self) -> FloatArray:
        """The ends of a line along its length."""
        middle = self.points.mean(axis=0)
        direction = np.linalg.svd(self.points - middle)[2][0]
        places = (self.points - middle) @ direction
        return np.asarray(middle + np.outer([places.min(), places.max()], direction))

    def holds(self, points: FloatArray) -> BoolArray:
        return np.asarray((points @ self.hull.equations[:, :3].T + self.hull.equations[:, 3] < 0).all(axis=1))


@dataclass
class BlockWelds:
    """All the welds of a block."""

    fillets: list[Fillet] = field(default_factory=list)
    toes: list[Toe] = field(default_factory=list)
    laps: dict[BlockPlate, tuple[BlockPlate, float]] = field(default_factory=dict)
    """For each cover plate, the plate under it and the level of the face between them."""
    edge_toes: list[Toe] = field(default_factory=list)
    """Where a weld in the plane of a plate ends on that plate's edge face."""

    def hold(self, points: FloatArray) -> BoolArray:
        return np.asarray(np.any([np.zeros(len(points), bool), *(each.holds(points) for each in self.fillets)], axis=0))


def find_welds(plates: BlockPlates, weld: FilletWeld) -> BlockWelds:
    """The welds of every joint in the block."""
    welds = BlockWelds()
    for (base, stem, side), edges in _tee_joints(plates, welds).items():
        for start, end in _straight_runs(plates, np.array(edges)):
            _add_tee(welds, plates, weld, base, stem, side, (start, end))
    for plate in plates.all:
        if not _buried(plates, plate):
            _add_steps(welds, plates, weld, plate)
    _add_edge_welds(welds, plates, weld)
    return welds


def _buried(plates: BlockPlates, plate: BlockPlate) -> bool:
    """Shells may be thickened inside the plate that they join, to stiffen the joint."""
    middle = plate.ends.mean(axis=(0, 1))
    inside = middle + 0.99 * (plate.ends[:, 0] - middle)
    others = [other.holds(inside) for other in plates.all if abs(other.normal @ plate.normal) < 0.9]
    return bool(others) and bool(np.any(others, axis=0).all())


def _tee_joints(plates: BlockPlates, welds: BlockWelds) -> dict[tuple[BlockPlate, BlockPlate, float], list[IntArray]]:
    """The edges on which a stem stands on one side of a base. Folds are filled on the way."""
    shells = plates.shells
    edges, owners = shells.edges(plates.rows)
    keys = edge_keys(edges)
    pairs = np.unique(np.column_stack([keys, plates.plane_of[owners]]), axis=0)[:, 0]
    joints, folds = defaultdict(list), defaultdict(list)
    for key in np.setdiff1d(pairs[1:][pairs[1:] == pairs[:-1]], edge_keys(plates.cuts)):
        rows, edge = owners[keys == key], edges[keys == key][0]
        own = [plates.all[index] for index in plates.plate_of[rows]]
        through = [plate for plate in own if sum(other.plane == plate.plane for other in own) > 1]
        middle = plates.points[edge].mean(axis=0)
        inward = plates.points[shells.nodes[rows]].mean(axis=1) - middle
        if not through:
            folds[own[0], own[1]].append(edge)
            continue
        plane = min(through, key=lambda plate: (_RANKS.get(plate.part.role, 2), plate.plane)).plane
        for stem, towards in zip(own, inward, strict=True):
            if stem.plane != plane:
                side = float(np.sign(towards @ plates.normals[plane]))
                base = min((each for each in own if each.plane == plane), key=lambda each: side * each.face(side))
                along = unit(np.diff(plates.points[edge], axis=0)[0])
                up = unit(towards - (towards @ along) * along)
                above = middle + up * ((base.face(side) - middle @ base.normal) / (up @ base.normal) + plates.tolerance)
                seen = [each for each in plates.all if each.plane == stem.plane and each.covers(above[None])[0]]
                joints[base, (*seen, stem)[0], side].append(edge)
    tied = np.bincount(shells.linked)[shells.linked] > 1
    for stem in plates.all:
        for base in (plate for plate in plates.all if abs(plate.normal @ stem.normal) < 0.95):
            levels = stem.ends @ base.normal - (base.low + base.high) / 2
            on = stem.free & (np.abs(levels) < base.thickness / 2 + plates.tolerance).all(axis=1)
            on &= tied[stem.edges].all(axis=1) & (np.abs(stem.outward @ base.normal) > 0.3)
            for row in np.flatnonzero(on)[base.covers(stem.ends[on].mean(axis=1))]:
                joints[base, stem, -float(np.sign(stem.outward[row] @ base.normal))].append(stem.edges[row])
    for (first, second), fold in folds.items():
        for run in _straight_runs(plates, np.array(fold)):
            _fill_fold(welds, first, second, plates.points[list(run)])
    return joints


def _straight_runs(plates: BlockPlates, edges: IntArray) -> list[tuple[int, int]]:
    """The first and last node of each straight chain of edges."""
    runs = [(int(start), int(end)) for start, end in edges]
    for node in np.unique(edges).tolist():
        meeting = [run for run in runs if node in run]
        if len(meeting) == 2:
            before, after = (run[0] if run[1] == node else run[1] for run in meeting)
            steps = unit(np.diff(plates.points[[before, node, after]], axis=0))
            if np.linalg.norm(steps[1] - steps[0]) < 2e-3:
                runs = [run for run in runs if node not in run] + [(before, after)]
    return runs


def _fill_fold(welds: BlockWelds, first: BlockPlate, second: BlockPlate, ends: FloatArray) -> None:
    """The notch outside a corner at which two plates both end."""
    points = [plate.at_level(ends, plate.face(side)) for plate in (first, second) for side in (1, -1)]
    normals = np.array([first.normal, second.normal])
    if abs(first.normal @ second.normal) < 0.75:
        for levels in ((one, other) for one in (first.low, first.high) for other in (second.low, second.high)):
            points.append(ends + (np.array(levels) - ends @ normals.T) @ np.linalg.pinv(normals).T)
    welds.fillets.append(Fillet(np.concatenate(points)))


def _add_tee(
    welds: BlockWelds,
    plates: BlockPlates,
    weld: FilletWeld,
    base: BlockPlate,
    stem: BlockPlate,
    side: float,
    run: tuple[int, int],
) -> None:
    ends, out = plates.points[list(run)], side * base.normal
    along = unit(ends[1] - ends[0])
    across = unit(np.cross(out, along))
    across *= np.sign(across @ stem.normal)
    up = np.cross(along, stem.normal)
    up /= up @ out
    normals = np.array([base.normal, stem.normal])
    feet = np.array(
        [
            ends + ([base.face(side), level] - ends @ normals.T) @ np.linalg.pinv(normals).T
            for level in (stem.low, stem.high)
        ]
    )
    room = max(float((each.ends @ out).max()) for each in plates.all if each.plane == stem.plane) - feet[0, 0] @ out
    if room < 10 * plates.tolerance:
        return
    misfit = f"the {stem.part.member} stands only {room * 1e3:.3g} mm high" if room < 0.999 * weld.height else ""
    goes_on = [bool(np.isin(node, plates.cuts)) for node in run]
    # A weld goes round the free end of its attachment.
    wraps = [not on and bool(np.isin(node, stem.edges[stem.free])) for node, on in zip(run, goes_on, strict=True)]
    for index, node in enumerate(run):
        on_rim = any(np.isin(node, each.edges[each.free]) for each in plates.all if each.plane == base.plane)
        wraps[index] &= not on_rim
    beyond = weld.leg * np.outer([-1.0 * wraps[0], 1.0 * wraps[1]], along)
    toes = feet + beyond + weld.leg * np.array([-across, across])[:, None]
    tops = feet + min(weld.height, room) * up
    root = np.array([feet[0, 0], feet[0, 1], feet[1, 1], feet[1, 0]])
    welds.fillets.append(Fillet(np.concatenate([toes, tops]).reshape(-1, 3), base, stem, root))
    going = (goes_on[0], goes_on[1])
    for index, sign in enumerate((-1.0, 1.0)):
        face = unit(tops[index].mean(axis=0) - (toes[index] - beyond).mean(axis=0))
        slope, stem_slope = float(np.arccos(-sign * face @ across)), float(np.arccos(face @ unit(up)))
        welds.toes.append(Toe(base, toes[index], out, sign * across, slope, stem, going, misfit))
        welds.toes.append(Toe(stem, tops[index], sign * stem.normal, unit(up), stem_slope, base, going, misfit))
        if wraps[index]:
            welds.toes.append(Toe(base, toes[:, index], out, sign * along, weld.angle, stem, misfit=misfit))


def _add_steps(welds: BlockWelds, plates: BlockPlates, weld: FilletWeld, plate: BlockPlate) -> None:
    """Fillets along the edges at which a plate stands above a parallel one."""
    beside = plate.ends.mean(axis=1) + 10 * plates.tolerance * plate.outward
    for side in (1.0, -1.0):
        runs = []
        for base in plates.all:
            rise = side * (plate.face(side) - base.face(side))
            touches = side * (base.face(side) - plate.face(-side)) > -plates.tolerance
            if base.normal @ plate.normal < 1 - 1e-9 or rise < 20 * plates.tolerance or not touches:
                continue
            rows = np.flatnonzero(~plate.cut & base.covers(beside))
            for run in _straight_runs(plates, plate.edges[rows]):
                row = next(
                    row for row in rows if run[0] in plate.edges[row] and _lies_along(plates, plate, int(row), run)
                )
                runs.append((base, run, plate.outward[row], rise))
        for base, run, away, rise in runs:
            flush = abs(plate.face(-side) - base.face(-side)) < plates.tolerance or base.plane != plate.plane
            lapped = flush and (base.part.member != plate.part.member or len(runs) > 1)
            if lapped and side * base.face(side) < side * welds.laps.get(plate, (base, side * np.inf))[1]:
                welds.laps[plate] = base, base.face(side)
            feet = plate.at_level(plates.points[list(run)], base.face(side))
            toes = feet + weld.leg * away
            for index, node in enumerate(run):
                onward = unit(feet[index] - feet[1 - index])
                for turned in (other[2] for other in runs if node in other[1] and other[2] @ onward > 1e-3):
                    toes[index] = feet[index] + weld.leg * (away + turned) / max(1 + away @ turned, 0.3)
            height = min(weld.height, rise)
            welds.fillets.append(Fillet(np.concatenate([feet, toes, feet + height * side * plate.normal]), base, plate))
            short = lapped and rise < 0.999 * weld.height
            misfit = f"the {plate.part.member} stands only {rise * 1e3:.3g} mm high" if short else ""
            going = bool(np.isin(run[0], plates.cuts)), bool(np.isin(run[1], plates.cuts))
            slope = float(np.arctan2(height, weld.leg))
            welds.toes.append(Toe(base, toes, side * plate.normal, away, slope, plate, going, misfit))


def _lies_along(plates: BlockPlates, plate: BlockPlate, row: int, run: tuple[int, int]) -> bool:
    return bool(abs(plate.outward[row] @ unit(plates.points[run[1]] - plates.points[run[0]])) < 0.01)


def _add_edge_welds(welds: BlockWelds, plates: BlockPlates, weld: FilletWeld) -> None:
    """Fillets in the sharp inner corners between two members in one plane, as at a gusset on a flange's edge."""
    shells = plates.shells
    edges, owners = shells.edges(plates.rows)
    rim = np.isin(edge_keys(edges), np.concatenate([edge_keys(each.edges[each.free]) for each in plates.all]))
    edges, owners = edges[rim], owners[rim]
    for node in np.unique(edges):
        for pair in combinations(np.flatnonzero((edges == node).any(axis=1)), 2):
            rows = owners[list(pair)]
            first, second = (plates.all[index] for index in plates.plate_of[rows])
            members = {shells.structure.parts[part].member for part in shells.parts[rows]}
            low, high = max(first.low, second.low), min(first.high, second.high)
            if first.plane != second.plane or len(members) == 1 or high - low < plates.tolerance:
                continue
            corner = plates.points[node]
            arms = unit(plates.points[edges[list(pair)].sum(axis=1) - node] - corner)
            between = (corner + 10 * plates.tolerance * arms.sum(axis=0))[None]
            if abs(arms[0] @ arms[1]) < 0.75 and not any(
                each.covers(between)[0] for each in plates.all if each.plane == first.plane
            ):
                points = np.array([corner, *(corner + weld.leg * arms)])
                welds.fillets.append(Fillet(np.concatenate([first.at_level(points, level) for level in (low, high)])))
                for own, plate, other in ((0, first, second), (1, second, first)):
                    ends = np.array([first.at_level(points[1 + own], level) for level in (low, high)])
                    out = unit(arms[1 - own] - (arms[0] @ arms[1]) * arms[own])
                    slope = float(np.pi - np.arccos(arms[0] @ arms[1])) / 2
                    welds.edge_toes.append(Toe(plate, ends, out, arms[own], slope, other))
