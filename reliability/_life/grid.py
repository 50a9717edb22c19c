"""Panels in ln a that follow a K curve closely enough for two Gauss points each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray

SMALLEST_SIZE = 1e-7
"""A smaller crack is taken to have this size."""
STEPS = 16
"""Tables hold this many equal steps in each panel."""
STRIDE = STEPS + 1
"""Each panel keeps both its ends, so a table may jump where two segments meet."""

_WIDEST = 0.35
_NARROWEST = 2e-4
_MOST_RISE = 0.15
_MOST_FALL = 0.03  # a crack that stalls at the threshold does so where K falls
_MOST_BOW = 0.002
_MOST_PANELS = 400


@dataclass(frozen=True)
class SizeGrid:
    """Panels along a crack's path. A *place* is a fractional index into a table on this grid."""

    edges: FloatArray
    """ln a at the panels' ends."""
    segments: IntArray
    """The segment of the path that each panel lies on."""

    @cached_property
    def sizes(self) -> FloatArray:
        """The crack size at each entry of a table."""
        return np.exp(np.linspace(self.edges[:-1], self.edges[1:], STRIDE, axis=1)).ravel()

    @cached_property
    def widths(self) -> FloatArray:
        """The panels' widths in ln a."""
        return np.diff(self.edges)

    @property
    def last(self) -> int:
        """The place of the path's end."""
        return len(self.segments) * STRIDE - 1

    def place(self, size: FloatArray) -> FloatArray:
        """The places of sizes, held to the grid's ends."""
        log_size = np.clip(np.log(np.maximum(size, 1e-300)), self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], log_size, side="right")
        return np.asarray(panel * STRIDE + STEPS * (log_size - self.edges[panel]) / self.widths[panel])

    def split(self, place: FloatArray) -> tuple[IntArray, FloatArray]:
        """The panel of each place, and its share of the way through."""
        panel = place.astype(np.int64) // STRIDE
        return panel, np.minimum((place - panel * STRIDE) / STEPS, 1.0)

    def size(self, place: FloatArray) -> FloatArray:
        """The sizes at places."""
        panel, share = self.split(place)
        return np.asarray(np.exp(self.edges[panel] + share * self.widths[panel]))

    def tabulate(self, function: Callable[[int, FloatArray], FloatArray]) -> FloatArray:
        """Join ``function(segment, sizes)`` over the segments, along its last axis."""
        owner = np.repeat(self.segments, STRIDE)
        return np.concatenate([function(int(s), self.sizes[owner == s]) for s in np.unique(owner)], axis=-1)


def look_up(table: FloatArray, place: FloatArray) -> FloatArray:
    """Interpolate along a table's last axis."""
    index = np.minimum(place.astype(np.int64), table.shape[-1] - 2)
    low = table.take(index, axis=-1)
    return np.asarray(low + (place - index) * (table.take(index + 1, axis=-1) - low))


def fit_grid(spans: Sequence[tuple[float, float]], k_range: Callable[[int, FloatArray], FloatArray]) -> SizeGrid:
    """Halve panels until ln ΔK is nearly straight in each. ``spans`` are the segments' first and last sizes."""
    edges, segments = [np.log([spans[0][0]])], []
    for segment, (start, end) in enumerate(spans):
        own = np.linspace(np.log(start), np.log(end), int(np.log(end / start) / _WIDEST) + 2)
        while len(own) < _MOST_PANELS:
            sizes = np.exp(np.linspace(own[:-1], own[1:], 9, axis=1))
            rough = _is_rough(sizes, k_range(segment, sizes.ravel()).reshape(sizes.shape)) & (np.diff(own) > _NARROWEST)
            if not rough.any():
                break
            own = np.sort(np.concatenate([own, (own[:-1] + own[1:])[rough] / 2]))
        edges.append(own[1:])
        segments.append(np.full(len(own) - 1, segment))
    return SizeGrid(np.concatenate(edges), np.concatenate(segments))


def _is_rough(sizes: FloatArray, k_range: FloatArray) -> BoolArray:
    # The floor stops endless halving where K passes through zero.
    floor = 1e-2 * np.median(k_range / np.sqrt(sizes)) * np.sqrt(sizes) + 1e-300
    log_k = np.log(np.maximum(k_range, floor))
    bow = np.abs(log_k - np.linspace(log_k[:, 0], log_k[:, -1], log_k.shape[1], axis=1)).max(axis=1)
    rise = log_k[:, -1] - log_k[:, 0]
    return np.asarray((bow > _MOST_BOW) | (rise > _MOST_RISE) | (rise < -_MOST_FALL))
