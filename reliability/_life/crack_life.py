"""The life of a crack, evaluated in blocks small enough to stay in the processor's cache."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from fracspan.core import FloatArray, Uncertain

from .crack_outline import CrackOutline
from .life_steps import LifeWorking
from .protocols import FailureCriterion, Lives, Samples
from .rules import INITIAL_SIZE, GrowthHistory, count
from .today import CrackToday

_BLOCK = 8192
_MOST_VALUES = 1 << 17  # in one block's array of sizes or counts


@dataclass(frozen=True)
class DrivingForce:
    """K along the path with every input at its median, in m and Pa·m^0.5."""

    size: FloatArray
    k_range: FloatArray
    """ΔK under the root-mean-cube range."""
    toughness_needed: FloatArray
    """K under the permanent and peak loads, raised by the assessment diagram where collapse is checked."""


@dataclass(frozen=True)
class FlawShape:
    """A surface flaw with every input at its median, until it breaks through or fails."""

    depth: FloatArray
    half_length: FloatArray
    cycles: FloatArray
    toughness_needed: FloatArray
    breaks_through: bool
    shape: str = "surface"

    @property
    def length(self) -> FloatArray:
        """From end to end. A corner flaw has only one half."""
        return self.half_length * (1 if self.shape == "corner" else 2)


@dataclass(frozen=True)
class CrackGrowthLife:
    """A `CrackLife`, made by `CrackGrowth.build`."""

    variables: Mapping[str, Uncertain]
    correlations: Mapping[tuple[str, str], float]
    criteria: tuple[FailureCriterion, ...]
    warnings: tuple[str, ...]
    history: Callable[[Samples], GrowthHistory]
    floors: Mapping[str, float]
    """The least value of each positive variable. Far enough into its tail, a cut distribution gives zero."""
    driving_force: DrivingForce | None = None
    flaw_shape: FlawShape | None = None
    sources: Mapping[str, str] = field(default_factory=dict)
    """Where each preset was published, by study key."""
    today: CrackToday | None = None
    critical_crack: CrackOutline | None = None
    working: Callable[[], LifeWorking] | None = None
    """Gives the headline life at the medians in a few steps."""

    def lives(self, samples: Samples) -> Lives:
        """The cycles to failure and the critical sizes."""
        cycles, sizes = np.empty((2, len(self.criteria), count(samples)))
        for rows, history in self._blocks(samples, _BLOCK):
            cycles[:, rows], sizes[:, rows] = history.outcome()
        return Lives(cycles.T, sizes.T)

    def initial_size(self, samples: Samples) -> FloatArray:
        """The size at zero cycles."""
        return samples[INITIAL_SIZE]

    def cycles_to_size(self, samples: Samples, sizes: FloatArray) -> FloatArray:
        """The cycles until the crack has each size."""
        return self._each(samples, sizes, lambda history, own: history.cycles_to(own))

    def size_at(self, samples: Samples, cycles: FloatArray) -> FloatArray:
        """The size after each count of cycles."""
        return self._each(samples, np.maximum(cycles, 0), lambda history, own: history.size_at(own))

    def _each(
        self, samples: Samples, given: FloatArray, ask: Callable[[GrowthHistory, FloatArray], FloatArray]
    ) -> FloatArray:
        given = np.broadcast_to(np.asarray(given, dtype=float), (count(samples), np.shape(given)[-1]))
        found = np.empty(given.shape)
        for rows, history in self._blocks(samples, int(np.clip(_MOST_VALUES // max(given.shape[1], 1), 1024, _BLOCK))):
            found[rows] = ask(history, np.ascontiguousarray(given[rows].T)).T
        return found

    def _blocks(self, samples: Samples, size: int) -> Iterator[tuple[slice, GrowthHistory]]:
        for begin in range(0, count(samples), size):
            rows = slice(begin, begin + size)
            block = {name: np.maximum(values[rows], self.floors.get(name, -np.inf)) for name, values in samples.items()}
            yield rows, self.history(block)
