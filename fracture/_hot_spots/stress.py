"""The stress across the likely crack at each site, as weights on the displacements of the nodes."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from scipy.spatial import KDTree

from fracspan.core import FloatArray, IntArray

from .sites import CORNER, EDGE, SiteMap

TOE_READINGS = {0.5: 1.5, 1.5: -0.5}
"""The distance from the toe in thicknesses, and the factor on the stress there: the IIW's linear extrapolation."""
CORNER_READING = 2e-3
CORNER_RADIUS = 1e-3
_WINDOW = 0.8
"""The radius over which a reading is fitted, as a share of the distance of the first."""
_OPENINGS = np.radians([0, 30, 45, 60, 90, 120, 135, 150])
_ROUNDING = (1.0, 1.034, 1.014, 0.970, 0.810, 0.570, 0.432, 0.288)
"""By a notch's opening, the ω₁ of Filippi, Lazzarin and Tovo, Int. J. Solids Struct. 39 (2002) 4543–4565."""


def first_reading(survey: SiteMap) -> FloatArray:
    """How far from each toe or corner its stress is read."""
    return np.where(survey.sites.kind == CORNER, CORNER_READING, min(TOE_READINGS) * survey.thickness)


def across_crack(survey: SiteMap) -> FloatArray:
    """The normal to the likely crack: along an edge, square to a corner's bisector, and square to a toe."""
    sites = survey.sites
    sideways = np.cross(survey.normals[sites.face], sites.inwards)
    return np.where(np.isin(sites.kind, (EDGE, CORNER))[:, None], sideways, sites.inwards)


def rounding_factor(angle: float) -> float:
    """The peak stress of a corner rounded to `CORNER_RADIUS`, over the sharp one's stress at `CORNER_READING`."""
    angle = min(angle, 2 * np.pi - 1e-6)
    power = brentq(lambda value: np.sin(value * angle) + value * np.sin(angle), 0.49, 0.99)  # Williams' eigenvalue
    origin = CORNER_RADIUS * (1 - np.pi / angle)
    return float((1 + np.interp(2 * np.pi - angle, _OPENINGS, _ROUNDING)) * (origin / CORNER_READING) ** (power - 1))


def gauges(survey: SiteMap, rows: IntArray, *, refined: bool) -> Any:
    """The sparse matrix from all unknowns to the stress at these sites: first on one face, then on the other.

    On a mesh that is not `refined`, the shell at a toe or a corner stands for its readings.
    """
    sites, across = survey.sites, across_crack(survey)
    edge, other = np.flatnonzero(sites.kind[rows] == EDGE), np.flatnonzero(sites.kind[rows] != EDGE)
    if refined and len(other):
        tree = KDTree(survey.facets.centres)
        found = [_readings(survey, tree, site) for site in rows[other].tolist()]
        other = np.repeat(other, [len(each) for each, _ in found])
        faces, weights = (np.concatenate(each) for each in zip(*found, strict=True))
    else:
        faces, weights = sites.face[rows[other]], np.ones(len(other))
    parts = (
        (edge, sites.face[rows[edge]], *_along_edges(survey, rows[edge])),
        (other, faces, *_in_faces(survey, faces, across[rows[other]], weights)),
    )
    plates, matrix = survey.mesh.plates, sparse.csr_array((2 * len(rows), 6 * len(survey.facets.points)))
    for row, face, nodes, factors in parts:
        normal = survey.normals[face]
        facing = np.sign(np.sum(normal * survey.normals[sites.face[rows[row]]], axis=1))
        for side, first in ((0.5, 0), (-0.5, len(rows))):
            arm = (plates.offset[face] + side * facing * plates.thickness[face])[:, None] * normal
            values = np.concatenate([factors, np.cross(arm[:, None], factors)], axis=2)
            places = np.broadcast_arrays(first + row[:, None, None], 6 * nodes[..., None] + np.arange(6))
            matrix += sparse.csr_array((values.ravel(), [each.ravel() for each in places]), shape=matrix.shape)
    return matrix


def _along_edges(survey: SiteMap, rows: IntArray) -> tuple[IntArray, FloatArray]:
    """A free edge is in uniaxial stress, so its own stretch gives that with no extrapolation."""
    nodes = survey.sites.nodes[rows]
    chord = np.diff(survey.facets.points[nodes], axis=1)
    modulus = survey.mesh.plates.modulus[survey.sites.face[rows], None, None]
    return nodes, modulus * chord / np.sum(chord**2, axis=2, keepdims=True) * np.array([[-1.0], [1.0]])


def _in_faces(survey: SiteMap, faces: IntArray, across: FloatArray, weights: FloatArray) -> tuple[IntArray, FloatArray]:
    """The mean stress of each face in a direction, from the motion of its corners."""
    nodes, normal, plates = survey.facets.faces[faces], survey.normals[faces], survey.mesh.plates
    corners = survey.facets.points[nodes]
    spans = np.roll(corners, -1, axis=1) - np.roll(corners, 1, axis=1)
    gradients = np.cross(spans, normal[:, None]) / (2 * _areas(corners))[:, None, None]
    along = np.cross(normal, across)
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    own, sideways = (gradients @ each[:, :, None] * each[:, None] for each in (np.cross(along, normal), along))
    poisson = plates.poisson_ratio[faces, None, None]
    return nodes, (weights * plates.modulus[faces])[:, None, None] / (1 - poisson**2) * (own + poisson * sideways)


def _areas(corners: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.norm(np.cross(*np.moveaxis(corners[:, 2:] - corners[:, :2], 1, 0)), axis=1) / 2)


def _readings(survey: SiteMap, tree: KDTree, site: int) -> tuple[IntArray, FloatArray]:
    """Faces, and the weights on their stresses. Each reading is that of a plane fitted to the faces about its point."""
    sites, facets = survey.sites, survey.facets
    own, inwards, thickness = sites.face[site], sites.inwards[site], survey.thickness[site]
    readings = {distance * thickness: factor for distance, factor in TOE_READINGS.items()}
    if is_corner := sites.kind[site] == CORNER:
        readings = {CORNER_READING: rounding_factor(float(sites.angle[site]))}
    radius, found = _WINDOW * min(readings), []
    axes = np.array([inwards, np.cross(survey.normals[own], inwards)])
    for distance, factor in readings.items():
        point = survey.points[site] + distance * inwards
        faces = np.array(tree.query_ball_point(point, radius), np.int64)
        same = survey.plate_of[faces] == survey.plate_of[own]
        faces = faces[same | (is_corner & (np.abs(survey.normals[faces] @ survey.normals[own]) > 0.9))]
        terms = np.column_stack([np.ones(len(faces)), (facets.centres[faces] - point) @ axes.T / radius])
        # A reading that lies off the plate is not taken.
        if len(faces) < 3 or terms[:, 1].max() < 0:
            break
        window = _areas(facets.points[facets.faces[faces]]) * (1 - np.sum(terms[:, 1:] ** 2, axis=1)) ** 2
        fit = np.linalg.pinv(terms.T @ (window[:, None] * terms), 1e-4)[0] @ terms.T * window
        found.append((faces, factor * fit / fit.sum()))
    if not found:
        return np.array([own]), np.array([sum(readings.values())])
    faces, weights = (np.concatenate(each) for each in zip(*found, strict=True))
    return faces, weights * sum(readings.values()) / weights.sum()
