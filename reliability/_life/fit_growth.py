"""Paris constants, with their scatter and correlation, from records of crack growth."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from fracspan.core import (
    FloatArray,
    InputError,
    Length,
    Number,
    Parameters,
    PositiveStress,
    TableFile,
    Uncertain,
    read_table,
)
from fracspan.core._internal import Displayed, data_frame
from fracspan.fracture import KCurve
from fracspan.fracture._internal import CurveField

from .growth_records import GrowthRecord, read_records
from .laws import LAW_UNITS, LawUnits, ParisLaw, unlike_steel

_EXPONENTS = (0.5, 12.0)
_FEWEST_TO_HOLD_OUT = 8
_FEWEST_FOR_CORRELATION = 3


@dataclass(frozen=True)
class SpecimenFit:
    """One specimen's constants, in the law's units, and its readings as rates."""

    name: str
    C: float
    m: float
    cycles: float
    """From its first reading to its last."""
    k_range: FloatArray
    """ΔK midway between readings, in Pa·m^0.5."""
    rate: FloatArray
    """The growth between readings, in m per cycle."""


@dataclass(frozen=True)
class HeldOut:
    """The lives of every second specimen, and their prediction by a law fitted to the others."""

    specimens: int
    measured_mean: float
    measured_sd: float
    predicted_mean: float
    predicted_sd: float


@dataclass(frozen=True, repr=False)
class GrowthFit(Displayed):
    """The law fitted to all specimens. Made by `GrowthTests.fit`."""

    law: ParisLaw
    """With the scatter of C and m between specimens, and their correlation."""
    specimens: tuple[SpecimenFit, ...]
    """Each one's `name`, `C`, `m` and `cycles`, and its readings as `k_range` in Pa·m^0.5 and `rate` in m per cycle."""
    held_out: HeldOut | None
    """The lives of every second specimen against a law fitted to the others; None for fewer than eight."""
    warnings: tuple[str, ...]
    """Where the records say too little, or Paris' law does not describe them."""

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each specimen, and the columns of ``fitted_specimens.csv``."""
        return data_frame(self._columns())

    def _columns(self) -> dict[str, Any]:
        return {title: [getattr(each, title) for each in self.specimens] for title in ("name", "C", "m", "cycles")}

    def _facts(self) -> dict[str, Any]:
        return {"specimens": len(self.specimens), "units": self.law.units, "C": self.law.C.mean, "m": self.law.m.mean}

    def median_rate(self, k_range: FloatArray) -> FloatArray:
        """The growth in m per cycle at ranges in Pa·m^0.5, with C and m at their medians."""
        length, unit = LAW_UNITS[self.law.units]
        return np.asarray(length * self.law.C.median * (k_range / unit) ** self.law.m.median)


class GrowthTests(Parameters):
    """Crack size against cycles for specimens under constant amplitude, to fit Paris' law to.

    Examples
    --------
    >>> records = {"a [mm]": [1, 4, 16], "cycles": [0, 568_000, 852_000]}
    >>> fit = GrowthTests(file=records, curve="infinite-plate", stress_range="100 MPa").fit()
    >>> f"{fit.law.C.mean:.1e}", round(fit.law.m.mean, 2)
    ('1.0e-11', 3.0)
    """

    file: TableFile
    """Columns a, cycles and specimen; or a column a, and one column of cycles for each specimen."""
    curve: CurveField
    """The specimens' K curve."""
    stress_range: PositiveStress | None = None
    """The stress range, unless the file has a column of them."""
    units: LawUnits = "m-MPa"
    """The units of the fitted law."""
    m: Annotated[Number, Field(ge=_EXPONENTS[0], le=_EXPONENTS[1])] | None = None
    """Fixes the exponent, so that C takes all the scatter."""
    min_size: Length | None = None
    """Leaves out smaller cracks, such as those near the notch."""
    max_size: Length | None = None
    """Leaves out larger cracks, such as those near fracture."""

    def fit(self) -> GrowthFit:
        """Fit each specimen by itself, then a normal distribution to the specimens' ln C and m.

        Raises
        ------
        InputError
            If the table is faulty, or holds too few readings of a growing crack.
        """
        curve = self.curve.k_curve()
        if len(curve.loads) != 1 or not curve.site_stress:
            raise InputError("curve: it must scale with stress, as a handbook curve or a table of Y does")
        limits = (self.min_size or 0.0) * (1 - 1e-9), (self.max_size or math.inf) * (1 + 1e-9)
        table = read_table(self.file)
        records = read_records(table, self.stress_range, limits)
        integrals = [_Integral(record, curve, self.units) for record in records]
        specimens = tuple(integral.fit(self.m) for integral in integrals)
        held_out = None
        if len(specimens) >= _FEWEST_TO_HOLD_OUT:
            held_out = _predict(_population(specimens[::2], self.units), integrals[1::2])
        law = _population(specimens, self.units)
        unlike = unlike_steel(law, "Check the units of the records and their stress range, if the specimens are steel.")
        return GrowthFit(
            law, specimens, held_out, (*table.warnings, *curve.warnings, *self._warnings(specimens), *unlike)
        )

    def _warnings(self, specimens: Sequence[SpecimenFit]) -> Iterator[str]:
        if len(specimens) < _FEWEST_TO_HOLD_OUT:
            yield (
                f"The scatter of the growth law rests on {len(specimens)} of the 8 or more specimens it needs. "
                "Use a preset for the scatter."
            )
        if self.m is None and max(each.k_range.max() / each.k_range.min() for each in specimens) < 1.3:
            yield "No record spans more than 30 % in ΔK, which says little of m. Fix it with fit.growth.m."
        if self.m is None and any(not _EXPONENTS[0] + 0.01 < each.m < _EXPONENTS[1] - 0.01 for each in specimens):
            yield "A specimen's exponent is at the limit of 0.5 to 12: Paris' law does not describe its record."


