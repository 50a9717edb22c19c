"""How a crack is shown as it stands today, and as it stands when it fails."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fracspan.reliability import CrackGrowth, CrackOutline, CrackToday, MasterCurve, TipPlace

from ..._display import INTENSITY, SIZE, STRESS, Display, number_text
from ..._presentation import Answer, Axis, Chart, Line, Listing, Presentation
from .working import working_listing


def present(table: CrackGrowth, today: CrackToday, critical: CrackOutline, display: Display) -> Presentation:
    """The first answer is today's, and the second where the critical crack stands."""
    summary = {"today": _summary(table, today, display), "critical_crack": _outline_summary(critical, display)}
    detail = f"With every input at its median, its {critical.size_meaning} is then {display.text(critical.size, SIZE)}."
    first = replace(_answer(table, today, display), question="today", **_first_page(table, today, display))
    answers = [first, Answer("The crack when it fails", words(critical, display), detail)]
    return Presentation("Fatigue life", summary, answers, figures=list(_figures(table, today, display)))


def words(crack: CrackOutline, display: Display) -> str:
    """What an inspector would measure."""
    if crack.surface_length is not None:
        return f"a flaw {display.text(crack.size, SIZE)} deep and {display.text(crack.surface_length, SIZE)} long"
    if len(crack.tips) > 1:
        return "; ".join(
            f"{who} {_place(tip, 'the origin', display)}"
            for who, tip in zip(("one tip", "the other"), crack.tips, strict=True)
        )
    if crack.size_meaning == "half length":
        return f"each tip {_place(crack.tips[0], 'the centre', display)}"
    return f"the tip {_place(crack.tips[0], 'where the path starts', display)}"


def _place(tip: TipPlace, origin: str, display: Display) -> str:
    start = origin if tip.branches_from is None else f"the junction with {tip.branches_from}"
    text = f"in {tip.segment}, " * (tip.segment != "crack") + f"{display.text(tip.along_segment, SIZE)} from {start}"
    is_at_end = tip.to_segment_end is not None and tip.to_segment_end < 1e-4 * tip.from_origin
    return text + ", at its far end" * is_at_end


def _outline_summary(crack: CrackOutline, display: Display) -> dict[str, Any]:
    summary = {"size_m": crack.size, "size_meaning": crack.size_meaning, "words": words(crack, display)}
    if crack.surface_length is not None:
        return summary | {"surface_length_m": crack.surface_length}
    tips = [
        {
            "segment": tip.segment,
            "from_origin_m": tip.from_origin,
            "along_segment_m": tip.along_segment,
            "to_segment_end_m": tip.to_segment_end,
        }
        for tip in crack.tips
    ]
    return summary | {"tips": tips}


def _left_out(table: CrackGrowth) -> list[str]:
    """The loads that a real crack would feel, but that the study does not give."""
    has_permanent = table.fracture_under == "total" and (table.permanent_loads or table.permanent_stress)
    return ["permanent load"] * (not has_permanent) + ["peak load"] * (not (table.peak_load or table.peak_stress))


def _summary(table: CrackGrowth, today: CrackToday, display: Display) -> dict[str, Any]:
    figures = {
        "k_mpa_sqrt_m": max(today.tip_k) / 1e6 if today.tip_k else None,
        "tip_k_mpa_sqrt_m": [k / 1e6 for k in today.tip_k] or None,
        "toughness_mpa_sqrt_m": today.toughness and today.toughness / 1e6,
        "k_over_toughness": today.k_ratio,
        "k_over_low_toughness": today.low_k_ratio,
        "load_ratio": today.load_ratio,
        "margin": today.margin,
        "margin_at_low_toughness": today.low_margin,
        "yield_strength_mpa": today.diagram and today.diagram.yield_strength.median / 1e6,
        "loads_left_out": _left_out(table) if today.tip_k else None,
        "reason": today.reason
        or ("no multiple of the loads reaches the diagram" if today.margin == math.inf else None),
    }
    known = {key: value for key, value in figures.items() if value is not None}
    return {"passes": today.passes} | known | _outline_summary(today.crack, display)


def margins(today: CrackToday) -> list[str]:
    """Those of K over the toughness and of the assessment diagram that are known."""
    parts = [] if today.k_ratio is None else [f"K is {today.k_ratio:.2f} of the toughness"]
    return parts + ([] if today.margin is None else [f"margin {number_text(today.margin)} on the assessment diagram"])


