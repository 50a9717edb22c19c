"""Regular rows of near-square elements on both sides of a crack.

K is read from the elements around each tip. In a free mesh their shapes differ from tip to tip and K scatters by a
few percent; in these strips each tip looks like the last, so the error is smooth and can be extrapolated away.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fracspan.core import FloatArray, InputError
from fracspan.core._internal import unit

from .outline import TOLERANCE, CrackLine, Panel, distances

_MARGIN = 0.8  # room, in elements, left between a strip and the next edge
_LEAST_SINE = 0.45  # an edge that meets the crack at a flatter angle cannot close a strip
_STRETCH = 4.0  # how long an element may be for its width, beside a stiffener that runs along the crack
_MOST_SQUEEZE = 12.0  # how far a nearby edge may shrink the elements below the size asked for


@dataclass(frozen=True, eq=False)
class Strip:
    """The nodes along one straight piece of crack, and those along the outer edge of the rows on each side."""

    nodes: FloatArray
    sizes: FloatArray
    rows: int
    borders: tuple[FloatArray, ...] = ()
    rungs: tuple[FloatArray, ...] = ()
    """Lines that carry the columns on to an edge close by."""

    @property
    def lines(self) -> FloatArray:
        """The edges along the crack and round the rows, as (lines, 2, 3)."""
        outlines = [self.nodes, *(np.concatenate([self.nodes[:1], side, self.nodes[-1:]]) for side in self.borders)]
        return np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in (*outlines, *self.rungs)])


@dataclass(frozen=True, eq=False)
class _Piece:
    """A straight length of crack that nothing crosses, sampled for its element size."""

    samples: FloatArray
    normal: FloatArray
    wanted: FloatArray
    clearance: FloatArray
    touching: FloatArray
    parallel: FloatArray

    @property
    def tangent(self) -> FloatArray:
        return unit(self.samples[-1] - self.samples[0])


def lay_strips(
    cracks: Sequence[CrackLine], panels: Sequence[Panel], lines: FloatArray, *, rows: int, growth: float
) -> list[Strip]:
    """Strips of up to ``rows`` rows along every crack, whose element size changes by at most ``growth`` a step.

    ``lines`` (lines, 2, 3) are further edges of the mesh that the strips must keep clear of.
    """
    points = np.concatenate([crack.points for crack in cracks])
    reach = 2 * (rows + 1) * max(crack.size for crack in cracks)
    low, high = points.min(axis=0) - reach, points.max(axis=0) + reach
    near = [p for p in panels if ((p.corners.min(axis=0) <= high) & (p.corners.max(axis=0) >= low)).all()]
    pieces = [piece for crack in cracks for piece in _split(crack, near, lines)]
    free = _element_count(pieces, _sizes(pieces, 0, growth))
    sizes = _sizes(pieces, rows, growth)
    while rows > 1 and _element_count(pieces, sizes) > 1.6 * free:  # a stiffener runs close beside the crack
        rows -= 1
        sizes = _sizes(pieces, rows, growth)
    lengths = sizes
    if _element_count(pieces, sizes) > 1.6 * free:
        lengths = _sizes(pieces, rows, growth, _STRETCH)
    return [_strip(*each, pieces, rows) for each in zip(pieces, lengths, sizes, strict=True)]


def _split(crack: CrackLine, panels: Sequence[Panel], lines: FloatArray) -> list[_Piece]:
    pieces = []
    ends = np.geomspace(1e-4, 0.1, 40)
    shares = np.unique(np.concatenate([np.linspace(0, 1, 81), ends, 1 - ends]))[:, None]
    for index, (start, end) in enumerate(pairwise(crack.points)):
        normal = _host(crack.name, start, end, panels).normal
        lying = lines[(np.abs((lines - start) @ normal) < TOLERANCE).all(axis=1)]
        edges = np.concatenate([lying, *(panel.trace(start, normal) for panel in panels)])
        across = np.cross(normal, unit(end - start))
        edges = edges[(np.abs((edges - start) @ across) > TOLERANCE).any(axis=1)]
        edge_ends = edges.reshape(-1, 3)
        edge_ends = edge_ends[np.abs((edge_ends - start) @ across) > TOLERANCE]
        is_parallel = (np.abs((edges[:, 1] - edges[:, 0]) @ across) < TOLERANCE) & (np.ptp(edges, axis=1) > 0).any(
            axis=1
        )
        for first, last in pairwise(_stations(start, end, across, edges)):
            for nudge in (10 * TOLERANCE * across, -10 * TOLERANCE * across):
                _host(crack.name, first + nudge, last + nudge, panels)
            samples = first + shares * (last - first)
            touches = distances(samples[[0, -1]], edges).min(axis=0) < TOLERANCE
            others = np.concatenate([edges[~touches], np.stack([edge_ends, edge_ends], axis=1)])
            wanted = np.full(len(samples), crack.size)
            for sample, point in ((0, index), (-1, index + 1)):
                if np.linalg.norm(samples[sample] - crack.points[point]) < TOLERANCE:
                    wanted[sample] = min(crack.size, crack.point_sizes[point])
            pieces.append(
                _Piece(
                    samples,
                    normal,
                    wanted,
                    distances(samples, others).min(axis=1, initial=np.inf),
                    edges[touches],
                    edges[is_parallel],
                )
            )
    return pieces


def _host(name: str, start: FloatArray, end: FloatArray, panels: Sequence[Panel]) -> Panel:
    """The panel that carries the middle of the line and in whose plane the line lies."""
    for panel in panels:
        if abs((end - start) @ panel.normal) < TOLERANCE and panel.contains((start + end) / 2):
            return panel
    raise InputError(
        f"crack: segment '{name}' leaves the plates between {np.round(start, 4).tolist()} and "
        f"{np.round(end, 4).tolist()} m. It must lie in the mid-plane of a plate, with material on both sides."
    )


def _stations(start: FloatArray, end: FloatArray, across: FloatArray, edges: FloatArray) -> FloatArray:
    """The ends of a straight crack and the points between where an edge meets it."""
    offsets = (edges - start) @ across
    offsets[np.abs(offsets) < TOLERANCE] = 0.0
    meets = offsets[:, 0] * offsets[:, 1] <= 0
    share = offsets[meets, :1] / (offsets[meets, :1] - offsets[meets, 1:])
    tangent, length = unit(end - start), np.linalg.norm(end - start)
    places = (edges[meets, 0] + share * (edges[meets, 1] - edges[meets, 0]) - start) @ tangent
    places = np.sort(places[(places > TOLERANCE) & (places < length - TOLERANCE)])
    places = places[np.diff(places, prepend=0.0) > TOLERANCE]
    return np.concatenate([start[None], start + places[:, None] * tangent, end[None]])


def _sizes(pieces: Sequence[_Piece], rows: int, growth: float, stretch: float = 1.0) -> list[FloatArray]:
    """The size at every sample. It depends on the place alone, so pieces agree where they meet."""
    points = np.concatenate([piece.samples for piece in pieces])
    limits = np.concatenate([piece.wanted for piece in pieces])
    if rows:
        room = stretch * np.concatenate([piece.clearance for piece in pieces]) / (rows + _MARGIN)
        limits = np.clip(room, limits / _MOST_SQUEEZE, limits)
    return [(limits + growth * np.linalg.norm(p.samples[:, None] - points, axis=2)).min(axis=1) for p in pieces]


def _elements_before(piece: _Piece, sizes: FloatArray) -> FloatArray:
    steps = np.linalg.norm(np.diff(piece.samples, axis=0), axis=1) * 2 / (sizes[1:] + sizes[:-1])
    return np.concatenate([[0.0], np.cumsum(steps)])


def _element_count(pieces: Sequence[_Piece], sizes: Sequence[FloatArray]) -> float:
    return float(sum(_elements_before(piece, size)[-1] for piece, size in zip(pieces, sizes, strict=True)))


def _strip(piece: _Piece, lengths: FloatArray, widths: FloatArray, pieces: Sequence[_Piece], rows: int) -> Strip:
    before = _elements_before(piece, lengths)
    count = max(1, int(np.ceil(before[-1] - 0.2)))
    if rows and count > 1:
        count += count % 2  # only a region with an even number of edges can be all quadrilaterals
    steps = np.linspace(0, before[-1], count + 1)
    nodes = np.stack([np.interp(steps, before, piece.samples[:, axis]) for axis in range(3)], axis=1)
    sizes, width = np.interp(steps, before, lengths), np.interp(steps, before, widths)
    if rows == 0 or (piece.clearance < (rows + _MARGIN / 2) * widths).any():
        return Strip(nodes, sizes, 0)
    # Columns lean to follow a slanting edge or a kink at the ends, and stand square in between.
    fade = np.clip(1 - np.arange(count + 1) / min(count, 4 * rows), 0, 1)[:, None]
    borders = []
    for sign in (1.0, -1.0):
        side = sign * np.cross(piece.normal, piece.tangent)
        first, last = (_closing_direction(piece, end, side, pieces) for end in (0, -1))
        if first is None or last is None:
            return Strip(nodes, sizes, 0)
        leaning = side + fade * (first - side) + fade[::-1] * (last - side)
        borders.append(nodes + rows * width[:, None] * unit(leaning))
    stretched = sizes > 1.3 * width
    rungs = [rung for border in borders for rung in _rungs(border[stretched], 1.2 * width[stretched], piece.parallel)]
    return Strip(nodes, sizes, rows, tuple(borders), tuple(rungs))


def _rungs(points: FloatArray, reach: FloatArray, edges: FloatArray) -> list[FloatArray]:
    """Lines from the points square on to any edge within reach, so that the narrow gap gets rectangles too."""
    rungs = []
    for start, end in edges:
        length, direction = np.linalg.norm(end - start), unit(end - start)
        places = (points - start) @ direction
        feet = start + places[:, None] * direction
        meets = (np.linalg.norm(feet - points, axis=1) < reach) & (places > reach / 2) & (places < length - reach / 2)
        rungs += list(np.stack([points[meets], feet[meets]], axis=1))
    return rungs


def _closing_direction(piece: _Piece, end: int, side: FloatArray, pieces: Sequence[_Piece]) -> FloatArray | None:
    """The direction in which the strip ends on one side: along the edge met there, or halving a kink."""
    point = piece.samples[end]
    inward = piece.tangent if end == 0 else -piece.tangent
    spokes = (piece.touching[distances(point[None], piece.touching)[0] < TOLERANCE] - point).reshape(-1, 3)
    spokes = unit(spokes[spokes @ side > TOLERANCE])
    direction = side
    if len(spokes):
        direction = spokes[np.argmax(spokes @ inward)]
    else:
        for other in pieces:
            for other_end, onward in ((0, other.tangent), (-1, -other.tangent)):
                joins = other is not piece and np.linalg.norm(other.samples[other_end] - point) < TOLERANCE
                if joins and abs(other.normal @ piece.normal) > 1 - TOLERANCE:
                    direction = unit(np.cross(piece.normal, inward - onward))
                    direction = direction * np.sign(direction @ side)
    return direction if direction @ side > _LEAST_SINE else None
