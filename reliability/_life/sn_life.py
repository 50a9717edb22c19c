"""The life model "s-n": Miner's rule on an S-N line, for one detail or a series of them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

from fracspan.core import (
    FloatArray,
    Parameters,
    PositiveNumber,
    PositiveStress,
    Uncertain,
    UncertainNumber,
    match_name,
)

from .categories import LOWER_SLOPE, AnyCategoryName, Category, Code, SNLine, category
from .code_checks import CodeChecks, require_fitting
from .loading import USUAL_CONCENTRATION, surface_range
from .presets import Factor
from .protocols import FailureCriterion, LifeSetting, Lives, Samples, StressRanges

_STRESS_FACTOR = "life.stress_factor"


class SeriesDetail(Parameters):
    """One of several details whose first failure ends the life."""

    name: str = ""
    """What to call it in the results."""
    category: AnyCategoryName | None = None
    """Its category, by default that of the life."""
    stress_ratio: PositiveNumber = 1.0
    """Its stress range over the traffic's."""
    count: Annotated[StrictInt, Field(ge=1, le=10**7)] = 1
    """How many such details there are, each with a strength of its own."""


class SNModel(Parameters):
    """Failure when Miner's sum on the detail's S-N line reaches its critical value.

    Examples
    --------
    >>> from fracspan.reliability import Traffic, assess_life
    >>> (checks,) = assess_life(SNModel(category="C"), Traffic(stress_range="30 MPa", adtt=1000)).checks
    >>> checks.lrfd["passes"], round(checks.lrfd["resistance_mpa"], 1)
    (True, 37.5)
    """

    category: AnyCategoryName | None = None
    """The detail category: A, B, B', C, C', D, E or E', where CSA's B1, C1 and E1 are the primed ones; the Eurocode's
    36 to 160, "shear-80" or "shear-100"; or "riveted", or "riveted-poor" with punched holes or missing rivets."""
    code: Code = "aashto"
    """Whose design lines, thresholds and checks to use. A category that is a number is the Eurocode's in any case."""
    line: Literal["tests", "design"] = "tests"
    """The regression line of the category's tests with their scatter, or the design line without any."""
    own_line: SNLine | None = None
    """A line of your own, in place of the category's."""
    slope: Annotated[PositiveNumber, Field(le=25)] | None = None
    """Replaces the slope of a category's line, keeping its life at 1 ksi."""
    miner_sum: UncertainNumber = Uncertain("lognormal", 1.0, 0.3)
    """Miner's sum at failure. The default is Wirsching's."""
    stress_factor: Factor = Uncertain.constant(1.0)
    """A factor on every stress range, for the error of the stress analysis."""
    cut_off: PositiveStress | None = None
    """Cycles of this range or less do no damage. By default only a Eurocode category has a cut-off."""
    details: Annotated[tuple[SeriesDetail, ...], Field(max_length=100)] = ()
    """Several details under the same traffic, as a series system."""
    checks: CodeChecks = Field(default_factory=CodeChecks)
    """The settings of the code checks."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.own_line and (self.slope or self.line == "design"):
            raise ValueError("own_line holds its own slope and scatter; leave out slope and line")
        for detail in self.each_detail():
            if detail.category is None and self.own_line is None:
                raise ValueError('category is required, such as "E\'"; or give own_line')
            self.line_of(detail)
            if self.slope and self._two_slopes(detail):
                raise ValueError("a Eurocode category has its own two slopes; leave out slope, or give own_line")
            if detail.count > 1 and self.miner_sum.is_random and not _is_plain_lognormal(self.miner_sum):
                raise ValueError("details with a count need a miner_sum that is constant, or lognormal without bounds")
        require_fitting(
            self.checks, [category(each.category, self.code) for each in self.each_detail() if each.category]
        )
        return self

    def each_detail(self) -> tuple[SeriesDetail, ...]:
        """The details, or the one that the model itself describes, each with its category filled in."""
        details = self.details or (SeriesDetail(),)
        return tuple(detail.model_copy(update={"category": detail.category or self.category}) for detail in details)

    def line_of(self, detail: SeriesDetail) -> SNLine:
        """The S-N line of one of `each_detail`."""
        if self.own_line is not None and detail.category == self.category:
            return self.own_line
        known = category(str(detail.category), self.code)
        if (line := known.design_line if self.line == "design" else known.mean_line) is None:
            raise ValueError(f'category {known.name} has no test data here; set line = "design" or give own_line')
        return line if self.slope is None else line.model_copy(update={"slope": self.slope})

    def _two_slopes(self, detail: SeriesDetail) -> Category | None:
        """The detail's category, if its life follows the Eurocode's curve."""
        if self.line_of(detail) is self.own_line:
            return None
        known = category(str(detail.category), self.code)
        return known if known.code == "eurocode" else None

    def build(self, setting: LifeSetting) -> "SNLife":
        """Bind the parameters to the traffic."""
        details = self.each_detail()
        variables = {_STRESS_FACTOR: self.stress_factor}
        members = []
        for place, detail in enumerate(details, 1):
            key, line = f"life.details[{place}]" if len(details) > 1 else "life", self.line_of(detail)
            log_scatter = line.scatter * math.log(10)
            mean = math.exp(log_scatter**2 / 2)
            variables[f"{key}.strength"] = Uncertain("lognormal", mean, mean * math.sqrt(math.expm1(log_scatter**2)))
            variables[f"{key}.miner_sum"] = self.miner_sum
            members.append(_Member(key, line, detail.stress_ratio, detail.count, self._two_slopes(detail)))
        warnings = tuple(dict.fromkeys([*self._warnings(), *_beyond_nominal(setting)]))
        return SNLife(
            variables, warnings, setting.ranges, setting.stress_per_range("nominal"), self.cut_off, tuple(members)
        )

    def _warnings(self) -> Iterator[str]:
        if self.line == "design":
            yield (
                "The design line stands for about 97.7 % survival, so probabilities from it are no estimates of "
                "Pf. Leave out life.line."
            )
        for detail in self.each_detail():
            if self.line == "tests" and detail.category and self.line_of(detail) is not self.own_line:
                known = category(detail.category, self.code)
                if known.code == "eurocode":
                    yield (
                        "The median life and β take the Eurocode's curve moved to 2.5 times the cycles, with an "
                        'unconfirmed scatter of 0.2 in log10 N; give own_line, or line = "design". The code check '
                        "takes the curve itself."
                    )
                elif known.tests is None:
                    yield (
                        f"Category {known.name} has no test line here: "
                        "it is the design line moved to the mean life. Give life.own_line if you have tests."
                    )


def _beyond_nominal(setting: LifeSetting) -> Iterator[str]:
    """A category holds the concentration of its detail, but not that of distortion or of a notch beside it."""
    if setting.curve is None or not setting.ranges.relative:
        return
    if setting.curve.modulus is not None and not setting.curve.nominal_stress:
        yield "The stored K curve has no nominal stress, so the category takes its site stress. Run the model again."
    toes = setting.curve.toe_stress
    if (toe := toes.get(match_name(setting.load or next(iter(toes), ""), toes) or "")) is not None:
        ratio = surface_range(toe) / setting.stress_per_range("nominal")
        if ratio > USUAL_CONCENTRATION:
            yield (
                f"The S-N life uses the nominal stress, but the surface stress where the crack starts is {ratio:.1f} "
                "times that. No category holds so much, as from distortion; grow a crack there instead."
            )


def _is_plain_lognormal(variable: Uncertain) -> bool:
    return variable.dist == "lognormal" and variable.lower <= 0 and variable.upper == math.inf


@dataclass(frozen=True)
class _Member:
    key: str
    line: SNLine
    stress_ratio: float
    count: int
    two_slopes: Category | None = None


@dataclass(frozen=True)
class SNLife:
    """A `Life`, made by `SNModel.build`. A detail's ``strength`` is its life over that of the median line."""

    variables: Mapping[str, Uncertain]
    warnings: tuple[str, ...]
    ranges: StressRanges
    stress_per_range: float
    cut_off: float | None
    members: tuple[_Member, ...]

    @property
    def correlations(self) -> Mapping[tuple[str, str], float]:
        """None: strengths and Miner sums are independent."""
        return {}

    @property
    def criteria(self) -> tuple[FailureCriterion, ...]:
        """The one meaning of failure."""
        is_series = sum(member.count for member in self.members) > 1
        return (FailureCriterion("first detail to fail" if is_series else "Miner's sum"),)

    def lives(self, samples: Samples) -> Lives:
        """The cycles until the first detail fails."""
        return Lives(np.min([self._cycles(member, samples) for member in self.members], axis=0)[:, None])

    def _cycles(self, member: _Member, samples: Samples) -> FloatArray:
        stress = self.stress_per_range * member.stress_ratio * samples[_STRESS_FACTOR]
        line, curve = member.line, member.two_slopes
        resistance = self._weakest(member, samples)
        if curve is not None:
            # A weak detail has a low knee and cut-off too, or one just below the cut-off could never fail.
            miner_sum = samples[f"{member.key}.miner_sum"]
            strength = samples[f"{member.key}.strength"] if member.count == 1 else resistance / miner_sum
            stress, resistance = stress / strength ** (1 / line.slope), miner_sum
        cut_off = self.cut_off or (curve.cut_off if curve else None)
        knee = cut_off if curve is None else max(curve.threshold, cut_off or 0.0)
        above = None if knee is None else knee / stress
        damage = (stress / line.stress_range) ** line.slope * self.ranges.moment(samples, line.slope, above)
        if curve is not None and cut_off is not None:
            below = self.ranges.moment(samples, LOWER_SLOPE, cut_off / stress) - self.ranges.moment(
                samples, LOWER_SLOPE, above
            )
            at_knee = (curve.threshold / line.stress_range) ** line.slope
            damage = damage + at_knee * (stress / curve.threshold) ** LOWER_SLOPE * np.maximum(below, 0)
        with np.errstate(divide="ignore"):
            return np.asarray(line.cycles * resistance / damage)

    def _weakest(self, member: _Member, samples: Samples) -> FloatArray:
        """Strength times Miner sum, moved to the same quantile of the least of ``count`` independent ones."""
        names = f"{member.key}.strength", f"{member.key}.miner_sum"
        resistance = samples[names[0]] * samples[names[1]]
        parts = [self.variables[name] for name in names]
        scatter = math.sqrt(sum(math.log1p((part.sd / part.mean) ** 2) for part in parts))
        if member.count == 1 or scatter == 0:
            return resistance
        from scipy.special import log_ndtr, ndtri_exp

        median = parts[0].median * parts[1].median
        log_survival = log_ndtr(-np.log(resistance / median) / scatter) / member.count
        return np.asarray(median * np.exp(-scatter * ndtri_exp(log_survival)))
