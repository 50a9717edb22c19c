"""From the [life] table to a life model, and what it gives with every input at its median."""

from dataclasses import replace
from typing import Any

import numpy as np

from fracspan.core import InputError, Progress, match_name, plugin_name, suggest
from fracspan.reliability import CategoryThreshold, CrackGrowth, FailureCriterion, LifeAssessment, SNModel, assess_life

from ..._display import CYCLES, INTENSITY, PERCENT, SIZE, STRESS, YEARS, Display
from ..._presentation import Answer, Listing, Presentation
from ..._stage import Results, Stage
from ..criteria import without_idle_arrest
from ..study_errors import errors_under
from ..traffic.stage import range_answer
from . import codes, cracks, sn_checks, today

_NEVER = "the crack stops growing, or no cycle does damage"


def check(stage: Stage) -> None:
    if stage.traffic is None:
        raise InputError("life: a life needs a [traffic] table, with its stress_range or load")
    if not isinstance(stage.life, CrackGrowth):
        return
    if stage.model is None and stage.curve is None and stage.life.flaw is None:
        raise InputError("life: crack growth needs a [curve], or a [model] with its [crack] and [loads]")
    if stage.model is not None and stage.loads:
        for key, name in stage.life.named_loads():
            if match_name(name, stage.loads) is None:
                raise InputError(f"{key}: there is no load {name!r}; {suggest(name, stage.loads)}")
        if stage.traffic.load is None and len(stage.loads) > 1:
            raise InputError(f"traffic.load: name the load that grows the crack, one of {', '.join(stage.loads)}")


def compute(stage: Stage, results: Results, progress: Progress) -> LifeAssessment:
    curve = None if results.structure is None else results.structure.curve
    target_beta = None if stage.reliability is None else stage.reliability.target_beta
    found = assess_life(
        stage.life, results.traffic, curve, loads=stage.loads, flaw=results.flaw, target_beta=target_beta
    )
    if stage.reliability is None or not stage.reliability.correlations:
        return found
    with errors_under("reliability", stage.reliability):
        pairs = [(entry.between, entry.value) for entry in stage.reliability.correlations]
        return replace(found, detail=found.detail.correlated(pairs))


def present(stage: Stage, result: LifeAssessment, results: Results, display: Display) -> Presentation:
    rows = [_criterion_summary(result, place) for place in range(len(result.life.criteria))]
    summary: dict[str, Any] = {"type": plugin_name("lives", stage.life), **rows[0], "criteria": rows}
    if isinstance(stage.life, SNModel):
        has_nominal = results.structure is not None and bool(results.structure.curve.nominal_stress)
        from_model = has_nominal and results.traffic is not None and results.traffic.relative
        own = sn_checks.present(stage.life, result, display, from_model=from_model)
    else:
        own = cracks.present(stage, result, results, display)
    answers, figures = list(own.answers), list(own.figures)
    if stage.reliability is None:
        answers.insert(0, _headline(stage.life, result, display))
        if len(rows) > 1:
            figures.append(_criteria_listing(result, display))
    if result.today is not None and result.critical_crack is not None and isinstance(stage.life, CrackGrowth):
        now = today.present(stage.life, result.today, result.critical_crack, display)
        answers[:0] = [*now.answers, range_answer(stage, results.traffic, results, display)]
        figures[:0] = now.figures
        summary |= now.summary
    warnings = list(result.warnings)
    if result.checks:
        coded = codes.present(result.checks, stage.life.checks, display)
        answers += coded.answers if result.today is None else map(codes.if_uncracked, coded.answers)
        figures += coded.figures
        warnings += coded.warnings
        own = replace(own, summary={**own.summary, **coded.summary})
    if (exceeded := result.threshold) is not None:
        summary["threshold"] = _threshold_summary(exceeded)
        answers.append(_threshold_answer(exceeded, display))
    curve = result.detail.curve
    earlier = {*result.detail.traffic.warnings, *(curve.warnings if curve else ())}  # their own stages give these
    earlier.update(results.flaw.warnings if results.flaw else ())
    return replace(
        own,
        summary={"life": summary | dict(own.summary)},
        answers=answers,
        figures=figures,
        warnings=[text for text in warnings if text not in earlier],
    )


