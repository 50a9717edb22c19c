"""A splice in the model: a strip of plate along each line of bolts, as in Poe's and Swift's riveted stringers.

A strip is a chain of springs, for its stretch and its bending. Each bolt is a spring from it to the mean motion of the
shells round that bolt, taken at the strip's own level.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fracspan.core import FloatArray, InputError, IntArray, Progress
from fracspan.fem import Equation, Spring

from .._analysis.analyse import analyse_crack
from .._case import CrackCase
from .._curve import KCurve
from .._mesh.chains import PathChain, place_text
from .._mesh.crack_mesh import CrackMesh
from .._mesh.grading import graded_about
from .._model import AppliedLoad
from .keys import reading_ranges
from .remeshing import Remeshed, fronts, path_mesh
from .room import Obstacles, in_plane

_MOST_BOLTS = 400
_EDGE_DISTANCE = 1.2  # bolt diameters, from a bolt to a free edge or to the face of another plate
_GRIP = 0.9  # bolt diameters: the radius over which a bolt's force spreads, about that of its washer
_GROWTH = 0.5


@dataclass(frozen=True)
class BoltPattern:
    """A splice's sizes, in m."""

    size: float
    covers: float
    diameter: float
    rows: FloatArray
    """The distance of each from the crack."""
    gauge: float
    thickness: float
    planes: int
    stiffness: Callable[[float, int, float], float]
    """Of one bolt, from the member's thickness, the planes and the modulus."""


@dataclass(frozen=True)
class SpliceForces:
    """Ranges under one load, with today's crack."""

    plates: float
    """In N, across the crack, of all the plates together."""
    stress: float
    """In Pa, the largest in any of them, bending included."""
    bolt: float
    """In N, the largest in any shear plane of a bolt, times the number of its planes."""


@dataclass(frozen=True)
class FittedSplice:
    curve: KCurve
    forces: dict[str, SpliceForces]
    lines: int
    width: float
    covers: float
    bolt_stiffness: float
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Line:
    """One line of bolts, across the crack."""

    bolts: FloatArray
    direction: FloatArray
    normal: FloatArray
    """It points to the face that a single plate lies on."""
    width: float
    levels: FloatArray
    """Of the member's two faces from its nodes, along the normal: the highest under any bolt."""
    modulus: float
    stiffness: float


def fit_splice(
    case: CrackCase, pattern: BoltPattern, loads: Mapping[str, AppliedLoad], read: Sequence[str], progress: Progress
) -> FittedSplice:
    """K under `loads` at every crack length with the splice on, and its forces under the loads `read`."""
    built, mesh = case.built, path_mesh(case.built, loads.values())
    lines, warnings = _laid_out(mesh, pattern)
    bolts = np.concatenate([line.bolts for line in lines])
    mesh = graded_about(mesh, bolts, 0.0, 0.6 * pattern.diameter, _GROWTH)
    spliced = _spliced(Remeshed.of(mesh, built.path), lines, pattern)[0]
    analysis = analyse_crack(
        replace(built, structure=spliced.structure, path=spliced.path),
        {name: spliced.carried(load) for name, load in loads.items()},
        extractor=case.crack.extractor,
        element_size=case.crack.element_size,
        min_size=case.crack.min_size,
        progress=lambda task, share: progress("Solving with the splice", share),
    )
    tips = np.array([point for *_, point in fronts(mesh, pattern.size)])
    mesh = graded_about(mesh, tips, 0.0, pattern.size / 60, 0.25)
    cracked, gauges = _spliced(Remeshed.of(mesh, built.path).cracked(pattern.size), lines, pattern)
    readings, forces = cracked.readings(sparse.vstack(gauges), {name: loads[name] for name in read}), {}
    for name, values in readings.items():
        ranges = np.split(reading_ranges(values, loads[name].positions), np.cumsum([g.shape[0] for g in gauges[:-1]]))
        forces[name] = SpliceForces(*(float(each.max()) for each in ranges))
    width, stiffness = sum(line.width for line in lines), min(line.stiffness for line in lines)
    covers = max(end for *_, end in _stretches(mesh, pattern))
    return FittedSplice(analysis.curve, forces, len(lines), width, covers, stiffness, warnings)


