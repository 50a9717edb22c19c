"""The AASHTO LRFD limit states Fatigue I, for infinite life, and Fatigue II, for finite life."""

from .categories import Category
from .code_checks import CodeChecks
from .detail_loading import DetailLoading
from .working import Worked, WorkingLine

FATIGUE_I, FATIGUE_II = 1.75, 0.80


def highest_range(loading: DetailLoading, factor: float, label: str) -> tuple[float, WorkingLine]:
    """The range that the threshold is held against, where ``factor`` makes the traffic's range the effective one."""
    main, rare = factor * loading.main_range, factor * loading.rare_range
    highest = max(FATIGUE_I / FATIGUE_II * main, rare)
    formula = "Δf_max = the larger of (1.75 / 0.80) × a truck's main range, and the range of one cycle in 10,000"
    template = "the larger of 2.188 × {:stress} and {:stress} = {:stress}"
    return highest, WorkingLine(label, formula, template, (main, rare, highest))


def stays_in_compression(loading: DetailLoading, factor: float) -> tuple[bool, list[WorkingLine]]:
    """Whether the dead load keeps the detail closed under the Fatigue I load, which exempts it."""
    if loading.dead_load_stress is None or loading.dead_load_stress >= 0:
        return False, []
    tension = FATIGUE_I / FATIGUE_II * factor * loading.rare_range
    if loading.live_tension is not None:
        tension *= max(loading.live_tension, 0.0) / loading.rare_range
    net = loading.dead_load_stress + tension
    template = "{:stress} + {:stress} = {:stress}: " + ("never in tension, so exempt" if net < 0 else "in tension")
    values = loading.dead_load_stress, tension, net
    return net < 0, [WorkingLine("Net tension", "dead-load stress + Fatigue I tension", template, values)]


def _verdict(acting: float, resisted: float, is_exempt: bool) -> tuple[dict[str, float | bool], str]:
    results = {"passes": is_exempt or acting <= resisted, "exempt": is_exempt, "ratio": acting / resisted}
    results |= {"factored_range_mpa": acting / 1e6, "resistance_mpa": resisted / 1e6}
    outcome = "exempt" if is_exempt else "passes" if acting <= resisted else "fails"
    return results, "{:stress} / {:stress} = {}: " + outcome


def fatigue_i(detail: Category, loading: DetailLoading, settings: CodeChecks) -> Worked:
    """The highest range against the constant-amplitude threshold."""
    is_exempt, lines = stays_in_compression(loading, settings.load_factor)
    acting, line = highest_range(loading, settings.load_factor, "Fatigue I range")
    results, template = _verdict(acting, detail.threshold, is_exempt)
    values = acting, detail.threshold, results["ratio"]
    return results, [
        *lines,
        line,
        WorkingLine("Fatigue I", "Δf_max / (ΔF)_TH ≤ 1", template, values, detail.unconfirmed),
    ]


def fatigue_ii(detail: Category, loading: DetailLoading, settings: CodeChecks, years: float) -> Worked:
    """The effective range against the design line at the cycles of the design life."""
    cycles, acting = loading.cycles(years), settings.load_factor * loading.equivalent_range
    resisted = (detail.constant / cycles) ** (1 / 3)
    results, template = _verdict(acting, resisted, stays_in_compression(loading, settings.load_factor)[0])
    per_truck = loading.cycles_per_truck
    return results | {"cycles": cycles}, [
        WorkingLine(
            "Fatigue II range",
            "load_factor × the root-mean-cube range",
            "{} × {:stress} = {:stress}",
            (settings.load_factor, loading.equivalent_range, acting),
        ),
        WorkingLine(
            "Cycles of the design life",
            "N = 365 × years × n × the lane's mean ADTT",
            "365 × {} × {} × {} = {}",
            (years, per_truck, cycles / (365 * years * per_truck), cycles),
        ),
        WorkingLine(
            "Resistance",
            "(ΔF)_n = (A / N)^⅓",
            "({:stress_cubed} / {})^⅓ = {:stress}",
            (detail.constant, cycles, resisted),
        ),
        WorkingLine("Fatigue II", "range / (ΔF)_n ≤ 1", template, (acting, resisted, results["ratio"])),
    ]
