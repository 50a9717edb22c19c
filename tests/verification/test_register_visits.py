"""A register's visits against every plan, against the plan of a lone detail, and against the hand-off files."""

import re
import runpy
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import fracspan
from fracspan.core import InputError
from fracspan.fracture import RegisterCase
from fracspan.models import FatigueTruck, Girder
from fracspan.reliability import CodeChecks, Traffic, assess_register, pf_of
from fracspan.reliability.planning import (
    FixedIntervalPlanner,
    ForecastPlanner,
    GivenPlanner,
    SchedulePlanner,
    plan_inspections,
    plan_register,
)
from fracspan.reliability.planning._internal import Renewal

GIRDER = {
    "length": "18 m",
    "mesh_size": "300 mm",
    "web": {"depth": "1.2 m", "thickness": "12 mm"},
    "flange": {"width": "400 mm", "thickness": "30 mm"},
}
ROWS = [
    {"name": "gusset", "position": "9 m", "category": "E"},
    {"name": "bracket", "position": "4 m", "category": "E", "count": 3},
    {"name": "splice", "position": "7 m", "category": "B"},
]
COSTS = {"access": 5, "inspection": 1, "repair": 30, "failure": 3000}
KEYS = {"horizon_years": 21, "target_beta": 2.0, "discount_rate": 0.03, "costs": COSTS, "samples": 8192}


@pytest.fixture(scope="module")
def case():
    return RegisterCase(Girder(**GIRDER), ROWS, {"truck": FatigueTruck(factor=0.95)}, from_model=False)


@pytest.fixture(scope="module")
def register(case):
    return assess_register(case, Traffic(adtt=1000), k_curves=0)


@pytest.mark.parametrize("rule", [None, {"interval_months": 108}])
def test_the_visits_against_every_plan(register, rule):
    """Six dates, on each of which a detail is skipped or has one of two methods: 729³ plans.

    Given the visits the details are independent, so the least cost of each on each set of visits covers them all.
    """
    methods = {"eye": {"cost": 0.5, "pod": 0.6}, "probe": {"cost": 3, "pod": 0.97}}
    planner = SchedulePlanner(**KEYS, methods=methods, min_interval_years=3, date_step_years=3, rule=rule)
    found = plan_register(register, planner.model_copy(update={"record": ForecastPlanner(record=[{"year": 0}]).record}))
    years, choices = 3.0 * np.arange(1, 7), np.array(list(product((-1, 0, 1), repeat=6)))
    visits = np.array(list(product((False, True), repeat=6)))
    totals, fits = 5 * visits @ 1.03**-years, ((choices[None] >= 0) <= visits[:, None]).all(axis=2)
    for group in found.groups:
        renewal, costs = Renewal(group.problem, histories=(8192, 256, 256)), []
        renewal.tabulate(3.0)
        for choice in choices:
            cost, pf = renewal.cost_and_pf(years[choice >= 0], choice[choice >= 0])
            is_lawful = rule is None or np.diff([0, *years[choice >= 0], 21]).max() <= 9
            costs.append(cost if is_lawful and group.count * pf <= pf_of(2.0) else np.inf)
        totals = totals + group.count * np.where(fits, costs, np.inf).min(axis=1)
    assert found.best.expected_cost == pytest.approx(totals.min(), rel=0.005)
    assert not found.best.unsafe and found.best.meets_rule
    assert len(found.best["gusset"].years) > len(found.best["splice"].years) == (2 if rule else 0)


def test_a_register_of_one_detail_gets_that_details_plan(register):
    planner = SchedulePlanner(**KEYS, date_step_years=0.5)
    alone = plan_inspections(register["gusset"].fatigue, planner).choice.best
    together = plan_register(replace(register, details=(register["gusset"],)), planner).best
    assert len(alone.years) > 2
    assert together.expected_cost == pytest.approx(alone.expected_cost, rel=0.01)


def test_past_service_under_growing_traffic_on_either_clock(case):
    """The register's own Pf, which is integrated another way, counts failures before today as well."""
    old = assess_register(
        case, Traffic(adtt=1000, growth_rate=0.03), k_curves=0, checks=CodeChecks(age_years=15), horizon_years=10
    )
    before, after = old["gusset"].pf_by_year[[0, -1]]
    today, opening = (
        plan_register(old, GivenPlanner(costs=COSTS, age_years=age, years=[age + 2, age + 6], samples=8192))
        for age in (0, 15)
    )
    assert today.uninspected["gusset"].pf == pytest.approx((after - before) / (1 - before), rel=0.01)
    assert (today.best.pf, today.best.expected_cost) == pytest.approx(
        (opening.best.pf, opening.best.expected_cost), rel=0.005
    )


def test_a_rule_caps_the_other_types(register):
    forecast = plan_register(register, ForecastPlanner(rule="us-nstm", target_beta=2.0, samples=1024))
    assert (forecast.due_year, forecast.governed_by) == (2, "rule")
    assert 2 < forecast.due_years["gusset"] < forecast.due_years["bracket"]
    costs = COSTS | {"failure": 10}
    even = plan_register(
        register,
        FixedIntervalPlanner(**KEYS | {"costs": costs, "target_beta": None}, interval_years=[1, 7], rule="us-nstm"),
    )
    assert (even.interval_years, even.governed_by) == (2, "rule")
    assert even.best.costs["access"] == pytest.approx(5 * (1.03 ** -np.arange(2.0, 21, 2)).sum())


def test_a_study_with_a_found_crack_is_repriced_from_its_files(tmp_path):
    visits = [{"year": 0.5, "details": ["lug", "Gusset"]}, *({"year": year} for year in (2, 5, 8, 11))]
    eye = {"pod": {"type": "lognormal", "median": "12 mm", "sigma": 0.6}}
    rows = [*ROWS, {"name": "lug", "position": "5 m", "category": "E", "crack": "6 mm"}]
    study = {
        "model": {"type": "girder", **GIRDER},
        "loads": {"truck": {"type": "fatigue-truck", "factor": 0.6}},
        "traffic": {"adtt": 1000},
        "register": {"details": rows, "from_model": False, "k_curves": 0},
        "inspection": KEYS
        | {
            "type": "given",
            "horizon_years": 14,
            "visits": visits,
            "methods": {"eye": eye},
            "regulatory_interval_years": 7,
        },
    }
    run = fracspan.run(study | {"reliability": {"horizon_years": 14}}, tmp_path)
    found = run.summary["inspection"]
    assert run.inspection.uninspected["lug"].pf == pytest.approx(run.register["lug"].pf, rel=0.03)
    reprice = runpy.run_path(str(Path(__file__).parents[2] / "examples/python/reprice.py"))["reprice"]
    total = 5 * (1.03 ** -np.array([0.5, 2, 5, 8, 11])).sum()
    for name, own in found["details"].items():
        cost, pf = reprice(
            tmp_path, [(year, "eye") for year in [0.5] * (name in ("lug", "gusset")) + [2, 5, 8, 11]], name
        )
        assert 1 - (1 - pf) ** own["count"] == pytest.approx(own["pf"], rel=0.03, abs=1e-9)
        total += own["count"] * cost
    assert total == pytest.approx(found["given"]["expected_cost"], rel=0.03)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"visits": [{"year": 3, "details": ["guset"]}]}, "did you mean 'gusset'"),
        ({"visits": [{"year": 3}, {"year": 3, "details": ["splice"]}]}, "'splice' is inspected twice"),
        ({"years": [], "record": [{"year": 0, "repaired": True}]}, "visits that found nothing"),
    ],
)
def test_bad_input_is_named(register, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan_register(register, GivenPlanner(**KEYS, **keys))