def _criterion_summary(result: LifeAssessment, place: int) -> dict[str, Any]:
    criterion = result.life.criteria[place]
    summary: dict[str, Any] = {"criterion": criterion.label, "cycles_at_medians": result.cycles[place]}
    if result.years is not None:
        summary["years_at_medians"] = result.years[place]
    if np.isinf(result.cycles[place]):
        summary["reason"] = _NEVER
    if result.critical_size is not None:
        summary["critical_size_at_medians_m"] = result.critical_size[place]
    return summary


def _life_text(result: LifeAssessment, place: int, display: Display) -> str:
    if np.isinf(result.cycles[place]):
        return "infinite"
    years = "" if result.years is None else f", {display.text(result.years[place], YEARS)}"
    return display.text(result.cycles[place], CYCLES) + years


def _size_name(result: LifeAssessment) -> str:
    return result.critical_crack.size_meaning if result.critical_crack else "size"


def _headline(table: object, result: LifeAssessment, display: Display) -> Answer:
    detail = "With every uncertain input at its median."
    if np.isinf(result.cycles[0]):
        detail += f" It is infinite because {_NEVER}."
    elif result.critical_size is not None:
        detail += f" The crack fails from a {_size_name(result)} of {display.text(result.critical_size[0], SIZE)}."
    margin = "None is shown: with every input at its median, about half fail sooner. [reliability] gives the chance."
    line = getattr(table, "own_line", None)
    exponent = getattr(getattr(getattr(table, "law", None), "m", None), "median", line.slope if line else 3.0)
    rests_on = (
        f"the stress range: with an exponent of {exponent:.2g}, 10 % more takes {1 - 1.1**-exponent:.0%} off the life."
    )
    if np.isinf(result.cycles[0]):
        rests_on = "the threshold or cut-off: heavier cycles than those given would make the life finite."
    text = _life_text(result, 0, display)
    return Answer("Fatigue life", text, detail, question="life", margin=margin, rests_on=rests_on)


def _criteria_listing(result: LifeAssessment, display: Display) -> Listing:
    def toughnesses(criterion: FailureCriterion) -> list[str]:
        values = criterion.toughness, criterion.arrest_toughness
        return ["none" if value is None else display.text(value, INTENSITY) for value in values]

    sizes = np.full(len(result.cycles), np.nan) if result.critical_size is None else result.critical_size
    rows = [
        [*toughnesses(criterion), display.text(sizes[place], SIZE), _life_text(result, place, display)]
        for place, criterion in enumerate(result.life.criteria)
    ]
    shown, caption = without_idle_arrest(result.life.criteria, [row[2:] for row in rows])
    headers = ["Toughness", "Arrest", f"Critical {_size_name(result)}", "Life"]
    return Listing("Lives with every input at its median", headers, [rows[place] for place in shown], caption)


def _threshold_summary(found: CategoryThreshold) -> dict[str, Any]:
    keys = {"category": found.category, "stress_range_mpa": found.threshold / 1e6, "exceedance": found.probability}
    if found.largest_range is None:
        return keys | {"spectrum_has_tail": True}
    reason = "the spectrum has no rare heavy cycles, so a small exceedance does not show an infinite life"
    return keys | {"spectrum_has_tail": False, "largest_range_mpa": found.largest_range / 1e6, "reason": reason}


def _threshold_answer(found: CategoryThreshold, display: Display) -> Answer:
    label, threshold = "Above the fatigue threshold", display.text(found.threshold, STRESS)
    chance = display.text(found.probability, PERCENT, 2) if found.probability >= 1e-5 else "below 0.001 %"
    if found.largest_range is not None and found.largest_range <= found.threshold:
        detail = (
            f"The spectrum stops at {display.text(found.largest_range, STRESS)}, under the {threshold} of "
            f"category {found.category}, but it lacks real traffic's rare heavy trucks. It cannot show an "
            "infinite life."
        )
        return Answer(label, "not known from this spectrum", detail)
    detail = f"The chance that a stress range exceeds {threshold}, the threshold of category {found.category}."
    return Answer(label, chance, detail)
