"""The remaining fatigue life by section 7 of AASHTO's Manual for Bridge Evaluation (2018)."""

import math
from dataclasses import dataclass
from typing import Any

from fracspan.core import InputError
from fracspan.core._internal import FOOT

from .categories import Category, category
from .code_checks import CodeChecks
from .detail_loading import DetailLoading
from .fatigue_limit_states import highest_range, stays_in_compression
from .mbe_keys import MbeEvaluation
from .working import Worked, WorkingLine

_LIVES = ("minimum", "evaluation_1", "evaluation_2", "mean")
# These three tables are unconfirmed.
_RESISTANCE_FACTORS = {
    "A": (1.5, 2.2, 2.9),
    "B": (1.3, 1.7, 2.0),
    "B'": (1.3, 1.6, 1.9),
    "C": (1.3, 1.7, 2.1),
    "C'": (1.3, 1.7, 2.1),
    "D": (1.3, 1.7, 2.0),
    "E": (1.2, 1.4, 1.6),
    "E'": (1.3, 1.6, 1.9),
}
_RATINGS = ((0.50, "excellent"), (0.35, "good"), (0.20, "moderate"), (0.10, "fair"), (0.0, "poor"))
_IMPORTANCE = {"interstate": 0.90, "urban": 0.95, "rural": 1.0}
_RIVETED = {"riveted": "C", "riveted-poor": "D"}


@dataclass(frozen=True)
class _Trucks:
    """Trucks a day in the lane, which the Manual adds up in whole years, each with the traffic of its end."""

    start: float
    growth: float
    limit: float

    @property
    def years_to_limit(self) -> float:
        return math.log(max(self.limit / self.start, 1)) / math.log1p(self.growth) if self.growth > 0 else math.inf

    def sum_over(self, years: float) -> float:
        """The sum of the daily trucks of each year."""
        if self.growth == 0:
            return self.start * years
        growing = min(years, self.years_to_limit)
        total = self.start * (1 + self.growth) / self.growth * math.expm1(growing * math.log1p(self.growth))
        return total + (max(self.limit, self.start) * (years - growing) if years > growing else 0.0)

    def years_for(self, total: float) -> float:
        """The inverse of `sum_over`."""
        if self.growth == 0:
            return total / self.start
        if (rise := self.growth / (1 + self.growth) * total / self.start) <= -1:
            return math.inf
        years, turn = math.log1p(rise) / math.log1p(self.growth), self.years_to_limit
        return years if years <= turn else turn + (total - self.sum_over(turn)) / max(self.limit, self.start)


def mbe_life(detail: Category, loading: DetailLoading, settings: CodeChecks) -> Worked:
    """The four lives and their serviceability indices; nothing for a category that the Manual lacks."""
    keys, age = settings.mbe or MbeEvaluation(), settings.age_years
    finite = category(_RIVETED.get(detail.name, detail.name), detail.code)
    if finite.name not in _RESISTANCE_FACTORS:
        return {}, []
    past, future = _traffic(loading, keys, age)
    presence, lines = _multiple_presence(keys, future.start)
    factor = keys.stress_estimate_factor * presence * settings.load_factor
    effective = factor * loading.equivalent_range
    values = keys.stress_estimate_factor, presence, settings.load_factor, loading.equivalent_range, effective
    formula, template = (
        "Δf_eff = R_s R_p × load_factor × the root-mean-cube range",
        "{} × {} × {} × {:stress} = {:stress}",
    )
    lines.append(WorkingLine("Effective range", formula, template, values))
    is_exempt, compression = stays_in_compression(loading, factor)
    highest, line = highest_range(loading, factor, "Highest range")
    is_infinite = is_exempt or highest <= detail.threshold
    template = "{:stress} against {:stress}: " + ("exempt" if is_exempt else "infinite" if is_infinite else "finite")
    check = WorkingLine("Infinite life", "Δf_max ≤ (ΔF)_TH", template, (highest, detail.threshold), detail.unconfirmed)
    lines += [*compression, line, check]
    results: dict[str, Any] = {"infinite_life": is_infinite, "age_years": age}
    results |= {"effective_range_mpa": effective / 1e6, "highest_range_mpa": highest / 1e6}
    results |= {"multiple_presence_factor": presence, "present_lane_adtt": future.start, "future_growth": future.growth}
    if is_infinite:
        results["reason"] = (
            "the detail is never in tension" if is_exempt else "the highest range is within the threshold"
        )
        return results | {key: dict.fromkeys(_LIVES, math.inf) for key in ("remaining_years", "total_years")}, lines
    lives, more = _finite_lives(finite, effective, 365 * loading.cycles_per_truck, past, future, keys, age)
    indices, last = _serviceability(lives["total_years"], keys, age)
    return results | lives | indices, [*lines, *more, *last]


def _traffic(loading: DetailLoading, keys: MbeEvaluation, age: float) -> tuple[_Trucks, _Trucks]:
    """The traffic from the opening, and from today."""
    share, limit, growth = loading.traffic.lane_share, loading.lane_limit, loading.traffic.growth_rate.median
    opening = share * keys.opening_adtt if keys.opening_adtt else loading.lane_trucks(0.0)
    present = share * keys.present_adtt if keys.present_adtt else loading.lane_trucks(age)
    past = _Trucks(opening, growth, limit)
    if keys.present_adtt or keys.opening_adtt:
        if max(opening, present) > limit:
            raise InputError("checks.mbe: present_adtt and opening_adtt must not exceed traffic.adtt_limit")
        if age < 1 and opening != present:
            raise InputError("checks.age_years: give the bridge's age, since its traffic has changed since it opened")
        past = _Trucks(opening, (present / opening) ** (1 / max(age, 1)) - 1, math.inf)
    return past, _Trucks(present, growth if keys.future_growth is None else keys.future_growth, limit)


