"""What a stress spectrum is given, and what it gives back."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

import numpy as np

from fracspan.core import FloatArray, Uncertain

if TYPE_CHECKING:
    from fracspan.fracture import KCurve


class RangeDistribution(Protocol):
    """How the ranges X of all cycles are spread."""

    def moment(self, exponent: FloatArray, above: FloatArray | None = None) -> FloatArray:
        """The mean of X**exponent, counting as zero the cycles with X <= ``above``. The arguments broadcast."""


@dataclass(frozen=True)
class SingleRange:
    """Every cycle has the range one."""

    def moment(self, exponent: FloatArray, above: FloatArray | None = None) -> FloatArray:
        return np.ones_like(exponent) if above is None else (above < 1).astype(float)


@dataclass(frozen=True)
class Spectrum:
    """The ranges at the detail before any dynamic factor: ``scale`` times a spread of values."""

    distribution: RangeDistribution
    """The spread from cycle to cycle."""
    scale: Uncertain = field(default_factory=lambda: Uncertain.constant(1.0))
    """Common to all cycles; random where the level of the whole spectrum is uncertain."""
    relative: bool = False
    """True where the ranges are multiples of that of the traffic's load; False where they are in Pa."""
    cycles_per_truck: float | None = None
    """Where the spectrum was counted from a known number of trucks."""
    cycles_per_day: float | None = None
    """Where it was counted over a known time."""
    assumptions: tuple[str, ...] = ()
    """Sentences for the report."""
    warnings: tuple[str, ...] = ()
    """What is doubtful about the data."""


@dataclass(frozen=True)
class SpectrumSetting:
    """What the structure tells a spectrum."""

    curve: KCurve | None = None
    """The stresses at the crack's site, where the study has a model or a curve."""
    load: str | None = None
    """The name of the traffic's load."""
    axle_weights: tuple[float, ...] = ()
    """In N, from the front, where that load is a vehicle."""
    axle_spacings: tuple[float, ...] = ()
    """In m, from each of its axles to the next."""
    load_factor: float = 1.0
    """The vehicle's `factor`, such as a girder's distribution factor, which `axle_weights` include.

    A spectrum that puts its own vehicles in the load's place multiplies their weights by it.
    """


class StressSpectrum(Protocol):
    """The stress ranges of `Traffic`: a plugin of the group ``fracspan.stress_spectra``.

    It may also have ``check(setting)``, which is called before a model is solved, with a setting that has no curve.
    """

    def build(self, setting: SpectrumSetting) -> Spectrum:
        """Read and count what is needed, raising InputError where it does not fit."""
