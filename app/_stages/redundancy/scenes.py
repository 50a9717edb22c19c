"""Pictures of the broken structure: where it yields, or in a screening how highly it is stressed."""

from dataclasses import replace

import numpy as np

from fracspan.core import FloatArray
from fracspan.fem import Structure
from fracspan.fracture import Redundancy

from ..._display import number_text
from ..._presentation import Axis, Scene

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
    largest, size = float(np.linalg.norm(moved, axis=1).max()), float(np.linalg.norm(np.ptp(structure.nodes, axis=0)))
    scale = float(f"{0.02 * size / largest:.1g}") if largest else 1.0
    caption = f"Displacements are scaled by {number_text(scale)}." + ("" if steel.all() else " The deck is left out.")
    points = structure.nodes + scale * moved
    whole = Scene(snapshot.title, points, faces[steel], bars=structure.beams.nodes, caption=caption)
    on_faces, on_bars = values[: len(faces)][steel], values[len(faces) :]
    if found.method == "screening":
        legend = Axis(name.replace("gauge_", "").replace("_", " ").capitalize(), limits=(0.0, 1.0))
        return [replace(whole, values=on_faces, legend=legend, caption=f"{caption} The colours stop at 1.")]
    if not (top := max(on_faces.max(initial=0), on_bars.max(initial=0))) > _LEAST_STRAIN:
        return [replace(whole, caption=f"No steel has yielded. {caption}")]
    shown = np.concatenate([steel, np.ones(len(on_bars), dtype=bool)])
    whole = replace(
        whole,
        values=np.where(on_faces > _LEAST_STRAIN, on_faces, np.nan),
        bar_values=np.where(on_bars > _LEAST_STRAIN, on_bars, np.nan),
        legend=Axis("Plastic strain over the gauge length", log=True, limits=(_LEAST_STRAIN, max(top, 1e-3))),
        caption=f"What has not yielded is grey. {_yielded(structure, values * shown)} {caption}",
    )
    cell = int(np.argmax(values * shown))
    centre = points[faces[cell] if cell < len(faces) else structure.beams.nodes[cell - len(faces)]].mean(axis=0)
    close = replace(whole, title="Close to the largest strain", focus=(centre, _CLOSE_UP * size), caption="")
    return [whole, close if steel.all() else replace(close, towards_viewer=_FROM_ABOVE)]


def _yielded(structure: Structure, strains: FloatArray) -> str:
    parts = np.concatenate([family.parts for family in structure.families.values()])
    peaks = np.zeros(len(structure.parts))
    np.maximum.at(peaks, parts, strains)
    worst: dict[str, float] = {}
    for part in np.argsort(-peaks)[: np.count_nonzero(peaks > _LEAST_STRAIN)]:
        worst.setdefault(structure.parts[part].member, float(peaks[part]))
    listed = ", ".join(f"{member} {number_text(strain, 2)}" for member, strain in list(worst.items())[:4])
    return f"Largest, beside the crack too: {listed}."
