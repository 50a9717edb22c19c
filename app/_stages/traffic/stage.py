"""From the [traffic] table to the cycles at the detail."""

from typing import Any

import numpy as np

from fracspan.core import InputError, Progress
from fracspan.reliability import CrackGrowth, SNModel, TrafficCycles
from fracspan.reliability._internal import build_traffic, check_traffic, spectrum_columns

from ..._display import PERCENT, PLAIN, STRESS, Display, number_text
from ..._presentation import Answer, Axis, Chart, Line, Mark, Presentation, Sheet
from ..._stage import Results, Stage

_SLOPE = 3.0
_STRESSES = {
    "given": "the stress that the traffic gives, taken as nominal",
    "nominal": "the nominal stress, from the section's forces",
    "site": "the mean stress across the crack's first segment",
}


def check(stage: Stage) -> None:
    loads = stage.loads or {}
    if stage.traffic.load is not None and not loads and stage.curve is None:
        raise InputError("traffic.load: the study has no loads; add [model] and [loads], or give stress_range instead")
    if loads:
        check_traffic(stage.traffic, stage.life, loads)
    if stage.traffic.stress_range is None and stage.traffic.load is None and len(loads) != 1:
        choice = f", or load, one of {', '.join(loads)}" if loads else ""
        raise InputError(f'traffic: give stress_range, such as "40 MPa"{choice}')


def compute(stage: Stage, results: Results, progress: Progress) -> TrafficCycles:
    curve = None if results.structure is None else results.structure.curve
    return build_traffic(stage.traffic, stage.life, curve, stage.loads or {})


def present(stage: Stage, traffic: TrafficCycles, results: Results, display: Display) -> Presentation:
    medians, unit = traffic.medians(), traffic.stress_per_range
    equivalent = float(traffic.equivalent_range(medians, _SLOPE)[0])
    summary: dict[str, Any] = {"load": traffic.load, "slope": _SLOPE}
    if traffic.relative:
        summary["equivalent_load_factor"] = equivalent
    if unit is not None:
        summary["equivalent_stress_range_mpa"] = equivalent * unit / 1e6
        summary["mean_stress_range_mpa"] = float(traffic.moment(medians, 1.0)[0]) * unit / 1e6
        summary["stress"] = _stress_kind(stage, traffic, results)
    if traffic.adtt is not None:
        summary["cycles_per_truck"] = traffic.cycles_per_truck.median
    if traffic.has_clock:
        summary["cycles_per_year"] = float(traffic.cycles_per_year(medians)[0])
    figures, sheets = _spectrum(traffic, equivalent, unit)
    return Presentation(
        "Traffic",
        summary={"traffic": summary},
        # A crack's life gives this answer itself, after saying whether the crack is safe today.
        answers=[] if isinstance(stage.life, CrackGrowth) else [range_answer(stage, traffic, results, display)],
        warnings=traffic.warnings,
        assumptions=traffic.spectrum.assumptions,
        figures=figures,
        sheets=sheets,
    )


def range_answer(stage: Stage, traffic: TrafficCycles, results: Results, display: Display) -> Answer:
    medians, unit = traffic.medians(), traffic.stress_per_range
    equivalent = float(traffic.equivalent_range(medians, _SLOPE)[0])
    text = f"{number_text(equivalent)} times that of {traffic.load}"
    detail = "By Miner's rule with a slope of 3, dynamic factor included."
    if unit is not None:
        kind, text = _stress_kind(stage, traffic, results), display.text(equivalent * unit, STRESS)
        detail += f" It is {_STRESSES[kind]}."
        if kind == "site":
            text += " (site stress)"
            if nominal := results.structure.curve.nominal_stress.get(traffic.load):
                detail += f" That of the nominal stress is {display.text(equivalent * nominal.range, STRESS)}."
    if traffic.has_clock:
        detail += f" {number_text(float(traffic.cycles_per_year(medians)[0]))} cycles a year."
    return Answer("Equivalent stress range", text, detail)


def _stress_kind(stage: Stage, traffic: TrafficCycles, results: Results) -> str:
    if not traffic.relative:
        return "given"
    is_nominal = isinstance(stage.life, SNModel) and traffic.load in results.structure.curve.nominal_stress
    return "nominal" if is_nominal else "site"


def _spectrum(traffic: TrafficCycles, equivalent: float, unit: float | None) -> tuple[list[Chart], list[Sheet]]:
    """How the cycles and their damage are spread over the ranges; nothing for a constant range."""
    if np.isclose(traffic.moment(traffic.medians(), 1.0)[0], equivalent, rtol=1e-9):
        return [], []
    columns = spectrum_columns(traffic)
    ranges = columns["range [MPa]"] * 1e6 if unit else columns["load_factor"]
    chart = Chart(
        "spectrum",
        "Stress spectrum",
        Axis("Stress range", STRESS) if unit else Axis(f"Range over that of {traffic.load}", PLAIN),
        Axis("Share above that range", PERCENT, limits=(0, None)),
        [
            Line(ranges, columns["cycles_above"], "of the cycles"),
            Line(ranges, columns["damage_above"], "of the damage"),
        ],
        [Mark("x", equivalent * (unit or 1.0), "equivalent")],
        "With every uncertain input at its median, and damage as the cube of the range.",
    )
    return [chart], [Sheet("spectrum", columns)]
