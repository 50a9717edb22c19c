"""The warnings of a crack-growth life, judged on its median sample."""

from collections.abc import Iterator

import numpy as np

from fracspan.core import FloatArray
from fracspan.fracture import KCurve, equivalent_k

from .crack_keys import CrackGrowthKeys
from .crack_life import CrackGrowthLife
from .laws import PROBE_K, rate_unlike_steel
from .loading import USUAL_CONCENTRATION, CrackLoading, equivalent_range, reference_stress, stress_size, surface_range
from .master_curve import MasterCurve
from .rules import GrowthRules
from .through_crack import ThroughCrack
from .tip_cycles import TipCycles

_MUCH_LARGER = 1.25
_NEARLY = 0.999
_TYPICAL_EXPONENT = 3.0  # of Paris' law; it only weighs the sizes for a warning
_NOTABLE_CHANGE, _NOTABLE_SHARE = 0.03, 0.05


def crack_warnings(
    table: CrackGrowthKeys,
    life: CrackGrowthLife,
    loading: CrackLoading,
    rules: GrowthRules,
    through: ThroughCrack | None,
) -> Iterator[str]:
    """What an engineer should know before trusting the life."""
    lives = life.lives(loading.medians)
    assert lives.critical_size is not None
    yield from _about_loads(table)
    for toughness in (*table.toughness, *table.arrest_toughness):
        yield from toughness.origin.warnings() if isinstance(toughness.origin, MasterCurve) else ()
    yield from _about_law(loading, rules)
    if lives.cycles[0, 0] == 0:
        yield (
            "With every input at its median the crack is critical from the start: its life is zero. "
            "Check the size, loads and toughness; if they are right, act now."
        )
    if through is not None:
        yield from _about_start(table, through, float(lives.critical_size[0, 0]))
        yield from _about_end(table, life, through.curve.end, lives.critical_size[0])
        yield from _about_curve(table, through)
        yield from _about_given_stress(through.curve, loading)
        yield from _about_modes(table, through, float(lives.critical_size[0, 0]))
        yield from _about_peak(table, through)


def _about_loads(table: CrackGrowthKeys) -> Iterator[str]:
    if not (table.toughness or table.collapse):
        if table.peak_load or table.peak_stress:
            yield "The peak load has no effect, because the life has no toughness. Give life.toughness."
    elif table.fracture_under == "traffic":
        yield (
            "Fracture is checked under the traffic's load alone. Permanent load makes it come earlier: "
            "leave out life.fracture_under."
        )
    else:
        if not (table.peak_load or table.peak_stress):
            yield (
                "No peak load is given, so the traffic's load stands in for it, without the dynamic factor. "
                "A heavier vehicle breaks the crack earlier: give life.peak_load or life.peak_stress."
            )
        if not (table.permanent_loads or table.permanent_stress):
            yield (
                "No permanent load is given, so fracture is checked without dead load. "
                "Give life.permanent_loads or permanent_stress."
            )


def _about_law(loading: CrackLoading, rules: GrowthRules) -> Iterator[str]:
    per_range = PROBE_K / equivalent_range(loading.ranges, loading.medians)[None, :]
    cycles = TipCycles(loading.ranges, loading.medians, per_range, lambda: (0 * per_range, 0 * per_range, per_range))
    yield from rate_unlike_steel(float(rules.rate(cycles).max()), "Check life.law.units.")


def _about_start(table: CrackGrowthKeys, through: ThroughCrack, critical: float) -> Iterator[str]:
    """Whether the life rests on sizes below the curve's first row, or too short for a shell model to speak of."""
    curve, sizes = through.curve, through.grid.sizes
    start = max(float(table.initial_size.from_normal(-1.0)), 0.1 * table.initial_size.median, sizes[0])
    if table.flaw is not None or start >= critical:
        return
    k_range = np.max([through.grid.tabulate(tip.k_range) for tip in through.loads], axis=0)
    a, first = np.geomspace(start, critical, 400), curve.segments[0].a[0]
    scaled = np.interp([first, 2 * first, *a], sizes, k_range / np.sqrt(sizes))
    if not (scaled > 0).all():
        return
    # The share of the life at each size, and the same had K/√a kept the trend of its first rows.
    shares = a / (scaled[2:] * np.sqrt(a) / k_range.max()) ** _TYPICAL_EXPONENT
    shares /= shares.sum()
    trend = np.minimum(a / first, 1.0) ** np.log2(scaled[1] / scaled[0])
    change, below = float(np.sum(shares / trend**_TYPICAL_EXPONENT)) - 1, float(shares[a < 0.999 * first].sum())
    from_model = curve.modulus is not None and bool(curve.segments[0].error)
    if abs(change) > _NOTABLE_CHANGE or (below > _NOTABLE_SHARE and not from_model):
        effect = f"The trend of its first rows would change the life by {change:+.0%}."
        yield (
            f"The K curve starts at {_size(first)}, above many initial sizes, and {below:.0%} of the life from "
            f"{_size(start)} is spent below that, where K is extended as √a. "
            + (effect if abs(change) > _NOTABLE_CHANGE else "That misses any stress concentration at a weld toe.")
            + (" Give a smaller crack.min_size." if from_model else " Give K at smaller sizes.")
        )
    elif from_model and curve.thickness and (short := shares[a < curve.thickness / 10].sum()) > 1 / 3:
        yield (
            f"{short:.0%} of the life from {_size(start)} is spent below a tenth of the plate's thickness. The crack "
            "is taken to go through the plate, without the notch of a weld toe; at a weld, give life.flaw."
        )


