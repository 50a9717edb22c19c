"""From what the stages show to a run's summary and files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fracspan.core import InputError

from .._presentation import Chart, Presentation
from .._report.page import report_html
from .._report.warnings import in_order
from .._storage.csv_files import csv_text
from .._storage.json_files import FORMAT, file_names, is_plain_name, json_text, report_json, strict
from .._storage.output import Writer, text_writer
from .._study.cracks import crack_folder
from .._version import __version__
from .record import RECORD_FILES, record_sheets
from .result import Run, display_of, run_of

if TYPE_CHECKING:
    from .._study.study import Study

EVERY_RUN = ("summary.json", "report.html", "report.json")
_OWN_KEYS = ("format", "version", "title", "warnings", "files", "inputs", "input_files", "cracks", "folder")
_OWN_FILES = (*EVERY_RUN, *RECORD_FILES, "check.html", "row.json", "cracks", "cracks.csv")


def check_clashes(name: str, shown: Mapping[str, Presentation]) -> None:
    """Refuse what this stage shows if it cannot be stored, or would hide what another shows."""
    if not isinstance(own := shown[name], Presentation):
        raise TypeError(f"it must give a Presentation, not a {type(own).__name__}")
    json_text(own.summary)
    if unsafe := [file for file in file_names(own) if not is_plain_name(file)]:
        raise ValueError(f"{unsafe[0]!r} is not the plain name of a file")
    if uneven := [sheet.name for sheet in own.sheets if len(set(map(len, sheet.columns.values()))) > 1]:
        raise ValueError(f"the columns of {uneven[0]}.csv differ in length")
    owners = {("summary key", key): "fracspan itself" for key in _OWN_KEYS}
    owners |= {("file", file): "fracspan itself" for file in _OWN_FILES}
    owners |= {claim: f"the stage {other!r}" for other in shown if other != name for claim in _claims(shown[other])}
    for kind, word in _claims(own):
        if (kind, word) in owners:
            raise InputError(f"the stage {name!r} cannot write the {kind} {word!r}: so does {owners[kind, word]}")
        if kind == "file":
            owners[kind, word] = "another part of it"


def _claims(shown: Presentation) -> list[tuple[str, str]]:
    return [
        *(("summary key", key) for key in shown.summary),
        *(("file", file.casefold()) for file in file_names(shown)),
        *(("chart", figure.name) for figure in shown.figures if isinstance(figure, Chart)),
    ]


def assemble(
    study: Study,
    digests: Mapping[Path, str],
    presentations: Mapping[str, Presentation],
    results: Mapping[str, Any],
    reused: Sequence[str],
    cracks: Mapping[str, Run] | None = None,
) -> Run:
    """The run with its summary. Nothing is written."""
    shown, cracks = presentations.values(), cracks or {}
    summary = {
        "format": FORMAT,
        "version": __version__,
        "title": study.title,
        "warnings": in_order(warning for each in shown for warning in each.warnings),
        **{key: value for each in shown for key, value in each.summary.items()},
        "files": [
            *EVERY_RUN,
            *(name for each in shown for name in file_names(each)),
            *RECORD_FILES,
            *(f"{crack_folder(name)}/{file}" for name, crack in cracks.items() for file in crack.summary["files"]),
        ],
        "inputs": study.model_dump(mode="json", by_alias=True, exclude_none=True),
        "input_files": {str(path): digest for path, digest in digests.items()},
    }
    typed = study._typed or None
    return run_of(
        results, summary=strict(summary), reused=tuple(reused), cracks=cracks, _shown=presentations, _typed=typed
    )


def placed(run: Run, folder: Path) -> Run:
    """The run, and its cracks, knowing where their files are."""
    cracks = {name: placed(crack, folder / crack_folder(name)) for name, crack in run.cracks.items()}
    return replace(run, folder=folder, cracks=cracks)


def file_writers(run: Run, store: Path | None, *, draw_ahead: bool = True) -> dict[str, Writer]:
    """Every file of the run by its path in the folder. A lone report is drawn while the other files are written."""
    page = partial(report_html, run.summary, run._shown, display_of(run), store, typed=run._typed)
    if draw_ahead and not run.cracks:
        background = ThreadPoolExecutor(1)
        page = partial(background.submit(page).result)
        background.shutdown(wait=False)
    writers = {"summary.json": text_writer(json_text(run.summary)), "report.json": text_writer(report_json(run._shown))}
    for shown in run._shown.values():
        writers |= {f"{sheet.name}.csv": text_writer(csv_text(sheet)) for sheet in shown.sheets} | dict(shown.files)
    for sheet in record_sheets(run.summary, run._shown, run._typed):
        writers[f"{sheet.name}.csv"] = text_writer(csv_text(sheet))
    for name, crack in run.cracks.items():
        own = file_writers(crack, store, draw_ahead=False)
        writers |= {f"{crack_folder(name)}/{file}": write for file, write in own.items()}
    return writers | {"report.html": lambda path: text_writer(page())(path)}
