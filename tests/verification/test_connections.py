"""*TIE, *RELEASE, *NODAL THICKNESS and distributing couplings, against closed forms and CalculiX."""

import shutil
import subprocess

import numpy as np
import pytest
from deck_samples import SI, STEEL, build, k_at, moved, point, read, solve, step, strip

from fracspan import fem
from fracspan.core import InputError, read_parameters
from fracspan.fem import _internal as fem_internal
from fracspan.models import FileLoad

needs_calculix = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
CLAMPED = "*BOUNDARY\nROOT, 1, 6\n"


def plate(name, first, corner, along, across, counts, thickness=10):
    """Shells with the surfaces NAME_FACE, NAME_START and NAME_END. Node `first` + j + 100 i is at (i, j)."""
    grid = first + 100 * np.arange(counts[0] + 1)[:, None] + np.arange(counts[1] + 1)
    lines = ["*NODE, NSET=NALL"]
    for (i, j), node in np.ndenumerate(grid):
        place = np.add(corner, np.multiply(along, i / counts[0]) + np.multiply(across, j / counts[1]))
        lines.append(f"{node}, " + ", ".join(f"{value:.10g}" for value in place))
    lines.append(f"*ELEMENT, TYPE=S4, ELSET={name}")
    lines += [f"{n}, {n}, {n + 100}, {n + 101}, {n + 1}" for n in grid[:-1, :-1].ravel()]
    lines += [f"*SHELL SECTION, ELSET={name}, MATERIAL=STEEL", f"{thickness}."]
    lines += [f"*SURFACE, NAME={name}_FACE", f"{name}, SPOS", f"*SURFACE, NAME={name}_BACK", f"{name}, SNEG"]
    for end, side, nodes, cells in (("START", 6, grid[0], grid[0]), ("END", 4, grid[-1], grid[-2])):
        lines += [f"*SURFACE, NAME={name}_{end}", *(f"{n}, S{side}" for n in cells[:-1])]
        lines += [f"*NSET, NSET={name}_{end}", *map(str, nodes)]
    return "\n".join(lines) + "\n"


def spliced(first=(4, 3), second=(5, 5), gap=0.0):
    """Two plates end to end, which make a cantilever of 1000 by 100 by 10 mm."""
    text = STEEL + plate("A", 10000, (0, 0, 0), (500, 0, 0), (0, 100, 0), first)
    return text + plate("B", 20000, (500 + gap, 0, 0), (500, 0, 0), (0, 100, 0), second) + "*BOUNDARY\nA_START, 1, 6\n"


def through_coupling(surface, place, *loads):
    text = f"*NODE\n99, {place}\n*COUPLING, REF NODE=99, SURFACE={surface}, CONSTRAINT NAME=C\n*DISTRIBUTING\n1, 6\n"
    return text + step("*CLOAD", *(f"99, {load}" for load in loads))


def calculix(folder, text):
    """Node labels and their displacements."""
    (folder / "job.inp").write_text(text)
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True, timeout=300)
    table = np.loadtxt((folder / "job.dat").read_text().split("displacements")[1].splitlines()[1:])
    return table[:, 0].astype(int), table[:, 1:]


def agrees_with_calculix(folder, text, tolerance):
    mesh = read(folder, text)
    own = dict(zip(mesh.node_labels, solve(mesh)[1].displacements[:, :3] * 1e3, strict=True))
    labels, theirs = calculix(folder, text.replace("*END STEP", "*NODE PRINT, NSET=NALL\nU\n*END STEP"))
    assert np.array([own[label] for label in labels]) == pytest.approx(theirs, abs=tolerance * np.abs(theirs).max())


@pytest.mark.parametrize("pair", ["B_START, A_END", "A_END, B_START"])
def test_uniform_stress_crosses_a_tie_between_unlike_meshes(pair, tmp_path):
    loads = through_coupling("B_END", "1000, 50, 0", "1, 1e4", "5, 2e5")
    mesh = read(tmp_path, spliced() + f"*TIE, NAME=T\n{pair}\n" + loads)
    structure, solution = solve(mesh)
    stresses = fem.shell_stresses(structure, structure.quads, solution.displacements)
    assert stresses.membrane[..., 0, 0] == pytest.approx(10e6, rel=1e-3)
    assert stresses.bending[..., 0, 0] == pytest.approx(120e6, rel=1e-3)
    assert not mesh.warnings


