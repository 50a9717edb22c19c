"""The plan whose dates are the user's own."""

from datetime import date
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from fracspan.core import InputError, Parameters, Progress, match_name, suggest

from ._keys import Years
from ._planners import DatedPlanner
from ._problem import InspectionProblem
from ._schedule import ScheduleChoice, ScheduleRules, price_schedule
from ._search import MOST_INSPECTIONS


class PlannedVisit(Parameters):
    """One future inspection."""

    year: Years | None = None
    """When, counted from year zero."""
    on: date | None = Field(default=None, alias="date")
    """When, as a date such as 2031-06-15; it needs `today`."""
    method: str | None = None
    """The name of the method; by default the plan's `method`."""
    details: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """In a register, the details that it covers; by default all. Visits on one date share the cost of access."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.year is None) == (self.on is None):
            raise ValueError("give either a year or a date")
        return self


class GivenPlanner(DatedPlanner):
    """The cost and risk of your own dates, given as one of `years`, `dates` and `visits`."""

    needs_horizon: ClassVar[bool] = True

    years: Annotated[tuple[Years, ...], Field(max_length=MOST_INSPECTIONS)] | None = None
    """When to inspect, counted from year zero."""
    dates: Annotated[tuple[date, ...], Field(max_length=MOST_INSPECTIONS)] | None = None
    """The same as dates, such as 2031-06-15; they need `today`."""
    visits: Annotated[tuple[PlannedVisit, ...], Field(max_length=MOST_INSPECTIONS)] | None = None
    """The same as tables, each with its own method."""
    method: str | tuple[str, ...] | None = None
    """Where there are several methods, the name of one for all dates, or a list with one for each."""

    @model_validator(mode="after")
    def _check_visits(self) -> Self:
        if sum(each is not None for each in (self.years, self.dates, self.visits)) != 1:
            raise ValueError("give the plan as one of years, dates and visits")
        self._listed()
        return self

    @property
    def _key(self) -> str:
        return "years" if self.years is not None else "dates" if self.dates is not None else "visits"

    def _listed(self) -> list[tuple[float, int, tuple[str, ...] | None]]:
        """Each visit's year, the place of its method, and its details, in the order given."""
        visits = self.visits or [
            *(PlannedVisit(year=year) for year in self.years or ()),
            *(PlannedVisit(date=day) for day in self.dates or ()),
        ]
        usual = self.method if isinstance(self.method, tuple) else (self.method,) * len(visits)
        if len(usual) != len(visits):
            raise ValueError(f"method lists {len(usual)} names for {len(visits)} {self._key}")
        listed = []
        for number, (visit, default) in enumerate(zip(visits, usual, strict=True), 1):
            key, method = f"{self._key}[{number}]", visit.method or default
            if visit.on is not None and self.today is None:
                raise ValueError(f"{key} is a date, so give today, the date at age_years")
            year = visit.year or 0.0 if visit.on is None else self._year_on(visit.on)
            if year < self.age_years:
                raise ValueError(
                    f"{key} falls in year {year:.4g}, before the present, age_years = {self.age_years:g}; "
                    "a past inspection goes in record"
                )
            if method is None and len(self.methods) > 1:
                raise ValueError(f"{key} needs a method: one of {', '.join(self.methods)}")
            if method is not None and match_name(method, self.methods) is None:
                raise ValueError(f"{key}: unknown method {method!r}; {suggest(method, self.methods)}")
            place = list(self.methods).index(match_name(method, self.methods) or "") if method else 0
            listed.append((year, place, visit.details))
        return listed

    def _check_against(self, horizon: float, is_register: bool) -> None:
        seen = set()
        for number, (year, _, details) in enumerate(self._listed(), 1):
            key = f"{self._key}[{number}]"
            if year > horizon:
                raise InputError(f"{key}: this falls in year {year:.4g}, after the horizon, {horizon:g}")
            if details and not is_register:
                raise InputError(f"{key}.details: only the plan of a register has details to choose from")
            if year in seen and not is_register:
                raise InputError(f"{key}: year {year:.4g} is given twice")
            seen.add(year)

    def plan(self, problem: InspectionProblem, progress: Progress) -> ScheduleChoice:
        """Price the dates, beside the plans that they would replace."""
        years, methods = np.array(sorted(each[:2] for each in self._listed())).reshape(-1, 2).T
        rules = ScheduleRules(**self._conventions(problem.rule), max_interval=problem.longest_interval)
        return price_schedule(problem, rules, years, methods.astype(int))
