"""Holes drilled in the model's own mesh, and the stress round their edges.

The shells near each hole give way to rings of quadrilaterals, open where the crack comes in. The edge is free, so its
stress is the modulus times the stretch from node to node.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fracspan.core import AnalysisError, BoolArray, FloatArray, InputError, IntArray
from fracspan.fem import Steel, Structure
from fracspan.fem._gmsh import gmsh_session

from .._mesh.chains import place_text
from .._mesh.crack_mesh import CrackMesh, as_shells, shell_facets, shell_plates
from .._mesh.facets import Facets
from .._mesh.grading import graded_about
from .._model import AppliedLoad, BuiltModel
from .keys import reading_ranges
from .remeshing import Remeshed, fronts, gauge_matrix, path_mesh
from .room import Obstacles, in_plane

LEAST_LIGAMENT = 0.1
"""In radii. A hole that leaves less is taken to meet what lies there."""
_ELEMENTS_IN_RADIUS, _ELEMENTS_IN_ROOM, _GROWTH = 8, 6, 0.15
_FEWEST_SIDES = 96
_ELEMENTS_BEHIND_TIP = 40


@dataclass(frozen=True)
class Hole:
    """Where one hole is drilled."""

    segment: str
    tip: int
    centre: FloatArray
    axes: FloatArray
    """The direction of growth, that across the crack, and the plate's normal."""
    room: float
    """From its edge to the nearest line of the model that the mesh must keep."""
    yield_strength: float | None
    is_followed: bool
    """Whether the K curve is of this front. It is not of a branch's."""


@dataclass(frozen=True)
class Drilled:
    holes: list[Hole]
    stress_ranges: dict[str, FloatArray]
    """By load, the largest at each hole."""
    sharp_tips: int
    is_one_plate: bool


def drill(
    built: BuiltModel,
    loads: Mapping[str, AppliedLoad],
    size: float,
    radius: float,
    tips: tuple[int, ...],
    shift: tuple[float, float] = (0.0, 0.0),
) -> Drilled:
    """Open the crack to `size`, drill at each front of these `tips`, moved ahead and aside by `shift`, and solve."""
    mesh = path_mesh(built, loads.values())
    ends, obstacles = fronts(mesh, size), Obstacles(mesh)
    holes = _placed(mesh, obstacles, [end for end in ends if mesh.chains[end[0]].tip in tips], radius, shift)
    sharp = [point for chain, _, point in ends if mesh.chains[chain].tip not in tips]
    sizes = [min(radius / _ELEMENTS_IN_RADIUS, hole.room / _ELEMENTS_IN_ROOM) for hole in holes]
    for hole, element in zip(holes, sizes, strict=True):
        mesh = graded_about(mesh, hole.centre[None], radius + 3 * element, element, _GROWTH)
    if sharp:
        mesh = graded_about(mesh, np.array(sharp), 0.0, size / _ELEMENTS_BEHIND_TIP, 2 * _GROWTH)
    model, edges = Remeshed.of(mesh, built.path).cracked(size), []
    for hole, element in zip(holes, sizes, strict=True):
        model, nodes, parts = _with_hole(model, hole, radius, element)
        edges.append((nodes, parts, hole.axes[2]))
    gauges = [_hoop_gauges(model.structure, *edge) for edge in edges]
    starts = np.cumsum([0, *(each.shape[0] for each in gauges[:-1])])
    readings = model.readings(sparse.vstack(gauges, format="csr"), loads)
    ranges = {name: reading_ranges(readings[name], load.positions) for name, load in loads.items()}
    largest = {name: np.maximum.reduceat(each, starts) for name, each in ranges.items()}
    return Drilled(holes, largest, len(sharp), bool(obstacles.is_free.all()))


def _placed(
    mesh: CrackMesh,
    obstacles: Obstacles,
    ends: list[tuple[int, int, FloatArray]],
    radius: float,
    shift: tuple[float, float],
) -> list[Hole]:
    if not ends:
        raise InputError('tips: the crack has no such tip at this size; leave the key at "both"')
    facets, holes = mesh.facets, []
    for index, edge, point in ends:
        chain = mesh.chains[index]
        nodes = chain.nodes[edge : edge + 2]
        beside = facets.faces_beside(facets.find_edges(nodes[:1], nodes[1:]))[0]
        face = beside[[np.argmin(mesh.plates.thickness[beside])]]
        along, normal = np.diff(facets.points[nodes], axis=0)[0], facets.normals(face)[0]
        along -= normal * (along @ normal)
        along /= np.linalg.norm(along)
        axes = np.array([along, np.cross(normal, along), normal])
        centres = [point + shift[0] * along + side * shift[1] * axes[1] for side in (1, -1)]
        centre, near = max(((c, obstacles.nearest(c, normal)) for c in centres), key=lambda each: each[1].clear)
        if near.clear < radius or near.distance < (1 + LEAST_LIGAMENT) * radius:
            most = 2 * max(min(near.clear, near.distance / (1 + LEAST_LIGAMENT)), 0.0)
            raise InputError(
                f"diameter: the hole at {place_text(centre)} does not fit, as it meets {near.what} at "
                f"{place_text(near.point)}. The largest that fits there is {most * 1e3:.3g} mm; or move it with "
                "ahead or aside"
            )
        material = mesh.structure.parts[mesh.parts[face[0]]].section.material
        strength = material.yield_strength if isinstance(material, Steel) else None
        is_followed = chain.start is not None and chain.reach[edge + 1] > chain.start
        holes.append(Hole(chain.name, chain.tip, centre, axes, near.distance - radius, strength, is_followed))
    for place, hole in enumerate(holes):
        others = (np.linalg.norm(other.centre - hole.centre) for other in holes if other is not hole)
        if (room := float(min(others, default=np.inf)) / 2 - radius) < LEAST_LIGAMENT * radius:
            raise InputError(
                f"diameter: the holes do not fit, as their centres are only {2e3 * (room + radius):.3g} mm apart. "
                "So short a crack is drilled out whole"
            )
        holes[place] = replace(hole, room=min(hole.room, room))
    return holes


