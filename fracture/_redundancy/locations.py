"""The other places at which the structure is broken, each rated by itself."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from inspect import signature
from typing import Any, cast

import numpy as np

from fracspan.core import FloatArray, InputError, Progress, silent

from .._building import build_model
from .._crack import Crack
from .._model import Load, Model
from .criteria import Criterion
from .keys import RedundancyKeys
from .protocols import RedundancyMethod
from .results import CheckResult, RatedLocation, Redundancy, verdict_of
from .site import make_site
from .store import AnalysisStore

_OWN = "the study's crack"
MapPlaces = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]
"""Like the built-in `map` or an executor's, though its results may come in any order."""


@dataclass(frozen=True, eq=False)
class Rating:
    """All that is needed to rate the structure broken somewhere else. It can be sent to another process."""

    method: RedundancyMethod
    model: Model
    loads: dict[str, Load]
    dead: tuple[str, ...]
    own_ends: FloatArray
    """The ends of the first line of the study's own crack."""
    store: AnalysisStore

    def __call__(self, place: tuple[str, Crack], progress: Progress = silent) -> tuple[str, Criterion | None]:
        """The place's name and its rating; None if it is the study's own crack."""
        name, crack = place
        try:
            site = make_site(cast(RedundancyKeys, self.method), self.model, crack, self.loads, self.dead)
            if np.allclose(site.cut.lines[0][[0, -1]], self.own_ends, rtol=0, atol=1e-6):
                return name, None
            return name, self.method.rate(replace(site, store=self.store), progress)
        except InputError as error:
            raise InputError(f"redundancy.locations ({name}): {error}") from None


def other_cracks(keys: RedundancyKeys, model: Model, crack: Crack) -> dict[str, Crack]:
    """The places by name. Those that the study lists are meshed, so that a wrong one is refused before any analysis."""
    if keys.locations == "all":
        if (offered := getattr(model, "fracture_locations", None)) is None:
            raise InputError('redundancy.locations: this model offers none; list them, as in [{ position = "8 m" }]')
        # The loads need not be symmetric where the bridge is.
        return dict(offered(every_girder=True) if "every_girder" in signature(offered).parameters else offered())
    cracks: dict[str, Crack] = {}
    for number, entry in enumerate(keys.locations, start=1):
        given = {key: value for key, value in entry if value not in (None, ())}
        girder = f"girder {entry.girder}" if isinstance(entry.girder, int) else f"{entry.girder} girder"
        words = [girder] * bool(entry.girder) + [f"{entry.flange} flange"] * bool(entry.flange)
        words += [f"{entry.position:.2f} m"] if entry.position is not None else []
        name = ", ".join(words) or f"location {number}"
        name = name if name not in cracks else f"{name} ({number})"
        # A path of its own comes with its own branches; otherwise the entry moves the study's crack.
        cracks[name] = entry if isinstance(entry.path, tuple) else crack.model_copy(update=given)
        try:
            build_model(model, cracks[name], coarse=keys.mesh == "coarse")
        except InputError as error:
            raise InputError(f"redundancy.locations ({name}): {error}") from None
    return cracks


def with_locations(
    result: Redundancy, rating: Rating, cracks: Mapping[str, Crack], progress: Progress, map_places: MapPlaces | None
) -> Redundancy:
    """The result with the places ranked. In a nonlinear analysis they enter the verdict."""

    def in_turn(place: tuple[str, Crack]) -> tuple[str, Criterion | None]:
        return rating(place, lambda task, share: progress(f"Breaking at {place[0]}. {task}", share))

    found: dict[str, Criterion | None] = {}
    task = f"Breaking at {len(cracks)} places"
    progress(task, 0.0)
    for name, criterion in map_places(rating, list(cracks.items())) if map_places else map(in_turn, cracks.items()):
        found[name] = criterion
        progress(task, len(found) / len(cracks))
    own = rating.method.rating_of(result)
    rated = [RatedLocation(_OWN, own)] * (None not in found.values())
    rated += [RatedLocation(name if found[name] else f"{name} ({_OWN})", found[name] or own) for name in cracks]
    ranked = tuple(sorted(rated, key=lambda each: (each.criterion.passed is not False, -each.criterion.usage)))
    result = replace(result, locations=ranked)
    if ranked[0].criterion.usage > 1.02 * own.usage:
        warning = f"A fracture at {ranked[0].name} is worse than at the study's crack; move [crack] there to check it."
        result = replace(result, warnings=(*result.warnings, warning))
    if result.damaged is None and result.method != "nonlinear":
        return result
    criteria = tuple(replace(each.criterion, name=f"{each.criterion.name}, {each.name}") for each in ranked)
    checks = (*result.checks, CheckResult("Fracture locations", criteria))
    return replace(result, checks=checks, verdict=verdict_of(checks))
