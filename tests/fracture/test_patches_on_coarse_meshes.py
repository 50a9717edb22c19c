"""Patches in coarse meshes: among slender elements, and on loaded edges."""

import numpy as np
import pytest
from path_cases import geometry, mm

from fracspan.fracture import CrackCase
from fracspan.fracture._mesh.plane_mesh import areas_of, triangulate
from fracspan.models import PinLoad


def test_a_narrow_curved_flange_is_meshed_without_slivers():
    """Its junction keeps long edges, and its free edges have more nodes."""
    generator = np.random.default_rng(0)
    for _ in range(40):
        rows = [np.linspace(-1.5, 1.5, count) for count in (12, generator.integers(3, 6), 12)]
        for row in rows[::2]:
            row[1:-1] += generator.uniform(-0.08, 0.08, 10)
        points = np.vstack([np.column_stack([x, y - x**2 / 1000]) for x, y in zip(rows, (-0.15, 0, 0.15), strict=True)])
        lines = np.split(np.arange(len(points)), np.cumsum([len(row) for row in rows])[:2])
        lines += [np.array([line[end] for line in lines]) for end in (0, -1)]
        triangles = triangulate(points, np.vstack([np.column_stack([line[:-1], line[1:]]) for line in lines]))[0]
        areas = areas_of(points, triangles)
        assert np.isclose(areas.sum(), 0.9, rtol=1e-3)
        assert areas.min() > 0.005


def test_a_pins_pressure_reaches_the_mouth_of_a_found_path_smoothly(tmp_path):
    """A short crack feels the mouth's own load, so a ripple or a drilling moment there moves K by a tenth."""
    script = """Rectangle(1) = {0, 0, 0, 200, 100}; Disk(2) = {100, 50, 0, 11};
        BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };"""
    model = geometry(tmp_path, script, 10, {"held": {"x": "0 mm"}}, [{"set": "held", "fix": "all"}], mesh_size="20 mm")
    centre, way = np.array([100, 50, 0]), np.array([np.cos(1.64), np.sin(1.64), 0])
    (tmp_path / "path.csv").write_text(
        "x [mm],y [mm],z [mm]\n" + "".join("{},{},{}\n".format(*(centre + r * way)) for r in (11, 14))
    )
    pin = PinLoad(holes=[mm(*centre)], force=["0 kN", "10 kN", "0 kN"])
    built = CrackCase(model, {"path": str(tmp_path / "path.csv")}, {"pin": pin}).built
    (load,) = built.apply(pin).cases[0].loads
    points = built.structure.nodes[load.nodes]
    halves = np.repeat(np.linalg.norm(points[::2] - points[1::2], axis=1) / 2, 2)
    near = np.linalg.norm(1000 * points - centre - 11 * way, axis=1) < 0.5
    assert near.sum() > 12
    assert load.values[near, 1] / halves[near] == pytest.approx(2 * 10e3 / (np.pi * 0.011), rel=0.02)
    assert np.abs(load.values[near, 5] / halves[near]).max() < 0.5  # N: the pressure times a micrometre
    arms = points - centre / 1000
    assert np.sum(np.cross(arms, load.values[:, :3])[:, 2] + load.values[:, 5]) == pytest.approx(0, abs=0.1)
