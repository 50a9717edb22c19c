"""Found paths against measured specimens and closed forms."""

import meshio
import numpy as np
import pytest
from crack_models import applied, edge_cracked, edge_force, grid_plate
from path_cases import PULL, QUICK, geometry, in_plane, millimetres, mm, point, three_holes

from fracspan.fracture import CrackCase, HoopStress, StrainEnergyDensity
from fracspan.fracture._mesh.outline import distances_to


def furthest(found, measured):
    return distances_to(millimetres(found)[:, :2], np.array(measured))[0].max()


@pytest.mark.parametrize(("angle", "kink"), [(15, 26.7), (30, 43.2), (45, 53.1), (60, 60.0), (75, 65.5)])
def test_an_inclined_crack_kinks_as_erdogan_and_sih_found(angle, kink):
    plate = {"type": "plate", "width": "1 m", "length": "2 m", "thickness": "10 mm", "mesh_size": "200 mm"}
    grow = QUICK | {"initial_size": "40 mm", "step": "10 mm"}
    crack = {"path": "centre", "angle": f"{angle} deg", "max_size": "42 mm", "element_size": "50 mm", "grow": grow}
    found = CrackCase(plate, crack, PULL).find_path()
    for line in found.lines:
        before, after = np.diff(line.points[:3], axis=0)
        turn = np.degrees(np.arctan2(np.cross(before, after)[2], before @ after))
        assert turn == pytest.approx(kink, abs=1.0)


def test_k_just_behind_a_kink_is_that_of_the_straight_crack():
    plate = {"type": "plate", "width": "1 m", "length": "2 m", "thickness": "10 mm", "mesh_size": "200 mm"}
    x, y = np.array([0, 17.32, 14]), np.array([0, 10, 40])
    table = {"tip": [1, 1, 1, 2, 2, 2], "x [mm]": 1000 + np.r_[x, -x], "y [mm]": 500 + np.r_[y, -y], "z [mm]": [0] * 6}
    opening, sliding = (
        CrackCase(plate, {"path": {"file": table}}, PULL).k_curve().parts("pull", np.array([0.018]))[0, :2]
    )
    assert np.array([opening, abs(sliding)]) / (1e8 * np.sqrt(np.pi * 0.018)) == pytest.approx([0.25, 0.433], abs=0.006)


def test_the_criteria_under_pure_sliding():
    """Sih's angle is arccos((κ - 1)/6)."""
    sliding = np.array([0.0, 1.0, 0.0])
    assert np.degrees(HoopStress().turn(sliding, 0.3)) == pytest.approx(-70.53, abs=0.01)
    assert StrainEnergyDensity().turn(-sliding, 0.3) == pytest.approx(np.arccos((2.7 / 1.3 - 1) / 6), abs=1e-3)
    assert StrainEnergyDensity().turn(np.array([1.0, 0.01, 0.0]), 0.3) == pytest.approx(-0.02, abs=1e-3)


@pytest.mark.parametrize("side", [1, -1])
def test_wagners_crack_runs_into_the_nearer_hole(side, tmp_path):
    measured = [(10.17, 1.67), (12.16, 1.83), (14.08, 2.08), (16.09, 2.49), (18.01, 3.32), (19.06, 4.05), (19.88, 4.82)]
    found = three_holes(tmp_path, 1.6, side).find_path()
    assert found.ends[0].reason == "hole"
    assert furthest(found, np.array([*measured, (20.22, 5.62), (20.12, 6.46)]) * [1, side]) < 0.3


def test_wagners_sensitive_crack_is_followed_until_it_nears_its_hole(tmp_path):
    """The measured one ends in the hole at (30, 0). This one passes it."""
    found = three_holes(tmp_path, 0.8, max_size="42 mm").find_path()
    assert furthest(found, [(11.97, 0.99), (15.87, 1.51), (17.81, 1.99), (20.25, 2.56), (22.20, 3.04)]) < 0.6
    assert furthest(found, [(24.15, 3.33), (26.09, 3.37), (28.04, 3.17), (29.55, 2.19)]) < 1.8


def test_a_semicircular_bend_specimen(tmp_path):
    """In PMMA, by Ayatollahi (2006)."""
    script = """Disk(1) = {0, 0, 0, 50}; Rectangle(2) = {-60, -60, 0, 120, 60};
        BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };"""
    sets = {"a": point(-21.5, 0), "b": point(21.5, 0), "crown": point(0, 50)}
    model = geometry(tmp_path, script, 5, sets, in_plane(("a", "xy"), ("b", "y")), mesh_size="3 mm")
    crack = {
        "path": [{"points": [mm(0, 0, 0), mm(7.5, 12.99, 0)]}],
        "max_size": "45 mm",
        "grow": QUICK | {"step": "3 mm"},
    }
    found = CrackCase(
        model, crack, {"p": {"type": "set", "set": "crown", "force": ["0 N", "-1 kN", "0 N"]}}
    ).find_path()
    measured = [(7.27, 13.14), (4.59, 17.35), (1.91, 22.45), (0.77, 27.93), (0.26, 33.42), (-0.26, 41.20)]
    assert furthest(found, measured) < 2.1


def test_a_crack_in_a_twisted_tube_runs_as_in_a_sheared_plate():
    """It kinks as under pure sliding, and while it is short it hardly feels the curvature."""
    x, angle = np.meshgrid(np.linspace(0, 1.2, 25), np.arange(36) * np.pi / 18, indexing="ij")
    points = np.column_stack([x.ravel(), 0.2 * np.sin(angle.ravel()), 0.2 * np.cos(angle.ravel())])
    ring = np.arange(len(points)).reshape(x.shape)
    quads = np.stack([ring[:-1], ring[1:], np.roll(ring, 1, 1)[1:], np.roll(ring, 1, 1)[:-1]], axis=-1).reshape(-1, 4)
    quads[::3] = quads[::3, ::-1]  # as in a careless mesh
    mesh = meshio.Mesh(points, [("quad", quads)], point_sets={"held": ring[0], "end": ring[-1]})
    model = {"type": "mesh", "mesh": mesh, "thickness": "10 mm", "supports": [{"set": "held", "fix": "all"}]}
    grow = QUICK | {"initial_size": "5 mm", "step": "10 mm"}
    crack = {"start": {"at": mm(600, 0, 200), "direction": [0, 1, 0]}, "max_size": "30 mm", "grow": grow}
    found = CrackCase(
        model, crack, {"t": {"type": "set", "set": "end", "moment": ["99 kN*m", "0 N*m", "0 N*m"]}}
    ).find_path()
    assert np.degrees(found.kink) == pytest.approx(70.5, abs=1.0)
    assert np.hypot(*found.lines[0].points[:, 1:].T) == pytest.approx(0.2, abs=0.0015)

    flat, grid = grid_plate(0.6, 0.6, (12, 12), grading=1.0)
    sides = ((grid[0], [0, 1, 0]), (grid[-1], [0, -1, 0]), (grid[:, 0], [1, 0, 0]), (grid[:, -1], [-1, 0, 0]))
    shear = applied(*(edge_force(flat, nodes, way) for nodes, way in sides))
    crack["start"]["at"] = mm(0, 300, 0)
    in_plate = CrackCase(edge_cracked(flat, grid), crack, {"t": shear}).find_path()
    x, y, z = found.ends[0].point
    unrolled = [abs(x - 0.6), 0.2 * np.arctan2(y, z)]
    assert unrolled == pytest.approx(np.abs(in_plate.ends[0].point[:2] - [0, 0.3]), abs=6e-4)
