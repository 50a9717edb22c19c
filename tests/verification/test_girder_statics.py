"""Girders' diagrams, from the shells and from the plain beam, against statics and the three-moment equation."""

import numpy as np
import pytest
from bridge_forms import study_of

import fracspan
from fracspan import fem
from fracspan.fracture import AppliedLoad, BuiltModel, CrackCase, CrackPath, PathSegment, analyse_crack
from fracspan.models import girder_statics
from fracspan.models._statics.beam import BeamSupport, solve_beam
from fracspan.models._statics.sections import member_weights

STEEL_WEIGHT = 7850 * 9.80665


def solved(study):
    case = CrackCase(study.model, study.crack, study.loads)
    return case.analyse(), girder_statics(case.built, case.analyse())


def pier_moments(spans, stiffnesses, span, place, force):
    """Clapeyron's equations for a downward force at a place in one span."""
    flexibilities = np.divide(spans, stiffnesses)
    matrix = np.diag(2 * (flexibilities[:-1] + flexibilities[1:]))
    matrix += np.diag(flexibilities[1:-1], 1) + np.diag(flexibilities[1:-1], -1)
    terms, length = np.zeros(len(spans) + 1), spans[span]
    for end, distance in ((span, length - place), (span + 1, place)):
        terms[end] = -force * distance * (length**2 - distance**2) / length / stiffnesses[span]
    return np.linalg.solve(matrix, terms[1:-1])


@pytest.mark.parametrize("seed", range(6))
def test_the_beam_obeys_the_three_moment_equation(seed):
    generator = np.random.default_rng(seed)
    spans = generator.uniform(10, 60, 2 + seed % 4)
    stiffnesses, bearings = generator.uniform(1e9, 9e9, len(spans)), np.append(0, np.cumsum(spans))
    span = generator.integers(len(spans))
    place = generator.uniform(0.1, 0.9) * spans[span]
    (moments, _, _), reactions = solve_beam(
        [BeamSupport(each) for each in bearings],
        lambda x: (stiffnesses[np.searchsorted(bearings, x) - 1], np.full(len(x), np.inf)),
        bearings[[span]] + place,
        np.array([[-1e5], [0.0]]),
        bearings[1:-1],
    )
    assert moments == pytest.approx(pier_moments(spans, stiffnesses, span, place, 1e5), rel=1e-4)
    assert reactions.sum() == pytest.approx(1e5)


def test_a_settled_pier_and_a_sprung_one():
    def stiffness(x):
        return np.full(len(x), 2e9), np.full(len(x), np.inf)

    supports, middle = [BeamSupport(0.0), BeamSupport(20.0), BeamSupport(40.0)], np.array([20.0])
    found, _ = solve_beam(supports, stiffness, middle, np.zeros((2, 1)), middle, np.array([0, -0.01, 0]))
    assert found[[0, 2], 0] == pytest.approx([3 * 2e9 * 0.01 / 20**2, 0.01], rel=1e-4)
    supports[1] = BeamSupport(20.0, flexibility=40**3 / 48 / 2e9)  # as flexible as the beam, so it takes half
    assert solve_beam(supports, stiffness, middle, np.array([[-8.0], [0]]), middle)[1] == pytest.approx([2, 4, 2], 1e-4)


