"""The bridge models."""

from itertools import pairwise
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from fracspan.fracture import Crack

from .._register.finder import GirderFinder
from .._roadway.protocol import BuiltBridge
from .bearings import find_seats
from .building import build_bridge, build_uncracked_bridge
from .checks import check_geometry
from .keys import BridgeKeys
from .layout import Layout, lay_out
from .parts import FloorBeams


class Bridge(BridgeKeys):
    """A deck on two or more plate girders or tubs, straight or curved, with its floor system and bracing.

    x runs along the bridge at its start, y to the left of its centre line, and z up from the mid-plane of the main
    bottom flanges.

    Examples
    --------
    >>> from fracspan.models import Bridge
    >>> bridge = Bridge(
    ...     girders=3,
    ...     span="30 m",
    ...     radius="200 m",
    ...     girder_spacing="3 m",
    ...     web={"depth": "1500 mm", "thickness": "12 mm"},
    ...     flange={"width": "400 mm", "thickness": "30 mm"},
    ...     cross_frames={"section": "L4x4x3/8", "spacing": "5 m"},
    ...     deck={"width": "9 m", "thickness": "200 mm"},
    ... )
    >>> len(bridge.fracture_locations())
    33
    """

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if (self.span is None) == (self.spans is None):
            raise ValueError("give either span, or spans for a continuous bridge")
        check_geometry(self)
        find_seats(self.layout())
        return self

    def layout(self, *, coarse: bool = False) -> Layout:
        """The lines and levels of the members, drawn straight and at the main depth."""
        return lay_out(self, self.height, coarse=coarse)

    def _is_symmetric(self, layout: Layout) -> bool:
        """Whether the bridge is its own mirror image about the centre line."""
        count, seats = len(self.girders), find_seats(layout)
        holds = [[(seat.stiffness, seat.shared) for seat in seats[girder::count]] for girder in range(count)]
        bays = set(self.laterals.bays or ()) if self.laterals else set()
        return (
            all(list(each) == list(each)[::-1] for each in (holds, self.girders, self._gaps))
            and not (any(self._skews) or self.radius or (self.laterals and self.laterals.pattern == "single"))
            and bays == {count - bay for bay in bays}
        )

    def fracture_locations(self, *, every_girder: bool = False) -> dict[str, Crack]:
        """The sections worth breaking in a redundancy check, by name.

        They are in the tension flange: beside each floor beam or frame, in the middle of each bay, and over each pier.
        The girders on the left are listed only where they are not the mirror image of those on the right.

        Parameters
        ----------
        every_girder
            Whether to list mirror images too, as loads that are not symmetric need.
        """
        layout, count = self.layout(), len(self.girders)
        places = sorted([*layout.frames[1:-1], *((near + far) / 2 for near, far in pairwise(layout.frames))])
        piers = np.array(layout.bearings[1:-1])
        found = {}
        for number in range(1, ((count + 1) // 2 if self._is_symmetric(layout) and not every_girder else count) + 1):
            girder = number if count > 2 else ("right", "left")[number - 1]
            name = f"girder {girder}" if count > 2 else f"{girder} girder"
            for place in places:
                span = int(np.searchsorted(layout.bearings, place))
                # The dead-load moment hogs over about a quarter of a span on each side of a pier.
                hogs = (np.abs(piers - place) < 0.22 * self.span_lengths[span - 1]).any()
                flange = "top" if hogs else "bottom"
                crack = Crack.model_validate({"position": place, "girder": girder, "flange": flange})
                found[f"{name}, {flange} flange at {place:.2f} m"] = crack
        return found

    def build(self, crack: Crack, *, coarse: bool = False) -> BuiltBridge:
        """Mesh the bridge along the path, by default in the middle of the longest span."""
        return build_bridge(self, crack, coarse=coarse, scale=1.0)

    def _detail_finder(self) -> GirderFinder:
        return GirderFinder(self, build_uncracked_bridge)

    def build_halved(self, crack: Crack) -> BuiltBridge:
        """The collapse mesh with shells of half the size."""
        return build_bridge(self, crack, coarse=True, scale=0.5)


class TwoGirderBridge(Bridge):
    """The plainest `bridge`: two girders with floor beams. By default its deck is uncracked and its mesh even.

    x runs along the bridge, y to the left of its centre line, and z up from the bottom flanges' mid-plane.
    """

    _is_plain: ClassVar[bool] = True

    floor_beams: FloorBeams
    """The floor beams."""

    @model_validator(mode="after")
    def _has_two_girders(self) -> Self:
        if len(self.girders) != 2:
            raise ValueError('girders: for more than two, set type = "bridge"')
        return self
