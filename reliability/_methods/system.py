"""System reliability: the chance of collapse given fracture, and against time."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fracspan.core import FloatArray, InputError, Number, Parameters, Uncertain, UncertainNumber
from fracspan.fracture import _internal as fracture_internal

from .._arguments import checked
from .assessment import Assessment
from .failure_curve import beta_of, pf_of

if TYPE_CHECKING:
    from fracspan.fracture import Redundancy

TARGETS = {"very-serious": 4.27, "serious": 3.72, "not-serious": 3.09, "local-effect": 2.33, "negligible-effect": 1.28}
"""Target reliability indices by the consequence of failure (Chung 2004, table 4.1, after Onoufriou 1999)."""


class System(Parameters):
    """The chance of collapse given fracture, and against time. The default scatters are assumptions."""

    resistance: UncertainNumber = Uncertain("lognormal", 1.12, 0.112)
    """The true strength over that of the model, for the materials and the analysis together."""
    dead_load: UncertainNumber = Uncertain("normal", 1.05, 0.105, lower=0.0)
    """The true dead load over the nominal one."""
    live_load: UncertainNumber = Uncertain("gumbel", 1.25, 0.2375, lower=0.0)
    """The largest live load, with its dynamics, until the fracture is found, over `redundancy.live`."""
    collapse_given_fracture: Annotated[Number, Field(ge=0, le=1)] | None = None
    """The probability itself, in place of one from a nonlinear redundancy analysis."""
    consequence: Literal["very-serious", "serious", "not-serious", "local-effect", "negligible-effect"] | None = None
    """The consequence of collapse, which sets the target: 4.27, 3.72, 3.09, 2.33 or 1.28."""
    target_beta: Annotated[Number, Field(ge=0, le=7.5)] | None = None
    """The lowest acceptable reliability index against collapse, in place of `consequence`."""

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if self.consequence is not None and self.target_beta is not None:
            raise ValueError("give either consequence or target_beta")
        return self

    @property
    def target(self) -> float | None:
        """The target reliability index, however it is given."""
        return TARGETS[self.consequence] if self.consequence else self.target_beta


@dataclass(frozen=True, eq=False, repr=False)
class SystemReliability:
    """The reliability of the structure as a whole."""

    collapse_given_fracture: float
    """The chance that the structure collapses once the crack has run."""
    is_upper_bound: bool
    """True where the run to collapse ended early, so that the capacity is only a lower bound."""
    intact_collapse: float | None
    """The chance that the same loads bring down the intact structure."""
    target_beta: float | None
    """The lowest acceptable reliability index against collapse."""
    years: FloatArray
    """From year zero to the horizon; empty without an assessment of fracture."""
    fracture: FloatArray
    """The chance of fracture by each year; NaN where no sample failed."""
    fracture_upper: FloatArray
    """The upper end of its 95 % interval."""
    years_to_target: float | None
    """Infinite if the target is never reached, and NaN if the samples do not tell."""
    assured_years_to_target: float | None = None
    """The same, shortened by the sampling error."""

    @property
    def collapse(self) -> FloatArray:
        """The chance of fracture followed by collapse, by each year."""
        return self.fracture * self.collapse_given_fracture

    @property
    def fracture_target_beta(self) -> float | None:
        """The target against fracture that keeps that against collapse; None without one, or if any would."""
        if self.target_beta is None or self.collapse_given_fracture <= (allowed := float(pf_of(self.target_beta))):
            return None
        return float(beta_of(allowed / self.collapse_given_fracture))

    def __repr__(self) -> str:
        at_horizon = f", pf={self.collapse[-1]:.3g} in {self.years[-1]:g} years" if len(self.years) else ""
        return f"SystemReliability(collapse_given_fracture={self.collapse_given_fracture:.3g}{at_horizon})"


def assess_system(
    redundancy: "Redundancy | None" = None,
    fracture: Assessment | None = None,
    *,
    collapse_given_fracture: float | None = None,
    resistance: Uncertain | float | None = None,
    dead_load: Uncertain | float | None = None,
    live_load: Uncertain | float | None = None,
    target_beta: float | None = None,
    consequence: str | None = None,
) -> SystemReliability:
    """The chance that a fracture brings the structure down, and with it the chance of collapse against time.

    Parameters
    ----------
    redundancy
        A nonlinear redundancy analysis, which gives the capacity once broken.
    fracture
        The detail's reliability. Without it there are no figures against time.
    collapse_given_fracture
        The probability itself, in place of one from `redundancy`.
    resistance, dead_load, live_load
        Each over its nominal value; the live load is the largest until the fracture is found. The defaults are
        assumptions: lognormal 1.12, normal 1.05 and Gumbel 1.25, with coefficients of variation of 0.1, 0.1 and 0.19.
    target_beta
        The lowest acceptable reliability index against collapse.
    consequence
        In place of `target_beta`: "very-serious", "serious", "not-serious", "local-effect" or "negligible-effect".

    Returns
    -------
    SystemReliability
        The chance of collapse given fracture and by each year, and the years until the target is reached.

    Raises
    ------
    InputError
        If an argument is out of range, or there is neither a capacity nor `collapse_given_fracture`.

    Examples
    --------
    >>> round(assess_system(collapse_given_fracture=0.1, consequence="serious").fracture_target_beta, 2)
    3.09
    """
    keys = checked(
        System,
        collapse_given_fracture=collapse_given_fracture,
        resistance=resistance,
        dead_load=dead_load,
        live_load=live_load,
        target_beta=target_beta,
        consequence=consequence,
    )
    chance, bound, intact, target = keys.collapse_given_fracture, False, None, keys.target
    if chance is None:
        if redundancy is None or redundancy.damaged is None:
            raise InputError(
                "collapse_given_fracture: no redundancy analysis gives a capacity, so state it, or give a nonlinear "
                'analysis the check "capacity"'
            )
        variables = fracture_internal.SystemVariables(keys.resistance, keys.dead_load, keys.live_load)
        chance = fracture_internal.collapse_probability(redundancy.damaged, variables)
        bound = math.isinf(redundancy.damaged.bounds[1])
        if redundancy.intact is not None:
            intact = fracture_internal.collapse_probability(redundancy.intact, variables)
    if fracture is None:
        return SystemReliability(chance, bound, intact, target, np.zeros(0), np.zeros(0), np.zeros(0), None)
    years, curve = fracture.year_grid(), fracture.outlooks[0].years
    reached = assured = None
    if target is not None:
        allowed = float(pf_of(target))
        reached = math.inf if chance <= allowed else curve.age_at(allowed / chance)
        assured = math.inf if chance <= allowed else curve.assured_age(allowed / chance)
    upper = np.fmax(curve.pf(years), curve.check.pf(years, "upper")) if curve.check else curve.pf(years, "upper")
    return SystemReliability(chance, bound, intact, target, years, curve.pf(years), upper, reached, assured)
