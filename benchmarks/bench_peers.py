"""CalculiX and OpenSeesPy on the exported Betzwood deck under the fatigue truck, and the speed of reading decks."""

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
from figures import Figure, measure, measure_process

import fracspan
from fracspan import fem
from fracspan._tools.export import export_deck
from fracspan.fem import _internal as fem_internal

_MESH_SIZE = "170 mm"
"""Gives about 140,000 unknowns."""
_BEARINGS = {"all": "free", "G1-1": "fixed", "G1-2": "guided"}
"""Plain supports, which every peer can take."""
_SI = fem_internal.FileUnits(1.0, 1.0)


def _export(folder: Path) -> Path:
    tables = tomllib.loads(fracspan.example_path("betzwood").read_text("utf-8"))
    model, loads = (
        tables["model"] | {"mesh_size": _MESH_SIZE, "bearings": _BEARINGS},
        {"fatigue": tables["loads"]["fatigue"]},
    )
    export_deck(fracspan.read_study({"model": model, "crack": tables["crack"], "loads": loads}), folder / "bridge.inp")
    return folder / "bridge.inp"


def _calculix(deck: Path) -> tuple[float, np.ndarray]:
    """Its time, and rows of a node's number and displacements. It prints only those, which is its cheapest output."""
    job = deck.with_name("job.inp")
    job.write_text(deck.read_text().replace("*NODE FILE\nU\n*EL FILE\nS", "*NODE PRINT, NSET=ALL_NODES\nU"))
    threads = f"OMP_NUM_THREADS={os.environ.get('OMP_NUM_THREADS', os.cpu_count())}"
    seconds, _ = measure_process(["env", threads, "ccx", job.stem], job.parent)
    return seconds, np.loadtxt(job.with_suffix(".dat").read_text().split("displacements")[1].splitlines()[1:])


def _beam(structure: fem.Structure, nodes: np.ndarray, part: int, y_axis: np.ndarray) -> tuple:
    """OpenSees takes a section in its principal axes."""
    section, along = structure.parts[part].section, np.diff(structure.nodes[nodes], axis=0)[0]
    z_axis = np.cross(along, y_axis) / np.linalg.norm(np.cross(along, y_axis))
    (i_z, i_y), turn = (section.i_z, section.i_y), np.eye(2)
    if abs(section.i_yz) > 1e-9 * section.i_y:
        (i_z, i_y), turn = np.linalg.eigh([[section.i_z, section.i_yz], [section.i_yz, section.i_y]])
    z_axis = turn[:, 1] @ [np.cross(z_axis, along / np.linalg.norm(along)), z_axis]
    stiffness = [section.material.modulus, section.material.shear_modulus, section.area, section.torsion, i_y, i_z]
    return (nodes + 1).tolist(), z_axis.tolist(), [*stiffness, section.shear_area_y, section.shear_area_z]


def _opensees(structure: fem.Structure, case: fem.LoadCase, folder: Path) -> tuple[float, np.ndarray]:
    held, forces = np.zeros((len(structure.nodes), 6), int), fem_internal.load_vector(structure, case)
    for support in structure.supports:
        held[np.ix_(support.nodes, support.dofs)] = 1
    beams, shells = structure.beams, (structure.quads, structure.triangles)
    links = np.vstack([np.column_stack([each.masters, each.slaves]) for each in structure.links])
    used = np.unique(np.concatenate([links.ravel(), *(family.nodes.ravel() for family in (*shells, beams))]))
    model = {
        "nodes": [(node + 1, structure.nodes[node].tolist()) for node in used.tolist()],
        "supports": [(node + 1, held[node].tolist()) for node in used.tolist() if held[node].any()],
        "plates": [
            (index, [part.section.material.modulus, part.section.material.poisson, part.section.thickness])
            for index, part in enumerate(structure.parts, 1)
            if isinstance(part.section, fem.ShellSection)
        ],
        "shells": [
            row for each in shells for row in zip((each.nodes + 1).tolist(), (each.parts + 1).tolist(), strict=True)
        ],
        "beams": [_beam(structure, *row) for row in zip(beams.nodes, beams.parts, beams.y_axes, strict=True)],
        "links": (links + 1).tolist(),
        "forces": [(node + 1, forces[node].tolist()) for node in used.tolist() if forces[node].any()],
    }
    (folder / "model.json").write_text(json.dumps(model))
    script = Path(__file__).resolve().with_name("opensees_peer.py")
    seconds, _ = measure_process([sys.executable, str(script), "model.json", "moved.json"], folder)
    return seconds, np.array(json.loads((folder / "moved.json").read_text()))


