"""The damage sum of EN 1993-1-9, on two slopes with a cut-off."""

import math
from typing import Any

from .categories import LOWER_SLOPE, REFERENCE_CYCLES, Category
from .code_checks import CodeChecks
from .detail_loading import DetailLoading
from .working import Worked, WorkingLine


def eurocode_life(detail: Category, loading: DetailLoading, settings: CodeChecks, years: float) -> Worked:
    """The life to a damage sum of one, and the sum over the design life.

    Ranges that all stay under the knee still do damage: a spectrum seldom holds the rare cycles that would start it.
    """
    assert detail.cut_off is not None
    partial, load = settings.partial_factor, settings.load_factor
    strength = detail.design_line.stress_range / partial
    knee, cut_off = detail.threshold / partial, detail.cut_off / partial
    name, is_shear = ("Δτ", True) if detail.slope == LOWER_SLOPE else ("Δσ", False)
    values = strength * partial, partial, strength
    lines = [WorkingLine("Strength", f"{name}_C / γ_Mf", "{:stress} / {} = {:stress}", values, detail.unconfirmed)]
    if is_shear:
        lines.append(_limit("Cut-off", "Δτ_L = (2 / 100)^⅕ Δτ_C", strength, cut_off))
        branches = [("above the cut-off", LOWER_SLOPE, cut_off, math.inf, strength, REFERENCE_CYCLES)]
    else:
        lines.append(_limit("Knee", "Δσ_D = (2 / 5)^⅓ Δσ_C", strength, knee))
        lines.append(_limit("Cut-off", "Δσ_L = (5 / 100)^⅕ Δσ_D", knee, cut_off))
        branches = [
            ("above the knee", detail.slope, knee, math.inf, strength, REFERENCE_CYCLES),
            ("from the cut-off to the knee", LOWER_SLOPE, cut_off, knee, knee, 5e6),
        ]
    damages = []
    for label, slope, low, high, stress, cycles in branches:
        share, power = (loading.moment(m, low / load) - loading.moment(m, high / load) for m in (0.0, slope))
        formula = f"share of the cycles × (γ_Ff × their equivalent range / {name}_{'C' if high == math.inf else 'D'})"
        formula += f"^{slope:g} / {cycles / 1e6:g} million"
        damages.append((load / stress) ** slope * max(power, 0) / cycles if share > 0 else 0.0)
        line = WorkingLine(f"Damage a cycle, {label}", formula, "no such cycles: 0")
        if damages[-1]:
            numbers = share, load, (power / share) ** (1 / slope), stress, slope, cycles, damages[-1]
            line = WorkingLine(line.label, formula, "{} × ({} × {:stress} / {:stress})^{} / {} = {}", numbers)
        lines.append(line)
    each = sum(damages)
    life = 1 / each if each else math.inf
    lines.append(WorkingLine("Cycles to failure", "1 / the damage a cycle", "1 / {} = {}", (each, life)))
    results: dict[str, Any] = {"cycles": life, "partial_factor": partial, "strength_mpa": strength / 1e6}
    results |= {"knee_mpa": knee / 1e6, "cut_off_mpa": cut_off / 1e6}
    if not each:
        results["reason"] = "every range is below the cut-off"
    if loading.traffic.has_clock:
        timed, more = _in_years(loading, each, life, years, settings.age_years)
        results, lines = results | timed, lines + more
    return results, lines


def _limit(label: str, formula: str, start: float, found: float) -> WorkingLine:
    return WorkingLine(label, formula, "{} × {:stress} = {:stress}", (found / start, start, found))


def _in_years(loading: DetailLoading, each: float, life: float, years: float, age: float) -> Worked:
    total, cycles = loading.age(life), loading.cycles(years)
    damage = each * cycles
    results = {"years": total, "remaining_years": max(total - age, 0.0), "design_life_years": years}
    template = "{} cycles in {:years} × {} = {}: " + ("passes" if damage <= 1 else "fails")
    lines = [
        WorkingLine(
            "Damage sum",
            "D = the design life's cycles × the damage a cycle ≤ 1",
            template,
            (cycles, years, each, damage),
        )
    ]
    if math.isfinite(total):
        formula = "cycles to failure / the mean cycles a year"
        lines.append(WorkingLine("Life from the opening", formula, "{} / {} = {:years}", (life, life / total, total)))
    return results | {"damage": damage, "passes": damage <= 1}, lines
