"""A vehicle's wheels, its centrifugal force, and its crossing of a roadway."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from fracspan.core import STANDARD_GRAVITY, FloatArray, InputError, Quantity
from fracspan.core._internal import FOOT, INCH
from fracspan.fracture import AppliedLoad
from fracspan.fracture._internal import Positions

from .._roadway.protocol import Roadway, cracked_span, extent, length_ratio
from .weights import PointWeights, applied, patch, together

Speed = Annotated[float, Quantity("m/s", positive=True), Field(le=140)]
_STEPS_PER_SPAN = 24
_MOST_POSITIONS = 2000
_LONGEST_RADIUS = 20_000


@dataclass(frozen=True)
class Vehicle:
    """Axles from front to back, each on two tyre patches."""

    weights: tuple[float, ...]
    spacings: tuple[float, ...]
    gauge: float = 6 * FOOT
    tyre_width: float = 20 * INCH
    tyre_length: float = 10 * INCH

    @property
    def width(self) -> float:
        """Over the tyres."""
        return self.gauge + self.tyre_width

    @property
    def across(self) -> FloatArray:
        """Offsets from its middle that share an axle's weight equally."""
        return np.ravel(np.array([[-0.5], [0.5]]) * self.gauge + np.array([-1, 0, 1]) * self.tyre_width / 3)

    def axle_places(self, direction: str) -> FloatArray:
        """The place of each axle, measured from the first of the heaviest."""
        behind = np.concatenate([[0.0], np.cumsum(self.spacings)])
        places: FloatArray = (behind[np.argmax(self.weights)] - behind) * (1 if direction == "forward" else -1)
        return places

    def footprint(self, direction: str, factor: float) -> PointWeights:
        """The tyre patches, with that axle at place zero."""
        size = (self.tyre_length, self.tyre_width)
        return together(
            [
                patch(place, side * self.gauge / 2, size, factor * weight / 2, max(size) / 8)
                for place, weight in zip(self.axle_places(direction), self.weights, strict=True)
                for side in (-1, 1)
            ]
        )


@dataclass(frozen=True)
class Centrifugal:
    """The level force on a curve, `factor` v² / (g R) times the weight, at a height above the deck."""

    speed: float
    factor: float = 1.0
    height: float = 6 * FOOT

    def leftward(self, road: Roadway, stations: FloatArray, offset: float) -> FloatArray:
        """The force on a unit weight in the lane at this offset."""
        curvature = road.curvature(stations) / length_ratio(road, stations, offset)
        return np.asarray(-self.factor * self.speed**2 / STANDARD_GRAVITY * curvature)

    def toppling(self, across: FloatArray) -> FloatArray:
        """The weight that its moment adds at each of these offsets from the middle, for each unit of leftward force."""
        return np.asarray(self.height * across / np.mean(np.unique(across.round(9)) ** 2))

    def on(self, road: Roadway, weights: PointWeights, offset: float) -> PointWeights:
        """The weights of a load whose middle is at this offset, with the force and its moment."""
        leftward = weights.forces * self.leftward(road, weights.stations, offset)
        forces = weights.forces + leftward * self.toppling(weights.offsets - offset)
        return replace(weights, forces=forces, leftward=leftward)


def set_down(
    road: Roadway, footprint: PointWeights, station: float, offset: float, swing: Centrifugal | None
) -> PointWeights:
    weights = footprint.moved(road, station, offset)
    return swing.on(road, weights, offset) if swing else weights


def with_curve_notes(load: AppliedLoad, road: Roadway, swing: Centrifugal | None) -> AppliedLoad:
    """Say what was done about centrifugal force."""
    bend = np.abs(road.curvature(np.linspace(*extent(road), 101))).max()
    if bend < 1 / _LONGEST_RADIUS:
        unused = ("The roadway is straight, so speed gives no centrifugal force.",) * bool(swing)
        return replace(load, warnings=(*load.warnings, *unused))
    note = "The roadway curves, but there is no centrifugal force; give speed to add it."
    if swing:
        share = swing.factor * swing.speed**2 * bend / STANDARD_GRAVITY
        note = (
            f"The centrifugal force is up to {share:.3g} of the weight, "
            f"{swing.height:.3g} m above the deck. The deck's superelevation is left out."
        )
    return replace(load, assumptions=(*load.assumptions, note))


def crossing(
    road: Roadway,
    vehicle: Vehicle,
    tracks: dict[str, float],
    direction: str,
    factor: float,
    step: float | None,
    swing: Centrifugal | None,
) -> AppliedLoad:
    """The vehicle at each of its stops, in each track in turn."""
    stops, footprint = _stops(road, vehicle, direction, step, len(tracks)), vehicle.footprint(direction, factor)
    load = applied(road, (set_down(road, footprint, x, y, swing) for y in tracks.values() for x in stops))
    return replace(
        load, positions=Positions(np.tile(stops, len(tracks)), tuple(name for name in tracks for _ in stops))
    )


def _stops(road: Roadway, vehicle: Vehicle, direction: str, given: float | None, lane_count: int) -> FloatArray:
    """From just before the structure to just beyond it, with each axle over the crack on the way."""
    axles, bearings = vehicle.axle_places(direction), road.bearings
    (start, end), kerbs = extent(road), np.array([-0.5, 0.5]) * road.width
    margin = vehicle.tyre_length + np.abs(np.array(road.ends(kerbs)).T - (start, end)).max()
    reach = axles / min(length_ratio(road, np.full(2, station), kerbs).min() for station in (start, end))
    first, last = start - reach.max() - margin, end - reach.min() + margin
    own = int(np.searchsorted(bearings, road.crack_station))
    step = given or cracked_span(road) / _STEPS_PER_SPAN
    if lane_count * (last - first) / step > _MOST_POSITIONS * (1 if given else 3):
        least = lane_count * (last - first) / _MOST_POSITIONS
        raise InputError(f"step: that makes more than {_MOST_POSITIONS} positions; give at least {least:.2g} m")
    regular = np.linspace(first, last, max(3, int(np.ceil((last - first) / step)) + 1))
    if (stations := getattr(road, "detail_stations", None)) is not None:
        return _over_details(regular, np.ravel(stations[:, None] - axles), step)
    if given is None:
        near = bearings[max(own - 2, 0)] + first - start, bearings[min(own + 1, len(bearings) - 1)] + last - end
        keep = ((regular >= near[0] - 1e-9) & (regular <= near[1] + 1e-9)) | (np.arange(len(regular)) % 3 == 0)
        keep[-1] = True
        regular = regular[keep]
    peaks = road.crack_station - axles
    clear = np.abs(regular[:, None] - peaks).min(axis=1) > step / 4
    clear[[0, -1]] = True
    return np.unique(np.concatenate([regular[clear], peaks]))


def _over_details(regular: FloatArray, peaks: FloatArray, step: float) -> FloatArray:
    """The stops for many details at once. Where they crowd, an axle may stand a 16th of a step off its detail."""
    peaks, fine = np.unique(peaks.round(3)), step / 8
    if len(peaks) > len(regular):
        peaks = np.unique(np.round(peaks / fine)) * fine
    clear = np.abs(regular[:, None] - peaks).min(axis=1) > step / 4
    clear[[0, -1]] = True
    return np.unique(np.concatenate([regular[clear], peaks]))
