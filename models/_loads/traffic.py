"""Trucks, standing or moving, and lane loads. The standard ones follow AASHTO LRFD, article 3.6.1."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from fracspan.core import Distance, InputError, Length, Parameters, PositiveNumber, Quantity
from fracspan.core._internal import FOOT, KIP
from fracspan.fracture import AppliedLoad, Arrangement, BuiltModel, LoadedLane

from .._roadway.protocol import LOADED_WIDTH, Roadway, extent, length_ratio, roadway_of
from .influence import CrackInfluence, InfluenceSurface, runs, seeking
from .lanes import InLanes
from .vehicles import Centrifugal, Speed, Vehicle, crossing, set_down, with_curve_notes
from .weights import PointWeights, applied, strip, together

_LANE_LOAD = 0.64 * KIP / FOOT

_Weight = Annotated[float, Quantity("N", positive=True)]


def _three_axles(rear_spacing: float) -> Vehicle:
    return Vehicle((8 * KIP, 32 * KIP, 32 * KIP), (14 * FOOT, rear_spacing))


def _placed(
    model: BuiltModel,
    road: Roadway,
    tracks: dict[str, float],
    place: Callable[[CrackInfluence], AppliedLoad],
    *,
    seeks: bool,
) -> AppliedLoad:
    """By the model's own influence surface where it asks for that, and otherwise by a prismatic beam's."""

    def in_lanes(influence: CrackInfluence) -> AppliedLoad:
        return replace(place(influence), lanes=tuple(tracks) if road.lanes else ())

    if seeks and getattr(model, "own_influence", False):
        return seeking(road, in_lanes)
    return replace(in_lanes(CrackInfluence(road)), arrangement=None)


class _Standing(InLanes):
    position: Distance | None = None
    """The place, along the cracked girder, of the first of the heaviest axles. By default where it most opens the
    crack; on a `girder` or a `two-girder` bridge, as judged on a prismatic beam."""
    direction: Literal["forward", "backward"] = "forward"
    """Whether it faces away from the first bearing or towards it."""
    speed: Speed | None = None
    """Adds the centrifugal force on a curve, 6 ft above the deck: v² / (g R) times the weight, and for the design truck
    and tandem 4/3 of that."""

    def _swing(self, factor: float) -> Centrifugal | None:
        return Centrifugal(self.speed, factor) if self.speed else None

    def _stand(
        self,
        influence: CrackInfluence,
        vehicle: Vehicle,
        tracks: dict[str, float],
        factor: float,
        swing: Centrifugal | None,
    ) -> tuple[PointWeights, list[LoadedLane], tuple[str, ...]]:
        """The weights of one vehicle in each track, side by side; where its axles are; and any warning."""
        road = influence.road
        axles, position, length = vehicle.axle_places(self.direction), self.position, np.ptp(extent(road))
        if position is None:
            trials = np.concatenate([road.crack_station - axles, influence.stations])
            effects = sum(
                influence.of(trials[:, None] + axles / length_ratio(road, trials, y)[:, None], y, vehicle.across, swing)
                for y in tracks.values()
            )
            position = float(trials[np.argmax(effects @ np.array(vehicle.weights))])
        footprint = vehicle.footprint(self.direction, factor)
        weights = together(set_down(road, footprint, position, y, swing) for y in tracks.values())
        lanes = [
            LoadedLane(y, tuple((position + axles / length_ratio(road, np.array([position]), y)).tolist()))
            for y in tracks.values()
        ]
        share = weights.on_deck(road).forces.sum() / weights.forces.sum()
        if share == 0:
            raise InputError(
                f"position: at {position:g} m the vehicle is off the structure, which is {length:g} m long"
            )
        warnings: tuple[str, ...] = ()
        if self.position is not None and share < 1 - 1e-9:
            warnings = (f"At {position:g} m, {1 - share:.0%} of the vehicle's weight stands beyond the structure.",)
        return weights, lanes, warnings


class _Truck(_Standing):
    _centrifugal_factor: ClassVar[float] = 1.0
    moving: StrictBool = False
    """Whether it crosses the whole structure, in each of its lanes in turn, to give influence lines and the true
    range. Otherwise it stands still, in all its lanes at once."""
    step: Length | None = None
    """The distance between the positions of a moving vehicle. By default a 24th of the cracked span, and more on
    spans further off than the next."""

    @model_validator(mode="after")
    def _moving_or_standing(self) -> Self:
        if self.moving and self.position is not None:
            raise ValueError("a moving vehicle has no single position; remove position or moving")
        if self.step is not None and not self.moving:
            raise ValueError("step needs moving = true")
        return self

    @abstractmethod
    def _vehicle(self) -> Vehicle: ...

    def axle_loads(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The weight of each axle from the front, with the factor; and the distance from each to the next."""
        vehicle = self._vehicle()
        return tuple(self.factor * weight for weight in vehicle.weights), vehicle.spacings

    def apply(self, model: BuiltModel) -> AppliedLoad:
        """Set the vehicle on any model that has a roadway."""
        road, vehicle = roadway_of(model, "a truck"), self._vehicle()
        tracks = self.tracks(road, vehicle.width, all_by_default=self.moving)
        swing = self._swing(self._centrifugal_factor)
        if self.moving:
            load = crossing(road, vehicle, tracks, self.direction, self.factor, self.step, swing)
            return with_curve_notes(load, road, swing)

        def place(influence: CrackInfluence) -> AppliedLoad:
            weights, lanes, warnings = self._stand(influence, vehicle, tracks, self.factor, swing)
            load = replace(applied(road, [weights]), warnings=warnings, arrangement=Arrangement("truck", tuple(lanes)))
            return with_curve_notes(load, road, swing)

        return _placed(model, road, tracks, place, seeks=self.position is None)


