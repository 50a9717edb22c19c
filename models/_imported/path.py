"""The crack path in a user's mesh, from sets of nodes or from polylines."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray
from fracspan.fem._internal import MeshFile
from fracspan.fracture import Crack, CrackPath, PathSegment
from fracspan.fracture._internal import PathEntry

from .additions import place, under_key
from .edges import Edges

_OFF_THE_LINE = 0.1
"""How far a node of the path may lie from a polyline, as a share of its shortest edge."""


def entries_of(crack: Crack) -> list[tuple[str, PathEntry]]:
    """Every entry of the path, the other tip and the branches, with its key."""
    if crack.path is None and crack.start is not None:
        return []
    if crack.path is None or crack.path == ():
        raise InputError(
            'crack.path: a mesh needs one, such as path = [{ set = "CRACK", from = ["0 m", "0 m", "0 m"] }]'
        )
    path = (PathEntry(set=crack.path),) if isinstance(crack.path, str) else crack.path
    lists = {"path": path, "other_tip": crack.other_tip, "branches": crack.branches}
    return [(f"crack.{key}[{n}]", entry) for key, entries in lists.items() for n, entry in enumerate(entries, 1)]


def nodes_along(mesh: MeshFile, edges: Edges, entry: PathEntry) -> IntArray:
    """The nodes that an entry picks, in no order."""
    return mesh.nodes_in(entry.set) if entry.set else _on_polyline(mesh, edges, np.array(entry.points))[0]


def crack_path(mesh: MeshFile, edges: Edges, crack: Crack) -> CrackPath:
    found: dict[str, list[PathSegment]] = {"path": [], "other_tip": [], "branches": []}
    passed: list[int] = []
    symmetric = crack.symmetric
    for number, (key, entry) in enumerate(entries_of(crack), 1):
        with under_key(key):
            ahead, behind = _halves(mesh, edges, entry, passed)
        name, kind = entry.name or entry.set or f"segment-{number}", key.removeprefix("crack.").partition("[")[0]
        if kind == "other_tip" and len(behind) > 1 and ahead[1] in passed:
            ahead, behind = behind, ahead
        found[kind].append(PathSegment(name, np.array(ahead), entry.origin or 0.0))
        passed += ahead
        if len(behind) > 1 and behind[1] not in passed and not (number == 1 and crack.other_tip):
            # A set that runs both ways from its start is a centre crack, or a plate that the crack runs into.
            found["other_tip" if number == 1 else "branches"].append(
                PathSegment(f"{name} (other way)", np.array(behind))
            )
            symmetric, passed = symmetric or number == 1, passed + behind
    if symmetric and not found["other_tip"]:
        raise InputError("crack.symmetric: it needs two tips; give crack.other_tip")
    return CrackPath(
        segments=tuple(found["path"]),
        other_tip=tuple(found["other_tip"]),
        symmetric=symmetric,
        branches=tuple(found["branches"]),
        max_size=crack.max_size,
    )


def site_alone(mesh: MeshFile, edges: Edges, crack: Crack) -> CrackPath:
    """For a crack that has no path yet, the node nearest to its start, or else to the middle of the mesh."""
    nodes = np.unique(edges.nodes)
    at = getattr(crack.start, "at", (mesh.nodes[nodes].min(axis=0) + mesh.nodes[nodes].max(axis=0)) / 2)
    return CrackPath((PathSegment("start", nodes[[np.linalg.norm(mesh.nodes[nodes] - at, axis=1).argmin()]]),))


def from_slit_mouth(mesh: MeshFile, path: CrackPath, slit: IntArray) -> CrackPath:
    """The path, lengthened backwards along the edges `slit` if it starts at their tip. It must then cover them."""
    covered = {
        frozenset(pair)
        for segment in (*path.segments, *path.other_tip, *path.branches)
        for pair in zip(segment.nodes[:-1].tolist(), segment.nodes[1:].tolist(), strict=True)
    }
    if not path.segments:
        return path
    left = {frozenset(pair) for pair in slit.tolist()} - covered
    nodes = path.segments[0].nodes.tolist()
    while not path.other_tip and len(back := [pair for pair in left if nodes[0] in pair]) == 1:
        left.remove(back[0])
        nodes.insert(0, *(back[0] - {nodes[0]}))
    if left:
        raise InputError(
            f"crack.path: the slit in {mesh.name} goes on at {place(mesh, min(min(left, key=min)))}, where the path "
            "does not; cover the whole slit with crack.path, crack.other_tip or crack.branches"
        )
    return replace(path, segments=(replace(path.segments[0], nodes=np.array(nodes)), *path.segments[1:]))


def _halves(mesh: MeshFile, edges: Edges, entry: PathEntry, passed: Sequence[int]) -> tuple[list[int], list[int]]:
    """The nodes from the entry's start onwards, and those that lie the other way from it."""
    if entry.set is None:
        return _along_polyline(mesh, edges, np.array(entry.points)), []
    line = _in_order(mesh, edges, entry.set)
    start = _start(mesh, edges, entry, line, passed)
    ways = [line[start:], line[start::-1]]

    def rank(way: list[int]) -> tuple[float, ...]:
        length = np.linalg.norm(np.diff(mesh.nodes[way], axis=0), axis=1).sum()
        return (round(float(length), 6), *np.round(mesh.nodes[way[-1]], 6))

    ways.sort(key=rank, reverse=True)
    return ways[0], ways[1]


