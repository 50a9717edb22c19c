"""The files for other people's scheduling studies. Their columns are fixed within a format."""

import json
from functools import partial
from typing import Any

import numpy as np

from fracspan.core import write_whole
from fracspan.reliability.planning import Forecast, InspectionPlan, RegisterPlan
from fracspan.reliability.planning._internal import SIZE_SHARES
from fracspan.reliability.planning._internal import forecast as forecast_of

from ..._presentation import Presentation, Sheet
from ..._storage.json_files import strict
from ..._version import __version__
from .pricing_files import MEANINGS, pricing_sheets, pricing_terms

FORMAT = 1
_SAMPLES = 4096
_MEANINGS = {
    "handoff_reliability": "Pf and beta by each year, and the chance of failing in the year up to it if whole before.",
    "handoff_crack_size": "Quantiles of crack size by year. A failed crack keeps its critical size.",
    "handoff_samples": "Weighted histories; the weights sum to 1. An empty year means never, or not defined.",
    "handoff_transitions": "The chance of each move between states in the year from `year`, where it is not zero.",
} | MEANINGS


def handoff(result: InspectionPlan) -> Presentation:
    """The sheets, and handoff.json, which describes them and holds the matrices whole."""
    forecast = result.forecast
    sheets = [_reliability(forecast), *_crack_size(forecast), _samples(result), _transitions(forecast)]
    sheets += pricing_sheets({"detail": result.problem}, {"detail": forecast}, [("detail", 1, "detail")])
    limits = (0.0, *forecast.state_sizes, None)
    states = [
        {"state": i + 1, "failed": False, "from_m": limits[i], "below_m": limits[i + 1]} for i in range(len(limits) - 1)
    ]
    document: dict[str, Any] = {
        "conditions": "Years count from the life model's year zero. All is given the inspection record and survival "
        "to start_year, with no later inspection or repair.",
        "start_year": result.problem.start,
        "detectable_size_m": result.detectable_size,
        "repairable_size_m": result.problem.repairable.size,
        "repairable_from_life_share": result.problem.repairable.life_share,
        **pricing_terms(result.problem, 0.0),  # each method's cost holds that of access
        "states": [*states, {"state": len(limits), "failed": True, "from_m": None, "below_m": None}],
        "years": forecast.years,
        "pf": forecast.pf,
        "beta": forecast.beta,
        "hazard": forecast.hazard,
        "state_probabilities": forecast.states,
        "transition_matrices": forecast.transitions,
    }
    return _described(sheets, document)


def register_handoff(result: RegisterPlan) -> Presentation:
    """The sheets that price a plan, for every detail, and their handoff.json."""
    problems, first = {group.name: group.problem for group in result.groups}, result.groups[0].problem
    forecasts = {name: forecast_of(each.lives, each.start, each.horizon) for name, each in problems.items()}
    members = [(each.name, each.keys.count, group.name) for group in result.groups for each in group.details]
    document = {
        "conditions": "Today is start_year. A detail without a found crack is known to be unbroken then.",
        "start_year": first.start,
        **pricing_terms(first, result.uninspected.access),
    }
    return _described(pricing_sheets(problems, forecasts, members), document)


def _described(sheets: list[Sheet], contents: dict[str, Any]) -> Presentation:
    files = {f"{each.name}.csv": {"meaning": _MEANINGS[each.name], "columns": list(each.columns)} for each in sheets}
    document = {"kind": "fracspan hand-off", "format": FORMAT, "version": __version__, "files": files} | contents
    text = json.dumps(strict(document), allow_nan=False, indent=1)
    return Presentation("", sheets=sheets, files={"handoff.json": partial(write_whole, data=text.encode())})


def _reliability(forecast: Forecast) -> Sheet:
    columns = {"year": forecast.years, "pf": forecast.pf, "beta": forecast.beta, "hazard [1/year]": forecast.hazard}
    return Sheet("handoff_reliability", columns)


def _crack_size(forecast: Forecast) -> list[Sheet]:
    if forecast.size_quantiles is None:
        return []
    sizes = {f"a_{100 * share:02.0f} [m]": at for share, at in zip(SIZE_SHARES, forecast.size_quantiles.T, strict=True)}
    return [Sheet("handoff_crack_size", {"year": forecast.years, **sizes, "pf": forecast.pf})]


def _samples(result: InspectionPlan) -> Sheet:
    lives = result.problem.lives.condensed(_SAMPLES)
    repairable, unknown = result.problem.repairable.years(lives), np.full(len(lives), np.nan)
    if result.detectable_size is not None:
        detectable = lives.years_to_size(result.detectable_size)
    else:
        detectable = repairable if repairable.any() else unknown
    columns = {
        "weight": lives.weights,
        "detectable [years]": detectable,
        "repairable [years]": repairable,
        "critical [years]": lives.failure_years,
        "initial_size [m]": unknown if lives.sizes is None else lives.sizes[:, 0],
        "critical_size [m]": unknown
        if lives.sizes is None
        else np.where(np.isinf(lives.failure_years), np.nan, lives.sizes[:, -1]),
    }
    return Sheet("handoff_samples", columns)


def _transitions(forecast: Forecast) -> Sheet:
    year, before, after = np.nonzero(forecast.transitions)
    columns = {
        "year": forecast.years[year],
        "from_state": before + 1,
        "to_state": after + 1,
        "probability": forecast.transitions[year, before, after],
    }
    return Sheet("handoff_transitions", columns)
