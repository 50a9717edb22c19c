"""The plan and the elevations, with each detail coloured by its rank."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fracspan.core import FloatArray
from fracspan.fracture import BuiltModel
from fracspan.models import Roadway
from fracspan.models._internal import StraightAxis, Survey

from ..._presentation import Label, Note, RankedPoint, ScaleDrawing

_MOST_NAMED, _MOST_ELEVATIONS = 12, 6
_MOST_SLENDER = 9.0


def drawings(built: BuiltModel, points: Mapping[str, FloatArray], *, is_ranked: bool = True) -> list[ScaleDrawing]:
    """`points` are those of the details by name, with the worst first."""
    road: Roadway | None = getattr(built, "roadway", None)
    survey, names, at = Survey(built.structure, road or StraightAxis()), list(points), np.array(list(points.values()))  # type: ignore[arg-type]
    nodes, places = built.structure.nodes, survey.locate(at)
    later = np.array([not part.on_bare_steel or part.role == "deck" for part in built.structure.parts])[survey.parts]
    steel, bearings = np.flatnonzero(~later), np.array(list(survey.bearings.values()), dtype=np.int64)
    girders = survey.girders if road else []
    order = "from red, the worst, to blue" if is_ranked else "in the order of the list"

    def marked(view: ScaleDrawing, places: FloatArray, shown: FloatArray) -> ScaleDrawing:
        marks = [
            RankedPoint(places[row], row + 1, f"{row + 1}. {names[row]}" * (count < _MOST_NAMED))
            for count, row in enumerate(np.flatnonzero(shown).tolist())
        ]
        named = f", and the first {_MOST_NAMED} here are named" * (len(marks) > _MOST_NAMED)
        size = np.ptp(np.concatenate(list(view.lines.values())).reshape(-1, 2), axis=0)
        stretch = max(1, round(size[0] / size[1] / _MOST_SLENDER)) if size[1] > 1e-6 else 1
        scale = f" The upright scale is {stretch} times the level one." * (stretch > 1)
        caption = f"The details are coloured {order}{named}.{scale}"
        return replace(view, ranked=marks, last_rank=len(names), stretch=stretch, caption=caption)

    up = survey.road.up
    chord = np.diff(survey.road.points(survey.road.bearings[[0, -1]], np.zeros(2)), axis=0)[0]
    left = np.cross(up, chord) / np.linalg.norm(np.cross(up, chord))
    axes = np.column_stack([np.cross(left, up), left])
    flat, main = nodes @ axes, np.concatenate(girders) if girders else steel
    lines = {"girder": flat[survey.outline(main)], "deck": flat[survey.outline(np.flatnonzero(later), splices=False)]}
    lines["framing"] = flat[np.concatenate([survey.outline(np.setdiff1d(steel, main)), built.structure.beams.nodes])]
    starts = [flat[survey.faces[each]].reshape(-1, 2) for each in girders if len(girders) > 1]
    notes = [Note(own[own[:, 0].argmin()], Label(f"G{number}"), "left") for number, own in enumerate(starts, 1)]
    plan = ScaleDrawing("Plan of the details", lines, bearings=flat[bearings], notes=notes)
    views, side = [marked(plan, at @ axes, np.ones(len(at)))], survey.places[:, [0, 2]]
    groups = girders or [steel]
    nearest = np.abs(places[:, 1:2] - [survey.offset_of(each) for each in groups]).argmin(axis=1)
    stiffeners = survey.outline(survey.shells("stiffener", "diaphragm"))
    for index in sorted(list(dict.fromkeys(nearest.tolist()))[:_MOST_ELEVATIONS]):
        offsets = survey.places[survey.faces[groups[index]], 1]
        beside = (survey.places[:, 1] > offsets.min() - 0.05) & (survey.places[:, 1] < offsets.max() + 0.05)
        lines = {
            "girder": side[survey.outline(groups[index])],
            "framing": side[stiffeners[beside[stiffeners].all(axis=1)]],
        }
        if np.ptp(lines["girder"][..., 1]) > 1e-6:
            title = f"Elevation of G{index + 1}" if len(groups) > 1 else "Elevation"
            view = ScaleDrawing(title, lines, bearings=side[bearings[beside[bearings]]])
            views.append(marked(view, places[:, [0, 2]], nearest == index))
    return views
