"""The choice of an interval or of a schedule, in words, charts and files."""

import math
from collections import Counter
from typing import Any

from fracspan.reliability import beta_of
from fracspan.reliability.planning import (
    InspectionPlanner,
    InspectionProblem,
    IntervalChoice,
    PricedPlan,
    ScheduleChoice,
)
from fracspan.reliability.planning._internal import IntervalCost

from ..._display import YEARS, number_text
from ..._presentation import Answer, Axis, Chart, Line, Listing, Mark, Presentation, Sheet
from .due import given_verdict, governing, when

BETA_AXIS = Axis("Reliability index β", limits=(None, 7.0))
_MOST_ROWS = 60


def present_intervals(choice: IntervalChoice, problem: InspectionProblem) -> Presentation:
    options, best = choice.options, choice.best()
    chosen = {name: choice.best(name) or choice.safest(name) for name in problem.techniques}
    shown = best or choice.safest()
    answer = Answer(
        "Best inspection" if best else "Safest inspection",
        f"{shown.method} every {shown.interval_years:g} years",
        f"Expected cost {number_text(shown.expected_cost)}; the chance of missing the crack is "
        f"{number_text(shown.miss_probability, 2)}{'' if best else ', which is not safely within the limit'}."
        + _interval_rule(choice, problem),
        "plain" if best else "bad",
    )
    rows = [
        [
            name,
            f"{each.interval_years:g}",
            *map(number_text, (each.inspections, each.miss_probability, each.expected_cost)),
            _yes(each.meets_limit),
        ]
        for name, each in chosen.items()
    ]
    lines = []
    for colour, name in enumerate(problem.techniques):
        own = [each for each in options if each.method == name]
        intervals = [each.interval_years for each in own]
        lines.append(Line(intervals, [each.expected_cost for each in own], name, colour=colour))
        lines.append(
            Line(
                intervals,
                [each.expected_cost if each.meets_limit else math.nan for each in own],
                style="points",
                colour=colour,
            )
        )
    cost_axis = Axis("Expected cost", log=all(each.expected_cost > 0 for each in options))
    caption = "Points mark the intervals that keep the limit on misses."
    headers = ["Method", "Interval [years]", "Inspections", "Chance of a miss", "Expected cost", "Within the limit"]
    table = [_interval_summary(each) for each in options]
    return Presentation(
        "",
        {"best": _interval_summary(shown), "methods": {name: _interval_summary(each) for name, each in chosen.items()}},
        [answer],
        assumptions=[
            "At a fixed interval, a crack is followed until it is repaired or breaks; the repaired detail is not."
        ],
        figures=[
            Listing("The best interval for each method", headers, rows),
            Chart(
                "inspection_cost", "Cost against interval", Axis("Interval", YEARS), cost_axis, lines, caption=caption
            ),
        ],
        sheets=[Sheet("inspection_costs", {key: [row[key] for row in table] for key in table[0]})],
    )


def _interval_rule(choice: IntervalChoice, problem: InspectionProblem) -> str:
    if (free := choice.without_rule) is None:
        return " The analysis governs, not the rule." * (problem.rule is not None)
    return f" The rule governs: the analysis alone would choose {free.method} every {free.interval_years:g} years."


def _interval_summary(option: IntervalCost) -> dict[str, Any]:
    return {
        "method": option.method,
        "interval_years": option.interval_years,
        "expected_cost": option.expected_cost,
        "standard_error": option.standard_error,
        "inspection_cost": option.inspection_cost,
        "repair_cost": option.repair_cost,
        "failure_cost": option.failure_cost,
        "expected_inspections": option.inspections,
        "miss_probability": option.miss_probability,
        "miss_standard_error": option.miss_error,
        "meets_limit": option.meets_limit,
    }


