"""A girder's distribution factor acts on the vehicles that take its load's place."""

from dataclasses import replace

import numpy as np
import pytest

from fracspan.fracture import KCurve, Positions, SegmentCurve, SiteStress
from fracspan.models import Axles, FatigueTruck
from fracspan.reliability import Traffic
from fracspan.reliability._life.traffic_for_life import build_traffic

SPAN, MODULUS, SHARE = 20.0, 0.05, 0.6
SIZES = np.geomspace(1e-3, 0.1, 9)
PARTS = np.outer(50e6 * np.sqrt(np.pi * SIZES), [1, 0, 0, 0])
PLAIN = KCurve((SegmentCurve("plate", 0, 0.1, SIZES, {"t": PARTS}, thickness=0.02),), {"t": SiteStress(50e6)})


def equivalent_stress(spectrum, curve=None, loads=None):
    cycles = build_traffic(Traffic(stress_range=spectrum), None, curve, loads or {})
    return cycles.equivalent_range(cycles.medians())[0] * (cycles.stress_per_range if cycles.relative else 1), cycles


@pytest.mark.parametrize(
    "spectrum",
    [
        {"type": "weigh-in-motion", "file": {"w1 [kN]": [80], "w2 [kN]": [120], "s1 [m]": [5]}},
        {"type": "flm4", "mix": "long-distance"},
        {"type": "schilling"},
    ],
)
def test_an_axles_factor_is_the_distribution_factor_of_a_simple_span(spectrum):
    peak = SHARE * 100e3 * SPAN / 4 / MODULUS
    curve = replace(
        PLAIN,
        site_stress={"t": SiteStress(peak, 0.0, np.array([0, peak, 0]))},
        positions={"t": Positions(np.array([0, SPAN / 2, SPAN]), ("lane",) * 3)},
    )
    stress, cycles = equivalent_stress(spectrum, curve, {"t": Axles(weights=["100 kN"], moving=True, factor=SHARE)})
    line = {"span": SPAN, "section_modulus": MODULUS, "distribution_factor": SHARE}
    assert stress == pytest.approx(equivalent_stress(spectrum | {"influence_line": line})[0])
    assert any("multiplied by 0.6" in text for text in cycles.spectrum.assumptions)


def test_a_scaled_fatigue_truck_keeps_its_factor():
    curve = replace(PLAIN, site_stress={"t": SiteStress(20e6, 0.0)})
    stress = equivalent_stress({"type": "aashto"}, curve, {"t": FatigueTruck(factor=SHARE)})[0]
    assert stress == pytest.approx(20e6 * 54 / 72, rel=1e-3)
