"""One row's work, as it travels to a worker and back. No disk is shared."""

from __future__ import annotations

import json
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, is_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import escape
from threadpoolctl import threadpool_limits

from fracspan.core import AnalysisError, FracspanError, InputError, Parameters, match_name, read_bytes
from fracspan.core._internal import described_keys, plain, scratch_folder

from .._run.result import Run
from .._run.running import run
from .._storage.cache import entry_name, tables_key
from .._storage.json_files import json_text, strict
from .._study.inputs import input_files
from .._study.project import TypedInputs
from .._study.reading import read_study, study_from
from .._study.study import study_class
from .._version import __version__

if TYPE_CHECKING:
    from .._study.study import Study

# gmsh and the thread limits belong to the whole process, so a worker with several threads takes its rows in turn.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True, kw_only=True)
class Job:
    fields: bool
    cache: bool
    keep_files: bool
    """Otherwise only the summary comes back."""
    version: str = field(default_factory=lambda: __version__)
    tables: Mapping[str, Any] = field(default_factory=dict)
    """The resolved study, with absolute paths."""
    files: Mapping[str, bytes] = field(default_factory=dict)
    """The input files by those paths, for a worker on another machine."""
    study: Study | None = None
    """In place of the tables, where the study holds Python objects that they only describe."""
    function: Callable[[], Any] | None = None
    """In place of either: gives the study, or the row's own results."""
    folder: Path = Path()
    """Where the paths of the function's study start."""
    key: str | None = None
    """The study's `job_key`; for a function, that of the results which the row already has."""


@dataclass(frozen=True)
class Outcome:
    files: Mapping[str, bytes] = field(default_factory=dict)
    key: str | None = None
    values: Mapping[str, Any] | None = None
    """A function's own results."""
    is_unchanged: bool = False
    """Whether the function gave the study whose results the row already has."""
    error: str = ""
    is_bad_input: bool = False


def job_key(study: Study, fields: bool) -> str | None:
    """Equal for rows that give equal results, or None if that cannot be known."""
    return entry_name(tables_key(f"row, fields {fields}", study))


def with_study(job: Job, study: Study, *, remote: bool) -> Job:
    """The job with what a worker needs to run this study."""
    # A remote worker cannot see the earlier run; the tables taken from it are already in the study.
    tables = study.model_dump(mode="json", by_alias=True, exclude_none=True, exclude={"start_from"} if remote else None)
    if any(described_keys(tables)):
        return replace(job, study=study)
    files = {str(path): read_bytes(path) for path in input_files(study)[0]} if remote else {}
    return replace(job, tables=tables, files=files)


def run_job(job: Job) -> Outcome:
    """Run a row on one thread, so that its numbers do not depend on how many workers there are."""
    try:
        with _ONE_AT_A_TIME, threadpool_limits(1), scratch_folder() as scratch:
            return _outcome(job, scratch.resolve())
    except FracspanError as error:
        return Outcome(error=str(error), is_bad_input=isinstance(error, InputError))
    except Exception as error:  # noqa: BLE001 - a fault in one row is reported, and the others go on
        return Outcome(error=f"{type(error).__name__}: {error}")


def _outcome(job: Job, scratch: Path) -> Outcome:
    if job.version != __version__:
        raise AnalysisError(f"the worker has fracspan {__version__}, but the sweep was started with {job.version}")
    if job.function is None:
        return Outcome(_result_files(job, scratch), job.key)
    given = job.function()
    if isinstance(given, Run):
        return Outcome({"summary.json": json_text(given.summary).encode()})
    if not _is_study(given):
        return Outcome(values=_own_results(given))
    study = study_from(given, job.folder) if isinstance(given, Mapping) else read_study(given)
    if (key := job_key(study, job.fields)) is not None and key == job.key:
        return Outcome(is_unchanged=True)
    return Outcome(_result_files(replace(job, study=study), scratch), key)


def _is_study(given: object) -> bool:
    """A dict is a study if it has one of a study's tables, and not just a number of that name."""
    if not isinstance(given, Mapping):
        return isinstance(given, study_class())
    tables = (key for key, value in given.items() if isinstance(value, Mapping | Parameters) or key == "start_from")
    return any(match_name(str(key), study_class().model_fields) for key in tables)


def _own_results(given: Any) -> dict[str, Any]:
    if given is None:
        raise InputError("the function returned nothing; it must return a study or results")
    if hasattr(given, "_asdict"):
        given = given._asdict()
    elif is_dataclass(given):
        given = strict(given)
    named = given.items() if hasattr(given, "items") else [("result", given)]
    return {str(key): plain(value) for key, value in named}


def _result_files(job: Job, scratch: Path) -> dict[str, bytes]:
    # The files keep their places relative to each other, which a deck's includes rely on.
    copies = {path: scratch.joinpath("in", *path.replace("\\", "/").replace(":", "").split("/")) for path in job.files}
    for path, copy in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_bytes(job.files[path])
    tables = _renamed(_json(job.tables), copies, _json)
    out, originals, files = scratch / "out", {copy: path for path, copy in copies.items()}, {}
    if (study := job.study) is None:
        study = study_from(json.loads(tables), scratch)
        study._typed = TypedInputs()  # these tables were resolved, not typed
    finished = run(study, out if job.keep_files else None, cache=job.cache, fields=job.fields)
    if not job.keep_files:
        return {"summary.json": json_text(finished.summary).encode()}
    spellings: dict[str, Callable[[str], str]] = {".json": _json, ".html": escape}
    for file in filter(Path.is_file, out.rglob("*")):
        data = file.read_bytes()
        if file.name in ("summary.json", "report.html", "report_inputs.csv"):
            data = _renamed(data.decode(), originals, spellings.get(file.suffix, str)).encode()
        files[file.relative_to(out).as_posix()] = data
    return files


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _renamed(text: str, paths: Mapping[Any, Any], spelled: Callable[[str], str]) -> str:
    for old, new in paths.items():
        text = text.replace(spelled(str(old)), spelled(str(new)))
    return text
