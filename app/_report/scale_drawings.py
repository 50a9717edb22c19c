"""Draw a view to scale, with its dimensions, with matplotlib."""

import io
import math
import textwrap
from typing import Any

import numpy as np

from fracspan.core import FloatArray

from .._display import Display, number_text
from .._presentation import Dimension, Label, Note, ScaleDrawing

_WIDTH, _TALLEST, _SIDE = 7.2, 3.4, 0.55
_FONT, _SMALLEST_FONT, _LINE = 8.0, 6.5, 0.17
_LABEL_ROOM, _LONGEST_LABEL, _LABEL_SLANT = 0.95, 34, 28
_RED, _INK = "#d62728", "#1c2126"
_PENS = {
    "deck": ("#9a8f7a", 0.7),
    "framing": ("#8a949e", 0.5),
    "axis": ("#0072b2", 0.6),
    "girder": (_INK, 0.6),
    "crack": (_RED, 2.2),
}
_FILLS = {"deck": "#e4dfd3", "girder": _INK}
_SIDES = {
    "above": ((0, 4), "center", "bottom"),
    "below": ((0, -4), "center", "top"),
    "left": ((-6, 0), "right", "center"),
}


def label_text(label: Label, display: Display) -> str:
    """The words with their numbers. The unit follows the last number."""
    numbers = [number_text(value * display.factor(label.measure), 4) for value in label.values]
    return label.text.format(*numbers[:-1], f"{numbers[-1]} {display.unit(label.measure)}") if numbers else label.text


