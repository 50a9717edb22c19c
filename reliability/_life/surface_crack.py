"""A surface flaw that grows in depth and length, and hands over to the through crack."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.fracture import KCurve
from fracspan.fracture._internal import FlawedPlate

from .collapse import PlasticCollapse
from .crack_life import FlawShape
from .flaw_k import FlawLevels, HandbookK, TabulatedK, scales
from .grid import SMALLEST_SIZE
from .growth_integral import NEVER
from .loading import CrackLoading, closure_range
from .protocols import Samples
from .rules import CRITICAL_SIZE, INITIAL_SIZE, YIELD_STRENGTH, FractureCheck, GrowthHistory, GrowthRules
from .through_crack import ThroughCrack
from .through_history import through_history
from .tip_cycles import TipCycles
from .today import Ligament, TipDemand
from .working import WorkingLine

ASPECT_RATIO = "life.flaw.aspect_ratio"

_STEPS = 20  # for a flaw that keeps roughly its shape; others take as many more as they need


@dataclass(frozen=True)
class SurfaceCrack:
    """The flaw's K, and the through crack that follows, if there is a K curve."""

    k: HandbookK | TabulatedK
    loading: CrackLoading
    rules: GrowthRules
    through: ThroughCrack | None = None

    @property
    def plate(self) -> FlawedPlate:
        return self.k.plate

    def open_range(self, levels: FlawLevels, typical: FloatArray) -> FloatArray:
        """The part of the traffic's range of K_I over which the flaw is open, judged at a typical range."""
        if not self.loading.closes:
            return levels.peak - levels.valley
        return np.asarray(np.clip(levels.peak + levels.steady / typical, 0, levels.peak - levels.valley))

    def through_size(self, depth: FloatArray, half_length: FloatArray, curve: KCurve) -> FloatArray:
        """The size on the K curve of the through crack that a flaw becomes."""
        if self.plate.shape == "edge":
            return np.asarray(curve.segments[0].start + depth)
        if self.plate.shape == "corner":
            return np.maximum(curve.segments[0].start + half_length, depth)
        return np.maximum(half_length * (1 if curve.half_length else 2), depth)


class _StressedFlaws:
    """The flaws of a block of samples under their stresses. Rows are the deepest and the surface point."""

    def __init__(self, crack: SurfaceCrack, samples: Samples) -> None:
        self._crack, self._samples, self._levels = crack, samples, crack.k.under(samples)
        loading = crack.loading
        self._typical_range = closure_range(loading.ranges, samples)
        if crack.rules.collapse is not None:
            self._primary = _primary_stresses(crack, samples)

    def at(self, log_sizes: FloatArray, *, with_demand: bool = False) -> tuple[FloatArray, FloatArray | None]:
        """The growth of ln depth and ln half length per cycle, and what `_demand` gives."""
        crack, sizes = self._crack, np.exp(log_sizes)
        levels = self._levels(sizes[0], sizes[1], with_demand)
        per_range = crack.open_range(levels, self._typical_range)
        if levels.shear is not None:
            per_range = np.sqrt(per_range**2 + levels.shear**2)
        rate = crack.rules.rate(TipCycles(crack.loading.ranges, self._samples, per_range, lambda: levels[:3]))
        if levels.breaking is None:
            return rate / sizes, None
        return rate / sizes, self._demand(*levels.breaking, np.minimum(sizes[0], crack.plate.deepest), sizes[1])

    def _demand(self, primary: FloatArray, total: FloatArray, depth: FloatArray, half: FloatArray) -> FloatArray:
        """The toughness needed below and above the diagram's drop, which a step must not smear, and L_r."""
        if (collapse := self._crack.rules.collapse) is None:
            return np.array([total.max(axis=0), total.max(axis=0), np.zeros(len(depth))])
        ratio = _reference_stress(self._crack.plate, self._primary, depth, half)[0] / self._samples[YIELD_STRENGTH]
        needed = collapse.toughness_needed(total, primary, ratio, yielded=False).max(axis=0)
        if not collapse.yield_plateau:
            return np.array([needed, needed, ratio])
        return np.array([needed, collapse.toughness_needed(total, primary, ratio, yielded=True).max(axis=0), ratio])


