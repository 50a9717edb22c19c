"""The solid round a flaw, cut open along the flaw's plane."""

from dataclasses import replace

import numpy as np

from fracspan.fracture import FlawAnalysis, FrontK, SolidFields

from ..._display import INTENSITY, SIZE, STRESS, Display
from ..._presentation import Axis, Scene, SceneLoad, SceneState, SceneStates

_BELOW_THE_PLANE = 0.004  # of the flaw's depth, so that the cut is clear of its two faces
_VIEW = 1.5  # the close-up's radius, over the flaw's larger half axis


def flaw_scenes(found: FlawAnalysis, load: str, display: Display) -> list[Scene]:
    """None unless a solid was solved with a flaw in it."""
    fields, site = found.fields, found.site
    if fields is None or site is None or not len(fields.front):
        return []
    import pyvista

    from fracspan.fem._internal import von_mises

    on_front = fields.points[fields.front.ravel()]
    depth = float(np.abs((on_front - site.origin) @ site.axes[2]).max())
    reach = float(np.linalg.norm(on_front - site.origin, axis=1).max())
    solid = pyvista.UnstructuredGrid({pyvista.CellType.QUADRATIC_TETRA: fields.cells}, fields.points - site.origin)
    solid.point_data["stress"] = von_mises(fields.stresses)
    plane = {"normal": site.axes[0], "origin": -_BELOW_THE_PLANE * depth * site.axes[0]}
    skin = solid.extract_surface(algorithm="dataset_surface").triangulate().clip(**plane)
    surface = skin.append_polydata(solid.slice(**plane)).triangulate()
    triangles = surface.regular_faces.astype(np.int64)
    stress = np.asarray(surface.point_data["stress"])[triangles].mean(axis=1)
    corners = surface.points[triangles]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    near = np.linalg.norm(corners, axis=2).min(axis=1) < _VIEW * reach
    top = float(np.quantile(stress[near], 0.995, weights=areas[near], method="inverted_cdf"))
    legend = Axis("von Mises stress", STRESS, limits=(0.0, top or None))
    front = _drawn_front(found, fields)
    size = (
        "" if front is None else " of " + " by ".join(display.text(x, SIZE) for x in (front.depth, front.half_length))
    )
    scene = Scene(
        "The flaw's front",
        np.asarray(surface.points, float) + site.origin,
        triangles[:, [0, 1, 2, 2]],
        stress,
        legend,
        crack=list(fields.points[fields.front[:, [0, 2, 1]]]),
        focus=(site.origin + 0.5 * depth * site.axes[2], _VIEW * reach),
        towards_viewer=(site.axes[0] + 0.25 * site.axes[1] - 0.4 * site.axes[2]).tolist(),
        caption=f"The solid under {load}, cut open along the plane of the flaw{size} (a by c). The front is red"
        + ("." if front is None else ", with K_eq at its deepest point and its end.")
        + " The colours stop short of the peak there.",
        labels=[] if front is None else [_k_label(front, load, point, display) for point in ("deepest", "end")],
    )
    loads = [SceneLoad(load, [SceneState("", stress)], legend=legend)]
    return [replace(scene, interactive=SceneStates(scene, loads, opens_close=True))]


def _drawn_front(found: FlawAnalysis, fields: SolidFields) -> FrontK | None:
    """The one that the solid was meshed with."""
    nodes = fields.points[fields.front.ravel()]

    def misfit(front: FrontK) -> float:
        return float(np.linalg.norm(front.points[:, None] - nodes, axis=2).min(axis=1).max() / front.depth)

    front = min((*found.fronts, *(found.table.fronts if found.table else ())), key=misfit)
    return front if misfit(front) < 0.1 else None


def _k_label(front: FrontK, load: str, point: str, display: Display) -> tuple[np.ndarray, str]:
    at = front.index(point, load)
    return front.points[at], display.text(float(front.k_eq(load)[front.governing(load), at]), INTENSITY)
