"""Large rotations: each element deforms a little within a frame that follows it.

The projector and the geometric stiffness are those of the element-independent corotational method, so the same
small-strain shells and beams serve here as in a linear analysis.
"""

from __future__ import annotations

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import compiled

from ._pose import Pose


@compiled
def _cross_matrix(x: float, y: float, z: float, out: FloatArray, row: int) -> None:
    out[row, 0], out[row, 1], out[row, 2] = 0.0, -z, y
    out[row + 1, 0], out[row + 1, 1], out[row + 1, 2] = z, 0.0, -x
    out[row + 2, 0], out[row + 2, 1], out[row + 2, 2] = -y, x, 0.0


@compiled
def _rotation_rate(x: float, y: float, z: float, out: FloatArray) -> None:
    """The change of a rotation vector for a unit spin."""
    square = x * x + y * y + z * z
    weight = 1 / 12 + square / 720 + square * square / 30240
    _cross_matrix(-x / 2, -y / 2, -z / 2, out, 0)
    vector = (x, y, z)
    for i in range(3):
        out[i, i] += 1 - weight * square
        for j in range(3):
            out[i, j] += weight * vector[i] * vector[j]


@compiled
def balance_forces(pose: Pose, large: bool, forces: FloatArray, in_global: FloatArray) -> None:
    """Turn local `forces`, in place, into ones that balance in the deformed shape; write them in global axes too."""
    frames, spins, arms, deformations = pose
    size, rate, moment = forces.shape[1], np.empty((3, 3)), np.empty(3)
    for e in range(len(forces)):
        if large:
            moment[:] = 0.0
            for a in range(size // 6):
                r = 6 * a + 3
                _rotation_rate(deformations[e, r], deformations[e, r + 1], deformations[e, r + 2], rate)
                x, y, z = forces[e, r], forces[e, r + 1], forces[e, r + 2]
                for i in range(3):
                    j, k = (i + 1) % 3, (i + 2) % 3
                    forces[e, r + i] = rate[0, i] * x + rate[1, i] * y + rate[2, i] * z
                    moment[i] += forces[e, r + i]
                    moment[i] += arms[e, a, j] * forces[e, 6 * a + k] - arms[e, a, k] * forces[e, 6 * a + j]
            for i in range(3):
                for j in range(size):
                    forces[e, j] -= spins[e, i, j] * moment[i]
        for r in range(0, size, 3):
            x, y, z = forces[e, r], forces[e, r + 1], forces[e, r + 2]
            for i in range(3):
                in_global[e, r + i] = frames[e, 0, i] * x + frames[e, 1, i] * y + frames[e, 2, i] * z


@compiled
def _mix_rows(matrix: FloatArray, row: int, by: FloatArray) -> None:
    """Premultiply three rows by the transpose of a 3 by 3 matrix."""
    a, b, c, d, e, f, g, h, i = by[0, 0], by[1, 0], by[2, 0], by[0, 1], by[1, 1], by[2, 1], by[0, 2], by[1, 2], by[2, 2]
    for j in range(matrix.shape[1]):
        x, y, z = matrix[row, j], matrix[row + 1, j], matrix[row + 2, j]
        matrix[row, j] = a * x + b * y + c * z
        matrix[row + 1, j] = d * x + e * y + f * z
        matrix[row + 2, j] = g * x + h * y + i * z


@compiled
def _transpose(matrix: FloatArray) -> None:
    for i in range(len(matrix)):
        for j in range(i):
            matrix[i, j], matrix[j, i] = matrix[j, i], matrix[i, j]


@compiled
def add_tangents(
    pose: Pose, large: bool, forces: FloatArray, stiffness: FloatArray, slots: IntArray, blocks: FloatArray
) -> None:
    """Add each element's symmetric tangent, in global axes, to the node blocks that `slots` names (-1 for none).

    With K the local stiffness after the rotation rates, G the spin, S the nodes' motion for a unit turn and F the cross
    matrices of the balanced forces, the tangent is (I - SG)ᵀ K (I - SG) - FG - Gᵀ Fₙᵀ (I - SG) = K - WG - GᵀWᵀ.
    """
    frames, spins, arms, deformations = pose
    size = forces.shape[1]
    work, rate, inner = np.empty((size, size)), np.empty((3, 3)), np.empty((3, 3))
    lever, cross, pull = np.zeros((size, 3)), np.empty((size, 3)), np.empty((3, size))
    for e in range(len(forces)):
        for i in range(size):
            for j in range(size):
                work[i, j] = stiffness[e, i, j]
        if large:
            for side in range(2):
                for r in range(3, size, 6):
                    _rotation_rate(deformations[e, r], deformations[e, r + 1], deformations[e, r + 2], rate)
                    _mix_rows(work, r, rate)
                if side == 0:
                    _transpose(work)
            for a in range(size // 6):
                r = 6 * a
                _cross_matrix(-arms[e, a, 0], -arms[e, a, 1], -arms[e, a, 2], lever, r)
                lever[r + 3, 0] = lever[r + 4, 1] = lever[r + 5, 2] = 1.0
                _cross_matrix(forces[e, r], forces[e, r + 1], forces[e, r + 2], cross, r)
                _cross_matrix(forces[e, r + 3] / 2, forces[e, r + 4] / 2, forces[e, r + 5] / 2, cross, r + 3)
            inner[:] = 0.0
            for k in range(3):
                for i in range(size):
                    total = 0.0
                    for j in range(size):
                        total += work[i, j] * lever[j, k]
                    pull[k, i] = total + cross[i, k]
                    for m in range(3):
                        inner[k, m] += (total + (cross[i, k] if i % 6 < 3 else 0.0)) * lever[i, m]
            for k in range(3):
                for m in range(3):
                    for i in range(size):
                        pull[k, i] -= (inner[k, m] + inner[m, k]) / 4 * spins[e, m, i]
            for k in range(3):
                for i in range(size):
                    by_pull, by_spin = pull[k, i], spins[e, k, i]
                    for j in range(size):
                        work[i, j] -= by_pull * spins[e, k, j] + by_spin * pull[k, j]
        for side in range(2):
            for r in range(0, size, 3):
                _mix_rows(work, r, frames[e])
            if side == 0:
                _transpose(work)
        for a in range(size // 6):
            for b in range(size // 6):
                slot = slots[e, a, b]
                if slot >= 0:
                    for i in range(6):
                        for j in range(6):
                            blocks[slot, i, j] += work[6 * a + i, 6 * b + j]