def _with_hole(model: Remeshed, hole: Hole, radius: float, element: float) -> tuple[Remeshed, IntArray, IntArray]:
    """The model with one more hole, the nodes round its edge, and the part of the shell between each two."""
    structure, facets = model.structure, shell_facets(model.structure)
    parts = np.concatenate([structure.quads.parts, structure.triangles.parts])
    local, outer = (facets.points - hole.centre) @ hole.axes.T, radius + 2 * element
    gone = _cavity(facets, local, outer + element / 2)
    rim, angles = _rim(facets, gone, local, hole)
    inside = np.unique(facets.faces[gone])
    lost = np.setdiff1d(inside, rim)

    start, sides = (angles[0] + angles[-1]) / 2 - np.pi, max(_FEWEST_SIDES, int(2 * np.pi * radius / element))
    layers = int(np.ceil(1.5 * np.log(outer / radius) * sides / (2 * np.pi)))
    turns, radii = start + np.linspace(0, 2 * np.pi, sides + 1), np.geomspace(radius, outer, layers + 1)
    flat = (radii[:, None, None] * np.column_stack([np.cos(turns), np.sin(turns)])).reshape(-1, 2)
    grid = len(local) + np.arange(len(flat)).reshape(layers + 1, -1)
    rings = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1).reshape(-1, 4)
    # The gap is filled in two halves, since its outline touches itself along the crack.
    facing = np.flatnonzero(np.abs(angles - start - np.pi) < np.pi / 4)
    split = int(facing[np.argmin(np.linalg.norm(local[rim[facing]], axis=1))])
    match = int(np.argmin(np.abs(turns - angles[split])))
    halves = (np.r_[rim[: split + 1], grid[-1, match::-1]], np.r_[rim[split:], grid[-1, : match - 1 : -1]])
    plane = np.vstack([local[:, :2], flat])
    added = np.vstack([rings, *(half[_triangles(plane[half] / radius)][:, [0, 1, 2, 2]] for half in halves)])

    heights = _quadratic(flat / radius) @ np.linalg.lstsq(_quadratic(local[inside, :2] / radius), local[inside, 2])[0]
    points = np.vstack([facets.points, hole.centre + np.column_stack([flat, heights]) @ hole.axes])
    old = np.flatnonzero(gone)[KDTree(facets.centres[gone]).query(Facets(points, added).centres)[1]]
    # Each new shell faces the way of the one that it replaces, on which offsets and pressures depend.
    turned = facets.normals(old) @ hole.axes[2] < 0
    added[turned] = added[turned][:, [1, 0, 3, 2]]
    faces, sources = np.vstack([facets.faces[~gone], added]), np.r_[np.flatnonzero(~gone), old]
    quads, triangles = as_shells(faces, parts[sources])
    drilled = replace(structure, nodes=points, quads=quads, triangles=triangles)
    nearest = inside[KDTree(facets.points[inside]).query(points[grid.ravel()])[1]]
    heirs = np.arange(len(local))
    heirs[lost] = grid.ravel()[KDTree(points[grid.ravel()]).query(points[lost])[1]]
    model = replace(
        model,
        structure=_still_held(drilled, inside, lost, grid.ravel(), hole),
        origins=model.origins[sources][np.argsort(faces[:, 2] == faces[:, 3], kind="stable")],
        interpolation=model.interpolation[np.r_[np.arange(len(local)), nearest]],
        heirs=heirs[model.heirs],
    )
    return model, grid[0], np.column_stack([parts[old[:sides]], np.where(turned[:sides], -1, 1)])


def _cavity(facets: Facets, local: FloatArray, radius: float) -> BoolArray:
    """The faces of the hole's plate that reach within a radius of its centre, and any that those enclose."""
    near = in_plane(local, np.array([0.0, 0.0, 1.0])) & (np.linalg.norm(local, axis=1) < radius)
    gone = near[facets.faces].any(axis=1)
    near[facets.faces[gone]] = True
    return np.asarray(near[facets.faces].all(axis=1))


