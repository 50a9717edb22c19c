"""The register stage: from a model and its details to their ranking."""

from fracspan.core import InputError, Progress
from fracspan.fracture import RegisterCase
from fracspan.reliability import Register, assess_register
from fracspan.reliability._internal import Reliability, check_traffic, sn_models

from ..._display import Display
from ..._presentation import Answer, Presentation
from ..._stage import Results, Stage
from ..study_errors import errors_under
from .drawings import drawings
from .present import present as present
from .tables import listed


def _case(stage: Stage) -> RegisterCase:
    return RegisterCase(stage.model, stage.register.details, stage.loads, from_model=stage.register.from_model)


def check(stage: Stage) -> None:
    if stage.model is None or not stage.loads or stage.curve is not None:
        raise InputError("register: this needs a [model] and its [loads], and no [curve]")
    if stage.traffic is None:
        raise InputError("register: this needs a [traffic] table, with its load and adtt")
    if stage.traffic.adtt is None and stage.traffic.stress_range is None:
        raise InputError("traffic.adtt: a register needs the number of trucks a day, to turn cycles into years")
    check_traffic(stage.traffic, stage.life, stage.loads)
    with errors_under("register", stage.register):
        sn_models(_case(stage), stage.register, stage.life)


def compute(stage: Stage, results: Results, progress: Progress) -> Register:
    keys, reliability = stage.register, stage.reliability or Reliability()
    with errors_under("register", keys):
        return assess_register(
            _case(stage),
            stage.traffic,
            stage.life,
            **{key: value for key, value in keys if key not in ("details", "from_model")},
            **{key: value for key, value in reliability if key != "correlations"},
            redundancy=stage.redundancy,
            system=stage.system and dict(stage.system),
            progress=progress,
        )


def preview(stage: Stage, display: Display, progress: Progress) -> Presentation:
    progress("Meshing", 0.0)
    with errors_under("register", stage.register):
        case = _case(stage)
        points = {name: gauge.points[0] for name, gauge in case._gauges.items()}
    progress("Meshing", 1.0)
    categories = {name: str(model.category) for name, model in sn_models(case, stage.register, stage.life).items()}
    return Presentation(
        "The register",
        summary={"register": {"count": len(points)}},
        answers=[Answer("Details", f"{len(points):,}")],
        warnings=[*case._warnings, *case.built.warnings],
        assumptions=case.built.assumptions,
        figures=[*drawings(case.built, points, is_ranked=False), listed(case.details, categories, display)],
    )
