"""The slab over a fracture, as a collapse analysis needs it.

It folds between the two rows of connectors beside the crack. Held there at single nodes, it would crush under a load
that falls with the size of the elements, so each row takes the whole width of the flange.
"""

from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from .._draft import Draft
from .._girder.flanges import drawn_flange, panel_ends
from .._girder.line import NEAR, GirderLine, snapped
from .._sketch import Sketch
from .deck import connected_ways, deck_lines, deck_places, deck_section, web_tops
from .layout import Layout

_ELEMENTS_IN_THICKNESS, _ELEMENTS_TO_CONNECTOR = 8, 6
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


def find_hinges(layout: Layout, girder: int, place: float) -> list[Hinge]:
    """One over each web of a girder. None where the crack is so near an end that the grid would be off the slab."""
    deck, plates, cracked = layout.keys.deck, layout.plates[girder], layout.girders[girder]
    margin, gap = max(_MARGIN * deck.thickness, 3 * NEAR), max(deck.connector_spacing / 2, 2 * NEAR)
    half = min(drawn_flange(plates, cracked, place + step, "top").width for step in (-gap, gap)) / 2
    reach = half + margin + abs(cracked.webs[0].y(layout.height) - cracked.y)
    if min(place, cracked.length - place) < gap + margin + reach * abs(cracked.skew_at(place)) + 2 * NEAR:
        return []
    ends = [cracked.x(end) for end in (*panel_ends(plates, cracked), *deck_places(layout))]
    xs = tuple(snapped(cracked.x(place) + step, ends) for step in (-gap - margin, -gap, gap, gap + margin))
    lines, hinges = deck_lines(layout), []
    for web in web_tops(layout, cracked):
        across = np.clip(web + np.array([-half - margin, -half, 0, half, half + margin]), lines[0], lines[-1])
        ys = sorted({snapped(y, lines) for y in across.tolist()})
        hinges.append(Hinge(xs, tuple(ys), (across[1], across[3]), deck.thickness / _ELEMENTS_IN_THICKNESS))
    return hinges


def draw_hinge(sketch: Sketch, layout: Layout, hinge: Hinge, place: float) -> None:
    """Lay the grid over the slab that is already drawn, and the rows on the flange."""
    section, z = deck_section(layout, place), layout.deck_level
    for (x0, x1), (y0, y1) in product(pairwise(hinge.xs), pairwise(hinge.ys)):
        sketch.shell("deck", [(x0, y0, z), (x1, y0, z), (x1, y1, z), (x0, y1, z)], section, size=hinge.size)
    for x, y in product(hinge.xs, hinge.ys):
        sketch.refine_at((x, y, z), hinge.size)
    for x in hinge.rows:
        start, end = ((x, y, layout.height) for y in hinge.flange)
        sketch.refine_at(start, hinge.size, to=end)


def join_hinge(draft: Draft, layout: Layout, hinge: Hinge) -> None:
    """Tie the slab to the flange along the rows, where it is not tied yet."""
    followers = {follower for _, follower, _ in draft.links}
    for x in hinge.rows:
        on_flange, in_slab = (
            draft.nodes_on(*((x, y, z) for y in hinge.flange)) for z in (layout.height, layout.deck_level)
        )
        for concrete in in_slab:
            if concrete not in followers:
                steel = on_flange[np.abs(draft.points[on_flange, 1] - draft.points[concrete, 1]).argmin()]
                draft.link(steel, concrete, connected_ways(layout.keys.deck))


def draw_connectors(sketch: Sketch, layout: Layout, cracked: GirderLine, crack_x: float) -> tuple[float, float] | None:
    """For K, put nodes at the two connectors beside the crack, and return the x between which the slab is free.

    The slab holds a crack in the top flange shut through them, so K would change with wherever the mesh put them.
    None where they are too near to the crack, or off the girder.
    """
    gap = layout.keys.deck.connector_spacing / 2
    if gap < 2 * NEAR or not cracked.x(0) + gap < crack_x < cracked.x(cracked.length) - gap:
        return None
    plates = layout.plates[layout.girders.index(cracked)]
    ends = [cracked.x(end) for end in (*panel_ends(plates, cracked), *deck_places(layout))]
    near, far = (snapped(crack_x + step, ends) for step in (-gap, gap))
    for point in product((near, far), web_tops(layout, cracked), (layout.height, layout.deck_level)):
        sketch.refine_at(point, gap / _ELEMENTS_TO_CONNECTOR)
    return near + 1e-4, far - 1e-4
