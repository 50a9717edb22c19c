"""The slab over a fracture, as a collapse analysis needs it.

It folds between the two rows of connectors beside the crack. Held there at single nodes, it would crush under a load
that falls with the size of the elements, so each row takes the whole width of the flange.
"""

from dataclasses import dataclass
from itertools import pairwise, product
from typing import TYPE_CHECKING

import numpy as np

from .._draft import Draft
from .._girder.plates import NEAR, GirderLine, drawn_flange, panel_ends
from .._sketch import Sketch
from .deck import connected_ways, deck_lines, deck_section
from .layout import Layout

if TYPE_CHECKING:
    from .model import TwoGirderBridge

_ELEMENTS_IN_THICKNESS = 4
_MARGIN = 0.5  # of the slab's thickness


@dataclass(frozen=True)
class Hinge:
    """The lines of a regular grid in the slab."""

    xs: tuple[float, ...]
    ys: tuple[float, ...]
    flange: tuple[float, float]
    """The y of the ends of the rows of connectors."""
    size: float

    @property
    def rows(self) -> tuple[float, float]:
        """The x of the two rows of connectors."""
        return self.xs[1], self.xs[2]


def find_hinge(bridge: "TwoGirderBridge", layout: Layout, cracked: GirderLine, crack_x: float) -> Hinge | None:
    """None where the crack is so near an end of the bridge that the grid would be off the slab."""
    deck, place = bridge.deck, crack_x - cracked.shift
    margin, gap = max(_MARGIN * deck.thickness, 3 * NEAR), max(deck.connector_spacing / 2, 2 * NEAR)
    half = min(drawn_flange(bridge, cracked, place + step, "top").width for step in (-gap, gap)) / 2
    if min(place, cracked.length - place) < gap + margin + (half + margin) * abs(cracked.skew) + 2 * NEAR:
        return None
    ends = [end + cracked.shift for end in panel_ends(bridge, cracked)]
    xs = [_snapped(crack_x + step, ends) for step in (-gap - margin, -gap, gap, gap + margin)]
    lines = deck_lines(bridge, layout)
    across = np.clip(cracked.y + np.array([-half - margin, -half, 0, half, half + margin]), lines[0], lines[-1])
    ys = [_snapped(y, lines) for y in across.tolist()]
    size = deck.thickness / _ELEMENTS_IN_THICKNESS
    return Hinge(tuple(xs), tuple(sorted(set(ys))), (across[1], across[3]), size)


def _snapped(value: float, lines: list[float]) -> float:
    nearest = min(lines, key=lambda line: abs(line - value))
    return nearest if abs(nearest - value) < NEAR else value


def draw_hinge(sketch: Sketch, bridge: "TwoGirderBridge", layout: Layout, hinge: Hinge) -> None:
    """Lay the grid over the slab that is already drawn, and the rows on the flange."""
    section, z = deck_section(bridge.deck), layout.deck_level
    for (x0, x1), (y0, y1) in product(pairwise(hinge.xs), pairwise(hinge.ys)):
        sketch.shell("deck", [(x0, y0, z), (x1, y0, z), (x1, y1, z), (x0, y1, z)], section, size=hinge.size)
    for x, y in product(hinge.xs, hinge.ys):
        sketch.refine_at((x, y, z), hinge.size)
    for x in hinge.rows:
        start, end = ((x, y, bridge.height) for y in hinge.flange)
        sketch.refine_at(start, hinge.size, to=end)


def join_hinge(draft: Draft, bridge: "TwoGirderBridge", layout: Layout, hinge: Hinge) -> None:
    """Tie the slab to the flange along the rows, where it is not tied yet."""
    followers = {follower for _, follower, _ in draft.links}
    for x in hinge.rows:
        on_flange, in_slab = (
            draft.nodes_on(*((x, y, z) for y in hinge.flange)) for z in (bridge.height, layout.deck_level)
        )
        for concrete in in_slab:
            if concrete not in followers:
                steel = on_flange[np.abs(draft.points[on_flange, 1] - draft.points[concrete, 1]).argmin()]
                draft.link(steel, concrete, connected_ways(bridge.deck))
