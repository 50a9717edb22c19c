"""A mesh on its way to being a structure: beams, links and supports are added between its nodes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fracspan import fem
from fracspan.core import FloatArray, InputError, IntArray, suggest
from fracspan.fem import BeamSection, ShellSection
from fracspan.fracture import CrackPath, PathSegment

from ._meshing.outline import TOLERANCE, distances

if TYPE_CHECKING:
    from ._meshing.mesher import SurfaceMesh

ALL = ("x", "y", "z", "rx", "ry", "rz")
_SAME_PLACE = 5 * TOLERANCE


@dataclass(frozen=True)
class SeamPart:
    """The nodes of one segment or branch of the crack."""

    name: str
    nodes: IntArray
    origin: float
    role: str


class Draft:
    """The meshed plates of a sketch, and what has been joined to them so far."""

    def __init__(
        self,
        mesh: "SurfaceMesh",
        fills: Sequence[tuple[str, ShellSection] | None],
        *,
        symmetric: bool,
        max_size: float | None,
        roles: Mapping[str, str] | None = None,
    ) -> None:
        solid = np.array([fill is not None for fill in fills])
        quads, triangles = mesh.quads[solid[mesh.quad_panels]], mesh.triangles[solid[mesh.triangle_panels]]
        used = np.unique(np.concatenate([quads.ravel(), triangles.ravel()]))
        self.points: FloatArray = mesh.nodes[used]
        self._by_x = np.argsort(self.points[:, 0], kind="stable")
        self._sorted_x = self.points[self._by_x, 0]
        self.cells = [np.searchsorted(used, quads), np.searchsorted(used, triangles)]
        self.cell_panels = [panels[solid[panels]] for panels in (mesh.quad_panels, mesh.triangle_panels)]
        self.fills = fills
        self.symmetric, self.max_size = symmetric, max_size
        self.roles = dict(roles or {})
        """What each member does, by its name."""
        self.seam: list[SeamPart] = []
        self.beams: list[tuple[str, int, int, BeamSection, FloatArray]] = []
        self.links: list[tuple[int, int, tuple[str, ...]]] = []
        self.supports: dict[int, set[str]] = defaultdict(set)
        self.support_names: dict[int, str] = {}
        self.node_sets: dict[str, IntArray] = {}
        self.lifting: set[int] = set()
        self.springs: list[fem.Spring] = []
        self.equations: list[fem.Equation] = []
        self.couplings: list[fem.Coupling] = []

    @property
    def seam_nodes(self) -> IntArray:
        """Every node that the crack may part."""
        return np.concatenate([np.zeros(0, np.int64), *(part.nodes for part in self.seam)])

    def nodes_on(self, start: ArrayLike, end: ArrayLike) -> IntArray:
        """The nodes on a straight line, in order from its start."""
        line = np.array([start, end], float)
        near = self.nodes_in(line.min(axis=0), line.max(axis=0))
        near = near[distances(self.points[near], line[None])[:, 0] < _SAME_PLACE]
        if not len(near):
            raise InputError(f"there is no plate at {np.round(line[0], 4).tolist()} m")
        return near[np.argsort(self.points[near] @ (line[1] - line[0]))]

    def nodes_in(self, low: FloatArray, high: FloatArray) -> IntArray:
        """The nodes in a box. Those of the shells are looked up by x, so that a long bridge costs no more each time."""
        first, last = np.searchsorted(self._sorted_x, (low[0] - _SAME_PLACE, high[0] + _SAME_PLACE))
        near = np.concatenate([self._by_x[first:last], np.arange(len(self._by_x), len(self.points))])
        points = self.points[near]
        inside: IntArray = near[((points >= low - _SAME_PLACE) & (points <= high + _SAME_PLACE)).all(axis=1)]
        return inside

    def node_at(self, point: ArrayLike) -> int:
        """The node at a point."""
        return int(self.nodes_on(point, point)[0])

    def nodes_at(self, points: FloatArray) -> IntArray:
        """The node at each point, added if there is none yet."""
        nodes = []
        for point in points:
            near = self.nodes_in(point, point)
            nodes.append(near[0] if len(near) else self.add_nodes(point[None])[0])
        return np.array(nodes)

    def add_nodes(self, points: FloatArray) -> IntArray:
        """New nodes."""
        self.points = np.concatenate([self.points, points])
        return np.arange(len(self.points) - len(points), len(self.points))

    def member_shells(self, member: str) -> list[IntArray]:
        """The quadrilaterals and the triangles of a member."""
        belongs = np.array([fill is not None and fill[0] == member for fill in self.fills])
        return [cells[belongs[panels]] for cells, panels in zip(self.cells, self.cell_panels, strict=True)]

    def member_nodes(self, member: str) -> IntArray:
        """The nodes of a member's shells."""
        return np.unique(np.concatenate([cells.ravel() for cells in self.member_shells(member)]))

    def slit(self, slits: Sequence[tuple[FloatArray, FloatArray]]) -> None:
        """Give the shells on one side of each (line, direction across it) their own nodes along it."""
        chains = [self.nodes_on(*line).tolist() for line, _ in slits]
        across = {node: direction for chain, (_, direction) in zip(chains, slits, strict=True) for node in chain}
        tips = {
            node
            for chain in chains
            for node in (chain[0], chain[-1])
            if sum(node in other for other in chains) == 1 and not self._is_on_free_edge(node)
        }
        for node, direction in across.items():
            if node in tips:
                continue
            twin = self.add_nodes(self.points[[node]])[0]
            for cells in self.cells:
                rows, corners = np.nonzero(cells == node)
                beyond = (self.points[cells[rows]].mean(axis=1) - self.points[node]) @ direction > 0
                cells[rows[beyond], corners[beyond]] = twin

    def _is_on_free_edge(self, node: int) -> bool:
        neighbours = [cells[np.roll(cells == node, step, axis=1)] for cells in self.cells for step in (1, -1)]
        return bool((np.unique(np.concatenate(neighbours), return_counts=True)[1] == 1).any())

    def add_beams(self, member: str, chain: IntArray, section: BeamSection, up: ArrayLike = (0, 0, 1)) -> None:
        """Beam elements from each node of a chain to the next."""
        self.beams += [(member, a, b, section, np.asarray(up, float)) for a, b in pairwise(chain.tolist())]

    def link(self, leader: int, follower: int, directions: tuple[str, ...]) -> None:
        """Make a node follow another as if on a rigid arm, in the given directions."""
        self.links.append((int(leader), int(follower), directions))

    def support(self, node: int, directions: Iterable[str], *, lifts_off: bool = False, name: str = "support") -> None:
        """Hold a node. Its reaction is reported under the first name that it is given."""
        self.support_names.setdefault(int(node), name)
        for direction in directions:
            if direction not in ALL:
                raise InputError(f"there is no direction {direction!r} to hold; {suggest(direction, ALL)}")
            self.supports[int(node)].add(direction)
        if lifts_off:
            self.lifting.add(int(node))

    def spring_support(self, node: int, stiffness: Mapping[str, float], *, name: str, heading: float = 0.0) -> None:
        """Stand a node on springs, by direction in axes that are turned in plan by `heading`.

        They end on a supported node, so that a vertical one can lift off.
        """
        base = self._ground(node, name, lifts_off="z" in stiffness)
        for direction, value in stiffness.items():
            dof, end = ALL.index(direction), int(node)
            if heading and direction != "z":
                # A spring acts along a global axis, so a node of its own repeats the turned movement along that one.
                end = int(self.add_nodes(self.points[[node]])[0])
                moves = [*_along(node, direction, heading, -1.0), *_along(base, direction, heading)]
                self.equations.append(_equation([(end, dof, 1.0), (base, dof, -1.0), *moves]))
            self.springs.append(fem.Spring(end, dof, value, (base, dof), name=name))

    def shared_support(self, held: Sequence[tuple[str, int, float]], direction: str) -> None:
        """Hold the mean movement of some nodes, so that each takes the same force.

        Each comes with its support's name, and the angle by which its axes are turned in plan.
        """
        terms = [term for _, node, heading in held for term in _along(node, direction, heading)]
        for name, node, heading in held:
            terms += _along(self._ground(node, name), direction, heading, -1.0)
        self.equations.append(_equation(terms))

    def turn_sliding_links(self, headings: FloatArray) -> None:
        """Make each link that slides along x slide along its follower's heading instead."""
        for index, (leader, follower, directions) in enumerate(self.links):
            if "y" in directions and "x" not in directions and (heading := float(headings[follower])):
                self.links[index] = leader, follower, tuple(way for way in directions if way != "y")
                turns = np.cross(self.points[follower] - self.points[leader], (-np.sin(heading), np.cos(heading), 0))
                terms = [*_along(follower, "y", heading), *_along(leader, "y", heading, -1.0)]
                self.equations.append(_equation([*terms, *((leader, 3 + k, -float(turns[k])) for k in range(3))]))

    def _ground(self, node: int, name: str, *, lifts_off: bool = False) -> int:
        """A new, supported node at the place of another."""
        base = int(self.add_nodes(self.points[[node]])[0])
        self.support(base, ALL, lifts_off=lifts_off, name=name)
        return base

    def plane_end(self, x: float, web: IntArray, held: Iterable[str], name: str = "support") -> None:
        """Keep a girder's section at `x` plane in bending, and support it as a whole through its web.

        It stays free to contract, and to warp: each flange stays straight but may turn in plan.
        """
        nodes = np.flatnonzero(np.abs(self.points[:, 0] - x) < _SAME_PLACE)
        in_web = np.isin(nodes, web)
        reference = int(self.add_nodes(self.points[nodes[in_web]].mean(axis=0)[None])[0])
        for node in nodes[in_web]:
            self.link(reference, node, ("x", "ry"))
        for node in nodes[~in_web]:
            junction = nodes[in_web][np.abs(self.points[nodes[in_web], 2] - self.points[node, 2]).argmin()]
            self.link(junction, node, ("x", "ry", "rz"))
        self.couplings.append(fem.Coupling(reference, nodes, np.where(in_web, 1.0, 1e-3), (1, 2, 3)))
        self.support(reference, (*held, "rz"), name=name)  # nothing follows its rz

    def finish(
        self, part: Callable[[str, ShellSection | BeamSection], fem.Part] = fem.Part
    ) -> tuple[fem.Structure, CrackPath]:
        """The structure and its crack path. `part` says more about a member than its name and section."""
        numbers: dict[tuple[str, ShellSection | BeamSection], int] = {}
        used_panels = np.unique(np.concatenate(self.cell_panels))
        panel_parts = np.zeros(len(self.fills), dtype=np.int64)
        for panel in used_panels:
            fill = self.fills[panel]
            assert fill is not None
            panel_parts[panel] = numbers.setdefault(fill, len(numbers))
        quads, triangles = (fem.Shells(c, panel_parts[p]) for c, p in zip(self.cells, self.cell_panels, strict=True))
        beams = self._beams(numbers)
        links = defaultdict(list)
        for leader, follower, directions in self.links:
            links[_numbered(directions)].append((leader, follower))
        supports = defaultdict(list)
        for node, held in self.supports.items():
            supports[_numbered(held), node in self.lifting and "z" in held, self.support_names[node]].append(node)
        parts = [part(*key) for key in numbers]
        structure = fem.Structure(
            nodes=self.points,
            parts=tuple(replace(each, role=self.roles.get(each.member, each.role)) for each in parts),
            quads=quads,
            triangles=triangles,
            beams=beams,
            supports=tuple(fem.Support(np.array(nodes), *key) for key, nodes in supports.items()),
            links=tuple(fem.RigidLinks(np.array(p)[:, 0], np.array(p)[:, 1], dofs) for dofs, p in links.items()),
            couplings=tuple(self.couplings),
            equations=tuple(self.equations),
            springs=tuple(self.springs),
            node_sets=self.node_sets,
        )
        tip, other_tip, branches = (
            tuple(PathSegment(piece.name, piece.nodes, piece.origin) for piece in self.seam if piece.role == role)
            for role in ("tip", "other-tip", "branch")
        )
        return structure, CrackPath(tip, other_tip, self.symmetric, branches, self.max_size)

    def _beams(self, numbers: dict[tuple[str, ShellSection | BeamSection], int]) -> fem.Beams:
        ends = np.array([beam[1:3] for beam in self.beams], dtype=np.int64).reshape(-1, 2)
        parts = np.array([numbers.setdefault((beam[0], beam[3]), len(numbers)) for beam in self.beams], dtype=np.int64)
        joined = [*(cells.ravel() for cells in self.cells), ends.ravel(), list(self.supports)]
        uses = np.bincount(np.concatenate([*joined, [node for link in self.links for node in link[:2]]]).astype(int))
        for row in np.flatnonzero((uses[ends] == 1).any(axis=1)):
            loose = self.points[ends[row, uses[ends[row]].argmin()]]
            raise InputError(
                f"model: one of the {self.beams[row][0]} ends in the air at {np.round(loose, 3).tolist()} m"
            )
        up = np.array([beam[4] for beam in self.beams]).reshape(-1, 3)
        return fem.Beams(ends, parts, np.cross(up, self.points[ends[:, 1]] - self.points[ends[:, 0]]))


def _along(node: int, direction: str, heading: float, factor: float = 1.0) -> list[tuple[int, int, float]]:
    """The terms of a node's movement along the turned x or y axis, the larger first."""
    cos, sin = float(np.cos(heading)), float(np.sin(heading))
    shares = enumerate((cos, sin) if direction == "x" else (-sin, cos))
    return [(int(node), dof, factor * share) for dof, share in sorted(shares, key=lambda each: -abs(each[1]))]


def _equation(terms: Iterable[tuple[int, int, float]]) -> fem.Equation:
    """With each unknown once."""
    sums: dict[tuple[int, int], float] = defaultdict(float)
    for node, dof, factor in terms:
        sums[node, dof] += factor
    return fem.Equation(tuple((*unknown, factor) for unknown, factor in sums.items() if abs(factor) > 1e-14))


def _numbered(directions: Iterable[str]) -> tuple[int, ...]:
    return tuple(sorted(ALL.index(direction) for direction in directions))
