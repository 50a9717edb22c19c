"""The range of K that steers a tip."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray

from .._segment_curve import Positions

_LEVELS = (np.arange(16) + 0.5) / 8 - 1
"""Through the thickness, from one surface to the other."""


@dataclass(frozen=True)
class TipRange:
    parts: FloatArray
    """K_I, K_II and K_III for a criterion: their means over the part of the thickness that is driven."""
    size: float
    """The range of K_eq; zero if the load shuts the tip."""
    out_of_phase: float = 0.0
    """How far the modes stray from one ratio during the crossing, as a share of the range."""


def tip_range(parts: FloatArray, positions: Positions | None, poisson_ratio: float) -> TipRange:
    """From a `TipState`. A moving load gives the difference between the two positions that are furthest apart."""
    scales, stray = np.sqrt([1, 1, 1 + poisson_ratio, 1 / 3, 1 / 3]), 0.0
    if positions is None:
        (change,) = parts
        if change[0] + abs(change[3]) < -0.5 * np.hypot(change[1], change[2]):
            return TipRange(np.zeros(3), 0.0)
    else:
        lanes = np.array(positions.lanes)
        crossings = [np.vstack([parts[lanes == lane] * scales, np.zeros(5)]) for lane in dict.fromkeys(positions.lanes)]
        states, low, high = max(
            ((own, *_furthest_apart(own)) for own in crossings), key=lambda c: float(np.linalg.norm(c[2] - c[1]))
        )
        span, arms = high - low, states - low
        if not span.any():
            return TipRange(np.zeros(3), 0.0)
        stray = float(
            np.linalg.norm(arms - np.outer(arms @ span, span) / (span @ span), axis=1).max() / np.linalg.norm(span)
        )
        change = span / scales * (1 if span[0] >= 0 else -1)
    opening, sliding = np.maximum(change[0] + _LEVELS * change[3], 0.0), change[1] + _LEVELS * change[4]
    weights = np.hypot(opening, sliding) + np.finfo(float).tiny
    means = np.array([np.average(opening, weights=weights), np.average(sliding, weights=weights), change[2]])
    return TipRange(means, float(np.sqrt(np.mean(weights**2) + (scales[2] * change[2]) ** 2)), stray)


def _furthest_apart(states: FloatArray) -> tuple[FloatArray, FloatArray]:
    extremes = states[np.append(states.argmax(axis=0), states.argmin(axis=0))]
    distances = np.linalg.norm(extremes[:, None] - states, axis=2)
    one, other = np.unravel_index(distances.argmax(), distances.shape)
    return extremes[one], states[other]
