"""A table, read from a file or from a Python object, and its columns as numbers, texts and flags."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError
from .._files import check_legible
from .._numbers import DecimalMark, read_number
from .._types import BoolArray, FloatArray
from .._units import describe_unit, to_si
from .cells import decimal_mark, groups_thousands, plain_column
from .columns import TableColumns
from .files import text_pieces, workbook_bytes
from .given import GivenTable
from .header import Header, find_header
from .layout import GAPS, SAMPLE_ROWS, Row, cell_at, find_separator, sheet_rows, text_rows
from .rows import DataRows
from .titles import count_unit, names_multiplier, runs_to_thousands, title_factor

_MOST_ROWS_HELD = 2_000_000
_MOST_CELLS_HELD = 140_000_000  # each takes about 77 bytes
_TELLING_ROWS = 5000
_OUT_OF_RANGE = ("inf", "-inf", "+inf")  # as loggers write it
_YES, _NO = ("1", "1.0", "1,0", "y", "yes", "true"), ("0", "0.0", "0,0", "n", "no", "false")


def read_table(path: Any, *, titles_first: bool = False) -> "Table":
    """Read a CSV, text, TOA5 or .xlsx table in any common encoding, separator and decimal mark.

    Parameters
    ----------
    path
        The file, which may be packed in .zip or .gz. Text may have 2 GB once unpacked, and a workbook 1 GB. In its
        place may stand a DataFrame, a Series or a dict of columns, with titles such as "a [mm]", or an array without
        titles. Messages count its rows as lines, from 1.
    titles_first
        Takes the first full row for the titles and every later one for data, which suits tables of text. Otherwise
        remarks above the titles, rows that start with # and a last row called Total are passed over.

    Raises
    ------
    InputError
        If the file cannot be read, or holds no rows of data.

    Examples
    --------
    >>> read_table({"a [mm]": [1, 2], "Y": [1.12, 1.15]}).numbers("a", unit="m")
    array([0.001, 0.002])
    """
    if not isinstance(path, str | PathLike):
        given = GivenTable.of(path)
        return Table(
            given.name,
            lambda: text_rows(given.pieces(), ","),
            titles_first,
            separator=",",
            pieces=given.pieces if len(given.text) > 2**21 else None,
            titles=given.titles,
        )
    path = Path(path)
    if (workbook := workbook_bytes(path)) is not None:
        rows = sheet_rows(workbook, path.name)
        return Table(path.name, lambda: rows, titles_first)
    start = list(islice(text_pieces(path), 3))
    text, pieces = "".join(start), partial(text_pieces, path) if len(start) > 2 else None
    try:
        separator = find_separator(text)
        rows_of_text = partial(text_rows, separator=separator)
        return Table(
            path.name, lambda: rows_of_text(pieces() if pieces else [text]), titles_first, text, separator, pieces
        )
    except csv.Error as error:
        raise InputError(f"{path.name} is not a table: {error}") from None


class Table:
    """Columns found by any of several names, in any letter case, or by their place from 0. Made by `read_table`.

    It notes which columns are read. Ask for `warnings` last, and pass them on with the result.
    """

    def __init__(
        self,
        name: str,
        rows: Callable[[], Iterable[Row]],
        titles_first: bool,
        text: str = "",
        separator: str = "",
        pieces: Callable[[], Iterable[str]] | None = None,
        titles: tuple[str, ...] | None = None,
    ) -> None:
        self.name = name
        self._all_rows, self._separator, self._pieces = rows, separator, pieces
        sample = list(islice(rows(), SAMPLE_ROWS))
        if titles is None:
            header = find_header(sample, text if separator == " " else None, first_full_row=titles_first)
        else:
            header = Header(list(titles), 0)
        if header.rows_before_data >= len(sample):
            raise InputError(f"{name} has no rows of data")
        self._skipped, self._first_line = header.rows_before_data, sample[header.rows_before_data][0]
        self._data = DataRows(name, header, sample, keeps_all=titles_first, by_blanks=separator == " ")
        self._columns = TableColumns(name, header, self._data.width, [cells for _, cells in sample[self._skipped :]])
        self._above = [(line, " ".join(cells)) for line, cells in sample[: max(self._skipped - 1, 0)]]
        self._remarks: list[str] = []
        self.columns = self._columns.names
        """The titles without their units; empty texts if the table has none."""

    def __repr__(self) -> str:
        return f"<Table {self.name}: {', '.join(filter(None, self.columns)) or 'no titles'}>"

    def __len__(self) -> int:
        return len(self._rows) if self._pieces is None else sum(1 for _ in self._each_row())

    @property
    def lines(self) -> tuple[int, ...]:
        """The line in the file of each row of data."""
        return tuple(line for line, _ in self._rows)

    @property
    def unread(self) -> tuple[int, ...]:
        """The places of the columns that were neither read nor passed over, other than dates, row labels and notes."""
        return self._columns.unread

    @property
    def warnings(self) -> tuple[str, ...]:
        """The columns, rows and units of the file that had no part in what was read from it so far."""
        return (*self._columns.warnings, *self._data.warnings, *self._remarks)

    def has(self, *names: str) -> bool:
        """Whether a column goes by one of the names."""
        return self._columns.find(names) is not None

    def choose(self, *names: str) -> str:
        """The name to read a column by: the first, or else the only other that the table has.

        Raises `InputError` if it has none of them, or lacks the first and has two others that differ.
        """
        self._columns.get(names)
        found = {column.index: name for name in reversed(names) if (column := self._columns.find((name,)))}
        cells = {tuple(self._telling_cells(index)) for index in found}
        if len(cells) > 1 and not self.has(names[0]):
            rivals = " and ".join(repr(self.columns[index]) for index in sorted(found))
            raise InputError(f"{self.name}: the columns {rivals} could each be meant; title the right one {names[0]!r}")
        return next(name for name in names if self.has(name))

    def pass_over(self, *names: str | int) -> None:
        """Leave these columns, where the table has them, out of the `warnings`."""
        for name in names:
            if column := self._columns.find((name,)):
                self._columns.read.add(column.index)

    def unit(self, *names: str | int) -> str | None:
        """The unit in the column's title, as written."""
        return self._columns.get(names).unit

    def texts(self, *names: str | int) -> tuple[str, ...]:
        """The cells of a column."""
        place = self._columns.take(names).place
        check_legible("".join(cell_at(cells, place) for _, cells in self._rows), self.name)
        # An apostrophe before a sign is how a spreadsheet, and our own writer, marks text.
        return tuple(re.sub(r"^'(?=[=+\-@])", "", cell_at(cells, place)) for _, cells in self._rows)

    def first_cells(self, *names: str | int) -> list[str]:
        """The cells of a column, which does not count as read. Of a file of several megabytes, the first 5,000."""
        return self._telling_cells(self._columns.get(names).index)

    def flags(self, *names: str | int, yes: Iterable[str] = (), no: Iterable[str] = ()) -> BoolArray:
        """A column of 1 and 0, Y and N, yes and no, true and false, or of the lower-case words `yes` and `no`."""
        meanings = dict.fromkeys((*_YES, *yes), True) | dict.fromkeys((*_NO, *no), False)
        cells = self.texts(*names)
        for line, cell in zip(self.lines, cells, strict=True):
            if cell.casefold() not in meanings:
                where = f"{self.name}, line {line}, column {self._columns.get(names).title!r}"
                raise InputError(f"{where}: {cell[:40]!r} is neither yes (1) nor no (0)")
        return np.array([meanings[cell.casefold()] for cell in cells], dtype=bool)

    def numbers(
        self,
        *names: str | int,
        unit: str | None = None,
        default_unit: str | None = None,
        given_unit: str | None = None,
        allow_gaps: bool = False,
    ) -> FloatArray:
        """A column converted to the SI `unit`, or as it stands if that is None.

        The column is in `given_unit`, with a warning if its title says otherwise; else in the unit of its title; else
        in `default_unit`. Gaps are NaN where they are allowed.
        """
        blocks = self.blocks(*names, unit=unit, default_unit=default_unit, given_unit=given_unit, allow_gaps=allow_gaps)
        return np.concatenate([np.zeros(0), *blocks])

    def blocks(
        self,
        *names: str | int,
        unit: str | None = None,
        default_unit: str | None = None,
        given_unit: str | None = None,
        allow_gaps: bool = False,
    ) -> Iterator[FloatArray]:
        """The same as `numbers`, in runs of rows, for a record too long to hold in memory."""
        column = self._columns.take(names)
        factor: float | None = 1.0
        if unit is not None:
            source = given_unit or column.unit or default_unit or (None if unit else "")
            try:
                factor = None if source is None else title_factor(source, unit)
            except InputError as error:
                raise InputError(f"{self.name}, column {column.title!r}: {error}") from None
            if given_unit and column.unit:
                self._columns.overrule(column, given_unit, unit)
            if runs_to_thousands(source):
                self._refuse_thousands(column.index, is_count=False)
        return self._blocks(column.place, column.title, unit, factor, allow_gaps)

    def counts(self, *names: str | int, allow_gaps: bool = False) -> FloatArray:
        """A column of counts, times any multiplier in its title, as in "cycles [x1000]" or "N [10^6]".

        Raises `InputError` for any other unit, and for a point that may group thousands.
        """
        column = self._columns.take(names)
        try:
            multiplier, _ = count_unit(column.unit)
        except InputError as error:
            raise InputError(f"{self.name}, column {column.title!r}: {error}") from None
        self._refuse_thousands(column.index, is_count=multiplier == 1)
        if multiplier == 1 and not self._remarks:
            self._remarks = [
                f"{self.name}, line {line}: a multiplier in a remark is not applied. If it holds for {column.title!r}, "
                f'put it in that title, such as "{column.title} [x1000]".'
                for line, text in self._above
                if names_multiplier(text)
            ][:1]
        return multiplier * self.numbers(column.index, allow_gaps=allow_gaps)

    def number_in(self, cell: str) -> float | None:
        """The number that a cell is under this table's decimal mark, or None if it is text."""
        with_point = read_number(cell, ".")
        if self._mark is None and with_point is not None and read_number(cell, ",") not in (None, with_point):
            raise InputError(_either_mark(cell))
        return with_point if self._mark != "," else read_number(cell, ",")

    def check_thousands(self, *names: str | int, is_count: bool = False) -> None:
        """Refuse a column such as 25.400, 3.050, 410, as `numbers` does. For cells that are read by `number_in`."""
        column = self._columns.get(names)
        if is_count or runs_to_thousands(column.unit):
            self._refuse_thousands(column.index, is_count=is_count and not column.unit)

    def _refuse_thousands(self, index: int, *, is_count: bool) -> None:
        cells, rows = self._telling_cells(index), self._telling_rows
        if self._mark and groups_thousands(cells, rows, self._mark, is_count=is_count):
            line, cell = next((row[0], cell) for row, cell in zip(rows, cells, strict=True) if self._mark in cell)
            title = self._columns.get((index,)).title
            raise InputError(f"{self.name}, line {line}, column {title!r}: {_either_mark(cell)}")

    def _blocks(
        self, place: int, title: str, unit: str | None, factor: float | None, allow_gaps: bool
    ) -> Iterator[FloatArray]:
        def cell_by_cell(rows: Iterable[Row]) -> FloatArray:
            values = []
            for line, cells in rows:
                try:
                    values.append(self._value(cell_at(cells, place), title, unit, factor, allow_gaps))
                except InputError as error:
                    raise InputError(f"{self.name}, line {line}, column {title!r}: {error}") from None
            return np.array(values, dtype=float)

        if self._pieces is None:
            yield cell_by_cell(self._rows)
            return
        line = 1
        for piece in self._pieces():
            *above, text = piece.split("\n", max(self._first_line - line, 0))
            values = plain_column(text, self._separator, self._mark, place, self._data.width)
            if values is None or factor is None or (not allow_gaps and np.isnan(values).any()):
                yield cell_by_cell(self._data.among(text_rows([text], self._separator, line + len(above))))
            else:
                yield values * factor
            line += piece.count("\n")

    def _value(self, cell: str, title: str, unit: str | None, factor: float | None, allow_gaps: bool) -> float:
        if cell.lower() in GAPS or (allow_gaps and cell.lower() in _OUT_OF_RANGE):
            if allow_gaps:
                return np.nan
            raise InputError("the value is missing")
        if (number := self.number_in(cell)) is None:
            if unit is not None and re.match(r"[-+−]?[\d.,].*[^-\d\s.,]", cell):
                return to_si(cell, unit)
            raise InputError(f"{cell[:40]!r} is not a number with the decimal mark {self._mark or '.'!r}")
        if factor is None:
            example = describe_unit(unit or "")[1].split(" ", 1)[1]
            raise InputError(f'no unit is given; put it in the title, such as "{title} [{example}]"')
        if not np.isfinite(number):
            raise InputError(f"{cell!r} is too large")
        return number * factor

    def _each_row(self) -> Iterator[Row]:
        return self._data.among(islice(self._all_rows(), self._skipped, None))

    def _telling_cells(self, index: int) -> list[str]:
        place = self._columns.get((index,)).place
        return [cell_at(cells, place) for _, cells in self._telling_rows]

    @cached_property
    def _rows(self) -> list[Row]:
        most = _MOST_CELLS_HELD // max(self._data.width, 1)
        if most < _MOST_ROWS_HELD and self._pieces and sum(piece.count("\n") for piece in self._pieces()) > most:
            raise InputError(
                f"{self.name} has more than {_MOST_CELLS_HELD:,} cells, the limit for a table of its kind; "
                "delete the columns that are not needed"
            )
        rows = list(islice(self._each_row(), _MOST_ROWS_HELD + 1))
        if len(rows) > _MOST_ROWS_HELD:
            raise InputError(f"{self.name} has more than {_MOST_ROWS_HELD:,} rows, the limit for a table of its kind")
        return rows

    @cached_property
    def _telling_rows(self) -> list[Row]:
        """The rows that the form of the numbers is judged by."""
        return self._rows if self._pieces is None else list(islice(self._each_row(), _TELLING_ROWS))

    @cached_property
    def _mark(self) -> DecimalMark | None:
        return decimal_mark(self._telling_rows, self._separator)


def _either_mark(cell: str) -> str:
    return (
        f"{cell!r} may have a decimal mark or a thousands separator; save it without separators, "
        "or with other than three decimals"
    )
