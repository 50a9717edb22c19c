"""Nonlinear runs on one site, and what checks read from their steps."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from fracspan import fem
from fracspan.core import AnalysisError, FloatArray, Progress
from fracspan.fem import _internal as fem_internal

from .._path import Tip
from .criteria import CombinationTerm, Criterion, Place
from .details.checking import DetailLimits
from .details.joints import first_to_fail
from .keys import sum_name
from .results import Capacity, Snapshot
from .site import FractureSite, largest_movement

_Field = Literal["plastic_strain", "mean_plastic_strain", "membrane_strain", "yield_ratio", "concrete_strain"]
BEFORE, AFTER = "before the fracture", "after the fracture"
_YIELDED = 1e-4  # averaged plastic strain, a twelfth of a typical yield strain
_STATIONS = (1.0, 1.25, 1.5, 1.75)  # verdicts are decided in this range, so no one step may cross it
_BEYOND_COLLAPSE = 1.5
_RESERVE = "allowance for the mesh"
_MESH_MARGIN = 3.0  # strain where a brace meets a plate at one node still grows by half when the mesh is halved


@dataclass(frozen=True)
class TrialSettings:
    """What every run of an evaluation shares."""

    live: str
    design_factors: dict[str, float]
    """The factored design load, by the names of its loads."""
    failure_strain: float
    crushing_strain: float
    deflection_limit: float
    """The live load's own deflection at which a factor is reported."""
    largest_deflection: float
    """The movement at which a run stops."""
    options: fem.NonlinearOptions
    least_capacity_factor: float = 1.0
    stations: tuple[float, ...] = _STATIONS
    """The live-load factors at which the broken structure's run to collapse has a step."""
    details: DetailLimits = field(default_factory=DetailLimits)
    """The studs and connections, and the limits of the deck and the bearings."""
    mesh_allowance: float = 0.0
    """The share of a capacity that the mesh may overrate."""


