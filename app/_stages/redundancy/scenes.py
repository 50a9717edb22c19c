"""Pictures of the broken structure: where it yields, or in a screening how highly it is stressed."""

from dataclasses import replace

import numpy as np

from fracspan.core import FloatArray
from fracspan.fem import Structure
from fracspan.fem._internal import element_shapes
from fracspan.fracture import Redundancy
from fracspan.fracture._internal import Snapshot

from ..._display import number_text
from ..._presentation import Axis, Scene, SceneLoad, SceneState, SceneStates
from ..magnification import magnification

_LEAST_STRAIN = 1e-5  # a hundredth of a typical yield strain
_FROM_ABOVE = (-0.5, -1.0, 0.4)  # the whole is seen from below
_CLOSE_UP = 0.1  # of the structure's size


def scenes(found: Redundancy) -> list[Scene]:
    """The broken structure at its highest load, or else the most strained state that a check judged."""
    broken = {name: each for name, each in found.snapshots.items() if name != "intact"}
    if found.structure is None or not broken:
        return []
    snapshot = broken.get("damaged") or max(broken.values(), key=lambda each: next(iter(each.cells.values())).max())
    structure, moved, (name, values) = (
        found.structure,
        snapshot.displacements[:, :3],
        next(iter(snapshot.cells.items())),
    )
    faces = np.concatenate([structure.quads.nodes, structure.triangles.nodes[:, [0, 1, 2, 2]]])
    shell_parts = np.concatenate([structure.quads.parts, structure.triangles.parts])
    steel = np.array([part.on_bare_steel for part in structure.parts])[shell_parts]
    size, shapes = float(np.linalg.norm(np.ptp(structure.nodes, axis=0))), element_shapes(structure)
    scale = magnification(moved, 0.02 * size)
    caption = f"Displacements are scaled by {number_text(scale)}." + ("" if steel.all() else " The deck is left out.")
    points = structure.nodes + scale * moved
    whole = Scene(snapshot.title, points, faces[steel], bars=structure.beams.nodes, caption=caption)
    undeformed = Scene("The broken structure", structure.nodes, faces, bars=structure.beams.nodes, shapes=shapes)
    whole = replace(whole, shapes=shapes.of_faces(steel), interactive=_states(found, snapshot, undeformed, size))
    on_faces, on_bars = values[: len(faces)][steel], values[len(faces) :]
    if found.method == "screening":
        legend = _ratio_legend(name)
        caption += " The colours stop at 1."
        return [replace(whole, values=on_faces, bar_values=on_bars, legend=legend, caption=caption)]
    if not (top := max(on_faces.max(initial=0), on_bars.max(initial=0))) > _LEAST_STRAIN:
        return [replace(whole, caption=f"No steel has yielded. {caption}")]
    shown = np.concatenate([steel, np.ones(len(on_bars), dtype=bool)])
    whole = replace(
        whole,
        values=np.where(on_faces > _LEAST_STRAIN, on_faces, np.nan),
        bar_values=np.where(on_bars > _LEAST_STRAIN, on_bars, np.nan),
        legend=_strain_legend(top),
        caption=f"What has not yielded is grey. {_yielded(structure, values * shown)} {caption}",
    )
    cell = int(np.argmax(values * shown))
    centre = points[faces[cell] if cell < len(faces) else structure.beams.nodes[cell - len(faces)]].mean(axis=0)
    close = replace(whole, title="Close to the largest strain", focus=(centre, _CLOSE_UP * size), caption="")
    return [whole, replace(close, towards_viewer=None if steel.all() else _FROM_ABOVE, interactive=False)]


def _ratio_legend(field: str) -> Axis:
    return Axis(field.replace("gauge_", "").replace("_", " ").capitalize(), limits=(0.0, 1.0))


def _strain_legend(top: float) -> Axis:
    return Axis("Plastic strain over the gauge length", log=True, limits=(_LEAST_STRAIN, max(top, 1e-3)))


def _states(found: Redundancy, first: Snapshot, scene: Scene, size: float) -> SceneStates:
    """Each state that was kept, with the steps to collapse where there are some."""
    loads, count = [], len(scene.faces)
    for snapshot in sorted(found.snapshots.values(), key=lambda each: each is not first):
        has_steps = snapshot is found.snapshots.get("damaged") and bool(found.steps)
        steps = found.steps if has_steps else (snapshot,)
        name = next(iter(snapshot.cells))
        fields = [step.cells[name] for step in steps]
        legend = _ratio_legend(name)
        if found.method != "screening":
            legend = _strain_legend(float(np.max(fields)))
            fields = [np.where(field > _LEAST_STRAIN, field, np.nan) for field in fields]
        states = [
            SceneState(step.title * has_steps, field[:count], field[count:], step.displacements[:, :3])
            for step, field in zip(steps, fields, strict=True)
        ]
        scale = max(magnification(steps[-1].displacements[:, :3], 0.02 * size), 1.0)
        title = "Broken, loaded to collapse" if has_steps else snapshot.title
        loads.append(SceneLoad(title, states, len(states) - 1, legend, magnification=scale))
    if found.crack:
        points = np.concatenate(found.crack)
        focus = points.mean(axis=0), 0.8 * float(np.linalg.norm(np.ptp(points, axis=0)))
        scene = replace(scene, crack=found.crack, focus=focus)
    caption = "The crack is red." + " What has not yielded is grey." * (found.method != "screening")
    return SceneStates(replace(scene, caption=caption), loads, "Step", hides_deck=True)


def _yielded(structure: Structure, strains: FloatArray) -> str:
    parts = np.concatenate([family.parts for family in structure.families.values()])
    peaks = np.zeros(len(structure.parts))
    np.maximum.at(peaks, parts, strains)
    worst: dict[str, float] = {}
    for part in np.argsort(-peaks)[: np.count_nonzero(peaks > _LEAST_STRAIN)]:
        worst.setdefault(structure.parts[part].member, float(peaks[part]))
    listed = ", ".join(f"{member} {number_text(strain, 2)}" for member, strain in list(worst.items())[:4])
    return f"Largest, beside the crack too: {listed}."
