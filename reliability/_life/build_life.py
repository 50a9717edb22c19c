"""Puts a crack-growth life together from its table, the traffic and the K curve."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from fracspan.core import FloatArray, InputError, Uncertain, match_name, suggest
from fracspan.fracture import KCurve
from fracspan.fracture._internal import InfinitePlate

from .._traffic.cycles import median_sample
from .crack_keys import CrackGrowthKeys
from .crack_life import CrackGrowthLife
from .crack_warnings import crack_warnings
from .flaw_k import HandbookK, TabulatedK
from .flaw_warnings import flaw_warnings
from .life_working import work_life
from .loading import CrackLoading, FactoredLoad, equivalent_range, highest_over_equivalent, reference_stress
from .measure_crack import crack_today, critical_crack
from .presets import source_of
from .protocols import FailureCriterion, LifeSetting, Samples
from .rules import INITIAL_SIZE, FractureCheck, GrowthHistory, GrowthRules, uncertain_fields
from .surface_crack import SurfaceCrack, SurfaceHistory
from .through_crack import ThroughCrack
from .through_history import through_history
from .two_tips import TipTrack, median_tracks

_DYNAMIC_FACTOR = "traffic.dynamic_factor"
_Role = Literal["permanent", "residual", "peak"]


def build_life(table: CrackGrowthKeys, setting: LifeSetting) -> CrackGrowthLife:
    """The life that the table describes."""
    if setting.curve is None and table.flaw is None:
        raise InputError("curve: crack growth needs a K curve, unless the life has a surface flaw")
    curve = setting.curve or InfinitePlate().k_curve()
    if table.steel_modulus is not None and curve.modulus is not None:
        _check_modulus(table.steel_modulus, curve.modulus)
    law_variables = {name.removeprefix("life.law."): name for name in uncertain_fields(table.law, "life.law")}
    variables = uncertain_fields(table, "life")
    inputs = {**setting.ranges.variables, **variables}
    rules = GrowthRules(table.law, law_variables, tuple(_checks(table)), table.collapse)
    loading = _loading(table, setting, curve, median_sample(inputs))
    through, shape, surface = None, None, _surface_crack(table, setting, curve, loading, rules)
    if setting.curve is not None:
        through = _through_crack(table, curve, loading, rules, surface)
    history: Callable[[Samples], GrowthHistory]
    warnings: list[str] = []
    if surface is None:
        assert through is not None
        history = partial(_through_history, through)
        if setting.flaw is not None:
            warnings.append("The life starts from a through crack, and makes no use of [flaw]. Add [life.flaw].")
    else:
        warnings += flaw_warnings(table, surface, setting.flaw.table if setting.flaw else None)
        surface = replace(surface, through=through)
        history = partial(SurfaceHistory, surface)
        shape = SurfaceHistory(surface, loading.medians).shape()
    pairs = getattr(table.law, "correlations", {})
    correlations = {(law_variables[a], law_variables[b]): value for (a, b), value in pairs.items()}
    sources = {name: source_of(variable) for name, variable in variables.items()}
    sources["life.law"] = getattr(table.law, "source", None)
    first, critical = surface or through, float(history(loading.medians).outcome()[1][0, 0])
    assert first is not None
    life = CrackGrowthLife(
        variables=variables,
        correlations=correlations,
        criteria=tuple(check.criterion for check in rules.checks),
        warnings=(),
        history=history,
        floors={name: 1e-6 * each.mean for name, each in inputs.items() if each.lower == 0 and each.mean > 0},
        driving_force=None if through is None else through.under(rules.checks[0]).driving_force(),
        flaw_shape=shape,
        today=crack_today(table, curve, first, shape),
        critical_crack=critical_crack(critical, through, shape),
        working=partial(work_life, history, curve, through, surface, shape),
        sources={name: source for name, source in sources.items() if source},
    )
    return replace(life, warnings=(*crack_warnings(table, life, loading, rules, through), *warnings))


def _through_crack(
    table: CrackGrowthKeys, curve: KCurve, loading: CrackLoading, rules: GrowthRules, surface: SurfaceCrack | None
) -> ThroughCrack:
    path: KCurve | TipTrack = curve
    start, end, with_runs = curve.segments[0].start, curve.end, None
    if curve.tips:
        path, with_runs = median_tracks(curve, loading, rules, _first_through_size(table, surface, curve))
        start, end = 0.0, float(path.lengths[-1].sum())
    if table.initial_size.median >= end:
        raise InputError(f"life.initial_size: it must be less than the {end:.4g} m where the K curve ends")
    if table.flaw is None and table.initial_size.median < start:
        raise InputError(f"life.initial_size: it must be at least the {start:.4g} m where the crack's path starts")
    return ThroughCrack(path, loading, rules, random_modulus=table.steel_modulus is not None, with_runs=with_runs)


def _surface_crack(
    table: CrackGrowthKeys, setting: LifeSetting, curve: KCurve, loading: CrackLoading, rules: GrowthRules
) -> SurfaceCrack | None:
    if table.flaw is None:
        return None
    k: HandbookK | TabulatedK
    if setting.flaw is None:
        k = HandbookK(table.flaw, curve, loading)
    elif setting.flaw.table is None:
        raise InputError("flaw: it has no table of depths and shapes; analyse it with start=life.flaw_range()")
    else:
        k = TabulatedK(table.flaw, setting.flaw.table, curve, loading)
    if table.initial_size.median >= k.plate.deepest:
        raise InputError("life.initial_size: the depth of a surface flaw must be less than the plate's thickness")
    return SurfaceCrack(k, loading, rules)


def _first_through_size(table: CrackGrowthKeys, surface: SurfaceCrack | None, curve: KCurve) -> float:
    """The size at which the median sample's two tips part: where its flaw ends, if it has one."""
    if surface is None:
        return table.initial_size.median
    shape = SurfaceHistory(surface, surface.loading.medians).shape()
    size = float(surface.through_size(shape.depth, shape.half_length, curve)[-1])
    return min(size, 1.9 * min(tip.curves[0][-1].end for tip in curve.tips))


