"""What a dynamic analysis is asked to do, and what it found."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fracspan.core import FloatArray, InputError
from fracspan.core._internal import Displayed

from ._results import NonlinearResult, Step

MotionEnding = Literal["arrested", "still moving", "displacement limit", "no convergence"]

_MOST_STEPS = 20_000


@dataclass(frozen=True, kw_only=True)
class TimeStepping:
    """How a sudden phase is followed in time. Times are in s."""

    time_step: float
    """A step that does not converge is halved, and grows back."""
    duration: float
    """How long the motion is followed, at least."""
    longest_duration: float | None = None
    """How long it is followed if the structure has not yet turned back. By default the `duration`."""
    rise_time: float = 0.0
    """The time over which the loads come on and the ties let go, at a steady rate; at least one step."""
    damping: float = 0.0
    """The share of critical damping at `damping_frequency`. It is proportional to mass, so that yielding and cracks
    meet no false viscous force, and higher modes get less."""
    damping_frequency: float | None = None
    """In Hz; needed with `damping`."""
    spectral_radius: float = 0.8
    """What each step leaves of a vibration far too fast for it. 1 is the trapezoidal rule, which damps nothing."""

    def __post_init__(self) -> None:
        longest = self.longest_duration or self.duration
        if not 0 < self.time_step <= self.duration <= longest < math.inf or not 0 <= self.rise_time < self.duration:
            raise InputError("times must run 0 < time_step ≤ duration ≤ longest_duration, and 0 ≤ rise_time < duration")
        if longest > _MOST_STEPS * self.time_step:
            raise InputError(f"a dynamic analysis takes up to {_MOST_STEPS:,} steps; give a longer time_step")
        if not (0 <= self.damping < 1 and 0 <= self.spectral_radius <= 1):
            raise InputError("damping and spectral_radius must lie between 0 and 1")
        if self.damping and not 0 < (self.damping_frequency or 0) < math.inf:
            raise InputError("damping needs the damping_frequency at which it holds")


@dataclass(frozen=True, eq=False, repr=False)
class EnergyBalance(Displayed):
    """Work and energy in J at each time, since the sudden phase began."""

    external: FloatArray
    """The work of the loads, less that done against the ties while they let go."""
    internal: FloatArray
    """The work done on the elements and springs: strain energy, and what yielding and cracking took."""
    kinetic: FloatArray
    """The kinetic energy."""
    damping: FloatArray
    """The work that damping took."""

    @property
    def lost(self) -> FloatArray:
        """What is unaccounted for: the time stepping's own damping, and the error left by the iterations."""
        return self.external - self.internal - self.kinetic - self.damping

    @property
    def error(self) -> float:
        """The largest loss or gain, over the largest of the terms."""
        scale = np.abs([self.external, self.internal, self.kinetic]).max()
        return float(np.abs(self.lost).max() / scale) if scale else 0.0

    def _facts(self) -> dict[str, object]:
        return {"largest kinetic energy [J]": self.kinetic.max(), "error": self.error}


@dataclass(frozen=True, eq=False, repr=False)
class DynamicResult(Displayed):
    """The motion that a sudden phase set off."""

    before: NonlinearResult
    """The static phases that led up to it. Its `factorisations` count those of the motion too."""
    times: FloatArray
    """In s, from 0."""
    movements: FloatArray
    """The translations of the watched nodes since time 0, in m: (times, watched, 3)."""
    energy: EnergyBalance
    """At each of the times."""
    peak: Step
    """The state in which a watched node had moved farthest."""
    envelope: Step
    """The displacements of that state, with every strain, force and reaction at its largest in size at any time."""
    last: Step
    """The state at the last time."""
    ending: MotionEnding
    """"arrested" if the structure had turned back from its farthest. Otherwise the peak is only a lower bound:
    "still moving", "displacement limit" or "no convergence"."""
    evidence: str
    """A sentence with the figures behind `ending`."""
    warnings: tuple[str, ...]
    """What did not converge or could not be shown, in the static phases too."""

    def _facts(self) -> dict[str, object]:
        return {
            "ending": self.ending,
            "largest movement [m]": np.linalg.norm(self.movements, axis=2).max(),
            "energy error": self.energy.error,
        }

    def _columns(self) -> dict[str, object]:
        return {"time [s]": self.times, "largest movement [m]": np.linalg.norm(self.movements, axis=2).max(axis=1)}
