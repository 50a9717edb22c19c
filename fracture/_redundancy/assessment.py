"""A whole redundancy evaluation: the study's own crack, and the other places to rank."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from fracspan.core import FloatArray, InputError, Progress, silent
from fracspan.fem._internal import reduction

from .._crack import Crack
from .._curve import KCurve
from .._model import BuiltModel, Load, Model
from .keys import RedundancyKeys
from .loads import dead_load_names
from .protocols import RedundancyMethod
from .results import CheckResult, RatedLocation, Redundancy, verdict_of
from .site import make_site
from .store import AnalysisStore, keep_nothing

_OWN = "the study's crack"


def evaluate_redundancy(
    method: RedundancyMethod,
    model: Model,
    crack: Crack,
    loads: Mapping[str, Load],
    dead: Sequence[str] | None = (),
    curve: KCurve | None = None,
    progress: Progress = silent,
    *,
    built: BuiltModel | None = None,
    store: AnalysisStore = keep_nothing,
) -> Redundancy:
    """Break the model at `crack` and judge it.

    `dead` names the dead loads if the method does not, or is None for all the permanent ones.
    `curve` puts K beside the strains.
    """
    keys: object = method
    if not isinstance(keys, RedundancyKeys):
        raise InputError("redundancy.type: this plugin is broken: it is not a subclass of RedundancyKeys")
    site = make_site(keys, model, crack, loads, dead_load_names(keys, loads, dead), curve, built=built)
    site = replace(site, store=store)
    others = {}
    for name, other in _other_cracks(keys, model, crack).items():
        try:
            others[name] = replace(make_site(keys, model, other, loads, site.dead), store=store)
        except InputError as error:
            raise InputError(f"redundancy.locations ({name}): {error}") from None
    result = method.assess(site, progress)
    result = replace(
        result,
        dead=site.dead,
        structure=site.structure,
        crack=site.cut.lines,
        unknowns=len(reduction(site.structure).dofs),
        assumptions=(*result.assumptions, *site.assumptions, *site.shell_roles.assumptions),
        warnings=(*site.warnings, *result.warnings),
    )
    if not others:
        return result
    own = RatedLocation(_OWN, method.rating_of(result))
    rated = [own]
    for name, other_site in others.items():

        def report(task: str, share: float, name: str = name) -> None:
            progress(f"Breaking at {name}", share)

        same = _same_place(other_site.cut.lines, result.crack)
        rated.append(RatedLocation(name, own.criterion if same else method.rate(other_site, report)))
        if same and own in rated:
            rated[-1] = replace(rated[-1], name=f"{name} ({_OWN})")
            rated.remove(own)
    return _with_locations(result, own, tuple(sorted(rated, key=lambda location: -location.criterion.usage)))


def _with_locations(result: Redundancy, own: RatedLocation, ranked: tuple[RatedLocation, ...]) -> Redundancy:
    result = replace(result, locations=ranked)
    if ranked[0].criterion.usage > 1.02 * own.criterion.usage:
        warning = f"A fracture at {ranked[0].name} is worse than at the study's crack; move [crack] there to check it."
        result = replace(result, warnings=(*result.warnings, warning))
    if result.damaged is None:
        return result
    criteria = tuple(replace(each.criterion, name=f"{each.criterion.name}, {each.name}") for each in ranked)
    checks = (*result.checks, CheckResult("Fracture locations", criteria))
    return replace(result, checks=checks, verdict=verdict_of(checks))


def _same_place(first: tuple[FloatArray, ...], second: tuple[FloatArray, ...]) -> bool:
    ends = [lines[0][[0, -1]] for lines in (first, second)]
    return bool(np.allclose(ends[0], ends[1], rtol=0, atol=1e-6))


def _other_cracks(keys: RedundancyKeys, model: Model, crack: Crack) -> dict[str, Crack]:
    if keys.locations == "all":
        if not hasattr(model, "fracture_locations"):
            raise InputError('redundancy.locations: this model offers none; list them, as in [{ position = "8 m" }]')
        return cast(dict[str, Crack], model.fracture_locations())
    cracks = {}
    for number, entry in enumerate(keys.locations, start=1):
        given = {key: value for key, value in entry if value not in (None, ())}
        girder = f"girder {entry.girder}" if isinstance(entry.girder, int) else f"{entry.girder} girder"
        words = [girder] * bool(entry.girder) + [f"{entry.flange} flange"] * bool(entry.flange)
        words += [f"{entry.position:.2f} m"] if entry.position is not None else []
        name = ", ".join(words) or f"location {number}"
        # A path of its own comes with its own branches; otherwise the entry moves the study's crack.
        moved = entry if isinstance(entry.path, tuple) else crack.model_copy(update=given)
        cracks[name if name not in cracks else f"{name} ({number})"] = moved
    return cracks
