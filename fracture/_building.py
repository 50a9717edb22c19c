"""Meshing a model for its crack, and setting loads on it."""

import inspect
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from pydantic import ConfigDict

from fracspan.core import InputError

from ._crack import Crack, crack_for, own_keys
from ._growth.laying import LaidModel
from ._model import AppliedLoad, BuiltModel, Load, Model


class _OwnPath(Crack):
    """A mesh that has its path takes only the keys of the analysis."""

    model_config = ConfigDict(title="Crack")


@dataclass(frozen=True)
class FixedModel:
    """A model that is already meshed, with its crack path."""

    built: BuiltModel
    crack_keys: ClassVar[type[Crack]] = _OwnPath
    _path_is_given: ClassVar[bool] = True

    def build(self, crack: Crack, *, coarse: bool = False) -> BuiltModel:
        return self.built


@dataclass(frozen=True)
class FixedLoad:
    """A load that is already on the nodes of a fixed model."""

    applied: AppliedLoad

    def apply(self, model: BuiltModel) -> AppliedLoad:
        return self.applied


def is_drawing(model: Any) -> bool:
    """Whether it builds with no crack given, as a `Sketch` does."""
    arguments = inspect.signature(model.build).parameters.values()
    return not any(
        each.name == "crack" or (each.default is each.empty and each.kind is not each.VAR_KEYWORD) for each in arguments
    )


def build_model(model: Model, crack: Crack, *, coarse: bool | None = None) -> BuiltModel:
    """Mesh the model for the crack, once the model has accepted the crack's keys."""
    crack = crack_for(model, crack)
    built = model.build(crack) if coarse is None else model.build(crack, coarse=coarse)
    if not isinstance(built, BuiltModel):
        raise InputError(f"model: its build() must return a BuiltModel, not a {type(built).__name__}")
    if crack.max_size is not None and (used := own_keys(model)) is not None and "max_size" not in used:
        return replace(built, path=replace(built.path, max_size=crack.max_size))
    return built


def apply_load(name: str, load: Load, built: BuiltModel, on_original: AppliedLoad | None = None) -> AppliedLoad:
    """Set a load on a built model, naming it in any error. It may be at hand on the mesh that a path was laid in."""
    try:
        return built.apply(load, on_original) if isinstance(built, LaidModel) else load.apply(built)
    except InputError as error:
        raise InputError(f"loads.{name}: {error}") from None
