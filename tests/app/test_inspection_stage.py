import json
import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
from inspection_studies import BRAZOS, ULTRASONIC, WELD

import fracspan
from fracspan.core import AnalysisError, InputError

FORECAST = {
    "type": "forecast",
    "horizon_years": 40,
    "target_beta": 3.0,
    "samples": 4096,
    "methods": {"ultrasonic": ULTRASONIC},
}
INTERVAL = FORECAST | {"type": "fixed-interval", "interval_years": [2, 4], "costs": {"failure": 1000}}
SCHEDULE = {
    "type": "schedule",
    "horizon_years": 20,
    "target_beta": 3.7,
    "costs": {"inspection": 1, "repair": 130, "failure": 4e5},
}


def inspection(keys, detail=WELD):
    return fracspan.run(detail | {"inspection": keys}).summary["inspection"]


def test_chungs_choice_of_method_from_a_study():
    keys = INTERVAL | {
        "count_inspections": "until-fracture",
        "costs": {"failure": 2e4},
        "horizon_years": None,
        "samples": 16_384,
    }
    best = inspection(keys | {"interval_years": {"from": 2, "to": 4, "step": 0.5}})["best"]
    assert (best["interval_years"], best["expected_cost"]) == (3, pytest.approx(63.9, rel=0.015))


def test_the_brazos_schedule_is_dated(tmp_path):
    """A separate renewal recursion gave 10.61 for the periodic plan, and 3.467 at 8.43, 11.25 and 15.0 years."""
    keys = SCHEDULE | {"failure_cost": "time-averaged", "periodic_interval_years": 2, "today": date(2030, 1, 1)}
    run = fracspan.run(BRAZOS | {"inspection": keys}, tmp_path)
    found = run.summary["inspection"]
    assert found["periodic"]["expected_cost"] == pytest.approx(10.61, rel=0.005)
    assert found["best"]["expected_cost"] == pytest.approx(3.467, rel=0.01)
    assert [day[:4] for day in pd.read_csv(tmp_path / "inspection_plan.csv")["date"]][:2] == ["2038", "2041"]
    assert fracspan.read_study(fracspan.load(tmp_path).summary["inputs"]).inspection.today == date(2030, 1, 1)


def test_the_hand_off_files_agree_with_each_other(tmp_path):
    fracspan.run(
        WELD | {"inspection": FORECAST | {"repairable_size": "3 mm", "state_sizes": ["1 mm", "5 mm"]}}, tmp_path
    )
    described = json.loads((tmp_path / "handoff.json").read_text())
    files = {name: pd.read_csv(tmp_path / name) for name in described["files"]}
    assert described["format"] == 1
    assert {name: list(table) for name, table in files.items()} == {
        name: each["columns"] for name, each in described["files"].items()
    }
    pf, samples = files["handoff_reliability.csv"]["pf"].iloc[-1], files["handoff_samples.csv"]
    assert samples["weight"][samples["critical [years]"] <= 40].sum() == pytest.approx(pf, rel=0.01)
    assert (samples["detectable [years]"] <= samples["repairable [years]"]).all()
    states = np.array(described["state_probabilities"][0])
    for _, moves in files["handoff_transitions.csv"].groupby("year"):
        states = np.bincount(moves["to_state"] - 1, states[moves["from_state"] - 1] * moves["probability"], 4)
    assert states[-1] == pytest.approx(pf)
    assert files["handoff_crack_size.csv"]["a_50 [m]"][0] == pytest.approx(0.02 * 0.0254 / 1.25**0.5, rel=0.02)


def test_the_record_moves_the_due_date():
    def due(*record):
        keys = FORECAST | {"age_years": 20, "today": date(2030, 6, 1), "record": list(record)}
        return inspection(keys)["forecast"]["next_due_in_years"]

    clear, repaired = due({"date": date(2029, 6, 1)}), due({"year": 19, "repaired": True})
    assert 0 < due() < due({"year": 19, "size": "4 mm", "size_sd": "0.5 mm"}) < clear
    assert repaired == pytest.approx(inspection(FORECAST)["forecast"]["next_due_year"] - 1, rel=0.05)


