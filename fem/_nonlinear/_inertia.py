"""Inertia and damping over one step of the generalised-α method (Chung and Hulbert 1993).

It is written as by Arnold and Brüls (2007), with equilibrium at the end of each step. To the Newton iteration a mass is
then one more spring to the ground, and unknowns without mass need no care.
"""

from __future__ import annotations

import numpy as np

from fracspan.core import FloatArray

from ._springs import Springs


class Inertia(Springs):
    """The masses as springs on the translations, idle until `begin_step`."""

    def __init__(self, masses: FloatArray, spectral_radius: float, damping_rate: float) -> None:
        """`damping_rate`, in 1/s, is the damping force over the momentum."""
        self._massive = np.flatnonzero(masses)
        self._masses, self._damping_rate = masses[self._massive, None], damping_rate
        nodes, along = self._massive.repeat(3), np.tile(np.eye(6)[:3], (len(self._massive), 1))
        rows = np.stack([np.zeros_like(along), along], axis=1)
        super().__init__(np.column_stack([nodes, nodes]), rows, masses[nodes], len(masses), one_way=False)
        self._alpha_m = (2 * spectral_radius - 1) / (spectral_radius + 1)
        self._alpha_f = spectral_radius / (spectral_radius + 1)
        self._gamma = 0.5 + self._alpha_f - self._alpha_m
        self._beta = (self._gamma + 0.5) ** 2 / 4
        self._step = 0.0
        self._place, self._velocity, self._acceleration, self._auxiliary = np.zeros((4, len(self._massive), 3))

    def begin_step(self, displacements: FloatArray, step: float) -> None:
        """Start a step of this many seconds from the last accepted state."""
        self._place, self._step = displacements[self._massive, :3], step

    def resist(self, displacements: FloatArray) -> FloatArray:
        """The forces that would take the masses to these displacements within the step."""
        forces = np.zeros_like(displacements)
        if self._step:
            velocity, acceleration, _ = self._motion(displacements)
            forces[self._massive, :3] = self._masses * (acceleration + self._damping_rate * velocity)
        return forces

    def add_tangent(self, blocks: FloatArray) -> None:
        """Add the slope of those forces."""
        if step := self._step:
            inertial = (1 - self._alpha_m) / (1 - self._alpha_f) / step
            slope = (inertial + self._damping_rate * self._gamma) / (self._beta * step)
            np.add.at(blocks.reshape(-1), self._places, slope * self._entries)

    def end_step(self, displacements: FloatArray) -> tuple[float, float]:
        """Accept the step. Return the kinetic energy, and the work that damping took in it."""
        before = self._velocity
        self._velocity, self._acceleration, self._auxiliary = self._motion(displacements)
        moved = displacements[self._massive, :3] - self._place
        damped = self._damping_rate * np.sum(self._masses * (before + self._velocity) / 2 * moved)
        return float(np.sum(self._masses * self._velocity**2) / 2), float(damped)

    def _motion(self, displacements: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Velocity, acceleration, and the auxiliary acceleration that Newmark's formulas take."""
        step, old = self._step, self._auxiliary
        moved = displacements[self._massive, :3] - self._place
        new = ((moved - step * self._velocity) / step**2 - (0.5 - self._beta) * old) / self._beta
        velocity = self._velocity + step * ((1 - self._gamma) * old + self._gamma * new)
        blended = (1 - self._alpha_m) * new + self._alpha_m * old - self._alpha_f * self._acceleration
        return velocity, blended / (1 - self._alpha_f), new
