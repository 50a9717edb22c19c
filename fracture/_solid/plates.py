"""The shells around a site, read as flat plates with faces and outlines."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import connected_groups, unit
from fracspan.fem import Material, Part, ShellSection, Structure

_FLAT = np.cos(np.radians(10))
"""Shells that turn by less are drawn as one flat plate, and its mesh is bent to their shape."""


class ShellTable:
    """All the shells of a structure: the quadrilaterals, then the triangles with their last corner twice."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.nodes = np.concatenate([structure.quads.nodes, structure.triangles.nodes[:, [0, 1, 2, 2]]])
        self.parts = np.concatenate([structure.quads.parts, structure.triangles.parts])
        self.corners = structure.nodes[self.nodes]
        areas = np.cross(self.corners[:, 2] - self.corners[:, 0], self.corners[:, 3] - self.corners[:, 1]) / 2
        self.areas, self.normals = np.linalg.norm(areas, axis=1), unit(areas)
        sections = [part.section for part in structure.parts]
        sizes = [(each.thickness, each.offset) if isinstance(each, ShellSection) else (0, 0) for each in sections]
        self.thickness, self.offsets = np.array(sizes, dtype=float)[self.parts].T

    @cached_property
    def linked(self) -> IntArray:
        """A label for each node, shared by those that links, couplings or equations join."""
        structure = self.structure
        pairs = [np.broadcast_arrays(links.masters, links.slaves) for links in structure.links]
        pairs += [np.broadcast_arrays(each.reference, each.nodes) for each in structure.couplings]
        pairs += [np.broadcast_arrays(e.terms[0][0], [term[0] for term in e.terms]) for e in structure.equations]
        first, second = np.concatenate([np.zeros((2, 0), np.int64), *pairs], axis=1)
        return connected_groups(len(structure.nodes), first, second)

    def edges(self, rows: IntArray) -> tuple[IntArray, IntArray]:
        """The edges of some shells in their own sense, and the shell of each."""
        edges = np.stack([self.nodes[rows], np.roll(self.nodes[rows], -1, axis=1)], axis=2).reshape(-1, 2)
        real = edges[:, 0] != edges[:, 1]
        return edges[real], np.repeat(rows, 4)[real]

    def around(self, seed: int, centre: FloatArray, axes: FloatArray, reach: float) -> IntArray:
        """The shells of the seed's steel that reach into a cube and are joined to the seed within it."""
        own = self.structure.parts[self.parts[seed]]
        alike = np.array([_same_steel(part, own) for part in self.structure.parts])[self.parts]
        local = (self.corners - centre) @ axes.T
        chosen: BoolArray = np.asarray(alike & ((local.min(axis=1) < reach) & (local.max(axis=1) > -reach)).all(axis=1))
        chosen[seed] = True
        while True:
            rows = np.flatnonzero(chosen)
            edges, _ = self.edges(rows)
            labels = connected_groups(len(self.linked), *self.linked[edges].T)[self.linked[self.nodes[:, 0]]]
            rows = rows[labels[rows] == labels[seed]]
            # Where the cut would touch itself at a node, the solid would have an edge of no thickness.
            cuts = self.cut_edges(rows)
            crossed = [node for node in np.flatnonzero(np.bincount(cuts.ravel()) > 3) if self._pinched(rows, int(node))]
            more = alike & np.isin(self.nodes, crossed).any(axis=1) & ~chosen
            if not more.any():
                return np.asarray(rows)
            chosen |= more

    def _pinched(self, rows: IntArray, node: int) -> bool:
        """Whether the shells at a node fall apart, as a whole or in any one plane, once the node is taken away."""
        rows = rows[(self.nodes[rows] == node).any(axis=1)]
        for own in (rows, *(rows[parallel] for parallel in np.abs(self.normals[rows] @ self.normals[rows].T) > _FLAT)):
            others = self.nodes[own][:, None, :, None]
            sharing = ((others == self.nodes[own][None, :, None, :]) & (others != node)).any(axis=(2, 3))
            if connected_groups(len(own), *np.nonzero(sharing)).max() > 0:
                return True
        return False

    def cut_edges(self, rows: IntArray) -> IntArray:
        """The edges that some shells share with the others."""
        near = np.flatnonzero(np.isin(self.nodes, self.nodes[rows]).any(axis=1))
        inner, outer = self.edges(rows)[0], self.edges(np.setdiff1d(near, rows))[0]
        return np.unique(np.sort(inner[np.isin(edge_keys(inner), edge_keys(outer))], axis=1), axis=0)


