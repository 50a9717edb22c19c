"""How the code checks of S-N details are shown."""

import math

import numpy as np

from fracspan.reliability import Category, DetailChecks, LifeAssessment, SNModel, category

from ..._display import CYCLES, STRESS, YEARS, Display, number_text
from ..._presentation import Axis, Band, Chart, Line, Listing, Mark, Presentation
from . import codes


def present(table: SNModel, result: LifeAssessment, display: Display, *, from_model: bool) -> Presentation:
    checks = result.checks
    worst = min(checks, key=lambda each: each.line.median_cycles(each.stress_range))
    summary = codes.summary(worst)
    if len(checks) > 1:
        summary["details"] = [{"name": each.name, "count": each.count} | codes.summary(each) for each in checks]
    known = category(worst.category, table.code) if worst.category else None
    is_bent = known is not None and known.cut_off is not None and worst.line is not table.own_line
    figures: list[Chart | Listing] = [_chart(worst, known, is_bent=is_bent)]
    if older := [each for each in checks if not each.eurocode]:
        headers = ["Detail", "Range", "LRFD of 1998", "Moses: safe life left", "Albrecht: β", "Allowable range"]
        caption = "With every uncertain input at its median. The allowable range is that which just meets the target β."
        figures.append(Listing("Code checks", headers, [_row(each, display) for each in older], caption))
    shape = (
        "two slopes with a cut-off, whose ranges are the same in every sample" if is_bent else "one straight S-N line"
    )
    assumptions = [f"Damage adds up by Miner's rule on {shape}."]
    if from_model:
        assumptions.append(
            "The range is that of the nominal stress, since a category holds its detail's concentration."
        )
    if sum(each.count for each in checks) > 1:
        assumptions.append("The details share the traffic, and have independent strengths and Miner sums.")
    return Presentation("Fatigue life", summary, assumptions=assumptions, figures=figures)


def _lrfd_text(checks: DetailChecks, display: Display) -> str:
    acting, resisted = (
        display.text(checks.lrfd[f"{key}_mpa"] * 1e6, STRESS) for key in ("factored_range", "resistance")
    )
    return f"{'passes' if checks.lrfd['passes'] else 'fails'}: {acting} against {resisted}"


def _row(checks: DetailChecks, display: Display) -> list[str]:
    name = ", ".join(filter(None, [checks.name, checks.category and f"category {checks.category}"])) or "own line"
    left, albrecht = checks.moses.get("remaining_safe_years"), checks.albrecht
    return [
        name + f" ({checks.count} of them)" * (checks.count > 1),
        display.text(checks.stress_range, STRESS),
        _lrfd_text(checks, display) if checks.lrfd else "",
        ""
        if left is None
        else "used up"
        if left < 0
        else "infinite"
        if math.isinf(left)
        else display.text(left, YEARS),
        number_text(albrecht["beta"]) if albrecht else "",
        display.text(albrecht["allowable_range_mpa"] * 1e6, STRESS) if albrecht else "",
    ]


def _chart(checks: DetailChecks, known: Category | None, *, is_bent: bool) -> Chart:
    line = checks.line
    ranges = checks.stress_range * np.array([0.25, 4.0])
    cycles = np.array([line.median_cycles(value) for value in ranges])
    if is_bent and known is not None and known.cut_off is not None:
        ranges = np.array([known.cut_off, known.cut_off, known.threshold, max(ranges[1], 2 * line.stress_range)])
        at_knee = line.median_cycles(known.threshold)
        at_cut_off = at_knee * (known.threshold / known.cut_off) ** 5
        cycles = np.array([3 * at_cut_off, at_cut_off, at_knee, line.median_cycles(ranges[-1])])
    spread = 10 ** (2 * line.scatter / line.slope)
    series: list[Line | Band] = [Line(cycles, ranges, "median life")]
    if line.scatter and not is_bent:
        series.append(Band(cycles, ranges / spread, ranges * spread, "two standard deviations"))
    if checks.design_cycles is not None and not is_bent:  # on two slopes no one range stands for the traffic
        series.append(Line([checks.design_cycles], [checks.stress_range], "traffic of the design life", "points"))
    marks = [Mark("y", known.threshold, "threshold")] if known else []
    title = "S-N line" + (f" of category {checks.category}" if checks.category else "")
    return Chart("s_n", title, Axis("Cycles", CYCLES, log=True), Axis("Stress range", STRESS, log=True), series, marks)
