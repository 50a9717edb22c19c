"""Run the rows of a sweep, keep each as it finishes, and resume where an earlier run stopped."""

from __future__ import annotations

import hashlib
import json
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack, overload

from fracspan.core import AnalysisError, InputError, Progress
from fracspan.core._internal import described_keys

from .._run.progress_bars import progress_shown
from .._storage.json_files import json_text, read_summary
from .._storage.output import Writer, check_folder, text_writer, write_files
from .._study.inputs import file_digest
from .._study.reading import read_toml, study_from, with_inherited
from .._study.study import study_class
from .job import Job, Outcome, job_key, run_job, with_study
from .ranking import SweepRow, failed_row, finished_row, own_row, rank, ranking_files, ranking_frame
from .rows import InputRow, overridden, sweep_rows
from .workers import SchedulerLostError, check_portable, run_locally, run_on_cluster

if TYPE_CHECKING:
    from .._study.reading import StudySource

    _Base = StudySource | Callable[..., Any]
    _Folder = str | PathLike[str] | None

_RECEIPT = "row.json"


class _Options(TypedDict, total=False):
    table: Any
    grid: Mapping[str, Any] | None
    workers: int | None
    scheduler: str | None
    rank_by: str | None
    fields: bool
    cache: bool
    progress: Progress | bool
    force: bool


@overload
def sweep(
    study: _Base, out: _Folder = None, *, as_frame: Literal[False] = False, **options: Unpack[_Options]
) -> tuple[SweepRow, ...]: ...
@overload
def sweep(study: _Base, out: _Folder = None, *, as_frame: Literal[True], **options: Unpack[_Options]) -> Any: ...
def sweep(
    study: _Base,
    out: _Folder = None,
    *,
    table: Any = None,
    grid: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    rank_by: str | None = None,
    fields: bool = False,
    cache: bool = True,
    progress: Progress | bool = False,
    force: bool = False,
    as_frame: bool = False,
) -> Any:
    """Run a base study, or a function, for each row of a table at each point of a grid, and rank the rows by risk.

    A row that fails is reported in its line, and stops no other.

    Parameters
    ----------
    study
        The base: a study file, a dict of its tables or a `Study`, in which a row's values replace those under their
        dotted keys. Or a function that takes a row's values as keyword arguments, and returns a study, a `Run`, or
        its own results as a number or a dict. It is called in the workers.
    out
        The folder for the ranking and each row's results. Rows that it already holds, from the same inputs and
        version, are not run again. Without it nothing is written.
    table
        The rows: a file or a DataFrame, with titles such as "model.span [m]". A column "name" names them.
    grid
        By key, a list or an array of values. Every combination is run.
    workers
        The number of local processes; by default one for each core. With 1, a function is called in this process.
    scheduler
        The address of a Dask cluster to run on instead.
    rank_by
        A dotted key of summary.json or a function's result: largest first, or smallest first after a minus sign.
    fields
        Whether each row keeps its .vtu files.
    cache, progress, force
        As for `run`.
    as_frame
        Whether to return a DataFrame.

    Returns
    -------
    tuple of SweepRow, or pandas.DataFrame
        From the riskiest row down. The DataFrame has the columns of sweep.csv, with each input under its own key.

    Raises
    ------
    InputError, AnalysisError
        If the table, the grid or the folder cannot be used; and when the scheduler is lost.

    Examples
    --------
    >>> rows = sweep(lambda a, b: {"area": a * b}, grid={"a": [1, 2], "b": [3, 4]}, workers=1, as_frame=True)
    >>> rows["area"].tolist()
    [3, 4, 6, 8]
    """
    if workers is not None and (workers < 1 or scheduler):
        raise InputError("workers must be at least 1, and is not given with a scheduler")
    base, base_folder, title = _base_of(study)
    folder, rows = None if out is None else Path(out), sweep_rows(table, grid or {})
    inputs = [Path(table).resolve()] if isinstance(table, str | PathLike) else []
    if folder is not None:
        if (folder / "sweep.csv").resolve() in inputs:
            raise InputError(f"the ranking would replace {table}; choose another folder")
        check_folder(folder, ["sweep.csv", "sweep.html"], force=force)
    is_here = callable(base) and workers == 1
    if not is_here:
        check_portable(base)
    blank = Job(fields=fields, cache=cache, keep_files=folder is not None, folder=base_folder)
    with progress_shown(progress) as report:
        ledger = _Ledger(rows, folder, rank_by, force, report)
        waiting, lost = ledger.jobs(base, blank, remote=bool(scheduler)), ""
        if is_here:
            outcomes: Iterator[tuple[InputRow, Outcome]] = ((row, run_job(job)) for row, job in waiting)
        else:
            outcomes = run_on_cluster(waiting, scheduler) if scheduler else run_locally(waiting, workers)
        try:
            for row, outcome in outcomes:
                ledger.record(row, outcome)
        except SchedulerLostError:
            lost = f"the scheduler at {scheduler} was lost"
            deque(waiting, maxlen=0)  # finds the rows that an earlier run finished
    ended = ledger.ended
    ranked, measure = rank([ended.get(row.name) or failed_row(row, lost, is_bad_input=False) for row in rows], rank_by)
    if folder is not None:
        write_files(folder, ranking_files(ranked, measure, title), inputs, force=force)
    if lost and len(ended) < len(rows):
        done = sum(row.status == "done" for row in ranked)
        kept = f" {done} of {len(rows)} rows are finished and kept in {folder}; run the same command to resume"
        raise AnalysisError(f"{lost}.{kept if folder else ''}")
    return ranking_frame(ranked) if as_frame else ranked


