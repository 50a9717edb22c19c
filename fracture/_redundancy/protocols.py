"""What redundancy methods and checks must do."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from fracspan.core import Progress

if TYPE_CHECKING:
    from .results import CheckResult, Criterion, Redundancy
    from .site import FractureSite
    from .trials import Trials


class RedundancyMethod(Protocol):
    """A way to judge redundancy, in the entry-point group `fracspan.redundancy_methods`.

    It subclasses `RedundancyKeys`.
    """

    def assess(self, site: FractureSite, progress: Progress) -> Redundancy:
        """Judge the structure broken at the study's own crack."""
        ...

    def rate(self, site: FractureSite, progress: Progress) -> Criterion:
        """One measure of the structure broken at some place, by which places are ranked."""
        ...

    def rating_of(self, result: Redundancy) -> Criterion:
        """That measure, from a full assessment."""
        ...


class RedundancyCheck(Protocol):
    """A check of a nonlinear analysis, in the entry-point group `fracspan.redundancy_checks`.

    One that uses loads of its own also has a method `named_loads()`, which gives their names by key. One that
    loads the broken structure to collapse says so with `needs_capacity = True`.
    """

    def evaluate(self, trials: Trials) -> CheckResult:
        """Ask for the runs that it needs, and set what they show against its limits."""
        ...
