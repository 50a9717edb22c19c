"""Properties that every crack-growth life must have, and the checking of its table."""

from pathlib import Path

import numpy as np
import pytest
from life_cases import KSI, PARIS, Case, bridge_curve, lognormal, normal, plate_curve, plate_cycles

from fracspan.core import AnalysisError, InputError, Parameters, UncertainNumber, read_parameters
from fracspan.fracture._internal import CentreCrack, InfinitePlate
from fracspan.reliability import CrackLife
from fracspan.reliability._internal import CrackGrowth, charpy_toughness

TRUCK = {"load": "truck", "dynamic_factor": normal(1.13, 0.1)}
RAYLEIGH = {"stress_range": {"type": "rayleigh", "mode": lognormal("30 MPa", 0.1)}}
LAW = PARIS | {"C": lognormal(9e-12, 0.5), "m": normal(3, 0.05), "correlation": -0.8}
BREAKING = {"permanent_loads": "dead", "peak_load": "heavy", "toughness": lognormal("90 MPa*m^0.5", 0.3), "law": LAW}
ARREST = {"arrest_toughness": lognormal("85 MPa*m^0.5", 0.3), "headline_with_arrest": True}
THROUGH = {"initial_size": lognormal("20 mm", 0.5)}
FLAW = {"initial_size": {"preset": "jcss"}, "flaw": {"weld_length": "100 mm", "aspect_ratio": {"preset": "jcss"}}}
FLAW["flaw"] |= {"toe_width": "40 mm", "residual_stress": normal("200 MPa", 0.3)}
COLLAPSE = {"collapse": {"yield_strength": normal("250 MPa", 0.1), "tensile_strength": "400 MPa"}}
UNCERTAIN = {
    "permanent_factor": normal(1, 0.1),
    "steel_modulus": normal("210 GPa", 0.1),
    "model_factors": lognormal(1, 0.1),
}
ON_STRIP = {"initial_size": {"preset": "butt-weld-undercut"}, "critical_size": normal("100 mm", 0.3)}
LIVES = {
    "bridge": (bridge_curve, TRUCK, THROUGH | BREAKING | UNCERTAIN),
    "arrest": (
        bridge_curve,
        TRUCK,
        THROUGH | BREAKING | ARREST | {"law": PARIS | {"threshold": lognormal("4 MPa*m^0.5", 0.4)}},
    ),
    "collapse": (bridge_curve, TRUCK, THROUGH | BREAKING | COLLAPSE | {"residual_stress": normal("50 MPa", 0.5)}),
    "flaw": (bridge_curve, TRUCK, FLAW | BREAKING | COLLAPSE | UNCERTAIN),
    "flaw with arrest": (bridge_curve, TRUCK, FLAW | BREAKING | ARREST),
    "flaw with threshold": (
        bridge_curve,
        RAYLEIGH | {"load": "truck"},
        FLAW | {"law": {"type": "two-stage", "preset": "jcss"}},
    ),
    "closure": (
        CentreCrack(width=0.4).k_curve,
        RAYLEIGH,
        ON_STRIP | {"law": LAW | {"type": "closure", "threshold": "2 MPa*m^0.5"}, "toughness": {"preset": "a36"}},
    ),
}


@pytest.fixture(scope="module", params=LIVES)
def case(request):
    curve, traffic, life = LIVES[request.param]
    return Case(curve(), traffic, **life)


@pytest.mark.filterwarnings("error")
def test_lives_are_numbers_far_into_the_tails(case):
    samples = case.sample(1500, spread=3.5)
    lives = case.life.lives(samples)
    assert isinstance(case.life, CrackLife)
    assert (lives.cycles >= 0).all() and np.isfinite(lives.critical_size).all()
    sizes = case.life.size_at(samples, np.array([0, 1e3, 1e6, 1e7, 1e9, 1e15, np.inf]))
    assert (np.diff(sizes, axis=1) >= -1e-12).all()
    cycles = case.life.cycles_to_size(samples, np.array([0, 1e-4, 0.01, 0.1, 1.0, np.inf]))
    assert (cycles[:, 0] == 0).all() and (cycles[:, 1:] >= cycles[:, :-1] * (1 - 1e-9)).all()
    assert cycles[:, -1] == pytest.approx(lives.cycles[:, 0], rel=1e-9)


