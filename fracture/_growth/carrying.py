"""Loads of a structure, carried over to it once a patch has been meshed anew. Each keeps its force and moment."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial.distance import cdist

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.fem import Gravity, LoadCase, NodalLoad, Settlement, Structure, SurfaceLoad
from fracspan.fem import _internal as fem_internal

from .._analysis.traction import EdgeTraction
from .._mesh.crack_mesh import as_shells
from .._mesh.facets import Facets
from .._mesh.patch import RemeshedPatch
from .._mesh.triangles import locate

_GAUSS_POINTS = 0.5 + np.array([-1, 1]) / np.sqrt(12)


def carried(patch: RemeshedPatch, case: LoadCase) -> LoadCase:
    """The case on `patch.structure`."""
    old, (faces, origins) = patch.surface.structure, patch.with_rest()
    loads = []
    for load in case.loads:
        if isinstance(load, EdgeTraction) and _is_moved(patch, load):
            load = _by_edge(patch, _on_new_nodes(patch, load))
        elif isinstance(load, NodalLoad):
            load = _on_new_nodes(patch, load)
        elif isinstance(load, SurfaceLoad):
            load = _on_faces(old, load, faces, origins)
        elif isinstance(load, Settlement):
            values = np.zeros(len(old.nodes))
            values[load.nodes] = load.values
            nodes = np.setdiff1d(patch.among(load.nodes), np.flatnonzero(patch.dropped))
            load = replace(load, nodes=nodes, values=(patch.interpolation @ values)[nodes])
        loads.append(load)
    if (change := _change_in_spread_loads(patch, case)).any():
        # The new faces do not end just where a loaded area did, and follow a curved edge more closely.
        nodes = np.intersect1d(np.flatnonzero(change.any(axis=1)), patch.faces)
        nodes = nodes if len(nodes) > 2 else np.unique(patch.faces)
        arms = patch.points - patch.points[nodes].mean(axis=0)
        moment = np.sum(change[:, 3:] + np.cross(arms, change[:, :3]), axis=0)
        excess = change[:, :3].sum(axis=0) / len(nodes) + _couple(arms[nodes], np.ones(len(nodes)), moment)[:, :3]
        if np.abs(excess).sum() > 1e-7 * np.abs(change).sum():
            loads.append(NodalLoad(nodes, -excess))
    return replace(case, loads=tuple(loads))


def _couple(points: FloatArray, weights: FloatArray, moment: FloatArray) -> FloatArray:
    """Loads (points, 6) that add up to a moment: forces as of a rigid turn, and moments only about a line of points."""
    shares = weights[:, None] / weights.sum()
    arms = points - np.sum(shares * points, axis=0)
    inertia = np.sum(shares * arms**2) * np.eye(3) - (shares * arms).T @ arms
    turn = np.linalg.lstsq(inertia, moment, rcond=1e-9)[0]
    return np.hstack([shares * np.cross(turn, arms), shares * (moment - inertia @ turn)])


def change_in_forces(patch: RemeshedPatch, case: LoadCase) -> FloatArray | None:
    """What the case's nodal forces, (nodes, 6), gain by the new mesh; None if it has none there."""
    nodal = [load for load in case.loads if isinstance(load, NodalLoad) and _is_moved(patch, load)]
    if not nodal and not any(isinstance(load, SurfaceLoad | Gravity) for load in case.loads):
        return None
    change = _change_in_spread_loads(patch, case)
    for load in nodal:
        for sign, own in ((-1, load), (1, _on_new_nodes(patch, load))):
            np.add.at(change[:, : own.values.shape[-1]], own.nodes, sign * own.values)
    return change


def _on_faces(old: Structure, load: SurfaceLoad, faces: IntArray, origins: IntArray) -> SurfaceLoad:
    loaded, triangular = (
        np.isin(origins, np.append(load.quads, len(old.quads) + load.triangles)),
        faces[:, 2] == faces[:, 3],
    )
    return replace(load, quads=np.flatnonzero(loaded[~triangular]), triangles=np.flatnonzero(loaded[triangular]))


def _change_in_spread_loads(patch: RemeshedPatch, case: LoadCase) -> FloatArray:
    surface, change = patch.surface, np.zeros((len(patch.points), 6))
    spread = [load for load in case.loads if isinstance(load, SurfaceLoad | Gravity)]
    both = (-1, surface.facets.faces[patch.removed], patch.removed), (1, patch.faces, patch.origins)
    for sign, faces, origins in both if spread else ():
        quads, triangles = as_shells(faces, surface.mesh.parts[origins])
        shells = Structure(nodes=patch.points, parts=surface.structure.parts, quads=quads, triangles=triangles)
        own = [_on_faces(surface.structure, e, faces, origins) if isinstance(e, SurfaceLoad) else e for e in spread]
        change += sign * fem_internal.load_vector(shells, LoadCase(tuple(own)))
    return change


def _is_moved(patch: RemeshedPatch, load: NodalLoad) -> bool:
    return bool(patch.dropped[load.nodes].any() or _loaded_edges(patch, load)[1].any())


