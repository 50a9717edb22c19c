"""The whole structure as the solver sees it: forces and a factorised tangent at any configuration."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from fracspan.core import FloatArray

from ._connectors import ConnectorSprings
from ._elements import ElementBatch
from ._inverse import Inverse
from ._ldl import BlockFactor
from ._links import Configuration, Links
from ._springs import Springs


class AssembledStructure:
    """Elements and springs, assembled on the independent unknowns."""

    def __init__(
        self,
        links: Links,
        batches: Sequence[ElementBatch],
        springs: Sequence[Springs | ConnectorSprings],
        pool: Executor,
        workers: int,
    ) -> None:
        self.links, self.batches, self._springs, self._pool = links, batches, springs, pool
        self._crews = [batches[worker::workers] for worker in range(min(workers, len(batches)))]
        count = self._count = len(links.at_rest().displacements)
        groups = [batch.placement.nodes for batch in batches] + [spring.nodes for spring in springs]
        pairs = [nodes[:, :, None] * count + nodes[:, None, :] for nodes in groups]
        keys = np.unique(np.concatenate([np.arange(count) * (count + 1), *(pair.ravel() for pair in pairs)]))
        keys = keys[keys // count >= keys % count]
        slots = [np.where(pair // count >= pair % count, np.searchsorted(keys, pair), -1) for pair in pairs]
        for batch, places in zip(batches, slots, strict=False):
            batch.slots = places
        for spring, places in zip(springs, slots[len(batches) :], strict=True):
            spring.connect(places)
        self._blocks = np.zeros((len(self._crews), len(keys), 6, 6))
        rows, columns, self._products = links.plan(keys // count, keys % count)
        self._diagonal = np.flatnonzero(rows == columns)
        self.factor = BlockFactor(rows, columns, len(links.masters), pool, workers)
        self.inverse = Inverse(self.factor)
        self._places = np.concatenate([(6 * b.placement.nodes[..., None] + np.arange(6)).ravel() for b in batches])
        spans = np.concatenate([np.linalg.norm(np.ptp(b.placement.corners, axis=1), axis=1) for b in batches])
        self._per_force = np.repeat([1.0, 1 / np.median(spans)], 3)
        self.element_forces = np.zeros((count, 6))
        self.unsettled = np.zeros(6 * len(links.masters))
        """The forces that the last iteration left out of balance."""
        self._largest_force = 0.0
        self._stiffness = np.zeros((len(links.masters), 6))

    def resist(self, at: Configuration) -> FloatArray:
        """The nodal forces that hold this configuration. Leaves the elements in their trial state."""

        def work(batch: ElementBatch) -> None:
            with np.errstate(all="ignore"):  # a wild iterate shows as a failed step
                batch.resist(at)

        list(self._pool.map(work, self.batches))
        forces = np.concatenate([batch.forces.ravel() for batch in self.batches])
        self.element_forces = np.asarray(np.bincount(self._places, forces, 6 * self._count), float).reshape(-1, 6)
        return sum((spring.resist(at.displacements) for spring in self._springs), self.element_forces)

    def force_scale(self) -> float:
        """The size of the loads and reactions, now or at their largest so far."""
        return max(self.norm(self.element_forces), self._largest_force, 1e-300)

    def tangent(self, at: Configuration, unbalanced: FloatArray) -> FloatArray:
        """The blocks of the tangent at the last `resist`."""

        def work(crew: Sequence[ElementBatch], blocks: FloatArray) -> None:
            blocks[:] = 0
            for batch in crew:
                batch.add_tangent(blocks)

        list(self._pool.map(work, self._crews, self._blocks))
        for share in self._blocks[1:]:
            self._blocks[0] += share
        for spring in self._springs:
            spring.add_tangent(self._blocks[0])
        reduced = self.links.reduce(at, self._blocks[0], self._products, unbalanced, self._diagonal)
        self._stiffness = np.einsum("nii->ni", reduced[self._diagonal])
        idle, component = np.nonzero(self._stiffness == 0)
        reduced[self._diagonal[idle], component, component] = 1.0
        return reduced

    def loose_unknown(self, forces: FloatArray) -> tuple[int, int] | None:
        """A node and direction that the last tangent leaves free to move, or that nothing holds against `forces`."""
        idle = self._stiffness == 0
        loose = np.where(idle, forces.reshape(-1, 6) != 0, np.abs(self.factor.pivots()) < 1e-13 * self._stiffness)
        master, direction = np.nonzero(loose)
        return (int(self.links.masters[master[0]]), int(direction[0])) if len(master) else None

    def least_settled_node(self) -> int | None:
        """Where the last iteration was furthest from equilibrium."""
        sizes = np.linalg.norm(self.unsettled.reshape(-1, 6) * self._per_force, axis=1)
        return int(self.links.masters[np.argmax(sizes)]) if sizes.any() else None

    def buckling_mode(self) -> FloatArray:
        """The shape in which the last tangent is unstable."""
        return self.inverse.softest_mode(np.abs(self._stiffness).ravel())

    def commit(self) -> None:
        """Accept the state of the last `resist`."""
        self._largest_force = self.force_scale()
        for batch in self.batches:
            batch.commit()
        for spring in self._springs:
            if isinstance(spring, ConnectorSprings):
                spring.commit()

    def norm(self, forces: FloatArray) -> float:
        """The root sum of squares, with moments as couples over a typical element."""
        return float(np.linalg.norm(forces.reshape(-1, 6) * self._per_force))

    def resultant(self, forces: FloatArray) -> float:
        """The sum of the sizes of the nodal forces, with moments as couples over the whole structure."""
        return float(np.linalg.norm(forces.reshape(-1, 2, 3), axis=2).sum(axis=0) @ [1, 1 / self.links.size])
