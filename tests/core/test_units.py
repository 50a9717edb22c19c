import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracspan.core import InputError, to_si

# Exact by definition (NIST SP 811).
INCH, POUND_FORCE = 0.0254, 4.4482216152605
KSI = 1000 * POUND_FORCE / INCH**2

SPELLINGS = [
    ("m", 0.01, ["10 mm", "10mm", "10 MM", "1 cm", "0,01 m", "1e-2 m", "10\u00a0mm", "10000 µm", "10 000 um"]),
    ("m", 1070 * INCH, ["89'-2\"", "89' 2\"", "89 ft 2 in", "89′-2″", "1070 in.", '1070"', "1,070.0 inches"]),
    ("m", 1.5 * INCH, ["1 1/2 in", "1-1/2 in", '1½"', "3/2 in", "0'-1 1/2\""]),
    ("Pa", -1e8, ["-100 MPa", "−100 mpa", "-100 N/mm^2", "-100 N/mm²", "-100 N/mm2", "-0.1 GPA", "-1000 bar"]),
    ("N*m", 1e6, ["1000 kN*m", "1000 kN·m", "1000 kNm", "1000 KN-M", "1000 kN m", "1 MN.m", "1e9 N*mm"]),
    ("N*m", 12000 * POUND_FORCE * INCH, ["1 kip-ft", "1 ft-kips", "1 k-ft", "1000 lb*ft", "12 kip·in"]),
    ("Pa*m^0.5", KSI * INCH**0.5, ["1 ksi√in", "1 ksi*in^0.5", "1 KSI sqrt(in)", "1 ksi-in^1/2", "1 ksi·in^(1/2)"]),
    ("Pa*m^0.5", 1e6 / 1000**0.5, ["1 N/mm^1.5", "1 MPa√mm", "1 N/mm^(3/2)", "1 N mm^-1.5", "1 MPa mm½"]),
    ("kg/m^3", 150 * 0.45359237 / (12 * INCH) ** 3, ["150 pcf", "150 lb/ft^3", "0.15 kcf"]),
    ("N/m", 640 * POUND_FORCE / (12 * INCH), ["0.64 klf", "0.64 kip/ft", "640 plf"]),
    ("rad", math.pi / 6, ["30 deg", "30°", "30 Degrees"]),
    ("K", 233.15, ["-40 degC", "-40 °F", "233.15 K"]),
]


@pytest.mark.parametrize(("unit", "value", "text"), [(u, v, text) for u, v, texts in SPELLINGS for text in texts])
def test_spellings(unit, value, text):
    assert to_si(text, unit) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("10", "m", "no unit"),
        ("10 MPa", "m", "not the unit of a length"),
        ("1,000 kN", "N", "ambiguous"),
        ("100 mPa", "Pa", "millipascals"),
        ("20 tons", "N", "ambiguous"),
        ("10 furlungs", "m", "not a known unit"),
        ("1e999 m", "m", "too large"),
        ("1 m^9^9^9", "m", "not a unit"),
        ("30 percent", "rad", "angle"),
        ("mm", "m", "not a number"),
    ],
)
def test_refusals_name_the_cause(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        to_si(text, unit)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"10.,e-/*^() '\"√²_", "m", "in", "kN", "degC", "sqrt", "nan", "dB"]), max_size=9))
def test_any_text_is_a_finite_number_or_a_clear_refusal(pieces):
    try:
        assert math.isfinite(to_si("1" + "".join(pieces), "m"))
    except InputError as error:
        assert str(error)


def test_the_common_units_are_those_of_pint():
    from fracspan.core._units import _COMMON, _pint_factor

    for si_unit, factors in _COMMON.items():
        assert factors == pytest.approx({unit: _pint_factor(unit, si_unit) for unit in factors}, rel=1e-14)