def _has_opensees() -> bool:
    """Its package can be installed and still lack its system libraries."""
    command = [sys.executable, "-c", "import openseespy.opensees"]
    return bool(importlib.util.find_spec("openseespy")) and not subprocess.run(command, capture_output=True).returncode


def _agreement(peer: str, own: np.ndarray, table: np.ndarray) -> Figure:
    ours, theirs = own[table[:, 0].astype(int) - 1, :3], table[:, 1:]
    apart = float(100 * np.linalg.norm(theirs - ours) / np.linalg.norm(ours))
    peak = 100 * (np.abs(theirs[:, 2]).max() / np.abs(ours[:, 2]).max() - 1)
    name = f"Displacements against {peer}, root mean square over all nodes"
    return Figure(
        name, apart, "%", target="1 %", met=apart <= 1, note=f"its largest deflection differs by {peak:+.2f} %"
    )


def _against_peers(folder: Path) -> list[Figure]:
    deck = _export(folder)
    mesh = fem_internal.read_mesh_file(deck, _SI)
    structure, case = fem_internal.structure_of(mesh, mesh.held), fem_internal.load_case_of(mesh, mesh.steps["FATIGUE"])
    own = fem.solve_linear(structure, [case])[0].displacements
    run = min(measure_process([sys.executable, "-m", "fracspan", "run", f"{deck}.toml"], folder)[0] for _ in range(2))
    name = f"`fracspan run` on a deck of {6 * len(structure.nodes):,} unknowns: every crack length and the report"
    found = []
    if shutil.which("ccx"):
        seconds, table = _calculix(deck)
        found += [Figure(name, run, "s", "one CalculiX solve", seconds, "0.4 of the peer", run <= 0.4 * seconds)]
        found += [_agreement("CalculiX", own, table)]
    else:
        found += [Figure(name, run, note="CalculiX (ccx) is not installed, so it is skipped")]
    if not _has_opensees():
        return [*found, Figure("Against OpenSeesPy", None, note="openseespy is not installed, so it is skipped")]
    seconds, table = _opensees(structure, case, folder)
    return [
        *found,
        Figure("The same run", run, "s", "one OpenSeesPy solve", seconds),
        _agreement("OpenSeesPy", own, table),
    ]


def _plate_decks(folder: Path, rows: int) -> list[Path]:
    """A plate of 500 by `rows` shells, in Abaqus and Nastran form."""
    numbers = 1 + np.arange(501 * (rows + 1)).reshape(rows + 1, 501)
    points = [(node + 1, 10.25 * (node % 501), 9.75 * (node // 501)) for node in range(numbers.size)]
    corners = np.stack([numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]], axis=2)
    cells = [(label, *cell) for label, cell in enumerate(corners.reshape(-1, 4).tolist(), 1)]
    abaqus = ["*NODE", *(f"{node}, {x}, {y}, 0." for node, x, y in points), "*ELEMENT, TYPE=S4R, ELSET=PLATE"]
    abaqus += [", ".join(map(str, cell)) for cell in cells]
    abaqus += ["*MATERIAL, NAME=S", "*ELASTIC", "2e5, 0.3", "*SHELL SECTION, ELSET=PLATE, MATERIAL=S", "10."]
    nastran = [f"GRID    {node:8}        {x:8}{y:8}      0." for node, x, y in points]
    nastran += [f"CQUAD4  {label:8}       1{a:8}{b:8}{c:8}{d:8}" for label, a, b, c, d in cells]
    nastran += ["PSHELL,1,1,10.,1", "MAT1,1,2.+5,,.3"]
    decks = {folder / f"plate-{rows}.inp": abaqus, folder / f"plate-{rows}.bdf": nastran}
    for path, lines in decks.items():
        path.write_text("\n".join(lines))
    return list(decks)


def _reading(folder: Path) -> list[Figure]:
    found = []
    for quarter, whole in zip(_plate_decks(folder, 100), _plate_decks(folder, 400), strict=True):
        small, large = (
            measure(lambda path=path: fem_internal.read_mesh_file(path, _SI), 2)[0] for path in (quarter, whole)
        )
        name, floor = f"Reading a {whole.suffix} deck of 200,000 elements", "four times a deck of 50,000"
        found.append(Figure(name, large, "s", floor, 4 * small, "5 s, linear", large <= min(5, 1.5 * 4 * small)))
    return found


def figures() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        return [*_against_peers(Path(name)), *_reading(Path(name))]
