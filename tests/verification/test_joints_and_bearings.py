"""Studs, connections, deck shear and bearings in a redundancy analysis, against hand calculations."""

import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from redundancy_studies import site_of, tables

from fracspan import fem, fracture
from fracspan.core import InputError
from fracspan.fracture._redundancy.details.connections import connection_joints
from fracspan.fracture._redundancy.details.studs import stud_joints

SPAN, DEPTH, FLANGE, WEB, SLAB, FY, FC = 8.0, 0.4, 0.2 * 0.012, 0.008, 0.2, 300e6, 30e6
STUDS = {"diameter": "22 mm", "height": "150 mm", "per_row": 3, "pitch": "300 mm", "gauge": "100 mm"}
QUICK = {"large_displacements": False, "damage": {"a": "50 mm"}, "tip_halvings": 0, "mesh_allowance": 0}
TUB = {
    "model": {
        "type": "bridge",
        "span": "18 m",
        "radius": "60 m",
        "girder_spacing": "3.6 m",
        "tub": {"bottom_width": "1.2 m", "top_width": "1.8 m"},
        "web": {"depth": "900 mm", "thickness": "12 mm"},
        "flange": {"width": "1250 mm", "thickness": "16 mm"},
        "top_flange": {"width": "300 mm", "thickness": "16 mm"},
        "mesh_size": "400 mm",
        "deck": {
            "width": "7.2 m",
            "thickness": "220 mm",
            "haunch": "50 mm",
            "concrete": {"compressive_strength": "25 MPa", "elastic_modulus": "25 GPa"},
        },
    },
    "crack": {"position": "8 m"},
    "loads": {"live": {"type": "fatigue-truck", "position": "8 m"}},
}


def composite_beam(*, shared=False, overhang=0.0):
    """An I beam under a slab 2 m wide, joined by links or by shared nodes, with a small crack near one end."""
    numbers, quads, parts = {}, [], []
    xs = np.linspace(0, SPAN + overhang, round((SPAN + overhang) / 0.25) + 1)
    level = DEPTH if shared else DEPTH + 0.006 + SLAB / 2

    def node(x, y, z):
        return numbers.setdefault((round(x, 6), round(y, 6), round(z, 6)), len(numbers))

    lines = [
        [(y, 0) for y in (-0.1, -0.05, 0, 0.1)],
        [(0, z) for z in np.linspace(0, DEPTH, 7)],
        [(y, DEPTH) for y in (-0.1, 0, 0.1)],
        [(y, level) for y in np.linspace(-1, 1, 9)],
    ]
    for (part, line), i in product(enumerate(lines), range(len(xs) - 1)):
        for one, other in pairwise(line):
            quads.append([node(xs[i], *one), node(xs[i + 1], *one), node(xs[i + 1], *other), node(xs[i], *other)])
            parts.append(part)
    steel = fem.Steel(yield_strength=FY)
    bars = tuple(fem.Rebar(3e-5, z, way, steel) for z in (-0.07, 0.07) for way in ((1, 0, 0), (0, 1, 0)))
    slab = fem.ShellSection(SLAB, fem.Concrete(modulus=30e9, compressive_strength=FC), shared * 0.106, bars)
    sections = [fem.ShellSection(thickness, steel) for thickness in (0.012, WEB, 0.012)]
    names = {"bottom flange": "flange", "web": "web", "top flange": "flange"}
    ends = [[node(x, 0, z) for z in np.linspace(0, DEPTH, 7)] for x in (0, SPAN)]
    steel_line, slab_line = ([node(x, 0, z) for x in xs] for z in (DEPTH, level))
    structure = fem.Structure(
        nodes=np.array(list(numbers)),
        parts=(
            *(fem.Part(name, section, role=names[name]) for name, section in zip(names, sections, strict=True)),
            fem.Part("slab", slab, on_bare_steel=False, role="deck"),
        ),
        quads=fem.Shells(quads, parts),
        supports=(
            fem.Support(ends[0], (1, 2, 3), name="first"),
            fem.Support(ends[1], (1, 2, 3), name="second"),
            fem.Support(ends[0][:1], (0,), name="first"),
        ),
        links=() if shared else (fem.RigidLinks(steel_line, slab_line),),
    )
    path = fracture.CrackPath((fracture.PathSegment("flange", np.array([node(0.5, y, 0) for y in (-0.1, -0.05, 0)])),))
    return fracture.BuiltModel(structure=structure, path=path), node, level


def found_in(check):
    return {each.name: each for each in check.criteria}


