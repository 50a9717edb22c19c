"""The mesh of a geometry covers it."""

import numpy as np
import pytest
from path_cases import PULL, geometry

from fracspan.core import InputError
from fracspan.fracture import CrackCase

CAPS = "Delete{ Volume{1}; } Delete{ Surface{2, 3}; }"


def meshed_area(folder, script, size):
    model = geometry(folder, script, 10, {"held": {"x": "0 mm"}}, [{"set": "held", "fix": "all"}], mesh_size=size)
    structure = CrackCase(model, {"start": "hot-spot"}, PULL).uncracked.structure
    corners = [structure.nodes[shells.nodes] for shells in (structure.quads, structure.triangles)]
    return sum(np.linalg.norm(np.cross(c[:, 2] - c[:, 0], c[:, -1] - c[:, 1]), axis=1).sum() / 2 for c in corners)


@pytest.mark.parametrize(
    ("solid", "size", "area"),
    [
        ("Cylinder(1) = {0, 0, 0, 1200, 0, 0, 200};", "40 mm", 2 * np.pi * 0.2 * 1.2),
        ("Cylinder(1) = {0, 0, 0, 1500, 0, 0, 200};", "50 mm", 2 * np.pi * 0.2 * 1.5),
        ("Cone(1) = {0, 0, 0, 1200, 0, 0, 200, 150};", "50 mm", np.pi * 0.35 * np.hypot(1.2, 0.05)),
    ],
)
def test_a_closed_tube_has_its_area(solid, size, area, tmp_path):
    assert meshed_area(tmp_path, solid + CAPS, size) == pytest.approx(area, rel=0.005)


def test_a_mesh_that_misses_much_of_its_surface_is_refused(tmp_path):
    with pytest.raises(InputError, match="has 64% of its area"):
        meshed_area(tmp_path, "Disk(1) = {200, 0, 0, 200}; Transfinite Curve{1} = 5;", "50 mm")
