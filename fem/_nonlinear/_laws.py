"""Stress and consistent tangent at one point, for steel and for concrete.

Strains are (xx, yy, engineering xy). Each law derives from an energy, so its tangent is symmetric.
"""

from __future__ import annotations

import numpy as np

from fracspan.core._internal import compiled

Constants = tuple[float, float, float, float, float]
History = tuple[float, float, float, float]
Response = tuple[tuple[float, float, float], tuple[float, float, float, float, float, float], History]
"""The stress; the tangent's upper triangle, row by row; and the new history."""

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
    hardened = (abs(trial) - strength - hardening * equivalent) / (modulus + hardening)
    capped = (abs(trial) - cap - least * equivalent) / (modulus + least)
    # Choices of values, not branches, so that a beam's fibres are worked several at a time.
    flow = capped if capped > hardened else hardened
    slope = modulus * least / (modulus + least) if capped > hardened else modulus * hardening / (modulus + hardening)
    slope, flow = (slope if flow > 0 else modulus), np.copysign(flow if flow > 0 else 0.0, trial)
    return trial - modulus * flow, slope, flow


@compiled
def steel_stress(xx: float, yy: float, xy: float, steel: Constants, before: History) -> Response:
    """Von Mises plane stress by the backward Euler return.

    `steel` is E, ν, yield strength, plastic modulus and ultimate strength. The history is the plastic strain and its
    equivalent.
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
        strength = (steel[4] if capped else steel[2]) + hardening * before[3]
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
    after = (
        before[0] + flow * (mean + 3 * half) / 2,
        before[1] + flow * (mean - 3 * half) / 2,
        before[2] + flow * 3 * tau,
        before[3] + flow * mises,
    )
    bulk, shear = bulk * by_bulk / 2, shear * by_shear
    x, y, z, scale = bulk * mean + 3 * shear * half, bulk * mean - 3 * shear * half, 3 * shear * tau, 0.0
    if flow > 0:
        scale = 1 / (bulk * mean**2 + 9 * shear * (half**2 + tau**2) + hardening * mises**2 / (1 - hardening * flow))
    tangent = (
        bulk + shear - scale * x * x, bulk - shear - scale * x * y, -scale * x * z,
        bulk + shear - scale * y * y, -scale * y * z,
        shear - scale * z * z,
    )  # fmt: skip
    return (mean + half, mean - half, tau), tangent, after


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
def concrete_is_elastic(sx: float, sy: float, sxy: float, concrete: Constants, before: History) -> bool:
    """Whether it is undamaged, and these elastic stresses leave it so."""
    modulus, most, least = concrete[0], concrete[3], -_LINEAR_SHARE * concrete[2]
    return (
        before[0] * modulus <= most
        and -before[1] * modulus >= least
        and least <= sx <= most
        and least <= sy <= most
        and min((most - sx) * (most - sy), (sx - least) * (sy - least)) >= sxy * sxy
    )


@compiled
def concrete_stress(
    xx: float, yy: float, xy: float, concrete: Constants, before: History, level: bool = False
) -> Response:
    """Rotating smeared cracks: a uniaxial curve along each principal strain, coupled by an elastic Poisson strain.

    `concrete` is E, ν, compressive strength, tensile strength and crushing strain. The history is the largest
    uniaxial strain in tension and in compression.

    With `level`, the tangent leaves out the softening in tension, which stands for many cracks spread over a length
    of bar. Left in, it has Newton's method seek which element cracks first, at several times the cost.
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
    least = _LEAST_STIFFNESS * modulus if level and minor > 0 else -np.inf
    if level and major > 0:
        stiff, soft = max(stiff, _LEAST_STIFFNESS * modulus), max(soft, least)
        scale = 1 / (1 - coupling**2 * stiff * soft)
    across = scale * coupling * stiff * soft
    if radius > 1e-10:
        cosine, sine, shear = (xx - yy) / (2 * radius), xy / (2 * radius), max((first - second) / (4 * radius), least)
    else:
        cosine, sine, shear = 1.0, 0.0, (scale * stiff - across) / 2
    more, less, tilt = (1 + cosine) / 2, (1 - cosine) / 2, sine / 2
    # The principal stresses for unit xx, yy and xy.
    ones = scale * stiff * more + across * less, scale * stiff * less + across * more, (scale * stiff - across) * tilt
    twos = scale * soft * less + across * more, scale * soft * more + across * less, (across - scale * soft) * tilt
    tangent = (
        more * ones[0] + less * twos[0] + shear * sine * sine,
        more * ones[1] + less * twos[1] - shear * sine * sine,
        more * ones[2] + less * twos[2] - shear * sine * cosine,
        less * ones[1] + more * twos[1] + shear * sine * sine,
        less * ones[2] + more * twos[2] + shear * sine * cosine,
        tilt * (ones[2] - twos[2]) + shear * cosine * cosine,
    )
    stress = first * more + second * less, first * less + second * more, (first - second) * tilt
    return stress, tangent, (max(stretched, major), max(squeezed, -minor), 0.0, 0.0)
