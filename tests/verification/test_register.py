"""The register's stresses against beam theory, and its chances against closed forms and plain sampling."""

import math

import numpy as np
import pytest
from bridge_cases import DECK, FRAMED, LINE_LOAD, continuous, plate_girder, section
from scipy import stats

from fracspan.fracture import CrackCase, RegisterCase
from fracspan.reliability import (
    CodeChecks,
    CrackGrowth,
    SNModel,
    Traffic,
    assess_life,
    assess_register,
    assess_reliability,
    category,
)

GIRDER = {
    "type": "girder",
    "length": "18 m",
    "web": {"depth": "1200 mm", "thickness": "12 mm"},
    "flange": {"width": "400 mm", "thickness": "30 mm"},
    "mesh_size": "300 mm",
}
AXLE = {"type": "axles", "weights": ["100 kN"], "moving": True}
MODULUS = section((0.012, 0, 0.03), (0.012, 1.23, 0.03), (0.012 * 1.23, 0.615, 1.23))[1] / 0.615
DYNAMIC = {"dist": "lognormal", "mean": 1.2, "cov": 0.2}


def rows(*positions, **keys):
    return [{"name": f"at {x:g}", "position": x, "category": "E"} | keys for x in positions]


@pytest.fixture(scope="module")
def girder():
    return RegisterCase(GIRDER, rows(4, 7, 9, 12), {"axle": AXLE | {"factor": 0.8}})


def test_ranges_anywhere_on_a_simple_span_are_those_of_its_influence_line():
    places = np.random.default_rng(4).uniform(2, 16, 12).round(3)
    web = {"name": "web", "position": 9, "at": "web", "height": 0.3, "category": "E"}
    found = RegisterCase(GIRDER, [*rows(*places), web], {"axle": AXLE}).stresses().details
    ranges = [found[f"at {x:g}"].range for x in places]
    assert ranges == pytest.approx(1e5 * places * (18 - places) / 18 / MODULUS, rel=0.03)
    assert found["web"].range == pytest.approx(1e5 * 4.5 / MODULUS * 0.315 / 0.615, rel=0.03)


def test_a_continuous_bridge_reverses_and_carries_its_wet_deck_on_the_bare_steel():
    model = continuous(FRAMED, 16, 16) | {"deck": DECK | {"cracked": False}, "mesh_size": "400 mm"}
    details = [*rows(6), *rows(15, at="top")]
    loads = {"axle": AXLE | {"offset": 0}, "dead": {"type": "dead", "wet_deck": True, "wearing_surface": "2 kPa"}}
    found = RegisterCase(model, details, loads, from_model=False).stresses().details
    (centroid, inertia), (_, bare_inertia) = plate_girder(), plate_girder(slab=0)
    at_pier = -5e4 * 16 / (6 * math.sqrt(3))  # the most that one axle gives, with each girder taking half
    over_itself = 5e4 * (6 * 10 / 16 - 6 / 16 * 6 * (16**2 - 6**2) / (4 * 16**2))
    assert found["at 6"].highest == pytest.approx(over_itself * centroid / inertia, rel=0.04)
    assert found["at 6"].lowest == pytest.approx(at_pier * 6 / 16 * centroid / inertia, rel=0.05)
    weight = 9.81 * (0.036 * 7850 + 3 * 0.2 * 2400)
    for name, x, level in (("at 6", 6, 0.0), ("at 15", 15, 1.0)):
        moment = 3 * 16 * x / 8 - x**2 / 2
        staged = moment * (weight * (0.5 - level) / bare_inertia + LINE_LOAD * (centroid - level) / inertia)
        assert found[name].dead == pytest.approx(staged, rel=0.04)


def test_a_point_and_a_direction_give_the_stress_of_a_plate_on_its_worse_face():
    import skfem

    mesh = skfem.MeshQuad.init_tensor(np.linspace(0, 1, 11), np.linspace(0, 0.2, 5)).with_defaults()
    model = {"type": "mesh", "mesh": mesh, "thickness": "10 mm", "supports": [{"set": "left"}]}
    load = {"type": "set", "set": "right", "force": ["20 kN", "0 N", "10 N"]}
    point = {"name": "weld", "point": [0.43, 0.07, 0.005], "direction": "x", "category": "E"}
    found = RegisterCase(model, [point], {"pull": load}).stresses().details["weld"]
    assert found.range == pytest.approx(2e4 / 0.002 + 6 * 10 * 0.57 / (0.2 * 0.01**2), rel=1e-3)


