"""The broken structure's run to collapse, repeated with elements of half the size."""

import math
from typing import ClassVar
from weakref import WeakKeyDictionary

import numpy as np

from fracspan import fem
from fracspan.core import Parameters, PositiveNumber

from ..results import Capacity, CheckResult, Criterion
from ..trials import Trials

_TITLE = "Mesh halved"
_BELOW_PEAK = 0.95  # on a plateau the strain at a given load is not determined
_LEAST_STRAIN = 0.01  # of the limit. Where steel has only begun to yield, a large change of strain means nothing.
DEFAULT_ALLOWANCE = 0.08  # the most that halving has lowered a bridge's capacity
_FOUND: "WeakKeyDictionary[Trials, tuple[MeshHalving, CheckResult, float | None]]" = WeakKeyDictionary()


class MeshHalving(Parameters):
    """Whether the capacity and the strains hold on a mesh of half the size. If not, the verdict is left open."""

    needs_capacity: ClassVar[bool] = True
    capacity_change: PositiveNumber = 0.05
    """The largest relative change in the live-load factor that the broken structure carries."""
    strain_change: PositiveNumber = 0.10
    """The largest relative change in the highest averaged strain of steel, and of concrete."""

    def evaluate(self, trials: Trials) -> CheckResult:
        """Compare the capacities, and the strains at the highest load that is safely below both."""
        return self._once(trials)[0]

    def allowance(self, trials: Trials) -> float | None:
        """The share by which halving lowers the capacity: zero if it raises it, and None if the runs cannot tell."""
        return self._once(trials)[1]

    def _once(self, trials: Trials) -> tuple[CheckResult, float | None]:
        if trials not in _FOUND or _FOUND[trials][0] != self:
            _FOUND[trials] = (self, *self._compare(trials))
        return _FOUND[trials][1:]

    def _compare(self, trials: Trials) -> tuple[CheckResult, float | None]:
        first, run = trials.capacity(damaged=True, to_peak=False), trials.collapse(damaged=True, to_peak=False)
        finer = trials.halved(tuple(each for each in _rising(run) if 0 < each <= _BELOW_PEAK * first.usable_factor))
        second = finer.capacity(damaged=True, to_peak=False)
        coarse, fine = _comparable(first, second)
        criteria = [
            finer.stands(second),
            _change("capacity", coarse, fine, 0.0, self.capacity_change, second.limiting_member),
        ]
        runs = run, finer.collapse(damaged=True, to_peak=False)
        note = f"The halved mesh has {runs[1].unknowns:,} unknowns"
        if steps := _at_one_load(*runs, _BELOW_PEAK * min(first.usable_factor, second.usable_factor)):
            note += f", and its strains are compared at a live-load factor of {steps[0].factor:.3g}"
            measures = [("plastic strain", Trials.worst_strain, trials.settings.failure_strain)]
            if trials.site.concrete.any():
                measures.append(("concrete strain", Trials.crushing, trials.settings.crushing_strain))
            for name, measure, limit in measures:
                (_, before), (member, after) = measure(trials, steps[0]), measure(finer, steps[1])
                criteria.append(_change(name, before, after, _LEAST_STRAIN * limit, self.strain_change, member))
        warnings = [f"{_TITLE}: {warning}" for warning in finer.warnings]
        warnings += [
            f"The {each.name} is {each.value:.0%} when the mesh is halved, so the results have not converged."
            for each in criteria[1:]
            if each.passed is None and not math.isnan(each.value)
        ]
        result = CheckResult(_TITLE, tuple(criteria), (f"{note}.",), tuple(warnings), loads=trials.collapse_loads())
        return result, None if math.isnan(coarse) else 1 - fine / coarse if fine < coarse else 0.0


def _change(name: str, before: float, after: float, least: float, limit: float, member: str) -> Criterion:
    change = 0.0 if before == after else abs(after - before) / max(before, after, least)
    return Criterion(f"change in {name}", change, limit, member=member, decisive=False, is_margin=False)


def _comparable(first: Capacity, second: Capacity) -> tuple[float, float]:
    """What each carries: its share of the dead load if both fall, and at one deflection if either run ended early."""
    both = (first, second)
    if any(each.ending in ("no convergence", "step limit") and math.isinf(each.bounds[1]) for each in both):
        return math.nan, math.nan
    if all(each.dead_load_share < 1 for each in both):
        return first.dead_load_share, second.dead_load_share
    reach = min((each.deflections[-1] for each in both if math.isinf(each.bounds[1])), default=math.inf)
    before, after = (
        min(each.usable_factor, float(np.interp(reach, each.deflections, np.maximum.accumulate(each.factors))))
        for each in both
    )
    return before, after


def _at_one_load(
    first: fem.NonlinearResult, second: fem.NonlinearResult, most: float
) -> tuple[fem.Step, fem.Step] | None:
    """The steps of the two runs at the highest live-load factor, up to `most`, at which both have one."""
    one, other = _rising(first), _rising(second)
    factor = max((factor for factor in one.keys() & other.keys() if factor <= most), default=None)
    return None if factor is None else (one[factor], other[factor])


def _rising(run: fem.NonlinearResult) -> dict[float, fem.Step]:
    """The steps at which the live load was higher than ever before, by their factors."""
    last = run.phases[-1]
    steps: dict[float, fem.Step] = {}
    for step in last.steps if last.name == "live" else ():
        if step.factor > max(steps, default=-1.0):
            steps[step.factor] = step
    return steps
