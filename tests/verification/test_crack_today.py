"""A crack at its present size, the diagram with a yield plateau, the master curve, and arrest of two tips."""

import numpy as np
import pytest
from life_cases import MPA, PARIS, Case, bridge_curve, opening
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import norm

import fracspan
from fracspan.fracture import CentreCrack, KCurve, SegmentCurve, SiteStress
from fracspan.fracture._internal import TipCurves
from fracspan.reliability import MasterCurve, PlasticCollapse

STEEL = {"yield_strength": "355 MPa", "tensile_strength": "490 MPa", "elastic_modulus": "210 GPa"}
RANGE = {"stress_range": "40 MPa"}


def test_the_diagrams_check_values():
    ratios = np.array([0.5, 1, 1.1])
    smooth = PlasticCollapse(**STEEL, yield_plateau=False)
    assert smooth.diagram(ratios) == pytest.approx([0.9367, 0.5613, 0.3307], abs=1e-4)
    expected = [1.125**-0.5, 0.255, 0.255 * 0.3307 / 0.5613]
    assert PlasticCollapse(**STEEL).diagram(ratios) == pytest.approx(expected, abs=5e-4)


def test_a_tough_plate_with_a_plateau_fails_when_its_ligament_yields():
    keys = {"permanent_stress": "200 MPa", "peak_stress": "50 MPa", "toughness": "200 MPa*m^0.5", "collapse": STEEL}
    case = Case(CentreCrack(width=0.4).k_curve(), RANGE, initial_size="2 mm", **keys)
    assert case.critical_size == pytest.approx(0.2 * (1 - 250 / 355), rel=0.02)
    keys |= {"permanent_stress": "250 MPa", "toughness": "90 MPa*m^0.5", "flaw": {"thickness": "20 mm"}}
    flaw = Case(None, RANGE, initial_size="1 mm", **keys).life.flaw_shape
    cracked = flaw.depth[-1] / 0.02 / (1 + 0.02 / flaw.half_length[-1])
    assert 300 / (1 - cracked) == pytest.approx(355, rel=0.005)


@pytest.mark.parametrize("residual", [0, 100])
def test_todays_figures_by_hand(residual):
    strip, keys = CentreCrack(width=0.4), {"permanent_stress": "100 MPa", "peak_stress": "50 MPa", "collapse": STEEL}
    keys |= {"residual_stress": f"{residual} MPa", "toughness": "100 MPa*m^0.5", "initial_size": "20 mm"}
    today = Case(strip.k_curve(), RANGE, **keys).life.today
    per_stress, ratio = strip.factor(0.02) * np.sqrt(np.pi * 0.02), 150 / 0.9 / 355
    assert (today.k_ratio, today.load_ratio) == pytest.approx(((150 + residual) * per_stress / 100, ratio), rel=1e-3)
    chi = residual / 150 * ratio

    def outside(factor):
        rho = (0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5) * min(1, 4 * (1.05 - factor * ratio))
        return (150 * factor + residual) * per_stress / 100 + rho - (1 + (factor * ratio) ** 2 / 2) ** -0.5

    by_hand = brentq(outside, 1, 1 / ratio) if outside(1 / ratio) > 0 else 1 / ratio
    assert today.margin == pytest.approx(by_hand, rel=1e-3) and today.passes


@pytest.mark.parametrize("flaw", [None, {"thickness": "40 mm", "aspect_ratio": 0.4}])
def test_the_loads_times_the_margin_make_the_crack_critical(flaw):
    def case(factor):
        keys = {"permanent_stress": "100 MPa", "peak_stress": "50 MPa", "residual_stress": "80 MPa", "flaw": flaw}
        keys |= {"permanent_factor": factor, "peak_factor": factor, "toughness": "60 MPa*m^0.5", "collapse": STEEL}
        return Case(CentreCrack(width=0.4).k_curve(), RANGE, initial_size="10 mm", **keys)

    margin = case(1).life.today.margin
    below, above = case(0.99 * margin), case(1.01 * margin)
    assert below.cycles > 0 == above.cycles
    assert below.life.today.passes and not above.life.today.passes


def test_a_tip_in_the_web_is_placed_from_the_flange():
    keys = {"initial_size": "20 mm", "critical_size": "600 mm"}
    (tip,) = Case(bridge_curve(), {"load": "truck"}, **keys).life.critical_crack.tips
    assert (tip.segment, tip.branches_from, tip.along_segment) == ("web", "flange", pytest.approx(0.17))


def two_tips(first, second):
    """Each tip's K in MPa√m follows its own length alone."""
    lengths = np.linspace(0.002, 0.4, 200)

    def tip(name, k):
        return TipCurves(
            lengths[[0, -1]], ((SegmentCurve(name, 0, 0.4, lengths, {"truck": opening(MPA * k(lengths))}),),) * 2
        )

    tips = tip("down", first), tip("up", second)
    return KCurve(tips[0].curves[0], {"truck": SiteStress(100 * MPA)}, tips=tips, yield_strength=355e6)


