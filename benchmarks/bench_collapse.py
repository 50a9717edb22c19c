"""The Betzwood bridge with one girder cut through: its run to collapse, a finer mesh, and OpenSeesPy beside it.

`python benchmarks/bench_collapse.py peer` runs one part alone; the parts are speed, mesh and peer.
The part `variants`, which halves the meshes of five other bridges, is run only by name, and takes an hour.
"""

import importlib.util
import subprocess
import sys
import tempfile
import tomllib
from contextlib import ExitStack
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from unittest.mock import patch

import numpy as np
from figures import Figure, measure, measure_process
from opensees_collapse import describe

from fracspan import Study, fem, read_study
from fracspan.core import read_parameters, silent
from fracspan.fem import _internal as fem_internal
from fracspan.fem import _shell
from fracspan.fem._nonlinear import _shells
from fracspan.fem._nonlinear._preparation import prepare
from fracspan.fracture import AashtoRedundancyI, AashtoRedundancyII, CrackCase
from fracspan.fracture._redundancy.checks.mesh_halving import MeshHalving
from fracspan.fracture._redundancy.nonlinear import NonlinearRedundancy
from fracspan.fracture._redundancy.site import make_site

EXAMPLES = Path(__file__).parents[1] / "examples"
PEER_STEP = 0.25
PEER_SECONDS = 400
FACTORED_LIVE = 2.0  # 1.75 × 1.13, to the next step. The target for the difference holds up to here.
PLAIN_BEARINGS = {"G1-1": "fixed", "G1-2": "guided", "G2-1": {"type": "guided", "slides": "sideways"}, "G2-2": "free"}
# Variants of the bridge: changes to the model's tables, and to the crack's.
VARIANTS = {
    "broken at midspan": ({}, {"position": "13.59 m"}),
    "with K frames and a skew of 30°": (
        {"skew": "30 deg", "cross_frames": {"section": "L6x3-1/2x3/8", "pattern": "K"}},
        {},
    ),
    "without laterals": ({"laterals": None}, {}),
}


def trials_of(model_keys: dict, crack_keys: dict, redundancy_keys: dict, example: str = "betzwood"):
    tables = tomllib.loads((EXAMPLES / f"{example}.toml").read_text(encoding="utf-8"))
    tables["model"] = {key: value for key, value in (tables["model"] | model_keys).items() if value is not None}
    tables["crack"] |= crack_keys
    study, method = (
        read_parameters(Study, tables, EXAMPLES),
        NonlinearRedundancy(live="design", **redundancy_keys),
    )
    return method._trials(make_site(method, study.model, study.crack, study.loads, ("dead",)), silent)


def _collapse(report: Path) -> None:
    """The run that a study with `type = "nonlinear"` makes of the broken bridge."""
    result = trials_of({}, {}, {}).collapse(damaged=True)
    live = result.phases[-1]
    report.write_text(f"{result.unknowns:,} unknowns; {live.ending} at {live.peak.factor:.3g} design loads")


def _aashto() -> None:
    """A study's assessment with both AASHTO checks and nothing else."""
    study = read_study(EXAMPLES / "betzwood-collapse.toml")
    checks = [AashtoRedundancyI(), AashtoRedundancyII(trucks="trucks")]
    CrackCase(study.model, study.crack, study.loads).redundancy(NonlinearRedundancy(live="design", checks=checks))


def speed() -> list[Figure]:
    """From process start, with the kernels compiled by any earlier run."""
    with tempfile.TemporaryDirectory() as folder:
        report, example = Path(folder) / "report.txt", str(EXAMPLES / "betzwood-collapse.toml")
        runs = (
            ("Broken Betzwood to collapse", 90, [__file__, "--collapse", str(report)]),
            ("Both AASHTO checks on Betzwood", 60, [__file__, "--aashto"]),
            ("The example betzwood-collapse", 240, ["-m", "fracspan", "run", example, "--out", f"{folder}/results"]),
        )
        found = []
        for name, most, arguments in runs:
            seconds, memory = measure_process([sys.executable, *arguments])
            note = "" if found else report.read_text()
            found += [
                Figure(name, seconds, target=f"{most} s", met=seconds <= most, note=note),
                Figure(f"{name}, memory", memory, "GB", target="4 GB", met=memory <= 4),
            ]
    return found


