"""The places at which a crack may start: free edges, their sharp corners, and toes where plates meet."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fracspan.core import BoolArray, FloatArray, IntArray
from fracspan.core._internal import unit

from .._mesh.arcs import MOST_TURN
from .._mesh.crack_mesh import CrackMesh
from .._mesh.facets import FLAT
from .._mesh.grading import feature_edges

EDGE, TOE, END, CORNER = range(4)
"""A free edge, the side of a line on which plates meet, the end of such a line, and a re-entrant corner."""
CLEAR_OF_FORCES = 2.0
"""In thicknesses. Nearer than this to where a force enters at a node, the stress is that of the model's shortcut."""
_CLEAR_OF_CORNERS = 0.5
_LEAST_DIP = 0.1
"""Two peaks on one line are one hot spot unless the stress between them falls by this share of the lower."""
_BLOCKED_SHARE = 0.95
"""A blocked site hides its neighbours only if it stands distinctly above them, so that a level stretch is listed."""


@dataclass(frozen=True)
class Sites:
    """A row for each edge of the mesh on such a line, on each of its plates, and for each end and corner."""

    kind: IntArray
    nodes: IntArray
    """The edge's two nodes; one node twice at an end or a corner."""
    face: IntArray
    inwards: FloatArray
    """The unit vector from the site into its plate."""
    angle: FloatArray
    """At a corner, the angle that the plate fills."""

    def take(self, rows: IntArray | BoolArray) -> "Sites":
        return Sites(*(getattr(self, each.name)[rows] for each in fields(self)))


