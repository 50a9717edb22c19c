"""Large rotations: each element deforms a little within a frame that follows it.

The projector and the geometric stiffness are those of the element-independent corotational method, so the same
small-strain shells and beams serve here as in a linear analysis.
"""

from __future__ import annotations

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import compiled

from ._pose import Pose, plus

_Vector = tuple[float, float, float]
_Matrix = tuple[_Vector, _Vector, _Vector]


@compiled
def _rotation_rate(x: float, y: float, z: float) -> _Matrix:
    """The change of a rotation vector for a unit spin."""
    square = x * x + y * y + z * z
    w = 1 / 12 + square / 720 + square * square / 30240
    return (
        (1 + w * (x * x - square), w * x * y + z / 2, w * x * z - y / 2),
        (w * x * y - z / 2, 1 + w * (y * y - square), w * y * z + x / 2),
        (w * x * z + y / 2, w * y * z - x / 2, 1 + w * (z * z - square)),
    )


@compiled
def _block(stack: FloatArray, index: int, row: int, column: int) -> _Matrix:
    i, j, one, two = np.uint64(row), np.uint64(column), np.uint64(1), np.uint64(2)  # unsigned: no wrap-around test
    return (
        (stack[index, i, j], stack[index, i, j + one], stack[index, i, j + two]),
        (stack[index, i + one, j], stack[index, i + one, j + one], stack[index, i + one, j + two]),
        (stack[index, i + two, j], stack[index, i + two, j + one], stack[index, i + two, j + two]),
    )


@compiled
def _store(stack: FloatArray, index: int, row: int, column: int, matrix: _Matrix) -> None:
    i, j, one, two = np.uint64(row), np.uint64(column), np.uint64(1), np.uint64(2)
    stack[index, i, j], stack[index, i, j + one], stack[index, i, j + two] = matrix[0]
    stack[index, i + one, j], stack[index, i + one, j + one], stack[index, i + one, j + two] = matrix[1]
    stack[index, i + two, j], stack[index, i + two, j + one], stack[index, i + two, j + two] = matrix[2]


@compiled
def _row_times(v: _Vector, m: _Matrix) -> _Vector:
    return (
        v[0] * m[0][0] + v[1] * m[1][0] + v[2] * m[2][0],
        v[0] * m[0][1] + v[1] * m[1][1] + v[2] * m[2][1],
        v[0] * m[0][2] + v[1] * m[1][2] + v[2] * m[2][2],
    )


@compiled
def _product(a: _Matrix, b: _Matrix) -> _Matrix:
    return _row_times(a[0], b), _row_times(a[1], b), _row_times(a[2], b)


@compiled
def _transposed(m: _Matrix) -> _Matrix:
    return (m[0][0], m[1][0], m[2][0]), (m[0][1], m[1][1], m[2][1]), (m[0][2], m[1][2], m[2][2])


@compiled
def _sum(a: _Matrix, weight: float, b: _Matrix) -> _Matrix:
    return plus(a[0], weight, b[0]), plus(a[1], weight, b[1]), plus(a[2], weight, b[2])


@compiled
def _cross_matrix(x: float, y: float, z: float) -> _Matrix:
    return (0.0, -z, y), (z, 0.0, -x), (-y, x, 0.0)