def test_a_wet_deck_and_its_composite_section():
    study = study_of("Two straight girders", mesh_size="400 mm")
    analysis, statics = solved(study)
    bare, composite = statics.girders[0].sections
    ratio = statics.girders[0].modulus / study.model.deck.concrete.material().modulus
    slab, arm = 2.5 * 0.2 / ratio, 1.05 + 0.1 - bare.centroid
    assert (composite.effective_width, composite.modular_ratio) == pytest.approx((2.5, ratio))
    parallel = bare.area * slab / (bare.area + slab) * arm**2
    assert composite.second_moment == pytest.approx(bare.second_moment + slab * 0.2**2 / 12 + parallel, rel=1e-3)
    truck, dead = statics.girders[0].diagrams
    # The floor beams and stiffeners at the two ends stand on the bearings, and the three between act as if spread.
    at_frames = sum(weight for name, weight in statics.weights.items() if "beam" in name or "connect" in name)
    slab_weight = 2.5 * 0.2 * study.model.deck.concrete.material().density * 9.80665
    line_load, x = slab_weight + bare.area * STEEL_WEIGHT + at_frames / 10 / 4, statics.stations.clip(0, 16)
    assert (truck.bare_steel, dead.bare_steel) == (False, True)
    assert dead.shells[0] == pytest.approx(line_load * x * (16 - x) / 2, abs=0.01 * line_load * 16**2 / 8)
    bending = 5 * line_load * 16**4 / 384 / statics.girders[0].modulus / bare.second_moment
    assert np.nanmax(dead.shells[2]) == pytest.approx(
        bending + line_load * 16**2 / 8 / (77e9 * 1.025 * 0.012), rel=0.02
    )
    assert statics.stresses[1].beam_stress == pytest.approx(analysis.curve.nominal_stress["dead"].membrane, rel=0.01)
    assert not statics.notes


def test_haunched_curved_and_skew_girders_together_carry_the_forces_of_statics():
    study = study_of("Haunched, curved and skew", mesh_size="400 mm")
    case = CrackCase(study.model, study.crack, study.loads)
    analysis, road = case.analyse(), case.built.roadway
    statics = girder_statics(case.built, analysis)
    row = np.abs(statics.stations - 8.6).argmin()
    origin, beside = road.points(statics.stations[[row, row]], np.array([0.0, 1.0]))
    left, points = beside - origin, analysis.uncracked.structure.nodes
    behind = (points - origin) @ np.cross(left, road.up) < 0
    for place, load in enumerate(("truck", "dead")):
        shells, beams = (
            sum(getattr(each.diagrams[place], model) for each in statics.girders) for model in ("shells", "beam")
        )
        (stage,) = (each for each in analysis.uncracked.stages[load] if each.cases)
        whole = fem.Resultant.of(points[behind], stage.forces[behind, :3], stage.forces[behind, 3:])
        whole += analysis.equilibrium[load].reactions["G1-1"] + analysis.equilibrium[load].reactions["G2-1"]
        assert shells[1, row] == pytest.approx(whole.force[2], rel=2e-3)
        assert shells[0, row] == pytest.approx(whole.moment_about(origin) @ left, abs=5e-3 * np.abs(shells[0]).max())
        assert shells[0] == pytest.approx(beams[0], abs=0.03 * np.abs(beams[0]).max())


