"""An elastic screening: the broken structure under the factored design load, with nothing allowed to yield."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from fracspan import fem
from fracspan.core import FloatArray, PositiveNumber, Progress
from fracspan.fem import _internal as fem_internal

from .braces import brace_forces
from .elastic import ElasticState, broken_state, intact_states
from .keys import RedundancyKeys, sum_name
from .lanes import envelope
from .movement import movement_criterion
from .results import CheckResult, Criterion, LoadSharing, MemberStress, Redundancy, Snapshot
from .sharing import cross_section
from .site import FractureSite

_TITLE = "Elastic screening"


class Screening(RedundancyKeys):
    """A quick elastic screening. It shows where the load goes, but cannot show that a bridge is redundant."""

    stress_limit: PositiveNumber = 1.0
    """The largest stress over the yield strength, or over the compressive strength of concrete."""
    buckling_limit: PositiveNumber = 1.0
    """The largest compression in a brace over its buckling load."""
    effective_length_factor: Annotated[PositiveNumber, Field(ge=0.5, le=3)] = 1.0
    """A brace's buckling length over its length between joints."""
    span_over_deflection: PositiveNumber = 50.0
    """The span over the largest deflection that the fracture and the live load may add."""

    def assess(self, site: FractureSite, progress: Progress) -> Redundancy:
        """Compare the intact and the broken structure under the factored design load."""
        found = [(each.pattern.title, self._screen(each, progress)) for each in site.in_patterns()]
        worst = max((result for _, result in found), key=lambda result: self.rating_of(result).usage)
        return replace(worst, checks=(envelope([(title, result.checks[0]) for title, result in found]),))

    def _screen(self, site: FractureSite, progress: Progress) -> Redundancy:
        progress("Screening the broken structure", 0.0)
        dead = site.combination(dict.fromkeys(site.dead, self.dead_factor))
        live = {sum_name(self.live): self.live_factor * self.dynamic_factor}
        design = dead + site.combination(live)
        loads = tuple(site.pattern.terms(dict.fromkeys(site.dead, self.dead_factor) | live, "before the fracture"))
        at_rest, intact = intact_states(site, [dead, design])
        result = Redundancy(
            method="screening",
            verdict="undecided",
            tip=site.cut.tip,
            checks=(),
            gauge_length=self.gauge_length,
            assumptions=(
                "The screening is linear and static: nothing yields or buckles, the deck does not crack, bearings do "
                "not lift, and the faces of the crack do not touch.",
            ),
        )
        try:
            broken = broken_state(site, design, intact)
        except fem.MechanismError as error:
            fallen = Criterion("share of the load carried", 0.0, 1.0, "at least")
            note = f"Once it is broken, {str(error).split(';')[0]}."
            check = CheckResult(_TITLE, (fallen,), (note,), loads=loads)
            return replace(result, verdict="not redundant", checks=(check,))
        progress("Screening the broken structure", 0.7)
        (stresses, tension), (before, _) = _stresses(site, broken), _stresses(site, intact)
        members = _by_member(site, stresses, before)
        braces = brace_forces(site.structure, broken.beam_forces()[:, :, 0].mean(axis=1), self.effective_length_factor)
        added, limit = broken.displacements - at_rest.displacements, site.span / self.span_over_deflection
        deflection = movement_criterion("deflection", site, added, limit)
        criteria = [
            Criterion("stress over strength", m.ratio, self.stress_limit, member=m.member, place=m.place)
            for m in members[:1]
        ]
        criteria += [
            Criterion("force over buckling load", b.ratio, self.buckling_limit, member=b.member, place=b.place)
            for b in braces[:1]
        ]
        if (at_tip := site.at_tip(site.cut.tip)).any():
            cell = int(np.flatnonzero(at_tip)[np.argmax(stresses[at_tip] / site.strengths[at_tip])])
            ratio, member = float(stresses[cell] / site.strengths[cell]), site.gauge.names[site.gauge.members[cell]]
            name = "stress over strength at the crack's tip"
            criteria.append(Criterion(name, ratio, self.stress_limit, member=member, place=site.gauge.place(cell)))
        criteria.append(deflection)
        fields = {"stress_over_strength": stresses / site.strengths, "stress": stresses, "intact_stress": before}
        progress("Screening the broken structure", 1.0)
        return replace(
            result,
            checks=(CheckResult(_TITLE, tuple(criteria), loads=loads),),
            deflection=deflection.value,
            members=members,
            braces=braces,
            sharing=_sharing(site, intact, broken),
            snapshots={"screening": Snapshot("Broken, under the factored design load", broken.displacements, fields)},
            assumptions=(*result.assumptions, *_cracking_notes(site, tension)),
            warnings=tuple(_unrated(members)),
        )

    def rate(self, site: FractureSite, progress: Progress) -> Criterion:
        """The criterion that uses most of its limit."""
        return self.rating_of(self.assess(site, progress))

    def rating_of(self, result: Redundancy) -> Criterion:
        """The criterion that uses most of its limit."""
        return max(result.checks[0].criteria, key=lambda criterion: criterion.usage)


