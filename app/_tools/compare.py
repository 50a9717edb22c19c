"""Lay the curves of several runs over each other."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from fracspan.core import InputError

from .._presentation import Chart, Listing
from .._report.inputs import input_rows
from .._report.overlays import MOST_OVERLAID, overlays
from .._report.page import drawn, render
from .._run.earlier import load
from .._run.result import Run, charts_of, display_of
from .._storage.output import text_writer, write_files


def compare(
    runs: Sequence[Run | str | PathLike[str]],
    out: str | PathLike[str],
    *,
    labels: Sequence[str] = (),
    force: bool = False,
) -> Path:
    """Write one page with the answers of several runs side by side and their curves over each other.

    Parameters
    ----------
    runs
        From 2 to 8 runs, or the folders of their results.
    out
        The page, or a folder to hold compare.html.
    labels
        A name for each run; by default those of their folders.
    force
        Whether a file that fracspan did not write may be replaced.

    Returns
    -------
    Path
        The page.

    Raises
    ------
    InputError
        If a folder holds no results, or the page would replace another file.
    """
    if not 2 <= len(runs) <= MOST_OVERLAID:
        raise InputError(f"give from 2 to {MOST_OVERLAID} runs to compare, not {len(runs)}")
    opened = [run if isinstance(run, Run) else load(run) for run in runs]
    names = list(labels) or [run.folder.resolve().name if run.folder else run.summary["title"] for run in opened]
    if len(names) != len(opened):
        raise InputError(f"there are {len(opened)} runs but {len(names)} labels")
    if len(set(names)) < len(names):
        names = [f"{place} {name}" for place, name in enumerate(names, 1)]
    named = dict(zip(names, opened, strict=True))
    figures: list[Chart | Listing] = [
        _answers(named),
        *overlays({name: charts_of(run) for name, run in named.items()}),
        *_changed_inputs(named),
    ]
    values = {
        "title": "Comparison of " + ", ".join(names),
        "items": [drawn(figure, display_of(opened[0])) for figure in figures],
        "warnings": [f"{name}: {warning}" for name, run in named.items() for warning in run.warnings],
    }
    page = Path(out) if Path(out).suffix.lower() in (".html", ".htm") else Path(out, "compare.html")
    write_files(page.parent, {page.name: text_writer(render("compare.html", values))}, force=force)
    return page


def _side_by_side(columns: Sequence[Mapping[str, str]]) -> list[list[str]]:
    keys = dict.fromkeys(key for column in columns for key in column)
    return [[key, *(column.get(key, "–") for column in columns)] for key in keys]


def _answers(runs: Mapping[str, Run]) -> Listing:
    columns = [{answer.label: answer.text for answer in run.answers} for run in runs.values()]
    return Listing("Answers", ["", *runs], _side_by_side(columns))


def _changed_inputs(runs: Mapping[str, Run]) -> list[Listing]:
    display = display_of(next(iter(runs.values())))
    each_run = (input_rows("", run.summary["inputs"], display, None) for run in runs.values())
    rows = _side_by_side([{row.key: row.text for row in own} for own in each_run])
    changed = [row for row in rows if len(set(row[1:])) > 1]
    return [Listing("Inputs that differ", ["Key", *runs], changed)] if changed else []
