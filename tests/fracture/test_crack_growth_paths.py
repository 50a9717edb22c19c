"""A crack that finds its path: the new mesh, its loads, its tips, and how it ends."""

from dataclasses import replace

import numpy as np
import pytest
from crack_models import applied, edge_cracked, edge_force, grid_plate, on_both_ends
from model_cases import GIRDER
from path_cases import PULL, QUICK, geometry, mm

from fracspan import fem
from fracspan.core import InputError, Parameters
from fracspan.fem import _internal as fem_internal
from fracspan.fracture import AppliedLoad, CrackCase, Positions
from fracspan.fracture._growth import laying, stepping
from fracspan.fracture._growth.carrying import carried
from fracspan.fracture._growth.ranges import tip_range
from fracspan.fracture._mesh.patch import remesh, sizes_along
from fracspan.fracture._mesh.plane_mesh import MeshingError
from fracspan.fracture._mesh.surface import Surface

TENSION = [1e6, 0, 0]


def edge_crack(loads=None, supports=None, **grow):
    structure, grid = grid_plate(0.2, 0.6, grading=1.0, supports=supports)
    crack = {"max_size": "80 mm", "grow": QUICK | {"initial_size": "40 mm", "step": "10 mm"} | grow}
    load = loads(structure, grid) if loads else on_both_ends(structure, grid, TENSION)
    return CrackCase(edge_cracked(structure, grid), crack, {"pull": load})


@pytest.mark.parametrize("seed", range(6))
def test_a_patch_keeps_a_uniform_stress_and_every_resultant(seed):
    random = np.random.default_rng(seed)
    structure, grid = grid_plate(0.2, 0.3, grading=1.0, triangles=seed % 2)
    angles = random.uniform(-0.6, 0.6) + np.cumsum(random.uniform(-0.25, 0.25, 5))
    line = np.cumsum([[0.08, 0, 0], *(0.02 * np.column_stack([np.sin(angles), np.cos(angles), 0 * angles]))], axis=0)
    line[:, 0] -= max(line[:, 0].max() - 0.13, 0)
    patch = remesh(Surface(structure), [line], sizes_along([line], 0.004))
    assert patch.points[patch.cracks[0][[0, -1]]] == pytest.approx(line[[0, -1]], abs=1e-3)

    (solution,) = fem.solve_linear(patch.structure, [carried(patch, on_both_ends(structure, grid, TENSION))])
    used = np.unique(patch.with_rest()[0])
    strain = 1e8 / structure.parts[0].section.material.modulus
    assert solution.displacements[used, 0] == pytest.approx(
        strain * (patch.points[used, 0] + 0.15), abs=2e-3 * strain * 0.3
    )

    some = np.arange(len(structure.quads) + len(structure.triangles))[::3]
    pressed = fem.SurfaceLoad(**{"triangles" if seed % 2 else "quads": some}, pressure=1e5)
    case = fem.LoadCase((pressed, fem.Gravity(), fem.NodalLoad(grid.ravel()[::2], random.normal(size=(59, 6)))))
    before, after = (
        fem_internal.resultant_of(*fem_internal.point_forces(*each))
        for each in ((structure, case), (patch.structure, carried(patch, case)))
    )
    assert after.force == pytest.approx(before.force, abs=1e-6)
    assert after.moment == pytest.approx(before.moment, abs=1e-6)


def test_k_along_a_found_path_is_the_handbooks():
    case = edge_crack()
    assert np.abs(case.find_path().lines[0].points[:, 0]).max() < 5e-4
    for share in (0.1, 0.3, 0.38):
        factor = np.polyval([30.382, -21.71, 10.55, -0.231, 1.122], share)
        assert case.k_curve().equivalent("pull", 0.2 * share) == pytest.approx(
            factor * 1e8 * np.sqrt(np.pi * 0.2 * share), rel=0.01
        )


def test_a_support_that_moves_kinks_the_crack_as_the_k_curve_says():
    def moved(structure, grid):
        return applied(fem.Settlement(grid[-1], 0, 1e-4), fem.Settlement(grid[-1], 1, 2e-3))

    case = edge_crack(moved, lambda grid: ((grid[0], range(6)), (grid[-1], range(6))))
    found = case.find_path()
    given = CrackCase(case.uncracked, {}, case.loads).k_curve().parts("pull", np.array([0.04]))[0]
    assert found.kink > 0.2
    assert found.kink == pytest.approx(abs(case.crack.grow.criterion.turn(given, 0.3)), abs=0.04)


def test_the_tip_with_the_larger_k_grows_faster():
    """Under bending in the plane, K at the tips goes as the stress half way to each."""
    plate = {"type": "plate", "width": "1 m", "length": "3 m", "thickness": "10 mm", "mesh_size": "200 mm"}
    grow = QUICK | {"initial_size": "40 mm", "step": "5 mm"}
    crack = {"start": {"at": mm(1000, 300, 0), "direction": [0, -1, 0]}, "max_size": "60 mm", "grow": grow}
    found = CrackCase(plate, crack, {"m": {"type": "moment", "moment": "100 kN*m"}}).find_path()
    assert not found.symmetric
    assert (found.ends[1].a - 0.04) / 0.02 == pytest.approx((178 / 227) ** 3, abs=0.1)


def test_a_flange_crack_goes_on_into_the_web():
    crack = {
        "max_size": "480 mm",
        "element_size": "100 mm",
        "grow": QUICK | {"initial_size": "150 mm", "step": "90 mm"},
    }
    found = CrackCase(GIRDER, crack, {"m": {"type": "moment", "moment": "1000 kN*m"}}).find_path()
    flange, web = found.lines
    assert (flange.name, web.name, web.tip) == ("flange", "web", 1)
    assert flange.points[-1] == pytest.approx([6, 0.2, 0], abs=0.006)
    assert web.points[[0, -1]] == pytest.approx(np.array([[6, 0, 0], [6, 0, 0.28]]), abs=0.006)


