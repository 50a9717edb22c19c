"""Stress and consistent tangent at one point, for steel and for concrete.

Strains are (xx, yy, engineering xy). Each law derives from an energy, so its tangent is symmetric.
"""

from __future__ import annotations

import numpy as np

from fracspan.core import FloatArray
from fracspan.core._internal import compiled

LEAST_HARDENING = 1e-6
"""Hardening over E that even perfectly plastic steel keeps, so that a mechanism's strains are unique."""

_LINEAR_SHARE = 0.4  # of the compressive strength
_CRUSHED_SHARE = 0.2  # of the compressive strength, left at three times the crushing strain
_LEAST_STIFFNESS = 1e-4  # of E, left in cracked or crushed concrete
_STIFFENING_STRAIN = 0.002  # cracked concrete carries tension between the bars until they yield


@compiled
def bar_stress(
    strain: float, plastic: float, equivalent: float, modulus: float, strength: float, hardening: float, cap: float
) -> tuple[float, float, float]:
    """Uniaxial steel with isotropic hardening: the stress, the tangent and the signed step in plastic strain."""
    trial = modulus * (strain - plastic)
    least = LEAST_HARDENING * modulus
    flow, slope = (abs(trial) - strength - hardening * equivalent) / (modulus + hardening), hardening
    capped = (abs(trial) - cap - least * equivalent) / (modulus + least)
    if capped > flow:
        flow, slope = capped, least
    if flow <= 0:
        return trial, modulus, 0.0
    flow = flow if trial > 0 else -flow
    return trial - modulus * flow, modulus * slope / (modulus + slope), flow


@compiled
def steel_stress(
    xx: float, yy: float, xy: float, steel: FloatArray, before: FloatArray, after: FloatArray, out: FloatArray
) -> None:
    """Von Mises plane stress by the backward Euler return.

    `steel` is E, ν, yield strength, plastic modulus and ultimate strength. The history is the plastic strain and its
    equivalent. `out[3]` gets the stress and `out[:3]` the tangent.
    """
    modulus, poisson = steel[0], steel[1]
    bulk, shear = modulus / (1 - poisson), modulus / (2 + 2 * poisson)
    # Elasticity and the yield function are both diagonal in the mean, the half difference and the shear.
    trial_mean = bulk * (xx - before[0] + yy - before[1]) / 2
    trial_half = shear * (xx - before[0] - yy + before[1])
    trial_shear = shear * (xy - before[2])
    round_part, flat_part = trial_mean**2, 3 * (trial_half**2 + trial_shear**2)
    flow, mises, by_bulk, by_shear, hardening = 0.0, 0.0, 1.0, 1.0, 0.0
    for capped in range(2):
        hardening = LEAST_HARDENING * modulus if capped else steel[3]
        strength = steel[4 if capped else 2] + hardening * before[3]
        for _ in range(30):
            by_bulk, by_shear = 1 / (1 + flow * bulk / 2), 1 / (1 + 3 * flow * shear)
            mises = np.sqrt(round_part * by_bulk**2 + flat_part * by_shear**2)
            excess = mises * (1 - hardening * flow) - strength
            if abs(excess) < 1e-11 * strength or (flow == 0 and excess < 0):
                break
            fall = (round_part * by_bulk**3 * bulk / 2 + flat_part * by_shear**3 * 3 * shear) / mises
            flow += excess / (strength * fall / mises + hardening * mises)
        if mises <= steel[4] + LEAST_HARDENING * modulus * (before[3] + flow * mises):
            break
    mean, half, tau = trial_mean * by_bulk, trial_half * by_shear, trial_shear * by_shear
    out[3, 0], out[3, 1], out[3, 2] = mean + half, mean - half, tau
    after[0] = before[0] + flow * (mean + 3 * half) / 2
    after[1] = before[1] + flow * (mean - 3 * half) / 2
    after[2] = before[2] + flow * 3 * tau
    after[3] = before[3] + flow * mises
    bulk, shear = bulk * by_bulk / 2, shear * by_shear
    out[0, 0] = out[1, 1] = bulk + shear
    out[0, 1] = out[1, 0] = bulk - shear
    out[0, 2] = out[1, 2] = out[2, 0] = out[2, 1] = 0.0
    out[2, 2] = shear
    if flow > 0:
        normal = (bulk * mean + 3 * shear * half, bulk * mean - 3 * shear * half, 3 * shear * tau)
        scale = 1 / (bulk * mean**2 + 9 * shear * (half**2 + tau**2) + hardening * mises**2 / (1 - hardening * flow))
        for i in range(3):
            for j in range(3):
                out[i, j] -= scale * normal[i] * normal[j]


