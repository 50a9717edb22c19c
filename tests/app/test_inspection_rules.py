"""A rule caps every type of plan, and the user's own dates are priced."""

import re
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

import fracspan
from fracspan._stages.inspection.due import unruled_warnings
from fracspan.core import InputError
from fracspan.reliability.planning import ForecastPlanner, GivenPlanner, InspectionRule

BRAZOS = {
    "traffic": {"adtt": 84, "stress_range": {"type": "rayleigh", "mode": "6.13 ksi"}},
    "life": {"type": "s-n", "category": "E"},
}
BASE = {"horizon_years": 20, "target_beta": 3.7, "samples": 4096}
COSTED = BASE | {"costs": {"inspection": 1, "repair": 130, "failure": 4e5}}
EXTENDED = {
    "preset": "us-nstm",
    "condition": 6,
    "year_built": 1979,
    "fracture_control_plan": True,
    "finite_life_details": False,
    "fatigue_cracks": False,
    "rating_factor": 1.0,
    "permits_restricted": False,
    "pin_and_hanger": False,
    "written_policy": True,
}
SPOILERS = {"condition": 5, "year_built": 1978, "rating_factor": 0.99}


def run(kind, keys):
    return fracspan.run(BRAZOS | {"inspection": {"type": kind} | keys})


def inspection(kind, keys):
    return run(kind, keys).summary["inspection"]


@pytest.mark.parametrize("key", list(EXTENDED)[1:])
def test_48_months_need_every_condition(key):
    assert InspectionRule(**EXTENDED).limit().months == 48
    for value in (SPOILERS.get(key, not EXTENDED[key]), None):
        limit = InspectionRule(**EXTENDED | {key: value}).limit()
        assert limit.months == 24 and key in limit.warnings[0]


@pytest.mark.parametrize(
    ("keys", "years", "governs"),
    [
        ({"rule": "us-nstm"}, 2, "rule"),
        ({"rule": "us-nstm", "target_beta": None}, 2, "rule"),
        ({"rule": {"preset": "us-nstm", "condition": 4}}, 1, "rule"),
        ({"rule": {"preset": "us-nstm", "newly_opened": True}}, 1, "rule"),
        ({"rule": EXTENDED}, 4, "rule"),
        ({"rule": EXTENDED, "age_years": 3, "record": [{"year": 3, "repaired": True}]}, 2, "rule"),
        ({"rule": "us-nstm", "age_years": 5, "record": [{"year": 4.5}, {"year": 1}]}, 1.5, "rule"),
        ({"rule": "us-nstm", "age_years": 5, "record": [{"year": 1}]}, 0, "rule"),
        ({"rule": {"interval_months": 180}}, 13.9, "analysis"),
    ],
)
def test_the_next_inspection_is_the_sooner_of_two(keys, years, governs):
    forecast = inspection("forecast", BASE | keys)["forecast"]
    assert (forecast["next_due_in_years"], forecast["governed_by"]) == (pytest.approx(years, rel=0.01), governs)


def test_the_rule_keeps_the_day_of_the_last_inspection():
    keys = {"rule": "us-nstm", "age_years": 5, "today": date(2027, 3, 31), "record": [{"date": date(2026, 7, 15)}]}
    assert inspection("forecast", BASE | keys)["forecast"]["next_due_date"] == "2028-07-15"


def test_a_date_comes_back_as_it_was_given():
    for today in (date(2027, 1, 31), date(2028, 2, 29), date(2027, 6, 1)):
        planner = ForecastPlanner(today=today, age_years=7.3)
        days = [today + timedelta(count) for count in range(-400, 800)]
        assert [planner.date_of(planner._year_on(day)) for day in days] == days


