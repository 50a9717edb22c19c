"""The bodies, the depth buffer and the still pictures of scenes."""

import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import fracspan
from fracspan import Axis, Scene, fem
from fracspan._display import Display
from fracspan._report.raster import nearest_triangles
from fracspan._report.scenes import scene_png
from fracspan._report.solids import area_vectors, solid_of
from fracspan._report.viewer import viewer_of
from fracspan.fem._internal import element_shapes

STEEL = fem.Steel()


def grid(count):
    x, y = np.meshgrid(*[np.linspace(0, 1, count + 1)] * 2, indexing="ij")
    first = np.arange(x.size).reshape(x.shape)[:-1, :-1].ravel()
    return np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()]), first[:, None] + [0, count + 1, count + 2, 1]


def scene_of(structure):
    faces = np.concatenate([structure.quads.nodes, structure.triangles.nodes[:, [0, 1, 2, 2]]])
    return Scene("", structure.nodes, faces, bars=structure.beams.nodes, shapes=element_shapes(structure))


def corners_of(scene, **options):
    solid = solid_of(scene, **options)
    return (scene.points[solid.nodes] + solid.offsets)[solid.quads]


def volume(corners):
    return np.sum(corners.mean(axis=1) * area_vectors(corners)) / 3


def test_a_plate_is_drawn_with_its_thickness_and_offset_whichever_way_its_elements_face():
    points, faces = grid(4)
    parts = tuple(fem.Part("deck", fem.ShellSection(0.2, STEEL, offset=offset)) for offset in (0.1, -0.1))
    flipped = np.arange(len(faces)) >= 8
    faces[flipped] = faces[flipped, ::-1]
    triangles = fem.Shells(faces[0, [[0, 1, 2], [0, 2, 3]]], [0, 0])
    quads = fem.Shells(faces[1:], flipped[1:].astype(int))
    corners = corners_of(scene_of(fem.Structure(nodes=points, parts=parts, quads=quads, triangles=triangles)))
    assert np.unique(corners[:, :, 2].round(6)) == pytest.approx([0, 0.2])
    assert volume(corners) == pytest.approx(0.2)


def test_a_beam_is_drawn_with_its_section_and_offset():
    section = fem.BeamSection.from_rectangles([(0, 0, 0.01, 0.4), (0, 0.21, 0.2, 0.02), (0, -0.21, 0.2, 0.02)], STEEL)
    beams = fem.Beams([[0, 1]], [0], [[0, 1, 0]], [[[0, 0, -0.5]] * 2])
    structure = fem.Structure(nodes=[[0, 0, 0], [3, 0, 0]], parts=(fem.Part("beam", section),), beams=beams)
    corners = corners_of(scene_of(structure))
    assert volume(corners) == pytest.approx(3 * section.area)
    assert corners.min(axis=(0, 1)) == pytest.approx([0, -0.1, -0.72])


def test_a_large_plate_is_coarsened_but_keeps_its_area_and_the_mesh_in_focus():
    points, faces = grid(120)
    scene = Scene("", points, faces, focus=((0.5, 0.5, 0), 0.05))
    solid = solid_of(scene, most_faces=3000)
    assert 1000 < len(solid.quads) <= 3000
    assert area_vectors(corners_of(scene, most_faces=3000))[:, 2].sum() == pytest.approx(1)
    assert np.isin(np.flatnonzero(np.abs(points[faces][:, :, :2] - 0.5).max(axis=(1, 2)) < 0.05), solid.cells).all()


def test_each_pixel_sees_the_triangle_that_a_ray_meets_first():
    corners = np.random.default_rng(3).uniform(-10, 50, (40, 3, 3))
    seen, depths = nearest_triangles(corners, 40, 30)
    y, x = np.mgrid[:30, :40].reshape(2, -1)
    bases = np.concatenate([corners[:, :, :2], np.ones((40, 3, 1))], axis=2).transpose(0, 2, 1)
    weights = np.linalg.inv(bases) @ np.array([x, y, np.ones_like(x)])
    met = np.where((weights >= 0).all(axis=1), np.einsum("tc,tcp->tp", corners[:, :, 2], weights), -np.inf)
    is_covered = np.isfinite(met.max(axis=0))
    assert np.array_equal(seen.ravel(), np.where(is_covered, met.argmax(axis=0), -1))
    assert depths.ravel()[is_covered] == pytest.approx(met.max(axis=0)[is_covered], abs=1e-3)


def test_a_still_picture_darkens_with_the_value_and_is_not_mirrored():
    points, faces = grid(8)
    scene = Scene("", points, faces, points[faces].mean(axis=1) @ [1, 2, 0], Axis("x + 2 y"))
    grey = np.asarray(Image.open(io.BytesIO(scene_png(scene, Display()))).convert("L"), float)
    (top_left, top_right), (bottom_left, bottom_right) = grey[np.ix_([60, 620], [330, 890])]
    assert 255 > bottom_left > bottom_right > top_left > top_right


@pytest.mark.parametrize(
    "changes",
    [
        {"values": np.full(4, np.nan)},
        {"values": np.array([0, np.inf, -1, 1.0]), "bars": np.array([[0, 8], [3, 3]])},
        {"faces": np.zeros((0, 4), int), "bars": np.array([[0, 8]])},
        {"faces": np.zeros((0, 4), int)},
        {"focus": ([9, 9, 9], 0.1)},
        {"towards_viewer": (1, 0, 0), "arrows": np.zeros((1, 2, 3)), "supports": np.zeros((0, 3))},
    ],
)
def test_a_plugins_scene_is_drawn_and_offered_however_bare(changes):
    scene = replace(Scene("Mine", *grid(2)), **changes)
    assert scene_png(scene, Display()).startswith(b"\x89PNG")
    assert [title for title, _ in viewer_of([scene], Display(), None).views] == ["Mine"]
    assert viewer_of([replace(scene, interactive=False)], Display(), None) is None


def test_a_study_without_a_model_carries_no_script(table_study, tmp_path):
    page = (fracspan.run(table_study, tmp_path / "out").folder / "report.html").read_text("utf-8")
    assert "<script" not in page
    assert "script-src" not in page