def _in_order(mesh: MeshFile, edges: Edges, name: str) -> list[int]:
    nodes = mesh.nodes_in(name).tolist()
    neighbours: dict[int, set[int]] = defaultdict(set)
    for first, second in edges.nodes[edges.of_set(mesh, name)].tolist():
        neighbours[first].add(second)
        neighbours[second].add(first)
    if len(nodes) < 2 or (apart := [node for node in nodes if node not in neighbours]):
        cause = f"its node at {place(mesh, apart[0])} shares no edge of a shell with another" if len(nodes) > 1 else ""
        raise InputError(f"the set {name!r} is not a line of nodes in the shells: {cause or 'it has fewer than two'}")
    # At a kink between triangles an edge cuts the corner. Going first to the node with the fewest ways on avoids it.
    centre = mesh.nodes[nodes].mean(axis=0)
    line = [min(nodes, key=lambda node: (len(neighbours[node]), -np.linalg.norm(mesh.nodes[node] - centre)))]
    left = set(nodes) - set(line)
    while ways := neighbours[line[-1]] & left:
        here = mesh.nodes[line[-1]]
        line.append(min(ways, key=lambda node: (len(neighbours[node] & left), np.linalg.norm(mesh.nodes[node] - here))))
        left.remove(line[-1])
    if left or sum(map(len, neighbours.values())) > 2 * (len(line) - 1) + max(len(line) // 2, 4):
        raise InputError(
            f"the set {name!r} is not one unbroken line: it forks, widens or has a gap near {place(mesh, line[-1])}. "
            "Give each straight run or plate a set of its own"
        )
    return line


def _start(mesh: MeshFile, edges: Edges, entry: PathEntry, line: list[int], passed: Sequence[int]) -> int:
    """The place in the line at which the tip enters it."""
    ends = f"its ends are at {place(mesh, line[0])} and {place(mesh, line[-1])}"
    if entry.start is not None:
        distances = np.linalg.norm(mesh.nodes[line] - entry.start, axis=1)
        nearest = int(distances.argmin())
        spacing = np.linalg.norm(np.diff(mesh.nodes[line[max(nearest - 1, 0) : nearest + 2]], axis=0), axis=1).max()
        if distances[nearest] > spacing / 2:
            raise InputError(f"from lies {distances[nearest]:.3g} m off the nearest node of {entry.set!r}; {ends}")
        return nearest
    if passed:
        candidates = [line.index(passed[0])] if passed[0] in line else np.flatnonzero(np.isin(line, passed)).tolist()
    else:
        candidates = [end for end in (0, len(line) - 1) if edges.on_free_edge[line[end]]]
    if len(candidates) != 1:
        raise InputError(f"say where the tip enters the set {entry.set!r}, with from = [x, y, z]; {ends}")
    return int(candidates[0])


def _on_polyline(mesh: MeshFile, edges: Edges, points: FloatArray) -> tuple[IntArray, FloatArray]:
    """The shells' nodes on a polyline, and how far along it each lies."""
    legs = np.diff(points, axis=0)
    lengths = np.linalg.norm(legs, axis=1)
    if lengths.min() < 1e-9:
        raise InputError("two of its points in a row are the same")
    nodes = np.flatnonzero(np.isfinite(edges.shortest))
    off, along = np.full(len(nodes), np.inf), np.zeros(len(nodes))
    for start, leg, length, before in zip(points, legs, lengths, np.cumsum(lengths) - lengths, strict=False):
        share = np.clip((mesh.nodes[nodes] - start) @ leg / length**2, 0, 1)
        distance = np.linalg.norm(mesh.nodes[nodes] - start - share[:, None] * leg, axis=1)
        along, off = np.where(distance < off, before + share * length, along), np.minimum(distance, off)
    on = off <= _OFF_THE_LINE * edges.shortest[nodes]
    return nodes[on], along[on]


def _along_polyline(mesh: MeshFile, edges: Edges, points: FloatArray) -> list[int]:
    """A polyline may overshoot a free edge at either end, and may end between two nodes."""
    nodes, along = _on_polyline(mesh, edges, points)
    nodes, along = nodes[np.argsort(along)], np.sort(along)
    advice = "It must lie in the shells' own surface and, in a ready-made mesh, follow the edges of the elements"
    if len(nodes) < 2:
        raise InputError(f"the polyline meets {len(nodes)} nodes of {mesh.name}. {advice}")
    found, whole = edges.find(np.column_stack([nodes[:-1], nodes[1:]])), np.linalg.norm(np.diff(points, axis=0), axis=1)
    strays = [*nodes[:-1][found < 0]]
    if along[0] > _OFF_THE_LINE * edges.shortest[nodes[0]] and not edges.on_free_edge[nodes[0]]:
        strays.insert(0, nodes[0])
    if whole.sum() - along[-1] > 2 * (along[-1] - along[-2]) and not edges.on_free_edge[nodes[-1]]:
        strays.append(nodes[-1])
    if strays:
        raise InputError(f"the polyline leaves the edges of {mesh.name} at {place(mesh, strays[0])}. {advice}")
    return list(map(int, nodes))
