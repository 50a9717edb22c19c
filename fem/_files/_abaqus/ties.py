"""*TIE, which joins two surfaces."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import BoolArray, FloatArray, IntArray

from ..._sections import ShellSection
from ..._structure import Equation
from .._mesh_file import LINE, FileUnits
from .._simplices import Simplices
from .._tie import mortar_weights, tie_equations
from .assembly import NODE, Assembly, Scope
from .cards import Card, DataLine
from .sections import Sections
from .surfaces import element_areas, surface_facets

_TOLERANCES = {"SURFACETOSURFACE": 0.1, "NODETOSURFACE": 0.05}
"""By default, over the typical diagonal of the main surface's facets."""
_MOST_TIED_NODES = 50_000
_MOST_COARSENESS = 2.0
"""h² / (L t), for elements h on faces that are tied over L and together t thick. They then bend 2 % too little."""


@dataclass(frozen=True, eq=False)
class _Surface:
    facets: list[list[int]]
    nodes: IntArray
    normals: FloatArray
    """For each facet that is the face or edge of a shell, the shell's unit normal; else zero."""
    depths: FloatArray
    """For each face, how far the shell's material reaches from its nodes along that normal, m; else zero."""
    widths: FloatArray
    """For each edge, the shell's thickness, m; else one."""


