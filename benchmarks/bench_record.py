"""A logger's strain record, from its file to a life. FRACSPAN_RECORD_MB sets the file's size."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from figures import Figure, measure_process

_ROWS = 100_000
_STUDY = """
traffic.stress_range = { type = "history", file = "record.csv", column = "Gauge 1", duration = "7 day" }
life = { type = "s-n", category = "E" }
"""


def _write_record(path: Path, size: float) -> None:
    """Three gauges under trucks and noise; one stretch of readings is repeated."""
    random = np.random.default_rng(0)
    trucks = random.gamma(4, 25, _ROWS) * (random.random(_ROWS) < 0.002)
    strains = np.convolve(trucks, np.hanning(100), "same")[:, None] * [1, 0.7, 0.4] + random.normal(0, 1, (_ROWS, 3))
    stretch = "".join(f"{first:.2f},{second:.2f},{third:.2f}\n" for first, second, third in strains).encode()
    with path.open("wb") as file:
        file.write(",".join(f"Gauge {number} [microstrain]" for number in (1, 2, 3)).encode() + b"\n")
        for _ in range(round(size / len(stretch))):
            file.write(stretch)


def figures() -> list[Figure]:
    megabytes = int(os.environ.get("FRACSPAN_RECORD_MB", "1000"))
    with tempfile.TemporaryDirectory() as name:
        _write_record(Path(name, "record.csv"), 1e6 * megabytes)
        Path(name, "study.toml").write_text(_STUDY)
        seconds, memory = measure_process([sys.executable, "-m", "fracspan", "run", "study.toml"], Path(name))
    return [
        Figure(f"A strain record of {megabytes:,} MB", seconds, target="60 s", met=seconds <= 60),
        Figure("Its peak memory", memory, "GB", target="0.5 GB", met=memory <= 0.5),
    ]


if __name__ == "__main__":
    print(*figures(), sep="\n")
