"""A bridge's K curve: beside the bare factorisation, with a moving truck, at ten times the size, and end to end."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from importlib import resources
from pathlib import Path

import numpy as np
from figures import Figure, measure, measure_process

import fracspan
from fracspan import fem, fracture
from fracspan.fem import _internal as fem_internal

_MESH_SIZE = 0.17
"""In metres. It gives about 131,000 unknowns; the next finer mesh has 155,000."""
_POSITIONS = 100
_FIRST_RELEASE = "f1132ac"
_LONG_PATH = """
model = {{ type = "plate", width = "1 m", length = "3 m", thickness = "12 mm" }}
crack = {{ path = "edge", element_size = "{size} mm" }}
loads.pull = {{ type = "stress", membrane = "100 MPa" }}
"""


def _bridge(spans: int = 1) -> tuple[fracture.BuiltModel, fracspan.Study]:
    tables = tomllib.loads((resources.files("fracspan.examples") / "betzwood.toml").read_text("utf-8"))
    model = tables["model"] | {"mesh_size": f"{_MESH_SIZE} m"}
    if spans > 1:
        span = model.pop("span")
        model |= {"spans": [span] * spans, "mesh_size": f"{_MESH_SIZE * 0.8} m"}
    loads = {
        "standing": {"type": "fatigue-truck"},
        "moving": {"type": "fatigue-truck", "moving": True, "step": "0.8 m"},
    }
    study = fracspan.read_study({"model": model, "crack": tables["crack"], "loads": loads})
    return study.model.build(study.crack), study


def _k_curve(model: fracture.BuiltModel, load: fracture.AppliedLoad, repeats: int) -> tuple[float, int]:
    """Seconds, and the number of unknowns."""
    seconds, analysis = measure(lambda: fracture.analyse_crack(model, {"truck": load}), repeats)
    return seconds, analysis.unknowns


def _bare_factorisation(structure: fem.Structure) -> float:
    """Ordering, factorisation and one solve of the assembled matrix."""
    reduction = fem_internal.reduction(structure)
    stiffness = reduction.reduce(fem_internal.stiffness_matrix(structure))
    return measure(
        lambda: fem_internal.Cholesky(stiffness, reduction.dofs // 6).solve(np.ones(len(reduction.dofs))), 3
    )[0]


def _eight_spans(result: Path) -> None:
    model, study = _bridge(8)
    result.write_text(json.dumps(_k_curve(model, study.loads["standing"].apply(model), 1)))


def _first_release(folder: Path) -> list[str] | None:
    """The command of the first release, installed in the folder; None outside a clone."""
    packed = subprocess.run(["git", "archive", _FIRST_RELEASE], cwd=Path(__file__).parents[1], capture_output=True)
    if packed.returncode:
        return None
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(folder / "source", filter="data")
    pip = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation", "--target"]
    subprocess.run([*pip, folder / "site", folder / "source"], check=True, capture_output=True)
    return ["env", f"PYTHONPATH={folder / 'site'}", sys.executable, "-m", "fracspan"]


def _example(folder: Path) -> list[Figure]:
    def best(command: list[str], out: str) -> tuple[float, float]:
        return min(measure_process([*command, "run", "--example", "betzwood", "--out", out], folder) for _ in range(2))

    seconds, memory = best([sys.executable, "-m", "fracspan"], "now")
    size = json.loads((folder / "now/summary.json").read_text("utf-8"))["structure"]
    note = f"{size['unknowns']:,} unknowns and {size['crack_lengths']} crack lengths"
    then = best(command, "then")[0] if (command := _first_release(folder)) else None
    met = None if then is None else seconds <= then / 2
    return [
        Figure("The `betzwood` example, from process start", seconds, "s", "version 0.1", then, "half", met, note),
        Figure("Its peak memory", memory, "GB", target="3 GB", met=memory <= 3),
    ]


def _long_path(folder: Path) -> list[Figure]:
    def run(elements: int) -> tuple[float, float]:
        (folder / "path.toml").write_text(_LONG_PATH.format(size=800 / elements))
        return measure_process([sys.executable, "-m", "fracspan", "run", "path.toml"], folder)

    short, (long, memory) = run(100)[0], run(1000)
    return [
        Figure("A path of 1,000 elements", long, "s", "one of 100", short, "15 times", long <= 15 * short),
        Figure("Its peak memory", memory, "GB", target="3 GB", met=memory <= 3),
    ]


def figures() -> list[Figure]:
    model, study = _bridge()
    whole, unknowns = _k_curve(model, study.loads["standing"].apply(model), 3)
    bare = _bare_factorisation(model.structure)
    placing, crossing = measure(lambda: study.loads["moving"].apply(model))
    added = (placing + _k_curve(model, crossing, 2)[0] - whole) * _POSITIONS / len(crossing.cases)
    with tempfile.TemporaryDirectory() as name:
        result = Path(name) / "eight.json"
        memory = measure_process([sys.executable, __file__, str(result)])[1]
        large, large_unknowns = json.loads(result.read_text())
        example, long_path = _example(Path(name)), _long_path(Path(name))
    return [
        *example,
        Figure(
            f"From a mesh of {unknowns:,} unknowns to the whole K curve",
            whole,
            "s",
            "the bare factorisation",
            bare,
            "2 times",
            whole <= 2 * bare,
        ),
        Figure(
            f"{_POSITIONS} more truck positions", added, "s", "the first load case", whole, "no more", added <= whole
        ),
        Figure(
            f"The K curve of eight spans, {large_unknowns:,} unknowns",
            large,
            "s",
            "one span",
            whole,
            "25 s",
            large <= 25,
        ),
        Figure("Its peak memory, meshing included", memory, "GB", target="5 GB", met=memory <= 5),
        *long_path,
    ]


if __name__ == "__main__":
    _eight_spans(Path(sys.argv[1]))