def test_a_record_that_the_model_rules_out_is_an_error():
    fixed = WELD["life"] | {"initial_size": "10 mm", "law": WELD["life"]["law"] | {"C": 2e-10, "m": 3}}
    with pytest.raises(AnalysisError, match="no sampled life"):
        inspection(FORECAST | {"age_years": 39}, WELD | {"life": fixed})


def test_redundancy_weights_the_cost_of_failure():
    keys = INTERVAL | {
        "interval_years": 4,
        "costs": {"failure": 1000, "fracture": 100},
        "collapse_given_fracture": 0.25,
    }
    best = inspection(keys)["best"]
    assert best["failure_cost"] == pytest.approx(325 * best["miss_probability"])


def test_a_limit_out_of_reach_is_said():
    run = fracspan.run(WELD | {"inspection": INTERVAL | {"max_miss_probability": 1e-9}})
    assert not run.summary["inspection"]["best"]["meets_limit"]
    assert any("No method and interval" in warning for warning in run.warnings)


@pytest.mark.parametrize(
    ("detail", "keys", "message"),
    [
        ({}, FORECAST, "[life]"),
        (BRAZOS, FORECAST, "methods.ultrasonic.pod: this needs a crack size"),
        (BRAZOS, SCHEDULE | {"horizon_years": None}, "horizon_years"),
        (BRAZOS, SCHEDULE | {"age_years": 25}, "before the horizon"),
        (BRAZOS, SCHEDULE | {"costs": {"failure": 1}}, "costs.inspection"),
        (BRAZOS, SCHEDULE | {"discount_rate": 3}, "0.03 for 3 %"),
        (BRAZOS, SCHEDULE | {"max_interval_years": 0.2}, "below min_interval_years"),
        (WELD, FORECAST | {"record": [{"year": 5}]}, "age_years = 0"),
        (
            WELD,
            FORECAST | {"age_years": 9, "record": [{"year": 5, "method": "ultrasonik"}]},
            "did you mean 'ultrasonic'",
        ),
        (WELD, FORECAST | {"age_years": 9, "record": [{"year": 5, "size": "3 mm"}]}, "size_sd"),
        (WELD, INTERVAL | {"interval_years": {"from": 1, "too": 5}}, "interval_years.too: unknown key"),
        (
            WELD,
            INTERVAL | {"methods": {"a": {"cost": 1, "pod": {"type": "lognormal", "median": 2, "sigma": 1}}}},
            "no unit",
        ),
    ],
)
def test_bad_input_is_named(detail, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        inspection(keys, detail)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("size [mm],hit\n1,0\n2,0\n3,1\n4,1\n", "slope cannot be fitted"),
        ("size [mm],hit\n1,1\n2,1\n3,0\n4,1\n5,0\n", "no larger than those missed"),
        ("size [mm],hit\n1,0\n2,2\n3,1\n", "line 3"),
        ("size,hit\n1,0\n2,1\n3,0\n4,1\n", "no unit"),
    ],
)
def test_bad_trials_are_named(tmp_path, text, message):
    (tmp_path / "trials.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        inspection(FORECAST | {"methods": {"eye": {"pod": {"type": "hit-miss", "file": str(tmp_path / "trials.csv")}}}})


def test_a_tabulated_curve_reads_percentages_and_inches(tmp_path):
    (tmp_path / "pod.csv").write_text("Size (in);POD [%]\n0,1;20\n0,3;100\n")
    found = inspection(FORECAST | {"methods": {"eye": {"pod": {"type": "table", "file": str(tmp_path / "pod.csv")}}}})
    assert found["pod"]["eye"] == pytest.approx({"a50_m": 0.175 * 0.0254, "a90_m": 0.275 * 0.0254}, rel=1e-5)


def test_a_share_of_the_life_counts_cycles_from_the_last_repair():
    growing = BRAZOS | {"traffic": BRAZOS["traffic"] | {"growth_rate": 0.04}}
    keys = {
        "type": "forecast",
        "horizon_years": 60,
        "age_years": 12,
        "record": [{"year": 10, "repaired": True}],
        "samples": 256,
    }
    problem = fracspan.run(growing | {"inspection": keys}).inspection.problem
    repairable, failure = problem.repairable.years(problem.lives), problem.lives.failure_years
    assert (1.04**repairable - 1.04**10) / (1.04**failure - 1.04**10) == pytest.approx(0.75)