def test_a_crack_follows_a_row_of_holes(tmp_path):
    script = """Rectangle(1) = {0, 0, 0, 400, 200}; Disk(2) = {200, 40, 0, 10}; Disk(3) = {200, 90, 0, 10};
        BooleanDifference(4) = { Surface{1}; Delete; }{ Surface{2, 3}; Delete; };"""
    sets = {"held": {"x": "0 mm"}, "end": {"x": "400 mm"}}
    model = geometry(tmp_path, script, 10, sets, [{"set": "held", "fix": "all"}], mesh_size="15 mm")
    grow = QUICK | {"initial_size": "15 mm", "step": "10 mm", "past_holes": 1}
    crack = {"start": {"at": mm(200, 50, 0), "direction": [0, 1, 0]}, "max_size": "45 mm", "grow": grow}
    case = CrackCase(model, crack, {"t": {"type": "set", "set": "end", "stress": "100 MPa"}})
    first, second = case.find_path().lines
    assert first.points[-1] == pytest.approx([0.2, 0.08, 0], abs=0.001)
    assert second.points[0] == pytest.approx([0.2, 0.1, 0], abs=0.001)
    # Well past the second hole, it is a slit of 85 mm with a blunt end and a ligament of 30 mm to the plate's edge.
    assert 1.0 < case.k_curve().equivalent("t", 0.044) / (1e8 * np.sqrt(np.pi * 0.042)) < 1.35


class Swinging(Parameters):
    def turn(self, parts, poisson_ratio):
        return -0.6 if parts[1] >= 0 else 0.6


def test_a_path_that_oscillates_ends_and_says_so():
    found = edge_crack(criterion=Swinging(), step="4 mm").find_path()
    assert found.ends[0].reason == "oscillates"
    assert "swings" in found.warnings[0]


def test_a_path_that_cannot_be_meshed_keeps_what_was_found(monkeypatch):
    def failing(surface, lines, field, tips):
        if lines[0][-1, 1] > 0.065:
            raise MeshingError("no room")
        return remesh(surface, lines, field, tips)

    monkeypatch.setattr(stepping, "remesh", failing)
    found = edge_crack().find_path()
    assert (found.ends[0].reason, found.ends[0].a) == ("not-meshed", pytest.approx(0.06, abs=0.002))
    assert "no room" in found.warnings[0]


def test_a_path_that_cannot_be_laid_for_k_is_cut_back(monkeypatch):
    def failing(surface, lines, field):
        if lines[0][-1, 1] > 0.07:
            raise MeshingError("no room")
        return remesh(surface, lines, field)

    monkeypatch.setattr(laying, "remesh", failing)
    case = edge_crack(step="20 mm")
    assert (case.find_path().ends[0].reason, case.built.path.max_size) == ("not-meshed", pytest.approx(0.068, abs=1e-4))
    assert "no room" in case.input_warnings()[0]


def test_a_load_that_shuts_the_crack_does_not_grow_it():
    found = edge_crack(lambda structure, grid: on_both_ends(structure, grid, [-1e6, 0, 0])).find_path()
    assert (found.ends[0].reason, found.ends[0].a) == ("closed", pytest.approx(0.04))


def test_a_moving_load_steers_by_its_largest_range():
    parts = np.zeros((3, 5))
    parts[:, :2] = [[-1, -0.5], [3, 1.5], [1, 0.5]]
    found = tip_range(parts, Positions(np.arange(3.0), ("a", "a", "b")), 0.3)
    assert (*found.parts, found.out_of_phase) == pytest.approx((4, 2, 0, 0))


def test_modes_that_are_out_of_phase_are_warned_of():
    def crossing(structure, grid):
        pull = on_both_ends(structure, grid, TENSION)
        shear = fem.LoadCase((edge_force(structure, grid[-1], [0, 1e6, 0, 0, 0, -0.3e6]),))
        return replace(AppliedLoad((pull, shear)), positions=Positions(np.arange(2.0), ("lane",) * 2))

    assert any("out of phase" in text for text in edge_crack(crossing, step="20 mm").find_path().warnings)


@pytest.mark.parametrize(
    ("crack", "message"),
    [
        ({"grow": {"load": "pul"}}, "crack.grow.load: there is no load"),
        ({"grow": {"step": "0.01 mm"}}, "crack.grow.step: the path would take"),
        ({"grow": {"initial_size": "1 m"}}, "the given path is only"),
        ({"grow": {"initial_size": "50 mm"}, "max_size": "40 mm"}, "before it grows"),
        ({"start": {"at": mm(100, 100, 50), "direction": [0, 1, 0]}}, "off the nearest plate"),
        ({"start": {"at": mm(100, 0, 0), "direction": [0, -1, 0]}}, "point into the plate"),
        ({"start": {"at": mm(100, 100, 0), "direction": [0, 0, 1]}}, "must lie in the plate"),
        ({"path": {"file": {"x [mm]": [100, 100], "y [mm]": [0, 300], "z [mm]": [0, 0]}}}, "leaves the plates"),
    ],
)
def test_what_cannot_be_grown_is_refused(crack, message):
    plate = {"type": "plate", "width": "200 mm", "length": "400 mm", "thickness": "10 mm", "mesh_size": "100 mm"}
    with pytest.raises(InputError, match=message):
        _ = CrackCase(plate, crack | {"element_size": "20 mm"}, PULL).built