def _primary_stresses(crack: SurfaceCrack, samples: Samples) -> FloatArray:
    """The membrane stress, where it is tension, and the size of the bending stress."""
    stresses = crack.k.stresses.under(samples, crack.loading.breaking_terms, "permanent", "peak")
    stresses = scales(crack.loading, samples)[1] * stresses
    return np.array([np.maximum(stresses[0, 0], 0), np.abs(stresses[1, 0])])


def _reference_stress(
    plate: FlawedPlate, stresses: FloatArray, depth: FloatArray, half: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """That of the ligament beneath a flaw, and the share of the plate that is left."""
    spread = np.minimum(half + plate.thickness, plate.room)
    left, (membrane, bending) = np.maximum(1 - depth / plate.deepest * half / spread, 1e-6), stresses
    return (bending + np.hypot(bending, 3 * membrane * left)) / (3 * left**2), left


def flaw_demand(crack: SurfaceCrack, depth: float, half: float) -> TipDemand:
    """K that would break the median flaw of this size."""
    breaking = crack.k.under(crack.loading.medians)(np.array([depth]), np.array([half]), True).breaking
    assert breaking is not None
    return TipDemand(np.maximum(breaking[1][:, 0], 0), np.maximum(breaking[0][:, 0], 0))


def flaw_ligament(crack: SurfaceCrack, depth: float, half: float, diagram: PlasticCollapse) -> Ligament:
    """The ligament beneath the median flaw of this size."""
    stresses = _primary_stresses(crack, crack.loading.medians)
    stress, left = (
        each.item() for each in _reference_stress(crack.plate, stresses, np.array([depth]), np.array([half]))
    )
    formula = "σ_ref = [σ_b + √(σ_b² + 9 σ_m² q²)] / (3 q²), with q the share of the plate that is left"
    template = "σ_m = {:stress}, σ_b = {:stress}, q = {}: {:stress}"
    return Ligament(
        diagram, stress, WorkingLine("Reference stress", formula, template, (*stresses[:, 0], left, stress))
    )


class _FlawGrowth:
    """Depth, half length and cycles in equal steps of ln(depth × length), by the classical Runge-Kutta rule.

    That variable keeps rising where one of the two points is below the threshold. A *step* may be fractional.
    """

    def __init__(self, crack: SurfaceCrack, samples: Samples) -> None:
        stressed = _StressedFlaws(crack, samples)
        depth = np.maximum(samples[INITIAL_SIZE], SMALLEST_SIZE)
        here = np.log([depth, depth / np.maximum(samples[ASPECT_RATIO], 1e-3)])
        ends = np.log([[crack.plate.deepest], [crack.plate.longest]])
        step = (2 * np.maximum(ends[0] - here[0], 0) + 1) / _STEPS

        def slopes(growth: FloatArray) -> FloatArray:
            """The rise of ln depth, ln half length and cycles in one step."""
            total = np.maximum(growth.sum(axis=0), 1e-300)
            deepening = np.where(total > 1e-300, growth[0] / total, 0.5)
            return np.asarray(step * np.array([deepening, 1 - deepening, 1 / total]))

        states, paces, demands = [np.vstack([here, 0 * depth])], [], []
        while True:
            state = states[-1]
            growth, demand = stressed.at(state[:2], with_demand=True)
            first = slopes(growth)
            paces.append(first[2])
            demands.append(demand)
            if len(states) > 1 and (state[:2] >= ends).any(axis=0).all():
                break
            second = slopes(stressed.at(state[:2] + first[:2] / 2)[0])
            third = slopes(stressed.at(state[:2] + second[:2] / 2)[0])
            last = slopes(stressed.at(state[:2] + third[:2])[0])
            states.append(state + (first + 2 * (second + third) + last) / 6)
        self.log_depth, self.log_half, self._cycles = np.moveaxis(np.array(states), 1, 0)
        logs = np.moveaxis(np.log(np.maximum(np.array(demands), 1e-30)), 1, 0)
        self.log_demand, self.log_yielded_demand, self.log_load_ratio = logs
        self._slopes = np.clip(np.diff(np.log(paces), axis=0), -30, 30)
        self._slopes[np.abs(self._slopes) < 1e-9] = 1e-9
        self._columns = np.arange(len(depth))
        self.through = np.minimum(self.reaches(self.log_depth, ends[0]), self.reaches(self.log_half, ends[1]))

    def reaches(self, values: FloatArray, level: FloatArray) -> FloatArray:
        """The first step at which values reach levels of shape (n,) or (k, n); infinite if they never do."""
        row = self._last_below(np.maximum.accumulate(values, axis=0), level)
        low, high = values[row, self._columns], values[row + 1, self._columns]
        with np.errstate(divide="ignore", invalid="ignore"):
            steps = np.where(high >= level, row + (level - low) / (high - low), np.inf)
        return np.where(values[0] >= level, 0.0, steps)

    def value(self, values: FloatArray, steps: FloatArray) -> FloatArray:
        """Values interpolated at finite steps."""
        row = np.minimum(steps.astype(np.int64), len(values) - 2)
        low = values[row, self._columns]
        return np.asarray(low + (steps - row) * (values[row + 1, self._columns] - low))

    def cycles(self, steps: FloatArray) -> FloatArray:
        """The cycles to finite steps."""
        row = np.minimum(steps.astype(np.int64), len(self._slopes) - 1)
        slope = self._slopes[row, self._columns]
        low, high = self._cycles[row, self._columns], self._cycles[row + 1, self._columns]
        cycles = low + (high - low) * (np.expm1(slope * (steps - row)) / np.expm1(slope))
        return np.where(cycles < NEVER, cycles, np.inf)

    def steps_after(self, cycles: FloatArray) -> FloatArray:
        """The steps made in these cycles."""
        cycles = np.minimum(cycles, NEVER)
        row = self._last_below(self._cycles, cycles)
        low, slope = self._cycles[row, self._columns], self._slopes[row, self._columns]
        spent = np.clip((cycles - low) / np.maximum(self._cycles[row + 1, self._columns] - low, 1e-30), 0, 1)
        return np.asarray(row + np.log1p(spent * np.expm1(slope)) / slope)

    def _last_below(self, rising: FloatArray, level: FloatArray) -> IntArray:
        row = np.zeros(np.broadcast_shapes(level.shape, self._columns.shape), np.int64)
        for power in reversed(range(len(rising).bit_length())):
            trial = np.minimum(row + (1 << power), len(rising) - 2)
            row = np.where(rising[trial, self._columns] < level, trial, row)
        return row


@dataclass(frozen=True)
class _Ending:
    """How the surface phase ends under one check."""

    step: FloatArray
    is_failure: BoolArray
    through: GrowthHistory | None
    row: int
    """The check's place among those of `through`."""


class SurfaceHistory:
    """The growth of a block of flaws. A flaw that fractures fails, or with arrest runs on as a through crack."""

    def __init__(self, crack: SurfaceCrack, samples: Samples) -> None:
        self._crack, self._samples = crack, samples
        self._track = track = _FlawGrowth(crack, samples)
        self._too_deep = np.full(len(track.through), np.inf)
        if CRITICAL_SIZE in samples:
            critical = np.maximum(samples[CRITICAL_SIZE], SMALLEST_SIZE)
            self._too_deep[:] = track.reaches(track.log_depth, np.log(critical))
        plain = [check for check in crack.rules.checks if check.arrest is None]
        shared = self._hand_over(track.through, plain, None)
        self._endings = [
            self._ending(check, shared, plain.index(check) if check in plain else 0) for check in crack.rules.checks
        ]

    def _ending(self, check: FractureCheck, shared: GrowthHistory | None, row: int) -> _Ending:
        track = self._track
        collapse = self._crack.rules.collapse
        breaks = track.reaches(track.log_load_ratio, np.log([collapse.cut_off if collapse else 1.0]))
        if check.toughness is not None:
            level = np.log(np.maximum(self._samples[check.toughness], 1.0))
            breaks = np.minimum(breaks, track.reaches(track.log_demand, level))
            if collapse is not None and collapse.yield_plateau:
                yields = track.reaches(track.log_load_ratio, np.zeros(1))
                breaks = np.minimum(breaks, np.maximum(yields, track.reaches(track.log_yielded_demand, level)))
        step = np.minimum(np.minimum(breaks, self._too_deep), track.through)
        if check.arrest is None or self._crack.through is None:
            return _Ending(step, (step < track.through) | (shared is None), shared, row)
        return _Ending(step, self._too_deep <= step, self._hand_over(step, [check], breaks <= step), 0)

    def _hand_over(
        self, step: FloatArray, checks: list[FractureCheck], running: BoolArray | None
    ) -> GrowthHistory | None:
        if (through := self._crack.through) is None:
            return None
        half_length = np.exp(self._track.value(self._track.log_half, step))
        size = self._crack.through_size(self._depth(step), half_length, through.curve)
        return through_history(through, self._samples, size, checks, running)

    def _depth(self, steps: FloatArray) -> FloatArray:
        return np.exp(self._track.value(self._track.log_depth, steps))

    def tracks(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The depth, half length and cycles of every sample through its surface phase, each (steps, n)."""
        track, steps = self._track, np.linspace(0, self._endings[0].step, 81)
        return self._depth(steps), np.exp(track.value(track.log_half, steps)), track.cycles(steps)

    def shape(self) -> FlawShape:
        """The first sample's flaw through its surface phase."""
        track, end = self._track, self._endings[0]
        depth, half_length, cycles = (each[:, 0] for each in self.tracks())
        steps, logs = (
            np.linspace(0, end.step, len(depth)),
            (track.log_load_ratio, track.log_yielded_demand, track.log_demand),
        )
        ratio, *branches = (np.exp(track.value(each, steps))[:, 0] for each in logs)
        needed = np.where(ratio >= 1 - 1e-9, *branches)
        is_through = bool(end.step[0] >= track.through[0])
        return FlawShape(depth, half_length, cycles, needed, is_through, self._crack.plate.shape)

    def outcome(self) -> tuple[FloatArray, FloatArray]:
        """The cycles to failure and the critical sizes, each of shape (criteria, n)."""
        outcomes = {id(end.through): end.through.outcome() for end in self._endings if end.through}
        cycles, sizes = [], []
        for end in self._endings:
            own, depth = self._track.cycles(end.step), self._depth(end.step)
            more, size = (each[end.row] for each in outcomes[id(end.through)]) if end.through else (own, depth)
            cycles.append(np.where(end.is_failure, own, own + more))
            sizes.append(np.where(end.is_failure, depth, size))
        return np.array(cycles), np.array(sizes)

    def cycles_to(self, sizes: FloatArray) -> FloatArray:
        """The cycles until the cracks have these sizes."""
        track, end = self._track, self._endings[0]
        own = track.cycles(np.minimum(track.reaches(track.log_depth, np.log(np.maximum(sizes, 1e-300))), end.step))
        return own if end.through is None else own + np.where(end.is_failure, 0, end.through.cycles_to(sizes))

    def size_at(self, cycles: FloatArray) -> FloatArray:
        """The sizes after these cycles."""
        track, end = self._track, self._endings[0]
        depth, spent = self._depth(np.minimum(track.steps_after(cycles), end.step)), track.cycles(end.step)
        if end.through is None:
            return depth
        is_through = (cycles >= spent) & np.isfinite(spent) & ~end.is_failure
        return np.where(is_through, end.through.size_at(np.maximum(cycles - np.minimum(spent, NEVER), 0)), depth)