@pytest.mark.parametrize("shared", [False, True])
def test_a_beam_with_too_few_studs_carries_the_plastic_moment_of_partial_interaction(shared):
    """The hinge forms in the element beside the load, 3.875 m from a bearing. The 15.5 studs of 40 kN between them put
    620 kN into the slab, where rigid joints would put 2,400 kN."""
    built, node, _ = composite_beam(shared=shared)
    on_web = [node(SPAN / 2, 0, z) for z in np.linspace(0, DEPTH, 7)]
    load = fem.LoadCase((fem.NodalLoad(on_web, [0, 0, -1e5 / 7]),))
    studs = STUDS | {"per_row": 1, "pitch": "250 mm", "shear_strength": "40 kN", "pull_out_strength": "400 kN"}
    found = fracture.CrackCase(built, None, {"live": load}).redundancy(
        "nonlinear",
        live="live",
        studs=studs | {"slip_capacity": "100 mm", "lift_capacity": "100 mm"},
        checks=[{"type": "capacity", "intact": False}],
        max_deflection="0.12 m",
        crushing_strain=1,
        **QUICK,
    )
    force, bars = 15.5 * 40e3, 4 * 3e-5 * FY
    steel = FY * (FLANGE * DEPTH + WEB * DEPTH**2 / 4) - force**2 / (4 * WEB * FY)
    lever = DEPTH / 2 + 0.006 + SLAB - force / (2 * FC * 2.0)
    assert found.damaged.highest_factor * 5e4 * 3.875 == pytest.approx(steel + force * lever + bars * 0.09, rel=0.02)
    assert found_in(found.checks[-1])["shear on a stud"].limit == pytest.approx(40e3)


def test_the_bearings_forces_are_those_of_statics():
    """A beam with a 2 m overhang, under 4 kPa on its slab and 150 kN at its tip, which pulls on the first bearing."""
    built, node, _ = composite_beam(overhang=2.0)
    slab = built.structure.elements_of(built.structure.quads, ["slab"])
    loads = {
        "surfacing": fem.LoadCase((fem.SurfaceLoad(quads=slab, traction=(0, 0, -4e3)),)),
        "live": fem.LoadCase((fem.NodalLoad([node(10, 0, z) for z in (0, 0.2, 0.4)], [0, 0, -5e4]),)),
    }
    keys = {"live": "live", "dead": "surfacing", "dead_factor": 1, "checks": ["plastic-strain"], "deck": "elastic"}
    case = fracture.CrackCase(built, None, loads)
    found = case.redundancy("nonlinear", **keys, **QUICK, live_factor=1, bearings={"reaction": "230 kN"})
    rows, second = found_in(found.checks[1]), (80e3 * 5 + 150e3 * 10) / 8
    assert rows["reaction at a bearing"].value == pytest.approx(second, rel=1e-3)
    assert rows["pull on a bearing"].value == pytest.approx(second - 230e3, rel=0.01)
    assert (found.verdict, found.governing[1].member, found.governing[1].place[0]) == ("not redundant", "second", 8)
    assert any("first must be held down" in warning for warning in found.warnings)


def test_a_redundant_verdict_says_what_it_has_not_checked():
    built, node, _ = composite_beam()
    case = fracture.CrackCase(built, None, {"live": fem.LoadCase((fem.NodalLoad([node(4, 0, DEPTH)], [0, 0, -1e4]),))})
    found = case.redundancy("nonlinear", live="live", checks=["aashto-redundancy-ii"], deck="elastic", **QUICK)
    assert found.verdict == "redundant"
    assert any("studs and bearings do not fail" in warning for warning in found.warnings)


def test_the_shear_in_a_cantilever_slab_is_the_load_beyond_the_section():
    """The beam lies on the ground. The cells one depth clear of its flange lie 375 mm out, and are averaged with
    those at 625 mm."""
    built, node, _ = composite_beam()
    ground = fem.Support([node(x, 0, DEPTH) for x in np.linspace(0, SPAN, 33)])
    built = replace(built, structure=replace(built.structure, supports=(ground,)))
    slab = built.structure.elements_of(built.structure.quads, ["slab"])
    case = fracture.CrackCase(
        built, None, {"live": fem.LoadCase((fem.SurfaceLoad(quads=slab, traction=(0, 0, -3e5)),))}
    )
    found = case.redundancy("nonlinear", live="live", live_factor=1, checks=["plastic-strain"], deck="elastic", **QUICK)
    shear = found_in(found.checks[1])["shear in the deck"]
    assert (shear.limit, shear.unconfirmed) == (pytest.approx(0.17 * math.sqrt(30) * 170e3), True)
    assert 3e5 * 0.5 < shear.value < 3e5 * 0.625
    assert (shear.passed, found.verdict) == (None, "undecided")


@pytest.fixture(scope="module")
def tub():
    return site_of(tables(TUB, type="nonlinear", brace_element_size="2 m"))


