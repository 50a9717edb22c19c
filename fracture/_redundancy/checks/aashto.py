"""The Redundancy I and II combinations of the AASHTO guide to system-redundant members (2018)."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field, StrictBool

from fracspan import fem
from fracspan.core import FloatArray, InputError, IntArray, Number, PositiveNumber, match_name

from ..._mesh.crack_mesh import shell_facets
from ..criteria import CombinationTerm, open_ended
from ..keys import LoadFactor, LoadNames, OwnLiveLoad
from ..movement import movement_criterion
from ..release import SuddenRelease
from ..results import CheckResult, Criterion, Snapshot
from ..site import FractureSite
from ..trials import AFTER, BEFORE, Trials, completed
from .amplification import ASSUMED, compute_amplification
from .ratios import UNCONFIRMED, is_preset

_Share = Annotated[Number, Field(ge=0, le=3)]
_FURTHER = "further live load"
_NOTES = (f"The AASHTO factors and limits {UNCONFIRMED}",)


class _Combination(OwnLiveLoad):
    judges_details: ClassVar[bool] = True
    fracture_control_plan: StrictBool = False
    """Whether the steel was made to a fracture control plan, which lowers the default factors."""
    wearing_surface: LoadNames = ()
    """Which of the dead loads are wearing surface and utilities (DW). The rest are components (DC)."""
    component_factor: LoadFactor | None = None
    """The factor on DC. By default 1.15, or 1.05 with a fracture control plan."""
    wearing_surface_factor: LoadFactor | None = None
    """The factor on DW. By default 1.25, or 1.05 with a plan."""
    further_live_load: _Share = 0.15
    """The share of the factored live load that must be carried on top."""
    mean_strain_over_yield: PositiveNumber = 2.0
    """The largest strain averaged across a flange or a web, over the yield strain."""
    mean_strain: PositiveNumber = 0.01
    """The largest such strain whatever the yield strain."""
    peak_strain: PositiveNumber = 0.05
    """The largest plastic strain over the gauge length."""
    concrete_strain: PositiveNumber = 0.003
    """The largest compressive strain of concrete over the gauge length."""

    def _dead(self, site: FractureSite) -> dict[str, float]:
        surfacing = [match_name(name, site.dead) for name in self.wearing_surface]
        if None in surfacing:
            stray = self.wearing_surface[surfacing.index(None)]
            raise InputError(f"redundancy.checks.wearing_surface: {stray!r} is not among the dead loads")
        components = self.component_factor or (1.05 if self.fracture_control_plan else 1.15)
        surface = self.wearing_surface_factor or (1.05 if self.fracture_control_plan else 1.25)
        return {name: surface if name in surfacing else components for name in site.dead}

    def _dead_terms(self, trials: Trials) -> list[CombinationTerm]:
        surfacing = [match_name(name, trials.site.dead) for name in self.wearing_surface]
        terms = []
        for name, factor in self._dead(trials.site).items():
            key = "wearing_surface_factor" if name in surfacing else "component_factor"
            terms += trials.terms({name: factor}, BEFORE, unconfirmed=is_preset(self, key))
        return terms

    def _further_terms(self, trials: Trials, live: dict[str, float]) -> list[CombinationTerm]:
        further = {name: factor * self.further_live_load for name, factor in live.items() if self.further_live_load}
        return trials.terms(further, "on top, only to be carried", unconfirmed=is_preset(self, "further_live_load"))

    def _marked(self, criteria: list[Criterion], *keys: str) -> list[Criterion]:
        return [replace(each, unconfirmed=is_preset(self, *keys)) for each in criteria]

    def _strength(
        self, trials: Trials, title: str, phases: list[fem.Phase], live: dict[str, float]
    ) -> tuple[fem.NonlinearResult, list[Criterion], Snapshot]:
        """Run the combination and the further live load, and check the strains under the combination itself."""
        further = [trials.adding(_FURTHER, {name: factor * self.further_live_load for name, factor in live.items()})]
        further = further if self.further_live_load else []
        reserve = trials.reserve({name: factor * (1 + self.further_live_load) for name, factor in live.items()})
        result = trials.run(title, phases + further + reserve)
        main = replace(result, phases=result.phases[: len(phases)])
        criteria = [trials.carried("share of the load carried", main, phases)]
        whole, step, site = completed(main, phases), main.phases[-1].peak, trials.site
        if whole and further:
            criteria.append(trials.carried("share of the further live load carried", result, phases + further))
        strains = self._marked([trials.strain_criterion("peak plastic strain", step, self.peak_strain)], "peak_strain")
        trials.warnings.extend(trials.mesh_warnings(step, self.peak_strain))
        means = self._mean_strain(site, np.abs(trials.cells(step, "membrane_strain")))
        strains += self._marked(means, "mean_strain_over_yield", "mean_strain")
        strains += self._marked(trials.crushing_criteria(step, self.concrete_strain), "concrete_strain")
        strains += trials.detail_criteria(result, phases)
        criteria += strains if whole else open_ended(strains)
        criteria += trials.reserve_criteria(result)
        return result, criteria, trials.snapshot(f"Broken, under {title}", step)

    def _mean_strain(self, site: FractureSite, strains: FloatArray) -> list[Criterion]:
        moduli = np.array([part.section.material.modulus for part in site.structure.parts])[site.gauge.parts]
        limits = np.fmin(self.mean_strain_over_yield * site.strengths / moduli, self.mean_strain)
        found = []
        main = np.flatnonzero(site.main_plates)
        plates = site.shell_roles.plates[main]
        for plate in np.unique(plates):
            cells = main[plates == plate]
            means = section_means(site, cells, strains[cells])
            worst = int(np.argmax(means / limits[cells]))
            name, limit = site.gauge.names[site.gauge.members[cells[worst]]], float(limits[cells[worst]])
            mean, place = float(means[worst]), site.gauge.place(cells[worst])
            found.append(Criterion("mean strain in a flange or web", mean, limit, member=name, place=place))
        return sorted(found, key=lambda criterion: -criterion.usage)[:1]


class AashtoRedundancyI(_Combination):
    """Redundancy I: the load at the instant of fracture, with its dynamic amplification. Defaults are unconfirmed."""

    live_factor: LoadFactor | None = None
    """The factor on the live load. By default 1.00, or 0.85 with a fracture control plan."""
    amplification: _Share | Literal["computed"] = ASSUMED
    """The share of the whole factored load that the sudden fracture adds, or "computed" by a dynamic analysis."""
    sudden: StrictBool | SuddenRelease = False
    """True, or the keys of that analysis, to show the computed share beside an assumed one."""

    def evaluate(self, trials: Trials) -> CheckResult:
        """Load the intact structure, break it, and add the amplification."""
        live = {trials.live(self.live): self.live_factor or (0.85 if self.fracture_control_plan else 1.0)}
        factors = self._dead(trials.site) | live
        phases = [*trials.loading(factors), trials.fracture()]
        loads = self._dead_terms(trials) + trials.terms(live, BEFORE, unconfirmed=self.live_factor is None)
        share, computed = ASSUMED if self.amplification == "computed" else self.amplification, None
        if self.sudden or self.amplification == "computed":
            keys = self.sudden if isinstance(self.sudden, SuddenRelease) else SuddenRelease()
            computed = compute_amplification(keys, trials, factors, share, is_used=self.amplification == "computed")
            share = computed.applied
        if share:
            added = {name: factor * share for name, factor in factors.items()}
            phases.append(trials.adding("amplification", added))
            loads += trials.terms(added, "added for the sudden release", unconfirmed=is_preset(self, "amplification"))
        _, criteria, state = self._strength(trials, "Redundancy I", phases, live)
        loads += self._further_terms(trials, live)
        result = CheckResult("AASHTO Redundancy I", tuple(criteria), _NOTES, snapshot=state, loads=tuple(loads))
        return computed.added_to(result) if computed else result


class AashtoRedundancyII(_Combination):
    """Redundancy II: the broken bridge in service until the fracture is found. Defaults are unconfirmed."""

    live_factor: LoadFactor | None = None
    """The factor on the live load. By default 1.50, or 1.30 with a fracture control plan."""
    dynamic_allowance: _Share = 0.15
    """The share that is added to the trucks."""
    trucks: str | None = None
    """A load that holds just the trucks of the live load. Without it the allowance is added to all the live load."""
    span_over_deflection: PositiveNumber = 50.0
    """The span over the largest deflection that the fracture may add under the factored dead load."""
    cross_slope: PositiveNumber = 0.05
    """The largest change that it may make to the deck's cross slope."""

    def named_loads(self) -> dict[str, str]:
        """Its own live load and the trucks, if they are named."""
        return super().named_loads() | ({"trucks": self.trucks} if self.trucks else {})

    def evaluate(self, trials: Trials) -> CheckResult:
        """Break the structure under the factored dead load, and add the factored live load."""
        site, factor = trials.site, self.live_factor or (1.30 if self.fracture_control_plan else 1.50)
        own = trials.live(self.live)
        live, trucks = {own: factor}, self.trucks or own
        live[trucks] = live.get(trucks, 0.0) + factor * self.dynamic_allowance
        phases = [*trials.loading(self._dead(site)), trials.fracture(), trials.adding("live", live)]
        result, criteria, state = self._strength(trials, "Redundancy II", phases, live)
        for fracture in (phase for phase in result.phases if phase.name == "fracture"):
            change = fracture.peak.displacements - fracture.steps[0].displacements
            limit = site.span / self.span_over_deflection
            sag = movement_criterion("deflection added under dead load", site, change, limit)
            service = self._marked([sag], "span_over_deflection")
            if (slope := cross_slope(site, change)) is not None:
                deck = site.gauge.names[site.gauge.members[np.argmax(site.shell_roles.roles == "deck")]]
                x, y, z = site.structure.nodes[site.cut.pairs[0, 0]].tolist()
                turn = Criterion("change of cross slope", slope, self.cross_slope, member=deck, place=(x, y, z))
                service += self._marked([turn], "cross_slope")
            whole = fracture.ending == "target"
            criteria += service if whole else open_ended(service)
        loads = self._dead_terms(trials) + trials.terms({own: factor}, AFTER, unconfirmed=self.live_factor is None)
        if allowance := factor * self.dynamic_allowance:
            is_recalled = is_preset(self, "dynamic_allowance")
            loads += trials.terms({trucks: allowance}, "added as dynamic allowance", unconfirmed=is_recalled)
        loads += self._further_terms(trials, live)
        return CheckResult("AASHTO Redundancy II", tuple(criteria), _NOTES, snapshot=state, loads=tuple(loads))


