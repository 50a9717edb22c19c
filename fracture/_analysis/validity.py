"""Where a K curve's assumptions fail: a crack that would turn, faces that overlap, a mesh that is too coarse."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fracspan.core import FloatArray

from .._curve import KCurve
from .._modes import equivalent_k, kink_angle
from .error import is_distortion
from .results import CrackAnalysis, FaceGaps

Combination = Mapping[str, float]
_MOST_KINK = np.radians(10)
_MOST_OVERLAP = 0.05
"""As a share of the largest gap. Less than this changes K by far less than its mesh error."""
_MOST_ERROR = 0.05
_MOST_SURFACE_RATIO = 1.3
_NOTABLE_K = 0.2
"""Where K/√a is a smaller share than this of its largest value, its direction and its error hardly matter."""


def analysis_warnings(
    analysis: CrackAnalysis,
    growing: Sequence[Combination],
    total: Sequence[Combination],
    length_text: Callable[[float], str] = "{:.3g} m".format,
    smallest: float = 0.0,
    *,
    in_contact: bool = False,
) -> list[str]:
    """One warning for each cause, under the combinations that grow the crack and those that are all that acts on it.

    Lengths that play no part in K from `smallest` on are left out. Answers that are `in_contact` keep the faces
    from overlapping, so that needs no warning.
    """
    curve = analysis.curve
    a = np.concatenate([segment.a for segment in curve.segments])
    first = a[a <= smallest].max(initial=0.0)
    turning, leading, rough, distorting, overlapping = (_Finding(length_text) for _ in range(5))
    for loads in growing:
        parts = _parts(curve, loads)
        mean, in_plane = equivalent_k(parts, curve.poisson_ratio), equivalent_k(parts * [1, 1, 0, 0])
        notable = mean / np.sqrt(a) > _NOTABLE_K * np.max(np.linalg.norm(parts, axis=1) / np.sqrt(a))
        notable &= a >= first
        angles = np.abs(kink_angle(parts)) * (notable & (in_plane > mean / 2))
        turning.add(loads, a[angles > _MOST_KINK], np.degrees(angles.max()))
        ratios = equivalent_k(parts, curve.poisson_ratio, surface=True) / np.where(notable, mean, np.inf)
        leading.add(loads, a[ratios > _MOST_SURFACE_RATIO], ratios.max())
        errors = np.max([np.concatenate([s.error[load] for s in curve.segments]) for load in loads], axis=0) * notable
        # The last row of a segment lies beyond the last element, and its own error says so.
        errors[np.cumsum([len(segment.a) for segment in curve.segments]) - 1] = 0.0
        if analysis.has_links and is_distortion(parts, curve.poisson_ratio):
            distorting.add(loads, a)
        elif np.count_nonzero(errors > _MOST_ERROR) > 2:
            rough.add(loads, a[errors > _MOST_ERROR], errors.max())
    for loads in () if in_contact else total:
        lengths = _overlapping(analysis.face_gaps, loads)
        overlapping.add(loads, lengths[lengths >= first])
    return [
        *turning.told(
            "the crack would turn from its path by up to {most:.0f}° {where}. "
            "K holds for the path as given; crack.grow finds the turn."
        ),
        *leading.told(
            "K at the surface, K_I + |K_bend|, is up to {most:.1f} times K_eq {where}; "
            "the crack will lead on that face."
        ),
        *rough.told(
            "the mesh error of K may reach {most:.0%} {where}. Smaller crack.element_size and model.mesh_size lower it."
        ),
        *distorting.told(
            "much of K comes from distortion. That hangs on the stiffness of every joint nearby, so its mesh error is "
            "12 % or more. Check it with half the model.mesh_size."
        ),
        *overlapping.told(
            "the crack's faces overlap {where}. K leaves out their contact, which changes it; "
            "k_details.csv, or contact=True in Python, gives K with it."
        ),
    ]


@dataclass
class _Finding:
    """The loads under which one assumption fails, the crack lengths at which it does, and by how much at most."""

    length_text: Callable[[float], str]
    loads: list[str] = field(default_factory=list)
    lengths: set[float] = field(default_factory=set)
    most: float = 0.0

    def add(self, loads: Combination, lengths: FloatArray, most: float = 0.0) -> None:
        if len(lengths):
            self.loads.append(" + ".join(loads))
            self.lengths.update(lengths.tolist())
            self.most = max(self.most, float(most))

    def told(self, template: str) -> list[str]:
        if not self.loads:
            return []
        first, last = self.length_text(min(self.lengths)), self.length_text(max(self.lengths))
        where = f"at a crack length of {first}" if first == last else f"at crack lengths between {first} and {last}"
        under = f"Under the load{'s' * (len(self.loads) > 1)} {', '.join(self.loads)}, "
        return [under + template.format(most=self.most, where=where)]


def _parts(curve: KCurve, loads: Combination) -> FloatArray:
    return np.concatenate([segment.combined(loads) for segment in curve.segments])


def _overlapping(faces: FaceGaps, loads: Combination) -> FloatArray:
    gaps = np.sum([factor * faces.gaps[load] for load, factor in loads.items()], axis=0)
    # A crack that only slides has no gap to judge by.
    scale = np.maximum(
        np.abs(gaps).max(axis=(1, 2)), 0.2 * sum(abs(f) * faces.slips[load] for load, f in loads.items())
    )
    return np.asarray(faces.lengths[gaps.min(axis=(1, 2)) < -_MOST_OVERLAP * scale])
