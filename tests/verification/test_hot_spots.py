"""Hot spots and pin loads against Kirsch, Howland, Peterson's Stress Concentration Factors, and closed forms."""

import numpy as np
import pytest

from fracspan.core import InputError
from fracspan.fracture import CrackCase
from fracspan.models import PinLoad

ENDS = {"left": {"x": "-400 mm"}, "right": {"x": "400 mm"}}
PULL = {"type": "set", "set": ["left", "right"], "stress": "100 MPa"}


def strip(folder, cuts, width=200, size="40 mm", thickness="10 mm"):
    """A strip of 800 mm along x, less the surfaces `cuts`, which are written in gmsh's language with `#` for a tag."""
    lines = ['SetFactory("OpenCASCADE");', f"Rectangle(1) = {{-400, {-width / 2}, 0, 800, {width}}};"]
    lines += [cut.replace("#", str(tag)) for tag, cut in enumerate(cuts, 2)]
    lines.append(f"BooleanDifference{{ Surface{{1}}; Delete; }}{{ Surface{{2:{len(cuts) + 1}}}; Delete; }}")
    (path := folder / "strip.geo").write_text("\n".join(lines))
    corners = {"a": (-400, -1), "b": (400, -1), "c": (-400, 1)}
    sets = {name: {"x": f"{x} mm", "y": f"{y * width / 2} mm", "z": "0 mm"} for name, (x, y) in corners.items()}
    held = [{"set": "a", "fix": ["x", "y", "z"]}, {"set": "b", "fix": ["y", "z"]}, {"set": "c", "fix": ["z"]}]
    keys = {"type": "mesh", "file": path, "units": "mm", "run_script": True, "thickness": thickness}
    return keys | {"mesh_size": size, "sets": ENDS | sets, "supports": held}


def disk(x, y, radius):
    return f"Disk(#) = {{{x}, {y}, 0, {radius}}};"


def spots(model, load=PULL, count=4):
    return CrackCase(model, None, {"load": load}).hot_spots(count=count)


def ranges(found):
    return [spot.stress_range / 1e6 for spot in found.spots]


@pytest.mark.parametrize(("radius", "factor"), [(3, 3.0), (50, 4.347)])
def test_a_hole_in_tension_is_kirschs_and_howlands(tmp_path, radius, factor):
    found = spots(strip(tmp_path, [disk(0, 0, radius)]), count=6 if radius == 3 else 2)
    assert ranges(found)[:2] == pytest.approx([100 * factor] * 2, rel=0.015)
    worst = found.pick()
    assert (worst.kind, worst.on_edge, found.warnings) == ("notch", True, ())
    assert np.abs(worst.point) == pytest.approx([0, radius / 1e3, 0], abs=0.06 * radius / 1e3)
    assert worst.direction @ worst.point == pytest.approx(radius / 1e3, rel=0.01)
    if radius == 3:
        assert min(spot.min_stress for spot in found.spots) == pytest.approx(-100e6, rel=0.03)


def test_a_hole_in_bending_is_reissners(tmp_path):
    moments = [
        {"set": name, "moment": ["0 N*m", f"{sign * 4000 / 6} N*m", "0 N*m"]}
        for name, sign in zip(ENDS, (1, -1), strict=True)
    ]
    worst = spots(strip(tmp_path, [disk(0, 0, 10)], 400), {"type": "set", **moments[0], "also": moments[1:]}, 2).pick()
    assert worst.stress_range / 100e6 == pytest.approx(3 - 0.947 * 2**0.5 + 0.192 * 2, rel=0.03)
    assert worst.bending_share == pytest.approx(1)


def test_opposite_notches_are_petersons(tmp_path):
    found = spots(strip(tmp_path, [disk(0, 100, 20), disk(0, -100, 20)]), count=2)
    assert ranges(found) == pytest.approx([100 / 0.8 * np.polyval([0.405, 1.009, -3.472, 3.065], 0.2)] * 2, rel=0.015)


def test_a_sharp_corner_counts_as_rounded_to_a_millimetre(tmp_path):
    sharp, rounded = (
        spots(strip(tmp_path, [f"Rectangle(#) = {{-60, 60, 0, 120, 80{radius}}};"]), count=2) for radius in ("", ", 1")
    )
    assert [found.pick().kind for found in (sharp, rounded)] == ["corner", "notch"]
    assert ranges(sharp) == pytest.approx(ranges(rounded), rel=0.025)