@pytest.mark.parametrize("options", ["", ", TYPE=NODE TO SURFACE", ", NO ROTATION"])
@pytest.mark.parametrize("pair", ["B_BACK, A_FACE", "A_FACE, B_BACK"])
def test_tied_faces_bend_as_one_plate(options, pair, tmp_path):
    """A cover plate on a mesh of its own, which must not lock in shear."""
    text = STEEL + plate("A", 10000, (0, 0, 0), (1000, 0, 0), (0, 100, 0), (20, 2))
    text += plate("B", 20000, (0, 0, 8), (1000, 0, 0), (0, 100, 0), (27, 3), 6)
    text += f"*BOUNDARY\nA_START, 1, 6\nB_START, 1, 6\n*TIE, NAME=T{options}\n{pair}\n"
    mesh = read(tmp_path, text + step("*DLOAD", "A, P, 0.001"))
    assert moved(mesh, 12001)[2] == pytest.approx(0.1 * 1e12 / (8 * 2e5 * 100 * 16**3 / 12), rel=0.02)
    assert solve(mesh)[1].reactions[:, 2].sum() == pytest.approx(-100)


@pytest.mark.parametrize(
    ("length", "main", "secondary", "across"),
    [(3000, 5, 7, 3), (3000, 7, 5, 3), (1000, 3, 4, 3), (1000, 8, 11, 3), (3000, 20, 27, 3), (3000, 5, 10, 2)],
)
def test_a_plated_cantilever_warns_if_it_bends_too_little(length, main, secondary, across, tmp_path):
    text = STEEL + plate("A", 10000, (0, 0, 0), (length, 0, 0), (0, 100, 0), (main, 2))
    text += plate("B", 20000, (0, 0, 8), (length, 0, 0), (0, 100, 0), (secondary, across), 6)
    text += "*BOUNDARY\nA_START, 1, 6\nB_START, 1, 6\n*TIE, NAME=T\nB_BACK, A_FACE\n"
    mesh = read(tmp_path, text + step("*DLOAD", "A, P, 0.001"))
    share = moved(mesh, 10001 + 100 * main)[2] / (0.1 * length**4 / (8 * 2e5 * 100 * 16**3 / 12))
    assert ["B_BACK on A_FACE" in warning for warning in mesh.warnings] == [True] * bool(share < 0.98)


def tee(options=""):
    """A web whose edge stands on the face of a flange, 5 mm above the flange's nodes."""
    text = STEEL + plate("FLANGE", 10000, (0, 0, 0), (2000, 0, 0), (0, 100, 0), (31, 3))
    text += plate("WEB", 20000, (0, 50, 5), (0, 0, 100), (2000, 0, 0), (4, 40))
    return text + f"*BOUNDARY\nFLANGE_START, 1, 6\n*TIE, NAME=T{options}\nWEB_START, FLANGE_FACE\n"


def test_a_web_tied_to_a_flange_makes_a_tee(tmp_path):
    root = "".join(f"{20000 + 100 * k}, 1, 6\n" for k in range(5))
    mesh = read(tmp_path, tee() + "*BOUNDARY\n" + root + step("*DLOAD", "FLANGE, P, 0.01"))
    second_moment = 100 * 10**3 / 12 + 10 * 100**3 / 12 + 2000 * 27.5**2
    beam = 2000**4 / (8 * 2e5 * second_moment) + 2000**2 / (2 * 1e5 * 900)
    assert moved(mesh, 20440)[2] == pytest.approx(beam, rel=0.01)


def test_ties_pass_on_any_force_and_moment(tmp_path):
    load = np.random.default_rng(5).normal(size=6) * [1, 1, 1, 1e3, 1e3, 1e3]
    lines = [f"20417, {dof}, {value}" for dof, value in enumerate(load, 1)]
    for options in ("", ", TYPE=NODE TO SURFACE", ", TIED NSET=WEB_START"):
        structure, solution = solve(read(tmp_path, tee(options) + step("*CLOAD", *lines)))
        forces, arms = solution.reactions, structure.nodes - [0.85, 0.05, 0.105]
        total = np.append(forces[:, :3].sum(axis=0), 1e3 * (np.cross(arms, forces[:, :3]) + forces[:, 3:]).sum(axis=0))
        assert total == pytest.approx(-load, rel=1e-5)


def test_a_tie_finds_its_place_on_long_thin_elements(tmp_path):
    text = STEEL + plate("A", 10000, (0, 0, 0), (1000, 0, 0), (0, 100, 0), (1, 20))
    text += plate("B", 20000, (100, 21, 10), (130, 9, 0), (20, 47, 0), (4, 4))
    mesh = read(tmp_path, text + "*TIE, NAME=T, TYPE=NODE TO SURFACE, POSITION TOLERANCE=0.001\nB_BACK, A_FACE\n")
    assert len(mesh.equations) == 6 * 25


