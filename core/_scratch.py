"""Temporary folders that do not outlive a killed run for long: the next run in the same place removes them."""

import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_PREFIX = ".fracspan-"
_NAME = re.compile(r"\.fracspan-[a-z0-9_]{8}")
_LONGEST_USE = 86_400
"""Seconds after which a folder counts as abandoned where the system has no locks."""


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """A new folder, locked while in use. Abandoned ones beside it go when the work has succeeded."""
    parent = parent or Path(tempfile.gettempdir())
    with ExitStack() as stack:
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
        stack.enter_context(_locked(folder))
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        yield folder
    for each in abandoned_folders(parent):
        shutil.rmtree(each, ignore_errors=True)


def abandoned_folders(parent: Path) -> list[Path]:
    """Our temporary folders in `parent` that no living process is using."""
    found = []
    for folder in parent.glob(f"{_PREFIX}*"):
        if _NAME.fullmatch(folder.name) and folder.is_dir() and not folder.is_symlink():
            with suppress(OSError), _locked(folder) as is_free:
                age = time.time() - folder.stat().st_mtime
                # An empty one may be new, and about to be locked.
                if (age > _LONGEST_USE) if is_free is None else is_free and (age > 1 or any(folder.iterdir())):
                    found.append(folder)
    return found


@contextmanager
def _locked(folder: Path) -> Iterator[bool | None]:
    """Whether the lock was free; None where locks do not work. The system drops it when its process dies."""
    if sys.platform == "win32":
        yield None
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_free: bool | None = True
        except OSError as error:
            is_free = False if isinstance(error, BlockingIOError) else None
        yield is_free
    finally:
        os.close(handle)
