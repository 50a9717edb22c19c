"""The checks of AASHTO, its Manual for Bridge Evaluation and EN 1993-1-9, against hand sums and civilpy."""

import math

import numpy as np
import pytest

import fracspan
from fracspan.core import InputError
from fracspan.reliability import CodeChecks, SNModel, Traffic, assess_life, category, check_detail

KSI = 6.894757293168e6


def manual(name, ksi, age, traffic, **mbe):
    return check_detail(name, Traffic(**traffic), [ksi * KSI], checks=CodeChecks(age_years=age, mbe=mbe)).mbe


def test_the_manuals_check_values():
    found = manual("E", 3, 30, {"adtt": 500}, future_growth=0.02)
    assert found["available_cycles"]["minimum"] == pytest.approx(40.74e6, rel=1e-3)
    assert found["used_cycles"] == pytest.approx(5.6575e6)
    assert found["remaining_years"]["minimum"] == pytest.approx(78.9, abs=0.05)
    assert found["available_cycles"]["mean"] == pytest.approx(1.6 * 40.74e6, rel=1e-3)
    assert found["serviceability_index"]["minimum"] == pytest.approx(78.9 / 108.9 * 0.8 * 0.9 * 0.9, rel=1e-3)
    assert found["rating"]["minimum"] == "good"
    presence = manual("E", 3, 30, {"adtt": 1000}, span="100 ft", lanes=2)["multiple_presence_factor"]
    assert presence == pytest.approx(1.00423)


@pytest.mark.parametrize(("growth", "limit"), [(0.0, None), (0.03, None), (0.03, 2500), (0.03, 900), (-0.004, None)])
def test_the_manuals_life_is_the_trucks_added_up_year_by_year(growth, limit):
    found = manual("D", 4, 25, {"adtt": 600, "growth_rate": growth, "adtt_limit": limit, "lane_share": 0.85})
    trucks = 0.85 * np.minimum(600 * (1 + growth) ** np.arange(2000), limit or np.inf)
    total = np.interp(22e8 / 4**3, np.cumsum(365 * trucks), np.arange(2000))
    assert found["remaining_years"]["minimum"] == pytest.approx(total - 25, abs=0.02)


def test_a_life_that_is_used_up_has_a_negative_index():
    found = manual("E'", 5, 50, {"adtt": 1000})
    assert found["remaining_years"]["minimum"] == 0
    assert found["total_years"]["minimum"] == pytest.approx(3.9e8 / 125 / 365e3 - 1)
    assert found["rating"]["minimum"] == "critical"


def test_against_civilpy():
    peer = pytest.importorskip("civilpy.structural.aashto.mbe_fatigue")
    steel = pytest.importorskip("civilpy.structural.aashto.lrfd.steel")
    random, kinds = np.random.default_rng(0), set()
    for name in [*steel.FATIGUE_DETAIL_CATEGORIES] * 25:
        ksi = category(name).threshold / KSI * random.uniform(0.35, 0.9)
        age, opening, growth = int(random.integers(5, 70)), random.uniform(50, 900), random.uniform(0.002, 0.04)
        present = opening * random.uniform(1, 3)
        limit = present * random.uniform(1, 5)
        traffic = {"adtt": opening, "adtt_limit": limit, "cycles_per_truck": 1.5}
        ours = manual(name, ksi, age, traffic, present_adtt=present, future_growth=growth, span="150 ft", lanes=2)
        theirs = peer.evaluate(ksi, name, peer.Traffic(present, opening, limit, 0, age, growth, 1.5, 150, 2))
        assert ours["remaining_years"]["minimum"] == pytest.approx(theirs.remaining_years, rel=1e-9)
        kinds.add("infinite" if theirs.infinite else "spent" if not theirs.remaining_years else theirs.detail.limited)
        found = check_detail(name, Traffic(adtt=opening), [ksi * KSI])
        for check, is_first in ((found.fatigue_i, True), (found.fatigue_ii, False)):
            resistance = steel.fatigue_resistance(name, ksi, is_first, opening).capacity
            assert check["resistance_mpa"] == pytest.approx(resistance * KSI / 1e6)
    assert kinds == {"infinite", "spent", True, False}


def test_fatigue_i_and_ii_of_the_fatigue_truck():
    truck = Traffic(adtt=1000, dynamic_factor=1.15)
    found = check_detail("C'", truck, [5 * KSI], checks=CodeChecks(load_factor=0.8))
    assert found.fatigue_i["ratio"] == pytest.approx(1.75 * 1.15 * 5 / 12)
    assert found.fatigue_ii["ratio"] == pytest.approx(0.8 * 1.15 * 5 / (44e8 / (365 * 75 * 1000)) ** (1 / 3))


def test_ripples_do_not_lower_the_range_of_fatigue_i_and_rare_trucks_raise_it():
    rippled = check_detail("C", Traffic(adtt=1000), [40e6, 4e6], [1, 3])
    assert rippled.fatigue_i["factored_range_mpa"] == pytest.approx(40 * 1.75 / 0.8, rel=1e-5)
    rare = check_detail("C", Traffic(adtt=1000), [10e6, 80e6], [0.999, 0.001])
    assert rare.fatigue_i["factored_range_mpa"] == pytest.approx(80, rel=1e-5)
    assert not rare.mbe["infinite_life"]