@dataclass(frozen=True, eq=False)
class Trials:
    """What a check works with: runs of the intact and the broken structure, each made once."""

    site: FractureSite
    """The broken model with its loads."""
    structure: fem.Structure
    """The site's structure, with the materials that the study asks for."""
    settings: TrialSettings
    """The limits and options that every run shares."""
    progress: Progress
    """Called with the task and the share of it that is done."""
    warnings: list[str] = field(default_factory=list)
    """Those of the runs so far."""
    _collapses: dict[tuple[str, bool, bool], fem.NonlinearResult] = field(default_factory=dict)
    _on_site: Callable[[FractureSite], Trials] | None = None
    _fractures: list[tuple[str, fem.PhaseResult]] = field(default_factory=list)

    def live(self, own: str | tuple[str, ...] | None = None) -> str:
        """The name in `site.loads` of a check's own live load or list of loads, or else of the table's."""
        return sum_name(own or self.settings.live)

    def terms(
        self, factors: Mapping[str, float | None], when: str, *, unconfirmed: bool = False
    ) -> list[CombinationTerm]:
        """Loads by name with their factors, as the report lists them: each with its lanes."""
        return self.site.pattern.terms(factors, when, unconfirmed=unconfirmed)

    def collapse_loads(self, live: str | None = None) -> tuple[CombinationTerm, ...]:
        """The loads of a run to collapse."""
        dead = self.terms(dict.fromkeys(self.site.dead, 1.0), BEFORE)
        return (*dead, *self.terms({self.live(live): None}, "raised to collapse"))

    def halved(self, stations: tuple[float, ...] = _STATIONS) -> Trials:
        """The same runs with elements of half the size. That to collapse once broken steps on the `stations`."""
        if self._on_site is None:
            raise AnalysisError("these trials were not made by a nonlinear analysis, so their mesh cannot be halved")
        finer = self._on_site(self.site.halved())
        return replace(
            finer,
            settings=replace(finer.settings, stations=stations),
            progress=lambda task, share: self.progress(f"Mesh halved. {task}", share),
        )

    def loading(self, factors: Mapping[str, float]) -> list[fem.Phase]:
        """Phases that put loads on the intact structure, the bare steel's share first."""
        combination = self.site.combination(factors)
        stages = [("bare steel", True), ("intact", False)]
        phases = [
            fem.Phase(name, tuple(pair for pair in combination if pair[0].bare_steel == bare), bare_steel=bare)
            for name, bare in stages
        ]
        return [phase for phase in phases if phase.loads]

    def fracture(self, tip: Tip | None = None, since: Tip | None = None, name: str = "fracture") -> fem.Phase:
        """The phase in which the crack runs to a tip, by default as far as the study's damage."""
        cut = self.site.cut
        opened = np.zeros(0, np.int64) if since is None else cut.open_at(since)
        return fem.Phase(name, release=np.setdiff1d(cut.open_at(tip or cut.tip), opened))

    def adding(self, name: str, factors: Mapping[str, float]) -> fem.Phase:
        """A phase that adds loads to the finished structure."""
        loads = tuple((replace(case, bare_steel=False), factor) for case, factor in self.site.combination(factors))
        return fem.Phase(name, loads)

    def run(self, title: str, phases: Sequence[fem.Phase]) -> fem.NonlinearResult:
        """Trace the phases in turn, until one falls short or the structure has moved too far.

        Too far is well beyond where the broken structure passed its limit point, if it has one.
        """
        limit, broken = self.settings.largest_deflection, self.known_collapse(damaged=True)
        if broken is not None and broken.phases[-1].ending == "limit point":
            collapsed_at = largest_movement(broken.phases[-1].steps[-1].displacements)
            limit = min(limit, max(_BEYOND_COLLAPSE * collapsed_at, self.settings.deflection_limit))
        return self._run(title, phases, limit)

    def _run(
        self, title: str, phases: Sequence[fem.Phase], limit: float, *, to_peak: bool = True
    ) -> fem.NonlinearResult:
        """Every nonlinear analysis is made here. `limit` is the movement at which it stops."""
        site, settings = self.site, self.settings
        ties = fem.Ties(site.cut.pairs, site.cut.normals)

        def stop(phase: str, step: fem.Step) -> bool:
            is_spent = not to_peak and phase == "live" and self.strain_usage(step)[0] >= 1
            return is_spent or largest_movement(step.displacements) > limit

        def analyse() -> fem.NonlinearResult:
            return fem.solve_nonlinear(
                self.structure,
                phases,
                ties=ties,
                options=settings.options,
                stop=stop,
                usage=lambda step: self.strain_usage(step)[0],
                progress=lambda task, share: self.progress(f"{title}: {task}", share),
            )

        # A stored result is known by these inputs, so they must hold all that `stop` reads.
        strain_limits = (to_peak, settings.failure_strain, settings.crushing_strain, site.gauge.length)
        result = site.store((self.structure, tuple(phases), ties, settings.options, limit, strain_limits), analyse)
        self.warnings.extend(f"{title}: {warning}" for warning in result.warnings)
        if (last := result.phases[-1]).name in ("bare steel", "intact") and last.ending != "target":
            self.warnings.append(
                f"The structure did not carry its load before any fracture, in the phase '{last.name}'. That says "
                "nothing of its redundancy: check the model's bracing, strengths and loads."
            )
        self._fractures.extend(
            (title, each) for each in result.phases if each.name == "fracture" and each.ending == "target"
        )
        return result

    def known_collapse(self, *, damaged: bool) -> fem.NonlinearResult | None:
        """The run to collapse under the table's live load, if a check has asked for it."""
        return self._collapses.get((self.settings.live, damaged, True))

    def collapse(self, *, damaged: bool, live: str | None = None, to_peak: bool = True) -> fem.NonlinearResult:
        """Dead load on the intact structure, then the fracture if `damaged`, then live load to collapse.

        Without `to_peak` the run may end at a strain limit, which is enough for the usable factor.
        """
        live = live or self.settings.live
        if known := self._collapses.get((live, damaged, True)) or self._collapses.get((live, damaged, to_peak)):
            return known
        phases = self.loading(dict.fromkeys(self.site.dead, 1.0)) + [self.fracture()] * damaged
        stations = self.settings.stations if damaged else (1.0,)
        phases.append(replace(self.adding("live", {live: 1.0}), target=math.inf, stations=stations))
        title = f"{'Broken' if damaged else 'Intact'}, {live} to collapse"
        result = self._run(title, phases, self.settings.largest_deflection, to_peak=to_peak)
        return self._collapses.setdefault((live, damaged, to_peak), result)

    def capacity(self, *, damaged: bool, live: str | None = None, to_peak: bool = True) -> Capacity:
        """What that run shows."""
        return _read_capacity(self, self.collapse(damaged=damaged, live=live, to_peak=to_peak), self.live(live))

    def strain_usage(self, step: fem.Step) -> tuple[float, str]:
        """The larger of the steel's strain over its failure strain and the concrete's over crushing, and the member."""
        (steel, stretched), (concrete, crushed) = self.worst_strain(step), self.crushing(step)
        settings = self.settings
        return max((stretched / settings.failure_strain, steel), (crushed / settings.crushing_strain, concrete))

    def stands(self, capacity: Capacity) -> Criterion:
        """The live-load factor carried, against the least that the study asks for."""
        low, high = capacity.bounds
        # Beyond the largest deflection the structure is of no use, whatever more it might carry.
        bounds = None if low == high or capacity.ending == "deflection limit" else (low, high)
        limit, member, place = self.settings.least_capacity_factor, capacity.limiting_member, capacity.limiting_place
        return Criterion("live-load factor carried", low, limit, "at least", member, bounds=bounds, place=place)

    def cells(self, step: fem.Step, name: _Field) -> FloatArray:
        """A field of a step, for each cell."""
        return np.concatenate([getattr(family, name) for family in (step.quads, step.triangles, step.beams)])

    def strains(self, step: fem.Step) -> dict[str, float]:
        """The largest averaged plastic strain in each member that can yield, away from the crack."""
        return self._by_member(self.cells(step, "plastic_strain"))

    def giving_way(self, phase: fem.PhaseResult) -> str:
        """The member that yields most as the load falls from its peak; none if it does not fall.

        Studs or connections that let go from the peak on come first.
        """
        if failing := self._failing_joint(phase):
            return failing[0]
        gained = self._by_member(
            self.cells(phase.steps[-1], "plastic_strain") - self.cells(phase.peak, "plastic_strain")
        )
        return max((member for member in gained if gained[member] > _YIELDED), key=gained.__getitem__, default="")

    def _failing_joint(self, phase: fem.PhaseResult) -> tuple[str, Place] | None:
        return first_to_fail(self.settings.details.joints, phase)

    def _place_of_failure(self, phase: fem.PhaseResult, member: str) -> Place | None:
        if (failing := self._failing_joint(phase)) and failing[0] == member:
            return failing[1]
        last = phase.steps[-1]
        return self.place_in(member, self.cells(last, "plastic_strain") + self.cells(last, "concrete_strain"))

    def _by_member(self, strains: FloatArray) -> dict[str, float]:
        site, averaged = self.site, self.site.gauge.average(strains)
        peaks = site.gauge.peaks(averaged, site.clear_of_crack & ~site.concrete & np.isfinite(site.strengths))
        return {member: float(averaged[cell]) for member, cell in peaks.items()}

    def worst_strain(self, step: fem.Step) -> tuple[str, float]:
        """The member with the largest of those, and its strain; no member if nothing has yielded."""
        member, strain = max(self.strains(step).items(), key=lambda item: item[1], default=("", 0.0))
        return member if strain > 0 else "", strain

    def crushing(self, step: fem.Step) -> tuple[str, float]:
        """The member with the largest averaged compressive strain in concrete, and that strain."""
        gauge = self.site.gauge
        strains = gauge.average(self.cells(step, "concrete_strain"))
        return gauge.names[gauge.members[np.argmax(strains)]] if strains.any() else "", float(strains.max())

    def place_in(self, member: str, values: FloatArray) -> Place | None:
        """Where a field of the cells is largest in a member once averaged, away from the crack."""
        gauge = self.site.gauge
        cell = gauge.peaks(gauge.average(values), self.site.clear_of_crack).get(member)
        return None if cell is None else gauge.place(cell)

    def strain_criterion(self, name: str, step: fem.Step, limit: float) -> Criterion:
        """The largest averaged plastic strain against a limit."""
        member, strain = self.worst_strain(step)
        place = self.place_in(member, self.cells(step, "plastic_strain"))
        return Criterion(name, strain, limit, member=member, place=place)

    def crushing_criteria(self, step: fem.Step, limit: float) -> list[Criterion]:
        """The largest averaged compressive strain of concrete against a limit, if there is concrete."""
        member, strain = self.crushing(step)
        place = self.place_in(member, self.cells(step, "concrete_strain"))
        return [Criterion("concrete strain", strain, limit, member=member, place=place)] if member else []

    def yielded(self, step: fem.Step) -> list[str]:
        """The members that have yielded away from the crack, the most strained first."""
        return [m for m, strain in sorted(self.strains(step).items(), key=lambda item: -item[1]) if strain > _YIELDED]

    def carried(self, name: str, result: fem.NonlinearResult, phases: Sequence[fem.Phase]) -> Criterion:
        """Whether a run got through its phases. Failure to converge leaves that open."""
        last = result.phases[-1]
        if completed(result, phases):
            return Criterion(name, 1.0, 1.0, "at least", is_margin=False)
        share = min(max(last.peak.factor, 0.0), 0.999)
        # A run that was stopped stood in equilibrium beyond the largest deflection allowed.
        bounds = None if last.collapsed or last.ending == "stopped" else (share, 1.0)
        member = self.giving_way(last) or self.worst_strain(last.steps[-1])[0]
        name = f"share carried in the phase '{last.name}'"
        place = self._place_of_failure(last, member)
        return Criterion(name, share, 1.0, "at least", member, bounds=bounds, place=place, is_margin=False)

    def reserve(self, live: Mapping[str, float]) -> list[fem.Phase]:
        """A last phase that adds as much of these live loads as the mesh may overrate the capacity."""
        share = self.settings.mesh_allowance / (1 - self.settings.mesh_allowance)
        return [self.adding(_RESERVE, {name: share * factor for name, factor in live.items()})] if share else []

    def reserve_criteria(self, result: fem.NonlinearResult) -> list[Criterion]:
        """If the run fell short in that phase, a criterion that leaves the verdict open."""
        if result.phases[-1].name != _RESERVE or result.phases[-1].ending == "target":
            return []
        found = self.carried("", result, [fem.Phase(phase.name) for phase in result.phases])
        return [replace(found, name="share carried of the live load that allows for the mesh", decisive=False)]

    def detail_criteria(self, result: fem.NonlinearResult, phases: Sequence[fem.Phase]) -> list[Criterion]:
        """The studs, connections, deck shear and bearings at the end of the phases, or at the peak of a shorter run."""
        ran = result.phases[: len(phases)]
        steps = [step for phase in ran for step in phase.steps]
        starts = (done.steps[0] for done, phase in zip(ran, phases, strict=False) if phase.release is not None)
        return self.settings.details.criteria(self.site, steps, ran[-1].peak, next(starts, steps[-1]))

    def mesh_warnings(self, step: fem.Step, limit: float) -> tuple[str, ...]:
        """A warning if a strain that is within its limit might not be so on a finer mesh."""
        site, strains = self.site, self.site.gauge.average(self.cells(step, "plastic_strain"))
        # An element's strain could all gather in one band a gauge length wide.
        growth = np.maximum(site.gauge.sizes / site.gauge.length, _MESH_MARGIN)
        possible = strains * growth * (site.clear_of_crack & ~site.concrete)
        cell = int(np.argmax(possible))
        if not possible[cell] > limit >= self.worst_strain(step)[1]:
            return ()
        return (
            f"The plastic strain in {site.gauge.names[site.gauge.members[cell]]} might pass its "
            f'limit of {limit:g} on a finer mesh; the check "mesh-halving" shows how it changes.',
        )

    def snapshot(self, title: str, step: fem.Step) -> Snapshot:
        """The fields of a step."""
        plastic = self.cells(step, "plastic_strain")
        cells = {"gauge_plastic_strain": self.site.gauge.average(plastic), "plastic_strain": plastic}
        cells |= {"stress_over_yield": self.cells(step, "yield_ratio")}
        return Snapshot(title, step.displacements, cells | {"concrete_strain": self.cells(step, "concrete_strain")})


