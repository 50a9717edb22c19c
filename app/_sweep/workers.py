"""Where the rows run: in local processes, or on a Dask cluster."""

import asyncio
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from fracspan.core import AnalysisError, FracspanError, InputError
from fracspan.core._internal import process_pool

from .job import Job, Outcome, run_job

_Tag = TypeVar("_Tag")

_TRIES = 3
_ROWS_PER_PROCESS = 50
"""A fresh process now and then returns whatever memory the libraries keep."""


class SchedulerLostError(AnalysisError):
    """The connection to the Dask scheduler ended."""


@dataclass
class _Worker:
    """One process with an executor of its own, so that its death touches no other row."""

    executor: Any = None
    rows: int = 0

    def start(self, job: Job | Callable[[], Outcome]) -> Future[Outcome]:
        import loky

        if self.executor is None or self.rows >= _ROWS_PER_PROCESS:
            self.stop()
            self.executor = process_pool(1, initializer=_follow, initargs=(os.getpid(),))
        self.rows += 1
        try:
            future: Future[Outcome] = self.executor.submit(partial(run_job, job) if isinstance(job, Job) else job)
        except loky.BrokenProcessPool:  # it died while idle
            self.stop()
            return self.start(job)
        return future

    def stop(self) -> None:
        if self.executor is not None:
            self.executor.shutdown(kill_workers=True)
        self.executor, self.rows = None, 0


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the command, and end when it does, however it ends."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def check_portable(base: object) -> None:
    """Refuse a base study or function that cannot be sent to another process."""
    from loky.backend.reduction import dumps

    try:
        dumps(base)
    except Exception as error:  # noqa: BLE001 - any object's own pickling may raise anything
        advice = "a function with workers=1 runs in this one"
        raise InputError(f"study: it cannot be sent to another process ({error}); {advice}") from None


def run_locally(
    jobs: Iterator[tuple[_Tag, Job | Callable[[], Outcome]]], count: int | None
) -> Iterator[tuple[_Tag, Outcome]]:
    """The outcomes as they finish. A row whose worker dies is tried again."""
    import loky

    workers = [_Worker() for _ in range(count or loky.cpu_count())]
    idle = list(workers)
    running: dict[Future[Outcome], tuple[_Worker, _Tag, Job | Callable[[], Outcome], int]] = {}
    try:
        while True:
            while idle and (waiting := next(jobs, None)):
                worker = idle.pop()
                running[worker.start(waiting[1])] = (worker, *waiting, 1)
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                worker, tag, job, tries = running.pop(future)
                if died := future.exception() is not None:
                    worker.stop()
                if died and tries < _TRIES:
                    running[worker.start(job)] = (worker, tag, job, tries + 1)
                    continue
                idle.append(worker)
                lost = f"its worker died {_TRIES} times, perhaps for lack of memory"
                yield tag, Outcome(error=lost) if died else future.result()
    finally:
        for worker in workers:
            worker.stop()


def map_locally(function: Callable[[Any], Any], items: Sequence[Any], count: int | None) -> Iterator[Any]:
    """The function of each item as it finishes, on the workers; or here, if they cannot help or this is one of them."""
    import loky

    count = min(count or loky.cpu_count(), len(items))
    try:
        check_portable(function)
    except InputError:
        count = 1
    if count < 2 or multiprocessing.parent_process() is not None:
        yield from map(function, items)
        return
    for _, outcome in run_locally(((None, partial(_outcome_of, function, item)) for item in items), count):
        if outcome.values is None:
            raise (InputError if outcome.is_bad_input else AnalysisError)(outcome.error)
        yield outcome.values["result"]


def _outcome_of(function: Callable[[Any], Any], item: Any) -> Outcome:
    try:
        return Outcome(values={"result": function(item)})
    except FracspanError as error:
        return Outcome(error=str(error), is_bad_input=isinstance(error, InputError))
    except Exception as error:  # noqa: BLE001 - raised here, it would pass for the death of the worker
        return Outcome(error=f"{type(error).__name__}: {error}")


def run_on_cluster(jobs: Iterator[tuple[_Tag, Job]], scheduler: str) -> Iterator[tuple[_Tag, Outcome]]:
    """The outcomes as they finish. Only a few rows are sent ahead, and Dask reruns those of a worker that dies."""
    try:
        import distributed
    except ImportError:
        raise InputError('a cluster needs Dask: install "fracspan[cluster]"') from None
    try:
        client = distributed.Client(scheduler, timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        tags: dict[Any, _Tag] = {}
        finishing = distributed.as_completed(loop=client.loop)
        while True:
            with _connected(client):
                room = 2 * max(1, len(client.nthreads()))
            while len(tags) < room and (waiting := next(jobs, None)):
                with _connected(client):
                    future = client.submit(run_job, waiting[1], pure=False)
                tags[future.key] = waiting[0]
                finishing.add(future)
            if not tags:
                return
            with _connected(client):
                future = next(finishing)
                if future.cancelled():
                    raise CancelledError
                fault = future.exception()
                outcome = future.result() if fault is None else Outcome(error=f"its worker failed: {fault}")
            yield tags.pop(future.key), outcome


@contextmanager
def _connected(client: Any) -> Iterator[None]:
    """Dask reports a lost scheduler by many kinds of error, depending on the call that meets the loss."""
    try:
        yield
    except (Exception, asyncio.CancelledError) as error:
        if client.status != "running" or isinstance(error, OSError | CancelledError | asyncio.CancelledError):
            raise SchedulerLostError from error
        raise
