"""Integration through a shell's thickness, as a correction to its elastic response."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fracspan.core import FloatArray
from fracspan.core._internal import compiled

from ._laws import bar_stress, concrete_stress, steel_stress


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


def simpson_rule(count: int) -> FloatArray:
    """Points at both surfaces. With 5, 9, 13... points, the elastic and the fully plastic moment are both exact."""
    weights = np.where(np.arange(count) % 2, 4.0, 2.0)
    weights[[0, -1]] = 1
    return np.column_stack([np.linspace(-0.5, 0.5, count), weights / weights.sum()])


@compiled
def elastic_forces(stiffness: FloatArray, deformations: FloatArray, forces: FloatArray) -> None:
    for e in range(len(forces)):
        for i in range(forces.shape[1]):
            total = 0.0
            for j in range(forces.shape[1]):
                total += stiffness[e, i, j] * deformations[e, j]
            forces[e, i] = total


@compiled
def correct_forces(
    layers: Layers, concrete: bool, deformations: FloatArray, before: FloatArray, after: FloatArray,
    strains: FloatArray, softening: FloatArray, forces: FloatArray,
) -> None:  # fmt: skip
    """Add to the elastic `forces` what yielding, cracking and reinforcement change.

    The history is (elements, points, layers and then bars, 4). `strains` gets each point's strains, and `softening`
    the change in its section's tangent.
    """
    maps, areas, thickness, materials, bars, rule = layers
    point, elastic, lost = np.empty((4, 3)), np.zeros((3, 3)), np.empty(6)
    for e in range(len(forces)):
        material = materials[e]
        modulus, poisson = material[0], material[1]
        elastic[0, 0] = elastic[1, 1] = modulus / (1 - poisson**2)
        elastic[0, 1] = elastic[1, 0] = poisson * elastic[0, 0]
        elastic[2, 2] = modulus / (2 + 2 * poisson)
        for g in range(maps.shape[1]):
            for i in range(6):
                total = 0.0
                for j in range(maps.shape[3]):
                    total += maps[e, g, i, j] * deformations[e, j]
                strains[e, g, i], lost[i] = total, 0.0
                for j in range(6):
                    softening[e, g, i, j] = 0.0
            changed = False
            for k in range(len(rule) + bars.shape[1]):
                bar = k - len(rule)
                z = rule[k, 0] * thickness[e] if bar < 0 else bars[e, bar, 1]
                xx = strains[e, g, 0] + z * strains[e, g, 3]
                yy = strains[e, g, 1] + z * strains[e, g, 4]
                xy = strains[e, g, 2] + z * strains[e, g, 5]
                if bar < 0:
                    weight = rule[k, 1] * thickness[e]
                    sx, sy = elastic[0, 0] * xx + elastic[0, 1] * yy, elastic[0, 1] * xx + elastic[0, 0] * yy
                    sxy = elastic[2, 2] * xy
                    if concrete:
                        concrete_stress(xx, yy, xy, material, before[e, g, k], after[e, g, k], point)
                    elif before[e, g, k, 3] > 0 or sx * sx - sx * sy + sy * sy + 3 * sxy * sxy > material[2] ** 2:
                        steel_stress(xx, yy, xy, material, before[e, g, k], after[e, g, k], point)
                    else:
                        for i in range(4):
                            after[e, g, k, i] = 0.0
                        continue
                    point[3, 0], point[3, 1], point[3, 2] = point[3, 0] - sx, point[3, 1] - sy, point[3, 2] - sxy
                    for i in range(3):
                        for j in range(3):
                            point[i, j] -= elastic[i, j]
                else:
                    weight, _, cx, cy, cxy, bar_modulus, strength, hardening, cap = bars[e, bar]
                    strain, plastic, equivalent = cx * xx + cy * yy + cxy * xy, before[e, g, k, 0], before[e, g, k, 3]
                    stress, slope, flow = bar_stress(strain, plastic, equivalent, bar_modulus, strength, hardening, cap)
                    after[e, g, k, 0], after[e, g, k, 3] = plastic + flow, equivalent + abs(flow)
                    for i in range(3):
                        point[3, i] = stress * bars[e, bar, 2 + i]
                        for j in range(3):
                            point[i, j] = slope * bars[e, bar, 2 + i] * bars[e, bar, 2 + j]
                changed = True
                for i in range(3):
                    lost[i] += weight * point[3, i]
                    lost[i + 3] += weight * z * point[3, i]
                    for j in range(3):
                        change = weight * point[i, j]
                        softening[e, g, i, j] += change
                        softening[e, g, i, j + 3] += change * z
                        softening[e, g, i + 3, j] += change * z
                        softening[e, g, i + 3, j + 3] += change * z * z
            if changed:
                for i in range(6):
                    share = areas[e, g] * lost[i]
                    for j in range(maps.shape[3]):
                        forces[e, j] += share * maps[e, g, i, j]
