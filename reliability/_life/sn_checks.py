"""A life's details against their S-N categories: the code checks and the fatigue threshold."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fracspan.core import InputError, Uncertain

from .._traffic.counted import CountedRanges
from .._traffic.cycles import TrafficCycles
from .._traffic.formulas import ConstantRange
from .._traffic.spectrum import Spectrum
from .._traffic.table import Traffic
from . import categories
from .categories import Category, Code, SNLine
from .code_checks import CodeChecks, albrecht_index, allowable_range, lrfd_check, moses_life
from .crack_keys import CrackGrowthKeys
from .detail_loading import DetailLoading
from .eurocode import eurocode_life
from .fatigue_limit_states import fatigue_i, fatigue_ii
from .mbe import mbe_life
from .protocols import LifeModel, LifeSetting
from .sn_life import SNModel
from .threshold import ThresholdExceedance, threshold_exceedance
from .working import WorkingLine

_DEFAULT_BETA = 3.7


@dataclass(frozen=True)
class CategoryThreshold(ThresholdExceedance):
    """How often the traffic exceeds a category's constant-amplitude threshold. Made by `assess_life`."""

    category: str
    """The category's name."""


@dataclass(frozen=True)
class DetailChecks:
    """The code checks of one detail, with every input at its median. Made by `assess_life` and `check_detail`.

    Each check is a dict whose keys name their units, and is empty where it was not made.
    """

    name: str
    """Empty for a lone detail."""
    category: str | None
    """None for a line of one's own."""
    count: int
    """How many such details there are."""
    line: SNLine
    """The detail's S-N line."""
    stress_range: float
    """The root-mean-cube range, in Pa."""
    design_cycles: float | None
    """The cycles of the design life; None where the traffic does not say how many trucks come."""
    lrfd: dict[str, Any]
    """AASHTO LRFD (1998): `passes`, `factored_range_mpa`, `resistance_mpa`, `cycles_to_failure`, `infinite_life`."""
    moses: dict[str, Any]
    """Moses' lives: `safe_cycles`, `mean_cycles`, `remaining_safe_years`, `remaining_mean_years`."""
    albrecht: dict[str, Any]
    """Albrecht's index: `beta`, and at `target_beta` the `allowable_range_mpa` and `factor_on_life`."""
    fatigue_i: dict[str, Any] = field(default_factory=dict)
    """AASHTO LRFD, infinite life: `passes`, `exempt`, `ratio`, `factored_range_mpa`, `resistance_mpa`."""
    fatigue_ii: dict[str, Any] = field(default_factory=dict)
    """AASHTO LRFD, finite life: the same, and `cycles`."""
    mbe: dict[str, Any] = field(default_factory=dict)
    """The Manual for Bridge Evaluation: `infinite_life`, `effective_range_mpa`, and `remaining_years`, `total_years`
    and for a finite life `serviceability_index` and `rating`, each by `minimum`, `evaluation_1`, `evaluation_2` and
    `mean`."""
    eurocode: dict[str, Any] = field(default_factory=dict)
    """EN 1993-1-9: `cycles`, `years` from the opening, `remaining_years`, the design life's `damage`, `passes`."""
    working: Mapping[str, tuple[WorkingLine, ...]] = field(default_factory=dict)
    """The lines of each of those four, by its title."""


def category_threshold(life: LifeModel, setting: LifeSetting) -> CategoryThreshold | None:
    """None where the life names no category."""
    if not isinstance(life, CrackGrowthKeys | SNModel) or (name := life.category) is None:
        return None
    threshold = categories.category(name, life.code).threshold
    found = threshold_exceedance(setting.ranges, threshold, setting.stress_per_range("nominal"))
    return CategoryThreshold(threshold, found.probability, found.largest_range, name)


