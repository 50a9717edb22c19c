"""Contact between a crack's faces, against closed forms and against CalculiX's gap elements."""

import shutil
import subprocess

import numpy as np
import pytest
from scipy.integrate import quad

import fracspan
from fracspan.core import InputError
from fracspan.fracture import EdgeCrack
from fracspan.reliability._life.grid import fit_grid
from fracspan.reliability._life.loading import CrackLoading, FactoredLoad
from fracspan.reliability._life.tip_tables import TipLoads, TipTables

NU, THICKNESS, WIDTH = 0.3, 0.004, 2.0
PLATE = {"type": "plate", "width": "2 m", "length": "2 m", "thickness": "4 mm", "mesh_size": "400 mm"}
CRACK = {"path": "centre", "max_size": "100 mm"}
LOADS = {
    "pull": {"type": "stress", "membrane": "100 MPa"},
    "bend": {"type": "stress", "bending": "100 MPa"},
    "turn": {"type": "moment", "moment": f"{100e6 * THICKNESS * WIDTH**2 / 6} N*m"},
}
STUDY = {"model": PLATE, "crack": CRACK, "loads": LOADS}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return fracspan.run(STUDY, tmp_path_factory.mktemp("contact"), cache=False, fields=False)


@pytest.fixture(scope="module")
def curve(stored):
    return fracspan.load(stored.folder).structure.curve


def factors(curve, loads, a):
    return curve.parts(loads, a, contact=True) / (100e6 * np.sqrt(np.pi * a))


@pytest.mark.parametrize(("pull", "bend"), [(0, 1), (0, -1), (0.2, 1), (-0.15, 1)])
def test_a_thin_bent_plate_releases_the_energy_of_the_classical_closure_solution(curve, pull, bend):
    """Kirchhoff's plate with its faces touching along one surface (Young and Sun, Int. J. Fract. 55, 1992).

    A uniform force between the faces shuts that surface. With σ = (σb + 3σt)/(6 + 4ν), it leaves a membrane stress of
    (1 + ν) σ on the crack, and a bending stress of (3 + ν) σ, whose energy counts (1 + ν)/(3 (3 + ν)) times.
    """
    opening, _, _, bending = factors(curve, {"pull": pull, "bend": bend}, 0.1)
    assert np.hypot(opening, bending / 3**0.5) == pytest.approx(
        (1 + 3 * pull) * ((1 + NU) / (18 + 12 * NU)) ** 0.5, rel=0.01
    )
    assert bending == pytest.approx(bend * opening)


def test_a_crack_shorter_than_the_plate_is_thick_tends_to_a_quarter(curve):
    """Both parts then have the same flexibility, and a force F at one surface gives F and −3F: F = 1 − 3F."""
    assert factors(curve, "bend", 0.0005)[0] == pytest.approx(0.25, rel=0.03)


def test_a_crack_half_shut_by_bending_in_its_plane_is_bowie_and_freeses(curve):
    """Eng. Fract. Mech. 8 (1976): it is open over two thirds of its length, and K is 9 % above that with overlap."""
    a = 0.08
    assert abs(factors(curve, "turn", a)[0]) == pytest.approx((2 / 3) ** 1.5 * a / (WIDTH / 2), rel=0.015)


def test_an_open_crack_is_unchanged_and_a_shut_one_has_no_k(curve):
    a = np.array([0.002, 0.02, 0.1])
    assert np.array_equal(
        curve.parts({"pull": 1, "bend": 0.5}, a, contact=True), curve.parts({"pull": 1, "bend": 0.5}, a)
    )
    assert curve.equivalent({"pull": -0.5, "bend": 1}, a, contact=True) == pytest.approx(0, abs=1e4)
    with pytest.raises(InputError, match="only a model"):
        EdgeCrack(width="200 mm").k_curve().parts("stress", 0.01, contact=True)


def test_the_tables_give_k_both_ways(stored):
    linear, pressed = (stored.table(name).query("load == 'bend'").iloc[-1] for name in ("k_curve", "k_details"))
    assert linear["K_I [MPa*m^0.5]"] == pytest.approx(0, abs=1e-3)
    assert pressed["K_I in contact [MPa*m^0.5]"] == pytest.approx(0.2125 * 100 * np.sqrt(np.pi * 0.1), rel=0.01)


def life(stored, **keys):
    law = {"type": "paris", "units": "m-MPa", "C": 1e-11, "m": 3}
    table = {"type": "crack-growth", "initial_size": "30 mm", "law": law, "k_measure": "surface"} | keys
    return fracspan.run(STUDY | {"start_from": stored.folder, "traffic": {"load": "bend", "adtt": 100}, "life": table})


def test_a_life_grows_and_breaks_with_the_faces_in_contact(stored):
    """A steady pull of 10 MPa: at the open surface K runs from 0.1 to 2 × 0.2125 × 1.3, times 100 MPa √(πa)."""
    peak, steady = 2 * 0.2125 * 1.3 * 100, 10.0
    found = life(stored, permanent_loads=["pull"], permanent_factor=0.1, toughness="25 MPa*m^0.5").summary["life"]
    critical = (25 / peak) ** 2 / np.pi
    cycles = quad(lambda a: 1e11 / ((peak - steady) * np.sqrt(np.pi * a)) ** 3, 0.03, critical)[0]
    assert found["critical_size_at_medians_m"] == pytest.approx(critical, rel=0.03)
    assert found["cycles_at_medians"] == pytest.approx(cycles, rel=0.06)


