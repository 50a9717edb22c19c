"""Meshes a geometry's surfaces, and checks that the elements cover each of them."""

from typing import Any

import numpy as np

from fracspan.core import InputError

_FRONTAL_DELAUNAY = 6
"""gmsh's algorithm for quadrilaterals folds a closed surface, such as a tube, or crashes on it. This one does not."""
_FLAT_TOLERANCE, _CURVED_TOLERANCE = 0.15, 0.04
"""Shares of a surface's area. With gmsh's fewest sides, seven, a disc loses 13 % and a tube 3 %."""
_NEGLIGIBLE = 1e-5
"""Of the whole area."""


def mesh_surfaces(model: Any) -> None:
    """Raise `InputError` if the mesh of a surface has not its area, even at a second try."""
    for surface in model.getEntities(2):
        border = [abs(curve) for _, curve in model.getBoundary([surface], False, False)]
        if len(set(border)) < len(border) and model.getType(*surface) != "Plane":  # it meets itself at a seam
            model.mesh.setAlgorithm(*surface, _FRONTAL_DELAUNAY)
    for _ in range(2):
        model.mesh.clear()
        model.mesh.generate(2)
        if not (faulty := _badly_covered(model)):
            return
        for tag in faulty:
            model.mesh.setAlgorithm(2, tag, _FRONTAL_DELAUNAY)
    tag, share = next(iter(faulty.items()))
    where = ", ".join(f"{x:.4g}" for x in np.reshape(model.getBoundingBox(2, tag), (2, 3)).mean(axis=0))
    raise InputError(
        f"the mesh of the surface about ({where}) has {share:.0%} of its area; "
        "give a smaller model.mesh_size, or draw that surface in several pieces"
    )


def _badly_covered(model: Any) -> dict[int, float]:
    """The meshed share of each surface's area, where that is far from one. Only OpenCASCADE knows an area."""
    known, areas = set(model.occ.getEntities(2)), {}
    for _, tag in model.getEntities(2):
        kinds = model.mesh.getElements(2, tag)[1]
        meshed = sum(float(np.abs(model.mesh.getElementQualities(each, "volume")).sum()) for each in kinds)
        areas[tag] = meshed, (model.occ.getMass(2, tag) if (2, tag) in known else meshed)
    slack = _NEGLIGIBLE * sum(drawn for _, drawn in areas.values())
    faulty = {}
    for tag, (meshed, drawn) in areas.items():
        tolerance = _FLAT_TOLERANCE if model.getType(2, tag) == "Plane" else _CURVED_TOLERANCE
        if abs(meshed - drawn) > slack + tolerance * drawn or not (meshed or (2, tag) in known):
            faulty[tag] = meshed / drawn if meshed else 0.0
    return faulty
