"""The loads as they stand: wheels as patches and uniform loads as areas."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray
from fracspan.fem import Gravity, SurfaceLoad
from fracspan.fracture import AppliedLoad, BuiltModel, LoadPatches
from fracspan.models import Roadway

from ...._display import FORCE, LENGTH
from ...._presentation import Label, Note, ScaleDrawing, literal
from ...tables import NumberTable, TableColumn
from .views import Views

_LONGEST_WHEEL, _MOST_LOADS, _SIDE_POINTS = 1.0, 12, 25


@dataclass(frozen=True)
class StandingLoads:
    """One drawing of all the loads, and their wheels and strips."""

    drawing: ScaleDrawing
    footprints: dict[str, LoadPatches]


def standing_loads(
    views: Views, model: BuiltModel, loads: Mapping[str, AppliedLoad], positions: Mapping[str, int | None]
) -> StandingLoads:
    """`positions` says where each moving load stands. A lone girder is drawn in elevation."""
    road: Roadway = model.roadway  # type: ignore[attr-defined]
    footprints = {name: _footprint(load, positions.get(name)) for name, load in loads.items() if load.footprints}
    base = views.drawings[0 if road.lanes else 1]
    outline = {kind: base.lines[kind] * (1, base.stretch) for kind in ("deck", "girder")}
    points = np.concatenate(list(outline.values())).reshape(-1, 2)
    low, size = points.min(axis=0), np.ptp(points, axis=0)
    block = 0.0 if road.lanes else 0.04 * size[0]
    shown, size = [name for name, load in loads.items() if load.cases][:_MOST_LOADS], np.add(size, (0, block))
    columns = 1 if size[0] > 5 * size[1] or len(shown) == 1 else 2
    pitch = size + size[0] * np.array([0.08, 0.055 * columns])
    lines, solids, notes = defaultdict[str, list[FloatArray]](list), defaultdict[str, list[FloatArray]](list), []
    for place, name in enumerate(shown):
        shift, actions = pitch * (place % columns, -(place // columns)), [x for c in loads[name].cases for x in c.loads]
        for kind, own in outline.items():
            lines[kind].append(own + shift)
        lines["ring"].append(base.lines["crack"][:1] * (1, base.stretch) + shift)
        words, values = ["self-weight"] * any(isinstance(each, Gravity) for each in actions), []
        for kind, corners, forces in _by_kind(footprints.get(name)):
            top = points[:, 1].max(), block * (1 if kind == "wheel" else 0.4)
            solids[kind].append((_in_plan(road, views.axes, corners) if road.lanes else _on_top(corners, *top)) + shift)
            words.append("{} " + ("on wheels" if kind == "wheel" else "uniform"))
            values.append(float(forces.sum()))
        for each in (each for each in actions if isinstance(each, SurfaceLoad) and road.lanes):
            quads, triangles = model.structure.quads.nodes[each.quads], model.structure.triangles.nodes[each.triangles]
            faces = np.concatenate([quads, triangles[:, [0, 1, 2, 2]]])
            solids["pressure"].append(model.structure.nodes[faces] @ views.axes + shift)
            words += ["pressure"] * ("pressure" not in words)
        label = Label(
            f"{literal(name)}: {', '.join(words) or 'not on the roadway'}", tuple(values), FORCE, each_unit=True
        )
        notes.append(Note(low + shift + size * (0.5, 1), label, "above"))
    caption = (
        "Wheels and point loads are orange, and uniform loads blue; the crack is ringed. A moving load stands where "
        "its nominal stress is largest."
    ) + f" These are the first {_MOST_LOADS} loads." * (len(loads) > _MOST_LOADS)
    drawn, filled = ({kind: np.concatenate(each) for kind, each in group.items()} for group in (lines, solids))
    drawing = ScaleDrawing("The loads as they stand", drawn, filled, notes=tuple(notes), caption=caption, tallest=7.0)
    return StandingLoads(drawing, footprints)


def _footprint(load: AppliedLoad, position: int | None) -> LoadPatches:
    own = load.footprints if position is None else load.footprints[position : position + 1]
    return LoadPatches(np.concatenate([each.corners for each in own]), np.concatenate([each.forces for each in own]))


def _by_kind(footprint: LoadPatches | None) -> list[tuple[str, FloatArray, FloatArray]]:
    if footprint is None:
        return []
    is_wheel = np.ptp(footprint.corners, axis=1).max(axis=1) <= _LONGEST_WHEEL
    kinds = (("wheel", is_wheel), ("uniform", ~is_wheel))
    return [(kind, footprint.corners[own], footprint.forces[own]) for kind, own in kinds if own.any()]


def _in_plan(road: Roadway, axes: FloatArray, corners: FloatArray) -> FloatArray:
    """Outlines whose sides follow a curve."""
    sides = np.concatenate(
        [np.linspace(corners[:, end], corners[:, end + 1], _SIDE_POINTS, axis=1) for end in (0, 2)], 1
    )
    return np.reshape(road.points(*sides.reshape(-1, 2).T) @ axes, sides.shape)


def _on_top(corners: FloatArray, level: float, height: float) -> FloatArray:
    return np.stack(np.broadcast_arrays(corners[..., 0], level + height * np.array([0, 0, 1, 1])), axis=2)


def footprint_table(footprints: Mapping[str, LoadPatches]) -> NumberTable:
    """Neighbouring wheels of one axle, and of axles side by side, share a row."""
    rows = []
    for load, footprint in footprints.items():
        for kind, corners, forces in _by_kind(footprint):
            if kind == "uniform":
                ends = corners[:, [0, 1], 0] / 2 + corners[:, [3, 2], 0] / 2
                sides = corners[:, [0, 2], 1]
                rows += [[load, kind, *each] for each in np.column_stack([ends, sides, forces]).round(5).tolist()]
                continue
            stations, offsets = corners.mean(axis=1).round(5).T
            axles: list[list[int]] = []
            for wheel in np.lexsort((offsets, stations)).tolist():
                last = axles[-1] if axles else []
                if len(last) == 1 and stations[last[0]] == stations[wheel] and np.isclose(*forces[[last[0], wheel]]):
                    last.append(wheel)
                else:
                    axles.append([wheel])
            for own in axles:
                name, second = ("axle", offsets[own[1]]) if len(own) == 2 else ("point", np.nan)
                rows.append([load, name, stations[own[0]], np.nan, offsets[own[0]], second, forces[own].sum()])
    columns = [TableColumn("Load", None), TableColumn("Kind", None)]
    columns += [TableColumn(title, LENGTH) for title in ("Station", "To station", "Offset", "To offset")]
    caption = (
        "What stands on the structure, with its factors. Offsets are to the left of the centre line; an axle's are "
        "those of its two wheels."
    )
    return NumberTable("load_places", "Where the loads stand", [*columns, TableColumn("Force", FORCE)], rows, caption)
