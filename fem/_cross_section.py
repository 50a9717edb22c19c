"""The cross section of a member of shells: which elements a plane cuts, and the section's area and second moments."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import connected_groups

from ._beam import beam_geometry, beam_sections
from ._materials import ConcreteMaterial
from ._shell import ShellProperties
from ._structure import Beams, Part, Shells, Structure

ON_PLANE = 1e-6
"""In m."""
_OTHER_MEMBERS = ("deck", "floor-beam", "brace")
_ACROSS_MEMBER = 0.75
"""A plate whose normal has more than this along the member is a stiffener or a diaphragm."""
_LARGEST_HOLE = 1.0
"""In m. The plate on the far side of a larger opening counts as a member of its own."""


@dataclass(frozen=True, eq=False)
class MemberSection:
    """A member's section just ahead of a plane. Areas are transformed to the modulus of the plate it was found from."""

    point: FloatArray
    axis: FloatArray
    """The plane's unit normal."""
    elements: tuple[Shells | Beams, ...]
    """Those that reach from the plane, or from behind it, to ahead of it."""
    area: float
    centroid: FloatArray
    second_moments: FloatArray
    """∫ r rᵀ dA about the centroid, in global axes, (3, 3)."""
    is_flat: bool
    """Whether it is one plate."""
    members: tuple[str, ...]


def reaches_ahead(structure: Structure, family: Shells | Beams, point: FloatArray, axis: FloatArray) -> BoolArray:
    """Whether each element has a node ahead of a plane, and one on it or behind it."""
    ahead = ((structure.nodes - point) @ axis > ON_PLANE)[family.nodes]
    return np.asarray(ahead.any(axis=1) & ~ahead.all(axis=1))


def shell_normals(structure: Structure, shells: Shells) -> FloatArray:
    """The unit normal of each shell."""
    corners = structure.nodes[shells.nodes]
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
    return np.asarray(normals / np.linalg.norm(normals, axis=1, keepdims=True))


