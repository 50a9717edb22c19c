"""Crack-growth lives against closed forms, adaptive quadrature and a dense scan of the K curve."""

from dataclasses import replace

import numpy as np
import pytest
from life_cases import MPA, PARIS, Case, bridge_curve, integrate, lognormal, normal, opening, plate_curve, plate_cycles
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from fracspan.fracture import KCurve, SegmentCurve
from fracspan.fracture._internal import CentreCrack, EdgeCrack, InfinitePlate, Positions, TipCurves

RANDOM_PARIS = PARIS | {"C": lognormal(9e-12, 0.4), "m": normal(3.0, 0.1)}
PLATE = InfinitePlate().k_curve()
SIZES = {"initial_size": "1 mm", "critical_size": "50 mm"}


def test_infinite_plate_equals_the_closed_form():
    """The integrand is a power law, so only the Gauss rule and the table's steps are left: 1e-4."""
    life = {"initial_size": lognormal("1 mm", 0.5), "critical_size": lognormal("50 mm", 0.2), "law": RANDOM_PARIS}
    case = Case(PLATE, {"stress_range": "40 MPa", "dynamic_factor": normal(1.15, 0.1)}, **life)
    x = case.sample(2000)
    stress, start, law = 40 * x["traffic.dynamic_factor"], x["life.initial_size"], (x["life.law.C"], x["life.law.m"])
    exact = plate_cycles(stress, start, x["life.critical_size"], *law)
    assert case.life.lives(x).cycles[:, 0] == pytest.approx(exact, rel=1e-4)
    assert case.life.cycles_to_size(x, np.array([0.012]))[:, 0] == pytest.approx(
        plate_cycles(stress, start, 0.012, *law), rel=2e-4
    )


@pytest.mark.parametrize("solution", [CentreCrack(width=0.43), EdgeCrack(width=0.25)])
@pytest.mark.parametrize("start", ["2 mm", "170 mm"])
def test_strips_against_quadrature(solution, start):
    """Panels bow by at most 0.2 % in K, which leaves under 0.1 % in a life."""
    case = Case(solution.k_curve(), {"stress_range": "40 MPa"}, initial_size=start, critical_size="200 mm")
    exact = integrate(
        lambda a: 9e-12 * (40 * solution.factor(a) * np.sqrt(np.pi * a)) ** 3, case.table.initial_size.mean, 0.2
    )
    assert case.cycles == pytest.approx(exact, rel=1e-3)


def scanned(curve, start, c, toughness, arrest, range_factor=1.0):
    """Walk 16,000 sizes along the path, growing or running."""
    sizes = np.concatenate([np.geomspace(start, 0.43, 8000), np.linspace(0.43 + 1e-9, curve.end, 8000)])
    peak = curve.equivalent({"dead": 1, "heavy": 1}, sizes)
    slowness = 1 / (c * (range_factor * curve.equivalent("truck", sizes) / MPA) ** 3)
    steps = np.append(np.diff(sizes) * (slowness[1:] + slowness[:-1]) / 2, 0)
    cycles, place, arrests = 0.0, 0, 0
    while True:
        run = place + np.argmax(np.append(peak[place:-1] >= toughness, True))
        cycles += steps[place:run].sum()
        if arrest is None or not (stops := peak[run:] < min(toughness, arrest)).any() or run == len(sizes) - 1:
            return cycles, sizes[run], arrests
        place, arrests = run + np.argmax(stops), arrests + 1


def test_first_crossing_and_arrest_on_a_bridge():
    """The scan's own step is 5e-4 in size. Samples cover no fracture, fracture at once, and one or two arrests."""
    curve = bridge_curve()
    case = Case(
        curve,
        {"load": "truck", "dynamic_factor": 1.15},
        initial_size=lognormal("150 mm", 1.0) | {"upper": "400 mm"},
        toughness=lognormal("100 MPa*m^0.5", 0.4),
        arrest_toughness=lognormal("85 MPa*m^0.5", 0.4),
        permanent_loads=["dead"],
        peak_load="heavy",
        steel_modulus=normal("210 GPa", 0.1),
    )
    x = case.sample(60)
    lives, seen = case.life.lives(x), set()
    for row in range(60):
        own = curve.at_modulus(x["life.steel_modulus"][row])
        for column, arrest in enumerate([None, x["life.arrest_toughness"][row]]):
            cycles, size, arrests = scanned(
                own, x["life.initial_size"][row], 9e-12, x["life.toughness"][row], arrest, 1.15
            )
            assert lives.cycles[row, column] == pytest.approx(cycles, rel=3e-3, abs=100)
            assert lives.critical_size[row, column] == pytest.approx(size, rel=3e-3)
            seen.add((arrest is not None, arrests))
    ends = lives.critical_size
    assert (lives.cycles[:, 0] == 0).any() and (ends[:, 0] > 2.49).any()
    assert {(True, 0), (True, 1), (True, 2)} <= seen


