"""Sews up a crack that a mesh already has, since the analysis opens the path by itself."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fracspan.core import InputError, IntArray
from fracspan.core._internal import connected_groups
from fracspan.fem import Equation
from fracspan.fem._internal import MeshFile

from .additions import place
from .edges import Edges

_WIDEST_GAP = 0.05
"""Nodes on free edges face each other if they are closer than this share of their shortest edges."""


def sewn(mesh: MeshFile, edges: Edges, on_path: IntArray) -> tuple[MeshFile, IntArray]:
    """The mesh with the slits that touch the path closed, and their edges. Other slits stay, with a warning."""
    twin = _twins(mesh, edges)
    pairs, counts = np.unique(np.sort(twin[edges.nodes[edges.free]], axis=1), axis=0, return_counts=True)
    slit = pairs[counts > 1]
    if not len(slit):
        return mesh, slit
    piece = connected_groups(len(mesh.nodes), *slit.T)
    touched = np.isin(piece[slit[:, 0]], piece[twin[on_path]])
    if (open_edges := slit[~touched & ~np.isin(slit, twin[_constrained(mesh)]).any(axis=1)]).size:
        warning = (
            f"{mesh.name} has {len(open_edges):,} pairs of free edges that meet but are not joined, as at "
            f"{place(mesh, open_edges[0, 0])}. They stay open; merge their nodes if the plates are welded there."
        )
        mesh = replace(mesh, warnings=(*mesh.warnings, warning))
    if not touched.any():
        return mesh, slit[touched]
    target = np.where(np.isin(twin, slit[touched]), twin, np.arange(len(twin)))
    length = np.linalg.norm(np.diff(mesh.nodes[slit[touched]], axis=1), axis=2).sum()
    note = f"The slit in {mesh.name}, {length * 1e3:.4g} mm long, is closed and then opened step by step with the path."
    return replace(_merged(mesh, target), assumptions=(*mesh.assumptions, note)), slit[touched]


def _twins(mesh: MeshFile, edges: Edges) -> IntArray:
    """For each node, the first of those at its place on free edges."""
    from scipy.spatial import KDTree

    rim = np.flatnonzero(edges.on_free_edge)
    if len(rim) < 4:
        return np.arange(len(mesh.nodes))
    gaps, nearest = KDTree(mesh.nodes[rim]).query(mesh.nodes[rim], k=4)
    close = gaps < _WIDEST_GAP * np.minimum(edges.shortest[rim][:, None], edges.shortest[rim[nearest]])
    group = connected_groups(len(mesh.nodes), rim[np.nonzero(close)[0]], rim[nearest[close]])
    return np.asarray(np.unique(group, return_index=True)[1][group])


def _constrained(mesh: MeshFile) -> IntArray:
    nodes = [node for equation in mesh.equations for node, _, _ in equation.terms]
    nodes += [node for links in mesh.links for node in (*np.ravel(links.masters), *links.slaves)]
    return np.array(nodes, dtype=np.int64)


def _merged(mesh: MeshFile, target: IntArray) -> MeshFile:
    moved = np.flatnonzero(target != np.arange(len(target)))
    nodes = mesh.nodes.copy()
    nodes[target[moved]] = (nodes[target[moved]] + nodes[moved]) / 2

    def rekeyed(values: Mapping[tuple[int, int], float], *, are_forces: bool) -> dict[tuple[int, int], float]:
        merged: dict[tuple[int, int], float] = {}
        for (node, dof), value in values.items():
            other = merged.get(key := (int(target[node]), dof))
            if other is not None and (other * value < 0 if are_forces else other != value):
                raise InputError(
                    f"model.file: {mesh.name} pulls the faces of its slit apart at {place(mesh, node)}, which is not "
                    'supported; give stress on the faces as a load of type "residual"'
                )
            merged[key] = value + (other or 0.0) * are_forces
        return merged

    return replace(
        mesh,
        nodes=nodes,
        cells=np.where(mesh.cells < 0, -1, target[mesh.cells]),
        node_sets={name: np.unique(target[members]) for name, members in mesh.node_sets.items()},
        node_axes={int(target[node]): axes for node, axes in mesh.node_axes.items()},
        links=tuple(replace(each, masters=target[each.masters], slaves=target[each.slaves]) for each in mesh.links),
        couplings=tuple(replace(each, nodes=target[each.nodes]) for each in mesh.couplings),
        equations=tuple(Equation(tuple((int(target[n]), d, c) for n, d, c in each.terms)) for each in mesh.equations),
        springs=tuple(
            replace(each, node=int(target[each.node]), other=each.other and (int(target[each.other[0]]), each.other[1]))
            for each in mesh.springs
        ),
        held=rekeyed(mesh.held, are_forces=False),
        steps={
            name: replace(step, held=rekeyed(step.held, are_forces=False), forces=rekeyed(step.forces, are_forces=True))
            for name, step in mesh.steps.items()
        },
    )
