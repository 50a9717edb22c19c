"""The installed stages: which of them can be used, their order, and what each is given."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from fracspan.core import AnalysisError, FracspanError, InputError, load_plugin, match_name, plugin_names, suggest

from .._stage import Results, Stage

_STUDY_KEYS = ("title", "display_units", "project", "start_from", "cracks")


class InstalledStages(NamedTuple):
    usable: dict[str, type[Stage]]
    """By name, from the lowest position."""
    broken: dict[str, str]
    """By name, why not."""


def is_built_in(stage: type[Stage]) -> bool:
    return stage.__module__.startswith("fracspan.")


@cache
def installed_stages() -> InstalledStages:
    """Every stage of the entry points. A built-in one keeps its table against a rival; two others both lose it."""
    loaded, broken = {}, {}
    for name in plugin_names().get("stages", ()):
        try:
            loaded[name] = _load(name)
        except InputError as error:
            broken[name] = str(error)
    for name, stage in loaded.items():
        for other, rival in loaded.items():
            shared = [key for key in stage.model_fields if match_name(key, rival.model_fields)]
            if shared and other != name and (is_built_in(rival) or not is_built_in(stage)):
                broken[name] = f"the stages {name!r} and {other!r} both have the table [{shared[0]}]; uninstall one"
    names = sorted(loaded.keys() - broken.keys(), key=lambda name: (loaded[name].position, name))
    return InstalledStages({name: loaded[name] for name in names}, broken)


def _load(name: str) -> type[Stage]:
    stage = load_plugin("stages", name)
    if not issubclass(stage, Stage):
        raise InputError(f"the stage {name!r} is broken: it is not a subclass of fracspan.Stage")
    if not is_built_in(stage) and (fault := next(_faults(stage), None)):
        raise InputError(f"the stage {name!r} is broken: {fault}")
    return stage


def _faults(stage: type[Stage]) -> Iterator[str]:
    try:
        stage.model_rebuild()
    except Exception as error:  # noqa: BLE001 - another package's class may raise anything
        yield f"{type(error).__name__}: {error}"
    if not stage.model_fields:
        yield "it has no field, so no table of a study can ask for it"
    for key, field in stage.model_fields.items():
        if match_name(key, _STUDY_KEYS):
            yield f"{key} is one of the study's own keys"
        if field.default is not None or field.alias:
            yield f"its table {key} must default to None and have no alias"
    for key in ("needs", "optional_needs", "reads", "stands_in_for"):
        if not isinstance(names := getattr(stage, key), tuple | list) or not all(isinstance(n, str) for n in names):
            yield f'{key} must be a tuple of names, such as ("life",)'
    if not isinstance(stage.position, int | float):
        yield "position must be a number"
    for method in ("compute", "present"):
        if stage.module is None and getattr(stage, method) is getattr(Stage, method):
            yield f"it lacks {method}"


def all_needs(stage: type[Stage] | Stage) -> tuple[str, ...]:
    return (*stage.needs, *stage.optional_needs)


def with_needs(names: Collection[str]) -> set[str]:
    """These stages, and every installed one that they need, however indirectly."""
    usable, found = installed_stages().usable, set(names)
    while more := {need for name in found for need in all_needs(usable[name]) if need in usable} - found:
        found |= more
    return found


def in_order(names: Collection[str]) -> list[str]:
    """These stages, each after those that it needs. Raises `InputError` for a need that is unknown or circular."""
    usable, broken = installed_stages()
    for name in names:
        for need in usable[name].needs:
            if need not in usable:
                cause = broken.get(need) or f"no such stage is installed; {suggest(need, usable)}"
                raise InputError(f"the stage {name!r} needs {need!r}, but {cause}")
    sorter = TopologicalSorter({name: [need for need in all_needs(usable[name]) if need in names] for name in names})
    try:
        sorter.prepare()
    except CycleError as error:
        raise InputError(f"the stages need each other in a circle: {' needs '.join(error.args[1][::-1])}") from None
    order: list[str] = []
    while len(order) < len(names):
        ready = (name for name in usable if name in names and name not in order)
        order.append(next(n for n in ready if all(need in order or need not in names for need in all_needs(usable[n]))))
    return order


def stages_of(study: object) -> dict[str, Stage]:
    """The stages that have a table in the study, in order, each with the tables that it may see."""
    usable = installed_stages().usable
    present = [
        name
        for name, stage in usable.items()
        if any(getattr(study, key) not in (None, {}, ()) for key in stage.model_fields)
    ]
    if getattr(study, "crack", None) is None and not getattr(study, "cracks", None):
        idle = {other for name in present for other in usable[name].stands_in_for}
        present = [name for name in present if name not in idle]
    stages = {}
    for name in in_order(present):
        owners = [usable[each] for each in (name, *all_needs(usable[name])) if each in usable]
        keys = [*(key for owner in owners for key in owner.model_fields), *usable[name].reads]
        stages[name] = usable[name]._with_tables({key: getattr(study, key, None) for key in keys})
    return stages


def results_for(stage: Stage, results: Mapping[str, Any]) -> Results:
    """Only those that the stage needs."""
    return Results(**{need.replace("-", "_"): results.get(need) for need in all_needs(stage)})


@contextmanager
def faults_named(name: str, stage: Stage) -> Iterator[None]:
    """Says whose fault an unforeseen error in an outside stage is."""
    try:
        yield
    except Exception as error:
        if isinstance(error, FracspanError | MemoryError) or is_built_in(type(stage)):
            raise
        place = type(stage).__module__
        raise AnalysisError(f"the stage {name!r} ({place}) failed: {type(error).__name__}: {error}") from error