def mesh() -> list[Figure]:
    """The check "mesh-halving", as a study would run it."""
    return _halving("Broken Betzwood", {}, {})


def variants() -> list[Figure]:
    found = [figure for name, keys in VARIANTS.items() for figure in _halving(f"Betzwood {name}", *keys)]
    return found + [
        figure for name in ("haunched-bridge", "curved-twin-tub") for figure in _halving(name, {}, {}, name)
    ]


def _halving(title: str, model_keys: dict, crack_keys: dict, example: str = "betzwood") -> list[Figure]:
    trials = trials_of(model_keys, crack_keys, {}, example)
    check = MeshHalving(capacity_change=0.02).evaluate(trials)
    carried, *changes = check.criteria
    notes = [
        f"{carried.value:.3g} design loads against {trials.capacity(damaged=True, to_peak=False).usable_factor:.3g}",
        *check.notes,
    ]
    return [
        Figure(
            f"{title}, mesh halved: {change.name}",
            100 * change.value,
            "%",
            target=f"{100 * change.limit:g} %",
            met=bool(change.passed),
            note=f"in the {change.member}; {note}".removesuffix("; "),
        )
        for change, note in zip_longest(changes, notes[: len(changes)], fillvalue="")
    ]


def peer() -> list[Figure]:
    """OpenSeesPy diverges where the first brace snaps, so it is met in two ways."""
    if importlib.util.find_spec("openseespy") is None:
        return [Figure("Broken Betzwood beside OpenSeesPy", None, note="openseespy is not installed")]
    return [
        *_beside_peer("large displacements, to 1.25 dead + 1.5 live", 1.25, 1.5, large=True),
        *_beside_peer("small displacements, to 1.5 dead + 3 live", 1.5, 3.0, large=False),
    ]


def _beside_peer(title: str, dead_factor: float, last_factor: float, *, large: bool) -> list[Figure]:
    """Both programs get the same bowed mesh with an elastic deck, already cut, and then the dead and the live load."""
    trials = trials_of({"bearings": PLAIN_BEARINGS}, {}, {"deck": "elastic", "brace_element_size": 1.0})
    cut, loads = trials.site.cut, trials.site.loads
    structure = prepare(trials.structure, fem.Ties(cut.pairs, cut.normals), fem.NonlinearOptions()).structure
    dead = tuple((replace(case, bare_steel=False), dead_factor) for case in loads["dead"])
    live = tuple((case, 1.0) for case in loads["design"])
    mouth = structure.nodes[cut.pairs[:, 0]]
    watched = int(cut.pairs[np.argmin(np.linalg.norm(mouth - mouth.mean(axis=0) * [1, 1, 0], axis=1)), 0])
    stations = tuple(np.arange(PEER_STEP, last_factor, PEER_STEP))
    phases = [fem.Phase("dead", dead), fem.Phase("live", live, target=last_factor, stations=stations)]
    options = fem.NonlinearOptions(large_displacements=large, brace_bow=0, panel_bow=0)
    seconds, result = measure(lambda: fem.solve_nonlinear(structure, phases, options=options), repeats=2)
    ours = _curve(result, watched)
    forces = (
        sum(factor * fem_internal.load_vector(structure, case) for case, factor in cases) for cases in (dead, live)
    )
    theirs = _run_peer(describe(structure, *forces, watched, last_factor, PEER_STEP, large))
    if not len(theirs):
        return [Figure(f"Broken Betzwood, {title}", seconds, note="OpenSeesPy failed under the dead load")]
    factors, deflections, times = theirs.T
    matching = np.interp(factors, *ours.T)
    table = np.column_stack([factors, 1e3 * matching, 1e3 * deflections]).round(2)
    print(title, "factor, and mm by fracspan and OpenSeesPy", table, sep="\n", file=sys.stderr)
    differences = 100 * np.abs(matching / deflections - 1)
    worst = differences[factors <= FACTORED_LIVE + 1e-6].max()
    whole = min(factors[-1], ours[-1, 0]) > last_factor - 1e-6
    note = "" if whole else f"OpenSeesPy reached only {factors[-1]:.3g} live, and fracspan {ours[-1, 0]:.3g}"
    beyond = f"{differences.max():.3g} % by {factors[-1]:g} live" if differences.max() > worst else ""
    found = [
        Figure(
            f"Broken Betzwood, {title}",
            seconds,
            "s",
            "OpenSeesPy",
            times[-1],
            "a third",
            whole and 3 * seconds <= times[-1],
            note,
        ),
        Figure(
            "Its largest difference in deflection, up to 2 live",
            worst,
            "%",
            target="5 %",
            met=whole and worst <= 5,
            note=note or beyond,
        ),
    ]
    if not large:
        alike = np.interp(factors, *_curve(_solve_like_mitc4(structure, phases, options), watched).T)
        worst = 100 * np.abs(alike / deflections - 1).max()
        name = f"The same up to {factors[-1]:g} live, with ShellMITC4's assumptions"
        found.append(Figure(name, worst, "%", target="2 %", met=worst <= 2))
    return found


