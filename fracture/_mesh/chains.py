"""A crack path measured on a mesh: at what crack length the tip reaches each node."""

from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import BoolArray, FloatArray, InputError, IntArray

from .._path import CrackPath, PathSegment
from .facets import Facets

_IN_LINE = 0.05
"""The angle, in radians, within which mesh edges count as lying in a plane or on a line."""


@dataclass(frozen=True)
class PathChain:
    """One segment or branch of the path."""

    name: str
    nodes: IntArray
    reach: FloatArray
    """The crack length a at which the crack's front gets to each node."""
    offset: float
    """s = a - offset."""
    tip: int
    """Which of the crack's tips opens it."""
    start: float | None
    """The crack length from which it carries the tip whose K is followed. None for a branch."""
    parent: tuple[int, int] | None
    """The earlier chain, and the place in it, of its first node."""


def measure_path(facets: Facets, path: CrackPath) -> tuple[PathChain, ...]:
    """Check that the path lies on the mesh and hangs together, and measure it."""
    if not path.segments:
        raise InputError("crack.path: it has no segments")
    chains: list[PathChain] = []
    for tip, segments in ((0, path.segments), (1, path.other_tip), (None, path.branches)):
        reached = 0.0
        for segment in segments:
            chain = _measure(facets, segment, chains, tip, reached)
            if tip is not None and chain.reach[-1] > reached:
                chain, reached = replace(chain, start=reached), float(chain.reach[-1])
            chains.append(chain)
    names = [segment.name for segment in path.segments]
    if len(set(names)) < len(names):
        raise InputError(f"crack.path: two segments have the same name, among {', '.join(names)}; give each a name")
    return tuple(chains)


def _measure(
    facets: Facets, segment: PathSegment, earlier: list[PathChain], tip: int | None, reached: float
) -> PathChain:
    nodes, where = np.asarray(segment.nodes, np.int64), f"crack.path: segment {segment.name!r}"
    if len(nodes) < 2:
        raise InputError(f"{where} needs at least two nodes")
    passed = np.concatenate([nodes[:1], *(chain.nodes for chain in earlier)])
    if len(np.unique(nodes)) < len(nodes) or np.isin(nodes[1:], passed).any():
        raise InputError(f"{where} runs over nodes that the crack has already passed")
    edges = facets.find_edges(nodes[:-1], nodes[1:])
    shells = np.where(edges < 0, 0, facets.faces_per_edge[edges])
    sound = shells == 2
    if (shells == 3).any():
        sound[shells == 3] = facets.stems(edges[shells == 3]) >= 0
    if not sound.all():
        first = int(np.argmin(sound))
        fault = {
            0: "leaves the edges of the shells; it must run from node to neighbouring node",
            1: "runs along a free edge; it must have a shell on each side",
        }.get(int(shells[first]), "runs along a line where plates meet other than in a T; move it into one of them")
        raise InputError(f"{where}, at {place_text(facets.points[nodes[first]])}, {fault}")
    holders = [(i, int(k)) for i, chain in enumerate(earlier) for k in np.flatnonzero(chain.nodes == nodes[0])]
    # On the far side of a hole a second tip may start, or one that ran into the hole may start again.
    is_free = tip is not None and (not reached or facets.on_boundary[earlier[-1].nodes[-1]])
    if earlier and not holders and not (is_free and facets.on_boundary[nodes[0]]):
        raise InputError(
            f"{where} starts at {place_text(facets.points[nodes[0]])}, which is not on an earlier segment; "
            "start it where the crack enters it"
        )
    parent = holders[0] if holders else None
    begins = reached if parent is None else float(earlier[parent[0]].reach[parent[1]])
    if tip is None:
        tip = 0 if parent is None else earlier[parent[0]].tip
    reach = begins + np.concatenate([[0.0], np.cumsum(facets.edge_lengths[edges])])
    return PathChain(segment.name, nodes, reach, begins - segment.origin, tip, None, parent)


def edges_of(facets: Facets, chains: tuple[PathChain, ...]) -> IntArray:
    return np.concatenate([facets.find_edges(chain.nodes[:-1], chain.nodes[1:]) for chain in chains])


