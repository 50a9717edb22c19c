"""What the repair stage shows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fracspan.core import plugin_name
from fracspan.reliability import RemainingLife, RepairComparison, RepairOutcome, beta_of

from ..._display import CYCLES, FORCE, INTENSITY, PLAIN, SIZE, STRESS, YEARS, Display, Measure
from ..._presentation import Answer, Axis, Bars, Chart, Line, Listing, Mark, Presentation, Sheet
from ..._stage import Results, Stage

_UNITS: dict[str, tuple[Measure, float]] = {
    "_mpa_sqrt_m": (INTENSITY, 1e6),
    "_n_per_m": (Measure("N/m", "kN/mm", "kip/in"), 1.0),
    "_mpa": (STRESS, 1e6),
    "_m": (SIZE, 1.0),
    "_n": (FORCE, 1.0),
}
_TITLES = {
    "size_m": "Crack today, a",
    "k_range_before_mpa_sqrt_m": "ΔK today",
    "k_range_mpa_sqrt_m": "ΔK after",
    "k_over_root_radius_mpa": "ΔK/√ρ",
    "limit_mpa": "FHWA limit on ΔK/√ρ",
    "required_diameter_m": "FHWA diameter, from today's ΔK",
    "diameter_within_limit_m": "Least diameter within the limit",
    "hole_stress_mpa": "Stress range at the hole",
    "plate_force_n": "Force range in the plates",
    "plate_stress_mpa": "Stress range in the plates",
    "bolt_force_n": "Force range in the worst bolt",
    "new_detail_cycles": "Median life of the new detail",
}
_BETAS = (-3.0, 8.0)


def present(stage: Stage, found: RepairComparison, results: Results, display: Display) -> Presentation:
    outcomes, summaries = found.outcomes, [_summary(each) for each in found.outcomes]
    said = {text for earlier in (results.life, results.reliability) if earlier for text in earlier.warnings}
    assumptions = [text for each in outcomes for text in each.effect.assumptions]
    if any(each.before and each.effect.size for each in outcomes):
        assumptions.append(
            "A repair's lives count from today's crack, whose size is known, and from year zero's traffic."
        )
    return Presentation(
        "Repairs",
        summary={"repair": summaries if isinstance(stage.repair, tuple) else summaries[0]},
        answers=[answer for each in outcomes for answer in _answers(each, display)],
        warnings=[text for text in found.warnings if not any(text.endswith(each) for each in said)],
        assumptions=list(dict.fromkeys(assumptions)),
        figures=[_listing(outcomes, summaries, display), *_life_chart(outcomes), *_beta_chart(outcomes)],
        sheets=[Sheet("repairs", found._columns())],
    )


def _summary(outcome: RepairOutcome) -> dict[str, Any]:
    effect = outcome.effect
    summary: dict[str, Any] = {"name": outcome.name, "type": plugin_name("repairs", outcome.repair)}
    summary |= ({"size_m": effect.size} if effect.size else {}) | dict(effect.values)
    if effect.detail is not None:
        summary |= {"category": effect.detail.category, "new_detail_cycles": outcome.detail_cycles}
    for when, life in (("before", outcome.before), ("after", outcome.after)):
        if life is not None:
            summary[when] = _life_summary(life)
    return summary


def _life_summary(life: RemainingLife) -> dict[str, Any]:
    summary: dict[str, Any] = {"cycles_at_medians": life.cycles}
    if life.years is not None:
        summary["years_at_medians"] = life.years
    if math.isinf(life.cycles):
        summary["reason"] = "the crack does not grow, or no cycle does damage"
    if (found := life.reliability) is not None:
        summary |= {"horizon_years": found.horizon_years, "pf": found.pf, "beta": found.beta}
        if not math.isfinite(found.beta):
            summary["beta_reason"] = "too few samples failed" if math.isnan(found.pf) else f"pf is {found.pf:g}"
    return summary


def _life_text(life: RemainingLife, display: Display) -> str:
    if math.isinf(life.cycles):
        return "infinite"
    return display.text(life.cycles, CYCLES) if life.years is None else display.text(life.years, YEARS)


def _beta_text(life: RemainingLife) -> str:
    assert life.reliability is not None
    found = life.reliability
    if math.isnan(found.beta):
        least = float(beta_of(found.outlooks[0].years.pf(found.horizon_years, "upper")))
        return f"above {least:.1f}" if math.isfinite(least) else "unknown"
    return f"below {_BETAS[0]:g}" if found.beta < _BETAS[0] else f"{found.beta:.2f}".replace("inf", "infinite")


def _answers(outcome: RepairOutcome, display: Display) -> Iterator[Answer]:
    values, label = outcome.effect.values, f"Repair, {outcome.name}"

    def text(key: str) -> str:
        return _value_text(key, values[key], display)

    if "k_over_root_radius_mpa" in values:
        found = f"ΔK/√ρ = {text('k_over_root_radius_mpa')}"
        detail = f"The stress range at the hole is {text('hole_stress_mpa')}."
        if "meets_rule" not in values:
            yield Answer(label, found, detail)
        else:
            least = values["diameter_within_limit_m"] and text("diameter_within_limit_m")
            detail += (
                f" For a yield strength of {text('yield_strength_mpa')} the limit is {text('limit_mpa')}, and the "
                f"rule's formula asks for a diameter of {text('required_diameter_m')}. As a hole lengthens the crack, "
                + (f"the limit holds from {least}." if least else "none on this path meets the limit.")
            )
            verdict = "meets" if values["meets_rule"] else "fails"
            yield Answer(label, f"{found}; {verdict} the FHWA rule", detail, "good" if values["meets_rule"] else "bad")
    elif "bolt_force_n" in values:
        detail = f"The plates take {text('plate_force_n')} and the worst bolt {text('bolt_force_n')}, as ranges."
        yield Answer(label, f"ΔK from {text('k_range_before_mpa_sqrt_m')} to {text('k_range_mpa_sqrt_m')}", detail)
    if outcome.before and outcome.after:
        lives = f"{_life_text(outcome.after, display)}, against {_life_text(outcome.before, display)} without it"
        detail = "With every uncertain input at its median."
        if reliability := outcome.after.reliability:
            horizon = display.text(reliability.horizon_years, YEARS)
            detail += f" β at {horizon} is {_beta_text(outcome.after)}, against {_beta_text(outcome.before)}."
        yield Answer(f"Life after {outcome.name}", lives, detail)
    elif outcome.effect.detail and outcome.detail_cycles:
        detail = f"The median of category {outcome.effect.detail.category}, with every cycle at that range."
        yield Answer(f"New crack after {outcome.name}", display.text(outcome.detail_cycles, CYCLES), detail)


def _unit_of(key: str) -> str:
    return next((ending for ending in _UNITS if key.endswith(ending)), "")


def _value_text(key: str, value: Any, display: Display) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return "none" if value is None else str(value)
    measure, scale = _UNITS.get(_unit_of(key), (CYCLES if key.endswith("cycles") else PLAIN, 1.0))
    return display.text(value * scale, measure)


def _listing(outcomes: Sequence[RepairOutcome], summaries: Sequence[Mapping[str, Any]], display: Display) -> Listing:
    columns = []
    for outcome, summary in zip(outcomes, summaries, strict=True):
        flat = {**summary, **{f"web_gap_{key}": value for key, value in summary.get("web_gap", {}).items()}}
        cells = {
            _TITLES.get(key) or key.removesuffix(_unit_of(key)).replace("_", " ").capitalize(): _value_text(
                key, value, display
            )
            for key, value in flat.items()
            if key not in ("name", "type", "load_factor") and not isinstance(value, list | dict)
        }
        for when, life in (("before", outcome.before), ("after", outcome.after)):
            cells |= {f"Life {when}": _life_text(life, display)} if life else {}
            cells |= {f"β {when}": _beta_text(life)} if life and life.reliability else {}
        columns.append(cells)
    titles = dict.fromkeys(title for cells in columns for title in cells)
    lives = [title for title in ("Life before", "Life after", "β before", "β after") if title in titles]
    rows = [[title, *(cells.get(title, "–") for cells in columns)] for title in dict.fromkeys([*lives, *titles])]
    return Listing("What each repair buys", ["", *(each.name for each in outcomes)], rows)


def _lives(outcomes: Sequence[RepairOutcome]) -> dict[str, RemainingLife]:
    """Those left alone, once for each size, and then each repair's."""
    alone = {each.effect.size: each for each in reversed(outcomes)}
    labels = {size: "no repair" + f", as for {each.name}" * (len(alone) > 1) for size, each in alone.items()}
    lives = {labels[size]: each.before for size, each in alone.items()} | {each.name: each.after for each in outcomes}
    return {name: life for name, life in lives.items() if life is not None}


