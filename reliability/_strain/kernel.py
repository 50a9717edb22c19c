"""Cycle by cycle through a history, and step by step through the plate, for one weld at a time.

Compiled with numba: each cycle depends on the one before, which NumPy cannot vectorise.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import compiled

from .weights import DEEPEST, FLATTEST

NEWMAN_PEAKS, NEWMAN_RATIOS = (0.0, 0.99), (-2.0, 1.0)
_NEUBER_POINTS = 96


class Welds(NamedTuple):
    """One row for each sample, in SI. Profiles lie on depths 0.5 t ξ³, for even ξ from 0 to 1."""

    depth: FloatArray
    aspect: FloatArray
    thickness: FloatArray
    coefficient: FloatArray
    """The growth in m per cycle where ΔK is one `Setting.k_unit`."""
    threshold: FloatArray
    recovery: FloatArray
    modulus: FloatArray
    flow_stress: FloatArray
    cyclic_strength: FloatArray
    cyclic_exponent: FloatArray
    stress_range: FloatArray
    peened_at: FloatArray
    """In cycles; infinite for never."""
    applied: FloatArray
    """The profile of the stress concentration."""
    welded: FloatArray
    peened: FloatArray


class Setting(NamedTuple):
    """What the samples share."""

    stresses: FloatArray
    origins: IntArray
    loops: IntArray
    places: FloatArray
    weights: FloatArray
    openings: FloatArray
    """Newman's opening ratio on even grids over NEWMAN_PEAKS and NEWMAN_RATIOS."""
    exponent: float
    k_unit: float
    peened_depth: float
    step: float
    """The largest step in the logarithm of depth or length."""


@compiled
def neuber_stress(elastic: float, modulus: float, strength: float, exponent: float) -> float:
    """The stress on the Ramberg-Osgood curve whose product with its strain equals the elastic one."""
    if elastic <= 0:
        return 0.0
    target = elastic * elastic / modulus
    stress = min(elastic, strength * (target / strength) ** (exponent / (1 + exponent)))
    for _ in range(50):  # Newton's method from above on a convex function cannot miss
        plastic = (stress / strength) ** (1 / exponent)
        change = (stress * (stress / modulus + plastic) - target) / (
            2 * stress / modulus + plastic * (1 + 1 / exponent)
        )
        stress -= change
        if change < 1e-9 * stress:
            break
    return stress


@compiled
def _between(values: FloatArray, place: float) -> float:
    low = min(max(int(place), 0), len(values) - 2)
    return float(values[low] + (place - low) * (values[low + 1] - values[low]))


@compiled
def _cell(share: float, count: int) -> tuple[int, float]:
    place = min(max(share, 0.0), 1.0) * (count - 1)
    low = min(int(place), count - 2)
    return low, place - low


@compiled
def local_stresses(
    setting: Setting, scale: float, residual: float, shares: FloatArray, span: float, local: FloatArray
) -> None:
    """Fill `local` with the stress at each reversal, where the elastic one is `residual + scale × history`.

    `shares` holds Neuber's stress over the elastic one, evenly from 0 to `span`. By Masing's rule a branch is that
    curve doubled.
    """
    history, points = setting.stresses, (len(shares) - 1) / span
    top, bottom = residual + scale * history[0], residual + scale * history.min()
    if top >= -bottom:
        local[0] = top * _between(shares, top * points)
    else:
        local[0] = bottom * _between(shares, -bottom * points) + (top - bottom) * _between(
            shares, (top - bottom) / 2 * points
        )
    for index in range(1, len(history)):
        origin = setting.origins[index]
        change = scale * (history[index] - history[origin])
        local[index] = local[origin] + change * _between(shares, abs(change) / 2 * points)


@compiled
def _mean_power(
    setting: Setting,
    scale: float,
    to_k: float,
    threshold: float,
    recovery: float,
    flow: float,
    local: FloatArray,
    steady: FloatArray,
) -> float:
    """The mean of ΔK_eff^m − ΔK_th^m over the loops. `to_k` turns E times a strain into K."""
    loops, table, exponent = setting.loops, setting.openings, setting.exponent
    lowest = 0
    for loop in range(len(loops)):
        peak, valley = local[loops[loop, 0]], local[loops[loop, 1]]
        steady[loop] = 0.0
        if peak > 0:
            i, u = _cell(peak / flow / NEWMAN_PEAKS[1], table.shape[0])
            j, v = _cell((valley / peak - NEWMAN_RATIOS[0]) / (NEWMAN_RATIOS[1] - NEWMAN_RATIOS[0]), table.shape[1])
            near, far = (
                table[i, j] + v * (table[i, j + 1] - table[i, j]),
                table[i + 1, j] + v * (table[i + 1, j + 1] - table[i + 1, j]),
            )
            steady[loop] = peak * (near + u * (far - near))
        if steady[loop] < steady[lowest]:
            lowest = loop
    # The opening stress drops at once and recovers slowly, so every repeat of the history passes through its lowest.
    opening, total, floor = steady[lowest], 0.0, threshold**exponent
    for turn in range(lowest, lowest + len(loops)):
        loop = turn - len(loops) if turn >= len(loops) else turn
        opening = min(steady[loop], opening + recovery * (steady[loop] - opening))
        top, bottom = loops[loop, 0], loops[loop, 1]
        if local[top] <= opening or local[top] <= local[bottom]:
            continue
        elastic = scale * (setting.stresses[top] - setting.stresses[bottom])
        effective = to_k * (elastic * elastic / (local[top] - local[bottom]) - max(opening - local[bottom], 0.0))
        if effective > threshold:
            total += (effective * effective * effective if exponent == 3 else effective**exponent) - floor
    return total / len(loops)


