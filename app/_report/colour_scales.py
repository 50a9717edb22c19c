"""The colours of a field, which the still pictures and the interactive view share."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray

from .._presentation import Axis

STEEL, CONCRETE = "#aab7c4", "#d9d6cf"
# Each darkens steadily away from zero, so that it reads in grey and with any colour vision.
_MAGNITUDE = ("#d3dde6", "#f3dc7c", "#f59b3a", "#d9412f", "#6e1250")
_SIGNED = ("#1c4f9c", "#6fa8d6", "#e4e6e8", "#ee9468", "#a8182b")


@dataclass(frozen=True)
class ColourScale:
    """Colours at even steps from `low` to `high`, which are in the unit that the values are held in."""

    low: float
    high: float
    is_log: bool
    colours: tuple[str, ...]

    def shares(self, values: FloatArray) -> FloatArray:
        """Where the values lie on the scale, which runs from 0 to 1."""
        if self.is_log:
            return np.asarray(np.log(np.maximum(values, self.low) / self.low) / np.log(self.high / self.low))
        return (values - self.low) / (self.high - self.low)


def colour_scale(values: FloatArray, legend: Axis | None) -> ColourScale:
    """The scale between the legend's limits, or else those of the values."""
    finite = values[np.isfinite(values)]
    least, most = (finite.min(), finite.max()) if len(finite) else (0.0, 1.0)
    asked = legend.limits if legend else (None, None)
    low, high = float(least if asked[0] is None else asked[0]), float(most if asked[1] is None else asked[1])
    high = high if high > low else low + max(abs(low), 1e-9)
    if min(-low, high) > 0.2 * max(-low, high):
        return ColourScale(-max(-low, high), max(-low, high), False, _SIGNED)
    is_log = legend is not None and legend.log and low > 0
    # Where grey means "no value", the scale must not start from grey.
    return ColourScale(low, high, is_log, _MAGNITUDE[is_log:])
