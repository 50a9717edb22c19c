"""One crack tip's K under the loads of a life, tabulated on a grid for fast sampling."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.fracture import KCurve, SegmentCurve, equivalent_k
from fracspan.fracture._internal import mode_weights

from .grid import SizeGrid, look_up
from .loading import CrackLoading, FactoredLoad, closure_range
from .protocols import Samples
from .tip_contact import breaking_states, cycle_changes, has_contact, in_contact, may_move, worst_state
from .tip_cycles import TipCycles

_MODULUS_STEP = 0.1  # in ln E, for the central difference


@dataclass(frozen=True)
class TipLoads:
    """K at any sizes on one segment of a curve, with the loads combined as in the median sample."""

    curve: KCurve
    loading: CrackLoading

    def k_range(self, segment: int, sizes: FloatArray, *, closes: bool = True) -> FloatArray:
        """The range of K_eq for S = 1 as the traffic's load comes and goes, in its worst lane."""
        typical, steady = self._typical_range, self._steady(segment, sizes)[:, None, :]
        states = steady + typical * self.loading.per_range * self._states(segment, sizes, self.loading.traffic_load)
        if closes and (changes := self._cycle_changes.get(segment)) is not None:
            states += self.curve.segments[segment].interpolate(changes, sizes)
        positions = self.curve.positions.get(self.loading.traffic_load)
        lanes = np.array(positions.lanes if positions else [""] * (states.shape[1] - 1))
        crossings = [states[:, np.append(lanes == lane, True)] for lane in np.unique(lanes)]
        closes = closes and self.loading.closes
        return np.asarray(np.max([_span(v) for c in crossings for v in self._vectors(c, closes)], axis=0) / typical)

    def levels(self, segment: int, sizes: FloatArray) -> FloatArray:
        """Rows of the opening K on the worse face: the traffic's valley and peak for S = 1, then each steady term."""
        states = self.loading.per_range * self._states(segment, sizes, self.loading.traffic_load)
        faces = [states[..., 0] + side * states[..., 3] for side in (1, -1)]
        side = np.where(faces[0].max(axis=1) >= faces[1].max(axis=1), 1, -1)
        opening = np.where(side[:, None] > 0, *faces)
        steady = [self._parts(segment, sizes, term.load) for term in self.loading.terms if term.role != "peak"]
        return np.array([opening.min(axis=1), opening.max(axis=1), *(p[:, 0] + side * p[:, 3] for p in steady)])

    def term_parts(self, segment: int, sizes: FloatArray) -> FloatArray:
        """Each term's signed parts, shape (terms, 4, sizes). A peak load stands where it does most harm, or is off.

        If the faces touch anywhere on the curve, four more rows hold each term's share of what that changes.
        """
        if (table := self._breaking_states.get(segment)) is not None:
            states = self.curve.segments[segment].interpolate(table, sizes)
            worst = worst_state(states, self.factors, self.equivalent)
            return states[np.arange(len(sizes)), worst].transpose(1, 2, 0)
        total, found = np.zeros((len(sizes), 4)), []
        for term in self.loading.breaking_terms:
            if not may_move(term):
                found.append(self._parts(segment, sizes, term.load))
            else:
                states = self._states(segment, sizes, term.load)
                trials = total[:, None, :] + self.loading.typical(term) * states
                # The opening part breaks ties between closed cracks.
                harm = self.equivalent(trials) + 1e-9 * trials[..., 0]
                found.append(states[np.arange(len(sizes)), harm.argmax(axis=1)])
            total = total + self.loading.typical(term) * found[-1]
        return np.reshape(found, (-1, len(sizes), 4)).transpose(0, 2, 1)

    def equivalent(self, parts: FloatArray) -> FloatArray:
        """K_eq of summed parts, through the thickness or at the surface as the life asks."""
        return equivalent_k(in_contact(parts), self.curve.poisson_ratio, surface=self.loading.surface)

    @cached_property
    def factors(self) -> FloatArray:
        """Of the breaking terms."""
        return np.array([self.loading.typical(term) for term in self.loading.breaking_terms])

    @cached_property
    def _typical_range(self) -> float:
        return float(closure_range(self.loading.ranges, self.loading.medians)[0])

    @cached_property
    def _touching(self) -> dict[int, SegmentCurve]:
        segments = self.curve.segments
        return dict(enumerate(segments)) if all(has_contact(each, self.loading) for each in segments) else {}

    @cached_property
    def _cycle_changes(self) -> dict[int, FloatArray]:
        factor = self._typical_range * self.loading.per_range
        changes = {index: cycle_changes(each, self.loading, factor) for index, each in self._touching.items()}
        return {index: each for index, each in changes.items() if each.any()}

    @cached_property
    def _breaking_states(self) -> dict[int, FloatArray]:
        """By segment; empty if the faces stand apart at every length under the loads that break the crack."""
        segments = self._touching if len(self.factors) else {}
        found = {index: breaking_states(each, self.loading, self.equivalent) for index, each in segments.items()}
        worst = (
            each[np.arange(len(each)), worst_state(each, self.factors, self.equivalent)] for each in found.values()
        )
        return found if any(each[..., 4:].any() for each in worst) else {}

    def _parts(self, segment: int, sizes: FloatArray, load: str) -> FloatArray:
        own = self.curve.segments[segment]
        return own.interpolate(own.parts[load], sizes)

    def _states(self, segment: int, sizes: FloatArray, load: str) -> FloatArray:
        """The parts at each position of a load, and last with the load absent."""
        own = self.curve.segments[segment]
        return np.pad(own.interpolate(own.states(load), sizes), ((0, 0), (0, 1), (0, 0)))

    def _steady(self, segment: int, sizes: FloatArray) -> FloatArray:
        terms = (term for term in self.loading.terms if term.role != "peak")
        factored = (self.loading.typical(term) * self._parts(segment, sizes, term.load) for term in terms)
        return sum(factored, np.zeros((len(sizes), 4)))

    def _vectors(self, states: FloatArray, closes: bool) -> list[FloatArray]:
        """The states as points whose distance apart is a range of K_eq: one set, or one for each face."""
        points = states * np.sqrt(mode_weights(self.curve.poisson_ratio))
        sets = [points]
        if self.loading.surface:
            sets = [np.dstack([states[..., 0] + side * states[..., 3], points[..., 1:3]]) for side in (1, -1)]
        for each in sets if closes else ():
            np.maximum(each[..., 0], 0, out=each[..., 0])
        return sets