def _stresses(site: FractureSite, state: ElasticState) -> tuple[FloatArray, FloatArray]:
    """Each cell's averaged stress to set against its strength, and the largest tension in concrete shells."""
    membrane, bending = state.shell_stresses()
    faces = np.stack([membrane + bending, membrane - bending])
    concrete = site.concrete[: len(membrane)]
    stresses, tension = fem_internal.von_mises(faces).max(axis=0), np.zeros(len(site.concrete))
    principal = np.linalg.eigvalsh(faces[:, concrete])
    stresses[concrete] = -principal[..., 0].min(axis=0)
    tension[np.flatnonzero(concrete)] = principal[..., 2].max(axis=0)
    in_beams = fem_internal.beam_stresses(site.structure, state.beam_forces()).max(axis=1)
    return site.gauge.average(np.concatenate([stresses, in_beams])), site.gauge.average(tension)


def _by_member(site: FractureSite, stresses: FloatArray, before: FloatArray) -> tuple[MemberStress, ...]:
    scale = np.nan_to_num(site.strengths, nan=1e30)
    intact = site.gauge.peaks(before / scale, site.clear_of_crack)
    members = [
        MemberStress(
            member=name,
            stress=float(stresses[cell]),
            ratio=float(stresses[cell] / site.strengths[cell]),
            intact_ratio=float(before[intact[name]] / site.strengths[intact[name]]),
            place=site.gauge.place(cell),
        )
        for name, cell in site.gauge.peaks(stresses / scale, site.clear_of_crack).items()
    ]
    return tuple(sorted(members, key=lambda member: math.inf if math.isnan(member.ratio) else -member.ratio))


def _sharing(site: FractureSite, intact: ElasticState, broken: ElasticState) -> LoadSharing | None:
    if (section := cross_section(site)) is None:
        return None
    crossed = [family.take(rows) for family, rows in zip(site.structure.families.values(), section.rows, strict=True)]
    before, after = (section.moments(tuple(map(state.nodal_forces, crossed))) for state in (intact, broken))
    return section.compare("the factored design load", before, after)


def _cracking_notes(site: FractureSite, tension: FloatArray) -> list[str]:
    limits = np.array([getattr(part.section.material, "tensile_strength", 0.0) for part in site.structure.parts])
    cracked = site.concrete & (tension > limits[site.gauge.parts])
    if not cracked.any():
        return []
    share = site.gauge.extents[cracked].sum() / site.gauge.extents[site.concrete].sum()
    return [
        f"In the screening {share:.0%} of the concrete is past its tensile strength, so its stiffness is overrated."
    ]


def _unrated(members: tuple[MemberStress, ...]) -> list[str]:
    names = [member.member for member in members if math.isnan(member.ratio)]
    return [f"No strength is given for {', '.join(names)}, so the stress there is not checked."] if names else []
