"""A fracture released suddenly, beside the same one released slowly."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from fracspan import fem
from fracspan.core import FloatArray, InputError, Number, Parameters, PositiveNumber, Quantity

from .criteria import Criterion
from .movement import movement_criterion
from .site import FractureSite
from .sudden_response import SuddenResponse
from .trials import Trials
from .vibration import modes_of, site_masses, vertical_modes

_Time = Annotated[float, Quantity("s", positive=True)]
_STEPS_PER_PERIOD = 40
_PERIODS = 1.75  # holds the second peak too
_MOST_PERIODS = 6
_LONGEST = 4  # times the duration, since yielding lengthens the swing
_NOTABLE = 0.2  # a mode's part in the deflection, over the largest
_MOST_STEPS = 2000


class SuddenRelease(Parameters):
    """The keys of the dynamic analysis of a sudden fracture."""

    damping: Annotated[Number, Field(ge=0, le=0.5)] = 0.02
    """The share of critical damping in the mode that the fracture excites most. Higher modes get less."""
    live_mass: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The share of the live load that moves with the deck as mass. By default none: vehicles ride on their springs."""
    fracture_time: _Time | None = None
    """The time that the crack takes to run. By default, and at least, one time step."""
    time_step: _Time | None = None
    """By default a 40th of the period of that mode, or less if a higher one matters."""
    duration: _Time | None = None
    """How long the motion is followed: by default 1¾ periods, or up to 6 to see the peak of a slower sway. If the
    structure has not turned back by then, up to four times as long."""
    energy_error: PositiveNumber = 0.05
    """The largest share of the energy that may be unaccounted for. More leaves the verdict open."""


@dataclass(frozen=True, eq=False)
class Release:
    """The response, with the solver's own result and the node and direction of the deflections."""

    response: SuddenResponse
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    motion: fem.DynamicResult | None = None
    node: int = 0
    direction: FloatArray | None = None


def release_suddenly(
    keys: SuddenRelease, trials: Trials, title: str, factors: Mapping[str, float], slow: fem.NonlinearResult
) -> Release:
    """Follow the motion under the factored loads. `slow` is a run whose phase "fracture" was under the same loads."""
    site, phases = trials.site, [*trials.loading(factors), trials.fracture()]
    masses, note = site_masses(site, {name: 1.0 if name in site.dead else keys.live_mass for name in factors})
    notes = (note + " The live load acts as a force, without mass." * (not keys.live_mass),)
    trials.progress(f"{title}: natural modes", 0.0)
    intact = modes_of(site, trials.structure, masses, broken=False)
    try:
        broken = modes_of(site, trials.structure, masses, broken=True)
    except fem.MechanismError:
        broken = None
    fracture = slow.phases[: len(phases)][-1]
    response = SuddenResponse(
        mass=float(masses.sum()),
        intact_modes=vertical_modes(site, intact),
        broken_modes=None if broken is None else vertical_modes(site, broken),
        ending="not carried",
        evidence=f"Even slowly, only {fracture.peak.factor:.0%} of the phase '{fracture.name}' was carried.",
    )
    if (fracture.name, fracture.ending) != ("fracture", "target"):
        return Release(response, notes, (f"{title}: the motion was not followed. {response.evidence}",))
    added = (fracture.steps[-1].displacements - fracture.steps[0].displacements)[:, :3]
    node, direction = _watched(site, added)
    modes = broken or intact
    amplitudes = np.abs(np.einsum("mni,n,ni->m", modes.shapes[..., :3], masses, added))
    stepping = _stepping(keys, modes.frequencies, amplitudes, np.abs(modes.shapes[:, node, :3] @ direction))
    motion = _follow(trials, title, phases, stepping, masses, node)
    x, y, z = site.structure.nodes[node].tolist()
    response = replace(
        response,
        ending=motion.ending,
        evidence=motion.evidence,
        slow_deflection=float(added[node] @ direction),
        place=(x, y, z),
        time_step=stepping.time_step,
        times=motion.times,
        deflections=motion.movements[:, 0] @ direction,
        energy=motion.energy,
    )
    rise = max(stepping.rise_time, stepping.time_step)
    method = (
        f"The sudden crack runs in {1e3 * rise:.3g} ms, and time steps are {1e3 * stepping.time_step:.3g} ms. Damping "
        f"is {100 * keys.damping:g} % of critical at {stepping.damping_frequency:g} Hz. Strength does not rise with "
        "the strain rate."
    )
    warnings = [f"{title}: {warning}" for warning in motion.warnings if warning not in slow.warnings]
    if (error := motion.energy.error) > keys.energy_error:
        warnings.append(f"{title}: {100 * error:.2g} % of the energy is unaccounted for; give a shorter time_step.")
    return Release(response, (*notes, method), tuple(warnings), motion, node, direction)


