"""Beams that bow and yield. Shear and torsion stay elastic, and sections do not warp."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray, IntArray

from ._elements import ElementBatch, Placement
from ._fibres import SECTION_FORCES, SECTION_WEIGHTS, yield_beams
from ._laws import Constants
from ._layers import multiply_each

# The chord of a cubic shortens by L/2 θᵀ B θ, for the basic deformations θ.
_BOWING = np.zeros((6, 6))
_BOWING[1:5, 1:5] = np.kron(np.eye(2), [[4, -1], [-1, 4]]) / 30

_State = tuple[FloatArray, FloatArray, FloatArray]


@dataclass(frozen=True, eq=False)
class BeamProperties:
    """What is fixed about a batch of beams, a row for each."""

    lengths: FloatArray
    basic_maps: FloatArray
    """Stretch, end rotations about z and then y from the chord, and twist, for unit local displacements: (6, 12)."""
    rigidities: FloatArray
    """The section's stiffness in stretch and in curvature about z and y: (3, 3)."""
    shear_flexibility: FloatArray
    """What shear adds to the flexibility of the first five basic deformations."""
    twist_stiffness: FloatArray
    fibres: FloatArray
    """Area, y and z of each fibre, (3, fibres), for all the beams; none if the batch stays elastic."""
    steel: Constants
    """E, ν, yield strength, plastic modulus and ultimate strength."""


class BeamBatch(ElementBatch):
    """Force-based beams, which stay in closed form until a fibre first yields."""

    def __init__(self, placement: Placement, properties: BeamProperties) -> None:
        super().__init__(placement)
        self._properties = properties
        count, fibres = len(properties.lengths), properties.fibres.shape[1]
        self._to_strains = np.einsum("eij,sjm->esim", np.linalg.inv(properties.rigidities), SECTION_FORCES)
        flexibility = np.einsum(
            "e,s,sim,esin->emn", properties.lengths, SECTION_WEIGHTS, SECTION_FORCES, self._to_strains
        )
        self._elastic = np.linalg.inv(flexibility + properties.shear_flexibility)
        self._basic_tangent = self._elastic
        _, y, z = properties.fibres
        self._fibre_arms = np.array([np.ones_like(y), -y, z])
        self._box = np.abs(self._fibre_arms).max(axis=1, initial=0)
        self._before, self._flows = np.zeros((count, 5, 2, fibres)), np.zeros((count, 5, fibres))
        self._yielded = np.zeros(count, dtype=bool)
        self._tried = np.flatnonzero(self._yielded)
        self._trial = self._committed = (np.zeros((count, 5)), np.zeros((count, 5)), np.zeros((count, 5, 3)))
        self._slopes, self._axial_force = np.zeros((count, 6)), np.zeros(count)

    def _respond(self, deformations: FloatArray) -> FloatArray:
        beams, basic = self._properties, np.empty((len(deformations), 6))
        multiply_each(beams.basic_maps, deformations, basic)
        if self.placement.large:
            self._slopes = beams.lengths[:, None] * basic @ _BOWING
            basic[:, 0] += np.einsum("em,em->e", self._slopes, basic) / 2
        forces = self._find_basic_forces(np.ascontiguousarray(basic[:, :5]))
        self._axial_force = forces[:, 0]
        forces = np.column_stack([forces, beams.twist_stiffness * basic[:, 5]]) + forces[:, :1] * self._slopes
        return np.asarray((forces[:, None] @ beams.basic_maps)[:, 0])

    def _find_basic_forces(self, basic: FloatArray) -> FloatArray:
        beams, last = self._properties, self._trial
        forces, strains, work = self._elastic_step(self._committed, basic, slice(None))
        # Until a beam has yielded, its strain is greatest at an end, and no more than at the corner of a box round it.
        bound = np.maximum(np.abs(strains[:, 0]) @ self._box, np.abs(strains[:, 4]) @ self._box)
        which = self._tried = np.flatnonzero(self._yielded | (bound * beams.steel[0] > beams.steel[2]))
        self._basic_tangent = self._elastic.copy()
        if len(which):
            # The answer is unique, so the search may start from the last trial wherever that is the nearer.
            near_forces, near_strains, near_work = self._elastic_step(last, basic, which)
            nearer = (near_work < work[which]) & np.isfinite(near_forces[:, 0])
            forces[which[nearer]], strains[which[nearer]] = near_forces[nearer], near_strains[nearer]
            yield_beams(
                which, basic, beams.lengths, beams.shear_flexibility, beams.fibres, beams.steel,
                self._before, self._flows, strains, forces, self._basic_tangent,
            )  # fmt: skip
        self._trial = (basic, forces, strains)
        return forces

    def _elastic_step(self, start: _State, basic: FloatArray, rows: IntArray | slice) -> _State:
        """The forces and strains that an elastic step to these deformations leads to, and twice its energy."""
        change = basic[rows] - start[0][rows]
        step = np.einsum("emn,en->em", self._elastic[rows], change)
        strains = start[2][rows] + np.einsum("esim,em->esi", self._to_strains[rows], step)
        return start[1][rows] + step, strains, np.einsum("em,em->e", step, change)

    def _tangent(self) -> FloatArray:
        beams = self._properties
        basic, bowed = np.zeros((2, len(beams.lengths), 6, 6))
        basic[:, :5, :5], basic[:, 5, 5] = self._basic_tangent, beams.twist_stiffness
        if self.placement.large:
            bowed[:, 0] = self._slopes
            bowed += np.eye(6)
            basic = bowed.transpose(0, 2, 1) @ basic @ bowed
            basic += (self._axial_force * beams.lengths)[:, None, None] * _BOWING
        return np.asarray(beams.basic_maps.transpose(0, 2, 1) @ (basic @ beams.basic_maps))

    def _trial_history(self) -> FloatArray:
        """That of the beams which were tried for yield."""
        flows = self._flows[self._tried]
        return np.asarray(self._before[self._tried] + np.stack([flows, np.abs(flows)], axis=2))

    def commit(self) -> None:
        history = self._before[self._tried] = self._trial_history()
        self._flows[self._tried] = 0
        self._yielded[self._tried] = history[:, :, 1].any(axis=(1, 2))
        self._committed = self._trial

    def measures(self) -> dict[str, FloatArray]:
        beams, strains = self._properties, self._trial[2]
        found = {"membrane_strain": strains[:, :, 0] @ SECTION_WEIGHTS}
        if beams.fibres.shape[1]:
            history, areas = self._trial_history(), beams.fibres[0]
            plastic = np.zeros((len(strains), len(areas)))
            plastic[self._tried] = SECTION_WEIGHTS @ history[:, :, 1]
            elastic = np.abs(strains[:, ::4].reshape(-1, 3) @ self._fibre_arms).reshape(len(strains), -1).max(axis=1)
            elastic[self._tried] = np.abs(strains[self._tried] @ self._fibre_arms - history[:, :, 0]).max(axis=(1, 2))
            found["plastic_strain"] = plastic.max(axis=1)
            found["mean_plastic_strain"] = plastic @ areas / areas.sum()
            found["yield_ratio"] = elastic * beams.steel[0] / beams.steel[2]
        return found
