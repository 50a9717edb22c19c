"""[flaw] in a study: its files, the cache, start_from and several cracks."""

import csv

import numpy as np
import pytest

import fracspan
from fracspan.core import InputError
from fracspan.fracture import SolidFlaw, surface_crack_factors

STUDY = {
    "model": {"type": "plate", "width": "200 mm", "length": "400 mm", "thickness": "20 mm"},
    "crack": {"path": "centre", "max_size": "20 mm"},
    "loads": {"t": {"type": "stress", "membrane": "100 MPa"}},
    "traffic": {"load": "t"},
    "life": {
        "initial_size": "3 mm",
        "critical_size": "9 mm",
        "flaw": {"aspect_ratio": 0.75},
        "law": {"units": "mm-N", "C": 2.5e-13, "m": 3},
    },
}
SIZE = {"depth": "4 mm", "half_length": "10 mm"}


def test_a_solid_on_a_plain_plate_agrees_with_newman_and_raju_and_is_reused(tmp_path, monkeypatch):
    monkeypatch.setenv("FRACSPAN_CACHE", str(tmp_path / "cache"))
    flaw = {"sizes": [SIZE], "depths": ["3 mm", "9 mm"], "aspect_ratios": 0.75, "fineness": 0.6}
    study = STUDY | {"flaw": flaw | {"residual_stress": {"depth": "0 mm", "stress": "100 MPa"}}}
    first = fracspan.run(study, tmp_path / "first")
    with (tmp_path / "first" / "flaw_k.csv").open(encoding="utf-8-sig") as file:
        rows = {(row["load"], row["point"]): float(row["K_eq [MPa*m^0.5]"]) for row in csv.DictReader(file)}
    exact = 100 * surface_crack_factors(np.array(4), np.array(10), 20, 200)[0] * np.sqrt(np.pi * 0.004)
    for load in ("t", "flaw residual"):
        assert [rows[load, "deepest"], rows[load, "end"]] == pytest.approx(exact, rel=0.06)
    assert rows["t", "90"] == rows["t", "deepest"]
    assert first.summary["flaw"]["loads"]["t"]["hot_spot_mpa"] == pytest.approx(100, rel=0.01)
    assert (tmp_path / "first" / "flaw.vtu").stat().st_size > 1000
    (scene,) = (figure for figure in first._shown["flaw"].figures if isinstance(figure, fracspan.Scene))
    assert [float(text.split()[0]) for _, text in scene.labels] == pytest.approx(exact, rel=0.06)
    assert np.ptp(np.concatenate(scene.crack), axis=0) == pytest.approx([0, 0.02, 0.004], abs=1e-4)
    cycles = first.summary["life"]["cycles_at_medians"]
    assert cycles == pytest.approx(fracspan.run(STUDY).summary["life"]["cycles_at_medians"], rel=0.15)

    monkeypatch.setattr(SolidFlaw, "analyse", None)
    faster = study | {"life": STUDY["life"] | {"law": {"units": "mm-N", "C": 5e-13, "m": 3}}}
    for again in (fracspan.run(faster), fracspan.run(faster | {"start_from": tmp_path / "first"}, cache=False)):
        assert "flaw" in again.reused
        assert again.summary["life"]["cycles_at_medians"] == pytest.approx(cycles / 2)


def test_each_of_several_cracks_has_its_own_flaw():
    cracks = {name: STUDY["crack"] | {"position": at} for name, at in (("one", "200 mm"), ("two", "150 mm"))}
    tables = {"flaw": {"type": "handbook", "sizes": SIZE}, "cracks": cracks}
    found = fracspan.run({key: STUDY[key] for key in ("model", "loads")} | tables)
    assert [each.summary["flaw"]["centre_m"]["x"] for each in found.cracks.values()] == pytest.approx([0.2, 0.15])


def test_the_handbook_needs_no_model():
    tables = {"traffic": {"stress_range": "80 MPa"}, "life": STUDY["life"]}
    weld = {"thickness": "20 mm", "weld_length": "30 mm"}
    own = fracspan.run(tables | {"life": STUDY["life"] | {"flaw": weld | {"aspect_ratio": 0.75}}}).summary["life"]
    found = fracspan.run(tables | {"flaw": {"type": "handbook"} | weld}).summary["life"]
    assert found["cycles_at_medians"] == pytest.approx(own["cycles_at_medians"], rel=0.01)
    with pytest.raises(InputError, match=r"flaw: a solid is cut from a \[model\]"):
        fracspan.read_study(tables | {"flaw": {"type": "solid"}})
    with pytest.raises(InputError, match=r"flaw\.thickness: no model"):
        fracspan.run(tables | {"flaw": {"type": "handbook"}})


def test_check_counts_the_flaws_and_refuses_one_that_is_too_deep():
    assert any(
        each.text.startswith("12 to solve") for each in fracspan.check(STUDY | {"flaw": {"type": "solid"}}).answers
    )
    with pytest.raises(InputError, match=r"flaw\.sizes: .*too deep"):
        fracspan.check(STUDY | {"flaw": {"sizes": SIZE | {"depth": "25 mm"}}})
