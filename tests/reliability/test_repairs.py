"""The lives before and after a repair."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from fracspan.core import InputError, Parameters
from fracspan.fracture import CentreCrack, EdgeCrack, InfinitePlate, RepairEffect, SiteStress, StopHoles
from fracspan.reliability import (
    CrackGrowth,
    ParisLaw,
    SNModel,
    StrainBased,
    Traffic,
    WeldTreatment,
    assess_life,
    assess_repairs,
)

C, KSI = 7e-12, 6.894757
LIFE = CrackGrowth(initial_size="1 mm", critical_size="200 mm", law=ParisLaw(units="m-MPa", C=C, m=3))
TRAFFIC = Traffic(stress_range="30 MPa", adtt=1000)
HOLES = StopHoles(size="40 mm", diameter="20 mm", yield_strength="345 MPa")


def paris(start, end=0.2, stress=30):
    return 2 * (start**-0.5 - end**-0.5) / (C * (stress * np.sqrt(np.pi)) ** 3)


def only(*arguments, **keys):
    return assess_repairs(*arguments, **keys).outcomes[0]


def test_the_life_after_holes_is_that_of_the_category_and_then_of_the_longer_crack():
    found = only(HOLES, InfinitePlate(), LIFE, TRAFFIC)
    ksi = found.effect.values["hole_stress_mpa"] / 3 / KSI
    starts = 10**10.0384 / ksi**3.25 / np.sqrt(1 + 0.3**2)  # the tests' line, at the median of Miner's sum
    assert found.before.cycles == pytest.approx(paris(0.04), rel=1e-3)
    assert found.detail_cycles == pytest.approx(starts, rel=1e-4)
    assert found.after.cycles == pytest.approx(starts + paris(0.05), rel=1e-3)


def test_beta_after_holes_is_that_of_the_lognormal_life():
    found = only(HOLES, InfinitePlate(), LIFE, TRAFFIC, reliability={"horizon_years": 25})
    scatter = np.hypot(0.0628 * np.log(10), np.sqrt(np.log(1.09)))
    exact = np.log(found.detail_cycles / (25 * 365_000 - paris(0.05))) / scatter
    assert norm.cdf(-exact) == pytest.approx(found.after.reliability.pf, rel=0.1)


def test_a_bolt_helps_and_a_tip_without_a_hole_earns_nothing():
    repairs = [HOLES, HOLES.model_copy(update={"bolt": True}), HOLES.model_copy(update={"tips": "first"})]
    found = assess_repairs(repairs, CentreCrack(width="1 m"), LIFE, TRAFFIC)
    plain, bolted, single = found.outcomes
    assert bolted.after.cycles > 2 * plain.after.cycles > plain.before.cycles > single.after.cycles
    assert found.warnings[0].startswith("Repair stop-holes 3: A tip without a hole")
    assert found.to_frame()["repair"].tolist() == ["stop-holes 1", "stop-holes 2", "stop-holes 3"]


def test_the_rule_is_judged_under_the_rare_heavy_cycle():
    traffic = Traffic(stress_range={"type": "rayleigh", "mode": "10 MPa"}, dynamic_factor=1.15)
    k = only(HOLES, InfinitePlate(), traffic=traffic).effect.values["k_range_mpa_sqrt_m"]
    assert k == pytest.approx(1.15 * 10 * np.sqrt(2 * np.log(1e4)) * np.sqrt(np.pi * 0.05), rel=1e-3)


def test_the_diameter_within_the_limit_meets_the_rule_and_a_smaller_one_does_not():
    def values(diameter):
        return only(
            HOLES.model_copy(update={"diameter": diameter, "stress_range": 70e6}), InfinitePlate()
        ).effect.values

    least = values(0.02)["diameter_within_limit_m"]
    assert (values(least)["meets_rule"], values(0.98 * least)["meets_rule"]) == (True, False)


@pytest.mark.parametrize(("bending", "suffices"), [(100e6, True), (110e6, False)])
def test_holes_alone_stop_a_web_gap_crack_only_below_15_ksi(bending, suffices):
    curve = InfinitePlate().k_curve()
    curve = replace(curve, nominal_stress={"stress": SiteStress(20e6)}, toe_stress={"stress": SiteStress(0, bending)})
    assert only(HOLES, curve).effect.values["web_gap"]["holes_suffice"] == suffices
    with pytest.raises(InputError, match=r"repair\.bolt: it stiffens"):
        only(HOLES.model_copy(update={"bolt": True}), curve)


class Halving(Parameters):
    """A plugin that halves K of the traffic."""

    def apply(self, setting):
        (segment,) = setting.curve.segments
        segment = replace(segment, parts={"stress": segment.parts["stress"] / 2})
        return RepairEffect(size=0.04, curve=replace(setting.curve, segments=(segment,)))


@pytest.mark.parametrize("key", ["permanent_stress", "residual_stress"])
def test_a_repair_that_lowers_k_leaves_that_of_a_steady_stress(key):
    life = CrackGrowth(initial_size="1 mm", law=LIFE.law, toughness="80 MPa*m^0.5", **{key: "100 MPa"})
    found = only(Halving(), InfinitePlate(), life, TRAFFIC)
    assert found.before.cycles == pytest.approx(paris(0.04, (80 / 130) ** 2 / np.pi), rel=0.01)
    assert found.after.cycles == pytest.approx(paris(0.04, (80 / 115) ** 2 / np.pi, 15), rel=0.01)


@pytest.mark.parametrize(
    ("before", "method", "after"),
    [("E", "hammer", "D"), ("E", "ultrasonic", "C"), ("D", "ultrasonic", "C"), ("C'", "ultrasonic", "C'")],
)
def test_peening_raises_a_category(before, method, after):
    found = only(WeldTreatment(method=method), None, SNModel(category=before), TRAFFIC)
    assert found.after.cycles == assess_life(SNModel(category=after), TRAFFIC).cycles[0]


def test_peening_is_that_of_the_strain_based_life():
    from fracspan.fracture import RepairSetting

    treated = WeldTreatment(depth="2 mm", after_years=20).apply(RepairSetting(life=StrainBased(thickness="25 mm"))).life
    assert treated == StrainBased(thickness="25 mm", peening={"depth": "2 mm", "after_years": 20})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"size": "8 mm"}, "diameter: the hole does not fit"),
        ({"size": "190 mm"}, "diameter: the hole does not fit"),
        ({"size": "1 m"}, "size: the K curve runs"),
        ({"tips": "second"}, "tips: this crack has only one"),
        ({"category": "Z"}, "category: unknown"),
        ({"load": "truck"}, "load: there is no load"),
        ({"stress_range": None}, "stress_range: the curve scales"),
    ],
)
def test_bad_holes_are_refused_by_key(keys, message):
    holes = {"type": "stop-holes", "size": "40 mm", "diameter": "25 mm", "stress_range": "30 MPa"} | keys
    with pytest.raises(InputError, match=f"repair.{message}"):
        assess_repairs(holes, EdgeCrack(width="200 mm"))
