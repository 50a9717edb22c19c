"""The two faces of the crack: which nodes part, which shells lie on which side, and the axes at the tip."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import unit

from .chains import PathChain
from .facets import FLAT, Facets


@dataclass(frozen=True)
class Plates:
    """Properties of shells, one value for each."""

    thickness: FloatArray
    offset: FloatArray
    """Of the mid-plane from the nodes, along the normal."""
    modulus: FloatArray
    poisson_ratio: FloatArray


@dataclass(frozen=True)
class SeamStrip:
    """The plate along a chain, one row for each of the chain's edges."""

    axes: FloatArray
    """Shape (edges, 3, 3): the direction of growth, the normal to the crack and the normal to the plate."""
    side: float
    """1 if the normal to the crack points to the face that has the new nodes, else -1."""
    lengths: FloatArray
    plates: Plates
    beside: IntArray
    """Two shells on each edge, one on each face of the crack; the cracked one comes first."""
    parting: FloatArray
    """Shape (edges, 3). Seen along the edge, the shells that the crack's normal points to lie about this direction."""
    wedge: FloatArray
    """The cosine of the widest angle that they may make with it. It is zero but for the stem of a T."""
    cover: float
    """Half the thickness of the plate on which the chain ends, if it ends on one."""

    @cached_property
    def modes(self) -> FloatArray:
        """Shape (edges, 6, 6): from a jump in the six global unknowns to the jump by mode, at the mid-plane.

        The rows are opening, sliding, tearing, bending, twisting, and drilling.
        """
        along, across, normal = np.moveaxis(self.axes, 1, 0)
        offset, zero = self.plates.offset[:, None], np.zeros_like(along)
        rows = [
            (across, -offset * along),
            (along, offset * across),
            (normal, zero),
            (zero, -along),
            (zero, across),
            (zero, normal),
        ]
        return np.asarray(self.side * np.stack([np.hstack(row) for row in rows], axis=1))


@dataclass(frozen=True)
class Seam:
    """A mesh cut along its chains. Pair i joins `nodes[i]` to a new node, numbered `len(facets.points) + i`."""

    facets: Facets
    """The uncut mesh."""
    chains: tuple[PathChain, ...]
    strips: tuple[SeamStrip, ...]
    nodes: IntArray
    """In the order in which they part."""

    @cached_property
    def pair_of(self) -> IntArray:
        """For each node of the mesh, its pair, or -1."""
        pairs = np.full(len(self.facets.points), -1)
        pairs[self.nodes] = np.arange(len(self.nodes))
        return pairs

    @cached_property
    def junctions(self) -> BoolArray:
        """Whether each node of the mesh belongs to several chains."""
        nodes = np.concatenate([chain.nodes for chain in self.chains])
        return np.asarray(np.bincount(nodes, minlength=len(self.facets.points)) > 1)

    @cached_property
    def load_shares(self) -> FloatArray:
        """For each pair, the share of a force on it that its new node takes: half, but at a T the stem takes none."""
        shares = np.full(len(self.facets.points), 0.5)
        for chain, strip in zip(self.chains, self.strips, strict=True):
            tee = np.flatnonzero(strip.wedge)
            shares[chain.nodes[tee]] = shares[chain.nodes[tee + 1]] = strip.side * strip.wedge[tee] < 0
        return np.asarray(shares[self.nodes])

    @cached_property
    def faces(self) -> IntArray:
        """The shells' nodes after the cut."""
        faces = self.facets.faces.copy()
        face, corner = np.nonzero(self.pair_of[faces] >= 0)
        nodes = faces[face, corner]
        moved = self.on_new_face(nodes, self.facets.centres[face])
        faces[face[moved], corner[moved]] = len(self.facets.points) + self.pair_of[nodes[moved]]
        return faces

    def on_new_face(self, nodes: IntArray, points: FloatArray) -> BoolArray:
        """Whether each point, seen from its node of the seam, lies on the side that has the new nodes.

        The edge of the path that heads most nearly towards the point decides, which holds at kinks and junctions too.
        """
        starts = np.concatenate([part for chain in self.chains for part in (chain.nodes[:-1], chain.nodes[1:])])
        rays = np.concatenate([sign * strip.axes[:, 0] for strip in self.strips for sign in (1, -1)])
        parting = np.concatenate([strip.side * strip.parting for strip in self.strips for _ in (1, -1)])
        wedge = np.concatenate([strip.side * strip.wedge for strip in self.strips for _ in (1, -1)])
        towards = points - self.facets.points[nodes]
        nearest = np.argmax(np.where(nodes[:, None] == starts, towards @ rays.T, -np.inf), axis=1)
        least = wedge[nearest] * np.linalg.norm(np.cross(towards, rays[nearest]), axis=1)
        return np.asarray(np.sum(towards * parting[nearest], axis=1) > least + 1e-9 * np.linalg.norm(towards, axis=1))


