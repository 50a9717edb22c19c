"""Put a run's files in their folder: all of them, or none."""

import os
import re
import signal
import tempfile
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from fracspan.core import AnalysisError, InputError
from fracspan.core._internal import abandoned_folders, scratch_folder

from .json_files import is_result_path, read_summary

Writer = Callable[[Path], object]

_RETIRED = ".retired"
_MARKS = re.compile(
    rb'<meta name="generator" content="fracspan">'
    rb'|body \{ font: 15px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; color: #1c2126'  # format 1's pages
    rb"|\A(\xef\xbb\xbf)?rank,name,status,.*warnings,report,error"
    rb'|\A\{\s*"key": (null|"[0-9a-f]{64}"),\s*"files": \{'
)
"""How the files begin that no summary.json lists: pages, and a sweep's ranking and receipts."""


def text_writer(text: str) -> Writer:
    """Writes `text` as UTF-8, with its line ends as they are."""
    return lambda path: path.write_bytes(text.encode(errors="replace"))


def _earlier_files(folder: Path) -> set[str]:
    """The files of the run in the folder, and of any that was killed while its files were being swapped in."""
    drafts = abandoned_folders(folder)
    names: set[str] = set()
    for place in (
        folder,
        *(each for draft in drafts if (draft / _RETIRED).is_dir() for each in (draft, draft / _RETIRED)),
    ):
        with suppress(InputError):
            names.update(filter(is_result_path, read_summary(place)["files"]))
    return names


def check_folder(folder: Path, names: Collection[str], inputs: Collection[Path] = (), *, force: bool = False) -> None:
    """Refuse, before any computing, a folder that cannot take these files."""
    try:
        nearest = next(place for place in (folder.absolute(), *folder.absolute().parents) if place.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot write results to {folder}: {nearest} is a file")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(f"cannot write results to {folder}: {error.strerror}") from None
    _leaving(folder, names, inputs, force)


def _leaving(folder: Path, names: Collection[str], inputs: Collection[Path], force: bool) -> set[str]:
    """The files that make way for these. A new summary.json retires all the files of the old one."""
    earlier = _earlier_files(folder) if "summary.json" in names else set()
    for name in sorted(leaving := {*names, *earlier}):
        if (folder / name).resolve() in inputs:
            raise InputError(f"the results would replace {folder / name}, which the study reads; choose another folder")
    if not force:
        spare([folder / name for name in names if name not in earlier and not _bears_our_mark(folder / name)])
    return leaving


def spare(paths: Collection[Path], cause: str = "fracspan did not write") -> None:
    """Refuse to go on if any of these files exists."""
    if taken := [str(path) for path in paths if os.path.lexists(path)]:
        raise InputError(
            f"this would replace {', '.join(taken)}, which {cause}; choose another place with --out, or give --force"
        )


def _bears_our_mark(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return bool(_MARKS.search(file.read(2000)))
    return False


def write_files(
    folder: Path, writers: Mapping[str, Writer], inputs: Collection[Path] = (), *, force: bool = False
) -> None:
    """Write every file aside, then swap them in. Without `force`, only files that we wrote are replaced."""
    leaving = _leaving(folder, writers, inputs, force)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with scratch_folder(folder) as draft:
            for name, write in writers.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                write(draft / name)
                with (draft / name).open("rb+") as file:
                    os.fsync(file.fileno())
            with _interrupts_held():
                _swap(folder, draft, list(writers), leaving)
    except OSError as error:
        cause = error.strerror or error
        raise AnalysisError(f"cannot write results to {folder}: {cause}; earlier results are unchanged") from error


def _swap(folder: Path, draft: Path, names: list[str], leaving: Collection[str]) -> None:
    """A file that is open in a spreadsheet cannot be moved on Windows, so every move is undone if one fails."""
    (retired := draft / _RETIRED).mkdir()
    # The summary leaves first and arrives last: a folder that has one holds one whole run.
    leaving = sorted(leaving, key=lambda name: name != "summary.json")
    moves = [(folder / name, retired / name) for name in leaving if (folder / name).is_file()]
    moves += [(draft / name, folder / name) for name in sorted(names, key=lambda name: name == "summary.json")]
    for done, (source, target) in enumerate(moves):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
        except OSError:
            for moved_from, moved_to in reversed(moves[:done]):
                moved_to.replace(moved_from)
            raise
    for place in sorted({place for name in leaving for place in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):  # only the folder of a crack that is gone is empty
            (folder / place).rmdir()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    stops = (signal.SIGINT, signal.SIGTERM)
    handlers = [signal.signal(stop, lambda number, frame: caught.append(number)) for stop in stops]
    try:
        yield
    finally:
        for stop, handler in zip(stops, handlers, strict=True):
            signal.signal(stop, handler)
        if caught:
            signal.raise_signal(caught[0])
