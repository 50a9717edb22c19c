"""The motion after a sudden load or fracture, by implicit time steps on the static solver's elements and iteration."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from fracspan.core import AnalysisError, FloatArray, InputError, IntArray, Progress, silent

from .._mass import checked_masses
from .._structure import Structure
from ._inertia import Inertia
from ._motion import DynamicResult, EnergyBalance, MotionEnding, TimeStepping
from ._newton import Aim, ConvergedState, equilibrate
from ._problem import NonlinearOptions, Phase, Ties
from ._results import NonlinearResult
from ._solve import Analysis, analysis_of

_MOST_HALVINGS = 5
_MOST_VALUES = 100_000_000  # in the history of the watched nodes
_STATIC_SHARE = 0.15  # of the progress


def solve_dynamic(
    structure: Structure,
    phases: Sequence[Phase],
    stepping: TimeStepping,
    *,
    masses: FloatArray | None = None,
    ties: Ties | None = None,
    options: NonlinearOptions | None = None,
    watch: IntArray | Sequence[int] | None = None,
    progress: Progress = silent,
) -> DynamicResult:
    """Follow the motion that a sudden load or fracture sets off, with yielding, cracking and large displacements.

    The generalised-α method is implicit and of second order. A factorisation serves for as many steps as it can.

    Parameters
    ----------
    structure
        The supported structure.
    phases
        The loading history. The last phase is sudden, and starts from rest; any before it are static.
    stepping
        The time step, the duration and the damping.
    masses
        In kg at each node, as from `lumped_masses`. By default the elements' own.
    ties
        The node pairs that a phase may release.
    options
        As for `solve_nonlinear`. The motion is given up at their `max_displacement`.
    watch
        The nodes whose history is kept; all by default.
    progress
        Told how far the analysis is.

    Returns
    -------
    DynamicResult
        A motion that does not converge or does not stop is not an error: it is the `ending`, and a warning.

    Raises
    ------
    InputError
        If the phases, the masses or the ties do not fit the structure.
    AnalysisError
        If the structure does not carry the static phases.

    Examples
    --------
    A sudden load moves a mass twice as far as the 4.5 mm of a slow one:

    >>> from fracspan import fem
    >>> section = fem.BeamSection(material=fem.SteelMaterial(), area=0.01, i_y=1e-4, i_z=1e-4, torsion=1e-4)
    >>> cantilever = fem.Structure(
    ...     nodes=[[0.0, 0, 0], [3, 0, 0]],
    ...     parts=(fem.Part("beam", section),),
    ...     beams=fem.Beams([[0, 1]], parts=[0], y_axes=[[0.0, 1, 0]]),
    ...     supports=(fem.Support([0]),),
    ... )
    >>> drop = fem.Phase("drop", ((fem.LoadCase((fem.NodalLoad([1], [0, 0, -1e4]),)), 1.0),))
    >>> motion = solve_dynamic(cantilever, [drop], fem.TimeStepping(time_step=0.002, duration=0.1), masses=[0, 1000])
    >>> round(float(motion.movements[:, 1, 2].min()), 4)
    -0.009
    """
    masses, options, count = checked_masses(structure, masses), options or NonlinearOptions(), len(structure.nodes)
    watched = np.arange(count) if watch is None else np.asarray(watch, dtype=np.int64).ravel()
    if not len(watched) or watched.min() < 0 or watched.max() >= count:
        raise InputError(f"watch: give one or more nodes from 0 to {count - 1}")
    if 3 * len(watched) * (stepping.longest_duration or stepping.duration) / stepping.time_step > _MOST_VALUES:
        raise InputError(f"watch: the history may hold up to {_MOST_VALUES:,} values; watch fewer nodes")
    if phases and phases[-1].target == math.inf:
        raise InputError(f"phase '{phases[-1].name}' is sudden, so it needs a finite target")
    rate = 4 * math.pi * stepping.damping * (stepping.damping_frequency or 0.0)
    inertia, static = Inertia(masses, stepping.spectral_radius, rate), []
    with analysis_of(structure, phases, ties, options, [inertia]) as analysis:
        for index, phase in enumerate(phases[:-1]):
            progress(phase.name, _STATIC_SHARE * index / len(phases[:-1]))
            static.append(analysis.run(phase, lambda _: False))
            if static[-1].ending != "target":
                raise AnalysisError(f"the static phase '{phase.name}' was not carried. {static[-1].evidence}")
        motion = _Motion(analysis, phases[-1], inertia, masses, watched)

        def report(time: float) -> None:
            share = _STATIC_SHARE + (1 - _STATIC_SHARE) * min(time / stepping.duration, 1.0)
            progress(f"{phases[-1].name}: {time:.3g} s", share)

        ending, evidence = motion.follow(stepping, options, report)
    warnings = tuple(analysis.warnings)
    return DynamicResult(
        before=NonlinearResult(tuple(static), warnings, analysis.unknowns, analysis.system.factor.count),
        times=np.array(motion.times),
        movements=np.array(motion.movements),
        energy=EnergyBalance(*np.array(motion.energies).T),
        peak=motion.peak,
        envelope=replace(motion.envelope, displacements=motion.peak.displacements),
        last=motion.last,
        ending=ending,
        evidence=evidence,
        warnings=warnings + (f"Phase '{phases[-1].name}' ended before its peak. {evidence}",) * (ending != "arrested"),
    )


class _Motion:
    """The converged steps of the sudden phase."""

    def __init__(
        self, analysis: Analysis, phase: Phase, inertia: Inertia, masses: FloatArray, watched: IntArray
    ) -> None:
        self._analysis, self._target, self._inertia, self._watched = analysis, phase.target, inertia, watched
        self._shares = masses / masses.sum()
        start, self._loading, self._record = analysis.begin(phase)
        analysis.system.resist(start)
        self._state = ConvergedState(start, 0.0, 0.0)
        self._forces = self._external_and_internal(self._state)
        self.peak = self.last = self.envelope = self._record(self._state)
        self.times, self.movements, self.energies = [0.0], [np.zeros((len(watched), 3))], [np.zeros(4)]
        self._farthest, self._mean_movements = 0.0, [0.0]

    def follow(
        self, stepping: TimeStepping, options: NonlinearOptions, report: Callable[[float], None]
    ) -> tuple[MotionEnding, str]:
        """Step until the duration is over and the structure has turned back, or until that cannot be shown."""
        system, rise = self._analysis.system, max(stepping.rise_time, stepping.time_step)
        limit, slack = options.max_displacement or system.links.size / 10, 1e-3 * stepping.time_step
        rate, halvings, factorised_for = np.zeros_like(self._state.configuration.unknowns), 0, 0.0
        since_change = 0
        while True:
            step, start = stepping.time_step / 2**halvings, self._state.configuration
            time = self.times[-1] + step
            self._inertia.begin_step(start.displacements, step)
            aim, guess = Aim(self._target * min(time / rise, 1.0)), system.links.moved(start, step * rate)
            with np.errstate(all="ignore"):  # a wild iterate shows as a failed step
                found = equilibrate(system, self._loading, guess, aim, options.tolerance, reuse=step == factorised_for)
            if found is None:
                if halvings == _MOST_HALVINGS:
                    return "no convergence", (
                        f"No equilibrium was found beyond {self.times[-1]:.4g} s, even in a step of {step:.2g} s."
                    )
                halvings, factorised_for, since_change = halvings + 1, 0.0, 0
                continue
            # What moved with the rising force does not go on moving after it.
            rate = (found.configuration.unknowns - start.unknowns) / step * (abs(time - rise) > slack)
            factorised_for, since_change = step, since_change + 1
            if halvings and since_change >= 4:
                halvings, since_change = halvings - 1, 0
            moved = self._accept(found, time)
            report(time)
            if moved >= limit:
                return "displacement limit", f"A node had moved {moved:.3g} m after {time:.3g} s, and was still going."
            if time >= stepping.duration - slack and self._mean_movements[-1] < max(self._mean_movements):
                return "arrested", f"The structure had turned back from its farthest within {time:.3g} s."
            if time >= (stepping.longest_duration or stepping.duration) - slack:
                return "still moving", f"After {time:.3g} s a node had moved {moved:.3g} m, and it had not turned back."

    def _external_and_internal(self, state: ConvergedState) -> FloatArray:
        """The nodal forces of the last state evaluated, (2, nodes, 6)."""
        springs = (each.resist(state.configuration.displacements) for each in self._analysis.restraints.all)
        internal = sum(springs, self._analysis.system.element_forces)
        return np.array([self._loading.held + state.factor * self._loading.pattern, internal])

    def _accept(self, found: ConvergedState, time: float) -> float:
        """Commit and record a step. Return how far any node has moved."""
        displacements, forces = found.configuration.displacements, self._external_and_internal(found)
        change = displacements - self._state.configuration.displacements
        external, internal = np.einsum("kni,ni->k", (forces + self._forces) / 2, change)
        kinetic, damped = self._inertia.end_step(displacements)
        before = self.energies[-1]
        self.energies.append(np.array([before[0] + external, before[1] + internal, kinetic, before[3] + damped]))
        self._analysis.system.commit()
        self._state, self._forces, self.last = found, forces, self._record(found)
        self.envelope = _larger(self.envelope, self.last)
        moves = (displacements - self._loading.origin)[: len(self._shares), :3]
        sizes = np.linalg.norm(moves, axis=1)
        self.times.append(time)
        self.movements.append(moves[self._watched])
        self._mean_movements.append(float(self._shares @ sizes**2))
        if (farthest := sizes[self._watched].max()) > self._farthest:
            self._farthest, self.peak = farthest, self.last
        return float(sizes.max())


def _larger(first: Any, second: Any) -> Any:
    """A state with each value of its arrays from whichever of two has it larger in size."""
    if is_dataclass(second) and not isinstance(second, type):
        names = (each.name for each in fields(second))
        return replace(second, **{name: _larger(getattr(first, name), getattr(second, name)) for name in names})
    return np.where(np.abs(second) > np.abs(first), second, first) if isinstance(second, np.ndarray) else second
