"""The plan of a multifrontal factorisation: the order of the nodes, and the dense fronts they are eliminated in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pymetis
from scipy import sparse

from fracspan.core import AnalysisError, IntArray
from fracspan.core._internal import MOST_BYTES

# Storing a few zeros is cheaper than passing another small front to its parent; in node blocks.
_SPARE_ZEROS = 12


@dataclass(frozen=True, eq=False)
class Fronts:
    """Fronts in the order of elimination. Each `*_start` array cuts the array it names into one piece a front."""

    order: IntArray
    """The node eliminated at each turn."""
    first: IntArray
    """The turn at which each front begins."""
    border_start: IntArray
    border: IntArray
    """Turns of the later nodes that a front touches."""
    in_parent: IntArray
    """The row of the parent front that each border node goes to."""
    child_start: IntArray
    children: IntArray
    block_start: IntArray
    block_places: IntArray
    """For each block of the matrix: its number, its row and column in its front, and whether it is transposed."""
    panel_start: IntArray
    update_start: IntArray
    update_size: int
    branches: tuple[IntArray, ...]
    """Sets of fronts that can be eliminated side by side."""
    trunk: IntArray
    """The fronts left after the branches."""


def plan_fronts(rows: IntArray, columns: IntArray, nodes: int, workers: int) -> Fronts:
    """Plan the elimination of a matrix with blocks at (`rows`, `columns`) and their mirror images."""
    apart = rows != columns
    graph = sparse.csr_array((np.ones(apart.sum()), (rows[apart], columns[apart])), shape=(nodes, nodes))
    members, borders, children = _merge_into_fronts((graph + graph.T).tocsr())
    order = np.concatenate(members)
    turn = np.argsort(order)
    borders = [np.sort(turn[border]) for border in borders]
    own, rest = np.array([len(m) for m in members]), np.array([len(b) for b in borders])
    first, border_start, border = _starts(own), _starts(rest), np.concatenate(borders)
    panel_start = _starts(36 * own * (own + rest))
    if 8 * panel_start[-1] > MOST_BYTES:
        raise AnalysisError(f"{6 * nodes:,} unknowns are too many for a nonlinear analysis; use a coarser mesh")
    owner = np.repeat(np.arange(len(own)), rest)

    def row_in(front: IntArray, at: IntArray) -> IntArray:
        in_border = np.searchsorted(owner * nodes + border, front * nodes + at) - border_start[front]
        return np.asarray(6 * np.where(at < first[front + 1], at - first[front], own[front] + in_border))

    parent = np.zeros(len(own), dtype=np.int64)
    for front, below in enumerate(children):
        parent[below] = front
    early, late = np.minimum(turn[rows], turn[columns]), np.maximum(turn[rows], turn[columns])
    home = np.searchsorted(first, early, side="right") - 1
    places = np.column_stack([np.arange(len(rows)), row_in(home, late), row_in(home, early), turn[rows] < late])
    branches, trunk = _share_out(children, own * (own + rest) ** 2 + 10 * rest**2, workers)
    update_start, update_size = _place_updates([*branches, trunk], children, 36 * rest**2)
    return Fronts(
        order=order,
        first=first,
        border_start=border_start,
        border=border,
        in_parent=row_in(parent[owner], border),
        child_start=_starts(np.array([len(below) for below in children])),
        children=np.array([child for below in children for child in below], dtype=np.int64),
        block_start=_starts(np.bincount(home, minlength=len(own))),
        block_places=places[np.argsort(home, kind="stable")],
        panel_start=panel_start,
        update_start=update_start,
        update_size=update_size,
        branches=tuple(branches),
        trunk=trunk,
    )


def _starts(sizes: IntArray) -> IntArray:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def _merge_into_fronts(graph: sparse.csr_array) -> tuple[list[IntArray], list[IntArray], list[list[int]]]:
    """Eliminate the graph in nested-dissection order. Return each front's nodes, border and children, leaves first."""
    nodes = graph.shape[0]
    order = np.arange(nodes)
    if graph.nnz:
        order = np.array(pymetis.nested_dissection(pymetis.CSRAdjacency(graph.indptr, graph.indices))[0], np.int64)
    later = sparse.triu(graph[order][:, order], format="csr")
    members = [[node] for node in range(nodes)]
    borders: list[set[int]] = []
    children: list[list[int]] = [[] for _ in range(nodes)]
    zeros, roots = [0] * nodes, list[int]()
    for node in range(nodes):
        border = set(later.indices[later.indptr[node] : later.indptr[node + 1]].tolist())
        border.update(*(borders[child] for child in children[node]))
        border.discard(node)
        borders.append(border)
        for child in sorted(children[node], key=lambda child: -len(borders[child])):
            added = len(members[child]) * (len(members[node]) + len(border) - len(borders[child]))
            total, size = zeros[node] + zeros[child] + added, len(members[child]) + len(members[node])
            if added == 0 or total <= _SPARE_ZEROS + 0.05 * size * (size + len(border)):
                members[node], zeros[node] = members[child] + members[node], total
                children[node].remove(child)
                children[node] += children[child]
                borders[child] = set()
        (children[min(border)] if border else roots).append(node)
    tops, waiting = [], roots
    while waiting:
        tops.append(waiting.pop())
        waiting += children[tops[-1]]
    tops.reverse()
    number = {top: front for front, top in enumerate(tops)}
    return (
        [order[members[top]] for top in tops],
        [order[list(borders[top])] for top in tops],
        [[number[child] for child in children[top]] for top in tops],
    )


def _share_out(children: list[list[int]], work: IntArray, workers: int) -> tuple[list[IntArray], IntArray]:
    """Cut fronts off the top of the tree until the subtrees below share out evenly among the workers."""
    total, leftmost = work.astype(float), np.arange(len(work))
    for front, below in enumerate(children):
        if below:
            total[front] += total[below].sum()
            leftmost[front] = leftmost[below].min()
    tops = set(range(len(work))).difference(*children)
    trunk: list[int] = []
    plans = []
    while tops and len(trunk) < 8 * workers:
        shares: list[list[int]] = [[] for _ in range(workers)]
        for top in sorted(tops, key=lambda top: -total[top]):
            min(shares, key=lambda share: total[share].sum()).append(top)
        plans.append((work[trunk].sum() + max(total[share].sum() for share in shares), shares, sorted(trunk)))
        trunk.append(max(tops, key=lambda top: total[top]))
        tops = (tops - {trunk[-1]}).union(children[trunk[-1]])
    _, shares, trunk = min(plans, key=lambda plan: plan[0])
    branches = [np.concatenate([np.arange(leftmost[top], top + 1) for top in share]) for share in shares if share]
    return branches, np.array(trunk, dtype=np.int64)


def _place_updates(runs: list[IntArray], children: list[list[int]], sizes: IntArray) -> tuple[IntArray, int]:
    """Give each front's update matrix the first gap that is free from its making until its parent has taken it."""
    start, end = np.zeros(len(sizes), dtype=np.int64), 0
    for run in runs:
        base, alive = end, dict[int, tuple[int, int]]()
        for front in run.tolist():
            place, size = base, int(sizes[front])
            for low, high in sorted(alive.values()):
                if low - place >= size:
                    break
                place = max(place, high)
            start[front], alive[front], end = place, (place, place + size), max(end, place + size)
            for child in children[front]:
                alive.pop(child, None)
    return start, end