def _curve(result: fem.NonlinearResult, watched: int) -> np.ndarray:
    return np.array([(step.factor, -step.displacements[watched, 2]) for step in result.phases[-1].steps])


def _solve_like_mitc4(structure: fem.Structure, phases: list, options: fem.NonlinearOptions) -> fem.NonlinearResult:
    """With what makes the peer stiffer: a full drilling penalty that never yields, no incompatible modes, no cap."""

    def uncapped(part: fem.Part) -> fem.Part:
        if not isinstance(steel := part.section.material, fem.Steel):
            return part
        return replace(part, section=replace(part.section, material=replace(steel, ultimate_strength=None)))

    with ExitStack() as changes:
        changes.enter_context(patch.dict(_shell.DRILLING, {4: (1.0, 1.0)}))
        changes.enter_context(patch.object(_shells, "_DRILLING_LEFT", 1.0))
        changes.enter_context(patch.object(_shell, "_with_incompatible_modes", lambda plane, *_: plane))
        return fem.solve_nonlinear(
            replace(structure, parts=tuple(map(uncapped, structure.parts))), phases, options=options
        )


def _run_peer(model: str) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        given, curve = Path(folder) / "model.json", Path(folder) / "curve.csv"
        given.write_text(model)
        command = [sys.executable, str(Path(__file__).with_name("opensees_collapse.py")), str(given), str(curve)]
        try:
            subprocess.run(command, capture_output=True, timeout=PEER_SECONDS, check=False)
        except subprocess.TimeoutExpired:
            print(f"OpenSeesPy was stopped after {PEER_SECONDS} s", file=sys.stderr)
        return np.loadtxt(curve, delimiter=",", ndmin=2) if curve.exists() else np.zeros((0, 3))


def figures() -> list[Figure]:
    beside = peer()  # first, so that the kernels are compiled
    return [*speed(), *mesh(), *beside]


if __name__ == "__main__":
    if sys.argv[1:2] == ["--collapse"]:
        _collapse(Path(sys.argv[2]))
    elif sys.argv[1:] == ["--aashto"]:
        _aashto()
    else:
        part = {"speed": speed, "mesh": mesh, "peer": peer, "variants": variants}.get("".join(sys.argv[1:]), figures)
        print(*part(), sep="\n")
