"""The joints of the cross frames, as a collapse analysis needs them.

A brace that meets a plate at one node crushes it under a load that falls with the size of the elements. So each end
holds a patch of plate of its own size, its footprint, and the mesh is fine where the plate yields round that patch.
"""

from bisect import bisect
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from .._draft import ALL, Draft
from .._girder.plates import NEAR
from .._meshing.outline import TOLERANCE
from .._sketch import Sketch
from .layout import Layout, Point
from .parts import CrossFrames

_LAP = 2 / 3  # of the connection plate's width
# Elements across a connection plate. The two frames beside the fracture shear their plates just above the flange.
_BESIDE_FRACTURE, _AT_FOOT, _AT_HEAD = 12, 6, 3


@dataclass(frozen=True)
class Footprint:
    """The rectangle in the plane of a frame that moves as one with the end of a brace."""

    place: float
    end: Point
    """The brace's node."""
    ys: tuple[float, float]
    zs: tuple[float, float]
    size: float
    """That of the elements round it."""
    web: float | None = None
    """The y of the girder, at a lower joint."""


def find_footprints(frames: CrossFrames, layout: Layout, crack_place: float) -> list[Footprint]:
    """Those of every cross frame. Each is as deep as the diagonals, if there is room."""
    found, top = [], layout.beam_bottom
    half = min(frames.section.depth / 2, (top - frames.height) / 4, (layout.beam_top - top) / 3)
    feet = (max(frames.height - half, min(NEAR, frames.height / 2)), frames.height + half)
    following = bisect(layout.frames, crack_place)
    for place in layout.frames:
        width = layout.plate_at(place).width
        across = _BESIDE_FRACTURE if place in layout.frames[following - 1 : following + 1] else _AT_FOOT
        for line in layout.girders:
            edge = line.y + line.inward * width
            lap = (edge - line.inward * _LAP * width, edge)
            found.append(Footprint(place, layout.point(place, edge, frames.height), lap, feet, width / across, line.y))
            if frames.pattern == "X":
                found.append(Footprint(place, layout.point(place, edge, top), lap, (top - half, top), width / _AT_HEAD))
        if frames.pattern == "K":
            lap = (-_LAP * width, _LAP * width)
            found.append(Footprint(place, layout.point(place, 0, top), lap, (top, top + half), width / _AT_HEAD))
    return found


def draw_footprint(sketch: Sketch, layout: Layout, patch: Footprint) -> None:
    """Outline it on the plates that are already drawn. A lower joint gets a regular grid from the flange upwards."""
    plate, ys, zs = layout.plate_at(patch.place), patch.ys, patch.zs

    def point(y: float, z: float) -> Point:
        return layout.point(patch.place, y, z)

    if patch.web is None:
        corners = [point(ys[i], zs[j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
        for start, end in pairwise([*corners, corners[0]]):
            sketch.refine_at(start, patch.size, to=end)
        return
    above = zs[1] + min(plate.width / 3, zs[1] - patch.end[2])
    columns, levels = (patch.web, *ys), (0.0, zs[0], patch.end[2], zs[1], above)
    for (y0, y1), (z0, z1) in product(pairwise(columns), pairwise(levels)):
        corners = [point(y0, z0), point(y1, z0), point(y1, z1), point(y0, z1)]
        sketch.plate(layout.plate_member_at(patch.place), corners, plate.thickness, size=patch.size)
    for y, z in product(columns, levels):
        sketch.refine_at(point(y, z), patch.size)


def join_footprint(draft: Draft, layout: Layout, patch: Footprint) -> None:
    """Link its nodes to the brace."""
    end = draft.node_at(patch.end)
    corners = np.array([layout.point(patch.place, y, z) for y, z in zip(patch.ys, patch.zs, strict=True)])
    nodes = draft.nodes_in(corners.min(axis=0), corners.max(axis=0))
    x, y, _ = draft.points[nodes].T
    for node in nodes[(np.abs(x - y * layout.right.skew - patch.place) < 10 * TOLERANCE) & (nodes != end)]:
        draft.link(end, node, ALL)
