"""A study with no crack path, and hot spots at toes and under a moving load."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

import fracspan
from fracspan import fem
from fracspan.core import InputError
from fracspan.fracture import AppliedLoad, CrackCase, Positions, find_hot_spots

COPE = {
    "model": {
        "type": "mesh",
        "file": str(files("fracspan") / "meshes" / "cope.step"),
        "thickness": "10 mm",
        "mesh_size": "50 mm",
        "supports": [{"set": "cut", "fix": "all"}],
        "sets": {"cut": {"x": "900 mm"}, "end": {"x": "0 mm", "y": "0 mm"}},
    },
    "loads": {"truck": {"type": "set", "set": "end", "moment": ["0 kN*m", "-20 kN*m", "0 kN*m"]}},
}
PULL = {"pull": {"type": "stress", "membrane": "100 MPa"}}


def test_a_study_with_no_path_lists_its_hot_spots(tmp_path):
    run = fracspan.run(COPE, tmp_path, cache=False)
    worst = run.summary["hot_spots"]["spots"][0]
    assert worst["kind"] == "notch"
    assert np.hypot(worst["x_m"] - 0.125, worst["z_m"] - 0.385) == pytest.approx(0.025, rel=1e-3)
    assert fracspan.load(tmp_path).table("hot_spots")["range [MPa]"][0] == pytest.approx(worst["stress_range_mpa"])
    assert "Hot spots, the worst first" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert fracspan.check(COPE).summary["structure"]["shells"]
    with pytest.raises(InputError, match='start = "hot-spot"'):
        fracspan.run(COPE | {"traffic": {"load": "truck"}}, cache=False)
    with pytest.raises(InputError, match=r"crack\.max_size: it needs a crack"):
        fracspan.run(COPE | {"crack": {"max_size": "50 mm"}}, cache=False)


def attachment(size):
    detail = {"type": "longitudinal-attachment", "length": "200 mm", "thickness": "10 mm", "height": "60 mm"}
    plate = {"type": "plate", "width": "200 mm", "length": "800 mm", "thickness": "12 mm"}
    return CrackCase(plate | {"mesh_size": size, "detail": detail}, None, PULL)


def test_the_ends_of_an_attachment_rank_alike_on_any_mesh():
    """One end lies in the fine mesh of the model's own crack, and the other in the coarse one."""
    found = [spot for size in ("40 mm", "20 mm") for spot in attachment(size).hot_spots(count=2).spots]
    assert [spot.stress_range for spot in found] == pytest.approx([found[0].stress_range] * 4, rel=0.015)
    assert sorted(round(spot.point[0], 6) for spot in found) == [0.3, 0.3, 0.5, 0.5]
    assert all(spot.kind == "toe" and not spot.on_edge and abs(spot.direction[1]) > 0.999 for spot in found)


def test_a_moving_load_is_ranked_by_its_range_in_one_lane():
    case = attachment("40 mm")
    (pull,), alone = case.applied["pull"].cases, case.hot_spots(count=1).pick()
    factors, lanes = (0.5, 1.0, -0.5, 1.2, 0.1), ("near",) * 3 + ("far",) * 2
    cases = [fem.LoadCase(tuple(replace(load, values=f * load.values) for load in pull.loads)) for f in factors]
    found = find_hot_spots(case.built.structure, AppliedLoad(tuple(cases), Positions(np.arange(5.0), lanes)), count=1)
    assert (found.pick().min_stress, found.pick().max_stress) == pytest.approx(
        (-0.5 * alone.stress_range, alone.stress_range), rel=0.01
    )
    assert found.pick().position == 1
    pushed = find_hot_spots(case.built.structure, AppliedLoad((cases[2],)), count=1)
    with pytest.raises(InputError, match="no hot spot in tension"):
        pushed.pick()
    with pytest.raises(InputError, match="no hot spot 2"):
        pushed.pick(2)
