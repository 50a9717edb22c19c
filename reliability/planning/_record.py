"""What past inspections say about the detail, as a likelihood for each history."""

from dataclasses import dataclass, field

import numpy as np

from fracspan.core import FloatArray

from ._lives import SampledLives
from ._pod import ConstantPod, DetectionCurve
from ._problem import Repairable, chances_of_find


@dataclass(frozen=True)
class Observation:
    """One past inspection, after which the detail was left as it was."""

    year: float
    """When, counted from year zero."""
    pod: DetectionCurve | None = None
    """The method's curve. None says only that the detail was measured, not how the crack came to light."""
    size: float | None = None
    """The size measured in m; None if nothing was found."""
    size_sd: float = 0.0
    """The standard deviation of the measurement's normal error."""


@dataclass(frozen=True)
class InspectionRecord:
    """All that is known of a detail's past, for `sample_detail`."""

    observations: tuple[Observation, ...] = ()
    """The inspections since the last repair."""
    survived: float = 0.0
    """The year in which it is known to be whole."""
    visible: Repairable = field(default_factory=Repairable)
    """A detection curve applies to a crack of any size; a constant chance only from this on."""

    @property
    def sharpest(self) -> tuple[float, float] | None:
        """The year and size of the measurement with the least relative error, if there is any."""
        measured = [(each.size_sd / each.size, each.year, each.size) for each in self.observations if each.size]
        return min(measured)[1:] if measured else None

    def log_likelihood(self, lives: SampledLives) -> FloatArray:
        """The log of each history's chance to give this record, but for a constant."""
        total = np.where(lives.failure_years > self.survived, 0.0, -np.inf)
        for entry in self.observations:
            year = np.array([entry.year])
            if entry.size is not None:
                total -= ((lives.size_at(year)[:, 0] - entry.size) / entry.size_sd) ** 2 / 2
            if entry.pod is None or (entry.size is not None and isinstance(entry.pod, ConstantPod)):
                continue
            seen = chances_of_find(lives, [entry.pod], year)[0][:, 0]
            if isinstance(entry.pod, ConstantPod):
                seen = seen * (self.visible.years(lives) <= entry.year)
            with np.errstate(divide="ignore"):
                total += np.log1p(-seen) if entry.size is None else np.log(seen)
        return total

    def warnings(self, updated: SampledLives) -> list[str]:
        """Warnings for the measurements that the updated histories still miss."""
        return [
            f"The size measured in year {entry.year:g} is {gap:.0f} times its error from any that the life model can "
            "match. It may be beyond the critical size, or at odds with another measurement; check it."
            for entry in self.observations
            if entry.size is not None
            and (
                gap := abs(updated.weights @ updated.size_at(np.array([entry.year]))[:, 0] - entry.size) / entry.size_sd
            )
            > 3.5
        ]

    def lateness(self, lives: SampledLives) -> FloatArray:
        """About the log of when each history has the sharpest measurement's size, over when that was measured."""
        year, size = self.sharpest or (0.0, 0.0)
        floor = 0.02 * year + 1e-6
        return np.log((np.minimum(lives.years_to_size(size), 1e4 * floor) + floor) / (year + floor))