def test_size_and_cycles_are_inverses(case):
    samples = case.sample(200)
    lives = case.life.lives(samples)
    finite = np.isfinite(lives.cycles[:, 0])
    cycles = np.where(finite, lives.cycles[:, 0], 0)[:, None] * np.array([0.01, 0.3, 0.9, 0.999])
    assert case.life.cycles_to_size(samples, case.life.size_at(samples, cycles)) == pytest.approx(
        cycles, rel=1e-6, abs=1
    )
    assert case.life.size_at(samples, np.zeros(1))[:, 0] == pytest.approx(case.life.initial_size(samples))
    assert case.life.size_at(samples, np.array([1e30]))[finite, 0] == pytest.approx(lives.critical_size[finite, 0])


def test_a_life_does_not_depend_on_the_samples_beside_it(case):
    samples = case.sample(50, spread=2)
    alone = [case.life.lives({name: x[[row]] for name, x in samples.items()}).cycles[0] for row in range(5)]
    assert case.life.lives(samples).cycles[:5] == pytest.approx(np.array(alone), rel=1e-4)


def test_more_toughness_and_arrest_never_shorten_a_life():
    keys = {"toughness": [f"{k} MPa*m^0.5" for k in (95, 45, 75)], "arrest_toughness": "90 MPa*m^0.5"}
    case = Case(bridge_curve(), TRUCK, **THROUGH | BREAKING | keys)
    assert [(c.toughness / 1e6, c.arrest) for c in case.life.criteria[:3]] == [(95, False), (95, True), (45, False)]
    plain, arrested = case.life.lives(case.sample(9000)).cycles.reshape(-1, 3, 2).T
    assert (plain[0] > plain[2]).all() and (plain[2] >= plain[1]).all()
    assert (arrested >= plain).all() and (arrested[0] > plain[0]).all()


def test_one_law_in_every_unit_system():
    ksi_root_inch = KSI / 1e6 * 0.0254**0.5
    coefficients = {"m-MPa": 9e-12, "mm-N": 9e-9 / 1000**1.6, "in-ksi": 9e-12 / 0.0254 * ksi_root_inch**3.2}
    for units, c in coefficients.items():
        life = {"initial_size": "0.1 in", "critical_size": "5 cm", "law": {"units": units, "C": c, "m": 3.2}}
        case = Case(InfinitePlate().k_curve(), {"stress_range": "40 N/mm^2"}, **life)
        assert case.cycles == pytest.approx(plate_cycles(40, 0.00254, 0.05, m=3.2), rel=1e-4)
        assert not case.life.warnings


def test_a_stress_range_scales_the_loads_k_by_its_site_stress():
    by_load, by_stress = (
        Case(bridge_curve(), traffic, initial_size="20 mm").cycles
        for traffic in ({"load": "truck"}, {"load": "dead", "stress_range": "26 MPa"})
    )
    assert by_stress == pytest.approx(by_load / 8)


@pytest.mark.parametrize("peak", [-30, 30])
def test_a_peak_load_that_closes_the_crack_is_warned_of(peak):
    curve = plate_curve(truck=[20, 0, 0, 0], dead=[90, 0, 0, 0], heavy=[peak, 0, 0, 0])
    warnings = Case(curve, TRUCK, initial_size="20 mm", **BREAKING).life.warnings
    assert any("raises K at no crack size" in text for text in warnings) == (peak < 0)


def test_a_spectrums_highest_range_stands_in_for_the_peak():
    """One Rayleigh cycle in 10,000 exceeds √(2 ln 10⁴) modes."""
    traffic = {"stress_range": {"type": "rayleigh", "mode": "30 MPa"}, "dynamic_factor": 1.2}
    case = Case(InfinitePlate().k_curve(), traffic, initial_size="1 mm", toughness="50 MPa*m^0.5")
    assert case.critical_size == pytest.approx((50 / 30) ** 2 / (2 * np.log(1e4)) / np.pi, rel=1e-4)


def test_a_closed_crack_neither_grows_nor_breaks():
    curve = plate_curve(truck=[20, 0, 0, 0], dead=[-60, 0, 0, 0])
    case = Case(curve, {"load": "truck"}, initial_size="10 mm", permanent_loads="dead", toughness="1 MPa*m^0.5")
    assert np.isinf(case.cycles)
    assert any("closed" in text for text in case.life.warnings)


class Forman(Parameters):
    C: UncertainNumber
    toughness: float

    def rate(self, values, cycles):
        return values["C"] * cycles.mean_power(3, 1e6, factor=lambda k, r: 1 / ((1 - r) * self.toughness - k / 1e6))


