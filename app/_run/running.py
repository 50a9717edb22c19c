"""Run a study's stages, or only check it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fracspan.core import Progress

from .._display import Display
from .._presentation import Presentation
from .._report.page import report_html
from .._stage import Results, Stage
from .._storage.cache import cache_folder, cached, tables_key
from .._storage.output import check_folder, text_writer, write_files
from .._study.cracks import crack_free_stages, errors_of_crack, lone_studies
from .._study.inputs import file_digest, input_files
from .._study.reading import read_study
from .._study.registry import faults_named, is_built_in, results_for, stages_of
from .assembly import EVERY_RUN, assemble, check_clashes, file_writers, placed
from .earlier import EarlierRun, earlier_runs, restore, tables_left_out
from .overview import overview
from .progress_bars import progress_shown
from .result import Run

if TYPE_CHECKING:
    from .._study.reading import StudySource
    from .._study.study import Study


def run(
    study: StudySource,
    out: str | PathLike[str] | None = None,
    *,
    progress: Progress | bool = False,
    cache: bool = True,
    fields: bool = True,
    force: bool = False,
) -> Run:
    """Run a study.

    Parameters
    ----------
    study
        A study file, a dict of its tables, or a `Study`.
    out
        The folder for the results and the report. Without it nothing is written.
    progress
        True for bars in a terminal and lines in a log, or a function of a task's name and the share of it that is done.
    cache
        Whether to reuse, and keep, the costly stages of earlier runs with the same inputs.
    fields
        Whether to keep the meshes with their fields, as .vtu files.
    force
        Whether files in `out` that no earlier run wrote may be replaced.

    Returns
    -------
    Run

    Raises
    ------
    InputError, AnalysisError
        For bad input; and when an analysis fails. Earlier results in `out` are then unchanged.

    Examples
    --------
    >>> import fracspan
    >>> found = fracspan.run({"traffic": {"stress_range": "40 MPa"}, "life": {"type": "s-n", "category": "E"}})
    >>> list(found.results)
    ['traffic', 'life']
    """
    study = read_study(study)
    folder, store = None if out is None else Path(out), cache_folder() if cache else None
    digests = {path: file_digest(path) for path in input_files(study)[0]}
    inputs = [*digests, *([study.start_from / "summary.json"] if study.start_from else [])]
    if folder is not None:
        check_folder(folder, EVERY_RUN, inputs, force=force)
    with progress_shown(progress) as report:
        runner = _Runner(digests, store, earlier_runs(study.start_from), fields)
        finished = runner.run_cracks(study, report) if study.cracks else runner.run(study, report)
        if left_out := tables_left_out(runner.earlier):
            finished = replace(finished, summary={**finished.summary, "warnings": [*finished.warnings, *left_out]})
        if folder is None:
            return finished
        report("Writing the results", 0.0)
        write_files(folder, file_writers(finished, store), inputs, force=force)
        report("Writing the results", 1.0)
    return placed(finished, folder)


@dataclass(frozen=True)
class _Runner:
    digests: Mapping[Path, str]
    store: Path | None
    earlier: Sequence[EarlierRun]
    fields: bool

    def run(self, study: Study, report: Progress, done: Run | None = None, only: Collection[str] | None = None) -> Run:
        """The stages of a study with one crack at most, or `only` some of them. Those of `done` are not repeated."""
        stages = {name: stage for name, stage in stages_of(study).items() if only is None or name in only}
        results, shown = (dict(done.results), dict(done._shown)) if done else ({}, {})
        reused, display = list(done.reused if done else ()), Display(study.display_units)
        for name, stage in stages.items():
            if name in shown:
                continue
            with faults_named(name, stage):
                if restored := restore(name, stage, self.earlier):
                    results[name], shown[name] = restored
                    was_stored = True
                else:
                    given = results_for(stage, results)
                    key, compute = partial(_cache_key, name, stage), partial(stage.compute, given, report)
                    results[name], was_stored = cached(self.store, key, compute)
                    shown[name] = _presented(stage, results[name], given, display)
                check_clashes(name, shown)
            reused += [name] * was_stored
            if not self.fields:
                kept = {file: write for file, write in shown[name].files.items() if not file.endswith(".vtu")}
                shown[name] = replace(shown[name], files=kept)
        return assemble(study, self.digests, {name: shown[name] for name in stages}, results, reused)

    def run_cracks(self, study: Study, report: Progress) -> Run:
        """Each crack as a study of its own, after the stages that need none."""
        studies, cracks = lone_studies(study), {}
        shared = self.run(study, report, only=crack_free_stages(study))
        for name, lone in studies.items():
            with errors_of_crack(name):
                cracks[name] = self.run(lone, partial(_report_crack, report, name), shared)
            if len(cracks) == 1:
                _check_room(cracks[name], len(studies))
        shown = {"cracks": overview(cracks, shared._shown), **shared._shown}
        reused = [name for name in stages_of(study) if all(name in crack.reused for crack in cracks.values())]
        return assemble(study, self.digests, shown, shared.results, reused, cracks)


def _presented(stage: Stage, result: Any, given: Results, display: Display) -> Presentation:
    """With its assumptions in SI, as a result file has them. The report converts them."""
    shown = stage.present(result, given, display)
    if display.system == "SI" or not getattr(shown, "assumptions", ()):
        return shown
    return replace(shown, assumptions=stage.present(result, given, Display()).assumptions)


def _check_room(first: Run, cracks: int) -> None:
    """Each crack has a mesh of its own, so the first shows whether all will fit in memory."""
    if unknowns := first.summary.get("structure", {}).get("unknowns"):
        from fracspan.fracture._internal import check_results_size  # a study without a model loads no solver

        check_results_size(unknowns, len(first.summary.get("loads", ())), cracks)


def _report_crack(report: Progress, crack: str, task: str, share: float) -> None:
    report(f"{crack}: {task}", share)


def _cache_key(name: str, stage: Stage) -> bytes | None:
    """An outside stage is part of its own key, since only it can say when its code has changed."""
    if (tables := stage.depends_on()) is None:
        return None
    return tables_key(name, tables if is_built_in(type(stage)) else (stage, tables))


def check(
    study: StudySource,
    out: str | PathLike[str] | None = None,
    *,
    progress: Progress | bool = False,
    force: bool = False,
) -> Run:
    """Check a study, then mesh its model without solving.

    Parameters
    ----------
    study, progress, force
        As for `run`.
    out
        A folder for check.html, which draws the model. Without it nothing is written.

    Returns
    -------
    Run
        With the size of the mesh and the warnings, and no results.

    Raises
    ------
    InputError, AnalysisError
        For bad input; and when the model cannot be meshed.
    """
    study = read_study(study)
    folder = None if out is None else Path(out)
    if folder is not None:
        check_folder(folder, ["check.html"], force=force)
    with progress_shown(progress) as report:
        checked = _preview(study, report, crack_free_stages(study) if study.cracks else None)
        if study.cracks:
            cracks = {}
            for name, lone in lone_studies(study).items():
                with errors_of_crack(name):
                    cracks[name] = _preview(lone, report, stages_of(lone).keys() - crack_free_stages(study))
            shown = {"cracks": overview(cracks, {}, solved=False), **checked._shown}
            checked = assemble(study, {}, shown, {}, (), cracks)
        if folder is not None:
            summary: dict[str, Any] = {**checked.summary, "files": []}
            display = Display(study.display_units)
            page = report_html(summary, checked._shown, display, None, solved=False, typed=checked._typed)
            write_files(folder, {"check.html": text_writer(page)}, force=force)
    return replace(checked, folder=folder)


def _preview(study: Study, report: Progress, only: Collection[str] | None) -> Run:
    shown: dict[str, Presentation] = {}
    for name, stage in stages_of(study).items():
        with faults_named(name, stage):
            if (only is None or name in only) and (preview := stage.preview(Display(study.display_units), report)):
                shown[name] = preview
                check_clashes(name, shown)
    return assemble(study, {}, shown, {}, ())