def test_the_studs_of_a_curved_tub_have_the_number_and_the_strengths_found_by_hand(tub):
    lines = stud_joints(tub, [fracture.ShearStuds(**STUDS)])
    flanges = [line for line in lines if "flange" in line.members[0]]
    lengths = 18 * (1 + np.array([-2.7, -0.9, 0.9, 2.7]) / 60)
    assert sorted(line.counts.sum() for line in flanges) == pytest.approx(3 * lengths / 0.3, rel=0.003)
    # 380.1 mm² × √(25 × 25,000) / 2 = 150.3 kN is less than 380.1 mm² × 414 MPa. The heads are 90.5 mm above the
    # haunch: a lone cone holds 10 √25 × 90.5^1.5 = 43.05 kN, and a row's cone is (271.5 + 200) / 271.5 times as large.
    for line in flanges:
        each = line.connectors.strength / line.counts[:, None]
        assert each == pytest.approx(np.tile([43.05e3 * 471.5 / 271.5 / 3, 150.3e3, 150.3e3], (len(each), 1)), rel=2e-3)
        assert np.median(line.connectors.seat[line.counts > 1.5]) == pytest.approx(0.15, rel=0.02)


def test_each_brace_has_one_connection_along_its_axis(tub):
    (frames,) = connection_joints(tub, [fracture.MemberConnections(members="Internal frames", strength="200 kN")])
    rows = frames.connectors.parted[:, 1] - len(tub.structure.quads) - len(tub.structure.triangles)
    run = np.diff(tub.structure.nodes[tub.structure.beams.nodes[rows]], axis=1)[:, 0]
    assert np.cross(run, frames.connectors.axes[:, 0]) == pytest.approx(0, abs=1e-9)
    frames_in_tub = len(np.unique(np.round(np.arctan2(*(frames.connectors.points[:, :2] - (0, 60)).T), 3)))
    assert len(rows) == 2 * 2 * frames_in_tub


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"height": "55 mm"}, "do not reach above the haunch"),
        ({"members": "top flang"}, "no member 'top flang'"),
        ({"members": "cracked girder web"}, "no member that is left"),
    ],
)
def test_studs_that_cannot_be_are_refused(tub, keys, message):
    with pytest.raises(InputError, match=message):
        stud_joints(tub, [fracture.ShearStuds(**STUDS | keys)])


def test_a_girder_has_no_connection(tub):
    with pytest.raises(InputError, match="part of a girder"):
        connection_joints(tub, [fracture.MemberConnections(members="cracked girder web", strength="1 MN")])


def braced_plate(cells, **keys):
    """The capacity of a strong bar that pulls at one node on the edge of a 10 mm plate, in kN."""
    across = np.linspace(-0.4, 0.4, cells + 1)
    points = np.array([(x + 0.4, y, 0) for x in across for y in across] + [(1.8, 0, 0)])
    grid = np.arange(len(points) - 1).reshape(cells + 1, -1)
    quads = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4)
    bar = fem.BeamSection.from_rectangles([(0, 0, 0.1, 0.1)], fem.Steel(yield_strength=FY))
    structure = fem.Structure(
        nodes=points,
        parts=(fem.Part("plate", fem.ShellSection(0.01, fem.Steel(yield_strength=FY))), fem.Part("brace", bar)),
        quads=fem.Shells(quads, [0] * len(quads)),
        beams=fem.Beams([[grid[-1, cells // 2], len(points) - 1]], [1], [[0, 1, 0]]),
        supports=(fem.Support(grid[0]), fem.Support([len(points) - 1], (1, 2, 3, 4, 5))),
    )
    path = fracture.CrackPath((fracture.PathSegment("edge", grid[cells // 4, : cells // 4 + 1]),))
    load = fem.LoadCase((fem.NodalLoad([len(points) - 1], [1e5, 0, 0]),))
    case = fracture.CrackCase(fracture.BuiltModel(structure=structure, path=path), None, {"live": load})
    keys = {"large_displacements": False, "failure_strain": 1, "max_deflection": "15 mm", "tip_halvings": 0} | keys
    found = case.redundancy("nonlinear", live="live", checks=[{"type": "capacity", "intact": False}], **keys)
    return 100 * found.damaged.highest_factor, found


def test_a_brace_s_end_of_real_size_has_a_capacity_that_does_not_follow_the_mesh():
    """A half circle of radius r tears out of the edge at between 2 r t Fy and Prandtl's 2.57 × 2/√3 times that."""
    (coarse, found), (fine, _) = braced_plate(4), braced_plate(12)
    assert coarse == pytest.approx(fine, rel=0.02)
    assert 300 < fine < 890
    assert not any("single node" in warning for warning in found.warnings)


def test_a_connection_weaker_than_its_brace_sets_the_capacity():
    capacity, found = braced_plate(4, connections={"members": "brace", "strength": "150 kN"})
    assert capacity == pytest.approx(150, rel=2e-3)
    assert found.damaged.limiting_member == "connections of brace"
