"""The one way in which kernels are compiled.

Numba's cache notices changes only in a kernel's own file. After editing one that others call, delete their
`__pycache__`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Kernel = TypeVar("_Kernel", bound=Callable[..., Any])


def compiled(kernel: _Kernel) -> _Kernel:
    """Compile on first use, keep the result on disk, and release the interpreter so that threads run side by side."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "arcp"}}
    try:
        return cast(_Kernel, numba.njit(cache=True, **options)(kernel))
    except RuntimeError:  # nowhere to write the cache
        return cast(_Kernel, numba.njit(**options)(kernel))
