"""Runs the listed checks on each pattern of lanes, and no analysis that they do not need."""

import math
from collections.abc import Sequence
from dataclasses import replace

from .checks.capacity import TITLE, CollapseCapacity
from .criteria import Criterion, open_ended
from .lanes import envelope
from .protocols import RedundancyCheck
from .results import CheckResult
from .trials import AFTER, BEFORE, Trials, completed


def needs_capacity(checks: Sequence[RedundancyCheck], least_factor: float) -> bool:
    """Whether the broken structure is sure to be loaded to collapse."""
    return not checks or least_factor != 1 or any(getattr(check, "needs_capacity", False) for check in checks)


def judge(checks: Sequence[RedundancyCheck], patterns: Sequence[Trials]) -> list[CheckResult]:
    """The result of each check, led by what is known of the capacity once broken."""
    asked = next((check for check in checks if isinstance(check, CollapseCapacity)), None)
    capacity, first = asked or CollapseCapacity(intact=not checks), patterns[0]
    # It goes first, since the other runs give up soon beyond the movement at which it collapsed.
    lead = [at_worst(capacity, patterns)] if needs_capacity(checks, first.settings.least_capacity_factor) else []
    found = [at_worst(check, patterns) for check in checks if check is not asked]
    if first.settings.details.are_given and not any(getattr(check, "judges_details", False) for check in checks):
        found.append(at_worst(_DetailsAlone(), patterns))
    if not lead and first.known_collapse(damaged=True) is None:
        lead = _implied_capacity(first, found)
    return (lead or [at_worst(capacity, patterns)]) + found


def at_worst(check: RedundancyCheck, patterns: Sequence[Trials]) -> CheckResult:
    """A check in every pattern of lanes, or in one if the search moves none of its loads."""
    first, pattern = check.evaluate(patterns[0]), patterns[0].site.pattern
    if first.loads and not any(term.load in pattern.moved for term in first.loads):
        return first
    others = [(trials.site.pattern.title, check.evaluate(trials)) for trials in patterns[1:]]
    return envelope([(pattern.title, first), *others])


class _DetailsAlone:
    """The strengths and limits that the study gives, where no listed check judges them: under the least load."""

    def evaluate(self, trials: Trials) -> CheckResult:
        factor, dead = trials.settings.least_capacity_factor, dict.fromkeys(trials.site.dead, 1.0)
        phases = [*trials.loading(dead), trials.fracture(), trials.adding("live", {trials.live(): factor})]
        result = trials.run("Unfactored load", phases)
        found = trials.detail_criteria(result, phases)
        if not completed(result, phases):
            found = open_ended(found)
        loads = (*trials.terms(dead, BEFORE), *trials.terms({trials.live(): factor}, AFTER))
        return CheckResult("Joints, deck and bearings", tuple(found), loads=loads)


def _implied_capacity(trials: Trials, found: Sequence[CheckResult]) -> list[CheckResult]:
    """What the checks show of the capacity: one that passes has carried its own factored loads."""
    live, least = set(trials.site.pattern.parts(trials.settings.live)), trials.settings.least_capacity_factor
    if not any(check.loads for check in found):  # nothing says that they loaded the broken structure at all
        return []
    carried = [0.0]
    for check in found:
        factors = {term.load: term.factor or 0.0 for term in reversed(check.loads)}
        if check.passed and all(factors.get(name, 0.0) >= 1 for name in trials.site.dead):
            carried.append(min(factors.get(name, 0.0) for name in live))
    shown = Criterion(
        "live-load factor carried", max(carried), least, "at least", bounds=(max(carried), math.inf), is_margin=False
    )
    note = 'The structure was not loaded to collapse, since no listed check needs that; the check "capacity" does it.'
    return [CheckResult(TITLE, (replace(shown, advisory=not shown.passed),), (note,))]
