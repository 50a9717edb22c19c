"""The few results by which runs are ranked, whether they are the rows of a sweep or the cracks of a study."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from .._display import number_text

HEADLINES = {
    "system.pf": "Chance of collapse",
    "reliability.pf": "Chance of failure",
    "reliability.beta": "β",
    "reliability.years_to_target": "Years to the target β",
    "reliability.assured_years_to_target": "The same, less its sampling error",
    "reliability.median_cycles": "Median cycles",
    "register.pf": "Chance that any detail fails",
    "redundancy.verdict": "Redundancy",
    "inspection.best.expected_cost": "Cost of the best plan",
    "inspection.best.meets_target": "It meets the target",
    "lifecycle.unmanaged_pf": "Unmanaged chance of failure",
    "largest_k_mpa_sqrt_m": "Largest K_eq [MPa√m]",
}
_RISKS = (
    "system.pf",
    "reliability.pf",
    "lifecycle.unmanaged_pf",
    "inspection.best.expected_cost",
    "largest_k_mpa_sqrt_m",
    "register.pf",
)
"""Runs are ranked by the first of these that all of them have."""


def value_at(summary: Mapping[str, Any], key: str) -> Any:
    """The value under a dotted key; an empty dict where there is none."""
    value: Any = summary
    for step in key.split("."):
        value = value.get(step, {}) if isinstance(value, Mapping) else {}
    return value


def headlines(summary: Mapping[str, Any], more: Collection[str] = ()) -> dict[str, Any]:
    """Those of the summary by dotted key, and any `more` keys that it has."""
    values = {key: value_at(summary, key) for key in (*HEADLINES, *more)}
    values = {key: value for key, value in values.items() if not isinstance(value, dict | list)}
    peaks = [load.get("peak_k_eq_mpa_sqrt_m") for load in summary.get("loads", {}).values()]
    # A handbook curve is for a unit stress, so its K says nothing of the risk.
    if "model" in summary["inputs"] and any(peak is not None for peak in peaks):
        values["largest_k_mpa_sqrt_m"] = max(peak for peak in peaks if peak is not None)
    return values


def ranked(runs: Mapping[str, Mapping[str, Any]], rank_by: str | None = None) -> tuple[list[str], str | None]:
    """The names of these headlines from the riskiest down, and the key that they are ranked by."""
    shared = (key for key in _RISKS if runs and all(key.lstrip("-") in values for values in runs.values()))
    measure = rank_by or next(shared, None)
    key, sign = (measure or "").lstrip("-"), 1 if (measure or "").startswith("-") else -1

    def place(name: str) -> tuple[float, float]:
        # Among those that are all but sure to fail, or to last, the shorter life is the riskier.
        values = runs[name]
        return sign * number_in(values, key, sign * math.inf), number_in(values, "reliability.median_cycles", math.inf)

    return sorted(runs, key=place), measure


def number_in(values: Mapping[str, Any], key: str, otherwise: float) -> float:
    value = values.get(key)
    return value if isinstance(value, int | float) else otherwise


def headline_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "–" if value is None else number_text(value) if isinstance(value, float) else str(value)
