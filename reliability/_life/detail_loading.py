"""The traffic at one detail as the codes see it: its ranges, and its cycles since the bridge opened."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracspan.core import FloatArray

from .._traffic.cycles import DAYS_A_YEAR, Samples, TrafficCycles
from .loading import RARE_CYCLE


@dataclass(frozen=True)
class DetailLoading:
    """With every input at its median. Stresses are in Pa."""

    traffic: TrafficCycles
    stress_per_range: float
    age_at_year_zero: float = 0.0
    """The bridge's age when the traffic has the volume that it is given."""
    dead_load_stress: float | None = None
    live_tension: float | None = None
    """The highest tension of the traffic, dynamic factor included."""

    @cached_property
    def medians(self) -> Samples:
        return self.traffic.medians()

    def moments(self, exponent: float, above: FloatArray) -> FloatArray:
        """The mean of range**exponent, counting only the cycles above each range."""
        found = self.traffic.moment(self.medians, exponent, above[None] / self.stress_per_range)
        return np.asarray(found[0] * self.stress_per_range**exponent)

    def moment(self, exponent: float, above: float = 0.0) -> float:
        return float(self.moments(exponent, np.array([above]))[0])

    @cached_property
    def equivalent_range(self) -> float:
        """The root-mean-cube range."""
        return float(self.traffic.equivalent_range(self.medians)[0]) * self.stress_per_range

    @cached_property
    def rare_range(self) -> float:
        """The range that one cycle in 10,000 exceeds."""
        return self._exceeded_by(RARE_CYCLE)

    @cached_property
    def main_range(self) -> float:
        """The root mean cube of the largest cycles, one for each truck, so that its ripples do not dilute it."""
        share = 1 / (self.traffic.spectrum.cycles_per_truck or 1.0)
        if share >= 1:
            return self.equivalent_range
        level = self._exceeded_by(share)
        return float(np.cbrt((self.moment(3.0, level) + (share - self.moment(0.0, level)) * level**3) / share))

    def _exceeded_by(self, share: float) -> float:
        low, high = 1e-3 * self.equivalent_range, 1e3 * self.equivalent_range
        for _ in range(5):
            trials = np.geomspace(low, high, 65)
            common = np.count_nonzero(self.moments(0.0, trials[1:-1]) > share)
            low, high = trials[common], trials[common + 1]
        return float(high)

    def cycles(self, age: float) -> float:
        """The cycles from the opening to an age."""
        return self._since_year_zero(age) - self._since_year_zero(0.0)

    def age(self, cycles: float) -> float:
        """The inverse of `cycles`."""
        return float(self.traffic.years(self.medians, cycles + self._since_year_zero(0.0))[0]) + self.age_at_year_zero

    def _since_year_zero(self, age: float) -> float:
        return float(self.traffic.cycles(self.medians, age - self.age_at_year_zero)[0])

    @property
    def cycles_per_truck(self) -> float:
        if self.traffic.adtt is None:
            return self.traffic.spectrum.cycles_per_truck or 1.0
        return self.traffic.cycles_per_truck.median

    @property
    def lane_limit(self) -> float:
        """The trucks a day in the lane at which growth stops."""
        return (self.traffic.adtt_limit or np.inf) * self.traffic.lane_share

    def lane_trucks(self, age: float) -> float:
        """The trucks a day in the lane at an age."""
        given = float(self.traffic.cycles_per_year(self.medians)[0]) / DAYS_A_YEAR / self.cycles_per_truck
        grown = given * (1 + self.traffic.growth_rate.median) ** (age - self.age_at_year_zero)
        return float(min(grown, max(self.lane_limit, given)))
