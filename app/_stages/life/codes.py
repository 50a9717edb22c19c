"""How the checks of AASHTO, its Manual for Bridge Evaluation and the Eurocode are shown."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from fracspan.reliability import CodeChecks, DetailChecks

from ..._display import CYCLES, STRESS, YEARS, Display, number_text
from ..._presentation import Answer, Listing, Presentation
from .working import working_listing

_CAPTION = "With every uncertain input at its median, for a detail that has no crack."


def present(checks: Sequence[DetailChecks], settings: CodeChecks, display: Display) -> Presentation:
    """The answers and the working of the detail that governs each check."""
    governing = _governing(checks)
    answers = []
    if "fatigue_i" in governing:
        answers.append(_limit_states(governing.get("fatigue_ii", governing["fatigue_i"]), settings, display))
    is_evaluated = "mbe" in governing and (settings.mbe is not None or settings.age_years > 0)
    if is_evaluated:
        answers.append(_mbe(governing["mbe"], display))
    if "eurocode" in governing:
        answers.append(_eurocode(governing["eurocode"], display))
    figures = [_overview(checks, display)] if len(checks) > 1 and governing else []
    for each in {id(each): each for each in governing.values()}.values():
        figures += [
            working_listing(f"{title}: {_name(each)}", lines, display, _CAPTION)
            for title, lines in each.working.items()
        ]
    return Presentation(
        "Fatigue life",
        {key: getattr(each, key) for key, each in governing.items()},
        answers,
        list(_warnings(checks, is_evaluated=is_evaluated)),
        figures=figures,
    )


def if_uncracked(answer: Answer) -> Answer:
    """Beside a crack, a category's verdict is no good news."""
    tone = "plain" if answer.tone == "good" else answer.tone
    return Answer(answer.label, f"without the crack: {answer.text}", answer.detail, tone)


def summary(checks: DetailChecks) -> dict[str, Any]:
    names = "lrfd", "moses", "albrecht", "fatigue_i", "fatigue_ii", "mbe", "eurocode", "category", "design_cycles"
    known = {name: value for name in names if (value := getattr(checks, name))}
    return {"slope": checks.line.slope, "stress_range_mpa": checks.stress_range / 1e6} | known


def _governing(checks: Sequence[DetailChecks]) -> dict[str, DetailChecks]:
    def severity(key: str, each: DetailChecks) -> Any:
        found = getattr(each, key)
        if key == "fatigue_ii":  # a detail of infinite life needs no finite one
            return not each.fatigue_i["passes"], found["ratio"]
        return -found["total_years"]["minimum"] if key == "mbe" else found.get("ratio") or -found["cycles"]

    made = {
        key: [each for each in checks if getattr(each, key)] for key in ("fatigue_i", "fatigue_ii", "mbe", "eurocode")
    }
    return {key: max(own, key=lambda each: severity(key, each)) for key, own in made.items() if own}


def _name(checks: DetailChecks) -> str:
    return ", ".join(filter(None, [checks.name, f"category {checks.category}"]))


def _against(check: dict[str, Any], display: Display) -> str:
    return " against ".join(display.text(check[f"{key}_mpa"] * 1e6, STRESS) for key in ("factored_range", "resistance"))


def _limit_states(checks: DetailChecks, settings: CodeChecks, display: Display) -> Answer:
    first, second = checks.fatigue_i, checks.fatigue_ii
    detail = f"For {_name(checks)}: {_against(first, display)} in Fatigue I"
    detail += f", and {_against(second, display)} in Fatigue II." if second else ". Fatigue II needs traffic.adtt."
    if settings.load_factor == 1:
        detail += " The traffic's range counts as effective; an unfactored fatigue truck's needs load_factor = 0.8."
    label = "AASHTO Fatigue I and II"
    if first["passes"]:
        return Answer(label, "passes for infinite life", detail, "good")
    if second.get("passes"):
        return Answer(label, "passes for finite life only", detail)
    return Answer(label, "fails both" if second else "fails for infinite life", detail, "bad")


def _years(years: float, display: Display) -> str:
    return "infinite" if math.isinf(years) else "used up" if years <= 0 else display.text(years, YEARS)


def _mbe(checks: DetailChecks, display: Display) -> Answer:
    found, label = checks.mbe, "Remaining life by the Manual"
    if found["infinite_life"]:
        return Answer(label, "infinite", f"For {_name(checks)}, {found['reason']}.", "good")
    trucks = number_text(found["present_lane_adtt"])
    least, first, second, mean = (_years(years, display) for years in found["remaining_years"].values())
    detail = (
        f"For {_name(checks)}, at an age of {found['age_years']:g} years, with {trucks} "
        f"trucks a day in the lane growing by {100 * found['future_growth']:g} % a year. Evaluation 1: {first}; "
        f"evaluation 2: {second}; mean: {mean}. The serviceability index of the minimum life is "
        f"{found['serviceability_index']['minimum']:.2f}, {found['rating']['minimum']}."
    )
    return Answer(label, f"{least} (minimum)", detail, "bad" if found["remaining_years"]["minimum"] <= 0 else "plain")


def _eurocode(checks: DetailChecks, display: Display) -> Answer:
    found, label = checks.eurocode, "Life by EN 1993-1-9"
    detail = f"For {_name(checks)}, with a partial factor of {found['partial_factor']:g}"
    if math.isinf(found["cycles"]):
        return Answer(label, "infinite", f"{detail}: {found['reason']}.", "good")
    if "years" not in found:
        return Answer(label, display.text(found["cycles"], CYCLES), f"{detail}.")
    detail += f". The damage sum is {number_text(found['damage'])} in {found['design_life_years']:g} years."
    if found["remaining_years"] < found["years"]:
        detail += f" The life counts from the opening; what is left: {_years(found['remaining_years'], display)}."
    is_sound = found["passes"] and found["remaining_years"] > 0
    return Answer(label, _years(found["years"], display), detail, "good" if is_sound else "bad")


def _overview(checks: Sequence[DetailChecks], display: Display) -> Listing:
    def cells(each: DetailChecks) -> dict[str, str]:
        return {
            "Detail": _name(each),
            "Fatigue I": _against(each.fatigue_i, display) if each.fatigue_i else "",
            "Fatigue II": _against(each.fatigue_ii, display) if each.fatigue_ii else "",
            "Manual: minimum life left": _years(each.mbe["remaining_years"]["minimum"], display) if each.mbe else "",
            "EN 1993-1-9: life": _years(each.eurocode["years"], display) if "years" in each.eurocode else "",
        }

    rows = [cells(each) for each in checks if each.category]
    headers = [title for title in rows[0] if any(row[title] for row in rows)]
    return Listing("Each detail by the codes", headers, [[row[title] for title in headers] for row in rows], _CAPTION)


def _warnings(checks: Sequence[DetailChecks], *, is_evaluated: bool) -> Iterator[str]:
    """One for all the unconfirmed figures that reach an answer."""
    notes = dict.fromkeys(
        line.unconfirmed
        for each in checks
        for title, lines in each.working.items()
        for line in lines
        if line.unconfirmed and (is_evaluated or not title.startswith("Manual"))
    )
    if notes:
        yield f"Unconfirmed figures of the code checks: {'; '.join(notes)}. Check them against the code."
