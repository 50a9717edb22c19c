"""Each capability at ten times a small but ordinary size, beside that size, to show what grows faster than linearly.

python benchmarks/bench_tenfold.py [NAME ...]    runs only those named
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
from figures import Figure

import fracspan
from fracspan.fracture import BoltedSplice, CrackCase, RegisterCase, RepairSetting, SolidBlock, StopHoles
from fracspan.reliability import Traffic, assess_register
from fracspan.reliability.planning import SchedulePlanner, plan_register

_Work = Callable[[], object]
_MOST_RATIO = 15
_PLATE = {"type": "plate", "width": "400 mm", "length": "1.2 m", "thickness": "20 mm"}
_PULL = {"pull": {"type": "stress", "membrane": "30 MPa"}}
_GIRDER = {
    "type": "girder",
    "length": "18 m",
    "web": {"depth": "1200 mm", "thickness": "12 mm"},
    "flange": {"width": "400 mm", "thickness": "30 mm"},
}
_TRUCK = {"truck": {"type": "fatigue-truck", "moving": True, "factor": 0.5}}
_LIFE = {
    "traffic": {"adtt": 1000},
    "life": {"initial_size": "10 mm", "critical_size": "100 mm", "law": {"preset": "jcss"}},
    "reliability": {},
}


def _path(times: int) -> _Work:
    grow = {"initial_size": "40 mm", "step": f"{20 / times} mm", "check_step": False}
    return CrackCase(_PLATE, {"path": "edge", "max_size": "240 mm", "grow": grow}, _PULL).find_path


def _hot_spots(times: int) -> _Work:
    stiffeners = {"spacing": "1.5 m", "width": "150 mm", "thickness": "12 mm"}
    girder = _GIRDER | {"length": f"{6 * times} m", "transverse_stiffeners": stiffeners}
    case = CrackCase(girder, None, {"moment": {"type": "moment", "moment": "500 kN*m"}})
    return lambda: case.hot_spots(count=5 * times)


def _details(count: int) -> list[dict]:
    return [
        {"name": f"detail {number}", "position": f"{place:.4f} m", "category": "CDE"[number % 3]}
        for number, place in enumerate(np.linspace(1, 16, count))
    ]


def _register(times: int) -> _Work:
    return lambda: assess_register(RegisterCase(_GIRDER, _details(30 * times), _TRUCK), Traffic(adtt=2000), k_curves=0)


def _visits(times: int) -> _Work:
    register = assess_register(RegisterCase(_GIRDER, _details(5 * times), _TRUCK), Traffic(adtt=2000), k_curves=0)
    costs = {"access": 5, "inspection": 1, "repair": 20, "failure": 2000}
    return lambda: plan_register(register, SchedulePlanner(costs=costs, horizon_years=20, samples=4096))


def _repairs(times: int) -> _Work:
    case = CrackCase(_PLATE, {"path": "edge"}, _PULL)
    setting = RepairSetting(curve=case.k_curve(), case=case)
    repairs = [StopHoles(size="50 mm", diameter=f"{25 + more} mm") for more in range(times)]
    repairs += [BoltedSplice(size="50 mm", thickness=f"{12 + more} mm", covers="300 mm") for more in range(times)]
    return lambda: [repair.apply(setting) for repair in repairs]


def _cracks(times: int) -> _Work:
    cracks = {f"crack {n}": {"path": "edge", "max_size": f"{200 + n} mm"} for n in range(times)}
    return lambda: fracspan.run({"model": _PLATE, "cracks": cracks, "loads": _PULL, **_LIFE})


def _report(times: int) -> _Work:
    loads = {f"pull {n}": {"type": "stress", "membrane": f"{30 + n} MPa"} for n in range(5 * times)}

    def write() -> None:
        with tempfile.TemporaryDirectory() as folder:
            fracspan.run({"model": _PLATE, "crack": {"path": "edge"}, "loads": loads}, folder)

    return write


def _flaws(times: int) -> _Work:
    case = CrackCase(_PLATE, None, _PULL)
    block = SolidBlock(case.built, case.applied, longest=0.016, fineness=0.6)
    depths = [0.003] if times == 1 else np.geomspace(0.001, 0.008, times)
    return lambda: block.solve_all([(depth, 2 * depth) for depth in depths], workers=1)


def _sudden(times: int) -> _Work:
    loads = {"dead": {"type": "dead"}, "live": {"type": "fatigue-truck", "factor": 0.3}}
    check = {"type": "sudden-fracture", "time_step": "5 ms", "duration": f"{0.3 * times} s"}
    case = CrackCase(_GIRDER | {"mesh_size": "600 mm"}, None, loads)
    keys = {"damage": {"segment": "web", "s": "400 mm"}, "tip_halvings": 0}
    return lambda: case.redundancy("nonlinear", live="live", dead=["dead"], checks=[check], **keys)


_CAPABILITIES = {
    "path": (_path, "A found path of 100 steps", "10 steps"),
    "hot-spots": (_hot_spots, "50 hot spots of a 60 m girder", "5 of 6 m"),
    "register": (_register, "A register of 300 details", "30 details"),
    "visits": (_visits, "The visits to 50 details", "5 details"),
    "repairs": (_repairs, "20 repairs", "a stop hole and a splice"),
    "cracks": (_cracks, "10 cracks, each to its reliability", "1 crack"),
    "report": (_report, "A run of 50 loads, with its report and files", "5 loads"),
    "flaws": (_flaws, "A table of 10 solid flaws", "1 flaw"),
    "sudden": (_sudden, "A sudden fracture of a girder, in 600 time steps", "60 steps"),
}


def _cpu_seconds(work: _Work) -> float:
    """With those of the processes that it starts and ends."""

    def spent() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = spent()
    work()
    return spent() - start


def _figure(name: str) -> Figure:
    prepare, large, usual = _CAPABILITIES[name]
    prepare(1)()  # imports and compiles
    one, ten = _cpu_seconds(prepare(1)), _cpu_seconds(prepare(10))
    note = f"CPU time; {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9:.2f} GB"
    return Figure(large, ten, "s", usual, one, f"{_MOST_RATIO} times", ten <= _MOST_RATIO * one, note)


def _in_own_process(name: str) -> Figure:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_figure, name).result()


def figures() -> list[Figure]:
    return [_in_own_process(name) for name in _CAPABILITIES]


if __name__ == "__main__":
    for each in sys.argv[1:] or _CAPABILITIES:
        print(_in_own_process(each), flush=True)
