import json
import math
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from redundancy_studies import BRIDGE, GIRDER, assess, tables, trials_of

import fracspan
from fracspan._stages.redundancy.scenes import scenes
from fracspan.core import InputError
from fracspan.fracture import CheckResult, Criterion

PARTIAL = {"type": "nonlinear", "damage": {"segment": "web", "s": "330 mm"}, "large_displacements": False}
LIFE = {
    "traffic": {"load": "live", "adtt": 1000},
    "life": {
        "type": "crack-growth",
        "initial_size": "10 mm",
        "critical_size": "100 mm",
        "law": {"type": "paris", "units": "m-MPa", "C": {"dist": "lognormal", "mean": 9e-12, "cov": 0.5}, "m": 3},
    },
    "reliability": {"horizon_years": 500},
}


def test_a_whole_run_its_files_and_starting_again_from_it(tmp_path):
    study = tables(GIRDER, **PARTIAL, dead="FIXED") | LIFE
    study["system"] = {"consequence": "serious", "live_load": {"dist": "gumbel", "mean": 7, "cov": 0.2}}
    run = fracspan.run(study, tmp_path / "first")
    summary = json.loads((tmp_path / "first" / "summary.json").read_text())
    assert summary["redundancy"]["dead"] == ["fixed"]
    lengths = summary["redundancy"]["crack_lengths"]
    assert lengths[-1]["s_m"] == pytest.approx(0.33)
    factored = run.structure.curve.equivalent({"fixed": 1.25, "live": 1.75}, lengths[-1]["a_m"])
    assert lengths[-1]["k_eq_mpa_sqrt_m"] == pytest.approx(factored / 1e6)
    fields = meshio.read(tmp_path / "first" / "redundancy_damaged.vtu")
    assert max(block.max() for block in fields.cell_data["plastic_strain"]) > 0.01

    system = summary["system"]
    assert 0.01 < system["collapse_given_fracture"] < 0.5
    assert system["pf"] == pytest.approx(summary["reliability"]["pf"] * system["collapse_given_fracture"])
    at_target = run.reliability.outlooks[0].years.pf(system["years_to_target"]) * system["collapse_given_fracture"]
    assert at_target == pytest.approx(1e-4, rel=0.02)

    again = fracspan.run({"start_from": str(tmp_path / "first")}, tmp_path / "second")
    assert again.redundancy.structure is None
    assert again.redundancy.damaged.factors == pytest.approx(run.redundancy.damaged.factors, rel=1e-5)
    assert again.system.collapse_given_fracture == pytest.approx(system["collapse_given_fracture"])


def test_a_run_that_ends_early_is_undecided_and_gives_no_capacity():
    found = assess(tables(GIRDER, **PARTIAL, max_steps=2, least_capacity_factor=30, checks=[]))
    assert (found.verdict, found.damaged.capacity_factor) == ("undecided", None)
    assert any("lower bound" in warning for warning in found.warnings)


def test_halving_a_mesh_that_has_converged_leaves_the_verdict():
    found = assess(tables(GIRDER, **PARTIAL, checks=["mesh-halving"]))
    _, capacity, strain = found.checks[1].criteria
    assert found.verdict == "redundant"
    assert 0 < capacity.value < 0.02
    assert 0 < strain.value < 0.1


def test_a_mesh_that_has_not_converged_leaves_the_verdict_open_even_when_stored(tmp_path):
    """An unrefined tip holds much of the crack shut, so halving the mesh lowers the capacity."""
    study = tables(GIRDER, **PARTIAL, tip_halvings=0, checks=[{"type": "mesh-halving", "capacity_change": 0.02}])
    found = fracspan.run(study, tmp_path).redundancy
    halved, change, _ = found.checks[1].criteria
    assert halved.value == pytest.approx(found.damaged.usable_factor * (1 - change.value))
    assert (found.verdict, change.passed) == ("undecided", None)
    assert any("have not converged" in warning for warning in found.warnings)
    assert fracspan.load(tmp_path).redundancy.checks[1].criteria[1] == change


def test_a_capacity_that_only_the_coarser_mesh_reaches_is_not_redundant():
    keys = PARTIAL | {"tip_halvings": 0}
    least = 0.99 * assess(tables(GIRDER, **keys, checks=[])).damaged.usable_factor
    found = assess(tables(GIRDER, **keys, least_capacity_factor=least, checks=["mesh-halving"]))
    assert (found.checks[0].passed, found.verdict) == (True, "not redundant")


def test_the_member_that_gives_way_is_not_the_one_most_strained_at_the_peak():
    trials = trials_of(tables(GIRDER, **PARTIAL, tip_halvings=0))
    phase = trials.collapse(damaged=True).phases[-1]
    peak, structure = phase.peak, trials.site.structure
    flange = np.array([part.member == "top flange" for part in structure.parts])[structure.quads.parts]
    buckled = replace(peak.quads, plastic_strain=peak.quads.plastic_strain + 0.01 * flange)
    fallen = replace(phase, steps=(peak, replace(peak, factor=0.8 * peak.factor, quads=buckled)))
    assert trials.worst_strain(fallen.steps[-1])[0] == "web"
    assert trials.giving_way(fallen) == "top flange"
    assert trials.giving_way(replace(phase, steps=(peak,))) == ""