def crossed_plates(facets: Facets, chains: tuple[PathChain, ...]) -> tuple[PathSegment, ...]:
    """Branches for the plates that the path passes without listing them, where their edges lie in the crack's plane."""
    listed = np.bincount(np.concatenate([chain.nodes for chain in chains]), minlength=len(facets.points))
    joint = facets.joints(apart_from=edges_of(facets, chains))
    branches: list[PathSegment] = []
    for chain in chains:
        for place in 1 + np.flatnonzero((joint & (listed == 1))[chain.nodes[1:-1]]):
            before, node = chain.nodes[place - 1 : place + 1]
            beside = facets.faces_beside(facets.find_edges(np.array([before]), np.array([node])))[0]
            normal = facets.normals(beside[:1])[0]
            across = np.cross(normal, facets.points[node] - facets.points[before])
            for ahead, heading in zip(*_ways_on(facets, int(node)), strict=True):
                if abs(heading @ across) < _IN_LINE * np.linalg.norm(across) and abs(heading @ normal) > 0.2:
                    nodes = _straight_on(facets, [int(node), int(ahead)], heading, listed > 0)
                    branches.append(PathSegment(f"crossed plate {len(branches) + 1}", nodes))
    return tuple(branches)


def _ways_on(facets: Facets, node: int) -> tuple[IntArray, FloatArray]:
    """The neighbours that a crack could reach from a node, and the direction of each."""
    ends = facets.edges[(facets.edges == node).any(axis=1) & (facets.faces_per_edge == 2)]
    others = ends.sum(axis=1) - node
    rays = facets.points[others] - facets.points[node]
    return others, rays / np.linalg.norm(rays, axis=1, keepdims=True)


def _straight_on(facets: Facets, nodes: list[int], heading: FloatArray, taken: BoolArray) -> IntArray:
    while True:
        others, headings = _ways_on(facets, nodes[-1])
        ahead = others[(headings @ heading > 1 - _IN_LINE**2) & ~taken[others]]
        if not len(ahead):
            return np.array(nodes)
        nodes.append(int(ahead[0]))


def place_text(point: FloatArray) -> str:
    return "(" + ", ".join(f"{round(float(value), 6) + 0:.6g}" for value in point) + ") m"


def followed(chains: tuple[PathChain, ...], tip: int) -> list[int]:
    """The chains along which one tip runs, in order."""
    return [i for i, chain in enumerate(chains) if chain.tip == tip and chain.start is not None]


def opening_lengths(
    facets: Facets, chains: tuple[PathChain, ...], *, through: bool = False
) -> dict[int, tuple[int, float]]:
    """For each node that can part, the tip that parts it and the crack length beyond which it is open.

    A tip's last node stays shut, unless the crack is to go `through` a free edge there.
    """
    found: dict[int, tuple[int, float]] = {}
    last = {indices[-1] for tip in (0, 1) if (indices := followed(chains, tip))}
    for index, chain in enumerate(chains):
        parts = np.ones(len(chain.nodes), bool)
        parts[-1] = facets.on_boundary[chain.nodes[-1]] and (through or index not in last)
        if index == 0:
            shared = any(other.parent == (0, 0) for other in chains)
            parts[0] = shared or facets.on_boundary[chain.nodes[0]]
        for node, reach in zip(chain.nodes[parts].tolist(), chain.reach[parts].tolist(), strict=True):
            found.setdefault(node, (chain.tip, reach))
    return found


def shorten(chains: tuple[PathChain, ...], limits: tuple[float, float]) -> tuple[PathChain, ...]:
    """Leave out what lies more than an element beyond each tip's largest length."""
    kept: list[PathChain] = []
    places: dict[int, int] = {}
    for index, chain in enumerate(chains):
        limit = limits[chain.tip]
        if chain.reach[0] >= limit * (1 - 1e-9):
            continue
        count = int(np.searchsorted(chain.reach, limit * (1 - 1e-9))) + 2
        places[index] = len(kept)
        kept.append(
            replace(
                chain,
                nodes=chain.nodes[:count],
                reach=chain.reach[:count],
                start=chain.start if chain.start is not None and chain.start < limit * (1 - 1e-9) else None,
                parent=None if chain.parent is None else (places[chain.parent[0]], chain.parent[1]),
            )
        )
    return tuple(kept)


def refine_chains(chains: tuple[PathChain, ...], facets: Facets, middles: IntArray) -> tuple[PathChain, ...]:
    """The same chains on a subdivision of `facets`."""
    finer: list[PathChain] = []
    for chain in chains:
        nodes, reach = np.repeat(chain.nodes, 2)[:-1], np.repeat(chain.reach, 2)[:-1]
        nodes[1::2] = middles[facets.find_edges(chain.nodes[:-1], chain.nodes[1:])]
        reach[1::2] = (chain.reach[:-1] + chain.reach[1:]) / 2
        parent = chain.parent
        if parent is not None:
            parent = (parent[0], int(np.argmax(finer[parent[0]].nodes == nodes[0])))
        finer.append(replace(chain, nodes=nodes[nodes >= 0], reach=reach[nodes >= 0], parent=parent))
    return tuple(finer)
