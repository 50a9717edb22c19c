"""The structure as it is analysed with large displacements: braces divided so that they can buckle, and bowed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import BoolArray, FloatArray, InputError, IntArray

from .._hinges import with_hinge_nodes
from .._materials import ConcreteMaterial
from .._sections import BeamSection, ShellSection
from .._structure import Beams, Equation, Part, RigidLinks, Structure
from ._connectors import with_connector_nodes
from ._imperfection import beam_bows, free_spans, panel_bows
from ._problem import NonlinearOptions, Ties

_SLENDER = 30  # length over least radius of gyration, below which a member squashes before it buckles
_PIECES = 4


@dataclass(frozen=True, eq=False)
class Prepared:
    """A structure whose first nodes, and all of whose shells, are those of the original."""

    structure: Structure
    beam_origins: IntArray
    """The original beam that each beam is a piece of. Pieces are in order."""
    connector_ends: IntArray | None = None
    """The two nodes of each connector."""


def prepare(structure: Structure, ties: Ties, options: NonlinearOptions) -> Prepared:
    """Give hinges their own nodes, divide slender beams and add the imperfections."""
    points, origins = structure.nodes, np.arange(len(structure.beams))
    offsets = np.zeros_like(points)
    if options.imperfection is not None:
        if options.imperfection.shape != points.shape or not np.isfinite(options.imperfection).all():
            raise InputError(f"the imperfection needs three finite offsets for each of the {len(points)} nodes")
        offsets += options.imperfection
    if options.large_displacements and options.panel_bow:
        offsets += options.panel_bow * _bow_panels(structure, ties)
    structure, ends = replace(structure, nodes=points + offsets, parts=tuple(map(_uncracked, structure.parts))), None
    if options.connectors is not None:
        structure, ends = with_connector_nodes(structure, options.connectors)
    structure = with_hinge_nodes(structure)
    if options.large_displacements and len(structure.beams):
        structure, origins, spans = _divide_braces(structure)
        bows = beam_bows(
            structure.nodes, structure.beams.nodes[spans >= 0], spans[spans >= 0], _weak_way(structure)[spans >= 0]
        )
        structure = replace(structure, nodes=structure.nodes + options.brace_bow * bows)
    return Prepared(structure, origins, ends)


def _uncracked(part: Part) -> Part:
    """The analysis finds the cracks of a slab for itself."""
    if isinstance(part.section, ShellSection) and part.section.cracked_across:
        return replace(part, section=replace(part.section, cracked_across=None))
    return part


def _held(structure: Structure, others: list[IntArray]) -> BoolArray:
    """The nodes that a support, a constraint or any of `others` takes hold of."""
    held = np.zeros(len(structure.nodes), dtype=bool)
    for nodes in (
        *others,
        *(support.nodes for support in structure.supports),
        *(ends for links in structure.links for ends in (links.masters, links.slaves)),
        *(np.append(coupling.nodes, coupling.reference) for coupling in structure.couplings),
        [node for equation in structure.equations for node, _, _ in equation.terms],
        [spring.node for spring in structure.springs],
    ):
        held[np.asarray(nodes, dtype=np.int64)] = True
    return held


def _bow_panels(structure: Structure, ties: Ties) -> FloatArray:
    joined = np.arange(len(structure.nodes))
    joined[ties.pairs[:, 1]] = ties.pairs[:, 0]
    quads, triangles = structure.quads, structure.triangles
    faces = joined[np.vstack([quads.nodes[:, [0, 1, 2]], quads.nodes[:, [0, 2, 3]], triangles.nodes])]
    parts = np.concatenate([quads.parts, quads.parts, triangles.parts])
    thickness = np.array([_steel_thickness(part) for part in structure.parts])[parts]
    steel = thickness > 0
    held = _held(structure, [structure.beams.nodes, faces[~steel]])
    held[joined[held]] = True
    return panel_bows(structure.nodes, faces[steel], thickness[steel], held)[joined]


def _steel_thickness(part: Part) -> float:
    """Zero for beams and for the deck."""
    section = part.section
    deck = not part.on_bare_steel or isinstance(section.material, ConcreteMaterial)
    return section.thickness if isinstance(section, ShellSection) and not deck else 0.0


def _divide_braces(structure: Structure) -> tuple[Structure, IntArray, IntArray]:
    """Also return each new beam's origin and its slender free span, or -1. A slender truss becomes a pinned beam."""
    beams, points = structure.beams, structure.nodes
    sections = {i: part.section for i, part in enumerate(structure.parts) if isinstance(part.section, BeamSection)}
    truss = np.array([sections[part].truss for part in beams.parts])
    radius = np.array(
        [np.sqrt(max(sections[part].least_second_moment, 0) / sections[part].area) for part in beams.parts]
    )
    shells = [structure.quads.nodes, structure.triangles.nodes]
    spans = free_spans(points, beams.nodes, _held(structure, [*shells, beams.nodes[truss]]))
    lengths = np.linalg.norm(np.diff(points[beams.nodes], axis=1)[:, 0], axis=1)
    key = [len(points), 1]
    shell_edges = [np.sort(np.stack([nodes, np.roll(nodes, 1, axis=1)], axis=2)).reshape(-1, 2) for nodes in shells]
    stiffener = np.isin(np.sort(beams.nodes) @ key, np.vstack(shell_edges) @ key)
    slender = (np.bincount(spans, lengths)[spans] > _SLENDER * radius) & (radius > 0) & ~stiffener
    pieces = np.where(slender, -(-_PIECES // np.bincount(spans)[spans]), 1)
    origins = np.repeat(np.arange(len(beams)), pieces)
    nodes, part_of, y_axes = beams.nodes[origins], beams.parts[origins], beams.y_axes[origins].astype(float)
    offsets = np.zeros((len(origins), 2, 3)) if beams.offsets is None else beams.offsets[origins].astype(float)
    added: list[FloatArray] = []
    parts, links, equations = list(structure.parts), list(structure.links), list(structure.equations)
    for beam in np.flatnonzero(pieces > 1):
        rows = np.flatnonzero(origins == beam)
        shares = np.linspace(0, 1, len(rows) + 1)[:, None]
        places, arms = (
            (1 - shares) * ends[0] + shares * ends[1] for ends in (points[beams.nodes[beam]], offsets[rows[0]])
        )
        chain = len(points) + len(added) + np.arange(len(rows) + 1)
        if truss[beam]:
            places, arms = places + arms, np.zeros_like(arms)
            added += list(places)
            axis, section = places[-1] - places[0], sections[beams.parts[beam]]
            links.append(RigidLinks(beams.nodes[beam], chain[[0, -1]], (0, 1, 2)))
            # Pinned at both ends, it would spin about its own axis.
            equations.append(Equation(tuple((int(chain[0]), 3 + int(i), axis[i]) for i in np.argsort(-np.abs(axis)))))
            pinned = replace(section, truss=False, torsion=section.torsion or section.least_second_moment)
            parts.append(replace(parts[beams.parts[beam]], section=pinned))
            part_of[rows], y_axes[rows] = len(parts) - 1, np.eye(3)[np.argmin(np.abs(axis))]
        else:
            added += list(places[1:-1])
            chain = np.concatenate([beams.nodes[beam, :1], chain[:-2], beams.nodes[beam, 1:]])
        nodes[rows], offsets[rows] = np.column_stack([chain[:-1], chain[1:]]), np.stack([arms[:-1], arms[1:]], axis=1)
    divided = replace(
        structure,
        nodes=np.vstack([points, *added]),
        beams=Beams(nodes, part_of, y_axes, offsets),
        parts=tuple(parts),
        links=tuple(links),
        equations=tuple(equations),
    )
    return divided, origins, np.where(slender, spans, -1)[origins]


def _weak_way(structure: Structure) -> FloatArray:
    """For each beam, its weak direction plus half its strong one, since ends may be fixed about one axis only."""
    beams = structure.beams
    ways = np.zeros((len(beams), 3))
    for index in np.unique(beams.parts):
        section, rows = structure.parts[index].section, beams.parts == index
        if isinstance(section, BeamSection) and not section.truss:
            axes = np.linalg.eigh([[section.i_z, section.i_yz], [section.i_yz, section.i_y]])[1]
            y, z = axes @ [1, 0.5]
            along = np.diff(structure.nodes[beams.nodes[rows]], axis=1)[:, 0]
            third = np.cross(along, beams.y_axes[rows])
            second = np.cross(third, along)
            ways[rows] = sum(k * v / np.linalg.norm(v, axis=1, keepdims=True) for k, v in ((y, second), (z, third)))
    return ways
