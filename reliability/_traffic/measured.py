"""Spectra that were measured: a histogram of ranges, or a history to be counted."""

import re
from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

from fracspan.core import (
    FloatArray,
    InputError,
    Number,
    Parameters,
    PositiveNumber,
    PositiveStress,
    Quantity,
    Table,
    TableFile,
    Uncertain,
    UncertainNumber,
    read_table,
)
from fracspan.core._internal import count_unit, is_share, title_factor

from .counted import CountedRanges
from .record import count_record
from .spectrum import Spectrum, SpectrumSetting
from .timestamps import TIME_TITLES, check_readings

_DAY = 86_400.0
_BEYOND_STEEL = 1e9  # Pa; no range in a bridge comes near it
_FEW_CYCLES = 100
_RANGE_TITLES = ("range", "stress range", "strain range")
_LOOSE_RANGE_TITLES = ("stress", "strain", "S")
_COUNT_TITLES = ("count", "counts", "cycles", "cycle count", "number of cycles")
_LOOSE_COUNT_TITLES = ("n", "number", "frequency", "no. of cycles")
_SHARE_TITLES = ("share", "fraction", "probability", "percent")
_TIME_TITLES = (*TIME_TITLES, "index", "sample", "record")
_STATISTIC = re.compile(r"(?i).+_(avg|max|min|std)(\(\d+\))?")  # as a logger names what it keeps of an interval


class _Measured(Parameters):
    unit: str | None = None
    """The unit of the file's stresses or strains, such as "ksi" or "microstrain". It overrules that of a title."""
    elastic_modulus: PositiveStress = 200e9
    """Turns strain into stress."""
    factor: UncertainNumber = Uncertain.constant(1.0)
    """From the stress at the gauge to that at the detail."""
    smallest_range: PositiveStress | None = None
    """Cycles with a smaller range at the gauge are left out, as noise and cars."""
    duration: Annotated[float, Quantity("s", positive=True)] | None = None
    """How long the record ran, such as "7 day". It gives the cycles a day, so that `adtt` is not needed."""
    trucks: PositiveNumber | None = None
    """How many trucks passed in the lane during the record. It gives the cycles a truck."""

    def check(self, setting: SpectrumSetting) -> None:
        """Read the data, so that a fault in it is found before a model is solved."""
        self.build(setting)

    @abstractmethod
    def build(self, setting: SpectrumSetting) -> Spectrum:
        """The counted ranges."""

    def _si_unit(self, table: Table, column: str | int) -> tuple[str, float]:
        """The SI unit of a column of stress or strain, and what takes that to Pa."""
        unit = self.unit or table.unit(column)
        return ("", self.elastic_modulus) if unit is not None and _is_strain(unit) else ("Pa", 1.0)

    def _spectrum(
        self, ranges: FloatArray, counts: FloatArray, notes: list[str], warnings: list[str], days: float | None = None
    ) -> Spectrum:
        days = self.duration / _DAY if self.duration else days
        if ranges.max(initial=0.0) > _BEYOND_STEEL:
            raise InputError(
                f"the largest range is {ranges.max() / 1e6:.4g} MPa, which no bridge bears; check the unit, and "
                "remove any codes such as -9999 that stand for a missing value"
            )
        kept = ranges >= (self.smallest_range or 0.0)
        if ranges.size and not kept.any():
            raise InputError(f"smallest_range leaves no cycle: the largest range is {ranges.max() / 1e6:.4g} MPa")
        counted = CountedRanges(ranges[kept], counts[kept])
        return Spectrum(
            counted,
            self.factor,
            cycles_per_truck=counted.total / self.trucks if self.trucks else None,
            cycles_per_day=counted.total / days if days else None,
            assumptions=tuple(notes),
            warnings=tuple(warnings),
        )


def _is_strain(unit: str) -> bool:
    try:
        title_factor(unit, "")
    except InputError:
        return False
    return True


def _best(table: Table, *ranks: tuple[str, ...]) -> str:
    """The column's name, from the first rank of titles that the table has."""
    return table.choose(*next((titles for titles in ranks if table.has(*titles)), ranks[0]))


