"""The nodes and edges that a patch is meshed between: the crack, and the plates' own lines, divided anew."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from fracspan.core import BoolArray, FloatArray, IntArray

from .chains import place_text
from .plane_mesh import GROWTH, MeshingError
from .surface import Surface
from .triangles import locate

_KEPT_KINK = np.cos(np.radians(12))
"""A sharper turn of the path gets a node. Between such nodes the path is divided evenly."""
_SAME, _SNAP, _NEAR_END = 0.02, 0.25, 0.4
"""As shares of the element size: two places that are one; a node that takes the crack; an end that is on a line."""


@dataclass(frozen=True)
class SizeField:
    """Balls, within each of which elements have its size. They grow beyond."""

    centres: FloatArray
    sizes: FloatArray
    radii: FloatArray

    def __add__(self, other: "SizeField") -> "SizeField":
        return SizeField(
            np.vstack([self.centres, other.centres]),
            np.append(self.sizes, other.sizes),
            np.append(self.radii, other.radii),
        )

    def at(self, points: FloatArray) -> FloatArray:
        return np.asarray((self.sizes + GROWTH * np.maximum(cdist(points, self.centres) - self.radii, 0)).min(axis=1))

    def divide(self, polyline: FloatArray) -> FloatArray:
        """The lengths along a polyline at which to put nodes between its ends."""
        reach = reach_of(polyline)
        places = reach
        for _ in range(20):
            middles = (places[1:] + places[:-1]) / 2
            shares = np.diff(places) / self.at(point_at(polyline, middles, reach))
            if shares.max() < 1:
                break
            places = np.sort(np.append(places, middles[shares >= 1]))
        counted = np.append(0.0, np.cumsum(shares))
        count = max(int(counted[-1] + 0.6), 1)
        return np.asarray(np.interp(np.arange(1, count) * counted[-1] / count, counted, places))


def reach_of(polyline: FloatArray) -> FloatArray:
    """The length of a polyline up to each of its points."""
    reach = np.zeros(len(polyline))
    reach[1:] = np.sqrt(np.square(polyline[1:] - polyline[:-1]).sum(axis=1)).cumsum()
    return reach


def kinks_of(polyline: FloatArray) -> IntArray:
    """The points at which it turns sharply."""
    legs = np.diff(polyline, axis=0) / np.diff(reach_of(polyline))[:, None]
    return 1 + np.flatnonzero(np.sum(legs[1:] * legs[:-1], axis=1) < _KEPT_KINK)


def point_at(polyline: FloatArray, lengths: FloatArray | float, reach: FloatArray | None = None) -> FloatArray:
    reach = reach_of(polyline) if reach is None else reach
    return np.array([np.interp(lengths, reach, x) for x in polyline.T]).T


def part_of(polyline: FloatArray, start: float, end: float) -> FloatArray:
    """The stretch between two lengths along it."""
    reach, slack = reach_of(polyline), 1e-6 * (end - start)
    return point_at(polyline, np.array([start, *reach[(reach > start + slack) & (reach < end - slack)], end]), reach)


def distances_to(polyline: FloatArray, points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """How far each point is from a polyline, and how far along it the nearest place lies."""
    legs, arms = np.diff(polyline, axis=0), points[:, None] - polyline[:-1]
    lengths = np.linalg.norm(legs, axis=1)
    shares = np.clip(np.sum(arms * legs, axis=2) / lengths**2, 0, 1)
    distance = np.linalg.norm(arms - shares[..., None] * legs, axis=2)
    leg, rows = distance.argmin(axis=1), np.arange(len(points))
    return distance[rows, leg], reach_of(polyline)[leg] + shares[rows, leg] * lengths[leg]


class PatchOutline:
    """New nodes are numbered on from the structure's own."""

    def __init__(self, surface: Surface, removed: IntArray, field: SizeField) -> None:
        self.surface, self.removed, facets = surface, removed, surface.facets
        edges, counts = np.unique(facets.sides[removed], return_counts=True)
        self.border = edges[counts < facets.faces_per_edge[edges]]
        """The edges that the patch shares with the shells that stay."""
        self._lines = edges[(counts == facets.faces_per_edge[edges]) & surface.lines[edges]]
        staying = np.ones(len(facets.faces), bool)
        staying[removed] = False
        self.fixed: BoolArray = surface.pinned.copy()
        self.fixed[facets.faces[staying]] = True
        own = np.unique(facets.faces[removed])
        self._anchors = own[self.fixed[own]]
        whole = np.append(self.border, self._lines[surface.bulges[self._lines].any(axis=1)])
        lengths = facets.edge_lengths[whole]
        self.field = field + SizeField(facets.points[facets.edges[whole]].mean(axis=1), lengths, lengths / 2)
        self.points: list[FloatArray] = []
        self.sources: list[tuple[IntArray, FloatArray]] = []
        """For each new node, three old ones and its weights on them."""
        self.edges: list[tuple[int, int, int]] = []
        """The two nodes of each piece of a line, and an old edge that it lies on."""
        self._stations: dict[int, FloatArray] = {}
        self._on_edges: dict[int, list[tuple[float, int]]] = defaultdict(list)

    def add(self, points: FloatArray, nodes: IntArray, weights: FloatArray) -> IntArray:
        first = len(self.surface.facets.points) + len(self.points)
        self.points += list(points)
        self.sources += zip(nodes, weights, strict=True)
        return first + np.arange(len(points))

    def _add_on_edges(self, edges: IntArray, shares: FloatArray) -> IntArray:
        nodes, weights = (
            self.surface.facets.edges[edges][:, [0, 1, 1]],
            np.column_stack([1 - shares, shares, 0 * shares]),
        )
        return self.add(self.surface.line_points(edges, shares), nodes, weights)

    def _add_on_faces(self, points: FloatArray, faces: IntArray) -> IntArray:
        facets = self.surface.facets
        found = locate(points, facets.points, facets.faces[faces])
        if (
            astray := found.distance > 0.3 * self.field.at(points) + 0.03 * self.surface.sizes[faces[found.faces]]
        ).any():
            raise MeshingError(f"it leaves the plates at {place_text(points[astray.argmax()])}")
        return self.add(found.at(facets.points), found.nodes, found.weights)

    def stations(self, polyline: FloatArray, marks: FloatArray) -> list[tuple[float, int]]:
        """Nodes at a crack line's ends, crossings and kinks, and at the lengths `marks`; each with its length."""
        surface, reach = self.surface, reach_of(polyline)
        inner = [
            reach[leg] + crossing.distance
            for leg, (start, end) in enumerate(pairwise(polyline))
            for crossing in surface.crossings(start, end)
        ]
        anchors = surface.facets.points[self._anchors]
        distance, along = distances_to(polyline, anchors)
        inner += along[distance < 0.8 * _SNAP * self.field.at(anchors)].tolist()
        places = [0.0, float(reach[-1])]
        end_sizes = self.field.at(polyline[[0, -1]])
        places += [at for at in inner if (np.array([at, reach[-1] - at]) > _NEAR_END * end_sizes).all()]
        for at in (*marks, *reach[kinks_of(polyline)]):
            if np.abs(np.array(places) - at).min() > 0.5 * self.field.at(point_at(polyline, at)[None])[0]:
                places.append(float(at))
        found: list[tuple[float, int]] = []
        for at in sorted(places):
            node = self._node_at(point_at(polyline, at), is_end=at in places[:2])
            if not found or node != found[-1][1]:
                found.append((at, node))
        if len(found) < 2:
            raise MeshingError(f"its stretch at {place_text(polyline[0])} is too short")
        return found

    def _node_at(self, point: FloatArray, *, is_end: bool) -> int:
        """The same node for the same place, whichever line of the crack asks."""
        size = float(self.field.at(point[None])[0])
        for node, place in self._stations.items():
            if np.linalg.norm(place - point) < _SAME * size:
                return node
        distance = np.linalg.norm(self.surface.facets.points[self._anchors] - point, axis=1)
        if distance.min(initial=np.inf) < _SNAP * size:
            return int(self._anchors[distance.argmin()])
        if (line := self.surface.nearest_line(point)).distance < (_NEAR_END if is_end else _SAME) * size:
            node = int(self._add_on_edges(np.array([line.edge]), np.array([line.share]))[0])
            self._on_edges[line.edge].append((line.share, node))
        else:
            node = int(self._add_on_faces(point[None], self.removed)[0])
        self._stations[node] = point
        return node

    def divide_lines(self) -> None:
        """Put new nodes on the lines between those that must stay. All the `stations` come first."""
        facets = self.surface.facets
        for nodes, edges in self._runs():
            polyline, forwards = facets.points[nodes], facets.edges[edges, 0] == nodes[:-1]
            reach = reach_of(polyline)
            stops = [(0.0, int(nodes[0])), (float(reach[-1]), int(nodes[-1]))]
            for place, edge in enumerate(edges.tolist()):
                for share, node in self._on_edges.get(edge, ()):
                    stops.insert(
                        -1, (reach[place] + facets.edge_lengths[edge] * abs(share - (not forwards[place])), node)
                    )
            for (start, first), (end, last) in pairwise(sorted(stops, key=lambda stop: stop[0])):
                at = np.zeros(0)
                if end > start and not self.surface.mesh.locked_edges[edges[0]]:
                    at = start + self.field.divide(part_of(polyline, start, end))
                places = np.clip(np.searchsorted(reach, np.append(at, (start + end) / 2)) - 1, 0, len(edges) - 1)
                shares = (at - reach[places[:-1]]) / np.diff(reach)[places[:-1]]
                added = self._add_on_edges(edges[places[:-1]], np.where(forwards[places[:-1]], shares, 1 - shares))
                self.edges += [(a, b, int(edges[places[-1]])) for a, b in pairwise([first, *added.tolist(), last])]

    def _runs(self) -> list[tuple[IntArray, IntArray]]:
        """The lines' nodes and edges in order, from one fixed node to the next, or once round a hole."""
        ends = self.surface.facets.edges
        at_node: dict[int, list[int]] = defaultdict(list)
        for edge in self._lines.tolist():
            for node in ends[edge].tolist():
                at_node[node].append(edge)
        left, runs = set(self._lines.tolist()), []
        crossed = set(ends[list(self._on_edges)].ravel().tolist())
        for start in sorted(at_node, key=lambda node: (not self.fixed[node], node in crossed)):
            for edge in at_node[start]:
                nodes, edges, ways = [start], [], [edge] if edge in left else []
                while ways:
                    left.remove(ways[0])
                    edges.append(ways[0])
                    nodes.append(int(ends[ways[0]].sum()) - nodes[-1])
                    ways = [] if self.fixed[nodes[-1]] else [each for each in at_node[nodes[-1]] if each in left]
                if edges:
                    runs.append((np.array(nodes), np.array(edges)))
        return runs

    def crack_nodes(self, polyline: FloatArray, stations: list[tuple[float, int]]) -> tuple[IntArray, IntArray]:
        """All the nodes of a crack line, and for each of its edges the old face that it lies in, or -1 on a line."""
        surface, nodes, faces = self.surface, [stations[0][1]], list[int]()
        for (start, first), (end, last) in pairwise(stations):
            stretch = part_of(polyline, start, end)
            probes = point_at(stretch, (end - start) * np.array([0.5, 0.1, 0.9]))
            nearness = _SAME * self.field.at(probes)
            if all(surface.nearest_line(probe).distance < near for probe, near in zip(probes, nearness, strict=True)):
                added, face = self._along_lines(first, last, probes[0]), -1
            else:
                face = surface.project(probes[0])[1]
                own = self.removed[surface.sheets[self.removed] == surface.sheets[face]]
                if face not in own:
                    raise MeshingError(f"it leaves the plates at {place_text(probes[0])}")
                stretch[[0, -1]] = self.point(first), self.point(last)
                added = [*self._add_on_faces(point_at(stretch, self.field.divide(stretch)), own).tolist(), last]
            nodes += added
            faces += [face] * len(added)
        return np.array(nodes), np.array(faces)

    def point(self, node: int) -> FloatArray:
        old = self.surface.facets.points
        return np.asarray(old[node] if node < len(old) else self.points[node - len(old)])

    def _along_lines(self, first: int, last: int, middle: FloatArray) -> list[int]:
        ends, count = np.array(self.edges)[:, :2], len(self.surface.facets.points) + len(self.points)
        lengths = [np.linalg.norm(self.point(one) - self.point(other)) for one, other in ends.tolist()]
        graph = sparse.csr_array((lengths, ends.T.astype(np.int32)), shape=(count, count))
        before, nodes = dijkstra(graph, directed=False, indices=first, return_predecessors=True)[1], [last]
        while before[nodes[-1]] != first:
            if before[nodes[-1]] < 0:
                raise MeshingError(f"it grazes a junction or an edge at {place_text(middle)}")
            nodes.append(int(before[nodes[-1]]))
        return nodes[::-1]