def _about_end(table: CrackGrowthKeys, life: CrackGrowthLife, end: float, critical: FloatArray) -> Iterator[str]:
    """Whether the curve ends before the crack is critical. A crack that runs and is not arrested gets there rightly."""
    given, ending = table.critical_size, f"up to {_size(end)}, where the path ends. That counts as failure."
    reaching = [each for each, size in zip(life.criteria, critical, strict=True) if size >= _NEARLY * end]
    unbroken = [each for each in reaching if not each.arrest]
    if given is None:
        if labels := [each.label for each in unbroken if each.toughness]:
            yield f"K stays below the {' and '.join(labels)} {ending}"
        elif unbroken and table.collapse:
            yield f"The section does not collapse {ending}"
    elif given.median > end / _NEARLY:
        if unbroken:
            yield (
                f"The K curve ends at {_size(end)}, short of the critical size. Its end counts as failure; "
                "give a longer curve."
            )
    elif critical.max() >= _NEARLY * given.median and given.from_normal(1.645) > end / _NEARLY:
        yield (
            f"The K curve ends at {_size(end)}, short of many samples' critical size. Its end counts as failure; "
            "give a longer curve."
        )


def _about_curve(table: CrackGrowthKeys, through: ThroughCrack) -> Iterator[str]:
    curve = through.curve
    if table.steel_modulus is not None and curve.modulus is None:
        yield "life.steel_modulus has no effect on a K curve that does not come from a model."
    if len(through.tips) > 1 and table.initial_size.is_random and table.flaw is None:
        yield "The two tips keep to the track of the median initial size in every sample."
    if (
        len(through.tips) > 1
        and table.arrest_toughness
        and any(each.is_random for each in (*table.toughness, *table.arrest_toughness))
    ):
        yield "With arrest, the two tips of every sample keep to the track on which the median crack runs and stops."


def _about_given_stress(curve: KCurve, loading: CrackLoading) -> Iterator[str]:
    given, toe = reference_stress(curve, loading.traffic_load), curve.toe_stress.get(loading.traffic_load)
    if given is None or toe is None or given is toe:
        return
    is_given = not loading.ranges.relative or any(term.is_scaled for term in loading.terms)
    if is_given and (ratio := surface_range(toe) / stress_size(given)) > USUAL_CONCENTRATION:
        yield (
            f"The stresses that are given are taken as nominal, and the surface stress where the crack starts is "
            f"{ratio:.1f} times that. If they were measured there, divide them by that."
        )


def _about_modes(table: CrackGrowthKeys, through: ThroughCrack, critical: float) -> Iterator[str]:
    grid, loading = through.grid, through.loading
    used = (grid.sizes >= table.initial_size.median) & (grid.sizes <= critical)
    if not used.any():
        return
    counted = np.max([grid.tabulate(tip.k_range) for tip in through.loads], axis=0)[used]
    whole = np.max([grid.tabulate(lambda s, a, t=tip: t.k_range(s, a, closes=False)) for tip in through.loads], 0)[used]  # type: ignore[misc]
    if not whole.max() > 0:
        yield f"The load {loading.traffic_load!r} causes no K, so the crack never grows."
    elif np.any((counted < 0.95 * whole) & (whole > 0.05 * whole.max())):
        yield (
            "The crack is closed for part of each cycle, or all of it, and only the open part counts. Tension left by "
            "welding would hold it open: name it in life.residual_loads, or set life.compression_closes = false."
        )
    if table.k_measure == "mean":
        named = {loading.traffic_load: 1.0}, {term.load: loading.typical(term) for term in loading.breaking_terms}
        excess = max(_surface_over_mean(through.curve.parts(loads, grid.sizes[used])) for loads in named)
        if excess > _MUCH_LARGER:
            yield (
                f"Bending makes K at the surface up to {excess:.2f} times its mean through the thickness, which the "
                'life uses. Set life.k_measure = "surface" for the worse face.'
            )


def _about_peak(table: CrackGrowthKeys, through: ThroughCrack) -> Iterator[str]:
    if not (table.peak_load or table.peak_stress) or not (table.toughness or table.collapse):
        return
    loading, sizes = through.loading, through.grid.sizes
    terms = loading.breaking_terms
    parts = np.array([through.curve.parts({term.load: loading.typical(term)}, sizes) for term in terms])
    steady = parts[[term.role != "peak" for term in terms]].sum(axis=0)
    with_peak, without = (equivalent_k(each, surface=loading.surface) for each in (parts.sum(axis=0), steady))
    if (with_peak <= without).all():
        yield "The peak load raises K at no crack size, so fracture is checked without it. Check its sign and place."


def _surface_over_mean(parts: FloatArray) -> float:
    mean = equivalent_k(parts)
    telling = mean > 0.05 * mean.max()
    return float(np.max(equivalent_k(parts[telling], surface=True) / mean[telling], initial=1.0))


def _size(metres: float) -> str:
    return f"{metres * 1e3:.4g} mm"
