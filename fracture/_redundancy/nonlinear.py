"""Redundancy by nonlinear analysis of the sequence that really happens."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool

from fracspan import fem
from fracspan.core import InputError, Length, Number, Plugin, PositiveNumber, Progress, Quantity, as_list

from .allowance import MeshAllowance
from .braces import point_joints
from .checks.capacity import CollapseCapacity
from .checks.mesh_halving import DEFAULT_ALLOWANCE, MeshHalving
from .checks.plastic_strain import PlasticStrain
from .checks.ratios import FrangopolCurley, Nchrp406
from .criteria import Criterion, most_severe
from .details.checking import DetailLimits, detail_warnings
from .details.connections import connection_joints
from .details.joints import joined
from .details.keys import BearingLimits, MemberConnections, ShearStuds
from .details.studs import stud_joints
from .judging import judge, needs_capacity
from .keys import RedundancyKeys, sum_name
from .protocols import RedundancyCheck
from .results import CheckResult, LoadSharing, Redundancy, Snapshot, verdict_of
from .sharing import cross_section
from .site import FractureSite
from .trials import Trials, TrialSettings

_Bow = Annotated[Number, Field(ge=0, le=0.1)]
_KEPT_STEPS = 9
_STRAIN_ALLOWANCE = 0.25
_STRAIN_CHANGES = ("change in plastic strain", "change in concrete strain")


class NonlinearRedundancy(RedundancyKeys):
    """Dead load on the intact structure, then the fracture, then live load raised to collapse."""

    checks: tuple[Annotated[RedundancyCheck, Plugin("redundancy_checks")], ...] = (
        PlasticStrain(),
        Nchrp406(),
        FrangopolCurley(),
    )
    """The checks that decide the verdict, by name or as tables with their limits. Only the analyses that they need
    are run; with none, the runs to collapse."""
    least_capacity_factor: PositiveNumber = 1.0
    """The factor on the live load that the broken structure must carry over its unfactored dead load."""
    failure_strain: Annotated[PositiveNumber, Field(le=1)] = 0.2
    """The equivalent plastic strain, averaged over the gauge length, at which steel tears."""
    crushing_strain: Annotated[PositiveNumber, Field(le=1)] = 0.003
    """The compressive strain, averaged likewise, beyond which concrete is not relied on."""
    span_over_deflection: PositiveNumber = 100.0
    """The span over the live-load deflection at which a factor is reported beside the capacity."""
    max_deflection: Length | None = None
    """The movement at which a run stops. By default the span over 25, or over 10 where there is no concrete."""
    peak_drop: Annotated[Number, Field(ge=0.01, le=0.9)] = 0.05
    """A run ends once the load has fallen from a peak by this share, and the movement has grown by as much."""
    large_displacements: StrictBool = True
    """Whether equilibrium is taken in the deformed shape, so that braces and webs can buckle."""
    deck: Literal["reinforced", "elastic"] = "reinforced"
    """Whether concrete cracks and crushes around its bars, or stays elastic."""
    brace_element_size: Length | None = None
    """The longest element of a beam that spans freely and may buckle. By default a quarter of the gauge."""
    brace_bow: _Bow = 1 / 1000
    """The initial bow of a brace over its length."""
    panel_bow: _Bow = 1 / 200
    """The initial bow of a steel panel over its width."""
    contact: StrictBool = True
    """Whether the faces of the crack bear on each other."""
    max_steps: Annotated[int, Field(ge=1, le=5000, strict=True)] = 200
    """The steps allowed in each phase of a run."""
    studs: Annotated[tuple[ShearStuds, ...], BeforeValidator(as_list)] = ()
    """The shear studs: a table, or a list for different members. Without them the deck's joint cannot fail."""
    connections: Annotated[tuple[MemberConnections, ...], BeforeValidator(as_list)] = ()
    """The strengths of the ends of braces and floor beams. Those of other members cannot fail."""
    deck_shear: Annotated[float, Quantity("N/m", positive=True)] | Literal[False] | None = None
    """The deck's strength in one-way shear, per width; or false to leave it unchecked. By default 0.17 √f'c d in MPa,
    which is unconfirmed, and past which the verdict is only left open."""
    bearings: BearingLimits | None = None
    """The limits of the bearings. Without them a bridge's reactions, uplift and movement are only reported."""
    mesh_allowance: Annotated[Number, Field(ge=0, le=0.5)] | None = None
    """The share of a capacity that the mesh may overrate. What passes by less is left open. By default what
    `mesh-halving` measures if it is listed, and else the most that was measured on the test bridges."""
    strain_allowance: Annotated[Number, Field(ge=0, le=10)] | None = None
    """The share by which a finer mesh may raise a strain or the deck's shear. By default likewise measured, or 0.25."""

    def brace_size(self) -> float:
        """Short enough to resolve a plastic hinge."""
        return self.brace_element_size or self.gauge_length / 4

    def named_loads(self) -> dict[str, str]:
        """The live load, and those that the checks name."""
        named = super().named_loads()
        for number, check in enumerate(self.checks, start=1):
            own: dict[str, str] = getattr(check, "named_loads", dict)()
            named |= {f"checks[{number}].{key}": name for key, name in own.items()}
        return named

    def load_sums(self) -> tuple[tuple[str, ...], ...]:
        """The lists of live loads, the checks' too."""
        own = (getattr(check, "live", None) for check in self.checks)
        return (*super().load_sums(), *(names for names in own if isinstance(names, tuple)))

    def _with_capacity(self, *, intact: bool) -> Self:
        """With the runs to collapse, which a chance of collapse needs whatever the checks."""
        if not self.checks or any(isinstance(check, CollapseCapacity) for check in self.checks):
            return self
        return self.model_copy(update={"checks": (*self.checks, CollapseCapacity(intact=intact))})

    def assess(self, site: FractureSite, progress: Progress) -> Redundancy:
        """Run the checks, each with the analyses that it needs."""
        patterns = self._patterns(site, progress)
        checks = judge(self.checks, patterns)
        allowance = self._allowance(patterns, checks)
        # The halved mesh is held to the least capacity itself, so that criterion needs no allowance.
        exact = int(allowance.is_measured)
        checks[exact:], near_limits = allowance.on_checks(checks[exact:])
        trials = _weakest(patterns)
        capacities, snapshots = {}, {}
        warnings = [warning for check in checks for warning in check.warnings] + near_limits + detail_warnings(checks)
        for name, title, broken in (("damaged", "Broken", True), ("intact", "Intact", False)):
            if (run := trials.known_collapse(damaged=broken)) is None:
                continue
            capacities[name] = capacity = trials.capacity(damaged=broken)
            snapshots[name] = trials.snapshot(f"{title}, at the highest load", run.phases[-1].peak)
            if math.isinf(capacity.bounds[1]):
                warnings.append(
                    f"The capacity of the {title.lower()} structure is only a lower bound. {capacity.evidence}"
                )
        # The name "design" goes first to the check that follows the crack under the factored design load.
        designed = [check.snapshot for check in sorted(checks, key=lambda check: not check.series) if check.snapshot]
        snapshots |= {"design" + (f"_{index + 1}" if index else ""): each for index, each in enumerate(designed)}
        if len(joints := point_joints(site.structure)):
            warnings.append(
                f"Braces meet plates at a single node in {len(joints)} place(s), such as "
                f"{site.structure.describe_node(joints[0])}. A finer mesh makes such a joint weaker without limit, so "
                "where it governs the capacity has not converged; redundancy.joint_size spreads it."
            )
        warnings += _slab_warnings(site) if self.deck == "reinforced" else []
        verdict, unchecked = verdict_of(tuple(checks)), trials.settings.details.unchecked(site)
        warnings += unchecked if verdict == "redundant" else []
        return Redundancy(
            method="nonlinear",
            verdict=verdict,
            tip=site.cut.tip,
            checks=tuple(replace(check, snapshot=None) for check in checks),
            gauge_length=self.gauge_length,
            intact=capacities.get("intact"),
            damaged=capacities.get("damaged"),
            sharing=_sharing(trials),
            snapshots=snapshots,
            steps=_steps_to_collapse(trials),
            assumptions=(
                "The fracture runs no further, and is released slowly unless a check follows it in time. Steel does "
                "not tear: its plastic strain is checked afterwards, except within a gauge length of the crack.",
                *trials.settings.details.notes(),
                *(unchecked if verdict != "redundant" else ()),
                allowance.note,
                f"A fall of {self.peak_drop:.0%} from a peak is a limit point. Load regained beyond it is not counted, "
                "since the structure would snap through to get there.",
            ),
            warnings=tuple(dict.fromkeys([*warnings, *(text for each in patterns for text in each.warnings)])),
        )

    def rate(self, site: FractureSite, progress: Progress) -> Criterion:
        """The live-load factor that the broken structure carries, or if no check needs that, what governs them."""
        patterns = self._patterns(site, progress)
        allowance = self._allowance(patterns, ())
        if needs_capacity(self.checks, self.least_capacity_factor):
            found = [(each, each.stands(each.capacity(damaged=True, to_peak=False))) for each in patterns]
            return allowance.on(most_severe(replace(own, lanes=each.site.pattern.title) for each, own in found))
        return _governing(allowance.on_checks(judge(self.checks, patterns))[0])

    def rating_of(self, result: Redundancy) -> Criterion:
        """The same measure, from a full assessment."""
        if needs_capacity(self.checks, self.least_capacity_factor):
            return result.checks[0].criteria[0]
        return _governing(result.checks)

    def _allowance(self, patterns: Sequence[Trials], found: Sequence[CheckResult]) -> MeshAllowance:
        """As the study gives it, or else as any halving of the mesh among the results has measured it."""
        halvings = [check for check in self.checks if isinstance(check, MeshHalving) and found]
        falls = [check.allowance(trials) for check in halvings for trials in patterns]
        known = [fall for fall in falls if fall is not None] if None not in falls else []
        changes = [each.value for check in found for each in check.criteria if each.name in _STRAIN_CHANGES]
        capacity = max(known, default=patterns[0].settings.mesh_allowance)
        strain = max((change / max(1 - change, 0.1) for change in changes), default=_STRAIN_ALLOWANCE)
        return MeshAllowance(
            capacity if self.mesh_allowance is None else self.mesh_allowance,
            strain if self.strain_allowance is None else self.strain_allowance,
            is_measured=bool(known) and self.mesh_allowance is None,
        )

    def _patterns(self, site: FractureSite, progress: Progress) -> list[Trials]:
        def told(title: str) -> Progress:
            return (lambda task, share: progress(f"With {title}. {task}", share)) if title else progress

        return [self._trials(each, told(each.pattern.title)) for each in site.in_patterns()]

    def _trials(self, site: FractureSite, progress: Progress) -> Trials:
        if not np.isfinite(site.strengths[~site.concrete]).any():
            raise InputError(
                "redundancy.type: a nonlinear analysis needs a yield strength; give model.steel.yield_strength"
            )
        largest = self.max_deflection or site.span / (25 if site.concrete.any() else 10)
        joints = (*stud_joints(site, self.studs), *connection_joints(site, self.connections))
        settings = TrialSettings(
            live=sum_name(self.live),
            design_factors=dict.fromkeys(site.dead, self.dead_factor)
            | {sum_name(self.live): self.live_factor * self.dynamic_factor},
            failure_strain=self.failure_strain,
            crushing_strain=self.crushing_strain,
            deflection_limit=site.span / self.span_over_deflection,
            largest_deflection=largest,
            options=fem.NonlinearOptions(
                large_displacements=self.large_displacements,
                brace_bow=self.brace_bow,
                panel_bow=self.panel_bow,
                contact=self.contact,
                max_displacement=2 * largest,
                max_steps=self.max_steps,
                peak_drop=self.peak_drop,
                peak_stretch=self.peak_drop,
                connectors=joined(joints),
            ),
            least_capacity_factor=self.least_capacity_factor,
            details=DetailLimits(joints, self.bearings, self.deck_shear, self.large_displacements),
            mesh_allowance=DEFAULT_ALLOWANCE if self.mesh_allowance is None else self.mesh_allowance,
        )
        structure = site.structure
        if self.deck == "elastic":
            structure = replace(structure, parts=tuple(map(_uncracked, structure.parts)))
        return Trials(site, structure, settings, progress, _on_site=lambda finer: self._trials(finer, progress))


