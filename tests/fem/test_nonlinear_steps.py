"""How the steps of a nonlinear analysis size themselves, and how a stalled one ends."""

import math

import numpy as np
import pytest
from nonlinear_models import MILD, SMALL, YIELD, bar, force, held, push, sheet

from fracspan import fem
from fracspan.fem._nonlinear import _layers, _path, _shells

ALL = range(6)
HARDENING = fem.Steel(yield_strength=YIELD, hardening_modulus=4e9)


def cantilever():
    section = fem.BeamSection.from_rectangles([(0, 0, 0.02, 0.1)], HARDENING)
    plastic_moment = YIELD * 0.02 * 0.1**2 / 4
    return held(bar(section, 2, 8), (0, ALL)), force(8, [0, 0, plastic_moment / 2])


def stall_beyond(monkeypatch, factor):
    """Make every step that aims beyond a factor fail, and list those that did."""
    solve, failed = _path.equilibrate, []

    def equilibrate(system, loading, guess, aim, *rest):
        found = solve(system, loading, guess, aim, *rest)
        if aim.factor <= factor:
            return found
        return failed.append(aim)

    monkeypatch.setattr(_path, "equilibrate", equilibrate)
    return failed


def test_a_stalled_path_gives_up_early_and_names_the_hinge(monkeypatch):
    failed = stall_beyond(monkeypatch, 1.1)
    path = push(*cantilever())
    assert path.ending == "no convergence"
    assert path.peak.factor == pytest.approx(1.1, rel=0.02)
    assert len(failed) < 15
    assert "Giving way: bar at (0.125, 0, 0) m, whose plastic strain rose" in path.evidence


def test_a_stall_with_nothing_yielded_names_what_moved(monkeypatch):
    stall_beyond(monkeypatch, 0.3)
    assert "Nothing was yielding; the last steps moved node 8" in push(*cantilever()).evidence


@pytest.mark.parametrize("limit", [0.001, 0.004, 0.009])
def test_the_factor_at_a_strain_limit_can_be_interpolated(limit):
    structure, case = cantilever()

    def factor_at_limit(stations=(), usage=None):
        phase = fem.Phase("load", ((case, 1.0),), target=math.inf, stations=stations)
        steps = fem.solve_nonlinear(
            structure, [phase], options=SMALL, usage=usage, stop=lambda _, step: strain(step) > limit
        ).phases[0].steps  # fmt: skip
        return np.interp(limit, [strain(step) for step in steps], [step.factor for step in steps])

    def strain(step):
        return step.beams.plastic_strain.max()

    finely = factor_at_limit(stations=tuple(np.arange(0.7, 2, 0.01)))
    assert factor_at_limit(usage=lambda step: strain(step) / limit) == pytest.approx(finely, rel=1e-3)


@pytest.mark.parametrize("triangles", [False, True])
def test_passing_over_elastic_steel_changes_nothing(monkeypatch, triangles):
    def skewed(u, v):
        return u + 0.3 * u * v, 0.4 * v + 0.1 * u * u, 0.05 * u * v

    plate, grid = sheet(fem.ShellSection(0.02, MILD), skewed, 6, 4, triangles=triangles)
    structure, case = held(plate, (grid[0], ALL)), force(grid[-1], [6e5, 1.2e5, 3e4])
    quick = push(structure, case, target=1.2)

    def look_at_every_layer(layers, state, *rest):
        state.reserve[:] = 0
        _layers.correct_forces(layers, state, *rest)

    monkeypatch.setattr(_shells, "correct_forces", look_at_every_layer)
    thorough = push(structure, case, target=1.2)
    family = thorough.steps[-1].triangles if triangles else thorough.steps[-1].quads
    assert 0.05 < np.mean(family.plastic_strain > 0) < 0.95
    assert np.array_equal(quick.steps[-1].displacements, thorough.steps[-1].displacements)
