"""A through crack that grows along a K curve."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from fracspan.core import BoolArray, FloatArray, InputError, IntArray
from fracspan.fracture import KCurve, SiteStress

from .collapse import PlasticCollapse, section_stress, share_at_collapse, strength_left
from .crack_life import DrivingForce
from .crack_outline import CrackOutline, size_meaning, tip_place
from .fracture_search import FatigueStretches, FractureSearch, find_checkpoints
from .grid import SMALLEST_SIZE, fit_grid, look_up
from .loading import CrackLoading, FactoredLoad, equivalent_range, reference_stress, surface_range
from .protocols import Samples
from .rules import CRITICAL_SIZE, YIELD_STRENGTH, FractureCheck, GrowthRules
from .tip_tables import TipLoads, TipTables
from .today import Ligament, TipDemand
from .two_tips import TipTrack
from .working import WorkingLine

_LOCAL_RATIO = 10.0  # of the toe's stress to the nominal one; no notch raises it that much


class ThroughCrack:
    """The tables of a life on a K curve. On the track of two tips, their growth adds up."""

    def __init__(
        self,
        path: KCurve | TipTrack,
        loading: CrackLoading,
        rules: GrowthRules,
        *,
        random_modulus: bool,
        with_runs: Mapping[FractureCheck, TipTrack] | None = None,
    ) -> None:
        self._path, curves = path, path.curves() if isinstance(path, TipTrack) else (path,)
        self._with_runs = {
            check: ThroughCrack(track, loading, rules, random_modulus=random_modulus)
            for check, track in (with_runs or {}).items()
        }
        self.loading, self.rules, self.curve = loading, rules, curves[0]
        self.loads = [TipLoads(curve, loading) for curve in curves]
        spans = [(max(segment.start, SMALLEST_SIZE), segment.end) for segment in self.curve.segments]
        self.grid = fit_grid(spans, lambda s, sizes: np.cbrt(sum(tip.k_range(s, sizes) ** 3 for tip in self.loads)))
        self.tips = [TipTables(loads, self.grid, random_modulus=random_modulus) for loads in self.loads]
        self._plate_stress = {load: _plate_stress(self.curve, load) for load in self.curve.site_stress}
        self._checkpoints = find_checkpoints(self.typical_demand())

    def under(self, check: FractureCheck) -> "ThroughCrack":
        """The tables for one check. Two tips that run and are arrested leave the track of fatigue alone."""
        return self._with_runs.get(check, self)

    def outline(self, size: float) -> CrackOutline:
        """Where the tips stand at a size."""
        if not isinstance(track := self._path, TipTrack):
            return CrackOutline(size, size_meaning(track), (tip_place(track.segments, size),))
        lengths = [float(np.interp(size, track.lengths.sum(axis=1), each)) for each in track.lengths.T]
        tips = (tip_place(tip.curves[0], length) for tip, length in zip(track.curve.tips, lengths, strict=True))
        return CrackOutline(size, size_meaning(track.curve), tuple(tips))

    def tip_demand(self, size: float) -> TipDemand:
        """K that would break each tip of the median crack at a size."""
        columns = {name: values[:, None] for name, values in self.loading.medians.items()}
        entries, place = np.arange(self.grid.last + 1)[None, :], self.grid.place(np.array([size]))
        tables = [[tip.peak_k(columns, residual=whole)(entries)[0] for tip in self.tips] for whole in (True, False)]
        return TipDemand(*look_up(np.array(tables), place)[..., 0])

    def ligament(self, size: float, diagram: PlasticCollapse) -> Ligament:
        """What is left of the plate beside the median crack at a size."""
        share, rotates = float(np.interp(size, *self._cracked_shares(diagram))), self._rotates(diagram)
        if share >= 1 and self.rules.collapse is None:
            raise InputError("life.initial_size: the crack has left the plate in which it starts")
        stress, left = (
            self._uncracked_stress(self.loading.medians).item(),
            strength_left(np.array(share), rotates=rotates).item(),
        )
        formula = "σ_ref = σ / [√(α² + (1 − α)²) − α], for a plate free to rotate" if rotates else "σ_ref = σ / (1 − α)"
        template = "{0:stress} / " + ("[√({1}² + (1 − {1})²) − {1}]" if rotates else "(1 − {1})") + " = {2:stress}"
        formula += ", with α the cracked share of the plate"
        return Ligament(
            diagram, stress / left, WorkingLine("Reference stress", formula, template, (stress, share, stress / left))
        )

    def typical_demand(self) -> FloatArray:
        """The toughness that the median sample needs at each entry of the grid."""
        return np.asarray(self._demand(self.loading.medians)(np.arange(self.grid.last + 1)[None, :])[0])

    def driving_force(self) -> DrivingForce:
        """K along the path in the median sample, at the tip that has most."""
        medians, places = self.loading.medians, np.arange(self.grid.last + 1.0)[:, None]
        per_range = np.max([tip.cycles(medians, places).per_range[:, 0] for tip in self.tips], axis=0)
        k_range = per_range * equivalent_range(self.loading.ranges, medians)
        return DrivingForce(self.grid.sizes, k_range, self.typical_demand())

    def rate(self, samples: Samples, places: FloatArray) -> FloatArray:
        """The growth per cycle."""
        return reduce(np.add, (self.rules.rate(tip.cycles(samples, places)) for tip in self.tips))

    def courses(
        self, samples: Samples, start: FloatArray, checks: Sequence[FractureCheck], running: BoolArray | None
    ) -> list[FatigueStretches]:
        """Where the cracks grow and fail under each check. ``running`` marks those that run from the start."""
        limit = np.maximum(self._limit(samples, len(start)), start)
        if checks[0].toughness is None:
            return [FatigueStretches(((start, limit),))]
        search = FractureSearch(self._demand(samples), self._checkpoints)
        deciding = [start, limit, *(samples[name] for c in checks for name in (c.toughness, c.arrest) if name)]
        if len(start) > 1 and search.is_shared and running is None and not any(map(np.ptp, deciding)):
            first = {name: values[:1] for name, values in samples.items()}
            return [course.repeated(len(start)) for course in self.courses(first, start[:1], checks, None)]
        runs: dict[str, FloatArray] = {}
        courses = []
        for check in checks:
            assert check.toughness is not None
            toughness = samples[check.toughness]
            if check.toughness not in runs:
                runs[check.toughness] = search.first_run(start, toughness)
            run = runs[check.toughness] if running is None else np.where(running, start, runs[check.toughness])
            if check.arrest is None:
                courses.append(FatigueStretches(((start, np.minimum(run, limit)),)))
            else:
                courses.append(search.course_with_arrest(start, run, limit, toughness, samples[check.arrest]))
        return courses

    def _limit(self, samples: Samples, count: int) -> FloatArray:
        """The place of failure whatever the toughness: the critical size, collapse, or the end of the path."""
        size = samples.get(CRITICAL_SIZE, np.full(count, np.inf))
        if collapse := self.rules.collapse:
            usage = self._uncracked_stress(samples) / samples[YIELD_STRENGTH] / collapse.cut_off
            sizes, shares = self._cracked_shares(collapse)
            size = np.minimum(size, np.interp(share_at_collapse(usage, rotates=self._rotates(collapse)), shares, sizes))
        if size.min() == size.max():
            return np.repeat(self.grid.place(size[:1]), count)
        return self.grid.place(size)

    def _demand(self, samples: Samples) -> Callable[[IntArray], FloatArray]:
        columns = {name: values[:, None] for name, values in samples.items()}
        totals = [tip.peak_k(columns) for tip in self.tips]
        collapse = self.rules.collapse
        if collapse is None:
            return lambda entries: reduce(np.maximum, (total(entries) for total in totals))
        primaries = [tip.peak_k(columns, residual=False) for tip in self.tips]
        left = strength_left(
            np.interp(self.grid.sizes, *self._cracked_shares(collapse)), rotates=self._rotates(collapse)
        )
        uncracked = self._uncracked_stress(columns) / columns[YIELD_STRENGTH]

        def needed(entries: IntArray) -> FloatArray:
            ratio, pairs = uncracked / left[entries], zip(totals, primaries, strict=True)
            return reduce(np.maximum, (collapse.toughness_needed(k(entries), p(entries), ratio) for k, p in pairs))

        return needed

    def _uncracked_stress(self, samples: Samples) -> FloatArray:
        """The reference stress of the uncracked plate. Residual stress does not count towards collapse."""
        primary = [term for term in self.loading.breaking_terms if term.role != "residual"]
        scaled = {term.load: _section_stress(self.curve, term.load) for term in primary if term.is_scaled}
        membrane, bending = site_stresses(self._plate_stress | scaled, samples, primary)
        scale = self.loading.model_factor(samples)
        return section_stress(membrane, bending) * (1.0 if scale is None else scale)

    def _cracked_shares(self, collapse: PlasticCollapse) -> tuple[FloatArray, FloatArray]:
        """Sizes, and the share of the plate that is cracked at each; straight in between."""
        if isinstance(self._path, TipTrack) and collapse.width is None:
            return np.append(0, self._path.lengths.sum(axis=1)), np.append(0, self._path.cracked_shares())
        if (width := collapse.width or self.curve.width) is None:
            raise InputError("life.collapse.width: the K curve does not give the plate's width, so give it here")
        return np.array([0, width / (2 if self.curve.half_length else 1)]), np.array([0.0, 1.0])

    def _rotates(self, collapse: PlasticCollapse) -> bool:
        return not (collapse.restrained or self.curve.half_length or len(self.tips) > 1)


def _section_stress(curve: KCurve, load: str) -> SiteStress:
    """What collapse is checked under where a load is scaled to a nominal stress: that stress, as a uniform one.

    Where it is the toe's surface stress, as on a plain plate, the toe tells how much of it is bending.
    """
    given, toe = reference_stress(curve, load), curve.toe_stress.get(load)
    assert given is not None
    return toe if toe is not None and np.isclose(surface_range(toe), given.range, rtol=0.02) else given


def _plate_stress(curve: KCurve, load: str) -> SiteStress:
    """What collapse is checked under for a named load: the nominal stress, with the bending at the toe.

    The toe's stress serves where the load acts locally, as under distortion, and the member's forces say little.
    """
    stress, toe = _section_stress(curve, load), curve.toe_stress.get(load)
    if toe is None or stress is toe:
        return stress
    is_local = abs(toe.bending) > toe.range or toe.range > _LOCAL_RATIO * stress.range
    return toe if is_local else replace(stress, bending=toe.bending)


def site_stresses(
    stresses: Mapping[str, SiteStress], samples: Samples, terms: Iterable[FactoredLoad]
) -> tuple[FloatArray, FloatArray]:
    """The membrane and bending stress at the site under these terms together."""
    membrane = bending = np.zeros(1)
    for term in terms:
        if (site := stresses.get(term.load)) is None:
            raise InputError(f"life: the K curve gives no stress at the site for the load {term.load!r}")
        own = site.membrane
        if term.role == "peak" and not term.is_stress:
            own = float(np.max(np.append(own if site.influence is None else site.influence, 0.0)))
        membrane, bending = membrane + term.factor(samples) * own, bending + term.factor(samples) * site.bending
    return membrane, bending
