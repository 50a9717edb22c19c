"""The worst arrangement of a load model: its vehicle, the number and places of its lanes, and its loaded lengths."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import BoolArray, FloatArray, InputError
from fracspan.fracture import Arrangement, LoadedLane
from fracspan.fracture._internal import LoadModelFile, ModelLane, ModelVehicle

from .._roadway.protocol import length_ratio
from .influence import CrackInfluence, fine_stations, runs
from .vehicles import Centrifugal, Vehicle
from .weights import PointWeights, together

_PLACES_PER_LANE = 12
_STRIP = np.linspace(-0.5, 0.5, 21)[1::2]


@dataclass(frozen=True)
class _Fill:
    """The best that one kind of lane can hold with its load at one offset."""

    effect: float
    offset: float
    lane: ModelLane
    axles: FloatArray
    """Their stations; NaN for one that is left out."""
    uniform: BoolArray
    """Whether each station of the grid has the uniform load."""


@dataclass(frozen=True)
class Search:
    """One load model on one influence surface."""

    model: LoadModelFile
    influence: CrackInfluence
    tracks: Sequence[float] | None
    """The offsets of fixed lanes; None for the model's notional ones."""
    dynamic_factor: float
    swing: Centrifugal | None

    def by_lane_count(self, vehicles: Sequence[ModelVehicle]) -> Iterator[tuple[PointWeights, Arrangement]]:
        """The worst arrangement of each number of loaded lanes, the worst of all first."""
        stations = fine_stations(self.influence.road)
        area = self._remaining_area(stations)
        rest = float(np.sum(area[1])) if area else 0.0
        options = ((each, *found) for each in vehicles for found in self._arrangements(each, stations))
        ranked = sorted(
            options, key=lambda each: -each[0].factor * each[1] * (rest + sum(fill.effect for fill in each[2]))
        )
        for count in dict.fromkeys(len(each[2]) for each in ranked):
            yield self._set_out(*next(each for each in ranked if len(each[2]) == count), area[0] if area else None)

    def _set_out(
        self, vehicle: ModelVehicle, presence: float, fills: tuple[_Fill, ...], area: PointWeights | None
    ) -> tuple[PointWeights, Arrangement]:
        road, stations = self.influence.road, fine_stations(self.influence.road)
        weights = [part for fill in fills for part in self._weights(vehicle, fill, stations)]
        half, (starts, ends) = (stations[1] - stations[0]) / 2, road.ends(np.array([fill.offset for fill in fills]))
        lanes = tuple(
            LoadedLane(
                round(fill.offset, 9),
                tuple(fill.axles[(fill.axles >= start) & (fill.axles <= end)].tolist()),
                runs(np.clip(np.append(stations - half, stations[-1] + half), start, end), fill.uniform),
            )
            for fill, start, end in zip(fills, starts, ends, strict=True)
        )
        whole = together([*weights, area] if area else weights).scaled(vehicle.factor * presence)
        return whole, Arrangement(vehicle.name, lanes, presence)

    def _lanes(self) -> tuple[float, int, dict[float, list[float]]]:
        """The lanes' width, how many there may be, and for each place of one the offsets that its load may take."""
        road = self.influence.road
        if self.tracks is not None:
            return 0.0, len(self.tracks), {track: [track] for track in sorted(self.tracks)}
        assert self.model.lane_width is not None
        two = self.model.two_lanes_from is not None and road.width > self.model.two_lanes_from - 1e-3
        count = max(int(road.width / self.model.lane_width + 1e-6), 1 + two, len(road.lanes))
        width = min(self.model.lane_width, road.width / count)
        if width < self.model.gauge + self.model.tyre_width:
            raise InputError(f"the lanes are {width:.3g} m wide, too narrow for the vehicles of {self.model.title}")
        steps = np.arange(0, road.width - width + 1e-6, width / _PLACES_PER_LANE) + (width - road.width) / 2
        play = max(width - self.model.width, 0) / 2
        middles = np.unique(np.round(np.append(steps, -steps), 9)).tolist()
        return (
            width,
            count,
            {middle: sorted({round(middle + side * play, 9) for side in (-1, 0, 1)}) for middle in middles},
        )

    @property
    def _loaded_width(self) -> float:
        return min(self.model.width, self._lanes()[0] or np.inf)

    def _arrangements(self, vehicle: ModelVehicle, stations: FloatArray) -> Iterator[tuple[float, tuple[_Fill, ...]]]:
        """For each number of loaded lanes, its factor and the best lanes: by dynamic programming across the road."""
        (width, count, places), kinds = self._lanes(), self.model.lanes[: self._lanes()[1]]
        fills = {offset: self._fills(vehicle, offset, stations, kinds) for offset in set().union(*places.values())}
        middles = list(places)
        # By how many lanes of each kind are loaded. Only the last kind repeats.
        best: list[dict[tuple[int, ...], tuple[float, tuple[_Fill, ...]]]] = [{(0,) * len(kinds): (0.0, ())}]
        for index, middle in enumerate(middles):
            clear = min(index, int(np.searchsorted(middles, middle - width + 1e-6)))
            best.append(dict(best[-1]))
            for rank in range(len(kinds)):
                fill = max((fills[offset][rank] for offset in places[middle]), key=lambda fill: fill.effect)
                for used, (effect, lanes) in best[clear].items():
                    if sum(used) < count and (rank == len(kinds) - 1 or not used[rank]):
                        now = tuple(number + (kind == rank) for kind, number in enumerate(used))
                        if now not in best[-1] or effect + fill.effect > best[-1][now][0]:
                            best[-1][now] = effect + fill.effect, (*lanes, fill)
        for used in sorted(best[-1], key=sum)[1:]:
            if all(used[: np.count_nonzero(used)]):
                presence = self.model.presence[min(sum(used), len(self.model.presence)) - 1]
                yield presence if self.influence.road.lanes else 1.0, best[-1][used][1]

    def _fills(
        self, given: ModelVehicle, offset: float, stations: FloatArray, kinds: Sequence[ModelLane]
    ) -> list[_Fill]:
        model, road, vehicle = self.model, self.influence.road, vehicle_of(self.model, given)
        is_train, step = model.train_gap is not None, stations[1] - stations[0]
        ratio = length_ratio(road, stations, offset)
        wheels = self._line(stations, offset, vehicle.across)
        # As a tyre feels it. Otherwise round-off chooses among places that are equal only for point loads.
        wheels = np.interp(stations[:, None] + model.tyre_length * _STRIP, stations, wheels).mean(axis=1)
        wheels = wheels if model.whole_vehicle else np.maximum(wheels, 0)
        across = self._strip(offset) - offset
        strip = self._line(stations, offset, across) if is_train else self.influence.of(stations, offset, across)
        strip = np.maximum(strip, 0) * ratio * step
        scale = float(np.interp(road.crack_station, stations, ratio))
        behind, gap = np.append(0.0, np.cumsum(vehicle.spacings)) / scale, (model.train_gap or 0.0) / scale
        split = given.variable_spacing or len(behind)
        play = np.inf if given.longest is None else (given.longest - vehicle.spacings[split - 1]) / scale
        found: list[list[_Fill]] = []
        for way in (1, -1):
            x, line, spread = way * stations[::way], wheels[::way], strip[::way]
            # The heaviest axle stops at each station, and so over the crack.
            lead, extra = behind[np.argmax(vehicle.weights)], int(behind[-1] / step) + 2
            fronts = x[0] + lead + step * np.arange(-extra, len(x) + extra)
            each = np.interp(fronts[:, None] - behind, x, line, left=0, right=0) * vehicle.weights
            rear, reach = each[:, split:].sum(axis=1), int(min(play / step + 1e-6, len(fronts)))
            of_axles = each[:, :split].sum(axis=1) + _running_max(rear, reach)
            of_strip = np.full(len(fronts), spread.sum())
            if is_train:
                edges, sums = np.append(x - step / 2, x[-1] + step / 2), np.append(0.0, np.cumsum(spread))
                of_strip = np.interp(fronts - behind[-1] - gap, edges, sums)
                of_strip += (sums[-1] - np.interp(fronts + gap, edges, sums)) * model.uniform_ahead
            found.append([])
            for lane in kinds:
                effects = lane.vehicle * of_axles + self._own_uniform(lane) * of_strip
                at = int(effects.argmax())
                lag = int(rear[max(at - reach, 0) : at + 1][::-1].argmax()) * step
                axles = fronts[at] - behind - lag * (np.arange(len(behind)) >= split)
                loaded = (spread > 0) & (lane.uniform > 0)
                if is_train:
                    loaded &= (x < axles[-1] - gap) | ((x > axles[0] + gap) & model.uniform_ahead)
                acts = (model.whole_vehicle | (np.interp(axles, x, line, left=0, right=0) > 0)) & (lane.vehicle > 0)
                found[-1].append(_Fill(effects[at], offset, lane, np.where(acts, way * axles, np.nan), loaded[::way]))
        return [max(pair, key=lambda fill: fill.effect) for pair in zip(*found, strict=True)]

    def _line(self, stations: FloatArray, offset: float, across: FloatArray) -> FloatArray:
        """Of a weight that moves: the dynamic factor acts on it, but not on its centrifugal force."""
        swing = self.swing and replace(self.swing, factor=self.swing.factor / self.dynamic_factor)
        return self.dynamic_factor * self.influence.of(stations, offset, across, swing)

    def _strip(self, offset: float) -> FloatArray:
        return offset + self._loaded_width * _STRIP

    def _own_uniform(self, lane: ModelLane) -> float:
        """Less what the load on the whole roadway gives it. A narrow lane keeps the load per area."""
        uniform = lane.uniform * (self._loaded_width / self.model.width if self.model.remaining_area else 1.0)
        return max(uniform - self.model.remaining_area * self._loaded_width * bool(self.influence.road.lanes), 0.0)

    def _weights(self, given: ModelVehicle, fill: _Fill, stations: FloatArray) -> Iterator[PointWeights]:
        road, vehicle = self.influence.road, vehicle_of(self.model, given)

        def moving(weights: PointWeights) -> PointWeights:
            swing = self.swing and replace(self.swing, factor=self.swing.factor / self.dynamic_factor)
            return (swing.on(road, weights, fill.offset) if swing else weights).scaled(self.dynamic_factor)

        for station, weight in zip(fill.axles, vehicle.weights, strict=True):
            if np.isfinite(station):
                axle = replace(vehicle, weights=(weight,), spacings=()).footprint("forward", fill.lane.vehicle)
                yield moving(axle.moved(road, station, fill.offset))
        strip = self._spread(
            stations, self._strip(fill.offset), fill.uniform, self._own_uniform(fill.lane) / len(_STRIP)
        )
        yield moving(strip) if self.model.train_gap is not None and len(strip.forces) else strip

    def _spread(self, stations: FloatArray, offsets: FloatArray, loaded: BoolArray, line_load: float) -> PointWeights:
        """A line load along each offset, on the loaded stations of the grid."""
        step, (starts, ends) = stations[1] - stations[0], self.influence.road.ends(offsets)
        lows, highs = (np.clip(stations + side * step / 2, starts[:, None], ends[:, None]) for side in (-1, 1))
        on = loaded & (highs > lows)
        along, across = ((lows + highs) / 2)[on], np.broadcast_to(offsets[:, None], on.shape)[on]
        forces = line_load * (highs - lows)[on] * length_ratio(self.influence.road, along, across)
        runs = np.broadcast_to(np.cumsum(np.diff(loaded, prepend=False)).reshape(loaded.shape), on.shape)[on]
        cells = np.column_stack([(highs - lows)[on], np.full(len(forces), min(np.abs(np.diff(offsets)), default=0.0))])
        return PointWeights(along, across, forces, np.zeros(len(forces)), runs, cells)

    def _remaining_area(self, stations: FloatArray) -> tuple[PointWeights, FloatArray] | None:
        """The load per area on every part of the roadway where it adds to the effect, and its effect by strip."""
        road = self.influence.road
        if not (self.model.remaining_area and road.lanes):
            return None
        count = int(road.width / 0.3) + 1
        offsets, load = (
            road.width * ((np.arange(count) + 0.5) / count - 0.5),
            self.model.remaining_area * road.width / count,
        )
        lines = np.array([self.influence.of(stations, offset, np.zeros(1)) for offset in offsets])
        effects = load * (stations[1] - stations[0]) * np.maximum(lines, 0).sum(axis=1)
        return self._spread(stations, offsets, lines > 0, load), effects


def vehicle_of(model: LoadModelFile, given: ModelVehicle) -> Vehicle:
    return Vehicle(*model.axles(given), model.gauge, model.tyre_width, model.tyre_length)


def _running_max(values: FloatArray, reach: int) -> FloatArray:
    """The greatest of each value and the `reach` before it."""
    found, done = values.copy(), 0
    while done < reach:
        step = min(done + 1, reach - done)
        found[step:] = np.maximum(found[step:], found[:-step])
        done += step
    return found
