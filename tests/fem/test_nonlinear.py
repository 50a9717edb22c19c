"""Phases, ties, contact, bearings and endings of a nonlinear analysis, and its agreement with the linear one."""

import math
from dataclasses import replace

import numpy as np
import pytest
from nonlinear_models import MILD, PERFECT, SMALL, YIELD, bar, force, held, pressure, push, sheet
from scipy.spatial.transform import Rotation

from fracspan import fem
from fracspan.core import AnalysisError, InputError
from fracspan.fem._nonlinear import _newton, _solve
from fracspan.fem._nonlinear._ending import find_collapse
from fracspan.fem._nonlinear._preparation import prepare

ALL = (0, 1, 2, 3, 4, 5)
STEEL = fem.Steel()
FLAT_BAR = fem.BeamSection.from_rectangles([(0, 0, 0.1, 0.2)], STEEL)


def stiffened_plate(material):
    """A twisted cantilever of offset shells, with an offset angle along one edge and a load on a rigid arm."""
    plate, grid = sheet(fem.ShellSection(0.02, material, offset=0.01), lambda u, v: (2 * u, v, 0.1 * u * v), 5, 3)
    angle = fem.BeamSection.from_rectangles([(0, 0, 0.01, 0.1), (0.04, -0.045, 0.07, 0.01)], material)
    ends = np.column_stack([grid[:-1, 0], grid[1:, 0]])
    structure = replace(
        plate,
        nodes=np.vstack([plate.nodes, [2.2, 0.1, 0.3]]),
        parts=(*plate.parts, fem.Part("angle", angle)),
        beams=fem.Beams(ends, np.ones(5, int), np.tile([0.0, 1, 0], (5, 1)), np.tile([0, 0.01, -0.06], (5, 2, 1))),
        links=(fem.RigidLinks(grid[-1, :1], np.array([grid.size])),),
        springs=(fem.Spring(grid[-1, -1], 2, 1e4),),
    )
    return held(structure, (grid[0], ALL)), grid.size


@pytest.mark.parametrize("options", [SMALL, PERFECT])
def test_a_small_load_gives_the_linear_solution(options):
    structure, tip = stiffened_plate(MILD)
    case = force(tip, [0.3, 0.2, -0.1])
    linear = fem.solve_linear(structure, [case])[0]
    step = push(structure, case, options, 1).steps[-1]
    assert step.displacements == pytest.approx(linear.displacements, abs=2e-4 * np.abs(linear.displacements).max())
    assert step.reactions == pytest.approx(linear.reactions, abs=1e-3)


def test_reactions_balance_the_load_where_it_has_moved_to():
    structure, tip = stiffened_plate(fem.Steel(yield_strength=YIELD, hardening_modulus=5e9))
    structure, load = replace(structure, springs=()), np.array([5e3, 0, -3e4])
    step = push(structure, force(tip, load), PERFECT, 1).steps[-1]
    places = structure.nodes + step.displacements[:, :3]
    moment = (np.cross(places, step.reactions[:, :3]) + step.reactions[:, 3:]).sum(axis=0)
    assert step.displacements[tip, 2] < -0.3
    assert min(step.quads.plastic_strain.max(), step.beams.plastic_strain.max()) > 0.001
    assert moment == pytest.approx(-np.cross(places[tip], load), abs=30)
    assert np.linalg.norm(places[tip] - places[20]) == pytest.approx(np.linalg.norm([0.2, 0.1, 0.3]))
    at_root = step.quads.nodal_forces[structure.quads.nodes < 4].sum(axis=0) + step.beams.nodal_forces[0, 0]
    assert at_root[:3] == pytest.approx(-load, abs=30)


def test_turning_the_whole_problem_turns_the_answer():
    structure, tip = stiffened_plate(fem.Steel(yield_strength=YIELD, hardening_modulus=5e9))
    structure, load = replace(structure, springs=()), np.array([5e3, 0, -1.5e4])
    turn = Rotation.random(random_state=4).apply
    beams = replace(structure.beams, y_axes=turn(structure.beams.y_axes))
    beams = replace(beams, offsets=turn(beams.offsets.reshape(-1, 3)).reshape(-1, 2, 3))
    turned = replace(structure, nodes=turn(structure.nodes), beams=beams)
    one = push(structure, force(tip, load), PERFECT, 1).steps[-1].displacements[:, :3]
    other = push(turned, force(tip, turn(load)), PERFECT, 1).steps[-1].displacements[:, :3]
    assert other == pytest.approx(turn(one), abs=0.003 * np.abs(one).max())