def _laid_out(mesh: CrackMesh, pattern: BoltPattern) -> tuple[list[_Line], tuple[str, ...]]:
    """Lines of bolts over each plate that the crack has entered. One that has no room is left out."""
    if pattern.covers < pattern.size:
        raise InputError("covers: the plates must go at least as far as the crack's size")
    obstacles, lines, left_out, blocked = Obstacles(mesh), list[_Line](), [], []
    path = mesh.facets.points[mesh.path_nodes]
    for line in _candidates(mesh, pattern):
        nearest = min((obstacles.nearest(bolt, line.normal) for bolt in line.bolts), key=lambda each: each.clear)
        apart = min((KDTree(other.bolts).query(line.bolts)[0].min() for other in lines), default=np.inf)
        to_crack = KDTree(path).query(line.bolts)[0].min()
        if min(nearest.clear, apart / 2, to_crack) < _EDGE_DISTANCE * pattern.diameter or np.isnan(line.levels).any():
            left_out.append(line.bolts.mean(axis=0))
            continue
        lines.append(line)
        between = np.linspace(line.bolts[0], line.bolts[-1], 16 * len(line.bolts))
        blocked += [point for point in between if obstacles.nearest(point, line.normal).clear < 0][:1]
    if not lines:
        raise InputError(
            "bolt_diameter: no line of bolts fits; each bolt needs 1.2 diameters of flat plate round it. "
            "Give smaller bolts, fewer rows or a larger covers"
        )
    if (count := 2 * len(pattern.rows) * len(lines)) > _MOST_BOLTS:
        raise InputError(f"covers: the splice would have {count} bolts, and the most is {_MOST_BOLTS}")
    warnings = []
    if left_out:
        warnings.append(
            f"The splice has no room for {len(left_out)} of its lines of bolts, as at {place_text(left_out[0])}. They "
            "are left out, with their share of the plates."
        )
    if blocked:
        warnings.append(f"The splice passes through another plate at {place_text(blocked[0])}, which is left whole.")
    return lines, tuple(warnings)


def _stretches(mesh: CrackMesh, pattern: BoltPattern) -> Iterator[tuple[PathChain, float, float]]:
    """The crack lengths between which the plates lie, on each chain that is open today. A junction parts them."""
    is_joint = mesh.facets.joints(apart_from=mesh.path_edges)
    for chain in (chain for chain in mesh.chains if chain.reach[0] < pattern.size):
        start = float(chain.reach[0])
        end = min(max(pattern.covers, start + pattern.gauge), float(chain.reach[-1]))
        joints = [a for a in chain.reach[is_joint[chain.nodes]].tolist() if start < a < end]
        yield from ((chain, *ends) for ends in pairwise([start, *joints, end]))


def _candidates(mesh: CrackMesh, pattern: BoltPattern) -> Iterator[_Line]:
    facets, plates = mesh.facets, mesh.plates
    normals = facets.normals(np.arange(len(facets.faces)))
    longest = facets.edge_lengths[facets.sides].max(axis=1)
    for chain, start, end in _stretches(mesh, pattern):
        count = max(int((end - start) / pattern.gauge + 1e-6), 1)
        places = np.linspace(start, end, 2 * count + 1)
        points = np.column_stack([np.interp(places, chain.reach, x) for x in facets.points[chain.nodes].T])
        face = facets.faces_beside(facets.find_edges(chain.nodes[:1], chain.nodes[1:2]))[0]
        face = face[np.argmin(plates.thickness[face])]
        normal = normals[face]
        # Other plates stand on the inner face of a flange, and a single splice plate goes on the outer one.
        rays = facets.centres - points[count]
        heights = rays[np.linalg.norm(rays, axis=1) < 2 * np.ptp(pattern.rows) + end - start + 0.3] @ normal
        normal = -normal if np.sum(heights > 1e-3) > np.sum(heights < -1e-3) else normal
        direction = np.cross(normal, points[-1] - points[0])
        direction /= np.linalg.norm(direction)
        is_level = np.abs(normals @ normal) > 0.95
        for middle in points[1::2]:
            bolts = middle + np.r_[-pattern.rows[::-1], pattern.rows][:, None] * direction
            under = [_shell_under(mesh, bolt, normal, is_level, longest) for bolt in bolts]
            middles = plates.offset[under] * np.sign(normals[under] @ normal)
            levels = np.array(
                [(middles + plates.thickness[under] / 2).max(), (middles - plates.thickness[under] / 2).min()]
            )
            modulus = float(plates.modulus[face])
            stiffness = pattern.stiffness(float(plates.thickness[face]), pattern.planes, modulus)
            levels = levels if min(under) >= 0 else np.full(2, np.nan)
            yield _Line(bolts, direction, normal, (end - start) / count, levels, modulus, stiffness)


def _shell_under(mesh: CrackMesh, point: FloatArray, normal: FloatArray, is_level: Any, longest: FloatArray) -> int:
    """The shell that a point lies in, or -1."""
    rays = mesh.facets.centres - point
    near = np.flatnonzero(is_level & (np.linalg.norm(rays, axis=1) <= longest))
    corners = mesh.facets.points[mesh.facets.faces[near]] - point
    turns = np.cross(corners, np.roll(corners, -1, axis=1)) @ normal / longest[near, None] ** 2
    inside = (turns.min(axis=1) > -1e-9) | (turns.max(axis=1) < 1e-9)
    inside &= np.abs(rays[near] @ normal) <= mesh.plates.thickness[near] / 2
    return int(near[inside][0]) if inside.any() else -1


