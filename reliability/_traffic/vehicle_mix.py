"""The spectrum of a load model's set of lorries or trains."""

from dataclasses import replace
from typing import ClassVar, Self

from pydantic import model_validator

from fracspan.core import InputError, InputFile, match_name, suggest
from fracspan.fracture import _internal as fracture_internal

from .influence import VehicleCrossing
from .spectrum import Spectrum, SpectrumSetting
from .trucks import Truck, spectrum_of_trucks


class VehicleMix(VehicleCrossing):
    """The vehicles of your own load model's data file, each crossing alone, as often as one of its mixes says."""

    _preset: ClassVar[str] = ""
    file: InputFile | None = None
    """Your copy of a data file, in place of the built-in one."""
    mix: str | None = None
    """The kind of traffic, where the file has several."""

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if self.file is None and not self._preset:
            raise ValueError("give the data file as file")
        try:
            self._read()
        except InputError as error:
            raise ValueError(str(error)) from None
        return self

    def _read(self) -> tuple["fracture_internal.LoadModelFile", str]:
        model = fracture_internal.read_load_model(self.file or fracture_internal.load_model_path(self._preset))
        if not model.mixes or model.remaining_area or any(lane.uniform for lane in model.lanes):
            raise InputError(f"{model.title} gives no spectrum: that needs mixes, and vehicles with no uniform load")
        if self.mix is None and len(model.mixes) > 1:
            raise InputError(f"give mix: {model.title} has {', '.join(model.mixes)}")
        if (name := match_name(self.mix or next(iter(model.mixes)), model.mixes)) is None:
            raise InputError(f"mix: {model.title} has no {self.mix!r}; {suggest(self.mix or '', model.mixes)}")
        return model, name

    @property
    def is_per_day(self) -> bool:
        """Whether the mix says how many vehicles come in a day, so that the traffic needs no `adtt`."""
        model, name = self._read()
        return model.mixes[name].per_day

    def build(self, setting: SpectrumSetting) -> Spectrum:
        """The cycles of one crossing by each vehicle, weighted by how often it comes."""
        model, name = self._read()
        mix, trucks = model.mixes[name], []
        for vehicle in (vehicle for vehicle in model.vehicles if mix.counts.get(vehicle.name)):
            weights, spacings = model.axles(vehicle)
            weights = tuple(vehicle.factor * model.lanes[0].vehicle * weight for weight in weights)
            trucks.append(Truck.model_construct(weights=weights, spacings=spacings, share=mix.counts[vehicle.name]))
        spectrum, daily = spectrum_of_trucks(trucks, self._influence(setting)), sum(mix.counts.values())
        note = (
            f"The traffic is the {name} mix of {model.title}" + f": {daily:g} a day, unless adtt is given" * mix.per_day
        )
        return replace(
            spectrum,
            cycles_per_day=daily * (spectrum.cycles_per_truck or 0.0) if mix.per_day else None,
            assumptions=(f"{note}.", *spectrum.assumptions),
            warnings=(*spectrum.warnings, *model.warnings(mix.unconfirmed)),
        )


class FLM3Traffic(VehicleMix):
    """The one lorry of the Eurocode's fatigue load model 3."""

    _preset = "flm3"


class FLM4Traffic(VehicleMix):
    """The five lorries of the Eurocode's fatigue load model 4: "long-distance", "medium-distance" or "local"."""

    _preset = "flm4"


class TrainTraffic(VehicleMix):
    """The Eurocode's fatigue trains, in the "standard" or the "heavy" mix."""

    _preset = "fatigue-trains"
