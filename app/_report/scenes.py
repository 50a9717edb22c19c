"""Still pictures of the structure, which need neither a display nor a graphics driver."""

import io
from typing import Any

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray

from .._display import Display
from .._presentation import Scene
from .charts import axis_title
from .colour_scales import CONCRETE, STEEL, ColourScale, colour_scale
from .raster import nearest_triangles, planes
from .solids import Solid, area_vectors, bars_of, in_focus, solid_of

_WIDTH, _TALLEST, _DOTS_PER_INCH = 7.2, 4.0, 170
_OVERSAMPLING = 1.4
_FRAME = np.array([_WIDTH / _TALLEST, 1.0])  # half the sides of a close-up, over its radius
_CLEARED_BEYOND = 3.0  # radii in front of a close-up's centre
_OBLIQUE = (-0.5, -1.0, -0.42)
"""From below, where the steel of a bridge is."""
_LIGHT = np.array([0.45, 0.0, 0.89])  # to the right, up, and towards the viewer
_MOST_ARROWS = 80
_LEAST_MESH_AREA = 500  # of the typical face in pixels, for the mesh to be drawn
_SHADES = 254


def scene_png(scene: Scene, display: Display) -> bytes:
    """The scene as a PNG image."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure
    from PIL import Image

    view, near = view_axes(scene), in_focus(scene)
    judged = np.concatenate([near[scene.faces].any(axis=1), near[bars_of(scene)].any(axis=1)])
    solid = solid_of(scene, _in_frame(scene, view))
    vertices = (scene.points[solid.nodes] + solid.offsets) @ view.T
    seen = vertices if len(vertices) else scene.points @ view.T
    low, high = seen.min(axis=0)[:2], seen.max(axis=0)[:2]
    if scene.focus is not None and len(vertices):
        centre, reach = (view @ np.asarray(scene.focus[0]))[:2], scene.focus[1] * _FRAME
        low, high = np.maximum(low, centre - reach), np.minimum(high, centre + reach)
    size = float(max(high - low)) or 1.0
    arrows = (arrow_ends(scene.arrows, 0.06 * size) @ view.T)[:, :, :2]
    if len(arrows) and scene.focus is None:
        low, high = np.minimum(low, arrows.min(axis=(0, 1))), np.maximum(high, arrows.max(axis=(0, 1)))
    low, high = low - 0.015 * size, high + 0.015 * size

    key = 0.0 if scene.values is None else 0.65
    dots = np.round(_DOTS_PER_INCH * np.array([_WIDTH, np.clip(_WIDTH * np.divide(*(high - low)[::-1]), 1, _TALLEST)]))
    extent = dots * max((high - low) / dots)
    low, high, height = (low + high - extent) / 2, (low + high + extent) / 2, dots[1] / _DOTS_PER_INCH + key
    figure = Figure(figsize=(_WIDTH, height), dpi=_DOTS_PER_INCH, facecolor="none")
    axes = figure.add_axes((0, key / height, 1, 1 - key / height), xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_axis_off()
    _mark(scene, view, axes, arrows)
    _label(scene, view, axes, size)
    values = cell_values(scene, scene.values, scene.bar_values)
    scale = colour_scale(values[judged], scene.legend)
    if scene.values is not None:
        _key(scene, scale, values[judged], figure.add_axes((0.25, 0.42 / height, 0.5, 0.1 / height)), display)

    width, rows = (_OVERSAMPLING * dots).astype(int)
    pixels = (vertices - (low[0], high[1], 0)) * (1, -1, 1) * width / extent[0] - (0.5, 0.5, 0)
    bodies = Image.fromarray(_shaded(scene, solid, pixels, values, scale, width, rows)).convert("RGB")
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    overlay = Image.fromarray(np.asarray(canvas.buffer_rgba()))
    page, image = Image.new("RGB", overlay.size, "white"), io.BytesIO()
    page.paste(bodies.resize((int(dots[0]), int(dots[1])), Image.Resampling.HAMMING))
    page.paste(overlay, mask=overlay)
    page.save(image, format="png", compress_level=2)
    return image.getvalue()


def _in_frame(scene: Scene, view: FloatArray) -> BoolArray | None:
    """The cells that a close-up shows: those in its frame, but for what would stand in front of its subject."""
    if scene.focus is None:
        return None
    points = (scene.points - np.asarray(scene.focus[0])) @ view.T / scene.focus[1]
    corners = points[np.concatenate([scene.faces, bars_of(scene)[:, [0, 0, 1, 1]]])]
    least, most = corners.min(axis=1), corners.max(axis=1)
    overlaps = ((least[:, :2] < 1.1 * _FRAME) & (most[:, :2] > -1.1 * _FRAME)).all(axis=1)
    return np.asarray(overlaps & (least[:, 2] < _CLEARED_BEYOND))


def cell_values(scene: Scene, on_faces: FloatArray | None, on_bars: FloatArray | None) -> FloatArray:
    """The faces' values, then the bars', with NaN for those that are not given."""
    given = ((on_faces, len(scene.faces)), (on_bars, len(bars_of(scene))))
    values = np.concatenate([np.full(count, np.nan) if own is None else own for own, count in given])
    return np.where(np.isfinite(values), values, np.nan)


def _shaded(
    scene: Scene, solid: Solid, vertices: FloatArray, values: FloatArray, scale: ColourScale, width: int, height: int
) -> np.typing.NDArray[np.uint8]:
    """The lit and outlined bodies on white, from vertices in pixels."""
    from matplotlib.colors import to_rgb

    normals = -area_vectors(vertices[solid.quads]) * (1, -1, 1)  # the rows of an image run downwards
    quads = np.flatnonzero(normals[:, 2] > 0) if scene.shapes is not None else np.arange(len(normals))
    halves = np.tile([[0, 1, 2], [0, 2, 3]], (len(quads), 1))
    quads = np.repeat(quads, 2)
    corners = vertices[solid.quads[quads[:, None], halves]]
    u, v = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    has_area = np.abs(u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]) > 1e-4
    quads, halves, corners = quads[has_area], halves[has_area], corners[has_area]
    if not len(quads):
        return np.full((height, width, 3), 255, np.uint8)
    triangles, depths = nearest_triangles(corners, width, height)

    areas, cells, normals = np.abs(normals[quads, 2]), solid.cells[quads], normals[quads]
    normals *= np.copysign(1 / np.linalg.norm(normals, axis=1), normals[:, 2])[:, None]
    light = np.minimum(0.68 + 0.28 * np.maximum(normals @ _LIGHT, 0) + 0.08 * normals[:, 2], 1.0)
    covered = np.flatnonzero(triangles >= 0)
    own = triangles.ravel()[covered]
    shade = np.full(len(cells), _SHADES)
    if (shapes := scene.shapes) is not None:
        shade += shapes.is_deck[np.concatenate([shapes.face_parts, shapes.beam_parts])[cells]]
    shade = shade[own]
    if (has_value := np.isfinite(values[cells])).any():
        at_corners = _smoothed(solid, scale.shares(values), len(scene.faces))[quads[:, None], halves]
        a, b, c = planes(corners, np.nan_to_num(at_corners) * (_SHADES - 1))
        row, column = np.divmod(covered, width)
        graded = np.clip(a[own] * column + b[own] * row + c[own] + 0.5, 0, _SHADES - 1).astype(np.int64)
        shade = np.where(has_value[own], graded, shade)
    stops, steps = np.array([to_rgb(each) for each in scale.colours]), np.linspace(0, len(scale.colours) - 1, _SHADES)
    ramp = np.column_stack([np.interp(steps, np.arange(len(stops)), channel) for channel in stops.T])
    palette = np.vstack([ramp, to_rgb(STEEL), to_rgb(CONCRETE)])
    is_coarse = len(own) > 0 and np.median(areas[own[:: 1 + len(own) // 1000]]) > _LEAST_MESH_AREA
    meshed = np.where(is_coarse & (cells < len(scene.faces)), cells, -1)
    light = light[own] * _outlines(triangles, depths, normals, meshed)[covered]
    # A table of every shade in 64 strengths of light spares three multiplications a pixel.
    table = np.full((64, len(palette), 4), 255, np.uint8)
    table[:, :, :3] = 255 * np.linspace(0, 1, 64)[:, None, None] * palette
    image = np.full(height * width, 0xFFFFFFFF, np.uint32)
    image[covered] = table.view(np.uint32).ravel()[(63 * light + 0.5).astype(np.int64) * len(palette) + shade]
    return image.view(np.uint8).reshape(height, width, 4)


def _smoothed(solid: Solid, values: FloatArray, faces: int) -> FloatArray:
    """At each corner of each quadrilateral, the mean of the values that meet there within one plate."""
    own = values[solid.cells]
    used = np.flatnonzero(np.isfinite(own[: solid.surfaces]))
    corners, count = solid.quads[used].ravel(), len(solid.nodes)
    means = np.bincount(corners, np.repeat(own[used], 4), count) / np.maximum(np.bincount(corners, None, count), 1)
    return np.where((solid.cells < faces)[:, None], means[solid.quads], own[:, None])


def _outlines(triangles: IntArray, depths: FloatArray, normals: FloatArray, meshed: IntArray) -> FloatArray:
    """What each pixel's light is multiplied by: dark at folds and silhouettes, and a little at the mesh's edges."""
    light, flat, depth = np.ones(triangles.size), triangles.ravel(), depths.ravel()
    slopes = np.linalg.norm(normals[:, :2], axis=1) / normals[:, 2]
    for step in (1, triangles.shape[1]):
        first = np.flatnonzero(flat[:-step] != flat[step:])
        one, other = flat[first], flat[first + step]
        drop = depth[first] - depth[first + step]
        nearer = np.where(drop > 0, first, first + step)
        is_edge = (one < 0) | (other < 0) | (np.abs(drop) > 1.5 + 1.5 * np.maximum(slopes[one], slopes[other]))
        is_edge |= np.einsum("ij,ij->i", normals[one], normals[other]) < 0.8
        light[first[(meshed[one] != meshed[other]) & (light[first] == 1)]] = 0.88
        light[nearer[is_edge]] = 0.58
    return light


def _mark(scene: Scene, view: FloatArray, axes: Any, arrows: FloatArray) -> None:
    """The crack, the supports and the loads, in front of everything."""
    from matplotlib.collections import LineCollection

    cracks = [(line @ view.T)[:, :2] for line in scene.crack]
    for colour, width in (("white", 2.6), ("#d7191c", 1.5)):
        axes.add_collection(LineCollection(cracks, colors=colour, linewidths=width, capstyle="round"), autolim=False)
    if scene.supports is not None and len(scene.supports):
        axes.plot(*(scene.supports @ view.T)[:, :2].T, "^", color="#009e73", markersize=4.5)
    if len(arrows):
        tails, lengths = arrows[:, 0].T, (arrows[:, 1] - arrows[:, 0]).T
        axes.quiver(*tails, *lengths, angles="xy", scale_units="xy", scale=1, color="#0050a0", width=0.002)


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
            {"boxstyle": "circle,pad=0.2" if len(text) < 3 else "round,pad=0.25", "fc": "white", "lw": 0.6},
            {"arrowstyle": "-", "lw": 0.6, "shrinkB": 0},
        )
        axes.annotate(
            text, point, taken[-1], ha="center", va="center", fontsize=8, bbox=box, arrowprops=line, parse_math=False
        )


def view_axes(scene: Scene) -> FloatArray:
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


def arrow_ends(arrows: FloatArray | None, length: float) -> FloatArray:
    """The tails and heads of some of the arrows, the longest of this length."""
    if arrows is None or not np.any(arrows[:, 1]):
        return np.empty((0, 2, 3))
    arrows = arrows[:: 1 + len(arrows) // _MOST_ARROWS]
    forces = arrows[:, 1] * length / max(np.linalg.norm(arrows[:, 1], axis=1).max(), 1e-300)
    return np.stack([arrows[:, 0] - forces, arrows[:, 0]], axis=1)


def _key(scene: Scene, scale: ColourScale, values: FloatArray, axes: Any, display: Display) -> None:
    from matplotlib import cm, colors

    factor = display.factor(scene.legend.measure) if scene.legend else 1.0
    norm = (colors.LogNorm if scale.is_log else colors.Normalize)(scale.low * factor, scale.high * factor)
    mapping = cm.ScalarMappable(norm, colors.LinearSegmentedColormap.from_list("", scale.colours))
    ends = ("neither", "max", "min", "both")[2 * bool((values < scale.low).any()) + bool((values > scale.high).any())]
    key = axes.figure.colorbar(mapping, cax=axes, orientation="horizontal", extend=ends)
    key.ax.tick_params(labelsize=8)
    key.set_label(axis_title(scene.legend, display) if scene.legend else "", fontsize=9, parse_math=False)