def users_member(length, supports, loads):
    """An I section along z with y up, of one unnamed part, with eight nodes every 100 mm."""
    count = round(length / 0.1)
    ring = [(x, y) for y in (-0.15, 0.15) for x in (-0.1, 0, 0.1)] + [(0, -0.05), (0, 0.05)]
    sides = [(0, 1), (1, 2), (3, 4), (4, 5), (1, 6), (6, 7), (7, 4)]
    quads = np.array([np.add((a, b, b + 8, a + 8), 8 * row) for row in range(count) for a, b in sides])
    structure = fem.Structure(
        nodes=np.array([(x, y, z) for z in np.linspace(0, length, count + 1) for x, y in ring]),
        parts=(fem.Part("all", fem.ShellSection(0.01, fem.SteelMaterial())),),
        quads=fem.Shells(quads, np.zeros(len(quads), int)),
        supports=supports,
    )
    path = CrackPath((PathSegment("flange", 8 * (count // 4) + np.array([3, 4])),), max_size=0.04)
    model = BuiltModel(structure=structure, path=path)
    analysis = analyse_crack(model, {name: AppliedLoad((fem.LoadCase((each,)),)) for name, each in loads.items()})
    return analysis, girder_statics(model, analysis)


def cantilever(length):
    tip = fem.NodalLoad(8 * round(length / 0.1) + np.array([6, 7]), np.array([0.0, -5e3, 2e4]))
    return users_member(length, (fem.Support(np.arange(8), name="wall"),), {"tip": tip})


def test_a_users_continuous_member_by_hand():
    supports = [fem.Support(8 * row + np.array([1, 6, 7, 4]), (0, 1), name=f"at {row}") for row in (0, 80, 200)]
    loads = {"point": fem.NodalLoad(8 * 30 + np.array([6, 7]), np.array([0.0, -5e4, 0.0]))}
    loads["own"] = fem.Gravity((0.0, -9.80665, 0.0))
    analysis, statics = users_member(20.0, (*supports, fem.Support([1], (2,), name="anchor")), loads)
    (girder,), x = statics.girders, statics.stations
    second = 2 * 0.2 * 0.01 * (0.15**2 + 0.01**2 / 12) + 0.01 * 0.3**3 / 12
    (section,) = girder.sections
    assert (section.area, section.centroid, section.second_moment) == pytest.approx((0.007, 0.155, second))
    assert sum(statics.weights.values()) == pytest.approx(20 * 0.007 * STEEL_WEIGHT)

    (pier,) = pier_moments([8, 12], [1, 1], 0, 3, 1e5)
    moment = np.interp(x, [0, 3, 8, 20], [0, 1e5 * 3 * 5 / 8 + pier * 3 / 8, pier, 0])
    point, own = girder.diagrams
    assert point.beam[0] == pytest.approx(moment, abs=1e-4 * moment.max())
    assert point.shells[0] == pytest.approx(moment, abs=0.005 * moment.max())
    assert point.shells[1, (x > 4) & (x < 8)] == pytest.approx(pier / 8 - 1e5 * 3 / 8, rel=0.005)
    assert point.shells[2] == pytest.approx(point.beam[2], abs=0.01 * point.beam[2].max())
    assert own.shells[0].min() == pytest.approx(-0.007 * STEEL_WEIGHT * (8**3 + 12**3) / 8 / 20, rel=0.01)
    assert statics.beam_reactions["point"]["at 200"] == pytest.approx(pier / 12, rel=1e-3)
    for each in statics.stresses:
        assert each.shell_stress == pytest.approx(analysis.curve.nominal_stress[each.load].membrane, rel=0.01)


def test_a_users_cantilever_with_another_axis_up():
    analysis, statics = cantilever(3.0)
    (girder,), second = statics.girders, 2 * 0.2 * 0.01 * 0.15**2 + 0.01 * 0.3**3 / 12
    for moment, shear, deflection in (girder.diagrams[0].shells, girder.diagrams[0].beam):
        assert moment == pytest.approx(-1e4 * (3 - statics.stations), abs=10)
        assert shear == pytest.approx(1e4, rel=1e-4)
        assert deflection[-1] == pytest.approx(1e4 * 27 / 3 / girder.modulus / second + 3e4 / (77e9 * 0.003), rel=0.02)
    assert statics.stresses[0].beam_stress == pytest.approx(4e4 / 0.007 + 2.3e4 * 0.15 / second, rel=0.005)
    assert statics.stresses[0].beam_stress == pytest.approx(analysis.curve.nominal_stress["tip"].membrane, rel=0.01)


def test_a_stub_is_no_member_and_says_so():
    _, statics = cantilever(0.6)
    assert not statics.girders
    assert "not one slender member" in statics.notes[0]


def test_a_coarse_skew_flange_weighs_what_its_plate_does():
    model = {"type": "bridge", "span": "60 ft", "girders": 3, "girder_spacing": "9 ft", "skew": "15 deg"}
    model |= {"web": {"depth": "48 in", "thickness": "0.5 in"}, "flange": {"width": "14 in", "thickness": "1 in"}}
    model |= {"cross_frames": {"section": "L4x4x3/8", "spacing": "20 ft"}, "mesh_size": "16 in"}
    model["deck"] = {"width": "26 ft", "thickness": "8 in"}
    study = fracspan.read_study({"model": model, "crack": {"position": "30 ft"}, "loads": {"own": {"type": "dead"}}})
    structure = CrackCase(study.model, study.crack, study.loads).built.structure
    length = np.ptp(structure.nodes[structure.quads.nodes[structure.elements_of(structure.quads, ["girder 2 web"])], 0])
    weight = member_weights(structure)["girder 2 top flange"]
    assert weight == pytest.approx(length * 14 * 0.0254**2 * STEEL_WEIGHT, rel=2e-3)
