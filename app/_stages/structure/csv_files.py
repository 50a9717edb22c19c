"""The K curve as CSV files."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fracspan.core import FloatArray
from fracspan.fracture import KCurve, SegmentCurve, equivalent_k
from fracspan.fracture._internal import MODES, kink_angle

from ..._presentation import Sheet

MEGA = 1e6
_UNIT = " [MPa*m^0.5]"
Block = dict[str, Any]


def curve_sheets(curve: KCurve) -> list[Sheet]:
    tables = {
        "k_curve": [_main_block(curve, load, segment) for load in curve.loads for segment in curve.segments],
        "k_details": [_detail_block(curve, load, segment) for load in curve.loads for segment in curve.segments],
        "k_influence": [
            _influence_block(curve, load, segment) for load in curve.positions for segment in curve.segments
        ],
        "k_two_tips": list(_tip_blocks(curve)),
    }
    return [Sheet(name, _stacked(blocks)) for name, blocks in tables.items() if blocks]


def _stacked(blocks: Sequence[Block]) -> Block:
    rows = [len(block["a [m]"]) for block in blocks]
    return {
        title: np.concatenate([np.broadcast_to(block[title], size) for block, size in zip(blocks, rows, strict=True)])
        for title in blocks[0]
    }


def _place(load: str, segment: SegmentCurve, repeats: int = 1) -> Block:
    a, s = np.repeat(segment.a, repeats), np.repeat(segment.s, repeats)
    return {"load": load, "segment": segment.name, "a [m]": a, "s [m]": s}


def _factors(curve: KCurve, parts: FloatArray) -> Block:
    columns = {mode + _UNIT: parts[:, index] / MEGA for index, mode in enumerate(MODES)}
    return columns | {"K_eq" + _UNIT: equivalent_k(parts, curve.poisson_ratio) / MEGA}


def _main_block(curve: KCurve, load: str, segment: SegmentCurve) -> Block:
    return _place(load, segment) | _factors(curve, segment.parts[load]) | {"error": segment.error.get(load, np.nan)}


def _detail_block(curve: KCurve, load: str, segment: SegmentCurve) -> Block:
    parts = segment.parts[load]
    block = _place(load, segment) | {
        "K_surface" + _UNIT: (parts[:, 0] + np.abs(parts[:, 3])) / MEGA,
        "kink angle [deg]": np.degrees(kink_angle(parts)),
        "T [MPa]": segment.t_stress.get(load, np.nan) / MEGA,
        "governing x [m]": np.nan,
        "governing lane": "",
        "K_range" + _UNIT: np.nan,
        "range lane": "",
    }
    if segment.contact is not None:
        pressed = _factors(curve, segment.combined({load: 1.0}, contact=True))
        block |= {f"{name} in contact{_UNIT}": pressed[name + _UNIT] for name in ("K_I", "K_bend", "K_eq")}
    if load in curve.positions:
        positions, governing = curve.positions[load], segment.governing_positions(load)
        ranges, lanes = segment.crossing_ranges(load, positions, curve.poisson_ratio)
        block |= {
            "governing x [m]": positions.x[governing],
            "governing lane": np.array(positions.lanes)[governing],
            "K_range" + _UNIT: ranges / MEGA,
            "range lane": lanes,
        }
    return block


def _influence_block(curve: KCurve, load: str, segment: SegmentCurve) -> Block:
    positions, rows = curve.positions[load], len(segment.a)
    where = {"lane": np.tile(positions.lanes, rows), "x [m]": np.tile(positions.x, rows)}
    return _place(load, segment, len(positions.x)) | where | _factors(curve, segment.influence[load].reshape(-1, 4))


def _tip_blocks(curve: KCurve) -> Iterator[Block]:
    for number, tip in enumerate(curve.tips, start=1):
        for other_length, segments in zip(tip.other_lengths, tip.curves, strict=True):
            for load in curve.loads:
                for segment in segments:
                    yield {"tip": number, "other a [m]": other_length} | _main_block(curve, load, segment)
