"""The real size of a brace's end, where a mesh joins it to plates at a single node.

A plate crushes at one node under a load that falls with the size of the elements. So the brace's forces are spread
evenly over the plates within a circle, and the plates there are meshed finely enough to yield round it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from fracspan import fem
from fracspan.core import FloatArray, IntArray

from .._mesh.crack_mesh import shell_facets
from .._mesh.facets import Facets
from .._mesh.refinement import Refined, refine
from .._path import CrackPath
from .braces import free_spans, point_joints

_MOST_HALVINGS, _SAMPLES = 6, 24
_NEAREST_JOINTS = 16  # Further from the fracture the joints carry little, and keep their mesh.
_ELEMENTS_ACROSS = 6


@dataclass(frozen=True, eq=False)
class Footprints:
    """The brace ends to be spread."""

    ends: IntArray
    """Rows of (beam, end)."""
    radii: FloatArray
    is_near: np.ndarray
    """Whether each is near the fracture."""

    def refinements(self, structure: fem.Structure, path: CrackPath, scale: float) -> list[Refined]:
        """Each halving of the shells at the joints near the fracture. `scale` multiplies the size aimed for."""
        nodes, passes = structure.beams.nodes[tuple(self.ends.T)], []
        for _ in range(_MOST_HALVINGS):
            facets, sizes = shell_facets(structure), np.zeros(len(structure.nodes))
            lengths = np.sqrt(facets.edge_lengths[facets.sides].max(axis=1) * _breadths(facets))
            np.maximum.at(sizes, facets.faces, lengths[:, None])
            coarse = self.is_near & (sizes[nodes] > 1.01 * scale * 2 * self.radii / _ELEMENTS_ACROSS)
            if not coarse.any():
                break
            passes.append(refine(structure, path, None, joints=nodes[coarse]))
            structure, path = passes[-1].structure, passes[-1].path
        return passes

    def spread(self, structure: fem.Structure) -> fem.Structure:
        """Give each end a node of its own, which follows the plates within its circle."""
        facets, beams, count = shell_facets(structure), structure.beams.nodes.copy(), len(structure.nodes)
        parts = np.concatenate([structure.quads.parts, structure.triangles.parts])
        is_early = np.array([part.on_bare_steel for part in structure.parts])[parts]
        nodes = beams[tuple(self.ends.T)]
        beams[tuple(self.ends.T)] = count + np.arange(len(nodes))
        couplings = [
            fem.Coupling(count + index, *_within(facets, is_early, int(node), float(radius)))
            for index, (node, radius) in enumerate(zip(nodes, self.radii, strict=True))
        ]
        return replace(
            structure,
            nodes=np.vstack([structure.nodes, structure.nodes[nodes]]),
            beams=replace(structure.beams, nodes=beams),
            couplings=(*structure.couplings, *couplings),
        )

    @property
    def note(self) -> str:
        """For the report."""
        least, most = (f"{2e3 * radius:.0f}" for radius in (self.radii.min(), self.radii.max()))
        return (
            f"{len(self.radii)} brace ends meet plates at a single node. Each is spread over a circle "
            f"{least if least == most else f'{least} to {most}'} mm across; redundancy.joint_size sets that."
        )


def find_footprints(structure: fem.Structure, path: CrackPath, size: float | None) -> Footprints | None:
    """Each is `size` across, or else as its brace's section is, and stops short of the crack."""
    if not len(joints := point_joints(structure)):
        return None
    beams, free = structure.beams, np.concatenate(free_spans(structure))
    ends = np.argwhere(np.isin(beams.nodes[free], joints))
    ends[:, 0] = free[ends[:, 0]]
    sections = (structure.parts[part].section for part in beams.parts[ends[:, 0]])
    sizes = np.array([size or _depth(each) for each in sections if isinstance(each, fem.BeamSection)])
    chains = [structure.nodes[each.nodes] for each in (*path.segments, *path.other_tip, *path.branches)]
    on_path = np.concatenate([np.linspace(chain[:-1], chain[1:], 9).reshape(-1, 3) for chain in chains])
    gaps = KDTree(on_path).query(structure.nodes[beams.nodes[tuple(ends.T)]])[0]
    clear, is_near = gaps > sizes / 8, gaps < 1.001 * np.unique(gaps)[:_NEAREST_JOINTS].max()
    return Footprints(ends[clear], np.minimum(sizes / 2, 0.8 * gaps)[clear], is_near[clear]) if clear.any() else None


def _depth(section: fem.BeamSection) -> float:
    return float(max(np.ptp(section.extreme_fibres, axis=0).max(), np.sqrt(section.area)))


def _breadths(facets: Facets) -> FloatArray:
    lengths = facets.edge_lengths[facets.sides]
    return np.asarray(np.where(lengths > 0, lengths, np.inf).min(axis=1))


def _within(facets: Facets, is_early: np.ndarray, node: int, radius: float) -> tuple[IntArray, FloatArray]:
    """The nodes of the shells that the circle covers, and the covered area that falls to each."""
    s, t = (axis.ravel() for axis in np.meshgrid(*[(np.arange(_SAMPLES) + 0.5) / _SAMPLES] * 2))
    shapes = np.column_stack([(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t])
    by_s, by_t = np.column_stack([t - 1, 1 - t, t, -t]), np.column_stack([s - 1, -s, s, 1 - s])
    is_inside = np.linalg.norm(facets.points - facets.points[node], axis=1) < radius
    touching = (facets.faces == node).any(axis=1)
    usable = is_early if (touching & is_early).any() else ~is_early
    reached = np.array([node])
    while True:  # only plates that join the node within the circle
        faces = facets.faces[np.isin(facets.faces, reached).any(axis=1) & usable]
        if len(more := np.unique(faces[is_inside[faces]])) == len(reached):
            break
        reached = more
    corners = facets.points[faces]
    distances = np.linalg.norm(shapes @ corners - facets.points[node], axis=2)
    areas = np.linalg.norm(np.cross(by_s @ corners, by_t @ corners), axis=2)
    weights = np.bincount(faces.ravel(), ((areas * (distances <= max(radius, distances.min()))) @ shapes).ravel())
    return np.flatnonzero(weights > 0), np.asarray(weights[weights > 0], dtype=float)
