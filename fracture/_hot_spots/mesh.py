"""The uncracked mesh, refined about the likely hot spots, and its stresses under one load."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.fem import LoadCase, NodalLoad, Structure, Support, solve_linear
from fracspan.fem._internal import RestraintForces

from .._analysis.condensation import Column
from .._analysis.traction import EdgeTraction, on_refined_edges
from .._mesh.arcs import MOST_TURN, Arcs, bends
from .._mesh.crack_mesh import CrackMesh, as_shells, shell_facets
from .._mesh.grading import graded_about
from .._mesh.refinement import Refined
from .._path import CrackPath
from .sites import CORNER, EDGE, SiteMap
from .stress import TOE_READINGS, first_reading, gauges

_GROWTH = 0.45
_ELEMENTS_IN_RADIUS = 20
_ELEMENTS_TO_READING = 2.5
_MOST_VALUES = 40_000_000
"""Positions are solved in blocks of about this many displacements."""


class _Uncracked(CrackMesh):
    """A mesh with no path."""

    @cached_property
    def path_edges(self) -> IntArray:
        return np.zeros(0, np.int64)


@dataclass(frozen=True)
class SearchArea:
    """Where one hot spot is sought, and how small the shells must be."""

    centre: FloatArray
    reach: float
    """The sites within this distance of the centre are read."""
    radius: float
    size: float


class LoadedMesh:
    """The structure's own mesh under a load's columns."""

    def __init__(self, structure: Structure, columns: Sequence[Column]) -> None:
        facets, self._columns = shell_facets(structure), columns
        mesh = _Uncracked.of(structure, facets, ())
        entering = _entering(structure, columns)
        carrying = facets.edges[(facets.faces_per_edge == 1) & entering[facets.edges].all(axis=1)]
        mesh = replace(mesh, loaded_edges=carrying)
        self.mesh = replace(mesh, arcs=_arcs(mesh))
        self._forced = entering | mesh.tied | _bearing(mesh)
        self.survey = SiteMap(self.mesh, self._forced)

    def patches(self, rows: IntArray) -> list[SearchArea]:
        """For each of these sites: far enough to hold the true peak, which may lie an element away."""
        facets, sites, found = self.mesh.facets, self.survey.sites, []
        turn, curvature, _ = bends(facets.points, facets.edges[facets.faces_per_edge == 1])
        curvatures = np.linalg.norm(curvature, axis=1) * (turn < MOST_TURN)
        lengths = np.linalg.norm(np.diff(facets.points[sites.nodes], axis=1)[:, 0], axis=1)
        for row, reading in zip(rows.tolist(), first_reading(self.survey)[rows].tolist(), strict=True):
            length, thickness, centre = lengths[row], self.survey.thickness[row], self.survey.points[row]
            if sites.kind[row] == EDGE:
                bend = _ELEMENTS_IN_RADIUS * curvatures[sites.nodes[row]].max()
                size = min(1 / max(bend, 1e-9), max(length / 4, min(length, thickness)))
                reach = max(1.1 * length, 3 * size)
                found.append(SearchArea(centre, reach, reach, size))
            elif sites.kind[row] == CORNER:
                found.append(SearchArea(centre, 1e-9, 2 * reading, reading / _ELEMENTS_TO_READING / 1.5))
            else:
                # Along a toe the stress peaks sharply only where the line ends, or meets another.
                ends = [n for n in sites.nodes[row] if not self._goes_on(row, n)]
                centre = facets.points[ends[0]] if ends else centre
                found.append(
                    SearchArea(centre, thickness, max(TOE_READINGS) * thickness, reading / _ELEMENTS_TO_READING)
                )
        return found

    def _goes_on(self, row: int, node: int) -> bool:
        nodes = self.survey.sites.nodes
        return any(node in nodes[each] for each in self.survey.neighbours[row])

    def refined(self, patches: Sequence[SearchArea]) -> SiteMap:
        """The sites of a mesh that is graded down to the patches."""
        centres = np.array([patch.centre for patch in patches])
        radii, sizes = np.array([(patch.radius, patch.size) for patch in patches]).T
        mesh = graded_about(self.mesh, centres, radii, sizes, _GROWTH, filled=True)
        return SiteMap(mesh, mesh.interpolation @ self._forced > 1 - 1e-9)

    def stresses(self, survey: SiteMap, rows: IntArray, positions: Sequence[int]) -> FloatArray:
        """At these sites of this mesh or of a refined one, shape (sites, 2 faces, positions)."""
        mesh, columns = survey.mesh, [self._columns[position] for position in positions]
        structure, weights = mesh.structure, gauges(survey, rows, refined=survey is not self.survey)
        if survey is not self.survey:
            quads, triangles = as_shells(mesh.facets.faces, mesh.parts)
            supports = tuple(Support(np.flatnonzero(mesh.supported[:, dof]), (dof,)) for dof in range(6))
            structure = replace(structure, nodes=mesh.facets.points, quads=quads, triangles=triangles)
            structure = replace(structure, supports=tuple(each for each in supports if len(each.nodes)))
            columns = [[_carried(Refined(structure, CrackPath(()), mesh), mesh, c) for c in each] for each in columns]
        found, block = np.zeros((2 * len(rows), len(columns))), max(_MOST_VALUES // weights.shape[1], 8)
        for first in range(0, len(columns), block):
            cases = [(index, case) for index, own in enumerate(columns[first : first + block], first) for case in own]
            for (index, case), solution in zip(cases, solve_linear(structure, [c for _, c in cases]), strict=True):
                found[:, index] += weights @ solution.displacements.ravel()
                found[:, index] += np.tile(_under_traction(survey, rows, case), 2)
        return np.moveaxis(found.reshape(2, len(rows), -1), 0, 1)


def _arcs(mesh: CrackMesh) -> Arcs:
    """An arc that ends on a support goes on to it: on a plane of symmetry, that end is the middle of a hole's edge."""
    facets, arcs = mesh.facets, Arcs.of(mesh.facets, mesh.locked_edges)
    rim = facets.edges[(facets.faces_per_edge == 1) & ~mesh.locked_edges]
    turn, curvature, _ = bends(facets.points, facets.edges[facets.faces_per_edge == 1])
    inner, end = np.concatenate([rim, rim[:, ::-1]]).T
    last = (
        np.isin(inner, arcs.ends) & (turn[end] >= MOST_TURN) & (mesh.supported[end] > mesh.supported[inner]).any(axis=1)
    )
    inner, end = inner[last], end[last]
    chords = facets.points[end] - facets.points[inner]
    squares = np.sum(chords**2, axis=1, keepdims=True)
    bulges = (np.sum(curvature[inner] * chords, axis=1, keepdims=True) * chords - curvature[inner] * squares) / 8
    return Arcs(np.concatenate([arcs.ends, np.column_stack([inner, end])]), np.concatenate([arcs.bulges, bulges]))