def _multiple_presence(keys: MbeEvaluation, trucks: float) -> tuple[float, list[WorkingLine]]:
    if keys.span is None or keys.lanes is None:
        return 1.0, []
    fitted = 0.988 + 6.87e-5 * keys.span / FOOT + 4.01e-6 * trucks + 0.0107 / keys.lanes
    line = WorkingLine(
        "Multiple presence",
        "R_p = 0.988 + 6.87e-5 L + 4.01e-6 ADTT + 0.0107 / lanes, with L in ft",
        "0.988 + 6.87e-5 × {} + 4.01e-6 × {} + 0.0107 / {} = {}" + ", raised to 1" * (fitted < 1),
        (keys.span / FOOT, trucks, keys.lanes, fitted),
        "that R_p is at least 1" * (fitted < 1),
    )
    return max(fitted, 1.0), [line]


def _finite_lives(
    detail: Category, effective: float, yearly: float, past: _Trucks, future: _Trucks, keys: MbeEvaluation, age: float
) -> Worked:
    """``yearly`` is the cycles in a year of one truck a day."""
    used = yearly * (past.start + past.sum_over(age))
    lines = [_used_line(past, future.start, yearly / 365, age, used)]
    results: dict[str, Any] = {"used_cycles": used, "available_cycles": {}, "remaining_years": {}, "total_years": {}}
    factors = 1.0, *(keys.resistance_factors or _RESISTANCE_FACTORS[detail.name])
    for name, factor in zip(_LIVES, factors, strict=True):
        available, label = factor * detail.constant / effective**3, name.replace("_", " ")
        left = future.years_for(max(available - used, 0) / yearly)
        total = age + left if available >= used else past.years_for(max(available / yearly - past.start, 0))
        for key, value in (("available_cycles", available), ("remaining_years", left), ("total_years", total)):
            results[key][name] = value
        is_recalled = name != "minimum" and keys.resistance_factors is None
        lines.append(
            WorkingLine(
                f"Cycles of the {label} life",
                f"N_av = R_R A / Δf_eff³, category {detail.name}",
                "{} × {:stress_cubed} / ({:stress})³ = {}",
                (factor, detail.constant, effective, available),
                "R_R of the three longer lives (checks.mbe.resistance_factors replaces them)" * is_recalled,
            )
        )
        lines.append(WorkingLine(f"Years left, {label}", *_left(future, yearly / 365, available, used, left, total)))
    if math.isinf(results["remaining_years"]["mean"]):
        results["reason"] = "the traffic dwindles before the life is used up"
    return results, lines


def _used_line(past: _Trucks, present: float, per_truck: float, age: float, used: float) -> WorkingLine:
    if past.growth == 0 or age == 0:
        values: tuple[float, ...] = per_truck, present, age, used
        return WorkingLine("Cycles used", "N_1 = 365 n T (age + 1)", "365 × {} × {} × ({} + 1) = {}", values)
    growing = min(age, past.years_to_limit)
    full = " + years at the limit" * (growing < age)
    return WorkingLine(
        "Cycles used",
        f"N_1 = 365 n T [(1 − T_0 / T) / g_0 + 1{full}], with T_0 trucks a day at the opening and their growth g_0",
        "365 × {0} × {1} × [(1 − {2} / {1}) / {3} + 1" + " + {4}" * bool(full) + "] = {5}",
        (per_truck, present, past.start, past.growth, age - growing, used),
    )


def _left(
    future: _Trucks, per_truck: float, available: float, used: float, left: float, total: float
) -> tuple[str, str, tuple[float, ...]]:
    if available < used:
        return "N_av < N_1", "{} < {}: used up at an age of {:years}", (available, used, total)
    values = available, used, per_truck, future.start, future.growth, left
    if future.growth == 0:
        return "(N_av − N_1) / (365 n T)", "({0} − {1}) / (365 × {2} × {3}) = {5:years}", values
    if left > (turn := future.years_to_limit):
        return (
            "Y_limit + (N_av − N_1 − the cycles until the traffic's limit) / (365 n T_limit)",
            "{6} + ({0} − {1} − {7}) / (365 × {2} × {8}) = {5:years}",
            (*values, turn, 365 * per_truck * future.sum_over(turn), future.limit),
        )
    return (
        "log[1 + g / (1 + g) × (N_av − N_1) / (365 n T)] / log(1 + g)",
        "log[1 + {4} / (1 + {4}) × ({0} − {1}) / (365 × {2} × {3})] / log(1 + {4}) = {5:years}",
        values,
    )


def _serviceability(totals: dict[str, float], keys: MbeEvaluation, age: float) -> Worked:
    paths = 0.8 if keys.load_paths <= 2 else 0.9 if keys.load_paths == 3 else 1.0
    factors = keys.index_factors or (paths, 1.0 if keys.continuous else 0.9, _IMPORTANCE[keys.road])
    recalled = "the serviceability index and its ratings" + " (checks.mbe.index_factors replaces G, R and I)" * (
        not keys.index_factors
    )
    indices, ratings, lines = {}, {}, []
    for name, total in totals.items():
        indices[name] = index = math.prod(factors) * (1.0 if math.isinf(total) else (total - age) / max(total, 100))
        ratings[name] = next((word for least, word in _RATINGS if index >= least), "critical")
        lines.append(
            WorkingLine(
                f"Serviceability index, {name.replace('_', ' ')}",
                "Q = (Y − age) / max(Y, 100) × G R I, with Y the total life",
                "({} − {}) / {} × {} × {} × {} = {}: " + ratings[name],
                (total, age, max(total, 100), *factors, index),
                recalled,
            )
        )
    return {"serviceability_index": indices, "rating": ratings}, lines
