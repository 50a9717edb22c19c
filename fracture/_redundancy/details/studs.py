"""Shear studs in place of whatever joins the deck rigidly to the steel: links, or shared nodes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy import sparse
from scipy.spatial import KDTree

from fracspan import fem
from fracspan.core import BoolArray, FloatArray, InputError, IntArray
from fracspan.core._internal import connected_groups

from ..._mesh.crack_mesh import shell_facets
from ..site import FractureSite
from .joints import Joints, cell_nodes, elastic_stiffness, known_members
from .keys import ShearStuds

_WIDEST_LINE = 1.5
_SEATS = (0.01, 0.4)  # m, the least and the most half width of a flange that the slab bears on
_SAMPLE = 0.01  # m, the step in which a line's studs are shared out among its nodes
_LEAST_COUNT = 1e-4


def deck_cells(site: FractureSite) -> BoolArray:
    """Whether each cell is a shell of a deck that is not of steel."""
    is_steel = np.array([isinstance(part.section.material, fem.Steel) for part in site.structure.parts])
    of_deck = np.append(site.shell_roles.roles == "deck", np.zeros(len(site.structure.beams), dtype=bool))
    return np.asarray(of_deck & ~is_steel[site.gauge.parts])


@dataclass(frozen=True, eq=False)
class DeckTies:
    """Where the deck is joined to the steel."""

    pairs: IntArray
    """The steel's node and the deck's, which may be the same."""
    slips: bool
    """Whether any of the links lets the deck slide."""
    constrained: IntArray
    """The deck's nodes that an equation or a coupling holds."""


def deck_ties(site: FractureSite) -> DeckTies:
    """Find them."""
    structure, cells = site.structure, cell_nodes(site.structure)
    in_deck, in_steel = np.zeros((2, len(structure.nodes)), dtype=bool)
    in_deck[cells[deck_cells(site)]] = True
    in_steel[cells[~deck_cells(site) & ~site.concrete]] = True
    pairs, slips = [np.flatnonzero(in_deck & in_steel)[:, None].repeat(2, axis=1)], False
    for links in structure.links:
        ends = np.column_stack(np.broadcast_arrays(links.masters, links.slaves))
        for way in (ends, ends[:, ::-1]):
            pairs.append(way[in_steel[way[:, 0]] & ~in_deck[way[:, 0]] & in_deck[way[:, 1]] & ~in_steel[way[:, 1]]])
            slips |= bool(len(pairs[-1])) and not {0, 1, 2} <= set(links.dofs)
    held = [np.array([term[0] for term in equation.terms]) for equation in structure.equations]
    held += [np.append(coupling.nodes, coupling.reference) for coupling in structure.couplings]
    mixed = [nodes[in_deck[nodes]] for nodes in held if (in_steel & ~in_deck)[nodes].any()]
    return DeckTies(np.unique(np.concatenate(pairs), axis=0), slips, np.concatenate([np.zeros(0, np.int64), *mixed]))


def stud_joints(site: FractureSite, tables: Sequence[ShearStuds]) -> list[Joints]:
    """A group of connectors for each line of studs: a flange, a stringer or a floor beam."""
    if not tables:
        return []
    ties = deck_ties(site)
    if ties.slips:
        raise InputError("redundancy.studs: the deck slips on the steel, so it has no studs; make it composite")
    if len(ties.constrained) or not len(ties.pairs):
        how = "by ties, couplings or equations" if len(ties.constrained) else "nowhere, or there is no deck"
        raise InputError(
            f"redundancy.studs: they replace rigid links or shared nodes between the deck and the steel, but the "
            f"deck is joined {how}"
        )
    keys = [f"redundancy.studs[{n}]" if len(tables) > 1 else "redundancy.studs" for n in range(1, len(tables) + 1)]
    named = [known_members(site, table.members or (), key) for table, key in zip(tables, keys, strict=True)]
    found, used, geometry = [], set(), _Geometry(site)
    for pairs, cells in geometry.lines(ties.pairs):
        members = {site.gauge.names[member] for member in site.gauge.members[cells]}
        choices = [n for n, names in enumerate(named) if members & set(names)] or [
            n for n, names in enumerate(named) if not names
        ]
        if choices:
            found.append(_line(geometry, pairs, cells, tables[choices[0]], keys[choices[0]]))
            used.add(choices[0])
    if spare := set(range(len(tables))) - used:
        raise InputError(f"{keys[min(spare)]}: the deck lies on no member that is left for these studs")
    return found