class SiteMap:
    """The sites of one mesh. `forced` are the nodes at which a support, a link, a beam or a load enters."""

    def __init__(self, mesh: CrackMesh, forced: BoolArray) -> None:
        self.mesh, self.facets, self._forced = mesh, mesh.facets, forced
        self.normals = self.facets.normals(np.arange(len(self.facets.faces)))
        self._lines = feature_edges(mesh)
        self._joints = self._lines & (self.facets.faces_per_edge > 1)
        groups = [self._beside_lines(), self._ends(), self._corners()]
        sites = Sites(*(np.concatenate([getattr(group, each.name) for group in groups]) for each in fields(Sites)))
        # Concrete has no fatigue crack of this kind, and an edge that is held is a plane of symmetry or a support.
        at_edge, in_face = (mesh.supported[nodes] for nodes in (sites.nodes, self.facets.faces[sites.face]))
        held = np.asarray(at_edge.all(axis=1) & ~in_face.all(axis=1))
        along = np.abs(self.normals[sites.face]) < FLAT
        is_metal = mesh.plates.modulus[sites.face] > mesh.plates.modulus.max() / 4
        self.sites = sites.take(is_metal & ~((sites.kind == EDGE) & (held[:, :3] & along).any(axis=1)))
        self.points: FloatArray = self.facets.points[self.sites.nodes].mean(axis=1)
        self.thickness: FloatArray = mesh.plates.thickness[self.sites.face]

    @cached_property
    def plate_of(self) -> IntArray:
        """For each face, a number that it shares with those that it reaches without crossing a line."""
        face, side = np.nonzero(~self._lines[self.facets.sides] & (self.facets.faces_per_edge[self.facets.sides] > 0))
        touching = sparse.csr_array((np.ones(len(face)), (face, self.facets.sides[face, side])))
        touching.resize((len(self.facets.faces), len(self.facets.edges)))
        return np.asarray(connected_components(touching @ touching.T, directed=False)[1])

    def _beside_lines(self) -> Sites:
        face, side = np.nonzero(self._lines[self.facets.sides])
        edges = self.facets.sides[face, side]
        inwards = self.facets.leaving(edges, face[:, None])[:, 0]
        return Sites(
            np.where(self._joints[edges], TOE, EDGE), self.facets.edges[edges], face, inwards, np.zeros(len(face))
        )

    def _wedges(self, nodes: BoolArray) -> tuple[IntArray, IntArray, FloatArray, FloatArray]:
        """Each face at each of these nodes: the node, the face, the face's angle there, and its bisector."""
        faces = self.facets.faces
        face, corner = np.nonzero(nodes[faces] & ~(self.facets.triangular[:, None] & (np.arange(4) == 3)))
        count = 4 - self.facets.triangular[face]
        node = faces[face, corner]
        one, other = (
            unit(self.facets.points[faces[face, (corner + step) % count]] - self.facets.points[node])
            for step in (1, -1)
        )
        angle = np.arccos(np.clip(np.sum(one * other, axis=1), -1, 1))
        return node, face, angle, unit(one + other + np.cross(self.normals[face], one - other))

    def _ends(self) -> Sites:
        """Where a line of joints ends or turns, and a plate goes on straight ahead."""
        pairs = self.facets.edges[self._joints]
        pairs = np.concatenate([pairs, pairs[:, ::-1]])
        ahead = unit(self.facets.points[pairs[:, 0]] - self.facets.points[pairs[:, 1]])
        node, face, angle, bisector = self._wedges(np.isin(np.arange(len(self.facets.points)), pairs))
        line, wedge = _matches(pairs[:, 0], node)
        inside = np.sum(ahead[line] * bisector[wedge], axis=1) > np.cos(angle[wedge] / 2 + 0.05)
        inside &= np.abs(np.sum(ahead[line] * self.normals[face[wedge]], axis=1)) < 0.35
        # A line that goes on, as a joint or as a free edge, has no end there.
        onward = self.facets.edges[self._lines]
        onward = np.concatenate([onward, onward[:, ::-1]])
        own, other = _matches(pairs[:, 0], onward[:, 0])
        rays = unit(self.facets.points[onward[other, 1]] - self.facets.points[onward[other, 0]])
        inside &= ~np.isin(line, own[np.sum(ahead[own] * rays, axis=1) > np.cos(MOST_TURN)])
        line, wedge = line[inside], wedge[inside]
        normals = self.normals[face[wedge]]
        inwards = unit(ahead[line] - normals * np.sum(ahead[line] * normals, axis=1, keepdims=True))
        return Sites(np.full(len(line), END), pairs[line][:, [0, 0]], face[wedge], inwards, np.zeros(len(line)))

    def _corners(self) -> Sites:
        count = len(self.facets.points)
        free = np.bincount(self.facets.edges[self.facets.faces_per_edge == 1].ravel(), minlength=count) == 2
        rim = self.facets.edges[self.facets.faces_per_edge == 1]
        rim, away = np.concatenate([rim, rim[:, ::-1]]), np.zeros((count, 3))
        np.add.at(away, rim[:, 0], unit(self.facets.points[rim[:, 0]] - self.facets.points[rim[:, 1]]))
        node, face, angle, bisector = self._wedges(free)
        filled, any_face = np.bincount(node, angle, count).astype(float), np.zeros(count, np.int64)
        ahead_last = np.argsort(np.sum(bisector * away[node], axis=1), kind="stable")
        any_face[node[ahead_last]] = face[ahead_last]
        free[node[np.abs(np.sum(self.normals[face] * self.normals[any_face[node]], axis=1)) < FLAT]] = False
        corners = np.flatnonzero(free & (filled > np.pi + MOST_TURN))
        nodes = np.column_stack([corners, corners])
        return Sites(np.full(len(corners), CORNER), nodes, any_face[corners], unit(away[corners]), filled[corners])

    @cached_property
    def near_force(self) -> BoolArray:
        """Whether each site is too near to where a force enters."""
        return self._near(np.flatnonzero(self._forced), CLEAR_OF_FORCES)

    @cached_property
    def blocked(self) -> BoolArray:
        """Those sites, and the free edges beside a corner or a toe, which has a rule of its own."""
        singular = np.unique(self.sites.nodes[self.sites.kind != EDGE])
        beside = self._near(singular[self.facets.on_boundary[singular]], _CLEAR_OF_CORNERS)
        return np.asarray(self.near_force | (beside & (self.sites.kind == EDGE)))

    def _near(self, nodes: IntArray, thicknesses: float) -> BoolArray:
        if not len(nodes):
            return np.zeros(len(self.points), bool)
        distance = KDTree(self.facets.points[nodes]).query(self.points)[0]
        return np.asarray((distance < thicknesses * self.thickness) | np.isin(self.sites.nodes, nodes).any(axis=1))

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """For each site, the next ones along its line and on its side of it."""
        sites = self.sites
        one, other = (each // 2 for each in _matches(sites.nodes.ravel(), sites.nodes.ravel()))
        alike = (one != other) & (sites.kind[one] == sites.kind[other]) & (sites.kind[one] <= TOE)
        alike &= np.sum(sites.inwards[one] * sites.inwards[other], axis=1) > np.cos(MOST_TURN)
        found: list[list[int]] = [[] for _ in sites.kind]
        for first, second in zip(one[alike].tolist(), other[alike].tolist(), strict=True):
            found[first].append(second)
        return found

    def peak_of(self, values: FloatArray) -> IntArray:
        """For each site, the peak on its line that it belongs to, blocked or not. NaN leaves a site by itself."""
        heights = values * np.where(self.blocked, _BLOCKED_SHARE, 1.0)
        summit: dict[int, int] = {}
        peak = dict(enumerate(range(len(values))))
        for site in np.argsort(-heights, kind="stable")[: np.count_nonzero(np.isfinite(heights))].tolist():
            tops = {_top(summit, each) for each in self.neighbours[site] if each in summit}
            peak[site] = summit[site] = max(tops, key=lambda top: heights[top], default=site)
            for lower in tops - {summit[site]}:
                summit[lower] = summit[site]
                if heights[site] >= (1 - _LEAST_DIP) * heights[lower]:
                    peak[lower] = summit[site]
        return np.array([_top(peak, site) for site in range(len(values))], np.int64)

    def evened(self, values: FloatArray) -> FloatArray:
        """Each free edge's values blended with its neighbours', against the scatter of irregular shells."""
        rows = [site for site in np.flatnonzero(self.sites.kind == EDGE) if len(self.neighbours[site]) == 2]
        found, pairs = values.copy(), np.array([self.neighbours[site] for site in rows], np.int64).reshape(-1, 2)
        found[rows] = values[rows] / 2 + values[pairs].mean(axis=1) / 2
        return found


def _top(summit: dict[int, int], site: int) -> int:
    while summit[site] != site:
        summit[site] = summit[summit[site]]
        site = summit[site]
    return site


def _matches(first: IntArray, second: IntArray) -> tuple[IntArray, IntArray]:
    """Every pair of places at which the two hold the same node."""
    size = 1 + int(max(first.max(initial=0), second.max(initial=0)))
    one, other = (
        sparse.csr_array((np.ones(len(each)), (np.arange(len(each)), each)), shape=(len(each), size))
        for each in (first, second)
    )
    found = (one @ other.T).tocoo()
    return found.row, found.col