class Histogram(_Measured):
    """Stress ranges with their counts, in the study or in a file."""

    ranges: Annotated[tuple[PositiveStress, ...], Field(min_length=1)] | None = None
    """The range that stands for each class."""
    counts: tuple[Annotated[Number, Field(ge=0)], ...] | None = None
    """The number of cycles in each class; or its share, if neither `duration` nor `trucks` is given."""
    file: TableFile | None = None
    """A table with the columns `range`, or `from` and `to`, and `count`."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.ranges is None) or (self.ranges is None) != (self.counts is None):
            raise ValueError("give either file, or ranges and counts")
        if len(self.ranges or ()) != len(self.counts or ()):
            raise ValueError(f"there are {len(self.ranges or ())} ranges but {len(self.counts or ())} counts")
        return self

    def build(self, setting: SpectrumSetting) -> Spectrum:
        """The classes as they stand."""
        if self.file is None:
            return self._spectrum(np.array(self.ranges), np.array(self.counts), [], [])
        table = read_table(self.file)
        ranges, (counts, days) = self._ranges(table), self._counts(table)
        if (negative := (ranges < 0) | (counts < 0)).any():
            raise InputError(f"{table.name}, line {table.lines[negative.argmax()]}: a range or count is negative")
        return self._spectrum(ranges, counts, [], list(table.warnings), days)

    def _ranges(self, table: Table) -> FloatArray:
        def stresses(column: str | int) -> FloatArray:
            unit, modulus = self._si_unit(table, column)
            return modulus * table.numbers(column, unit=unit, given_unit=self.unit)

        if table.has("from", "lower") and table.has("to", "upper"):
            return (stresses(table.choose("from", "lower")) + stresses(table.choose("to", "upper"))) / 2
        if not any(table.columns):
            return stresses(0)
        return stresses(_best(table, _RANGE_TITLES, _LOOSE_RANGE_TITLES))

    def _counts(self, table: Table) -> tuple[FloatArray, float | None]:
        """The cycles or shares of the classes, and the days that they cover if their title says."""
        if not any(table.columns):
            return table.counts(1), None
        column = _best(table, _COUNT_TITLES, _LOOSE_COUNT_TITLES, _SHARE_TITLES)
        table.pass_over(*_SHARE_TITLES)
        where = f"{table.name}, column {column!r}"
        if column in _SHARE_TITLES or is_share(table.unit(column)):
            if self.duration or self.trucks:
                raise InputError(f"{where}: shares give no number of cycles; leave out duration and trucks")
            return table.numbers(column, unit=""), None
        counts, days = table.counts(column), count_unit(table.unit(column))[1]
        if days and (self.trucks or abs((self.duration or days * _DAY) / (days * _DAY) - 1) > 0.02):
            rate = table.unit(column)
            raise InputError(f"{where}: the counts are a rate, {rate}; leave out duration and trucks")
        return counts, days


class History(_Measured):
    """A record of stress or strain, counted by the rainflow method of ASTM E1049."""

    file: TableFile
    """A table with one reading to a row."""
    column: str | Annotated[StrictInt, Field(ge=1)] | None = None
    """The title of the column, or its place from 1. By default `stress`, `strain`, or the only one that is no time."""
    no_reading: tuple[Number, ...] = ()
    """The logger's own codes for a missing reading, as the file has them. Usual ones such as -9999 are known."""
    spikes: Literal["drop", "keep"] = "drop"
    """What becomes of a few readings that jump by over 100 MPa and lie far outside all the others."""

    def build(self, setting: SpectrumSetting) -> Spectrum:
        """Read and count the record. Ranges left open at its end count as half cycles."""
        table = read_table(self.file)
        column = self._column(table)
        table.pass_over(*filter(table.has, _TIME_TITLES), *(range(len(table.columns)) if self.column else ()))
        (unit, modulus), written = self._si_unit(table, column), self.unit or table.unit(column)
        blocks = table.blocks(column, unit=unit, given_unit=self.unit, allow_gaps=True)
        # Codes are known by their figures, so the readings are judged in the file's own unit.
        factor = title_factor(written, unit) if written else 1.0
        record = count_record(
            (block / factor for block in blocks), modulus * factor, self.no_reading, drop_spikes=self.spikes == "drop"
        )
        if not (total := record.counts.sum()):
            raise InputError(f"{table.name} holds no cycle: its readings never change, or are missing")
        warnings = [*table.warnings, *record.warnings(table.name)]
        warnings += check_readings(table, record.readings, self.duration)
        if total < _FEW_CYCLES:
            warnings.append(
                f"{table.name} holds only {total:g} cycles, too few to stand for years of traffic. Record for longer."
            )
        title = (column if isinstance(column, str) else table.columns[column]) or f"column {int(column) + 1}"
        if _STATISTIC.fullmatch(title):
            warnings.append(
                f"{table.name}: {title} is a statistic of each interval, which hides the cycles within it, so the life "
                "may be far too long. Use the samples themselves."
            )
        note = f"Rainflow counting found {total:,.1f} cycles in the {record.readings:,} readings of {table.name}"
        return self._spectrum(record.ranges, record.counts, [f"{note} ({title})."], warnings)

    def _column(self, table: Table) -> str | int:
        if self.column is not None:
            return self.column if isinstance(self.column, str) else self.column - 1
        for title in ("stress", "strain"):
            if table.has(title):
                return title
        places = [place for place, title in enumerate(table.columns) if title.casefold() not in _TIME_TITLES]
        places = [place for place in places if place in table.unread] or places
        if len(places) != 1:
            titles = ", ".join(title or str(place + 1) for place, title in enumerate(table.columns))
            raise InputError(f"column: say which column of {table.name} holds the stress or strain; it has {titles}")
        return places[0]