def _through_history(crack: ThroughCrack, samples: Samples) -> GrowthHistory:
    return through_history(crack, samples, samples[INITIAL_SIZE], crack.rules.checks)


def _check_modulus(given: Uncertain, own: float) -> None:
    if not 0.5 < given.mean / own < 2:
        raise InputError(f"life.steel_modulus: its mean must be near the model's {own / 1e9:.4g} GPa")


def _checks(table: CrackGrowthKeys) -> Iterator[FractureCheck]:
    if not table.toughness:
        yield FractureCheck(
            FailureCriterion("critical size" if table.critical_size else "collapse" if table.collapse else "path's end")
        )
    for name, toughness in uncertain_fields(table.toughness, "life.toughness").items():
        label = f"toughness {toughness.mean / 1e6:.4g} MPa√m"
        checks = [
            FractureCheck(
                FailureCriterion(f"{label}, arrest at {arrest.mean / 1e6:.4g}", toughness.mean, True, arrest.mean),
                name,
                key,
            )
            for key, arrest in uncertain_fields(table.arrest_toughness, "life.arrest_toughness").items()
        ]
        checks.insert(
            len(checks) if table.headline_with_arrest else 0,
            FractureCheck(FailureCriterion(label, toughness.mean), name),
        )
        yield from checks


