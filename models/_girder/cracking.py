"""Puts the crack, and any detail, on a girder."""

import re
from collections.abc import Callable
from contextlib import nullcontext

from fracspan.core import InputError, match_name
from fracspan.fracture import Crack

from .._crack_keys import named_path, refuse_unused
from .._sketch import Sketch
from .crack_keys import PlacedDetail
from .flanges import FlangeOutline
from .line import GirderLine
from .paths import PATHS, draw_path
from .plate_girder import PlateGirder
from .site import Detail, GirderSite
from .siting import WELD_LEG
from .splices import note_splices


def checked_crack(girder: PlateGirder, crack: Crack, *, in_bridge: bool, coarse: bool) -> Crack:
    """The crack with its path spelled out, once every key that a girder cannot use has been refused.

    Collapse follows a fracture of the section, wherever the fatigue crack began.
    """
    if not in_bridge and any(each.girder for each in girder.details):
        raise InputError("model.details: girder means nothing for a lone girder; remove it")
    crack = _at_its_detail(girder, crack)
    paths = [detail.path for detail in details_at(girder, crack)]
    path = named_path(crack, PATHS, default=next((path for path in paths if path != PATHS[0]), PATHS[0]))
    used = {
        "detail",
        "position",
        "flange",
        "edge",
        *(["girder"] if in_bridge else []),
        *(["height"] if path == "web" else []),
    }
    refuse_unused(crack, used, f'a "{path}" crack in {"a bridge" if in_bridge else "a girder"}')
    return crack.model_copy(update={"path": PATHS[0], "max_size": None} if coarse else {"path": path})


def _at_its_detail(girder: PlateGirder, crack: Crack) -> Crack:
    """The crack moved to the detail that it names. With no place of its own, it goes to the only placed detail."""
    names = [each.name or str(number) for number, each in enumerate(girder.details, 1)]
    if (wanted := getattr(crack, "detail", None)) is None:
        placed = [each for each in girder.details if each.position is not None]
        if crack.position is not None or not placed or girder.detail or len(placed) < len(names):
            return crack
        if len(placed) > 1:
            raise InputError(f"crack: give its position, or the detail that cracks: {', '.join(names)}")
        (chosen,) = placed
    elif name := match_name(str(wanted), names):
        chosen = girder.details[names.index(name)]
    elif isinstance(wanted, int) and 1 <= wanted <= len(names):
        chosen = girder.details[wanted - 1]
    else:
        raise InputError(f"crack.detail: model.details has no {wanted!r}; it has {', '.join(names) or 'none'}")
    if chosen.position is None:
        return crack
    moved = crack.model_copy(update={key: value for key, value in chosen.place.items() if getattr(crack, key) is None})
    if not _is_at(girder, chosen, moved):
        raise InputError("crack: its position, girder, flange or edge is not that of its detail; leave them out")
    return moved


def _is_at(girder: PlateGirder, placed: PlacedDetail, crack: Crack) -> bool:
    if placed.position is None or crack.position is None:
        return placed.position is None
    if girder._index_of(placed.girder) != girder._index_of(crack.girder):
        return False
    sides = (("flange", "bottom"), ("edge", "inner"))
    same_side = all((getattr(placed, key) or usual) == (getattr(crack, key) or usual) for key, usual in sides)
    return same_side and abs(placed.position - crack.position) <= WELD_LEG


def details_at(girder: PlateGirder, crack: Crack) -> list[Detail]:
    """The details that lie at the crack."""
    return ([girder.detail] if girder.detail else []) + [
        each.detail for each in girder.details if _is_at(girder, each, crack)
    ]


def draw_other_details(
    sketch: Sketch, girder: PlateGirder, crack: Crack, site_of: Callable[[Crack], GirderSite]
) -> None:
    """Draw the details that lie away from the crack. `site_of` finds the section at which one would crack."""
    for number, placed in enumerate(girder.details, 1):
        if sketch.coarse or _is_at(girder, placed, crack):
            continue
        if placed.detail.path == "web-gap":
            sketch.assumptions.append(f"The web gap at {placed.position:.4g} m, away from the crack, is left out.")
            continue
        own = Crack().model_copy(update=placed.place | {"path": placed.detail.path})
        try:
            with sketch._away_from_crack():
                placed.detail.draw(sketch, site_of(own), own)
        except InputError as error:
            raise InputError(re.sub(r"^(model\.detail|crack)\b", f"model.details[{number}]", str(error))) from None
        sketch.assumptions.append(f"Detail {placed.name or number} lies at {placed.position:.4g} m and is not cracked.")


def draw_uncracked(sketch: Sketch, girder: PlateGirder, site_of: Callable[[Crack], GirderSite]) -> None:
    """Draw every detail that has a place, and no crack."""
    sketch._needs_crack = False
    with sketch._away_from_crack():
        draw_other_details(sketch, girder, Crack(), site_of)


def draw_crack(
    sketch: Sketch, girder: PlateGirder, plates: PlateGirder, line: GirderLine, site: GirderSite, crack: Crack
) -> None:
    """Draw the model's details that lie at the crack, and the crack. `plates` are those of the cracked girder."""
    if site.coarse and (girder.detail or girder.details):
        sketch.assumptions.append(
            "The fracture analysis of the whole structure leaves out model.detail, with any cover plate or old crack, "
            "and breaks the plain section from the flange's edge."
        )
    for detail in [] if site.coarse else details_at(girder, crack):
        # The first detail that draws a crack has it; a later one adds only its plates.
        with sketch._away_from_crack() if sketch.has_crack else nullcontext():
            detail.draw(sketch, site, crack)
    is_plain = not sketch.has_crack
    if is_plain:
        draw_path(sketch, site, crack)
    if not site.coarse and crack.path != "web-gap":
        outline = FlangeOutline(plates, line, crack.flange or "bottom")
        note_splices(sketch, outline, line.place(site.origin[0]), at_edge=is_plain and crack.path == PATHS[0])
