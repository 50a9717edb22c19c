"""Closed-form S-N checks: AASHTO LRFD (1998), Moses' remaining life, and Albrecht's safety index with its inverse."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from fracspan.core import Number, Parameters, PositiveNumber
from fracspan.core._internal import KSI

from .categories import Category, SNLine
from .mbe_keys import MbeEvaluation

# Moses et al. (1987), in Chung (2004), table 2.5: K in ksi³, and the limiting range in ksi. C' has the line of C and
# the threshold of B'.
_MOSES = {
    "A": (68, 8.8),
    "B": (33, 5.9),
    "B'": (17, 4.4),
    "C": (12, 3.7),
    "C'": (12, 4.4),
    "D": (6.0, 2.6),
    "E": (2.9, 1.6),
    "E'": (1.1, 0.9),
}


class CodeChecks(Parameters):
    """The settings of the code checks of a detail category."""

    design_life_years: Annotated[PositiveNumber, Field(le=1000)] | None = None
    """The life whose cycles the checks use: by default 75 years, or 100 for a Eurocode category."""
    age_years: Annotated[Number, Field(ge=0, le=1000)] = 0.0
    """The years of service so far. The traffic's year zero is the opening in an S-N life, and today in a crack's."""
    redundant: bool = False
    """Whether the member is redundant: Moses' reliability factor is then 1.35, not 1.75."""
    load_factor: PositiveNumber = 1.0
    """Turns the traffic's range into the effective one: 1 if it is that already, and 0.8 for the unfactored fatigue
    truck (0.75 in the 1998 check). Fatigue I takes 1.75 / 0.8 times as much. In the Eurocode's check it is γ_Ff."""
    load_scatter: Annotated[Number, Field(ge=0, le=1)] = 0.0492
    """The standard deviation of log10 of the equivalent range, in Albrecht's index. The default is from 29 bridges."""
    target_beta: Annotated[Number, Field(ge=0, le=12)] | None = None
    """The index for Albrecht's allowable range, by default that of ``[reliability]``, or else 3.7."""
    partial_factor: Annotated[Number, Field(ge=1, le=3)] = 1.35
    """The Eurocode's γ_Mf on the strength: 1, 1.15, or 1.35 for a safe life where failure has high consequences."""
    mbe: MbeEvaluation | None = None
    """The settings of the remaining life by the Manual for Bridge Evaluation."""


def require_fitting(settings: CodeChecks, details: Iterable[Category]) -> None:
    """Refuse settings that belong to the checks of another code than these categories'."""
    is_european = [detail.code == "eurocode" for detail in details]
    if settings.partial_factor != CodeChecks().partial_factor and not any(is_european):
        raise ValueError('checks.partial_factor needs a category of the Eurocode, such as "80"')
    if settings.mbe is not None and all(is_european):
        raise ValueError('checks.mbe needs a category of AASHTO, such as "E"')


@dataclass(frozen=True)
class LrfdCheck:
    """The LRFD fatigue limit state. Stresses are in Pa."""

    factored_range: float
    resistance: float
    """(A / N)^(1/3), but at least half the threshold."""
    cycles_to_failure: float
    """A / S³ at the factored range."""
    infinite_life: bool
    """Whether the factored range is within half the threshold."""

    @property
    def passes(self) -> bool:
        """Whether the factored range is within the resistance."""
        return self.factored_range <= self.resistance


def lrfd_check(detail: Category, factored_range: float, design_cycles: float) -> LrfdCheck:
    """Check a factored range in Pa against the design line at the cycles of the design life."""
    resistance = max((detail.constant / design_cycles) ** (1 / 3), detail.threshold / 2)
    cycles = detail.constant / factored_range**3
    return LrfdCheck(factored_range, resistance, cycles, factored_range <= detail.threshold / 2)


@dataclass(frozen=True)
class MosesLife:
    """Total lives in cycles. They are infinite below the limiting range."""

    safe_cycles: float
    mean_cycles: float


def moses_life(detail: Category, stress_range: float, *, redundant: bool) -> MosesLife:
    """The safe and mean lives at an effective range in Pa."""
    own = detail.constant / KSI**3 / 365e6, 0.364 * detail.threshold / KSI
    constant, limit = _MOSES.get("D" if detail.name.startswith("riveted") else detail.name, own)

    def cycles(life_factor: float, reliability_factor: float) -> float:
        factored = reliability_factor * stress_range / KSI
        return math.inf if factored < limit else life_factor * constant * 365e6 / factored**3

    return MosesLife(cycles(1, 1.35 if redundant else 1.75), cycles(2, 1))


def _total_scatter(line: SNLine, load_scatter: float) -> float:
    return math.hypot(line.scatter, line.slope * load_scatter)


def albrecht_index(line: SNLine, stress_range: float, design_cycles: float, load_scatter: float) -> float:
    """β of a detail at a root-mean-cube range in Pa. ``load_scatter`` is the standard deviation of its log10."""
    margin, scatter = math.log10(line.median_cycles(stress_range) / design_cycles), _total_scatter(line, load_scatter)
    return margin / scatter if scatter else math.copysign(math.inf, margin)


@dataclass(frozen=True)
class AllowableRange:
    """The design that just meets a safety index."""

    stress_range: float
    """The root-mean-cube range, in Pa."""
    factor_on_life: float
    """The median life over the design life."""


def allowable_range(line: SNLine, design_cycles: float, beta: float, load_scatter: float) -> AllowableRange:
    """The inverse of `albrecht_index`."""
    factor = 10 ** (beta * _total_scatter(line, load_scatter))
    return AllowableRange(line.stress_range * (line.cycles / factor / design_cycles) ** (1 / line.slope), factor)