def check_detail(
    category: str,
    traffic: Traffic | TrafficCycles,
    ranges: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    *,
    checks: CodeChecks | None = None,
    code: Code = "aashto",
    dead_load_stress: float | None = None,
    live_tension: float | None = None,
    adtt_is_present: bool = False,
) -> DetailChecks:
    """The code checks of one detail, in a few milliseconds: AASHTO's for a letter, and the Eurocode's for a number.

    Parameters
    ----------
    category
        Any name that `category` knows, such as "E'", "80" or "riveted".
    traffic
        The number of trucks, their growth and the dynamic factor; and the stress ranges, unless `ranges` are given.
    ranges
        The detail's nominal stress ranges in Pa, before the dynamic factor.
    counts
        How many cycles of each range one truck causes, on average; by default one. The traffic's own
        `cycles_per_truck` replaces their sum if `traffic` is a `Traffic` that gives it.
    checks
        The age, the design life and the codes' factors.
    code
        Whose constants a letter or a riveted detail takes.
    dead_load_stress
        In Pa, tension positive. AASHTO exempts a detail that stays in compression; the Eurocode check does not.
    live_tension
        The highest tension of the traffic in Pa, before the dynamic factor. By default it is the whole range.
    adtt_is_present
        Whether the traffic's year zero is today, and not the opening.

    Returns
    -------
    DetailChecks
        The results of each check, and its working.

    Raises
    ------
    InputError
        If the category is unknown, no range is above zero, or the counts do not match the ranges.

    Examples
    --------
    >>> from fracspan.reliability import CodeChecks, Traffic
    >>> found = check_detail("E", Traffic(adtt=500), [20.684e6], checks=CodeChecks(age_years=30))
    >>> found.fatigue_i["passes"], found.fatigue_ii["passes"], round(found.mbe["remaining_years"]["minimum"])
    (False, True, 192)
    """
    settings, known = checks or CodeChecks(), categories.category(category, code)
    if ranges is not None:
        traffic = _with_ranges(traffic, ranges, counts)
    elif counts is not None:
        raise InputError("counts: they need ranges")
    elif isinstance(traffic, Traffic):
        traffic = traffic.build()
    if traffic.stress_per_range is None:
        raise InputError("ranges: give them, since the traffic's are only multiples of a load's")
    if not all(math.isfinite(stress or 0.0) for stress in (dead_load_stress, live_tension)):
        raise InputError("dead_load_stress and live_tension must be finite stresses in Pa")
    tension = None if live_tension is None else live_tension * traffic.dynamic_factor.median
    age = settings.age_years * adtt_is_present
    loading = DetailLoading(traffic, traffic.stress_per_range, age, dead_load_stress, tension)
    return _checked(known, known.mean_line or known.design_line, loading, settings, None)


def _with_ranges(traffic: Traffic | TrafficCycles, ranges: ArrayLike, counts: ArrayLike | None) -> TrafficCycles:
    stresses = np.atleast_1d(np.asarray(ranges, dtype=float))
    each = np.ones(stresses.shape) if counts is None else np.atleast_1d(np.asarray(counts, dtype=float))
    if each.shape != stresses.shape or not all((np.isfinite(x) & (x >= 0)).all() for x in (stresses, each)):
        raise InputError("ranges: give one count for each, with none negative or infinite")
    counted = CountedRanges(stresses, each)
    per_truck = Uncertain.constant(counted.total)
    if isinstance(traffic, Traffic):
        per_truck = traffic.cycles_per_truck or per_truck
        if traffic.adtt is not None or traffic.stress_range is None:  # else its spectrum may say how many trains come
            traffic = traffic.model_copy(update={"stress_range": ConstantRange(value=counted.largest)})
        traffic = traffic.build()
    own = traffic.spectrum
    daily = (
        own.cycles_per_day * counted.total / own.cycles_per_truck
        if own.cycles_per_day and own.cycles_per_truck
        else None
    )
    spectrum = Spectrum(counted, cycles_per_truck=counted.total, cycles_per_day=daily)
    return replace(traffic, spectrum=spectrum, cycles_per_truck=per_truck)


