"""The keys that the repairs of a through crack share, and the range of K that they are judged by."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray, InputError, Length, Parameters, PositiveStress

from .._arguments import load_name
from .._curve import KCurve
from .._handbook.curves import LOAD, UNIT_STRESS
from .._segment_curve import Positions, SegmentCurve
from .protocols import RepairSetting

MEGA = 1e6


@dataclass(frozen=True)
class Today:
    """The crack as it was found, and the range of load that a repair's figures are given for."""

    curve: KCurve
    size: float
    load: str
    factor: float
    loads: tuple[str, ...]
    """That load, and the traffic's."""
    assumption: str


class CrackRepairKeys(Parameters):
    """The keys that the repairs of a through crack share."""

    name: str | None = None
    """What to call it in the results. By default its type."""
    size: Length | None = None
    """The crack today, as the K curve's a: the length along the path, or each tip's if there are two. By default the
    life's initial size."""
    load: str | None = None
    """The load whose range the figures are given for. By default the traffic's, at the range that one cycle in 10,000
    exceeds; or the only load."""
    stress_range: PositiveStress | None = None
    """A nominal stress range to which that load is scaled."""

    def _today(self, setting: RepairSetting) -> Today:
        if (curve := setting.curve) is None:
            raise InputError("type: this repair needs a K curve, from a [model] with its loads or from a [curve]")
        if (size := self.size or setting.size) is None:
            raise InputError("size: give the length of the crack today")
        if not (start := curve.segments[0].start) < size <= curve.end:
            raise InputError(f"size: the K curve runs from {start:.4g} to {curve.end:.4g} m, and not to {size:g} m")
        if not (self.load or setting.traffic_load) and len(curve.loads) > 1:
            raise InputError(f"load: name the load that grows the crack, one of {', '.join(curve.loads)}")
        load = load_name(self.load or setting.traffic_load or curve.loads[0], curve.loads, "load")
        nominal = nominal_range(curve, load)
        is_unit = setting.case is None and load == LOAD and nominal == UNIT_STRESS
        if self.stress_range is not None:
            if not nominal > 0:
                raise InputError(f"stress_range: the load {load!r} has no known nominal stress to scale")
            factor, how = self.stress_range / nominal, "scaled to the stress_range given"
        elif load == setting.traffic_load and (self.load is None or is_unit):
            factor, how = setting.traffic_factor, "at the traffic's range that one cycle in 10,000 exceeds"
        elif is_unit:
            raise InputError("stress_range: the curve scales with a stress; give its range here, or add [traffic]")
        else:
            factor, how = 1.0, "as it comes and goes, with no dynamic factor"
        loads = tuple(dict.fromkeys([load, setting.traffic_load or load]))
        return Today(curve, size, load, factor, loads, f"The repair's ranges are those of the load {load}, {how}.")


def nominal_range(curve: KCurve, load: str) -> float:
    """The range of a load's nominal stress; that at the toe's surface where it has none; NaN if unknown."""
    local = curve.toe_stress.get(load, curve.site_stress.get(load))
    if (nominal := curve.nominal_stress.get(load, local)) is None:
        return np.nan
    if local is not None and nominal.range <= 1e-3 * (local.range + abs(local.bending)):
        return local.range if local.range > 1e-3 * abs(local.bending) else abs(local.bending)
    return nominal.range


def crossings(values: FloatArray, positions: Positions | None) -> list[FloatArray]:
    """The rows of each lane, one for each position of a load, and last a row of zeros for its absence."""
    lanes = np.array(positions.lanes if positions else [""])
    return [np.vstack([values[lanes == lane], np.zeros(values.shape[1])]) for lane in np.unique(lanes)]


def reading_ranges(readings: FloatArray, positions: Positions | None) -> FloatArray:
    """The range of each column of `readings` in its worst crossing."""
    return np.asarray(np.max([np.ptp(rows, axis=0) for rows in crossings(readings, positions)], axis=0))


def k_range(curve: KCurve, load: str, a: float, tip: int = 0, other: float | None = None) -> float:
    """The range of K_eq on the worse face, compression included, with the other tip at `other` or else at `a`."""

    def on(segments: tuple[SegmentCurve, ...]) -> float:
        segment = next((each for each in segments if a <= each.end), segments[-1])
        opening, sliding, tearing, bending = segment.interpolate(segment.states(load), a).T
        shear = sliding, np.sqrt(1 + curve.poisson_ratio) * tearing
        faces = (np.column_stack([opening + side * bending, *shear]) for side in (1, -1))
        rows = (each for face in faces for each in crossings(face, curve.positions.get(load)))
        return max(float(np.linalg.norm(each[:, None] - each, axis=-1).max()) for each in rows)

    if not curve.tips:
        return on(curve.segments)
    known, wanted = curve.tips[tip].other_lengths, a if other is None else other
    first = max(int(np.searchsorted(known, wanted)) - 1, 0)
    near = slice(first, first + 2)
    return float(np.interp(wanted, known[near], [on(each) for each in curve.tips[tip].curves[near]]))
