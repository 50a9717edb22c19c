"""Reliability and planning from Python, with no study."""

import doctest
import importlib
import inspect
import math
from importlib.metadata import entry_points

import pytest

import fracspan
from fracspan import reliability
from fracspan.core import InputError, Uncertain
from fracspan.reliability import (
    FatigueDetail,
    SNModel,
    Sorm,
    Traffic,
    assess_reliability,
    assess_system,
    planning,
    sn_curves,
)
from fracspan.reliability.planning import (
    CrackGrowthChain,
    ForecastPlanner,
    Lifecycle,
    SchedulePlanner,
    analyse_lifecycle,
    plan_inspections,
)

WITH_EXAMPLES = {
    name: each
    for package in (reliability, planning)
    for name in package.__all__
    if ">>>" in ((each := getattr(package, name)).__doc__ or "")
    and any(part in each.__module__ for part in ("._methods.", "._strain.", ".planning."))
}


@pytest.fixture(scope="module")
def detail():
    return FatigueDetail.of(SNModel(category="E"), Traffic(stress_range=40e6, adtt=Uncertain("lognormal", 1000, 200)))


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_a_docstrings_example_runs(name):
    each = WITH_EXAMPLES[name]
    example = doctest.DocTestParser().get_doctest(each.__doc__, dict(vars(inspect.getmodule(each))), name, None, None)
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.parametrize("group", ["reliability_methods", "detection_curves", "inspection_plans", "markov_chains"])
def test_every_built_in_plugin_has_a_public_name(group):
    package = importlib.import_module("fracspan.reliability" + ".planning" * (group != "reliability_methods"))
    built_in = [each for each in entry_points(group=f"fracspan.{group}") if each.module.startswith("fracspan.")]
    assert built_in and all(getattr(package, each.attr) is each.load() for each in built_in)


def test_the_library_gives_what_a_study_does(detail):
    keys = {"horizon_years": 8, "costs": {"inspection": 1, "failure": 1e4}, "date_step_years": 1, "samples": 1024}
    study = {
        "traffic": {"stress_range": "40 MPa", "adtt": {"dist": "lognormal", "mean": 1000, "cov": 0.2}},
        "life": {"type": "s-n", "category": "E"},
        "reliability": {"horizon_years": 10, "method": "sorm"},
        "system": {"collapse_given_fracture": 0.2, "consequence": "serious"},
        "inspection": {"type": "schedule"} | keys,
    }
    summary = fracspan.run(study).summary
    fracture = assess_reliability(detail, horizon_years=10, method=Sorm())
    system = assess_system(None, fracture, collapse_given_fracture=0.2, consequence="serious")
    plan = plan_inspections(detail, SchedulePlanner(**keys), reliability=fracture, system=system)
    assert fracture.beta == pytest.approx(summary["reliability"]["beta"])
    assert system.collapse[-1] == pytest.approx(0.2 * fracture.pf) == summary["system"]["pf"]
    assert list(plan.choice.best.years) == list(summary["inspection"]["best"]["years"]) != []
    assert all(len(repr(each)) < 160 for each in (detail, fracture, system, plan))


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda detail: assess_reliability(detail, horizon_years=-1), "horizon_years"),
        (lambda detail: assess_reliability(detail, target_beta=math.nan), "target_beta"),
        (lambda detail: assess_reliability(detail, method="sorm"), "method"),
        (lambda detail: assess_system(), "collapse_given_fracture"),
        (lambda detail: assess_system(collapse_given_fracture=0.1, consequence="grave"), "consequence"),
        (lambda detail: sn_curves(detail, [50e6], survival=[95]), "survival"),
        (lambda detail: detail.correlated({("traffic.adtt", "life.C"): 0.2}), "correlations"),
        (lambda detail: plan_inspections(detail, ForecastPlanner(horizon_years=5, age_years=9)), "age_years"),
        (lambda detail: plan_inspections(detail, ForecastPlanner(repairable_size="3 mm")), "repairable_size"),
        (
            lambda detail: analyse_lifecycle(
                Lifecycle(chain=CrackGrowthChain(state_sizes=[0.001]), costs={"replacement": 1})
            ),
            "detail",
        ),
    ],
)
def test_an_error_starts_with_the_argument(detail, call, argument):
    with pytest.raises(InputError, match=f"^{argument}"):
        call(detail)


def test_a_cracks_histories_as_a_data_frame():
    """With m = 3 in an infinite plate, a^-1/2 falls linearly with the cycles."""
    curve = fracspan.run({"curve": {"type": "infinite-plate"}}).structure.curve
    law = {"units": "m-MPa", "C": 1e-11, "m": 3}
    life = reliability.CrackGrowth(initial_size=Uncertain("lognormal", 1e-3, 2e-4), critical_size=0.1, law=law)
    crack = FatigueDetail.of(life, Traffic(stress_range=40e6, adtt=1000), curve)
    table = planning.sample_detail(crack, 256).to_frame([10])
    whole = table[table["failure [years]"] > 10]
    exact = (whole["initial_size [m]"] ** -0.5 - 1e-11 * 40**3 * math.pi**1.5 * 3.65e6 / 2) ** -2
    assert whole["size at 10 years [m]"].to_numpy() == pytest.approx(exact.to_numpy(), rel=2e-3)
    found = assess_reliability(crack, horizon_years=40, method=Sorm())
    assert found.to_frame([40])["pf"].tolist() == [found.pf]