def test_dynamic_factor_scales_the_range_but_not_the_peak_load():
    curve = plate_curve(truck=[20, 0, 0, 0], dead=[60, 0, 0, 0], heavy=[40, 0, 0, 0])
    traffic = {"load": "truck", "dynamic_factor": 1.15}
    life = {"initial_size": "10 mm", "toughness": "30 MPa*m^0.5", "permanent_loads": ["dead"]}
    for keys, stress in (({"peak_load": "heavy"}, 100), ({}, 80), ({"fracture_under": "traffic"}, 23)):
        case = Case(curve, traffic, **life, **keys)
        critical = (30 / stress) ** 2 / np.pi
        assert case.critical_size == pytest.approx(critical, rel=1e-4)
        assert case.cycles == pytest.approx(plate_cycles(23, 0.01, critical), rel=1e-4)
        assert any("No peak load" in text for text in case.life.warnings) == (not keys)


def test_signed_parts_are_summed_before_they_combine():
    curve = plate_curve(truck=[20, 6, 5, 9], dead=[60, -30, 0, -20], heavy=[40, 10, 8, -25])
    life = {"initial_size": "10 mm", "toughness": "50 MPa*m^0.5", "permanent_loads": ["dead"], "peak_load": "heavy"}
    for measure, opening_range, opening_peak in (
        ("mean", np.hypot(20, 9 / 3**0.5), np.hypot(100, 45 / 3**0.5)),
        ("surface", 29, 145),
    ):
        case = Case(curve, {"load": "truck"}, **life, k_measure=measure)
        critical = 50**2 / (opening_peak**2 + 20**2 + 1.3 * 8**2) / np.pi
        assert case.critical_size == pytest.approx(critical, rel=1e-4)
        stress = np.sqrt(opening_range**2 + 6**2 + 1.3 * 5**2)
        assert case.cycles == pytest.approx(plate_cycles(stress, 0.01, critical), rel=1e-4)
        assert any("at the surface" in text for text in case.life.warnings) == (measure == "mean")


@pytest.mark.parametrize(
    ("keys", "stress"),
    [
        ({}, 30),
        ({"permanent_loads": ["dead"]}, 34),
        ({"residual_loads": ["weld"]}, 40),
        ({"compression_closes": False}, 40),
    ],
)
def test_reversal_counts_while_the_crack_is_open(keys, stress):
    crossing = [[10, 0, 0, 0], [30, 0, 0, 0], [-10, 0, 0, 0]]
    curve = plate_curve(truck=crossing, dead=[4, 0, 0, 0], weld=[200, 0, 0, 0])
    case = Case(curve, {"load": "truck"}, **SIZES, **keys)
    assert case.cycles == pytest.approx(plate_cycles(stress, 0.001, 0.05), rel=1e-4)
    assert any("closed" in text for text in case.life.warnings) == (stress < 40)


def test_a_range_belongs_to_one_lane():
    curve = plate_curve(truck=[[30, 0, 0, 0], [-2, 0, 0, 0], [-10, 0, 0, 0]], dead=[50, 0, 0, 0])
    curve = replace(curve, positions={"truck": Positions(np.arange(3.0), ("near", "near", "far"))})
    case = Case(curve, {"load": "truck"}, **SIZES, permanent_loads=["dead"])
    assert case.cycles == pytest.approx(plate_cycles(32, 0.001, 0.05), rel=1e-4)