class TieEquations:
    """The equations of every *TIE."""

    def __init__(self, assembly: Assembly, sections: Sections, units: FileUnits) -> None:
        self.equations: list[Equation] = []
        self.assumptions: list[str] = []
        self._assembly, self._sections, self._length = assembly, sections, units.length
        self._nodes = assembly.nodes * units.length
        self._untied: list[str] = []
        self._coarse: list[str] = []
        self._count, self._widest_gap = 0, 0.0
        for scope, card in assembly.cards("TIE"):
            card.allow(
                *("NAME", "POSITIONTOLERANCE", "TIEDNSET", "ADJUST", "TYPE", "NOROTATION", "NOTHICKNESS"),
                *("CONSTRAINTRATIO", "NOTEMPERATURE", "NOPORE"),
            )
            card.choice("ADJUST", ("YES", "NO"), "YES")
            card.first_row()
            for row in card.rows():
                self._tie(scope, card, row)
        if self._count:
            self.assumptions.append(
                f"*TIE joins {self._count:,} nodes. None is moved: a gap, of up to {self._widest_gap * 1e3:.3g} mm "
                "between the nodes' surfaces, is bridged rigidly."
            )

    @property
    def warnings(self) -> list[str]:
        more = f" So it is in {len(self._untied) - 5} more ties." if len(self._untied) > 5 else ""
        text = (
            "Some nodes of a *TIE lie too far from its main surface, and stay free; "
            f"raise its POSITION TOLERANCE. {' '.join(self._untied[:5])}"
        )
        coarse = (
            "A *TIE joins faces whose meshes are unlike and coarse, so they may bend too little, by a sixth or more. "
            f"Refine them, or match their nodes. {' '.join(self._coarse[:5])}"
        )
        coarse += f" So it is in {len(self._coarse) - 5} more ties." if len(self._coarse) > 5 else ""
        return [text + more] * bool(self._untied) + [coarse] * bool(self._coarse)

    def _tie(self, scope: Scope, card: Card, row: DataLine) -> None:
        if len(row.fields) != 2:
            raise row.place.error("a tie is the name of its secondary surface, then that of its main surface")
        secondary, main = (self._surface(scope, row, column) for column in (0, 1))
        nodes, points = np.setdiff1d(secondary.nodes, main.nodes), self._nodes
        if not len(nodes):
            return  # the surfaces share their nodes
        if self._count + len(nodes) > _MOST_TIED_NODES:
            raise card.error(f"brings the secondary nodes to over {_MOST_TIED_NODES:,}; merge the meshes instead")
        simplices = Simplices.of(main.facets, len(points))
        triangles, shares = simplices.nearest(points, points[nodes])
        nearest = simplices.weights(triangles, shares)
        gaps = points[nodes] - nearest @ points
        distances, hinges = self._clear_distances(card, secondary, main, nodes, simplices.facets[triangles], gaps)
        tied = self._chosen(scope, card, row, main, nodes, distances)
        self._count += int(tied.sum())
        self._widest_gap = max(self._widest_gap, float(np.linalg.norm(gaps[tied], axis=1).max()))
        shared = nearest[np.flatnonzero(tied)].tocoo()
        if not np.isin(shared.col[shared.data > 0.01], shared.col[shared.data > 0.99]).all():  # neither mesh nests
            self._check_coarseness(row, secondary, main, nodes[tied], simplices.facets[triangles[tied]])

        joined = {*nodes[tied].tolist(), *main.nodes.tolist()}
        most = max(map(len, main.facets))
        # A mean over a face has no meaning on a line, nor a mean along a line at lone nodes.
        whole = [k for k, each in enumerate(secondary.facets) if 1 < min(len(each), 3) <= most and joined >= set(each)]
        means = None
        if whole and card.choice("TYPE", _TOLERANCES, "SURFACETOSURFACE") == "SURFACETOSURFACE":
            means = mortar_weights(points, [secondary.facets[k] for k in whole], secondary.widths[whole], simplices)
        for index, node in zip(np.flatnonzero(tied).tolist(), nodes[tied].tolist(), strict=True):
            averaged = means is not None and means.indptr[node] < means.indptr[node + 1]
            source, line = (means, node) if means is not None and averaged else (nearest, index)
            span = slice(source.indptr[line], source.indptr[line + 1])
            hinge = card.number("CONSTRAINTRATIO", hinges[index]) if "NOROTATION" in card.options else None
            normal = main.normals[simplices.facets[triangles[index]]]
            bending = np.outer(normal, normal) if normal.any() else np.eye(3)
            self.equations += tie_equations(points, node, source.indices[span], source.data[span], bending, hinge)

    def _check_coarseness(
        self, row: DataLine, secondary: _Surface, main: _Surface, tied: IntArray, facing: IntArray
    ) -> None:
        """Unlike meshes cannot both follow a changing curvature, and the misfit shears the plates."""
        joined = set(tied.tolist())
        whole = np.array([k for k, facet in enumerate(secondary.facets) if joined.issuperset(facet)], np.int64)
        sizes, thickness = [], 0.0
        for surface, own in ((secondary, whole), (main, np.unique(facing))):
            if not len(faces := own[surface.depths[own] > 0]):
                return
            rings = (self._nodes[surface.facets[face]] for face in faces)
            sizes.append(np.mean([np.linalg.norm(ring - np.roll(ring, 1, axis=0), axis=1).max() for ring in rings]))
            thickness += 2 * surface.depths[faces].mean()
        length = np.linalg.norm(np.ptp(self._nodes[tied], axis=0))
        if min(max(sizes), length) > (longest := np.sqrt(_MOST_COARSENESS * length * thickness)):
            self._coarse.append(
                f"{row.place}: {row.text(0)} on {row.text(1)} has elements of {max(sizes) / self._length:.3g}, "
                f"and needs {longest / self._length:.3g} or less."
            )

    def _surface(self, scope: Scope, row: DataLine, column: int) -> _Surface:
        facets, elements = surface_facets(self._assembly, scope, row.text(column), row.place)
        normals, depths, widths = np.zeros((len(facets), 3)), np.zeros(len(facets)), np.ones(len(facets))
        for index, (facet, element) in enumerate(zip(facets, elements, strict=True)):
            if len(np.unique(self._nodes[facet], axis=0)) < len(facet):
                raise row.place.error(f"the surface {row.text(column)} has an element with two nodes at one place")
            if element < 0 or self._assembly.corners[element] == LINE:
                continue
            normals[index], part = (
                element_areas(self._assembly, np.array([element]))[0],
                self._sections.part_of[element],
            )
            if not normals[index].any():
                raise row.place.error(f"the surface {row.text(column)} has an element of no area")
            normals[index] /= np.linalg.norm(normals[index])
            if part >= 0 and isinstance(section := self._sections.parts[part].section, ShellSection):
                depths[index] = (section.thickness / 2 + abs(section.offset)) * (len(facet) > 2)
                widths[index] = 1.0 if len(facet) > 2 else section.thickness
        return _Surface(facets, np.unique(np.concatenate(facets)), normals, depths, widths)

    def _clear_distances(
        self, card: Card, secondary: _Surface, main: _Surface, nodes: IntArray, facing: IntArray, gaps: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """How far each node's material is from the main surface's, and the share of the way at which they touch."""
        beside = np.zeros(len(self._nodes), dtype=np.int64)
        for index in np.argsort(secondary.depths):
            beside[secondary.facets[index]] = index
        own, theirs = secondary.depths[beside[nodes]], main.depths[facing]
        normals = np.where(theirs[:, None] > 0, main.normals[facing], secondary.normals[beside[nodes]])
        own = own * np.abs((normals * secondary.normals[beside[nodes]]).sum(axis=1))
        depth = (own + theirs) * ("NOTHICKNESS" not in card.options)
        across = np.clip((gaps * normals).sum(axis=1), -depth, depth)
        hinges = np.where(own + theirs > 0, theirs / np.maximum(own + theirs, 1e-300), 0.5)
        return np.linalg.norm(gaps - across[:, None] * normals, axis=1), hinges

    def _chosen(
        self, scope: Scope, card: Card, row: DataLine, main: _Surface, nodes: IntArray, distances: FloatArray
    ) -> BoolArray:
        """Which secondary nodes are tied."""
        if "TIEDNSET" in card.options:
            tied = np.isin(nodes, self._assembly.find(NODE, scope, card.option("TIEDNSET"), card.place))
            if not tied.any():
                raise card.error(f"ties nothing: its TIED NSET has no node of the surface {row.text(0)}")
            return tied
        size = self._typical_size(main)
        default = _TOLERANCES[card.choice("TYPE", _TOLERANCES, "SURFACETOSURFACE")] * size
        tolerance = card.number("POSITIONTOLERANCE", default / self._length) * self._length
        tied = distances <= tolerance + 1e-6 * size + 1e-12
        limit = f"the POSITION TOLERANCE of {tolerance / self._length:.3g}"
        if not tied.any():
            least = distances.min() / self._length
            raise row.place.error(f"*TIE ties nothing: {row.text(0)} is {least:.3g} from {row.text(1)}, beyond {limit}")
        if len(free := self._assembly.labels[NODE][nodes[~tied]]):
            listed = ", ".join(map(str, free[:6])) + ", ..." * (len(free) > 6)
            self._untied.append(f"{row.place}: {len(free):,} of {row.text(0)} ({listed}), beyond {limit}.")
        return np.asarray(tied)

    def _typical_size(self, main: _Surface) -> float:
        """The mean diagonal of its facets, or the mean distance between neighbours among lone nodes."""
        from scipy.spatial import KDTree

        rings = [self._nodes[facet] for facet in main.facets if len(facet) > 1]
        if rings:
            return float(np.mean([np.linalg.norm(ring[:, None] - ring, axis=2).max() for ring in rings]))
        points = self._nodes[main.nodes]
        return float(KDTree(points).query(points, [2])[0].mean()) if len(points) > 1 else 0.0