def _answer(table: CrackGrowth, today: CrackToday, display: Display) -> Answer:
    label, crack = "The crack today", today.crack
    parts = margins(today)
    sentences = [f"At a {crack.size_meaning} of {display.text(crack.size, SIZE)}, with every input at its median."]
    if today.toughness is not None:
        sentences.append(
            f"K is {display.text(max(today.tip_k), INTENSITY)} against {display.text(today.toughness, INTENSITY)}."
        )
    if today.diagram is not None:
        strength = display.text(today.diagram.yield_strength.median, STRESS)
        whose = "a" if table.collapse else "the model's"
        plateau = " and the unconfirmed diagram with a yield plateau" * today.diagram.yield_plateau
        sentences.append(f"The margin is a factor on the loads, for {whose} yield strength of {strength}{plateau}.")
    if today.low_k_ratio is not None:
        margin = "" if today.low_margin is None else f" and the margin {number_text(today.low_margin)}"
        sentences.append(f"At the toughness that 5 % fall below, the ratio is {today.low_k_ratio:.2f}{margin}.")
    if today.reason:
        sentences.append(f"{today.reason[0].upper()}{today.reason[1:]}.")
    if parts and (left_out := _left_out(table)):
        sentences.append(f"It holds no {' and no '.join(left_out)}, so the real margin is less.")
    is_doubtful = (today.low_k_ratio or 0) >= 1 or (today.low_margin is not None and today.low_margin <= 1)
    text = "; ".join(parts) or "not checked without a toughness"
    if today.passes is False:
        return Answer(label, f"not safe: {text}", " ".join(sentences), "bad")
    if is_doubtful:
        return Answer(label, f"{text}; not safe at a low toughness", " ".join(sentences), "bad")
    is_whole = today.passes and today.margin is not None and not _left_out(table)
    return Answer(label, text, " ".join(sentences), "good" if is_whole else "plain")


def _first_page(table: CrackGrowth, today: CrackToday, display: Display) -> dict[str, Any]:
    """The margin in sentences, and what moves it most."""
    if today.k_ratio is None and today.margin is None:
        return {}
    margin = f"The crack is {words(today.crack, display)}." if today.crack.surface_length else ""
    if today.k_ratio:
        margin += f" The toughness is {number_text(1 / today.k_ratio)} times K."
    if today.margin is not None:
        margin += f" With yielding, it fails at {number_text(today.margin)} times the permanent and peak loads."
        margin += " Residual stress is not scaled." * bool(table.residual_loads or table.residual_stress)
    if left_out := _left_out(table):
        margin += f" The study gives no {' and no '.join(left_out)}, so the real margin is less."
    return {"margin": margin.strip() or "The loads do not open the crack.", "rests_on": decided_by(today, display)}


def decided_by(today: CrackToday, display: Display) -> str:
    """The margin goes with all of the toughness or the yield strength, but with only a part of each load."""
    # Short of yield the diagram falls so gently that the toughness moves the margin more.
    if today.diagram is not None and (today.load_ratio or 0) * (today.margin or 0) > 0.999:
        strength = today.diagram.yield_strength.median
        needed = display.text(strength * (today.load_ratio or 0), STRESS)
        return f"the yield strength, taken as {display.text(strength, STRESS)}; the net section carries {needed}."
    if today.toughness is None:
        return ""
    toughness, k = (display.text(each, INTENSITY) for each in (today.toughness, max(today.tip_k)))
    return f"the toughness, taken as {toughness}; below {k} the crack runs today."


def _figures(table: CrackGrowth, today: CrackToday, display: Display) -> Iterator[Chart | Listing]:
    if today.diagram is not None and today.k_ratio is not None and today.load_ratio is not None:
        end = today.diagram.cut_off
        ratios = np.concatenate([np.linspace(0, 1 - 1e-9, 60), np.linspace(1, end, 20)])
        lines = [
            Line(np.append(ratios, end), np.append(today.diagram.diagram(ratios), 0), "limit"),
            Line([today.load_ratio], [today.k_ratio], "today", "points"),
        ]
        if today.low_k_ratio is not None:
            lines.append(Line([today.load_ratio], [today.low_k_ratio], "today, at the 5 % toughness", "points"))
        axes = Axis("Load ratio L_r", limits=(0, None)), Axis("K over the toughness, K_r", limits=(0, None))
        caption = "Under the permanent and peak loads. The points leave out ρ, which the margin holds."
        yield Chart("assessment_diagram", "The crack today on the assessment diagram", *axes, lines, caption=caption)
    if today.working:
        caption = f"With every input at its median: {words(today.crack, display)}."
        yield working_listing("The crack today", today.working, display, caption)
    for toughness in (*table.toughness, *table.arrest_toughness):
        if isinstance(toughness.origin, MasterCurve):
            yield working_listing("Toughness from the master curve", toughness.origin.working(), display)