def test_nodes_beyond_the_tolerance_are_named(tmp_path):
    with pytest.raises(InputError, match=r"B_START is 5 from A_END, beyond the POSITION TOLERANCE of 3\.33"):
        read(tmp_path, spliced(gap=5) + "*TIE, NAME=T\nB_START, A_END\n")
    assert read(tmp_path, spliced(gap=5) + "*TIE, NAME=T, POSITION TOLERANCE=5\nB_START, A_END\n").equations
    with pytest.raises(InputError, match="ties nothing"):
        read(tmp_path, tee(", NO THICKNESS, POSITION TOLERANCE=1"))
    (warning,) = read(tmp_path, spliced() + "*TIE, NAME=T\nB_FACE, A_END\n").warnings
    assert "30 of B_FACE (20100, 20101," in warning


@pytest.mark.parametrize("kind", ["S3", "S6", "S8R"])
def test_a_tie_joins_every_kind_of_shell(kind, tmp_path):
    text = strip(kind) + CLAMPED + plate("B", 50000, (1000, 0, 0), (100, 0, 0), (0, 100, 0), (1, 3))
    text += "*SURFACE, NAME=SKIN\nSKIN\n*TIE, NAME=T\nB_START, SKIN\n"
    mesh = read(tmp_path, text + through_coupling("B_END", "1100, 50, 0", "1, 1e4"))
    assert moved(mesh, 99)[0] == pytest.approx(0.055, rel=0.01)


def test_a_tied_splice_leaves_k_as_it_is(tmp_path):
    """An edge crack of a tenth of the width: K = 1.189 σ √(πa) (Tada)."""
    text = spliced((20, 4), (7, 3)).replace("200000., 0.", "200000., 0.3") + "*TIE, NAME=T\nB_START, A_END\n"
    (tmp_path / "deck.inp").write_text(text + through_coupling("B_END", "1000, 50, 0", "1, 1e5"))
    crack = {"path": [{"points": [point(250, 0), point(250, 100)]}], "max_size": "12 mm"}
    built = build({"file": "deck.inp", "units": "mm-N"}, crack, tmp_path)
    load = read_parameters(FileLoad, {}, tmp_path).apply(built)
    assert k_at(built, load, [0.01])[0, 0] == pytest.approx(1.189 * 100 * np.sqrt(np.pi * 0.01), rel=0.015)


@needs_calculix
def test_calculix_ties_shells_as_we_do(tmp_path):
    text = spliced((10, 2), (12, 3)) + "*TIE, NAME=T\nB_START, A_END\n"
    agrees_with_calculix(tmp_path, text + step("*DLOAD", "B, P, 0.002"), 0.01)


def tapered(options=", NODAL THICKNESS"):
    """From 12 mm thick at the root to 8 mm at the tip."""
    sizes = "".join(f"{1 + j + 1000 * i}, {12 - i / 5:g}\n" for i in range(21) for j in range(3))
    return strip(along=20, options=options) + "*NODAL THICKNESS\n" + sizes + CLAMPED


def test_a_tapered_strip_bends_as_its_integral(tmp_path):
    mesh = read(tmp_path, tapered(", NODAL THICKNESS, OFFSET=SPOS") + step("*CLOAD", "TIP, 3, 10."))
    x = np.linspace(0, 1000, 2001)
    exact = np.trapezoid(30 * (1000 - x) ** 2 / (2e5 * 100 * (12 - x / 250) ** 3 / 12), x)
    assert moved(mesh, 20002)[2] == pytest.approx(exact, rel=2e-3)
    assert [part.section.offset / part.section.thickness for part in mesh.parts] == pytest.approx([-0.5] * 20)
    assert not mesh.warnings


def test_nodal_thickness_is_used_or_named(tmp_path):
    assert "63 nodes, such as 1, is not used" in read(tmp_path, tapered("")).warnings[0]
    with pytest.raises(InputError, match="NODAL THICKNESS for node 1002 of element 1"):
        read(tmp_path, tapered().replace("1002, 11.8\n", ""))


@needs_calculix
@pytest.mark.parametrize("options", [", NODAL THICKNESS", ""])
def test_calculix_reads_nodal_thickness_as_we_do(options, tmp_path):
    agrees_with_calculix(tmp_path, tapered(options) + step("*DLOAD", "SKIN, GRAV, 9810., 0, 0, -1"), 0.01)


