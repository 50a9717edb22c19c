"""Quantities with units, converted to SI."""

import math
import re
from functools import cache, lru_cache
from typing import Any

from ._errors import InputError
from ._numbers import plain_characters, read_fraction, read_number
from ._unit_names import pint_expression

STANDARD_GRAVITY = 9.80665
"""Metres per second squared."""

# The US units in which the sources give their constants, in SI. Literals, so that using them needs no pint.
INCH = 0.0254
FOOT = 0.3048
KIP = 4448.2216152605
KSI = KIP / INCH**2

_EXAMPLES = {
    "m": ("a length", "10 mm"),
    "m^2": ("an area", "24.7 in^2"),
    "m^4": ("a second moment of area", "2370 in^4"),
    "Pa": ("a stress", "100 MPa"),
    "N": ("a force", "142 kN"),
    "N*m": ("a moment", "1000 kN*m"),
    "N/m": ("a force per length", "9.3 kN/m"),
    "kg/m^3": ("a density", "7850 kg/m^3"),
    "rad": ("an angle", "30 deg"),
    "Pa*m^0.5": ("a stress intensity", "75 MPa*m^0.5"),
    "J": ("an energy", "34 J"),
    "K": ("a temperature", "-20 degC"),
}
# What most studies need, by SI unit. Loading pint takes a third of a small study's time; a test holds these to it.
_POUND, _KSI_ROOT_INCH = KIP / 1000, KSI * INCH**0.5
_COMMON = {
    "m": {"m": 1.0, "mm": 1e-3, "in": INCH, "ft": FOOT},
    "m^2": {"m^2": 1.0, "mm^2": 1e-6, "mm²": 1e-6, "in^2": INCH**2, "in²": INCH**2},
    "Pa": {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "ksi": KSI, "psi": KSI / 1000, "psf": _POUND / FOOT**2},
    "N": {"N": 1.0, "kN": 1e3, "kip": KIP},
    "N*m": {"kN*m": 1e3, "kN·m": 1e3, "kip*ft": KIP * FOOT, "kip·ft": KIP * FOOT},
    "N/m": {"kN/m": 1e3, "kip/ft": KIP / FOOT},
    "kg/m^3": {"kg/m^3": 1.0, "kg/m³": 1.0},
    "rad": {"rad": 1.0, "deg": math.pi / 180},
    "Pa*m^0.5": {
        "Pa*m^0.5": 1.0,
        "MPa*m^0.5": 1e6,
        "MPa√m": 1e6,
        "ksi*in^0.5": _KSI_ROOT_INCH,
        "ksi√in": _KSI_ROOT_INCH,
    },
    "1": {"%": 0.01},
}
_ANGLES = ("degree", "radian")
_KELVIN = {"c": (1.0, 273.15), "f": (5 / 9, 459.67 * 5 / 9), "k": (1.0, 0.0)}
_QUANTITY = re.compile(
    r"([+-]? ?(?:(?:\d+[ -])?\d+/\d+|[\d.,]+(?:[ '_]\d{3}(?!\d)[\d.,]*)*(?:[eE][+-]?\d+)?)) ?\*? ?(.*)"
)
_FEET_AND_INCHES = re.compile(r"""(?i)([+-]?)(\d+) ?(?:'|ft\.?|feet) ?-? ?(\d[\d./ -]*?) ?(?:"|''|in\.?|inch|inches)""")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def describe_unit(si_unit: str) -> tuple[str, str]:
    """What a quantity in `si_unit` is called, and an example of one."""
    return _EXAMPLES.get(si_unit, (f"a quantity in {si_unit}", f"1 {si_unit}"))


@lru_cache(maxsize=1024)
def unit_factor(unit: str, si_unit: str) -> float:
    """What a number in `unit` is multiplied by to be in `si_unit`.

    Parameters
    ----------
    unit
        As engineers spell it, such as "ksi" or "MPa√m".
    si_unit
        The SI unit wanted, such as "m", "Pa" or "Pa*m^0.5".

    Raises
    ------
    InputError
        If the unit is unknown, ambiguous or of another kind.

    Examples
    --------
    >>> unit_factor("kN*m", "N*m")
    1000.0
    """
    return _COMMON.get(si_unit, {}).get(unit) or _pint_factor(unit, si_unit)


