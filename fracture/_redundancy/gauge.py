"""Averages over a gauge length, which make peak stress and strain independent of the mesh."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.fem import Structure

_SAMPLES = 16  # points that stand for each element
_CENTRES_PER_GAUGE = 16


@dataclass(frozen=True, eq=False)
class Gauge:
    """The elements as one list of cells: quadrilaterals, then triangles, then beams.

    A cell's average is over the part of its own member that lies within half a gauge length of its centre.
    """

    length: float
    names: tuple[str, ...]
    members: IntArray
    """Each cell's index in `names`."""
    parts: IntArray
    centres: FloatArray
    extents: FloatArray
    """The area of a shell, or the length of a beam."""
    sizes: FloatArray
    """The side of a square of that area, or the length."""
    beside_crack: BoolArray
    """Whether each cell is of a cracked member, and lies wholly within a gauge length of the crack."""
    _samples: FloatArray
    _weights: Any
    _patch: IntArray

    def average(self, values: FloatArray) -> FloatArray:
        """Values for each cell, averaged."""
        flat = values.reshape(len(values), -1)
        return np.asarray(self._weights @ flat)[self._patch].reshape(values.shape)

    def near(self, points: FloatArray, distance: float) -> BoolArray:
        """Whether some of each cell lies within a distance of any of the points. Plugins' checks may use it."""
        if not len(points):
            return np.zeros(len(self.members), dtype=bool)
        found = KDTree(points).query(self._samples, distance_upper_bound=distance)[0]
        return np.asarray(np.isfinite(found).any(axis=1))

    def peaks(self, values: FloatArray, among: BoolArray) -> dict[str, int]:
        """For each member, its cell with the largest value."""
        cells = np.flatnonzero(among)
        cells = cells[np.argsort(-values[cells], kind="stable")]
        members, first = np.unique(self.members[cells], return_index=True)
        return {self.names[member]: int(cells[index]) for member, index in zip(members, first, strict=True)}

    def place(self, cell: int) -> tuple[float, float, float]:
        """The centre of a cell."""
        return cast(tuple[float, float, float], tuple(self.centres[cell].tolist()))


def make_gauge(
    structure: Structure, length: float, crack: FloatArray | None = None, cracked: Sequence[str] = ()
) -> Gauge:
    """Prepare the averages over a gauge length. `crack` holds points along a crack through the members `cracked`."""
    faces = structure.nodes[np.concatenate([structure.quads.nodes, structure.triangles.nodes[:, [0, 1, 2, 2]]])]
    lines = structure.nodes[structure.beams.nodes]
    s, t = (axis.ravel() for axis in np.meshgrid(*[(np.arange(4) + 0.5) / 4] * 2))
    along = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    shapes = np.column_stack([(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t])
    by_s, by_t = np.column_stack([t - 1, 1 - t, t, -t]), np.column_stack([s - 1, -s, s, 1 - s])
    lengths = np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1)
    samples = np.concatenate([shapes @ faces, np.column_stack([1 - along, along]) @ lines])
    areas = np.linalg.norm(np.cross(by_s @ faces, by_t @ faces), axis=2)
    shares = np.concatenate([areas, np.repeat(np.maximum(lengths, 1e-9)[:, None], _SAMPLES, axis=1)]) / _SAMPLES
    extents = shares.sum(axis=1)
    centres = np.einsum("es,esi->ei", shares / extents[:, None], samples)
    is_beam = np.arange(len(extents)) >= len(faces)
    parts = np.concatenate([family.parts for family in structure.families.values()])
    members = np.array([structure.members.index(part.member) for part in structure.parts])[parts]

    beside, aims = np.zeros(len(members), dtype=bool), centres.copy()
    if crack is not None:
        cells = np.flatnonzero(np.isin(members, [structure.members.index(name) for name in cracked]))
        beside[cells], aims[cells] = _strip(crack, length, centres[cells], samples[cells])

    # A fourth coordinate keeps members, and their shells and beams, out of each other's reach.
    apart = 2.0 * length * (2 * members + is_beam)
    located = np.column_stack([aims, apart])
    # Cells far smaller than the gauge share one patch, or the cost would grow with the square of their number.
    boxes = np.column_stack([np.floor(located / length * _CENTRES_PER_GAUGE), beside])
    _, first, patch = np.unique(boxes, axis=0, return_index=True, return_inverse=True)
    patch = patch.ravel()
    middles = np.column_stack([np.bincount(patch, extents * x) / np.bincount(patch, extents) for x in located.T])
    points = np.column_stack([samples.reshape(-1, 3), np.repeat(apart, _SAMPLES)])
    within = KDTree(middles).sparse_distance_matrix(KDTree(points), length / 2, output_type="ndarray")
    rows, columns = np.append(within["i"], np.arange(len(first))), np.append(within["j"] // _SAMPLES, first)
    values = np.append(shares.ravel()[within["j"]], 1e-9 * extents[first])
    weights = sparse.csr_array((values / np.bincount(rows, values)[rows], (rows, columns)), (len(first), len(extents)))
    sizes = np.where(is_beam, extents, np.sqrt(extents))
    return Gauge(length, structure.members, members, parts, centres, extents, sizes, beside, samples, weights, patch)


def _strip(crack: FloatArray, width: float, centres: FloatArray, samples: FloatArray) -> tuple[BoolArray, FloatArray]:
    """Which cells lie wholly within `width` of the crack, and the point about which each is averaged.

    Strain is steep at the strip's edge, so a cell across it is averaged about a point on it, wherever its centre falls.
    """
    tree = KDTree(crack)
    distances = tree.query(samples)[0]
    within = distances.max(axis=1) < width
    distance, nearest = tree.query(centres)
    across = ~within & (distances.min(axis=1) < width) & (distance > width / 2)
    stretch = np.where(across, width / np.maximum(distance, width / 2), 1.0)[:, None]
    return within, crack[nearest] + stretch * (centres - crack[nearest])
