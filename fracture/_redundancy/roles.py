"""What each shell does in the structure: as its part says, or else as its shape and material show."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import connected_groups
from fracspan.fem import Concrete, Part, Steel, Structure

from .._mesh.crack_mesh import shell_facets
from .._mesh.cutting import CutStructure

_SMOOTH = np.cos(np.radians(20))
"""Neighbouring shells whose normals differ by less belong to one plate."""
_DIAGONAL = np.sqrt(0.5)
_LONG = 0.25
"""The least length of a girder's plate, as a share of the span."""
_STIFFEST_CONCRETE = 60e9
_MOST_NAMES = 8


@dataclass(frozen=True, eq=False)
class ShellRoles:
    """Arrays run over the quadrilaterals and then the triangles."""

    roles: Any
    """Each shell's role, as text."""
    plates: IntArray
    """The plate that each lies in: shells of one role that join without a fold, whatever their members."""
    on_path: BoolArray
    """Whether the crack's path runs in its plate."""
    at_start: BoolArray
    """Whether the path starts in its plate."""
    assumptions: tuple[str, ...]


def shell_roles(cut: CutStructure, span: float, up: FloatArray) -> ShellRoles:
    """Complete the roles of the structure's parts. `up` tells a flange from a web."""
    shells = _Shells(cut)
    parts = cut.structure.parts
    roles = np.array([part.role for part in parts], dtype=object)[shells.parts]
    unstated = roles == ""
    slab = np.array([_is_slab(part) for part in parts])[shells.parts]
    beside = [np.isin(shells.facets.sides, edges).any(axis=1) for edges in shells.path_edges]
    if unstated.any():
        inferred = _by_shape(shells, slab, int(np.argmax(beside[0])), span, up)
        roles = np.where(unstated, inferred, roles)
    plates = shells.joined(np.unique(roles.astype(str), return_inverse=True)[1])
    on_path, at_start = (np.isin(plates, plates[faces]) for faces in (np.any(beside, axis=0), beside[0]))
    return ShellRoles(roles, plates, on_path, at_start, tuple(_described(cut.structure, shells.parts, roles, unstated)))


def _is_slab(part: Part) -> bool:
    material = part.section.material
    soft = not isinstance(material, Steel) and material.modulus < _STIFFEST_CONCRETE
    return soft or isinstance(material, Concrete) or not part.on_bare_steel


class _Shells:
    """The shells with the crack closed, and which of them meet."""

    def __init__(self, cut: CutStructure) -> None:
        structure, closed = cut.structure, np.arange(len(cut.structure.nodes))
        closed[cut.pairs[:, 1]] = cut.pairs[:, 0]
        quads, triangles = (replace(each, nodes=closed[each.nodes]) for each in (structure.quads, structure.triangles))
        self.facets = facets = shell_facets(replace(structure, quads=quads, triangles=triangles))
        self.parts = np.concatenate([quads.parts, triangles.parts])
        self.members = np.unique([part.member for part in structure.parts], return_inverse=True)[1][self.parts]
        self.corners = corners = facets.points[facets.faces]
        doubled = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        self.areas = np.linalg.norm(doubled, axis=1) / 2
        self.normals = doubled / (2 * self.areas[:, None])
        self.path_edges = [facets.find_edges(chain.nodes[:-1], chain.nodes[1:]) for chain in cut.chains]
        faces, sides = np.nonzero(facets.edge_lengths[facets.sides] > 0)
        meets = sparse.csr_array((np.ones(len(faces)), (faces, facets.sides[faces, sides])))
        self.first, self.second = (meets @ meets.T).nonzero()
        self.faces, self.edges = faces, facets.sides[faces, sides]

    def joined(self, kinds: Any) -> IntArray:
        """A number for each run of shells of one kind that meet without a fold."""
        first, second = self.first, self.second
        smooth = np.abs(np.sum(self.normals[first] * self.normals[second], axis=1)) > _SMOOTH
        linked = smooth & (kinds[first] == kinds[second])
        return connected_groups(len(kinds), first[linked], second[linked])

    def extents(self, groups: IntArray) -> tuple[FloatArray, FloatArray]:
        """The direction in which each group of shells is longest, and its length that way."""
        areas, count = np.bincount(groups, self.areas), groups.max() + 1
        centres = np.column_stack([np.bincount(groups, self.areas * x) for x in self.corners.mean(axis=1).T])
        arms = self.corners - (centres / areas[:, None])[groups, None]
        spreads = np.zeros((count, 3, 3))
        np.add.at(spreads, groups, np.einsum("e,eci,ecj->eij", self.areas, arms, arms))
        axes = np.linalg.eigh(spreads)[1][..., 2]
        along, ends = np.einsum("eci,ei->ec", arms, axes[groups]), np.zeros((2, count))
        np.maximum.at(ends[0], groups, along.max(axis=1))
        np.maximum.at(ends[1], groups, -along.min(axis=1))
        return axes, ends.sum(axis=0)

    def borders(self, groups: IntArray) -> Any:
        """How many shells of each group lie beside each edge: a sparse matrix, (groups, edges)."""
        shape = (groups.max() + 1, len(self.facets.edges))
        return sparse.csr_array((np.ones(len(self.faces)), (groups[self.faces], self.edges)), shape=shape)


