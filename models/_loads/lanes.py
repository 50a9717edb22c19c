"""Where across the deck a traffic load stands."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fracspan.core import Distance, InputError, PositiveNumber
from fracspan.fracture import LoadKeys

from .._roadway.protocol import DESIGN_LANE_WIDTH, LOADED_WIDTH, Roadway


def _lane_list(given: Any) -> Any:
    if isinstance(given, str) and given.strip().lower() == "all":
        return "all"
    lanes = list(given) if isinstance(given, list | tuple) else [given]
    if not lanes or any(type(lane) is not int or lane < 1 for lane in lanes) or len(set(lanes)) < len(lanes):
        raise ValueError(f'must be "all", or lane numbers from 1, each once, such as [1, 2]; not {given!r}')
    return lanes


LaneNumbers = Annotated[tuple[int, ...] | Literal["all"], BeforeValidator(_lane_list)]


def _lane_by_crack(road: Roadway) -> int:
    """The number of the lane nearest to the cracked girder."""
    return 1 + min(range(len(road.lanes)), key=lambda index: abs(road.lanes[index].offset - road.crack_offset))


class InLanes(LoadKeys):
    """The keys that every traffic load has."""

    lanes: LaneNumbers | None = None
    """On a bridge, the lanes that it takes: "all", or numbers that count from the right. By default the
    lane nearest to the crack."""
    placement: Literal["centred", "towards-crack"] = "centred"
    """Lanes share the roadway equally with the load "centred" in each; or they are 12 ft wide, packed against the kerb
    beside the crack, with the outer wheels 2 ft from their edges, as the design code places them for most effect."""
    offset: Distance | None = None
    """On a bridge, in place of `lanes`: the distance of its middle to the left of the centre line."""
    factor: Annotated[PositiveNumber, Field(le=1000)] = 1.0
    """Multiplies the load. On a lone girder, give its share of the lane (the distribution factor) here."""

    @model_validator(mode="after")
    def _lanes_or_offset(self) -> Self:
        if self.lanes is not None and self.offset is not None:
            raise ValueError("give either lanes or offset")
        return self

    def in_lanes(self, lanes: tuple[int, ...], presence: float = 1.0) -> Self | None:
        """The same load in other lanes, for a search; None if its keys fix its lanes or its offset.

        Parameters
        ----------
        lanes
            Their numbers, from 1 at the right.
        presence
            The multiple presence factor, which multiplies `factor`.
        """
        if isinstance(self.lanes, tuple) or self.offset is not None:
            return None
        return self.model_copy(update={"lanes": lanes, "factor": self.factor * presence})

    def _spread_width(self, road: Roadway, width: float = LOADED_WIDTH) -> float:
        """That of a uniform load. The standard 10 ft are narrowed to fit narrower lanes."""
        is_standard = width == LOADED_WIDTH and self.offset is None
        return min([width, *(lane.width for lane in road.lanes if is_standard)])

    def _middle(self, road: Roadway, lane: int, width: float) -> float:
        if self.placement == "centred":
            return road.lanes[lane - 1].offset
        count = len(road.lanes)
        pitch = min(road.width / count, DESIGN_LANE_WIDTH)
        taken = max(width, min(LOADED_WIDTH, pitch + 1e-3))
        side, lanes_outside = (-1, lane - 1) if road.crack_offset < 0 else (1, count - lane)
        return side * (road.width / 2 - lanes_outside * pitch - taken / 2)

    def tracks(self, road: Roadway, width: float, *, all_by_default: bool = False) -> dict[str, float]:
        """The offset of the middle of a load `width` wide, by the name of each lane that it takes."""
        if not road.lanes:
            if self.lanes is not None or self.offset is not None:
                raise InputError("a lone girder has no lanes or offset; give its share of the load as factor")
            return {"girder": 0.0}
        count, room = len(road.lanes), (road.width - width) / 2
        if self.offset is not None:
            found = {f"offset {self.offset:g} m": self.offset}
        else:
            lanes = self.lanes or ("all" if all_by_default else (_lane_by_crack(road),))
            numbers = range(1, count + 1) if lanes == "all" else lanes
            if max(numbers) > count:
                raise InputError(f"lanes: the bridge has {count} lane(s), so there is no lane {max(numbers)}")
            found = {f"lane {lane}": self._middle(road, lane, width) for lane in numbers}
        for name, y in found.items():
            if abs(y) > room + 1e-3:
                raise InputError(
                    f"{name} puts the load off the roadway: it is {width:.3g} m wide and the roadway "
                    f"{road.width:.4g} m, so its middle must be within {max(room, 0):.3g} m of the centre line"
                )
        return found