class FatigueTruck(_Truck):
    """The AASHTO fatigue truck: 8, 32 and 32 kip, 14 and 30 ft apart. Static, and without a load factor."""

    def _vehicle(self) -> Vehicle:
        return _three_axles(30 * FOOT)


class DesignTruck(_Truck):
    """The AASHTO design truck: 8, 32 and 32 kip, the first two 14 ft apart."""

    _centrifugal_factor = 4 / 3
    rear_spacing: Length = 14 * FOOT
    """The distance between the two heavy axles; the code lets it vary from 14 to 30 ft."""

    def _vehicle(self) -> Vehicle:
        return _three_axles(self.rear_spacing)


class Axles(_Truck):
    """A vehicle of your own."""

    weights: Annotated[tuple[_Weight, ...], Field(min_length=1, max_length=100)]
    """The weight of each axle, from the front, as forces."""
    spacings: tuple[Length, ...] = ()
    """The distance from each axle to the next."""
    gauge: Length = Vehicle.gauge
    """The distance between the middles of an axle's two tyre patches."""
    tyre_width: Length = Vehicle.tyre_width
    """The size of a patch across the lane."""
    tyre_length: Length = Vehicle.tyre_length
    """The size of a patch along the lane."""

    @model_validator(mode="after")
    def _one_spacing_fewer(self) -> Self:
        if len(self.spacings) != len(self.weights) - 1:
            raise ValueError(
                f"{len(self.weights)} axles need {len(self.weights) - 1} spacings, not {len(self.spacings)}"
            )
        return self

    def _vehicle(self) -> Vehicle:
        return Vehicle(self.weights, self.spacings, self.gauge, self.tyre_width, self.tyre_length)


class LoadedLength(Parameters):
    """A length of the structure."""

    start: Annotated[Distance, Field(alias="from")]
    """Where it begins, along the cracked girder."""
    end: Annotated[Distance, Field(alias="to")]
    """Where it ends."""


