"""A model's K for a short crack, beside that of a handbook's plain plate."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import InputError

from .._curve import KCurve
from .._handbook.curves import CentreCrack, EdgeCrack
from .._modes import equivalent_k

_LONGEST_SHARE = 0.3


@dataclass(frozen=True)
class HandbookCheck:
    """One load's K at one crack length, in m, Pa and Pa·m^0.5."""

    solution: str
    """Tada's "edge crack" or "centre crack" in a strip; or "infinite plate" for a crack with two unlike tips."""
    size: float
    """The crack length a; with two tips, that of each."""
    width: float | None
    """Of the strip."""
    factor: float
    """F in K = F σ √(πa)."""
    nominal_k: float
    """The handbook's K under the nominal stress."""
    toe_k: float
    """The same under the membrane stress at the toe."""
    opening_k: float
    """The model's K_I."""
    equivalent_k: float
    """The model's K_eq, which adds sliding, tearing and the plate's bending."""
    mesh_error: float
    """The estimated relative error of the model's K."""


def check_against_handbook(curve: KCurve, size: float | None = None) -> dict[str, HandbookCheck]:
    """Each load's K on the path's first segment, beside that of a strip of that plate under uniform stress.

    Parameters
    ----------
    curve
        From a model.
    size
        A crack length in m. By default the shortest that was solved; and also where it is longer than the first
        segment or 0.3 of the plate, beyond which a strip is no guide to a girder.

    Returns
    -------
    dict
        By load.

    Raises
    ------
    InputError
        If the curve has no nominal stresses, as one from a handbook or a table.
    """
    if not curve.nominal_stress or curve.width is None:
        raise InputError("curve: only a curve from a model has the stresses and the width to check it with")
    first, reach = curve.segments[0], curve.width / (2 if curve.half_length else 1)
    if size is None or not first.a[0] <= size <= min(first.end, _LONGEST_SHARE * reach):
        size = float(first.a[0])
    solution, width, factor = "infinite plate", None, 1.0
    if not curve.tips:
        strip = (CentreCrack if curve.half_length else EdgeCrack)(width=f"{curve.width!r} m")
        solution, width = "centre crack" if curve.half_length else "edge crack", curve.width
        factor = float(strip.factor(np.array(min(size, 0.99 * reach))))
    found, per_stress = {}, factor * float(np.sqrt(np.pi * size))
    for load in curve.loads:
        parts = first.interpolate(first.parts[load], size)
        found[load] = HandbookCheck(
            solution,
            size,
            width,
            factor,
            per_stress * curve.nominal_stress[load].membrane,
            per_stress * curve.toe_stress[load].membrane,
            float(parts[0]),
            float(equivalent_k(parts, curve.poisson_ratio)),
            float(np.interp(size, first.a, first.error[load])) if load in first.error else np.nan,
        )
    return found
