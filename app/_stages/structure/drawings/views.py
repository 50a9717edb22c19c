"""The three views, with their dimensions."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.fem import BeamSection
from fracspan.fracture import BuiltModel
from fracspan.models._internal import Survey

from ...._display import ANGLE, LENGTH, SIZE, Display
from ...._presentation import Dimension, Label, Listing, Note, ScaleDrawing
from .girder_plates import GirderSection, PlateRun, plate_listing, plate_runs

_DECK = ("deck", "parapet")
_FRAMING = ("floor-beam", "stringer", "diaphragm", "brace", "connection", "attachment", "stiffener", "")
_MOST_SLENDER = 9.0
"""An elevation that is longer than this many depths has its heights exaggerated."""
_FRAME_REACH = 0.3


@dataclass(frozen=True)
class Views:
    """The plan, elevation and section of a bridge or a lone girder."""

    drawings: tuple[ScaleDrawing, ...]
    plates: tuple[PlateRun, ...]
    axes: FloatArray
    """Those of the plan, (3, 2)."""

    def figures(self, display: Display) -> list[ScaleDrawing | Listing]:
        """The views and the table of plates."""
        return [*self.drawings, *([plate_listing(self.plates, display)] if self.plates else [])]


def views_of(model: BuiltModel) -> Views | None:
    """None for a model without a roadway to measure from, or without a web at its crack."""
    if (road := getattr(model, "roadway", None)) is None:
        return None
    survey, path = Survey(model.structure, road), model.path
    if not survey.girders:
        return None
    lines = [segment.nodes for segment in (*path.segments, *path.other_tip, *path.branches)]
    crack = np.concatenate([np.column_stack([nodes[:-1], nodes[1:]]) for nodes in lines])
    girder = min(survey.girders, key=lambda each: abs(survey.offset_of(each) - survey.places[crack[0, 0], 1]))
    if not GirderSection(survey, girder, _section_station(survey, crack)).webs:
        return None
    views = _plan(survey, crack), _elevation(survey, girder, crack), _section(survey, girder, crack)
    return Views(views, plate_runs(survey, girder), _plan_axes(survey))


def _length(value: float, words: str = "") -> Label:
    return Label(f"{words} {{}}".strip(), (round(float(value), 4),), LENGTH)


def _size(value: float, words: str = "") -> Label:
    return Label(f"{words} {{}}".strip(), (round(float(value), 4),), SIZE)


def _framing(survey: Survey) -> IntArray:
    return np.concatenate([survey.outline(survey.shells(*_FRAMING)), survey.beams(*_FRAMING, "flange")])


def _plan_axes(survey: Survey) -> FloatArray:
    """Along the chord of the centre line, and to its left."""
    road, lines = survey.road, survey.bearing_lines
    first, last = road.points(np.array([lines[0].station, lines[-1].station]), np.zeros(2))
    left = np.cross(road.up, last - first)
    return np.asarray(np.column_stack([np.cross(left, road.up), left]) / np.linalg.norm(left))


def _plan(survey: Survey, crack: IntArray) -> ScaleDrawing:
    road, lines = survey.road, survey.bearing_lines
    stations = np.linspace(lines[0].station, lines[-1].station, 101)
    centre, axes = road.points(stations, 0 * stations), _plan_axes(survey)
    points, centre = survey.structure.nodes @ axes, centre @ axes

    def at(station: float, offset: float) -> FloatArray:
        return np.asarray(road.points(np.array([station]), np.array([offset]))[0] @ axes)

    edge = survey.places[survey.faces, 1].max()
    crossings = [at(line.station, 0.0) for line in lines]
    lowest = points[survey.faces, 1].min()
    dimensions = [
        Dimension((near[0], lowest), (far[0], lowest), _length(after.station - before.station), -16)
        for (near, far), (before, after) in zip(pairwise(crossings), pairwise(lines), strict=True)
    ]
    notes = [Note(points[crack[0, 0]], Label("crack"), "below" if road.crack_offset > 0 else "above", is_crack=True)]
    for number, line in enumerate(lines, 1):
        skew = float(np.radians(np.degrees(np.arctan(line.skew)).round(1)))
        label = Label(f"{number}: skew {{}}", (skew,), ANGLE) if abs(skew) > 1e-3 else Label(str(number))
        notes.append(Note(at(line.station + line.skew * edge, edge), label, "above"))
    for number, girder in enumerate(survey.girders, 1):
        offset = survey.offset_of(girder)
        notes.append(Note(at(road.ends(np.array([offset]))[0][0], offset), Label(f"G{number}"), "left"))
    key, bends = [], road.curvature(stations)
    if np.abs(bends).max() > 1e-7:
        sharpest = float(bends[np.abs(bends).argmax()])
        words = f"The centre line turns {'left' if sharpest > 0 else 'right'}, with a radius of"
        key.append(_length(1 / abs(sharpest), words + " at least" * bool(np.ptp(bends) > 0.01 * abs(sharpest))))
    return ScaleDrawing(
        "Plan",
        {
            "deck": points[survey.outline(survey.shells(*_DECK), splices=False)],
            "framing": points[_framing(survey)],
            "girder": points[survey.outline(survey.shells("web", "flange"))],
            "axis": np.stack([centre[:-1], centre[1:]], axis=1)[::2],
            "crack": points[crack],
        },
        bearings=points[list(survey.bearings.values())],
        dimensions=tuple(dimensions),
        notes=tuple(notes),
        key=tuple(key),
        caption="Measured on the mesh, with spans along the centre line. Bearings are green and the crack is red.",
    )


def _elevation(survey: Survey, girder: IntArray, crack: IntArray) -> ScaleDrawing:
    road, points = survey.road, survey.places[:, [0, 2]]
    own = survey.places[survey.faces[girder]].reshape(-1, 3)
    low, high = own.min(axis=0), own.max(axis=0)
    beside = (survey.places[:, 1] > low[1] - 0.05) & (survey.places[:, 1] < high[1] + 0.05)
    attached = survey.outline(survey.shells("stiffener", "diaphragm", "connection", "attachment"))
    attached = np.concatenate([attached, survey.beams("stiffener")])
    stretch = max(1, round((high[0] - low[0]) / (high[2] - low[2]) / _MOST_SLENDER))
    dimensions = [
        Dimension((near, low[2]), (far, low[2]), _length(far - near), -22) for near, far in pairwise(road.bearings)
    ]
    depths = set()
    for station in sorted([*road.bearings, *(road.bearings[1:] + road.bearings[:-1]) / 2]):
        foot, head = GirderSection(survey, girder, station + 1e-5 * np.sign(own[:, 0].mean() - station + 1e-9)).clear
        if (depth := round(head - foot, 3)) not in depths:
            depths.add(depth)
            dimensions.append(Dimension((station, foot), (station, head), _size(head - foot), 9))
    along = np.linspace(low[0], high[0], 41)
    deck = np.column_stack([along, road.points(along, np.full(41, survey.offset_of(girder))) @ road.up])
    start, top = points[crack[0, 0]], max(high[2], deck[:, 1].max())
    for near, far in _cracked_lengths(survey, girder):
        dimensions.append(Dimension((near, top), (far, top), _length(far - near, "cracked deck"), 18))
    number = next(number for number, each in enumerate(survey.girders, 1) if each is girder)
    return ScaleDrawing(
        f"Elevation of G{number}",
        {
            "deck": np.stack([deck[:-1], deck[1:]], axis=1)[: 40 * bool(len(survey.shells("deck")))],
            "framing": points[attached[beside[attached].all(axis=1)]],
            "girder": points[survey.outline(girder)],
            "crack": points[crack],
        },
        bearings=points[[node for node in survey.bearings.values() if beside[node]]],
        dimensions=tuple(dimensions),
        notes=(Note((start[0], top), _length(start[0], "crack at"), "above", True),),
        stretch=stretch,
        caption="The cracked girder, projected on to the centre line. Thicker flanges reduce the web's clear depth."
        + f" Heights are drawn {stretch} times their size." * (stretch > 1),
    )


def _cracked_lengths(survey: Survey, girder: IntArray) -> list[tuple[float, float]]:
    """The stations between which the slab is cracked over a girder."""
    cracked = np.array([getattr(part.section, "cracked_across", None) is not None for part in survey.structure.parts])
    lengths = []
    for piece in survey.pieces(np.flatnonzero(cracked[survey.parts])):
        near, far = survey.places[survey.outline(piece, splices=False)].swapaxes(0, 1)
        offset = survey.offset_of(girder) + 1e-4
        over = (near[:, 1] > offset) != (far[:, 1] > offset)
        near, far = near[over], far[over]
        if len(stations := near[:, 0] + (far - near)[:, 0] * (offset - near[:, 1]) / (far - near)[:, 1]):
            lengths.append((float(stations.min()), float(stations.max())))
    return lengths


def _section(survey: Survey, girder: IntArray, crack: IntArray) -> ScaleDrawing:
    mirror = np.array([-1.0, 1.0])
    points, station = survey.places[:, 1:] * mirror, _section_station(survey, crack)
    lengthways = survey.shells("web", "flange", "stringer", "stiffener", *_DECK)
    plates = [each for each in survey.cut(lengthways, station) if each.part.role != "stiffener" or each.width < 0.6]
    sections = [GirderSection(survey, each, station) for each in survey.girders]
    solids = np.array([*(each.faces for each in plates if each.part.role not in _DECK), *_cut_beams(survey, station)])
    slabs = [each for each in plates if each.part.role in _DECK]
    concrete = np.array([each.faces for each in slabs]).reshape(-1, 4, 2)
    everything = np.concatenate([solids, concrete]).reshape(-1, 2)
    foot, head = everything[:, 1].min(), everything[:, 1].max()
    middles = [-survey.offset_of(each) for each in survey.girders]
    dimensions = [Dimension((far, foot), (near, foot), _length(near - far), -24) for near, far in pairwise(middles)]
    key = _girder_sizes(sections)
    if decks := [each for each in slabs if each.part.role == "deck"]:
        dimensions += _road_dimensions(survey, head)
        key.append(_size(max(decks, key=lambda each: each.width).thickness, "The deck's thickness is"))
    own = next(section for section, each in zip(sections, survey.girders, strict=True) if each is girder)
    side = 1.0 if survey.offset_of(girder) <= 1e-6 else -1.0
    edge = side * max(side * -offset for each in own.plates for offset in each.ends[:, 0])
    depth = _size(own.clear[1] - own.clear[0])
    dimensions.append(Dimension((edge, own.clear[0]), (edge, own.clear[1]), depth, -10 * side))
    return ScaleDrawing(
        "Section at the crack",
        {"framing": points[_nearest_frame(survey, crack[0, 0])], "crack": points[crack]},
        {"deck": concrete * mirror, "girder": solids * mirror},
        dimensions=tuple(dimensions),
        notes=tuple(Note((middle, foot), Label(f"G{n}"), "below") for n, middle in enumerate(middles, 1)),
        key=tuple(key),
        caption="Looking towards rising stations, with the nearest frame in grey. The crack starts in the ring.",
    )


def _section_station(survey: Survey, crack: IntArray) -> float:
    """Just beside the crack, and so clear of any plate across the girder there."""
    return float(survey.places[crack[0, 0], 0]) + 1e-3


def _road_dimensions(survey: Survey, level: float) -> list[Dimension]:
    road = survey.road
    lanes = [(-lane.offset - lane.width / 2, -lane.offset + lane.width / 2, "lane", 10) for lane in road.lanes]
    spans = [*lanes, (-road.edges[1], -road.edges[0], "deck", 26)]
    return [Dimension((a, level), (b, level), _length(b - a, words), shift) for a, b, words, shift in spans]


def _girder_sizes(sections: list[GirderSection]) -> list[Label]:
    """A line for each kind of girder, and for each kind of tub."""
    names = defaultdict(list)
    for number, section in enumerate(sections, 1):
        if sizes := section.sizes():
            words = ", ".join(f"{name} {{}} × {{}}" for name, _, _ in sizes)
            names[words, tuple(value for size in sizes for value in size[1:])].append(f"G{number}")
        ends = np.concatenate([np.zeros((0, 2)), *(web.ends for web in section.webs)])
        if len(ends) and np.ptp(ends[:, 0]) > 0.05:
            widths = (np.ptp(ends[np.abs(ends[:, 1] - end(ends[:, 1])) < 0.02, 0]) for end in (np.min, np.max))
            apart = tuple(round(float(width), 4) for width in widths)
            names["between its webs, at the bottom and the top, {} and {}", apart].append(f"G{number}")
    return [Label(f"{', '.join(group)}: {words}", values, SIZE) for (words, values), group in names.items()]


def _cut_beams(survey: Survey, station: float) -> list[FloatArray]:
    """The plates of the stringers and other beams that run along the bridge."""
    beams, found = survey.structure.beams, []
    ends = survey.places[beams.nodes]
    along = np.abs(ends[:, 1, 1:] - ends[:, 0, 1:]).max(axis=1) < 0.05 * np.abs(ends[:, 1, 0] - ends[:, 0, 0])
    for row in np.flatnonzero(along & ((ends[:, 0, 0] > station) != (ends[:, 1, 0] > station))):
        section = survey.structure.parts[beams.parts[row]].section
        assert isinstance(section, BeamSection)
        upward = np.cross(np.diff(survey.structure.nodes[beams.nodes[row]], axis=0)[0], beams.y_axes[row])
        rise = float(upward @ survey.road.up / np.linalg.norm(upward))
        axes = np.eye(2) * np.sign(rise) if abs(rise) > 0.7 else np.eye(2)[::-1]
        for y, z, width, height in section.rectangles:
            corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (width / 2, height / 2) + (y, z)
            found.append(ends[row, :, 1:].mean(axis=0) + corners @ axes)
    return found


def _nearest_frame(survey: Survey, node: int) -> IntArray:
    """The edges of the floor beam, cross frame or diaphragm nearest to a node, skew or square."""
    across = ("floor-beam", "diaphragm", "brace")
    members = np.concatenate([survey.outline(survey.shells(*across)), survey.beams(*across)])
    edges, nodes = _framing(survey), np.arange(len(survey.places))
    found = edges[:0]
    for stations in (survey.squared(nodes), survey.places[:, 0]):
        breadths = np.ptp(survey.places[members, 1], axis=1)
        frames = stations[members[np.ptp(stations[members], axis=1) < 0.02 * breadths, 0]]
        if len(frames):
            nearest = frames[np.abs(frames - stations[node]).argmin()]
            near = edges[(np.abs(stations[edges] - nearest) < _FRAME_REACH).all(axis=1)]
            found = max(found, near, key=len)
    return found
