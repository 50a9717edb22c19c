"""Draw a chart with matplotlib."""

from __future__ import annotations

import io
import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._display import Display, number_text
from .._presentation import Axis, Band, Bars, Chart, Line, Mark

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which colour-blind readers can tell apart, and three more.
_PALETTE = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#333333",
    "#8c6d31",
    "#7b3294",
    "#999999",
)
_STYLES: dict[str, dict[str, Any]] = {
    "solid": {},
    "dashed": {"linestyle": "--"},
    "dotted": {"linestyle": ":"},
    "points": {"linestyle": "", "marker": "o", "markersize": 4.5},
    "marked": {"marker": "o", "markersize": 3.5},
    "steps": {"drawstyle": "steps-post"},
}
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_WIDTH = 7.2
_FONT = 9.5


def axis_title(axis: Axis, display: Display) -> str:
    """The axis's label with its unit."""
    unit = display.unit(axis.measure)
    return f"{axis.label} [{unit}]" if unit and unit not in axis.label.lower().split() else axis.label


def chart_svg(chart: Chart, display: Display) -> bytes:
    """The chart as an SVG image. Margins are set by hand: matplotlib's automatic layout draws everything twice."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    names = _bar_names(chart)
    labels = [series.label for series in chart.series if series.label]
    columns = _legend_columns(labels)
    longest_name = max((len(line) for name in names for line in name.split("\n")), default=0)
    left = max(0.9, 0.25 + 0.075 * longest_name)
    top = 0.15 + 0.21 * math.ceil(len(labels) / columns)
    body = 0.3 + sum(0.3 + 0.12 * name.count("\n") for name in names) if names else 2.7
    height = top + body + 0.55
    right = 0.25 + 0.062 * max((len(_margin_label(mark)) for mark in chart.marks if mark.axis == "y"), default=0)
    style = {"font.size": _FONT, "svg.fonttype": "none", "svg.hashsalt": "fracspan", "text.usetex": False}
    with rc_context(style):  # type: ignore[arg-type]
        figure = Figure(figsize=(_WIDTH, height))
        axes = figure.add_axes((left / _WIDTH, 0.55 / height, 1 - (left + right) / _WIDTH, body / height))
        draw_chart(chart, axes, display, legend_above=True)
        image = io.BytesIO()
        figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return image.getvalue()


def draw_chart(chart: Chart, axes: Axes, display: Display, *, legend_above: bool = False) -> None:
    """Draw a chart on `axes`, in the units that people read."""
    factors = display.factor(chart.x.measure), display.factor(chart.y.measure)
    handles = _draw_series(chart, axes, *factors)
    for which, axis, factor in zip("xy", (chart.x, chart.y), factors, strict=True):
        if not (which == "y" and _bar_names(chart)):
            _set_axis(axes, which, axis, display)
            _set_limits(axes, which, axis, factor, [mark.value for mark in chart.marks if mark.axis == which])
    _draw_marks(chart.marks, axes, dict(zip("xy", factors, strict=True)))
    axes.grid(color="#e3e3e3", linewidth=0.6, axis="x" if _bar_names(chart) else "both")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    if labelled := [(handle, each.label) for handle, each in zip(handles, chart.series, strict=True) if each.label]:
        labels = [textwrap.shorten(label, 80, placeholder="…") for _, label in labelled]
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": _legend_columns(labels)}
        place |= {"borderaxespad": 0.2, "columnspacing": 1.2, "frameon": False}
        legend = axes.legend(
            [handle for handle, _ in labelled], labels, fontsize=_FONT - 0.5, **(place if legend_above else {})
        )
        for text in legend.get_texts():
            text.set_parse_math(False)


def _legend_columns(labels: list[str]) -> int:
    return max(1, min(5, 92 // (max(map(len, labels), default=0) + 7)))


def _bar_names(chart: Chart) -> list[str]:
    names = dict.fromkeys(name for series in chart.series if isinstance(series, Bars) for name in series.names)
    return [textwrap.fill(name, 38, max_lines=3, placeholder="…") for name in names]


def _draw_series(chart: Chart, axes: Axes, x_factor: float, y_factor: float) -> list[Any]:
    def shown(values: Any, factor: float, log: bool) -> Any:
        scaled = np.asarray(values, dtype=float) * factor
        return np.where(np.isfinite(scaled) & ((scaled > 0) | (not log)), scaled, np.nan)

    handles: list[Any] = []
    stacked: dict[str, float] = {}
    place, after_line = -1, False
    for series in chart.series:
        given = None if isinstance(series, Bars) else series.colour
        place = given if given is not None else place + (not (isinstance(series, Band) and after_line))
        colour, after_line = _PALETTE[place % len(_PALETTE)], isinstance(series, Line)
        if isinstance(series, Bars):
            lengths = np.nan_to_num(shown(series.values, x_factor, chart.x.log))
            starts = [stacked.setdefault(name, 0.0) for name in series.names]
            rows = [list(stacked).index(name) for name in series.names]
            handles.append(axes.barh(rows, lengths, left=starts, color=colour, height=0.65))
            stacked.update(zip(series.names, starts + lengths, strict=True))
            continue
        x = shown(series.x, x_factor, chart.x.log)
        if isinstance(series, Line):
            y = shown(series.y, y_factor, chart.y.log)
            handles += axes.plot(x, y, color=colour, linewidth=1.6, **_STYLES[series.style])
        else:
            lower, upper = (shown(edge, y_factor, chart.y.log) for edge in (series.lower, series.upper))
            handles.append(axes.fill_between(x, lower, upper, color=colour, alpha=0.18, linewidth=0))
    if stacked:
        axes.set_yticks(range(len(stacked)), _bar_names(chart), parse_math=False)
        axes.set_ylim(len(stacked) - 0.4, -0.6)
    return handles


def _set_axis(axes: Axes, which: str, axis: Axis, display: Display) -> None:
    from matplotlib import ticker

    drawn = axes.xaxis if which == "x" else axes.yaxis
    drawn.set_label_text(axis_title(axis, display), parse_math=False)
    low, high = drawn.get_data_interval()
    if axis.log and high > 0:
        axes.set(**{f"{which}scale": "log"})
        decades = math.log10(high / (low if low > 0 else drawn.get_minpos()))
        steps = (1.0,) if decades > 2.2 else (1.0, 2.0, 5.0) if decades > 0.8 else (1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0)
        drawn.set_major_locator(ticker.LogLocator(subs=steps, numticks=10) if decades > 0.4 else ticker.AutoLocator())
        drawn.set_minor_locator(ticker.NullLocator())
    drawn.set_major_formatter(ticker.FuncFormatter(lambda value, place: _tick_text(value)))


def _tick_text(value: float) -> str:
    """Plain text: matplotlib's typeset powers take longer than the rest of a chart."""
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        return number_text(value, 6).replace("-", "−")
    mantissa, exponent = f"{value:.4e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if float(mantissa) == 1 else f"{float(mantissa):g}×{power}".replace("-", "−")


