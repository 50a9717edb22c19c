"""Section forces, and the stresses that follow from them, as weights on the displacements of the nodes.

Both sum the nodal forces of the elements on a cut. Those are in equilibrium on any mesh, which elements' stresses are
not. Weights have the shape (readings, nodes, 6); applied as a load, they give a reading's influence surface.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from fracspan.core import FloatArray

from ._assembly import element_stiffness
from ._beam import rigid_transfer
from ._cross_section import ON_PLANE, MemberSection, reaches_ahead, shell_normals
from ._flat_shells import lay_flat
from ._shell import ShellProperties
from ._structure import Beams, Shells, Structure

_SAME_AREA = 1.02


def section_force_weights(structure: Structure, section: MemberSection) -> FloatArray:
    """For the force, and its moment about the centroid, that the part ahead exerts on the part behind: six readings."""
    weights = np.zeros((6, len(structure.nodes), 6))
    for family in section.elements:
        points = structure.nodes[family.nodes]
        ahead = (points - section.point) @ section.axis > ON_PLANE
        _add_work(weights, structure, family, rigid_transfer(points - section.centroid) * ahead[..., None, None])
    return weights


def plainer(sections: Sequence[MemberSection]) -> list[MemberSection]:
    """Of the sections on the two sides of a plane, that without the attachment or the thicker plate; or both."""
    return [each for each in sections if each.area <= _SAME_AREA * min(other.area for other in sections)]


def nominal_stress_weights(
    structure: Structure, section: MemberSection, point: FloatArray, face: FloatArray
) -> FloatArray:
    """For N/A + M y/I at a point, and for what adds to it at `point + face`: two readings."""
    axis, slope = section.axis, _stress_slope(section)
    factors = np.block([[axis / section.area, (point - section.centroid) @ slope], [np.zeros(3), face @ slope]])
    return np.tensordot(factors, section_force_weights(structure, section), axes=1)


def nominal_stress_rows(structure: Structure, section: MemberSection, points: FloatArray) -> Any:
    """For N/A + M y/I at each of some points, a sparse row of weights on all 6n displacements."""
    nodes = np.unique(np.concatenate([family.nodes.ravel() for family in section.elements]))
    axial = np.broadcast_to(section.axis / section.area, points.shape)
    factors = np.hstack([axial, (points - section.centroid) @ _stress_slope(section)])
    values = np.tensordot(factors, section_force_weights(structure, section)[:, nodes], axes=1)
    columns = np.tile((6 * nodes[:, None] + np.arange(6)).ravel(), len(points))
    starts = 6 * len(nodes) * np.arange(len(points) + 1)
    return sparse.csr_array((values.ravel(), columns, starts), shape=(len(points), 6 * len(structure.nodes)))


def _stress_slope(section: MemberSection) -> FloatArray:
    """For each component of the moment M, the g by which stress rises as g·r, where J g = axis × M."""
    axis, moments = section.axis, section.second_moments
    return np.asarray(np.linalg.solve(moments + np.trace(moments) * np.outer(axis, axis), np.cross(axis, np.eye(3)).T))


def structural_stress_weights(
    structure: Structure, point: FloatArray, across: FloatArray, normal: FloatArray, reach: float
) -> FloatArray:
    """For the membrane stress along `across` in a plate, and the bending stress on the face of `normal`: two readings.

    A straight line is fitted to the force per width within `reach` of the point, and read at the point. That keeps
    the stress finite, and the same on every fine mesh, at the end of an attachment.
    """
    sides = [found for sign in (1, -1) if (found := _one_side(structure, point, sign * across, normal, reach))]
    least = min(area for area, _ in sides)
    return np.asarray(np.mean([weights for area, weights in sides if area <= 1.2 * least], axis=0))


def _one_side(
    structure: Structure, point: FloatArray, across: FloatArray, normal: FloatArray, reach: float
) -> tuple[float, FloatArray] | None:
    """The mean area per width within reach, and the weights."""
    along, count = np.cross(across, normal), len(structure.nodes)
    s, ahead, off = ((structure.nodes - point) @ np.array([along, across, normal]).T).T
    in_plate = np.abs(off) <= 0.3 * np.hypot(s, ahead) + ON_PLANE
    families, areas = [], np.zeros((count, 2))
    for family in (structure.quads, structure.triangles):
        shells = family.take(reaches_ahead(structure, family, point, across) & in_plate[family.nodes].all(axis=1))
        if len(shells := shells.take(np.abs(shell_normals(structure, shells) @ normal) > 0.9)):
            facets, thickness = lay_flat(structure, shells), ShellProperties.of(structure, shells).thickness
            slopes = np.einsum("epdk,ed->epk", facets.gradients, facets.frames[:, :2] @ across)
            shares = -slopes * (facets.weights * thickness[:, None])[..., None]
            firsts = np.einsum("epk,ep->ek", shares, s[shells.nodes] @ facets.shapes.T)
            np.add.at(areas, shells.nodes, np.stack([shares.sum(axis=1), firsts], axis=2))
            families.append(shells)
    on_cut = np.flatnonzero((ahead <= ON_PLANE) & (areas[:, 0] != 0))
    if len(on_cut) < 2:
        return None
    reach = max(reach, 1.5 * np.sort(np.abs(s[on_cut]))[1])
    window = np.maximum(1 - np.abs(s[on_cut]) / reach, 0.0)[:, None] * np.column_stack(
        [np.ones(len(on_cut)), s[on_cut]]
    )
    kernel = np.zeros(count)
    kernel[on_cut] = window @ np.linalg.lstsq(areas[on_cut].T @ window, np.array([1.0, 0.0]), rcond=1e-12)[0]
    weights = np.zeros((2, count, 6))
    for shells in families:
        plates, motions = ShellProperties.of(structure, shells), np.zeros((len(shells), 6, 2))
        offset = plates.offset * (shell_normals(structure, shells) @ normal)
        motions[:, :3, 0] = across
        motions[:, :, 1] = -6 / plates.thickness[:, None] * np.hstack([np.outer(offset, across), [along] * len(shells)])
        _add_work(weights, structure, shells, -kernel[shells.nodes][..., None, None] * motions[:, None])
    return float(window[:, 0] @ areas[on_cut, 0] / reach), weights


def _add_work(weights: FloatArray, structure: Structure, family: Shells | Beams, motions: FloatArray) -> None:
    """Add the work of the elements' nodal forces on virtual motions of shape (elements, nodes, 6, readings)."""
    forces = element_stiffness(structure, family) @ motions.reshape(len(family), -1, len(weights))
    np.add.at(np.moveaxis(weights, 0, -1), family.nodes, forces.reshape(motions.shape))
