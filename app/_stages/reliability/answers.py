"""The reliability in plain words."""

import math
from dataclasses import replace
from typing import Any

from fracspan.core import plugin_name
from fracspan.reliability import Assessment, Criterion
from fracspan.reliability._internal import Reliability

from ..._display import CYCLES, INTENSITY, PERCENT, SIZE, YEARS, Display, number_text
from ..._presentation import Answer
from ..input_names import input_name
from .summary import criterion_figures


def answers(found: Assessment, life: object, display: Display, *, is_planned: bool) -> list[Answer]:
    """`life` is the study's table. Where it `is_planned`, [inspection] says when to inspect."""
    figures = criterion_figures(found, 0)
    made = []
    if "median_critical_size_m" in figures:
        low, high = (display.text(size, SIZE) for size in figures["critical_size_5_to_95_percent_m"])
        text = display.text(figures["median_critical_size_m"], SIZE)
        critical = getattr(found.detail.life, "critical_crack", None)
        meaning = [critical.size_meaning] if critical else []
        notes = ", ".join([*meaning, *["median"] * (low != high)])
        detail = f"Nine in ten lie between {low} and {high}." if low != high else "The size from which the crack fails."
        made.append(Answer("Critical crack size", text + f" ({notes})" * bool(notes), detail))
    never = figures["never_failing_share"]
    detail = (
        f"Failure: {criterion_text(found.outlooks[0].criterion, display)}."
        + f" {display.text(never, PERCENT, 2)} never fail." * (never > 0)
    )
    chance, rests_on = _chance(found, figures, display), most_important(found, life, display)
    margin = f"{chance.label}: {chance.text}"
    margin += "." if found.target_beta is None else f", against a target β of {found.target_beta:g}."
    if made:
        margin += f" {made[0].label}: {made[0].text}."
    text = life_text(figures["median_years"], figures["median_cycles"], display)
    made += [Answer("Median life", text, detail, chance.tone, "life", margin, rests_on), chance]
    if found.target_beta is not None:
        made.append(interval := _interval(found, figures, display))
        if not is_planned:
            margin = f"{interval.detail} Inspection rules may demand less."
            made[-1] = replace(interval, question="inspection", margin=margin, rests_on=rests_on)
    if len(found.sensitivities) > 1:
        first = found.sensitivities[0]
        detail = f"It accounts for {display.text(first.importance, PERCENT, 2)} of the scatter towards failure."
        made.append(Answer("Most worth measuring", input_name(first.name, life), detail))
    return made


def most_important(found: Assessment, life: object, display: Display) -> str:
    """The random input that moves β most, for the report's first page."""
    if not found.sensitivities:
        return ""
    first = found.sensitivities[0]
    text = f"the {input_name(first.name, life)}, with {display.text(first.importance, PERCENT, 2)} of the scatter"
    is_known = len(found.sensitivities) > 1 and math.isfinite(first.beta_if_known)
    known = f"β would be about {first.beta_if_known:.1f} at {display.text(found.horizon_years, YEARS, 6)}"
    return text + f". If it were measured and found at its median, {known}" * is_known + "."


def criterion_text(criterion: Criterion, display: Display) -> str:
    """Its label, with the toughness in the units that people read."""
    if criterion.toughness is None or display.system == "SI":
        return criterion.label
    text = f"toughness {display.text(criterion.toughness, INTENSITY)}"
    if criterion.arrest_toughness is not None:
        return f"{text}, arrest at {display.text(criterion.arrest_toughness, INTENSITY)}"
    return text + ", with arrest" * criterion.arrest


def life_text(years: float, cycles: float, display: Display) -> str:
    if math.isinf(cycles):
        return "infinite"
    if cycles == 0:
        return "none: it fails at once"
    return f"{display.text(years, YEARS)}, or {display.text(cycles, CYCLES)}"


def pf_text(figures: dict[str, Any]) -> str:
    if not math.isnan(figures["pf"]):
        return "above 0.999" if 0.9995 <= figures["pf"] < 1 else number_text(figures["pf"])
    return f"below {number_text(figures['pf_interval'][1], 2)}" if "pf_interval" in figures else "unknown"


def _range_text(low: float, high: float) -> str:
    """With as many digits as tell its ends apart."""
    digits = next((digits for digits in range(3, 8) if number_text(low, digits) != number_text(high, digits)), 8)
    return f"{number_text(low, digits)} to {number_text(high, digits)}"


def _chance(found: Assessment, figures: dict[str, Any], display: Display) -> Answer:
    label, text = f"Chance of failure in {display.text(found.horizon_years, YEARS, 6)}", pf_text(figures)
    detail = "If the detail is neither inspected nor repaired."
    if math.isfinite(figures["beta"]):
        text += f" (β = {figures['beta']:.2f})"
        if "pf_interval" in figures:
            detail += f" 95 % interval of the sampling: {_range_text(*figures['pf_interval'])}."
    if "check_pf_interval" in figures:
        detail += f" A quick sample gives {_range_text(*figures['check_pf_interval'])}."
    if found.target_beta is None:
        return Answer(label, text, detail)
    if found.meets_target is None:
        return Answer(label, text, f"{detail} The method's error leaves open whether the target β is met.")
    return Answer(label, text, detail, "good" if found.meets_target else "bad")


def _interval(found: Assessment, figures: dict[str, Any], display: Display) -> Answer:
    label, years = f"Longest interval at β ≥ {found.target_beta:g}", figures["assured_years_to_target"]
    if math.isnan(years) or (years == 0 and figures["years_to_target"] != 0):
        return Answer(label, "unknown", "The method cannot tell when the target is passed.")
    if math.isinf(years):
        return Answer(label, "unlimited", "β never falls to the target.", "good")
    if years == 0:
        return Answer(label, "none", "The chance of failing at once already exceeds the target's.", "bad")
    detail = "Counted from when the initial state holds, and shortened by the sampling error."
    detail += " It lies beyond the horizon." * (years > found.horizon_years)
    return Answer(label, life_text(years, figures["assured_cycles_to_target"], display), detail)


def assumptions(found: Assessment, options: Reliability) -> list[str]:
    text = f"Reliability by {plugin_name('reliability_methods', found.method)}, from {found.evaluations:,} lives with "
    text += f"{found.detail.variables.dimension} random inputs and the seed {options.seed}."
    if "pf_interval" in criterion_figures(found, 0):
        return [f"{text} Its intervals cover the error of sampling alone, not that of the model or its inputs."]
    unused = " It does not sample, and so passes over `samples`." * (options.samples is not None)
    if found.check_evaluations:
        return [f"{text} The method is an approximation, checked by {found.check_evaluations:,} sampled lives.{unused}"]
    return [f"{text} The method is an approximation that gives no estimate of its own error.{unused}"]
