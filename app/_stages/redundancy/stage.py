"""The redundancy stage: does the structure stand once the crack has run?"""

from pathlib import Path
from typing import cast

from fracspan.core import InputError, Progress, match_name, plugin_name, suggest
from fracspan.fracture import Crack, Redundancy
from fracspan.fracture import _internal as fracture_internal
from fracspan.fracture._internal import RedundancyKeys

from ..._display import Display
from ..._presentation import Presentation
from ..._results import Results
from ..._stage import Stage
from ..._study import Study
from . import files
from .figures import figures
from .summary import summary
from .words import answers, assumptions

RedundancyResult = Redundancy


def _known(study: Study, key: str, name: str) -> str:
    loads = study.loads or {}
    if (known := match_name(name, loads)) is None:
        raise InputError(f"redundancy.{key}: there is no load {name!r}; {suggest(name, loads)}")
    return known


def _of_type_dead(study: Study) -> tuple[str, ...]:
    return tuple(name for name, load in (study.loads or {}).items() if plugin_name("loads", load) == "dead")


def dead_loads(study: Study) -> tuple[str, ...]:
    """Those that the table names, or else the life's permanent loads, or else all of type "dead"."""
    keys = cast(RedundancyKeys, study.redundancy)
    if keys.dead is not None:
        return tuple(_known(study, "dead", name) for name in keys.dead)
    permanent = [match_name(name, study.loads or {}) for name in getattr(study.life, "permanent_loads", ())]
    names = tuple(filter(None, permanent)) or _of_type_dead(study)
    return tuple(name for name in names if name != match_name(keys.live, study.loads or {}))


def _check(study: Study) -> None:
    keys = study.redundancy
    if not isinstance(keys, RedundancyKeys):
        raise InputError("redundancy.type: this plugin is broken: it is not a subclass of RedundancyKeys")
    if study.model is None or not study.loads:
        raise InputError("redundancy: this needs a [model] and its [loads]; a K curve alone is not enough")
    dead = dead_loads(study)
    if len(set(dead)) < len(dead):
        raise InputError("redundancy.dead: a load is named twice")
    for key, name in keys.named_loads().items():
        if _known(study, key, name) in dead:
            raise InputError(f"redundancy.{key}: {name!r} is also a dead load; name another")
    for key, name in (*keys.named_loads().items(), *(("dead", name) for name in dead)):
        if getattr(study.loads[_known(study, key, name)], "moving", False):
            raise InputError(f"redundancy.{key}: the load {name!r} moves; name one that stands still")


def _compute(study: Study, results: Results, progress: Progress) -> Redundancy:
    assert study.redundancy and study.model and study.loads and results.structure
    progress("Meshing for the redundancy analysis", 0.0)
    crack, curve = study.crack or Crack(), results.structure.curve
    return fracture_internal.assess_redundancy(
        study.redundancy, study.model, crack, study.loads, dead_loads(study), curve, progress
    )


def _present(study: Study, results: Results, display: Display) -> Presentation:
    found, keys, dead = results.redundancy, cast(RedundancyKeys, study.redundancy), dead_loads(study)
    assert found is not None
    left_out = [name for name in _of_type_dead(study) if name not in dead and not match_name(keys.live, [name])]
    unused = [f"The redundancy analysis leaves out the dead load {name!r}." for name in left_out if keys.dead is None]
    stated = results.structure.assumptions if results.structure else ()
    return Presentation(
        "Redundancy: an elastic screening" if found.method == "screening" else "Redundancy",
        summary={"redundancy": summary(found, keys.live, dead)},
        answers=answers(found, keys.live, display),
        warnings=[*unused, *found.warnings],
        assumptions=[note for note in assumptions(found, keys, dead, display) if note not in stated],
        figures=figures(found, keys.live, display),
        sheets=files.sheets(found),
        files=files.fields(found),
    )


def _depends_on(study: Study) -> object:
    return study.model, study.crack, study.loads, study.redundancy, study.redundancy and dead_loads(study)


def _restore(study: Study, folder: Path) -> Redundancy:
    return files.read_result(folder)


STAGE = Stage(_compute, _present, check=_check, depends_on=_depends_on, restore=_restore)
