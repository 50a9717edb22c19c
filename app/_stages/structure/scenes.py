"""Pictures of the model, and its fields as a VTU file."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fracspan import fem
from fracspan.core import FloatArray
from fracspan.fem import _internal as fem_internal
from fracspan.fracture import AppliedLoad, BuiltModel, KCurve
from fracspan.fracture._internal import CrackedState, CrackFields

from ..._display import SIZE, STRESS, Display, number_text
from ..._presentation import Axis, Scene, SceneLoad, SceneState, SceneStates
from ..crack_size import size_text
from ..magnification import magnification
from .result import Drawing

_MOST_ARROWS = 400
_PLAIN_BEAMS = " Beam elements are grey, whatever their stress."
_FIELD = "von Mises stress at the surface"


def draw(model: BuiltModel, loads: Mapping[str, AppliedLoad]) -> Drawing:
    from .drawings.views import views_of  # needs SciPy, which a study without a model should not wait for

    structure, path = model.structure, model.path
    held = np.concatenate([np.zeros(0, np.int64), *(support.nodes for support in structure.supports)])
    return Drawing(
        structure.nodes,
        np.concatenate([structure.quads.nodes, structure.triangles.nodes[:, [0, 1, 2, 2]]]),
        structure.beams.nodes,
        tuple(structure.nodes[segment.nodes] for segment in (*path.segments, *path.other_tip)),
        structure.nodes[np.unique(held)],
        {name: _arrows(model, load) for name, load in loads.items()},
        views_of(model) if path.segments else None,
        fem_internal.element_shapes(structure),
    )


def _arrows(model: BuiltModel, load: AppliedLoad) -> FloatArray:
    """The largest nodal forces, leaving out self-weight and creep. A moving load is shown half way over."""

    forces = np.zeros(model.structure.nodes.shape)
    if load.positions is not None:
        cases = load.cases[load.positions.lanes.count(load.positions.lanes[0]) // 2 :][:1]
    else:
        cases = load.cases
    for case in cases:
        applied = tuple(each for each in case.loads if not isinstance(each, fem.Gravity | fem_internal.RestraintForces))
        forces += fem_internal.load_vector(model.structure, fem.LoadCase(applied))[:, :3]
    sizes = np.linalg.norm(forces, axis=1)
    nodes = np.flatnonzero(sizes > 0.02 * sizes.max())
    nodes = nodes[:: len(nodes) // _MOST_ARROWS + 1]
    return np.stack([model.structure.nodes[nodes], forces[nodes]], axis=1)


def _round_the_path(drawing: Drawing) -> tuple[Sequence[float], float]:
    points = np.concatenate(drawing.path)
    return (points.min(axis=0) + points.max(axis=0)) / 2, 0.8 * float(np.linalg.norm(np.ptp(points, axis=0)))


def model_scenes(drawing: Drawing, loads: Sequence[str], *, close_up: bool = False) -> list[Scene]:
    """The model under each of the loads that has forces to show, and at least once."""
    model = Scene(
        "The model",
        drawing.points,
        drawing.faces,
        bars=drawing.beams,
        crack=drawing.path,
        supports=drawing.supports,
        caption="The crack's path is red and the supports are green.",
        shapes=drawing.shapes,
        interactive=False,
    )
    scenes = [
        replace(model, title=f"The model under {load}", arrows=drawing.arrows[load])
        for load in loads
        if len(drawing.arrows[load])
    ] or [model]
    focus = _round_the_path(drawing) if drawing.path else None
    names = dict.fromkeys([*loads, *drawing.arrows])
    each_load = [SceneLoad(load, [SceneState("")], arrows=drawing.arrows[load]) for load in names]
    caption = f"{model.caption} Arrows are the largest nodal forces, without self-weight."
    scenes[0] = replace(scenes[0], interactive=SceneStates(replace(model, focus=focus, caption=caption), each_load))
    if close_up:
        scenes.append(replace(model, title="The mesh at the crack", supports=None, focus=focus, caption=""))
    return scenes


def field_scenes(
    fields: CrackFields, drawing: Drawing, state: CrackedState, curve: KCurve, display: Display
) -> list[Scene]:
    """The whole structure and the crack's surroundings, deformed and coloured by stress."""
    which = f"{state.load}, with the tip {display.text(state.length, SIZE)} along its path"
    size = float(np.linalg.norm(np.ptp(fields.points, axis=0)))
    mouth = drawing.path[0][0]
    centre, radius = (state.tip + mouth) / 2, max(0.9 * float(np.linalg.norm(state.tip - mouth)), 0.6 * state.length)
    near = np.linalg.norm(fields.points - centre, axis=1) < radius
    near[np.linalg.norm(fields.points - state.tip, axis=1).argmin()] = True
    scenes = []
    for title, nodes, reach in (
        ("Deformed shape and stress", np.ones(len(near), bool), size / 2),
        ("At the crack", near, radius),
    ):
        is_whole = nodes is not near
        moved = state.displacements - (0.0 if is_whole else state.displacements[nodes].mean(axis=0))
        scale = magnification(moved[nodes], 0.06 * reach)
        scenes.append(
            Scene(
                title,
                fields.points + scale * moved,
                fields.faces,
                state.von_mises,
                Axis(_FIELD, STRESS, limits=(0.0, _upper_stress(fields, state.von_mises, nodes))),
                bars=fields.beams,
                focus=None if is_whole else (centre, radius),
                caption=f"Under {which}. Displacements are drawn {number_text(scale)} times their size. "
                "The colours stop short of the peak at the tip." + _PLAIN_BEAMS * bool(len(fields.beams)),
                shapes=fields.shapes,
                interactive=is_whole and _field_states(fields, drawing, state, partial(size_text, curve, display)),
            )
        )
    return scenes