class _Integral:
    """∫ da / ΔK^m between a record's readings, in the law's units."""

    def __init__(self, record: GrowthRecord, curve: KCurve, units: str) -> None:
        if record.sizes[-1] > curve.end * (1 + 1e-9):
            raise InputError(f"curve: it ends at {curve.end:.4g} m, short of the crack of specimen {record.name!r}")
        self.record, (length, self._unit), load = record, LAW_UNITS[units], curve.loads[0]
        points, weights = np.polynomial.legendre.leggauss(5)
        widths = np.diff(np.log(record.sizes))[:, None]
        sizes = record.sizes[:-1, None] * np.exp(widths * (points + 1) / 2)
        self._k_range = curve.equivalent(load, sizes) * record.stress_range / curve.site_stress[load].range
        self._weights = sizes * widths * weights / 2 / length

    def steps(self, exponent: float) -> FloatArray:
        return np.asarray(np.sum(self._weights * (self._k_range / self._unit) ** -exponent, axis=1))

    def fit(self, exponent: float | None) -> SpecimenFit:
        """The m that fits the logarithms of the steps in cycles best, and the C that then gives the whole life."""
        from scipy.optimize import minimize_scalar

        spent = np.diff(self.record.cycles)
        if exponent is None:
            found = minimize_scalar(lambda m: np.var(np.log(self.steps(m) / spent)), bounds=_EXPONENTS)
            exponent = float(found.x)
        coefficient, rate = float(self.steps(exponent).sum() / spent.sum()), np.diff(self.record.sizes) / spent
        return SpecimenFit(self.record.name, coefficient, exponent, float(spent.sum()), self._k_range[:, 2], rate)


def _population(specimens: Sequence[SpecimenFit], units: LawUnits) -> ParisLaw:
    log_c, m = np.log([each.C for each in specimens]), np.array([each.m for each in specimens])
    variance, m_sd = (float(log_c.var(ddof=1)), float(m.std(ddof=1))) if len(m) > 1 else (0.0, 0.0)
    if m_sd > 1e-9 and len(m) < _FEWEST_FOR_CORRELATION:
        variance = 0.0  # two points are always on a line, and ln C without that line would scatter far too much
    mean = math.exp(log_c.mean() + variance / 2)
    is_scattered = variance > 0 and m_sd > 1e-9
    return ParisLaw(
        units=units,
        C=Uncertain("lognormal", mean, mean * math.sqrt(math.expm1(variance)))
        if variance
        else Uncertain.constant(mean),
        m=Uncertain("normal", float(m.mean()), m_sd, lower=0.0)
        if is_scattered
        else Uncertain.constant(float(m.mean())),
        correlation=float(np.clip(np.corrcoef(log_c, m)[0, 1], -1 + 1e-9, 1 - 1e-9)) if is_scattered else 0.0,
    )


def _predict(law: ParisLaw, integrals: Sequence[_Integral]) -> HeldOut:
    """The moments of life by Gauss-Hermite quadrature over m, with C lognormal at each m."""
    points, weights = np.polynomial.hermite_e.hermegauss(15)
    weights = weights / weights.sum()
    log_sd = math.sqrt(math.log1p((law.C.sd / law.C.mean) ** 2))
    median_c, left = law.C.median * np.exp(law.correlation * log_sd * points), log_sd**2 * (1 - law.correlation**2)
    lives = np.array([[each.steps(m).sum() for m in law.m.from_normal(points)] for each in integrals]) / median_c
    mean = float(np.mean(lives @ weights)) * math.exp(left / 2)
    square = float(np.mean(lives**2 @ weights)) * math.exp(2 * left)
    measured = np.array([np.ptp(each.record.cycles) for each in integrals])
    spread = math.sqrt(max(square - mean**2, 0))
    return HeldOut(len(measured), float(measured.mean()), float(measured.std(ddof=1)), mean, spread)