def _pint_factor(unit: str, si_unit: str) -> float:
    import pint

    target = _registry().Unit(pint_expression(si_unit, pounds_are_force=True))
    # A pound is a force or a mass, whichever is due; a unit weight stands for a density.
    for pounds_are_force in (True, False):
        expression = pint_expression(unit, pounds_are_force=pounds_are_force)
        if (expression in _ANGLES) != (si_unit in ("rad", "deg")):
            continue
        try:
            one = _registry().Quantity(1.0, _registry().Unit(expression))
            if si_unit == "kg/m^3" and one.is_compatible_with("N/m**3"):
                return float(one.m_as("N/m**3")) / STANDARD_GRAVITY
            if one.is_compatible_with(target):
                return float(one.m_as(target))
        except (pint.PintError, ValueError, TypeError, ArithmeticError) as error:
            raise InputError(f"{unit!r} is not a known unit") from error
    kind, example = describe_unit(si_unit)
    raise InputError(f'{unit!r} is not the unit of {kind}, such as "{example}"')


def to_si(text: str, si_unit: str) -> float:
    """The value in SI of a quantity written as text.

    Parameters
    ----------
    text
        A number and its unit, such as "10 mm", "3/8 in", "75 MPa√m" or 89'-2".
    si_unit
        The SI unit wanted, such as "m", "Pa" or "Pa*m^0.5".

    Raises
    ------
    InputError
        If the text is ambiguous, or its unit is missing or of another kind.

    Examples
    --------
    >>> to_si("1/2 in", "m")
    0.0127
    """
    kind, example = describe_unit(si_unit)
    if len(text) > 200:
        raise InputError(f'the text is too long to be {kind}, such as "{example}"')
    plain = plain_characters(re.sub(r"(?<=[^\W\d])\^?½", "^0.5", text))
    if mixed := _FEET_AND_INCHES.fullmatch(plain):
        inches = 12 * int(mixed[2]) + _number(mixed[3], text)
        return (-inches if mixed[1] == "-" else inches) * unit_factor("in", si_unit)
    if not (match := _QUANTITY.fullmatch(plain)):
        raise InputError(f'{text!r} is not a number followed by a unit; write {kind} such as "{example}"')
    number, unit = _number(match[1], text), match[2]
    if not unit:
        raise InputError(f'{text!r} has no unit; write {kind} such as "{example}"')
    value = _kelvin(number, unit) if si_unit == "K" else number * unit_factor(unit, si_unit)
    if not math.isfinite(value):
        raise InputError(f"{text!r} is too large")
    return value


def quantity_in_si(quantity: Any, si_unit: str) -> float:
    """The value of a pint quantity, converted by its own registry, whose units may be unknown to ours."""
    kind, example = describe_unit(si_unit) if si_unit else ("a plain number", "")
    # pint takes an angle for a plain number, and a plain number for radians.
    is_angle = "radian" in dict(quantity.to_root_units().unit_items())
    if is_angle == (si_unit in ("rad", "deg")):
        if quantity.is_compatible_with(target := pint_expression(si_unit, pounds_are_force=True)):
            return float(quantity.m_as(target))
        if si_unit == "kg/m^3" and quantity.is_compatible_with("N/m**3"):
            return float(quantity.m_as("N/m**3")) / STANDARD_GRAVITY
    raise InputError(f"must be {kind}" + f', such as "{example}"' * bool(example) + f", not {quantity:D}")


def si_factor(unit: str) -> float:
    """What takes a number in `unit` to SI, whatever it measures."""
    import pint

    try:
        one, zero = (_registry().Quantity(x, pint_expression(unit, pounds_are_force=True)) for x in (1.0, 0.0))
        if zero.to_base_units().magnitude != 0:
            raise InputError(f"{unit!r} does not start from zero; give the temperature in K")
        return float(one.to_base_units().magnitude)
    except pint.PintError as error:
        raise InputError(f"{unit!r} is not a known unit") from error


def _number(digits: str, text: str) -> float:
    digits = re.sub(r"^([+-]) ", r"\1", digits)
    with_point, with_comma = read_number(digits, "."), read_number(digits, ",")
    if "," in digits and with_point is not None and with_comma is not None:
        raise InputError(f"{text!r} is ambiguous: write {with_point:g} or {with_comma:g}, without a comma")
    for value in (with_point, with_comma, read_fraction(digits)):
        if value is not None:
            return value
    raise InputError(f"{digits!r} in {text!r} is not a number")


def _kelvin(number: float, unit: str) -> float:
    match = re.fullmatch(r"(?:°|º|deg(?:rees?)?)?[ _]?(c|f|k)(?:elsius|ahrenheit|elvin)?", unit.lower())
    if not match:
        raise InputError(f"{unit!r} is not the unit of a temperature; write degC, degF or K")
    scale, offset = _KELVIN[match[1]]
    return number * scale + offset
