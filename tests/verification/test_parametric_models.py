"""The parametric models against beam theory, published tables and a separate shell model.

Run with -s to print each comparison.
"""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from model_cases import BARE_BRIDGE, BRIDGE, GIRDER, apply, build, plugin, solve

import fracspan
from fracspan import fem
from fracspan.fracture import analyse_crack
from fracspan.models import Sketch, Steel

E, G, INCH, KIP, FOOT = 200e9, 200e9 / 2.6, 0.0254, 4448.2216152605, 0.3048
HEIGHT, WEB, FLANGE = 1.2, 1.2 * 0.012, 0.4 * 0.03
AREA = WEB + 2 * FLANGE
INERTIA = WEB * HEIGHT**2 / 12 + 2 * FLANGE * (HEIGHT**2 / 4 + 0.03**2 / 12)


def compare(problem, result, reference, tolerance):
    print(f"\n| {problem} | {reference:.4g} | {result:.4g} | {100 * (result / reference - 1):+.1f} % |")  # noqa: T201
    assert result == pytest.approx(reference, rel=tolerance)


def stress_at(built, displacements, member, x):
    """The mean direct stress in a member's quadrilaterals that the section at x cuts, in MPa."""
    structure = built.structure
    rows = structure.elements_of(structure.quads, [member])
    places = structure.nodes[structure.quads.nodes[rows], 0]
    rows = rows[(places.min(axis=1) < x) & (places.max(axis=1) >= x)]
    return fem.shell_stresses(structure, structure.quads, displacements, rows).membrane[..., 0, 0].mean() / 1e6


def opening(curve, load, segment, s):
    part = curve.segment(segment)
    return part.interpolate(part.parts[load], s + part.offset)[0] / 1e6


def test_girder_follows_timoshenkos_beam():
    """1 %: the shear area of an I section is only nearly that of its web."""
    built = build(GIRDER)
    displacements = solve(built, type="dead", self_weight=False, line_load="100 kN/m")[0]
    sag = 5 * 1e5 * 12**4 / (384 * E * INERTIA) + 1e5 * 12**2 / (8 * G * WEB)
    compare("Girder, uniform load: deflection, mm", -1e3 * displacements[:, 2].min(), 1e3 * sag, 0.01)
    stress = stress_at(built, displacements, "bottom flange", 6.001)
    compare("Girder, uniform load: flange stress, MPa", stress, 1e5 * 18 * 0.6 / INERTIA / 1e6, 0.01)


def test_design_truck_gives_the_moment_of_statics():
    """Middle axle at mid-span of 100 ft: 32 × 25 + (32 + 8) × 18 = 1520 kip·ft. 1 %: the tyres spread the peak."""
    built = build(GIRDER | {"length": "100 ft"})
    stress = stress_at(built, solve(built, type="design-truck")[0], "bottom flange", 50 * FOOT + 0.001)
    compare("Design truck on 100 ft: moment, kip·ft", stress * 1e6 * INERTIA / 0.6 / KIP / FOOT, 1520, 0.01)


def test_cover_plate_acts_with_the_section():
    """Far from its ends the curvature is M / EI of the built-up section. 0.5 %: beam theory is exact there."""
    built = build(
        GIRDER | {"detail": {"type": "cover-plate", "length": "6 m", "width": "450 mm", "thickness": "20 mm"}},
        position="9 m",
    )
    plate, depth = 0.45 * 0.02, 0.625
    shift = plate * depth / (AREA + plate)
    inertia = INERTIA + AREA * shift**2 + plate * (depth - shift) ** 2
    stress = stress_at(built, solve(built, type="moment", moment="1 MN*m")[0], "top flange", 6)
    compare("Cover plate: top flange stress, MPa", stress, -(0.6 + shift) / inertia, 0.005)


@pytest.mark.parametrize("action", ["composite", "non-composite", "wet deck"])
def test_bridge_follows_the_transformed_section(action):
    """Self-weight on 24 m. 2.5 %: beam theory knows no shear lag, and the floor beams' weight is taken as spread."""
    deck = BARE_BRIDGE["deck"] | {"composite": action != "non-composite"}
    built = build(BARE_BRIDGE | {"deck": deck}, coarse=True, position="3 m")
    displacements, reactions = solve(built, type="dead", wet_deck=action == "wet deck")
    slab, arm = 3.7 * 0.2 / 8, 0.6 + 0.015 + 0.1
    shift = slab * arm / (AREA + slab) if action == "composite" else 0.0
    inertia = INERTIA + (slab * 0.2**2 / 12 if action != "wet deck" else 0.0)
    inertia += AREA * shift**2 + slab * (arm - shift) ** 2 if shift else 0.0
    x = 10.4
    moment = reactions[:, 2].sum() / 2 / 24 * x * (24 - x) / 2
    stress = stress_at(built, displacements, "other girder bottom flange", x)
    compare(f"Bridge, {action}: flange stress, MPa", stress, moment * (0.6 + shift) / inertia / 1e6, 0.025)


