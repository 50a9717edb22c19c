"""Draw the structure with matplotlib, which needs neither a display nor a graphics driver."""

import io
from typing import Any

import numpy as np

from fracspan.core import FloatArray

from .._display import Display
from .._presentation import Scene
from .charts import axis_title

_WIDTH, _TALLEST, _DOTS_PER_INCH = 7.2, 4.0, 170
_OBLIQUE = (-0.5, -1.0, -0.42)
"""From below, where the steel of a bridge is."""
_STEEL = (0.72, 0.76, 0.80, 1.0)
_MOST_ARROWS = 80


def scene_png(scene: Scene, display: Display) -> bytes:
    """The scene as a PNG image."""
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.figure import Figure

    view = _view(scene)
    points = scene.points @ view.T
    kept = _in_focus(scene, scene.faces)
    corners = points[scene.faces[kept]]
    bars = points[scene.bars[_in_focus(scene, scene.bars)]] if scene.bars is not None else np.empty((0, 2, 3))
    seen = np.concatenate([corners.reshape(-1, 3), bars.reshape(-1, 3)])
    seen = seen if len(seen) else points
    low, high = seen.min(axis=0)[:2], seen.max(axis=0)[:2]
    if scene.focus is not None:
        centre = (view @ np.asarray(scene.focus[0]))[:2]
        low, high = np.maximum(low, centre - scene.focus[1]), np.minimum(high, centre + scene.focus[1])
    size = float(max(high - low))
    arrows = _arrows(scene, view, 0.06 * size)
    if len(arrows) and scene.focus is None:
        low, high = np.minimum(low, arrows.min(axis=(0, 1))), np.maximum(high, arrows.max(axis=(0, 1)))
    low, high = low - 0.015 * size, high + 0.015 * size

    key = 0.0 if scene.values is None else 0.65
    height = float(np.clip(_WIDTH * (high - low)[1] / (high - low)[0], 1.0, _TALLEST)) + key
    figure = Figure(figsize=(_WIDTH, height), dpi=_DOTS_PER_INCH)
    axes = figure.add_axes((0, key / height, 1, 1 - key / height), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    axes.set_aspect("equal")
    colours = np.tile(_STEEL, (len(corners), 1))
    bar_colours, on_bars = np.tile((0.2, 0.25, 0.3, 1.0), (len(bars), 1)), np.full(len(bars), np.nan)
    if scene.values is not None:
        if scene.bar_values is not None:
            on_bars = scene.bar_values[_in_focus(scene, scene.bars)]
        key_axes = figure.add_axes((0.25, 0.42 / height, 0.5, 0.1 / height))
        coloured = _colour(scene, np.concatenate([scene.values[kept], on_bars]), key_axes, display)
        colours = coloured[: len(corners)]
        bar_colours = np.where(np.isfinite(on_bars)[:, None], coloured[len(corners) :], bar_colours)
    colours[:, :3] *= _light(corners, 0.45 if scene.values is None else 0.25)[:, None]
    # Beams go in as slivers among the faces, so that one ordering from far to near hides both.
    shapes = np.concatenate([corners, bars[:, [0, 1, 1, 0]]])
    colours = np.concatenate([colours, bar_colours])
    edges = colours * (0.7, 0.7, 0.7, 1) if scene.values is None or len(corners) < 3000 else colours
    widths = np.concatenate([np.full(len(corners), 0.2), np.where(np.isfinite(on_bars), 2.5, 0.8)])
    order = np.argsort(shapes[:, :, 2].mean(axis=1))
    faces = PolyCollection(shapes[order, :, :2], facecolors=colours[order], edgecolors=edges[order])  # type: ignore[arg-type]
    faces.set_linewidth(widths[order] if len(bars) else 0.2)  # type: ignore[arg-type]
    axes.add_collection(faces, autolim=False)
    cracks = [(line @ view.T)[:, :2] for line in scene.crack]
    axes.add_collection(LineCollection(cracks, colors="#d7191c", linewidths=1.8), autolim=False)
    if scene.supports is not None and len(scene.supports):
        axes.plot(*(scene.supports @ view.T)[:, :2].T, "^", color="#009e73", markersize=4.5)
    if len(arrows):
        tails, lengths = arrows[:, 0].T, (arrows[:, 1] - arrows[:, 0]).T
        axes.quiver(*tails, *lengths, angles="xy", scale_units="xy", scale=1, color="#0050a0", width=0.002)
    _label(scene, view, axes, size)
    image = io.BytesIO()
    figure.savefig(image, format="png", pil_kwargs={"compress_level": 3}, metadata={"Software": None})
    return image.getvalue()


def _label(scene: Scene, view: FloatArray, axes: Any, size: float) -> None:
    """Each label stands off from its point, in the direction that is clearest of the others and inside the picture."""
    points = [(view @ point)[:2] for point, _ in scene.labels]
    taken, (low, high) = list(points), np.transpose([axes.get_xlim(), axes.get_ylim()])
    turns = np.arange(1, 13) * np.pi / 6
    for point, (_, text) in zip(points, scene.labels, strict=True):
        trials = point + 0.05 * size * np.column_stack([np.cos(turns), np.sin(turns)])
        room = np.sum(1 / (np.linalg.norm(trials[:, None] - taken, axis=2) + 1e-3 * size) ** 4, axis=1) ** -0.25
        taken.append(trials[np.argmax(np.minimum(room, 3 * np.minimum(trials - low, high - trials).min(axis=1)))])
        box, line = (
            {"boxstyle": "circle,pad=0.2", "fc": "white", "lw": 0.6},
            {"arrowstyle": "-", "lw": 0.6, "shrinkB": 0},
        )
        axes.annotate(
            text, point, taken[-1], ha="center", va="center", fontsize=8, bbox=box, arrowprops=line, parse_math=False
        )


def _view(scene: Scene) -> FloatArray:
    """Rows: to the right, up, and towards the viewer."""
    extent = np.ptp(scene.points, axis=0)
    is_flat = extent.min() < 0.02 * np.median(extent)
    towards = np.asarray(scene.towards_viewer if scene.towards_viewer is not None else _OBLIQUE, dtype=float)
    if scene.towards_viewer is None and is_flat:
        towards = np.diag([1.0, -1.0, 1.0])[extent.argmin()]
    towards = towards / np.linalg.norm(towards)
    right = np.cross((0.0, 0.0, 1.0), towards)
    if np.linalg.norm(right) < 1e-6:
        right = np.eye(3)[int(extent[1] > extent[0])]
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(towards, right), towards])


