"""Weighted histories of one detail: all that planning knows of a life model."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray
from fracspan.core._internal import data_frame

MARGIN = 3.0
"""The standard errors that a verdict allows for: Student's one-sided 99 % point for eight replicates."""
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, repr=False)
class SampledLives:
    """n histories of a detail that nobody repairs."""

    weights: FloatArray
    """The probability of each history, shape (n,); they sum to one."""
    failure_years: FloatArray
    """When each fails, shape (n,); infinite if it never does."""
    sizes: FloatArray | None = None
    """Crack sizes in m from the initial to the critical one, shape (n, k); None for a life without a crack."""
    size_years: FloatArray | None = None
    """When each of those sizes is reached, shape (n, k)."""
    batches: IntArray | None = None
    """Which independent replicate each history belongs to, for error estimates."""
    warnings: tuple[str, ...] = ()
    """What the lives ran into, and where the sample is thin."""
    share_years: FloatArray | None = None
    """When each has used even shares of its cycles, from none to all; None if it does so steadily from year zero."""

    def __len__(self) -> int:
        return len(self.weights)

    def __repr__(self) -> str:
        median = float(quantiles(self.failure_years, self.weights, np.array([0.5]))[0])
        return f"SampledLives({len(self):,} weighted histories, median {median:.4g} years)"

    def to_frame(self, years: Sequence[float] = ()) -> Any:
        """The histories as a pandas DataFrame, one in each row.

        Parameters
        ----------
        years
            Ages at which to add each crack's size, as columns such as ``size at 20 years [m]``.

        Returns
        -------
        pandas.DataFrame
            ``weight`` and ``failure [years]``; for a life with a crack also its initial and critical size in m.

        Raises
        ------
        InputError
            If `years` are given for a life that follows no crack.
        """
        columns = {"weight": self.weights, "failure [years]": self.failure_years}
        if self.sizes is not None:
            critical = np.where(np.isinf(self.failure_years), np.nan, self.sizes[:, -1])
            columns |= {"initial_size [m]": self.sizes[:, 0], "critical_size [m]": critical}
        if len(years):
            sizes = self.size_at(np.array(years, dtype=float)).T
            columns |= {f"size at {year:g} years [m]": at for year, at in zip(years, sizes, strict=True)}
        return data_frame(columns)

    def pf(self, years: FloatArray) -> FloatArray:
        """The chance of having failed by each of the years."""
        return cumulative(self.failure_years, self.weights, years)

    def size_at(self, years: FloatArray, which: IntArray | None = None) -> FloatArray:
        """The size in m of every crack, or of those in `which`, at `years` of shape (q,) or (n, q): shape (n, q)."""
        keys, inverse_roots, scale = self._lookup
        rows = np.arange(len(self)) if which is None else which
        years = np.maximum(years, 0)
        return np.asarray(1 / np.interp(2 * rows[:, None] + years / (years + scale[rows]), keys, inverse_roots) ** 2)

    def years_to_size(self, size: float) -> FloatArray:
        """When each crack has this size in m. One that fails sooner gets the year of its failure."""
        sizes, years = self._growth
        rows, after = np.arange(len(self)), np.clip((sizes < size).sum(axis=1), 1, sizes.shape[1] - 1)
        before_root, after_root = sizes[rows, after - 1] ** -0.5, sizes[rows, after] ** -0.5
        start, end = years[rows, after - 1], years[rows, after]
        with np.errstate(invalid="ignore", divide="ignore"):
            between = start + (end - start) * (before_root - size**-0.5) / (before_root - after_root)
        reached = np.where(size > sizes[:, -1], self.failure_years, np.where(np.isinf(end), np.inf, between))
        return np.where(size <= sizes[:, 0], 0.0, reached)

    def years_to_share(self, share: float) -> FloatArray:
        """When each has used this share of its cycles to failure, which is above zero."""
        if self.share_years is None:
            return share * self.failure_years
        place = share * (self.share_years.shape[1] - 1)
        after = math.ceil(place)
        lower = self.share_years[:, after - 1]
        return np.asarray(
            (1 - (after - place)) * self.share_years[:, after] + (after - place) * np.where(np.isinf(lower), 0, lower)
        )

    def standard_error(self, values: FloatArray) -> float:
        """The sampling error of the weighted mean of one value a history, from the scatter between replicates."""
        if self.batches is None:
            return 0.0
        parts = np.bincount(self.batches, self.weights * (values - self.weights @ values))
        return float(np.sqrt(parts @ parts * len(parts) / max(len(parts) - 1, 1)))

    def replicates(self) -> list[Self]:
        """Each independent replicate by itself."""
        if self.batches is None:
            return [self]
        members = (np.flatnonzero(self.batches == batch) for batch in np.unique(self.batches))
        return [self.take(which, self.weights[which]) for which in members]

    def retimed(self, change: Callable[[FloatArray], FloatArray]) -> Self:
        """The same histories with every year passed through a rising function."""
        size_years = None if self.size_years is None else change(self.size_years)
        share_years = None if self.share_years is None else change(self.share_years)
        return replace(self, failure_years=change(self.failure_years), size_years=size_years, share_years=share_years)

    def take(self, which: IntArray, weights: FloatArray) -> Self:
        """Some of the histories, with new weights that are scaled to sum to one."""
        return replace(
            self,
            weights=weights / weights.sum(),
            failure_years=self.failure_years[which],
            sizes=None if self.sizes is None else self.sizes[which],
            size_years=None if self.size_years is None else self.size_years[which],
            batches=None if self.batches is None else self.batches[which],
            share_years=None if self.share_years is None else self.share_years[which],
        )

    def condensed(self, count: int, horizon: float = np.inf, danger: FloatArray | None = None) -> Self:
        """About `count` histories, each standing for a stratum of like lives, most of them ending by the horizon.

        `danger` is each history's rough chance of slipping past the inspections. Strata are finest where that counts.
        """
        if len(self) <= count:
            return self
        return replace(self.take(*self.strata(count, horizon, danger)), batches=None)

    def strata(
        self, count: int, horizon: float, danger: FloatArray | None, offset: float = 0.5
    ) -> tuple[IntArray, FloatArray]:
        """Which histories `condensed` keeps, and their weights. Another `offset`, from 0 to 1, picks others."""
        effort = np.where(self.failure_years <= horizon, 1.0, 0.3)
        effort, kinds = effort / effort.sum(), np.zeros(len(self))
        if danger is not None and (risk := self.weights @ danger) > 0:
            effort = 0.35 * effort + 0.65 * self.weights * danger / risk
            kinds = np.digitize(danger, (1e-6, 1e-4, 3e-3, 0.03, 0.15, 0.5)).astype(float)
        kinds[self.failure_years > horizon] = -1
        order = np.lexsort((self.failure_years, kinds))
        breaks = np.diff(np.floor(count * np.cumsum(effort[order]))) + np.diff(kinds[order])
        edges = np.r_[0, np.flatnonzero(breaks) + 1, len(self)]
        strata = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
        if self.sizes is not None and self.size_years is not None:
            # Spreading the picks evenly over how early a crack shows keeps the chance of a find accurate.
            shown = (self.size_years < 0.75 * self.failure_years[:, None]).sum(axis=1)
            order = order[np.lexsort((self.sizes[order, np.maximum(shown[order] - 1, 0)], strata))]
        totals = np.bincount(strata, self.weights[order])
        shares = np.cumsum(self.weights[order] / np.maximum(totals, 1e-300)[strata])
        start = np.r_[0.0, shares][edges[:-1]]
        picks = np.searchsorted(shares, start + (offset + _GOLDEN * np.arange(len(totals))) % 1)
        return order[np.clip(picks, edges[:-1], edges[1:] - 1)], totals.astype(float)

    @property
    def _growth(self) -> tuple[FloatArray, FloatArray]:
        if self.sizes is None or self.size_years is None:
            raise InputError("this needs a crack size, which the life model does not follow")
        return self.sizes, self.size_years

    @cached_property
    def _lookup(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """All histories end to end on one rising axis, so that a single interpolation serves them.

        The interpolated quantity is a^-1/2, which is linear in time under a Paris exponent of 3.
        """
        sizes, years = self._growth
        finite = np.where(np.isfinite(years), years, 0)
        scale = 1e3 * np.maximum(finite.max(axis=1, keepdims=True), 1.0)
        stopped = np.where(np.isfinite(years), sizes, sizes[:, :1]).max(axis=1, keepdims=True)
        places = np.c_[np.zeros(len(self)), np.where(np.isfinite(years), finite / (finite + scale), 1.0)]
        places = np.c_[places, np.full(len(self), 1.5)] + 2 * np.arange(len(self))[:, None]
        padded = np.c_[sizes[:, 0], np.minimum(sizes, stopped), stopped]
        return places.ravel(), padded.ravel() ** -0.5, scale


def cumulative(values: FloatArray, weights: FloatArray, levels: FloatArray) -> FloatArray:
    """The total weight of the values at or below each level."""
    order = np.argsort(values)
    totals = np.r_[0.0, np.cumsum(weights[order])]
    return np.asarray(np.clip(totals[np.searchsorted(values[order], levels, side="right")], 0, 1))


def quantiles(values: FloatArray, weights: FloatArray, shares: FloatArray) -> FloatArray:
    """The smallest values that have each share of the weight at or below them."""
    order = np.argsort(values)
    return np.asarray(values[order][np.minimum(np.searchsorted(np.cumsum(weights[order]), shares), len(order) - 1)])
