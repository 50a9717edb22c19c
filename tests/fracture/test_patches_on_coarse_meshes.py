"""Patches among long, slender elements, as a whole bridge's mesh has them."""

import numpy as np

from fracspan.fracture._mesh.plane_mesh import areas_of, triangulate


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
