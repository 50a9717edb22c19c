"""The user's details, from a list or from an inspection spreadsheet."""

import math
import re
from typing import Any

from fracspan.core import InputError, Table, read_table

from .keys import MOST_DETAILS, BridgeDetail, ListedDetail
from .sites import names_text

_TEXTS = {
    "name": ("name", "detail", "detail name", "id", "detail id", "label"),
    "category": ("category", "detail category", "fatigue category", "class"),
    "girder": ("girder",),
    "at": ("at", "place", "place on the section", "place on section", "part", "flange", "location"),
    "edge": ("edge",),
    "direction": ("direction",),
}
_LENGTHS = {
    "position": ("position", "station", "distance"),
    "height": ("height", "level"),
    "crack": ("crack", "crack length", "crack size", "found crack", "crack found"),
}
_NOTHING = ("", "-", "–", "—", "n/a", "na", "nan", "none")


def listed_details(given: Any) -> tuple[list[ListedDetail], tuple[str, ...]]:
    """The details, each with the words that name its row; and the warnings of the file."""
    if isinstance(given, list | tuple):
        rows, warnings = {f"details[{number}]": each for number, each in enumerate(given, 1)}, tuple[str, ...]()
    else:
        try:
            table = read_table(given)
            rows = {f"details: {table.name}, line {line}": row for line, row in _rows(table)}
        except InputError as error:
            raise InputError(f"details: {error}") from None
        warnings = table.warnings
    if len(rows) > MOST_DETAILS:
        raise InputError(f"details: there are {len(rows):,}, and the most is {MOST_DETAILS:,}")
    found: dict[str, ListedDetail] = {}
    for row, keys in rows.items():
        try:
            detail = keys if isinstance(keys, BridgeDetail) else BridgeDetail(**keys)
        except InputError as error:
            raise InputError(
                f"{row}: {str(error).removeprefix('BridgeDetail: ').replace('argument', 'value')}"
            ) from None
        except TypeError:
            raise InputError(f"{row}: give a BridgeDetail or a dict of its keys, not {keys!r:.60}") from None
        listed = ListedDetail(detail, f"{row} ({detail.name!r})" if ":" in row else f"{row}: {detail.name!r}")
        if (earlier := found.setdefault(name_key(detail.name), listed)) is not listed:
            first = earlier.row.removeprefix("details: ")
            raise InputError(f"{listed.row}: the name is repeated; the first is at {first}")
    placed = [each.keys for each in found.values() if each.keys.position is not None]
    if (unsaid := [each.name for each in placed if each.girder is None]) and len(unsaid) < len(placed):
        warnings += (f"No girder is given for {names_text(unsaid)}, so the right one, G1, is taken.",)
    return list(found.values()), warnings


def name_key(name: str) -> str:
    """Names that differ only in letter case or in blanks are the same."""
    return " ".join(name.casefold().split())


def _rows(table: Table) -> list[tuple[int, dict[str, Any]]]:
    def has(names: tuple[str, ...]) -> bool:
        return table.has(*names)

    columns: dict[str, list[Any]] = {"name": list(table.texts(*_TEXTS["name"]))}
    for key, names in _TEXTS.items():
        if key != "name" and has(names):
            columns[key] = [None if cell.casefold() in _NOTHING else cell for cell in table.texts(table.choose(*names))]
    if "girder" in columns:
        columns["girder"] = [cell and _girder(table, cell) for cell in columns["girder"]]
    has_points = all(table.has(axis) for axis in "xyz")
    for key, names in _LENGTHS.items():
        if has(names := (*names, "x") if key == "position" and not has_points else names):
            columns[key] = _numbers(table, table.choose(*names), "m")
    if "crack" in columns:
        columns["crack"] = [size or None for size in columns["crack"]]
    if table.has("count"):
        columns["count"] = [int(n) if n and n.is_integer() else n for n in _numbers(table, "count", None)]
    if has_points:
        columns["point"] = _vectors([_numbers(table, axis, "m") for axis in "xyz"])
    if all(table.has(f"d{axis}") for axis in "xyz"):
        columns["direction"] = _vectors([_numbers(table, f"d{axis}", None) for axis in "xyz"])
    # A crack that went unread would pass for a sound detail.
    for title in (table.columns[index] for index in table.unread):
        if "crack" in title.casefold() and "crack" not in columns:
            raise InputError(f'{table.name}: if the column {title!r} holds cracks\' lengths, title it "crack [mm]"')
    return [
        (line, {key: cells[row] for key, cells in columns.items() if cells[row] is not None})
        for row, line in enumerate(table.lines)
    ]


def _girder(table: Table, cell: str) -> str | int:
    number = table.number_in(cell)
    return int(number) if number is not None and number.is_integer() else re.sub(r"(?i)^girder\s*", "", cell)


def _numbers(table: Table, name: str, unit: str | None) -> list[float | None]:
    return [None if math.isnan(value) else value for value in table.numbers(name, unit=unit, allow_gaps=True).tolist()]


def _vectors(parts: list[list[float | None]]) -> list[Any]:
    return [None if all(part is None for part in vector) else vector for vector in zip(*parts, strict=True)]