class Members:
    """Finds cross sections of the members that are made as one part is: a girder's steel, without deck or bracing."""

    def __init__(self, structure: Structure, part: Part) -> None:
        self.structure, self._modulus = structure, part.section.material.modulus
        self._belongs = np.array([other is part or _act_together(part, other) for other in structure.parts])

    def section(self, node: int, axis: FloatArray, through: FloatArray | None = None) -> MemberSection | None:
        """The section of the plates joined to a node, in a plane through it or another point. None past their end."""
        structure, point = self.structure, self.structure.nodes[node] if through is None else through
        cut: list[Shells | Beams] = []
        for family in structure.families.values():
            crossing = family.take(reaches_ahead(structure, family, point, axis) & self._belongs[family.parts])
            if isinstance(crossing, Shells):
                cut.append(crossing.take(np.abs(shell_normals(structure, crossing) @ axis) < _ACROSS_MEMBER))
            else:
                cut.append(crossing.take(np.abs(beam_geometry(structure, crossing).frames[:, 0] @ axis) > 0.95))
        joined = self._joined(node, cut)
        elements = tuple(
            own for family in cut if len(own := family.take(np.flatnonzero(joined[family.nodes].all(axis=1))))
        )
        if not elements:
            return None
        pieces = [self._pieces(family, point, axis) for family in elements]
        areas, centres, own_moments = (np.concatenate(arrays) for arrays in zip(*pieces, strict=True))
        if not areas.sum() > 0:
            return None
        centroid = areas @ centres / areas.sum()
        moments = own_moments.sum(axis=0) + (centres - centroid).T * areas @ (centres - centroid)
        normals = [shell_normals(structure, family) for family in elements if isinstance(family, Shells)]
        is_flat = len(normals) == len(elements) and all(
            (np.abs(each @ normals[0][0]) > 0.9999).all() for each in normals
        )
        members = (structure.parts[part].member for family in elements for part in np.unique(family.parts))
        return MemberSection(
            point, axis, elements, float(areas.sum()), centroid, moments, is_flat, tuple(dict.fromkeys(members))
        )

    def direction(self, node: int, across: FloatArray, normal: FloatArray) -> FloatArray:
        """The member's axis at a node of a plate with this normal.

        It is `across`, unless a line along which another plate joins this one gives a distinctly smaller section.
        """
        edges, folds = self._edges[0], self._edges[2]
        ends = self.structure.nodes[edges[folds]] - self.structure.nodes[node]
        lines = (ends[:, 1] - ends[:, 0]) / np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1, keepdims=True)
        distances = np.linalg.norm(ends.mean(axis=1), axis=1)
        in_plate = (np.abs(ends @ normal).max(axis=1) <= 0.05 * distances) & (np.abs(lines @ normal) < 0.05)
        lines = lines[in_plate][np.argsort(distances[in_plate])]
        best, least = across, self._least_area(node, across)
        for line in (*lines[:1], *lines[np.abs(lines @ lines[:1].T).max(axis=1, initial=0.0) < 0.9][:1]):
            # A stubby piece has a small section both ways, and its crack is then taken to lie across it.
            handicap = 1.5 if abs(line @ across) < 0.3 else 1.01
            if abs(line @ across) < 0.999 and (area := handicap * self._least_area(node, line)) < least:
                best, least = line, area
        return best

    def _least_area(self, node: int, axis: FloatArray) -> float:
        sections = [self.section(node, sign * axis) for sign in (1, -1)]
        return min((each.area for each in sections if each is not None), default=np.inf)

    @cached_property
    def _edges(self) -> tuple[IntArray, BoolArray, BoolArray]:
        """The edges of the members' shells, whether each is free, and whether plates meet at an angle there."""
        structure, count = self.structure, len(self.structure.nodes)
        families = [each.take(self._belongs[each.parts]) for each in (structure.quads, structure.triangles)]
        sides = np.concatenate([np.stack([f.nodes, np.roll(f.nodes, 1, axis=1)], 2).reshape(-1, 2) for f in families])
        normals = np.concatenate([np.repeat(shell_normals(structure, f), f.nodes.shape[1], axis=0) for f in families])
        keys = sides.min(axis=1).astype(np.int64) * count + sides.max(axis=1)
        _, first, which, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        bent = np.abs(np.sum(normals * normals[first[which]], axis=1)) < 0.9
        return sides[first], counts == 1, np.bincount(which, bent) > 0

    @cached_property
    def _hole_edges(self) -> IntArray:
        """The free edges round holes. In a lone flat plate every free edge counts, since all of it is one member."""
        edges, free, folds = self._edges
        points, loop = self.structure.nodes[edges[free, 0]], connected_groups(len(self.structure.nodes), *edges[free].T)
        loop = np.unique(loop[edges[free, 0]], return_inverse=True)[1]
        low, high = np.full((len(loop), 3), np.inf), np.full((len(loop), 3), -np.inf)
        np.minimum.at(low, loop, points)
        np.maximum.at(high, loop, points)
        sizes = (high - low).max(axis=1)[loop]
        largest = _LARGEST_HOLE if folds.any() else np.inf
        return np.asarray(edges[free][(sizes <= largest) & (sizes < sizes.max(initial=0.0))])

    def _joined(self, node: int, cut: list[Shells | Beams]) -> BoolArray:
        """The nodes that the cut elements join to one node, through rigid links and round holes too."""
        count = len(self.structure.nodes)
        pairs = [np.column_stack([np.repeat(f.nodes[:, 0], f.nodes.shape[1]), f.nodes.ravel()]) for f in cut]
        in_cut = np.bincount(np.concatenate(pairs).ravel(), minlength=count) > 0
        for links in self.structure.links:
            ends = np.column_stack(np.broadcast_arrays(links.masters, links.slaves))
            if {0, 1, 2} <= set(links.dofs):
                pairs.append(ends[in_cut[ends].all(axis=1)])
        piece = connected_groups(count, *np.concatenate([*pairs, self._hole_edges]).T)
        return np.asarray(piece == piece[node])

    def _pieces(
        self, family: Shells | Beams, point: FloatArray, axis: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each element's area in the plane, its centre, and its second moments about that."""
        starts = self.structure.nodes[family.nodes]
        ends = np.roll(starts, -1, axis=1)
        near, far = ((each - point) @ axis for each in (starts, ends))
        crossed = (near > ON_PLANE) != (far > ON_PLANE)
        share = np.clip(near / np.where(crossed, near - far, 1.0), 0, 1)[..., None]
        order = np.argsort(~crossed, axis=1, kind="stable")[:, :2, None]
        first, second = np.take_along_axis(starts + share * (ends - starts), order, axis=1).swapaxes(0, 1)
        if isinstance(family, Beams):
            geometry, sections = beam_geometry(self.structure, family), beam_sections(self.structure, family)
            ratios = np.array([each.material.modulus for each in sections]) / self._modulus
            local = np.array([[[each.i_z, each.i_yz], [each.i_yz, each.i_y]] for each in sections])
            own = geometry.frames[:, 1:].mT @ local @ geometry.frames[:, 1:]
            areas = ratios * [each.area for each in sections]
            return areas, first + geometry.offsets.mean(axis=1), ratios[:, None, None] * own
        plates, normals = ShellProperties.of(self.structure, family), shell_normals(self.structure, family)
        normals -= np.outer(normals @ axis, axis)
        width, depth = second - first, plates.thickness[:, None] * normals
        areas = np.linalg.norm(width, axis=1) * plates.thickness * plates.modulus / self._modulus
        own = (width[:, :, None] * width[:, None] + depth[:, :, None] * depth[:, None]) * areas[:, None, None] / 12
        return areas, (first + second) / 2 + plates.offset[:, None] * normals, own


def _act_together(part: Part, other: Part) -> bool:
    """Whether plane sections may be taken to hold across two parts, where they are joined."""
    materials = part.section.material, other.section.material
    return (
        part.on_bare_steel == other.on_bare_steel
        and (other.role == part.role or other.role not in _OTHER_MEMBERS)
        and isinstance(materials[0], ConcreteMaterial) == isinstance(materials[1], ConcreteMaterial)
        and 0.5 < materials[1].modulus / materials[0].modulus < 2
    )
