"""The life at the medians, set out for a calculator."""

import math
from itertools import pairwise

from fracspan.reliability import LifeAssessment, LifeWorking

from ..._display import CYCLES, INTENSITY, PERCENT, SIZE, STRESS, YEARS, Display, Measure, number_text
from ..._presentation import Listing, Presentation
from ..tables import NumberTable, TableColumn

_RATE = Measure("m", "mm", "in")


def present(result: LifeAssessment, display: Display) -> Presentation:
    working = result.working()
    if working is None or not working.steps:
        return Presentation("")
    table = _steps(working, display, two_tips=bool(result.detail.curve and result.detail.curve.tips))
    summary = {
        "stress_range_mpa": None if working.stress_range is None else working.stress_range / 1e6,
        "load_factor": working.load_factor,
        "m": working.exponent,
        "c_m_mpa": None if working.coefficient is None else working.coefficient * 1e6**working.exponent,
        "steps": table.records(),
        "error": working.error,
    }
    figures = [_constants(result, working, display), table.listing(display)]
    return Presentation("", {"working": summary}, figures=figures, sheets=[table.sheet()])


def _constants(result: LifeAssessment, working: LifeWorking, display: Display) -> Listing:
    traffic, rows = result.detail.traffic, []
    if working.stress_range is not None and working.load_range is not None:
        how = "The traffic's equivalent range"
        if traffic.relative:
            how = f"{number_text(working.load_factor, 4)} × {display.text(working.load_range, STRESS, 4)}"
            how += f", the nominal range under {working.load}{_extremes(result, working, display)}."
            how += " The factor is that of the equivalent range"
        how += f" at an exponent of {number_text(working.exponent, 4)}, with any dynamic factor."
        rows.append(["Stress range Δσ", display.text(working.stress_range, STRESS, 4), how])
    else:
        rows.append(["Load factor", number_text(working.load_factor, 4), f"ΔK is this times that of {working.load}."])
    if working.model_factor != 1:
        rows.append(["Model factor", number_text(working.model_factor, 4), "It multiplies K, and so is part of F."])
    if working.coefficient is not None:
        per_k = working.coefficient / display.factor(INTENSITY) ** working.exponent
        units = "inches a cycle, with ΔK in ksi√in."
        if display.system == "SI":
            units = f"mm a cycle, with ΔK in MPa√m; that is {number_text(per_k, 4)} m a cycle."
        rows.append(
            ["Growth constant C", number_text(per_k * display.factor(SIZE), 4), f"In {units} It is the median."]
        )
        rows.append(["Exponent m", number_text(working.exponent, 6), ""])
    if math.isinf(working.cycles):
        rows.append(["Life N", "infinite", "The crack stops growing before it is critical."])
        return Listing("The life at the medians: its constants", ["Quantity", "Value", "Basis"], rows)
    total = working.cycles * (1 + working.error)
    within = display.text(math.ceil(1000 * abs(working.error) + 2) / 1000, PERCENT)
    basis = f"The steps below add up to {display.text(total, CYCLES, 4)}; as printed, to within {within} of the life."
    rows.append(["Life N", display.text(working.cycles, CYCLES, 4), basis])
    if result.years is not None and 0 < result.years[0] < math.inf:
        first, mean = float(traffic.cycles_per_year(result.medians)[0]), working.cycles / result.years[0]
        basis = f"N over {display.text(mean, CYCLES, 4)} a year"
        basis += (
            "." if math.isclose(first, mean, rel_tol=1e-6) else f", the mean of traffic that starts at {first:,.0f}."
        )
        rows.append(["Life in years", display.text(result.years[0], YEARS, 4), basis])
    return Listing("The life at the medians: its constants", ["Quantity", "Value", "Basis"], rows)


def _extremes(result: LifeAssessment, working: LifeWorking, display: Display) -> str:
    """The two ends of a moving load's range, where it reverses."""
    stress = result.detail.curve.nominal_stress.get(working.load) if result.detail.curve else None
    if stress is None or stress.influence is None or stress.range < 1.005 * abs(stress.membrane):
        return ""
    least, most = (display.text(each, STRESS, 4) for each in (stress.influence.min(), stress.influence.max()))
    return f", which as it crosses gives from {least} to {most}"


def _steps(working: LifeWorking, display: Display, *, two_tips: bool) -> NumberTable:
    steps, stress, coefficient = working.steps, working.stress_range, working.coefficient
    plain = [(coefficient or math.nan) * step.k_range**working.exponent for step in steps]
    extras = [step.rate / rate if rate else math.nan for step, rate in zip(steps, plain, strict=True)]
    has_extra = any(abs(each - 1) > 5e-4 for each in extras)
    has_flaw = any(step.dimension != "crack" for step in steps)
    columns = [
        TableColumn("Growth of", None),
        *(TableColumn(title, SIZE, 6, relative=False) for title in ("From", "To")),
        TableColumn("a", SIZE, 5, relative=False),
        TableColumn("F"),
        TableColumn("ΔK", INTENSITY, 5),
        TableColumn("g", relative=False),
        TableColumn("Growth a cycle", _RATE, relative=False),
        TableColumn("ΔN", relative=False),
    ]
    rows = [
        [
            step.dimension * has_flaw,
            *(step.start, step.end, step.size),
            step.k_range / stress / math.sqrt(math.pi * step.size) if stress else math.nan,
            step.k_range,
            extra if has_extra else math.nan,
            step.rate,
            step.cycles,
        ]
        for step, extra in zip(steps, extras, strict=True)
    ]
    caption = "a = √(from × to). " + "A crack is measured from tip to tip, and ΔK is at the faster one. " * two_tips
    if stress:
        caption += f"ΔK = F Δσ √(πa), with a in {'m' if display.system == 'SI' else 'inches'}. F comes from the "
        caption += "flaw's solution and then the K curve" if has_flaw else "K curve"
        caption += ", with any closure and any change of the steel's modulus. "
    if coefficient is None:
        caption += "The growth a cycle, da/dN, is the law's own. "
    else:
        caption += f"The growth a cycle is da/dN = {'g ' * has_extra}C ΔK^m. "
        caption += (
            "g holds all that a plain power lacks: threshold, stress ratio, first stage, second tip. " * has_extra
        )
    caption += "ΔN = (to − from) / (da/dN)."
    if any(one.end < 0.999 * other.start for one, other in pairwise(steps) if one.dimension == "crack"):
        caption += " Between some steps the crack runs, which takes no cycles."
    return NumberTable("life_working", "The life at the medians: its steps", columns, rows, caption)