def _governing(checks: Sequence[CheckResult]) -> Criterion:
    return most_severe(replace(each, name=f"{check.title}: {each.name}") for check in checks for each in check.criteria)


def _weakest(patterns: Sequence[Trials]) -> Trials:
    """The pattern of lanes with the least capacity once broken, or else the first."""
    known = [trials for trials in patterns if trials.known_collapse(damaged=True)]
    return min(known, key=lambda trials: trials.capacity(damaged=True).usable_factor, default=patterns[0])


def _slab_warnings(site: FractureSite) -> list[str]:
    """Of concrete that has no bars, and of a deck that cannot crack."""
    roles = site.shell_roles.roles
    decks = [site.structure.parts[index] for index in np.unique(site.gauge.parts[: len(roles)][roles == "deck"])]
    elastic = [part.member for part in decks if not isinstance(part.section.material, fem.Concrete | fem.Steel)]
    plain = [
        part.member
        for part in site.structure.parts
        if isinstance(part.section.material, fem.Concrete) and getattr(part.section, "rebar", None) == ()
    ]
    texts = (
        "The concrete of {} has no bars, so it carries no tension once it cracks, and the capacities are those of an "
        "unreinforced slab. Give its reinforcement.",
        "The deck {} is of an elastic material, so it neither cracks nor crushes and the capacities are overrated. "
        "Give its section concrete and reinforcement.",
    )
    return [
        text.format(", ".join(dict.fromkeys(names)))
        for text, names in zip(texts, (plain, elastic), strict=True)
        if names
    ]