def _base_of(study: _Base) -> tuple[Mapping[str, Any] | Callable[..., Any], Path, str]:
    """Its tables or its function, the folder that its paths start from, and its title."""
    if isinstance(study, str | PathLike):
        path = Path(study).absolute()
        tables = read_toml(path)
        return with_inherited(tables, path.parent, (path.resolve(),)), path.parent, str(tables.get("title", path.stem))
    if isinstance(study, study_class()):
        written = study.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_unset=True)
        study = {
            key: getattr(study, key) if any(described_keys({key: table})) else table for key, table in written.items()
        }
    if isinstance(study, Mapping):
        return with_inherited(study, Path.cwd()), Path.cwd(), str(study.get("title", "study"))
    if not callable(study):
        raise InputError(f"study: give a file, a dict of tables, a Study or a function, not a {type(study).__name__}")
    return study, Path.cwd(), getattr(study, "__name__", "function")


@dataclass
class _Ledger:
    """Hands out the rows that are still to run, and keeps each as it ends."""

    rows: Sequence[InputRow]
    folder: Path | None
    rank_by: str | None
    force: bool
    report: Progress
    ended: dict[str, SweepRow] = field(default_factory=dict)

    def jobs(
        self, base: Mapping[str, Any] | Callable[..., Any], blank: Job, *, remote: bool
    ) -> Iterator[tuple[InputRow, Job]]:
        for row in self.rows:
            kept = _kept_key(self.folder / "rows" / row.folder) if self.folder else None
            try:
                if row.error:
                    raise InputError(row.error)
                if callable(base):
                    yield row, replace(blank, function=partial(base, **row.overrides), key=kept)
                    continue
                study = study_from(overridden(base, row.overrides), blank.folder)
                if (key := job_key(study, blank.fields)) is not None and key == kept:
                    self.record(row, Outcome(is_unchanged=True))
                else:
                    yield row, with_study(replace(blank, key=key), study, remote=remote)
            except InputError as error:
                self.record(row, Outcome(error=str(error), is_bad_input=True))

    def record(self, row: InputRow, outcome: Outcome) -> None:
        try:
            self.ended[row.name] = self._line(row, outcome)
        except InputError as error:
            self.ended[row.name] = failed_row(row, str(error), is_bad_input=True)
        self.report(f"{len(self.ended)} of {len(self.rows)} rows", len(self.ended) / len(self.rows))

    def _line(self, row: InputRow, outcome: Outcome) -> SweepRow:
        if outcome.error:
            return failed_row(row, outcome.error, is_bad_input=outcome.is_bad_input)
        if outcome.values is not None:
            return own_row(row, outcome.values)
        place = self.folder and self.folder / "rows" / row.folder
        if place and outcome.is_unchanged:
            return finished_row(row, read_summary(place), self.rank_by, reused=True)
        has_report = "report.html" in outcome.files
        if place and has_report:
            _keep(place, outcome, self.force)
        return finished_row(row, json.loads(outcome.files["summary.json"]), self.rank_by, reused=False, kept=has_report)


def _keep(folder: Path, outcome: Outcome, force: bool) -> None:
    def writer(data: bytes) -> Writer:
        return lambda path: path.write_bytes(data)

    digests = {name: hashlib.sha256(data).hexdigest() for name, data in outcome.files.items()}
    receipt = {_RECEIPT: text_writer(json_text({"key": outcome.key, "files": digests}))}
    write_files(folder, {name: writer(data) for name, data in outcome.files.items()} | receipt, force=force)


def _kept_key(folder: Path) -> str | None:
    """The key of the results in a row's folder, if they are whole."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        receipt = json.loads((folder / _RECEIPT).read_bytes())
        if receipt["key"] and all(file_digest(folder / name) == digest for name, digest in receipt["files"].items()):
            return str(receipt["key"])
    return None
