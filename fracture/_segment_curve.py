"""The parts of a K curve. Lengths are in m, stresses in Pa and K in Pa·m^0.5."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fracspan.core import FloatArray, InputError
from fracspan.core._internal import Displayed

from ._contact import FaceContact
from ._modes import equivalent_k


@dataclass(frozen=True, repr=False)
class SegmentCurve(Displayed):
    """K on one segment of the path. K may jump between segments, so each is interpolated by itself."""

    name: str
    """Such as "flange" or "web"."""
    start: float
    """The crack length a at which the tip enters the segment."""
    end: float
    """The crack length at which it leaves."""
    a: FloatArray
    """The tabulated crack lengths, rising and above zero, shape (n,)."""
    parts: dict[str, FloatArray]
    """By load, the signed `MODES`, shape (n, 4). For a moving load, those of the position with the largest K_eq."""
    offset: float = 0.0
    """The tip's place on the segment is s = a - offset."""
    error: dict[str, FloatArray] = field(default_factory=dict)
    """By load, the estimated relative error, shape (n,). Absent where it is unknown."""
    influence: dict[str, FloatArray] = field(default_factory=dict)
    """By moving load, the parts at each of its positions, shape (n, positions, 4)."""
    modulus_slope: dict[str, FloatArray] = field(default_factory=dict)
    """By load, the change of `parts` per unit of ln E of the steel. Absent where it is nil or was not asked for."""
    t_stress: dict[str, FloatArray] = field(default_factory=dict)
    """By load, the T-stress, shape (n,), from extractors that give it."""
    thickness: float | None = None
    """The thickness of the cracked plate, where known."""
    extent: tuple[float, float] | None = None
    """The crack lengths at which the front gets to the first and the last point of the segment's line, where known."""
    contact: FaceContact | None = None
    """What `combined` needs to keep the faces from overlapping. Only a curve from a model has it."""

    @property
    def s(self) -> FloatArray:
        """The tip's place on the segment at each tabulated length."""
        return self.a - self.offset

    def interpolate(self, values: FloatArray, a: ArrayLike) -> FloatArray:
        """Any table of K with one row per tabulated length, at other lengths; shape a.shape + values.shape[1:].

        K/√a is taken as linear between rows and constant beyond them, so K vanishes as √a towards zero length.
        """
        lengths = np.asarray(a, dtype=float)
        spread = (..., *(None,) * (values.ndim - 1))
        scaled = values / np.sqrt(self.a)[spread]
        place = np.interp(lengths, self.a, np.arange(len(self.a)))
        below = place.astype(np.int64)
        above, share = np.minimum(below + 1, len(self.a) - 1), np.asarray(place - below)[spread]
        return np.asarray(
            ((1.0 - share) * scaled[below] + share * scaled[above]) * np.asarray(np.sqrt(lengths))[spread]
        )

    def combined(self, factors: Mapping[str, float], *, contact: bool = False) -> FloatArray:
        """The tabulated parts of a factored sum of loads, shape (n, 4). See `KCurve.parts` for `contact`."""
        parts = sum((factor * self.parts[load] for load, factor in factors.items()), np.zeros((len(self.a), 4)))
        if not contact or not factors:
            return parts
        if self.contact is None or factors.keys() - self.contact.gaps.keys():
            raise InputError("contact: this K curve does not hold the gaps between the faces; only a model gives them")
        gaps = np.sum([factor * self._gaps(load) for load, factor in factors.items()], axis=0)
        return np.asarray(parts + self.contact.changes(parts[:, None, None], gaps[:, None, None])[:, 0, 0])

    def _gaps(self, load: str) -> FloatArray:
        """Those that go with `parts`."""
        assert self.contact is not None
        return self.contact.gaps[load][np.arange(len(self.a)), self.governing_positions(load)]

    def states(self, load: str) -> FloatArray:
        """The parts at every position of a load, shape (n, positions, 4). A load that stands still has one position."""
        return self.influence.get(load, self.parts[load][:, None, :])

    def governing_positions(self, load: str) -> list[int]:
        """Which position of a load `parts` holds at each tabulated length."""
        return list(np.abs(self.states(load) - self.parts[load][:, None]).sum(axis=2).argmin(axis=1))

    def crossing_ranges(self, load: str, positions: "Positions", poisson_ratio: float) -> tuple[FloatArray, list[str]]:
        """By length, the range of K_eq in a moving load's worst crossing with the crack held open, and its lane."""
        lanes = np.array(positions.lanes)
        names, ranges = list(dict.fromkeys(lanes.tolist())), []
        for lane in names:
            states = np.pad(self.influence[load][:, lanes == lane], ((0, 0), (0, 1), (0, 0)))
            apart = states[:, :, None] - states[:, None] if states.shape[1] <= 64 else _apart_from_extremes(states)
            ranges.append(equivalent_k(apart, poisson_ratio).max(axis=(1, 2)))
        return np.max(ranges, axis=0), [names[index] for index in np.argmax(ranges, axis=0)]

    def _facts(self) -> dict[str, Any]:
        return {"name": self.name, "a [m]": [self.start, self.end], "rows": len(self.a), "loads": list(self.parts)}


def _apart_from_extremes(states: FloatArray) -> FloatArray:
    extremes = np.concatenate([states.argmax(axis=1), states.argmin(axis=1)], axis=1)
    apart = np.take_along_axis(states, extremes[:, :, None], axis=1)[:, :, None] - states[:, None]
    return np.concatenate([apart, -apart], axis=1)


@dataclass(frozen=True)
class Positions:
    """Where a moving load stands in each of its load cases."""

    x: FloatArray
    """The place along the structure."""
    lanes: tuple[str, ...]
    """The name of the lane, for each position. One crossing is all the positions of one lane."""


@dataclass(frozen=True)
class SiteStress:
    """The stress normal to the crack in the uncracked structure, averaged over the first segment."""

    membrane: float
    """For a moving load, the value of largest size over its positions."""
    bending: float = 0.0
    """The bending part at the surface, at the same position."""
    influence: FloatArray | None = None
    """For a moving load, the membrane stress at each position."""

    @property
    def range(self) -> float:
        """The range of the membrane stress as the load comes and goes, reversal included."""
        values = np.append(self.membrane if self.influence is None else self.influence, 0.0)
        return float(np.ptp(values))


@dataclass(frozen=True)
class TipCurves:
    """K at one tip of a two-tip crack, against its own length for several lengths of the other tip."""

    other_lengths: FloatArray
    """How far the other tip has gone from the common origin, rising, shape (m,)."""
    curves: tuple[tuple[SegmentCurve, ...], ...]
    """For each of those, this tip's segments, all tabulated at the same lengths."""