def _span(points: FloatArray) -> FloatArray:
    """The largest distance within each row of points, by going to the farthest point a few times over."""
    rows, here = np.arange(len(points)), points[:, -1]
    for _ in range(4):
        squares = np.sum((points - here[:, None]) ** 2, axis=-1)
        here = points[rows, squares.argmax(axis=1)]
    return np.asarray(np.sqrt(squares.max(axis=1)))


class TipTables:
    """Tables of one tip's K, and of their change with ln E where the steel's modulus is random."""

    def __init__(self, loads: TipLoads, grid: SizeGrid, *, random_modulus: bool) -> None:
        self._loads, self._loading = loads, loads.loading
        variants = [loads]
        if random_modulus and loads.curve.modulus:
            moduli = loads.curve.modulus * np.exp([_MODULUS_STEP, -_MODULUS_STEP])
            variants += [TipLoads(loads.curve.at_modulus(modulus), loads.loading) for modulus in moduli]
        self._range = _with_slope([grid.tabulate(variant.k_range) for variant in variants])
        self._levels = grid.tabulate(loads.levels)
        parts = [grid.tabulate(variant.term_parts) for variant in variants]
        rows = max(each.shape[1] for each in parts)
        parts = [np.pad(each, ((0, 0), (0, rows - each.shape[1]), (0, 0))) for each in parts]
        self._parts = _with_slope(parts)
        self._typical = _with_slope([loads.equivalent(np.tensordot(loads.factors, each, 1).T) for each in parts])

    def cycles(self, samples: Samples, places: FloatArray) -> TipCycles:
        """The cycles at places of shape (k, 1) or (k, n)."""
        scale = self._loading.model_factor(samples)
        per_range = np.maximum(self._at_modulus(look_up(self._range, places), samples), 0)

        def levels() -> tuple[FloatArray, FloatArray, FloatArray]:
            valley, peak, *each = look_up(self._levels, places)
            steady = [term for term in self._loading.terms if term.role != "peak"]
            total = sum((term.factor(samples) * k for term, k in zip(steady, each, strict=True)), np.zeros(1))
            return total, valley, peak

        return TipCycles(self._loading.ranges, samples, per_range if scale is None else per_range * scale, levels)

    def peak_k(self, columns: Samples, *, residual: bool = True) -> Callable[[IntArray], FloatArray]:
        """K_eq under the steady and peak loads, as a function of table entries. ``columns`` have shape (n, 1)."""
        terms = self._loading.breaking_terms
        scale = self._loading.model_factor(columns)
        is_whole = residual or all(term.role != "residual" for term in terms)
        # K_eq of one load scales with it, and that of constant loads is known: neither needs the parts again.
        is_tabulated = is_whole and (len(terms) == 1 or not any(term.is_random for term in terms))
        if is_tabulated and terms and terms[0].is_random:
            if self._loading.typical(terms[0]) > 0 and np.all((own := terms[0].factor(columns)) >= 0):
                scale = own / self._loading.typical(terms[0]) * (1.0 if scale is None else scale)
            else:
                is_tabulated = False
        factors = {} if is_tabulated else _factors(terms, columns, residual)

        def at(entries: IntArray) -> FloatArray:
            if is_tabulated:
                k = self._at_modulus(self._typical.take(entries, axis=-1), columns)
            else:
                each = (f * self._at_modulus(self._parts[:, i].take(entries, -1), columns) for i, f in factors.items())
                total = sum(each, np.zeros((self._parts.shape[2], *entries.shape)))
                k = self._loads.equivalent(np.moveaxis(total, 0, -1))
            return k if scale is None else k * scale

        return at

    def _at_modulus(self, table: FloatArray, samples: Samples) -> FloatArray:
        name, modulus = self._loading.modulus, self._loads.curve.modulus
        if len(table) == 1 or name is None or modulus is None:
            return np.asarray(table[0])
        return np.asarray(table[0] + np.log(samples[name] / modulus) * table[1])


def _factors(terms: tuple[FactoredLoad, ...], columns: Samples, residual: bool) -> dict[int, FloatArray]:
    counted = ((index, term) for index, term in enumerate(terms) if residual or term.role != "residual")
    return {index: term.factor(columns)[: None if term.is_random else 1] for index, term in counted}


def _with_slope(tables: list[FloatArray]) -> FloatArray:
    """The first table, and below it the slope between the other two if they differ."""
    if len(tables) == 1 or np.array_equal(tables[1], tables[2]):
        return tables[0][None]
    return np.array([tables[0], (tables[1] - tables[2]) / (2 * _MODULUS_STEP)])