def drawing_svg(drawing: ScaleDrawing, display: Display) -> bytes:
    """The view as an SVG image. Its many short lines are a bitmap within it, which bounds its size."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    points = np.concatenate([each.reshape(-1, 2) for each in (*drawing.lines.values(), *drawing.solids.values())])
    low, size = points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1e-6) * (1, drawing.stretch)
    scale = min((_WIDTH - 2 * _SIDE) / size[0], _TALLEST / size[1])
    key = [line for label in drawing.key for line in textwrap.wrap(label_text(label, display), 125)]
    above = 0.25 + max([0.0, *(each.shift for each in drawing.dimensions if each.start[1] == each.end[1])]) / 72
    above += _LABEL_ROOM * any(point.label for point in drawing.ranked)
    below = 0.5 + _LINE * len(key)
    height = below + scale * size[1] + above

    def inches(at: Any) -> FloatArray:
        corner = ((_WIDTH - scale * size[0]) / 2, below)
        return np.asarray((np.asarray(at, float) - low) * (scale, scale * drawing.stretch) + corner)

    style = {"font.size": _FONT, "svg.fonttype": "none", "svg.hashsalt": "fracspan", "text.parse_math": False}
    with rc_context(style | {"text.usetex": False}):  # type: ignore[arg-type]
        figure = Figure(figsize=(_WIDTH, height))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(0, height))
        axes.set_axis_off()
        _draw_structure(axes, drawing, inches)
        for dimension in drawing.dimensions:
            _draw_dimension(axes, dimension, inches([dimension.start, dimension.end]), display)
        for note in drawing.notes:
            _draw_note(axes, note, inches(note.at), display)
        if drawing.ranked:
            _draw_ranked(axes, drawing, inches, height - above + 0.2)
        for row, line in enumerate(reversed(key)):
            axes.text(_WIDTH / 2, 0.05 + _LINE * row, line, ha="center")
        image = io.BytesIO()
        figure.savefig(image, format="svg", dpi=240, metadata={"Date": None, "Creator": None})
    return image.getvalue()


def _draw_structure(axes: Any, drawing: ScaleDrawing, inches: Any) -> None:
    from matplotlib.collections import PolyCollection

    for kind, (colour, width) in _PENS.items():
        if len(solids := drawing.solids.get(kind, ())):
            style = {"facecolors": _FILLS[kind], "edgecolors": colour, "linewidths": width, "zorder": 2}
            axes.add_collection(PolyCollection(inches(solids), **style), autolim=False)  # type: ignore[arg-type]
        if len(lines := drawing.lines.get(kind, ())):
            gapped = np.concatenate([inches(lines), np.full((len(lines), 1, 2), np.nan)], axis=1).reshape(-1, 2)
            order = 3 if kind == "crack" else 1
            axes.plot(*gapped.T, color=colour, linewidth=width, rasterized=len(lines) > 200, zorder=order)
    if "crack" in drawing.lines:
        axes.plot(*inches(drawing.lines["crack"][0, 0]), "o", color=_RED, fillstyle="none", markersize=8, zorder=3)
    if len(drawing.bearings):
        axes.plot(*inches(drawing.bearings).T, "^", color="#009e73", markersize=5, zorder=2)


def _draw_ranked(axes: Any, drawing: ScaleDrawing, inches: Any, level: float) -> None:
    """The points with the worst on top, their labels in a slanting row at a level, and the scale of colours."""
    from matplotlib.colors import LogNorm
    from scipy.optimize import isotonic_regression

    points = sorted(drawing.ranked, key=lambda point: -point.rank)
    places, ranks, last = inches([each.at for each in points]), [each.rank for each in points], drawing.last_rank
    sizes = [42 if point.label else 12 for point in points]
    style = {"cmap": "RdYlBu", "norm": LogNorm(1, max(last, 2)), "edgecolors": _INK, "linewidths": 0.3, "zorder": 5}
    dots = axes.scatter(*places.T, s=sizes, c=ranks, **style)
    scale = axes.figure.colorbar(
        dots, axes.inset_axes((0.6, 0.27, 1.6, 0.07), transform=axes.transData), location="bottom"
    )
    scale.set_ticks([1, max(last, 2)], labels=["rank 1", str(max(last, 2))], fontsize=_SMALLEST_FONT)
    scale.minorticks_off()
    named = sorted((tuple(at), each.label) for at, each in zip(places, points, strict=True) if each.label)
    # The labels keep their order, and move no further than they must to clear each other.
    room = 0.27 * np.arange(len(named))
    starts = isotonic_regression([x for (x, _), _ in named] - room).x if named else room
    for (at, label), x in zip(named, np.clip(starts, 0.1, _WIDTH - 1.7 - room.max(initial=0)) + room, strict=True):
        axes.plot([at[0], x, x], [at[1], level - 0.06, level], color="#555555", linewidth=0.4, zorder=4)
        text = label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
        axes.text(x, level + 0.02, text, rotation=_LABEL_SLANT, rotation_mode="anchor", fontsize=7, color=_INK)


def _draw_dimension(axes: Any, dimension: Dimension, ends: FloatArray, display: Display) -> None:
    length = float(np.linalg.norm(ends[1] - ends[0]))
    if length < 1e-3:
        return
    along = (ends[1] - ends[0]) / length
    left = np.array([-along[1], along[0]])
    moved, tick, outward = ends + left * dimension.shift / 72, (along + left) * 0.025, math.copysign(1, dimension.shift)
    strokes = [moved, *([end - tick, end + tick] for end in moved)]
    strokes += [
        [end + outward * left * 0.03, tip + outward * left * 0.04] for end, tip in zip(ends, moved, strict=True)
    ]
    axes.plot(*np.transpose(strokes, (2, 1, 0)), color="#0072b2", linewidth=0.5)
    text, is_upright = label_text(dimension.label, display), abs(along[1]) > 0.7
    fitting = min(_FONT, 72 * length / (0.58 * len(text)))
    is_turned = is_upright and fitting >= _SMALLEST_FONT
    # Text lies beyond an upright line, and above a level one.
    away = left * outward if is_upright else np.array([0.0, 1.0])
    axes.text(
        *(moved.mean(axis=0) + 0.02 * away),
        text,
        rotation=90 * is_turned,
        ha=("left" if away[0] > 0 else "right") if is_upright else "center",
        va="center" if is_upright else "bottom",
        color="#005a9c",
        fontsize=_FONT if is_upright and not is_turned else max(fitting, _SMALLEST_FONT),
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.3, "alpha": 0.85},
    )


def _draw_note(axes: Any, note: Note, at: FloatArray, display: Display) -> None:
    shift, across, upward = _SIDES[note.side]
    box = {"facecolor": "white", "edgecolor": "none", "pad": 0.3, "alpha": 0.85}
    place = at + np.array(shift) / 72
    colour = _RED if note.is_crack else _INK
    axes.text(*place, label_text(note.label, display), ha=across, va=upward, color=colour, bbox=box)