def _uncracked(part: fem.Part) -> fem.Part:
    section, old = part.section, part.section.material
    if not isinstance(old, fem.Concrete):
        return part
    material = fem.Material(modulus=old.modulus, poisson=old.poisson, density=old.density)
    if isinstance(section, fem.ShellSection):
        return replace(part, section=replace(section, material=material, rebar=(), cracked_across=None))
    return replace(part, section=replace(section, material=material))


def _steps_to_collapse(trials: Trials) -> tuple[Snapshot, ...]:
    """Evenly through the last phase of the broken run, with its peak."""
    if (run := trials.known_collapse(damaged=True)) is None:
        return ()
    phase, kept = run.phases[-1], []
    peak = int(np.argmax(phase.factors))
    for index in sorted({peak, *np.linspace(0, len(phase.steps) - 1, _KEPT_STEPS).round().astype(int).tolist()}):
        step = phase.steps[index]
        title = f"{step.factor:.0%} of the {'fracture' if phase.name == 'fracture' else 'dead load'}"
        title = f"{step.factor:.3g} × {trials.live()}" if phase.name == "live" else title
        title += ", the highest" if index == peak else ", past the peak" * (index > peak)
        strain = trials.site.gauge.average(trials.cells(step, "plastic_strain"))
        kept.append(Snapshot(title, step.displacements, {"gauge_plastic_strain": strain}))
    return tuple(kept)


def _sharing(trials: Trials) -> LoadSharing | None:
    """Under dead and live load if both runs to collapse got that far, and else across the first fracture."""
    if (section := cross_section(trials.site)) is None:
        return None

    def moments(step: fem.Step) -> dict[str, float]:
        families = zip((step.quads, step.triangles, step.beams), section.rows, strict=True)
        moved = step.displacements if trials.settings.options.large_displacements else None
        return section.moments(tuple(each.nodal_forces[rows] for each, rows in families), moved)

    runs = [trials.known_collapse(damaged=damaged) for damaged in (False, True)]
    loaded = [run.phases[-1] for run in runs if run and run.phases[-1].name == "live"]
    steps = [step for phase in loaded for step in [s for s in phase.steps if abs(s.factor - 1) < 1e-6][:1]]
    if len(steps) == 2:
        return section.compare("the dead load and the unfactored live load", *map(moments, steps))
    for title, fracture in trials._fractures[:1]:
        load = "the dead load" if title.endswith("to collapse") else f"the load at the fracture in {title}"
        return section.compare(load, moments(fracture.steps[0]), moments(fracture.steps[-1]))
    return None
