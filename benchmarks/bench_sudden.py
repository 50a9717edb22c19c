"""One sudden fracture of the Betzwood bridge: its modes, the slow fracture and the motion."""

import json
import sys
import tempfile
from pathlib import Path

from figures import Figure, measure_process

from fracspan import read_study
from fracspan.fracture import CrackCase

EXAMPLE = Path(__file__).parents[1] / "examples" / "betzwood.toml"


def _analyse(report: Path) -> None:
    study = read_study(EXAMPLE)
    case = CrackCase(study.model, study.crack, study.loads)
    found = case.redundancy("nonlinear", live="design", dead=["dead"], checks=["sudden-fracture"])
    sudden = found.checks[-1].sudden
    note = f"{found.unknowns:,} unknowns, {len(sudden.times) - 1} time steps; amplification {sudden.amplification:.3g}"
    report.write_text(json.dumps([note, 100 * sudden.energy.error]))


def figures() -> list[Figure]:
    """From process start, with the kernels compiled by any earlier run."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.json"
        seconds, memory = measure_process([sys.executable, __file__, "--analyse", str(report)])
        note, lost = json.loads(report.read_text())
    return [
        Figure("Sudden fracture of Betzwood", seconds, target="120 s", met=seconds <= 120, note=note),
        Figure("Sudden fracture of Betzwood, memory", memory, "GB", target="4 GB", met=memory <= 4),
        Figure("Sudden fracture of Betzwood, energy unaccounted for", lost, "%", target="5 %", met=lost <= 5),
    ]


if __name__ == "__main__":
    if sys.argv[1:2] == ["--analyse"]:
        _analyse(Path(sys.argv[2]))
    else:
        print(*figures(), sep="\n")