@pytest.mark.parametrize(
    ("dead", "tension", "exempt"), [(-90e6, None, True), (-85e6, None, False), (-25e6, 10e6, True)]
)
def test_a_detail_that_stays_in_compression_is_exempt(dead, tension, exempt):
    found = check_detail("E'", Traffic(adtt=1000), [40e6], dead_load_stress=dead, live_tension=tension)
    assert found.fatigue_i["passes"] == found.fatigue_ii["passes"] == found.mbe["infinite_life"] == exempt


def test_riveted_details():
    sound, poor = (manual(name, 4, 0, {"adtt": 500}) for name in ("riveted", "Riveted poor"))
    assert sound["available_cycles"]["minimum"] == pytest.approx(44e8 / 64)
    assert poor["available_cycles"]["minimum"] == pytest.approx(22e8 / 64)
    assert category("riveted", "eurocode").threshold == category("71").threshold


def test_the_eurocodes_knee_and_cut_off():
    known = category(71, "eurocode")
    assert (known.threshold, known.cut_off) == pytest.approx((52.3e6, 28.7e6), rel=2e-3)


@pytest.mark.parametrize("factor", [1.0, 1.15, 1.35])
def test_the_eurocodes_sum_by_hand(factor):
    ranges, counts, strength = np.array([90, 45, 33, 15]), np.array([0.01, 0.3, 1, 4]), 80 / factor
    knee = 0.7368063 * strength
    lives = np.where(ranges > knee, 2e6 * (strength / ranges) ** 3, 5e6 * (knee / ranges) ** 5)
    damage = np.sum(counts / np.where(lives > 1e8, np.inf, lives)) * 365 * 800
    found = check_detail("80", Traffic(adtt=800), 1e6 * ranges, counts, checks=CodeChecks(partial_factor=factor))
    assert (found.eurocode["years"], found.eurocode["damage"]) == pytest.approx((1 / damage, 100 * damage))


@pytest.mark.parametrize("name", ["36", "71", "shear-80"])
def test_the_sampled_life_follows_the_curve_of_the_check(name):
    life = SNModel(category=name, line="design", miner_sum=1, checks={"partial_factor": 1})
    traffic = Traffic(stress_range={"type": "rayleigh", "mode": "20 MPa"}, adtt=900, growth_rate=0.02, adtt_limit=2000)
    found = assess_life(life, traffic)
    assert found.years[0] == pytest.approx(found.checks[0].eurocode["years"])


def test_shear_has_one_slope_of_five():
    found = [check_detail("shear 100", Traffic(), [s], checks=CodeChecks(partial_factor=1)) for s in (50e6, 45e6)]
    assert [each.eurocode["cycles"] for each in found] == pytest.approx([2e6 * 2**5, math.inf])


def test_a_cracks_study_has_the_checks_with_its_traffic_as_todays(tmp_path):
    law = {"type": "paris", "units": "m-MPa", "C": 9e-12, "m": 3}
    life = {"category": "E", "checks": {"age_years": 30}}
    traffic = {"stress_range": "3 ksi", "growth_rate": 0.02}
    cracked = {"curve": {"type": "centre-crack", "width": "400 mm"}, "display_units": "US"}
    cracked |= {"traffic": traffic | {"adtt": 500 * 1.02**30}, "life": life | {"initial_size": "5 mm", "law": law}}
    today = fracspan.run(cracked, out=tmp_path).summary["life"]
    opened = fracspan.run({"traffic": traffic | {"adtt": 500}, "life": life | {"type": "s-n"}}).summary["life"]
    assert today["mbe"]["remaining_years"] == pytest.approx(opened["mbe"]["remaining_years"])
    assert today["fatigue_ii"] == pytest.approx(opened["fatigue_ii"])
    assert "1 × 1.1 billion ksi³ / (3 ksi)³ = 40.74 million" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"category": "E", "code": "eurocode"}, "not the Eurocode's"),
        ({"category": "81"}, "unknown category"),
        ({"category": "E", "checks": {"partial_factor": 1.15}}, "needs a category of the Eurocode"),
        ({"category": "80", "checks": {"mbe": {}}}, "needs a category of AASHTO"),
        ({"category": "80", "slope": 4}, "its own two slopes"),
        ({"category": "E", "checks": {"mbe": {"span": "30 m"}}}, "both span and lanes"),
        ({"category": "E", "checks": {"mbe": {}}}, "traffic.adtt"),
    ],
)
def test_settings_that_do_not_fit_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        fracspan.run({"traffic": {"stress_range": "30 MPa"}, "life": {"type": "s-n"} | keys})


def test_trains_bring_their_own_clock():
    """On a span of 1.5 m each axle of the heavy mix crosses alone, and is one cycle of P L / 4 W.

    Those of 70 kN are below the cut-off.
    """
    axles = {225e3: 6 * 96 + 13 * (6 + 13 * 4) + 32 * 6, 250e3: 32 * 40}
    line = {"span": "1.5 m", "section_modulus": "0.001 m^3"}
    traffic = {"stress_range": {"type": "fatigue-trains", "mix": "heavy", "influence_line": line}}
    life = {"type": "s-n", "category": "71", "checks": {"partial_factor": 1}}
    found = fracspan.run({"traffic": traffic, "life": life, "reliability": {"horizon_years": 10}}).summary["life"]
    damage = 365 * sum(count * (weight * 1.5 / 4 / 0.001 / 71e6) ** 3 / 2e6 for weight, count in axles.items())
    assert found["eurocode"]["years"] == pytest.approx(1 / damage, rel=1e-3)
