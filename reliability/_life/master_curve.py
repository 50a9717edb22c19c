"""The master curve of a ferritic steel's cleavage toughness."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fracspan.core import Length, Number, Parameters, Temperature, Uncertain

from .working import WorkingLine

_LEAST, _SHAPE, _RISE, _REFERENCE_FRONT = 20e6, 4.0, 0.019, 0.025
_VALID_WITHIN = 50.0  # K of T0; unconfirmed
_CHARPY_SCATTER = 15.0  # K; the standard deviation of T0 about its estimate
_FREEZING = 273.15


class MasterCurve(Parameters):
    """A toughness from the master curve, whose scatter follows Weibull's law above 20 MPa√m.

    Examples
    --------
    >>> curve = MasterCurve(t0="-30 degC", temperature="-30 degC", thickness="25 mm")
    >>> round(curve.toughness().median / 1e6)
    100
    """

    temperature: Temperature
    """The lowest service temperature."""
    thickness: Length
    """The length of the crack's front: the plate's thickness, for a through crack."""
    t0: Temperature | None = None
    """The reference temperature T0 of fracture tests, at the bridge's rate of loading."""
    t27j: Temperature | None = None
    """In its place, the temperature of a Charpy energy of 27 J. T0 is 18 °C lower, with a scatter of 15 °C."""
    t40j: Temperature | None = None
    """Or that of 40 J. T0 is then 24 °C lower, which is unconfirmed, with the same scatter."""
    probability: Annotated[Number, Field(gt=0, lt=1)] | None = None
    """Takes the one toughness that this share of plates falls below, such as 0.05, and not the whole distribution."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [self.t0, self.t27j, self.t40j].count(None) != 2:
            raise ValueError("the master curve needs one of t0, t27j and t40j")
        return self

    @property
    def _reference(self) -> float:
        return self.t0 or (self.t27j - 18 if self.t27j else (self.t40j or 0.0) - 24)

    @property
    def _warmth(self) -> float:
        """T − T0. The curve rises without bound, so it is held where it stops being valid."""
        return min(self.temperature - self._reference, _VALID_WITHIN)

    def _scale(self, warmth: float) -> float:
        return float((11e6 + 77e6 * math.exp(_RISE * warmth)) * (_REFERENCE_FRONT / self.thickness) ** 0.25)

    def _weibull(self) -> tuple[float, float]:
        """The shape and the scale. With an estimated T0 they fit the 5 % and 50 % values over its scatter."""
        if self.t0:
            return _SHAPE, self._scale(self._warmth)
        shifts, weights = np.polynomial.hermite_e.hermegauss(24)
        scales = np.array([self._scale(self._warmth + _CHARPY_SCATTER * shift) for shift in shifts])
        trials = self._scale(self._warmth) * np.geomspace(0.1, 2, 400)
        shares = -np.expm1(-((trials[:, None] / scales) ** _SHAPE)) @ weights / weights.sum()
        low, median = np.interp([0.05, 0.5], shares, trials).tolist()
        shape = math.log(math.log(0.5) / math.log(0.95)) / math.log(median / low)
        return shape, median / math.log(2) ** (1 / shape)

    def _quantile(self, share: float) -> float:
        shape, scale = self._weibull()
        return float(_LEAST + scale * (-math.log1p(-share)) ** (1 / shape))

    def toughness(self) -> Uncertain:
        """The toughness in Pa·m^0.5, as `CrackGrowth` takes it."""
        if self.probability is not None:
            return replace(Uncertain.constant(self._quantile(self.probability)), origin=self)
        from scipy.stats import weibull_min

        shape, scale = self._weibull()
        return replace(Uncertain.from_scipy(weibull_min(shape, _LEAST, scale), "Pa*m^0.5"), origin=self)

    def warnings(self) -> Iterator[str]:
        """Where the curve is used beyond its range."""
        if abs(warmth := self.temperature - self._reference) > _VALID_WITHIN:
            outcome = "held at its value there; ductile tearing is not checked" if warmth > 0 else "extrapolated"
            yield (
                f"The service temperature is {abs(warmth):.0f} °C {'above' if warmth > 0 else 'below'} T0. The master "
                f"curve holds within about 50 °C of it, an unconfirmed limit, so the toughness is {outcome}."
            )

    def working(self) -> tuple[WorkingLine, ...]:
        """The hand calculation."""
        lines, reference, (shape, scale) = [], self._reference - _FREEZING, self._weibull()
        if charpy := self.t27j or self.t40j:
            formula = "T0 = T27J − 18 °C" if self.t27j else "T0 = T40J − 24 °C"
            values = charpy - _FREEZING, charpy - self._reference, reference
            recalled = "the shift of 24 °C (t0 replaces it)" * (not self.t27j)
            lines.append(WorkingLine("Reference temperature", formula, "{} − {} = {} °C", values, recalled))
        plain = self._scale(self._warmth)
        formula = "K_0 − K_min = [11 + 77 exp(0.019 (T − T0))] (25 mm / B)^¼, in MPa√m and °C"
        template = "[11 + 77 exp(0.019 × {})] × ({:size} / {:size})^¼ = {:intensity}"
        lines.append(WorkingLine("Scale", formula, template, (self._warmth, _REFERENCE_FRONT, self.thickness, plain)))
        if charpy:
            formula = "the Weibull law with the 5 % and 50 % values that a scatter of 15 °C in T0 gives"
            lines.append(WorkingLine("Widened", formula, "shape {}, not 4; scale {:intensity}", (shape, scale)))
        for share in (self.probability,) if self.probability else (0.05, 0.5):
            formula = "K_min + scale × [−ln(1 − P)]^(1 / shape)"
            template = "{:intensity} + {:intensity} × [−ln(1 − {})]^(1 / {}) = {:intensity}"
            numbers = _LEAST, scale, share, shape, self._quantile(share)
            lines.append(WorkingLine(f"Toughness at {100 * share:g} %", formula, template, numbers))
        return tuple(lines)