@compiled
def _concrete_curve(
    strain: float, reached: float, modulus: float, compressive: float, tensile: float, crushing: float
) -> tuple[float, float]:
    """Uniaxial stress and slope. Short of the largest strain `reached` of this sign, it follows the secant."""
    size = max(abs(strain), reached)
    least = _LEAST_STIFFNESS * modulus
    if strain > 0:
        cracking = tensile / modulus
        if size <= cracking:
            return modulus * strain, modulus
        share = np.exp(-3 * (size - cracking) / _STIFFENING_STRAIN)
        stress, slope = tensile * share + least * (size - cracking), least - 3 * tensile * share / _STIFFENING_STRAIN
    else:
        linear = _LINEAR_SHARE * compressive / modulus
        if size <= linear:
            return modulus * strain, modulus
        rise = 2 * (1 - _LINEAR_SHARE) * compressive / modulus
        left = max(1 - (size - linear) / rise, 0.0)
        stress, slope = compressive * (1 - (1 - _LINEAR_SHARE) * left**2), modulus * left
        if size > crushing:
            fall = (1 - _CRUSHED_SHARE) * compressive / (2 * crushing)
            stress -= fall * min(size - crushing, 2 * crushing)
            slope -= fall if size < 3 * crushing else 0.0
        if left == 0:
            stress, slope = stress + least * (size - linear - rise), slope + least
    return stress * strain / size, stress / size if abs(strain) < reached else slope


@compiled
def concrete_stress(
    xx: float, yy: float, xy: float, concrete: FloatArray, before: FloatArray, after: FloatArray, out: FloatArray
) -> None:
    """Rotating smeared cracks: a uniaxial curve along each principal strain, coupled by an elastic Poisson strain.

    `concrete` is E, ν, compressive strength, tensile strength and crushing strain. The history is the largest
    uniaxial strain in tension and in compression. `out[3]` gets the stress and `out[:3]` the tangent.
    """
    modulus, compressive, tensile, crushing = concrete[0], concrete[2], concrete[3], concrete[4]
    poisson = concrete[1]
    coupling, stretched, squeezed = poisson / modulus, before[0], before[1]
    mean, radius = (xx + yy) / 2, np.sqrt((xx - yy) ** 2 + xy**2) / 2
    major = (mean + radius + poisson * (mean - radius)) / (1 - poisson**2)
    minor = (mean - radius + poisson * (mean + radius)) / (1 - poisson**2)
    first = second = stiff = soft = scale = 0.0
    for _ in range(30):
        reached = stretched if major > 0 else squeezed
        first, stiff = _concrete_curve(major, reached, modulus, compressive, tensile, crushing)
        reached = stretched if minor > 0 else squeezed
        second, soft = _concrete_curve(minor, reached, modulus, compressive, tensile, crushing)
        scale = 1 / (1 - coupling**2 * stiff * soft)
        miss_major, miss_minor = mean + radius + coupling * second - major, mean - radius + coupling * first - minor
        if abs(miss_major) + abs(miss_minor) <= 1e-11 * (abs(mean) + radius):
            break
        major += scale * (miss_major + coupling * soft * miss_minor)
        minor += scale * (miss_minor + coupling * stiff * miss_major)
    after[0], after[1] = max(stretched, major), max(squeezed, -minor)
    across = scale * coupling * stiff * soft
    if radius > 1e-10:
        cosine, sine, shear = (xx - yy) / (2 * radius), xy / (2 * radius), (first - second) / (4 * radius)
    else:
        cosine, sine, shear = 1.0, 0.0, (scale * stiff - across) / 2
    one = ((1 + cosine) / 2, (1 - cosine) / 2, sine / 2)
    two = ((1 - cosine) / 2, (1 + cosine) / 2, -sine / 2)
    slide = (-sine, sine, cosine)
    for i in range(3):
        out[3, i] = first * one[i] + second * two[i]
        for j in range(3):
            out[i, j] = (
                scale * (stiff * one[i] * one[j] + soft * two[i] * two[j])
                + across * (one[i] * two[j] + two[i] * one[j])
                + shear * slide[i] * slide[j]
            )
