"""The report: one HTML file that needs nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import jinja2

from .._display import Display
from .._presentation import Answer, AnyFigure, Listing, Presentation, answers_of
from .._storage.cache import cached
from .._storage.packing import pack
from .inputs import fingerprint, input_rows
from .pictures import picture
from .prose import Prose
from .render_process import render_aside
from .viewer import viewer_of
from .warnings import is_serious

_QUESTIONS = {
    "today": ("Is it safe today?", "it needs a crack-growth [life] with a toughness."),
    "life": ("How long until it is critical?", "it needs [traffic] and a [life]."),
    "redundancy": ("Does it stand if it breaks?", "it needs a [model] and [redundancy]."),
    "inspection": ("When and where to inspect?", "it needs [inspection]."),
}


@dataclass(frozen=True)
class _Picture:
    title: str
    caption: str
    source: str


_Worded = TypeVar("_Worded", bound=Answer | Listing | _Picture)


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
    typed: Mapping[str, str | None] | None = None,
) -> str:
    """The page for a run, or for a study that was only checked. Pictures are kept in the cache at `store`."""
    shown = list(presentations.values())
    inputs = {key: table for key, table in summary["inputs"].items() if isinstance(table, dict | list) and table}
    inputs.pop("project", None)
    prose = Prose(summary)
    answers = [_reworded(a, prose, "text", "detail", "margin", "rests_on") for a in answers_of(shown)]
    questions = [(text, [a for a in answers if a.question == key], lacks) for key, (text, lacks) in _QUESTIONS.items()]
    sections = [
        (each.title, [_reworded(drawn(figure, display, store), prose, "title", "caption") for figure in each.figures])
        for each in shown
        if each.figures
    ]
    values = {
        "title": summary["title"] or "Fracture assessment",
        "title_block": _title_block(summary),
        "solved": solved,
        "summary": summary,
        "crack_files": {name for name in summary["files"] if "/" in name},
        "questions": questions if any(answer.question for answer in answers) else [],
        "answers": answers,
        "warnings": [(prose(text), is_serious(text)) for text in summary["warnings"]],
        "sections": sections,
        "viewer": viewer_of([figure for each in shown for figure in each.figures], display, store),
        "assumptions": [(each.title, list(map(prose, each.assumptions))) for each in shown if each.assumptions],
        "inputs": {key: list(input_rows(key, table, display, typed)) for key, table in inputs.items()},
        "knows_defaults": typed is not None,
    }
    return render("report.html", values)


def _title_block(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A box that the study leaves empty stays, to be filled in by hand."""
    project = summary["inputs"].get("project", {})
    boxes = {"name": "Project", "author": "Author", "checker": "Checker", "date": "Date", "revision": "Revision"}
    return [
        *((title, project.get(key, "")) for key, title in boxes.items()),
        ("Program", f"fracspan {summary['version']}"),
        ("Inputs' fingerprint", fingerprint(summary)),
    ]


def _reworded(shown: _Worded, prose: Prose, *keys: str) -> _Worded:
    changes: dict[str, Any] = {key: prose(getattr(shown, key)) for key in keys}
    if isinstance(shown, Listing):
        changes["rows"] = [[prose(str(cell)) for cell in row] for row in shown.rows]
    return replace(shown, **changes)
