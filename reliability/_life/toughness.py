"""The ways to give a toughness: as a value, a preset, a temperature zone, Charpy energies or the master curve."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from fracspan.core import (
    Energy,
    Number,
    Parameters,
    PositiveStress,
    Probability,
    Temperature,
    Uncertain,
    UncertainStressIntensity,
    as_list,
)
from fracspan.core._internal import INCH, KSI

from .master_curve import MasterCurve
from .presets import TOUGHNESS_PRESETS, by_preset

_PSI, _FOOT_POUND = KSI / 1000, 1.3558179483314
_ARREST_BY_ZONE = {1: 70e6, 2: 60e6, 3: 55e6}  # Ripling and Crosley (1982) for A36, in Hartung (2016), table 8


def charpy_toughness(energy: float, modulus: float = 200e9) -> float:
    """The dynamic toughness in Pa·m^0.5 at the temperature of a Charpy test, from its energy in J.

    Barsom and Rolfe's K_Id² = 5 E CVN, in psi and ft·lb, holds in the transition region.
    """
    return math.sqrt(5 * modulus / _PSI * energy / _FOOT_POUND * INCH) * _PSI


class _Estimate(Parameters):
    cov: Annotated[Number, Field(ge=0)] = 0.0
    """The scatter of a lognormal toughness with this estimate as its mean."""

    def about(self, mean: float) -> Uncertain:
        return Uncertain("lognormal", mean, mean * self.cov) if self.cov else Uncertain.constant(mean)


class _Zone(_Estimate):
    zone: Literal[1, 2, 3]
    """The AASHTO temperature zone: lowest service temperature of −18, −34 or −51 °C."""

    def toughness(self) -> Uncertain:
        return self.about(_ARREST_BY_ZONE[self.zone])


class _CharpyTest(Parameters):
    temperature: Temperature
    energy: Energy


class _OneCharpyEnergy(_Estimate):
    charpy: Energy
    """The energy at the lowest service temperature."""

    def toughness(self) -> Uncertain:
        return self.about(charpy_toughness(self.charpy))


class _CharpyCurve(_Estimate):
    charpy: Annotated[tuple[_CharpyTest, ...], Field(min_length=1)]
    temperature: Temperature
    """The lowest service temperature."""
    shift_share: Probability = 0.0
    """How much of the shift from impact to static loading applies: 0 for impact, 1 for static."""
    yield_strength: PositiveStress | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.shift_share and self.yield_strength is None:
            raise ValueError("the temperature shift needs yield_strength")
        return self

    def toughness(self) -> Uncertain:
        shift = max(215 - 1.5 * (self.yield_strength or 0) / (1000 * _PSI), 0) / 1.8
        as_tested = self.temperature + self.shift_share * shift
        temperatures, group = np.unique([test.temperature for test in self.charpy], return_inverse=True)
        if as_tested < temperatures[0] - 0.5:
            raise ValueError(
                f"the service temperature corresponds to a test at {as_tested - 273.15:.0f} °C, colder than any given; "
                "add a test that cold"
            )
        energies = np.bincount(group, [test.energy for test in self.charpy]) / np.bincount(group)
        return self.about(charpy_toughness(float(np.interp(as_tested, temperatures, energies))))


def _estimated(given: Any, info: ValidationInfo) -> Any:
    keys = {str(key).casefold(): value for key, value in given.items()} if isinstance(given, Mapping) else {}
    if isinstance(given, MasterCurve):
        return given.toughness()
    if keys.keys() & {"t0", "t27j", "t40j"}:
        return MasterCurve.model_validate(given, context=info.context).toughness()
    if "zone" in keys:
        return _Zone.model_validate(given, context=info.context).toughness()
    if isinstance(keys.get("charpy"), list | tuple):
        return _CharpyCurve.model_validate(given, context=info.context).toughness()
    if "charpy" in keys:
        return _OneCharpyEnergy.model_validate(given, context=info.context).toughness()
    return given


Toughness = Annotated[UncertainStressIntensity, by_preset(TOUGHNESS_PRESETS), BeforeValidator(_estimated)]
Toughnesses = Annotated[tuple[Toughness, ...], Field(max_length=12), BeforeValidator(as_list)]
