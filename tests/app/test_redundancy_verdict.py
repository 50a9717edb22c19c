"""What governs a redundancy verdict, which analyses it costs, and how it is shown and stored."""

import math
import os
from functools import partial

import pytest
from redundancy_studies import GIRDER, assess, criteria, tables

import fracspan
from fracspan import fem
from fracspan._sweep.workers import map_locally
from fracspan.core import InputError
from fracspan.fracture import CheckResult, Criterion, Redundancy
from fracspan.fracture._redundancy.allowance import MeshAllowance
from fracspan.models import Bridge

QUICK = {
    "type": "nonlinear",
    "damage": {"segment": "web", "s": "330 mm"},
    "large_displacements": False,
    "tip_halvings": 0,
}
AASHTO = ["aashto-redundancy-i", {"type": "aashto-redundancy-ii", "live": ["live", "more"], "live_factor": 1.2}]
THREE_LOADS = GIRDER | {"loads": GIRDER["loads"] | {"more": {"type": "moment", "moment": "20 kN*m"}}}


def governing(*found):
    checks = (CheckResult("", found),)
    return Redundancy(method="nonlinear", verdict="redundant", tip=None, checks=checks, gauge_length=1).governing[1]


def test_the_least_real_margin_governs():
    carried = Criterion("share of the load carried", 1.0, 1.0, "at least", is_margin=False)
    bound = Criterion("factor", 1.01, 1.0, "at least", bounds=(1.01, math.inf))
    stud = Criterion("pull on a stud", 3.0, 1.0, advisory=True)
    deck, steel = Criterion("concrete strain", 0.00285, 0.003), Criterion("plastic strain", 0.01, 0.05)
    assert governing(carried, bound, stud, steel, deck) is deck
    assert (carried.ratio, deck.ratio, CheckResult("", (stud, deck)).passed) == (None, pytest.approx(0.95), True)


def test_what_passes_by_less_than_the_mesh_s_allowance_is_left_open():
    allowance = MeshAllowance(capacity=0.08, strain=0.25)
    outcomes = [
        allowance.on(each).passed
        for each in (
            Criterion("concrete strain", 0.00285, 0.003),
            Criterion("concrete strain", 0.0023, 0.003),
            Criterion("concrete strain", 0.0031, 0.003),
            Criterion("factor", 1.08, 1.0, "at least"),
            Criterion("factor", 1.09, 1.0, "at least"),
        )
    ]
    assert outcomes == [None, True, False, None, True]


def test_a_capacity_just_over_its_limit_is_undecided_unless_no_allowance_is_asked():
    keys = QUICK | {"checks": [{"type": "capacity", "intact": False}]}
    least = 0.99 * assess(tables(GIRDER, **keys)).damaged.usable_factor
    near = assess(tables(GIRDER, **keys, least_capacity_factor=least))
    assert near.verdict == "undecided"
    assert any("A finer mesh could fail" in warning for warning in near.warnings)
    assert assess(tables(GIRDER, **keys, least_capacity_factor=least, mesh_allowance=0)).verdict == "redundant"


def test_a_load_that_is_only_just_carried_is_undecided():
    least = assess(tables(GIRDER, **QUICK, checks=[{"type": "capacity", "intact": False}])).damaged.highest_factor
    check = {"type": "plastic-strain", "limit": 10, "lengths": []}
    found = assess(tables(GIRDER, **QUICK, checks=[check], live_factor=0.9 * least, mesh_allowance=0.2))
    assert (found.verdict, "allows for the mesh" in found.governing[1].name) == ("undecided", True)


def test_each_check_runs_once_and_shows_and_stores_its_own_loads(tmp_path, monkeypatch):
    runs, solve = [], fem.solve_nonlinear
    monkeypatch.setattr(fem, "solve_nonlinear", lambda *given, **keys: runs.append(given[1]) or solve(*given, **keys))
    found = fracspan.run(tables(THREE_LOADS, **QUICK, dead="fixed", checks=AASHTO), tmp_path, cache=False).redundancy
    assert [phases[-1].target for phases in runs] == [1, 1]
    assert (found.verdict, found.damaged) == ("redundant", None)
    check, least = found.governing
    assert least.usage == max(each.usage for each in criteria(found).values() if each.is_margin) < 1
    assert least.unconfirmed
    assert least.place[0] == pytest.approx(4, abs=0.5)
    terms = [(term.load, round(term.factor, 3), term.unconfirmed) for term in found.checks[2].loads]
    assert terms[:4] == [("fixed", 1.15, True), ("live", 1.2, False), ("more", 1.2, False), ("live", 0.18, True)]
    report = (tmp_path / "report.html").read_text()
    assert "1.15 × fixed before the fracture; then 1.2 × live + 1.2 × more after the fracture" in report
    assert "1.75" not in report.split("For redundancy the crack is")[1][:1500]
    stored = fracspan.load(tmp_path).redundancy
    assert stored.checks[2].loads == found.checks[2].loads
    assert (stored.governing[0].title, stored.governing[1].name) == (check.title, least.name)
    assert stored.governing[1].place == pytest.approx(least.place)


def test_a_structure_that_falls_before_it_breaks_is_said_to():
    found = assess(tables(GIRDER, **QUICK, checks=["plastic-strain"], live_factor=60))
    assert sum("before any fracture" in warning for warning in found.warnings) == 1


def test_the_chance_of_collapse_asks_for_the_capacity():
    run = fracspan.run(tables(GIRDER, **QUICK, checks=["aashto-redundancy-i"]) | {"system": {}})
    assert run.redundancy.damaged.traced
    assert 0 <= run.system.collapse_given_fracture < 0.01


def test_places_are_judged_by_the_listed_checks_and_alike_on_the_workers():
    study = tables(
        GIRDER, **QUICK, checks=["aashto-redundancy-ii"], locations=[{"position": "2 m"}, {"position": "3 m"}]
    )
    study["loads"]["live"] = {"type": "point", "force": "330 kN", "position": "2 m"}
    here, there = (
        fracspan.run(study | {"redundancy": study["redundancy"] | {"workers": n}}, cache=False) for n in (1, 2)
    )
    for run in (here, there):
        assert [each.name for each in run.redundancy.locations] == ["2.00 m", "3.00 m", "the study's crack"]
    assert there.redundancy.locations[0].criterion.value == pytest.approx(here.redundancy.locations[0].criterion.value)
    assert here.redundancy.checks[-1].title == "Fracture locations"


def test_a_fault_in_a_worker_keeps_its_kind():
    def refuse(parent, item):
        raise InputError(f"in another process: {os.getpid() != parent}")

    with pytest.raises(InputError, match="in another process: True"):
        list(map_locally(partial(refuse, os.getpid()), [1, 2], 2))


def test_all_places_cover_each_span_and_girder_of_a_symmetric_bridge():
    bridge = Bridge(
        girders=3,
        spans=["20 m", "20 m"],
        girder_spacing="3 m",
        web={"depth": "1200 mm", "thickness": "12 mm"},
        flange={"width": "400 mm", "thickness": "30 mm"},
        cross_frames={"section": "L4x4x3/8", "spacing": "5 m"},
        deck={"width": "9 m", "thickness": "200 mm"},
    )
    places = bridge.fracture_locations(every_girder=True).values()
    assert {(each.girder, each.position > 20) for each in places} == {
        (n, far) for n in (1, 2, 3) for far in (False, True)
    }
