"""The share of the load that stands for a sudden fracture in a static check, computed by a dynamic analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fracspan import fem

from ..criteria import Criterion
from ..release import Release, SuddenRelease, energy_balance, peak_movement, release_suddenly
from ..results import CheckResult
from ..trials import Trials

ASSUMED = 0.40
_TITLE = "Redundancy I, sudden"


@dataclass(frozen=True, eq=False)
class ComputedAmplification:
    """The share that the static check is to apply, and what it is to show of the dynamic analysis."""

    applied: float
    shown: CheckResult

    def added_to(self, result: CheckResult) -> CheckResult:
        """The static check's result with that."""
        shown = self.shown
        return replace(
            result,
            criteria=(*result.criteria, *shown.criteria),
            notes=(*result.notes, *shown.notes),
            warnings=(*result.warnings, *shown.warnings),
            sudden=shown.sudden,
        )


def compute_amplification(
    keys: SuddenRelease, trials: Trials, factors: Mapping[str, float], assumed: float, *, is_used: bool
) -> ComputedAmplification:
    """Break the structure suddenly under the factored loads, and find the slow load that deflects it as far."""
    probe, earlier = max(assumed, ASSUMED), len(trials.warnings)
    added = trials.adding("amplification", {name: probe * factor for name, factor in factors.items()})
    slow = trials.run("Redundancy I, slow", [*trials.loading(factors), trials.fracture(), added])
    del trials.warnings[earlier:]  # no verdict rests on how far this run got
    release = release_suddenly(keys, trials, _TITLE, factors, slow)
    share, motion = _equivalent_share(release, slow, probe), release.motion
    criteria = [] if motion is None else [peak_movement(trials, motion), energy_balance(keys, motion)]
    applied, warnings = share if is_used and share is not None else assumed, list(release.warnings)
    if share is None:
        note = f"No amplification could be computed for Redundancy I, which adds the assumed {100 * assumed:.3g} %."
        warnings = [" ".join([note, *warnings])]
        criteria.append(Criterion("amplification computed", np.nan, assumed, decisive=False, is_margin=False))
    else:
        note = (
            f"In Redundancy I, {100 * share:.3g} % more of the whole load, added slowly, deflects the girder as far as "
            f"the sudden fracture does. That is {'used in place of' if is_used else 'shown beside'} the assumed "
            f"{100 * assumed:.3g} %."
        )
        criteria[:0] = [
            Criterion("amplification assumed", assumed, None),
            Criterion("amplification computed", share, None),
        ]
        if share > applied:
            warnings.append(f'{note} The assumption is unsafe; set amplification = "computed".')
    shown = CheckResult("", tuple(criteria), (*release.notes, note), tuple(warnings), sudden=release.response)
    return ComputedAmplification(applied, shown)


def _equivalent_share(release: Release, slow: fem.NonlinearResult, share: float) -> float | None:
    """The share of the whole load that, added slowly after a slow fracture, deflects as far as the sudden one's peak.

    The phase "amplification" of `slow` adds `share`. Beyond its last step the path is taken as straight, which for a
    structure that softens gives too much.
    """
    response, added = release.response, next((each for each in slow.phases if each.name == "amplification"), None)
    if response.amplification is None or added is None or len(added.steps) < 2:
        return None
    assert response.slow_deflection is not None and release.direction is not None
    beyond = max(response.amplification - 1, 0.0) * response.slow_deflection
    moves = np.array([step.displacements[release.node, :3] @ release.direction for step in added.steps])
    moves, shares = moves - moves[0], share * np.maximum.accumulate(added.factors)
    if not moves[-1] > max(moves[-2], 0.0):
        return None
    further = max(beyond - moves[-1], 0.0) * (shares[-1] - shares[-2]) / (moves[-1] - moves[-2])
    return float(np.interp(beyond, moves, shares) + further)
