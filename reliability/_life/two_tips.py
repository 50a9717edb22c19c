"""A crack with two tips, reduced to one size: the sum of their lengths along the track of the median sample.

The law's coefficient and the size of the stress range cancel from the ratio of the tips' rates. With a constant
exponent and no threshold, every sample from one initial size therefore follows exactly this track.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fracspan.core import FloatArray, InputError
from fracspan.fracture import KCurve, SegmentCurve
from fracspan.fracture._internal import TipCurves

from .grid import SMALLEST_SIZE, SizeGrid, fit_grid, look_up
from .loading import CrackLoading
from .rules import FractureCheck, GrowthRules
from .tip_tables import TipLoads, TipTables

_STEP = 0.01  # in ln of the total length
_NUDGE = 1e-9


@dataclass(frozen=True)
class TipTrack:
    """How the two tips of a curve advance together."""

    curve: KCurve
    lengths: FloatArray
    """Each tip's from the origin, shape (steps, 2). It ends where either tip's path does."""

    def curves(self) -> tuple[KCurve, ...]:
        """Each tip's K against the total length."""
        track, tips, total = self.lengths, self.curve.tips, self.lengths.sum(axis=1)
        # K jumps wherever either tip leaves a segment.
        passed = [track[:, i] >= each.end * (1 - _NUDGE) for i, tip in enumerate(tips) for each in tip.curves[0]]
        spans = list(pairwise([0.0, *np.unique([total[rows.argmax()] for rows in passed if rows.any()])]))
        return tuple(
            replace(self.curve, tips=(), segments=tuple(_leg(tip, track[:, ::order], *span) for span in spans))
            for tip, order in zip(tips, (1, -1), strict=True)
        )

    def cracked_shares(self) -> FloatArray:
        """At each step, the larger share that a tip has taken of the plate between the origin and that plate's end."""
        firsts = [tip.curves[0][0] for tip in self.curve.tips]
        return np.asarray((self.lengths / [each.extent[1] if each.extent else each.end for each in firsts]).max(axis=1))


def median_tracks(
    curve: KCurve, loading: CrackLoading, rules: GrowthRules, initial_size: float
) -> tuple[TipTrack, dict[FractureCheck, TipTrack]]:
    """The track of fatigue alone, and for each check with arrest that on which the tips also run and stop."""
    speeds, medians = [_TipRate(curve, tip, loading, rules) for tip in curve.tips], loading.medians
    with_runs = {
        check: _track(speeds, initial_size, float(medians[check.toughness][0]), float(medians[check.arrest][0]))
        for check in rules.checks
        if check.toughness and check.arrest
    }
    return TipTrack(curve, _track(speeds, initial_size)), {
        key: TipTrack(curve, each) for key, each in with_runs.items()
    }


class _TipRate:
    """The median sample's growth per cycle at one tip, against its own length and the other's."""

    def __init__(self, curve: KCurve, tip: TipCurves, loading: CrackLoading, rules: GrowthRules) -> None:
        self.stops = np.array([segment.end for segment in tip.curves[0]])
        self._others = tip.other_lengths
        loads = [TipLoads(replace(curve, segments=segments, tips=()), loading) for segments in tip.curves]
        spans = [(max(segment.start, SMALLEST_SIZE), segment.end) for segment in tip.curves[0]]
        self._grid: SizeGrid = fit_grid(spans, loads[len(loads) // 2].k_range)
        places = np.arange(self._grid.last + 1.0)[:, None]
        tables = [TipTables(each, self._grid, random_modulus=False) for each in loads]
        # The cube root is nearly linear in K, and so is interpolated as K is.
        self._roots = np.cbrt([rules.rate(each.cycles(loading.medians, places))[:, 0] for each in tables])
        if any(check.arrest for check in rules.checks):
            columns = {name: values[:, None] for name, values in loading.medians.items()}
            self._peaks = np.array([each.peak_k(columns)(places.T.astype(np.int64))[0] for each in tables])

    def __call__(self, own: float, other: float) -> float:
        return self._at(self._roots, own, other) ** 3

    def peak_k(self, own: float, other: float) -> float:
        """K under the steady and peak loads."""
        return self._at(self._peaks, own, other)

    def _at(self, table: FloatArray, own: float, other: float) -> float:
        place = self._grid.place(np.array([own * (1 + _NUDGE)]))
        return float(np.interp(other, self._others, look_up(table, place)[:, 0]))


def _track(
    speeds: list[_TipRate], initial_size: float, toughness: float | None = None, arrest: float = 0.0
) -> FloatArray:
    """The two lengths, shape (steps, 2), from equal halves of the initial size until either path ends.

    Once either tip's K reaches the toughness, each tip runs while its K is above the arrest toughness.
    """
    ends = np.array([speed.stops[-1] for speed in speeds])
    if initial_size / 2 >= ends.min():
        raise InputError("life.initial_size: each tip starts at half of it, which must lie within that tip's path")

    def direction(lengths: FloatArray) -> FloatArray:
        rates = np.array([speeds[0](*lengths), speeds[1](*lengths[::-1])])
        # Where the median crack stalls, others may not: the track goes on with the tips advancing equally.
        rates = rates if rates.sum() > 0 else np.ones(2)
        return np.asarray(rates / rates.sum())

    points = [np.full(2, size / 2) for size in np.geomspace(initial_size / 100, initial_size, 40)]
    running = np.zeros(2, dtype=bool)
    while np.all((here := points[-1]) < ends * (1 - _NUDGE)):
        stops = [speed.stops[speed.stops * (1 - _NUDGE) > x][0] for speed, x in zip(speeds, here, strict=True)]
        room, step = stops - here, _STEP * here.sum()
        if toughness is not None:
            k = np.array([speeds[0].peak_k(*here), speeds[1].peak_k(*here[::-1])])
            running = (k >= min(toughness, arrest)) & (running.any() or k.max() >= toughness)
        if running.any():
            move = step * running / running.sum()
        else:
            move = step * direction(here + np.minimum(step * direction(here), room) / 2)
        moving = move > 0
        points.append(here + move * min(1.0, *(room[moving] / move[moving])))
    return np.array(points)


def _leg(tip: TipCurves, track: FloatArray, start: float, end: float) -> SegmentCurve:
    """One tip's K between two total lengths. The track's first column is this tip's."""
    total = track.sum(axis=1)
    rows = (total >= start) & (total <= end)
    own, other = track[rows].T
    stops = [segment.end for segment in tip.curves[0]]
    index = int(np.searchsorted(stops, own[0] * (1 + 2 * _NUDGE)))
    segments = [each[index] for each in tip.curves]
    weights = np.array([np.interp(other, tip.other_lengths, unit) for unit in np.eye(len(segments))])

    def blended(field: str) -> dict[str, FloatArray]:
        tables = {
            load: [segment.interpolate(getattr(segment, field)[load], own) for segment in segments]
            for load in getattr(segments[0], field)
        }
        return {load: np.einsum("ij,ij...->j...", weights, each) for load, each in tables.items()}

    return SegmentCurve(
        segments[0].name,
        start,
        end,
        total[rows],
        blended("parts"),
        influence=blended("influence"),
        modulus_slope=blended("modulus_slope"),
    )