def log_margins(register, years):
    """ln of each median life over the cycles, without the dynamic factor; the line's slope; and its own scatter."""
    line = category("E").tests
    margins = [math.log(line.median_cycles(each.stress.range) / (365 * 2000 * years)) for each in register]
    miner = math.log1p(0.3**2)
    return np.array(margins) - miner / 2, line.slope, math.sqrt((line.scatter * math.log(10)) ** 2 + miner)


@pytest.mark.parametrize(("age", "horizon"), [(0, 75), (30, 20), (0, 3)])
def test_beta_is_that_of_the_lognormal_closed_form(girder, age, horizon):
    traffic, checks = Traffic(adtt=2000, dynamic_factor=DYNAMIC), CodeChecks(age_years=age)
    found = assess_register(girder, traffic, checks=checks, horizon_years=horizon, k_curves=0)
    (margins, slope, own), shared = log_margins(found, age + horizon), math.sqrt(math.log1p(0.2**2))
    exact = (margins - slope * (math.log(1.2) - shared**2 / 2)) / math.hypot(own, slope * shared)
    assert [each.beta for each in found] == pytest.approx(exact, abs=0.01)
    assert found.details[0].name == "at 9"


def test_the_chance_that_any_fails_shares_the_traffic(girder):
    traffic = Traffic(adtt=2000, dynamic_factor=DYNAMIC)
    found, rng = assess_register(girder, traffic, k_curves=0), np.random.default_rng(1)
    (margins, slope, own), shared = log_margins(found, 75), math.sqrt(math.log1p(0.2**2))
    dynamic = rng.normal(math.log(1.2) - shared**2 / 2, shared, (400_000, 1))
    failed = (margins - slope * dynamic + own * rng.standard_normal((400_000, 4)) < 0).any(axis=1)
    assert found.pf == pytest.approx(failed.mean(), rel=0.01)
    assert found.details[0].pf < found.pf < found.independent_pf - 0.1

    typed = traffic.model_copy(
        update={"stress_range": Traffic(stress_range=found.details[0].stress.range).stress_range}
    )
    series = assess_life(SNModel(details=found.series_details()), typed).detail
    assert assess_reliability(series, samples=20_000).pf == pytest.approx(found.pf, rel=0.03)


def test_a_found_crack_has_the_life_of_the_same_crack_alone_and_joins_the_system():
    loads = {"axle": AXLE | {"step": "3 m"}, "dead": {"type": "dead", "line_load": "30 kN/m"}}
    law = {"units": "m-MPa", "C": stats.lognorm(0.5, scale=6e-12), "m": 3}
    life = CrackGrowth(initial_size="3 mm", law=law, toughness="80 MPa*m^0.5", permanent_loads=["dead"])
    traffic, case = Traffic(load="axle", adtt=300), RegisterCase(GIRDER, [*rows(9), *rows(5, crack="20 mm")], loads)
    found = assess_register(case, traffic, life, k_curves=0)
    alone = assess_life(
        life.model_copy(update={"initial_size": CrackGrowth(initial_size="20 mm", law=law).initial_size}),
        traffic,
        CrackCase(GIRDER, {"position": 5, "max_size": 0.3}, loads),
    )
    cracked, sound = found.details
    assert (cracked.name, cracked.passes_code, sound.passes_code, sound.growth) == ("at 5", False, True, None)
    assert cracked.growth.critical_size == pytest.approx(alone.critical_size[0], rel=0.02)
    assert cracked.growth.years == pytest.approx(alone.years[0], rel=0.02)
    assert cracked.beta == pytest.approx(math.log(cracked.growth.years / 75) / 0.5, abs=0.02)
    assert found.pf == pytest.approx(1 - (1 - cracked.pf) * (1 - sound.pf), rel=1e-6)
