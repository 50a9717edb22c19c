"""How the nodes follow the independent unknowns, and how forces and tangents are carried back to them.

Constraints are linear, except that a rigid arm swings exactly with its master's rotation.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import compiled

_LARGEST_TURN = 0.6  # radians in one move


@dataclass(frozen=True, eq=False)
class Configuration:
    """A deformed shape."""

    unknowns: FloatArray
    """The sum of all moves of the independent unknowns: six for each master node, dependent ones staying at zero."""
    displacements: FloatArray
    """Translations and summed spins, (nodes, 6)."""
    rotations: FloatArray
    """Rotation matrices, (nodes, 3, 3)."""


def cross_matrices(vectors: FloatArray) -> FloatArray:
    """The matrices that take the cross product with each vector from the left."""
    return np.asarray(np.cross(np.eye(3), vectors[..., None, :]), dtype=float)


class Links:
    """The constraint map, as a 6 by 6 block for each node and each master it depends on."""

    def __init__(self, points: FloatArray, constraints: sparse.sparray, *, large: bool) -> None:
        """`constraints` is square: it gives every displacement from the independent ones."""
        matrix = sparse.bsr_array(constraints, blocksize=(6, 6))
        self.size = float(np.linalg.norm(np.ptp(points, axis=0)))
        self._large, self._start = large, matrix.indptr.astype(np.int64)
        self._node = np.repeat(np.arange(len(points)), np.diff(self._start))
        self.masters, self._master = np.unique(matrix.indices, return_inverse=True)
        self._blocks = np.array(matrix.data, dtype=float)
        self._plain = (self._blocks == np.eye(6)).all(axis=(1, 2))
        self._map = sparse.csr_array(constraints)[:, (6 * self.masters[:, None] + np.arange(6)).ravel()]
        self._map.eliminate_zeros()
        self._back = self._map.T.tocsr()
        arms = points[self._node] - points[matrix.indices]
        rigid = np.concatenate([np.broadcast_to(np.eye(3), (len(arms), 3, 3)), -cross_matrices(arms)], axis=2)
        follows = np.isclose(self._blocks[:, :3], rigid, rtol=0, atol=1e-9 * max(self.size, 1)).all(axis=2)
        self._swings = np.flatnonzero(follows.any(axis=1) & arms.any(axis=1) & large)
        self._arms, self._follows = arms[self._swings], follows[self._swings]
        self._slaves, self._pivots = self._node[self._swings], self._master[self._swings]
        self._turns = constraints.diagonal().reshape(-1, 6)[self.masters[self._pivots], 3:] != 0

    def at_rest(self) -> Configuration:
        """The undeformed shape."""
        nodes = len(self._start) - 1
        return Configuration(np.zeros(6 * len(self.masters)), np.zeros((nodes, 6)), np.tile(np.eye(3), (nodes, 1, 1)))

    def moved(self, start: Configuration, change: FloatArray) -> Configuration:
        """The shape after a change of the independent unknowns."""
        unknowns = start.unknowns + change
        displacements = (self._map @ unknowns).reshape(-1, 6)
        if not self._large:
            return Configuration(unknowns, displacements, start.rotations)
        rotations = _turned(start.rotations, displacements[:, 3:] - start.displacements[:, 3:])
        linear = np.cross(displacements[self.masters[self._pivots], 3:], self._arms)
        np.add.at(displacements[:, :3], self._slaves, self._follows * (self._swung(rotations) - self._arms - linear))
        return Configuration(unknowns, displacements, rotations)

    def gather(self, at: Configuration, forces: FloatArray) -> FloatArray:
        """Nodal forces as forces on the independent unknowns."""
        gathered = (self._back @ forces.ravel()).reshape(-1, 6)
        if len(self._swings):
            moments = np.cross(self._swung(at.rotations) - self._arms, self._follows * forces[self._slaves, :3])
            np.add.at(gathered[:, 3:], self._pivots, moments * self._turns)
        return np.asarray(gathered.ravel())

    def longest_move(self, direction: FloatArray, share: float = 0.2) -> float:
        """The multiple of `direction` that moves a node by this share of the structure's size, or turns one far."""
        sizes = np.abs(direction.reshape(-1, 6).T.copy()).reshape(2, -1).max(axis=1)
        return float(1 / max(sizes[0] / (share * self.size), sizes[1] / min(_LARGEST_TURN, 20 * share), 1e-300))

    def plan(self, rows: IntArray, columns: IntArray) -> tuple[IntArray, IntArray, IntArray]:
        """For node blocks with row ≥ column: the masters' blocks (rows, columns), and the products that fill them."""
        apart = np.flatnonzero(rows != columns)
        source = np.concatenate([np.arange(len(rows)), apart])
        left, right = np.concatenate([rows, columns[apart]]), np.concatenate([columns, rows[apart]])
        counts = np.diff(self._start)
        each = counts[left] * counts[right]
        term = np.repeat(np.arange(len(source)), each)
        within = np.arange(len(term)) - np.repeat(np.cumsum(each) - each, each)
        first = self._start[left[term]] + within // counts[right[term]]
        second = self._start[right[term]] + within % counts[right[term]]
        keep = self._master[first] >= self._master[second]
        term, first, second = term[keep], first[keep], second[keep]
        masters = len(self.masters)
        keys, target = np.unique(self._master[first] * masters + self._master[second], return_inverse=True)
        plain = self._plain[first] & self._plain[second]
        products = np.column_stack([source[term], term >= len(rows), first, second, target, plain])
        return keys // masters, keys % masters, products

    def reduce(
        self, at: Configuration, blocks: FloatArray, products: IntArray, unbalanced: FloatArray, diagonal: IntArray
    ) -> FloatArray:
        """The tangent on the masters, with the stiffness that forces on the swinging arms add."""
        arms = self._swung(at.rotations)
        self._blocks[self._swings, :3, 3:] = np.where(
            self._follows[:, :, None] & self._turns[:, None], -cross_matrices(arms), self._blocks[self._swings, :3, 3:]
        )
        reduced = np.zeros((diagonal[-1] + 1, 6, 6))
        _add_products(blocks, self._blocks, products, reduced)
        outer = -(self._follows * unbalanced[self._slaves, :3])[:, :, None] * arms[:, None, :]
        swing = (outer + outer.transpose(0, 2, 1)) / 2 - np.einsum("eii,jk->ejk", outer, np.eye(3))
        np.add.at(reduced[:, 3:, 3:], diagonal[self._pivots], swing * self._turns[:, None] * self._turns[:, :, None])
        return reduced

    def _swung(self, rotations: FloatArray) -> FloatArray:
        return np.asarray(np.einsum("eij,ej->ei", rotations[self.masters[self._pivots]], self._arms))


