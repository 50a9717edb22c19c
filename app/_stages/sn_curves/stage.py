"""Probabilistic S-N curves of the study's life."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fracspan.core import InputError, Progress
from fracspan.reliability import SNCurveSet, SurvivalCurves, category, sn_curves

from ..._display import CYCLES, PERCENT, STRESS, Display
from ..._presentation import Answer, Axis, Bars, Chart, Line, Listing, Presentation, Sheet
from ..._stage import Results, Stage
from ..input_names import input_name

_NULLS = (
    "cycles are null where more details than the share survive for ever (see thresholds_mpa), "
    "and where too many of M-DRM's grid points have infinite lives"
)
_LONGEST_DRAWN = 1e9


def check(stage: Stage) -> None:
    if stage.life is None:
        raise InputError('sn_curves: needs a [life] table, such as type = "strain-based"')


def compute(stage: Stage, results: Results, progress: Progress) -> SNCurveSet:
    table = stage.sn_curves
    return sn_curves(
        results.life.detail,
        table.stress_ranges,
        survival=table.survival,
        method=table.method,
        samples=table.samples,
        seed=table.seed,
        progress=progress,
    )


def _methods(found: SNCurveSet) -> dict[str, SurvivalCurves]:
    return {name: curves for name, curves in (("sampled", found.sampled), ("mdrm", found.mdrm)) if curves is not None}


def present(stage: Stage, found: SNCurveSet, results: Results, display: Display) -> Presentation:
    table = stage.sn_curves
    methods = _methods(found)
    summary: dict[str, Any] = {
        "stress_ranges_mpa": found.stress_ranges / 1e6,
        "survival": found.survival,
        "reason": _NULLS,
    }
    columns: dict[str, Any] = {"stress range [MPa]": found.stress_ranges / 1e6}
    for name, curves in methods.items():
        summary[name] = {
            "runs": curves.runs,
            "cycles": curves.cycles,
            "thresholds_mpa": curves.thresholds / 1e6,
            "infinite_share": curves.infinite,
        } | ({"sensitivities": curves.sensitivities} if curves.sensitivities else {})
        columns |= {f"{name} cycles at {share:g}": curves.cycles[:, i] for i, share in enumerate(found.survival)}
        columns[f"{name} infinite share"] = curves.infinite
    if found.sampled and found.mdrm:
        with np.errstate(invalid="ignore", divide="ignore"):
            summary["mdrm_difference"] = found.mdrm.cycles / found.sampled.cycles - 1
    assumptions = [
        "The stress range is the cube root of the spectrum's mean cubed range, with the traffic at its medians."
    ]
    if found.sampled:
        assumptions.append(
            f"{table.samples:,} Latin Hypercube samples, with seed {table.seed}, ranked at each stress range."
        )
    return Presentation(
        "S-N curves",
        {"sn_curves": summary},
        list(_answers(found, display)),
        found.warnings,
        assumptions,
        [
            _curves(found, table.category, display),
            _listing(found, display),
            *_sensitivities(found, stage.life, display),
        ],
        [Sheet("sn_curves", columns)],
    )


def _answers(found: SNCurveSet, display: Display) -> Iterator[Answer]:
    curves = next(iter(_methods(found).values()))
    shares = " / ".join(display.text(share, PERCENT) for share in found.survival)
    lives = " / ".join(display.text(cycles) for cycles in curves.cycles[-1])
    yield Answer(
        f"Cycles at {display.text(found.stress_ranges[-1], STRESS)}", lives, f"Survived by {shares} of details."
    )
    if curves.thresholds.any():
        ranges = " / ".join(display.text(threshold, STRESS) for threshold in curves.thresholds)
        yield Answer("Threshold stress range", ranges, f"Below these, {shares} of details never fail.")


def _curves(found: SNCurveSet, name: str | None, display: Display) -> Chart:
    lines = []
    for order, (method, curves) in enumerate(_methods(found).items()):
        for i, share in enumerate(found.survival):
            label = f"{display.text(share, PERCENT)} survive" + (", M-DRM" if method == "mdrm" else "")
            lines.append(Line(curves.cycles[:, i], found.stress_ranges, label, "points" if order else "solid", i))
            lines.append(
                Line(
                    (_LONGEST_DRAWN / 30, _LONGEST_DRAWN),
                    [curves.thresholds[i]] * 2,
                    "",
                    "dotted" if order else "solid",
                    i,
                )
            )
    if name is not None:
        references = {"tests": category(name).mean_line, "design": category(name).design_line}
        for kind, line in references.items():
            if line is not None:
                cycles = [line.median_cycles(stress) for stress in found.stress_ranges]
                lines.append(Line(cycles, found.stress_ranges, f"{name} {kind}", "dashed", 6 if kind == "tests" else 9))
    cycles_axis = Axis("Cycles", CYCLES, log=True, limits=(None, _LONGEST_DRAWN))
    caption = "The level lines on the right are the threshold stress ranges."
    return Chart(
        "sn_curves",
        "Probabilistic S-N curves",
        cycles_axis,
        Axis("Stress range", STRESS, log=True),
        lines,
        caption=caption,
    )


def _listing(found: SNCurveSet, display: Display) -> Listing:
    methods = _methods(found)
    rows = [
        [
            display.text(stress, STRESS),
            *(
                " / ".join("–" if np.isnan(c := each.cycles[row, i]) else display.text(c) for each in methods.values())
                for i in range(len(found.survival))
            ),
        ]
        for row, stress in enumerate(found.stress_ranges)
    ]
    headers = ["Stress range", *(f"{display.text(share, PERCENT)} survive" for share in found.survival)]
    return Listing("Cycles to failure", headers, rows[::-1], "Sampled / by M-DRM." if len(methods) > 1 else "")


def _sensitivities(found: SNCurveSet, life: object, display: Display) -> Iterator[Chart]:
    shares = {
        name: values[-1]
        for name, values in (found.mdrm.sensitivities if found.mdrm else {}).items()
        if values[-1] > 0.002
    }
    if shares:
        names = sorted(shares, key=lambda name: -shares[name])
        title = f"What scatters the life at {display.text(found.stress_ranges[-1], STRESS)}, by M-DRM"
        axis = Axis("Share of the variance, alone", PERCENT)
        yield Chart(
            "sn_sensitivities",
            title,
            axis,
            Axis(""),
            [Bars([input_name(name, life) for name in names], [shares[name] for name in names])],
        )
