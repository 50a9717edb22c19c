"""The keys of a [redundancy] table that every method shares."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, model_validator

from fracspan.core import Distance, Length, Parameters, PositiveNumber, as_list

from .._crack import Crack

LoadNames = Annotated[tuple[str, ...], BeforeValidator(as_list)]
LoadFactor = Annotated[PositiveNumber, Field(le=100)]
PRESENCE = (1.2, 1.0, 0.85, 0.65)


def _each_once(given: str | tuple[str, ...]) -> str | tuple[str, ...]:
    if isinstance(given, tuple) and not 0 < len({name.casefold() for name in given}) == len(given):
        raise ValueError('name one load, or list one or more, each once, such as ["truck", "lane"]')
    return given


LiveLoads = Annotated[str | tuple[str, ...], AfterValidator(_each_once)]


def sum_name(live: str | tuple[str, ...]) -> str:
    """The name under which a site holds a load, or the sum of a list of them."""
    return live if isinstance(live, str) else " + ".join(live)


def by_key(key: str, live: str | tuple[str, ...] | None) -> dict[str, str]:
    """The loads that a key names, by their places in the study."""
    if isinstance(live, tuple):
        return {f"{key}[{number}]": name for number, name in enumerate(live, start=1)}
    return {key: live} if live else {}


class OwnLiveLoad(Parameters):
    """The base of a check that may have a live load of its own."""

    live: LiveLoads | None = None
    """The live load, or a list of loads that act together. By default the table's."""

    def named_loads(self) -> dict[str, str]:
        """The loads of its own, by the key that names each."""
        return by_key("live", self.live)


class Damage(Parameters):
    """How far the crack runs: to a place on a segment, or to a length along the whole path."""

    segment: str | None = None
    """The segment on which the tip stops."""
    s: Distance | None = None
    """The tip's place on it, as in k_curve.csv. By default the segment's end."""
    a: Length | None = None
    """The length along the whole path, in place of `segment` and `s`."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.a is not None and (self.segment is not None or self.s is not None):
            raise ValueError("give either a, or segment and s")
        if self.a is None and self.segment is None and self.s is None:
            raise ValueError(
                'give segment and s, such as { segment = "web", s = "1 m" }, or leave it out to cut through'
            )
        return self


def _all_or_list(given: Any) -> Any:
    if isinstance(given, str) and given.casefold() != "all":
        raise ValueError(f'must be "all" or a list such as [{{ position = "8 m" }}], not {given!r}')
    return given


class RedundancyKeys(Parameters):
    """The base of a redundancy method's parameters."""

    live: LiveLoads
    """The name of the live load, or a list of loads that act together. They must stand still."""
    lanes: Literal["search", "as-given"] | None = None
    """With "search", every check is run for each number of loaded lanes, in the lanes that are worst once the structure
    is broken. A load with lane numbers or an offset stays there. By default only load models such as `hl-93` are
    searched."""
    presence: Annotated[tuple[Annotated[PositiveNumber, Field(le=3)], ...], Field(min_length=1)] = PRESENCE
    """In that search, the multiple presence factors for 1, 2, 3 and more lanes; by default AASHTO's, unconfirmed. A
    load model has its own."""
    dead: LoadNames | None = None
    """The names of the dead loads. By default the life's `permanent_loads`, or else every permanent load."""
    damage: Damage | None = None
    """How far the crack runs. By default through the whole path, which in a bridge parts the girder."""
    dead_factor: LoadFactor = 1.25
    """The factor on dead load in the factored design load."""
    live_factor: LoadFactor = 1.75
    """The factor on live load in it."""
    dynamic_factor: Annotated[PositiveNumber, Field(ge=1, le=3)] = 1.0
    """A further factor on the whole live load in it, where the load has no dynamic allowance of its own."""
    gauge_length: Length = 0.2
    """The diameter of the patch, or the length of beam, over which stress and strain are averaged."""
    span: Length | None = None
    """The span to which deflection limits refer. By default the model's, or the extent of its supports."""
    mesh: Literal["coarse", "fine"] = "coarse"
    """The model's mesh for collapse, or the one that it makes for K."""
    refine_within: Length | None = None
    """Shells within this distance of the crack's path are halved, to see whether the results depend on the mesh."""
    refine_joints: StrictBool = True
    """Whether the shells are halved where a brace meets them at a single node, and then round the supports too."""
    joint_size: Annotated[Length, Field(ge=0.01, le=2)] | None = None
    """The diameter over which a brace's end is spread where it meets plates at a single node. By default, in a user's
    mesh, the size of the brace's section; a parametric bridge has joints of its own."""
    tip_halvings: Annotated[int, Field(ge=0, le=8, strict=True)] = 5
    """How many times the shells are halved at the tip of a crack that stops part way."""
    locations: Annotated[Literal["all"] | tuple[Crack, ...], BeforeValidator(_all_or_list)] = ()
    """More places to break and rank: "all" that the model offers, or tables with the keys of [crack]."""
    workers: Annotated[int, Field(ge=1, le=256, strict=True)] | None = None
    """In a study, the processes that share the `locations`. By default one for each core, where that is quicker."""

    @model_validator(mode="after")
    def _presence_is_used(self) -> Self:
        if self.presence != PRESENCE and self.lanes != "search":
            raise ValueError('presence goes with lanes = "search"')
        return self

    def brace_size(self) -> float:
        """The longest element of a beam that spans freely. An elastic beam needs no dividing."""
        return math.inf

    def named_loads(self) -> dict[str, str]:
        """The loads that it uses besides the dead loads, by the key that names each."""
        return by_key("live", self.live)

    def load_sums(self) -> tuple[tuple[str, ...], ...]:
        """Each list of loads that act together."""
        return (self.live,) if isinstance(self.live, tuple) else ()
