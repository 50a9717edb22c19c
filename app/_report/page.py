"""The report: one HTML file that needs nothing else."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2

from .. import _display
from .._display import Display, number_text
from .._presentation import AnyFigure, Listing, Presentation
from .._storage.cache import cached
from .._storage.packing import pack
from .pictures import picture
from .render_process import render_aside
from .viewer import viewer_of

_INPUT_MEASURES = {
    measure.held: measure
    for measure in (_display.SIZE, _display.STRESS, _display.INTENSITY, _display.FORCE, _display.MOMENT, _display.ANGLE)
}


@dataclass(frozen=True)
class _Picture:
    title: str
    caption: str
    source: str


def render(template: str, values: Mapping[str, Any]) -> str:
    """Fill in a template of this folder. Every value is escaped."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(values)


def drawn(figure: AnyFigure, display: Display, store: Path | None = None) -> _Picture | Listing:
    """A figure as the templates take it."""
    if isinstance(figure, Listing):
        return figure
    packed = pack((figure, display))
    source, _ = cached(store, lambda: packed, lambda: render_aside(packed) or picture(figure, display))
    return _Picture(figure.title, figure.caption, source)


def report_html(
    summary: Mapping[str, Any],
    presentations: Mapping[str, Presentation],
    display: Display,
    store: Path | None,
    *,
    solved: bool = True,
) -> str:
    """The page for a run, or for a study that was only checked. Pictures are kept in the cache at `store`."""
    shown = list(presentations.values())
    inputs = {key: table for key, table in summary["inputs"].items() if isinstance(table, dict | list) and table}
    values = {
        "title": summary["title"] or "Fracture assessment",
        "solved": solved,
        "summary": summary,
        "crack_files": {name for name in summary["files"] if "/" in name},
        "answers": [answer for each in shown for answer in each.answers],
        "sections": [(each.title, [drawn(f, display, store) for f in each.figures]) for each in shown if each.figures],
        "viewer": viewer_of([figure for each in shown for figure in each.figures], display, store),
        "assumptions": [(each.title, each.assumptions) for each in shown if each.assumptions],
        "inputs": {key: list(input_rows("", table, display)) for key, table in inputs.items()},
    }
    return render("report.html", values)


def input_rows(key: str, value: Any, display: Display) -> Iterator[tuple[str, str]]:
    """The resolved inputs under `key`, as dotted keys and what people read."""
    if isinstance(value, dict) and "dist" not in value:
        for name, item in value.items():
            yield from input_rows(f"{key}.{name}" if key else name, item, display)
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        for place, item in enumerate(value, 1):
            yield from input_rows(f"{key}[{place}]", item, display)
    elif value != []:
        yield key, _input_text(value, display)


def _input_text(value: Any, display: Display) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {_input_text(item, display)}".removeprefix("dist ") for name, item in value.items())
    if isinstance(value, list):
        return "; ".join(
            f"({_input_text(i, display)})" if isinstance(i, list) else _input_text(i, display) for i in value
        )
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return number_text(value, 6)
    if not (quantity := re.fullmatch(r"(-?\d[\d.]*(?:e[-+]\d+)?) (\S+)", str(value))) or quantity[1].count(".") > 1:
        return str(value)
    number, unit = float(quantity[1]), quantity[2]
    measure = _display.LENGTH if unit == "m" and abs(number) >= 3 else _INPUT_MEASURES.get(unit)
    return display.text(number, measure, 6) if measure else f"{number_text(number, 6)} {unit}"
