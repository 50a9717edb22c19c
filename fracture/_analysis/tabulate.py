"""From the tip values of two meshes to tables of K at zero element size, with their error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fracspan.core import BoolArray, FloatArray, InputError, IntArray

from .._mesh.chains import followed
from .._mesh.seam import Seam
from .._modes import equivalent_k
from .._segment_curve import SegmentCurve
from .error import Unseen, magnitude, near_field
from .extractor import Extractor
from .solution import CrackSolution, TipStep

_LEAST_ELEMENTS_BEHIND = 2.5
_LEAST_UNEVEN_ELEMENTS_BEHIND = 4.5
"""Of the longest of them. With fewer, K is off by up to 3 %, and every life from a shorter crack would rest on it."""
# How far K is evened out when the nearest irregular node is on the path, one element from it, or two.
_SMOOTHED_STEPS = (6, 4, 3)
_KINK = np.cos(np.radians(12))
"""The modes jump where the path turns by more, so nothing is evened out across that."""


@dataclass(frozen=True)
class Columns:
    """Which load cases belong to which load."""

    places: Mapping[str, slice]
    moving: frozenset[str]
    abrupt: tuple[int, ...]
    """The cases with a profile of stress along the path. If there are any, the last of all is a uniform one."""

    @property
    def count(self) -> int:
        return max(int(place.stop) for place in self.places.values()) + bool(self.abrupt)


@dataclass(frozen=True)
class Extrapolated:
    """Values for each step and load case."""

    steps: Sequence[TipStep]
    parts: FloatArray
    change: FloatArray
    """Of the parts, from the coarser mesh to the finer."""
    t_stress: FloatArray | None


def tip_steps(seam: Seam, tip: int, avoided: BoolArray) -> list[TipStep]:
    """The steps of one tip over which K converges with the mesh: not those at junctions, edges or nodes `avoided`."""
    steps: list[TipStep] = []
    for index in followed(seam.chains, tip):
        chain, lengths = seam.chains[index], seam.strips[index].lengths
        sound = ~(seam.junctions | seam.facets.on_boundary | avoided)[chain.nodes]
        far_enough = chain.reach[:-1] >= np.maximum((chain.start or 0.0) * (1 - 1e-9), _LEAST_ELEMENTS_BEHIND * lengths)
        if not chain.start and seam.facets.irregular[chain.nodes[:6]].any():
            far_enough[:8] &= (chain.reach[:-1] >= _LEAST_UNEVEN_ELEMENTS_BEHIND * np.maximum.accumulate(lengths))[:8]
        edges = np.flatnonzero(sound[:-1] & sound[1:] & far_enough)
        if len(edges) < 2:
            raise InputError(
                f"crack.path: segment {chain.name!r} is too short to hold a crack tip; lengthen or drop it"
            )
        steps += [TipStep(index, int(edge)) for edge in edges]
    return steps


def extrapolate(
    coarse: CrackSolution, fine: CrackSolution, steps: Sequence[TipStep], extractor: Extractor
) -> Extrapolated:
    """K converges in proportion to the element size, so twice the finer value less the coarser is its limit."""
    halves = [TipStep(step.chain, 2 * step.edge + half) for step in steps for half in (0, 1)]
    first, second = extractor.extract(coarse, steps), extractor.extract(fine, halves)
    before, after = first.parts, _paired(second.parts)
    if (missing := np.isnan(before + after)).any():
        before = np.where(missing, coarse.closure(steps), before)
        after = np.where(missing, _paired(fine.closure(halves)), after)
    t_stress = None
    if first.t_stress is not None and second.t_stress is not None:
        t_stress = 2 * _paired(second.t_stress) - first.t_stress
    return Extrapolated(steps, 2 * after - before, after - before, t_stress)


def _paired(values: FloatArray) -> FloatArray:
    return (values[0::2] + values[1::2]) / 2


def segment_curves(
    seam: Seam,
    found: Extrapolated,
    columns: Columns,
    limit: float,
    unseen: Unseen,
    modulus_slope: FloatArray | None = None,
) -> tuple[SegmentCurve, ...]:
    """One table for each segment, with rows at the middle of each step and at the segment's ends."""
    chain_of, edge_of = np.transpose([(step.chain, step.edge) for step in found.steps])
    curves = []
    for index in dict.fromkeys(chain_of.tolist()):
        chain, plates, rows = seam.chains[index], seam.strips[index].plates, chain_of == index
        poisson = float(plates.poisson_ratio[0])
        start, end = chain.start or 0.0, min(float(chain.reach[-1]), limit)
        middles = (chain.reach[edge_of[rows]] + chain.reach[edge_of[rows] + 1]) / 2
        a, read_at = _rows(middles, start, end, float(chain.reach[-1]), seam.strips[index].cover)
        smoother = _smoother(seam, index, edge_of[rows])
        smooth, change = (np.tensordot(smoother, values[rows], 1) for values in (found.parts, found.change))
        if abrupt := list(columns.abrupt):
            # Evening out would blunt the peak at a tension block's edge, so the uniform stress lends its correction.
            opening = found.parts[rows, :, 0]
            smooth[:, abrupt, 0] = opening[:, abrupt] * smooth[:, -1:, 0] / opening[:, -1:]
        parts = _resample(middles, smooth, a, read_at)
        size = magnitude(parts, poisson)
        error = near_field(middles, smooth, change, a, parts, poisson)
        error += size * np.interp(a, chain.reach, unseen.outside[index])[:, None]
        error = np.hypot(error, unseen.far_field(parts, poisson, abrupt))
        error /= np.maximum(size, error) + np.finfo(float).tiny
        row = np.arange(len(a))
        chosen = {
            load: (row, place.start + np.argmax(_severity(parts[:, place], poisson), axis=1))
            for load, place in columns.places.items()
        }
        slope = None if modulus_slope is None else _resample(middles, modulus_slope[rows], a, read_at)
        t_stress = None if found.t_stress is None else _resample(middles, found.t_stress[rows], a, read_at, power=0.0)
        curves.append(
            SegmentCurve(
                name=chain.name,
                start=start,
                end=end,
                a=a,
                parts={load: parts[cell] for load, cell in chosen.items()},
                offset=chain.offset,
                error={load: error[cell] for load, cell in chosen.items()},
                influence={load: parts[:, place] for load, place in columns.places.items() if load in columns.moving},
                modulus_slope={} if slope is None else {load: slope[cell] for load, cell in chosen.items()},
                t_stress={} if t_stress is None else {load: t_stress[cell] for load, cell in chosen.items()},
                thickness=float(plates.thickness[0]),
                extent=(float(chain.reach[0]), float(chain.reach[-1])),
            )
        )
    return tuple(curves)


