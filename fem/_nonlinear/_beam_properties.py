"""From sections and offsets to the arrays that yielding beams work on."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import sqrtm

from fracspan.core import FloatArray

from .._materials import Material, SteelMaterial
from .._sections import BeamSection
from ._beams import BeamProperties
from ._laws import LEAST_HARDENING
from ._links import cross_matrices

_NEVER = 1e30  # Pa
_CELLS = 4  # of two points each, across the whole section in either direction


def steel_constants(material: Material) -> tuple[float, float, float, float, float]:
    """E, ν, yield strength, plastic modulus and ultimate strength. An elastic material never reaches its yield."""
    modulus, poisson = float(material.modulus), float(material.poisson)
    if not isinstance(material, SteelMaterial) or material.yield_strength is None:
        return modulus, poisson, _NEVER, modulus, _NEVER
    hardening = max(
        modulus * material.hardening_modulus / (modulus - material.hardening_modulus), LEAST_HARDENING * modulus
    )
    return modulus, poisson, float(material.yield_strength), hardening, float(material.ultimate_strength or _NEVER)


def yields(material: Material) -> bool:
    return isinstance(material, SteelMaterial) and material.yield_strength is not None


def initial_frames(ends: FloatArray, y_axes: FloatArray, *, truss: bool) -> FloatArray:
    """Local axes as rows, with x along the line between the ends."""
    along = ends[:, 1] - ends[:, 0]
    third = np.cross(along, np.eye(3)[np.argmin(np.abs(along), axis=1)] if truss else y_axes)
    frames = np.stack([along, np.cross(third, along), third], axis=1)
    return np.asarray(frames / np.linalg.norm(frames, axis=2, keepdims=True))


def beam_properties(section: BeamSection, ends: FloatArray, offsets: FloatArray, frames: FloatArray) -> BeamProperties:
    """The properties of beams of one section, whose nodes are at `ends` and whose local axes are `frames`."""
    count, material = len(ends), section.material
    centroids = ends + offsets
    lengths = np.linalg.norm(centroids[:, 1] - centroids[:, 0], axis=1)
    axes = initial_frames(centroids, frames[:, 1], truss=section.truss) @ frames.transpose(0, 2, 1)
    to_centroids = np.zeros((count, 2, 6, 6))
    to_centroids[:, :, :3, :3] = to_centroids[:, :, 3:, 3:] = axes[:, None]
    to_centroids[:, :, :3, 3:] = -axes[:, None] @ cross_matrices(offsets @ frames.transpose(0, 2, 1))
    basic = np.zeros((count, 6, 2, 6))
    basic[:, 0, :, 0] = -1, 1
    moments = np.array([[section.i_z, section.i_yz], [section.i_yz, section.i_y]])
    if section.truss:
        moments = section.area**2 / 12 * np.eye(2)  # never bent, but the section must not be singular
    else:
        slope = (np.array([-1.0, 1.0]) / lengths[:, None])[:, None]
        basic[:, 1:3, :, 1], basic[:, 3:5, :, 2] = -slope, slope
        basic[:, 1:3, :, 5] = basic[:, 3:5, :, 4] = np.eye(2)
        basic[:, 5, :, 3] = -1, 1
    rigidity = np.diag([section.area, 0, 0])
    rigidity[1:, 1:] = moments * [[1, -1], [-1, 1]]
    shear = np.zeros((5, 5))
    shear[1:3, 1:3], shear[3:, 3:] = 1 / section.shear_area_y, 1 / section.shear_area_z
    fibres = _fibres(section, moments) if yields(material) else np.zeros((0, 3))
    return BeamProperties(
        lengths=lengths,
        basic_maps=np.einsum("emai,eaij->emaj", basic, to_centroids).reshape(count, 6, 12),
        rigidities=np.tile(material.modulus * rigidity, (count, 1, 1)),
        shear_flexibility=shear / (material.shear_modulus * lengths[:, None, None]),
        twist_stiffness=material.shear_modulus * section.torsion / lengths,
        fibres=np.ascontiguousarray(fibres.T),
        steel=steel_constants(material),
    )


def _fibres(section: BeamSection, moments: FloatArray) -> FloatArray:
    """Area, y and z of Gauss points over the shape, stretched so as to have the section's own area and moments."""
    solid = [(0.0, 0.0, *np.sqrt(12 * np.diag(moments) / section.area))]
    rectangles = solid if section.truss or not section.rectangles else section.rectangles
    middles, halves = np.array(rectangles)[:, :2], np.array(rectangles)[:, 2:] / 2
    extents = (middles + halves).max(axis=0) - (middles - halves).min(axis=0)
    fibres = []
    for y, z, width, height in rectangles:
        grid = []
        for size, extent in zip((width, height), extents, strict=True):
            cells = 1 if section.truss else max(round(_CELLS * size / extent), 1)
            centres = (np.arange(cells)[:, None] + 0.5 + np.array([-1, 1]) / math.sqrt(12)).ravel()
            grid.append(size * (centres / cells - 0.5))
        share = width * height / (len(grid[0]) * len(grid[1]))
        fibres += [(share, y + across, z + up) for across in grid[0] for up in grid[1]]
    table = np.array(fibres)
    areas = table[:, 0] * section.area / table[:, 0].sum()
    places = table[:, 1:] - np.average(table[:, 1:], axis=0, weights=areas)
    stretch = np.linalg.solve(sqrtm(places.T * areas @ places), sqrtm(moments))
    return np.column_stack([areas, places @ stretch.real])
