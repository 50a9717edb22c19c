"""The library words its warnings and assumptions in SI. This puts them into the units that a study reads."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from fracspan.core import unit_factor

from .._display import Display, number_text, usual_measure

_HELD = {
    **dict.fromkeys(("mm", "m"), "m"),
    **dict.fromkeys(("kPa", "MPa", "GPa"), "Pa"),
    **dict.fromkeys(("N", "kN", "MN"), "N"),
    **dict.fromkeys(("N/m", "kN/m"), "N/m"),
    **dict.fromkeys(("mm²", "m²"), "m^2"),
    "m⁴": "m^4",
    "MPa√m": "Pa*m^0.5",
    "kN·m": "N*m",
    "kg/m³": "kg/m^3",
}
_NUMBER = r"[-−]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
_RUN = rf"{_NUMBER}(?:(?:, | and | to | or | by | × ){_NUMBER})*"
_UNIT = "|".join(map(re.escape, sorted(_HELD, key=len, reverse=True)))
# Not a part of a word or of a longer unit, nor what has its US value beside it already.
_QUANTITY = rf"(?<![\w.])(?P<numbers>{_RUN}|\({_RUN}\)) (?P<unit>{_UNIT})(?![\w/^*·√²³⁴]| \({_NUMBER} (?:ksi|in|ft))"
_NAMING_KEYS = ("name", "title", "load", "member")


class Prose:
    """Converts the quantities in a sentence. What stands in quotes, and the names in a summary, stay as they are."""

    def __init__(self, summary: Mapping[str, Any]) -> None:
        self._display = Display(summary["inputs"]["display_units"])
        names = {name for name in _names(summary) if re.search(_QUANTITY, name)} if self._is_us else set()
        kept = [r"(?<!\w)'[^']*'", r'"[^"]*"', *map(re.escape, sorted(names, key=len, reverse=True))]
        self._pattern = re.compile("|".join([*kept, _QUANTITY]))

    @property
    def _is_us(self) -> bool:
        return self._display.system == "US"

    def __call__(self, text: str) -> str:
        return self._pattern.sub(self._converted, text) if self._is_us else text

    def _converted(self, found: re.Match[str]) -> str:
        if not (unit := found["unit"]):
            return found[0]
        held, numbers = _HELD[unit], re.findall(_NUMBER, found["numbers"])
        values = [float(each.replace(",", "").replace("−", "-")) * unit_factor(unit, held) for each in numbers]
        measure = usual_measure(max(map(abs, values)), held)
        digits = min(max(3, *(len(re.sub(r"e.*|\D", "", each).strip("0")) for each in numbers)), 4)
        texts = (number_text(value * self._display.factor(measure), digits) for value in values)
        return f"{re.sub(_NUMBER, lambda _: next(texts), found['numbers'])} {self._display.unit(measure)}"


def _names(value: Any, key: str = "") -> Iterator[str]:
    if isinstance(value, Mapping):
        for inner, item in value.items():
            yield inner
            yield from _names(item, inner)
    elif isinstance(value, list) and value and isinstance(value[0], Mapping):
        for item in value:
            yield from _names(item)
    elif isinstance(value, str) and key in _NAMING_KEYS:
        yield value