def _rows(middles: FloatArray, start: float, end: float, whole: float, cover: float) -> tuple[FloatArray, FloatArray]:
    """The lengths of a segment's rows, and those at which K/√a is read for them.

    A segment that ends on another plate ends, in truth, at that plate's face, a depth `cover` short of its length
    `whole`. Shells go on to the mid-plane, where K has no limit to converge to; so the last row takes K at the face.
    """
    face = min(end, max(whole - cover, middles[1]))
    a = np.concatenate([[start] if start else [], middles[middles < face * (1 - 1e-6)], [end]])
    if cover and face > middles[-1]:
        # Towards a junction K runs about straight against the cube root of the ligament.
        before, last, wanted = np.cbrt(whole - np.append(middles[-2:], face))
        face = middles[-1] + (middles[-1] - middles[-2]) * (wanted - last) / (last - before)
    return a, np.append(a[:-1], face)


def _smoother(seam: Seam, index: int, edges: IntArray) -> FloatArray:
    """The matrix that evens out K over the steps of a chain where the mesh is irregular, and leaves the others.

    Irregular elements put the effective tip a little ahead of its node or behind it. What one step gains by that the
    next loses, so a local parabola through K/√a removes it.
    """
    chain, facets = seam.chains[index], seam.facets
    irregular, spans = facets.irregular.copy(), np.zeros(len(edges), np.int64)
    for span in _SMOOTHED_STEPS:
        at_steps = np.convolve(irregular[chain.nodes], np.ones(4), "same")[edges + 1] > 0
        spans = np.maximum(spans, span * at_steps)
        irregular[facets.faces[irregular[facets.faces].any(axis=1)]] = True
    lengths, a = seam.strips[index].lengths[edges], (chain.reach[edges] + chain.reach[edges + 1]) / 2
    headings = seam.strips[index].axes[edges, 0]
    kinks = np.append(False, np.sum(headings[1:] * headings[:-1], axis=1) < _KINK)
    run = np.cumsum((np.diff(edges, prepend=edges[0]) > 1) | kinks)
    matrix = np.eye(len(edges))
    for row in np.flatnonzero(spans):
        apart = np.arange(len(edges)) - row
        near = np.flatnonzero((np.abs(apart) < spans[row]) & (run == run[row]))
        if len(near) > 3:
            root = np.sqrt(lengths[near]) * (1 - (apart[near] / spans[row]) ** 2)
            fit = np.linalg.pinv(np.vander((a[near] - a[row]) / lengths[row], 3) * root[:, None])[-1] * root
            matrix[row, near] = fit * np.sqrt(a[row] / a[near])
    return matrix


def _severity(parts: FloatArray, poisson: float) -> FloatArray:
    """K_eq; but where every position of a load closes the crack, the one that closes it hardest stands for the load."""
    opens = (parts[..., 0] > 1e-3 * np.abs(parts[..., 0]).max(axis=1, keepdims=True)).any(axis=1, keepdims=True)
    return np.where(opens, equivalent_k(parts, poisson), magnitude(parts, poisson))


def _resample(
    known: FloatArray, values: FloatArray, a: FloatArray, wanted: FloatArray, power: float = 0.5
) -> FloatArray:
    """The values at `a`, with values / a^power read at `wanted`: on a parabola, or straight beyond those `known`."""
    spread = (..., *(None,) * (values.ndim - 1))
    above = np.clip(np.searchsorted(known, wanted), 1, len(known) - 1)
    share = ((wanted - known[above - 1]) / (known[above] - known[above - 1]))[spread]
    scaled = values / (known**power)[spread]
    found = (1 - share) * scaled[above - 1] + share * scaled[above]
    for row in np.flatnonzero((known[1] < wanted) & (wanted < known[-1]) & ~np.isin(wanted, known)):
        three = slice(above[row] - 2, above[row] + 1)
        found[row] = np.tensordot(np.linalg.inv(np.vander(known[three] - wanted[row], 3))[-1], scaled[three], 1)
    return np.asarray(found * (a**power)[spread])