def _lane_weights(
    influence: CrackInfluence, offset: float, line_load: float, width: float, over: tuple[LoadedLength, ...] | None
) -> tuple[list[PointWeights], tuple[tuple[float, float], ...]]:
    """The weights of a uniform load in one track, and the lengths that it covers."""
    road = influence.road
    first, last = extent(road)
    if over is None:
        edges, across = influence.stations, width * np.linspace(-0.45, 0.45, 10)
        # Lengths are given on the cracked girder, and a strip's ends follow the skew.
        (start,), (end,) = (
            road.ends(np.array([offset])) if isinstance(influence, InfluenceSurface) else ([first], [last])
        )
        harmful = influence.of((edges[1:] + edges[:-1]) / 2, offset, across) > 0
        lengths = runs(np.interp(edges, (start, end), (first, last)), harmful)
    else:
        given = np.array([(stretch.start, stretch.end) for stretch in over])
        if (np.diff(given) <= 0).any() or given.min() < min(first, 0) or given.max() > last * 1.002:
            raise InputError(f"over: each stretch must run forwards, between {min(first, 0):g} and {last:g} m")
        lengths = tuple((start, end) for start, end in np.clip(given, first, last).tolist())
    return [strip(road, ends, offset, width, line_load) for ends in lengths], lengths


class LaneLoad(InLanes):
    """A uniform load along a lane; by default the AASHTO design lane load, 0.64 kip/ft over 10 ft."""

    intensity: Annotated[float, Quantity("N/m", positive=True)] = _LANE_LOAD
    """The load per unit length of each lane."""
    width: Annotated[Length, Field(le=100)] = LOADED_WIDTH
    """The width over which it is spread. By default 10 ft, or a narrower lane's own."""
    over: Annotated[tuple[LoadedLength, ...], Field(min_length=1)] | None = None
    """The loaded lengths. By default those on which it opens the crack, judged as for a truck's `position`."""

    def apply(self, model: BuiltModel) -> AppliedLoad:
        """Set the load on any model that has a roadway."""
        road = roadway_of(model, "a lane load")
        width = self._spread_width(road, self.width)
        tracks = self.tracks(road, width)
        offsets = tracks.values()

        def place(influence: CrackInfluence) -> AppliedLoad:
            found = {y: _lane_weights(influence, y, self.factor * self.intensity, width, self.over) for y in offsets}
            if not (weights := [part for parts, _ in found.values() for part in parts]):
                raise InputError("over: nowhere in its lanes does it open the crack; give the loaded lengths")
            lanes = tuple(LoadedLane(y, (), lengths) for y, (_, lengths) in found.items())
            return replace(applied(road, [together(weights)]), arrangement=Arrangement("", lanes))

        return _placed(model, road, tracks, place, seeks=self.over is None)


class DesignLoad(_Standing):
    """The AASHTO HL-93 load: a design truck and the lane load in each lane, by default in all of them.

    No load factor or multiple presence factor is applied unless `factor` holds it; `HL93` is the complete model.
    """

    placement: Literal["centred", "towards-crack"] = "towards-crack"
    """Lanes are 12 ft wide and packed against the kerb beside the crack, as the design code places them for most
    effect; or they share the roadway equally, with the load "centred" in each."""
    vehicle: Literal["truck", "tandem"] = "truck"
    """The design truck at its shortest, or the tandem of two 25 kip axles 4 ft apart."""
    dynamic_factor: Annotated[PositiveNumber, Field(ge=1, le=3)] = 1.0
    """Multiplies the vehicles, but not the lane load."""

    def apply(self, model: BuiltModel) -> AppliedLoad:
        """Set the load on any model that has a roadway."""
        road = roadway_of(model, "a design load")
        width = self._spread_width(road)
        tracks = self.tracks(road, width, all_by_default=True)
        vehicle = _three_axles(14 * FOOT) if self.vehicle == "truck" else Vehicle((25 * KIP,) * 2, (4 * FOOT,))
        factor, swing = self.factor * self.dynamic_factor, self._swing(4 / 3 / self.dynamic_factor)

        def place(influence: CrackInfluence) -> AppliedLoad:
            trucks, lanes, warnings = self._stand(influence, vehicle, tracks, factor, swing)
            uniform = [_lane_weights(influence, y, self.factor * _LANE_LOAD, width, None) for y in tracks.values()]
            load = applied(road, [together([trucks, *(part for parts, _ in uniform for part in parts)])])
            loaded = tuple(replace(lane, lengths=lengths) for lane, (_, lengths) in zip(lanes, uniform, strict=True))
            load = replace(load, warnings=warnings, arrangement=Arrangement(self.vehicle, loaded))
            return with_curve_notes(load, road, self._swing(4 / 3))

        return _placed(model, road, tracks, place, seeks=True)
