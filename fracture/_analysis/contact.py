"""The seam's flexibility, condensed at each crack length onto a few forces between the faces."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fracspan.core import FloatArray, IntArray

from .._contact import FaceContact
from .._mesh.seam import Seam
from .._segment_curve import SegmentCurve
from .levels import SolvedLevel
from .opening import solve_lower
from .solution import TipStep
from .tabulate import Columns

_HATS, _HATS_ELSEWHERE = 12, 6
"""On each surface: of the segment that holds the tip, and of each other line that is open."""
_STEPS_AT_ONCE = 64
_SOFTNESS = 1e-8
"""Keeps the flexibility definite where a support leaves a hat nothing to move."""


def surface_gaps(seam: Seam) -> FloatArray:
    """From each pair's jump to its gap at the top and the bottom surface, shape (pairs, 2, 6)."""
    surfaces = np.zeros((len(seam.nodes) + 1, 2, 6))
    for chain, strip in zip(seam.chains, seam.strips, strict=True):
        tilt = strip.plates.thickness[:, None, None] * np.array([[0.5], [-0.5]]) * strip.modes[:, None, 3]
        surfaces[seam.pair_of[chain.nodes[:-1]]] = strip.modes[:, None, 0] + tilt
    return surfaces[:-1]


def with_contact(
    segments: Sequence[SegmentCurve], solved: SolvedLevel, steps: Sequence[TipStep], columns: Columns
) -> tuple[SegmentCurve, ...]:
    """The segments of these steps with their `contact`. A row has that of the nearest step, once its tip is let go."""
    solution, seam, count = solved.solution, solved.level.seam, len(solved.level.seam.nodes)
    pushes = np.zeros((count, 6, count, 2))
    forces = solved.zone.face_forces(surface_gaps(seam).transpose(0, 2, 1).reshape(-1, 2))
    pushes[np.arange(count), :, np.arange(count)] = forces.reshape(count, 6, 2)
    unit = solve_lower(solution.opening.factor, pushes.reshape(6 * count, -1))
    pushed = replace(
        solution, opening=replace(solution.opening, substituted=unit), loaded_faces=np.ones(2 * count, bool)
    )
    found = []
    for segment, index in zip(segments, dict.fromkeys(step.chain for step in steps), strict=True):
        edges, reach = np.array([step.edge for step in steps if step.chain == index]), seam.chains[index].reach
        middles = (reach[edges] + reach[edges + 1]) / 2
        used, rows = np.unique(np.abs(segment.a[:, None] - middles).argmin(axis=1), return_inverse=True)
        own, tables = [TipStep(index, int(edge)) for edge in edges[used]], []
        blocks = (own[first : first + _STEPS_AT_ONCE] for first in range(0, len(own), _STEPS_AT_ONCE))
        per_push = (parts for block in blocks for parts in pushed.closure(block))
        for length, parts in zip(middles[used], per_push, strict=True):
            # Pairs are factored in the order in which they part, so the leading rows are the crack of this length.
            parted = int(np.count_nonzero(solution.opens_at < length))
            hats = np.kron(_hats(seam, index, parted), np.eye(2))
            roots = unit[: 6 * parted, : 2 * parted] @ hats
            sizes = np.linalg.norm(roots, axis=0)
            scale = np.divide(1, sizes, out=np.zeros_like(sizes), where=sizes > 0)
            roots, hats = roots * scale, hats * scale
            gaps = solution.opening.substituted[: 6 * parted].T @ roots
            tables.append((roots.T @ roots + _SOFTNESS * np.eye(len(scale)), hats.T @ parts[: 2 * parted], gaps))
        flexibility, parts, gaps = (np.array(each)[rows] for each in zip(*tables, strict=True))
        parts *= np.sqrt(segment.a / middles[used][rows])[:, None, None]
        by_load = {load: gaps[:, place] for load, place in columns.places.items()}
        found.append(replace(segment, contact=FaceContact(flexibility, parts, by_load)))
    return tuple(found)


def _hats(seam: Seam, own: int, parted: int) -> FloatArray:
    """Nodal forces, shape (parted pairs, hats). The first is at the tip, and those that a short line lacks are nil."""
    blocks = []
    for index in sorted(range(len(seam.chains)), key=lambda each: each != own):
        chain, count = seam.chains[index], _HATS if index == own else _HATS_ELSEWHERE
        pairs, widths = seam.pair_of[chain.nodes[:-1]], np.convolve(seam.strips[index].lengths, [0.5, 0.5])[:-1]
        places = np.flatnonzero((pairs >= 0) & (pairs < parted))
        blocks.append(np.zeros((parted, count)))
        if len(places):
            knots = _knots(chain.reach[places], count)
            shapes = [np.interp(chain.reach[places], chain.reach[places][knots], one) for one in np.eye(len(knots))]
            blocks[-1][pairs[places], : len(knots)] = (np.array(shapes[::-1]) * widths[places]).T
    return np.hstack(blocks)


def _knots(reach: FloatArray, count: int) -> IntArray:
    """The nodes at which hats peak. They crowd at the ends, where the force between the faces changes fastest."""
    wanted = reach[0] + np.ptp(reach) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    return np.unique(np.abs(wanted[:, None] - reach).argmin(axis=1))
