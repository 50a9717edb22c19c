"""The chance that each detail fails, and that any does.

Given the inputs that all details share, which are the traffic's and the error of the stresses, they fail independently.
So only those inputs are sampled, and each detail's own strength is integrated exactly.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri_exp

from fracspan.core import FloatArray, Uncertain

from .._life.sn_life import SNLife
from .._methods.assessment import Assessment
from .._methods.failure_curve import beta_of
from .._methods.sampling_points import normal_lattice
from .results import RankedDetail

_STRENGTH, _MINER_SUM = "life.strength", "life.miner_sum"
_SAMPLES = (1, 256, 1024, 4096)
"""By the number of shared inputs that are random."""
_LEAST_SCATTER = 0.02
"""Of ln N. It keeps the integral over Miner's sum smooth for a line without scatter."""
_MOST_SHARED = 0.98
_LOG_STRENGTHS = np.linspace(-4.5, 4.5, 91)


class SharedInputs:
    """A weighted sample of them, spread wide enough to reach a β of 7."""

    def __init__(self, details: Sequence[RankedDetail], years: FloatArray, age: float, seed: int) -> None:
        every = (name for detail in details for name in detail.fatigue.variables.names)
        self._names = [name for name in dict.fromkeys(every) if name not in (_STRENGTH, _MINER_SUM)]
        count, spread = _SAMPLES[min(len(self._names), 3)], 2.4 if len(self._names) < 3 else 1.9
        points = spread * normal_lattice(count, len(self._names), np.random.default_rng(seed))
        weights = np.exp(-np.sum(points**2, axis=1) * (1 - spread**-2) / 2)
        self._points, self._weights = np.clip(points, -8, 8), weights / weights.sum()
        self._years, self._age = years, age
        self._resistances: dict[tuple[Uncertain, Uncertain], tuple[FloatArray, FloatArray]] = {}

    def pf(self, detail: RankedDetail) -> FloatArray:
        """By each year, the chance that the detail, or any of its count, has failed."""
        if detail.keys.crack and detail.growth:
            return _any_of(_known_pf(detail.growth.reliability, self._years), detail.keys.count)
        return np.asarray(self._weights @ _any_of(self._given(detail), detail.keys.count))

    def pf_of_any(self, details: Sequence[RankedDetail]) -> tuple[FloatArray, FloatArray]:
        """By each year, the chance that any has failed; and that one has, and has brought the structure down."""
        log_survivals = np.zeros((2, len(self._weights), len(self._years)))
        for detail in details:
            chances = np.multiply.outer((1.0, detail.collapse_given_fracture or 0.0), self._given(detail))
            with np.errstate(divide="ignore"):
                log_survivals += detail.keys.count * np.log1p(-chances)
        failed, collapsed = np.minimum(self._weights @ -np.expm1(log_survivals), 1.0)
        return failed, collapsed

    def _given(self, detail: RankedDetail) -> FloatArray:
        """The chance that one such detail has failed, for each sample and year."""
        if detail.keys.crack and detail.growth:
            return self._of_crack(detail.growth.reliability)
        marginals, normals = detail.fatigue.variables.marginals, dict(zip(self._names, self._points.T, strict=True))
        count, traffic = len(self._weights), detail.fatigue.traffic
        samples = {name: each.from_normal(normals.get(name, np.zeros(count))) for name, each in marginals.items()}
        samples |= dict.fromkeys((_STRENGTH, _MINER_SUM), np.ones(count))
        cycles = traffic.cycles(samples, self._years[None]) - traffic.cycles(samples, -self._age)[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            if isinstance(life := detail.fatigue.life, SNLife) and life.members[0].two_slopes:
                log_damage = _log_strength_needed(life, samples, np.log(cycles))
            else:
                log_damage = np.log(np.nan_to_num(cycles / life.lives(samples).cycles))
        if (key := (marginals[_STRENGTH], marginals[_MINER_SUM])) not in self._resistances:
            self._resistances[key] = _resistance(*key)
        return np.asarray(ndtr(np.interp(log_damage, *self._resistances[key], left=-np.inf)))

    def _of_crack(self, found: Assessment) -> FloatArray:
        """To first order, by the share that each of the traffic's inputs has in the crack's failures."""
        signed = {each.name: math.sqrt(each.importance) * (1 if each.harmful else -1) for each in found.sensitivities}
        cosines = np.array([signed.get(name, 0.0) * name.startswith("traffic.") for name in self._names])
        cosines *= min(1.0, math.sqrt(_MOST_SHARED / (cosines @ cosines or 1.0)))
        margins = (self._points @ cosines)[:, None] - beta_of(_known_pf(found, self._years))
        return np.asarray(ndtr(margins / math.sqrt(1 - cosines @ cosines)))


def _log_strength_needed(life: SNLife, samples: Mapping[str, FloatArray], log_cycles: FloatArray) -> FloatArray:
    """On one slope this is ln of the damage. A knee and a cut-off move with the strength, so here it is looked up.

    Miner's sum is then taken to scatter as the strength does, which below the knee is on the safe side.
    """
    count, strengths = len(log_cycles), _LOG_STRENGTHS
    tried = {name: np.repeat(values, len(strengths)) for name, values in samples.items()}
    lives = life.lives(tried | {_STRENGTH: np.tile(np.exp(strengths), count)}).cycles.reshape(count, -1)
    needed = np.full(log_cycles.shape, -np.inf)
    for row, wanted, found in zip(needed, log_cycles, np.log(lives), strict=True):
        if finite := int(np.isfinite(found).sum()):
            # Beyond the last finite life, the next strength tried is enough.
            enough = strengths[min(finite, len(strengths) - 1)]
            row[:] = np.interp(wanted, found[:finite], strengths[:finite], left=-np.inf, right=enough)
    return needed


def _any_of(chances: FloatArray, count: int) -> FloatArray:
    with np.errstate(divide="ignore"):
        return chances if count == 1 else np.asarray(-np.expm1(count * np.log1p(-chances)))


def _known_pf(found: Assessment, years: FloatArray) -> FloatArray:
    """The estimate, or where no sample failed its upper bound."""
    curve = found.outlooks[0].years
    pf = curve.pf(years)
    return np.maximum.accumulate(np.nan_to_num(np.where(np.isnan(pf), curve.pf(years, "upper"), pf)))


def _resistance(strength: Uncertain, miner_sum: Uncertain) -> tuple[FloatArray, FloatArray]:
    """Values of ln (strength × Miner's sum), and the standard normal value of the chance of less."""
    scatter = max(math.sqrt(math.log1p((strength.sd / strength.mean) ** 2)), _LEAST_SCATTER)
    normal = np.linspace(-9, 9, 721)
    sums = np.log(np.maximum(miner_sum.from_normal(normal), 1e-6) * strength.median)
    levels = np.linspace(sums[0] - 9 * scatter, sums[-1] + 9 * scatter, 600)
    log_weights = -(normal**2) / 2 - logsumexp(-(normal**2) / 2)
    below = logsumexp(log_ndtr((levels[:, None] - sums) / scatter) + log_weights, axis=1)
    return levels, np.clip(ndtri_exp(np.minimum(below, 0.0)), -38, 8.2)
