"""Who made and checked a study, and how its inputs were typed."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from fracspan.core import Parameters

_Text = Annotated[
    str,
    BeforeValidator(lambda given: str(given) if type(given) in (int, float, datetime.date) else given),
    Field(max_length=200),
]


class Project(Parameters):
    """The title block of the report. It changes no result, and is no part of the inputs' fingerprint."""

    name: _Text = ""
    """The project or the structure, with its number."""
    author: _Text = ""
    """Who made the study."""
    checker: _Text = ""
    """Who checked it."""
    date: _Text = ""
    """The date of this revision, as a TOML date or as text."""
    revision: _Text = ""
    """Its number or letter."""


class TypedInputs(dict[str, str | None]):
    """Every key that a study gave, dotted and in lower case, with its text where it was text.

    Two studies that differ only in spelling are equal, so all of these are.
    """

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TypedInputs)

    def __ne__(self, other: object) -> bool:
        return not self == other

    @classmethod
    def of(cls, tables: Mapping[str, Any]) -> "TypedInputs":
        return cls(_given_keys("", tables))


def _given_keys(key: str, value: Any) -> Iterator[tuple[str, str | None]]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _given_keys(f"{key}.{str(name).lower()}".removeprefix("."), item)
    elif isinstance(value, list | tuple):
        for place, item in enumerate(value, 1):
            yield from _given_keys(f"{key}[{place}]", item)
    else:
        yield key, value if isinstance(value, str) else None
