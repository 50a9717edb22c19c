"""Progress as bars on a terminal, and as plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from fracspan.core import Progress, silent

_LINE_EVERY = 5.0  # seconds, so that a quick run logs nothing and a long one little


@contextmanager
def progress_shown(progress: Progress | bool) -> Iterator[Progress]:
    """The callback to give the stages: the caller's own, bars or lines on standard error for True, or silence."""
    if not isinstance(progress, bool):
        yield progress
        return
    if not progress or sys.stderr is None:
        yield silent
        return
    if not (sys.stderr.isatty() or "ipykernel" in sys.modules):
        yield logged()
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.TimeElapsedColumn()
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as shown:
        bar = shown.add_task("Starting", total=1.0)

        def advance(task: str, share: float) -> None:
            # A bar that reached its total would stop its clock for the tasks that follow.
            shown.update(bar, description=task, completed=min(share, 0.999))

        yield advance


def logged(clock: Callable[[], float] = time.monotonic) -> Progress:
    """Writes the time since the start, the task and its share, every few seconds."""
    started = written = clock()

    def write(task: str, share: float) -> None:
        nonlocal written
        if (now := clock()) - written < _LINE_EVERY:
            return
        written, (minutes, seconds) = now, divmod(int(now - started), 60)
        with suppress(OSError, ValueError):  # a full or closed log must not end the run
            sys.stderr.write(f"[{minutes:3d}:{seconds:02d}] {' '.join(task.split())} ({share:.0%})\n")
            sys.stderr.flush()

    return write
