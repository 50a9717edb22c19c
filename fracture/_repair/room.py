"""How much room a plate leaves round a point, for a hole or a bolt."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import BoolArray, FloatArray

from .._mesh.crack_mesh import CrackMesh
from .._mesh.facets import FLAT


@dataclass(frozen=True)
class Clearance:
    """What is nearest to a point of a plate."""

    distance: float
    """To its line in the shell model."""
    clear: float
    """To its face."""
    what: str
    point: FloatArray


def in_plane(rays: FloatArray, normal: FloatArray) -> BoolArray:
    """Whether each ray stays in the plate that has this normal at their start. The plate may be curved."""
    return np.asarray(np.abs(rays @ normal) <= 0.2 * np.linalg.norm(rays, axis=-1) + 1e-3)


class Obstacles:
    """The free edges of a mesh, and the lines at which its plates meet."""

    def __init__(self, mesh: CrackMesh) -> None:
        facets = mesh.facets
        edges = np.flatnonzero(facets.faces_per_edge > 0)
        normals, beside = facets.normals(np.arange(len(facets.faces))), facets.faces_beside(edges)
        folded = np.abs(np.sum(normals[beside[:, 0]] * normals[beside[:, 1]], axis=1)) < FLAT
        chosen = folded | (facets.faces_per_edge[edges] != 2)
        self.ends = facets.points[facets.edges[edges[chosen]]]
        self.is_free = facets.faces_per_edge[edges[chosen]] == 1
        self._normals, self._thickness = normals[beside[chosen]], mesh.plates.thickness[beside[chosen]]

    def nearest(self, point: FloatArray, normal: FloatArray) -> Clearance:
        start, along = self.ends[:, 0], self.ends[:, 1] - self.ends[:, 0]
        share = np.clip(np.sum((point - start) * along, axis=1) / np.sum(along**2, axis=1), 0, 1)
        rays = start + share[:, None] * along - point
        stands_off = np.abs(self._normals @ normal) < FLAT
        # The free edge of a plate that stands on this one begins at their junction, which speaks for it.
        counts = in_plane(rays, normal) & ~stands_off.all(axis=1)
        distance = np.where(counts, np.linalg.norm(rays, axis=1), np.inf)
        clear = distance - (self._thickness * stands_off).max(axis=1) / 2
        if not len(clear):
            return Clearance(np.inf, np.inf, "", point)
        row = int(np.argmin(clear))
        what = "a free edge" if self.is_free[row] else "a junction with another plate"
        return Clearance(float(distance.min()), float(clear[row]), what, point + rays[row])
