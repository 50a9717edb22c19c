"""Draws, meshes and bends a bridge for one crack."""

import math

import numpy as np

from fracspan.fem import BeamSection, Part, ShellSection, Structure
from fracspan.fracture import Crack

from .._creep import CreepingBridge
from .._draft import Draft
from .._girder.cracking import checked_crack, details_at, draw_crack, draw_other_details, draw_uncracked
from .._girder.details import StopHole
from .._girder.line import GirderLine
from .._girder.plates import draw_girder
from .._roadway.protocol import BuiltBridge
from .._roadway.surfaces import DeckRoadway
from . import notes
from .bearings import arching_warnings, describe_seats, find_seats, seat_bridge
from .deck import draw_deck, join_deck
from .framing import Cope, draw_frames
from .hinge import draw_connectors, draw_hinge, find_hinges, join_hinge
from .joints import draw_footprint, find_footprints, join_footprint
from .keys import BridgeKeys
from .laterals import draw_laterals
from .layout import Layout, lay_out
from .siting import Spot, find_spot, has_lateral_gussets, site_of, with_web_gap
from .sketch import BridgeSketch, grading_places, growth_of
from .tubs import draw_tub_members
from .warp import Warp, bend

_POINTS_ON_CURVE = 9


def build_bridge(keys: BridgeKeys, crack: Crack, *, coarse: bool, scale: float) -> BuiltBridge:
    """`scale` multiplies every element size."""
    crack = checked_crack(keys, crack, in_bridge=True, coarse=coarse)
    layout, spot = _laid_out_for(keys, crack, coarse=coarse)
    cracked, site = layout.girders[spot.girder], site_of(layout, crack, spot, coarse=coarse)
    gap_notes: tuple[str, ...] = ()
    cope = None
    if crack.path == "web-gap":
        site, gap_notes, cope = with_web_gap(layout, site, spot)
    sketch = BridgeSketch(layout, spot.place, coarse=coarse, scale=scale)
    _draw_members(sketch, layout, cracked, site.origin[0], cope)
    draw_other_details(
        sketch, keys, crack, lambda own: site_of(layout, own, find_spot(layout, own, coarse=False), coarse=False)
    )
    draw_crack(sketch, keys, layout.plates[spot.girder], cracked, site, _at_gusset_level(layout, spot, crack))
    if coarse:
        draft = _mesh_for_collapse(sketch, layout, spot)
    else:
        untied = None if crack.path == "web-gap" else _untied(layout, site.origin[0])
        if untied and crack.flange == "top":
            untied = draw_connectors(sketch, layout, cracked, site.origin[0]) or untied
        draft = sketch.mesh()
        join_deck(draft, layout, cracked, untied)
    warp, seats = Warp(layout, (cracked, site.origin[0])), find_seats(layout)
    seat_bridge(draft, layout, seats, warp)
    bend(draft, sketch, warp)
    structure, path = draft.finish(_part)
    heading = float(warp.headings(np.array([site.origin]))[0])
    holes = [each for each in details_at(keys, crack) if isinstance(each, StopHole) and each.segment == "web"]
    built = BuiltBridge(
        structure=structure,
        path=path,
        assumptions=(
            describe_seats(seats),
            *notes.assumptions(layout, coarse=coarse),
            *sketch.assumptions,
            *spot.notes,
            *gap_notes,
        ),
        warnings=(
            *notes.deck_warnings(layout, crack, spot.place),
            *notes.hole_warnings(layout, spot, has_web_hole=bool(holes) and not coarse),
            *arching_warnings(seats),
            *sketch.warnings,
        ),
        axis=(math.cos(heading), math.sin(heading), 0.0),
        toe=sketch.toe and tuple(warp(np.array([sketch.toe]))[0].tolist()),
        own_influence=not keys._is_plain,
        roadway=_roadway(structure, layout, warp, spot, on_top=crack.flange == "top"),
    )
    long_term = keys.deck.long_term_modulus
    return CreepingBridge(**vars(built), long_term_modulus=long_term) if long_term and not coarse else built


def build_uncracked_bridge(keys: BridgeKeys) -> BuiltBridge:
    """The bridge with its details and no crack. Its stations count from the right girder's first bearing."""
    layout = lay_out(keys, keys.height)
    spot = find_spot(layout, Crack(), coarse=False)
    sketch = BridgeSketch(layout, spot.place, coarse=False, scale=1.0)
    _draw_members(sketch, layout, layout.girders[0], None, None)
    draw_uncracked(sketch, keys, lambda own: site_of(layout, own, find_spot(layout, own, coarse=False), coarse=False))
    draft, warp, seats = sketch.mesh(), Warp(layout), find_seats(layout)
    join_deck(draft, layout, layout.girders[0], None)
    seat_bridge(draft, layout, seats, warp)
    bend(draft, sketch, warp)
    structure, path = draft.finish(_part)
    built = BuiltBridge(
        structure=structure,
        path=path,
        assumptions=(describe_seats(seats), *notes.assumptions(layout, coarse=False)),
        warnings=(*arching_warnings(seats), *sketch.warnings),
        roadway=_roadway(structure, layout, warp, spot, on_top=False),
    )
    long_term = keys.deck.long_term_modulus
    return CreepingBridge(**vars(built), long_term_modulus=long_term) if long_term else built


