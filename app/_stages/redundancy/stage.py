"""The redundancy stage: does the structure stand once the crack has run?"""

from functools import partial
from pathlib import Path
from typing import Any, cast

from fracspan.core import InputError, Progress, match_name
from fracspan.fracture import CrackCase, NonlinearRedundancy, Redundancy, RedundancyKeys
from fracspan.fracture._internal import dead_load_names, sum_name

from ..._display import Display
from ..._presentation import Presentation
from ..._stage import Results, Stage
from ..._storage.cache import CacheStore
from ..._sweep.workers import map_locally
from . import files
from .figures import figures
from .messages import answers, assumptions
from .scenes import scenes
from .sudden import sudden_answers, sudden_figures, sudden_sheets, sudden_summary
from .summary import summary


def dead_loads(stage: Stage) -> tuple[str, ...] | None:
    """Those that the table names, or else the life's permanent loads; None leaves it to each load to say."""
    keys, loads = cast(RedundancyKeys, stage.redundancy), stage.loads or {}
    of_life = [known for name in getattr(stage.life, "permanent_loads", ()) if (known := match_name(name, loads))]
    return dead_load_names(keys, loads, of_life or None)


def method_of(stage: Stage) -> Any:
    """The table, with the runs to collapse if [system] needs them."""
    method, system = stage.redundancy, stage.system
    if not isinstance(method, NonlinearRedundancy) or system is None or system.collapse_given_fracture is not None:
        return method
    return method._with_capacity(intact=True)


def check(stage: Stage) -> None:
    keys = stage.redundancy
    if not isinstance(keys, RedundancyKeys):
        raise InputError("redundancy.type: this plugin is broken: it is not a subclass of RedundancyKeys")
    if stage.model is None or not stage.loads:
        raise InputError("redundancy: this needs a [model] and its [loads]; a K curve alone is not enough")
    dead_loads(stage)


def compute(stage: Stage, results: Results, progress: Progress) -> Redundancy:
    assert stage.redundancy and stage.model and stage.loads and results.structure
    progress("Meshing for the redundancy analysis", 0.0)
    case, curve = CrackCase(stage.model, stage.crack, stage.loads, path=results.structure.path), results.structure.curve
    dead, store = dead_loads(stage), CacheStore.of_stage()
    return case.redundancy(
        method_of(stage), curve=curve, default_dead=dead, progress=progress, store=store, map_places=_map_places(stage)
    )


def _map_places(stage: Stage) -> Any:
    """The sweep's workers, unless starting them would take longer than the few places of a screening."""
    keys = cast(RedundancyKeys, stage.redundancy)
    is_long = keys.locations == "all" or (isinstance(keys, NonlinearRedundancy) and len(keys.locations) > 1)
    return partial(map_locally, count=keys.workers) if (keys.workers or 1 + is_long) > 1 else None


def present(stage: Stage, found: Redundancy, results: Results, display: Display) -> Presentation:
    keys = cast(RedundancyKeys, stage.redundancy)
    stated = results.structure.assumptions if results.structure else ()
    return Presentation(
        "Redundancy: an elastic screening" if found.method == "screening" else "Redundancy",
        summary={"redundancy": summary(found, keys.live) | sudden_summary(found)},
        answers=[*answers(found, sum_name(keys.live), display), *sudden_answers(found, display)],
        warnings=found.warnings,
        assumptions=[note for note in assumptions(found, display) if note not in stated],
        figures=[*figures(found, sum_name(keys.live), display), *sudden_figures(found, display), *scenes(found)],
        sheets=[*files.sheets(found), *sudden_sheets(found)],
        files=files.fields(found),
    )


def depends_on(stage: Stage) -> object:
    return stage.model, stage.crack, stage.loads, method_of(stage), stage.redundancy and dead_loads(stage)


def restore(stage: Stage, folder: Path) -> Redundancy:
    return files.read_result(folder)
