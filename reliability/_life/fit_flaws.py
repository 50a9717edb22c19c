"""Equivalent initial flaw sizes from S-N tests."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fracspan.core import (
    BoolArray,
    FloatArray,
    InputError,
    Length,
    Parameters,
    TableFile,
    Uncertain,
    read_table,
)
from fracspan.core._internal import Displayed, data_frame
from fracspan.fracture import KCurve
from fracspan.fracture._internal import CurveField

from .._traffic.cycles import TrafficCycles
from .._traffic.spectrum import SingleRange, Spectrum
from .crack_growth import CrackGrowth
from .crack_keys import SurfaceFlaw
from .function_law import Law
from .growth_records import CYCLES, STRESS_RANGE, read_cycles, read_runouts
from .laws import unlike_steel
from .protocols import LifeSetting
from .rules import INITIAL_SIZE

_SMALLEST = 2e-7
_MOST_TESTS = 20_000


@dataclass(frozen=True, repr=False)
class FlawFit(Displayed):
    """The size from which each test's crack would have grown, and their distribution. Made by `FlawTests.fit`."""

    size: Uncertain
    """Lognormal, in m: the `initial_size` of a life with the same law."""
    stress_ranges: FloatArray
    """Of each test, in Pa."""
    cycles: FloatArray
    """That each test bore."""
    sizes: FloatArray
    """The flaw of each test, in m."""
    is_bound: BoolArray
    """Where the flaw is only known to be smaller than its size: a runout, or a life longer than any flaw gives."""
    warnings: tuple[str, ...]
    """Where the law does not describe the tests."""

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each test, and the columns of ``fitted_flaws.csv``."""
        return data_frame(self._columns())

    def _columns(self) -> dict[str, Any]:
        return {
            "stress range [MPa]": self.stress_ranges / 1e6,
            "cycles": self.cycles,
            "initial size [m]": self.sizes,
            "is upper bound": self.is_bound.astype(int),
        }

    def _facts(self) -> dict[str, Any]:
        return {"tests": len(self.sizes), "median size [m]": self.size.median, "cov": self.size.sd / self.size.mean}


class FlawTests(Parameters):
    """Lives of specimens under constant amplitude, to fit an equivalent initial flaw size to.

    Examples
    --------
    >>> tests = {"stress range [MPa]": [100, 100, 100], "cycles": [2e6, 3e6, 4e6]}
    >>> law = {"units": "m-MPa", "C": 1e-11, "m": 3}
    >>> fit = FlawTests(file=tests, law=law, curve="infinite-plate", critical_size="10 mm").fit()
    >>> (1000 * fit.sizes).round(2).tolist()
    [0.23, 0.11, 0.07]
    """

    file: TableFile
    """Columns of the stress range and the cycles, and optionally one that marks runouts."""
    law: Law
    """The growth law, taken at its medians: the flaw size takes all the scatter."""
    critical_size: Length
    """The size at which a test was counted as failed."""
    curve: CurveField | None = None
    """The specimens' K curve."""
    flaw: SurfaceFlaw | None = None
    """A surface flaw, before the curve or in place of it."""

    def fit(self) -> FlawFit:
        """Grow each test's crack back to its start, and fit the sizes by maximum likelihood.

        Raises
        ------
        InputError
            If the table is faulty, or holds too few failures that a flaw can explain.
        """
        table = read_table(self.file)
        stresses = table.numbers(table.choose(*STRESS_RANGE), unit="Pa")
        cycles, is_runout = read_cycles(table, table.choose(*CYCLES)), read_runouts(table)
        if len(cycles) > _MOST_TESTS:
            raise InputError(f"{table.name} has {len(cycles):,} tests; a fit may have {_MOST_TESTS:,}")
        if (wrong := (stresses <= 0) | (cycles <= 0)).any():
            raise InputError(f"{table.name}, line {table.lines[wrong.argmax()]}: both values must be greater than zero")
        curve = self.curve.k_curve() if self.curve else None
        sizes, lives = self._grow_back(curve, stresses, cycles)
        unexplained = ~is_runout & (np.abs(np.log(lives / cycles)) > 0.01)
        is_bound = is_runout | (sizes < 1.01 * _SMALLEST)
        if np.count_nonzero(~is_bound) < 3:
            raise InputError(f"{table.name} needs at least 3 failures that a flaw can explain; check the law's units")
        warnings = [*table.warnings, *unlike_steel(self.law, "Check fit.initial_flaw.law.units.")]
        warnings += curve.warnings if curve else ()
        if unexplained.any():
            warnings.append(
                f"{np.count_nonzero(unexplained)} of the tests lasted longer than any growing flaw would: the "
                "threshold or the time to start a crack matters there. Each has the smallest flaw that grows."
            )
        if _trend(np.log(stresses[~is_bound]), np.log(sizes[~is_bound])) > 3:
            warnings.append(
                "The flaw sizes vary with the stress range, so the law's exponent does not fit the tests. "
                "Try another m."
            )
        return FlawFit(_lognormal(sizes, is_bound), stresses, cycles, sizes, is_bound, tuple(warnings))

    def _grow_back(
        self, curve: KCurve | None, stresses: FloatArray, cycles: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The sizes by bisection, and the lives that they give."""
        if curve is None and self.flaw is None:
            raise InputError("give the specimens' curve, or a surface flaw")
        traffic, start = TrafficCycles(Spectrum(SingleRange())), Uncertain.constant(self.critical_size / 100)
        table = CrackGrowth(
            initial_size=start, critical_size=Uncertain.constant(self.critical_size), law=self.law, flaw=self.flaw
        )
        life = table.build(LifeSetting(traffic, curve))
        variables = {**traffic.variables, **life.variables}
        samples = {name: np.full(len(cycles), variable.median) for name, variable in variables.items()}
        samples["traffic.stress_range"] = stresses

        def lives(sizes: FloatArray) -> FloatArray:
            return life.lives(samples | {INITIAL_SIZE: sizes}).cycles[:, 0]

        low, high = np.full(len(cycles), _SMALLEST), np.full(len(cycles), self.critical_size)
        for _ in range(24):
            middle = np.sqrt(low * high)
            is_too_small = lives(middle) > cycles
            low, high = np.where(is_too_small, middle, low), np.where(is_too_small, high, middle)
        return high, np.maximum(lives(high), 1e-9)


def _trend(x: FloatArray, y: FloatArray) -> float:
    """Student's t of the slope of y on x."""
    if np.ptp(x) == 0 or np.ptp(y) < 1e-3:
        return 0.0
    correlation = abs(float(np.corrcoef(x, y)[0, 1]))
    return correlation * math.sqrt((len(x) - 2) / max(1 - correlation**2, 1e-12))


def _lognormal(sizes: FloatArray, is_bound: BoolArray) -> Uncertain:
    centre, spread = np.log(sizes).mean(), np.log(sizes).std()
    if is_bound.any():
        from scipy.stats import CensoredData, norm

        logs = CensoredData(uncensored=np.log(sizes[~is_bound]), left=np.log(sizes[is_bound]))
        centre, spread = norm.fit(logs, loc=centre, scale=spread)
    mean = math.exp(centre + spread**2 / 2)
    return Uncertain("lognormal", mean, mean * math.sqrt(math.expm1(spread**2)))
