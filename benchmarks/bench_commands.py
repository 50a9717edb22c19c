"""The command line from process start: help, a study without a model, and a rerun from the cache."""

import re
import sys
import tempfile
from pathlib import Path

from figures import Figure, measure_process

import fracspan

_COMMAND = [sys.executable, "-m", "fracspan"]
_IMPORTS = "import jinja2, matplotlib.backends.backend_svg, matplotlib.figure, pydantic.main, scipy.special, typer"
_NO_MODEL = """
curve = { type = "centre-crack", width = "42 in" }
traffic = { adtt = 300, stress_range = { type = "rayleigh", mode = "6.334 ksi" } }
reliability = { horizon_years = 20, target_beta = 3.7 }

[life]
type = "crack-growth"
initial_size = { dist = "lognormal", mean = "0.02 in", cov = 0.5 }
critical_size = "2 in"

[life.law]
type = "paris"
units = "in-ksi"
C = { dist = "lognormal", mean = 2.05e-10, cov = 0.63 }
m = { dist = "normal", mean = 3.0, cov = 0.1 }
"""


def _best(command: list[str], folder: Path) -> float:
    return min(measure_process(command, folder)[0] for _ in range(3))


def figures() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "small.toml").write_text(_NO_MODEL)
        bare = _best([sys.executable, "-c", "pass"], folder)
        imports = _best([sys.executable, "-c", _IMPORTS], folder)
        more_imports = _best([sys.executable, "-c", f"{_IMPORTS}, meshio, scipy.sparse, scipy.spatial"], folder)
        helped, small = _best([*_COMMAND, "--help"], folder), _best([*_COMMAND, "run", "small.toml"], folder)

        study, cache = fracspan.init(folder / "bridge.toml")[0], str(folder / "cache")
        first = measure_process([*_COMMAND, "run", str(study)], folder, cache)[0]
        reruns = []
        for trucks in (1100, 1200, 1300):
            study.write_text(re.sub(r"(?m)^adtt = \S+", f"adtt = {trucks}", study.read_text("utf-8")), "utf-8")
            reruns.append(measure_process([*_COMMAND, "run", str(study)], folder, cache)[0])
    return [
        Figure("`fracspan --help`", helped, "s", "bare Python", bare, "0.3 s", helped <= 0.3),
        *(
            Figure(name, seconds, "s", "the libraries' imports", floor, "1.3 times", seconds <= 1.3 * floor, note)
            for name, seconds, floor, note in (
                ("A study without a model, with its report", small, imports, ""),
                ("`betzwood` again with new traffic", min(reruns), more_imports, f"the first run took {first:.0f} s"),
            )
        ),
    ]
