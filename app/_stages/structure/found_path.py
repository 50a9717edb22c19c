"""What is shown of a path that the crack has found, or that was read from a table."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fracspan.core import FloatArray

from ..._display import SIZE, Display
from ..._presentation import Answer, Label, Note, Presentation, ScaleDrawing, Scene, Sheet
from .result import Drawing

if TYPE_CHECKING:
    from fracspan.fracture import FoundPath, PathEnd

SHEET = "crack_path"
_ENDINGS = {
    "max-size": "as the largest size is reached",
    "edge": "at a free edge",
    "hole": "in a hole",
    "closed": "where the load no longer opens it",
    "oscillates": "where it starts to swing from side to side",
    "not-meshed": "where it could not be meshed",
    "steps": "after the most steps allowed",
}


def with_found_path(shown: Presentation, found: FoundPath, drawing: Drawing, display: Display) -> Presentation:
    """A presentation that starts with the path."""
    figures = [_flat_view(found, drawing) or _scene(found, drawing), *shown.figures]
    if not found.ends:
        return replace(shown, figures=figures)
    summary = {
        **{key: _end_summary(end) for key, end in zip(("end", "other_end"), found.ends, strict=False)},
        "load": found.load,
        "initial_size_m": found.initial_size,
        "first_kink_deg": float(np.degrees(found.kink)),
        "step_m": found.step,
        "steps": found.steps,
        "shift_at_half_step_m": found.shift,
    }
    ends = "; the other tip ".join(f"at {display.text(end.a, SIZE)}, {_ENDINGS[end.reason]}" for end in found.ends)
    moves = "was not tried" if found.shift is None else f"moves it by {display.text(found.shift, SIZE, 2)}"
    detail = (
        f"Steered by {found.load} from a length of {display.text(found.initial_size, SIZE)}, in {found.steps} steps of "
        f"up to {display.text(found.step, SIZE)}. Halving them {moves}."
    )
    return replace(
        shown,
        summary={**shown.summary, SHEET: summary},
        answers=[Answer("The crack's path ends", ends, detail), *shown.answers],
        figures=figures,
        sheets=[*shown.sheets, Sheet(SHEET, found.table())],
    )


def _end_summary(end: PathEnd) -> dict[str, Any]:
    place = {f"{axis}_m": round(float(value), 9) + 0.0 for axis, value in zip("xyz", end.point, strict=True)}
    return {**place, "a_m": end.a, "reason": end.reason}


def _flat_view(found: FoundPath, drawing: Drawing) -> ScaleDrawing | None:
    """The plate's edges and junctions round the path, if that lies in one plane."""
    points = np.vstack([line.points for line in found.lines])
    middle, size = (points.min(axis=0) + points.max(axis=0)) / 2, float(np.linalg.norm(np.ptp(points, axis=0)))
    corners = drawing.points[drawing.faces]
    nearest = corners[np.linalg.norm(corners.mean(axis=1) - found.lines[0].points[:2].mean(axis=0), axis=1).argmin()]
    normal = np.cross(nearest[2] - nearest[0], nearest[3] - nearest[1])
    normal /= np.linalg.norm(normal)
    if np.abs((points - points[0]) @ normal).max() > 1e-3 * size:
        return None
    up = np.eye(3)[1 if abs(normal[2]) > 0.9 else 2]
    up = (up - normal * (normal @ up)) / np.linalg.norm(np.cross(normal, up))
    right = np.cross(up, normal)
    axes = np.array([right * np.sign(right[np.abs(right).argmax()]), up])
    in_plane = (np.abs((corners - points[0]) @ normal) < 1e-3 * size).all(axis=1)
    sides = np.sort(np.stack([drawing.faces, np.roll(drawing.faces, -1, axis=1)], axis=2), axis=2)
    edges, place, counts = np.unique(sides.reshape(-1, 2), axis=0, return_inverse=True, return_counts=True)
    own = np.bincount(place.reshape(-1, 4)[in_plane].ravel(), minlength=len(edges))
    outline = (
        drawing.points[edges[(own > 0) & (edges[:, 0] != edges[:, 1]) & ((own != 2) | (counts != 2))]] - middle
    ) @ axes.T
    outline = outline[(np.abs(outline) < size * np.array([2.2, 1.1])).all(axis=(1, 2))]
    flat = [(line.points - middle) @ axes.T for line in found.lines]
    names = ["xyz"[np.abs(axis).argmax()] for axis in axes]
    lasts = {line.tip: own for line, own in zip(found.lines, flat, strict=True)}
    notes = [
        Note(
            lasts[tip][-1],
            Label("a = {}", (end.a,), SIZE),
            "below" if lasts[tip][-1, 1] < lasts[tip][-2, 1] else "above",
            True,
        )
        for tip, end in enumerate(found.ends, 1)
    ]
    return ScaleDrawing(
        "The crack's path",
        {"girder": outline, "crack": np.vstack([_legs(line) for line in flat])},
        notes=notes,
        caption=f"To scale, with {names[0]} to the right and {names[1]} up. The ring marks where the crack starts.",
    )


def _legs(line: FloatArray) -> FloatArray:
    return np.stack([line[:-1], line[1:]], axis=1)


def _scene(found: FoundPath, drawing: Drawing) -> Scene:
    points = np.vstack([line.points for line in found.lines])
    focus = ((points.min(axis=0) + points.max(axis=0)) / 2).tolist(), float(np.linalg.norm(np.ptp(points, axis=0)))
    return Scene(
        "The crack's path",
        drawing.points,
        drawing.faces,
        bars=drawing.beams,
        crack=[line.points for line in found.lines],
        focus=focus,
        caption="The path is red. The shells along it were meshed anew.",
        shapes=drawing.shapes,
    )
