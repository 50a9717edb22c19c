"""Where the live load stands on the broken structure, and each check's worst result over those places."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fracspan.fem import LoadCase

from .criteria import CombinationTerm, Criterion
from .results import CheckResult


@dataclass(frozen=True, eq=False)
class LanePattern:
    """All the loads of a site, with its traffic in one set of lanes."""

    title: str
    """Such as "2 lanes"; empty where the loads stand as the study gives them."""
    cases: Mapping[str, tuple[LoadCase, ...]]
    """By the name of each load, and of each sum of loads."""
    lanes: Mapping[str, str]
    """Where each traffic load stands, in words."""
    sums: Mapping[str, tuple[str, ...]]
    """The loads that make up each sum."""
    moved: frozenset[str] = frozenset()
    """The loads that the search has placed."""

    def parts(self, name: str) -> tuple[str, ...]:
        """The study's loads that a name stands for."""
        return self.sums.get(name, (name,))

    def terms(
        self, factors: Mapping[str, float | None], when: str, *, unconfirmed: bool = False
    ) -> list[CombinationTerm]:
        """Loads by name with their factors, as the report lists them."""
        return [
            CombinationTerm(part, factor, when, self.lanes.get(part, ""), unconfirmed)
            for name, factor in factors.items()
            for part in self.parts(name)
        ]


def envelope(found: Sequence[tuple[str, CheckResult]]) -> CheckResult:
    """One check's results by the title of each pattern, as that of the worst with each criterion at its own worst."""
    if len(found) == 1:
        return found[0][1]
    ranked = sorted(found, key=lambda each: _severity(each[1]), reverse=True)
    worst: dict[str, Criterion] = {}
    for title, result in ranked:
        for each in result.criteria:
            if each.name not in worst or _is_worse(each, worst[each.name]):
                worst[each.name] = replace(each, lanes=title)
    outcomes = "; ".join(f"{title}: {_outcome(result)}" for title, result in found)
    title, result = ranked[0]
    note = f"{result.title} was run for each number of loaded lanes ({outcomes}). Its loads are listed for {title}."
    return replace(result, criteria=tuple(worst.values()), notes=(*result.notes, note))


def _severity(result: CheckResult) -> tuple[int, float]:
    return max((each.severity for each in result.criteria), default=(0, 0.0))


def _is_worse(one: Criterion, other: Criterion) -> bool:
    if one.limit is None:
        return one.value > other.value and bool(one.unit or one.name.endswith("that have failed"))
    return one.severity > other.severity


def _outcome(result: CheckResult) -> str:
    words = {True: "passes", False: "fails", None: "undecided"}[result.passed]
    return f"{words}, ratio {usage:.3g}" if (usage := _severity(result)[1]) else words
