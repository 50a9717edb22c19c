"""What the register stage shows."""

import re
from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from fracspan.fracture import equivalent_k
from fracspan.reliability import RankedDetail, Register, beta_of
from fracspan.reliability._internal import LEAST_PF, register_columns, register_rows

from ..._display import INTENSITY, SIZE, STRESS, YEARS, Display, number_text
from ..._presentation import Answer, Axis, Chart, Line, Listing, Presentation, Sheet
from ..._stage import Results, Stage
from ..life import codes
from ..life.today import decided_by, margins
from ..structure.csv_files import curve_sheets
from . import tables
from .drawings import drawings

_MOST_LINES, _MOST_CRACK_ANSWERS = 6, 5


def present(stage: Stage, register: Register, results: Results, display: Display) -> Presentation:
    uncracked = [detail.checks for detail in register if not detail.keys.crack and not detail.is_exempt]
    of_codes = codes.present(uncracked, register.settings, display)
    working = [each for each in of_codes.figures if isinstance(each, Listing)][len(uncracked) > 1 :]
    points = {detail.name: detail.stress.point for detail in register}
    return Presentation(
        "The register of details",
        summary={"register": _summary(register)},
        answers=[*_answers(register, display), *of_codes.answers],
        warnings=[*register.warnings, *of_codes.warnings, *_unused(stage)],
        assumptions=[*_assumptions(register, display), *register.assumptions],
        figures=[
            *drawings(register.case.built, points),
            tables.ranking(register, display),
            *tables.cracks(register, display),
            *_charts(register),
            *working,
        ],
        sheets=[Sheet("register", register_columns(register)), _years_sheet(register), *_k_sheet(register)],
    )


def _summary(register: Register) -> dict[str, Any]:
    def entry(row: dict[str, Any], detail: RankedDetail) -> dict[str, Any]:
        figures = {
            re.sub(r" \[(\w+)\]", r"_\1", title).lower(): value for title, value in row.items() if value is not None
        }
        codes_made = () if detail.keys.crack else ("fatigue_i", "fatigue_ii", "mbe", "eurocode")
        checks = {key: made for key in codes_made if (made := getattr(detail.checks, key))}
        notes = {"warnings": list(detail.growth.warnings)} if detail.growth else {}
        return figures | {"bounds": list(detail.bounds)} | checks | notes

    found = {
        "count": len(register),
        "ranked_by": "cracking" if register.collapse_by_year is None else "collapse",
        "horizon_years": float(register.years[-1]),
        "age_years": register.age_years,
        "pf": register.pf,
        "beta": register.beta,
        "pf_is_bound": register.pf <= LEAST_PF,
        "independent_pf": max(register.independent_pf, LEAST_PF),
    }
    if register.collapse_by_year is not None:
        found["collapse_pf"] = max(float(register.collapse_by_year[-1]), LEAST_PF)
    if register.target_beta is not None:
        found |= {"target_beta": register.target_beta, "below_target": len(_below_target(register))}
    return found | {"details": [entry(*pair) for pair in zip(register_rows(register), register, strict=True)]}


def _below_target(register: Register) -> list[RankedDetail]:
    return [each for each in register if not each.is_exempt and each.beta < (register.target_beta or 0.0)]


def _chance_text(pf: float) -> str:
    return "over 0.99" if pf > 0.99 else f"below {number_text(LEAST_PF, 2)}" if pf <= LEAST_PF else number_text(pf, 2)


