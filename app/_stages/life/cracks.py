"""How a crack-growth life is shown."""

from collections.abc import Iterator

import numpy as np

from fracspan.fracture import FlawAnalysis
from fracspan.reliability import CrackGrowth, LifeAssessment
from fracspan.reliability._internal import CrackGrowthLife, FlawShape, growth_columns, size_meaning

from ..._display import CYCLES, INTENSITY, SIZE, Display, number_text
from ..._presentation import Answer, AnyFigure, Axis, Chart, Line, Mark, Presentation, Sheet
from ..._stage import Results, Stage
from ..crack_size import size_label
from ..input_names import input_name
from . import steps

_TITLE = "Fatigue life"


def present(stage: Stage, result: LifeAssessment, results: Results, display: Display) -> Presentation:
    table = stage.life
    life = result.life
    if not (isinstance(life, CrackGrowthLife) and isinstance(table, CrackGrowth)):
        return Presentation(_TITLE, assumptions=getattr(life, "assumptions", ()))
    growth = growth_columns(result)
    sizes, cycles = growth["a [m]"], growth["cycles"]
    sheets = [Sheet("growth_at_medians", growth)]
    figures, answers, summary = list[AnyFigure](_driving_force(life, table, result, display)), [], {}
    if stage.reliability is None and np.isfinite(cycles[1]) and cycles[-1] > 0:
        size_axis = Axis(size_label(life), SIZE, log=bool(sizes[-1] > 30 * sizes[0]))
        title = "Crack growth with every input at its median"
        figures.append(Chart("growth_at_medians", title, Axis("Cycles", CYCLES), size_axis, [Line(cycles, sizes)]))
    if (flaw := life.flaw_shape) is not None:
        columns = {"depth [m]": flaw.depth, "length [m]": flaw.length, "cycles": flaw.cycles}
        sheets.append(Sheet("flaw_at_medians", columns))
        summary["flaw"] = {
            "breaks_through": flaw.breaks_through,
            "final_depth_m": flaw.depth[-1],
            "final_length_m": flaw.length[-1],
            "cycles": flaw.cycles[-1],
        }
        if np.isfinite(flaw.cycles[-1]):
            shape = f"{display.text(flaw.depth[-1], SIZE)} deep and {display.text(flaw.length[-1], SIZE)} long"
            event = "breaks through" if flaw.breaks_through else "is critical"
            detail = f"With every input at its median, it {event} when {shape}."
            answers.append(Answer("Life as a surface flaw", display.text(flaw.cycles[-1], CYCLES), detail))
            lines = [Line(flaw.cycles, flaw.depth, "depth"), Line(flaw.cycles, flaw.length, "length")]
            title = "The surface flaw with every input at its median"
            figures.append(Chart("flaw", title, Axis("Cycles", CYCLES), Axis("Size", SIZE, log=True), lines))
            if results.flaw is not None and flaw.cycles[-1] > 0:
                figures.append(_growing_fronts(flaw, display))
    working = steps.present(result, display)
    figures, sheets, summary = [*figures, *working.figures], [*sheets, *working.sheets], summary | dict(working.summary)
    two_tips = results.structure is not None and bool(results.structure.curve.tips)
    from_model = results.structure is not None and bool(results.structure.curve.toe_stress)
    assumptions = list(_assumptions(table, display, two_tips=two_tips, from_model=from_model, flaw=results.flaw))
    assumptions += [f"The preset for the {input_name(key)} is from {text}." for key, text in life.sources.items()]
    if result.unused_loads:
        assumptions.append(f"These loads play no part in the life: {', '.join(result.unused_loads)}.")
    return Presentation(_TITLE, summary, answers, assumptions=assumptions, figures=figures, sheets=sheets)