def _carried(finer: Refined, mesh: CrackMesh, case: LoadCase) -> LoadCase:
    loads = finer.carry(case).loads
    return replace(case, loads=tuple(on_refined_edges(mesh, x) if isinstance(x, EdgeTraction) else x for x in loads))


def _under_traction(survey: SiteMap, rows: IntArray, case: LoadCase) -> FloatArray:
    """What a pressure on an edge adds to the stress along it that the edge's stretch gives."""
    facets, sites, found = survey.facets, survey.sites.take(rows), np.zeros(len(rows))
    for load in (load for load in case.loads if isinstance(load, EdgeTraction)):
        forces, free = np.zeros((len(facets.edges), 3)), np.flatnonzero(sites.kind == EDGE)
        np.add.at(forces, np.repeat(facets.find_edges(*load.nodes.reshape(-1, 2).T), 2), load.values[:, :3])
        edges = facets.find_edges(*sites.nodes[free].T)
        pressure = np.sum(forces[edges] * sites.inwards[free], axis=1) / facets.edge_lengths[edges]
        found[free] -= survey.mesh.plates.poisson_ratio[sites.face[free]] * pressure / survey.thickness[rows[free]]
    return found


def _entering(structure: Structure, columns: Sequence[Column]) -> BoolArray:
    """Whether a load, a beam, a spring or a coupling acts on each node by itself."""
    found = np.zeros(len(structure.nodes), bool)
    found[structure.beams.nodes] = True
    for coupling in structure.couplings:
        found[coupling.nodes] = found[coupling.reference] = True
    for spring in structure.springs:
        found[[spring.node, spring.other[0] if spring.other else spring.node]] = True
    for load in (load for column in columns for case in column for load in case.loads):
        if isinstance(load, NodalLoad) and not isinstance(load, EdgeTraction | RestraintForces):
            found[load.nodes[np.broadcast_to(np.atleast_2d(load.values).any(axis=1), load.nodes.shape)]] = True
    return found


def _bearing(mesh: CrackMesh) -> BoolArray:
    """Whether a support holds each node more than its neighbours. A plane of symmetry does not count."""
    facets, held, count = mesh.facets, mesh.supported[:, :3], len(mesh.supported)
    pairs = facets.edges[facets.faces_per_edge > 0]
    node, other = np.concatenate([pairs, pairs[:, ::-1]]).T

    def at_nodes(values: Any) -> Any:
        return sparse.csr_array((np.ones(len(node)), (node, np.arange(len(node)))), (count, len(node))) @ values

    extra = at_nodes(held[node] & ~held[other]) > 0
    level = np.abs(facets.points[node] - facets.points[other]) < 1e-6 * np.ptp(facets.points, axis=0).max()
    # On such a plane every node is held square to it, and no other is.
    mirrors = (at_nodes(level != held[other]) == 0) & (at_nodes(level) > 0)
    return np.asarray((extra & ~mirrors).any(axis=1))
