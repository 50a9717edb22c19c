"""What the system stage shows."""

import math
from typing import Any

import numpy as np

from fracspan.core import Uncertain
from fracspan.reliability import SystemReliability, beta_of, pf_of
from fracspan.reliability._internal import System

from ..._display import YEARS, Display, number_text
from ..._presentation import Answer, Axis, Chart, Line, Mark, Presentation, Sheet
from ..._stage import Results, Stage


def present(stage: Stage, found: SystemReliability, results: Results, display: Display) -> Presentation:
    table = stage.system
    columns = {
        "time [years]": found.years,
        "Pf fracture": found.fracture,
        "Pf collapse": found.collapse,
        "beta collapse": beta_of(found.collapse),
    }
    warnings = [
        "The capacity once broken is a lower bound, so the chance of collapse is an upper bound. "
        "Raise redundancy.max_steps or max_deflection to narrow it."
    ]
    return Presentation(
        "System reliability",
        summary={"system": _summary(found)},
        answers=_answers(found, display),
        warnings=warnings if found.is_upper_bound else [],
        assumptions=_assumptions(table),
        figures=_charts(found),
        sheets=[Sheet("collapse", columns)] if len(found.years) else [],
    )


def _summary(found: SystemReliability) -> dict[str, Any]:
    written: dict[str, Any] = {
        "collapse_given_fracture": found.collapse_given_fracture,
        "beta_given_fracture": float(beta_of(found.collapse_given_fracture)),
        "is_upper_bound": found.is_upper_bound,
    }
    if found.intact_collapse is not None:
        written["intact_collapse"] = found.intact_collapse
    if len(found.years):
        pf = float(found.collapse[-1])
        upper = float(found.fracture_upper[-1]) * found.collapse_given_fracture
        written |= {"horizon_years": float(found.years[-1]), "pf": pf, "beta": float(beta_of(pf))}
        written |= {"pf_upper": upper} if math.isfinite(upper) else {}
    if found.target_beta is not None:
        written["target_beta"] = found.target_beta
        if found.fracture_target_beta is not None:
            written["fracture_target_beta"] = found.fracture_target_beta
    if found.years_to_target is not None:
        written["years_to_target"] = found.years_to_target
        written["assured_years_to_target"] = found.assured_years_to_target
    for key, value in list(written.items()):
        if not math.isfinite(value):
            endless = "the target is never reached" if key.endswith("years_to_target") else "the probability is 0 or 1"
            written[f"{key}_reason"] = "the samples of fracture do not tell" if math.isnan(value) else endless
    return written


def _answers(found: SystemReliability, display: Display) -> list[Answer]:
    most = "at most " * found.is_upper_bound
    intact = (
        ""
        if found.intact_collapse is None
        else f"Intact, under the same loads: {number_text(found.intact_collapse, 2)}."
    )
    given = most + number_text(found.collapse_given_fracture, 2)
    answers = [Answer("Chance of collapse given fracture", given, intact, question="redundancy")]
    if len(found.years):
        pf, detail = float(found.collapse[-1]), "Without inspection or repair."
        text = f"{most}{number_text(pf, 2)}"
        if math.isnan(pf):
            text = f"below {number_text(found.fracture_upper[-1] * found.collapse_given_fracture, 2)}"
        if (reached := found.assured_years_to_target) is not None and not math.isnan(reached):
            when = "is never reached" if math.isinf(reached) else f"holds for {display.text(reached, YEARS)}"
            detail += f" The target β of {found.target_beta:g} {when}, allowing for the sampling error."
        answers.append(Answer(f"Chance of collapse in {display.text(found.years[-1], YEARS)}", text, detail))
    return answers


def _assumptions(table: System) -> list[str]:
    def described(variable: Uncertain) -> str:
        scatter = f"{variable.dist}, mean {variable.mean:g}, cov {variable.sd / variable.mean:.2g}"
        return scatter if variable.is_random else f"{variable.mean:g}"

    notes = ["Collapse follows fracture at the study's crack, with a chance that is independent of when it breaks."]
    if table.collapse_given_fracture is None:
        notes.append(
            f"Over their nominal values: resistance ({described(table.resistance)}), dead load "
            f"({described(table.dead_load)}) and the largest live load until the fracture is found "
            f"({described(table.live_load)}). The jolt of the fracture itself is not included."
        )
    if table.consequence:
        notes.append("The targets by consequence were set for North Sea jackets (Chung 2004, table 4.1).")
    return notes


def _charts(found: SystemReliability) -> list[Chart]:
    if not (found.collapse > 0).any():
        return []
    curves = {"fracture": found.fracture, "collapse": found.collapse}
    lines = [Line(found.years, np.where(pf > 0, pf, np.nan), name) for name, pf in curves.items()]
    target = [] if found.target_beta is None else [Mark("y", float(pf_of(found.target_beta)), "target")]
    lowest = min([float(np.nanmax(found.collapse)) / 1e4, *(mark.value / 10 for mark in target)])
    axes = Axis("Time", YEARS, limits=(0, found.years[-1])), Axis("Probability", log=True, limits=(lowest, 1.5))
    return [Chart("collapse", "Chance of fracture and of collapse against time", *axes, lines, target)]