def present_schedule(choice: ScheduleChoice, problem: InspectionProblem, table: InspectionPlanner) -> Presentation:
    best = choice.best

    def by(plan: PricedPlan) -> str:
        return f", {plan.methods[0]}" if plan.methods and len(problem.techniques) > 1 else ""

    plans = {
        "best": ("Given" if choice.is_given else "Optimal" if choice.meets_target(best) else "Safest", best),
        "periodic": (f"Periodic, {choice.periodic_interval:g} years{by(choice.periodic)}", choice.periodic),
        "regulatory": (f"Regulatory, {choice.regulatory_interval:g} years{by(choice.regulatory)}", choice.regulatory),
        "none": ("No inspection", choice.uninspected),
    }
    summary = {key: _plan_summary(plan, choice, problem, table) for key, (_, plan) in plans.items()}
    summary["best"] |= dict(zip(("standard_error", "pf_standard_error"), choice.standard_errors, strict=True))
    summary |= {"given": summary["best"]} if choice.is_given else {}
    summary["periodic"]["interval_years"] = choice.periodic_interval
    summary["regulatory"]["interval_years"] = choice.regulatory_interval
    comparison = [
        [
            label,
            str(len(plan.years)),
            *map(
                number_text, (plan.inspection_cost, plan.repair_cost, plan.failure_cost, plan.expected_cost, plan.beta)
            ),
            "–" if problem.target_beta is None else _yes(choice.meets_target(plan)),
        ]
        for label, plan in plans.values()
    ]
    headers = ["Plan", "Visits", "Inspection", "Repair", "Failure", "Expected cost", "Lowest β", "Meets the target"]
    visits = list(zip(best.years, best.methods, best.repair_probabilities, strict=True))
    rows = [[when(table, year), method, number_text(chance, 2)] for year, method, chance in visits[:_MOST_ROWS]]
    lines = [
        Line(plan.curve_years, beta_of(plan.curve_pf), label, "solid" if plan is best else "dashed")
        for label, plan in plans.values()
    ]
    at_visits = best.curve_pf[best.curve_years.searchsorted(best.years)]
    lines.append(Line(best.years, beta_of(at_visits), style="points", colour=0))
    marks = [] if problem.target_beta is None else [Mark("y", problem.target_beta, "target")]
    figures: list[Chart | Listing] = [
        Listing("Plans compared", headers, comparison),
        Chart(
            "inspection_beta",
            "Reliability under each plan",
            Axis("Time", YEARS),
            BETA_AXIS,
            lines,
            marks,
            "Points mark the inspections.",
        ),
    ]
    if rows:
        rest = "inspection_plan.csv has the rest." if len(visits) > _MOST_ROWS else ""
        figures.append(Listing("The plan", ["When", "Method", "Chance of a repair"], rows, rest))
    plan_sheet = {
        "year": best.years,
        "date": summary["best"].get("dates", [""] * len(visits)),
        "method": best.methods,
        "repair_probability": best.repair_probabilities,
        "pf": at_visits,
    }
    curves = {
        "plan": [key for key, (_, plan) in plans.items() for _ in plan.curve_years],
        "year": [year for _, plan in plans.values() for year in plan.curve_years],
        "pf": [pf for _, plan in plans.values() for pf in plan.curve_pf],
    }
    return Presentation(
        "",
        summary,
        [_schedule_answer(choice, problem, table)],
        assumptions=["In a schedule failure is final, and a repaired detail draws all its random inputs anew."],
        figures=figures,
        sheets=[
            Sheet("inspection_plan", plan_sheet),
            Sheet("inspection_reliability", {**curves, "beta": beta_of(curves["pf"])}),
        ],
    )


def _schedule_answer(choice: ScheduleChoice, problem: InspectionProblem, table: InspectionPlanner) -> Answer:
    best = choice.best
    if choice.is_given:
        keeps_rule = problem.rule is None or problem.rule.allows(best.years, problem.start, problem.horizon)
        text = f"expected cost {number_text(best.expected_cost)}, β = {best.beta:.2f}"
        detail = f"With {len(best.years)} inspection{'s' * (len(best.years) != 1)}."
        detail += given_verdict(problem.target_beta, choice.meets_target(best), problem.rule, keeps_rule)
        return Answer("The given plan", text, detail, "plain" if keeps_rule and choice.meets_target(best) else "bad")
    if not choice.meets_target(best):
        detail = f"The best reached is β = {best.beta:.2f}, with {len(best.years)} inspections."
        detail += " That is within its sampling error of the target." * (best.pf <= choice.most_pf)
        return Answer("Inspection plan", f"none keeps β at {problem.target_beta:g}", detail, "bad")
    text = "no inspection is needed"
    if best.years:
        count = f"{len(best.years)} inspections, the first" if len(best.years) > 1 else "one inspection"
        text = f"{count} {'in' if table.today is None else 'on'} {when(table, best.years[0])}"
    methods = ", ".join(f"{count} {name}" for name, count in Counter(best.methods).items()) if table.methods else ""
    detail = (
        f"{methods + '. ' if methods else ''}Expected cost {number_text(best.expected_cost)}, against "
        f"{number_text(choice.regulatory.expected_cost)} at the regulatory {choice.regulatory_interval:g} years"
        f"{'' if choice.meets_target(choice.regulatory) else ', which does not assure the target'}."
    )
    return Answer("Inspection plan", text, detail + governing(problem, choice.rule_governs, len(best.years)))


def _plan_summary(
    plan: PricedPlan, choice: ScheduleChoice, problem: InspectionProblem, table: InspectionPlanner
) -> dict[str, Any]:
    rule = problem.rule
    return {
        "expected_cost": plan.expected_cost,
        "inspection_cost": plan.inspection_cost,
        "repair_cost": plan.repair_cost,
        "failure_cost": plan.failure_cost,
        "inspections": len(plan.years),
        "years": plan.years,
        **({} if table.today is None else {"dates": [str(table.date_of(year) or "") for year in plan.years]}),
        "methods": plan.methods,
        "expected_repairs": sum(plan.repair_probabilities),
        "pf": plan.pf,
        "pf_upper": plan.pf_upper,
        "beta": plan.beta,
        **(
            {}
            if math.isfinite(plan.beta)
            else {"beta_reason": f"{'no' if plan.pf == 0 else 'every'} sampled history fails"}
        ),
        "meets_target": choice.meets_target(plan),
        **({} if rule is None else {"meets_rule": rule.allows(plan.years, problem.start, problem.horizon)}),
        "standard_error": plan.cost_error,
        "pf_standard_error": plan.pf_error,
    }


def _yes(truth: bool) -> str:
    return "yes" if truth else "no"
