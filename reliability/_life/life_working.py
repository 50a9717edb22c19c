"""Divides the median crack's growth into as few steps as add up to its life."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray
from fracspan.fracture import KCurve

from .crack_life import FlawShape
from .laws import LAW_UNITS
from .life_steps import GrowthStep, LifeWorking
from .loading import closure_range, equivalent_range, reference_stress, stress_size
from .protocols import Samples
from .rules import INITIAL_SIZE, GrowthHistory
from .surface_crack import SurfaceCrack
from .through_crack import ThroughCrack
from .tip_cycles import TipCycles

_FEWEST, _MOST, _SIZES, _TOLERANCE = 5, 16, 2000, 0.005


@dataclass(frozen=True)
class _Stretch:
    """Points along unbroken growth, with the cycles to each, and how to take one step between two of them."""

    cycles: FloatArray
    step: Callable[[int, int], GrowthStep]
    first: int
    last: int

    def miss(self) -> float:
        return abs(self.step(self.first, self.last).cycles - self.spent)

    @property
    def spent(self) -> float:
        return float(self.cycles[self.last] - self.cycles[self.first])

    def halves(self) -> list["_Stretch"]:
        middle = (self.first + self.last) // 2
        return [_Stretch(self.cycles, self.step, *ends) for ends in ((self.first, middle), (middle, self.last))]


def work_life(
    history: Callable[[Samples], GrowthHistory],
    curve: KCurve,
    through: ThroughCrack | None,
    surface: SurfaceCrack | None,
    shape: FlawShape | None,
) -> LifeWorking:
    """The working of the headline criterion."""
    crack = surface or through
    assert crack is not None
    loading, rules, medians = crack.loading, crack.rules, crack.loading.medians
    constants = {key: float(medians[name][0]) for key, name in rules.law_variables.items()}
    exponent, coefficient = constants.get("m", constants.get("m_b", 3.0)), constants.get("C", constants.get("C_b"))
    length, unit = LAW_UNITS.get(getattr(rules.law, "units", ""), (0.0, 1.0))
    typical, grown = float(equivalent_range(loading.ranges, medians, exponent)[0]), history(medians)
    cycles, critical = (float(each[0, 0]) for each in grown.outcome())
    stretches, start = [], float(medians[INITIAL_SIZE][0])
    if surface is not None and shape is not None:
        stretches.append(_Stretch(shape.cycles, _flaw_step(surface, shape, typical), 0, len(shape.cycles) - 1))
        start = float(surface.through_size(shape.depth, shape.half_length, curve)[-1])
    if through is not None and critical > start and (shape is None or cycles > shape.cycles[-1]):
        stretches += _through_stretches(through.under(rules.checks[0]), grown, start, critical, typical)
    if np.isfinite(cycles):
        steps = _divided([each for each in stretches if each.spent > 0], cycles)
    else:
        steps = tuple(each.step(each.first, each.first + 1) for each in stretches[:1])
    stress, factor = reference_stress(curve, loading.traffic_load), loading.model_factor(medians)
    return LifeWorking(
        loading.traffic_load,
        None if stress is None else stress_size(stress),
        typical * loading.per_range,
        1.0 if factor is None else float(factor[0]),
        exponent,
        length * coefficient / unit**exponent if length and coefficient else None,
        steps,
        cycles,
    )


def _divided(stretches: list[_Stretch], cycles: float) -> tuple[GrowthStep, ...]:
    """Halve the step that is furthest out until they are all, together, near enough."""
    misses = [each.miss() for each in stretches]
    while 0 < len(stretches) < _MOST and (len(stretches) < _FEWEST or sum(misses) > _TOLERANCE * cycles):
        worst = int(
            np.argmax([miss * (each.last - each.first > 1) for miss, each in zip(misses, stretches, strict=True)])
        )
        if stretches[worst].last - stretches[worst].first < 2:
            break
        halves = stretches[worst].halves()
        stretches[worst : worst + 1], misses[worst : worst + 1] = halves, [each.miss() for each in halves]
    return tuple(each.step(each.first, each.last) for each in stretches)


def _through_stretches(
    crack: ThroughCrack, grown: GrowthHistory, start: float, critical: float, typical: float
) -> list[_Stretch]:
    sizes, medians = np.geomspace(start, critical, _SIZES), crack.loading.medians
    cycles = grown.cycles_to(sizes[:, None])[:, 0]

    def step(first: int, last: int) -> GrowthStep:
        place = crack.grid.place(np.sqrt(sizes[[first]] * sizes[last]))[:, None]
        k_range = typical * max(tip.cycles(medians, place).per_range.item() for tip in crack.tips)
        return GrowthStep("crack", float(sizes[first]), float(sizes[last]), k_range, crack.rate(medians, place).item())

    # Where the crack runs until it is arrested, no cycles are spent.
    ends = np.flatnonzero(np.diff((cycles[1:] > cycles[:-1]) | np.isinf(cycles[1:]), prepend=False, append=False))
    return [_Stretch(cycles, step, first, last) for first, last in ends.reshape(-1, 2).tolist()]


def _flaw_step(crack: SurfaceCrack, shape: FlawShape, typical: float) -> Callable[[int, int], GrowthStep]:
    """A step follows the depth, unless that has all but stopped."""
    loading, logs = crack.loading, np.log([shape.depth, shape.half_length])
    levels_at, closing = crack.k.under(loading.medians), closure_range(loading.ranges, loading.medians)

    def step(first: int, last: int) -> GrowthStep:
        growth = logs[:, last] - logs[:, first]
        point = int(growth[0] < 0.2 * growth[1])
        middle = logs[point, [first, last]].mean()
        depth, half = (np.exp(np.interp([middle], logs[point], each)) for each in logs)
        levels = levels_at(depth, half, False)
        per_range = np.hypot(crack.open_range(levels, closing), 0.0 if levels.shear is None else levels.shear)
        rate = crack.rules.rate(TipCycles(loading.ranges, loading.medians, per_range, lambda: levels[:3]))
        start, end = np.exp(logs[point, [first, last]]).tolist()
        return GrowthStep(
            ("depth", "half length")[point], start, end, typical * per_range[point].item(), rate[point].item()
        )

    return step
