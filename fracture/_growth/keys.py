"""The keys of a crack that finds its own start and path."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool, StrictInt, field_validator

from fracspan.core import Distance, Length, Number, Parameters, Plugin

from .criteria import HoopStress, TurningCriterion

Point = tuple[Distance, Distance, Distance]


class CrackStart(Parameters):
    """A point from which a crack grows: one way from a free edge, and both ways from inside a plate."""

    at: Point
    """The point, on a plate's mid-surface."""
    direction: tuple[Number, Number, Number]
    """The way the crack sets out, as a vector in the plate."""
    normal: tuple[Number, Number, Number] | None = None
    """Where plates meet at the point, the normal of the one that cracks."""

    @field_validator("direction", "normal")
    @classmethod
    def _has_a_length(cls, vector: tuple[float, float, float] | None) -> tuple[float, float, float] | None:
        if vector is not None and not any(vector):
            raise ValueError("must not be zero")
        return vector


def _hot_spot_or_point(given: Any) -> Any:
    if isinstance(given, str) and given.strip().lower() == "hot-spot":
        return "hot-spot"
    if isinstance(given, str | float | bool | list) or (isinstance(given, int) and given < 1):
        raise ValueError(f'must be "hot-spot", a hot spot\'s number from 1, or {{ at, direction }}, not {given!r}')
    return given


StartField = Annotated[Literal["hot-spot"] | StrictInt | CrackStart, BeforeValidator(_hot_spot_or_point)]


class Grow(Parameters):
    """How the crack's path is found."""

    load: str | None = None
    """The load whose range of K steers the tips. By default the only one that is not permanent."""
    criterion: Annotated[TurningCriterion, Plugin("turning_criteria", default="hoop-stress")] = HoopStress()
    """Which way a tip turns: "hoop-stress" or "strain-energy-density"."""
    initial_size: Length | None = None
    """The crack length from which it steers. By default the end of the given path. Of a path that a model names, or
    that ends on an edge, a tenth of the first segment is kept; from `crack.start`, a quarter of the thickness."""
    step: Length | None = None
    """The longest step; steps shorten where the path curves. By default a 20th of the way ahead."""
    check_step: StrictBool = True
    """Find the path again with half the step, and say how far it moves. That is two thirds of the work."""
    exponent: Annotated[Number, Field(ge=0, le=10)] = 3.0
    """Two tips advance in proportion to their ranges of K to this power, as in the Paris law."""
    past_holes: Annotated[StrictInt, Field(ge=0)] = 0
    """At how many holes each tip starts again from the far side. By default it stops at the first."""