def test_a_law_of_ones_own():
    """At R = 0.5, 1 / rate = 0.5 K_c / (C ΔK³) − 1 / (C ΔK²)."""
    life = {"initial_size": "1 mm", "critical_size": "50 mm", "permanent_stress": "40 MPa"}
    plate, traffic = InfinitePlate().k_curve(), {"stress_range": "40 MPa"}
    case = Case(plate, traffic, **life, law=Forman(C=lognormal(5e-10, 0.3), toughness=100))
    c = case.medians["life.law.C"][0]
    exact = 50 * plate_cycles(40, 0.001, 0.05, c) - np.log(50) / (c * 40**2 * np.pi)
    assert case.cycles == pytest.approx(exact, rel=1e-4)
    with pytest.raises(AnalysisError, match="negative or not a number"):
        Case(plate, traffic, **life, law=Forman(C=5e-10, toughness=10))


def toughness_of(given):
    table = {"initial_size": "1 mm", "law": PARIS, "toughness": given}
    return read_parameters(CrackGrowth, table, Path()).toughness[0]


def test_toughness_from_charpy_tests_and_zones():
    """√(5 × 29e6 psi × 25 ft·lb) = 60.2 ksi√in. For 50 ksi steel the static curve lies 140 °F colder."""
    ksi_root_inch = KSI * 0.0254**0.5
    assert toughness_of({"charpy": "25 ft*lbf"}).mean == pytest.approx(60.2 * ksi_root_inch, rel=1e-3)
    tests = [{"temperature": f"{t} degF", "energy": f"{e} J"} for t, e in ((40, 20), (40, 30), (140, 65))]
    shifted = {"charpy": tests, "temperature": "-50 degF", "yield_strength": "50 ksi", "shift_share": 1, "cov": 0.2}
    assert toughness_of(shifted).mean == pytest.approx(charpy_toughness(45))
    assert toughness_of(shifted).is_random
    with pytest.raises(InputError, match="colder than any given"):
        toughness_of(shifted | {"shift_share": 0})
    assert toughness_of({"zone": 2}).mean == 60e6
    assert toughness_of({"preset": "A36"}).mean == pytest.approx(40 * ksi_root_inch)


@pytest.mark.parametrize(("preset", "change"), [("bs7910-low-ratio", 363), ("bs7910-high-ratio", 196)])
def test_bs7910_stages_change_where_the_standard_says(preset, change):
    table = {"initial_size": "1 mm", "law": {"type": "two-stage", "preset": preset}}
    law = read_parameters(CrackGrowth, table, Path()).law
    assert (law.C_b.median / law.C_a.median) ** (1 / (law.m_a.mean - law.m_b.mean)) == pytest.approx(change, abs=1)


@pytest.mark.parametrize("name", LIVES)
def test_resolved_inputs_read_back(name):
    table = read_parameters(CrackGrowth, {"law": PARIS} | LIVES[name][2], Path())
    assert read_parameters(CrackGrowth, table.model_dump(mode="json", exclude_none=True), Path()) == table


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"critical_size": "10 mm"}, "critical_size must exceed"),
        ({"initial_size": "3 m"}, "where the K curve ends"),
        ({"peak_load": "haevy"}, "life.peak_load.*did you mean 'heavy'"),
        ({"arrest_toughness": "60 MPa*m^0.5"}, "needs a toughness"),
        ({"toughness": "75 MPa"}, "toughness"),
        ({"law": {"C": 9e-12, "m": 3}}, "law.units: this key is required"),
        ({"law": {"preset": "a36", "units": "m-MPa"}}, "are in in-ksi"),
        ({"law": {"preset": "a37"}}, "did you mean 'a36'"),
        ({"law": PARIS | {"correlation": -0.9}}, "both C and m"),
        ({"initial_size": "60 mm", "flaw": {}}, "less than the plate's thickness"),
        ({"steel_modulus": "200 MPa"}, "near the model's 200 GPa"),
        ({"category": "F"}, "unknown category"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        Case(bridge_curve(), TRUCK, **{"initial_size": "20 mm"} | keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"law": PARIS | {"units": "mm-N", "C": 9e-9}}, "Check life.law.units"),
        ({"initial_size": "1 mm"}, "starts at 5 mm"),
        ({"critical_size": "3 m"}, "short of the critical size"),
        ({"toughness": "500 MPa*m^0.5"}, "stays below the toughness"),
        ({"toughness": "1 MPa*m^0.5"}, "critical from the start"),
        ({"toughness": "50 MPa*m^0.5", "peak_load": "heavy"}, "without dead load"),
        ({"peak_load": "heavy"}, "no effect"),
    ],
)
def test_warnings(keys, message):
    assert any(
        message in text for text in Case(bridge_curve(), TRUCK, **{"initial_size": "20 mm"} | keys).life.warnings
    )
