"""The chance that the fracture of each detail brings the structure down."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fracspan.core import FracspanError, InputError, Progress
from fracspan.fracture import _internal as fracture_internal

from .._methods.system import System, assess_system
from .results import RankedDetail

if TYPE_CHECKING:
    from fracspan.fracture import Redundancy, RegisterCase

_Chance = tuple[float, Literal["analysed", "at most", "assumed"]]


def with_collapse(
    details: Sequence[RankedDetail],
    case: "RegisterCase",
    method: Any,
    system: System,
    dead: Sequence[str],
    most: int,
    progress: Progress,
) -> tuple[list[RankedDetail], list[str]]:
    """The details, given with the worst first, each with its chance of collapse; and any warnings."""
    if (stated := system.collapse_given_fracture) is not None:
        return [replace(each, collapse_given_fracture=stated, collapse_basis="stated") for each in details], []
    method = _for_one_section(method)
    named = method.named_loads()
    loads = [*(case._load_name(name, f"redundancy.{key}") for key, name in named.items()), *dead]
    loads += [case._load_name(name, "redundancy.dead") for name in method.dead or ()]
    broken: dict[str, _Chance] = {}
    warnings: dict[str, None] = {}

    def known(name: str) -> _Chance | None:
        return next((chance for other, chance in broken.items() if case._breaks_alike(name, other, loads)), None)

    for detail in details:
        is_wanted = detail.keys.crack is not None or (most > 0 and not detail.is_exempt)
        if not is_wanted or known(detail.name) or (fracture := case._fracture_case(detail.name)) is None:
            continue
        task, most = f"Breaking at {detail.name}", most - (detail.keys.crack is None)
        try:
            found = fracture.redundancy(method, default_dead=dead, progress=lambda _, share: progress(task, share))  # noqa: B023
        except InputError:
            raise
        except FracspanError as error:
            warnings[f"The fracture at {detail.name!r} could not be analysed, so it counts as collapse: {error}"] = None
            broken[detail.name] = 1.0, "at most"
        else:
            broken[detail.name] = _chance(found, method, system)
            warnings |= dict.fromkeys(found.warnings)
    if not broken:
        warnings["No section could be broken, so every fracture counts as collapse. Give the worst details a path."] = (
            None
        )
    assumed: _Chance = max((chance for chance, _ in broken.values()), default=1.0), "assumed"
    chances = (known(detail.name) or assumed for detail in details)
    return [
        replace(detail, collapse_given_fracture=chance, collapse_basis=basis)
        for detail, (chance, basis) in zip(details, chances, strict=True)
    ], list(warnings)


def _for_one_section(given: Any) -> Any:
    """The method without other places, and with the capacity that the chance of collapse comes from."""
    from fracspan.fracture import NonlinearRedundancy

    method: Any = fracture_internal.as_redundancy_method(given)
    method = method.model_copy(update={"locations": ()})
    return method._with_capacity(intact=False) if isinstance(method, NonlinearRedundancy) else method


def _chance(found: "Redundancy", method: Any, system: System) -> _Chance:
    if found.damaged is not None:
        whole = assess_system(
            found, resistance=system.resistance, dead_load=system.dead_load, live_load=system.live_load
        )
        return whole.collapse_given_fracture, "at most" if whole.is_upper_bound else "analysed"
    if found.verdict == "not redundant":
        return 1.0, "analysed"
    return _first_yield(found, method, system) if found.method == "screening" else 1.0, "at most"


def _first_yield(found: "Redundancy", keys: Any, system: System) -> float:
    """A screening knows no collapse. This is the chance that anything yields or buckles, as if one load did it all."""
    from fracspan.fracture import Capacity

    if not (usages := [each.value for check in found.checks for each in check.criteria if not each.unit]):
        return 1.0
    loads = (keys.live_factor * keys.dynamic_factor, system.live_load), (keys.dead_factor, system.dead_load)
    return max(
        fracture_internal.collapse_probability(
            Capacity(factor / max(usages), False, "", "", np.zeros(0), np.zeros(0)),
            fracture_internal.SystemVariables(system.resistance, system.dead_load, load),
        )
        for factor, load in loads
    )