def gerber(code, kind="B31"):
    """A bar of 20 by 20 mm and 2 m along x, clamped at both ends, with a release at the middle; axis 1 is y."""
    count, order = 20, 1 if kind == "B31" else 2
    nodes = "".join(f"{n + 1}, {100 * n}, 0, 0\n" for n in range(count + 1))
    cells = "".join(
        f"{n + 1}, " + ", ".join(str(n * order + k + 1) for k in range(order + 1)) + "\n" for n in range(count // order)
    )
    text = f"{STEEL}*NODE, NSET=NALL\n{nodes}*ELEMENT, TYPE={kind}, ELSET=BAR\n{cells}*BOUNDARY\n1, 1, 6\n21, 1, 6\n"
    text += "*BEAM SECTION, ELSET=BAR, MATERIAL=STEEL, SECTION=RECT\n20., 20.\n0, 1, 0\n"
    return text + f"*RELEASE\n{10 // order}, S2, {code}\n" + step("*DLOAD", "BAR, PY, 0.1", "BAR, PZ, 0.1")


@pytest.mark.parametrize(
    ("code", "kind", "hinged"), [("M1", "B31", [0, 1]), ("M2-T", "B32", [1, 0]), ("ALLM", "B32", [1, 1])]
)
def test_a_release_makes_two_cantilevers_of_a_clamped_beam(code, kind, hinged, tmp_path):
    unit = 0.1 * 1e12 / (2e5 * 20**4 / 12)
    assert moved(read(tmp_path, gerber(code, kind)), 11)[1:3] == pytest.approx(
        np.where(hinged, unit / 8, unit / 24), rel=2e-3
    )


@pytest.mark.parametrize("line", ["10, S3, M1", "10, S1, M3", "10, S1"])
def test_a_faulty_release_is_refused(line, tmp_path):
    with pytest.raises(InputError, match="a release is elements"):
        read(tmp_path, gerber("M1").replace("10, S2, M1", line))


EXPORTED = {
    "hinge": gerber("M1"),
    "ball joint": gerber("ALLM"),
    "web on a flange": STEEL
    + plate("FLANGE", 10000, (0, 0, 0), (800, 0, 0), (0, 100, 0), (7, 2))
    + plate("WEB", 20000, (0, 50, 5), (0, 0, 60), (800, 0, 0), (2, 9))
    + "*BOUNDARY\nFLANGE_START, 1, 6\n20100, 1, 6\n20200, 1, 6\n*TIE, NAME=T\nWEB_START, FLANGE_FACE\n"
    + step("*DLOAD", "FLANGE, P, 0.01"),
    "tie and edge moment": spliced((10, 2), (12, 3))
    + "*TIE, NAME=T\nB_START, A_END\n"
    + through_coupling("B_END", "1000, 50, 0", "3, 100.", "5, 2e5"),
}


@pytest.mark.parametrize("name", EXPORTED)
def test_connections_survive_an_export(name, tmp_path):
    mesh = read(tmp_path, EXPORTED[name])
    structure, solution = solve(mesh)
    own, case = solution.displacements[:, :3], fem_internal.load_case_of(mesh, *mesh.steps.values())
    text = fem_internal.deck_text(structure, [fem_internal.DeckStep("load", case)], printed="NALL")
    again = solve(read(tmp_path, text, units=SI))[1].displacements[: len(own), :3]
    assert again == pytest.approx(own, abs=1e-6 * np.abs(own).max())
    if shutil.which("ccx"):
        labels, theirs = calculix(tmp_path, text)
        assert theirs == pytest.approx(own[labels - 1], abs=0.01 * np.abs(own).max())


def test_a_tie_and_an_edge_moment_in_the_nonlinear_solver(tmp_path):
    mesh = read(
        tmp_path, spliced() + "*TIE, NAME=T\nB_START, A_END\n" + through_coupling("B_END", "1000, 50, 0", "5, 2.5e5")
    )
    (load,) = mesh.steps.values()
    structure, case = fem_internal.structure_of(mesh, load.held), fem_internal.load_case_of(mesh, load)
    last = fem.solve_nonlinear(structure, [fem.Phase("bend", ((case, 1),))]).phases[0].steps[-1]
    turn = 2.5e5 * 1000 / (2e5 * 100 * 10**3 / 12)
    tip = last.displacements[list(mesh.node_labels).index(99)]
    assert tip[[0, 2, 4]] == pytest.approx([np.sin(turn) / turn - 1, (np.cos(turn) - 1) / turn, turn], rel=0.01)
