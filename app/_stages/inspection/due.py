"""The next due date and the rule, in words."""

import math
from typing import Any

from fracspan.reliability.planning import InspectionPlanner, InspectionProblem, RuleLimit
from fracspan.reliability.planning._internal import A_DAY, USUAL_YEARS

from ..._display import number_text
from ..._presentation import Answer, Presentation


def when(table: InspectionPlanner, year: float) -> str:
    """A year of the plan as people read it."""
    return f"year {number_text(year, 4)}" if (day := table.date_of(year)) is None else day.isoformat()


def iso(table: InspectionPlanner, year: float) -> str | None:
    """The date of a year, if the study has dates."""
    return None if (day := table.date_of(year)) is None else day.isoformat()


def due_summary(table: InspectionPlanner, due: float, by_analysis: float | None, end: float) -> dict[str, Any]:
    """The keys of `forecast` that say when the next inspection is due."""
    summary = {
        "next_due_year": due,
        "next_due_in_years": due - table.age_years,
        "next_due_date": iso(table, due),
        "governed_by": "analysis" if due == by_analysis else "rule",
    }
    lasts = f"β stays above the target up to year {end:g}, where the forecast ends"
    if table.rule is not None and by_analysis is not None:
        summary |= {"analysis_due_year": by_analysis}
        summary |= {"analysis_due_reason": lasts} if math.isinf(by_analysis) else {}
    return summary | ({"next_due_reason": lasts} if math.isinf(due) else {})


def due_answer(
    table: InspectionPlanner, due: float, by_analysis: float | None, rule: RuleLimit | None, target: str, end: float
) -> Answer:
    """`target` is the β that the analysis keeps, in words."""
    given = "the record" if table.record else "that nothing has broken yet"
    if math.isinf(due):
        detail = f"β stays above {target} to year {end:g}, given {given}. Routine rules still apply."
        return Answer("Next inspection due", "not within the horizon", detail)
    detail = f"When β falls to {target}, given {given} and allowing for the sampling error."
    is_overdue = rule is not None and rule.due_year < table.age_years - A_DAY
    if rule is not None and due == by_analysis:
        detail = f"The analysis governs. {detail} The rule allows {rule.months:g} months."
    elif rule is not None:
        detail = f"The rule governs: {rule.name} allows {rule.months:g} months. "
        if by_analysis is None:
            detail += "Without target_beta the analysis sets no date."
        else:
            last = f"the horizon, year {end:g}" if math.isinf(by_analysis) else when(table, by_analysis)
            detail += f"By the analysis alone, β stays above {target} until {last}."
    text = "now" if due - table.age_years < 0.01 else f"by {when(table, due)}"
    return Answer("Next inspection due", text + ", overdue" * is_overdue, detail, "bad" if is_overdue else "plain")


def present_rule(table: InspectionPlanner, rule: RuleLimit | None, governed_by: str) -> Presentation:
    """What the rule comes to."""
    if rule is None:
        return Presentation("")
    summary = {
        "name": rule.name,
        "interval_months": rule.months,
        "reason": rule.reason,
        "counted_from_year": rule.counted_from,
        "due_year": rule.due_year,
        "due_date": iso(table, rule.due_year),
    }
    origin = "the last recorded inspection" if table.record else when(table, rule.counted_from)
    detail = f"By {rule.name}: {rule.reason}. It counts from {origin}, with no allowance for lateness."
    answer = Answer("Longest interval by rule", f"{rule.months:g} months", detail)
    return Presentation("", {"rule": summary, "governed_by": governed_by}, [answer])


def governing(problem: InspectionProblem, governs: bool, visits: int) -> str:
    """A sentence on what sets a plan's dates, if there is a rule."""
    if (rule := problem.rule) is None or not governs:
        return " The analysis governs, not the rule." * (rule is not None)
    more = visits - len(problem.even_years(rule.years))
    return f" The rule's {rule.months:g} months govern" + f", and the analysis adds {more} more" * (more > 0) + "."


def given_verdict(target: float | None, meets_target: bool, rule: RuleLimit | None, keeps_rule: bool) -> str:
    """Sentences on whether the user's own plan will do."""
    on_target = "" if target is None else f" The plan {'meets' if meets_target else 'does not assure'} β = {target:g}."
    on_rule = "" if rule is None else f" It {'keeps' if keeps_rule else 'breaks'} the rule's {rule.months:g} months."
    return on_target + on_rule


def unruled_warnings(table: InspectionPlanner, model: object, longest_gap: float) -> list[str]:
    """For a bridge of two girders whose plan outlasts the usual interval, with no rule to hold it."""
    if table.rule is not None or len(getattr(model, "girders", ())) != 2 or longest_gap <= USUAL_YEARS + A_DAY:
        return []
    return [
        "This leaves a two-girder bridge uninspected for more than 24 months, and rules may demand less: the United "
        'States usually allow 24 months for nonredundant steel tension members. Set inspection.rule, such as "us-nstm".'
    ]
