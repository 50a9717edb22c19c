"""The [crack] table of a study."""

import inspect
from collections.abc import Mapping
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, ValidationInfo, field_validator, model_validator

from fracspan.core import Angle, Distance, InputError, Length, Parameters, Plugin, TableFile

from ._analysis.extractor import CrackClosure, Extractor
from ._growth.keys import Grow, Point, StartField

_ANALYSIS_KEYS = ("max_size", "min_size", "element_size", "extractor", "grow", "start")


def _side_or_number(given: Any) -> Any:
    if isinstance(given, str) and (given := given.strip().lower()).removeprefix("g").isdecimal():
        given = int(given.removeprefix("g"))
    if given not in ("right", "left") and (type(given) is not int or given < 1):
        raise ValueError(f"must be 'right', 'left' or a girder's number from 1, not {given!r}")
    return given


GirderName = Annotated[Literal["right", "left"] | int, BeforeValidator(_side_or_number)]


class PathEntry(Parameters):
    """One segment of a crack path in the user's own mesh or geometry."""

    set: str | None = None
    """A node set that lies along the segment, in any order."""
    start: Annotated[Point | None, Field(alias="from")] = None
    """The point at which the tip enters the set."""
    points: Annotated[tuple[Point, ...], Field(min_length=2)] | None = None
    """A polyline, in place of a set."""
    file: TableFile | None = None
    """In place of all segments, and on any model: a table of the whole path, such as an earlier `crack_path.csv`. It
    has the columns x, y and z with their unit, and perhaps tip and segment. The mesh need not follow it."""
    name: str | None = None
    """The segment's name in the results. By default that of its set."""
    origin: Distance | None = None
    """The place s that is reported where the segment starts. By default zero."""

    @model_validator(mode="after")
    def _set_or_points(self) -> Self:
        if self.file is not None:
            if any(value is not None for key, value in self if key != "file"):
                raise ValueError("a file gives the whole path; remove the other keys")
        elif (self.set is None) == (self.points is None):
            raise ValueError("give either set or points")
        if self.points is not None and self.start is not None:
            raise ValueError("from goes with set; a polyline starts at the first of its points")
        return self


class Crack(Parameters):
    """Where the crack lies and how finely K is resolved."""

    path: str | tuple[PathEntry, ...] | None = None
    """A path that the model offers, such as "edge", "centre" or "flange-then-web"; in a mesh, a list of segments;
    or the name of a .csv file that holds the path."""
    start: StartField | None = None
    """In place of a path, where the crack starts and grows from: "hot-spot" for the worst, a hot spot's number, or a
    point with a direction."""
    grow: Grow | None = None
    """Find the path: on from the end of `path`, or from `start`, until the crack meets an edge or reaches
    `max_size`."""
    other_tip: tuple[PathEntry, ...] = ()
    """In a mesh, the segments of a second tip that starts from the same point."""
    symmetric: bool = False
    """In a mesh, the two tips keep the same length, as in a centre crack."""
    branches: tuple[PathEntry, ...] = ()
    """In a mesh, lines that start on the path and open as the tip passes, but whose own K is not followed."""
    position: Distance | None = None
    """The place of the crack along a parametric model."""
    girder: GirderName | None = None
    """In a bridge, the cracked girder: "right" (the default) or "left", looking along it from the first bearing, or
    its number, counted from 1 at the right."""
    flange: Literal["bottom", "top"] | None = None
    """In a girder, the flange at which the crack lies. By default the bottom one."""
    edge: Literal["inner", "outer"] | None = None
    """In a girder, the flange edge at which the crack starts. By default the inner one."""
    height: Length | None = None
    """For a "web" crack in a girder, the distance of its origin from that flange's mid-plane."""
    angle: Angle | None = None
    """In a plate, the angle between the crack and the plate's width."""
    max_size: Length | None = None
    """The largest crack length; for a centre crack the half length. By default 80 % of a plate or of a lone girder's
    web, and all of a bridge's web."""
    min_size: Length | None = None
    """A crack length at or below which the K curve must start. By default it starts where K/√a has settled: at about
    a 70th of a notch's radius, and at a sharp corner at a 150th of the thickness."""
    extractor: Annotated[Extractor, Plugin("extractors", default="crack-closure")] = CrackClosure()
    """How K is found from the solved mesh: "crack-closure", the virtual crack closure technique (VCCT), or
    "interaction-integral", which adds the T-stress."""
    element_size: Length | None = None
    """The largest element along the path. By default it is chosen from the path's length."""

    @field_validator("path", mode="before")
    @classmethod
    def _table_alone(cls, given: Any) -> Any:
        if isinstance(given, PurePath) or (isinstance(given, str) and given.strip().lower().endswith(".csv")):
            given = {"file": given}
        return (given,) if isinstance(given, Mapping) and "file" in given else given

    @model_validator(mode="after")
    def _has_one_path(self) -> Self:
        entries = (*(self.path if isinstance(self.path, tuple) else ()), *self.other_tip, *self.branches)
        if any(entry.file is not None for entry in entries) and (len(entries) > 1 or self.path != entries):
            raise ValueError(
                "a table gives the whole crack; make it the only entry of path, with no other_tip or branches"
            )
        if self.start is not None and entries:
            raise ValueError("give either start or the segments of a path")
        return self


def _crack_class(model: object) -> type[Crack]:
    kind = getattr(model, "crack_keys", Crack)
    if not (isinstance(kind, type) and issubclass(kind, Crack)):
        raise InputError(f"model: the crack_keys of {type(model).__name__} must be a subclass of Crack")
    return kind


def own_keys(model: object) -> list[str] | None:
    """The crack keys that a model declares, or None if it leaves them all open."""
    if (kind := _crack_class(model)) is Crack:
        return None
    declared = {key for base in kind.__mro__ if base not in Crack.__mro__ for key in inspect.get_annotations(base)}
    return [key for key in kind.model_fields if key in declared]


def _given_keys(crack: Crack) -> dict[str, Any]:
    """Those that differ from their defaults. Stored inputs spell out every key."""
    fields = type(crack).model_fields
    return {key: value for key, value in crack if value != fields[key].get_default(call_default_factory=True)}


def crack_for(model: object, given: Crack | Mapping[str, Any] | None) -> Crack:
    """The crack in the model's own class of keys. A key that the model does not declare is refused."""
    kind = _crack_class(model)
    if isinstance(given, Crack) and not isinstance(given, kind):
        given = {key: getattr(given, key) for key in given.model_fields_set} | _given_keys(given)
    if not isinstance(given, Crack | Mapping | None):
        raise InputError(f'crack: give a Crack or a dict of its keys, such as {{"path": "edge"}}, not {given!r:.60}')
    crack = given if isinstance(given, Crack) else kind(**(given or {}))
    if (used := own_keys(model)) is not None:
        taken = list(dict.fromkeys([*used, *_ANALYSIS_KEYS]))
        if unused := [key for key in _given_keys(crack) if key not in taken]:
            raise InputError(f"crack.{unused[0]}: this model does not use it; it takes {', '.join(taken)}")
    return crack


def _read_for_model(given: Any, info: ValidationInfo) -> Any:
    kind = _crack_class((info.data or {}).get("model"))
    return kind.model_validate(given, context=info.context) if isinstance(given, Mapping) else given


ModelCrack = Annotated[SerializeAsAny[Crack], BeforeValidator(_read_for_model)]
"""A crack in a table whose earlier key `model` says which keys it has."""
