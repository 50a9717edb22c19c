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
_ONE = np.uint64(1)
_SAME_PLACE = 1e-2
"""In ln(depth): a corrected step that ends this near to its trial keeps the trial's rates."""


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
def neuber_stress(elastic: float, modulus: float, strength: float, exponent: float, most: float = 0.0) -> float:
    """The stress on the Ramberg-Osgood curve whose product with its strain equals the elastic one; below `most`."""
    if elastic <= 0:
        return 0.0
    target = elastic * elastic / modulus
    stress = most or min(elastic, strength * (target / strength) ** (exponent / (1 + exponent)))
    for _ in range(50):  # Newton's method from above on a convex function cannot miss
        plastic = (stress / strength) ** (1 / exponent)
        change = (stress * (stress / modulus + plastic) - target) / (
            2 * stress / modulus + plastic * (1 + 1 / exponent)
        )
        stress -= change
        if change < 1e-5 * stress:  # and the next would be its square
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
    # Written out, with unsigned indices: a call or a test for a negative index would double the time.
    origins, last = setting.origins, len(shares) - 2.0
    for index in range(1, len(history)):
        origin = np.uint64(origins[index])
        change = scale * (history[index] - history[origin])
        place = abs(change) * (points / 2)
        low = np.uint64(min(place, last))
        local[index] = local[origin] + change * (shares[low] + (place - low) * (shares[low + _ONE] - shares[low]))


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
    loops, table, exponent, stresses = setting.loops, setting.openings, setting.exponent, setting.stresses
    rows, columns = table.shape[0] - 1 - 1e-9, table.shape[1] - 1 - 1e-9
    per_peak, per_ratio = rows / (flow * NEWMAN_PEAKS[1]), columns / (NEWMAN_RATIOS[1] - NEWMAN_RATIOS[0])
    lowest, opening = 0, np.inf
    for loop in range(len(loops)):
        peak, valley, level = local[np.uint64(loops[loop, 0])], local[np.uint64(loops[loop, 1])], 0.0
        if peak > 0:
            u, v = min(peak * per_peak, rows), min(max((valley / peak - NEWMAN_RATIOS[0]) * per_ratio, 0.0), columns)
            i, j = np.uint64(u), np.uint64(v)
            near = table[i, j] + (v - j) * (table[i, j + _ONE] - table[i, j])
            far = table[i + _ONE, j] + (v - j) * (table[i + _ONE, j + _ONE] - table[i + _ONE, j])
            level = peak * (near + (u - i) * (far - near))
        steady[loop] = level
        if level < opening:
            lowest, opening = loop, level
    # The opening stress drops at once and recovers slowly, so every repeat of the history passes through its lowest.
    total, floor = 0.0, threshold**exponent
    for turn in range(lowest, lowest + len(loops)):
        at = np.uint64(turn - len(loops) if turn >= len(loops) else turn)
        opening = min(steady[at], (1 - recovery) * opening + recovery * steady[at])
        top, bottom = np.uint64(loops[at, 0]), np.uint64(loops[at, 1])
        elastic, rise = scale * (stresses[top] - stresses[bottom]), local[top] - local[bottom]
        effective = to_k * (elastic * elastic / rise - max(opening - local[bottom], 0.0))
        if exponent == 3:  # without a branch, which the processor could not foresee
            grown = max(effective * effective * effective - floor, 0.0)
        else:
            grown = effective**exponent - floor if effective > threshold else 0.0
        total += grown if (local[top] > opening) & (rise > 0) else 0.0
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
        modulus, strength, exponent = welds.modulus[weld], welds.cyclic_strength[weld], welds.cyclic_exponent[weld]
        for point in range(1, _NEUBER_POINTS):
            elastic = span * point / (_NEUBER_POINTS - 1)
            most = elastic * shares[point - 1] if point > 1 else 0.0  # the share only falls
            shares[point] = neuber_stress(elastic, modulus, strength, exponent, most) / elastic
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
            before, after, tried = deep + along, next_deep + next_along, share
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
            if part == 1 and abs(share - tried) * length < _SAME_PLACE:
                deep, along = next_deep, next_along
            else:
                deep, along = _rates(setting, welds, weld, residuals, depth, aspect, work)
        cycles[filled], depths[filled] = count, depth
        filled += 1
    cycles[filled:], depths[filled:] = count, depth
