"""A whole redundancy evaluation: the study's own crack, and the other places to rank."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fracspan.core import InputError, Progress, silent
from fracspan.fem._internal import reduction

from .._crack import Crack
from .._curve import KCurve
from .._model import BuiltModel, Load, Model
from .keys import RedundancyKeys
from .loads import dead_load_names
from .locations import MapPlaces, Rating, other_cracks, with_locations
from .protocols import RedundancyMethod
from .results import Redundancy
from .site import make_site
from .store import AnalysisStore, keep_nothing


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
    map_places: MapPlaces | None = None,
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
    others = other_cracks(keys, model, crack)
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
    rating = Rating(method, model, dict(loads), site.dead, site.cut.lines[0][[0, -1]], store)
    return with_locations(result, rating, others, progress, map_places)
