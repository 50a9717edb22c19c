"""What the analysis of a sudden fracture found, in SI."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fracspan.core import FloatArray
from fracspan.core._internal import Displayed, data_frame

from .criteria import Place

if TYPE_CHECKING:
    from fracspan.fem import EnergyBalance


@dataclass(frozen=True, eq=False)
class VerticalModes:
    """The lowest natural modes of the elastic structure."""

    frequencies: FloatArray
    """In Hz."""
    mass_shares: FloatArray
    """The share of the mass that each moves vertically."""

    @property
    def main_frequency(self) -> float:
        """That of the mode which moves most mass vertically."""
        return float(self.frequencies[np.argmax(self.mass_shares)])


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SuddenResponse(Displayed):
    """The motion after a sudden fracture, beside a slow one. Deflections count from just before the fracture."""

    mass: float
    """The whole mass, kg."""
    intact_modes: VerticalModes
    """The natural modes before the fracture."""
    broken_modes: VerticalModes | None
    """Those after it; None if the broken structure is a mechanism while its crack is open."""
    ending: str
    """"arrested", or why the peak was not found: "still moving", "displacement limit", "no convergence", or "not
    carried" if even a slow fracture is not, so that no motion was followed."""
    evidence: str
    """What showed that, in sentences."""
    slow_deflection: float | None = None
    """The largest deflection of a girder that a slow fracture adds, m."""
    place: Place | None = None
    """Its coordinates in m, at which all the deflections are taken."""
    time_step: float | None = None
    """In s."""
    times: FloatArray = field(default_factory=lambda: np.zeros(0))
    """In s from the start of the fracture."""
    deflections: FloatArray = field(default_factory=lambda: np.zeros(0))
    """In m at each time."""
    energy: EnergyBalance | None = None
    """Work and energy at each time."""

    @property
    def peak_deflection(self) -> float | None:
        """The largest deflection reached, m; only a lower bound unless the motion was arrested."""
        return float(self.deflections.max()) if len(self.deflections) else None

    @property
    def amplification(self) -> float | None:
        """The peak deflection that a sudden fracture adds, over that which a slow one adds; None without a peak."""
        if self.ending != "arrested" or self.peak_deflection is None or not self.slow_deflection:
            return None
        return self.peak_deflection / self.slow_deflection

    def to_frame(self) -> Any:
        """The history of the deflection and the energies, as a pandas DataFrame."""
        return data_frame(self._columns())

    def _facts(self) -> dict[str, Any]:
        frequency = self.intact_modes.main_frequency
        return {"amplification": self.amplification, "ending": self.ending, "intact frequency [Hz]": frequency}

    def _columns(self) -> dict[str, Any]:
        columns = {"time [s]": self.times, "deflection [m]": self.deflections}
        if (energy := self.energy) is None:
            return columns
        works = {"external work": energy.external, "internal work": energy.internal, "kinetic energy": energy.kinetic}
        works |= {"damping work": energy.damping, "energy lost": energy.lost}
        return columns | {f"{name} [J]": values for name, values in works.items()}
