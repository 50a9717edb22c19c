"""Wheels and strips of load as forces at stations and offsets, and the load cases that they make on a roadway."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.fem import LoadCase, Resultant
from fracspan.fracture import AppliedLoad, LoadPatches

from .._roadway.protocol import Roadway, cracked_span, extent, leftwards, length_ratio


@dataclass(frozen=True)
class PointWeights:
    """Forces at stations and offsets."""

    stations: FloatArray
    offsets: FloatArray
    forces: FloatArray
    """Downward."""
    leftward: FloatArray
    """Level, and square to the centre line."""
    patches: IntArray
    """The number of the wheel or strip that each force is part of."""
    cells: FloatArray
    """The length and width of the area that each force stands for, (n, 2)."""

    def moved(self, road: Roadway, station: float, offset: float) -> "PointWeights":
        """A vehicle drawn about the origin, set down there. On a curve it keeps its true length."""
        stations = station + self.stations / length_ratio(road, np.array([station]), offset)
        return replace(self, stations=stations, offsets=self.offsets + offset)

    def scaled(self, factor: FloatArray | float) -> "PointWeights":
        return replace(self, forces=factor * self.forces, leftward=factor * self.leftward)

    def on_deck(self, road: Roadway) -> "PointWeights":
        """Without the forces that stand before or beyond the structure."""
        starts, ends = road.ends(self.offsets)
        on = (self.stations >= starts) & (self.stations <= ends) & ((self.forces != 0) | (self.leftward != 0))
        return PointWeights(*(column[on] for column in vars(self).values()))

    def footprint(self) -> LoadPatches:
        """The outline of each wheel and strip, whose ends may be skew."""
        numbers, own = np.unique(self.patches, return_inverse=True)

        def least(values: FloatArray) -> FloatArray:
            found = np.full(len(numbers), np.inf)
            np.minimum.at(found, own, values)
            return found

        corners = []
        for side in (1, -1):
            edges = side * self.offsets - self.cells[:, 1] / 2
            edge = least(edges)
            for end in (side, -side):
                stations = np.where(edges < edge[own] + 1e-6, end * self.stations - self.cells[:, 0] / 2, np.inf)
                corners.append((end * least(stations), side * edge))
        return LoadPatches(np.transpose(corners, (2, 0, 1)), np.bincount(own, self.forces).astype(float))

    def vectors(self, road: Roadway) -> FloatArray:
        """The forces in the model's axes, (n, 3)."""
        vectors = np.outer(-self.forces, road.up)
        if self.leftward.any():
            vectors += self.leftward[:, None] * leftwards(road, self.stations)
        return vectors


def patch(station: float, offset: float, size: tuple[float, float], force: float, step: float) -> PointWeights:
    """A uniformly loaded rectangle, centred on a point, as forces about `step` apart."""
    along, across = ((np.arange(n := max(1, round(side / step))) + 0.5 - n / 2) * side / n for side in size)
    stations, offsets = (grid.ravel() for grid in np.meshgrid(station + along, offset + across))
    count = len(stations)
    cells = np.full((count, 2), (size[0] / len(along), size[1] / len(across)))
    return PointWeights(stations, offsets, np.full(count, force / count), np.zeros(count), np.zeros(count, int), cells)


def strip(road: Roadway, ends: tuple[float, float], offset: float, width: float, line_load: float) -> PointWeights:
    """A uniformly loaded strip between two stations of the cracked girder. Its ends follow the skew."""
    length = ends[1] - ends[0]
    square = patch(sum(ends) / 2, offset, (length, width), line_load * length, cracked_span(road) / 300)
    (first, last), (starts, finishes) = extent(road), road.ends(square.offsets)
    stretch = (finishes - starts) / (last - first)
    stations = starts + (square.stations - first) * stretch
    return replace(square, stations=stations).scaled(stretch * length_ratio(road, stations, square.offsets))


def together(parts: Iterable[PointWeights]) -> PointWeights:
    """Several sets of forces as one."""
    rows, first = [], 0
    for each in parts:
        rows.append(vars(replace(each, patches=each.patches + first)).values())
        first += each.patches.max(initial=0) + 1
    return PointWeights(*(np.concatenate(column) for column in zip(*rows, strict=True)))


def applied(road: Roadway, groups: Iterable[PointWeights]) -> AppliedLoad:
    """A case for each group of weights, with the resultant of those on the structure and the sum of the rest."""
    cases, intended, beyond, footprints = [], [], [], []
    for weights in groups:
        on = weights.on_deck(road)
        vectors = on.vectors(road)
        cases.append(LoadCase((road.nodal_load(on.stations, on.offsets, vectors),)))
        footprints.append(on.footprint())
        intended.append(Resultant.of(road.points(on.stations, on.offsets), vectors))
        beyond.append(0.0 if len(on.forces) == len(weights.forces) else float(weights.forces.sum() - on.forces.sum()))
    return AppliedLoad(
        tuple(cases), intended=tuple(intended), off_structure=tuple(beyond), footprints=tuple(footprints)
    )
