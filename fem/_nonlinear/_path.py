"""Following one phase's equilibrium path, with steps that size themselves.

The control is the displacement along the phase's own forces. It keeps growing through a limit point and along a
plateau, whichever mechanism forms. Load control is used only to land on a wanted factor.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ._ending import find_collapse
from ._links import Configuration
from ._newton import Aim, ConvergedState, PhaseLoading, equilibrate
from ._problem import NonlinearOptions, Phase
from ._results import Ending, PhaseResult, Step
from ._system import AssembledStructure

_FIRST_MOVE = 8e-4  # of the structure's size
_NUDGES = (1e-3, 5e-3)  # likewise
_WANTED_BEND, _WORST_BEND = 0.03, 0.09  # shortfall of the factor from its straight-line forecast
_LONGEST_STEP = 0.3  # of the travel so far, once the path has bent
_SHORTEST_STEP = 0.01  # of the travel so far; a shortfall within twice this is a snap, and is accepted
_STRETCH_AFTER_SHEDDING = 1.0
_SHARE_OF_CARRIED = 0.25
_WANTED_FACTORISATIONS = 12  # in a step. While braces buckle, a much shorter one costs nearly as many.
_MAX_RETRIES = 9
_MAX_SHORT_FAILURES = 5  # of the shortest steps, before the travel has grown by two of them
_USAGE_STEP = 0.12  # wanted of the step in which the usage passes 1; three times this is refused


class Path:
    """The converged steps of one phase."""

    def __init__(
        self,
        system: AssembledStructure,
        loading: PhaseLoading,
        start: Configuration,
        phase: Phase,
        options: NonlinearOptions,
        record: Callable[[ConvergedState], Step],
        usage: Callable[[Step], float] | None = None,
    ) -> None:
        self._system, self._loading, self._phase, self._options = system, loading, phase, options
        self.last = ConvergedState(start, 0.0, 0.0)
        self.unstable_factors: list[float] = []
        self._record = record
        system.resist(start)
        self._steps, self._travels = [record(self.last)], [0.0]
        self._usage = usage
        self._usages = [usage(self._steps[0]) if usage else math.inf]
        self._short_failures: list[float] = []
        # A phase may add little to a structure that already carries much. Its steps are judged against the whole.
        carried = system.resultant(system.element_forces) / 2  # loads and reactions
        self._least_scale = _SHARE_OF_CARRIED * carried / (system.resultant(loading.pattern) or 1.0)
        self._earlier_travel = 0.0

    def trace(self, stop: Callable[[Step], bool]) -> PhaseResult:
        """Step until the target, a collapse, a limit or `stop`, which sees every new step."""
        ending, evidence = self._follow(stop)
        if ending in ("displacement limit", "step limit", "no convergence"):
            ending, evidence = self._collapse(last_chance=True) or (ending, evidence)
        return PhaseResult(self._phase.name, tuple(self._steps), ending, evidence)

    def _follow(self, stop: Callable[[Step], bool]) -> tuple[Ending, str]:
        phase, system = self._phase, self._system
        stations = sorted({station for station in phase.stations if station < phase.target} | {phase.target})
        farthest = self._options.max_displacement or system.links.size / 10
        length = self._aim_along_tangent()
        if length == 0:
            for station in stations:
                self._accept(ConvergedState(self.last.configuration, station, 0.0))
            return "target", "The phase puts no force on the structure."
        steepest = 0.0
        while len(self._steps) <= self._options.max_steps:
            before = self.last
            wanted = min(length, self._length_to_limit())
            found, length = self._advance(wanted, stations[0])
            if found is None:
                return "no convergence", (
                    f"No equilibrium was found beyond a factor of {before.factor:.4g}, however short the step."
                )
            growth = min(2.0, math.sqrt(_WANTED_BEND / max(self._bend(found), 1e-9)))
            growth = min(growth, _WANTED_FACTORISATIONS / found.factorisations)
            growth = min(growth, 1.0) if length < wanted else growth
            self._accept(found)
            if (moved := found.travel - before.travel) > 1e-3 * length:
                self._heading = (found.configuration.unknowns - before.configuration.unknowns) / moved
                self._slope = (found.factor - before.factor) / moved
            steepest = max(steepest, self._slope)
            length = max(length * max(growth, 0.5), _SHORTEST_STEP * self._whole_travel)
            if self._slope < 0.8 * steepest:
                length = min(length, _LONGEST_STEP * self._whole_travel)
            stopped = stop(self._steps[-1])
            if found.factor == stations[0]:
                stations.pop(0)
            if not stations:
                return "target", f"The factor reached {phase.target:.4g}."
            if collapse := self._collapse(last_chance=False):
                return collapse
            if stopped:
                return "stopped", f"The analysis was stopped at a factor of {found.factor:.4g}."
            moves = found.configuration.displacements[:, :3] - self._loading.origin[:, :3]
            if np.linalg.norm(moves, axis=1).max() >= farthest:
                return "displacement limit", f"A node had moved {farthest:.3g} m at a factor of {found.factor:.4g}."
        return "step limit", f"{self._options.max_steps} steps reached a factor of {self.last.factor:.4g}."

    def _aim_along_tangent(self) -> float:
        """Set the heading and slope from the tangent. Return the travel of a first step: 0 if nothing is loaded."""
        system, start = self._system, self.last.configuration
        pattern = system.links.gather(start, self._loading.pattern)
        if not pattern.any():
            return 0.0
        system.inverse.renew(system.tangent(start, self._loading.held - system.resist(start)), None)
        response = system.inverse.apply(pattern)
        self._slope = 1 / float(response @ pattern)
        self._heading = response * self._slope
        so_far, per_travel = (np.linalg.norm(moves.reshape(-1, 6)[:, :3]) for moves in (start.unknowns, self._heading))
        self._earlier_travel = float(so_far / per_travel) if per_travel else 0.0
        return system.links.longest_move(self._heading, _FIRST_MOVE)

    @property
    def _whole_travel(self) -> float:
        return self._earlier_travel + self.last.travel

    def _advance(self, length: float, station: float) -> tuple[ConvergedState | None, float]:
        """One acceptable step, no further than the station, and the length that gave it."""
        last, longer_chord = self.last, math.nan
        for retry in range(_MAX_RETRIES + 1):
            found, tried = self._attempt(length, station, reach=1.0 if retry else 1.2)
            shortest = tried <= 2 * _SHORTEST_STEP * self._whole_travel or retry == _MAX_RETRIES
            if found is None and shortest and self._has_stalled():
                break
            if found is None or not (found.stable or shortest):
                length = tried / (3 if shortest or last.travel == 0 else 2)
                continue
            if not found.stable:
                return self._branch_off(found, station), length
            bend = self._bend(found)
            # Contact or unloading can make a phase's first tangent wrong for a step of any length; compare chords.
            chord = found.factor / found.travel if last.travel == 0 < found.travel else math.nan
            if bend > _WORST_BEND and not (shortest or abs(longer_chord / chord - 1) <= _WORST_BEND):
                length, longer_chord = tried * max(0.2, min(0.5, math.sqrt(_WANTED_BEND / bend))), chord
            elif not shortest and (share := self._share_to_limit(found)) < 1:
                length = tried * share
            else:
                return found, length
        return None, length

    def _has_stalled(self) -> bool:
        """Count one more failure of the shortest step. Steps shorter still may creep on, but lead nowhere."""
        self._short_failures.append(self._whole_travel)
        since = (1 - 2 * _SHORTEST_STEP) * self._whole_travel
        return sum(travel >= since for travel in self._short_failures) >= _MAX_SHORT_FAILURES

    def _length_to_limit(self) -> float:
        """The longest step that is forecast to take the usage no more than a little past 1."""
        if len(self._usages) < 2 or max(self._usages) >= 1 or self._usages[-1] <= self._usages[-2]:
            return math.inf
        per_usage = (self._travels[-1] - self._travels[-2]) / (self._usages[-1] - self._usages[-2])
        wanted = max(1 - _USAGE_STEP / 2 - self._usages[-1], _USAGE_STEP)
        return max(wanted * per_usage, 2 * _SHORTEST_STEP * self._whole_travel)

    def _share_to_limit(self, found: ConvergedState) -> float:
        """If the usage passed 1 in too long a stride to tell where, the share of the step to try instead; else 1."""
        if self._usage is None or max(self._usages) >= 1:
            return 1.0
        before, after = self._usages[-1], self._usage(self._record(found))
        return max((1 - before) / (after - before), 0.2) if after > max(1.05, before + 3 * _USAGE_STEP) else 1.0

    def _attempt(self, length: float, station: float, reach: float) -> tuple[ConvergedState | None, float]:
        """A step of this length, or to the station if that is within `reach` lengths; and the length aimed for."""
        last = self.last
        to_station = (station - last.factor) / self._slope if self._slope > 0 else math.inf
        farthest = last.travel + 3 * length  # any further, and it may have jumped over a limit point
        if to_station <= reach * length:
            return self._solve(self._ahead(to_station), Aim(station, most_travel=farthest)), to_station
        forecast = last.factor + self._slope * length
        refusable = last.travel > 0 and length > 2 * _SHORTEST_STEP * self._whole_travel
        least = forecast - 1.3 * _WORST_BEND * self._scale(forecast) if refusable else -math.inf
        found = self._solve(self._ahead(length), Aim(forecast, last.travel + length, least))
        if found is not None and found.factor > station:
            share = (station - last.factor) / (found.factor - last.factor)
            change = share * (found.configuration.unknowns - last.configuration.unknowns)
            found = self._solve(
                self._system.links.moved(last.configuration, change), Aim(station, most_travel=farthest)
            )
        return found, length

    def _branch_off(self, unstable: ConvergedState, station: float) -> ConvergedState:
        """Just past a bifurcation that no imperfection set off, nudge the structure onto its buckled path."""
        links, mode = self._system.links, self._system.buckling_mode()
        for share in _NUDGES:
            guess = links.moved(unstable.configuration, links.longest_move(mode, share) * mode)
            found = self._solve(guess, Aim(unstable.factor, unstable.travel))
            if found is not None and found.stable and found.factor <= station:
                return found
        self._system.resist(unstable.configuration)
        return unstable

    def _ahead(self, length: float) -> Configuration:
        return self._system.links.moved(self.last.configuration, length * self._heading)

    def _solve(self, guess: Configuration, aim: Aim) -> ConvergedState | None:
        with np.errstate(all="ignore"):  # a wild iterate shows as a failed step
            return equilibrate(self._system, self._loading, guess, aim, self._options.tolerance)

    def _bend(self, found: ConvergedState) -> float:
        """How far the step fell short of the straight line, as a share of the factor."""
        forecast = self.last.factor + self._slope * (found.travel - self.last.travel)
        return (forecast - found.factor) / self._scale(forecast)

    def _scale(self, forecast: float) -> float:
        return max(forecast, *(step.factor for step in self._steps), self._least_scale, 1e-300)

    def _accept(self, found: ConvergedState) -> None:
        self._system.commit()
        self.last = found
        self._steps.append(self._record(found))
        self._travels.append(found.travel)
        if self._usage is not None and max(self._usages) < 1:
            self._usages.append(self._usage(self._steps[-1]))
        if not found.stable:
            self.unstable_factors.append(found.factor)

    def _collapse(self, *, last_chance: bool) -> tuple[Ending, str] | None:
        travels, factors = self._earlier_travel + np.array(self._travels), np.array([s.factor for s in self._steps])
        options, then, now = self._options, self._steps[int(np.argmax(factors))].connectors, self._steps[-1].connectors
        if then and now and (now.lost > then.lost).any():  # other paths may yet take up what the joints have shed
            options = replace(options, peak_stretch=max(options.peak_stretch, _STRETCH_AFTER_SHEDDING))
        return find_collapse(travels, factors, self._least_scale, options, last_chance=last_chance)