@compiled
def _turned(rotations: FloatArray, spins: FloatArray) -> FloatArray:
    """Each rotation matrix after a further turn, by Rodrigues' formula."""
    turned = np.empty_like(rotations)
    for n in range(len(spins)):
        x, y, z = spins[n, 0], spins[n, 1], spins[n, 2]
        half = np.sqrt(x * x + y * y + z * z) / 2
        shortening = np.sin(half) / half if half > 0 else 1.0
        once, twice = shortening * np.cos(half), shortening**2 / 2
        for j in range(3):
            a, b, c = rotations[n, 0, j], rotations[n, 1, j], rotations[n, 2, j]
            u, v, w = y * c - z * b, z * a - x * c, x * b - y * a
            turned[n, 0, j] = a + once * u + twice * (y * w - z * v)
            turned[n, 1, j] = b + once * v + twice * (z * u - x * w)
            turned[n, 2, j] = c + once * w + twice * (x * v - y * u)
    return turned


@compiled
def _add_products(blocks: FloatArray, maps: FloatArray, products: IntArray, reduced: FloatArray) -> None:
    half = np.empty((6, 6))
    for p in range(len(products)):
        source, flipped, first, second, target, plain = products[p]
        for i in range(6):
            for j in range(6):
                if plain:
                    reduced[target, i, j] += blocks[source, j, i] if flipped else blocks[source, i, j]
                else:
                    total = 0.0
                    for k in range(6):
                        total += (blocks[source, k, i] if flipped else blocks[source, i, k]) * maps[second, k, j]
                    half[i, j] = total
        if not plain:
            for k in range(6):
                for i in range(6):
                    for j in range(6):
                        reduced[target, i, j] += maps[first, k, i] * half[k, j]
