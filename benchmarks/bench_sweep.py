"""An inventory of generated two-girder bridges, each from its mesh to its reliability and report.

FRACSPAN_BRIDGES sets how many two workers run; one worker runs a fifth of them. Registers and solid flaws are swept
on a Dask cluster that is started here, FRACSPAN_CLUSTER_ROWS of each.
"""

import csv
import importlib.util
import os
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np
import psutil
from figures import Figure

import fracspan

_BASE = """
[model]
type = "two-girder"
span = "27 m"
girder_spacing = "5.6 m"
web = { depth = "2300 mm", thickness = "12 mm" }
flange = { width = "450 mm", thickness = "50 mm" }
floor_beams = { section = "W24x84", spacing = "5.4 m" }
cross_frames = { section = "L6x3-1/2x3/8" }
deck = { width = "9 m", thickness = "220 mm" }
mesh_size = "600 mm"

[crack]
path = "flange-then-web"
position = "13.5 m"

[loads]
dead = { type = "dead" }
fatigue = { type = "fatigue-truck" }
design = { type = "design-load" }

[traffic]
adtt = 1000
load = "fatigue"
dynamic_factor = 1.15

[life]
initial_size = "10 mm"
permanent_loads = ["dead"]
peak_load = "design"
toughness = "75 MPa*m^0.5"
law = { units = "m-MPa", C = { dist = "lognormal", mean = 9e-12, cov = 0.5 }, m = 3.0 }

[reliability]
horizon_years = 30
"""
_WELD = {
    "model": {
        "type": "plate",
        "width": "200 mm",
        "length": "800 mm",
        "thickness": "20 mm",
        "detail": {"type": "transverse-attachment", "thickness": "12 mm", "height": "40 mm"},
    },
    "loads": {"pull": {"type": "stress", "membrane": "50 MPa"}},
    "flaw": {"type": "solid", "weld": {"leg": "8 mm"}, "sizes": [{"depth": "2 mm", "half_length": "6 mm"}]},
}
_INVENTORY, _CORES = 5000, 100
"""An assumed state's steel bridges, and the cluster that they are projected to."""


def _write_bridges(path: Path, count: int) -> None:
    random = np.random.default_rng(1)
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        lengths = ("model.span", "model.floor_beams.spacing", "crack.position", "model.web.depth", "model.flange.width")
        table.writerow(["name", *(f"{key} [m]" for key in lengths), "traffic.adtt"])
        for number in range(count):
            span = random.uniform(20, 34)
            sizes = (span, span / 5, span / 2, span / random.uniform(11, 14), random.uniform(0.4, 0.6))
            table.writerow([f"bridge-{number}", *(f"{size:.4f}" for size in sizes), random.integers(200, 4000)])


def _sweep(count: int, workers: int) -> tuple[float, list[float]]:
    """Rows an hour, and the memory of the command with its workers in GB as each row ends."""
    memory, own = [], psutil.Process()

    def note_memory(task: str, share: float) -> None:
        memory.append(sum(process.memory_info().rss for process in (own, *own.children())) / 1e9)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "base.toml").write_text(_BASE)
        _write_bridges(folder / "bridges.csv", count)
        start = time.perf_counter()
        rows = fracspan.sweep(
            folder / "base.toml", folder / "out", table=folder / "bridges.csv", workers=workers, progress=note_memory
        )
        seconds = time.perf_counter() - start
    if failed := [row for row in rows if row.status != "done"]:
        raise RuntimeError(f"{len(failed)} bridges failed, such as {failed[0].name}: {failed[0].error}")
    return 3600 * count / seconds, memory


def _register_study() -> dict:
    study = tomllib.loads(_BASE)
    del study["crack"]
    study["model"]["transverse_stiffeners"] = {"spacing": "1.8 m", "width": "150 mm", "thickness": "12 mm"}
    study["loads"]["fatigue"]["moving"] = True
    return study | {"register": {"k_curves": 1}}


def cluster_figures() -> list[Figure]:
    """The projections go by the workers' CPU time, so they leave out the scheduler and the storing of results."""
    if not importlib.util.find_spec("distributed"):
        return [Figure("Sweeps on a Dask cluster", None, note="the extra `cluster` is not installed")]
    from distributed import Client, LocalCluster

    count, found = int(os.environ.get("FRACSPAN_CLUSTER_ROWS", "8")), []
    kinds = {
        "registers, each with one K curve": (_register_study(), "model.web.depth", np.linspace(2000, 2400, count)),
        "solid flaws, each with its block": (_WELD, "model.thickness", np.linspace(16, 24, count)),
    }
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        for name, (study, key, sizes) in kinds.items():
            grid, before = {key: [f"{size:.1f} mm" for size in sizes]}, sum(client.run(_cpu_seconds).values())
            with tempfile.TemporaryDirectory() as folder:
                start = time.perf_counter()
                rows = fracspan.sweep(study, folder, grid=grid, scheduler=cluster.scheduler_address)
                seconds = time.perf_counter() - start
            if failed := [row for row in rows if row.status != "done"]:
                raise RuntimeError(f"{failed[0].name} failed: {failed[0].error}")
            each = (sum(client.run(_cpu_seconds).values()) - before) / count
            note = f"wall time; a row takes {each:.3g} s of CPU"
            found += [
                Figure(f"{count} {name}, on two Dask workers", 3600 * count / seconds, "rows/h", note=note),
                Figure(
                    f"{_INVENTORY:,} of them on {_CORES} cores",
                    _INVENTORY * each / _CORES / 60,
                    "min",
                    note="a projection from that CPU time, not measured",
                ),
            ]
    return found


def _cpu_seconds() -> float:
    return sum(os.times()[:4])


def figures() -> list[Figure]:
    count = int(os.environ.get("FRACSPAN_BRIDGES", "200"))
    alone, (paired, memory) = _sweep(count // 5, 1)[0], _sweep(count, 2)
    first, last = max(memory[: count // 4]), max(memory[-count // 4 :])
    projected = 60 * 10_000 / (50 * paired)
    return [
        Figure(f"Sweep of {count} bridges, two workers", paired, "rows/h", f"one worker, {count // 5} of them", alone),
        Figure("Its memory in the last quarter", last, "GB", "the first quarter", first, "flat", last <= 1.2 * first),
        Figure(
            "10,000 such bridges on 100 cores", projected, "min", note="a projection from two workers, not measured"
        ),
        *cluster_figures(),
    ]


if __name__ == "__main__":
    print(*cluster_figures(), sep="\n")
