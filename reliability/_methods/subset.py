"""Subset simulation, with conditional sampling whose stride adapts."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np
from pydantic import Field, StrictInt

from fracspan.core import FloatArray, InputError, Parameters, Progress, silent

from .failure_counts import FailureCounts
from .failure_curve import FailureCurve
from .limit_state import DEFAULT_SAMPLING, Estimate, LimitState, Sampling

_DEFAULT_SAMPLES, _LEAST_EACH, _MOST_NUMBERS = 40_000, 100, 2_000_000
_LEVEL_SHARE, _BEST_ACCEPTANCE, _LEAST_ACCEPTANCE = 0.1, 0.44, 0.05
_DEEPEST_PF, _MOST_LEVELS = 1e-15, 40

_Response = Callable[[FloatArray], FloatArray]


class SubsetSimulation(Parameters):
    """Markov chains that descend through nested levels, each a tenth as likely as the one before."""

    replicates: Annotated[StrictInt, Field(ge=4, le=100)] = 8
    """Into how many independent descents the samples are split. Their scatter gives the error."""

    def estimate(
        self, state: LimitState, sampling: Sampling = DEFAULT_SAMPLING, progress: Progress = silent
    ) -> Estimate:
        """Descend for each response in turn.

        Parameters
        ----------
        state
            The responses and their random inputs.
        sampling
            The number of samples at each level, by default 40,000, and the seed.
        progress
            Called with a task and the share of it that is done.

        Returns
        -------
        Estimate
            Each response's curve, with the 95 % interval of its sampling error.

        Raises
        ------
        InputError
            If that number is too small or too large.
        AnalysisError
            If a response is NaN.
        """
        size = (sampling.samples or _DEFAULT_SAMPLES) // self.replicates
        if not _LEAST_EACH <= size <= _MOST_NUMBERS // state.dimension:
            raise InputError(
                f"samples: subset simulation takes from {_LEAST_EACH * self.replicates:,} to "
                f"{_MOST_NUMBERS // state.dimension * self.replicates:,} at each level"
            )
        rng, evaluations, stuck = np.random.default_rng(sampling.seed), 0, False
        curves: list[FailureCurve] = []
        for index, limit in enumerate(state.limits):

            def response(points: FloatArray, index: int = index) -> FloatArray:
                nonlocal evaluations
                evaluations += len(points)
                return state.responses(points)[:, index]

            counts: FailureCounts | None = None
            for replicate in range(self.replicates):
                start = rng.standard_normal((size, state.dimension))
                points, values, weights, acceptance = _descend(response, start, limit, state.smallest_pf or 1.0, rng)
                counts = counts or FailureCounts([limit], self.replicates, values[:, None], weights)
                counts.add(replicate, points, values[:, None], weights)
                stuck |= acceptance < _LEAST_ACCEPTANCE
                progress("Sampling", (index + (replicate + 1) / self.replicates) / len(state.limits))
            assert counts is not None
            curves += counts.curves(size * self.replicates)
            if index == 0:
                failure_point = counts.failure_point
        warnings = [
            "The chains of subset simulation hardly moved at some level, so its tail is doubtful. "
            "Use importance sampling."
        ] * stuck
        return Estimate.of(state, tuple(curves), evaluations, failure_point, warnings)


def _descend(
    response: _Response, points: FloatArray, limit: float, smallest_pf: float, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray, FloatArray, float]:
    """Points, responses and weights that cover the whole distribution, and the lowest share of moves accepted."""
    size, values = len(points), response(points)
    chance, stride, least_accepted = 1.0, 0.6, 1.0
    layers = []
    for _ in range(_MOST_LEVELS):
        level = np.sort(values)[int(_LEVEL_SHARE * size)]
        if level == values.max():  # a plateau, such as of infinite lives: go on with what lies below it
            level = values[values < level].max(initial=-np.inf)
        inside = values <= level
        deep_enough = level <= limit and chance * _LEVEL_SHARE <= smallest_pf
        if deep_enough or chance < _DEEPEST_PF or inside.all() or not inside.any():
            break
        layers.append((points[~inside], values[~inside], np.full((~inside).sum(), chance / size)))
        chance *= inside.mean()
        points, values, stride, accepted = _walk(response, points[inside], values[inside], level, size, stride, rng)
        size, least_accepted = len(points), min(least_accepted, accepted)
    layers.append((points, values, np.full(size, chance / size)))
    all_points, all_values, weights = (np.concatenate(part) for part in zip(*layers, strict=True))
    return all_points, all_values, weights, least_accepted


def _walk(
    response: _Response,
    points: FloatArray,
    values: FloatArray,
    level: float,
    size: int,
    stride: float,
    rng: np.random.Generator,
) -> tuple[FloatArray, FloatArray, float, float]:
    """About `size` points at or below a level, from chains that start at these; the new stride; the share accepted."""
    chain, accepted = [(points, values)], []
    for step in range(1, max(round(size / len(points)), 2)):
        trials = math.sqrt(1 - stride**2) * points + stride * rng.standard_normal(points.shape)
        found = response(trials)
        moved = found <= level
        points, values = np.where(moved[:, None], trials, points), np.where(moved, found, values)
        chain.append((points, values))
        accepted.append(moved.mean())
        stride = min(stride * math.exp((moved.mean() - _BEST_ACCEPTANCE) / math.sqrt(step)), 1.0)
    points, values = (np.concatenate(part) for part in zip(*chain, strict=True))
    return points, values, stride, float(np.mean(accepted))
