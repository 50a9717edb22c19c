"""Another program can price a plan from the hand-off files."""

import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from inspection_studies import BRAZOS, ULTRASONIC, WELD

import fracspan
from fracspan.reliability import planning

reprice = runpy.run_path(str(Path(__file__).parents[2] / "examples/python/reprice.py"))["reprice"]
METHODS = {"probe": ULTRASONIC, "eye": {"cost": 0.5, "pod": {"type": "lognormal", "median": "10 mm", "sigma": 0.7}}}
GIVEN = {
    "type": "given",
    "periodic_interval_years": 20,
    "regulatory_interval_years": 20,
    "horizon_years": 40,
    "discount_rate": 0.03,
    "costs": {"repair": 30, "failure": 2e4},
}
STUDIES = {
    "a record, growing traffic and a poor repair": (
        WELD | {"traffic": WELD["traffic"] | {"growth_rate": 0.02}},
        {
            "methods": METHODS,
            "years": [12, 15, 19.5, 23, 27, 30, 33, 37],
            "method": ["probe", "eye"] * 4,
            "age_years": 10,
            "samples": 16_384,
            "record": [{"year": 8, "method": "probe"}],
            "repairable_size": "2 mm",
            "repair": {"success_probability": 0.9, "life_factor": 0.5},
        },
    ),
    "an S-N life and a permanent repair": (
        BRAZOS,
        {"methods": {"eye": {"cost": 1, "pod": 0.9}}, "years": list(range(12, 40, 3)), "repair": {"permanent": True}},
    ),
}


@pytest.mark.parametrize("name", STUDIES)
def test_pandas_alone_reprices_a_plan(name, tmp_path):
    detail, keys = STUDIES[name]
    given = fracspan.run(detail | {"inspection": GIVEN | keys}, tmp_path).summary["inspection"]["given"]
    found = reprice(tmp_path, list(zip(given["years"], given["methods"], strict=True)))
    assert found == pytest.approx((given["expected_cost"], given["pf"]), rel=0.03)
    errors, described = (
        pd.read_csv(tmp_path / "handoff_errors.csv"),
        json.loads((tmp_path / "handoff.json").read_text()),
    )
    assert errors.query("quantity == 'pf'")["probability"].tolist() == pytest.approx(described["pf"])
    assert (errors["quantity"] == "transition").sum() == len(pd.read_csv(tmp_path / "handoff_transitions.csv"))


def test_the_stated_errors_are_the_scatter_between_seeds():
    """Over 16 seeds a standard deviation is itself known to about 20 %."""
    keys = {"horizon_years": 40, "samples": 1024, "state_sizes": ["1 mm"]}
    detail = fracspan.run(WELD).life.detail
    runs = [
        planning.plan_inspections(detail, planning.ForecastPlanner(**keys, seed=seed)).forecast for seed in range(16)
    ]
    for key in ("pf", "hazard", "states", "transitions"):
        scatter = np.var([getattr(each, key)[20:] for each in runs], axis=0, ddof=1).sum()
        stated = np.mean([each.standard_errors[key][20:] ** 2 for each in runs], axis=0).sum()
        assert np.sqrt(stated / scatter) == pytest.approx(1, abs=0.35)