def _loaded_edges(patch: RemeshedPatch, load: NodalLoad) -> tuple[IntArray, BoolArray]:
    """The free edges with load at both ends, which is taken for a traction; and whether each is meshed anew."""
    surface = patch.surface
    loaded = np.zeros(len(surface.facets.points), bool)
    loaded[load.nodes] = True
    edges = surface.free_edges[loaded[surface.facets.edges[surface.free_edges]].all(axis=1)]
    return edges, np.isin(edges, surface.facets.sides[patch.removed]) & ~surface.mesh.locked_edges[edges]


def _quadrature(patch: RemeshedPatch, edges: IntArray) -> tuple[IntArray, FloatArray, FloatArray]:
    """Gauss points between all the nodes, old and new, on old edges: each one's edge, place and share of the length.

    Evenly spaced points would load the small elements at a crack's mouth unevenly.
    """
    weights = sparse.csc_array(patch.interpolation)
    first, second = (weights[:, ends] for ends in patch.surface.facets.edges[edges].T)
    within = (first + second > 1 - 1e-9).tocoo()
    places = second[within.row, within.col]
    order = np.lexsort((places, within.col))
    which, places = within.col[order], places[order]
    pieces = np.flatnonzero(which[1:] == which[:-1])
    widths = np.diff(places)[pieces]
    shares = places[pieces, None] + widths[:, None] * _GAUSS_POINTS
    return np.repeat(which[pieces], 2), shares.ravel(), np.repeat(widths / 2, 2)


def _on_new_nodes(patch: RemeshedPatch, load: NodalLoad) -> NodalLoad:
    if not _is_moved(patch, load):
        return load
    facets, (edges, renewed) = patch.surface.facets, _loaded_edges(patch, load)
    forces = np.zeros((len(facets.points), 6))
    np.add.at(forces[:, : load.values.shape[-1]], load.nodes, load.values)
    ends, place = np.unique(facets.edges[edges], return_inverse=True)
    single = np.setdiff1d(np.intersect1d(load.nodes, np.flatnonzero(patch.dropped)), ends)
    points, sought, values = facets.points[single], facets.points[single], forces[single]
    if renewed.any():
        which, shares, widths = _quadrature(patch, edges)
        rows, on, columns = np.arange(len(shares)), edges[which], place.reshape(-1, 2)[which].T.ravel()
        shapes = sparse.csr_array((np.append(1 - shares, shares), (np.tile(rows, 2), columns)))
        weighted = sparse.diags_array(widths * facets.edge_lengths[on]) @ shapes
        rows = rows[renewed[which]]
        spread = (weighted @ splu(sparse.csc_array(shapes.T @ weighted)).solve(forces[ends]))[rows]
        forces[ends] -= shapes[rows].T @ spread
        points, values = np.vstack([points, shapes[rows] @ facets.points[ends]]), np.vstack([values, spread])
        sought = np.vstack([sought, patch.surface.line_points(on[rows], shares[rows])])
    found = locate(sought, patch.points, patch.faces)
    found = replace(found, weights=np.maximum(found.weights, 0) / np.maximum(found.weights, 0).sum(axis=1)[:, None])
    lost, alone = np.cross(points - (placed := found.at(patch.points)), values[:, :3]), len(single)
    values[:alone, 3:] += lost[:alone]
    # A traction moves from the chords to the curve. Moments at its nodes would upset K beside a crack's mouth.
    if lost[alone:].any():
        values[alone:] += _couple(placed[alone:], np.linalg.norm(values[alone:, :3], axis=1), lost[alone:].sum(axis=0))
    forces[patch.dropped] = 0.0
    forces = np.vstack([forces, np.zeros((len(patch.points) - len(forces), 6))])
    np.add.at(forces, found.nodes, found.weights[..., None] * values[:, None])
    nodes = np.flatnonzero(np.abs(forces).max(axis=1) > 1e-12 * np.abs(forces).max())
    return (NodalLoad if isinstance(load, EdgeTraction) else type(load))(nodes, forces[nodes])


def _by_edge(patch: RemeshedPatch, load: NodalLoad) -> EdgeTraction:
    """The forces on the free edges that they lie on or beside, shared between the edges at a node by their lengths."""
    facets, forces = Facets(patch.points, patch.with_rest()[0]), np.zeros((len(patch.points), 6))
    forces[load.nodes] = load.values
    edges = np.flatnonzero((facets.faces_per_edge == 1) & np.isin(facets.edges, load.nodes).all(axis=1))
    ends, lengths = facets.edges[edges].ravel(), np.repeat(facets.edge_lengths[edges], 2)
    shares, others = lengths / np.bincount(ends, lengths)[ends], np.setdiff1d(load.nodes, ends)
    nearest = ends[cdist(patch.points[others], patch.points[ends]).argmin(axis=1)]
    forces[others, 3:] += np.cross(patch.points[others] - patch.points[nearest], forces[others, :3])
    np.add.at(forces, nearest, forces[others])
    return EdgeTraction(ends, shares[:, None] * forces[ends])


def on_old_nodes(patch: RemeshedPatch, fields: FloatArray) -> FloatArray:
    """Fields (fields, nodes, 6) of the new mesh, at the old nodes."""
    old = fields[:, : len(patch.dropped)].copy()
    found = locate(patch.surface.facets.points[patch.dropped], patch.points, patch.faces)
    old[:, patch.dropped] = found.at(fields.transpose(1, 0, 2)).transpose(1, 0, 2)
    return old