def _answers(register: Register, display: Display) -> Iterator[Answer]:
    worst, horizon = register.details[0], display.text(register.years[-1], YEARS)
    others = ", then ".join(detail.name for detail in register.details[1:3])
    place, stress = tables.place_text(worst.keys, display), display.text(worst.stress.range, STRESS)
    facts = f"{place}; category {worst.category}, with a range of {stress}."
    facts += f" Next: {others}." * bool(others)
    first = f"Where to look first, of {len(register):,}"
    yield Answer(first, worst.name, facts, question="inspection")
    for detail in [each for each in register if each.keys.crack][:_MOST_CRACK_ANSWERS]:
        assert detail.growth is not None
        crack, label = detail.growth, f"The crack at {detail.name}"
        sizes = (
            display.text(crack.initial_size, SIZE),
            "over " * crack.reaches_end + display.text(crack.critical_size, SIZE),
        )
        today = crack.life.today
        now, rests_on = (margins(today), decided_by(today, display)) if today else ([], "")
        if crack.years <= 0:
            note = f"It is {sizes[0]} long, and the medians break it."
            yield Answer(label, "; ".join(["critical now", *now]), note, "bad", "today", note, rests_on)
            continue
        life = tables.years_text(crack.years, display, is_bound=crack.reaches_end)
        note = f"From {sizes[0]} to a critical {sizes[1]}, at the medians."
        note += f" The chance that it breaks in {horizon} is {_chance_text(detail.pf)}."
        tone: Literal["bad", "plain"] = "bad" if today and today.passes is False else "plain"
        yield Answer(label, "; ".join([*now, f"{life} left"]), note, tone, "today", note, rests_on)
    note = "Without inspection or repair, and with the traffic that the details share."
    rests_on = f"the stress range and category of {worst.name}: {stress} and {worst.category}."
    if register.target_beta is not None:
        note += f" {len(_below_target(register)):,} of them fall below the target β of {register.target_beta:g}."
    yield Answer(
        f"Chance that any detail fails in {horizon}", _chance_text(register.pf), note, "plain", "life", note, rests_on
    )
    if register.collapse_by_year is not None:
        note = "A detail that cracks is taken to break its member."
        if assumed := sum(each.collapse_basis == "assumed" and not each.is_exempt for each in register):
            note += f" At {assumed:,} of them no fracture was analysed, and the worst that was stands in."
        most = "at most " * any(each.collapse_basis == "at most" for each in register)
        chance = float(register.collapse_by_year[-1])
        yield Answer(
            f"Chance of collapse from any detail in {horizon}",
            most * (LEAST_PF < chance <= 0.99) + _chance_text(chance),
            note,
            question="redundancy",
            margin=note,
        )
    failing = [each for each in register if not each.passes_code]
    exempt = sum(each.is_exempt for each in register)
    note = f"Never in tension, and so exempt: {exempt:,}." * bool(exempt)
    note += " A cracked detail counts as failing." * any(each.keys.crack for each in register)
    yield Answer(
        "Details that fail the code's check",
        f"{len(failing):,} of {len(register):,}",
        note,
        "bad" if failing else "plain",
    )


def _unused(stage: Stage) -> Iterator[str]:
    if stage.reliability is not None and stage.reliability.correlations:
        yield "The register makes no use of reliability.correlations."
    if getattr(stage.redundancy, "locations", ()):
        yield "The register breaks the structure at its details, and makes no use of redundancy.locations."
    if stage.system is not None and stage.system.target is not None:
        yield "The register gives the chance of collapse, but does not hold it against the target of [system]."


def _assumptions(register: Register, display: Display) -> Iterator[str]:
    age = f"{display.text(register.age_years, YEARS)} old" if register.age_years else "taken as new (checks.age_years)"
    yield f"The bridge is {age}, and the traffic is today's. Stresses are nominal: distortion is not in them."
    usual = {f"{each.kind} {each.category}": None for each in register if each.kind}
    if usual:
        yield (
            "The categories of the model's own details are unconfirmed, and go by their kind and size: "
            f"{', '.join(usual)}. Change them with register.categories."
        )
    if any(each.growth for each in register):
        yield "Each crack is analysed with the others absent."


def _charts(register: Register) -> Iterator[Chart]:
    years = register.years[1:]
    curves = {"any detail": register.pf_by_year} | {
        each.name: each.pf_by_year for each in register.details[: _MOST_LINES - 1]
    }
    if register.pf > 1e-9:
        lines = [
            Line(years, np.where(pf[1:] > 0, pf[1:], np.nan), name, "dashed" if row else "solid")
            for row, (name, pf) in enumerate(curves.items())
        ]
        axes = (
            Axis("Time from today", YEARS, limits=(0, years[-1])),
            Axis("Probability", log=True, limits=(register.pf / 1e6, min(1.5, 10 * register.pf))),
        )
        yield Chart("register_pf", "Chance of failure of the bridge's details", *axes, lines)
    lines = []
    for detail in [each for each in register if each.growth][:_MOST_LINES]:
        assert detail.growth is not None
        curve = detail.growth.curve
        a = np.concatenate([each.a for each in curve.segments]) * (2 if curve.half_length else 1)
        k = equivalent_k(
            np.concatenate([each.parts[detail.stress.load] for each in curve.segments]), curve.poisson_ratio
        )
        lines.append(Line(a, k, detail.name))
    if lines:
        axes = Axis("Crack length", SIZE, log=True), Axis("K_eq", INTENSITY, log=True)
        yield Chart("register_k", "K of the traffic's load at the worst details", *axes, lines)


def _years_sheet(register: Register) -> Sheet:
    pf = np.maximum(register.pf_by_year, LEAST_PF)
    columns = {"years": register.years, "pf": pf, "beta": beta_of(np.minimum(pf, 1 - LEAST_PF))}
    return Sheet(
        "register_years",
        columns | ({} if register.collapse_by_year is None else {"collapse_pf": register.collapse_by_year}),
    )


def _k_sheet(register: Register) -> list[Sheet]:
    blocks = {each.name: curve_sheets(each.growth.curve)[0].columns for each in register if each.growth}
    if not blocks:
        return []
    titles = [title for title in next(iter(blocks.values())) if all(title in block for block in blocks.values())]
    columns = {"detail": [name for name, block in blocks.items() for _ in block["load"]]}
    return [
        Sheet(
            "register_k_curves",
            columns | {title: [x for block in blocks.values() for x in block[title]] for title in titles},
        )
    ]