def cracked_strip(material, depth):
    """A strip along x, 2 by 1, whose middle section is doubled for the first `depth` of its 9 nodes."""
    whole, grid = sheet(fem.ShellSection(0.01, material), lambda u, v: (2 * u, v, 0), 8, 8)
    seam, cells = grid[4, :depth], whole.quads.nodes.copy()
    twins = np.arange(grid.size)
    twins[seam] = grid.size + np.arange(depth)
    cells[32:] = twins[cells[32:]]
    cut = replace(whole, nodes=np.vstack([whole.nodes, whole.nodes[seam]]), quads=replace(whole.quads, nodes=cells))
    cut = held(cut, (np.arange(len(cut.nodes)), (2, 3, 4)), (grid[0], (0,)), (grid[[0, -1], -1], (1,)))
    return cut, fem.Ties(np.column_stack([seam, twins[seam]]), np.tile([1.0, 0, 0], (depth, 1))), grid[-1]


def fracture(structure, ties, case, options=SMALL):
    phases = [fem.Phase("dead", ((case, 1),)), fem.Phase("fracture", release=np.arange(len(ties.pairs)))]
    return fem.solve_nonlinear(structure, phases, ties=ties, options=options).phases


def test_releasing_ties_leads_from_the_intact_to_the_cracked_solution():
    structure, ties, end = cracked_strip(STEEL, 4)
    case = force(end, [1e6, 0, 0])
    dead, released = fracture(structure, ties, case)
    assert dead.steps[-1].displacements[end, 0] == pytest.approx(1e-3, rel=1e-3)
    assert released.steps[-1].displacements == pytest.approx(
        fem.solve_linear(structure, [case])[0].displacements, abs=1e-6
    )


def test_faces_in_compression_bear_on_each_other():
    structure, ties, end = cracked_strip(STEEL, 4)
    case = force(end, [-1e6, 0, 0])
    touching = fracture(structure, ties, case)[-1].steps[-1].displacements[end[0], 0]
    passing = fracture(structure, ties, case, replace(SMALL, contact=False))[-1].steps[-1].displacements[end[0], 0]
    assert touching == pytest.approx(-1e-3, rel=0.08)
    assert passing < -2e-3


def test_a_structure_that_cannot_survive_the_fracture_collapses_during_it():
    structure, ties, end = cracked_strip(MILD, 6)
    dead, released = fracture(structure, ties, force(end, [0.7 * YIELD * 0.01, 0, 0]))
    assert dead.ending == "target"
    assert released.ending == "plateau"
    assert 0 < released.peak.factor < 1


def test_a_bearing_lifts_and_leaves_a_determinate_beam():
    structure = held(bar(FLAT_BAR, 8, 8), (0, (0, 1, 3)), (8, (1,)), ([0, 4, 8], (2,), True))
    step = push(structure, force(2, [0, 0, -1e4]), target=1).steps[-1]
    assert np.flatnonzero(step.lifted).tolist() == [8]
    assert step.reactions[[0, 4, 8], 2] == pytest.approx([5e3, 5e3, 0], abs=2)


@pytest.mark.parametrize("options", [SMALL, PERFECT])
def test_a_late_part_joins_free_of_stress(options):
    beam = bar(FLAT_BAR, 4, 4)
    beams = fem.Beams(np.tile(beam.beams.nodes, (2, 1)), np.repeat([0, 1], 4), np.tile([0.0, 1, 0], (8, 1)))
    structure = replace(beam, parts=(*beam.parts, fem.Part("late", FLAT_BAR, on_bare_steel=False)), beams=beams)
    case = force(4, [0, 0, -1e3])
    phases = [fem.Phase("steel", ((case, 1),), bare_steel=True), fem.Phase("both", ((case, 1),))]
    first, second = (
        p.steps[-1] for p in fem.solve_nonlinear(held(structure, (0, ALL)), phases, options=options).phases
    )
    assert second.displacements[4, 2] == pytest.approx(1.5 * first.displacements[4, 2], rel=1e-3)
    assert second.beams.nodal_forces[[0, 4], 0, 2] == pytest.approx([1500, 500], rel=1e-3)


def test_a_settlement_strains_a_fixed_beam_and_only_turns_a_simple_one():
    case = fem.LoadCase((fem.Settlement(np.array([4]), 2, -0.01),))
    simple = held(bar(FLAT_BAR, 4, 4), (0, (0, 1, 2, 3)), (4, (1, 2)))
    assert push(simple, case, target=1).steps[-1].displacements[2, 2] == pytest.approx(-0.005)
    fixed = held(simple, (0, ALL))
    expected = fem.solve_linear(fixed, [case])[0].reactions
    assert push(fixed, case, target=1).steps[-1].reactions == pytest.approx(expected, rel=1e-3, abs=1)