def test_one_tip_runs_and_is_arrested_while_the_other_stays():
    def humped(a):
        return 20 + 30 * np.exp(-(((a - 0.08) / 0.03) ** 2)) + 400 * np.maximum(a - 0.2, 0)

    keys = {"toughness": "40 MPa*m^0.5", "arrest_toughness": "30 MPa*m^0.5", "headline_with_arrest": True}
    case = Case(two_tips(humped, lambda a: 15 + 0 * a), {"load": "truck"}, initial_size="20 mm", **keys)
    runs, stops = brentq(lambda a: humped(a) - 40, 0.01, 0.08), brentq(lambda a: humped(a) - 30, 0.08, 0.2)
    before, after = (quad(lambda a: 1 / (9e-12 * humped(a) ** 3), *ends)[0] for ends in ((0.01, runs), (stops, 0.25)))
    assert case.life.lives(case.medians).cycles[0] == pytest.approx([before + after, before], rel=0.01)
    other = 0.01 + 9e-12 * 15**3 * (before + after)
    assert [tip.from_origin for tip in case.life.critical_crack.tips] == pytest.approx([0.25, other], rel=0.01)
    today = case.life.today
    assert today.tip_k == pytest.approx([humped(0.01) * MPA, 15 * MPA], rel=2e-3)
    assert today.load_ratio == pytest.approx(100 / (1 - 0.01 / 0.4) / 355)


def test_two_equal_tips_collapse_as_a_centre_crack():
    curve = two_tips(*[lambda a: 100 * np.sqrt(np.pi * a)] * 2)
    case = Case(curve, {"load": "truck"}, initial_size="20 mm", collapse=STEEL)
    assert case.critical_size == pytest.approx(0.8 * (1 - 100 / 422.5), rel=1e-3)


@pytest.mark.parametrize(("above", "expected"), [(-50, (39.4, 57.2)), (0, (61.9, 100.3)), (50, (120.0, 211.7))])
def test_the_master_curves_check_values(above, expected):
    keys = {"t0": "-40 degC", "temperature": f"{above - 40} degC", "thickness": "25 mm"}
    assert MasterCurve(**keys).toughness().ppf([0.05, 0.5]) / MPA == pytest.approx(expected, abs=0.06)
    assert MasterCurve(**keys, probability=0.05).toughness().mean / MPA == pytest.approx(expected[0], abs=0.06)


@pytest.mark.parametrize("share", [1e-3, 0.05, 0.5])
def test_the_scatter_of_a_t0_from_charpy_tests_against_its_integral(share):
    def below(k):
        def given(t0):
            return -np.expm1(-(((k - 20) / (11 + 77 * np.exp(0.019 * (-30 - t0)))) ** 4) * 50 / 25)

        return quad(lambda t0: given(t0) * norm.pdf(t0, -38, 15), -140, 60)[0]

    found = MasterCurve(t27j="-20 degC", temperature="-30 degC", thickness="50 mm").toughness().ppf(share) / MPA
    assert found == pytest.approx(brentq(lambda k: below(k) - share, 21, 300), rel=0.05 if share < 0.05 else 1e-3)


def test_a_study_leads_with_today_and_takes_the_models_steel(tmp_path):
    model = {"type": "plate", "width": "400 mm", "length": "2.4 m", "thickness": "10 mm"}
    toughness = {"t0": "-110 degF", "temperature": "0 degF", "thickness": "1 in"}
    study = {
        "model": model | {"steel": {"yield_strength": "355 MPa"}},
        "crack": {"path": "centre"},
        "loads": {"truck": {"type": "stress", "membrane": "30 MPa"}, "dead": {"type": "stress", "membrane": "90 MPa"}},
        "traffic": {"load": "truck"},
        "life": {
            "initial_size": "40 mm",
            "toughness": toughness,
            "law": PARIS,
            "permanent_loads": "dead",
            "peak_load": "truck",
        },
    }
    found = fracspan.run(study, out=tmp_path)
    today = found.summary["life"]["today"]
    assert found.answers[0].label == "The crack today" and today["size_meaning"] == "half length"
    assert today["k_mpa_sqrt_m"] == pytest.approx(
        120 * CentreCrack(width=0.4).factor(0.04) * np.sqrt(0.04 * np.pi), rel=0.01
    )
    assert today["margin"] == pytest.approx(355 * 0.8 / 120, rel=0.01)
    assert found.summary["traffic"]["stress"] == "site"
    assert any("61 °C above T0" in text for text in found.warnings)
    assert "Toughness from the master curve" in (tmp_path / "report.html").read_text("utf-8")
