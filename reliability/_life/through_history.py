"""The growth of a block of through cracks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from fracspan.core import BoolArray, FloatArray

from .growth_integral import GrowthIntegral
from .protocols import Samples
from .rules import FractureCheck, GrowthHistory
from .through_crack import ThroughCrack


def through_history(
    crack: ThroughCrack,
    samples: Samples,
    size: FloatArray,
    checks: Sequence[FractureCheck],
    running: BoolArray | None = None,
) -> GrowthHistory:
    """The growth under each check, of which the first is the headline."""
    if all(crack.under(check) is crack for check in checks):
        return _ThroughHistory(crack, samples, size, checks, running)
    return _SeparateHistories([_ThroughHistory(crack.under(each), samples, size, [each], running) for each in checks])


@dataclass(frozen=True)
class _SeparateHistories:
    """Checks that each have tables of their own."""

    histories: Sequence[GrowthHistory]

    def outcome(self) -> tuple[FloatArray, FloatArray]:
        cycles, sizes = np.concatenate([each.outcome() for each in self.histories], axis=1)
        return cycles, sizes

    def cycles_to(self, sizes: FloatArray) -> FloatArray:
        return self.histories[0].cycles_to(sizes)

    def size_at(self, cycles: FloatArray) -> FloatArray:
        return self.histories[0].size_at(cycles)


class _ThroughHistory:
    """The growth of a block of through cracks from their sizes at zero cycles."""

    def __init__(
        self,
        crack: ThroughCrack,
        samples: Samples,
        size: FloatArray,
        checks: Sequence[FractureCheck],
        running: BoolArray | None = None,
    ) -> None:
        self._grid, self._size = crack.grid, size
        start = crack.grid.place(size)
        self._courses = crack.courses(samples, start, checks, running)
        farthest = max(course.failure.max() for course in self._courses)
        self._integral = GrowthIntegral(crack.grid, lambda places: crack.rate(samples, places), start, farthest)

    def outcome(self) -> tuple[FloatArray, FloatArray]:
        """The cycles to failure and the critical sizes, each of shape (criteria, n)."""
        cycles = [sum(self._integral.between(*stretch) for stretch in course.stretches) for course in self._courses]
        sizes = [np.maximum(self._grid.size(course.failure), self._size) for course in self._courses]
        return np.array(cycles), np.array(sizes)

    def cycles_to(self, sizes: FloatArray) -> FloatArray:
        """The cycles until the cracks have these sizes."""
        places = self._grid.place(sizes)
        stretches = self._courses[0].stretches
        return reduce(np.add, (self._integral.between(begin, np.clip(places, begin, end)) for begin, end in stretches))

    def size_at(self, cycles: FloatArray) -> FloatArray:
        """The sizes after these cycles."""
        places, spent = np.zeros(cycles.shape), np.zeros(cycles.shape[-1])
        for begin, end in self._courses[0].stretches:
            left = cycles - np.where(np.isinf(spent), 0, spent)
            reached = np.minimum(self._integral.advance(begin, np.maximum(left, 0)), end)
            places = np.where((left >= 0) & np.isfinite(spent), reached, places)
            spent = spent + self._integral.between(begin, end)
        return np.maximum(self._grid.size(places), self._size)
