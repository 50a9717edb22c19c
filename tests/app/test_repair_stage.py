"""The table [repair]."""

import pytest

import fracspan
from fracspan.core import InputError
from fracspan.fracture import CrackCase, RepairSetting, StopHoles

HOLES = {"type": "stop-holes", "size": "2 in", "diameter": "1 in"}
STUDY = {
    "model": {"type": "plate", "width": "12 in", "length": "36 in", "thickness": "0.75 in"},
    "crack": {"path": "edge", "max_size": "6 in"},
    "loads": {
        "live": {"type": "stress", "membrane": "5 ksi"},
        "dead": {"type": "stress", "membrane": "10 ksi", "permanent": True},
    },
    "traffic": {"load": "live", "adtt": 1000},
    "life": {"initial_size": "0.1 in", "law": {"preset": "jcss"}, "critical_size": "5 in"},
}


def test_a_list_is_compared_and_the_splice_leaves_the_dead_load_alone():
    splice = {"type": "splice", "size": "2 in", "thickness": "0.5 in", "rows": 2}
    run = fracspan.run(STUDY | {"repair": [HOLES, splice]}, cache=False)
    holes, spliced = run.summary["repair"]
    assert holes["before"] == spliced["before"]
    assert min(each["after"]["years_at_medians"] for each in (holes, spliced)) > 2 * holes["before"]["years_at_medians"]
    before, after = run.results["structure"].curve, run.results["repair"].outcomes[1].effect.curve
    assert after.equivalent("dead", 0.05) == before.equivalent("dead", 0.05)
    assert after.segments[0].contact is None
    assert after.equivalent("live", 0.05) < 0.7 * before.equivalent("live", 0.05)


def test_one_table_gives_one_object_and_a_report(tmp_path):
    study = {"curve": {"type": "edge-crack", "width": "12 in"}, "display_units": "US"}
    study |= {"repair": HOLES | {"stress_range": "10 ksi", "yield_strength": "50 ksi", "name": "<b>holes"}}
    run = fracspan.run(study, tmp_path, cache=False)
    assert run.summary["repair"]["limit_mpa"] == pytest.approx(10.5 * 344.7**0.5, rel=1e-3)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "fails the FHWA rule" in page and "28.3 ksi" in page and "<b>holes" not in page


@pytest.fixture(scope="module")
def web_crack():
    web, flange = {"depth": "500 mm", "thickness": "10 mm"}, {"width": "200 mm", "thickness": "20 mm"}
    girder = {"type": "girder", "length": "2 m", "web": web, "flange": flange}
    loads = {"m": {"type": "moment", "moment": "100 kN*m"}}
    case = CrackCase(girder, {"path": "web", "height": "100 mm", "max_size": "85 mm"}, loads)
    return RepairSetting(curve=case.k_curve(), case=case)


def test_each_tip_of_a_web_crack_has_its_own_hole(web_crack):
    lower, upper = StopHoles(size="40 mm", diameter="20 mm").apply(web_crack).values["holes"]
    assert (lower["z_m"], upper["z_m"]) == pytest.approx((0.06, 0.14))
    assert lower["hole_stress_mpa"] > 1.2 * upper["hole_stress_mpa"]
    assert lower["k_over_root_radius_mpa"] > 1.1 * upper["k_over_root_radius_mpa"]


@pytest.mark.parametrize(("size", "message"), [("80 mm", "meets a junction"), ("10 mm", "only 20 mm apart")])
def test_a_hole_that_does_not_fit_is_refused(web_crack, size, message):
    with pytest.raises(InputError, match=message):
        StopHoles(size=size, diameter="25 mm").apply(web_crack)


def test_a_fault_is_named_as_the_table_was_written():
    study, wrong = {"curve": {"type": "infinite-plate"}}, HOLES | {"diameter": "-1 in"}
    with pytest.raises(InputError, match=r"repair\.diameter: "):
        fracspan.run(study | {"repair": wrong})
    with pytest.raises(InputError, match=r"repair\[2\]\.diameter: "):
        fracspan.run(study | {"repair": [HOLES, wrong]})
