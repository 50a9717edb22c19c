"""The chance of failure against cycles and years."""

from fracspan.core import InputError, Progress
from fracspan.reliability import Assessment, assess_reliability

from ..._display import Display
from ..._presentation import Presentation
from ..._stage import Results, Stage
from ..study_errors import errors_under
from .answers import answers, assumptions
from .csv_files import sheets
from .figures import figures
from .summary import summary


def check(stage: Stage) -> None:
    if stage.life is None or stage.traffic is None:
        raise InputError("reliability: this needs a [life] and a [traffic] table")
    spectrum = stage.traffic.stress_range
    if not (stage.traffic.adtt or getattr(spectrum, "duration", None) or getattr(spectrum, "is_per_day", False)):
        raise InputError("traffic.adtt: [reliability] needs the number of trucks a day, to turn cycles into years")


def compute(stage: Stage, results: Results, progress: Progress) -> Assessment:
    table, detail = stage.reliability, results.life.detail
    with errors_under("reliability", table):
        return assess_reliability(
            detail,
            horizon_years=table.horizon_years,
            target_beta=table.target_beta,
            method=table.method,
            samples=table.samples,
            seed=table.seed,
            progress=progress,
        )


def present(stage: Stage, found: Assessment, results: Results, display: Display) -> Presentation:
    return Presentation(
        "Reliability",
        summary={"reliability": summary(found, stage.reliability)},
        answers=answers(found, stage.life, display, is_planned=stage.inspection is not None),
        warnings=found.warnings,
        assumptions=assumptions(found, stage.reliability),
        figures=figures(found, stage.life, display),
        sheets=sheets(found),
    )