def completed(result: fem.NonlinearResult, phases: Sequence[fem.Phase]) -> bool:
    """Whether each of these phases, with which the run began, reached its target."""
    return len(result.phases) >= len(phases) and result.phases[len(phases) - 1].ending == "target"


def _read_capacity(trials: Trials, result: fem.NonlinearResult, live: str) -> Capacity:
    """The capacity, the factors at the limits, and what gave way."""
    last, settings = result.phases[-1], trials.settings
    loaded = last.name == "live"
    member, strain = trials.worst_strain(last.peak)
    evidence = last.evidence
    if last.ending == "stopped":
        evidence = (
            f"The run was stopped at a deflection of {largest_movement(last.steps[-1].displacements):.3g} m, "
            "before it had shown a limit point or a plateau."
        )
    if not loaded:
        failed = (
            "the force that the fracture releases"
            if last.name == "fracture"
            else "the dead load on the intact structure"
        )
        evidence = f"Only {last.peak.factor:.0%} of {failed} was carried. {evidence}"
    steps = last.steps if loaded else last.steps[-1:]
    rest = next(phase for phase in (*result.phases, last) if phase.name in ("fracture", "live") or phase is last).steps[
        0
    ]
    first_yield: dict[str, float] = {}
    for step in steps:
        for name in trials.yielded(step):
            first_yield.setdefault(name, step.factor if loaded else 0.0)

    def own_deflection(step: fem.Step) -> float:
        return largest_movement(step.displacements - steps[0].displacements)

    found = Capacity(
        highest_factor=last.peak.factor if loaded else 0.0,
        traced=last.collapsed,
        ending="deflection limit" if last.ending == "stopped" else last.ending,
        evidence=evidence,
        factors=last.factors if loaded else np.zeros(1),
        deflections=np.array([largest_movement(step.displacements - rest.displacements) for step in steps]),
        dead_load_share=1.0 if loaded else last.peak.factor,
        strain_limit_factor=first_crossing(steps, lambda step: trials.strain_usage(step)[0], 1.0),
        strain_limit_member=next((name for usage, name in map(trials.strain_usage, steps) if usage >= 1), ""),
        deflection_limit_factor=first_crossing(steps, own_deflection, settings.deflection_limit),
        critical_member=member,
        critical_strain=strain,
        first_yield=tuple(first_yield.items()),
        dead_to_live=_dead_to_live(trials, last, live) if loaded else 0.0,
        collapsing_member=trials.giving_way(last),
    )
    return replace(found, limiting_place=trials._place_of_failure(last, found.limiting_member))


def first_crossing(steps: Sequence[fem.Step], measure: Callable[[fem.Step], float], limit: float) -> float | None:
    """The highest factor up to the point at which a measure of the steps first reaches a limit, if it does."""
    highest, before = 0.0, None
    for step in steps:
        value = measure(step)
        if value >= limit:
            return (
                highest
                if before is None
                else max(highest, float(np.interp(limit, (before[0], value), (before[1], step.factor))))
            )
        highest, before = max(highest, step.factor), (value, step.factor)
    return None


def _dead_to_live(trials: Trials, phase: fem.PhaseResult, live: str) -> float:
    """By virtual work, a unit more of dead load takes this much off the factor at collapse."""
    top = int(np.argmax(phase.factors))
    mode = phase.steps[min(top + 1, len(phase.steps) - 1)].displacements - phase.steps[max(top - 1, 0)].displacements

    def work(names: tuple[str, ...]) -> float:
        finished = trials.adding("", dict.fromkeys(names, 1.0)).loads
        return sum(float(np.sum(fem_internal.load_vector(trials.structure, case) * mode)) for case, _ in finished)

    of_live = work((live,))
    return work(trials.site.dead) / of_live if of_live > 0 else 0.0
