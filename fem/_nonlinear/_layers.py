"""Integration through a shell's thickness, as a correction to its elastic response."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import compiled

from ._laws import bar_stress, concrete_is_elastic, concrete_stress, steel_stress


class Layers(NamedTuple):
    """What is fixed about a set of shells of one kind of material."""

    strain_maps: FloatArray
    """Membrane strain and curvature for unit local displacements, (elements, points, 6, unknowns)."""
    areas: FloatArray
    """The area that each point stands for."""
    thickness: FloatArray
    materials: FloatArray
    """For each element, the five constants that its law takes."""
    bars: FloatArray
    """(elements, layers, 9): area per width, height, the bar's strain for unit xx, yy and xy, and its steel's E,
    yield strength, plastic modulus and ultimate strength."""
    rule: FloatArray
    """Heights and weights through a unit thickness, (layers, 2)."""


class LayerState(NamedTuple):
    """What changes as a set of shells is strained."""

    before: FloatArray
    """The committed history, (elements, points, layers and then bars, 4)."""
    after: FloatArray
    """The trial history."""
    softening: FloatArray
    """The change in each point's tangent, integrated with 1, z and z²: (elements, points, 3, upper triangle)."""
    softened: BoolArray
    """Whether any of an element's tangent has changed."""
    checked: FloatArray
    """The deformations and the elastic forces at which the layers were last looked at, (elements, 2, unknowns)."""
    reserve: FloatArray
    """Twice the least strain energy of a change from there that could make a layer yield; zero if none is known."""


def simpson_rule(count: int) -> FloatArray:
    """Points at both surfaces. With 5, 9, 13... points, the elastic and the fully plastic moment are both exact."""
    weights = np.where(np.arange(count) % 2, 4.0, 2.0)
    weights[[0, -1]] = 1
    return np.column_stack([np.linspace(-0.5, 0.5, count), weights / weights.sum()])


@compiled
def multiply_each(matrices: FloatArray, vectors: FloatArray, products: FloatArray) -> None:
    """Multiply each vector by its matrix, whose rows come in sixes."""
    for e in range(len(products)):
        for i in range(0, products.shape[1], 6):
            for k, value in enumerate(_six_rows(matrices, e, i, vectors)):
                products[e, i + k] = value


@compiled
def _six_rows(matrices: FloatArray, e: int, row: int, vectors: FloatArray) -> tuple[float, ...]:
    a = b = c = d = f = g = 0.0
    for j in range(vectors.shape[1]):
        value = vectors[e, j]
        a += matrices[e, row, j] * value
        b += matrices[e, row + 1, j] * value
        c += matrices[e, row + 2, j] * value
        d += matrices[e, row + 3, j] * value
        f += matrices[e, row + 4, j] * value
        g += matrices[e, row + 5, j] * value
    return a, b, c, d, f, g


