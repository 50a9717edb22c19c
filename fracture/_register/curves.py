"""The K curves of several details: side by side, and once for each pair that are mirror images."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fracspan.core import FracspanError, InputError
from fracspan.core._internal import process_pool, spare_cores

from .._analysis.validity import analysis_warnings
from .._case import CrackCase
from .._crack import Crack
from .._curve import KCurve
from .._model import Load
from .stresses import DetailStress

_COARSE_ERROR = 0.025
"""What the large elements away from a crack add to the error of K."""
_CURVES_FOR_WORKERS, _MOST_WORKERS = 3, 2
"""A process takes seconds to start, and up to a gigabyte."""
_ALIKE = 0.01


@dataclass(frozen=True, eq=False)
class CurveJob:
    model: Any
    crack: Crack
    loads: dict[str, Load]
    modulus_slope: bool
    is_coarse: bool
    stress: DetailStress
    mirror_image: Crack | None
    """Its twin, where the bridge is symmetric about its centre line."""

    def mirrors(self, other: "CurveJob") -> bool:
        """Whether the cracks are twins, under loads that favour neither side."""
        own, others = self.stress, other.stress
        pairs = (own.highest, others.highest), (own.lowest, others.lowest), (own.dead, others.dead)
        is_alike = all(math.isclose(a, b, rel_tol=_ALIKE, abs_tol=_ALIKE * own.range) for a, b in pairs)
        return self.mirror_image == other.crack and is_alike and all(map(is_even, self.loads.values()))


def is_even(load: Any) -> bool:
    """Whether a load treats the two sides of a bridge alike."""
    if hasattr(load, "lanes"):
        return load.lanes in (None, "all") and getattr(load, "offset", None) is None
    return hasattr(load, "self_weight") and load.direction is None


def k_curves(jobs: Sequence[CurveJob]) -> Iterator[KCurve | FracspanError]:
    """For each job its curve, or why it has none."""
    twins: dict[CurveJob, CurveJob] = {}
    for job in jobs:
        twins[job] = next((other for other, twin in twins.items() if other is twin and job.mirrors(other)), job)
    solved = _solved([job for job, twin in twins.items() if job is twin])
    found: dict[CurveJob, KCurve | FracspanError] = {}
    for job, twin in twins.items():
        found[job] = next(solved) if job is twin else _mirrored(found[twin])
        yield found[job]
    next(solved, None)  # ends the workers


def _mirrored(curve: KCurve | FracspanError) -> KCurve | FracspanError:
    """Each lane takes the name of its mirror image. The signs of sliding and tearing stay those of the twin."""
    if isinstance(curve, FracspanError):
        return curve
    positions = {}
    for load, own in curve.positions.items():
        names = list(dict.fromkeys(own.lanes))
        positions[load] = replace(own, lanes=tuple(names[-1 - names.index(lane)] for lane in own.lanes))
    return replace(curve, positions=positions)


def _solved(jobs: Sequence[CurveJob]) -> Iterator[KCurve | FracspanError]:
    # A lone girder is solved before a process has started.
    is_small = sum(hasattr(job.model, "deck") for job in jobs) < _CURVES_FOR_WORKERS
    workers = 1 if is_small else spare_cores(_MOST_WORKERS)
    if workers == 1:
        yield from map(_k_curve, jobs)
        return
    with process_pool(workers) as pool:
        yield from pool.map(_k_curve, jobs)


def _k_curve(job: CurveJob) -> KCurve | FracspanError:
    try:
        case = CrackCase(job.model, job.crack, job.loads)
        analysis = case.analyse(modulus_slope=job.modulus_slope)
    except FracspanError as error:
        return InputError(str(error)) if isinstance(error, InputError) else error
    curve, growing, total = analysis.curve, {job.stress.load: 1.0}, dict.fromkeys(job.loads, 1.0)
    warnings = (*case.input_warnings(), *curve.warnings, *analysis_warnings(analysis, [growing], [total]))
    more = _COARSE_ERROR * job.is_coarse
    segments = (replace(each, error={name: own + more for name, own in each.error.items()}) for each in curve.segments)
    return replace(curve, segments=tuple(segments), warnings=warnings)
