"""The bending moment that each load path carries across the cracked section."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray

from .results import LoadSharing
from .site import FractureSite


@dataclass(frozen=True, eq=False)
class CrossSection:
    """A cut through the whole structure beside the crack. Moments are about a level axis in the deck's mid-plane.

    A girder's moment so includes the couple that its tension makes with the deck's compression.
    """

    site: FractureSite
    beyond: BoolArray
    """For each node, whether it lies past the cut."""
    rows: tuple[IntArray, ...]
    """The elements of each family that have nodes on both sides."""
    pivot: int
    """The node that the axis passes through, as it moves."""
    axis: FloatArray

    def moments(self, forces: tuple[FloatArray, ...], displacements: FloatArray | None = None) -> dict[str, float]:
        """The sagging moment by load path, from the nodal forces on the elements in `rows`."""
        structure = self.site.structure
        points = structure.nodes + (0 if displacements is None else displacements[:, :3])
        by_part = np.zeros(len(structure.parts))
        for family, rows, force in zip(structure.families.values(), self.rows, forces, strict=True):
            nodes = family.nodes[rows]
            moment = (force[..., 3:] + np.cross(points[nodes] - points[self.pivot], force[..., :3])) @ self.axis
            np.add.at(by_part, family.parts[rows], (moment * self.beyond[nodes]).sum(axis=1))
        moments: dict[str, float] = {}
        for name, moment in zip(_load_paths(self.site), by_part.tolist(), strict=True):
            if moment:
                moments[name] = moments.get(name, 0.0) + moment
        return moments

    def compare(self, load: str, intact: dict[str, float], damaged: dict[str, float]) -> LoadSharing | None:
        """None if there is no other load path, or the fracture shed next to nothing."""
        cracked, names = _load_paths(self.site)[self.site.cut.members[0]], list({**intact, **damaged})
        sharing = LoadSharing(
            load, cracked, *({name: each.get(name, 0.0) for name in names} for each in (intact, damaged))
        )
        if cracked not in names or len(names) < 2 or abs(sharing.lost_moment) <= 0.01 * abs(intact.get(cracked, 0.0)):
            return None
        return sharing


def _load_paths(site: FractureSite) -> list[str]:
    """The load path of each part. Where a model names none, the plates that touch the crack's path count as one."""
    structure, on_path = site.structure, np.concatenate([chain.nodes for chain in site.cut.chains])
    touching = [each.parts[np.isin(each.nodes, on_path).any(axis=1)] for each in (structure.quads, structure.triangles)]
    cracked = {structure.parts[part].member for part in np.concatenate(touching)}
    return [part.system or ("cracked member" if part.member in cracked else part.member) for part in structure.parts]


def cross_section(site: FractureSite) -> CrossSection | None:
    """The section square to the crack's normal, or None if the crack is not across a level member."""
    structure, normal = site.structure, site.cut.normals[0]
    # Loads that pull along the member do not say which way is up.
    up = site.up if abs(normal @ site.up) <= 0.2 else np.array([0.0, 0.0, 1.0])
    if abs(normal @ up) > 0.2:
        return None
    origin = structure.nodes[site.cut.pairs[0, 0]]
    along = (structure.nodes - origin) @ normal
    # Force that a rigid link takes across the cut would be missed, so cut where the fewest do.
    spans = np.concatenate(
        [np.zeros((0, 2))]
        + [np.column_stack(np.broadcast_arrays(along[k.masters], along[k.slaves])) for k in structure.links]
    )
    trials = 1e-4 * site.span * np.array([side * step for step in range(1, 200, 3) for side in (1, -1)])
    crossings = ((spans.min(axis=1) < trials[:, None]) & (trials[:, None] <= spans.max(axis=1))).sum(axis=1)
    beyond = along >= trials[np.argmin(crossings)]
    sides = [beyond[family.nodes] for family in structure.families.values()]
    rows = tuple(np.flatnonzero(side.any(axis=1) & ~side.all(axis=1)) for side in sides)
    cut_nodes = np.concatenate([f.nodes[own].ravel() for f, own in zip(structure.families.values(), rows, strict=True)])
    if not len(cut_nodes):
        return None
    # The highest node is in the deck, if there is one.
    heights = structure.nodes[cut_nodes] @ up
    top = cut_nodes[heights > heights.max() - 1e-6 * site.span]
    pivot = top[np.linalg.norm(structure.nodes[top] - origin, axis=1).argmin()]
    axis = np.cross(normal, up)
    return CrossSection(site, beyond, rows, int(pivot), axis / np.linalg.norm(axis))
