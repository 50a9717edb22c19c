"""Connections of a given strength, at the ends of braces and where a member of plates meets the rest of the steel."""

from collections.abc import Sequence

import numpy as np

from fracspan import fem
from fracspan.core import BoolArray, FloatArray, InputError, IntArray
from fracspan.core._internal import connected_groups

from ..._mesh.crack_mesh import shell_facets
from ..braces import free_spans
from ..site import FractureSite
from .joints import Joints, cell_nodes, elastic_stiffness, known_members
from .keys import MemberConnections
from .studs import deck_cells

_BOLTED = 4.0  # a connection is this many times as stiff as a stud of its strength
_Ends = tuple[IntArray, list[IntArray], FloatArray]
"""The node of each connector, the cells that leave it, and its share of one connection."""


def connection_joints(site: FractureSite, tables: Sequence[MemberConnections]) -> list[Joints]:
    """A group of connectors for each member that the tables name."""
    found, taken = [], np.zeros(len(site.gauge.members), dtype=bool)
    shells = len(taken) - len(site.structure.beams)
    for number, table in enumerate(tables, start=1):
        key = f"redundancy.connections[{number}]"
        for member in known_members(site, table.members, key):
            own = site.gauge.members == site.gauge.names.index(member)
            if (own & taken).any():
                raise InputError(f"{key}.members: {member!r} is named twice")
            if (own & site.main_plates).any() or (own & deck_cells(site)).any():
                raise InputError(f"{key}.members: {member!r} is part of a girder or the deck, not a brace or a beam")
            is_brace = not own[:shells].any()
            ends = _brace_ends(site, own[shells:]) if is_brace else _plate_ends(site, own, taken)
            if not len(ends[0]):
                raise InputError(f"{key}.members: {member!r} is no free brace, and shares no edge with other steel")
            found.append(_group(site, member, table, ends, is_brace=is_brace))
            taken |= own
    return found


def _brace_ends(site: FractureSite, own: BoolArray) -> _Ends:
    """One end of each brace, since both carry the same force. Where two braces cross there is no connection."""
    structure, shells = site.structure, len(site.gauge.members) - len(own)
    ends, cells = structure.beams.nodes, cell_nodes(structure)
    held = [cells[:shells].ravel(), ends[~own].ravel(), *(support.nodes for support in structure.supports)]
    held += [np.append(links.masters, links.slaves) for links in structure.links]
    held += [np.array([coupling.reference]) for coupling in structure.couplings]
    held += [np.array([term[0] for term in equation.terms]) for equation in structure.equations]
    is_joint = np.isin(ends, np.concatenate(held))
    nodes, leaving = [], []
    for rows in free_spans(structure):
        for row, end in np.argwhere(is_joint[rows] & own[rows, None])[:1]:
            nodes.append(ends[rows[row], end])
            leaving.append(np.array([shells + rows[row]]))
    return np.array(nodes, dtype=np.int64), leaving, np.ones(len(nodes))


def _plate_ends(site: FractureSite, own: BoolArray, taken: BoolArray) -> _Ends:
    """Each line of nodes that the member shares with other steel is one connection, shared out by length."""
    facets, cells = shell_facets(site.structure), cell_nodes(site.structure)
    shells, count = len(facets.faces), len(site.structure.nodes)
    others = (~own & ~taken & ~deck_cells(site))[:shells]
    edges = np.intersect1d(facets.sides[own[:shells]], facets.sides[others])
    edges = edges[facets.edge_lengths[edges] > 0]
    first, second = facets.edges[edges].T
    nodes = np.union1d(first, second)
    lengths = np.bincount(np.append(first, second), np.tile(facets.edge_lengths[edges], 2), count)[nodes]
    lines = connected_groups(count, first, second)[nodes]
    rows = np.flatnonzero(own)
    leaving = [rows[(cells[rows] == node).any(axis=1)] for node in nodes]
    return nodes, leaving, lengths / np.bincount(lines, lengths)[lines] if len(nodes) else np.zeros(0)


def _group(site: FractureSite, member: str, table: MemberConnections, ends: _Ends, *, is_brace: bool) -> Joints:
    (nodes, leaving, shares), points = ends, site.structure.nodes
    strength = np.outer(shares, np.full(3, table.strength))
    axes, stiffness = np.tile(np.eye(3), (len(nodes), 1, 1)), _BOLTED * elastic_stiffness(strength)
    if is_brace:
        beams = site.structure.beams
        rows = np.concatenate(leaving) - (len(site.gauge.members) - len(beams))
        line = points[beams.nodes[rows]] + (0 if beams.offsets is None else beams.offsets[rows])
        axes = np.linalg.svd(np.diff(line, axis=1))[2]
        strength[:, 1:] = np.inf  # a brace that has let go still hangs in its place
    connectors = fem.Connectors(
        nodes=np.column_stack([nodes, nodes]),
        points=points[nodes],
        axes=axes,
        stiffness=stiffness,
        strength=strength,
        ductility=np.full(strength.shape, table.deformation_capacity),
        seat=np.zeros(len(nodes)),
        seat_stiffness=np.zeros(len(nodes)),
        parted=np.column_stack([np.repeat(np.arange(len(nodes)), list(map(len, leaving))), np.concatenate(leaving)]),
    )
    how = "along each brace" if is_brace else "in shear, spread along the edge, which also sets their moment"
    note = f"The {shares.sum():.0f} connections of {member} carry {table.strength / 1e3:.4g} kN {how}."
    return Joints("connection", connectors, shares, (member,) * len(nodes), table.may_fail, note=note)
