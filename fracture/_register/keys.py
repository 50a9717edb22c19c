"""A detail as its owner lists it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, GetPydanticSchema, StrictInt, StringConstraints, model_validator
from pydantic_core import core_schema

from fracspan.core import Distance, Length, Number, Parameters, TableFile

from .._crack import GirderName, PathEntry
from .._growth.keys import Point

MOST_DETAILS = 5000
_AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}
_PARTS = {"bottom": "bottom-flange", "lower": "bottom-flange", "top": "top-flange", "upper": "top-flange"}


def _text(given: Any) -> Any:
    """On one line, with single blanks."""
    if isinstance(given, str) and not given.strip():
        raise ValueError("it is empty")
    return " ".join(str(given).split()) if type(given) in (int, float) or isinstance(given, str) else given


def _part(given: Any) -> Any:
    word = given.casefold().removesuffix("flange").strip(" -_") if isinstance(given, str) else None
    return _PARTS.get(word or "", given)


def _vector(given: Any) -> Any:
    return _AXES.get(given.strip(" +-").casefold(), given) if isinstance(given, str) else given


_Text = Annotated[str, StringConstraints(max_length=120)]


class BridgeDetail(Parameters):
    """One fatigue detail: by its place on a girder, or by a point and a direction.

    With no place, it amends the model's own detail of that name.

    Examples
    --------
    >>> BridgeDetail(name="splice", position="9 m", at="bottom-flange", category="B").position
    9.0
    """

    name: Annotated[_Text, BeforeValidator(_text)]
    """What the results call it."""
    category: Annotated[_Text, BeforeValidator(_text)] | None = None
    """Its detail category, such as "E'", "80" or "riveted"."""
    girder: GirderName | None = None
    """In a bridge: "right" (the default), "left", or a number from 1 at the right."""
    position: Distance | None = None
    """Its place along the girder, from the first bearing."""
    at: Annotated[Literal["bottom-flange", "top-flange", "web"], BeforeValidator(_part)] | None = None
    """Its place on the section. By default the bottom flange."""
    edge: Literal["inner", "outer"] | None = None
    """The edge of the flange. By default that with the larger range, since flanges also bend sideways."""
    height: Length | None = None
    """On the web, its level above the bottom flange's mid-plane."""
    point: Point | None = None
    """In place of a position, as on a mesh: a point of a plate."""
    direction: Annotated[tuple[Number, Number, Number], BeforeValidator(_vector)] | None = None
    """With a point: the direction of the stress, which is that of the member, as a vector or as "x", "y" or "z"."""
    path: tuple[PathEntry, ...] | None = None
    """With a point on a mesh: the path of its crack, as `crack.path`. By default the crack finds its own."""
    crack: Length | None = None
    """The length of a through crack that was found: from the plate's edge, or else from tip to tip."""
    count: Annotated[StrictInt, Field(ge=1, le=10**7)] = 1
    """How many like details it stands for, each with a strength of its own."""

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        on_girder = [key for key in ("position", "girder", "at", "edge", "height") if getattr(self, key) is not None]
        if self.point is not None and on_girder:
            raise ValueError(f"give either a point or a place on a girder; remove point or {on_girder[0]}")
        if (self.point is None) != (self.direction is None) or (self.direction and not any(self.direction)):
            raise ValueError("a point and a direction that is not zero go together")
        if self.path and self.point is None:
            raise ValueError("path goes with a point")
        if on_girder and self.position is None:
            raise ValueError("give its position along the girder")
        if (self.at == "web") != (self.height is not None):
            raise ValueError('at = "web" goes with height, the level above the bottom flange\'s mid-plane')
        if self.at == "web" and self.edge:
            raise ValueError("edge is that of a flange; remove it for a detail on the web")
        return self


def _list_or_table(source: Any, handler: Any) -> Any:
    """A fault is named once, and not for each of the two forms."""
    rows, table = (handler.generate_schema(kind) for kind in (tuple[BridgeDetail, ...], TableFile))

    def form(given: Any) -> str:
        return "list[rows]" if isinstance(given, list | tuple) else "table[rows]"

    return core_schema.tagged_union_schema({"list[rows]": rows, "table[rows]": table}, form)


def _either_form(schema: Any, handler: Any) -> Any:
    """A table may be given as an array too, so the two forms do not exclude each other."""
    return {"anyOf": handler(schema)["oneOf"]}


DetailsField = Annotated[tuple[BridgeDetail, ...] | TableFile, GetPydanticSchema(_list_or_table, _either_form)]


@dataclass(frozen=True)
class ListedDetail:
    """A detail with where it came from."""

    keys: BridgeDetail
    row: str
    """How a message names it."""
    kind: str = ""
    """What it is, for one that the model holds."""
    eurocode_category: str | None = None
    """The usual one of its kind."""
    crack_keys: Mapping[str, Any] = field(default_factory=dict)
    """Those of its crack, besides its place."""
    beyond_nominal: bool = False
    """Whether it is driven by more than the nominal stress shows, as a web gap is."""