def rayleigh_mean(function, mode, breaks=()):
    def weighted(s):
        return function(s) * s / mode**2 * np.exp(-(s**2) / (2 * mode**2))

    return quad(weighted, 0, 12 * mode, points=[s for s in breaks if s < 12 * mode] or None)[0]


def test_two_stage_law_with_the_spectrum_cut_at_each_size():
    """BS 7910's mean lines for R >= 0.5, cycle by cycle. The law changes slope inside panels: 0.2 %."""
    law = {"type": "two-stage", "units": "mm-N", "C_a": 4.8e-18, "m_a": 5.1, "C_b": 5.86e-13, "m_b": 2.88}
    law["threshold"] = "140 N/mm^1.5"

    def rate(stress, size):
        k = stress * np.sqrt(np.pi * size * 1e3)
        return 1e-3 * min(4.8e-18 * k**5.1, 5.86e-13 * k**2.88) * (k > 140)

    def mean_rate(size):
        return rayleigh_mean(lambda s: 1e12 * rate(s, size), 30, np.array([140, 195.6]) / np.sqrt(np.pi * size * 1e3))

    spectrum = Case(PLATE, {"stress_range": {"type": "rayleigh", "mode": "30 MPa"}}, **SIZES, law=law)
    assert spectrum.cycles == pytest.approx(1e12 * integrate(mean_rate, 0.001, 0.05), rel=2e-3)
    constant = Case(PLATE, {"stress_range": "85 MPa"}, **SIZES, law=law)
    assert constant.cycles == pytest.approx(integrate(lambda a: rate(85, a), 0.001, 0.05), rel=2e-3)


def test_life_is_infinite_exactly_where_the_crack_starts_below_the_threshold():
    law = PARIS | {"threshold": "2.5 MPa*m^0.5"}
    case = Case(
        PLATE, {"stress_range": "40 MPa"}, initial_size=lognormal("1.3 mm", 0.5), critical_size="50 mm", law=law
    )
    x = case.sample(5000)
    start, cycles = x["life.initial_size"], case.life.lives(x).cycles[:, 0]
    expected = np.where(40 * np.sqrt(np.pi * start) > 2.5, plate_cycles(40, start, 0.05), np.inf)
    assert cycles == pytest.approx(expected, rel=1e-4)
    stuck = np.isinf(cycles)
    assert case.life.size_at(x, np.array([1e12]))[stuck, 0] == pytest.approx(start[stuck])


def test_a_crack_stalls_where_k_falls_to_the_threshold():
    """Panels where K falls span 3 % of it, which here is 2.5 % of the size."""
    curve = bridge_curve()
    case = Case(curve, {"load": "truck"}, initial_size="1 m", law=PARIS | {"threshold": "30 MPa*m^0.5"})
    stall = brentq(lambda a: curve.equivalent("truck", a) - 30 * MPA, 1.5, 2.5)
    assert np.isinf(case.cycles)
    assert case.life.size_at(case.medians, np.array([1e12]))[0, 0] == pytest.approx(stall, rel=0.025)


def newman_share(ratio):
    """ΔK_eff / K_max, with the coefficients worked by hand for α = 2.5 and a peak of 0.3 of the flow stress."""
    opening_level = 0.27453 + 0.07125 * ratio + (ratio > 0) * (1.03391 * ratio**2 - 0.37969 * ratio**3)
    return 1 - max(opening_level, ratio)


@pytest.mark.parametrize("steady", [0, 20, 250, -15])
@pytest.mark.parametrize("name", ["walker", "closure"])
def test_stress_ratio_laws_cycle_by_cycle(name, steady):
    """Each cycle has its own R. The two-point rule and the closed part taken at one typical range leave 3 %."""

    def effective(stress):
        if (peak := steady + stress) <= 0:
            return 0.0
        ratio = steady / peak
        return peak * (newman_share(max(ratio, -2)) if name == "closure" else (1 - max(ratio, 0)) ** 0.6)

    law = PARIS | {"type": name} | ({"gamma": 0.6} if name == "walker" else {})
    life = SIZES | {"law": law, "residual_stress": f"{steady} MPa"}
    constant = Case(PLATE, {"stress_range": "60 MPa"}, **life)
    assert constant.cycles == pytest.approx(plate_cycles(effective(60), 0.001, 0.05), rel=3e-4)
    spectrum = Case(PLATE, {"stress_range": {"type": "rayleigh", "mode": "40 MPa"}}, **life)
    stress = rayleigh_mean(lambda s: effective(s) ** 3, 40) ** (1 / 3)
    assert spectrum.cycles == pytest.approx(plate_cycles(stress, 0.001, 0.05), rel=0.03)