def make_seam(
    facets: Facets, plates: Plates, chains: tuple[PathChain, ...], lengths: dict[int, tuple[int, float]]
) -> Seam:
    """The seam whose pairs are the nodes in `lengths`, as `opening_lengths` gives them."""
    strips: list[SeamStrip] = []
    for chain in chains:
        strips.append(_strip(facets, plates, chain, strips))
    return Seam(facets, chains, tuple(strips), np.array(sorted(lengths, key=lambda node: lengths[node][1]), np.int64))


def _strip(facets: Facets, plates: Plates, chain: PathChain, earlier: list[SeamStrip]) -> SeamStrip:
    edges = facets.find_edges(chain.nodes[:-1], chain.nodes[1:])
    faces, stems, lengths = facets.faces_beside(edges), facets.stems(edges), facets.edge_lengths[edges]
    # At a change of section the crack is in the thinner plate, and at a T in the stem.
    first = np.where(stems < 0, np.argmin(plates.thickness[faces[:, :2]], axis=1), stems)
    order = np.where(stems[:, None] < 0, (first[:, None] + [0, 1, 1]) % 2, (first[:, None] + [0, 1, 2]) % 3)
    faces = np.take_along_axis(faces, order, axis=1)
    cracked, leaving = faces[:, 0], facets.leaving(edges, faces)
    along = np.diff(facets.points[chain.nodes], axis=0) / lengths[:, None]
    across = unit(np.cross(facets.normals(cracked), along))
    apart = np.sum(leaving[:, :1] * leaving[:, 1:], axis=-1).max(axis=1)
    is_fold = (stems < 0) & (apart > -FLAT)
    mitre = _facing(unit(leaving[:, 0] - leaving[:, 1]), across)
    # Between like plates neither has a better claim, so the crack's plane halves the fold.
    across = np.where((is_fold & np.isclose(*plates.thickness[faces[:, :2].T]))[:, None], mitre, across)
    axes = np.stack([along, across, np.cross(along, across)], axis=1)
    # Shells may be numbered either way round; the first one sets which surface is the top.
    agreement = np.sum(axes[1:, 1:] * axes[:-1, 1:], axis=(1, 2))
    flips = np.cumprod(np.concatenate([[1.0], np.where(agreement < 0, -1.0, 1.0)]))
    axes[:, 1:] *= flips[:, None, None]
    parting = np.where(is_fold[:, None], flips[:, None] * mitre, axes[:, 1])
    wedge = (stems >= 0) * np.sqrt(np.maximum(1 + apart, 0.0) / 2) * np.sign(np.sum(parting * leaving[:, 0], axis=1))
    # A stem takes the new nodes, so that loads and links stay on the plate that runs through.
    side = -1.0 if wedge[0] < 0 else 1.0
    if chain.parent is not None:
        parent, place = earlier[chain.parent[0]], chain.parent[1]
        before = parent.axes[max(place - 1, 0)]
        # The plate's normal carries the side round a kink, but not to a tip that heads the opposite way.
        match = axes[0, 1] @ before[1] + (axes[0, 2] @ before[2] if place else 0.0)
        side = parent.side if match >= 0 else -parent.side
    own = Plates(
        plates.thickness[cracked],
        flips * plates.offset[cracked],
        plates.modulus[cracked],
        plates.poisson_ratio[cracked],
    )
    at_end = np.flatnonzero((facets.faces == chain.nodes[-1]).any(axis=1))
    cover = np.max(plates.thickness[at_end] / 2, where=np.abs(facets.normals(at_end) @ along[-1]) > 0.5, initial=0.0)
    return SeamStrip(axes, side, lengths, own, faces[:, :2], parting, wedge, float(cover))


def _facing(vectors: FloatArray, guides: FloatArray) -> FloatArray:
    return np.asarray(vectors * np.sign(np.sum(vectors * guides, axis=1, keepdims=True)))
