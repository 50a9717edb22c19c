"""The flaw stage: K of part-through flaws, and their table for a life."""

from pathlib import Path

from fracspan.core import InputError, Progress
from fracspan.fracture import (
    CrackCase,
    FlawAnalysis,
    FlawRange,
    FlawSite,
    FlawTable,
    FrontK,
    SolidFlaw,
    UncrackedStress,
)
from fracspan.fracture._internal import FlawedPlate
from fracspan.reliability import CrackGrowth

from ..._display import Display
from ..._presentation import Answer, Presentation
from ..._stage import Results, Stage
from ..array_file import read_arrays
from ..study_errors import errors_under
from .present import STORED
from .present import present as present


def _start(stage: Stage) -> FlawRange | None:
    return stage.life.flaw_range() if isinstance(stage.life, CrackGrowth) else None


def check(stage: Stage) -> None:
    if isinstance(stage.flaw, SolidFlaw) and stage.model is None:
        raise InputError('flaw: a solid is cut from a [model] with its [loads]; without one use type = "handbook"')
    if _start(stage) is not None:
        stage.life.flaw._require_no_geometry()


def compute(stage: Stage, results: Results, progress: Progress) -> FlawAnalysis:
    if stage.model is not None and results.structure is None:
        raise InputError("flaw: it lies where one crack starts, which a register does not say; add the table [crack]")
    path = None if results.structure is None else results.structure.path
    case = None if stage.model is None else CrackCase(stage.model, stage.crack, stage.loads, path=path)
    curve = None if results.structure is None else results.structure.curve
    with errors_under("flaw", stage.flaw):
        found: FlawAnalysis = stage.flaw.analyse(case, start=_start(stage), curve=curve, progress=progress)
    return found


def preview(stage: Stage, display: Display, progress: Progress) -> Presentation | None:
    """Where a solid would put the flaw, and whether its sizes fit."""
    if not isinstance(stage.flaw, SolidFlaw):
        return None
    with errors_under("flaw", stage.flaw):
        site, asked, tabulated = stage.flaw._plan(CrackCase(stage.model, stage.crack, stage.loads), _start(stage))
    text = f"{len({*asked, *tabulated})} to solve, at the place {site.place!r} of the {site.member}"
    return Presentation("The flaw", answers=[Answer("Flaws", text)])


def depends_on(stage: Stage) -> object:
    start = _start(stage)
    return stage.model, stage.crack, stage.loads, stage.curve, stage.flaw, start and (start.depth, start.aspect_ratios)


def restore(stage: Stage, folder: Path) -> FlawAnalysis:
    return read_arrays(folder / STORED, FlawAnalysis, FlawTable, FlawedPlate, FlawSite, FrontK, UncrackedStress)