def check_details(
    life: LifeModel, traffic: TrafficCycles, setting: LifeSetting, target_beta: float | None
) -> tuple[DetailChecks, ...]:
    """The code checks of each detail of an S-N life, or of the category that a crack's life names."""
    if isinstance(life, CrackGrowthKeys) and life.category is not None:
        named = categories.category(life.category, life.code)
        loading = DetailLoading(traffic, setting.stress_per_range("nominal"), life.checks.age_years)
        return (_checked(named, named.mean_line or named.design_line, loading, life.checks, target_beta),)
    if not isinstance(life, SNModel):
        return ()
    nominal, found = setting.stress_per_range("nominal") * life.stress_factor.median, []
    for place, detail in enumerate(life.each_detail(), 1):
        known = None if detail.category is None else categories.category(detail.category, life.code)
        loading = DetailLoading(traffic, nominal * detail.stress_ratio)
        checks = _checked(known, life.line_of(detail), loading, life.checks, target_beta)
        name = detail.name or (f"detail {place}" if life.details else "")
        found.append(replace(checks, name=name, count=detail.count))
    return tuple(found)


def _checked(
    known: Category | None, line: SNLine, loading: DetailLoading, settings: CodeChecks, target_beta: float | None
) -> DetailChecks:
    is_european, has_clock = known is not None and known.code == "eurocode", loading.traffic.has_clock
    years = settings.design_life_years or (100.0 if is_european else 75.0)
    stress, cycles = loading.equivalent_range, loading.cycles(years) if has_clock else None
    made: dict[str, Any] = {"lrfd": {}, "moses": {}, "albrecht": {}}
    working = {}
    if known is not None and is_european:
        made["eurocode"], working["EN 1993-1-9"] = eurocode_life(known, loading, settings, years)
    elif known is not None:
        made["moses"] = _moses(known, loading, settings)
        made["fatigue_i"], lines = fatigue_i(known, loading, settings)
        working["AASHTO LRFD, Fatigue I and II"] = lines
        if cycles is not None:
            made["lrfd"] = _lrfd(known, settings.load_factor * stress, cycles)
            made["fatigue_ii"], more = fatigue_ii(known, loading, settings, years)
            lines += more
            made["mbe"], working["Manual for Bridge Evaluation, section 7"] = mbe_life(known, loading, settings)
    if settings.mbe is not None and not has_clock:
        raise InputError("traffic.adtt: the remaining life of checks.mbe needs the number of trucks a day")
    if cycles is not None and line.scatter > 0 and not is_european:
        beta = next(value for value in (settings.target_beta, target_beta, _DEFAULT_BETA) if value is not None)
        allowed = allowable_range(line, cycles, beta, settings.load_scatter)
        made["albrecht"] = {
            "beta": albrecht_index(line, stress, cycles, settings.load_scatter),
            "target_beta": beta,
            "allowable_range_mpa": allowed.stress_range / 1e6,
            "factor_on_life": allowed.factor_on_life,
        }
    made["working"] = {title: tuple(each) for title, each in working.items() if each}
    return DetailChecks("", known.name if known else None, 1, line, stress, cycles, **made)


def _moses(known: Category, loading: DetailLoading, settings: CodeChecks) -> dict[str, Any]:
    lives = moses_life(known, loading.equivalent_range, redundant=settings.redundant)
    found: dict[str, Any] = {}
    for kind, cycles in (("safe", lives.safe_cycles), ("mean", lives.mean_cycles)):
        found[f"{kind}_cycles"] = cycles
        if loading.traffic.has_clock:
            found[f"remaining_{kind}_years"] = loading.age(cycles) - settings.age_years
        if math.isinf(cycles):
            found["reason"] = "the factored range is below the limiting range"
    return found


def _lrfd(known: Category, factored_range: float, design_cycles: float) -> dict[str, Any]:
    check = lrfd_check(known, factored_range, design_cycles)
    return {
        "passes": check.passes,
        "factored_range_mpa": check.factored_range / 1e6,
        "resistance_mpa": check.resistance / 1e6,
        "cycles_to_failure": check.cycles_to_failure,
        "infinite_life": check.infinite_life,
    }
