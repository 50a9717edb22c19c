"""The command line. Commands import what they need when they run, so that help is quick."""

import atexit
import ctypes
import gc
import io
import os
import signal
import sys
from typing import NoReturn

from fracspan.core import FracspanError, InputError

from .commands import app


def main() -> None:
    """Run the command, and end with status 0 when done, 2 for bad input and 1 when an analysis fails."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no √
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, _interrupt)
    # Imports make many objects and little garbage. So collect less often, and not at exit.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    _keep_freed_memory()
    try:
        app(prog_name="fracspan")
    except _Interrupted:
        _end("Interrupted. No result was left half written.", 130)
    except FracspanError as error:
        _end(f"Error: {error}", 2 if isinstance(error, InputError) else 1)
    except MemoryError:
        _end("Error: the machine ran out of memory; use a coarser mesh or fewer samples.", 1)
    except Exception as error:
        if os.environ.get("FRACSPAN_DEBUG"):
            raise
        advice = "This is a fault in fracspan or in a plugin; FRACSPAN_DEBUG=1 shows where."
        _end(f"Error: {type(error).__name__}: {error}\n{advice}", 1)


def _keep_freed_memory() -> None:
    """glibc gives each large array back to the system, and faulting in the next one costs a tenth of a run."""
    trim_threshold, top_pad, mmap_threshold = -1, -2, -3
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, megabytes in ((mmap_threshold, 32), (trim_threshold, 512), (top_pad, 16)):
            tune(option, megabytes << 20)


class _Interrupted(BaseException):
    """typer would end in silence on a KeyboardInterrupt."""


def _interrupt(number: int, frame: object) -> NoReturn:
    raise _Interrupted


def _end(message: str, status: int) -> NoReturn:
    sys.stderr.write(message + "\n")
    sys.exit(status)