def _spliced(model: Remeshed, lines: Sequence[_Line], pattern: BoltPattern) -> tuple[Remeshed, list[Any]]:
    """The model with the strips, and gauges for the force in all of them, the stress in each and each bolt's force.

    Each bolt gets a node for each strip. Its unknowns 0 and 1 follow the member's slide and turn there, and 2 is the
    strip's own slide.
    """
    structure, thickness = model.structure, pattern.thickness
    shell_nodes = np.union1d(structure.quads.nodes, structure.triangles.nodes)
    tree, points = KDTree(structure.nodes[shell_nodes]), [structure.nodes]
    equations, springs, count = list[Equation](), list[Spring](), len(structure.nodes)
    total: list[tuple[int, int, float]] = []
    stresses: list[list[tuple[int, int, float]]] = []
    shears: list[list[tuple[int, int, float]]] = []
    for line in lines:
        grips = [_grip(structure.nodes, shell_nodes, tree, bolt, line.normal, pattern.diameter) for bolt in line.bolts]
        axis = np.cross(line.normal, line.direction)
        for level in (line.levels + np.array([0.5, -0.5]) * thickness)[: pattern.planes]:
            own, plane = count + np.arange(len(grips)), line.stiffness / pattern.planes
            points.append(line.bolts + level * line.normal)
            count += len(own)
            for node, at, (nodes, shares) in zip(own.tolist(), points[-1], grips, strict=True):
                arm = at - shares @ structure.nodes[nodes]
                for dof, motion in enumerate(
                    (np.r_[line.direction, np.cross(arm, line.direction)], np.r_[0, 0, 0, axis])
                ):
                    terms = [
                        (int(n), d, float(s * m))
                        for n, s in zip(nodes, shares, strict=True)
                        for d, m in enumerate(motion)
                        if abs(m) > 1e-12
                    ]
                    equations.append(Equation(((node, dof, -1.0), *terms)))
                springs.append(Spring(node, 2, plane, (node, 0)))
                shears.append([(node, 0, line.stiffness), (node, 2, -line.stiffness)])
            for place, length in enumerate(np.linalg.norm(np.diff(line.bolts, axis=0), axis=1)):
                first, second, per_length = int(own[place]), int(own[place + 1]), line.modulus / float(length)
                area = line.width * thickness
                springs.append(Spring(first, 2, per_length * area, (second, 2)))
                springs.append(Spring(first, 1, per_length * area * thickness**2 / 12, (second, 1)))
                stretch = [(second, 2, per_length), (first, 2, -per_length)]
                for fibre in (thickness / 2, -thickness / 2):
                    stresses.append([*stretch, (second, 1, per_length * fibre), (first, 1, -per_length * fibre)])
                if place == len(pattern.rows) - 1:
                    total += [(node, dof, weight * area) for node, dof, weight in stretch]
    spliced = replace(
        structure,
        nodes=np.concatenate(points),
        equations=(*structure.equations, *equations),
        springs=(*structure.springs, *springs),
    )
    return replace(model, structure=spliced), [_gauges(each, count) for each in ([total], stresses, shears)]


def _grip(
    points: FloatArray, candidates: IntArray, tree: Any, bolt: FloatArray, normal: FloatArray, diameter: float
) -> tuple[IntArray, FloatArray]:
    """The nodes round a bolt, and shares of its force whose resultant passes through it."""
    nodes = candidates[tree.query_ball_point(bolt, _GRIP * diameter)]
    rays = (points[nodes] - bolt) / (_GRIP * diameter)
    nodes, rays = (each[in_plane(points[nodes] - bolt, normal)] for each in (nodes, rays))
    if len(nodes) < 3:
        raise InputError(f"bolt_diameter: the bolt at {place_text(bolt)} meets a beam or a line of links")
    weights = 1 - np.sum(rays**2, axis=1)
    basis = np.column_stack([np.ones(len(nodes)), rays - np.outer(rays @ normal, normal)])
    return nodes, weights * (basis @ np.linalg.pinv(basis.T @ (weights[:, None] * basis), rcond=1e-3)[0])


def _gauges(terms: Sequence[Sequence[tuple[int, int, float]]], count: int) -> Any:
    rows, columns, weights = zip(*((i, 6 * n + d, w) for i, own in enumerate(terms) for n, d, w in own), strict=True)
    return sparse.csr_array((weights, (rows, columns)), shape=(len(terms), 6 * count))
