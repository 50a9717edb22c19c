"""Numbers, arrays and names that a function is given from Python."""

from collections.abc import Collection
from typing import Any

import numpy as np

from fracspan.core import FloatArray, InputError, match_name, suggest, to_si


def in_si(given: Any, si_unit: str, argument: str) -> FloatArray:
    """Numbers in SI, from numbers in SI, a pint quantity or text with its unit."""
    try:
        if isinstance(given, str):
            return np.asarray(to_si(given, si_unit))
        if hasattr(given, "magnitude"):
            return np.asarray(given.m_as(si_unit), dtype=float)
        if isinstance(given, list | tuple) and any(
            isinstance(each, str) or hasattr(each, "magnitude") for each in given
        ):
            return np.array([in_si(each, si_unit, "an item") for each in given])
        return np.asarray(given, dtype=float)
    except (InputError, TypeError, ValueError) as error:
        raise InputError(f"{argument}: {error}") from None


def load_name(name: str, loads: Collection[str], argument: str) -> str:
    """The name as the loads spell it."""
    if (known := match_name(name, loads)) is None:
        raise InputError(f"{argument}: there is no load {name!r}; {suggest(name, loads)}")
    return known
