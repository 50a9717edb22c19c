"""The inspection stage in words, charts and files."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fracspan.reliability import beta_of
from fracspan.reliability.planning import (
    GivenPlanner,
    InspectionPlan,
    InspectionPlanner,
    IntervalChoice,
    RegisterPlan,
    ScheduleChoice,
)
from fracspan.reliability.planning._internal import ConstantPod, FittedPod, size_found

from ..._display import PERCENT, SIZE, YEARS, Display, number_text
from ..._presentation import Answer, Axis, Chart, Line, Listing, Mark, Presentation
from ..._stage import Results, Stage
from ..reliability.answers import most_important
from .due import due_answer, due_summary, present_rule, unruled_warnings
from .handoff import FORMAT, handoff, register_handoff
from .plans import BETA_AXIS, present_intervals, present_schedule
from .visits import present_visits


def present(stage: Stage, result: InspectionPlan | RegisterPlan, results: Results, display: Display) -> Presentation:
    table = stage.inspection
    if isinstance(result, RegisterPlan):
        problem, rule = result.groups[0].problem, present_rule(table, result.rule, result.governed_by)
        parts = [present_visits(table, result), rule, _detection(table, display), register_handoff(result)]
        own = [f"Inspection costs are discounted to today at {problem.discount_rate:.1%} a year (seed {table.seed})."]
        if not table.methods:
            own.append("An inspection is sure to find a crack that can be found.")
    else:
        problem, rule = result.problem, present_rule(table, result.problem.rule, result.governed_by)
        parts = [_update(table, result), rule, _detection(table, display), handoff(result)]
        own = _assumptions(table, result, display)
        if isinstance(result.choice, IntervalChoice):
            parts.insert(0, present_intervals(result.choice, problem))
        elif isinstance(result.choice, ScheduleChoice):
            parts.insert(0, present_schedule(result.choice, problem, table))
    summary: dict[str, Any] = {key: value for part in parts for key, value in part.summary.items()} | {
        "age_years": problem.start,
        "horizon_years": problem.horizon,
        **({"horizon_reason": "costs are counted with no horizon"} if math.isinf(problem.horizon) else {}),
        "target_beta": problem.target_beta,
        **({} if isinstance(result, RegisterPlan) else {"cost_of_failure": problem.failure_cost}),
        "handoff_format": FORMAT,
    }
    answers = [answer for part in parts for answer in part.answers]
    for place in range(len(answers) - len(rule.answers)):
        rests_on = "" if place else _rests_on(stage, result, results, display)
        answers[place] = replace(answers[place], question="inspection", margin=answers[place].detail, rests_on=rests_on)
    return Presentation(
        "Inspection",
        {"inspection": summary},
        answers,
        [*result.warnings, *unruled_warnings(table, stage.model, result.longest_gap_years)],
        [*(line for part in parts for line in part.assumptions), *own],
        [figure for part in parts for figure in part.figures],
        [sheet for part in parts for sheet in part.sheets],
        {name: write for part in parts for name, write in part.files.items()},
    )


def _rests_on(stage: Stage, result: InspectionPlan | RegisterPlan, results: Results, display: Display) -> str:
    """The assumption that moves the answer most, for the report's first page."""
    table, rule = stage.inspection, result.rule if isinstance(result, RegisterPlan) else result.problem.rule
    if rule is not None and result.governed_by == "rule" and not isinstance(table, GivenPlanner):
        return f"the rule's {rule.months:g} months: {rule.reason}."
    if isinstance(result, RegisterPlan):
        return "the categories and stresses of the weakest details, and how early their cracks can be found."
    if results.reliability is not None and (text := most_important(results.reliability, stage.life, display)):
        return text
    if result.choice is None:
        return ""
    return "the methods' chances of finding a crack." if table.methods else "taking every inspection to be a sure find."


