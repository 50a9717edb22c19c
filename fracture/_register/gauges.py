"""The nominal stress at many points of a mesh, as weights on its displacements."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from fracspan.core import FloatArray, InputError
from fracspan.fem import ConcreteMaterial, ShellSection, Structure
from fracspan.fem import _internal as fem_internal

from .._mesh.chains import place_text
from .._mesh.crack_mesh import shell_facets
from .sites import DetailSite

_ON_PLANE = 1e-6
_REACH = 0.015
"""In m. A point may lie this far beyond a plate's faces or edges, as a weld's toe does."""
_OUT_OF_PLATE = 0.5
"""The most of a stress's direction that may lie along its plate's normal."""


@dataclass(frozen=True, eq=False)
class DetailGauge:
    """The readings of one detail, of which the worst governs."""

    weights: Any
    """Sparse, (readings, 6 nodes)."""
    points: FloatArray
    """For each reading, the point on the plane of the plate's nodes."""
    normal: FloatArray
    inward: FloatArray
    """Along the section, towards the plate's middle."""
    plate_width: float
    on_bare_steel: bool


class SectionGauges:
    """Finds the plate at a point, and the section of the member that it belongs to."""

    def __init__(self, structure: Structure) -> None:
        self._structure, facets = structure, shell_facets(structure)
        parts = np.concatenate([structure.quads.parts, structure.triangles.parts])
        is_steel = np.array([not isinstance(part.section.material, ConcreteMaterial) for part in structure.parts])
        rows = np.flatnonzero(is_steel[parts])
        self._faces, self._parts, self._normals = facets.faces[rows], parts[rows], facets.normals(rows)
        sections = (part.section for part in structure.parts)
        sizes = np.array([(s.thickness, s.offset) if isinstance(s, ShellSection) else (0, 0) for s in sections])
        self._thickness, self._offset = sizes[self._parts].T
        self._members: dict[tuple[Any, ...], fem_internal.Members] = {}

    def gauge(self, site: DetailSite) -> DetailGauge:
        """Raises `InputError` if the site is on no plate, or its direction leaves the plate."""
        structure, first = self._structure, site.points[0]
        sides = [found for sign in (1, -1) if (found := self._plate(first, sign * site.axis, site.girder))]
        if not sides:
            nodes = structure.nodes[np.unique(self._faces)]
            nearest = nodes[np.linalg.norm(nodes - first, axis=1).argmin()]
            raise InputError(
                f"the point {place_text(first)} is on no steel plate that runs along its direction; the nearest "
                f"node of one is at {place_text(nearest)}"
            )
        # Between two rows of nodes, both sides are the same elements.
        sides = sides[:1] if sides[0][0] == sides[-1][0] else sides
        row, _, on_plate, ends = sides[0]
        part, normal = structure.parts[self._parts[row]], self._normals[row]
        key = part.on_bare_steel, part.role, part.section.material.modulus
        members = self._members.setdefault(key, fem_internal.Members(structure, part))
        cuts = (members.section(int(self._faces[own, 0]), axis, on_plate) for own, axis, _, _ in sides)
        if not (sections := fem_internal.plainer([each for each in cuts if each])):
            raise InputError(f"no section of a member crosses its direction at {place_text(first)}")
        points = site.points + on_plate - first
        middles = points + self._offset[row] * normal
        if sections[0].is_flat:  # a lone plate is the whole beam, so its worse face counts
            points = np.repeat(points, 2, axis=0)
            middles = (middles[:, None] + np.outer((-0.5, 0.5), self._thickness[row] * normal)).reshape(-1, 3)
        weights = sum(fem_internal.nominal_stress_rows(structure, each, middles) for each in sections) / len(sections)
        along = np.cross(site.axis, normal)
        along /= np.linalg.norm(along)
        low, high = (extreme((ends - on_plate) @ along) for extreme in (np.min, np.max))
        inward = along if high >= -low else -along
        return DetailGauge(sparse.csr_array(weights), points, normal, inward, float(high - low), part.on_bare_steel)

    def _plate(
        self, point: FloatArray, axis: FloatArray, girder: int | None
    ) -> tuple[int, FloatArray, FloatArray, FloatArray] | None:
        """The shell that reaches ahead from a point; the axis; the point on it; and points across its whole plate."""
        nodes = self._structure.nodes
        ahead = ((nodes - point) @ axis)[self._faces]
        is_ahead = ahead > _ON_PLANE
        crossed = is_ahead.any(axis=1) & ~is_ahead.all(axis=1) & (np.abs(self._normals @ axis) < _OUT_OF_PLATE)
        if not len(rows := np.flatnonzero(crossed)):
            return None
        near, far = ahead[rows], np.roll(ahead[rows], -1, axis=1)
        starts = nodes[self._faces[rows]]
        cut = (near > _ON_PLANE) != (far > _ON_PLANE)
        shares = np.clip(near / np.where(cut, near - far, 1.0), 0, 1)[..., None]
        order = np.argsort(~cut, axis=1, kind="stable")[:, :2, None]
        ends = np.take_along_axis(starts + shares * (np.roll(starts, -1, axis=1) - starts), order, axis=1)
        lines = ends[:, 1] - ends[:, 0]
        squares = np.sum(lines**2, axis=1)
        along = np.sum((point - ends[:, 0]) * lines, axis=1) / np.maximum(squares, 1e-30)
        nearest = ends[:, 0] + np.clip(along, 0, 1)[:, None] * lines
        gaps = np.linalg.norm(nearest - point, axis=1)
        # Where plates meet, the thicker is meant: the flange and not the web.
        best = int(np.argmin(gaps - 0.01 * self._thickness[rows] + (squares < _ON_PLANE**2)))
        row = int(rows[best])
        if girder is None and gaps[best] > self._thickness[row] / 2 + abs(self._offset[row]) + _REACH:
            return None
        alike = (self._parts[rows] == self._parts[row]) & (
            np.abs((nearest - nearest[best]) @ self._normals[row]) < 1e-3
        )
        return row, axis, nearest[best], _touching(ends[alike], nearest[best], lines[best])


def _touching(ends: FloatArray, point: FloatArray, way: FloatArray) -> FloatArray:
    """Of pieces (n, 2, 3) of one line, the ends of those in the unbroken run through a point."""
    places = np.sort((ends - point) @ way / np.linalg.norm(way), axis=1)
    order = np.argsort(places[:, 0])
    runs = np.cumsum(np.r_[0, places[order[1:], 0] > np.maximum.accumulate(places[order, 1])[:-1] + 1e-3])
    own = runs[np.maximum(places[order, 0], -places[order, 1]).argmin()]
    return np.asarray(ends[order[runs == own]].reshape(-1, 3))
