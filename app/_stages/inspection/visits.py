"""The visits to a register, in words, charts and files."""

import math
from collections import Counter
from typing import Any

from fracspan.reliability import beta_of
from fracspan.reliability.planning import GivenPlanner, InspectionPlanner, RegisterPlan, VisitPlan

from ..._display import YEARS, number_text
from ..._presentation import Answer, Axis, Chart, Line, Listing, Mark, Presentation, Sheet
from .due import due_answer, due_summary, given_verdict, governing, iso, when
from .plans import BETA_AXIS

_MOST_ROWS, _MOST_LINES, _MOST_NAMES = 60, 6, 3


def present_visits(table: InspectionPlanner, result: RegisterPlan) -> Presentation:
    """The plans compared, each visit and each detail."""
    problem, best = result.groups[0].problem, result.best
    is_given, every = isinstance(table, GivenPlanner), f"very {result.interval_years or 0:g} years"
    offered = {
        "best": ("Given" if is_given else "Best" if result.regulatory else f"E{every}", best),
        "regulatory": (f"Regulatory, e{every}", result.regulatory),
        "none": ("No inspection", result.uninspected),
    }
    plans = {key: (label, plan) for key, (label, plan) in offered.items() if plan is not None}
    summary: dict[str, Any] = {key: _plan_summary(table, result, plan) for key, (_, plan) in plans.items()}
    if result.interval_years is not None:
        summary["regulatory" if result.regulatory else "best"]["interval_years"] = result.interval_years
    summary |= {"given": summary["best"]} if is_given else {}
    shown = best or result.uninspected
    rows = _detail_rows(result, shown)
    summary["details"] = {row["detail"]: {key: row[key] for key in list(row)[1:]} for row in rows}
    forecast, answers = _forecast(table, result)
    comparison = [
        [
            label,
            str(len(plan.years)),
            *map(number_text, (*plan.costs.values(), plan.expected_cost, plan.pf)),
            "–" if problem.target_beta is None else str(len(plan.unsafe)),
        ]
        for label, plan in plans.values()
    ]
    headers = ["Plan", "Visits", "Access", "Inspection", "Repair", "Failure", "Expected cost", "Pf of any", "Below β"]
    worst = sorted(shown.plans.items(), key=lambda each: -each[1].pf)[:_MOST_LINES]
    chart = Chart(
        "inspection_beta",
        "Reliability of the weakest details" + (" under the plan" if best else " with no inspection"),
        Axis("Time", YEARS),
        BETA_AXIS,
        [Line(plan.curve_years, beta_of(plan.curve_pf), group.name) for group, plan in worst],
        [] if problem.target_beta is None else [Mark("y", problem.target_beta, "target")],
    )
    figures: list[Chart | Listing] = [chart]
    sheets = [Sheet("inspection_details", {key: [row[key] for row in rows] for key in rows[0]})]
    if best is not None:
        looks = _looks(table, best)
        figures = [Listing("Plans compared", headers, comparison, "The last column counts details."), chart]
        figures += [_visits(table, best, looks)] * bool(looks)
        titles = ("year", "date", "detail", "method", "repair_probability")
        sheets.append(
            Sheet("inspection_visits", {title: [look[i] for look in looks] for i, title in enumerate(titles)})
        )
        answers.insert(0, _answer(table, result, best))
    summary |= {"forecast": forecast}
    return Presentation("", summary, answers, assumptions=result.assumptions, figures=figures, sheets=sheets)


def _forecast(table: InspectionPlanner, result: RegisterPlan) -> tuple[dict[str, Any], list[Answer]]:
    problem, idle = result.groups[0].problem, result.uninspected
    summary = {"year": problem.horizon, **_chance(idle), "record_entries": len(table.record)}
    if result.due_year is None:
        label = f"Chance that any detail fails by year {problem.horizon:g}"
        return summary, [] if result.best else [Answer(label, number_text(idle.pf), "With no more inspections.")]
    name, due = min(result.due_years.items(), key=lambda each: each[1], default=("", None))
    summary |= due_summary(table, result.due_year, due, problem.horizon)
    target = f"{problem.target_beta or 0:g}"
    if due is not None and math.isfinite(due):
        summary["first_due_detail"], target = name, f"{target} at {name}"
    answer = due_answer(table, result.due_year, due, result.rule, target, problem.horizon)
    return summary, [answer] if result.best is None or table.record else []


