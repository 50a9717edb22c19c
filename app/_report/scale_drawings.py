"""Draw a view to scale, with its dimensions, as SVG. Lengths on the page are in printer's points."""

import math
import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np

from fracspan.core import FloatArray

from .._display import Display, number_text
from .._presentation import Dimension, Label, Note, ScaleDrawing
from .svg import Canvas

_WIDTH, _SIDE = 518.0, 40.0
_FONT, _SMALLEST_FONT, _LINE = 8.0, 6.5, 12.0
_LABEL_ROOM, _LONGEST_LABEL, _LABEL_SLANT = 68.0, 34, 28
_RED, _INK, _BLUE = "#d62728", "#1c2126", "#0072b2"
_PENS = {
    "deck": ("#9a8f7a", 0.7),
    "framing": ("#8a949e", 0.5),
    "axis": (_BLUE, 0.6),
    "girder": (_INK, 0.6),
    "station": (_RED, 0.4),
    "crack": (_RED, 2.2),
}
_GIRDER_COLOURS = (_BLUE, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#8c6d31", "#7b3294")
_FILLS = {
    "deck": ("#e4dfd3", "#9a8f7a", 0.7),
    "girder": (_INK, _INK, 0.6),
    "pressure": (_BLUE + "40", "none", 0.0),
    "uniform": (_BLUE + "40", _BLUE, 0.6),
    "wheel": ("#e66100", "#e66100", 1.5),
}
_RANK_COLOURS = np.array(
    [(165, 0, 38), (244, 109, 67), (254, 224, 144), (224, 243, 248), (116, 173, 209), (49, 54, 149)]
)
_SIDES = {"above": ((0, 5), "middle"), "below": ((0, -10), "middle"), "left": ((-6, -3), "end")}
_OnPage = Callable[[Any], FloatArray]


def label_text(label: Label, display: Display) -> str:
    """The words with their numbers."""
    numbers = [number_text(value * display.factor(label.measure), 4) for value in label.values]
    if not numbers:
        return label.text.replace("{{", "{").replace("}}", "}")
    first = 0 if label.each_unit else len(numbers) - 1
    return label.text.format(*numbers[:first], *(f"{each} {display.unit(label.measure)}" for each in numbers[first:]))


def drawing_svg(drawing: ScaleDrawing, display: Display) -> bytes:
    """The view as an SVG image."""
    points = np.concatenate([each.reshape(-1, 2) for each in (*drawing.lines.values(), *drawing.solids.values())])
    low, size = points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1e-6) * (1, drawing.stretch)
    scale = min((_WIDTH - 2 * _SIDE) / size[0], 72 * drawing.tallest / size[1])
    key = [line for label in drawing.key for line in textwrap.wrap(label_text(label, display), 125)]
    above = 24 + max([0.0, *(each.shift for each in drawing.dimensions if each.start[1] == each.end[1])])
    above += _LABEL_ROOM * any(point.label for point in drawing.ranked)
    below = (36 if drawing.dimensions or drawing.ranked else 14) + _LINE * len(key)
    canvas = Canvas(_WIDTH, below + scale * size[1] + above, _FONT)

    def on_page(at: Any) -> FloatArray:
        corner = ((_WIDTH - scale * size[0]) / 2, below)
        return np.asarray((np.asarray(at, float) - low) * (scale, scale * drawing.stretch) + corner)

    _draw_structure(canvas, drawing, on_page)
    for dimension in drawing.dimensions:
        _draw_dimension(canvas, dimension, on_page([dimension.start, dimension.end]), display)
    for note in drawing.notes:
        _draw_note(canvas, note, on_page(note.at), display)
    if drawing.ranked:
        _draw_ranked(canvas, drawing, on_page, canvas.height - above + 14)
    for row, line in enumerate(reversed(key)):
        canvas.text((_WIDTH / 2, 4 + _LINE * row), line, _INK)
    return canvas.image()