def _life_chart(outcomes: Sequence[RepairOutcome]) -> list[Chart]:
    lives = _lives(outcomes)
    in_years = bool(lives) and all(life.years is not None for life in lives.values())
    values = {name: life.years or 0.0 if in_years else life.cycles for name, life in lives.items()}
    title = "Life with each repair"
    if not lives and len(outcomes) > 1:
        values, title = {each.name: each.detail_cycles or math.nan for each in outcomes}, "Life of each new detail"
    if not (finite := {name: value for name, value in values.items() if math.isfinite(value)}):
        return []
    caption = "With every uncertain input at its median." + " An infinite life is left out." * (finite != values)
    axes = Axis("Life", YEARS if in_years else CYCLES), Axis("")
    return [Chart("repair_life", title, *axes, [Bars(list(finite), list(finite.values()))], caption=caption)]


def _beta_chart(outcomes: Sequence[RepairOutcome]) -> list[Chart]:
    found = {name: life.reliability for name, life in _lives(outcomes).items() if life.reliability}
    if not found:
        return []
    first, names = next(iter(found.values())), [each.name for each in outcomes]
    years = np.geomspace(first.horizon_years / 300, first.horizon_years, 150)
    lines = [
        Line(years, beta_of(each.outlooks[0].years.pf(years)), name, "solid" if name in names else "dashed")
        for name, each in found.items()
    ]
    target = [] if first.target_beta is None else [Mark("y", first.target_beta, "target")]
    axes = Axis("Time from the repair", YEARS, limits=(0, years[-1])), Axis("Reliability index β", limits=_BETAS)
    return [Chart("repair_beta", "Reliability with each repair", *axes, lines, target, "Without inspection.")]