def _by_shape(shells: _Shells, slab: BoolArray, cracked: int, span: float, up: FloatArray) -> Any:
    """A girder's plate is long, and runs with the longest plate or the cracked one. Level, it is a flange."""
    plates = shells.joined(slab)
    axes, lengths = shells.extents(plates)
    steel = np.bincount(plates, ~slab) > 0
    longest = int(np.argmax(lengths * steel))
    parallel = (np.abs(axes @ axes[[longest, plates[cracked]]].T) > _DIAGONAL).any(axis=1)
    long = steel & parallel & (lengths >= _LONG * min(span, lengths[longest]))
    ribs = _ribs(shells, plates, long, lengths)
    main = (long & ~ribs)[plates] & ~_lugs(shells, plates, long, axes, lengths)
    level = np.abs(shells.normals @ up) > _DIAGONAL
    widths = np.bincount(plates, shells.areas) / lengths
    depth = widths[plates[main & ~level]].max(initial=0)
    small = (lengths < 1.5 * depth) & (widths < depth / 2)
    cases = [slab, main & level, main, ribs[plates] | (small[plates] & ~level), ~level]
    return np.select(cases, ["deck", "flange", "web", "stiffener", "diaphragm"], "attachment")


def _ribs(shells: _Shells, plates: IntArray, long: BoolArray, lengths: FloatArray) -> BoolArray:
    """Longitudinal stiffeners: plates with a free edge that stand all along one at least twice as wide."""
    facets, borders = shells.facets, shells.borders(plates)
    widths = np.bincount(plates, shells.areas) / lengths
    has_free_edge = borders @ (facets.edge_lengths * (facets.faces_per_edge == 1)) > 0.8 * lengths
    standing = ((borders > 0).multiply(facets.edge_lengths) @ (borders > 1).T.astype(float)).tocoo()
    rib, host = standing.row, standing.col
    found = long[host] & (standing.data > lengths[rib] / 2) & (widths[rib] < widths[host] / 2)
    return np.asarray(has_free_edge & np.isin(np.arange(len(long)), rib[found]))


def _lugs(shells: _Shells, plates: IntArray, long: BoolArray, axes: FloatArray, lengths: FloatArray) -> BoolArray:
    """The shells of short members that lie in a plate's plane but join only its side, as a gusset does."""
    facets, pieces = shells.facets, shells.joined(shells.members * (plates.max() + 1) + plates)
    plate_of = plates[np.unique(pieces, return_index=True)[1]]
    own, of_plates = shells.borders(pieces).tocoo(), shells.borders(plates)
    plate, edge = plate_of[own.row], own.col
    along = np.diff(facets.points[facets.edges[edge]], axis=1)[:, 0] / facets.edge_lengths[edge, None]
    in_line = (of_plates[plate, edge] > own.data) & (np.abs(np.sum(along * axes[plate], axis=1)) < _DIAGONAL)
    at_junction = ((of_plates > 0).T @ long.astype(float))[edge] > 1
    carrying = np.bincount(own.row, in_line | at_junction) > 0
    return np.asarray((~carrying & (shells.extents(pieces)[1] < _LONG * lengths[plate_of]))[pieces])


def _described(structure: Structure, parts: IntArray, roles: Any, unstated: BoolArray) -> Iterator[str]:
    if not unstated.any():
        return
    by_role = {
        role: list(dict.fromkeys(structure.parts[part].member for part in np.unique(parts[unstated & (roles == role)])))
        for role in ("flange", "web", "deck", "stiffener", "diaphragm", "attachment")
    }
    listed = []
    for role, members in by_role.items():
        shared = {member for other in by_role.keys() - {role} for member in by_role[other]}
        names = [f"part of {member}" if member in shared else member for member in members[:_MOST_NAMES]]
        more = f" and {len(members) - _MOST_NAMES} more" * (len(members) > _MOST_NAMES)
        listed += [f"{role}: {', '.join(names)}{more}"] * bool(names)
    yield (
        f"These roles were inferred from shape and material, for want of a section's role: {'; '.join(listed)}. "
        "First yield is sought in the flanges, and mean strain in the flanges and webs."
    )