def test_a_random_steady_load_may_part_the_faces(curve):
    """K at fracture under factors other than the medians, beside contact solved afresh for each."""
    terms = (
        FactoredLoad("permanent", "pull", lambda samples: samples["pull"], is_random=True),
        FactoredLoad("peak", "bend", lambda samples: np.ones_like(samples["pull"]), is_random=False),
    )
    loading = CrackLoading(UnitRange(), "bend", 1.0, terms, {"pull": np.array([0.1])}, (), None, True, True, False)
    grid, pulls = fit_grid([(0.01, 0.1)], lambda _, a: np.sqrt(a)), np.array([-0.2, 0.1, 0.35, 1.0])
    found = TipTables(TipLoads(curve, loading), grid, random_modulus=False).peak_k({"pull": pulls[:, None]})
    afresh = [curve.equivalent({"pull": f, "bend": 1}, grid.sizes, surface=True, contact=True) for f in pulls]
    assert found(np.arange(len(grid.sizes))[None]) == pytest.approx(np.array(afresh), rel=0.01)


class UnitRange:
    def moment(self, samples, exponent):
        return np.ones(1)


def calculix_k(folder, a, half_width):
    """K_eq under 100 MPa of bending, from the work done on a quarter of the plate, in bricks, at two crack lengths."""
    t = THICKNESS
    ahead = a[1] + np.geomspace(t / 8, half_width - a[1], 12)
    y = np.concatenate([a[0] - np.geomspace(a[0], t / 8, 8), np.linspace(*a, 5), ahead])
    x, z = np.append(0, np.geomspace(t / 8, half_width, 13)), np.linspace(-t / 2, t / 2, 5)
    number = np.arange(1, len(x) * len(y) * len(z) + 1).reshape(len(x), len(y), len(z))
    widths = [np.convolve(np.diff(each), [0.5, 0.5]) for each in (y, z)]
    pushes = widths[1] * z
    pushes = np.outer(widths[0], pushes * 1e6 * t**2 / 6 / (pushes @ z))
    works = []
    for length in a:
        cracked = y < length - 1e-9
        touching = number[0, cracked].ravel()
        lines = [
            "*NODE",
            *(f"{number[i]}, {x[i[0]]:.9g}, {y[i[1]]:.9g}, {z[i[2]]:.9g}" for i in np.ndindex(number.shape)),
        ]
        lines += [*(f"{n + 10**5}, -1, 0, 0" for n in touching), "*ELEMENT, TYPE=C3D8I, ELSET=PLATE"]
        for own, (i, j, k) in enumerate(np.ndindex(len(x) - 1, len(y) - 1, len(z) - 1), 1):
            ring = [number[i + p, j + q, k + r] for r in (0, 1) for p, q in ((0, 0), (1, 0), (1, 1), (0, 1))]
            lines.append(", ".join(map(str, [own, *ring])))
        lines += ["*ELEMENT, TYPE=GAPUNI, ELSET=GAPS", *(f"{n + 10**5}, {n + 10**5}, {n}" for n in touching)]
        lines += ["*GAP, ELSET=GAPS", "0., 1., 0., 0., , 1e11, 1e-4", "*NSET, NSET=END", *map(str, number[-1].ravel())]
        lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "200e9, 0.3", "*SOLID SECTION, ELSET=PLATE, MATERIAL=STEEL"]
        lines += ["*BOUNDARY", *(f"{n}, 1, 1" for n in number[0, ~cracked].ravel()), f"{number[0, -1, 2]}, 3, 3"]
        lines += [*(f"{n}, 2, 2" for n in number[:, 0].ravel()), *(f"{n + 10**5}, 1, 3" for n in touching)]
        lines += [
            "*STEP, NLGEOM",
            "*STATIC",
            "*CLOAD",
            *(f"{n}, 1, {f:.9g}" for n, f in zip(number[-1].flat, pushes.flat, strict=True)),
        ]
        (folder / "job.inp").write_text("\n".join([*lines, "*NODE PRINT, NSET=END", "U", "*END STEP\n"]))
        subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True, timeout=300)
        rows = [line.split() for line in (folder / "job.dat").read_text().splitlines()]
        works.append(np.array([float(row[1]) for row in rows if len(row) == 4])[-pushes.size :] @ pushes.ravel() / 2)
    return 100 * np.sqrt(200e9 * 2 * (works[1] - works[0]) / (t * (a[1] - a[0])))


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")
def test_a_solid_with_gap_elements_over_the_whole_face_agrees(curve, tmp_path):
    solid = calculix_k(tmp_path, (0.014, 0.018), 0.25)
    assert curve.equivalent("bend", 0.016, contact=True) == pytest.approx(solid, rel=0.04)
    assert curve.equivalent("bend", 0.016) > 1.4 * solid