def _chance(plan: VisitPlan) -> dict[str, Any]:
    reason = {} if 0 < plan.pf < 1 else {"beta_reason": f"{'no' if plan.pf == 0 else 'every'} sampled history fails"}
    return {"pf": plan.pf, "pf_standard_error": plan.standard_errors[1], "beta": float(beta_of(plan.pf)), **reason}


def _plan_summary(table: InspectionPlanner, result: RegisterPlan, plan: VisitPlan) -> dict[str, Any]:
    return {
        "expected_cost": plan.expected_cost,
        "standard_error": plan.standard_errors[0],
        **{f"{part}_cost": cost for part, cost in plan.costs.items()},
        "visits": len(plan.years),
        "inspections": sum(group.count * len(own.years) for group, own in plan.plans.items()),
        "years": plan.years,
        **({} if table.today is None else {"dates": [iso(table, year) or "" for year in plan.years]}),
        **_chance(plan),
        "lowest_detail_beta": min(row["beta"] for row in _detail_rows(result, plan)),
        "meets_target": not plan.unsafe,
        **({} if table.rule is None else {"meets_rule": plan.meets_rule}),
    }


def _detail_rows(result: RegisterPlan, plan: VisitPlan) -> list[dict[str, Any]]:
    rows = []
    for group, own in plan.plans.items():
        for detail in group.details:
            pf = -math.expm1(detail.keys.count * math.log1p(-own.pf)) if own.pf < 1 else 1.0
            rows.append(
                {
                    "detail": detail.name,
                    "count": detail.keys.count,
                    "planned_as": group.name,
                    "inspections": len(own.years),
                    "expected_cost": detail.keys.count * own.expected_cost,
                    "pf": pf + 0.0,
                    "pf_standard_error": detail.keys.count * own.pf_error,
                    "beta": min(max(float(beta_of(pf)), -7.0), 7.0),
                    "meets_target": own.pf_upper <= group.most_pf,
                    "analysis_due_year": result.due_years.get(detail.name),
                }
            )
    return rows


def _looks(table: InspectionPlanner, plan: VisitPlan) -> list[tuple[float, str, str, str, float]]:
    looks = [
        (year, iso(table, year) or "", detail.name, method, chance)
        for group, own in plan.plans.items()
        for detail in group.details
        for year, method, chance in zip(own.years, own.methods, own.repair_probabilities, strict=True)
    ]
    return sorted(looks, key=lambda look: look[0])


def _visits(table: InspectionPlanner, plan: VisitPlan, looks: list[tuple[float, str, str, str, float]]) -> Listing:
    rows = []
    for year in plan.years[:_MOST_ROWS]:
        own = sorted((look for look in looks if look[0] == year), key=lambda look: -look[4])
        names = ", ".join(look[2] for look in own[:_MOST_NAMES])
        names += f" and {len(own) - _MOST_NAMES} more" * (len(own) > _MOST_NAMES)
        methods = ", ".join(f"{count} {name}" for name, count in Counter(look[3] for look in own).items())
        rows.append([when(table, year), names, methods if table.methods else str(len(own))])
    caption = "The details most likely to need repair come first. inspection_visits.csv has them all."
    return Listing("The visits", ["When", "Details", "Inspections"], rows, caption)


def _answer(table: InspectionPlanner, result: RegisterPlan, best: VisitPlan) -> Answer:
    target, count = result.groups[0].problem.target_beta, len(best.years)
    text = "no visit" if isinstance(table, GivenPlanner) else "no visit is needed"
    if count:
        visits = f"{count} visits, the first" if count > 1 else "one visit"
        text = f"{visits} {'in' if table.today is None else 'on'} {when(table, best.years[0])}"
    detail = f"Expected cost {number_text(best.expected_cost)}"
    if result.regulatory is None:
        detail += f", with every detail every {result.interval_years:g} years."
    else:
        usual = number_text(result.regulatory.expected_cost)
        detail += f", against {usual} with every detail every {result.interval_years:g} years"
        detail += ", which does not assure the target." if result.regulatory.unsafe else "."
    if isinstance(table, GivenPlanner):
        detail += given_verdict(target, not best.unsafe, result.rule, best.meets_rule)
    else:
        detail += given_verdict(target, not best.unsafe, None, True)
        detail += governing(result.groups[0].problem, result.governed_by == "rule", count)
    return Answer("Visits to the register", text, detail, "bad" if best.unsafe or not best.meets_rule else "plain")
