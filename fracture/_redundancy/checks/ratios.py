"""Checks that compare the factors at which the intact and the broken structure fail."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from fracspan.core import FloatArray, Parameters, PositiveNumber
from fracspan.fem import _internal as fem_internal

from ..elastic import intact_states
from ..keys import LiveLoads, OwnLiveLoad
from ..results import Capacity, CheckResult, Criterion
from ..site import FractureSite, largest_movement
from ..trials import Trials, first_crossing

UNCONFIRMED = "were not confirmed against the published text. They can be edited, and no compliance is claimed."


def is_preset(check: Parameters, *keys: str) -> bool:
    """Whether any of these keys still has the default that was recalled from a code."""
    return any(getattr(check, key) == type(check).model_fields[key].default for key in keys)


class Nchrp406(OwnLiveLoad):
    """The system reserve ratios of NCHRP Report 406. Its default limits are unconfirmed."""

    needs_capacity: ClassVar[bool] = True
    live: LiveLoads | None = None
    """The load to raise, or a list; the report uses two trucks side by side. By default the table's live load."""
    ultimate: PositiveNumber = 1.30
    """The least factor at collapse of the intact structure, over that at which its first member fails."""
    functionality: PositiveNumber = 1.10
    """The same for the factor at which the live load deflects the intact structure by its limit."""
    damaged: PositiveNumber = 0.50
    """The same for the factor at collapse of the broken structure."""
    span_over_deflection: PositiveNumber = 100.0
    """The span over that deflection limit."""
    first_failure_factor: PositiveNumber | None = None
    """The factor at which the first member fails, from a load rating. By default that at which a flange or the
    cracked plate of the intact structure first yields through its thickness, in an elastic analysis."""

    def evaluate(self, trials: Trials) -> CheckResult:
        """Divide the three factors by that of the first failure."""
        live = trials.live(self.live)
        first, member = (self.first_failure_factor, "") if self.first_failure_factor else first_yield(trials.site, live)
        notes = (f"The limits of NCHRP 406 {UNCONFIRMED}",)
        if not 0 < first < math.inf:
            unknown = Criterion("reserve ratios", math.nan, self.damaged, "at least", member)
            cause = "yields under the dead load alone" if first <= 0 else "has no yield strength"
            return CheckResult("NCHRP 406", (unknown,), notes, (f"NCHRP 406: the main member {cause}.",))
        to_peak = live == trials.live()  # only the table's own curves are reported
        intact, broken = (trials.capacity(damaged=damaged, live=live, to_peak=to_peak) for damaged in (False, True))
        last = trials.collapse(damaged=False, live=live, to_peak=to_peak).phases[-1]
        deflected = first_crossing(
            last.steps if last.name == "live" else (),
            lambda step: largest_movement(step.displacements - last.steps[0].displacements),
            trials.site.span / self.span_over_deflection,
        )
        usable = (deflected, deflected) if deflected is not None and deflected < intact.usable_factor else intact.bounds

        def ratio(key: str, bounds: tuple[float, float], capacity: Capacity) -> Criterion:
            low, high = bounds[0] / first, bounds[1] / first
            found = Criterion(f"{key} reserve ratio", low, getattr(self, key), "at least", capacity.limiting_member)
            known = None if low == high else (low, high)
            return replace(found, bounds=known, place=capacity.limiting_place, unconfirmed=is_preset(self, key))

        criteria = (
            Criterion("factor at first member failure", first, None, member=member),
            ratio("ultimate", intact.bounds, intact),
            ratio("functionality", usable, intact),
            ratio("damaged", broken.bounds, broken),
        )
        return CheckResult("NCHRP 406", criteria, notes, loads=trials.collapse_loads(live))


class FrangopolCurley(OwnLiveLoad):
    """The redundancy factor of Frangopol and Curley: the intact capacity over what the fracture takes from it."""

    needs_capacity: ClassVar[bool] = True
    limit: PositiveNumber | None = None
    """Its least value. By default it is only reported; 1 means that nothing is left."""

    def evaluate(self, trials: Trials) -> CheckResult:
        """Compare the live-load factors at collapse."""
        live = trials.live(self.live)
        to_peak = live == trials.live()
        intact, broken = (trials.capacity(damaged=damaged, live=live, to_peak=to_peak) for damaged in (False, True))

        def factor(whole: float, left: float) -> float:
            return math.inf if left >= whole else 1 / (1 - left / whole)

        low, high = factor(intact.bounds[1], broken.bounds[0]), factor(intact.bounds[0], broken.bounds[1])
        value = factor(intact.usable_factor, broken.usable_factor) if intact.usable_factor > 0 else math.nan
        bounds = None if low == high else (low, high)
        found = Criterion("redundancy factor", value, self.limit, "at least", bounds=bounds)
        return CheckResult("Frangopol-Curley", (found,), loads=trials.collapse_loads(live))


def first_yield(site: FractureSite, live: str) -> tuple[float, str]:
    """The live-load factor at which the averaged membrane stress of a main plate reaches yield, and its member."""
    combinations = [site.combination(dict.fromkeys(site.dead, 1.0)), site.combination({live: 1.0})]
    beams = np.zeros((len(site.structure.beams), 3, 3))
    dead, unit = (
        site.gauge.average(np.concatenate([state.shell_stresses()[0], beams]))
        for state in intact_states(site, combinations)
    )
    cells = np.flatnonzero(site.flanges & np.isfinite(site.strengths))
    if not len(cells):
        return math.inf, ""
    factors = _factors_at_yield(dead[cells], unit[cells], site.strengths[cells])
    return float(factors.min()), site.gauge.names[site.gauge.members[cells[np.argmin(factors)]]]


def _factors_at_yield(dead: FloatArray, unit: FloatArray, strength: FloatArray) -> FloatArray:
    """The square of the von Mises stress is a quadratic in the factor."""
    constant, square = fem_internal.von_mises(dead) ** 2, np.maximum(fem_internal.von_mises(unit) ** 2, 1e-30)
    half_linear = (fem_internal.von_mises(dead + unit) ** 2 - constant - square) / 2
    room = strength**2 - constant
    return np.where(room > 0, (np.sqrt(half_linear**2 + square * np.maximum(room, 0)) - half_linear) / square, 0.0)
