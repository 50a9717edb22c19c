"""The visits planned for a register."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._renewal import PricedPlan
from .._rule import Governing, RuleLimit
from .groups import LikeDetails


@dataclass(frozen=True, eq=False, repr=False)
class VisitPlan:
    """Dated visits to a structure, and what follows from them. Costs are expected and discounted."""

    plans: Mapping[LikeDetails, PricedPlan]
    """For each group of like details, the inspections of one of them."""
    access: float
    """The cost of one visit."""

    def __getitem__(self, name: str) -> PricedPlan:
        return {detail.name: plan for group, plan in self.plans.items() for detail in group.details}[name]

    def __repr__(self) -> str:
        return f"VisitPlan({len(self.years)} visits, cost={self.expected_cost:.4g}, pf={self.pf:.3g})"

    @property
    def years(self) -> tuple[float, ...]:
        """When any detail is inspected."""
        return tuple(sorted({year for plan in self.plans.values() for year in plan.years}))

    @property
    def costs(self) -> dict[str, float]:
        """The parts of the cost: access, inspection, repair and failure."""
        visits = float(next(iter(self.plans)).problem.discount(np.array(self.years, dtype=float)).sum())
        parts = {part: self._sum(f"{part}_cost") for part in ("inspection", "repair", "failure")}
        return {"access": self.access * visits} | parts

    @property
    def expected_cost(self) -> float:
        """The sum of those parts."""
        return sum(self.costs.values())

    @property
    def pf(self) -> float:
        """The chance that any detail fails by the horizon, if each had its own traffic, which is on the safe side."""
        with np.errstate(divide="ignore"):
            return float(-np.expm1(sum(group.count * np.log1p(-plan.pf) for group, plan in self.plans.items()))) + 0.0

    @property
    def standard_errors(self) -> tuple[float, float]:
        """Bounds on the sampling errors of the expected cost and of `pf`."""
        spread = sum(group.count * plan.pf_error / max(1 - plan.pf, 1e-9) for group, plan in self.plans.items())
        return self._sum("cost_error"), (1 - self.pf) * spread

    @property
    def unsafe(self) -> tuple[str, ...]:
        """The details that are not shown to keep the target β."""
        missing = (group for group, plan in self.plans.items() if plan.pf_upper > group.most_pf)
        return tuple(detail.name for group in missing for detail in group.details)

    @property
    def meets_rule(self) -> bool:
        """Whether every detail is inspected as often as the rule demands, if there is one."""
        problem = next(iter(self.plans)).problem
        rule = problem.rule
        return rule is None or all(rule.allows(p.years, problem.start, problem.horizon) for p in self.plans.values())

    def _sum(self, figure: str) -> float:
        return float(sum(group.count * getattr(plan, figure) for group, plan in self.plans.items()))


@dataclass(frozen=True, eq=False, repr=False)
class RegisterPlan:
    """When to visit a structure, and which details to inspect then. Made by `plan_register`."""

    groups: tuple[LikeDetails, ...]
    """Every detail that is not exempt, those with a crack first."""
    best: VisitPlan | None
    """The cheapest plan found that keeps every target, or else the safest; or the given one. None for a forecast."""
    regulatory: VisitPlan | None
    """Every detail at the regulatory interval, by its best method; only beside a schedule or a given plan."""
    uninspected: VisitPlan
    """No visit at all."""
    interval_years: float | None
    """The interval of `best` if that is fixed; else that of `regulatory`."""
    due_years: Mapping[str, float]
    """With a target, when each detail's β may fall to it; infinite if it does not by the horizon."""
    due_year: float | None
    """The soonest of those and of the rule's date, but not before the present."""
    governed_by: Governing
    """What sets the chosen visits; or else the next due date."""
    assumptions: tuple[str, ...]
    """What was taken for granted."""
    warnings: tuple[str, ...]
    """Where a target or the rule is missed, or a sample is thin."""

    def __repr__(self) -> str:
        return f"RegisterPlan({self.best!r}, due_year={self.due_year}, {len(self.warnings)} warnings)"

    @property
    def rule(self) -> RuleLimit | None:
        """The cap on the time between inspections of each detail."""
        return self.groups[0].problem.rule

    @property
    def longest_gap_years(self) -> float:
        """The longest that any detail goes without an inspection, up to the horizon."""
        problem = self.groups[0].problem
        if self.best is None:
            return 0.0 if self.due_year is None else problem.longest_gap((), min(self.due_year, problem.horizon))
        return max(problem.longest_gap(plan.years, problem.horizon) for plan in self.best.plans.values())
