"""The repair stage: each repair on today's crack."""

from fracspan import fracture
from fracspan.core import InputError, Progress, as_list
from fracspan.reliability import RepairComparison, assess_repairs

from ..._stage import Results, Stage
from .present import present as present


def check(stage: Stage) -> None:
    for repair in as_list(stage.repair):
        if isinstance(repair, fracture.StopHoles) and isinstance(stage.curve, fracture.AlbrechtYamada):
            raise InputError("repair: a stop hole ends a through crack, and this curve is of a part-through one")


def compute(stage: Stage, results: Results, progress: Progress) -> RepairComparison:
    path = None if results.structure is None else results.structure.path
    return assess_repairs(
        stage.repair,
        None if stage.model is None else fracture.CrackCase(stage.model, stage.crack, stage.loads, path=path),
        stage.life,
        results.traffic,
        reliability=stage.reliability,
        curve=None if results.structure is None else results.structure.curve,
        progress=progress,
    )
