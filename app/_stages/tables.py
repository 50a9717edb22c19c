"""A table of numbers that goes to the report, to a CSV file and to the summary alike."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._display import INTENSITY, PLAIN, STRESS, Display, Measure, number_text
from .._presentation import Listing, Sheet

_STORED = {STRESS: ("MPa", 1e6), INTENSITY: ("MPa*m^0.5", 1e6)}
_MOST_ROWS = 60


@dataclass(frozen=True)
class TableColumn:
    """A column's title without its unit. A measure of None marks words."""

    title: str
    measure: Measure | None = PLAIN
    digits: int = 4
    relative: bool = True
    """Whether a value that is mere rounding beside the column's largest is shown as zero."""


@dataclass(frozen=True)
class NumberTable:
    """Rows of SI values. NaN is an empty cell, and the report leaves out a column that has nothing else."""

    name: str
    title: str
    columns: Sequence[TableColumn]
    rows: Sequence[Sequence[Any]]
    caption: str = ""

    def listing(self, display: Display) -> Listing:
        shown = {}
        for place, column in enumerate(self.columns):
            cells, unit = [row[place] for row in self.rows[:_MOST_ROWS]], ""
            if column.measure is not None:
                unit, factor = display.unit(column.measure), display.factor(column.measure)
                least = 1e-5 * column.relative * max((abs(each) for each in cells if math.isfinite(each)), default=0)
                cells = [_cell(0.0 if abs(each) < least else each * factor, column.digits) for each in cells]
            if any(cells):
                shown[f"{column.title} [{unit}]" if unit else column.title] = cells
        rest = f" The first {_MOST_ROWS} rows; {self.name}.csv has all {len(self.rows)}." * (
            len(self.rows) > _MOST_ROWS
        )
        return Listing(self.title, list(shown), list(map(list, zip(*shown.values(), strict=True))), self.caption + rest)

    def sheet(self) -> Sheet:
        columns = {}
        for place, column in enumerate(self.columns):
            measure, cells = column.measure or PLAIN, [row[place] for row in self.rows]
            unit, size = _STORED.get(measure, (measure.held.removeprefix("1"), 1.0))
            title = column.title if len(column.title.split()[0]) == 1 else column.title[0].lower() + column.title[1:]
            title = title.replace("Δ", "delta ").replace("δ", "delta ").replace("'", "")
            columns[f"{title} [{unit}]" if unit else title] = (
                [each / size for each in cells] if column.measure else cells
            )
        return Sheet(self.name, columns)

    def records(self) -> list[dict[str, Any]]:
        """For the summary, with keys such as "moment_n_m"."""
        columns = self.sheet().columns
        titles = (title.replace("*m^0.5", " sqrt m").replace("^", "").lower() for title in columns)
        keys = [re.sub(r"\W+", "_", title).strip("_") for title in titles]
        return [dict(zip(keys, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _cell(value: float, digits: int) -> str:
    if math.isfinite(value) and 1e6 <= abs(value) < 1e12:
        return f"{float(f'{value:.{digits}g}'):,.0f}"
    return "" if math.isnan(value) else number_text(value, digits)
