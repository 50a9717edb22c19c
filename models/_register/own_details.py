"""The details that a girder's keys imply, each with its usual category."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from fracspan.core._internal import INCH

from .._bridge.laterals import braced_bays
from .._bridge.layout import Layout
from .._girder.details import CoverPlate, FlangeGusset, StopHole, TransverseStiffener, WebGap, WebGusset
from .._girder.flanges import FlangeOutline, stiffener_places
from .._girder.line import GirderLine
from .._girder.plate_girder import PlateGirder
from .._girder.site import Detail, GirderSite
from .._girder.siting import WELD_LEG

_FLANGES = ("bottom", "top")
_STIFFENER = ("C'", "80")


@dataclass(frozen=True)
class OwnDetail:
    kind: str
    categories: tuple[str, str]
    """AASHTO's and the Eurocode's."""
    place: dict[str, Any]
    """The keys of a `BridgeDetail` that say where it is on its girder."""
    crack_keys: dict[str, Any] = field(default_factory=dict)
    beyond_nominal: bool = False


def _attachment(length: float, thickness: float, *, on_edge: bool) -> tuple[str, str]:
    """The categories of a square-ended plate along the stress."""
    eurocode = (
        "40" if on_edge else "80" if length <= 0.05 else "71" if length <= 0.08 else "63" if length <= 0.1 else "56"
    )
    if length < 2 * INCH:
        return "C", eurocode
    if length <= min(12 * thickness, 4 * INCH):
        return "D", eurocode
    return "E" if thickness < 0.025 else "E'", eurocode


def _on_flange(position: float, flange: str, **more: Any) -> dict[str, Any]:
    return {"position": position, "at": f"{flange}-flange", **more}


def _on_web(position: float, height: float) -> dict[str, Any]:
    return {"position": position, "at": "web", "height": height}


def _toes(kind: str, line: GirderLine, position: float) -> Iterator[OwnDetail]:
    """Where an upright plate is welded to each flange."""
    for flange in _FLANGES:
        yield OwnDetail(kind, _STIFFENER, _on_flange(position, flange), {} if line.tub else {"path": "flange-centre"})


def girder_details(plates: PlateGirder, line: GirderLine) -> Iterator[OwnDetail]:
    """Flange changes, and the toes and ends of stiffeners."""
    for flange in _FLANGES:
        for splice in FlangeOutline(plates, line, flange).splices:
            is_square = abs(splice.shoulder) > 1e-3 and not splice.taper
            categories = ("E", "40") if is_square else ("B", "90")
            yield OwnDetail("flange change", categories, _on_flange(splice.place, flange))
    for position in stiffener_places(plates, line.frames):
        yield from _toes("stiffener", line, position)
    for stiffener in plates.longitudinals.values():
        for end in (end for end in stiffener.ends if 0.002 < end / line.length < 0.998):
            drawn = line.drawn_level(stiffener.height, plates.height)
            height = _real_level(plates, line, end, drawn)
            categories = _attachment(line.length, stiffener.thickness, on_edge=False)
            yield OwnDetail("stiffener end", categories, _on_web(end, height))
    for flat in {flat for _, flat in line.tub.stiffeners} if line.tub else ():
        for end in (end for end in flat.ends if 0.002 < end / line.length < 0.998):
            categories = _attachment(line.length, flat.thickness, on_edge=False)
            yield OwnDetail("stiffener end", categories, _on_flange(end, "bottom"))


def _real_level(plates: PlateGirder, line: GirderLine, position: float, drawn: float) -> float:
    """The level, above the bottom flange there, of one that is drawn on the web of the main depth."""
    (low, high), extra = line.unstretched, float(plates.web_profile(line.length).height(position)) - line.height
    return drawn + extra * min(max((drawn - low) / (line.height - high - low), 0.0), 1.0)


def framing_details(layout: Layout, girder: int) -> Iterator[OwnDetail]:
    """Connection plates, bearing stiffeners and the laterals' gussets. Over the abutments no stress is left."""
    line, laterals = layout.girders[girder], layout.keys.laterals
    sides = [side for bay, side in ((girder - 1, -1.0), (girder, 1.0)) if bay in braced_bays(layout)]
    for position in layout.frames[1:-1]:
        if position in layout.diaphragms:
            yield from _toes("diaphragm", line, position)
        elif layout.plated_faces(line, position):
            yield from _toes("bearing stiffener" if position in layout.bearings else "connection plate", line, position)
        if not (laterals and (gusset := laterals.gusset) and sides):
            continue
        categories = _attachment(gusset.length, gusset.thickness, on_edge=not layout.lateral_level)
        for toe in (position + way * (gusset.length / 2 + WELD_LEG) for way in (-1, 1)):
            if layout.lateral_level:
                yield OwnDetail("gusset", categories, _on_web(toe, layout.lateral_level))
            for side in () if layout.lateral_level else sides:
                edge = "inner" if side == line.inward else "outer"
                yield OwnDetail("gusset", categories, _on_flange(toe, "bottom", edge=edge))


def placed_details(
    detail: Detail, number: int, place: dict[str, Any], site: GirderSite, height: float
) -> Iterator[OwnDetail]:
    """The toes of one of `model.details`, on a web of this height; nothing for a kind that is not known here."""
    position, flange, own = place["position"], place["flange"] or "bottom", {"detail": number}

    def on_web(level: float) -> dict[str, Any]:
        return _on_web(position, level if flange == "bottom" else height - level)

    on_flange, on_edge = _on_flange(position, flange), _on_flange(position, flange, edge=place["edge"] or "inner")
    if isinstance(detail, CoverPlate):
        is_thick = site.flange_thickness > 0.8 * INCH + 1e-6 or detail.width > site.flange_width + 1e-3
        found = OwnDetail("cover plate", ("E'", "36") if is_thick else ("E", "45"), on_flange, own)
    elif isinstance(detail, FlangeGusset):
        found = OwnDetail("gusset", _attachment(detail.length, detail.thickness, on_edge=True), on_edge, own)
    elif isinstance(detail, WebGusset):
        categories = _attachment(detail.length, detail.thickness, on_edge=False)
        found = OwnDetail("gusset", categories, on_web(detail.height), own)
    elif isinstance(detail, TransverseStiffener):
        end = on_flange if detail.gap is None else on_web(site.flange_thickness / 2 + detail.gap)
        found = OwnDetail("stiffener", _STIFFENER, end, own)
    elif isinstance(detail, WebGap):
        found = OwnDetail("web gap", _STIFFENER, on_web(site.flange_thickness / 2 + detail.gap), own, True)
    elif isinstance(detail, StopHole):
        found = OwnDetail(
            "stop hole", ("C", "90"), on_edge if detail.segment == "flange" else on_web(detail.s), own, True
        )
    else:
        return
    yield found
    if isinstance(detail, CoverPlate | FlangeGusset | WebGusset) and detail.length > site.height / 2:
        far = position - site.directions[0] * (detail.length + 2 * site.toe)
        yield OwnDetail(found.kind, found.categories, found.place | {"position": far})
