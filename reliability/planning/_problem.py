"""What every kind of inspection plan starts from."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from fracspan.core import FloatArray, IntArray

from ._lives import SampledLives
from ._pod import ConstantPod, DetectionCurve
from ._rule import RuleLimit


@dataclass(frozen=True)
class Technique:
    """One way to inspect."""

    cost: float
    """The cost of one inspection."""
    pod: DetectionCurve = field(default_factory=ConstantPod)
    """Its probability of detection; by default it finds every repairable crack."""


@dataclass(frozen=True)
class Repairable:
    """From when a crack that is found gets repaired: a size in m, a share of the life, or else from the start."""

    size: float | None = None
    """In m."""
    life_share: float | None = None
    """Of the cycles to failure."""

    def years(self, lives: SampledLives) -> FloatArray:
        """That year in each history."""
        if self.size is not None:
            return lives.years_to_size(self.size)
        return lives.years_to_share(self.life_share) if self.life_share else np.zeros(len(lives))


@dataclass(frozen=True)
class CumulativeTraffic:
    """The traffic that has passed by each year. A detail repaired under growing traffic ages faster than the first."""

    years: FloatArray | None = None
    """Rising from zero; None for steady traffic."""
    traffic: FloatArray | None = None
    """The traffic by then, in any measure that is zero at year zero."""

    def reading(self, years: FloatArray) -> FloatArray:
        """The traffic by each year."""
        return years if self.years is None or self.traffic is None else _extended(years, self.years, self.traffic)

    def year(self, reading: FloatArray) -> FloatArray:
        """The year by which that much traffic has passed."""
        return reading if self.years is None or self.traffic is None else _extended(reading, self.traffic, self.years)


def _extended(x: FloatArray, known_x: FloatArray, known_y: FloatArray) -> FloatArray:
    slope = (known_y[-1] - known_y[-2]) / (known_x[-1] - known_x[-2])
    return np.asarray(np.interp(x, known_x, known_y) + slope * np.maximum(x - known_x[-1], 0))


@dataclass(frozen=True)
class InspectionProblem:
    """A detail, the ways to inspect it and what everything costs. Years count from the life model's year zero."""

    lives: SampledLives
    """The detail as it stands, given its record and that it has survived to `start`."""
    techniques: Mapping[str, Technique]
    """The ways to inspect, by name."""
    failure_cost: float
    """The cost of one failure."""
    repair_cost: float = 0.0
    """The cost of one repair."""
    repairable: Repairable = Repairable()
    """From when a crack that is found is repaired."""
    start: float = 0.0
    """The present, to which costs are discounted."""
    horizon: float = math.inf
    """The year up to which costs and failures count."""
    discount_rate: float = 0.0
    """The real yearly rate, such as 0.03."""
    target_beta: float | None = None
    """The lowest acceptable reliability index against fracture."""
    renewed: SampledLives | None = None
    """The detail after a repair, as if that were made in year zero; None for the same as `lives`."""
    repair_success: float = 1.0
    """The chance that a repair removes the crack."""
    permanent_repair: bool = False
    """Whether a repair ends both fatigue and inspection at this place."""
    clock: CumulativeTraffic = CumulativeTraffic()
    """The traffic that has passed by each year."""
    last_inspection: float | None = None
    """The year of the latest past inspection, from which the first interval counts."""
    resample: Callable[[], tuple[SampledLives, SampledLives | None]] | None = None
    """Draws other `lives` and `renewed`, to seek a schedule on, so that the search's luck does not sway the verdict.

    Without it the search uses the same histories, and the verdict allows twice the margin.
    """
    rule: RuleLimit | None = None
    """The cap on the time between inspections, which a plan must keep."""

    @property
    def longest_interval(self) -> float:
        """The years that the rule allows between inspections; infinite without one."""
        return math.inf if self.rule is None else self.rule.years

    def first_year(self, interval: float) -> float:
        """When inspections at an even interval begin: one interval on, or sooner if that keeps the rule."""
        if self.rule is None or interval > self.rule.years:
            return self.start + interval
        return min(self.start + interval, max(self.rule.due_year, self.start))

    def longest_gap(self, years: tuple[float, ...], end: float) -> float:
        """The longest time without an inspection, from the last recorded one or the present up to the year `end`."""
        return float(np.diff([self.start if self.last_inspection is None else self.last_inspection, *years, end]).max())

    def even_years(self, interval: float) -> FloatArray:
        """The years of inspections at an even interval, strictly before the horizon."""
        first = self.first_year(interval)
        return (first + interval * np.arange(math.ceil((self.horizon - first) / interval - 1e-9))).round(9)

    def discount(self, years: FloatArray) -> FloatArray:
        """The present value of one unit of cost in each year."""
        if self.discount_rate == 0:
            return np.ones_like(years)
        return np.exp(-math.log1p(self.discount_rate) * (years - self.start))


def chances_of_find(
    lives: SampledLives, pods: list[DetectionCurve], years: FloatArray, which: IntArray | None = None
) -> list[FloatArray]:
    """For each curve, the chance of seeing each history's crack in each of q years: shape (n, q)."""
    shape = (len(lives) if which is None else len(which), years.shape[-1])
    sizes = np.zeros(shape) if all(isinstance(pod, ConstantPod) for pod in pods) else lives.size_at(years, which)
    return [pod.probability(sizes) for pod in pods]
