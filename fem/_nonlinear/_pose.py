"""The frame that follows each element, and the small deformation that is left within it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import compiled

_Vector = tuple[float, float, float]


class Pose(NamedTuple):
    """Where a set of elements is, and how each is deformed."""

    frames: FloatArray
    """Local axes as rows, (elements, 3, 3)."""
    spins: FloatArray
    """Turn of the frame for a unit change of each local unknown, (elements, 3, 6 nodes)."""
    arms: FloatArray
    """Local places of the nodes, from their mean."""
    deformations: FloatArray
    """Local displacements and rotations less the rigid motion, (elements, 6 nodes)."""


@compiled
def _cross(a: _Vector, b: _Vector) -> _Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@compiled
def _dot(a: _Vector, b: _Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def plus(a: _Vector, weight: float, b: _Vector) -> _Vector:
    return a[0] + weight * b[0], a[1] + weight * b[1], a[2] + weight * b[2]


@compiled
def _unit(a: _Vector) -> _Vector:
    return plus((0.0, 0.0, 0.0), 1 / np.sqrt(_dot(a, a)), a)


@compiled
def _row(stack: FloatArray, index: int, row: int) -> _Vector:
    return stack[index, row, 0], stack[index, row, 1], stack[index, row, 2]


@compiled
def _times(stack: FloatArray, index: int, a: _Vector) -> _Vector:
    return _dot(_row(stack, index, 0), a), _dot(_row(stack, index, 1), a), _dot(_row(stack, index, 2), a)


@compiled
def find_poses(
    nodes: IntArray, centred: FloatArray, gradients: FloatArray, initial: Pose, displacements: FloatArray,
    rotations: FloatArray, pose: Pose,
) -> None:  # fmt: skip
    """Fill `pose`, whose spins must arrive as zeros, or as an earlier call left them.

    A shell's frame is the rotation in the deformation gradient at its centre, where its shape functions have the
    `gradients`. A beam's lies along its chord, turned about it by the mean of the y axes at its ends.
    """
    frames, spins, arms, deformations = pose
    count, zero = nodes.shape[1], (0.0, 0.0, 0.0)
    corners = np.empty((1, count, 3))
    for e in range(len(nodes)):
        for i in range(3):
            mean = 0.0
            for a in range(count):
                mean += displacements[nodes[e, a], i] / count
            for a in range(count):
                corners[0, a, i] = centred[e, a, i] + (displacements[nodes[e, a], i] - mean)
        x_axis, y_axis = _row(initial.frames, e, 0), _row(initial.frames, e, 1)
        if count == 2:
            chord = plus(_row(corners, 0, 1), -1.0, _row(corners, 0, 0))
            y_axes = _times(rotations, nodes[e, 0], y_axis), _times(rotations, nodes[e, 1], y_axis)
            both, first = plus(y_axes[0], 1.0, y_axes[1]), _unit(chord)
            third = _unit(_cross(first, both))
            second = _cross(third, first)
            upright = _dot(second, both)
            for a in range(2):
                slope = (2 * a - 1) / _dot(first, chord)
                spins[e, 0, 6 * a + 2] = -slope * _dot(first, both) / upright
                spins[e, 0, 6 * a + 3] = _dot(second, y_axes[a]) / upright
                spins[e, 0, 6 * a + 4] = -_dot(first, y_axes[a]) / upright
                spins[e, 1, 6 * a + 2], spins[e, 2, 6 * a + 1] = -slope, slope
        else:
            along_x = along_y = zero
            for a in range(count):
                along_x = plus(along_x, gradients[e, a, 0], _row(corners, 0, a))
                along_y = plus(along_y, gradients[e, a, 1], _row(corners, 0, a))
            third = _unit(_cross(along_x, along_y))
            first = _unit(plus(along_x, 1.0, _cross(along_y, third)))
            second = _cross(third, first)
            xx, xy, yy = _dot(first, along_x), _dot(first, along_y), _dot(second, along_y)
            for a in range(count):
                by_x, by_y = gradients[e, a, 0], gradients[e, a, 1]
                spins[e, 0, 6 * a + 2] = (xx * by_y - xy * by_x) / (xx * yy - xy * xy)
                spins[e, 1, 6 * a + 2] = (xy * by_y - yy * by_x) / (xx * yy - xy * xy)
                spins[e, 2, 6 * a], spins[e, 2, 6 * a + 1] = -by_y / (xx + yy), by_x / (xx + yy)
        for i in range(3):
            frames[e, 0, i], frames[e, 1, i], frames[e, 2, i] = first[i], second[i], third[i]
        for a in range(count):
            arm = _times(frames, e, _row(corners, 0, a))
            # The element's first axes, turned with the node and seen from its present ones.
            x = _times(frames, e, _times(rotations, nodes[e, a], x_axis))
            y = _times(frames, e, _times(rotations, nodes[e, a], y_axis))
            z = _cross(x, y)
            axis = y[2] - z[1], z[0] - x[2], x[1] - y[0]
            square, cosine = _dot(axis, axis) / 4, (x[0] + y[1] + z[2] - 1) / 2
            if square < 1e-3 and cosine > 0:  # the series of the arcsine is exact to round-off, and far quicker
                scale = 1 / 2 + square * (1 / 12 + square * (3 / 80 + square * (5 / 224 + square * 35 / 2304)))
            else:
                scale = np.arctan2(np.sqrt(square), cosine) / (2 * np.sqrt(square)) if square > 1e-24 else 0.5
            for i in range(3):
                arms[e, a, i] = arm[i]
                deformations[e, 6 * a + i] = arm[i] - initial.arms[e, a, i]
                deformations[e, 6 * a + 3 + i] = scale * axis[i]