def test_a_schedule_keeps_the_rule_from_the_last_inspection():
    keys = COSTED | {"age_years": 3, "horizon_years": 12, "record": [{"year": 1.75}], "date_step_years": 0.25}
    found = inspection("schedule", keys | {"rule": "us-nstm"})
    assert np.diff([1.75, *found["best"]["years"], 12]).max() <= 2 and found["best"]["inspections"] == 5
    assert found["governed_by"] == "rule" and found["regulatory"]["years"][0] == 3.75
    assert not found["none"]["meets_rule"]
    assert inspection("schedule", keys | {"rule": {"interval_months": 240}})["governed_by"] == "analysis"


def test_a_fixed_interval_is_capped_and_begins_when_the_rule_says():
    keys = COSTED | {"horizon_years": 10, "interval_years": [5, 8], "age_years": 2, "record": [{"year": 0.5}]}
    found = inspection("fixed-interval", keys | {"rule": "us-nstm", "discount_rate": 0.05})
    assert (found["best"]["interval_years"], found["governed_by"]) == (2, "rule")
    assert found["best"]["inspection_cost"] == pytest.approx((1.05 ** -np.array([0.5, 2.5, 4.5, 6.5])).sum(), rel=1e-3)


def test_given_dates_against_the_closed_form():
    """One sure look in year 12 saves the lognormal lives between 12 and 16 years."""
    keys = COSTED | {"samples": 32_768, "today": date(2030, 1, 1), "rule": "us-nstm"}
    result = run("given", keys | {"dates": [date(2042, 1, 1)], "costs": keys["costs"] | {"access": 10}})
    life, given = stats.lognorm(0.37395, scale=55.629), result.summary["inspection"]["given"]
    pf, repairs = life.cdf(12) + life.cdf(20) - life.cdf(16), life.cdf(16) - life.cdf(12)
    assert (given["pf"], given["expected_cost"]) == pytest.approx((pf, 11 + 130 * repairs + 4e5 * pf), rel=0.01)
    assert given["dates"] == ["2042-01-01"] and not given["meets_rule"] and not given["meets_target"]
    assert [each.tone for each in result.answers if each.question == "inspection"] == ["bad"]
    assert any("breaks 23 CFR" in warning for warning in result.warnings)


def test_given_methods_follow_their_dates_into_order():
    methods = {"eye": {"cost": 1, "pod": 0.5}, "probe": {"cost": 3}}
    given = inspection("given", COSTED | {"methods": methods, "years": [15, 9], "method": ["probe", "eye"]})["given"]
    assert (list(given["years"]), list(given["methods"]), given["inspection_cost"]) == ([9, 15], ["eye", "probe"], 4)
    assert GivenPlanner(**COSTED, years=[]).years == ()


def test_only_two_girders_without_a_rule_are_warned():
    two, three = (type("Model", (), {"girders": (0,) * count}) for count in (2, 3))
    assert "rules may demand less" in unruled_warnings(ForecastPlanner(), two, 2.1)[0]
    assert not unruled_warnings(ForecastPlanner(), two, 2) + unruled_warnings(ForecastPlanner(), three, 9)
    assert not unruled_warnings(ForecastPlanner(rule=EXTENDED), two, 4)


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        ("forecast", {"rule": "us-ntsm"}, "us-nstm"),
        ("forecast", {"rule": {"preset": "us-nstm", "interval_months": 72}}, "never allows over 48"),
        ("forecast", {"rule": {"name": "ours"}}, "interval_months is required"),
        ("schedule", {"rule": "us-nstm", "min_interval_years": 3}, "inspection.min_interval_years: this is longer"),
        ("given", {}, "one of years, dates and visits"),
        ("given", {"years": [5, 25]}, "inspection.years[2]: this falls in year 25, after the horizon"),
        ("given", {"years": [5, 5]}, "given twice"),
        ("given", {"years": [5], "age_years": 6}, "goes in record"),
        ("given", {"dates": [date(2040, 1, 1)]}, "give today"),
        ("given", {"years": [5], "methods": {"a": {}, "b": {}}}, "needs a method"),
        ("given", {"visits": [{"year": 5, "details": ["a"]}]}, "only the plan of a register"),
    ],
)
def test_bad_input_is_named(kind, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run(kind, COSTED | keys)
