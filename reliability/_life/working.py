"""A check's working: each formula with its numbers put in, to be shown in any units."""

from collections.abc import Callable
from dataclasses import dataclass
from string import Formatter
from typing import Any

_SI = {
    "stress": (1e6, " MPa"),
    "stress_cubed": (1e18, " MPa³"),
    "intensity": (1e6, " MPa√m"),
    "size": (1e-3, " mm"),
    "years": (1.0, " years"),
    "": (1.0, ""),
}


def _in_si(value: float, kind: str) -> str:
    factor, unit = _SI[kind]
    return f"{value / factor:.4g}{unit}"


@dataclass(frozen=True)
class WorkingLine:
    """One line of a hand calculation. Printing it gives the line in SI units."""

    label: str
    """What is found."""
    formula: str
    """How, in symbols."""
    template: str
    """The formula with a field for each of `values`, such as ``{:stress}``, and then the result."""
    values: tuple[float, ...] = ()
    """In SI base units."""
    unconfirmed: str = ""
    """The figure in it that has not been checked against the code's own text, and how to replace it."""

    def numbers(self, show: Callable[[float, str], str] = _in_si) -> str:
        """The formula with its numbers put in.

        Parameters
        ----------
        show
            Writes a value of a kind: "stress", "stress_cubed", "intensity", "size", "years", or "" for a plain number.
        """

        class Shown(Formatter):
            def format_field(self, value: Any, format_spec: str) -> str:
                return show(float(value), format_spec)

        return Shown().format(self.template, *self.values)

    def __str__(self) -> str:
        note = f" (unconfirmed: {self.unconfirmed})" * bool(self.unconfirmed)
        return f"{self.label}: {self.formula}: {self.numbers()}{note}"


Worked = tuple[dict[str, Any], list[WorkingLine]]
"""A check's results by keys that name their units, and its working."""
