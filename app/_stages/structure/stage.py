"""The structure stage: from a model, a crack path and loads, or from a given curve, to K against crack length."""

from dataclasses import replace
from pathlib import Path

from fracspan import fracture, models
from fracspan.core import InputError, Progress

from ..._display import Display
from ..._presentation import Answer, Presentation
from ..._stage import Results, Stage
from . import curve_file
from .found_path import with_found_path
from .hot_spots import (
    SHEET,
    HotSpotResult,
    case_without_path,
    has_no_path,
    list_hot_spots,
    present_alone,
    with_hot_spots,
)
from .present import present as present_curve
from .result import StructureResult
from .scenes import draw, model_scenes


def check(stage: Stage) -> None:
    if stage.curve is not None:
        for key in ("model", "crack", "loads"):
            if getattr(stage, key):
                raise InputError(f"curve: it stands in for [model], [crack] and [loads]; remove either it or [{key}]")
    elif stage.model is None:
        raise InputError("model: [crack] and [loads] need a [model] to act on")
    elif not stage.loads:
        raise InputError("loads: a model needs at least one, such as [loads.traffic] with its type")


def _varies_modulus(stage: Stage) -> bool:
    return stage.model is not None and getattr(stage.life, "steel_modulus", None) is not None


def compute(stage: Stage, results: Results, progress: Progress) -> StructureResult | HotSpotResult:
    if stage.curve is not None:
        return StructureResult(stage.curve.k_curve())
    if has_no_path(stage):
        progress("Finding the hot spots", 0.0)
        found = list_hot_spots(stage)
        progress("Finding the hot spots", 1.0)
        return found
    case = fracture.CrackCase(stage.model, stage.crack, stage.loads or {})
    analysis = case.analyse(modulus_slope=_varies_modulus(stage), progress=progress)
    drawing = draw(case.built, case.applied)
    spots = case.hot_spots() if isinstance(case.crack.start, str | int) else None
    notes = case.assumptions(), case.input_warnings()
    statics, standing = models.girder_statics(case.built, analysis), None
    if drawing.views is not None and any(load.cases for load in case.applied.values()):
        from .drawings.loads import standing_loads  # needs SciPy, which a study without a model should not wait for

        positions = {name: found.position for name, found in analysis.equilibrium.items()}
        standing = standing_loads(drawing.views, case.built, case.applied, positions)
    kept = replace(analysis, uncracked=None)
    return StructureResult(analysis.curve, kept, drawing, *notes, spots, case.find_path(), statics, standing)


def present(stage: Stage, result: StructureResult | HotSpotResult, results: Results, display: Display) -> Presentation:
    if isinstance(result, HotSpotResult):
        return present_alone(result, display)
    shown = present_curve(stage, result, results, display)
    if result.statics is not None:
        from .working import with_working

        shown = with_working(shown, stage, result, display)
    if result.path is not None and result.drawing is not None:
        shown = with_found_path(shown, result.path, result.drawing, display)
    if result.hot_spots is not None and result.drawing is not None:
        shown = with_hot_spots(shown, result.hot_spots, result.drawing, display)
    return shown


def preview(stage: Stage, display: Display, progress: Progress) -> Presentation:
    if stage.curve is not None:
        return present(stage, StructureResult(stage.curve.k_curve()), Results(), display)
    progress("Meshing", 0.0)
    grows = any(getattr(stage.crack, key, None) for key in ("grow", "start"))
    if has_no_path(stage):
        case = case_without_path(stage)
        model, loads = case.uncracked, case._on_uncracked
        warnings, assumptions = model.warnings, model.assumptions
    elif grows:
        case = fracture.CrackCase(stage.model, stage.crack, stage.loads or {})
        warnings, model, loads = case.check(), case.uncracked, case._on_uncracked
        assumptions = model.assumptions
    else:
        case = fracture.CrackCase(stage.model, stage.crack, stage.loads or {})
        warnings, model, loads, assumptions = case.check(), case.built, case.applied, case.assumptions()
    progress("Meshing", 1.0)
    drawing = draw(model, loads)
    size = f"{len(drawing.faces):,} shells and {len(drawing.beams):,} beams on {len(drawing.points):,} nodes"
    path = ", then ".join(segment.name for segment in model.path.segments) or "none; a run lists the hot spots"
    return Presentation(
        title="The model",
        summary={
            "structure": {"nodes": len(drawing.points), "shells": len(drawing.faces), "beams": len(drawing.beams)}
        },
        answers=[Answer("Mesh", size), Answer("Crack path", "a run finds it" if grows else path)],
        warnings=warnings,
        assumptions=assumptions,
        figures=[
            *(drawing.views.figures(display) if drawing.views else ()),
            *model_scenes(drawing, list(loads)[:4], close_up=bool(drawing.path)),
        ],
    )


def depends_on(stage: Stage) -> object:
    return stage.model, stage.crack, stage.loads, stage.curve, _varies_modulus(stage)


def restore(stage: Stage, folder: Path) -> StructureResult | None:
    if (folder / f"{SHEET}.csv").exists() and not (folder / curve_file.NAME).exists():
        return None
    return StructureResult(curve_file.read_curve(folder / curve_file.NAME))
