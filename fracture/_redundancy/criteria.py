"""A value against its limit, and the loads under which it was found."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

Place = tuple[float, float, float]


@dataclass(frozen=True)
class Criterion:
    """One value against its limit."""

    name: str
    """What is measured."""
    value: float
    """What was found: the demand, or for a limit that is a least value, the supply."""
    limit: float | None
    """None for a value that is only reported."""
    must_be: Literal["at most", "at least"] = "at most"
    """On which side of the limit the value must lie."""
    member: str = ""
    """The member in which the value was found."""
    unit: Literal["", "m", "N", "N/m"] = ""
    """Of the value and the limit; none for a ratio or a strain."""
    bounds: tuple[float, float] | None = None
    """Where an analysis ended early, the range in which the true value lies."""
    decisive: bool = True
    """False for a limit on the analysis and not on the structure: missing it leaves the verdict open."""
    place: Place | None = None
    """The coordinates in m at which the value was found."""
    lanes: str = ""
    """Where the loaded lanes were searched, those that gave the value."""
    unconfirmed: bool = False
    """Whether the limit is a code's figure that was not confirmed against the published text."""
    is_margin: bool = True
    """False for a test that says nothing of the structure's reserve once it passes, such as that a load is carried."""
    advisory: bool = False
    """True for a part that sheds its load in the analysis, so that reaching its limit does not decide the verdict."""

    @property
    def passed(self) -> bool | None:
        """None if the bounds leave it open, or if it is missed and not decisive."""
        if self.limit is None:
            return True
        ends = self.bounds or (self.value, self.value)
        sign = 1 if self.must_be == "at most" else -1
        outcomes = {sign * (end - self.limit) <= 1e-9 * abs(self.limit) for end in ends}
        if False in outcomes and not self.decisive:
            return None
        return outcomes.pop() if len(outcomes) == 1 and not math.isnan(sum(ends)) else None

    @property
    def usage(self) -> float:
        """The share of the limit that is used up; above 1 it fails."""
        if self.limit is None or math.isnan(self.value):
            return 0.0
        used, available = (self.value, self.limit) if self.must_be == "at most" else (self.limit, self.value)
        return used / available if available > 0 else math.inf if used > 0 else 0.0

    @property
    def ratio(self) -> float | None:
        """The usage; None without a limit or a value, and for a passed test that is no margin."""
        is_silent = (
            self.limit is None or math.isnan(self.value) or (not self.is_margin and (self.passed or self.advisory))
        )
        return None if is_silent else self.usage

    @property
    def severity(self) -> tuple[int, float]:
        """Sorts failures above what is open, that above true margins, and those above tests that merely pass."""
        if self.limit is None or self.advisory:
            return 0, self.usage
        if self.passed:
            return 2 if self.is_margin and self.bounds is None else 1, self.usage
        return 3 if self.passed is None else 4, self.usage


def open_ended(criteria: Iterable[Criterion]) -> list[Criterion]:
    """The criteria of a run that ended early, whose values could yet have grown."""
    return [each if each.advisory else replace(each, bounds=(each.value, math.inf)) for each in criteria]


def most_severe(criteria: Iterable[Criterion]) -> Criterion:
    """The criterion that governs, of one or more."""
    return max(criteria, key=lambda criterion: criterion.severity)


@dataclass(frozen=True)
class CombinationTerm:
    """One term of the load combination of a check."""

    load: str
    """The load's name."""
    factor: float | None
    """Its factor; None where it is raised to collapse."""
    when: str
    """When it acts, such as "before the fracture"."""
    lanes: str = ""
    """Where on the roadway a traffic load stands, with any presence factor, which is not part of `factor`."""
    unconfirmed: bool = False
    """Whether the factor is a code's figure that was not confirmed against the published text."""
