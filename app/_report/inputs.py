"""A study's inputs for a reader: as they were typed, with the defaults marked."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .._display import Display, number_text

_QUANTITY = re.compile(r"(-?\d+\.?\d*(?:e[-+]\d+)?) (\S+)")
_NOT_ENGINEERING = ("title", "display_units", "project", "start_from")


@dataclass(frozen=True)
class ShownInput:
    key: str
    text: str
    """As typed; a default in the display's units."""
    resolved: Any
    is_default: bool


def input_rows(key: str, value: Any, display: Display, typed: Mapping[str, str | None] | None) -> Iterator[ShownInput]:
    """The resolved inputs under `key`. Without `typed`, what was a default is not known."""
    return _Rows(display, typed).under(key, value)


class _Rows:
    def __init__(self, display: Display, typed: Mapping[str, str | None] | None) -> None:
        self._display, self._knows_defaults = display, typed is not None
        # One value may stand for a list of one.
        self._typed = {key.replace("[1]", ""): text for key, text in (typed or {}).items()}
        self._given = {key[: step.start()] for key in self._typed for step in re.finditer(r"[.\[]|$", key)}

    def _as_typed(self, key: str) -> str | None:
        return self._typed.get(key.lower().replace("[1]", ""))

    def _is_default(self, key: str) -> bool:
        plain = key.lower().replace("[1]", "")
        # A table may have been given as one word, or as a Python object.
        is_within_given = any(plain[: step.start()] in self._typed for step in re.finditer(r"\.", plain))
        return self._knows_defaults and plain not in self._given and not is_within_given

    def under(self, key: str, value: Any) -> Iterator[ShownInput]:
        is_named = isinstance(value, dict) and "type" not in value and self._as_typed(key) is not None
        if isinstance(value, dict) and "dist" not in value:
            if is_named:  # such as a rolled section, whose dimensions follow
                yield ShownInput(key, str(self._as_typed(key)), self._as_typed(key), False)
            for name, item in value.items():
                yield from self.under(f"{key}.{name}" if key else name, item)
        elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
            for place, item in enumerate(value, 1):
                yield from self.under(f"{key}[{place}]", item)
        elif value != []:
            yield ShownInput(key, self._text(key, value), value, self._is_default(key))

    def _text(self, key: str, value: Any) -> str:
        if isinstance(value, dict):
            parts = (f"{name} {self._text(f'{key}.{name}', item)}" for name, item in value.items())
            preset = self._as_typed(f"{key}.preset")
            return ", ".join(part.removeprefix("dist ") for part in parts) + f" (preset {preset})" * bool(preset)
        if isinstance(value, list):
            texts = ((item, self._text(f"{key}[{place}]", item)) for place, item in enumerate(value, 1))
            return "; ".join(f"({text})" if isinstance(item, list) else text for item, text in texts)
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, float):
            return number_text(value, 6)
        if (typed := self._as_typed(key)) is not None:
            return typed
        if quantity := _QUANTITY.fullmatch(str(value)):
            return self._display.in_usual_unit(float(quantity[1]), quantity[2], 5)
        return str(value)


def fingerprint(summary: Mapping[str, Any]) -> str:
    """Equal for equal inputs, wherever their files lie and however they were spelled."""

    def settled(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: settled(item) for key, item in value.items()}
        if isinstance(value, list):
            return [settled(item) for item in value]
        if isinstance(value, str) and (quantity := _QUANTITY.fullmatch(value)):
            return f"{float(quantity[1]):.10g} {quantity[2]}"
        return summary["input_files"].get(value, value) if isinstance(value, str) else value

    tables = {key: table for key, table in summary["inputs"].items() if key not in _NOT_ENGINEERING}
    whole = json.dumps([settled(tables), sorted(summary["input_files"].values())], sort_keys=True)
    return hashlib.sha256(whole.encode()).hexdigest()[:16]