def test_collapse_under_the_dead_load_is_not_redundant():
    study = tables(GIRDER, **PARTIAL, checks=["frangopol-curley", "mesh-halving"])
    study["loads"]["fixed"]["moment"] = "2000 kN*m"
    found = assess(study, ("fixed",))
    assert (found.verdict, found.damaged.capacity_factor) == ("not redundant", 0)
    (collapse, *_) = scenes(found)[0].interactive.loads
    assert collapse.states[0].label == "0% of the fracture"
    assert 1 < len(collapse.states) <= 10
    assert np.abs(collapse.states[-1].displacements).max() > 2 * np.abs(collapse.states[0].displacements).max()
    assert 0 < found.damaged.dead_load_share < 1
    assert found.checks[1].criteria[0].value == 1
    assert 0 < found.checks[2].criteria[1].value < 0.02  # of the share of the dead load carried


def test_places_are_ranked_by_capacity_and_a_check_may_raise_its_own_load():
    checks = [{"type": "nchrp-406", "live": "FIXED"}]
    study = tables(GIRDER, **PARTIAL, checks=checks, tip_halvings=1, locations=[{"position": "2 m"}])
    study["loads"]["live"] = {"type": "point", "force": "100 kN", "position": "2.5 m"}
    found = assess(study)
    assert [each.name for each in found.locations] == ["2.00 m", "the study's crack"]
    assert found.locations[1].criterion.value > found.locations[0].criterion.value
    assert any("2.00 m is worse" in warning for warning in found.warnings)
    assert found.checks[1].criteria[0].value == pytest.approx(3417 / 200, rel=0.01)  # first yield over 200 kN·m


def test_a_lone_girder_cracked_to_its_top_flange_fails_the_screening():
    assert assess(tables(GIRDER)).checks[0].passed is False


def test_the_screening_ranks_the_places_and_finds_the_braces():
    study = tables(BRIDGE, locations=[{"position": "2.5 m"}, {"position": "7.5 m"}])
    study["model"]["bearings"] = ["fixed", "guided"]  # the clamped end relieves a fracture near it
    found = assess(study, ("dead",))
    assert [each.name for each in found.locations] == ["7.50 m (the study's crack)", "2.50 m"]
    assert found.verdict == "undecided"
    laterals = next(brace for brace in found.braces if brace.member == "laterals")
    assert 0.8 < laterals.length / (math.hypot(5, 4) / 2) <= 1
    other = next(member for member in found.members if member.member == "other girder bottom flange")
    assert other.ratio > 1.3 * other.intact_ratio


@pytest.mark.parametrize(
    ("bounds", "must_be", "passed"),
    [((1, math.inf), "at least", None), ((3, math.inf), "at least", True), ((3, math.inf), "at most", False)],
)
def test_a_bound_decides_only_what_it_can(bounds, must_be, passed):
    assert CheckResult("", (Criterion("", bounds[0], 2, must_be, bounds=bounds),)).passed is passed


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"live": "lvie"}, "redundancy.live: .* did you mean 'live'"),
        ({"dead": ["live"]}, "also a dead load"),
        ({"damage": {"segment": "web", "a": "1 m"}}, "either a, or segment and s"),
        ({"type": "nonlinear", "checks": ["nchrp-460"]}, "did you mean 'nchrp-406'"),
        ({"type": "nonlinear", "checks": [{"type": "nchrp-406", "live": "trucks"}]}, r"checks\[1\].live"),
        ({"locations": "every"}, 'must be "all" or a list'),
    ],
)
def test_faulty_tables_are_refused_before_any_computing(keys, message):
    with pytest.raises(InputError, match=message):
        fracspan.read_study(tables(GIRDER, **keys))


def test_damage_off_the_path_and_a_system_without_a_capacity_are_refused():
    with pytest.raises(InputError, match=r"redundancy.damage.s: 3 m is off the segment 'web', .* to 1.03 m"):
        assess(tables(GIRDER, damage={"segment": "web", "s": "3 m"}))
    with pytest.raises(InputError, match=r"system: .*nonlinear"):
        fracspan.read_study(tables(GIRDER) | {"system": {}})


def test_the_collapse_example_is_the_betzwood_bridge():
    examples = Path(__file__).parents[2] / "examples"
    quick, whole = (fracspan.read_study(examples / f"{name}.toml") for name in ("betzwood", "betzwood-collapse"))
    assert (whole.model, whole.crack, whole.loads["design"]) == (quick.model, quick.crack, quick.loads["design"])
