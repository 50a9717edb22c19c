"""Any structure with a patch of its shells meshed anew, so that edges run along given lines of a crack."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import connected_groups
from fracspan.fem import Structure

from .chains import place_text
from .crack_mesh import as_shells
from .outline import PatchOutline, SizeField, point_at, reach_of
from .plane_mesh import GROWTH, MeshingError, areas_of, inner_points, paired, triangulate
from .surface import Surface
from .triangles import flattened, locate

TIP_ELEMENTS = 4
"""How many equal elements lie in a straight line behind a tip that is to be steered."""
_LEAST_SHAPE = 2e-3
"""Of a triangle: its area over the square of its longest side."""
_MOST_OVERSIZE = 1.8, 3.6
"""By how much a face may exceed the size wanted, and stay: in a plate that the crack reaches, and in any other."""


@dataclass(frozen=True, eq=False)
class RemeshedPatch:
    """The old nodes keep their numbers, though some fall out of use. New ones follow."""

    surface: Surface
    removed: IntArray
    """The old faces that it replaces."""
    points: FloatArray
    """Of all nodes."""
    faces: IntArray
    origins: IntArray
    """The old face in which each new one lies."""
    interpolation: Any
    """The sparse matrix from values at the old nodes to values at all nodes."""
    cracks: tuple[IntArray, ...]
    """The nodes of each line."""

    @cached_property
    def dropped(self) -> BoolArray:
        """Whether each old node has fallen out of use."""
        dropped = np.zeros(len(self.points), bool)
        dropped[self.surface.facets.faces[self.removed]] = True
        dropped[self.faces] = False
        return dropped[: len(self.surface.facets.points)]

    def with_rest(self, among: BoolArray | None = None) -> tuple[IntArray, IntArray]:
        """The old faces that stay, of those `among`, and then the new ones; and the old face in which each lies."""
        staying = np.ones(len(self.surface.sheets), bool) if among is None else among.copy()
        staying[self.removed] = False
        return np.vstack([self.surface.facets.faces[staying], self.faces]), np.append(
            np.flatnonzero(staying), self.origins
        )

    def among(self, nodes: IntArray) -> IntArray:
        """These old nodes, and the new ones that lie wholly between them."""
        chosen = np.zeros(self.interpolation.shape[1])
        chosen[nodes] = 1
        return np.flatnonzero(self.interpolation @ chosen > 1 - 1e-9)

    @cached_property
    def structure(self) -> Structure:
        old, (faces, origins) = self.surface.structure, self.with_rest()
        quads, triangles = as_shells(faces, self.surface.mesh.parts[origins])
        dropped = np.flatnonzero(self.dropped)
        return replace(
            old,
            nodes=self.points,
            quads=quads,
            triangles=triangles,
            supports=tuple(replace(each, nodes=np.setdiff1d(self.among(each.nodes), dropped)) for each in old.supports),
            node_sets={name: np.setdiff1d(self.among(nodes), dropped) for name, nodes in old.node_sets.items()},
        )


def sizes_along(lines: Sequence[FloatArray], size: float, rows: float = 1.5) -> SizeField:
    """Elements of one size along the lines, and for some rows to each side of them."""
    lengths = [reach_of(line)[-1] for line in lines]
    centres = np.vstack(
        [
            point_at(line, np.linspace(0, end, 2 + int(end / size / rows)))
            for line, end in zip(lines, lengths, strict=True)
        ]
    )
    return SizeField(centres, np.full(len(centres), size), np.full(len(centres), rows * size))


def too_coarse(surface: Surface, field: SizeField) -> IntArray:
    """The faces that are in the way of the field's balls, or too large to lie so near to them."""
    centres, reach = surface.facets.centres, (field.radii + 1.5 * field.sizes)
    low, high = field.centres.min(axis=0), field.centres.max(axis=0)
    outside = np.linalg.norm(np.maximum(np.maximum(low - centres, centres - high), 0.0), axis=1)
    near = np.flatnonzero(outside < reach.max() + surface.radii + surface.sizes / GROWTH)
    near = near[surface.bodies[near] == surface.bodies[surface.project(field.centres[0])[1]]]
    clear = cdist(centres[near], field.centres) - surface.radii[near, None]
    wanted = (field.sizes + GROWTH * np.maximum(clear - field.radii, 0.0)).min(axis=1)
    in_the_way = (clear < reach).any(axis=1)
    is_reached = np.isin(surface.sheets[near], surface.sheets[near[in_the_way]])
    chosen = in_the_way | (surface.sizes[near] > np.where(is_reached, *_MOST_OVERSIZE) * wanted)
    faces = surface.facets.faces[near[chosen]]
    islands = connected_groups(len(surface.facets.points), np.repeat(faces[:, 0], 3), faces[:, 1:].ravel())[faces[:, 0]]
    return np.asarray(near[chosen][np.isin(islands, islands[in_the_way[chosen]])])


