"""The geometry that the mesher works on, and the little of plane geometry that it needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracspan.core import FloatArray
from fracspan.core._internal import unit

TOLERANCE = 1e-6
"""Points closer than this, in metres, are one point."""


@dataclass(frozen=True, eq=False)
class Panel:
    """A flat polygon, and the largest element wanted on it."""

    corners: FloatArray
    size: float

    @cached_property
    def _area_vector(self) -> FloatArray:
        spokes = self.corners - self.corners[0]
        products = spokes[:-1].T @ spokes[1:]  # the sum of the cross products, without the cost of np.cross
        vector: FloatArray = (products - products.T)[(1, 2, 0), (2, 0, 1)] / 2
        return vector

    @property
    def area(self) -> float:
        """The polygon's area."""
        return float(np.linalg.norm(self._area_vector))

    @cached_property
    def normal(self) -> FloatArray:
        """The unit normal about which the corners run anticlockwise."""
        return unit(self._area_vector)

    @cached_property
    def edges(self) -> FloatArray:
        """Both ends of every edge, as (edges, 2, 3)."""
        return self.corners[(np.arange(len(self.corners))[:, None] + (0, 1)) % len(self.corners)]

    def contains(self, point: FloatArray) -> bool:
        """Whether the point lies on the panel or on its boundary."""
        if abs((point - self.corners[0]) @ self.normal) > TOLERANCE:
            return False
        if distances(point[None], self.edges).min() < TOLERANCE:
            return True
        start, end = self.edges[:, 0] - point, self.edges[:, 1] - point
        turns = np.arctan2(np.cross(start, end) @ self.normal, (start * end).sum(axis=1))
        return bool(abs(turns.sum()) > np.pi)

    def trace(self, origin: FloatArray, normal: FloatArray) -> FloatArray:
        """The lines along which the panel touches or cuts a plane, as (lines, 2, 3)."""
        heights = (self.edges - origin) @ normal
        heights[np.abs(heights) < TOLERANCE] = 0.0
        lying: FloatArray = self.edges[(heights == 0).all(axis=1)]
        if heights.min() >= 0 or heights.max() <= 0:
            return lying
        cut = (heights[:, 0] > 0) != (heights[:, 1] > 0)
        share = heights[cut, :1] / (heights[cut, :1] - heights[cut, 1:])
        points = self.edges[cut, 0] + share * (self.edges[cut, 1] - self.edges[cut, 0])
        ordered: FloatArray = points[np.argsort(points @ np.cross(normal, self.normal))]
        return ordered.reshape(-1, 2, 3)


@dataclass(frozen=True, eq=False)
class CrackLine:
    """A polyline to be meshed as a seam, with the element size along it and at each of its points."""

    name: str
    points: FloatArray
    size: float
    point_sizes: tuple[float, ...]


def distances(points: FloatArray, lines: FloatArray) -> FloatArray:
    """The distance from each point to each straight line (lines, 2, 3), as (points, lines)."""
    along = lines[:, 1] - lines[:, 0]
    reach = points[:, None] - lines[:, 0]
    share = np.clip((reach * along).sum(axis=2) / np.maximum((along * along).sum(axis=1), TOLERANCE**2), 0, 1)
    gaps: FloatArray = np.linalg.norm(reach - share[..., None] * along, axis=2)
    return gaps
