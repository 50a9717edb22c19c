"""Which criteria of failure a table shows."""

from collections.abc import Sequence

from fracspan.reliability import FailureCriterion


def without_idle_arrest(criteria: Sequence[FailureCriterion], results: Sequence[object]) -> tuple[list[int], str]:
    """The places of the first criterion and of those that tell something new, and a sentence on the others."""
    plain = [(each.toughness, result) for each, result in zip(criteria, results, strict=True) if not each.arrest]
    shown = [
        place
        for place, (each, result) in enumerate(zip(criteria, results, strict=True))
        if not (place and each.arrest and (each.toughness, result) in plain)
    ]
    if len(shown) == len(criteria):
        return shown, ""
    return shown, "Arrest is listed only where it changes a figure." if len(shown) > len(
        plain
    ) else "Arrest changes none."