def _update(table: InspectionPlanner, result: InspectionPlan) -> Presentation:
    problem, forecast, due = result.problem, result.forecast, result.due_year
    end = problem.horizon if math.isfinite(problem.horizon) else float(forecast.years[-1])
    pf = float(problem.lives.pf(np.array([end]))[0])
    summary: dict[str, Any] = {"year": end, "pf": pf, "beta": float(beta_of(pf)), "record_entries": len(table.record)}
    summary["pf_standard_error"] = problem.lives.standard_error((problem.lives.failure_years <= end).astype(float))
    if not 0 < pf < 1:
        summary["beta_reason"] = (
            "no sampled history fails by then" if pf == 0 else "every sampled history fails by then"
        )
    answers, figures = [], []
    if due is not None:
        summary |= due_summary(table, due, result.analysis_due_year, end)
        if result.choice is None or table.record:
            target = f"{problem.target_beta or 0:g}"
            answers.append(due_answer(table, due, result.analysis_due_year, problem.rule, target, end))
    elif result.choice is None:
        answers.append(Answer(f"Chance of failure by year {end:g}", number_text(pf), "With no more inspections."))
    if result.prior is not None or result.choice is None:
        years = problem.start + (end - problem.start) * np.linspace(0, 1, 200) ** 2
        lines = [
            Line(years, beta_of(problem.lives.pf(years)), "given the record" if table.record else "given survival")
        ]
        if result.prior is not None:
            lines.append(Line(result.prior.years, result.prior.beta, "as first predicted", "dashed"))
        marks = [] if problem.target_beta is None else [Mark("y", problem.target_beta, "target")]
        title = "Reliability with no more inspections"
        figures.append(Chart("updated_beta", title, Axis("Time", YEARS), BETA_AXIS, lines, marks))
    return Presentation("", {"forecast": summary}, answers, figures=figures)


def _detection(table: InspectionPlanner, display: Display) -> Presentation:
    curves = {name: method.pod for name, method in table.methods.items() if not isinstance(method.pod, ConstantPod)}
    if not curves:
        return Presentation("")
    summary: dict[str, dict[str, Any]] = {}
    rows = []
    for name, pod in curves.items():
        sizes = {"a50_m": size_found(pod, 0.5), "a90_m": size_found(pod, 0.9)}
        bound = pod.fit.a90_95 if isinstance(pod, FittedPod) else None
        summary[name] = {**sizes, **({"a90_95_m": bound, "flaws": pod.fit.flaws} if isinstance(pod, FittedPod) else {})}
        if None in summary[name].values():
            summary[name]["reason"] = "the curve, or its confidence bound, does not reach that probability"
        rows.append([name, *("–" if size is None else display.text(size, SIZE) for size in (*sizes.values(), bound))])
    middles = [each["a50_m"] or 0.01 for each in summary.values()]
    along = np.geomspace(max(min(middles) / 10, 1e-5), max(middles) * 30, 200)
    lines = [Line(along, pod.probability(along), name) for name, pod in curves.items()]
    chart = Chart("pod", "Probability of detection", Axis("Crack size", SIZE, log=True), Axis("Found", PERCENT), lines)
    listing = Listing(
        "Sizes found", ["Method", "a50", "a90", "a90/95"], rows, "a90/95 needs the trials behind a curve."
    )
    return Presentation("", {"pod": summary}, figures=[chart, listing])


def _assumptions(table: InspectionPlanner, result: InspectionPlan, display: Display) -> list[str]:
    problem = result.problem
    size, share = problem.repairable.size, problem.repairable.life_share
    repairable = (
        f"from {display.text(size, SIZE)}" if size else f"from {share:.0%} of its life" if share else "at any size"
    )
    lines = [f"Inspection planning follows {len(problem.lives):,} weighted histories (seed {table.seed})."]
    if result.choice is not None:
        lines.append(f"A crack that is found is repaired {repairable}. Misses are independent, given the crack's size.")
        lines.append(
            f"Inspection costs are discounted to year {problem.start:g} at {problem.discount_rate:.1%} a year."
        )
    if not table.methods:
        lines.append(f"An inspection is sure to find a crack {repairable}.")
    if table.collapse_given_fracture is not None:
        lines.append(
            f"A fracture costs {number_text(problem.failure_cost)}, weighted by the chance of collapse. "
            "β is still that of fracture."
        )
    if any(entry.size and not entry.repaired for entry in table.record) and result.choice is not None:
        lines.append("The plan must find the measured crack again, with no credit for knowing where it is.")
    return lines
