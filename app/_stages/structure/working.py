"""What lets a checker follow the number, in order from the loads to the first K."""

import math
from dataclasses import replace

from fracspan.fracture import check_against_handbook

from ..._display import LENGTH, SIZE, Display
from ..._presentation import Answer, AnyFigure, Listing, Presentation
from ..._stage import Stage
from ..crack_size import size_per_length
from ..tables import NumberTable
from .drawings.diagrams import diagram_sheets
from .drawings.loads import footprint_table
from .girders import diagram_table, peak_table, section_table, weight_table
from .hand_checks import beam_stress_table, handbook_table, mesh_error_table, stress_table
from .result import StructureResult
from .statics import equilibrium_table, reaction_table


def with_working(shown: Presentation, stage: Stage, result: StructureResult, display: Display) -> Presentation:
    """The presentation with the working after its drawings to scale, and with each table's file and summary."""
    assert result.analysis is not None
    assert result.drawing is not None
    curve, statics, views = result.curve, result.statics, result.drawing.views
    assert statics is not None
    steps: list[NumberTable | AnyFigure] = [section_table(statics, display)] if statics.girders else []
    steps.append(weight_table(statics))
    if result.standing is not None:
        steps += [result.standing.drawing, footprint_table(result.standing.footprints)]
    steps += [equilibrium_table(result), reaction_table(result)]
    if statics.girders and statics.girders[0].diagrams:
        steps += [*diagram_sheets(statics), peak_table(statics), beam_stress_table(statics, display)]
    elif not statics.girders:
        lacking = "Plans and sections to scale need a girder and a roadway." * (views is None)
        steps.append(Listing("Girders", ["Not given"], [[each] for each in (*statics.notes, lacking) if each]))
    start = getattr(getattr(stage.life, "initial_size", None), "median", None)
    checks = check_against_handbook(curve, None if start is None else start / size_per_length(curve))
    steps += [stress_table(statics, curve, display), handbook_table(checks, display), mesh_error_table(curve)]
    steps = [each for each in steps if not isinstance(each, NumberTable) or each.rows]
    tables = [each for each in steps if isinstance(each, NumberTable)]
    first = next(iter(checks.values()))
    working = {each.name: each.records() for each in tables} | {
        "handbook": {"solution": first.solution, "a_m": first.size, "width_m": first.width, "factor": first.factor},
        "notes": list(statics.notes),
    }
    figures, place = list(shown.figures), len(views.figures(display)) if views else 0
    figures[place:place] = [each.listing(display) if isinstance(each, NumberTable) else each for each in steps]
    return replace(
        shown,
        summary={**shown.summary, "structure": {**shown.summary["structure"], "working": working}},
        answers=[*shown.answers, *[_where_to_look(result, display)] * (stage.life is not None)],
        figures=figures,
        sheets=[*shown.sheets, *(each.sheet() for each in (*tables, diagram_table(statics)) if each.rows)],
    )


def _where_to_look(result: StructureResult, display: Display) -> Answer:
    statics, names = result.statics, [segment.name for segment in result.curve.segments]
    assert result.analysis is not None
    assert result.analysis.section is not None
    point = ", ".join(display.text(round(each, 4), SIZE, 5) for each in result.analysis.section.point.tolist())
    text, detail = names[0], f"The crack starts at x, y, z = {point}."
    if statics is not None and statics.crack_place is not None and math.isfinite(statics.crack_place[2]):
        (station, left, height), girder = statics.crack_place, statics.girders[statics.cracked]
        if text == "flange" and statics.stresses:
            text = f"{'top' if height > statics.stresses[0].section.depth / 2 else 'bottom'} flange"
        text = f"{girder.name} at {display.text(station, LENGTH, 4)}: {text}"
        side = f"{display.text(abs(left), SIZE)} {'left' if left > 0 else 'right'} of" if abs(left) > 1e-3 else "on"
        detail = (
            f"Facing rising stations, with G1 on the right, the crack starts {side} the girder's centre line and "
            f"{display.text(round(height, 3), SIZE)} above its underside."
        )
    detail += f" Its path goes on in: {', '.join(names[1:])}." * (len(names) > 1)
    return Answer("Where to look", text, detail, question="inspection")