def test_the_ranking_holds_on_a_halved_or_mirrored_mesh(tmp_path):
    found = []
    for side, size in ((1, "40 mm"), (1, "20 mm"), (-1, "40 mm")):
        cuts = [disk(side * 200, 55, 25), f"Rectangle(#) = {{{-side * 150 - 20}, 80, 0, 40, 40}};", disk(0, -100, 10)]
        own = spots(strip(tmp_path, cuts, size=size), count=5).spots
        found.append([(spot.stress_range / 1e6, side * spot.point[0], spot.point[1]) for spot in own])
    for other in np.array(found[1:]):
        assert other[:, 0] == pytest.approx(np.array(found[0])[:, 0], rel=0.02)
        # The notch's two corners are equal to within the mesh's error, so either may come first.
        assert other[2:, 1:] == pytest.approx(np.array(found[0])[2:, 1:], abs=0.003)


def geometry(folder, text, **keys):
    (path := folder / "part.geo").write_text('SetFactory("OpenCASCADE");\n' + text)
    return {
        "type": "mesh",
        "file": path,
        "units": "mm",
        "run_script": True,
        "thickness": "10 mm",
        "mesh_size": "30 mm",
    } | keys


def test_a_hole_on_a_plane_of_symmetry_is_ranked(tmp_path):
    text = "Rectangle(1) = {0, 0, 0, 400, 100}; Disk(2) = {0, 0, 0, 50};\n"
    text += "BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }"
    sets = {"x": {"x": "0 mm"}, "y": {"y": "0 mm"}, "z": {"z": "0 mm"}, "end": {"x": "400 mm"}}
    model = geometry(tmp_path, text, sets=sets, supports=[{"set": axis, "fix": [axis]} for axis in "xyz"])
    assert ranges(spots(model, PULL | {"set": "end"}, 1)) == pytest.approx([434.7], rel=0.015)


def test_a_toe_has_the_beams_stress_at_the_joint(tmp_path):
    """A stem of 100 mm, held flat along its width, is bent by 10 N/mm at its top: 6 M / t² = 60 MPa."""
    text = "Rectangle(1) = {0, 0, 0, 100, 120}; Rotate{{0, 1, 0}, {0, 0, 0}, -Pi / 2}{ Surface{1}; }\n"
    text += "Rectangle(2) = {-100, 0, 0, 200, 120}; BooleanFragments{ Surface{:}; Delete; }{}"
    sets = {"all": {"y": ["0 mm", "120 mm"]}, "top": {"z": "100 mm"}, "a": {"x": "-100 mm"}, "b": {"x": "100 mm"}}
    held = [{"set": "all", "fix": ["y", "rx", "rz"]}, {"set": "a", "fix": ["x", "z"]}, {"set": "b", "fix": ["z"]}]
    load = {"type": "set", "set": "top", "line_load": ["10 N/mm", "0 N/mm", "0 N/mm"]}
    worst = spots(geometry(tmp_path, text, sets=sets, supports=held), load, 2).pick()
    assert (worst.kind, abs(worst.across[2]), abs(worst.direction[1])) == ("toe", pytest.approx(1), pytest.approx(1))
    assert worst.max_stress == pytest.approx(60e6, rel=0.02)


def opposed_pins(arc="180 deg"):
    pins = [{"holes": [["0 mm"] * 3], "force": [f"{force} kN", "0 kN", "0 kN"], "arc": arc} for force in (10, -10)]
    return {"type": "pin", **pins[0], "also": pins[1:]}


@pytest.mark.parametrize("arc", [180, 90])
def test_opposed_pins_give_twice_the_mean_pressure_beside_them(tmp_path, arc):
    """Under a pressure p(θ) in balance, the hoop stress at a hole in a wide plate is 2 mean(p) − p(θ)."""
    angles = np.radians(arc) * np.linspace(-0.5, 0.5, 2001)
    shape = np.cos(np.pi * angles / np.radians(arc))
    peak = 10e3 / (0.01 * 0.01 * np.trapezoid(shape * np.cos(angles), angles))
    mean = peak * np.trapezoid(shape, angles) / np.pi
    found = spots(strip(tmp_path, [disk(0, 0, 10)], 800, "100 mm"), opposed_pins(f"{arc} deg"))
    assert found.pick().max_stress == pytest.approx(2 * mean, rel=0.03)
    assert min(spot.min_stress for spot in found.spots) == pytest.approx(min(2 * mean - peak, 0), rel=0.05)