def remesh(
    surface: Surface, lines: Sequence[FloatArray], field: SizeField, tips: dict[int, float] | None = None
) -> RemeshedPatch:
    """Mesh along polylines that lie on the shells. `tips` gives, by line, the size of the elements at its end."""
    tips = tips or {}
    if tips:
        sizes = np.array(list(tips.values()))
        field += SizeField(np.array([lines[line][-1] for line in tips]), sizes, (TIP_ELEMENTS + 0.5) * sizes)
    removed = too_coarse(surface, field)
    outline = PatchOutline(surface, removed, field)
    stations = [
        outline.stations(line, reach_of(line)[-1] - TIP_ELEMENTS * np.array([tips[index]] if index in tips else []))
        for index, line in enumerate(lines)
    ]
    outline.divide_lines()
    cracks = [outline.crack_nodes(line, own) for line, own in zip(lines, stations, strict=True)]
    known = np.vstack([surface.facets.points, *outline.points])
    inside = np.isin(surface.joined, removed).all(axis=0)
    pieces = connected_groups(len(removed), *np.searchsorted(removed, surface.joined[:, inside]))
    meshed = [_mesh_piece(outline, known, removed[pieces == piece], cracks) for piece in range(pieces.max() + 1)]
    nodes, weights = (np.array(each) for each in zip(*outline.sources, strict=True))
    weights = np.where(weights > 1e-9, weights, 0.0)
    count = len(surface.facets.points)
    added = sparse.csr_array(
        ((weights / weights.sum(axis=1, keepdims=True)).ravel(), nodes.ravel(), 3 * np.arange(len(nodes) + 1)),
        shape=(len(nodes), count),
    )
    return RemeshedPatch(
        surface,
        removed,
        np.vstack([surface.facets.points, np.array(outline.points)]),
        np.vstack([faces for faces, _ in meshed]),
        np.concatenate([origins for _, origins in meshed]),
        sparse.vstack([sparse.eye_array(count, format="csr"), added], format="csr"),
        tuple(nodes for nodes, _ in cracks),
    )


def _mesh_piece(
    outline: PatchOutline, known: FloatArray, old: IntArray, cracks: Sequence[tuple[IntArray, IntArray]]
) -> tuple[IntArray, IntArray]:
    """New faces for old ones that form one piece of a sheet, and the old face in which each lies."""
    surface, facets = outline.surface, outline.surface.facets
    faces, sides = facets.faces[old], facets.sides[old]
    where = place_text(facets.centres[old].mean(axis=0))
    if (flat := flattened(facets.points, _turned(faces, surface.flipped[old]))) is None:
        raise MeshingError(f"the plate at {where} is too strongly curved for the size of its elements")
    lines = np.array(outline.edges, np.int64).reshape(-1, 3)
    ends = [np.column_stack([nodes[:-1], nodes[1:]]) for nodes, _ in cracks]
    edges = np.vstack(
        [
            facets.edges[outline.border[np.isin(outline.border, sides)]],
            lines[np.isin(lines[:, 2], sides), :2],
            *(own[np.isin(within, old)] for own, (_, within) in zip(ends, cracks, strict=True)),
        ]
    )
    nodes = np.union1d(edges, faces[outline.fixed[faces]])
    given, edges = locate(known[nodes], facets.points, faces).at(flat), np.searchsorted(nodes, edges)
    here = [np.searchsorted(nodes, own[np.isin(own, nodes).all(axis=1)]) for own in ends]
    tips = np.flatnonzero(np.bincount(edges.ravel()) == 1)
    points = np.vstack([given, inner_points(given, edges, [own for own in here if len(own)], tips)])
    try:
        triangles, regions = triangulate(points, edges)
    except MeshingError as error:
        raise MeshingError(f"{error}, near {where}") from None

    # The largest triangle of each region says whether that is a hole, and else which part it belongs to.
    areas, regions = areas_of(points, triangles), np.unique(regions, return_inverse=True)[1]
    order = np.lexsort((-areas, regions))
    largest = order[np.unique(regions[order], return_index=True)[1]]
    samples = locate(points[triangles[largest]].mean(axis=1), flat, faces)
    is_plate = (samples.distance < 1e-3 * np.sqrt(areas[largest]))[regions]
    triangles, areas, typical = triangles[is_plate], areas[is_plate], samples.faces[regions[is_plate]]
    longest = np.linalg.norm(points[triangles] - points[np.roll(triangles, 1, axis=1)], axis=2).max(axis=1)
    if not np.isin(np.arange(len(given)), triangles).all() or (areas < _LEAST_SHAPE * longest**2).any():
        raise MeshingError(f"it leaves a sliver of plate near {where}")
    new, rows = paired(points, triangles, edges)
    used = np.unique(new[new >= len(given)])
    found = locate(np.vstack([points[used], points[new].mean(axis=1)]), flat, faces)
    numbers = np.append(nodes, np.zeros(len(points) - len(given), np.int64))
    inner = slice(len(used))
    numbers[used] = outline.add(found.at(facets.points)[inner], found.nodes[inner], found.weights[inner])
    origins, parts = found.faces[len(used) :], surface.mesh.parts[old]
    origins = np.where(parts[origins] == parts[typical[rows]], origins, typical[rows])
    return _turned(numbers[new], areas_of(flat, faces)[origins] < 0), old[origins]


def _turned(faces: IntArray, over: BoolArray) -> IntArray:
    """The faces, with some numbered the other way round."""
    backwards = np.where(faces[:, 2:3] == faces[:, 3:], faces[:, [1, 0, 2, 2]], faces[:, ::-1])
    return np.where(over[:, None], backwards, faces)
