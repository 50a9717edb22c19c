"""Which way a crack turns under mixed-mode K."""

from typing import Protocol

import numpy as np

from fracspan.core import FloatArray, Parameters

from .._modes import kink_angle


class TurningCriterion(Protocol):
    """A rule for the direction in which a crack grows, in the entry-point group `fracspan.turning_criteria`."""

    def turn(self, parts: FloatArray, poisson_ratio: float) -> float:
        """The angle in radians by which the tip turns, given the ranges of K_I, K_II and K_III in Pa·m^0.5.

        K_I is not negative. A positive K_II must give a negative angle.
        """
        ...


class HoopStress(Parameters):
    """The crack turns to where the hoop stress is largest.

    See Erdogan and Sih, Journal of Basic Engineering 85 (1963) 519–525.
    """

    def turn(self, parts: FloatArray, poisson_ratio: float) -> float:
        """See `TurningCriterion`."""
        return float(kink_angle(parts))


class StrainEnergyDensity(Parameters):
    """The crack turns to where the strain energy density is least, in plane stress.

    See Sih, International Journal of Fracture 10 (1974) 305–321.
    """

    def turn(self, parts: FloatArray, poisson_ratio: float) -> float:
        """See `TurningCriterion`."""
        opening, sliding, kappa = parts[0], abs(parts[1]), (3 - poisson_ratio) / (1 + poisson_ratio)
        angles = -np.radians(np.arange(0, 90, 0.01))
        cos, sin = np.cos(angles), np.sin(angles)
        density = (
            (1 + cos) * (kappa - cos) * opening**2
            + 2 * sin * (2 * cos - kappa + 1) * opening * sliding
            + ((kappa + 1) * (1 - cos) + (1 + cos) * (3 * cos - 1)) * sliding**2
        )
        # The first minimum: that behind the tip is no way to grow.
        return float(np.sign(parts[1]) * angles[np.argmax(np.diff(density) > 0)])