def test_a_cosine_pressure_falls_short_of_petersons_close_fitting_pin(tmp_path):
    """Frocht and Hill's pin presses harder at its flanks. Their fit is on the net section, here for d/W = 0.3."""
    model = strip(tmp_path, [disk(200, 0, 30)]) | {"supports": [{"set": "left", "fix": "all"}]}
    pin = {"type": "pin", "holes": [["200 mm", "0 mm", "0 mm"]], "force": ["60 kN", "0 kN", "0 kN"]}
    measured = 60e3 / 1400 * np.polyval([-51.667, 89.762, -52.714, 12.882], 0.3)
    assert 0.85 < ranges(spots(model, pin, 1))[0] / measured < 1


def test_a_crack_from_a_loaded_hole(tmp_path):
    """A short crack feels the hoop stress, and a long one is wedged open at its centre: K = P / (t √(π a))."""
    line = [["0 mm", f"{y} mm", "0 mm"] for y in (0, 70, -70)]
    crack = {"path": [{"points": line[:2]}], "other_tip": [{"points": line[::2]}], "symmetric": True}
    curve = CrackCase(strip(tmp_path, [disk(0, 0, 5)], 800, "80 mm"), crack, {"pins": opposed_pins()}).k_curve()
    short, long = curve.parts("pins", [0.1e-3, 0.035])[:, 0]
    # Michell's series for the hoop stress, at the depth at which a sloping stress acts on an edge crack.
    n, rho = np.arange(2, 20_000, 2), 1 + 0.61 * 0.1 / 5
    series = rho**-2 - np.sum(((n - 2) * rho**-n - n * rho ** -(n + 2)) / (n**2 - 1))
    hoop = 4 * 10e3 / (np.pi**2 * 0.005 * 0.01) * series
    assert short == pytest.approx(1.1215 * hoop * np.sqrt(np.pi * 0.1e-3), rel=0.02)
    assert long == pytest.approx(10e3 / (0.01 * np.sqrt(np.pi * 0.04)), rel=0.025)


def test_a_row_of_pins_shares_its_force_and_names_what_is_wrong(tmp_path):
    model = strip(tmp_path, [disk(x, 0, 11) for x in (-80, 0, 80)], size="60 mm")
    model["sets"]["row"] = {"x": ["-100 mm", "100 mm"], "y": ["-20 mm", "20 mm"]}
    built = CrackCase(model, {"start": 1}, {"load": PULL}).uncracked

    def applied(**keys):
        return PinLoad(**{"force": ["30 kN", "12 kN", "0 kN"]} | keys).apply(built)

    holes = [[f"{x} mm", "2 mm", "0 mm"] for x in (-80, 0, 80)]
    for load, lever in ((applied(set="row"), 0.0), (applied(holes=holes, shares=[1, 0, 3], arc="100 deg"), 0.04)):
        nodes, values = (
            np.concatenate([getattr(each, key) for each in load.cases[0].loads]) for key in ("nodes", "values")
        )
        assert values[:, :3].sum(axis=0) == pytest.approx([30e3, 12e3, 0])
        assert np.cross(built.structure.nodes[nodes], values[:, :3]).sum(axis=0)[2] == pytest.approx(
            12e3 * lever, abs=1e-3
        )
        assert load.intended[0].moment[2] == pytest.approx(12e3 * lever, abs=1e-3)
    for keys, words in (
        ({"holes": [["40 mm", "0 mm", "0 mm"]]}, "in no round hole"),
        ({"holes": holes[:1] * 2}, "given twice"),
        ({"set": "left"}, "no node of a round hole"),
        ({"set": "row", "force": ["1 kN", "0 kN", "1 kN"]}, "out of the plate"),
        ({"set": "row", "arc": "200 deg"}, "between 10 and 180"),
    ):
        with pytest.raises(InputError, match=words):
            applied(**keys)
