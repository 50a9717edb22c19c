"""A study whose crack finds its path, and one that reads that path back."""

import pytest
from path_cases import PULL

import fracspan
from fracspan.core import read_table

PLATE = {"type": "plate", "width": "200 mm", "length": "600 mm", "thickness": "10 mm", "mesh_size": "40 mm"}
CRACK = {"angle": "30 deg", "max_size": "70 mm", "grow": {"initial_size": "40 mm", "step": "15 mm"}}


def test_a_found_path_is_written_analysed_and_read_back(tmp_path):
    study = {"model": PLATE, "cracks": {"slant": CRACK}, "loads": PULL, "redundancy": {"live": "pull"}}
    summary = fracspan.run(study, tmp_path).summary["cracks"]["slant"]
    file = tmp_path / "cracks/slant/crack_path.csv"
    table, found = read_table(file), summary["crack_path"]
    assert file.read_text("utf-8-sig").startswith("tip,a [m],x [m],y [m],z [m],")
    assert [table.numbers(key, unit="m")[-1] for key in "axy"] == pytest.approx(
        [0.07, found["end"]["x_m"], found["end"]["y_m"]], abs=2e-4
    )
    assert 0 < found["shift_at_half_step_m"] < 0.001
    assert any("no further than its path" in text for text in summary["warnings"])

    again = fracspan.fracture.CrackCase(PLATE, {"path": str(file)}, PULL).k_curve()
    peak = summary["loads"]["pull"]["peak_k_eq_mpa_sqrt_m"]
    assert again.peak("pull")[2] / 1e6 == pytest.approx(peak, rel=0.01)