@compiled
def _rates(
    setting: Setting, welds: Welds, weld: int, residuals: FloatArray, depth: float, aspect: float, work: tuple[Any, ...]
) -> tuple[float, float]:
    """The growth of ln(depth) and of ln(half length) in a cycle."""
    shares, span, local, steady, roots = work
    i, u = _cell((aspect - FLATTEST) / (1 - FLATTEST), setting.weights.shape[1])
    j, v = _cell(depth / welds.thickness[weld] / DEEPEST, setting.weights.shape[2])
    reach, applied = min(2 * depth / welds.thickness[weld], 1.0) ** (1 / 3) * (len(residuals) - 1), welds.applied[weld]
    deep = along = 0.0
    for point in range(2):
        table, shape, concentration, residual = setting.weights[point], 0.0, 0.0, 0.0
        for q in range(roots.shape[1]):
            weight = (1 - u) * ((1 - v) * table[i, j, q] + v * table[i, j + 1, q])
            weight += u * ((1 - v) * table[i + 1, j, q] + v * table[i + 1, j + 1, q])
            shape += weight
            concentration += weight * _between(applied, reach * roots[point, q])
            residual += weight * _between(residuals, reach * roots[point, q])
        scale = max(concentration / shape, 0.0) * welds.stress_range[weld]
        local_stresses(setting, scale, residual / shape, shares, span, local)
        to_k, threshold = shape * math.sqrt(math.pi * depth) / setting.k_unit, welds.threshold[weld] / setting.k_unit
        power = _mean_power(
            setting, scale, to_k, threshold, min(welds.recovery[weld], 1.0), welds.flow_stress[weld], local, steady
        )
        deep, along = along, welds.coefficient[weld] * power / depth
    along *= aspect
    # The front stays between a semicircle and the flattest ellipse that the weights cover.
    if aspect >= 1 - 1e-9:
        along = max(along, deep)
    if aspect <= FLATTEST + 1e-9:
        along = min(along, deep)
    return deep, along


@compiled
def grow(setting: Setting, welds: Welds, cycles: FloatArray, depths: FloatArray) -> None:
    """Fill each weld's row with the cycles at which it has each depth, up to half the thickness.

    A row ends in repeats of its last point, whose cycles are infinite if the crack stopped.
    """
    shares, local, steady = np.ones(_NEUBER_POINTS), np.empty(len(setting.stresses)), np.empty(len(setting.loops))
    roots, extreme = setting.places ** (1 / 3), np.abs(setting.stresses).max()
    for weld in range(len(cycles)):
        locked = max(np.abs(welds.welded[weld]).max(), np.abs(welds.peened[weld]).max())
        span = 1.1 * (locked + welds.applied[weld].max() * welds.stress_range[weld] * extreme) + 1.0
        for point in range(1, _NEUBER_POINTS):
            elastic = span * point / (_NEUBER_POINTS - 1)
            shares[point] = (
                neuber_stress(elastic, welds.modulus[weld], welds.cyclic_strength[weld], welds.cyclic_exponent[weld])
                / elastic
            )
        _grow_one(setting, welds, weld, (shares, span, local, steady, roots), cycles[weld], depths[weld])


@compiled
def _grow_one(
    setting: Setting, welds: Welds, weld: int, work: tuple[Any, ...], cycles: FloatArray, depths: FloatArray
) -> None:
    end, treatment, residuals = DEEPEST * welds.thickness[weld], welds.peened_at[weld], welds.welded[weld]
    depth, aspect, count = min(welds.depth[weld], end), min(max(welds.aspect[weld], FLATTEST), 1.0), 0.0
    cycles[0], depths[0], filled = 0.0, depth, 1
    deep, along = _rates(setting, welds, weld, residuals, depth, aspect, work)
    while depth < end * (1 - 1e-9) and count < np.inf:
        if filled == len(cycles):
            cycles[:] = np.nan
            return
        if count >= treatment:
            treatment = np.inf
            if depth <= setting.peened_depth:
                residuals = welds.peened[weld]
                deep, along = _rates(setting, welds, weld, residuals, depth, aspect, work)
        if deep + along == 0:
            count = treatment
        else:
            # Heun's method for the shape. The step is measured along ln(depth) + ln(half length).
            share, length = deep / (deep + along), setting.step * (deep + along) / max(deep, along)
            length = min(length, math.log(end / depth) / max(share, 1e-12))
            trial = min(max(aspect * math.exp((2 * share - 1) * length), FLATTEST), 1.0)
            next_deep, next_along = _rates(
                setting, welds, weld, residuals, depth * math.exp(share * length), trial, work
            )
            before, after = deep + along, next_deep + next_along
            if after > 0:
                share = (
                    (share + next_deep / after) / 2 if depth * math.exp(share * length) < end * (1 - 1e-9) else share
                )
            # The rate is taken as exponential over the step, which is exact for a power law.
            rise = math.log(after / before) if after > 0 else 0.0
            taken = length / before * (-math.expm1(-rise) / rise if abs(rise) > 1e-9 else 1.0)
            part = min((treatment - count) / taken, 1.0)
            count = count + taken if part == 1 else treatment
            depth = min(depth * math.exp(share * length * part), end)
            aspect = min(max(aspect * math.exp((2 * share - 1) * length * part), FLATTEST), 1.0)
            deep, along = _rates(setting, welds, weld, residuals, depth, aspect, work)
        cycles[filled], depths[filled] = count, depth
        filled += 1
    cycles[filled:], depths[filled:] = count, depth
