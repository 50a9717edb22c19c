"""The traffic load models of the codes, each read from a data file and put in its worst place."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, StrictBool, model_validator

from fracspan.core import FloatArray, InputError, InputFile, Length, PositiveNumber, match_name, suggest
from fracspan.fracture import AppliedLoad, BuiltModel, LoadKeys, load_model_path
from fracspan.fracture._internal import LoadModelFile, ModelVehicle, read_load_model

from .._roadway.protocol import Roadway, roadway_of
from .influence import CrackInfluence, InfluenceSurface, hogs_at_crack, seeking
from .lanes import InLanes, LaneNumbers
from .search import Search, vehicle_of
from .vehicles import Centrifugal, Speed, crossing, with_curve_notes
from .weights import applied


class LoadModel(LoadKeys):
    """A traffic load model from your own data file, in the lanes and places that are worst for the crack.

    The search runs on the model's own influence surface for the stress across the crack's line at its toe.
    """

    _preset: ClassVar[str] = ""
    file: InputFile | None = None
    """Your copy of a data file, in place of the built-in one."""
    vehicle: str | None = None
    """The name of the one vehicle to use. By default the worst; when moving, the file's first."""
    lanes: LaneNumbers | None = None
    """Keeps the load to the middles of these lanes of the bridge: "all", or numbers from the right. By default notional
    lanes lie wherever they are worst, if the load model has them."""
    effect: Literal["opening", "closing"] = "opening"
    """Whether it is placed to open the crack most, or to close it. The two give the ends of its range."""
    factor: Annotated[PositiveNumber, Field(le=1000)] = 1.0
    """Multiplies all of it. On a lone girder, give its share of one lane here; no presence factor is then applied."""
    dynamic_factor: Annotated[PositiveNumber, Field(ge=1, le=3)] = 1.0
    """Multiplies the vehicles, and the uniform load of a train but not that of a lane."""
    speed: Speed | None = None
    """Adds the centrifugal force on a curve."""
    moving: StrictBool = False
    """Whether one vehicle crosses in each lane in turn, to give its true range. Not for a model with uniform load."""
    step: Length | None = None
    """The distance between the positions of a moving vehicle. By default a 24th of the cracked span."""

    @model_validator(mode="after")
    def _can_be_used(self) -> Self:
        if self.file is None and not self._preset:
            raise ValueError("give the data file as file")
        if (self.step and not self.moving) or (self.moving and self.effect != "opening"):
            raise ValueError("step goes with moving = true, and effect with a load that stands")
        try:
            model = self._read()
            self._vehicles(model)
        except InputError as error:
            raise ValueError(str(error)) from None
        if self.moving and (model.remaining_area or any(lane.uniform for lane in model.lanes)):
            raise ValueError(
                f'{model.title} has a uniform load, so cannot move; for its range, add a load with effect = "closing"'
            )
        return self

    def _read(self) -> LoadModelFile:
        return read_load_model(self.file or load_model_path(self._preset))

    def _vehicles(self, model: LoadModelFile) -> list[ModelVehicle]:
        by_name = {vehicle.name: vehicle for vehicle in model.vehicles}
        if self.vehicle is None:
            return list(model.vehicles)
        if (name := match_name(self.vehicle, by_name)) is None:
            raise InputError(f"vehicle: {model.title} has no {self.vehicle!r}; {suggest(self.vehicle, by_name)}")
        return [by_name[name]]

    def apply(self, model: BuiltModel) -> AppliedLoad:
        """Set the load on any model that has a roadway. Unless it moves, the analysis then puts it in its place."""
        return self._set_on(model)[0]

    @property
    def seeks_lanes(self) -> bool:
        """Whether a redundancy analysis places it anew on the broken structure."""
        return self.effect == "opening" and not self.moving

    def by_lane_count(self, model: BuiltModel, field: FloatArray) -> dict[int, AppliedLoad]:
        """The load at its worst for each number of loaded lanes.

        Parameters
        ----------
        model
            A model with a roadway.
        field
            The effect that is sought, of a unit force or moment at each node: (nodes, 6).
        """
        placed = self._set_on(model)[1](InfluenceSurface(roadway_of(model, "a load model"), field))
        return {len(load.arrangement.lanes): load for load in placed if load.arrangement}

    def _set_on(self, model: BuiltModel) -> tuple[AppliedLoad, Callable[[CrackInfluence], Iterator[AppliedLoad]]]:
        """The load, and what gives its worst place for each number of lanes."""
        rules = self._read()
        road, vehicles = roadway_of(model, rules.title), self._vehicles(rules)
        swing = Centrifugal(self.speed, rules.centrifugal.factor, rules.centrifugal.height) if self.speed else None
        tracks = None
        if self.moving or self.lanes is not None or rules.lane_width is None or not road.lanes:
            tracks = InLanes(lanes=self.lanes).tracks(road, rules.gauge + rules.tyre_width, all_by_default=True)
        factors = f"a dynamic factor of {self.dynamic_factor:g} and a further factor of {self.factor:g}"
        warnings = rules.warnings(rules.centrifugal.unconfirmed if swing else "")

        def noted(load: AppliedLoad, note: str) -> AppliedLoad:
            return with_curve_notes(replace(load, warnings=warnings, assumptions=(note,)), road, swing)

        if self.moving:
            factor = self.factor * self.dynamic_factor * vehicles[0].factor * rules.lanes[0].vehicle
            swing = swing and replace(swing, factor=swing.factor / self.dynamic_factor)
            load = crossing(road, vehicle_of(rules, vehicles[0]), tracks or {}, "forward", factor, self.step, swing)
            return noted(
                load, f"Of {rules.title}, {vehicles[0].name!r} crosses alone, with {factors}."
            ), lambda _: iter(())

        def places(influence: CrackInfluence) -> Iterator[AppliedLoad]:
            search = Search(rules, influence, list(tracks.values()) if tracks else None, self.dynamic_factor, swing)
            note = f"{rules.title} stands where it is worst for {self.effect} the crack, with {factors}."
            for weights, arrangement in search.by_lane_count(self._in_force(vehicles, road)):
                yield noted(replace(applied(road, [weights.scaled(self.factor)]), arrangement=arrangement), note)

        sign = 1.0 if self.effect == "opening" else -1.0
        return seeking(road, lambda influence: next(places(influence)), sign=sign), places

    def _in_force(self, vehicles: list[ModelVehicle], road: Roadway) -> list[ModelVehicle]:
        hogging = hogs_at_crack(road) and road.crack_on_top == (self.effect == "opening")
        return [vehicle for vehicle in vehicles if hogging or not vehicle.over_piers] or vehicles


class HL93(LoadModel):
    """AASHTO's HL-93: truck, tandem or two trucks over a pier, with lane load and multiple presence, at its worst."""

    _preset = "hl-93"


class LM1(LoadModel):
    """The Eurocode's load model 1: tandems and uniform load on notional lanes, at its worst."""

    _preset = "lm1"


class FLM3(LoadModel):
    """The Eurocode's fatigue load model 3: a lorry of four 120 kN axles."""

    _preset = "flm3"


class FLM4(LoadModel):
    """The worst, or one, of the five lorries of the Eurocode's fatigue load model 4."""

    _preset = "flm4"


class LM71(LoadModel):
    """The Eurocode's railway load model 71, at its worst. The bridge's lanes are its tracks."""

    _preset = "lm71"


class FatigueTrains(LoadModel):
    """The worst, or one, of the Eurocode's twelve fatigue trains. The bridge's lanes are its tracks."""

    _preset = "fatigue-trains"


class CooperE80(LoadModel):
    """AREMA's Cooper E80, at its worst. The bridge's lanes are its tracks."""

    _preset = "cooper-e80"