COLLAPSE = {"yield_strength": "250 MPa", "tensile_strength": "400 MPa"}
STRESSES = {"initial_size": "2 mm", "permanent_stress": "100 MPa", "peak_stress": "50 MPa"}


def test_collapse_alone_is_the_net_section_at_the_flow_stress():
    """σ W = σ_flow (W − 2a) for a centre crack; force and moment together for a free edge-cracked strip."""
    centre = Case(CentreCrack(width=0.4).k_curve(), {"stress_range": "40 MPa"}, **STRESSES, collapse=COLLAPSE)
    assert centre.critical_size == pytest.approx(0.2 * (1 - 150 / 325))
    edge = Case(EdgeCrack(width=0.4).k_curve(), {"stress_range": "40 MPa"}, **STRESSES, collapse=COLLAPSE)
    ligament, force = 0.4 - edge.critical_size, 150 * 0.4
    moment = force * edge.critical_size / 2
    assert (force / (325 * ligament)) ** 2 + moment / (325 * ligament**2 / 4) == pytest.approx(1)


@pytest.mark.parametrize(("toughness", "residual"), [(40, 0), (150, 0), (80, 120)])
def test_critical_crack_lies_on_the_assessment_diagram(toughness, residual):
    """BS 7910 option 1, with the plasticity correction ρ of the JCSS model code."""
    strip = CentreCrack(width=0.4)
    keys = {
        "toughness": f"{toughness} MPa*m^0.5",
        "residual_stress": f"{residual} MPa",
        "collapse": COLLAPSE | {"yield_plateau": False},
    }
    size = Case(strip.k_curve(), {"stress_range": "40 MPa"}, **STRESSES, **keys).critical_size
    load_ratio = 150 / (1 - size / 0.2) / 250
    chi = residual / 150 * load_ratio
    rho = (0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5) * min(1, 4 * (1.05 - load_ratio))
    low = min(load_ratio, 1)
    height = (1 + low**2 / 2) ** -0.5 * (0.3 + 0.7 * np.exp(-0.6 * low**6)) * max(load_ratio, 1) ** (-0.8875 / 0.225)
    k_ratio = (150 + residual) * strip.factor(size) * np.sqrt(np.pi * size) / toughness
    assert k_ratio + rho == pytest.approx(height, rel=1e-3)


def test_two_tips_against_their_differential_equations():
    """A crack in a stress gradient, K = (σ_centre ± σ' c / 2) √(πc), exact in an infinite plate.

    K is tabulated at 40 by 40 lengths, and the life agrees within the 1 % of that table.
    """

    def k(own, other, sign):
        half = (own + other) / 2
        return (40 + sign * 100 * ((own - other) / 2 + half / 2)) * np.sqrt(np.pi * half)

    lengths = np.geomspace(0.005, 0.3, 40)

    def tip(sign):
        rows = [(SegmentCurve("web", 0, 0.3, lengths, {"truck": opening(MPA * k(lengths, o, sign))}),) for o in lengths]
        return TipCurves(lengths, tuple(rows))

    curve = KCurve(tip(1).curves[0], tips=(tip(1), tip(-1)))
    case = Case(curve, {"load": "truck"}, initial_size="20 mm", toughness="35 MPa*m^0.5", fracture_under="traffic")

    def breaks(_, tips):
        return k(*tips, 1) - 35

    breaks.terminal = True
    exact = solve_ivp(
        lambda _, t: 9e-12 * np.array([k(*t, 1), k(*t[::-1], -1)]) ** 3,
        (0, 1e9),
        [0.01, 0.01],
        events=breaks,
        rtol=1e-8,
    )
    assert exact.y[0, -1] > 1.5 * exact.y[1, -1]
    assert case.cycles == pytest.approx(exact.t[-1], rel=0.01)
    assert case.critical_size == pytest.approx(exact.y[:, -1].sum(), rel=0.01)
