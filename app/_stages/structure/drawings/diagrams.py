"""Sheets of moment, shear and deflection diagrams, with a row for each load."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fracspan.core import FloatArray
from fracspan.models import GirderStatics

from ...._presentation import Label, Note, ScaleDrawing, literal
from ..girders import EFFECTS, stage_name

_ROWS, _MOST_SHEETS = 5, 3
_PITCH, _HEIGHT, _ROW = 1.12, 0.36, 0.72
"""In lengths of a diagram: from one to the next, the height of one, and that of a row."""


def diagram_sheets(statics: GirderStatics) -> Iterator[ScaleDrawing]:
    count = len(statics.girders[0].diagrams)
    for first in range(0, min(count, _ROWS * _MOST_SHEETS), _ROWS):
        yield _sheet(statics, range(first, min(first + _ROWS, count)), has_more=count > _ROWS * _MOST_SHEETS)


def _sheet(statics: GirderStatics, places: range, *, has_more: bool) -> ScaleDrawing:
    stations, cracked = np.asarray(statics.stations), statics.girders[statics.cracked]
    along = (stations - stations[0]) / np.ptp(stations)
    lines, notes, bearings = defaultdict[str, list[FloatArray]](list), [], list[tuple[float, float]]()
    inside = np.array([(stations > each.extent[0]) & (stations < each.extent[1]) for each in statics.girders])
    for row, place in enumerate(places):
        own, top = cracked.diagrams[place], -row * _ROW
        name = literal(stage_name(statics, own.load, bare_steel=own.bare_steel))
        both = np.array([[each.diagrams[place].shells, each.diagrams[place].beam] for each in statics.girders])
        both = np.where(inside[:, None, None], both, np.nan)
        # What is mere rounding beside the moment is not blown up to fill its panel.
        floors = 1e-3 * np.nanmax(np.abs(both[:, :, 0])) * np.array([1, 1 / np.ptp(stations), 0]) + (1, 1, 1e-8)
        for column, (effect, measure) in enumerate(EFFECTS):
            left, values = column * _PITCH, both[:, :, column] * (1 if effect == "shear" else -1)
            low, high = min(np.nanmin(values), 0), max(np.nanmax(values), 0)
            scale = _HEIGHT / max(high - low, 10 * floors[column])
            zero = top - 0.08 - high * scale
            for number, pair in sorted(enumerate(values), key=lambda each: each[0] == statics.cracked):
                for model, curve in zip(("shells", "beam"), pair, strict=True):
                    points = np.column_stack([left + along, zero + scale * curve])
                    pieces = np.stack([points[:-1], points[1:]], axis=1)
                    lines[f"{model} {number}"].append(pieces[np.isfinite(pieces).all(axis=(1, 2))])
            lines["framing"].append(np.array([[(left, zero), (left + 1, zero)]]))
            at = left + along[statics.crack_row]
            lines["station"].append(np.array([[(at, top - 0.08), (at, top - 0.08 - _HEIGHT)]]))
            bearings += [(left + float(np.interp(each, stations, along)), zero) for each in cracked.bearings]
            notes.append(Note((left + 0.5, top), Label(f"{name}: {effect}"), "above"))
            shown = both[statics.cracked, 0, column]
            for peak in {int(np.nanargmax(shown)), int(np.nanargmin(shown))}:
                if abs(shown[peak]) > max(0.2 * np.nanmax(np.abs(shown)), floors[column]):
                    height = values[statics.cracked, 0, peak]
                    spot = left + float(np.clip(along[peak], 0.13, 0.87)), zero + scale * (high if height > 0 else low)
                    notes.append(
                        Note(spot, Label("{}", (float(shown[peak]),), measure), "above" if height > 0 else "below")
                    )
    foot, count = -len(places) * _ROW + 0.1, len(statics.girders)
    for number, girder in enumerate(statics.girders):
        left = 2 * _PITCH / 2 + 0.5 + (number - count / 2 + 0.4) * min(0.35, 3 / count)
        lines[f"shells {number}"].append(np.array([[(left, foot), (left + 0.1, foot)]]))
        notes.append(Note((left, foot), Label(girder.name), "left"))
    caption = (
        "Solid lines are the shells and dashed ones the plain beams. Sagging and deflection are drawn downwards. The "
        f"figures are the shells' extremes for {cracked.name}, whose bearings are green; the crack is at the red line."
    ) + " girder_diagrams.csv has the other loads too." * has_more
    return ScaleDrawing(
        "Moment, shear and deflection" + ", continued" * bool(places[0]),
        {kind: np.concatenate(each) for kind, each in lines.items()},
        bearings=np.reshape(bearings, (-1, 2)),
        notes=tuple(notes),
        caption=caption,
        tallest=7.0,
    )
