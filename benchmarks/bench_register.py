"""The register of a three-span bridge, against the run of one crack in it."""

import json
import sys
import tempfile
from pathlib import Path

from figures import Figure, measure_process

import fracspan

_TABLES = {
    "crack": '[crack]\nposition = "12.258 m"\n',
    "ranked": "[register]\nk_curves = 0\n",
    "curves": "[register]\nk_curves = 20\n",
}


def _run(name: str, folder: Path) -> tuple[float, float]:
    bridge = fracspan.example_path("bridge-register").read_text("utf-8").partition("[register]")[0]
    (folder / f"{name}.toml").write_text(bridge + _TABLES[name], "utf-8")
    return measure_process([sys.executable, "-m", "fracspan", "run", f"{name}.toml", "--out", name], folder)


def figures() -> list[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        (one, _), (ranked, _), (curves, memory) = (_run(name, Path(scratch)) for name in _TABLES)
        count = json.loads(Path(scratch, "ranked", "summary.json").read_text("utf-8"))["register"]["count"]
    peer, most = "one crack's run", 3 * memory
    return [
        Figure(f"{count} details of three spans, ranked", ranked, "s", peer, one, "1.5 times", ranked <= 1.5 * one),
        Figure("With K curves at 20", curves, "s", peer, one, "6 times", curves <= 6 * one, "ten mirrored pairs"),
        Figure("Its memory", most, "GB", target="3 GB", met=most <= 3, note="three times that of its largest process"),
    ]
