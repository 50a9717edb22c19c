"""K against crack length, for every load. Lengths are in m and K in Pa·m^0.5."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fracspan.core import FloatArray, InputError, IntArray, suggest
from fracspan.core._internal import Displayed, data_frame

from ._arguments import in_si
from ._curve_picture import draw_curve, picture_html
from ._modes import MODES, equivalent_k
from ._segment_curve import Positions, SegmentCurve, SiteStress, TipCurves

Beyond = Literal["warn", "raise", "extend"]
_ROUNDING = 1e-6
_MEGA = 1e6
_MOST_LOADS_DRAWN = 10


@dataclass(frozen=True, repr=False)
class KCurve(Displayed):
    """Stress intensity along a crack path, for each load. Lengths are in m, stresses in Pa and K in Pa·m^0.5.

    `CrackCase.k_curve` makes one from a model, `curve_of_factors` from arrays of Y, and `curve_of_table` from a table
    of Y or K. It may stand wherever a `curve` is asked for.

    Examples
    --------
    >>> from fracspan.fracture import EdgeCrack
    >>> curve = EdgeCrack(width="200 mm").k_curve()
    >>> round(float(curve.geometry_factor("stress", 0.1)), 2)
    2.83
    """

    segments: tuple[SegmentCurve, ...]
    """The stretches of the path, in the order in which the tip passes them."""
    site_stress: dict[str, SiteStress] = field(default_factory=dict)
    """By load. Absent where it is unknown."""
    poisson_ratio: float = 0.3
    """Of the cracked plate. It weighs K_III in K_eq."""
    positions: dict[str, Positions] = field(default_factory=dict)
    """By moving load."""
    modulus: float | None = None
    """The modulus of the cracked steel for which the curve holds, where known."""
    width: float | None = None
    """The width of the plate at the site, where known."""
    half_length: bool = False
    """Whether a is half the length of a crack whose two tips keep level."""
    tips: tuple[TipCurves, ...] = ()
    """Both tips of a crack whose tips grow at their own rates, or nothing. `segments` has them advance equally."""
    warnings: tuple[str, ...] = ()
    """What a user of the curve must be told."""
    nominal_stress: dict[str, SiteStress] = field(default_factory=dict)
    """By load, N/A + M y/I where the crack starts, for S-N categories. Where it is absent the site stress serves."""
    toe_stress: dict[str, SiteStress] = field(default_factory=dict)
    """By load, the structural stress at the weld toe, for surface flaws. Where it is absent the site stress serves."""
    yield_strength: float | None = None
    """Of the plate at the site, where known."""
    tensile_strength: float | None = None
    """Likewise."""

    @property
    def loads(self) -> tuple[str, ...]:
        """The names of the loads."""
        return tuple(self.segments[0].parts)

    @property
    def end(self) -> float:
        """The crack length at the end of the path."""
        return self.segments[-1].end

    @property
    def thickness(self) -> float | None:
        """The thickness of the plate at the site, where known."""
        return self.segments[0].thickness

    def segment(self, name: str) -> SegmentCurve:
        """The segment of that name."""
        by_name = {segment.name: segment for segment in self.segments}
        if name not in by_name:
            raise InputError(f"the crack path has no segment {name!r}; {suggest(name, list(by_name))}")
        return by_name[name]

    def segment_index(self, a: ArrayLike) -> IntArray:
        """Which segment holds each crack length. A length on a boundary belongs to the earlier segment."""
        return np.asarray(np.searchsorted([segment.end for segment in self.segments[:-1]], np.asarray(a)), np.int64)

    def parts(
        self, loads: str | Mapping[str, float], a: ArrayLike, *, beyond: Beyond = "warn", contact: bool = False
    ) -> FloatArray:
        """The signed `MODES` of one load, or of a factored sum of loads, in Pa·m^0.5; shape a.shape + (4,).

        Parameters
        ----------
        loads
            A load's name, or the factor on each of several.
        a
            Crack lengths in m.
        beyond
            What to do for a length off the path, where K is unknown and K/√a is merely held constant: "warn" with a
            `UserWarning`, "raise", or "extend" in silence.
        contact
            Whether the faces bear on each other, without friction, where they would overlap. K is then no longer the
            sum of each load's own, so give all the loads that act. A moving load stands where it does without contact.

        Raises
        ------
        InputError
            For an unknown load, a negative length, or a length off the path if `beyond` is "raise"; and for
            `contact` on a curve that is not from a model.
        """
        lengths = self._lengths(a, beyond)
        factors = {loads: 1.0} if isinstance(loads, str) else loads
        for load in factors:
            self._check_load(load)
        which, found = self.segment_index(lengths), np.zeros((*lengths.shape, 4))
        for index, segment in enumerate(self.segments):
            found[which == index] = segment.interpolate(
                segment.combined(factors, contact=contact), lengths[which == index]
            )
        return found

    def equivalent(
        self,
        loads: str | Mapping[str, float],
        a: ArrayLike,
        *,
        surface: bool = False,
        beyond: Beyond = "warn",
        contact: bool = False,
    ) -> FloatArray:
        """K_eq in Pa·m^0.5, in the shape of `a`. See `equivalent_k` for `surface`, and `parts` for the rest."""
        lengths = self._lengths(a, beyond)
        return equivalent_k(
            self.parts(loads, lengths, beyond="extend", contact=contact), self.poisson_ratio, surface=surface
        )

    def peak(self, load: str) -> tuple[SegmentCurve, int, float]:
        """The segment and the row at which a load's K_eq is largest, and that K_eq."""
        self._check_load(load)
        values = [equivalent_k(segment.parts[load], self.poisson_ratio) for segment in self.segments]
        index = int(np.argmax([each.max() for each in values]))
        return self.segments[index], int(np.argmax(values[index])), float(values[index].max())

    def geometry_factor(self, load: str, a: ArrayLike, *, stress: Any = "nominal") -> FloatArray:
        """Y = K_I / (σ √(πa)), in which a is the length along the whole path, or the half length of a centre crack.

        Parameters
        ----------
        load
            A load's name.
        a
            Crack lengths in m.
        stress
            σ. "nominal" is N/A + M y/I where the crack starts, on the section there, which at a hole is the net one; a
            curve that has none uses its site stress. "site" is the mean stress across the first segment before it
            cracks. For a moving load each is that of largest size. Or give a stress, in Pa or with its unit.

        Returns
        -------
        array
            In the shape of `a`. NaN if σ is unknown or nil, as for a residual stress.

        Raises
        ------
        InputError
            For an unknown load or stress, or a length that is not above zero.
        """
        lengths = self._lengths(a, "warn")
        if (lengths == 0).any():
            raise InputError("a: Y needs a crack length above zero")
        opening = self.parts(load, lengths, beyond="extend")[..., 0]
        return np.asarray(opening / (self._reference_stress(load, stress) * np.sqrt(np.pi * lengths)))

    def to_frame(self, *, stress: Any = "nominal") -> Any:
        """The K table as a pandas DataFrame, with a row for each load and tabulated length, and units in the titles.

        Parameters
        ----------
        stress
            The σ of Y; see `geometry_factor`.

        Returns
        -------
        pandas.DataFrame
            The columns of k_curve.csv; then `Y` = K_I / (σ √(πa)), `Y_eq`, the same of K_eq and |σ|, and σ itself as
            `reference stress [MPa]`. Its `attrs["warnings"]` are the curve's.
        """
        blocks = [self._block(load, segment, stress) for load in self.loads for segment in self.segments]
        frame = data_frame({title: np.concatenate([block[title] for block in blocks]) for title in blocks[0]})
        frame.attrs["warnings"] = list(self.warnings)
        return frame

    def plot(self, axes: Any = None) -> Any:
        """Draw K_eq in MPa√m against the crack length in mm, on matplotlib `axes` or on new ones, and return them."""
        if axes is None:
            from matplotlib import pyplot

            axes = pyplot.subplots(layout="constrained")[1]
        draw_curve(self.segments, self.loads, self.poisson_ratio, axes)
        return axes

    def k_curve(self) -> "KCurve":
        """Itself, so that it is a `Curve`."""
        return self

    def _block(self, load: str, segment: SegmentCurve, stress: Any) -> dict[str, Any]:
        parts, reference = segment.parts[load], self._reference_stress(load, stress)
        equivalent, scale = equivalent_k(parts, self.poisson_ratio), reference * np.sqrt(np.pi * segment.a)
        intensities = zip((*MODES, "K_eq"), (*parts.T, equivalent), strict=True)
        block: dict[str, Any] = {"load": load, "segment": segment.name, "a [m]": segment.a, "s [m]": segment.s}
        block |= {f"{name} [MPa*m^0.5]": values / _MEGA for name, values in intensities}
        block |= {"error": segment.error.get(load, np.nan), "Y": parts[:, 0] / scale, "Y_eq": equivalent / abs(scale)}
        block["reference stress [MPa]"] = reference / _MEGA
        return {title: np.broadcast_to(np.asarray(values), len(segment.a)) for title, values in block.items()}

    def _reference_stress(self, load: str, stress: Any) -> float:
        if not (isinstance(stress, str) and stress.isalpha()):
            if (given := in_si(stress, "Pa", "stress")).ndim or not np.isfinite(given) or given == 0:
                raise InputError(f"stress: give one stress that is not zero, not {stress!r}")
            return float(given)
        if stress not in ("nominal", "site"):
            raise InputError(f'stress: give "nominal", "site" or a stress, not {stress!r}')
        known = self.site_stress | (self.nominal_stress if stress == "nominal" else {})
        first = self.segments[0]
        # A stress that is only rounding beside the one that K implies would make Y noise.
        implied = np.median(np.linalg.norm(first.parts[load], axis=1) / np.sqrt(np.pi * first.a))
        return known[load].membrane if load in known and abs(known[load].membrane) > _ROUNDING * implied else np.nan

    def _facts(self) -> dict[str, Any]:
        path = ", then ".join(segment.name for segment in self.segments)
        length = "half length a [m]" if self.half_length else "a [m]"
        return {"path": path, length: [float(self.segments[0].a[0]), self.end], "loads": list(self.loads)}

    def _columns(self) -> dict[str, Any]:
        peaks = [self.peak(load) for load in self.loads]
        return {
            "load": self.loads,
            "reference stress [MPa]": [self._reference_stress(load, "nominal") / _MEGA for load in self.loads],
            "largest K_eq [MPa√m]": [value / _MEGA for _, _, value in peaks],
            "at a [m]": [segment.a[row] for segment, row, _ in peaks],
        }

    def _repr_html_(self) -> str:
        return super()._repr_html_() + picture_html(self.segments, self.loads[:_MOST_LOADS_DRAWN], self.poisson_ratio)

    def _check_load(self, load: str) -> None:
        if load not in self.loads:
            raise InputError(f"the K curve has no load {load!r}; {suggest(load, list(self.loads))}")

    def _lengths(self, a: ArrayLike, beyond: Beyond) -> FloatArray:
        """The crack lengths in m, checked against the curve's range."""
        if beyond not in ("warn", "raise", "extend"):
            raise InputError(f'beyond: give "warn", "raise" or "extend", not {beyond!r}')
        lengths, start = in_si(a, "m", "a"), self.segments[0].start
        if (lengths < 0).any():
            raise InputError(f"a crack length cannot be negative, as {np.nanmin(lengths):g} m is")
        off = lengths[(lengths > self.end * (1 + _ROUNDING)) | (lengths < start * (1 - _ROUNDING))]
        if not off.size or beyond == "extend":
            return lengths
        fault = f"K is asked for at a = {off.max():.6g} m, but the curve runs from {start:.6g} to {self.end:.6g} m"
        if beyond == "raise":
            raise InputError(fault)
        warnings.warn(f"{fault}. K/√a is held constant beyond it, which may be far too low.", stacklevel=3)
        return lengths

    def at_modulus(self, modulus: float) -> "KCurve":
        """The curve for another modulus of the steel, to first order in ln E. Other materials keep theirs."""
        step = float(np.log(modulus / (self.modulus or modulus)))
        segments = tuple(_shifted(segment, step) for segment in self.segments)
        return replace(self, segments=segments, modulus=modulus)


def _shifted(segment: SegmentCurve, step: float) -> SegmentCurve:
    parts, influence = dict(segment.parts), dict(segment.influence)
    for load, slope in segment.modulus_slope.items():
        before, parts[load] = parts[load], parts[load] + step * slope
        if load in influence:
            # Every position changes in the proportion of the governing one.
            size = np.maximum(np.sum(before**2, axis=1), np.finfo(float).tiny)
            influence[load] = influence[load] * (1.0 + step * np.sum(before * slope, axis=1) / size)[:, None, None]
    return replace(segment, parts=parts, influence=influence)
