"""The detail categories of AASHTO, CSA and EN 1993-1-9, and the test data behind them."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from fracspan.core import InputError, Number, Parameters, PositiveNumber, PositiveStress, match_name
from fracspan.core._internal import KSI

Code = Literal["aashto", "csa", "eurocode"]
REFERENCE_CYCLES = 2e6
"""The life at the range that names a Eurocode category."""
LOWER_SLOPE = 5.0
"""The Eurocode's slope below the knee, and for shear."""


class SNLine(Parameters):
    """A straight line of log cycles against log stress range, with lives lognormal about it."""

    stress_range: PositiveStress
    """The stress range at one point of the median line."""
    cycles: PositiveNumber
    """The median life at that point."""
    slope: Annotated[PositiveNumber, Field(le=25)] = 3.0
    """The exponent m of N ∝ S^−m."""
    scatter: Annotated[Number, Field(ge=0, le=2)] = 0.0
    """The standard deviation of log10 N."""

    def median_cycles(self, stress_range: float) -> float:
        """The median life at a constant range in Pa."""
        return float(self.cycles * (self.stress_range / stress_range) ** self.slope)


@dataclass(frozen=True)
class Category:
    """One detail category, in SI."""

    name: str
    """Such as "E'"."""
    constant: float
    """A of the design line N = A / S³, in Pa³; for shear the power is `slope`."""
    threshold: float
    """The constant-amplitude fatigue threshold, in Pa."""
    mean_life_factor: float | None = None
    """R_R: the mean life over the design line's."""
    tests: SNLine | None = None
    """The regression line of the tests."""
    code: Code = "aashto"
    """Whose constants these are."""
    slope: float = 3.0
    """That of the design line."""
    cut_off: float | None = None
    """A Eurocode category's, in Pa. From `threshold` down to it the slope is 5, and below it no cycle does damage."""
    unconfirmed: str = ""
    """What about it has not been checked against the code's own text."""

    @property
    def design_line(self) -> SNLine:
        """The design line, which about 97.7 % of details survive."""
        if self.code == "eurocode":
            stress_range = (self.constant / REFERENCE_CYCLES) ** (1 / self.slope)
            return SNLine(stress_range=stress_range, cycles=REFERENCE_CYCLES, slope=self.slope)
        return SNLine(stress_range=KSI, cycles=self.constant / KSI**3)

    @property
    def mean_line(self) -> SNLine | None:
        """The tests' line; without tests, the design line moved by R_R, taken as two standard deviations."""
        if self.tests is not None or self.mean_life_factor is None:
            return self.tests
        line, factor = self.design_line, self.mean_life_factor
        return line.model_copy(update={"cycles": factor * line.cycles, "scatter": math.log10(factor) / 2})


# AASHTO: A in ksi³ and the threshold in ksi (Chung 2004, table 2.2). CSA S16: γ in MPa³ and the threshold in MPa, then
# R_R (Raimbault 2016, tables 4.1 and 4.2). Tests: log10 N at 1 ksi, slope and scatter (Albrecht, table 1), where the
# stiffeners are today's C' and the 2 in attachments today's C.
_TABLE: dict[str, tuple[tuple[float, float] | None, tuple[float, float], float | None, tuple[float, ...]]] = {
    "A": ((250e8, 24), (8190e9, 165), 2.8, (11.121, 3.178, 0.221)),
    "B": ((120e8, 16), (3930e9, 110), 2.0, (10.870, 3.372, 0.147)),
    "B'": ((61e8, 12), (2000e9, 83), 2.4, ()),
    "C": ((44e8, 10), (1440e9, 69), 1.3, (10.0384, 3.25, 0.0628)),
    "C'": ((44e8, 12), (1440e9, 83), 1.3, (10.085, 3.097, 0.158)),
    "D": ((22e8, 7), (721e9, 48), 1.6, (9.603, 3.071, 0.108)),
    "E": ((11e8, 4.5), (361e9, 31), 1.6, (9.2916, 3.095, 0.1006)),
    "E'": ((3.9e8, 2.6), (128e9, 18), 2.5, (9.1664, 3.2, 0.1943)),
    "M164": (None, (561e9, 214), None, ()),
    "M253": (None, (1030e9, 262), None, ()),
}
_EUROCODE = (
    "160",
    "140",
    "125",
    "112",
    "100",
    "90",
    "80",
    "71",
    "63",
    "56",
    "50",
    "45",
    "40",
    "36",
    "shear-100",
    "shear-80",
)
_EUROCODE_SCATTER = 0.2  # of log10 N; unconfirmed
_RIVETED = ("riveted", "riveted-poor")