def _laid_out_for(keys: BridgeKeys, crack: Crack, *, coarse: bool) -> tuple[Layout, Spot]:
    """The layout as deep as the cracked section, with its panels divided about it."""
    plain = lay_out(keys, keys.height, coarse=coarse)
    spot = find_spot(plain, crack, coarse=coarse)
    height = float(plain.plates[spot.girder].web_profile(plain.length).height(spot.place))
    divisions = grading_places(plain, spot.place) if growth_of(plain, coarse=coarse) > 1 else ()
    height = keys.height if math.isclose(height, keys.height) else height
    return lay_out(keys, height, coarse=coarse, divisions=divisions), spot


def _at_gusset_level(layout: Layout, spot: Spot, crack: Crack) -> Crack:
    """A web crack with no height of its own starts at the level of the laterals' gussets."""
    is_open = crack.path == "web" and crack.height is None and crack.flange != "top"
    has_own = any(detail.path == "web" for detail in details_at(layout.keys, crack))
    if is_open and not has_own and layout.lateral_level and has_lateral_gussets(layout, spot.girder):
        return crack.model_copy(update={"height": layout.lateral_level})
    return crack


def _draw_members(
    sketch: BridgeSketch, layout: Layout, cracked: GirderLine, crack_x: float | None, cope: Cope | None
) -> None:
    keys = layout.keys
    for number, (plates, line) in enumerate(zip(layout.plates, layout.girders, strict=True), 1):
        if line is cracked:
            draw_girder(sketch, plates, line, crack_x, "cracked girder ")
        else:
            draw_girder(sketch, plates, line, None, "other girder " if len(keys.girders) == 2 else f"girder {number} ")
    draw_frames(sketch, layout, cope)
    if keys.tub:
        draw_tub_members(sketch, keys.tub, layout)
    if keys.laterals:
        draw_laterals(sketch, keys.laterals, layout)
    draw_deck(sketch, layout)


def _mesh_for_collapse(sketch: BridgeSketch, layout: Layout, spot: Spot) -> Draft:
    """Give the braces' joints and the connectors beside the crack their real size, which K does not feel."""
    cracked, hinges = layout.girders[spot.girder], find_hinges(layout, spot.girder, spot.place)
    patches = find_footprints(layout, spot.place)
    for patch in patches:
        draw_footprint(sketch, layout, patch)
    for hinge in hinges:
        draw_hinge(sketch, layout, hinge, spot.place)
    draft = sketch.mesh()
    for patch in patches:
        join_footprint(draft, layout, patch)
    untied = (hinges[0].rows[0] + 1e-4, hinges[0].rows[1] - 1e-4) if hinges else _untied(layout, cracked.x(spot.place))
    join_deck(draft, layout, cracked, untied)
    for hinge in hinges:
        join_hinge(draft, layout, hinge)
    return draft


def _untied(layout: Layout, crack_x: float) -> tuple[float, float]:
    """Where no node falls on a connector, one a little nearer to the crack may stand for it."""
    reach = 0.4 * layout.keys.deck.connector_spacing
    return crack_x - reach, crack_x + reach


def _part(member: str, section: ShellSection | BeamSection) -> Part:
    """A member with the load path that it belongs to."""
    system = ""
    if member.startswith(("cracked girder", "other girder", "girder ")):
        system = " ".join(member.split()[:2])
    elif member.startswith(("lateral", "top lateral", "cross frame", "gusset", "internal frame", "internal strut")):
        system = "bracing"
    return Part(member, section, on_bare_steel=member not in ("deck", "parapets"), system=system)


def _roadway(structure: Structure, layout: Layout, warp: Warp, spot: Spot, *, on_top: bool) -> DeckRoadway:
    """Its stations count from the cracked girder's first bearing."""
    deck, radius, line = layout.keys.deck, layout.keys.radius, layout.girders[spot.girder]
    bearings = warp.stations(np.array([layout.point(place, line.y, 0.0) for place in layout.bearings]))
    run = np.linspace(bearings[0], bearings[-1], 2 if radius is None else _POINTS_ON_CURVE)
    x, y = (
        (run, 0 * run)
        if radius is None
        else (radius * np.sin(run / radius), 2 * radius * np.sin(run / radius / 2) ** 2)
    )
    return DeckRoadway(
        structure,
        "deck",
        warp(np.array([layout.point(spot.place, line.y, 0.0)]))[0],
        width=deck.roadway,
        lanes=deck.lane_widths or deck.lane_count,
        centre_line=np.column_stack([x, y, 0 * run]),
        bearings=bearings - bearings[0],
        crack_on_top=on_top,
    )
