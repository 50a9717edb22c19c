"""A model refined where a repair needs it, with its loads carried over, and readings taken from it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from fracspan.core import FloatArray, IntArray
from fracspan.fem import LoadCase, NodalLoad, Settlement, Structure, SurfaceLoad
from fracspan.fem import _internal as fem_internal

from .._analysis.statics import refined_structure
from .._mesh.arcs import Arcs
from .._mesh.chains import crossed_plates, measure_path
from .._mesh.crack_mesh import CrackMesh, shell_facets
from .._mesh.cutting import cut
from .._model import AppliedLoad, BuiltModel
from .._path import CrackPath, PathSegment

_COLUMNS_AT_ONCE = 16


def path_mesh(built: BuiltModel, loads: Iterable[AppliedLoad]) -> CrackMesh:
    """The model's mesh with its path measured, ready to be refined."""
    facets, path = shell_facets(built.structure), built.path
    crossed = crossed_plates(facets, measure_path(facets, path))
    mesh = CrackMesh.of(built.structure, facets, measure_path(facets, replace(path, branches=path.branches + crossed)))
    actions = (each for load in loads for case in load.cases for each in case.loads)
    loaded = [np.zeros(0, np.int64), *(each.nodes for each in actions if isinstance(each, NodalLoad))]
    mesh = mesh.with_loads_at(np.concatenate(loaded))
    return replace(mesh, arcs=Arcs.of(facets, mesh.locked_edges))


def fronts(mesh: CrackMesh, size: float) -> list[tuple[int, int, FloatArray]]:
    """Wherever the crack ends at that length: the chain, the edge of it, and the point."""
    found = []
    for index, chain in enumerate(mesh.chains):
        if chain.reach[0] * (1 + 1e-9) < size <= chain.reach[-1] * (1 + 1e-9):
            edge = min(int(np.searchsorted(chain.reach, size)), len(chain.reach) - 1) - 1
            point = np.array([np.interp(size, chain.reach, x) for x in mesh.facets.points[chain.nodes].T])
            found.append((index, edge, point))
    return found


@dataclass(frozen=True)
class Remeshed:
    """A structure made from the model's, whose nodes keep their numbers."""

    structure: Structure
    path: CrackPath
    origins: IntArray
    """For each quadrilateral and then each triangle, the model's shell in which it lies."""
    interpolation: Any
    """The sparse matrix from values at the model's nodes to values at these."""
    model_quads: int
    heirs: IntArray
    """For each of the model's nodes, the node that takes its loads: itself, unless it was cut away."""

    @classmethod
    def of(cls, mesh: CrackMesh, path: CrackPath) -> "Remeshed":
        lines = tuple(PathSegment(chain.name, chain.nodes, chain.reach[0] - chain.offset) for chain in mesh.chains)
        first, second = len(path.segments), len(path.segments) + len(path.other_tip)
        path = replace(path, segments=lines[:first], other_tip=lines[first:second], branches=lines[second:])
        origins = mesh.origins[np.argsort(mesh.facets.triangular, kind="stable")]
        own = mesh.structure
        return cls(
            refined_structure(mesh), path, origins, mesh.interpolation, len(own.quads), np.arange(len(own.nodes))
        )

    def cracked(self, size: float) -> "Remeshed":
        """With the crack open to that length."""
        opened = cut(self.structure, self.path, size)
        rows = np.append(np.arange(self.interpolation.shape[0]), opened.pairs[:, 0])
        return replace(self, structure=opened.structure, interpolation=self.interpolation[rows])

    def carried(self, load: AppliedLoad) -> AppliedLoad:
        """A load of the model, on this structure."""
        cases = tuple(replace(case, loads=tuple(map(self._carried, case.loads))) for case in load.cases)
        return replace(load, cases=cases, arrange=None)

    def _carried(self, action: Any) -> Any:
        if isinstance(action, NodalLoad):
            return replace(action, nodes=self.heirs[action.nodes])
        if isinstance(action, SurfaceLoad):
            loaded = np.isin(self.origins, np.concatenate([action.quads, self.model_quads + action.triangles]))
            quads, triangles = np.split(loaded, [len(self.structure.quads)])
            return replace(action, quads=np.flatnonzero(quads), triangles=np.flatnonzero(triangles))
        if isinstance(action, Settlement):
            given = np.zeros(self.interpolation.shape[1])
            given[action.nodes] = action.values
            held = np.unique(
                np.concatenate([each.nodes for each in self.structure.supports if action.dof in each.dofs])
            )
            held = held[held < self.interpolation.shape[0]]
            return Settlement(held, action.dof, (self.interpolation @ given)[held])
        return action

    def readings(self, gauges: Any, loads: Mapping[str, AppliedLoad]) -> dict[str, FloatArray]:
        """By load of the model, what the sparse `gauges` read of the 6n displacements: a row for each position."""
        reduced, stiffness = fem_internal.reduction(self.structure), fem_internal.stiffness_matrix(self.structure)
        factor = reduced.factorise(stiffness)
        found = {}
        for name, load in loads.items():
            cases, rows = self.carried(load).cases, []
            if load.positions is None:
                cases = (LoadCase(tuple(action for case in cases for action in case.loads)),)
            for first in range(0, len(cases), _COLUMNS_AT_ONCE):
                block = cases[first : first + _COLUMNS_AT_ONCE]
                moved = np.column_stack([reduced.settlement(case) for case in block])
                forces = np.column_stack([reduced.forces(case) for case in block]) - stiffness @ moved
                rows.append((gauges @ (moved + reduced.matrix @ factor.solve(reduced.matrix.T @ forces))).T)
            found[name] = np.vstack(rows)
        return found


def gauge_matrix(nodes: IntArray, weights: FloatArray, count: int) -> Any:
    """Gauges on `count` nodes, from the nodes (gauges, k) of each and its weights (gauges, k, 6) on their motion."""
    rows = np.broadcast_to(np.arange(len(nodes))[:, None, None], weights.shape)
    columns = 6 * nodes[..., None] + np.arange(6)
    return sparse.csr_array((weights.ravel(), (rows.ravel(), columns.ravel())), shape=(len(nodes), 6 * count))


def can_cycle(load: AppliedLoad) -> bool:
    """Whether a load acts wholly on the finished structure, as one that comes and goes must."""
    return load.locked_in is None and not any(case.bare_steel for case in load.cases)
