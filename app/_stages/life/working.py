"""A check's working as a table of the report."""

from collections.abc import Sequence

from fracspan.reliability import WorkingLine

from ..._display import INTENSITY, PLAIN, SIZE, STRESS, YEARS, Display, Measure
from ..._presentation import Listing

_MEASURES = {
    "stress": STRESS,
    "stress_cubed": Measure("Pa^3", "MPa³", "ksi³"),
    "intensity": INTENSITY,
    "size": SIZE,
    "years": YEARS,
    "": PLAIN,
}


def working_listing(title: str, lines: Sequence[WorkingLine], display: Display, caption: str = "") -> Listing:
    """Each formula beside its numbers, with a dagger on those that hold an unconfirmed figure."""

    def show(value: float, kind: str) -> str:
        return display.text(value, _MEASURES[kind], 4)

    rows = [[line.label + " †" * bool(line.unconfirmed), line.formula, line.numbers(show)] for line in lines]
    notes = dict.fromkeys(f"† Unconfirmed: {line.unconfirmed}." for line in lines if line.unconfirmed)
    return Listing(title, ["Step", "Formula", "With the numbers"], rows, " ".join([caption, *notes]).strip())