def _set_limits(axes: Axes, which: str, axis: Axis, factor: float, marks: list[float]) -> None:
    low, high = axes.get_xlim() if which == "x" else axes.get_ylim()
    for value in (mark * factor for mark in marks if math.isfinite(mark) and (mark > 0 or not axis.log)):
        room = (0.3 * value) if axis.log else 0.07 * (max(high, value) - min(low, value))
        low, high = min(low, value - room) if value < low else low, max(high, value + room) if value >= high else high
    asked = [
        limit * factor if limit is not None and math.isfinite(limit) and (limit > 0 or not axis.log) else automatic
        for limit, automatic in zip(axis.limits, (low, high), strict=True)
    ]
    axes.set(**{f"{which}lim": asked if asked[0] < asked[1] else (low, high)})


def _margin_label(mark: Mark) -> str:
    return textwrap.shorten(mark.label, 26, placeholder="…")


def _draw_marks(marks: Sequence[Mark], axes: Axes, factors: dict[str, float]) -> None:
    labelled: dict[str, dict[tuple[float, str], None]] = {"x": {}, "y": {}}
    for mark in marks:
        value, across = mark.value * factors[mark.axis], mark.axis == "y"
        low, high = axes.get_ylim() if across else axes.get_xlim()
        if min(low, high) <= value <= max(low, high):
            (axes.axhline if across else axes.axvline)(value, color="#666666", linewidth=0.8, linestyle=(0, (4, 3)))
            share = float((axes.transScale + axes.transLimits).transform((value, value))[int(across)])
            labelled[mark.axis] |= {(share, _margin_label(mark) if across else mark.label): None} if mark.label else {}
    style: dict[str, Any] = {"xycoords": "axes fraction", "fontsize": _FONT - 1.5, "color": "#444", "parse_math": False}
    # A level mark is named in the margin, clear of every line, with a leader to its own.
    level = sorted(labelled["y"])
    for (share, label), height in zip(level, _spread([share for share, _ in level], 0.05), strict=True):
        leader = {"arrowstyle": "-", "color": "#666666", "linewidth": 0.6, "relpos": (0, 0.5), "shrinkB": 0}
        axes.annotate(label, (1, share), (1.03, height), va="center", arrowprops=leader, annotation_clip=False, **style)
    placed: list[tuple[float, int]] = []
    for share, label in labelled["x"]:
        # A label that would cover an earlier one moves down its line.
        taken = {slot for other, slot in placed if abs(other - share) < 0.028}
        placed.append((share, slot := min(set(range(len(taken) + 1)) - taken)))
        shift, side = ((3, 0), "left") if share < 0.04 else ((-1, 0), "right")
        at = share, max(0.995 - 0.42 * slot, 0.2)
        axes.annotate(label, at, shift, textcoords="offset points", ha=side, va="top", rotation=90, **style)


def _spread(shares: list[float], gap: float) -> list[float]:
    """Rising heights at least `gap` apart, as near as may be to the rising `shares`, and none above 1."""
    steps = gap * np.arange(len(shares))
    upward = np.maximum.accumulate(shares - steps)
    downward = np.minimum.accumulate((shares - steps)[::-1])[::-1]
    return list(np.minimum((upward + downward) / 2, 1 - steps[-1:]) + steps)
