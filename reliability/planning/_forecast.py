"""What the sampled lives foretell year by year, in the forms that other scheduling tools take."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fracspan.core import FloatArray
from fracspan.reliability import beta_of, pf_of

from ._lives import MARGIN, SampledLives, quantiles

SIZE_SHARES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


@dataclass(frozen=True)
class Forecast:
    """The detail's future if nobody inspects it, at t dates a year apart."""

    years: FloatArray
    """Counted from year zero, shape (t,)."""
    pf: FloatArray
    """The chance of having failed by each date."""
    beta: FloatArray
    """The reliability index at each date."""
    hazard: FloatArray
    """The chance of failing in the year that ends at each date, if whole at its start; NaN at the first."""
    size_quantiles: FloatArray | None
    """The crack size in m at each of `SIZE_SHARES`, shape (t, 7). A failed crack keeps its critical size."""
    state_sizes: tuple[float, ...]
    """The sizes in m that part the states. One state lies above the last size, and failure is a state of its own."""
    states: FloatArray
    """The chance of each of s states, shape (t, s)."""
    transitions: FloatArray
    """From each date to the next, shape (t − 1, s, s). A state that no history is in keeps to itself."""
    standard_errors: Mapping[str, FloatArray] = field(default_factory=dict)
    """The sampling errors of "pf", "hazard", "states" and "transitions", each in the shape of those."""


def forecast(lives: SampledLives, start: float, horizon: float, state_sizes: tuple[float, ...] = ()) -> Forecast:
    """Tabulate from the year `start` to the first whole year from it that reaches the horizon."""
    years = start + np.arange(math.ceil(horizon - start - 1e-9) + 1.0)
    pf = lives.pf(years)
    whole = np.array([lives.weights @ (lives.failure_years > year) for year in years[:-1]])
    hazard = np.r_[np.nan, np.minimum(np.diff(pf) / np.where(whole > 0, whole, np.nan), 1)]
    size_quantiles = None
    if lives.sizes is not None:
        few = lives.condensed(8192)
        size_quantiles = np.array([quantiles(at, few.weights, np.array(SIZE_SHARES)) for at in few.size_at(years).T])
    entries = state_entries(lives, state_sizes)
    count = len(entries) + 1
    now = (entries <= years[0]).sum(axis=0)
    states, transitions = [np.bincount(now, lives.weights, count)], []
    batches = np.zeros(len(lives), dtype=int) if lives.batches is None else lives.batches
    shape, by_batch = (int(batches.max()) + 1, count, count), []
    for year in years[1:]:
        before, now = now, (entries <= year).sum(axis=0)
        cells = (batches * count + before) * count + now
        by_batch.append(np.bincount(cells, lives.weights, math.prod(shape)).reshape(shape))
        moves = by_batch[-1].sum(axis=0)
        held = moves.sum(axis=1, keepdims=True)
        transitions.append(np.where(held > 0, moves / np.where(held > 0, held, 1), np.eye(count)))
        states.append(moves.sum(axis=0))
    errors = _standard_errors(np.stack(by_batch, axis=1).astype(float))
    return Forecast(
        years, pf, beta_of(pf), hazard, size_quantiles, state_sizes, np.array(states), np.array(transitions), errors
    )


def _standard_errors(moves: FloatArray) -> dict[str, FloatArray]:
    """From the weight that each replicate moves between states in each year, shape (r, t − 1, s, s)."""

    def of_ratio(part: FloatArray, whole: FloatArray) -> FloatArray:
        total = np.maximum(whole.sum(axis=0), 1e-300)
        squares = (((part - part.sum(axis=0) / total * whole) / total) ** 2).sum(axis=0)
        return np.asarray(np.sqrt(squares * len(moves) / max(len(moves) - 1, 1)))

    held = np.concatenate([moves[:, :1].sum(axis=3), moves.sum(axis=2)], axis=1)
    states = of_ratio(held, held.sum(axis=2, keepdims=True))
    hazard = of_ratio(moves[:, :, :-1, -1].sum(axis=2), held[:, :-1, :-1].sum(axis=2))
    transitions = of_ratio(moves, moves.sum(axis=3, keepdims=True))
    return {"pf": states[:, -1], "hazard": np.r_[np.nan, hazard], "states": states, "transitions": transitions}


def state_entries(lives: SampledLives, state_sizes: tuple[float, ...]) -> FloatArray:
    """The year in which each history passes each size and then fails, shape (sizes + 1, n)."""
    return np.array([*(lives.years_to_size(size) for size in state_sizes), lives.failure_years])


def round_state_sizes(lives: SampledLives) -> tuple[float, ...]:
    """Up to four round sizes between the median initial and critical ones; none for a life without a crack."""
    if lives.sizes is None:
        return ()
    first, last = (float(quantiles(lives.sizes[:, end], lives.weights, np.array([0.5]))[0]) for end in (0, -1))
    rounded = {float(f"{size:.1e}") for size in np.geomspace(first, last, 6)[1:-1]}
    return tuple(sorted(size for size in rounded if first < size < last))


def due_year(lives: SampledLives, target_beta: float) -> float:
    """The year in which β falls to the target, by which the next inspection is due; infinite if it never does."""
    return float(quantiles(lives.failure_years, lives.weights, np.array([pf_of(target_beta)]))[0])


def assured_due_year(lives: SampledLives, target_beta: float) -> float:
    """The due year, brought forward by the sampling error of Pf there."""
    allowed, due = float(pf_of(target_beta)), due_year(lives, target_beta)
    failed = np.isfinite(lives.failure_years) & (lives.failure_years <= due)
    error = lives.standard_error(failed.astype(float))
    lowered = allowed * math.exp(-MARGIN * error / allowed)
    return float(quantiles(lives.failure_years, lives.weights, np.array([lowered]))[0])