def _in_focus(scene: Scene, cells: Any) -> Any:
    if scene.focus is None:
        return np.ones(len(cells), dtype=bool)
    centre, radius = scene.focus
    return (np.abs(scene.points - np.asarray(centre)).max(axis=1) <= radius)[cells].any(axis=1)


def _light(corners: FloatArray, contrast: float) -> FloatArray:
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    facing = np.abs(normals @ (0.25, 0.35, 0.9)) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    return np.asarray(1 - contrast * (1 - np.minimum(facing / 0.9, 1)))


def _arrows(scene: Scene, view: FloatArray, length: float) -> FloatArray:
    """Tails and heads on the page."""
    if scene.arrows is None or not np.any(scene.arrows[:, 1]):
        return np.empty((0, 2, 2))
    arrows = scene.arrows[:: 1 + len(scene.arrows) // _MOST_ARROWS] @ view.T
    forces = arrows[:, 1] * length / max(np.linalg.norm(arrows[:, 1], axis=1).max(), 1e-300)
    return np.stack([arrows[:, 0] - forces, arrows[:, 0]], axis=1)[:, :, :2]


def _colour(scene: Scene, values: FloatArray, key_axes: Any, display: Display) -> FloatArray:
    """The colour of each face; draws the key."""
    from matplotlib import cm, colormaps, colors

    factor = display.factor(scene.legend.measure) if scene.legend else 1.0
    finite = values[np.isfinite(values)]
    least, most = (finite.min(), finite.max()) if len(finite) else (0.0, 1.0)
    asked = scene.legend.limits if scene.legend else (None, None)
    low, high = least if asked[0] is None else asked[0], most if asked[1] is None else asked[1]
    high = high if high > low else low + max(abs(low), 1e-9)
    is_signed = min(-low, high) > 0.2 * max(-low, high)
    if is_signed:
        low, high = -max(-low, high), max(-low, high)
    is_log = scene.legend is not None and scene.legend.log and low > 0
    norm = (colors.LogNorm if is_log else colors.Normalize)(low * factor, high * factor)
    scale = cm.ScalarMappable(norm, colormaps["plasma_r" if is_log else "coolwarm" if is_signed else "viridis"])
    ends = ("neither", "max", "min", "both")[2 * bool(least < low) + bool(most > high)]
    key = key_axes.figure.colorbar(scale, cax=key_axes, orientation="horizontal", extend=ends)
    key.ax.tick_params(labelsize=8)
    key.set_label(axis_title(scene.legend, display) if scene.legend else "", fontsize=9, parse_math=False)
    return np.where(np.isfinite(values)[:, None], scale.to_rgba(np.nan_to_num(values * factor)), _STEEL)
