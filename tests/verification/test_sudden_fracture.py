"""The check of a sudden fracture, against what beam theory and energy say of it."""

import math

import numpy as np
import pytest
from redundancy_studies import BRIDGE, GIRDER, assess, criteria, site_of, tables

from fracspan.core import STANDARD_GRAVITY, InputError
from fracspan.fracture._redundancy.vibration import site_masses

LENGTH, LINE_LOAD = 12.0, 20e3
AREA, INERTIA = 0.012 + 2 * 0.009, 0.012 / 12 + 2 * 0.009 * (0.515**2 + 0.03**2 / 12)
WEIGHT = LINE_LOAD + 7850 * AREA * STANDARD_GRAVITY


def girder(*checks, line_load=LINE_LOAD, **keys):
    model = GIRDER["model"] | {"length": f"{LENGTH} m"}
    loads = {"dead": {"type": "dead", "line_load": f"{line_load} N/m"}, "live": {"type": "moment", "moment": "1 N*m"}}
    base = {"model": model, "crack": {"path": "flange-then-web", "position": "6 m"}, "loads": loads}
    quick = {"damage": {"segment": "web", "s": "250 mm"}, "large_displacements": False, "tip_halvings": 0}
    return assess(tables(base, type="nonlinear", checks=list(checks), **quick | keys), dead=("dead",))


@pytest.fixture(scope="module")
def elastic():
    redundancy_i = {"type": "aashto-redundancy-i", "amplification": "computed", "sudden": {"damping": 0.1}}
    return girder({"type": "sudden-fracture", "damping": 0}, redundancy_i, line_load=4e3)


def test_an_elastic_girder_swings_as_a_beam_with_a_soft_hinge_does(elastic):
    """A hinge adds a triangle, 8/π² of which is the first mode: the peak is between 1 + that and 2."""
    response, mass = elastic.checks[1].sudden, (WEIGHT - LINE_LOAD + 4e3) / STANDARD_GRAVITY
    assert response.mass == pytest.approx(mass * LENGTH, rel=0.02)
    bending = 200e9 * INERTIA * (math.pi / LENGTH) ** 4
    shear = 200e9 / 2.6 * 0.012 * 1.03 * (math.pi / LENGTH) ** 2
    timoshenko = math.sqrt(1 / (1 / bending + 1 / shear) / mass) / (2 * math.pi)
    assert response.intact_modes.main_frequency == pytest.approx(timoshenko, rel=0.03)
    assert 1 + 8 / math.pi**2 - 0.03 < response.amplification < 2.02
    first_peak = response.times[np.argmax(response.deflections[: len(response.times) // 2])]
    assert first_peak == pytest.approx(0.5 / response.broken_modes.main_frequency, rel=0.15)
    assert response.place[0] == pytest.approx(6, abs=0.2)
    assert (elastic.verdict, elastic.warnings) == ("redundant", ())


def test_redundancy_i_uses_the_share_of_the_load_that_deflects_as_far(elastic):
    """While all is elastic, that is the overshoot over the whole static deflection of the broken girder."""
    check, load = elastic.checks[2], 1.15 * (WEIGHT - LINE_LOAD + 4e3)
    intact = load * LENGTH**2 * (5 * LENGTH**2 / (384 * 200e9 * INERTIA) + 2.6 / (8 * 200e9 * 0.012 * 1.03))
    overshoot = check.sudden.peak_deflection - check.sudden.slow_deflection
    share = criteria(elastic)[check.title, "amplification computed"].value
    assert share == pytest.approx(overshoot / (intact + check.sudden.slow_deflection), rel=0.05)
    assert check.sudden.amplification < elastic.checks[1].sudden.amplification - 0.15
    added = [term.factor for term in check.loads if term.load == "dead"]
    assert added == pytest.approx([1.15, 1.15 * share])


def test_a_girder_that_stands_a_slow_fracture_can_fall_after_a_sudden_one():
    found = girder({"type": "sudden-fracture", "damping": 0}, line_load=55e3, max_deflection="31 mm")
    check = found.checks[-1]
    assert check.criteria[0].passed
    assert (check.sudden.ending, check.sudden.amplification) == ("displacement limit", None)
    assert found.verdict == "not redundant"
    assert any("still going" in warning for warning in found.warnings)


def test_a_girder_that_is_cut_to_its_top_flange_is_not_followed_in_time():
    found = girder("sudden-fracture", damage=None)
    response = found.checks[-1].sudden
    assert (found.verdict, response.ending, response.amplification) == ("not redundant", "not carried", None)


def test_a_time_step_that_would_miss_the_peak_is_refused():
    with pytest.raises(InputError, match="an eighth"):
        girder({"type": "sudden-fracture", "time_step": "50 ms"}, line_load=4e3)


def test_a_wet_deck_and_its_surfacing_are_mass_on_the_deck():
    study = tables(BRIDGE, type="nonlinear")
    study["loads"]["dead"]["wearing_surface"] = "1 kPa"
    study["model"]["deck"]["roadway_width"] = "5 m"
    site = site_of(study, ("dead",))
    masses, _ = site_masses(site, {"dead": 1.0, "live": 0.0})
    deck = np.unique(site.structure.quads.nodes[site.concrete[: len(site.structure.quads)]])
    length = np.ptp(site.structure.nodes[deck, 0])
    slab = next(part.section.material.density for part in site.structure.parts if not part.on_bare_steel) * 0.2 * 6
    assert masses[deck].sum() == pytest.approx((slab + 5e3 / STANDARD_GRAVITY) * length, rel=0.01)
    assert site_masses(site, {"dead": 1.0, "live": 1.0})[0].sum() > masses.sum() + 30e3


def test_loads_that_are_no_weights_leave_the_girder_its_own_mass():
    site = site_of(tables(GIRDER, type="nonlinear", damage={"a": "100 mm"}), ("fixed",))
    masses, note = site_masses(site, {"fixed": 1.0, "live": 0.0})
    assert masses.sum() == pytest.approx(7850 * AREA * 8, rel=0.02)
    assert "no mass, is in 'fixed'" in note


def test_a_peak_close_to_its_limit_asks_for_a_shorter_step():
    found = girder({"type": "sudden-fracture", "peak_strain": 0.009, "duration": "0.17 s"}, line_load=50e3)
    assert any("halve time_step" in warning for warning in found.warnings)