class _Geometry:
    """The steel under the deck."""

    def __init__(self, site: FractureSite) -> None:
        self.site, self.cells, self.deck = site, cell_nodes(site.structure), deck_cells(site)
        self.points, self.up, facets = site.structure.nodes, site.up, shell_facets(site.structure)
        corners = self.points[facets.faces]
        normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        self.tilts = normals @ self.up / np.linalg.norm(normals, axis=1)
        self.facets, self.shells = facets, len(corners)

    def cell_at(self, nodes: IntArray, ranks: FloatArray) -> IntArray:
        """The cell of the highest rank at each node."""
        order, found = np.argsort(ranks, kind="stable"), np.zeros(len(self.points), dtype=np.int64)
        found[self.cells[order].ravel()] = order.repeat(4)
        return found[nodes]

    def lines(self, pairs: IntArray) -> Iterator[tuple[IntArray, IntArray]]:
        """The pairs on each flange or run of beams, with the steel cell at each."""
        site, beams = self.site, self.site.structure.beams
        run = np.diff(self.points[beams.nodes], axis=1)[:, 0]
        is_level = np.abs(run @ self.up) < 0.5 * np.linalg.norm(run, axis=1)
        is_tied = np.isin(beams.nodes, pairs[:, 0]).all(axis=1)
        ranks = np.append(np.where(np.abs(self.tilts) > 0.7, 4.0, 1.0), is_level * (2.0 + is_tied))
        cells = self.cell_at(pairs[:, 0], np.where(self.deck | site.concrete, -1.0, ranks))
        # Beams of one member that meet end to end, in one direction, make a line.
        ends = site.gauge.members[self.shells :, None] * len(self.points) + beams.nodes
        shared = np.unique(ends, return_inverse=True)[1].ravel()
        meets = sparse.csr_array((np.ones(len(shared)), (np.arange(len(shared)) // 2, shared)), (len(beams), ends.size))
        first, second = (meets @ meets.T).nonzero()
        run = run / np.linalg.norm(run, axis=1, keepdims=True)
        straight = np.abs(np.sum(run[first] * run[second], axis=1)) > 0.95
        runs = (
            connected_groups(len(beams), first[straight], second[straight])
            if len(beams)
            else np.zeros(0, dtype=np.int64)
        )
        lines = np.append(site.shell_roles.plates, -1 - runs)[cells]
        for line in np.unique(lines):
            yield pairs[lines == line], cells[lines == line]

    def faces(self, nodes: IntArray, cells: IntArray, side: int) -> FloatArray:
        """The level of the upper (1) or the lower (-1) face of each cell, at a node of it."""
        structure, levels = self.site.structure, self.points[nodes] @ self.up
        for row, cell in enumerate(cells):
            section = structure.parts[self.site.gauge.parts[cell]].section
            if isinstance(section, fem.ShellSection):
                levels[row] += section.offset * self.tilts[cell] + side * section.thickness / 2 * abs(self.tilts[cell])
            else:
                offsets = structure.beams.offsets
                levels[row] += 0.0 if offsets is None else offsets[cell - self.shells, 0] @ self.up
                levels[row] += self._outline(cell, section, side * self.up)
        return np.asarray(levels)

    def _outline(self, cell: int, section: fem.BeamSection, way: FloatArray) -> float:
        """How far a beam's section reaches in a direction."""
        beams, row = self.site.structure.beams, cell - self.shells
        along = np.diff(self.points[beams.nodes[row]], axis=0)[0]
        third = np.cross(along, beams.y_axes[row])
        axes = np.array([np.cross(third, along), third])
        return float((section.extreme_fibres @ (axes @ way / np.linalg.norm(axes, axis=1).clip(1e-12))).max())

    def seats(self, nodes: IntArray, cells: IntArray, across: FloatArray) -> FloatArray:
        """The distance from each node to the nearer edge of its flange."""
        site, facets = self.site, self.facets
        if cells[0] >= self.shells:
            sections = (site.structure.parts[part].section for part in site.gauge.parts[cells])
            return np.clip([self._outline(*each) for each in zip(cells, sections, across, strict=True)], *_SEATS)
        sides = facets.sides[site.shell_roles.plates == site.shell_roles.plates[cells[0]]]
        edges, uses = np.unique(sides, return_counts=True)
        ends = self.points[facets.edges[edges[(uses == 1) & (facets.edge_lengths[edges] > 0)]]]
        middles, runs = ends.mean(axis=1), np.diff(ends, axis=1)[:, 0]
        ways = across[KDTree(self.points[nodes]).query(middles)[1]]
        middles = middles[np.abs(np.sum(runs * ways, axis=1)) < 0.5 * np.linalg.norm(runs, axis=1)]
        if not len(middles):
            return np.full(len(nodes), _SEATS[1])
        gaps = middles[KDTree(middles).query(self.points[nodes])[1]] - self.points[nodes]
        return np.asarray(np.clip(np.abs(np.sum(gaps * across, axis=1)), *_SEATS))


def _share_out(points: FloatArray, up: FloatArray, studs: ShearStuds, what: str) -> tuple[FloatArray, FloatArray]:
    """The number of studs that are nearest to each point of a line, and the line's direction there."""
    plan = points - points.mean(axis=0)
    plan -= np.outer(plan @ up, up)
    ahead = np.linalg.svd(plan, full_matrices=False)[2][0] if plan.any() else np.roll(up, 1)
    left = np.cross(up, ahead)
    x, y = plan @ ahead, plan @ left
    stations = len(np.unique(x.round(2)))
    line = Polynomial.fit(x, y, min(stations // 4, 6)) if stations > 1 else Polynomial([0.0])
    if np.ptp(y - line(x)) > _WIDEST_LINE:
        raise InputError(f"{what} meets the deck over an area and not along a line, so it cannot have rows of studs")
    edges = np.linspace(x.min(), x.max(), 2 + int(np.ptp(x) / _SAMPLE))
    middles, lengths = (edges[1:] + edges[:-1]) / 2, np.hypot(np.diff(edges), np.diff(line(edges)))
    tree, counts = KDTree(np.column_stack([x, y])), np.zeros(len(x))
    for offset in studs._gauge * (np.arange(studs.per_row) - (studs.per_row - 1) / 2):
        np.add.at(counts, tree.query(np.column_stack([middles, line(middles) + offset]))[1], lengths / studs.pitch)
    along = ahead + np.outer(line.deriv()(x), left)
    return np.maximum(counts, _LEAST_COUNT), along / np.linalg.norm(along, axis=1, keepdims=True)


def _line(geometry: _Geometry, pairs: IntArray, cells: IntArray, studs: ShearStuds, key: str) -> Joints:
    site, up, (steel, slab) = geometry.site, geometry.up, pairs.T
    members = tuple(site.gauge.names[member] for member in site.gauge.members[cells])
    counts, along = _share_out(geometry.points[steel], up, studs, f"{key}: {members[0]!r}")
    above = geometry.cell_at(
        slab, np.append(1 + np.abs(geometry.tilts), np.zeros(len(site.structure.beams))) * geometry.deck
    )
    tops = geometry.faces(steel, cells, 1)
    haunch = max(float(np.median(geometry.faces(slab, above, -1) - tops)), 0.0)
    shear, pull = _strengths(studs, site.structure.parts[site.gauge.parts[above[0]]].section.material, haunch, key)
    strength, across = np.outer(counts, [pull, shear, shear]), np.cross(up, along)
    shared = np.flatnonzero(steel == slab)
    row_of = np.full(len(geometry.points), -1)
    row_of[slab[shared]] = shared
    rows = np.where((geometry.deck | site.concrete)[:, None], row_of[geometry.cells], -1)
    connectors = fem.Connectors(
        nodes=pairs,
        points=geometry.points[steel] + np.outer(tops - geometry.points[steel] @ up, up),
        axes=np.stack([np.broadcast_to(up, along.shape), across, along], axis=1),
        stiffness=elastic_stiffness(strength),
        strength=strength,
        ductility=np.tile([studs.lift_capacity, studs.slip_capacity, studs.slip_capacity], (len(pairs), 1)),
        seat=geometry.seats(steel, cells, across),
        seat_stiffness=2 * elastic_stiffness(shear * np.maximum(counts, counts.mean() / 10)),
        parted=np.column_stack([rows[rows >= 0], np.nonzero(rows >= 0)[0]]),
    )
    note = (
        f"Studs, {studs.per_row} in a row every {studs.pitch:.3g} m: each carries {shear / 1e3:.3g} kN in shear and "
        f"{pull / 1e3:.3g} kN in tension, with an embedment of {1e3 * studs._embedment(haunch):.0f} mm."
    )
    unconfirmed = studs.pull_out_strength is None, studs.shear_strength is None
    return Joints("stud", connectors, counts, members, studs.may_fail, unconfirmed, note)


def _strengths(studs: ShearStuds, concrete: fem.Material, haunch: float, key: str) -> tuple[float, float]:
    """Of one stud, in shear and in tension."""
    if studs.shear_strength and studs.pull_out_strength:
        return studs.shear_strength, studs.pull_out_strength
    if not isinstance(concrete, fem.Concrete):
        raise InputError(f"{key}: the deck has no concrete strength, so give shear_strength and pull_out_strength")
    strength, embedment = concrete.compressive_strength, studs._embedment(haunch)
    if embedment < 0.01 and not studs.pull_out_strength:
        raise InputError(
            f"{key}.height: the heads do not reach above the haunch of {studs.haunch or haunch:.3g} m, so no cone of "
            "the slab holds them; check the height, or give pull_out_strength"
        )
    shear = studs.shear_strength or studs._shear(strength, concrete.modulus)
    return shear, studs.pull_out_strength or studs._pull_out(strength, embedment)