def peak_movement(trials: Trials, motion: fem.DynamicResult) -> Criterion:
    """The largest movement from the unloaded shape; only a lower bound unless the motion was arrested."""
    state = motion.last if motion.ending == "displacement limit" else motion.peak
    found = movement_criterion("peak movement", trials.site, state.displacements, trials.settings.largest_deflection)
    return found if motion.ending == "arrested" else replace(found, bounds=(found.value, math.inf))


def energy_balance(keys: SuddenRelease, motion: fem.DynamicResult) -> Criterion:
    """A test of the analysis, not of the structure."""
    return Criterion("energy unaccounted for", motion.energy.error, keys.energy_error, decisive=False, is_margin=False)


def _watched(site: FractureSite, added: FloatArray) -> tuple[int, FloatArray]:
    """The node that a slow fracture deflects most, and which way. A web's does not curl, as a flange's edge does."""
    structure = site.structure
    faces = np.concatenate([structure.quads.nodes, structure.triangles.nodes[:, [0, 1, 2, 2]]])
    choices = (site.shell_roles.roles == "web", site.main_plates[: len(faces)], np.ones(len(faces), dtype=bool))
    nodes = np.unique(faces[next(cells for cells in choices if cells.any())])
    sinking, sizes = -added[nodes] @ site.up, np.linalg.norm(added[nodes], axis=1)
    if not sizes.max() > 1e-12 * site.span:
        raise InputError("redundancy.checks: the loads put no force across the crack, so a sudden one moves nothing")
    if np.abs(sinking).max() > 0.01 * sizes.max():
        most = int(np.argmax(np.abs(sinking)))
        return int(nodes[most]), -site.up * np.sign(sinking[most])
    node = int(nodes[np.argmax(sizes)])  # a member in tension does not sag
    return node, added[node] / sizes.max()


def _stepping(
    keys: SuddenRelease, frequencies: FloatArray, amplitudes: FloatArray, at_node: FloatArray
) -> fem.TimeStepping:
    """From the modes' parts in the slow movement. Rounded, so that the last bits cannot hide a stored result."""
    parts = amplitudes * at_node
    slowest = float(f"{frequencies[amplitudes >= _NOTABLE * amplitudes.max()][0]:.3g}")  # a sway, perhaps
    notable = frequencies[parts >= _NOTABLE * parts.max()]
    main, lowest, highest = (float(f"{f:.3g}") for f in (frequencies[np.argmax(parts)], notable[0], notable[-1]))
    step = keys.time_step or float(f"{1 / (_STEPS_PER_PERIOD * max(main, min(highest / 2, 4 * main))):.2g}")
    rise = keys.fracture_time or 0.0
    duration = keys.duration or rise + min(max(_PERIODS / lowest, 0.6 / slowest), _MOST_PERIODS / main)
    if step > 1 / (8 * main):
        raise InputError(f"redundancy.checks.time_step: the period is {1 / main:.3g} s; give at most an eighth of that")
    if duration < rise + 0.5 / main:
        raise InputError(f"redundancy.checks.duration: the first peak takes {rise + 0.5 / main:.3g} s; give more")
    if duration > _MOST_STEPS * step:
        raise InputError(
            f"redundancy.checks.time_step: {duration:.3g} s in steps of {step:.2g} s are more than {_MOST_STEPS:,} "
            "steps; give a longer time_step or a shorter duration"
        )
    return fem.TimeStepping(
        time_step=step,
        duration=duration,
        longest_duration=_LONGEST * duration,
        rise_time=rise,
        damping=keys.damping,
        damping_frequency=main,
    )


def _follow(
    trials: Trials, title: str, phases: Sequence[fem.Phase], stepping: fem.TimeStepping, masses: FloatArray, node: int
) -> fem.DynamicResult:
    structure, ties = trials.structure, fem.Ties(trials.site.cut.pairs, trials.site.cut.normals)
    options = replace(trials.settings.options, max_displacement=trials.settings.largest_deflection)

    def report(task: str, share: float) -> None:
        trials.progress(f"{title}: {task}", share)

    return trials.site.store(
        (structure, tuple(phases), stepping, masses, ties, options, node),
        lambda: fem.solve_dynamic(
            structure, phases, stepping, masses=masses, ties=ties, options=options, watch=[node], progress=report
        ),
    )
