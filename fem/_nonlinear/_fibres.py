"""A yielding beam whose moments vary linearly, as statics demands, so that a hinge forms at its true plastic moment.

The basic forces are the axial force, the end moments about z and the end moments about y. Five Gauss-Lobatto
sections deform freely, subject only to adding up to the basic deformations; their state is the minimum of a convex
energy.
"""

from __future__ import annotations

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import compiled

from ._laws import Constants, bar_stress

_PLACES = (1 + np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1])) / 2
SECTION_WEIGHTS = np.array([9, 49, 64, 49, 9]) / 180
SECTION_FORCES = np.array([[[1, 0, 0, 0, 0], [0, x - 1, x, 0, 0], [0, 0, 0, x - 1, x]] for x in _PLACES])
"""Axial force and moments about z and y at each section, for unit basic forces."""


@compiled
def _invert(stack: FloatArray, index: int, size: int) -> None:
    """Invert a small positive definite matrix in place."""
    for k in range(size):
        pivot = 1 / stack[index, k, k]
        stack[index, k, k] = 1.0
        for j in range(size):
            stack[index, k, j] *= pivot
        for i in range(size):
            if i != k:
                weight, stack[index, i, k] = stack[index, i, k], 0.0
                for j in range(size):
                    stack[index, i, j] -= weight * stack[index, k, j]


@compiled
def _sections(
    e: int, strains: FloatArray, fibres: FloatArray, steel: Constants, before: FloatArray, flows: FloatArray,
    out: FloatArray,
) -> None:  # fmt: skip
    """Each section's tangent into `out[:, :3]` and its forces into `out[:, 3]`."""
    for s in range(5):
        stretch, about_z, about_y = strains[e, s, 0], strains[e, s, 1], strains[e, s, 2]
        axial = moment_z = moment_y = k = ky = kz = kyy = kyz = kzz = 0.0
        for f in range(fibres.shape[1]):
            area, y, z, plastic, equivalent = (
                fibres[0, f],
                -fibres[1, f],
                fibres[2, f],
                before[e, s, 0, f],
                before[e, s, 1, f],
            )
            strain = stretch + y * about_z + z * about_y
            stress, slope, flow = bar_stress(strain, plastic, equivalent, steel[0], steel[2], steel[3], steel[4])
            flows[e, s, f] = flow
            force, stiffness = area * stress, area * slope
            axial, moment_z, moment_y = axial + force, moment_z + force * y, moment_y + force * z
            k, ky, kz = k + stiffness, ky + stiffness * y, kz + stiffness * z
            kyy, kyz, kzz = kyy + stiffness * y * y, kyz + stiffness * y * z, kzz + stiffness * z * z
        out[s, 0, 0], out[s, 0, 1], out[s, 0, 2] = k, ky, kz
        out[s, 1, 0], out[s, 1, 1], out[s, 1, 2] = ky, kyy, kyz
        out[s, 2, 0], out[s, 2, 1], out[s, 2, 2] = kz, kyz, kzz
        out[s, 3, 0], out[s, 3, 1], out[s, 3, 2] = axial, moment_z, moment_y


@compiled
def yield_beams(
    which: IntArray, deformations: FloatArray, lengths: FloatArray, shear_flexibility: FloatArray, fibres: FloatArray,
    steel: Constants, before: FloatArray, flows: FloatArray, strains: FloatArray, forces: FloatArray,
    tangents: FloatArray,
) -> None:  # fmt: skip
    """Correct `strains` and `forces`, which must arrive compatible with `deformations`. NaN forces mark a failure.

    `before` holds each fibre's plastic strain and its equivalent, and `flows` gets its signed step in plastic strain.
    """
    state, target = np.empty((5, 4, 3)), np.empty(5)
    strain_step, force_step, gap = np.empty((5, 3)), np.empty(5), np.empty((5, 3))
    for e in which:
        strain, force, tangent, shear = strains[e], forces[e], tangents[e], shear_flexibility[e]
        _sections(e, strains, fibres, steel, before, flows, state)
        for iteration in range(101):
            for m in range(5):
                target[m] = deformations[e, m]
                for n in range(5):
                    tangent[m, n] = shear[m, n]
                    target[m] -= shear[m, n] * force[n]
            for s in range(5):
                _invert(state, s, 3)
                weight = SECTION_WEIGHTS[s] * lengths[e]
                for i in range(3):
                    gap[s, i] = state[s, 3, i]
                    for m in range(5):
                        gap[s, i] -= SECTION_FORCES[s, i, m] * force[m]
                for i in range(3):
                    for m in range(5):
                        share = weight * SECTION_FORCES[s, i, m]
                        target[m] -= share * strain[s, i]
                        for j in range(3):
                            target[m] += share * state[s, i, j] * gap[s, j]
                            for n in range(5):
                                tangent[m, n] += share * state[s, i, j] * SECTION_FORCES[s, j, n]
            _invert(tangents, e, 5)
            downhill = work = 0.0
            for m in range(5):
                force_step[m] = 0.0
                for n in range(5):
                    force_step[m] += tangent[m, n] * target[n]
            for m in range(5):
                work += abs(force[m] * deformations[e, m])
            for s in range(5):
                for i in range(3):
                    strain_step[s, i] = 0.0
                    for j in range(3):
                        strain_step[s, i] -= state[s, i, j] * gap[s, j]
                        for m in range(5):
                            strain_step[s, i] += state[s, i, j] * SECTION_FORCES[s, j, m] * force_step[m]
                    downhill -= SECTION_WEIGHTS[s] * lengths[e] * strain_step[s, i] * gap[s, i]
            yield_work = steel[2] ** 2 / steel[0] * fibres[0, 0] * lengths[e]
            converged = abs(downhill) <= 1e-13 * (work + yield_work)
            if converged or iteration == 100:
                for m in range(5):
                    force[m] = force[m] + force_step[m] if converged else np.nan
                break
            low, high, length, taken = 0.0, 1.0, 1.0, 0.0
            for _ in range(40):
                for m in range(5):
                    force[m] += (length - taken) * force_step[m]
                for s in range(5):
                    for i in range(3):
                        strain[s, i] += (length - taken) * strain_step[s, i]
                taken = length
                _sections(e, strains, fibres, steel, before, flows, state)
                slope = 0.0
                for s in range(5):
                    for i in range(3):
                        excess = state[s, 3, i]
                        for m in range(5):
                            excess -= SECTION_FORCES[s, i, m] * force[m]
                        slope -= SECTION_WEIGHTS[s] * lengths[e] * strain_step[s, i] * excess
                if abs(slope) <= 0.3 * downhill or (slope > 0 and length == 1):
                    break
                low, high = (length, high) if slope > 0 else (low, length)
                length = (low + high) / 2 if low > 0 else high / 5