def _growing_fronts(flaw: FlawShape, display: Display) -> Chart:
    angles, lines = np.linspace(0, np.pi * {"corner": 0.5, "embedded": 2}.get(flaw.shape, 1), 91), []
    for share in (0, 0.5, 0.75, 0.9, 1):
        cycles = share * flaw.cycles[-1]
        depth, half_length = (np.interp(cycles, flaw.cycles, each) for each in (flaw.depth, flaw.half_length))
        lines.append(Line(half_length * np.cos(angles), -depth * np.sin(angles), display.text(cycles, CYCLES)))
    axes = Axis("Along the face", SIZE), Axis("From the flaw's centre, outwards", SIZE)
    caption = "With every input at its median. The two axes have their own scales."
    return Chart("flaw_fronts", "The front of the growing flaw", *axes, lines, caption=caption)


def _driving_force(
    life: CrackGrowthLife, table: CrackGrowth, result: LifeAssessment, display: Display
) -> Iterator[Chart]:
    """Where K meets the toughness. Without a toughness the K curve says it all."""
    if not table.toughness:
        return
    assert result.critical_size is not None
    label = "Toughness needed" if table.collapse else "K under the peak load"
    force, flaw = life.driving_force, life.flaw_shape
    if flaw is not None and (force is None or not flaw.breaks_through):
        size_name, series = "Depth of the flaw", [Line(flaw.depth, flaw.toughness_needed, label)]
    else:
        assert force is not None and result.detail.curve is not None
        shown = force.size <= (np.inf if table.arrest_toughness else 1.5 * result.critical_size.max())
        size_name, size = f"Crack size: {size_meaning(result.detail.curve)}", force.size[shown]
        series = [Line(size, force.toughness_needed[shown], label), Line(size, force.k_range[shown], "ΔK of traffic")]
    scale = display.factor(INTENSITY)
    highest = max(toughness.median for toughness in table.toughness)
    marks = [Mark("y", each.median, f"toughness {number_text(each.median * scale)}") for each in table.toughness]
    marks += [Mark("y", each.median, f"arrest {number_text(each.median * scale)}") for each in table.arrest_toughness]
    on_top = " The peak load acts on top of the permanent ones." * (table.fracture_under == "total")
    yield Chart(
        "driving_force",
        "Where the crack breaks",
        Axis(size_name, SIZE),
        Axis("Stress intensity", INTENSITY, limits=(0, 1.1 * np.clip(np.max(series[0].y), highest, 6 * highest))),
        series,
        marks,
        f"With every uncertain input at its median.{on_top}",
    )


def _assumptions(
    table: CrackGrowth, display: Display, *, two_tips: bool, from_model: bool, flaw: FlawAnalysis | None
) -> Iterator[str]:
    size = display.text(table.initial_size.median, SIZE) + " (median)" * table.initial_size.is_random
    yield f"Cycles count from a {'flaw' if table.flaw else 'crack'} of {size}."
    if two_tips:
        yield "The size of a crack with two tips is its length from tip to tip. It fails when either tip does."
    yield "Cycles do not interact: an overload neither slows nor hastens later growth."
    if table.toughness and table.collapse is None:
        yield "The life ends in linear-elastic fracture; without life.collapse, it leaves out yielding of the section."
    if table.collapse is not None and table.collapse.yield_plateau:
        yield "The assessment diagram is that of a steel with a yield plateau, whose form is unconfirmed."
    if table.collapse is not None and table.collapse.width is None and two_tips:
        yield "Collapse is that of the plate between either tip and that plate's end, so no life goes on beyond it."
    if table.arrest_toughness:
        yield "Arrest is judged on the static K; the inertia of a running crack is left out."
        if two_tips:
            yield "Once either tip runs, each runs for as long as its K is above the arrest toughness."
    if table.flaw is not None and flaw is not None:
        yield (
            "Once the flaw reaches a far face, it is a through crack of its own length at the start of the crack's "
            "path. Stresses given in the life and the traffic are nominal."
        )
    elif table.flaw is not None:
        if from_model:
            yield "The flaw takes the model's membrane and bending stress at the weld toe."
        yield "The surface crack solution, fitted to 0.8 of the thickness, is used until the flaw breaks through."
