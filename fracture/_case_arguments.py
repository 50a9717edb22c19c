"""The model, the loads and the redundancy method of a case, from any of the forms in which they may be given."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import ConfigDict

from fracspan.core import InputError, Parameters, Plugin
from fracspan.fem import LoadCase

from ._building import FixedLoad, FixedModel, is_drawing
from ._model import AppliedLoad, BuiltModel, Load, Model
from ._redundancy.protocols import RedundancyMethod


class _Tables(Parameters):
    """The arguments that may be given as a study's tables."""

    model_config = ConfigDict(title="CrackCase")
    model: Annotated[Model, Plugin("models")] | None = None
    loads: dict[str, Annotated[Load, Plugin("loads")]] | None = None
    redundancy: Annotated[RedundancyMethod, Plugin("redundancy_methods", default="screening")] | None = None


def as_model(given: Any) -> Model:
    if isinstance(given, BuiltModel):
        return FixedModel(given)
    if isinstance(given, Mapping):
        given = _Tables(model=given).model
    if isinstance(given, type) or not callable(getattr(given, "build", None)):
        raise InputError(f"model: give a model such as Plate(...), a Sketch or a BuiltModel, not {_kind(given)}")
    model: Model = FixedModel(given.build()) if is_drawing(given) else given
    return model


def as_loads(given: Any, *, is_fixed: bool) -> dict[str, Load]:
    if not isinstance(given, Mapping) or not given:
        raise InputError('loads: give a dict of at least one load by its name, such as {"traffic": load}')
    loads = {}
    for name, load in given.items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"loads: a load's name must be text, not {name!r}")
        if isinstance(load, LoadCase | AppliedLoad):
            if not is_fixed:
                raise InputError(
                    f"loads.{name}: its node numbers belong to one mesh; give that BuiltModel as the model"
                )
            load = FixedLoad(load if isinstance(load, AppliedLoad) else AppliedLoad((load,)))
        elif isinstance(load, Mapping | str):
            load = (_Tables(loads={name: load}).loads or {})[name]
        if isinstance(load, type) or not callable(getattr(load, "apply", None)):
            raise InputError(f"loads.{name}: give a load, or a dict with its type, not {_kind(load)}")
        loads[name] = load
    return loads


def as_redundancy_method(method: RedundancyMethod | Mapping[str, Any] | str, /, **keys: Any) -> RedundancyMethod:
    if isinstance(method, str | Mapping):
        method = {**({"type": method} if isinstance(method, str) else method), **keys}
    elif keys:
        raise InputError(f"{next(iter(keys))}: give it to the method, as in {type(method).__name__}(...)")
    if (chosen := _Tables(redundancy=method).redundancy) is None:
        raise InputError('method: give a redundancy method or its name, such as "screening"')
    return chosen


def _kind(given: Any) -> str:
    return f"the class {given.__name__}" if isinstance(given, type) else f"a value of type {type(given).__name__}"
