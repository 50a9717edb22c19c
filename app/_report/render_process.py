"""A second process that draws the report's pictures.

Importing matplotlib takes as long as a small study. The command line starts this process first, so that the import
and then the drawing run beside the analysis. Without it, or if it fails, pictures are drawn in the main process.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from threading import Timer

_IDLE_SECONDS = 0.5
_process: subprocess.Popen[bytes] | None = None


@contextmanager
def render_process() -> Iterator[None]:
    """Within this, `render_aside` has a process to ask."""
    global _process
    if (os.cpu_count() or 1) > 1:
        with suppress(OSError):
            _process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            )
    try:
        yield
    finally:
        if _process is not None:
            with suppress(OSError), _process:
                _process.kill()
        _process = None


def render_aside(packed: bytes) -> str | None:
    """The picture of a packed figure and display as a data address, or None where no process gives it."""
    process = _process
    if process is None or process.stdin is None or process.stdout is None:
        return None
    with suppress(OSError, ValueError):
        process.stdin.write(b"%d\n%b" % (len(packed), packed))
        process.stdin.flush()
        if (line := process.stdout.readline()).startswith(b"data:") and line.endswith(b"\n"):
            return line.decode().rstrip()
    return None


def _serve() -> None:
    from .._display import SIZE, Display
    from .._presentation import Axis, Chart, Line
    from .._storage.packing import unpack
    from .pictures import picture

    picture(Chart("", "", Axis("x", SIZE), Axis("y"), [Line((0, 1), (0, 1), "loads the fonts")]), Display())
    # A study that is still running by then is likely to have a model to draw.
    preload = Timer(_IDLE_SECONDS, import_module, ["pyvista"])
    preload.start()
    while size := sys.stdin.buffer.readline():
        preload.cancel()
        preload.join()
        sys.stdout.buffer.write(picture(*unpack(sys.stdin.buffer.read(int(size)))).encode() + b"\n")
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _serve()
