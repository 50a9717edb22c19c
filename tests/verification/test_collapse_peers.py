"""A broken steel bridge's limit point against CalculiX, and a cracking deck against OpenSees."""

import importlib.util
import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from nonlinear_models import PERFECT, SMALL, force, held, pressure, push, sheet

from fracspan import fem
from fracspan.fem import _internal as fem_internal

SPAN, WIDTH, DEPTH, FLANGE = 12.0, 1.6, 0.9, 0.16


PLATES = {"floor": 0.012, "webs": 0.012, "flanges": 0.025, "walls": 0.03}
STEEL = fem.Steel(yield_strength=345e6, hardening_modulus=2e9)
# A patch of nine nodes, as four linear shells and as one quadratic shell.
QUARTERS, SERENDIPITY = [[0, 3, 4, 1], [3, 6, 7, 4], [1, 4, 5, 2], [4, 7, 8, 5]], [0, 6, 8, 2, 3, 7, 5, 1]


def broken_trough(divisions):
    """A half-through bridge: two webs on a steel floor, with bowed top flanges that only three cross walls hold.

    A crack beside the middle wall has cut a quarter of the floor and half of one web. Return the nodes, each plate's
    patches, the four bearings, and the node of that wall which is loaded.
    """
    xs, ys, zs = np.linspace(0, SPAN, divisions + 1), np.linspace(-WIDTH, WIDTH, 9) / 2, np.linspace(0, DEPTH, 5)
    grids = [("floor", [[(x, y, 0) for y in ys] for x in xs])]
    for y in ys[[0, -1]]:
        grids.append(("webs", [[(x, y, z) for z in zs] for x in xs]))
        grids.append(("flanges", [[(x, y + side, DEPTH) for side in np.linspace(-0.5, 0.5, 5) * FLANGE] for x in xs]))
    grids += [("walls", [[(x, y, z) for z in zs] for y in ys]) for x in (0, SPAN / 2, SPAN)]
    numbers, patches, crack = {}, {name: [] for name in PLATES}, xs[divisions // 2 + 2]

    def node(x, y, z, beyond=False):
        return numbers.setdefault((x, y, z, beyond and x == crack and y < ys[2] and z < zs[2]), len(numbers))

    for name, grid in grids:
        for i, j in product(range(0, len(grid) - 1, 2), range(0, len(grid[0]) - 1, 2)):
            patches[name].append([node(*p, grid[i][0][0] == crack) for row in grid[i : i + 3] for p in row[j : j + 3]])
    points = np.array(list(numbers))[:, :3]
    points[:, 1] += SPAN / 600 * np.sin(2 * np.pi * points[:, 0] / SPAN) * points[:, 2] / DEPTH
    bearings = [node(x, y, 0) for x in (0, SPAN) for y in ys[[0, -1]]]
    return points, {name: np.array(rows) for name, rows in patches.items()}, bearings, node(SPAN / 2, 0, zs[2])


def in_fracspan(points, patches, bearings, loaded):
    """The deflection of the loaded node, and the force on it."""
    quads = [rows[:, QUARTERS].reshape(-1, 4) for rows in patches.values()]
    bridge = fem.Structure(
        nodes=points,
        parts=tuple(fem.Part(name, fem.ShellSection(thickness, STEEL)) for name, thickness in PLATES.items()),
        quads=fem.Shells(np.vstack(quads), np.repeat(range(len(quads)), list(map(len, quads)))),
    )
    bridge = held(bridge, (bearings, (2,)), (bearings[0], (0, 1)), (bearings[2], (1,)))
    path = push(bridge, force([loaded], [0, 0, -1]), replace(PERFECT, peak_drop=0.03, peak_stretch=0.2))
    assert path.ending == "limit point"
    return np.array([(-step.displacements[loaded, 2], step.factor) for step in path.steps]).T


def in_calculix(points, patches, bearings, loaded, folder, deflection, increments):
    """The same, with quadratic shells, as that node is pushed down."""
    lines, count = ["*NODE", *(f"{n}, {x:.9g}, {y:.9g}, {z:.9g}" for n, (x, y, z) in enumerate(points, 1))], 1
    for name, rows in patches.items():
        lines.append(f"*ELEMENT, TYPE=S8R, ELSET={name}")
        lines += [", ".join(map(str, [n, *row])) for n, row in enumerate(rows[:, SERENDIPITY] + 1, count)]
        lines += [f"*SHELL SECTION, ELSET={name}, MATERIAL=STEEL", str(PLATES[name])]
        count += len(rows)
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "200e9, 0.3", "*PLASTIC", "345e6, 0", "547e6, 0.1"]
    lines += ["*NSET, NSET=LOADED", str(loaded + 1), "*BOUNDARY", *(f"{node + 1}, 3, 3" for node in bearings)]
    lines += [f"{bearings[0] + 1}, 1, 2", f"{bearings[2] + 1}, 2, 2", "*STEP, NLGEOM", "*STATIC"]
    lines += [f"{1 / increments}, 1, 1e-3, {1 / increments}", "*BOUNDARY", f"LOADED, 3, 3, {-deflection:.6g}"]
    (folder / "bridge.inp").write_text("\n".join([*lines, "*NODE PRINT, NSET=LOADED", "U, RF", "*END STEP", ""]))
    subprocess.run(["ccx", "bridge"], cwd=folder, capture_output=True, check=True)
    rows = re.findall(rf"^ +{loaded + 1} .* (\S+)$", (folder / "bridge.dat").read_text(), re.MULTILINE)
    return -np.array(rows, dtype=float).reshape(-1, 2).T


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")
def test_a_broken_steel_bridge_reaches_its_limit_point_as_in_calculix(tmp_path):
    """The top flanges buckle sideways as they yield. CalculiX has two points through a shell, so it yields later."""
    bridge = broken_trough(32)
    deflections, forces = in_fracspan(*bridge)
    pushed, resisted = in_calculix(*bridge, tmp_path, 1.3 * deflections[np.argmax(forces)], 6)
    assert resisted[-1] < 0.99 * resisted.max()
    assert forces.max() == pytest.approx(resisted.max(), rel=0.05)
    assert np.interp(pushed[0], deflections, forces) == pytest.approx(resisted[0], rel=0.01)