def _rim(facets: Facets, gone: BoolArray, local: FloatArray, hole: Hole) -> tuple[IntArray, FloatArray]:
    """The nodes round the cavity from one face of the crack to the other, with their rising angles."""
    ends = facets.edges[np.intersect1d(facets.sides[gone], facets.sides[~gone])]
    ends = ends[ends[:, 0] != ends[:, 1]]
    nodes, counts = np.unique(ends, return_counts=True)
    line = nodes[counts == 1][:1].tolist()
    while line and len(ahead := np.setdiff1d(ends[(ends == line[-1]).any(axis=1)], line)) == 1:
        line.append(int(ahead[0]))
    if len(line) != len(nodes) or (counts > 2).any():
        raise _unmeshed(hole)
    rim, angles = np.array(line), np.unwrap(np.arctan2(local[line, 1], local[line, 0]))
    if not 1.8 * np.pi < abs(angles[-1] - angles[0]) < 2.2 * np.pi:
        raise _unmeshed(hole)
    return (rim, angles) if angles[-1] > angles[0] else (rim[::-1], angles[::-1])


def _unmeshed(hole: Hole) -> AnalysisError:
    return AnalysisError(
        f"the stop hole at {place_text(hole.centre)} cannot be meshed; a beam, a line of links or another plate may "
        "lie too close to it"
    )


def _triangles(outline: FloatArray) -> IntArray:
    """A polygon that runs anticlockwise, as triangles on its own corners."""
    with gmsh_session({"Mesh.MeshSizeExtendFromBoundary": 0, "Mesh.Algorithm": 3, "Mesh.Smoothing": 0}) as gmsh:
        geo = gmsh.model.geo
        corners = [geo.addPoint(x, y, 0.0) for x, y in outline]
        lines = [geo.addLine(*pair) for pair in zip(corners, corners[1:] + corners[:1], strict=True)]
        for line in lines:
            geo.mesh.setTransfiniteCurve(line, 2)
        geo.addPlaneSurface([geo.addCurveLoop(lines)])
        geo.synchronize()
        gmsh.model.mesh.generate(2)
        places = {int(gmsh.model.mesh.getNodes(0, corner)[0][0]): place for place, corner in enumerate(corners)}
        return np.array([places[int(tag)] for tag in gmsh.model.mesh.getElementsByType(2)[1]]).reshape(-1, 3)


def _quadratic(flat: FloatArray) -> FloatArray:
    x, y = flat.T
    return np.column_stack([np.ones_like(x), x, y, x * x, x * y, y * y])


def _still_held(structure: Structure, inside: IntArray, lost: IntArray, added: IntArray, hole: Hole) -> Structure:
    """What holds the whole plate round the hole holds its rings too. Anything else that it cuts away is refused."""
    held = np.zeros((len(structure.nodes), 6), bool)
    for support in structure.supports:
        held[np.ix_(support.nodes, np.array(support.dofs, np.int64))] = True
    everywhere = held[inside].all(axis=0)
    joined: list[Any] = [
        lost[(held[lost] & ~everywhere).any(axis=1)],
        structure.beams.nodes,
        *(np.append(each.masters, each.slaves) for each in structure.links),
        *(np.append(each.nodes, each.reference) for each in structure.couplings),
        [term[0] for equation in structure.equations for term in equation.terms],
        [node for spring in structure.springs for node in (spring.node, (spring.other or (spring.node,))[0])],
    ]
    if any(np.isin(nodes, lost).any() for nodes in joined):
        raise InputError(
            f"diameter: the hole at {place_text(hole.centre)} does not fit, as it meets a support, a link or a beam"
        )
    if not everywhere.any():
        return structure
    rings = replace(structure.supports[0], nodes=added, dofs=tuple(np.flatnonzero(everywhere).tolist()))
    return replace(structure, supports=(*structure.supports, rings))


def _hoop_gauges(structure: Structure, nodes: IntArray, shells: IntArray, normal: FloatArray) -> Any:
    """The stress along each chord of a hole's edge, on both faces. `shells` has the part and the facing of each."""
    plates, chords = shell_plates(structure, shells[:, 0]), np.diff(structure.nodes[nodes], axis=0)
    stretch = plates.modulus[:, None] * chords / np.sum(chords**2, axis=1, keepdims=True)
    arms = (shells[:, 1] * plates.offset + np.array([[0.5], [-0.5]]) * plates.thickness)[..., None] * normal
    weights = np.concatenate([np.broadcast_to(stretch, arms.shape), np.cross(arms, stretch)], axis=-1).reshape(-1, 6)
    pairs = np.tile(np.column_stack([nodes[:-1], nodes[1:]]), (2, 1))
    return gauge_matrix(pairs, np.stack([-weights, weights], axis=1), len(structure.nodes))
