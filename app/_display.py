"""How SI values are shown to people, in SI or US units."""

import math
from dataclasses import dataclass
from typing import Literal

from fracspan.core import unit_factor


@dataclass(frozen=True)
class Measure:
    """A kind of value: the unit it is held in, and the units it is shown in."""

    held: str = ""
    """The unit of the values, such as "Pa"."""
    si: str = ""
    """The unit that SI readers see, such as "MPa"."""
    us: str = ""
    """The unit that US readers see, such as "ksi"."""


PLAIN = Measure()
PERCENT = Measure("1", "%", "%")
YEARS = Measure("years", "years", "years")
CYCLES = Measure("cycles", "cycles", "cycles")
SIZE = Measure("m", "mm", "in")
LENGTH = Measure("m", "m", "ft")
STRESS = Measure("Pa", "MPa", "ksi")
INTENSITY = Measure("Pa*m^0.5", "MPa√m", "ksi√in")
FORCE = Measure("N", "kN", "kip")
MOMENT = Measure("N*m", "kN·m", "kip·ft")
ANGLE = Measure("rad", "deg", "deg")
# For a value of no stated kind: by its SI unit, the first whose limit it is below.
_USUAL = {
    "m": ((3.0, SIZE), (math.inf, LENGTH)),
    "m^2": ((math.inf, Measure("m^2", "mm²", "in²")),),
    "m^3": ((math.inf, Measure("m^3", "cm³", "in³")),),
    "m^4": ((math.inf, Measure("m^4", "cm⁴", "in⁴")),),
    "Pa": ((1e5, Measure("Pa", "kPa", "psf")), (5e9, STRESS), (math.inf, Measure("Pa", "GPa", "ksi"))),
    "N/m": ((math.inf, Measure("N/m", "kN/m", "kip/ft")),),
    "kg/m^3": ((math.inf, Measure("kg/m^3", "kg/m³", "pcf")),),
    "m/s": ((math.inf, Measure("m/s", "km/hour", "mph")),),
    "J": ((math.inf, Measure("J", "J", "ft·lb")),),
    **{measure.held: ((math.inf, measure),) for measure in (INTENSITY, FORCE, MOMENT, ANGLE)},
}


def usual_measure(size: float, held: str) -> Measure:
    """How an engineer would give a value of this size and SI unit: 25 psf, but 36 ksi."""
    return next((measure for limit, measure in _USUAL.get(held, ()) if size < limit), Measure(held, held, held))


@dataclass(frozen=True)
class Display:
    """The unit system that a study asks to read."""

    system: Literal["SI", "US"] = "SI"
    """The study's `display_units`."""

    def unit(self, measure: Measure) -> str:
        """The unit that people read."""
        return measure.si if self.system == "SI" else measure.us

    def factor(self, measure: Measure) -> float:
        """What a held value is multiplied by to be in that unit."""
        unit = self.unit(measure)
        return 1.0 if unit == measure.held else 1 / unit_factor(unit, measure.held)

    def text(self, value: float, measure: Measure = PLAIN, digits: int = 3) -> str:
        """A value with its unit, such as "116 mm" or "6.5 million cycles"."""
        return f"{number_text(value * self.factor(measure), digits)} {self.unit(measure)}".strip()

    def in_usual_unit(self, value: float, held: str, digits: int = 3) -> str:
        """A value in the SI unit `held`, in the unit that an engineer would choose for its size."""
        if held == "K":
            degrees, scale = (value - 273.15, "°C") if self.system == "SI" else (1.8 * value - 459.67, "°F")
            return f"{number_text(round(degrees, 6), digits)} {scale}"
        return self.text(value, usual_measure(abs(value), held), digits)


def number_text(value: float, digits: int = 3) -> str:
    """A number rounded for reading."""
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "infinite"
    rounded = float(f"{value:.{digits}g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(rounded) < 1000 * size:
            return f"{number_text(rounded / size, digits)} {word}"
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e6:
        return f"{rounded + 0:,.12g}"
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"
