"""The hand-off files from which another program can price any plan."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fracspan.core import FloatArray
from fracspan.reliability.planning import Forecast, InspectionProblem, SampledLives
from fracspan.reliability.planning._internal import ConstantPod, handed_over

from ..._presentation import Sheet

MEANINGS = {
    "handoff_details": "Each detail, how many there are, its costs, and the detail whose rows it has in other files.",
    "handoff_methods": "Each method's cost, and its chance of finding a repairable crack against size, linear between.",
    "handoff_histories": "Weighted histories of the present detail, in years, and of a repaired one, in traffic since "
    "the repair. Between the pairs of time and size, 1/sqrt(size) is linear in time. An empty time means never.",
    "handoff_traffic": "The traffic that has passed by each year, linear between.",
    "handoff_errors": "Each probability of the forecast with its standard error of sampling.",
}
_SIZES = np.r_[0.0, np.geomspace(1e-5, 10, 481)]
_MOST_HISTORIES, _FEWEST_HISTORIES, _ALL_HISTORIES = 12_288, 2048, 49_152
Columns = dict[str, Any]


def pricing_sheets(
    problems: Mapping[str, InspectionProblem],
    forecasts: Mapping[str, Forecast],
    members: Sequence[tuple[str, int, str]],
) -> list[Sheet]:
    """`members` gives each detail's name and count, and the name of its problem."""
    details = {
        "detail": [name for name, _, _ in members],
        "count": [count for _, count, _ in members],
        "planned_as": [like for _, _, like in members],
        "repair_cost": [problems[like].repair_cost for _, _, like in members],
        "failure_cost": [problems[like].failure_cost for _, _, like in members],
    }
    count = min(max(_ALL_HISTORIES // len(problems), _FEWEST_HISTORIES), _MOST_HISTORIES)
    parts = {
        "handoff_methods": {name: _methods(problem) for name, problem in problems.items()},
        "handoff_histories": {name: _histories(problem, count) for name, problem in problems.items()},
        "handoff_traffic": {name: [_traffic(problems[name], each.years)] for name, each in forecasts.items()},
        "handoff_errors": {name: _errors(forecast) for name, forecast in forecasts.items()},
    }
    return [Sheet("handoff_details", details), *(Sheet(name, _stacked(own)) for name, own in parts.items())]


def pricing_terms(problem: InspectionProblem, access: float) -> dict[str, Any]:
    """What handoff.json adds to those sheets."""
    rule = problem.rule
    return {
        "horizon_year": problem.horizon,
        "discount_rate": problem.discount_rate,
        "access_cost": access,
        "repair_success": problem.repair_success,
        "permanent_repair": problem.permanent_repair,
        "target_beta": problem.target_beta,
        "rule": rule and {"longest_interval_years": rule.years, "due_year": rule.due_year},
    }


def _stacked(by_detail: Mapping[str, list[Columns]]) -> Columns:
    """One table from blocks in which a value may stand for a whole column, and a column may be missing."""
    blocks = [{"detail": name} | block for name, own in by_detail.items() for block in own]
    lengths = [max(map(np.size, block.values())) for block in blocks]
    return {
        title: [
            value
            for block, length in zip(blocks, lengths, strict=True)
            for value in np.broadcast_to(block.get(title, np.array(None)), length).tolist()
        ]
        for title in dict.fromkeys(title for block in blocks for title in block)
    }


def _methods(problem: InspectionProblem) -> list[Columns]:
    return [
        {"method": name, "cost": each.cost, "size [m]": sizes, "pod": each.pod.probability(sizes)}
        for name, each in problem.techniques.items()
        for sizes in [_SIZES[[0, -1]] if isinstance(each.pod, ConstantPod) else _SIZES]
    ]


def _histories(problem: InspectionProblem, count: int) -> list[Columns]:
    def block(state: str, lives: SampledLives, repairable: FloatArray) -> Columns:
        columns = {
            "state": state,
            "replicate": 1 if lives.batches is None else lives.batches + 1,
            "weight": _short(lives.weights),
            "repairable": _short(repairable),
            "failure": _short(lives.failure_years),
        }
        if lives.sizes is not None and lives.size_years is not None:
            for i, (years, sizes) in enumerate(zip(lives.size_years.T, lives.sizes.T, strict=True), 1):
                columns |= {f"time_{i}": _short(years), f"size_{i} [m]": _short(sizes, 4)}
        return columns

    return [block(state, *each) for state, each in handed_over(problem, count).items()]


def _short(values: FloatArray, digits: int = 6) -> FloatArray:
    """To so many significant digits, which halves the file."""
    scale = 10.0 ** (digits - np.ceil(np.log10(np.clip(np.abs(values), 1e-100, 1e100))))
    return np.asarray(np.round(values * scale) / scale)


def _traffic(problem: InspectionProblem, years: FloatArray) -> Columns:
    return {"year": years, "traffic": problem.clock.reading(years)}


def _errors(forecast: Forecast) -> list[Columns]:
    errors, years = forecast.standard_errors, forecast.years
    blocks = [
        {"quantity": key, "year": years[first:], "probability": values[first:], "standard_error": errors[key][first:]}
        for key, values, first in (("pf", forecast.pf, 0), ("hazard", forecast.hazard, 1))
    ]
    for key, quantity, titles in (("states", "state", ["state"]), ("transitions", "transition", ["state", "to_state"])):
        at = np.nonzero(values := getattr(forecast, key))
        figures = {"year": years[at[0]], "probability": values[at], "standard_error": errors[key][at]}
        blocks.append({"quantity": quantity, **figures} | {title: at[i] + 1 for i, title in enumerate(titles, 1)})
    return blocks
