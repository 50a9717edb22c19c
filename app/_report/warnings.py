"""A run's warnings: each cause once, the serious first."""

import re
from collections.abc import Iterable

_SERIOUS = re.compile(
    r"unsafe|not safe|(?:far )?too (?:long|low|kind|large)|overrated|(?:not|never) converge|unstable|mechanism"
    r"|from the start|without (?:the )?dead load|no dead load|no (?:peak|permanent) load|no load is permanent"
    r"|(?:breaks the crack|come) earlier|shorter life|constraint-induced|is worse than|counts as collapse"
    r"|no schedule|no method|no inspection can|overdue|check its (?:units?|sign)|gives the least K",
    re.IGNORECASE,
)
_FOR_THE_RECORD = re.compile(
    r"unconfirmed|not confirmed|(?:is|are) not used|no use|has no effect|no part|rules may demand", re.IGNORECASE
)
_OF_LOAD = re.compile(r"Load ([^:]+): (.*)", re.DOTALL)


def is_serious(warning: str) -> bool:
    """Whether it says that an answer may be on the unsafe side, or that a target is missed."""
    return _SERIOUS.search(warning) is not None


def in_order(warnings: Iterable[str]) -> list[str]:
    """The serious ones, then other doubts, then notes for the record. What several loads share stands once."""
    loads: dict[str, list[str]] = {}
    for warning in dict.fromkeys(warnings):
        of_load = _OF_LOAD.fullmatch(warning)
        loads.setdefault(of_load[2] if of_load else warning, []).extend([of_load[1]] if of_load else [])
    merged = [f"Load {', '.join(names)}: {text}" if names else text for text, names in loads.items()]
    return sorted(merged, key=lambda text: 0 if is_serious(text) else 1 + bool(_FOR_THE_RECORD.search(text)))