@compiled
def balance_forces(pose: Pose, large: bool, forces: FloatArray, in_global: FloatArray) -> None:
    """Turn local `forces`, in place, into ones that balance in the deformed shape; write them in global axes too."""
    frames, spins, arms, deformations = pose
    size = forces.shape[1]
    for e in range(len(forces)):
        if large:
            mx = my = mz = 0.0
            for a in range(size // 6):
                r = 6 * a + 3
                rate = _rotation_rate(deformations[e, r], deformations[e, r + 1], deformations[e, r + 2])
                x, y, z = _row_times((forces[e, r], forces[e, r + 1], forces[e, r + 2]), rate)
                forces[e, r], forces[e, r + 1], forces[e, r + 2] = x, y, z
                mx += x + arms[e, a, 1] * forces[e, r - 1] - arms[e, a, 2] * forces[e, r - 2]
                my += y + arms[e, a, 2] * forces[e, r - 3] - arms[e, a, 0] * forces[e, r - 1]
                mz += z + arms[e, a, 0] * forces[e, r - 2] - arms[e, a, 1] * forces[e, r - 3]
            for j in range(size):
                forces[e, j] -= spins[e, 0, j] * mx + spins[e, 1, j] * my + spins[e, 2, j] * mz
        frame = _block(frames, e, 0, 0)
        for r in range(0, size, 3):
            turned = _row_times((forces[e, r], forces[e, r + 1], forces[e, r + 2]), frame)
            in_global[e, r], in_global[e, r + 1], in_global[e, r + 2] = turned


@compiled
def add_tangents(
    pose: Pose, large: bool, forces: FloatArray, stiffness: FloatArray, places: IntArray, softened: FloatArray,
    slots: IntArray, blocks: FloatArray,
) -> None:  # fmt: skip
    """Add each element's symmetric tangent, in global axes, to the node blocks that `slots` names (-1 for none).

    An element's local stiffness is in `softened` if it has a place there. With K that stiffness after the rotation
    rates, G the spin, S the nodes' motion for a unit turn and F the cross matrices of the balanced forces, the tangent
    is (I - SG)ᵀ K (I - SG) - FG - Gᵀ Fₙᵀ (I - SG) = K - WG - GᵀWᵀ. It is worked in blocks of three by three.
    """
    frames, spins, arms, deformations = pose
    size, zero = forces.shape[1], _cross_matrix(0.0, 0.0, 0.0)
    work = np.zeros((5, size, 3))
    to_local, rates, levers, pulls, turns = 0, 1, 2, 3, 4
    unit = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
    for e in range(len(forces)):
        local, row = (stiffness, e) if places[e] < 0 else (softened, places[e])
        frame, inner = _block(frames, e, 0, 0), zero
        for p in range(0, size, 3):
            rate, lever = unit, _cross_matrix(-arms[e, p // 6, 0], -arms[e, p // 6, 1], -arms[e, p // 6, 2])
            if large and p % 6:
                lever = rate = _rotation_rate(deformations[e, p], deformations[e, p + 1], deformations[e, p + 2])
            _store(work, to_local, p, 0, _product(rate, frame))
            _store(work, rates, p, 0, rate)
            _store(work, levers, p, 0, lever)
        if large:
            for p in range(0, size, 3):
                pull, cross = zero, _cross_matrix(forces[e, p], forces[e, p + 1], forces[e, p + 2])
                for q in range(0, size, 3):
                    pull = _sum(pull, 1.0, _product(_block(local, row, p, q), _block(work, levers, q, 0)))
                if p % 6:
                    pull = _product(_transposed(_block(work, rates, p, 0)), pull)
                    inner, pull = _sum(inner, 1.0, pull), _sum(pull, 0.5, cross)
                else:
                    pull = _sum(pull, 1.0, cross)
                    inner = _sum(inner, 1.0, _product(_transposed(_block(work, levers, p, 0)), pull))
                _store(work, pulls, p, 0, pull)
            inner = _sum(inner, 1.0, _transposed(inner))
            for p in range(0, size, 3):
                spin = _block(spins, e, 0, p)
                pull = _sum(_block(work, pulls, p, 0), -0.25, _product(_transposed(spin), inner))
                _store(work, pulls, p, 0, _product(_transposed(frame), pull))
                _store(work, turns, p, 0, _product(spin, frame))
        for p in range(0, size, 3):
            left, pull = _transposed(_block(work, to_local, p, 0)), _block(work, pulls, p, 0)
            turn = _transposed(_block(work, turns, p, 0))
            for q in range(0, size, 3):
                slot = slots[e, p // 6, q // 6]
                if slot >= 0:
                    part = _product(left, _product(_block(local, row, p, q), _block(work, to_local, q, 0)))
                    part = _sum(part, -1.0, _product(pull, _block(work, turns, q, 0)))
                    part = _sum(part, -1.0, _product(turn, _transposed(_block(work, pulls, q, 0))))
                    _store(blocks, slot, p % 6, q % 6, _sum(_block(blocks, slot, p % 6, q % 6), 1.0, part))