SIDE, THICKNESS, BARS, BAR_DEPTH, BAR_YIELD = 4.0, 0.2, 8e-4, 0.16, 420e6
CONCRETE = fem.Concrete(modulus=26e9, poisson=0.2, compressive_strength=30e6, tensile_strength=1.8e6)


def quarter_panel(across):
    """A quarter of a simply supported square deck panel with equal bottom bars both ways. Node 0 is its centre."""
    steel = fem.Steel(yield_strength=BAR_YIELD, hardening_modulus=0.0)
    bars = tuple(fem.Rebar(BARS, THICKNESS / 2 - BAR_DEPTH, way, steel) for way in ((1, 0, 0), (0, 1, 0)))
    section = fem.ShellSection(THICKNESS, CONCRETE, rebar=bars)
    panel, grid = sheet(section, lambda u, v: (SIDE / 2 * u, SIDE / 2 * v, 0), across, across)
    return held(panel, (grid[0], (0, 4, 5)), (grid[:, 0], (1, 3, 5)), (grid[-1], (2, 3)), (grid[:, -1], (2, 4)))


def in_opensees(panel, case, deflections):
    """The load factor at each deflection of the centre."""
    fixed = np.zeros((len(panel.nodes), 6), dtype=int)
    fixed[:, 5] = 1  # its layered section gives no drilling stiffness
    for support in panel.supports:
        fixed[np.ix_(support.nodes, support.dofs)] = 1
    model = {
        "nodes": 1e3 * panel.nodes,
        "quads": panel.quads.nodes,
        "held": fixed,
        "loads": fem_internal.load_vector(panel, case)[:, 2],
        "concrete": np.array([CONCRETE.modulus, CONCRETE.compressive_strength, CONCRETE.tensile_strength]) / 1e6,
        "thickness": 1e3 * THICKNESS,
        "bars": [1e3 * BARS, 1e3 * BAR_DEPTH, BAR_YIELD / 1e6],
        "deflections": 1e3 * deflections,
    }
    script, text = Path(__file__).parents[1] / "opensees_slab.py", json.dumps(model, default=np.ndarray.tolist)
    done = subprocess.run([sys.executable, script], input=text, capture_output=True, text=True, check=True)
    return np.array(done.stdout.split(), dtype=float)


@pytest.mark.skipif(not importlib.util.find_spec("openseespy"), reason="OpenSeesPy is not installed")
def test_a_deck_panel_cracks_and_yields_as_in_opensees():
    """From the uncracked panel to a deflection of a hundredth of its span, by when the bars have yielded."""
    panel = quarter_panel(4)
    case, deflections = pressure(panel, 1e3), np.append(np.arange(0.5, 4, 0.5), np.arange(4, 41)) / 1e3
    path = push(panel, case, replace(SMALL, max_displacement=0.04, plateau_gain=1e-6))
    ours = np.interp(deflections, [-step.displacements[0, 2] for step in path.steps], path.factors)
    assert path.steps[-1].quads.plastic_strain.max() > 0
    assert ours == pytest.approx(in_opensees(panel, case, deflections), rel=0.04)