def test_continuous_bridge_gives_its_pier_five_eighths():
    """Two equal spans. 1.5 %: shear flexibility unloads the pier a little."""
    model = {key: value for key, value in BARE_BRIDGE.items() if key != "span"} | {"spans": ["24 m", "24 m"]}
    built = build(model, coarse=True, position="9 m")
    reactions = solve(built, type="dead", self_weight=False, wearing_surface="1 kPa")[1][:, 2]
    at_pier = np.abs(built.structure.nodes[:, 0] - 24) < 0.01
    compare("Two spans: the pier's share of the load", reactions[at_pier].sum() / reactions.sum(), 0.625, 0.015)


@pytest.mark.parametrize(
    ("name", "area", "strong", "least_radius"),
    [
        ("W24x84", 24.7, 2370, (94.4 / 24.7) ** 0.5),
        ("C7x14.75", 4.33, 27.2, 0.561),
        ("L6x3-1/2x3/8", 3.44, 12.9, 0.763),
    ],
)
def test_sections_match_the_aisc_tables(name, area, strong, least_radius):
    """In inches. 2 to 3 %: the fillets and rounded toes are left out."""
    from fracspan.models._materials import beam_section

    section = beam_section(plugin("models", BRIDGE | {"laterals": {"section": name}}).laterals.section, Steel())
    compare(f"{name}: area, in²", section.area / INCH**2, area, 0.02)
    compare(f"{name}: strong second moment, in⁴", section.i_y / INCH**4, strong, 0.02)
    radius = (section.least_second_moment / section.area) ** 0.5 / INCH
    compare(f"{name}: least radius of gyration, in", radius, least_radius, 0.03)


def test_cracks_from_a_hole_match_newman():
    """R/b = 0.25, h/b = 2, a/b = 0.4: F = 1.2156. One crack is a slit. 1 %: its mesh is not refined at the tip."""
    sketch = Sketch(Steel(), size=0.06)
    corners = [(-2, -1, 0), (2, -1, 0), (2, 1, 0), (-2, 1, 0)]
    sketch.plate("plate", corners, 0.01)
    sketch.hole((0, 0, 0), 0.5, normal=(0, 0, 1))
    sketch.slit((0, -0.25, 0), (0, -0.4, 0))
    sketch.crack("plate", [(0, 0.25, 0), (0, 0.5, 0)], origin=0.25)
    for corner, directions in zip(corners, ["xyz", "yz", "z"], strict=False):
        sketch.hold(corner, directions)
    built = sketch.build()
    curve = analyse_crack(built, {"pull": apply(built, type="stress", membrane="1 MPa")}).curve
    compare("Two cracks from a hole: F", opening(curve, "pull", "plate", 0.4) / np.sqrt(np.pi * 0.4), 1.2156, 0.01)


def test_a_stop_hole_shields_a_short_crack_and_is_forgotten_by_a_long_one():
    """Several diameters beyond the hole K is that of a plain crack with the same tip. 1 %: two unlike meshes."""
    curves = []
    for keys in ({}, {"detail": {"type": "stop-hole", "diameter": "25 mm", "segment": "web", "s": "300 mm"}}):
        built = build(GIRDER | keys, max_size="0.2 m" if keys else "0.7 m")
        curves.append(analyse_crack(built, {"m": apply(built, type="moment", moment="1 MN*m")}).curve)
    plain, drilled = (opening(curve, "m", "web", 0.45) for curve in curves)
    compare("Stop hole: K_I 5.5 diameters beyond it, MPa√m", drilled, plain, 0.01)
    assert opening(curves[1], "m", "web", 0.3135) < 0.85 * opening(curves[0], "m", "web", 0.3135)


def test_betzwood_matches_a_separate_shell_model():
    """That model makes its own assumptions about the undrawn members, and has no gussets: hence 6 %."""
    study = tomllib.loads(Path(fracspan.example_path("betzwood")).read_text(encoding="utf-8"))
    built = build(study["model"], **study["crack"])
    analysis = analyse_crack(built, {"truck": apply(built, type="fatigue-truck")})
    curve = analysis.curve
    assert analysis.unknowns >= 100_000
    assert sum(len(segment.a) for segment in curve.segments) >= 60
    compare("Betzwood: flange stress, MPa", curve.site_stress["truck"].membrane / 1e6, 12.1, 0.06)
    for segment, s, reference in (("flange", 0.12, 10.3), ("web", 0.25, 53), ("web", 1.3, 62), ("web", 2.15, 38)):
        compare(f"Betzwood: K_I at {s} m in the {segment}, MPa√m", opening(curve, "truck", segment, s), reference, 0.06)