def test_slender_panels_and_braces_are_bowed_and_stocky_ones_are_not():
    no_ties = fem.Ties(np.zeros((0, 2), int), np.zeros((0, 3)))

    def bowed(structure):
        return prepare(structure, no_ties, fem.NonlinearOptions()).structure.nodes[:, 2]

    slender, grid = sheet(fem.ShellSection(0.01, STEEL), lambda u, v: (2 * u, v, 0), 16, 8)
    assert sorted(bowed(slender)[grid[[4, 12], 4]]) == pytest.approx([-1 / 200, 1 / 200], rel=0.05)
    assert not bowed(slender)[grid[:, 0]].any()
    assert not bowed(sheet(fem.ShellSection(0.05, STEEL), lambda u, v: (2 * u, v, 0), 16, 8)[0]).any()
    flat = fem.BeamSection.from_rectangles([(0, 0, 0.1, 0.05)], STEEL)
    assert np.abs(bowed(bar(flat, 4, 1))).max() == pytest.approx(0.004)
    assert not bowed(bar(flat, 0.3, 2)).any()


@pytest.mark.parametrize(
    ("factors", "last_chance", "ending"),
    [
        ([1, 2, 2.5, 2.8, 2.9, 3.0], True, None),
        ([1, 2, 2.5, 2.501, 2.502, 2.503], False, "plateau"),
        ([1, 2, 2.5, 2.8, 2.6, 2.2], False, "limit point"),
        ([1, 2, 2.5, 2.8, 2.9, 2.2], True, None),
        ([1, 2, 2.5, 2.8, 2.7, 2.65], False, None),
        ([1, 2, 2.5, 2.8, 2.7, 2.65], True, "limit point"),
        ([1, 2.8, 2.0, 2.2, 2.4, 2.6], False, None),
        ([1, 2.8, 1.0, 1.2, 1.4, 1.6], False, "limit point"),
    ],
)
def test_only_a_traced_peak_or_plateau_is_a_collapse(factors, last_chance, ending):
    found = find_collapse(np.arange(7.0), np.array([0, *factors]), 0.0, SMALL, last_chance=last_chance)
    assert (found and found[0]) == ending


def test_a_snap_in_a_small_phase_is_no_collapse():
    travels, factors = np.arange(7.0), np.array([0, 0.2, 0.4, 0.5, 0.3, 0.2, 0.1])
    assert find_collapse(travels, factors, 0.0, SMALL, last_chance=False)
    assert not find_collapse(travels + 50, factors, 3.0, SMALL, last_chance=False)


def test_failure_to_converge_is_no_collapse(monkeypatch):
    monkeypatch.setattr(_newton, "_MAX_FACTORISATIONS", 0)
    phase = fem.Phase("load", ((force(2, [0, 0, 1]), 1),), target=math.inf)
    result = fem.solve_nonlinear(held(bar(FLAT_BAR, 2, 2), (0, ALL)), [phase])
    assert result.phases[0].ending == "no convergence"
    assert not result.phases[0].collapsed
    assert "without showing a collapse" in result.warnings[0]


def test_an_elastic_structure_ends_at_the_displacement_limit_or_when_stopped():
    structure, case = held(bar(FLAT_BAR, 2, 2), (0, ALL)), force(2, [0, 0, 1])
    assert push(structure, case).ending == "displacement limit"
    assert push(structure, case, replace(SMALL, max_steps=2)).ending == "step limit"
    phase = fem.Phase("load", ((case, 1),), target=math.inf)
    stopped = fem.solve_nonlinear(structure, [phase], stop=lambda name, step: True).phases[0]
    assert (stopped.ending, len(stopped.steps), stopped.collapsed) == ("stopped", 2, False)


def test_a_run_ends_before_its_steps_fill_the_memory(monkeypatch):
    structure = held(bar(FLAT_BAR, 2, 2), (0, ALL))
    monkeypatch.setattr(_solve, "MOST_BYTES", len(structure.nodes) * (_solve._NODE_BYTES + 2 * _solve._STEP_BYTES))
    phase = fem.Phase("load", ((force(2, [0, 0, 1]), 1),), target=math.inf)
    result = fem.solve_nonlinear(structure, [phase], options=SMALL)
    assert (result.phases[0].ending, len(result.phases[0].steps)) == ("step limit", 3)
    assert "of memory" in result.warnings[0]


def test_a_mechanism_is_named():
    plate = sheet(fem.ShellSection(0.01, STEEL), lambda u, v: (u, v, 0), 3, 3)[0]
    with pytest.raises(AnalysisError, match=r"mechanism.* at node"):
        push(held(plate, ([0, 3], (0, 1, 2))), pressure(plate, 1))


@pytest.mark.parametrize(
    ("phases", "message"),
    [
        ([], "at least one phase"),
        ([fem.Phase("a", target=math.inf)], "no load"),
        ([fem.Phase("a", target=math.inf), fem.Phase("b")], "must be the last"),
        ([fem.Phase("a"), fem.Phase("b", bare_steel=True)], "must come before"),
        ([fem.Phase("a", release=np.array([0]))], "not among"),
    ],
)
def test_impossible_phases_are_refused(phases, message):
    with pytest.raises(InputError, match=message):
        fem.solve_nonlinear(held(bar(FLAT_BAR, 2, 2), (0, ALL)), phases)
