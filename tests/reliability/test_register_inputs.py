"""Each input of a register is used, refused or named in a warning."""

from types import SimpleNamespace

import numpy as np
import pytest

from fracspan.core import InputError
from fracspan.fracture import Capacity, CollapseCapacity, CrackCase, RegisterCase
from fracspan.reliability import CodeChecks, CrackGrowth, ParisLaw, SNModel, Traffic, assess_register

GIRDER = {
    "type": "girder",
    "length": "12 m",
    "web": {"depth": "1000 mm", "thickness": "12 mm"},
    "flange": {"width": "300 mm", "thickness": "25 mm"},
    "mesh_size": "400 mm",
}
LOADS = {
    "axle": {"type": "axles", "weights": ["100 kN"], "position": "6 m"},
    "trailer": {"type": "axles", "weights": ["50 kN"], "position": "4 m"},
    "dead": {"type": "dead"},
}
GUSSET = {"name": "gusset", "position": "6 m", "category": "E"}
TRAFFIC = Traffic(load="axle", adtt=500)


@pytest.fixture(scope="module")
def case():
    return RegisterCase(GIRDER, [GUSSET], LOADS)


@pytest.fixture
def methods(monkeypatch):
    """The redundancy methods that are run. Each finds a capacity, as if it had been asked to."""
    asked = []

    def broken(case, method, **others):
        asked.append(method)
        return SimpleNamespace(damaged=Capacity(2.0, True, "", "", np.zeros(0), np.zeros(0)), intact=None, warnings=())

    monkeypatch.setattr(CrackCase, "redundancy", broken)
    return asked


def test_a_nonlinear_check_that_needs_no_capacity_is_still_loaded_to_collapse(case, methods):
    method = {"type": "nonlinear", "live": "axle", "checks": ["plastic-strain"]}
    assess_register(case, TRAFFIC, k_curves=0, redundancy=method)
    assert methods[0].checks[-1] == CollapseCapacity(intact=False)


def test_the_live_load_of_a_fracture_may_be_a_list(case, methods):
    found = assess_register(case, TRAFFIC, k_curves=0, redundancy={"type": "nonlinear", "live": ["axle", "trailer"]})
    assert found["gusset"].collapse_basis == "analysed"


def test_a_found_crack_that_is_judged_without_the_dead_load_says_so():
    cracked = RegisterCase(GIRDER, [GUSSET | {"crack": "20 mm"}], LOADS)
    life = CrackGrowth(initial_size="5 mm", law=ParisLaw(preset="jcss"), toughness="60 MPa*m^0.5")
    found = assess_register(cracked, TRAFFIC, life, samples=256)
    assert found["gusset"].stress.dead > 0
    columns = found.to_frame().iloc[0]
    assert (
        columns["life [years]"] == columns["growth_life [years]"] and "mbe_minimum_life [years]" not in columns.dropna()
    )
    assert sum("without dead load" in text for text in found.warnings) == 1


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"redundancy": {"live": "axle"}, "system": {"collapse_given_fracture": 0.1}}, "no use of the redundancy"),
        ({"system": {"resistance": 0.9}}, "no use of the keys of system"),
    ],
)
def test_what_gives_no_chance_of_collapse_is_named(case, keys, warning):
    assert any(warning in text for text in assess_register(case, TRAFFIC, k_curves=0, **keys).warnings)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda case: assess_register(case, TRAFFIC, checks=CodeChecks(partial_factor=1.15)), "^checks.partial_factor"),
        (lambda case: assess_register(case, TRAFFIC, redundancy="screening"), "live"),
        (lambda case: assess_register(case, Traffic(adtt=500), SNModel(category="E")), "^traffic.load: name"),
        (lambda case: case.stresses(), "^traffic_load: name"),
        (lambda case: case.stresses("axel"), "^traffic_load: there is no load"),
        (lambda case: CrackCase(GIRDER, None, LOADS).hot_spots(), "^load: name"),
    ],
)
def test_errors_name_the_argument(case, call, message):
    with pytest.raises(InputError, match=message):
        call(case)
