"""A long run: it logs its progress, goes on where it was stopped, and shows where the steel yields."""

import json

import numpy as np
import pytest
from redundancy_studies import GIRDER, tables

import fracspan
from fracspan import fem
from fracspan._run.progress_bars import logged
from fracspan._stages.redundancy.scenes import scenes
from fracspan._storage.cache import CacheStore
from fracspan.core import read_table


def study(**check):
    keys = {"dead": ["fixed"], "damage": {"a": "200 mm"}, "large_displacements": False, "tip_halvings": 0}
    check |= {"duration": "20 ms", "time_step": "1 ms"}
    found = tables(GIRDER, type="nonlinear", checks=[{"type": "sudden-fracture", **check}], **keys)
    found["loads"]["fixed"]["moment"] = "900 kN*m"
    return found | {"crack": {"path": "flange-centre", "position": "4 m", "element_size": "30 mm"}}


def test_a_stopped_run_goes_on_from_its_last_finished_analysis(tmp_path, monkeypatch):
    monkeypatch.setenv("FRACSPAN_CACHE", str(tmp_path / "cache"))

    def stop(task, share):
        if "natural modes" in task:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fracspan.run(study(), progress=stop)
    monkeypatch.setattr(fem, "solve_nonlinear", lambda *_, **__: pytest.fail("the slow fracture was repeated"))
    run = fracspan.run(study(), tmp_path / "out")
    sudden = json.loads((tmp_path / "out" / "summary.json").read_text())["redundancy"]["sudden"]
    history = read_table(tmp_path / "out" / "sudden_history.csv").numbers("deflection", unit="m")
    assert history.max() / sudden["slow_deflection_m"] == pytest.approx(sudden["amplification"])

    monkeypatch.setattr(fem, "solve_dynamic", lambda *_, **__: pytest.fail("a new limit repeated the motion"))
    stricter = fracspan.run(study(peak_strain=1e-6))
    assert (run.redundancy.verdict, stricter.redundancy.verdict) == ("redundant", "not redundant")
    assert stricter.summary["redundancy"]["sudden"] == run.summary["redundancy"]["sudden"]

    whole = scenes(run.redundancy)[0]
    yielded = run.redundancy.structure.nodes[whole.faces[np.isfinite(whole.values)]].mean(axis=1)
    assert 0 < len(yielded) < len(whole.faces) / 2
    assert np.median(yielded[:, 0]) == pytest.approx(4, abs=0.5)


def test_the_store_tells_inputs_apart_by_content(tmp_path):
    store = CacheStore(tmp_path)
    phase = fem.Phase("crack", release=np.array([1, 2]))
    assert store((phase, 0.5), lambda: 1) == 1
    assert store((fem.Phase("crack", release=np.array([1, 2])), 0.5), lambda: 2) == 1
    assert store((fem.Phase("crack", release=np.array([1, 3])), 0.5), lambda: 3) == 3
    assert [store(object(), lambda n=n: n) for n in (4, 5)] == [4, 5]
    assert CacheStore.of_stage()((phase, 0.5), lambda: 6) == 6


def test_progress_is_logged_as_a_plain_line_every_few_seconds(capsys):
    report = logged(iter([0.0, 1.0, 6.0, 7.0, 75.0]).__next__)
    for share in (0.1, 0.2, 0.3, 0.4):
        report("Broken:\nlive", share)
    assert capsys.readouterr().err == "[  0:06] Broken: live (20%)\n[  1:15] Broken: live (40%)\n"