def _same_steel(part: Part, own: Part) -> bool:
    close = abs(part.section.material.modulus / own.section.material.modulus - 1) < 0.06
    return close and part.on_bare_steel == own.on_bare_steel


def edge_keys(edges: IntArray) -> IntArray:
    return np.asarray(edges.min(axis=1) << 32 | edges.max(axis=1))


@dataclass(frozen=True, eq=False)
class BlockPlate:
    """Joined shells in one plane that have the same two faces."""

    plane: int
    normal: FloatArray
    low: float
    """`normal` · x on one face."""
    high: float
    part: Part
    rows: IntArray
    edges: IntArray
    """The outline's nodes, anticlockwise about the normal."""
    ends: FloatArray
    """The outline's points, (edges, 2, 3)."""
    cut: BoolArray
    """Whether shells outside the block join each edge."""
    free: BoolArray
    """Whether no other shell joins each edge."""
    slits: FloatArray
    """The ends of the edges along which the plate is parted."""

    @property
    def thickness(self) -> float:
        return self.high - self.low

    @cached_property
    def outward(self) -> FloatArray:
        return unit(np.cross(self.ends[:, 1] - self.ends[:, 0], self.normal))

    def face(self, side: float) -> float:
        return self.high if side > 0 else self.low

    def at_level(self, points: FloatArray, level: float) -> FloatArray:
        return np.asarray(points + (level - points @ self.normal)[..., None] * self.normal)

    def covers(self, points: FloatArray) -> BoolArray:
        """Whether points lie within the outline, at any level."""
        # A ray at an odd angle misses the corners.
        first = unit(np.cos(0.7312) * self.outward[0] + np.sin(0.7312) * np.cross(self.normal, self.outward[0]))
        x, y = (self.ends @ axis - (points @ axis)[:, None, None] for axis in (first, np.cross(self.normal, first)))
        crosses = (y[..., 0] > 0) != (y[..., 1] > 0)
        ahead = (x[..., 0] * y[..., 1] > x[..., 1] * y[..., 0]) == (y[..., 1] > y[..., 0])
        return np.asarray((crosses & ahead).sum(axis=1) % 2 == 1)

    def holds(self, points: FloatArray) -> BoolArray:
        levels = points @ self.normal
        held = (levels > self.low) & (levels < self.high)
        held[held] = self.covers(points[held])
        return np.asarray(held)


