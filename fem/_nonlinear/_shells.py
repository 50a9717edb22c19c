"""Shells that yield or crack layer by layer. Transverse shear stays elastic."""

from __future__ import annotations

from typing import Literal

import numpy as np

from fracspan.core import FloatArray, IntArray

from ._elements import ElementBatch, Placement
from ._layers import Layers, LayerState, correct_forces, multiply_each, soften

Behaviour = Literal["elastic", "steel", "concrete"]

_DRILLING_LEFT = 1e-3

# Slopes of the shape functions at the centre of the reference triangle and square.
_CENTRE_SLOPES = {3: np.array([[-1.0, -1], [1, 0], [0, 1]]), 4: np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]]) / 4}


class ShellBatch(ElementBatch):
    """The linear shell, corrected for what its layers lose."""

    def __init__(
        self, placement: Placement, stiffness: FloatArray, drilling: FloatArray, layers: Layers, behaviour: Behaviour
    ) -> None:
        """`drilling` holds the rows whose squares are the drilling term's part of the elastic `stiffness`."""
        super().__init__(placement)
        self._drilling, self._drilling_forces = drilling, np.zeros(stiffness.shape[:2])
        self._sound = np.ones(len(stiffness), dtype=bool)
        self._stiffness, self._layers, self._behaviour = stiffness, layers, behaviour
        slopes = _CENTRE_SLOPES[placement.nodes.shape[1]]
        self._gradients = slopes @ np.linalg.inv(self._arms[:, :, :2].transpose(0, 2, 1) @ slopes)
        points = layers.areas.shape
        self._inelastic = behaviour != "elastic" or layers.bars.shape[1] > 0
        self._before, self._after = np.zeros((2, *points, len(layers.rule) + layers.bars.shape[1], 4))
        count, size = stiffness.shape[:2]
        self._state = LayerState(
            self._before,
            self._after,
            softening=np.zeros((*points, 3, 6)),
            softened=np.zeros(count, dtype=bool),
            checked=np.zeros((count, 2, size)),
            reserve=np.zeros(count),
        )
        self._deformations = np.zeros((count, size))

    def _respond(self, deformations: FloatArray) -> FloatArray:
        self._deformations = deformations
        forces = np.empty_like(deformations)
        multiply_each(self._stiffness, deformations, forces)
        if self._inelastic:
            correct_forces(self._layers, self._state, self._behaviour == "concrete", deformations, forces)
            forces += self._drilling_forces
        return forces

    def _tangent(self) -> FloatArray:
        return self._stiffness

    def _softened(self) -> tuple[IntArray, FloatArray]:
        which = np.flatnonzero(self._state.softened)
        tangents = np.empty((len(which), *self._stiffness.shape[1:]))
        soften(self._layers.strain_maps, self._state.softening, which, self._stiffness, tangents)
        return which, tangents

    def commit(self) -> None:
        self._before[:] = self._after
        if self._behaviour == "elastic":
            return
        solid, materials = self._after[:, :, : len(self._layers.rule)], self._layers.materials
        if self._behaviour == "steel":
            sound = ~solid[..., 3].any(axis=(1, 2))
        else:
            sound = solid[..., 0].max(axis=(1, 2)) <= np.maximum(materials[:, 3] / materials[:, 0], 1e-4)
        # Left elastic, the drilling term would go on taking load in a mechanism. It keeps its force and stops growing.
        failed = np.flatnonzero(self._sound & ~sound)
        lost = (1 - _DRILLING_LEFT) * self._drilling[failed].transpose(0, 2, 1) @ self._drilling[failed]
        self._stiffness[failed] -= lost
        self._drilling_forces[failed] = np.einsum("eij,ej->ei", lost, self._deformations[failed])
        self._sound &= sound

    def measures(self) -> dict[str, FloatArray]:
        layers = self._layers
        shares = layers.areas / layers.areas.sum(axis=1, keepdims=True)
        count, size = self._deformations.shape
        strains = np.empty((*shares.shape, 6))
        multiply_each(layers.strain_maps.reshape(count, -1, size), self._deformations, strains.reshape(count, -1))
        mean = np.einsum("eg,egi->ei", shares, strains)
        centre, radius = _mohr_circle(mean[:, :3])
        found = {"membrane_strain": centre + np.copysign(radius, centre)}
        heights = (layers.thickness[:, None] * [-0.5, 0.5])[:, :, None]
        solid = len(layers.rule)
        plastic = np.einsum("eg,egk->ek", shares, self._after[..., 3])
        if self._behaviour == "concrete":
            centre, radius = _mohr_circle(mean[:, None, :3] + heights * mean[:, None, 3:])
            found["concrete_strain"] = np.maximum(radius - centre, 0).max(axis=1)
        if self._behaviour == "steel":
            modulus, poisson, strength = layers.materials[:, :3].T[:, :, None, None]
            at_surfaces = strains[:, :, None, :3] + heights[:, None] * strains[:, :, None, 3:]
            centre, radius = _mohr_circle(at_surfaces - self._after[:, :, [0, solid - 1], :3])
            mises = modulus * np.sqrt((centre / (1 - poisson)) ** 2 + 3 * (radius / (1 + poisson)) ** 2)
            found["yield_ratio"] = np.einsum("eg,egk->ek", shares, mises / strength).max(axis=1)
            found["plastic_strain"] = plastic[:, :solid].max(axis=1)
            found["mean_plastic_strain"] = plastic[:, :solid] @ layers.rule[:, 1]
        elif layers.bars.shape[1]:
            found["plastic_strain"] = (plastic[:, solid:] * (layers.bars[:, :, 0] > 0)).max(axis=1)
        return found


def _mohr_circle(strains: FloatArray) -> tuple[FloatArray, FloatArray]:
    xx, yy, xy = np.moveaxis(strains, -1, 0)
    return (xx + yy) / 2, np.hypot(xx - yy, xy) / 2
