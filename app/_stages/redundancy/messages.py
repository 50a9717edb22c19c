"""The redundancy results in plain words."""

import math
from dataclasses import replace
from itertools import groupby
from typing import Literal

from fracspan.fracture import Capacity, CombinationTerm, Criterion, Redundancy
from fracspan.fracture._internal import Tip

from ..._display import FORCE, LENGTH, SIZE, Display, Measure, number_text
from ..._presentation import Answer

_TONES: dict[str, Literal["plain", "good", "bad"]] = {"redundant": "good", "not redundant": "bad", "undecided": "plain"}
_MEASURES = {"m": SIZE, "N": FORCE, "N/m": Measure("N/m", "kN/m", "kip/ft")}


def value_text(criterion: Criterion, value: float, display: Display) -> str:
    digits = 5 if criterion.limit and math.isclose(criterion.value, criterion.limit, rel_tol=0.005) else 3
    return display.text(value, _MEASURES[criterion.unit], digits) if criterion.unit else number_text(value, digits)


def outcome_text(criterion: Criterion) -> str:
    if criterion.limit is None:
        return ""
    if criterion.advisory and criterion.bounds is None:
        return "holds" if criterion.usage < 1 - 1e-6 else "reached; the analysis goes on"
    if criterion.advisory and not criterion.is_margin:
        return "not sought"
    return {True: "passes", False: "fails", None: "undecided"}[criterion.passed]


def ratio_text(criterion: Criterion) -> str:
    return "" if criterion.ratio is None else f"{criterion.ratio:.2f}" if criterion.ratio < 100 else "over 100"


def place_text(criterion: Criterion, display: Display) -> str:
    if criterion.place is None:
        return ""
    scale, decimals = display.factor(LENGTH), 2 if display.system == "SI" else 1
    numbers = (number_text(round(value * scale, decimals), 6) for value in criterion.place)
    return f"({', '.join(numbers)}) {display.unit(LENGTH)}"


def found_text(criterion: Criterion, display: Display) -> str:
    """The value, or what is known of it."""
    if criterion.bounds is None:
        return value_text(criterion, criterion.value, display)
    low, high = (value_text(criterion, end, display) for end in criterion.bounds)
    return f"{low} or more" if math.isinf(criterion.bounds[1]) else f"{low} to {high}"


def limit_text(criterion: Criterion, display: Display) -> str:
    return "" if criterion.limit is None else f"{criterion.must_be} {value_text(criterion, criterion.limit, display)}"


def tip_text(tip: Tip, display: Display) -> str:
    return "cut through" if tip.through else f"{tip.segment}, s = {display.text(tip.s, SIZE)}"


def answers(found: Redundancy, live: str, display: Display) -> list[Answer]:
    governs = ""
    if found.governing is not None:
        check, criterion = found.governing
        where = f" in {criterion.member}" if criterion.member else ""
        where += f" at {place_text(criterion, display)}" if criterion.place else ""
        notes = [check.title] * (len(found.checks) > 1) + [criterion.lanes] * bool(criterion.lanes)
        notes += [f"ratio {ratio_text(criterion)}"] * (criterion.ratio is not None)
        governs = (
            f"Governing: {criterion.name}{where} is {found_text(criterion, display)} and must be "
            f"{limit_text(criterion, display)}" + (f" ({'; '.join(notes)})." if notes else ".")
        )
    if found.method == "screening":
        listed = [_screening_answer(found, governs)]
    else:
        listed = [Answer("Redundancy", found.verdict, governs, _TONES[found.verdict])]
    margin = listed[0].detail or "No criterion has a limit."
    listed[0] = replace(listed[0], question="redundancy", margin=margin, rests_on=_rests_on(found))
    if found.damaged:
        yields = ", then ".join(member for member, _ in found.damaged.first_yield[:3])
        detail = f"Intact: {_factor_text(found.intact, live)}." if found.intact else ""
        detail += f" First to yield once broken: {yields}." * bool(yields)
        if found.damaged.collapsing_member:
            detail += f" Giving way at the peak: {found.damaged.collapsing_member}."
        listed.append(Answer("Capacity once broken", _factor_text(found.damaged, live), detail.strip()))
    if found.locations:
        worst = found.locations[0]
        detail = f"Of {len(found.locations)} places; {worst.criterion.name} is {found_text(worst.criterion, display)}."
        listed.append(Answer("Worst place to break", worst.name, detail, question="redundancy"))
    return listed


def _rests_on(found: Redundancy) -> str:
    if found.method == "screening":
        return "the assumption that nothing yields or buckles, so that an overloaded member sheds no load."
    if found.governing is None:
        return ""
    criterion = found.governing[1]
    member = criterion.member or (found.damaged and found.damaged.collapsing_member)
    limit = f"the {'unconfirmed ' * criterion.unconfirmed}limit on {criterion.name}"
    return f"the size, strength and joints that the model gives to {member}, and {limit}." if member else f"{limit}."


def _screening_answer(found: Redundancy, governs: str) -> Answer:
    label = "Elastic screening after fracture"
    if found.verdict == "not redundant":
        return Answer(label, "a mechanism: not redundant", " ".join(found.checks[0].notes), "bad")
    advice = ' A screening cannot decide redundancy; type = "nonlinear" does.'
    passed = found.checks[0].passed
    text = {True: "within its limits", False: "limits exceeded", None: "incomplete"}[passed]
    return Answer(label, text, governs + advice, "bad" if passed is False else "plain")


def _factor_text(capacity: Capacity, live: str) -> str:
    if capacity.dead_load_share < 1:
        return "collapses under its dead load" if capacity.traced else "no equilibrium was found under its dead load"
    live = f"({live})" if " + " in live else live
    text = f"{'' if capacity.traced else 'at least '}{number_text(capacity.highest_factor)} × {live}"
    if capacity.usable_factor < 0.99 * capacity.highest_factor:
        text += f"; {capacity.strain_limit_member} reaches its strain limit at {number_text(capacity.usable_factor)}"
    return text


def _combination(loads: tuple[CombinationTerm, ...]) -> str:
    stages = []
    for when, terms in groupby(loads, key=lambda term: term.when):
        added = " + ".join(term.load if term.factor is None else f"{term.factor:.4g} × {term.load}" for term in terms)
        stages.append(f"{added} {when}")
    return "; then ".join(stages)


def assumptions(found: Redundancy, display: Display) -> list[str]:
    notes = [note for check in found.checks for note in check.notes if found.method != "screening"]
    return [
        f"For redundancy the crack is: {tip_text(found.tip, display)}." + " There is no dead load." * (not found.dead),
        *(f"{check.title} uses {_combination(check.loads)}." for check in found.checks if check.loads),
        f"Stress and strain are averaged over a gauge length of {display.text(found.gauge_length, SIZE)}, on a mesh of "
        f"{found.unknowns:,} unknowns.",
        *found.assumptions,
        *dict.fromkeys(notes),
    ]