class BlockPlates:
    """Some shells as plates. The first of `rows` sets the first plane."""

    def __init__(self, shells: ShellTable, rows: IntArray, centre: FloatArray) -> None:
        self.shells, self.rows = shells, rows
        self.material: Material = shells.structure.parts[shells.parts[rows[0]]].section.material
        self.tolerance = 1e-3 * float(shells.thickness[rows].min())
        self.plane_of = np.full(len(shells.nodes), -1)
        self.normals: list[FloatArray] = []
        self._levels: list[float] = []
        self._find_planes(centre)
        self.points = self._flatten()
        """Every node of the structure; those of the block lie in their planes."""
        used = np.unique(shells.nodes[rows])
        twins = used[KDTree(self.points[used]).query_pairs(self.tolerance, output_type="ndarray")]
        labels = connected_groups(len(self.points), *twins.T)
        self._first_twin = np.unique(labels, return_index=True)[1][labels]
        self.cuts = shells.cut_edges(rows)
        keys, count = np.unique(edge_keys(shells.edges(rows)[0]), return_counts=True)
        self._joined = np.concatenate([keys[count > 1], edge_keys(self.cuts)])
        self.all = [plate for plane in range(len(self.normals)) for plate in self._plates_of(plane)]
        self.plate_of = np.full(len(shells.nodes), -1)
        for index, plate in enumerate(self.all):
            self.plate_of[plate.rows] = index

    def holds(self, points: FloatArray) -> BoolArray:
        return np.asarray(np.any([plate.holds(points) for plate in self.all], axis=0))

    def bending(self) -> Any:
        """A smooth function from flat plates to the shells' own shape, or None if they are flat."""
        from scipy.interpolate import RBFInterpolator

        shells = self.shells
        nodes, first = np.unique(shells.nodes[self.rows], return_index=True)
        moves = shells.structure.nodes[nodes] - self.points[nodes]
        if np.abs(moves).max() < self.tolerance:
            return None
        spacing = np.ptp(self.points[nodes], axis=0).max() / 14
        _, kept = np.unique(np.floor(self.points[nodes] / spacing), axis=0, return_index=True)
        rows = self.rows[first[kept] // 4]
        # A fibre through the thickness turns with the shell's normal.
        flat = np.array(self.normals)[self.plane_of[rows]]
        turned = shells.normals[rows] * np.sign(np.sum(shells.normals[rows] * flat, axis=1))[:, None]
        half = shells.thickness[rows, None] / 2
        places = np.concatenate([self.points[nodes[kept]] + side * half * flat for side in (1, -1)])
        values = np.concatenate([moves[kept] + side * half * (turned - flat) for side in (1, -1)])
        return RBFInterpolator(places, values, kernel="cubic", smoothing=1e-3 * spacing**3)

    def _find_planes(self, centre: FloatArray) -> None:
        shells, rows = self.shells, self.rows
        edges, owners = shells.edges(rows)
        keys = np.unique(edge_keys(edges), return_inverse=True)[1] + len(shells.nodes)
        distance = np.linalg.norm(shells.corners[rows].mean(axis=1) - centre, axis=1)
        for seed in (rows[0], *rows[np.argsort(distance)]):
            if self.plane_of[seed] >= 0:
                continue
            alike = (np.abs(shells.normals[owners] @ shells.normals[seed]) > _FLAT) & (self.plane_of[owners] < 0)
            labels = connected_groups(keys.max() + 1, owners[alike], keys[alike])
            members = rows[labels[rows] == labels[seed]]
            near = np.linalg.norm(shells.corners[members].mean(axis=1) - shells.corners[seed].mean(axis=0), axis=1)
            weights = shells.areas[members] / (1 + (near / (3 * shells.thickness[seed])) ** 4)
            normal = unit(weights * np.sign(shells.normals[members] @ shells.normals[seed]) @ shells.normals[members])
            # Plates that are parallel or square to within the rounding of their coordinates are made exactly so.
            for other in self.normals:
                cosine = float(normal @ other)
                if abs(cosine) > 1 - 1e-7:
                    normal = other
                    break
                normal = unit(normal - cosine * other) if abs(cosine) < 5e-4 else normal
            self.plane_of[members] = len(self.normals)
            self.normals.append(normal)
            self._levels.append(float(shells.corners[seed].mean(axis=0) @ normal))

    def _flatten(self) -> FloatArray:
        points = self.shells.structure.nodes.copy()
        groups = [np.unique(self.shells.nodes[self.plane_of == plane]) for plane in range(len(self.normals))]
        for _ in range(8):
            for nodes, normal, level in reversed(list(zip(groups, self.normals, self._levels, strict=True))):
                points[nodes] += np.outer(level - points[nodes] @ normal, normal)
        return points

    def _plates_of(self, plane: int) -> list[BlockPlate]:
        shells, normal = self.shells, self.normals[plane]
        rows = np.flatnonzero(self.plane_of == plane)
        sense = np.sign(shells.normals @ normal)
        middles = self._levels[plane] + sense[rows] * shells.offsets[rows]
        faces = middles[:, None] + np.outer(shells.thickness[rows], [-0.5, 0.5])
        kinds = np.unique(np.round((faces - faces[0]) / self.tolerance), axis=0, return_inverse=True)[1].ravel()
        plates = []
        for kind in range(kinds.max() + 1):
            edges, owners = shells.edges(rows[kinds == kind])
            edges = np.where(sense[owners, None] > 0, edges, edges[:, ::-1])
            _, which, count = np.unique(edge_keys(self._first_twin[edges]), return_inverse=True, return_counts=True)
            labels = connected_groups(len(sense) + len(count), owners, len(sense) + which)[owners]
            alone = ~np.isin(edge_keys(edges), self._joined)
            tied = (np.bincount(shells.linked)[shells.linked[edges]] > 1).all(axis=1)
            parted = alone & ~tied & (count[which] == 2) & (np.diff(self._first_twin[edges])[:, 0] > 0)
            low, high = faces[kinds == kind][0]
            for label in np.unique(labels):
                own = labels == label
                rim = own & (count[which] == 1)
                cut = np.isin(edge_keys(edges[rim]), edge_keys(self.cuts))
                part = shells.structure.parts[shells.parts[owners[own][0]]]
                ends, slits = self.points[self._first_twin[edges[rim]]], self.points[edges[own & parted]]
                members = np.unique(owners[own])
                plates.append(
                    BlockPlate(plane, normal, low, high, part, members, edges[rim], ends, cut, alone[rim], slits)
                )
        return plates


def outline_loops(ends: FloatArray, normal: FloatArray) -> list[FloatArray]:
    """Closed polygons from directed edges, without the corners that lie on a straight line."""
    points, index = np.unique(ends.reshape(-1, 3), axis=0, return_inverse=True)
    onward: dict[int, list[int]] = {}
    for start, end in index.reshape(-1, 2).tolist():
        onward.setdefault(start, []).append(end)
    loops = []
    while onward:
        chain = [next(iter(onward))]
        while chain[-1] in onward:
            following = onward[chain[-1]].pop()
            if not onward[chain[-1]]:
                del onward[chain[-1]]
            if following in chain:
                at = chain.index(following)
                loops.append(points[chain[at:]])
                del chain[at:]
            chain.append(following)
    return [loop[np.abs(turns(loop, normal)) > 2e-3] for loop in loops]


def turns(loop: FloatArray, normal: FloatArray) -> FloatArray:
    """The angle by which a polygon turns to the left at each corner."""
    before, after = loop - np.roll(loop, 1, axis=0), np.roll(loop, -1, axis=0) - loop
    return np.asarray(np.arctan2(np.cross(before, after) @ normal, np.sum(before * after, axis=1)))


def arc_middles(loop: FloatArray, normal: FloatArray, largest: float) -> dict[int, FloatArray]:
    """The middle of the arc for each side of a polygon that stands for a hole or a cope of up to a given radius."""
    angles, after = turns(loop, normal), np.roll(loop, -1, axis=0)
    radii = np.linalg.norm(after - np.roll(loop, 1, axis=0), axis=1) / (2 * np.sin(angles) + 1e-12)
    gentle = (np.abs(angles) < np.radians(46)) & (np.abs(radii) < largest)
    same = gentle & np.roll(gentle, -1) & (np.abs(np.roll(radii, -1) / radii - 1) < 0.02)
    on_arc = same & np.roll(same, 1)
    on_arc |= np.roll(on_arc, 1) | np.roll(on_arc, -1)
    middles = {}
    for side in np.flatnonzero(on_arc | np.roll(on_arc, -1)):
        radius, chord = radii[side if on_arc[side] else (side + 1) % len(loop)], after[side] - loop[side]
        rise = radius * (1 - np.sqrt(max(1 - chord @ chord / (4 * radius**2), 0)))
        middles[int(side)] = (loop[side] + after[side]) / 2 + rise * unit(np.cross(chord, normal))
    return middles
