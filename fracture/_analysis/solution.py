"""One mesh solved for every crack length and load case."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray

from .._mesh.seam import Plates, Seam
from .opening import Opening

Gauge = tuple[IntArray, FloatArray]
"""Nodes of the cut mesh, which may repeat, and weights of shape (nodes, 6, readings) on their motion."""


@dataclass(frozen=True)
class TipStep:
    """The advance of a tip along one element edge."""

    chain: int
    """The segment's place in `CrackSolution.seam.chains`."""
    edge: int
    """The tip goes from this node of the segment to the next."""


@dataclass(frozen=True)
class CrackSolution:
    """What an extractor reads K from."""

    seam: Seam
    """The path as pairs of nodes that can part, with the cut mesh."""
    plates: Plates
    """Of every shell."""
    opening: Opening
    """Gives the jumps across the seam for any set of open pairs."""
    opens_at: FloatArray
    """For each pair, the crack length beyond which it is open."""
    advancing: tuple[int, ...]
    """The chains that open as the crack grows."""
    closing_forces: FloatArray
    """What holds each pair shut in the uncracked structure, shape (pairs, 6, cases)."""
    loaded_faces: BoolArray
    """Whether each load case puts stress on the crack's faces."""
    near: BoolArray
    """Whether each node of the uncut mesh is close enough to the crack to be probed."""
    held: BoolArray
    """Whether each such node is loaded in the plate's plane, supported in it, or joined to something beyond."""
    responses: Callable[[Sequence[Gauge]], list[tuple[FloatArray, FloatArray]]]
    """For each gauge, its readings with the seam shut (readings, cases), and per unit jump (readings, 6 pairs)."""

    @property
    def cases(self) -> int:
        """The number of load cases."""
        return len(self.loaded_faces)

    def open_at(self, chain: int, place: int) -> BoolArray:
        """Which pairs are open when the tip stands at a node of a chain."""
        return np.asarray(self.opens_at < self.seam.chains[chain].reach[place] * (1 - 1e-9))

    def probe(self, tips: Sequence[tuple[int, int]], gauges: Sequence[Gauge]) -> list[FloatArray]:
        """The readings (readings, cases) of each gauge, with the tip at the matching chain and node."""
        return [
            shut + per_jump @ self.opening.jumps(self.open_at(*tip))
            for tip, (shut, per_jump) in zip(tips, self.responses(gauges), strict=True)
        ]

    def closure(self, steps: Sequence[TipStep]) -> FloatArray:
        """The signed parts of K by crack closure, shape (steps, cases, 4)."""
        states = [(row, *state) for row, step in enumerate(steps) for state in self._states(step)]
        rows, shares = np.array([state[0] for state in states]), np.array([state[1] for state in states])
        stiffness, forces = (np.array([state[index] for state in states]) for index in (2, 3))
        strips = [(self.seam.strips[step.chain], step.edge) for step in steps]
        modes = np.array([strip.modes[edge] for strip, edge in strips])[rows]
        roots = np.zeros((len(steps), 6, self.cases))
        np.add.at(roots, rows, shares[:, None, None] * energy_roots(stiffness, forces, modes))
        modulus, area, poisson = np.transpose(
            [
                (s.plates.modulus[edge], s.plates.thickness[edge] * s.lengths[edge], s.plates.poisson_ratio[edge])
                for s, edge in strips
            ]
        )
        opening, sliding, tearing, bending, twisting, drilling = (
            np.moveaxis(roots, 1, 0) * np.sqrt(modulus / area)[:, None]
        )
        # A jump in the drilling rotation goes with opening, and one in twist with tearing.
        return np.stack(
            [
                np.copysign(np.hypot(opening, drilling), opening),
                sliding,
                np.copysign(np.hypot(tearing, twisting), tearing + twisting) / np.sqrt(1 + poisson)[:, None],
                np.sqrt(3) * bending,
            ],
            axis=-1,
        )

    def _states(self, step: TipStep) -> list[tuple[float, FloatArray, FloatArray]]:
        """The tip pair's stiffness and forces, with weights that put the crack's other fronts between their nodes."""
        chain, pair_of = self.seam.chains[step.chain], self.seam.pair_of
        length, pair = chain.reach[step.edge : step.edge + 2].mean(), pair_of[chain.nodes[step.edge]]
        is_open = self.opens_at < length
        is_open[pair] = False
        states = []
        for other in (self.seam.chains[index] for index in self.advancing if index != step.chain):
            place = int(np.searchsorted(other.reach, length)) - 1
            if 0 < place < len(other.nodes) - 1:
                shorter = is_open.copy()
                shorter[pair_of[other.nodes[place]]] = False
                short_by = (other.reach[place + 1] - length) / (other.reach[place + 1] - other.reach[place])
                states.append((float(short_by), *self.opening.release(shorter, pair)))
        return [*states, (1 - sum(state[0] for state in states), *self.opening.release(is_open, pair))]

    def with_other_tip_at(self, other: BoolArray, tip: int, lengths: FloatArray) -> Iterator["CrackSolution"]:
        """The cracks in which `tip` advances while the other tip, whose pairs are `other`, rests at each length."""
        resting, moving = np.flatnonzero(other), np.flatnonzero(~other)
        counts = np.searchsorted(self.opens_at[resting], lengths * (1 - 1e-9)).tolist()
        advancing = tuple(index for index, chain in enumerate(self.seam.chains) if chain.tip == tip)
        for count, opening in zip(counts, self.opening.after_each(resting, counts, moving), strict=True):
            opens_at = np.where(other, np.inf, self.opens_at)
            opens_at[resting[:count]] = -1.0
            yield replace(self, opening=opening, opens_at=opens_at, advancing=advancing)

    def uncracked_stress(self, index: int) -> FloatArray:
        """The membrane and surface bending stress across a chain before it cracks, shape (nodes, 2, cases)."""
        chain, strip = self.seam.chains[index], self.seam.strips[index]
        pairs, area = self.seam.pair_of[chain.nodes], np.pad(strip.lengths * strip.plates.thickness / 2, 1)
        edge = np.minimum(np.arange(len(pairs)), len(pairs) - 2)
        forces = np.linalg.solve(strip.modes[edge].transpose(0, 2, 1), self.closing_forces[pairs])
        stress = np.stack([forces[:, 0], 6 * forces[:, 3] / strip.plates.thickness[edge, None]], axis=1)
        stress /= (area[:-1] + area[1:])[:, None, None]
        # The force at a junction is shared with another plate, so the neighbours speak for it.
        own = np.flatnonzero((pairs >= 0) & ~self.seam.junctions[chain.nodes])
        place = np.interp(chain.reach, chain.reach[own], np.arange(len(own)))
        share = (place % 1)[:, None, None]
        return np.asarray(
            (1 - share) * stress[own[place.astype(int)]] + share * stress[own[np.ceil(place).astype(int)]]
        )


def energy_roots(stiffness: FloatArray, forces: FloatArray, modes: FloatArray) -> FloatArray:
    """Six numbers for each release, linear in the load, whose squares sum to the energy released, ½ Fᵀ C F.

    The symmetric root of the flexibility C, scaled to a unit diagonal, shares coupling evenly between two modes.
    """
    flexibility = modes @ np.linalg.inv(stiffness) @ modes.transpose(0, 2, 1)
    scale = np.sqrt(np.diagonal(flexibility, axis1=1, axis2=2))[:, :, None]
    values, vectors = np.linalg.eigh(flexibility / scale / scale.transpose(0, 2, 1))
    root = (vectors * np.sqrt(np.maximum(values, 0.0) / 2)[:, None, :]) @ vectors.transpose(0, 2, 1)
    return np.asarray(root @ (scale * np.linalg.solve(modes.transpose(0, 2, 1), forces)))
