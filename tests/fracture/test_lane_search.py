"""Lists of live loads, and the search for the loaded lanes on the broken structure."""

from itertools import combinations

import numpy as np
import pytest
from redundancy_studies import GIRDER, assess, site_of, tables

import fracspan
from fracspan.core import InputError
from fracspan.fem import _internal as fem_internal
from fracspan.fracture._redundancy.elastic import broken_state, intact_states

THREE_LANES = {
    "model": {
        "type": "bridge",
        "girders": 3,
        "span": "12 m",
        "girder_spacing": "3.6 m",
        "web": {"depth": "800 mm", "thickness": "12 mm"},
        "flange": {"width": "300 mm", "thickness": "25 mm"},
        "mesh_size": "400 mm",
        "floor_beams": {"section": "W16x26", "spacing": "6 m"},
        "deck": {"width": "9.6 m", "roadway_width": "9 m", "thickness": "220 mm", "lanes": 3},
    },
    "crack": {"position": "4 m", "girder": 3},
    "loads": {
        "tandem": {"type": "axles", "weights": ["300 kN", "300 kN"], "spacings": ["1.2 m"], "gauge": "2 m"},
        "uniform": {"type": "lane", "intensity": "27 kN/m", "over": [{"from": "0 m", "to": "12 m"}]},
        "kerb": {"type": "design-truck", "lanes": [1], "position": "6 m"},
        "code": {"type": "hl-93"},
    },
}


def weight(site, name):
    return -sum(fem_internal.load_vector(site.structure, case)[:, 2].sum() for case in site.loads[name])


def opening(site, name):
    combination = site.combination({name: 1.0})
    moved = broken_state(site, combination, intact_states(site, [combination])[0]).displacements
    return float(np.diff(moved[site.cut.pairs[0], :3], axis=0)[0] @ site.cut.normals[0])


def test_each_number_of_lanes_has_its_presence_factor_and_the_lanes_that_open_the_fracture_most():
    site = site_of(tables(THREE_LANES, live=["tandem", "uniform", "kerb"], lanes="search"))
    found = {each.pattern.title: each for each in site.in_patterns()}
    for title, lanes in (("1 lane", 1.2), ("2 lanes", 2.0), ("3 lanes", 3 * 0.85)):
        assert weight(found[title], "tandem + uniform + kerb") == pytest.approx(lanes * 924e3 + 320.3e3, rel=1e-3)
        assert found[title].pattern.lanes["kerb"] == "lane 1"
    assert found["1 lane"].pattern.lanes["tandem"] == "lane 3; presence factor 1.2"
    by_hand = tables(THREE_LANES, live=[f"{a}{b}" for a, b in combinations((1, 2, 3), 2)])
    by_hand["loads"] = {
        name: THREE_LANES["loads"]["tandem"] | {"lanes": list(map(int, name))} for name in by_hand["redundancy"]["live"]
    }
    fixed = site_of(by_hand)
    assert opening(found["2 lanes"], "tandem") >= 0.999 * max(opening(fixed, name) for name in by_hand["loads"])


def test_a_halved_mesh_keeps_its_pattern_of_lanes():
    last = site_of(tables(THREE_LANES, live="tandem", lanes="search")).in_patterns()[-1]
    assert weight(last.halved(), "tandem") == pytest.approx(weight(last, "tandem"))


def test_a_load_model_is_searched_by_default_and_each_criterion_takes_its_worst_lanes():
    study = tables(THREE_LANES, live="code")
    study["model"] = study["model"] | {"deck": {"width": "11.5 m", "thickness": "220 mm"}}
    (check,) = assess(study).checks
    (given,) = assess(study | {"redundancy": {"live": "code", "lanes": "as-given"}}).checks
    assert all(each.lanes for each in check.criteria)
    assert all(f"{count} lane" in check.notes[0] for count in (1, 2, 3))
    assert "lane(s), at" in check.loads[0].lanes
    assert check.criteria[-1].value >= 0.99 * given.criteria[-1].value


def test_a_list_of_live_loads_acts_as_their_sum():
    damage = {"a": "200 mm"}
    (listed,) = assess(tables(GIRDER, live=["live", "fixed"], damage=damage)).checks
    (tripled,) = assess(tables(GIRDER, live_factor=3 * 1.75, damage=damage)).checks
    assert [each.value for each in listed.criteria] == pytest.approx([each.value for each in tripled.criteria])
    assert [(term.load, term.factor) for term in listed.loads] == [("live", 1.75), ("fixed", 1.75)]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"live": ["live", "fixd"]}, r"redundancy.live\[2\]: .* did you mean 'fixed'"),
        ({"live": ["live", "LIVE"]}, "each once"),
        ({"live": []}, "each once"),
        ({"presence": [1.0]}, "presence goes with"),
        ({"type": "nonlinear", "checks": [{"type": "aashto-redundancy-i", "live": ["live", "x"]}]}, r"live\[2\]"),
    ],
)
def test_faulty_lists_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        fracspan.read_study(tables(GIRDER, **keys))


def test_a_search_with_nothing_to_move_is_refused():
    with pytest.raises(InputError, match="no live load can be moved"):
        site_of(tables(GIRDER, lanes="search"))
