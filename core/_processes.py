"""Worker processes that share the cores between them."""

import multiprocessing
from typing import Any

_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def process_pool(workers: int, **options: Any) -> Any:
    """A loky executor whose workers each keep to one thread."""
    import loky

    return loky.ProcessPoolExecutor(workers, env=dict.fromkeys(_THREAD_SETTINGS, "1"), **options)


def spare_cores(most: int) -> int:
    """How many workers to start. Within a worker it is one, since a sweep already fills the cores."""
    import loky

    return 1 if multiprocessing.parent_process() else min(int(loky.cpu_count()), most)
