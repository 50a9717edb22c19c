"""The longest time that a regulation or an owner allows between inspections."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, StrictInt, model_validator

from fracspan.core import FloatArray, Number, Parameters

Months = Annotated[Number, Field(ge=1, le=1200)]
Rating = Annotated[StrictInt, Field(ge=0, le=9)]
Governing = Literal["analysis", "rule"]

USUAL_YEARS = 2.0
A_DAY = 0.003  # in years; the same date in another year may be this far from a whole number of them
_US_NAME, _US_LONGEST = "23 CFR 650.311", 48
_EXTENSION_KEYS = (
    "year_built",
    "fracture_control_plan",
    "finite_life_details",
    "fatigue_cracks",
    "rating_factor",
    "permits_restricted",
    "pin_and_hanger",
    "written_policy",
)


@dataclass(frozen=True)
class RuleLimit:
    """What an `InspectionRule` comes to for one structure. Years count from year zero."""

    name: str
    """Whose rule it is."""
    months: float
    """The longest interval."""
    reason: str
    """Why that interval applies."""
    counted_from: float
    """The year of the last recorded inspection, or else the present."""
    due_year: float
    """When it demands the next inspection, which may be in the past."""
    warnings: tuple[str, ...] = ()
    """Where an inspection is overdue, or a longer interval is asked for in vain."""

    @property
    def years(self) -> float:
        """The longest interval in years."""
        return self.months / 12

    def allows(self, years: Sequence[float] | FloatArray, present: float, horizon: float) -> bool:
        """Whether inspections in these years keep the rule from the present to the horizon."""
        dates = np.r_[years, horizon]
        return bool(dates[0] <= max(self.due_year, present) + A_DAY and (np.diff(dates) <= self.years + A_DAY).all())

    def governs(self, years: Sequence[float], horizon: float, step: float) -> bool:
        """Whether it binds a plan on dates `step` apart: one is as late as it allows, or none could be spared."""
        dates = np.r_[years, horizon]
        slack = np.r_[self.due_year, dates[:-1] + self.years] - dates
        return bool(len(years) and (slack.min() < step - A_DAY / 10 or slack.sum() < self.years))


class InspectionRule(Parameters):
    """A cap on the time between inspections: a preset's name, or a table that edits one or gives your own.

    Examples
    --------
    >>> InspectionRule(preset="us-nstm", condition=4).limit().months
    12.0
    """

    preset: Literal["us-nstm", "us-nstm-risk"] | None = None
    """The United States' hands-on inspection of nonredundant steel tension members: by method 1, or by method 2, for
    which `interval_months` is the class that the risk panel gave."""
    name: Annotated[str, Field(max_length=200)] | None = None
    """What the results call the rule."""
    interval_months: Months | None = None
    """The usual interval; 24 for "us-nstm", and otherwise required."""
    reduced_months: Months | None = None
    """The interval in poor condition; 12 for "us-nstm"."""
    extended_months: Months | None = None
    """For "us-nstm", the interval if `condition` is 6 or more and all of the last eight keys allow; by default 48."""
    condition: Rating | None = None
    """The member's condition rating, from 0 (failed) to 9 (excellent). By default it is not poor."""
    poor_condition: Rating = 4
    """The highest rating that counts as poor."""
    newly_opened: StrictBool = False
    """Whether the bridge opened in year zero, so that a preset demands the first inspection within 12 months."""
    year_built: Annotated[StrictInt, Field(ge=1700, le=2300)] | None = None
    """The extended interval needs a year after 1978."""
    fracture_control_plan: StrictBool | None = None
    """Whether the member was made under one. The extended interval needs true."""
    finite_life_details: StrictBool | None = None
    """Whether any detail has a finite fatigue life. The extended interval needs false."""
    fatigue_cracks: StrictBool | None = None
    """Whether it has ever had one. The extended interval needs false."""
    rating_factor: Annotated[Number, Field(ge=0)] | None = None
    """The inventory rating factor. The extended interval needs 1 or more."""
    permits_restricted: StrictBool | None = None
    """Whether routine permit loads are restricted. The extended interval needs false."""
    pin_and_hanger: StrictBool | None = None
    """Whether the bridge has one. The extended interval needs false."""
    written_policy: StrictBool | None = None
    """Whether the owner has a written policy for the extended interval, and has told FHWA. It needs true."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.preset != "us-nstm":
            if self.interval_months is None:
                raise ValueError('interval_months is required, unless preset = "us-nstm"')
            if given := [key for key in (*_EXTENSION_KEYS, "extended_months") if getattr(self, key) is not None]:
                raise ValueError(f'{given[0]} goes with preset = "us-nstm"')
            if self.condition is not None and self.reduced_months is None:
                raise ValueError("condition needs reduced_months, the interval in poor condition")
        if self.preset is None and self.newly_opened:
            raise ValueError("newly_opened goes with a preset")
        usual = self.interval_months or 24
        if self.preset and max(usual, self.extended_months or 0) > _US_LONGEST:
            raise ValueError(f"{_US_NAME} never allows over {_US_LONGEST} months; for your own rule leave out preset")
        if (self.reduced_months or 0) > usual or (self.extended_months or usual) < usual:
            raise ValueError("reduced_months, interval_months and extended_months must not fall in that order")
        return self

    def limit(
        self, present: float = 0.0, last: float | None = None, *, cracked: bool = False, finite_life: bool = False
    ) -> RuleLimit:
        """Apply the rule.

        Parameters
        ----------
        present, last
            The present year and that of the last inspection, if it is known, counted from year zero.
        cracked, finite_life
            Whether the study itself shows a fatigue crack, or a detail with a finite life, whatever the keys say.

        Returns
        -------
        RuleLimit
        """
        months, reason, warnings = self._interval(cracked, finite_life)
        origin = present if last is None else last
        due = origin + months / 12
        if self.newly_opened and last is None:
            origin, due, reason = 0.0, min(months / 12, 1.0), f"{reason}; the first within 12 months of opening"
        elif last is None and present > 0:
            warnings.append(
                f"No inspection is recorded, so the rule's {months:g} months count from today. Put the last in record."
            )
        if due < present - A_DAY:
            warnings.append(f"By the rule, an inspection is {12 * (present - due):.1f} months overdue. Inspect now.")
        is_edited = self.preset == "us-nstm" and (self.interval_months or self.reduced_months or self.extended_months)
        name = (
            f"{_US_NAME}{', as edited' * bool(is_edited or self.poor_condition != 4)}" if self.preset else "your rule"
        )
        return RuleLimit(self.name or name, float(months), reason, origin, due, tuple(warnings))

    def _interval(self, cracked: bool, finite_life: bool) -> tuple[float, str, list[str]]:
        usual = self.interval_months or 24
        reduced = self.reduced_months or (min(12, usual) if self.preset == "us-nstm" else None)
        if reduced and self.condition is not None and self.condition <= self.poor_condition:
            return reduced, f"the condition, {self.condition}, is {self.poor_condition} or less", []
        if self.extended_months is None and all(getattr(self, key) is None for key in _EXTENSION_KEYS):
            assumed = f", taking the condition to be above {self.poor_condition}"
            return usual, "the usual interval" + assumed * bool(reduced and self.condition is None), []
        needs = {
            "condition of 6 or more": (self.condition or 0) >= 6,
            "year_built after 1978": (self.year_built or 0) > 1978,
            "fracture_control_plan = true": self.fracture_control_plan,
            "finite_life_details = false": self.finite_life_details is False,
            "no finite life, but the study has one": not finite_life,
            "fatigue_cracks = false": self.fatigue_cracks is False,
            "no crack, but the study has one": not cracked,
            "rating_factor of 1 or more": (self.rating_factor or 0) >= 1,
            "permits_restricted = false": self.permits_restricted is False,
            "pin_and_hanger = false": self.pin_and_hanger is False,
            "written_policy = true": self.written_policy,
        }
        extended = self.extended_months or _US_LONGEST
        if unmet := [need for need, holds in needs.items() if not holds]:
            warning = f"The rule's interval stays at {usual:g} months. For {extended:g} it needs {'; '.join(unmet)}."
            return usual, "not every condition of the extended interval holds", [warning]
        return extended, "every condition of the extended interval is stated to hold", []


def next_due(by_analysis: float | None, rule: RuleLimit | None, present: float) -> float | None:
    """The sooner of the analysis' due year and the rule's, which is now if it has passed."""
    if rule is None:
        return by_analysis
    by_rule = max(rule.due_year, present)
    return by_rule if by_analysis is None else min(by_analysis, by_rule)


def _named(given: Any) -> Any:
    return {"preset": given} if isinstance(given, str) else given


Rule = Annotated[InspectionRule, BeforeValidator(_named, json_schema_input_type=InspectionRule | Literal["us-nstm"])]