def _draw_structure(canvas: Canvas, drawing: ScaleDrawing, on_page: _OnPage) -> None:
    for kind, (colour, width) in _PENS.items():
        if kind != "crack" and len(lines := drawing.lines.get(kind, ())):
            canvas.lines(on_page(lines), colour, width)
    for kind, style in _FILLS.items():
        if len(solids := drawing.solids.get(kind, ())):
            canvas.polygons(on_page(solids), *style, overlap=kind == "uniform")
    for kind, lines in drawing.lines.items():
        if " " in kind and len(lines):
            model, number = kind.split()
            canvas.curves(on_page(lines), _GIRDER_COLOURS[int(number) % len(_GIRDER_COLOURS)], dashed=model == "beam")
    if len(crack := drawing.lines.get("crack", ())):
        canvas.lines(on_page(crack), *_PENS["crack"])
    for start, _ in (*crack[:1], *drawing.lines.get("ring", ())):
        canvas.circle(on_page(start), 4, "none", _RED, 1)
    if len(drawing.bearings):
        marks = on_page(drawing.bearings)[:, None] + np.array([(0, 2.5), (-2.5, -2.5), (2.5, -2.5)])
        canvas.polygons(marks, "#009e73", "#009e73", 0.5)


def _rank_colour(share: float) -> str:
    stops = np.linspace(0, 1, len(_RANK_COLOURS))
    return "#" + "".join(f"{round(np.interp(share, stops, each)):02x}" for each in _RANK_COLOURS.T)


def _draw_ranked(canvas: Canvas, drawing: ScaleDrawing, on_page: _OnPage, level: float) -> None:
    """The points with the worst on top, their labels in a slanting row at a level, and the scale of colours."""
    from scipy.optimize import isotonic_regression

    points, last = sorted(drawing.ranked, key=lambda point: -point.rank), max(drawing.last_rank, 2)
    places = on_page([each.at for each in points])
    named = sorted((tuple(at), each.label) for at, each in zip(places, points, strict=True) if each.label)
    # The labels keep their order, and move no further than they must to clear each other.
    room = 19.5 * np.arange(len(named))
    starts = isotonic_regression([x for (x, _), _ in named] - room).x if named else room
    for (at, label), x in zip(named, np.clip(starts, 7, _WIDTH - 122 - room.max(initial=0)) + room, strict=True):
        canvas.lines(np.array([[at, (x, level - 4)], [(x, level - 4), (x, level)]]), "#555555", 0.4)
        text = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
        canvas.text((x, level + 2), text, _INK, anchor="start", size=7, turn=_LABEL_SLANT)
    for at, point in zip(places, points, strict=True):
        canvas.circle(at, 3.2 if point.label else 1.7, _rank_colour(math.log(point.rank, last)), _INK, 0.3)
    for step in range(23):
        cell = np.add([[(0, 0), (5.2, 0), (5.2, 5), (0, 5)]], (43 + 5 * step, 19))
        canvas.polygons(cell, _rank_colour(step / 22), "none", 0)
    for x, words in ((43, "rank 1"), (158, str(last))):
        canvas.text((x, 10), words, _INK, size=_SMALLEST_FONT)


def _draw_dimension(canvas: Canvas, dimension: Dimension, ends: FloatArray, display: Display) -> None:
    length = float(np.linalg.norm(ends[1] - ends[0]))
    if length < 0.1:
        return
    along = (ends[1] - ends[0]) / length
    left = np.array([-along[1], along[0]])
    moved, tick, outward = ends + left * dimension.shift, (along + left) * 1.8, math.copysign(1, dimension.shift) * left
    strokes = [moved, *([end - tick, end + tick] for end in moved)]
    strokes += [[end + 2 * outward, tip + 3 * outward] for end, tip in zip(ends, moved, strict=True)]
    canvas.lines(np.array(strokes), _BLUE, 0.5)
    text, middle = label_text(dimension.label, display), moved.mean(axis=0)
    fitting = min(_FONT, length / (0.58 * len(text)))
    # Text lies above a level line, and beyond an upright one.
    if abs(along[1]) <= 0.7:
        canvas.text(np.add(middle, (0, 3)), text, "#005a9c", size=max(fitting, _SMALLEST_FONT))
    elif fitting >= _SMALLEST_FONT:
        canvas.text(np.add(middle, (8 if outward[0] > 0 else -3, 0)), text, "#005a9c", size=fitting, turn=90)
    else:
        canvas.text(middle + 2 * outward - (0, 3), text, "#005a9c", anchor="start" if outward[0] > 0 else "end")


def _draw_note(canvas: Canvas, note: Note, at: FloatArray, display: Display) -> None:
    shift, anchor = _SIDES[note.side]
    canvas.text(at + shift, label_text(note.label, display), _RED if note.is_crack else _INK, anchor=anchor)