def section_means(site: FractureSite, cells: IntArray, values: FloatArray) -> FloatArray:
    """For each of a plate's shells, the mean of the values over a gauge length of the plate's whole width."""
    structure = site.structure
    faces = np.concatenate([structure.quads.nodes, structure.triangles.nodes[:, [0, 1, 2, 2]]])[cells]
    along = structure.nodes[faces] @ site.cut.normals[0]
    start, end, half = along.min(axis=1), along.max(axis=1), site.gauge.length / 2
    widths = site.gauge.extents[cells] / np.maximum(end - start, 1e-6 * half)
    places = np.concatenate([start, np.maximum(end, start + 1e-6 * half)])
    order = np.argsort(places, kind="stable")

    def in_window(densities: FloatArray) -> FloatArray:
        per_length = np.cumsum(np.concatenate([densities, -densities])[order])[:-1]
        total = np.concatenate([[0.0], np.cumsum(per_length * np.diff(places[order]))])
        lower, upper = (np.interp((start + end) / 2 + step, places[order], total) for step in (-half, half))
        return np.asarray(upper - lower)

    return in_window(widths * values) / in_window(widths)


def cross_slope(site: FractureSite, change: FloatArray) -> float | None:
    """The slope of the line that best fits the deck's deflection across the cracked section; None without a deck."""
    structure, normal = site.structure, site.cut.normals[0]
    nodes = np.unique(shell_facets(structure).faces[site.shell_roles.roles == "deck"])
    if not len(nodes):
        return None
    offsets = structure.nodes[nodes] - structure.nodes[site.cut.pairs[0, 0]]
    distance, across = np.abs(offsets @ normal), offsets @ np.cross(normal, site.up)
    near = distance <= max(0.04 * site.span, np.quantile(distance, 0.05))
    return (
        abs(float(np.polyfit(across[near], change[nodes[near], :3] @ site.up, 1)[0]))
        if np.ptp(across[near]) > 0
        else None
    )
