"""The motion that a sudden fracture sets off, by a nonlinear dynamic analysis."""

from dataclasses import replace

from fracspan.core import PositiveNumber

from ..criteria import Criterion, open_ended
from ..keys import LoadFactor, OwnLiveLoad
from ..release import SuddenRelease, energy_balance, peak_movement, release_suddenly
from ..results import CheckResult
from ..trials import BEFORE, Trials

_TITLE = "Sudden fracture"
_STEP_MARGIN = 0.15  # shorter steps catch higher modes, which raise local peaks


class SuddenFracture(SuddenRelease, OwnLiveLoad):
    """The crack runs at once under load: how far the structure swings, and its strains at their peaks."""

    dead_factor: LoadFactor = 1.0
    """The factor on the dead loads at the instant of fracture. It does not act on their mass."""
    live_factor: LoadFactor = 1.0
    """The factor on the live load then."""
    peak_strain: PositiveNumber | None = None
    """The largest plastic strain over the gauge length. By default the table's `failure_strain`."""
    concrete_strain: PositiveNumber | None = None
    """The largest compressive strain of concrete over the gauge length. By default the table's `crushing_strain`."""

    def evaluate(self, trials: Trials) -> CheckResult:
        """Break the loaded structure slowly, and then suddenly."""
        factors = dict.fromkeys(trials.site.dead, self.dead_factor) | {trials.live(self.live): self.live_factor}
        phases = [*trials.loading(factors), trials.fracture()]
        slow = trials.run("Slow fracture", phases)
        release = release_suddenly(self, trials, _TITLE, factors, slow)
        response, motion = release.response, release.motion
        carried = trials.carried("share carried after a slow fracture", slow, phases)
        loads = tuple(trials.terms(factors, BEFORE))
        result = CheckResult(_TITLE, (carried,), release.notes, release.warnings, loads=loads, sudden=response)
        if motion is None:
            return result
        peaks, limit = motion.envelope, self.peak_strain or trials.settings.failure_strain
        strains = [
            trials.strain_criterion("peak plastic strain", peaks, limit),
            *trials.crushing_criteria(peaks, self.concrete_strain or trials.settings.crushing_strain),
        ]
        # The peaks of the nodal forces come at different times, so they give no shear in the deck.
        details = replace(trials.settings.details, deck_shear=False)
        strains += details.criteria(trials.site, [peaks], peaks, slow.phases[-1].steps[0])
        if response.amplification is None:
            found = open_ended(strains)
        else:
            found = [Criterion("amplification", response.amplification, None, place=response.place), *strains]
        warnings = list(trials.mesh_warnings(peaks, limit))
        if self.time_step is None and (close := [each.name for each in strains if abs(each.usage - 1) < _STEP_MARGIN]):
            warnings.append(f"The {close[0]} is so near its limit that the time step may decide; halve time_step.")
        return replace(
            result,
            criteria=(carried, *found, peak_movement(trials, motion), energy_balance(self, motion)),
            warnings=(*result.warnings, *(f"{_TITLE}: {text}" for text in warnings)),
            snapshot=trials.snapshot("After a sudden fracture, at the peak of the swing", peaks),
        )