@compiled
def correct_forces(
    layers: Layers, state: LayerState, concrete: bool, deformations: FloatArray, forces: FloatArray
) -> None:
    """Add to the elastic `forces` what yielding, cracking and reinforcement change, and leave the trial state.

    Most steel stays well short of yield. The energy of its change of shape bounds its change of stress, so its
    layers are passed over for as long as that bound keeps them elastic.
    """
    maps, areas, thickness, materials, bars, rule = layers
    before, after, softening, softened, checked, reserve = state
    size, solid = forces.shape[1], len(rule)
    rows, lost = maps.reshape(len(maps), -1, size), np.empty((2, 3))
    for e in range(len(forces)):
        energy = 0.0
        for j in range(size):
            energy += (deformations[e, j] - checked[e, 0, j]) * (forces[e, j] - checked[e, 1, j])
        if abs(energy) < reserve[e]:
            continue
        for j in range(size):
            checked[e, 0, j], checked[e, 1, j] = deformations[e, j], forces[e, j]
        material = materials[e, 0], materials[e, 1], materials[e, 2], materials[e, 3], materials[e, 4]
        direct, shear = material[0] / (1 - material[1] ** 2), material[0] / (2 + 2 * material[1])
        across, highest, least_area = material[1] * direct, 0.0, np.inf
        softened[e] = False
        for g in range(maps.shape[1]):
            strain, changed = _six_rows(rows, e, 6 * g, deformations), False
            least_area = min(least_area, areas[e, g])
            for i in range(6):
                lost[i // 3, i % 3] = softening[e, g, 0, i] = softening[e, g, 1, i] = softening[e, g, 2, i] = 0.0
            for k in range(solid + bars.shape[1]):
                z = rule[k, 0] * thickness[e] if k < solid else bars[e, k - solid, 1]
                xx, yy, xy = strain[0] + z * strain[3], strain[1] + z * strain[4], strain[2] + z * strain[5]
                history = before[e, g, k, 0], before[e, g, k, 1], before[e, g, k, 2], before[e, g, k, 3]
                if k < solid:
                    weight = rule[k, 1] * thickness[e]
                    sx, sy, sxy = direct * xx + across * yy, across * xx + direct * yy, shear * xy
                    mises_squared = sx * sx - sx * sy + sy * sy + 3 * sxy * sxy
                    highest = max(highest, mises_squared)
                    if concrete and not concrete_is_elastic(sx, sy, sxy, material, history):
                        s, t, history = concrete_stress(xx, yy, xy, material, history, True)
                    elif not concrete and (history[3] > 0 or mises_squared > material[2] ** 2):
                        s, t, history = steel_stress(xx, yy, xy, material, history)
                    else:
                        for i in range(4):
                            after[e, g, k, i] = before[e, g, k, i]
                        continue
                    s = s[0] - sx, s[1] - sy, s[2] - sxy
                    t = t[0] - direct, t[1] - across, t[2], t[3] - direct, t[4], t[5] - shear
                else:
                    b = k - solid
                    weight, x, y, w = bars[e, b, 0], bars[e, b, 2], bars[e, b, 3], bars[e, b, 4]
                    stress, slope, flow = bar_stress(
                        x * xx + y * yy + w * xy, history[0], history[3],
                        bars[e, b, 5], bars[e, b, 6], bars[e, b, 7], bars[e, b, 8],
                    )  # fmt: skip
                    history = history[0] + flow, 0.0, 0.0, history[3] + abs(flow)
                    s = stress * x, stress * y, stress * w
                    t = slope * x * x, slope * x * y, slope * x * w, slope * y * y, slope * y * w, slope * w * w
                changed, weight = True, weight * areas[e, g]
                after[e, g, k, 0], after[e, g, k, 1], after[e, g, k, 2], after[e, g, k, 3] = history
                for i in range(3):
                    lost[0, i] += weight * s[i]
                    lost[1, i] += weight * z * s[i]
                for i in range(6):
                    softening[e, g, 0, i] += weight * t[i]
                    softening[e, g, 1, i] += weight * z * t[i]
                    softening[e, g, 2, i] += weight * z * z * t[i]
            if changed:
                softened[e] = True
                for i in range(6):
                    share = lost[i // 3, i % 3]
                    for j in range(size):
                        forces[e, j] += share * maps[e, g, i, j]
        # At a surface, von Mises stress squared is at most 12 G times twice the energy per volume of its point.
        spare = 0.0 if concrete or softened[e] else material[2] - np.sqrt(highest)
        reserve[e] = spare**2 * least_area * thickness[e] / (12 * shear)


_UPPER = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])


@compiled
def soften(maps: FloatArray, softening: FloatArray, which: IntArray, stiffness: FloatArray, out: FloatArray) -> None:
    """The tangents of the elements `which`, from their elastic `stiffness`."""
    points, size = maps.shape[1], maps.shape[3]
    rows, stresses, change = maps.reshape(len(maps), -1, size), np.empty((6 * points, size)), np.empty((size, size))
    for place, e in enumerate(which):
        for g in range(points):
            for i in range(6):
                moment, x, y, z = i // 3, _UPPER[i % 3, 0], _UPPER[i % 3, 1], _UPPER[i % 3, 2]
                a, b, c = softening[e, g, moment, x], softening[e, g, moment, y], softening[e, g, moment, z]
                d, f, h = softening[e, g, moment + 1, x], softening[e, g, moment + 1, y], softening[e, g, moment + 1, z]
                for j in range(size):
                    stretch = a * maps[e, g, 0, j] + b * maps[e, g, 1, j] + c * maps[e, g, 2, j]
                    stresses[6 * g + i, j] = (
                        stretch + d * maps[e, g, 3, j] + f * maps[e, g, 4, j] + h * maps[e, g, 5, j]
                    )
        np.dot(rows[e].T, stresses, change)
        for i in range(size):
            for j in range(size):
                out[place, i, j] = stiffness[e, i, j] + change[i, j]