def _letter(given: Any) -> str | None:
    spelled = str(given).strip()
    for mark in ("1", "’", "′", "´", "`", "*", " prime", "-prime", "prime"):
        if spelled.casefold().endswith(mark):
            spelled = spelled[: -len(mark)].strip() + "'"
    return match_name(spelled, _TABLE)


def _letter_name(given: Any) -> str:
    if (name := _letter(given)) is None:
        raise InputError(f"unknown category {given!r}; the known ones are {', '.join(_TABLE)} (CSA's E1 is E')")
    return name


def _category_name(given: Any) -> str:
    # A starred Eurocode category may be taken as it stands; a spreadsheet may hold 80 as 80.0.
    spelled = "-".join(str(given).casefold().replace("_", " ").split()).removesuffix("*").removesuffix(".0")
    if spelled in (*_EUROCODE, *_RIVETED):
        return spelled
    if (name := _letter(given)) is None:
        raise InputError(
            f"unknown category {given!r}; the known ones are {', '.join(_TABLE)} (CSA's E1 is E'), "
            f"{', '.join(_RIVETED)}, and the Eurocode's {', '.join(_EUROCODE)}"
        )
    return name


CategoryName = Annotated[str, BeforeValidator(_letter_name)]
"""A study field that names a category of one straight line, such as "E'" or CSA's "E1"."""
AnyCategoryName = Annotated[str, BeforeValidator(_category_name)]
"""A study field that names a category of any code, such as "E'", "80" or "riveted"."""


def _eurocode(name: str) -> Category:
    is_shear = name.startswith("shear")
    strength, slope = 1e6 * float(name.removeprefix("shear-")), LOWER_SLOPE if is_shear else 3.0
    knee = strength * (2 / 100 if is_shear else 2 / 5) ** (1 / slope)
    return Category(
        name,
        REFERENCE_CYCLES * strength**slope,
        knee,
        10 ** (2 * _EUROCODE_SCATTER),
        code="eurocode",
        slope=slope,
        cut_off=knee if is_shear else knee * (5 / 100) ** (1 / LOWER_SLOPE),
        unconfirmed="the curve for shear" * is_shear,
    )


def _riveted(name: str, code: Code) -> Category:
    like, taken = "D", "D" + ", and as C in the Manual's finite life" * (name == "riveted")
    if code == "eurocode":
        if name != "riveted":
            raise InputError(f'category: {name!r} has no Eurocode curve here; give its number, such as "63"')
        like = taken = "71"
    note = f"a riveted detail as category {taken}, on the net section (name a category to use another)"
    return replace(category(like, code), name=name, unconfirmed=note)


def category(name: str, code: Code = "aashto") -> Category:
    """A detail category by name.

    Parameters
    ----------
    name
        A, B, B', C, C', D, E or E'; CSA's B1, C1 and E1 are the primed ones. The bolts M164 and M253 have CSA's
        constants under either code. A number from 36 to 160, "shear-80" or "shear-100" is the Eurocode's, whatever
        `code` says. "riveted" is a sound riveted joint, and "riveted-poor" one with punched holes or missing rivets.
    code
        "aashto" or "csa", which differ in rounding, or "eurocode".

    Returns
    -------
    Category
        Its design line, threshold and test data.

    Raises
    ------
    InputError
        If the name or the code is unknown, or a letter is asked of the Eurocode.

    Examples
    --------
    >>> category("E", "csa").threshold
    31000000.0
    """
    if code not in get_args(Code):
        raise InputError(f'code: must be "aashto", "csa" or "eurocode", not {code!r}')
    name = _category_name(name)
    if name in _RIVETED:
        return _riveted(name, code)
    if name in _EUROCODE:
        return _eurocode(name)
    if code == "eurocode":
        raise InputError(f"category: {name} is not the Eurocode's, whose categories are {', '.join(_EUROCODE)}")
    aashto, csa, mean_life_factor, tests = _TABLE[name]
    (constant, threshold), unit = (aashto, KSI) if aashto and code == "aashto" else (csa, 1e6)
    line = SNLine(stress_range=KSI, cycles=10 ** tests[0], slope=tests[1], scatter=tests[2]) if tests else None
    return Category(name, constant * unit**3, threshold * unit, mean_life_factor, line, code)