def _field_states(
    fields: CrackFields, drawing: Drawing, first: CrackedState, label: Callable[[float], str]
) -> SceneStates:
    """Every load at each crack length that was kept. A load keeps one scale of colour and of displacement."""
    size, loads = float(np.linalg.norm(np.ptp(fields.points, axis=0))), []
    edges = np.stack([fields.faces, np.roll(fields.faces, -1, axis=1)], axis=2).reshape(-1, 2)
    lips = edges[np.isin(edges, fields.pairs).all(axis=1)]

    def shown(state: CrackedState) -> SceneState:
        gaps = np.linalg.norm(np.diff(state.displacements[fields.pairs], axis=1)[:, 0], axis=1)
        is_open = np.isin(lips, fields.pairs[gaps > 1e-6 * gaps.max(initial=0)]).any(axis=1)
        return SceneState(label(state.length), state.von_mises, None, state.displacements, lips[is_open])

    for name in dict.fromkeys([first.load, *(state.load for state in fields.states)]):
        states = sorted((state for state in fields.states if state.load == name), key=lambda state: state.length)
        place = next((place for place, state in enumerate(states) if state is first), 0)
        top = _upper_stress(fields, states[place].von_mises, np.ones(len(fields.points), bool))
        scale = magnification(states[place].displacements, 0.015 * size)
        legend = Axis(_FIELD, STRESS, limits=(0.0, top))
        title = name + " (only what the crack changes)" * states[0].omits_locked_in
        loads.append(SceneLoad(title, [shown(state) for state in states], place, legend, magnification=scale))
    caption = (
        "The open crack is red. A moving load stands where its K is largest, and the stress at the tip itself depends "
        "on the mesh." + (f" Only {first.load} was kept at several crack lengths." if len(loads) > 1 else "")
    ) + _PLAIN_BEAMS * bool(len(fields.beams))
    scene = Scene("Stress as the crack grows", fields.points, fields.faces, bars=fields.beams, caption=caption)
    scene = replace(scene, supports=drawing.supports, focus=_round_the_path(drawing), shapes=fields.shapes)
    return SceneStates(scene, loads, "Crack length")


def _upper_stress(fields: CrackFields, stress: FloatArray, nodes: np.typing.NDArray[np.bool_]) -> float | None:
    """The stress that all but a small part of the area in view stays under."""
    seen = nodes[fields.faces].any(axis=1)
    corners = fields.points[fields.faces[seen]]
    areas = np.linalg.norm(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]), axis=1)
    return float(np.quantile(stress[seen], 0.997, weights=areas, method="inverted_cdf")) or None


def field_names(fields: CrackFields) -> list[dict[str, object]]:
    """For each state, its load, its crack length and the names of its two arrays in the VTU file."""
    suffixes = [
        f"{i:02}_{re.sub(r'[^A-Za-z0-9]+', '_', s.load)}_{1000 * s.length:.0f}mm" for i, s in enumerate(fields.states)
    ]
    return [
        {
            "load": state.load,
            "a_m": state.length,
            "displacement": f"displacement_{end}",
            "von_mises": f"von_mises_{end}",
        }
        for state, end in zip(fields.states, suffixes, strict=True)
    ]


def write_fields(fields: CrackFields, path: Path) -> None:
    named = list(zip(field_names(fields), fields.states, strict=True))
    moved = {str(name["displacement"]): state.displacements.astype(np.float32) for name, state in named}
    stresses = {str(name["von_mises"]): state.von_mises.astype(np.float32) for name, state in named}
    fields.with_fields(moved, stresses).write_vtu(path)
