"""The strain-based model as a life that the sampling methods and planners take."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numba
import numpy as np

from fracspan.core import AnalysisError, FloatArray, InputError, Uncertain, read_table

from .._life.laws import LAW_UNITS, PROBE_K, opening_ratio, rate_unlike_steel
from .._life.protocols import FailureCriterion, LifeSetting, Lives, Samples
from .._traffic.cycles import TrafficCycles
from .._traffic.record import count_record
from . import kernel
from .history import RepeatedHistory, closed_history, history_of
from .keys import StrainFactors, WeldToe
from .profiles import Profiles
from .weights import DEEPEST, crack_weights

_BLOCK = 250
_OWN = ("initial_size", "aspect_ratio", "toe_angle", "toe_radius", "closure_recovery")


class StrainLife:
    """Cycles until the flaw is half through the plate. Size is its depth."""

    correlations: Mapping[tuple[str, str], float] = {}
    criteria = (FailureCriterion("crack half through the plate"),)
    warnings: tuple[str, ...] = ()

    def __init__(self, weld: WeldToe, setting: LifeSetting, step: float = 0.25) -> None:
        self._weld, self._ranges, self._step, self._profiles = weld, setting.ranges, step, Profiles(weld)
        self._toe_stress = setting.stress_per_range("toe")
        self._history, unread = self._read_history()
        length, unit = LAW_UNITS[weld.law.units]
        rate = length * weld.law.C.median * (PROBE_K / unit) ** weld.law.m
        self.warnings = (*self._profiles.warnings, *unread, *rate_unlike_steel(rate, "Check life.law.units."))
        if weld.peening and weld.peening.after_years and not getattr(setting.ranges, "has_clock", False):
            raise InputError("life.peening.after_years: needs traffic.adtt, to turn years into cycles")
        self.variables: Mapping[str, Uncertain] = {
            **{f"life.{name}": getattr(weld, name) for name in _OWN},
            "life.law.C": weld.law.C,
            "life.law.threshold": weld.law.threshold,
            **{f"life.factors.{name}": getattr(weld.factors, name) for name in StrainFactors.model_fields},
        }

    @property
    def assumptions(self) -> tuple[str, ...]:
        """For the report."""
        order = "the record's order" if self._weld.history else "a fixed random order"
        return (
            "The flaw grows by the local strain at the weld toe, and fails at half the plate's thickness.",
            f"A block of {len(self._history.loops):,} cycles repeats, in {order}. Only the membrane stress acts.",
            "The default steel, weld shape and residual stresses are assumed, not measured.",
        )

    def _read_history(self) -> tuple[RepeatedHistory, tuple[str, ...]]:
        if self._weld.history is None:
            typical = {name: np.array([variable.median]) for name, variable in self._ranges.variables.items()}
            return history_of(self._ranges, typical, self._weld.stress_ratio), ()
        try:
            table = read_table(self._weld.history)
            readings = table.numbers(0) if len(table.columns) == 1 else table.numbers("stress", "strain")
            record = count_record([readings], 1.0, (), drop_spikes=False)
            if record.codes.count:
                raise InputError(f"{table.name} has a logger's codes for no reading ({record.codes}); remove them")
            return closed_history(readings), (*table.warnings, *record.warnings(table.name))
        except InputError as error:
            raise InputError(f"life.history: {error}") from None

    @cached_property
    def _setting(self) -> kernel.Setting:
        weld, history, weights = self._weld, self._history, crack_weights()
        peaks, ratios = np.linspace(*kernel.NEWMAN_PEAKS, 67)[:, None], np.linspace(*kernel.NEWMAN_RATIOS, 61)
        return kernel.Setting(
            history.stresses,
            history.origins,
            history.loops,
            weights.places,
            weights.weights,
            opening_ratio(ratios, peaks, weld.constraint),
            float(weld.law.m),
            LAW_UNITS[weld.law.units][1],
            weld.peening.depth if weld.peening else 0.0,
            self._step,
        )

    def _thickness(self, samples: Samples) -> FloatArray:
        return self._weld.thickness * samples["life.factors.thickness"]

    def _stress_range(self, samples: Samples) -> FloatArray:
        return self._toe_stress * np.cbrt(self._ranges.moment(samples, 3.0)) * samples["life.factors.stress_range"]

    def _welds(self, samples: Samples) -> kernel.Welds:
        weld, steel, thickness = self._weld, self._weld.steel, self._thickness(samples)
        factor = {name: samples[f"life.factors.{name}"] for name in StrainFactors.model_fields}
        peened_at = np.full(len(thickness), np.inf if weld.peening is None else 0.0)
        if weld.peening and weld.peening.after_years and isinstance(self._ranges, TrafficCycles):
            peened_at = self._ranges.cycles(samples, weld.peening.after_years)
        columns = (
            samples["life.initial_size"],
            samples["life.aspect_ratio"],
            thickness,
            LAW_UNITS[weld.law.units][0] * samples["life.law.C"],
            samples["life.law.threshold"],
            samples["life.closure_recovery"],
            steel.elastic_modulus * factor["elastic_modulus"],
            (steel.yield_strength * factor["yield_strength"] + steel.tensile_strength * factor["tensile_strength"]) / 2,
            (steel.cyclic_strength or 1.65 * steel.tensile_strength) * factor["cyclic_strength"],
            steel.cyclic_exponent * factor["cyclic_exponent"],
            self._stress_range(samples),
            peened_at,
            self._profiles.concentration(samples, thickness),
            *self._profiles.residual(samples, thickness),
        )
        return kernel.Welds(*(np.array(column, dtype=float, order="C") for column in columns))

    def _from_paths(self, samples: Samples, read: Callable[[FloatArray, FloatArray, slice], FloatArray]) -> FloatArray:
        """What `read` takes from the cycles and depths of each block of samples."""
        setting, count = self._setting, len(samples["life.initial_size"])

        def of_block(start: int) -> FloatArray:
            rows = slice(start, start + _BLOCK)
            welds = self._welds({name: values[rows] for name, values in samples.items()})
            cycles, depths = np.empty((2, len(welds.depth), int(40 / self._step)))
            kernel.grow(setting, welds, cycles, depths)
            if np.isnan(cycles).any():
                raise AnalysisError("the strain-based growth of a sample did not reach its end; check the [life] table")
            return read(cycles, depths, rows)

        # The first block runs alone, and so fills the caches that the others share.
        first = of_block(0)
        with ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS) as threads:
            return np.concatenate([first, *threads.map(of_block, range(_BLOCK, count, _BLOCK))])

    def lives(self, samples: Samples) -> Lives:
        """The lives of the samples; infinite where the crack stops."""
        thickness, warnings = self._thickness(samples), []
        if self._profiles.is_beyond_sections(samples, thickness):
            warnings.append(
                "Some weld toes lie outside angles of 15° to 75° or radii of 0.002 to 0.2 thicknesses; "
                "their stress concentration is that at the limit. Give life.profiles for such welds."
            )
        peak = self._stress_range(samples) * np.abs(self._history.stresses).max()
        if np.mean(peak > self._weld.steel.yield_strength * samples["life.factors.yield_strength"]) > 0.05:
            warnings.append(
                "The nominal stress passes the yield strength in more than 5 % of the samples. "
                "Neuber's rule assumes an elastic plate, so their lives are too long. Check the stress range."
            )
        cycles = self._from_paths(samples, lambda cycles, depths, rows: cycles[:, -1:].copy())
        return Lives(cycles, DEEPEST * thickness[:, None], tuple(warnings))

    def initial_size(self, samples: Samples) -> FloatArray:
        """The flaw's depth."""
        return samples["life.initial_size"]

    def cycles_to_size(self, samples: Samples, sizes: FloatArray) -> FloatArray:
        """The cycles until the crack has each depth."""
        wanted = np.broadcast_to(sizes, (len(self.initial_size(samples)), np.shape(sizes)[-1]))

        def read(cycles: FloatArray, depths: FloatArray, rows: slice) -> FloatArray:
            return _along(depths, cycles, wanted[rows], lambda depth: -(depth**-0.5), lambda count: count)

        return self._from_paths(samples, read)

    def size_at(self, samples: Samples, cycles: FloatArray) -> FloatArray:
        """The depth after each count."""
        wanted = np.broadcast_to(cycles, (len(self.initial_size(samples)), np.shape(cycles)[-1]))

        def read(counts: FloatArray, depths: FloatArray, rows: slice) -> FloatArray:
            return _along(counts, depths, wanted[rows], lambda count: count, lambda depth: depth**-0.5) ** -2

        return self._from_paths(samples, read)


def _along(
    known: FloatArray,
    sought: FloatArray,
    wanted: FloatArray,
    scale: Callable[[FloatArray], FloatArray],
    read: Callable[[FloatArray], FloatArray],
) -> FloatArray:
    """Interpolate row by row, between scaled values. Cycles are nearly linear in one over the root of the depth."""
    after = np.array([np.searchsorted(row, values) for row, values in zip(known, wanted, strict=True)]).reshape(
        wanted.shape
    )
    ends = np.maximum(after - 1, 0), np.minimum(after, known.shape[1] - 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        (x0, x1), (y0, y1) = (
            [how(np.take_along_axis(path, end, 1)) for end in ends] for path, how in ((known, scale), (sought, read))
        )
        return np.where((ends[0] == ends[1]) | (y0 == y1), y1, y0 + (scale(wanted) - x0) / (x1 - x0) * (y1 - y0))
