"""Where finished nonlinear analyses are kept, so that a run which is stopped need not repeat them."""

from collections.abc import Callable
from typing import Protocol, TypeVar

_Result = TypeVar("_Result")


class AnalysisStore(Protocol):
    """Keeps the results of analyses by their inputs. A study's run uses the cache as its store."""

    def __call__(self, inputs: object, analyse: Callable[[], _Result]) -> _Result:
        """The result kept for equal `inputs`, or else that of `analyse`, which is then kept.

        Inputs and results hold only arrays, plain values and fracspan's own data classes.
        """
        ...


def keep_nothing(inputs: object, analyse: Callable[[], _Result]) -> _Result:
    """The store that always analyses."""
    return analyse()
