"""Plastic strain against the failure strain as the crack lengthens (Hartung 2016, section 5.5)."""

import math
from dataclasses import replace
from typing import ClassVar

import numpy as np

from fracspan import fem
from fracspan.core import PositiveNumber, match_name

from ..._path import Tip
from ..criteria import open_ended
from ..damage import locate
from ..keys import Damage, OwnLiveLoad
from ..results import CheckResult, StrainAtLength
from ..site import largest_movement
from ..trials import BEFORE, Trials, completed


class PlasticStrain(OwnLiveLoad):
    """Equivalent plastic strain by member under the factored design load, for a series of crack lengths."""

    judges_details: ClassVar[bool] = True
    limit: PositiveNumber | None = None
    """The largest averaged plastic strain. By default the table's `failure_strain`."""
    lengths: tuple[Damage, ...] | None = None
    """Where the crack pauses on its way to the study's damage, each at the nearest node. By default half way along
    the first segment, and a tenth, half and all of the way along each later one."""

    def evaluate(self, trials: Trials) -> CheckResult:
        """Hold the factored design load while the crack runs from each length to the next."""
        tips = self._tips(trials)
        factors = dict(trials.settings.design_factors)
        factors[trials.live(self.live)] = factors.pop(trials.settings.live)
        loading = trials.loading(factors)
        runs = [
            trials.fracture(tip, since, f"crack to {tip.a:.3g} m" if not tip.through else "cutting through")
            for since, tip in zip([None, *tips], tips, strict=False)
        ]
        phases = loading + runs
        live = trials.live(self.live)
        whole = trials.run("Factored design load", phases + trials.reserve({live: factors[live]}))
        result = replace(whole, phases=whole.phases[: len(phases)])
        reached = [phase.steps[-1] for phase in result.phases[len(loading) :] if phase.ending == "target"]
        last = result.phases[-1].steps[-1] if completed(result, phases) else result.phases[-1].peak
        limit = self.limit or trials.settings.failure_strain
        found = [trials.strain_criterion("plastic strain", last, limit)]
        found += trials.crushing_criteria(last, trials.settings.crushing_strain)
        found += trials.detail_criteria(result, phases)
        if not completed(result, phases):
            found = open_ended(found)
        return CheckResult(
            "Plastic strain under the factored design load",
            (trials.carried("share of the load carried", result, phases), *found, *trials.reserve_criteria(whole)),
            warnings=trials.mesh_warnings(last, limit),
            series=tuple(_state(trials, factors, tip, step) for tip, step in zip(tips, reached, strict=False)),
            snapshot=trials.snapshot(f"Under the factored design load, after {result.phases[-1].name}", last),
            loads=tuple(trials.terms(factors, BEFORE)),
        )

    def _tips(self, trials: Trials) -> list[Tip]:
        cut = trials.site.cut
        if self.lengths is None:
            first, *later = [chain for chain in cut.chains if chain.tip == 0 and chain.start is not None]
            wanted = [first.reach[-1] / 2]
            wanted += [c.reach[0] + share * np.ptp(c.reach) for c in later for share in (0.1, 0.5, 1.0)]
        else:
            key = "redundancy.checks.lengths"
            wanted = [locate(cut.chains, each, f"{key}[{number}]").a for number, each in enumerate(self.lengths, 1)]
        by_pairs = {len(cut.open_at(tip)): tip for tip in (*map(cut.nearest_tip, wanted), cut.tip)}
        return [by_pairs[count] for count in sorted(by_pairs) if count]


def _state(trials: Trials, given: dict[str, float], tip: Tip, step: fem.Step) -> StrainAtLength:
    site, k, terms = trials.site, math.nan, trials.terms(given, BEFORE)
    # The K curve knows each load only where the study put it.
    is_known = not tip.through and not any(term.load in site.pattern.moved for term in terms)
    for segment in site.curve.segments if site.curve and is_known else ():
        a = tip.s + segment.offset
        if site.curve and segment.name == tip.segment and segment.start < a <= segment.a[-1] * 1.001:
            factors = {match_name(term.load, site.curve.loads) or term.load: term.factor or 0.0 for term in terms}
            k = float(site.curve.equivalent(factors, min(a, segment.end)))
    touching = site.at_tip(tip)
    averaged = site.gauge.average(trials.cells(step, "plastic_strain"))
    tip_strain = float(averaged[touching].max()) if touching.any() else math.nan
    return StrainAtLength(tip, k, largest_movement(step.displacements), tip_strain, trials.strains(step))
