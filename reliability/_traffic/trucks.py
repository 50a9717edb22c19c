"""Fatigue trucks: one or two vehicles that stand for all the traffic. Weights follow Chung (2004), section 3.4."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fracspan.core import Length, Number, Parameters, Probability, Uncertain
from fracspan.core._internal import FOOT, KIP

from .influence import Influence, VehicleCrossing, Weight, factor_notes
from .spectrum import SingleRange, Spectrum, SpectrumSetting

_HS20_SHARES, _FRONT_SPACING = np.array([1, 4, 4]) / 9, 14 * FOOT


class Truck(Parameters):
    """One kind of truck."""

    weights: Annotated[tuple[Weight, ...], Field(min_length=1, max_length=100)]
    """The weight of each axle, from the front."""
    spacings: tuple[Length, ...] = ()
    """The distance from each axle to the next."""
    share: Probability = 1.0
    """Its share of all trucks."""

    @model_validator(mode="after")
    def _one_spacing_fewer(self) -> Self:
        if len(self.spacings) != len(self.weights) - 1:
            raise ValueError(f"{len(self.weights)} axles need {len(self.weights) - 1} spacings")
        return self


def spectrum_of_trucks(trucks: Sequence[Truck], line: Influence) -> Spectrum:
    weights, behind = np.zeros((2, len(trucks), max(len(truck.weights) for truck in trucks)))
    for row, truck in enumerate(trucks):
        weights[row, : len(truck.weights)] = truck.weights
        behind[row, 1 : len(truck.weights)] = np.cumsum(truck.spacings)
    shares = np.array([truck.share for truck in trucks])
    counted = line.count(weights, behind, shares / shares.sum())
    note = f"Trucks cross {line.source} one at a time; rainflow counting gives {counted.total:.3g} cycles a truck."
    return Spectrum(
        counted,
        relative=line.relative,
        cycles_per_truck=counted.total,
        assumptions=(note, *line.assumptions),
        warnings=line.warnings,
    )


class _Hs20Shaped(VehicleCrossing):
    rear_spacing: Length = 30 * FOOT
    """The distance between the two heavy axles. The first two axles are 14 ft apart."""

    def check(self, setting: SpectrumSetting) -> None:
        """The traffic's load may also be a truck on the same axles."""
        if not self._is_the_load(setting):
            super().check(setting)

    def _is_the_load(self, setting: SpectrumSetting) -> bool:
        load, own = np.array(setting.axle_weights), [*_HS20_SHARES, _FRONT_SPACING, self.rear_spacing]
        if self.influence_line is not None or len(load) != 3:
            return False
        return bool(np.allclose([*load / load.sum(), *setting.axle_spacings], own, rtol=0.01))

    def _of_weight(self, gross: float, setting: SpectrumSetting) -> Spectrum:
        if not self._is_the_load(setting):
            truck = Truck(weights=tuple((gross * _HS20_SHARES).tolist()), spacings=(_FRONT_SPACING, self.rear_spacing))
            return spectrum_of_trucks([truck], self._influence(setting))
        # The traffic's load is this truck but for its weight, so its own response serves.
        if (line := self._of_the_load(setting)) is not None:
            return spectrum_of_trucks([Truck(weights=(gross,))], line)
        scale = Uncertain.constant(setting.load_factor * gross / sum(setting.axle_weights))
        return Spectrum(SingleRange(), scale, relative=True, assumptions=factor_notes(setting))


class SchillingTruck(_Hs20Shaped):
    """Schilling's fatigue truck: 50 kip on the axles of the HS20 truck."""

    def build(self, setting: SpectrumSetting) -> Spectrum:
        """The cycles of one crossing."""
        return self._of_weight(50 * KIP, setting)


class AashtoTruck(_Hs20Shaped):
    """The AASHTO fatigue truck with its load factor of 0.75, or HS15: 54 kip."""

    def build(self, setting: SpectrumSetting) -> Spectrum:
        """The cycles of one crossing."""
        return self._of_weight(54 * KIP, setting)


class MosesTruck(_Hs20Shaped):
    """Moses' fatigue truck: the site's own equivalent gross weight on the axles of the HS20 truck."""

    gross_weights: Annotated[tuple[Weight, ...], Field(min_length=1)]
    """The equivalent gross weight alone; or the classes of a survey, whose cubes are averaged."""
    counts: tuple[Annotated[Number, Field(ge=0)], ...] | None = None
    """The number or share of trucks in each class. By default all are equal."""

    @model_validator(mode="after")
    def _one_count_each(self) -> Self:
        if self.counts is not None and (len(self.counts) != len(self.gross_weights) or not any(self.counts)):
            raise ValueError(f"give one count for each of the {len(self.gross_weights)} gross_weights, not all zero")
        return self

    def build(self, setting: SpectrumSetting) -> Spectrum:
        """The cycles of one crossing."""
        return self._of_weight(
            float(np.cbrt(np.average(np.power(self.gross_weights, 3), weights=self.counts))), setting
        )


class LamanTrucks(VehicleCrossing):
    """Laman's dual model, a three-axle and a four-axle truck fitted to the site; or any other mix of trucks."""

    trucks: Annotated[tuple[Truck, ...], Field(min_length=1, max_length=1000)]
    """Their axles and shares."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if abs((total := sum(truck.share for truck in self.trucks)) - 1) > 0.011:
            raise ValueError(f"the shares of the trucks must sum to 1, not {total:g}")
        return self

    def build(self, setting: SpectrumSetting) -> Spectrum:
        """The cycles of one crossing by each, weighted by its share."""
        return spectrum_of_trucks(self.trucks, self._influence(setting))