def _loading(table: CrackGrowthKeys, setting: LifeSetting, curve: KCurve, medians: Samples) -> CrackLoading:
    if setting.load is None and len(curve.loads) > 1:
        raise InputError(f"traffic.load: name the load that grows the crack, one of {', '.join(curve.loads)}")
    load = _find_load("traffic.load", setting.load or curve.loads[0], curve)
    per_range = 1.0 if setting.ranges.relative else _per_stress("traffic.stress_range", load, curve)
    terms = list(_terms(table, curve, load))
    if (table.toughness or table.collapse) and not any(term.role == "peak" for term in terms):
        terms.append(_traffic_as_peak(table, setting, load, per_range, medians))
    return CrackLoading(
        ranges=setting.ranges,
        traffic_load=load,
        per_range=per_range,
        terms=tuple(terms),
        medians=medians,
        model_factors=tuple(uncertain_fields(table.model_factors, "life.model_factors")),
        modulus=None if table.steel_modulus is None else "life.steel_modulus",
        surface=table.k_measure == "surface",
        closes=table.compression_closes,
        traffic_alone=table.fracture_under == "traffic",
    )


def _terms(table: CrackGrowthKeys, curve: KCurve, traffic_load: str) -> Iterator[FactoredLoad]:
    variables = uncertain_fields(table, "life")

    def term(role: _Role, load: str, scale: float, *names: str) -> FactoredLoad:
        known = [name for name in names if name in variables]
        is_random = any(variables[name].is_random for name in known)
        return FactoredLoad(role, load, partial(_product, scale, known), is_random)

    roles: tuple[tuple[_Role, str], ...] = (
        ("permanent", "permanent_loads"),
        ("residual", "residual_loads"),
        ("peak", "peak_load"),
    )
    for role, key in roles:
        factor, stress = f"life.{role}_factor", f"life.{role}_stress"
        for name in getattr(table, key):
            yield term(role, _find_load(f"life.{key}", name, curve), 1.0, factor)
        if stress in variables:
            per_stress = _per_stress(stress, traffic_load, curve, signed=True)
            yield replace(term(role, traffic_load, per_stress, factor, stress), is_stress=True, is_scaled=True)


def _product(scale: float, names: list[str], samples: Samples) -> FloatArray:
    product = np.full(samples[INITIAL_SIZE].shape, scale)
    for name in names:
        product *= samples[name]
    return product


def _traffic_as_peak(
    table: CrackGrowthKeys, setting: LifeSetting, load: str, per_range: float, medians: Samples
) -> FactoredLoad:
    """The traffic's highest cycle as the peak load. It keeps its dynamic factor only where it is asked for by name."""
    ranges = setting.ranges
    scale = per_range * highest_over_equivalent(ranges, medians)
    is_static = table.fracture_under == "total" and _DYNAMIC_FACTOR in ranges.variables

    def factor(samples: Samples) -> FloatArray:
        flat = {name: values.ravel() for name, values in samples.items()}
        peak = scale * equivalent_range(ranges, flat) * flat["life.peak_factor"]
        return np.reshape(peak / flat[_DYNAMIC_FACTOR] if is_static else peak, samples[INITIAL_SIZE].shape)

    is_random = table.peak_factor.is_random or any(variable.is_random for variable in ranges.variables.values())
    return FactoredLoad("peak", load, factor, is_random, is_scaled=not ranges.relative)


def _find_load(key: str, name: str, curve: KCurve) -> str:
    if (known := match_name(name, curve.loads)) is None:
        raise InputError(f"{key}: the K curve has no load {name!r}; {suggest(name, curve.loads)}")
    return known


def _per_stress(key: str, load: str, curve: KCurve, *, signed: bool = False) -> float:
    """The multiple of a load that gives a nominal stress, or a range of it, of 1 Pa."""
    if (site := reference_stress(curve, load)) is None:
        raise InputError(
            f"{key}: the K curve does not say what stress its load {load!r} causes; "
            "name the curve's loads in place of stresses, or give curve.reference_stress"
        )
    if site.range > 1e-3 * abs(site.bending):
        return 1 / (site.membrane if signed else site.range)
    if site.bending == 0:
        raise InputError(f"{key}: the load {load!r} causes no stress at the site, so it cannot be scaled to one")
    return 1 / abs(site.bending)
