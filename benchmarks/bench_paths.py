"""Finding a crack's path: on a plate, and on a bridge beside a run with a given path."""

import sys
import tempfile
from pathlib import Path

from figures import Figure, measure, measure_process

import fracspan
from fracspan.fracture import CrackCase


def _plate() -> Figure:
    plate = {"type": "plate", "width": "1 m", "length": "3 m", "thickness": "12 mm"}
    crack = {"angle": "30 deg", "max_size": "560 mm", "grow": {"initial_size": "100 mm", "step": "20 mm"}}
    loads = {"pull": {"type": "stress", "membrane": "100 MPa"}}
    seconds, found = measure(lambda: CrackCase(plate, crack, loads).find_path())
    assert found is not None
    note = f"{found.steps} steps, with meshing and the path at half the step"
    return Figure(
        "A crack's path on a plate", seconds, target="10 s", met=seconds <= 10 and found.steps >= 25, note=note
    )


def _bridge() -> Figure:
    with tempfile.TemporaryDirectory() as name:
        given, grown = Path(name) / "given.toml", Path(name) / "grown.toml"
        fracspan.init(given, "betzwood")
        load = fracspan.read_study(given).traffic.load
        text = given.read_text("utf-8").replace("\n[crack]\n", f'\n[crack]\ngrow = {{ load = "{load}" }}\n')
        assert "grow" in text
        grown.write_text(text, "utf-8")
        plain, found = (
            measure_process([sys.executable, "-m", "fracspan", "run", str(study), "--out", str(study.with_suffix(""))])[
                0
            ]
            for study in (given, grown)
        )
    note = "across the flange and up the whole web, and again at half the step"
    return Figure(
        "`betzwood` with its path found", found, "s", "the given path", plain, "3 times", found <= 3 * plain, note
    )


def figures() -> list[Figure]:
    return [_plate(), _bridge()]
