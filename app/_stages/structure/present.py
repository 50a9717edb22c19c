"""What the structure stage shows."""

from functools import partial
from typing import Any

import numpy as np

from fracspan.core import Uncertain, match_name
from fracspan.fracture import CrackAnalysis, KCurve
from fracspan.fracture import _internal as fracture_internal

from ..._display import INTENSITY, LENGTH, PERCENT, SIZE, STRESS, Display
from ..._presentation import Answer, AnyFigure, Listing, Presentation
from ..._stage import Results, Stage
from ..crack_size import size_per_length, size_text
from . import curve_file
from .arrangements import arrangement_figures
from .charts import curve_charts
from .csv_files import MEGA, curve_sheets
from .result import StructureResult
from .scenes import field_names, field_scenes, model_scenes, write_fields
from .statics import section_assumption, section_summary, statics_summary


def present(stage: Stage, result: StructureResult, results: Results, display: Display) -> Presentation:
    curve, analysis = result.curve, result.analysis
    headline, total = _headline(stage, curve), _total_load(stage, curve)
    in_contact = _enforces_contact(stage, curve)
    is_per_stress = analysis is None and stage.life is not None
    figures: list[AnyFigure] = [
        *curve_charts(
            curve,
            headline,
            total,
            [] if is_per_stress else _toughness(stage),
            from_model=analysis is not None,
            in_contact=in_contact,
        )
    ]
    files = {curve_file.NAME: partial(curve_file.write_curve, curve)}
    loads = {load: _load_summary(result, load) for load in curve.loads}
    structure = _curve_summary(curve)
    answers, warnings, assumptions = [], [*result.warnings, *curve.warnings], list(result.assumptions)
    if analysis is not None and analysis.fields is not None and result.drawing is not None:
        fields, drawing = analysis.fields, result.drawing
        peak = loads[headline]["peak_a_m"]
        state = min((each for each in fields.states if each.load == headline), key=lambda each: abs(each.length - peak))
        figures = [*model_scenes(drawing, [headline]), *field_scenes(fields, drawing, state, curve, display), *figures]
        figures[:0] = drawing.views.figures(display) if drawing.views else ()
        figures += [
            _listing(curve, loads, display),
            *arrangement_figures(analysis, display),
        ]
        structure["section"] = section_summary(analysis)
        files["fields.vtu"] = partial(write_fields, fields)
        structure |= {"unknowns": analysis.unknowns, "members": fields.member_names, "fields": field_names(fields)}
        answers = _answers(curve, headline, loads[headline], display) if stage.life is None else []
        combinations = [total] if total else [{load: 1.0} for load in curve.loads]
        growing = [{headline: 1.0}] if total else combinations
        warnings += fracture_internal.analysis_warnings(
            analysis,
            growing,
            combinations,
            partial(size_text, curve, display),
            _smallest_length(stage, curve),
            in_contact=in_contact,
        )
        assumptions += [
            *_accuracy(analysis, headline, display, in_contact=in_contact),
            section_assumption(analysis, display),
        ]
    return Presentation(
        title="Stress intensity",
        summary={"structure": structure, "loads": loads},
        answers=answers,
        warnings=warnings,
        assumptions=assumptions,
        figures=figures,
        sheets=curve_sheets(curve),
        files=files,
    )


def _accuracy(analysis: CrackAnalysis, load: str, display: Display, *, in_contact: bool) -> list[str]:
    segments = analysis.curve.segments
    errors = np.concatenate([segment.error[load] for segment in segments])
    typical, inside = np.median(errors), max(segment.error[load][1:-1].max(initial=0.0) for segment in segments)
    notes = [
        f"K is linear elastic, from a shell model of {analysis.unknowns:,} unknowns, extrapolated to zero element "
        f"size. Its estimated mesh error under {load} is typically {display.text(typical, PERCENT, 1)}, and at most "
        f"{display.text(inside, PERCENT, 1)} short of a segment's very end.",
        "The crack goes through the thickness with a straight front"
        + (
            ". In the life its faces bear on each other at the plate's surfaces, without friction; k_curve.csv and the "
            "fields leave that out."
            if in_contact
            else ", and its faces do not bear on each other."
        ),
    ]
    if segments[0].t_stress:
        missing = sum(int(np.isnan(segment.t_stress[load]).sum()) for segment in segments)
        notes.append(
            f"The chosen extractor does not apply at {missing} of {len(errors)} lengths; crack closure stands in."
        )
    return notes


def _headline(stage: Stage, curve: KCurve) -> str:
    """The load that grows the crack."""
    named = stage.traffic.load if stage.traffic is not None else None
    return match_name(named or "", curve.loads) or curve.loads[0]


def _total_load(stage: Stage, curve: KCurve) -> dict[str, float]:
    """The loads that act together when the crack breaks, if the study has a crack-growth life."""
    if not hasattr(stage.life, "permanent_loads"):
        return {}
    names = [name for key in ("permanent_loads", "residual_loads") for name in getattr(stage.life, key, ())]
    names += getattr(stage.life, "peak_load", ()) or [_headline(stage, curve)]
    return {load: 1.0 for name in names if (load := match_name(name, curve.loads))}


def _enforces_contact(stage: Stage, curve: KCurve) -> bool:
    """Whether the study has a life in which the faces bear on each other."""
    closes = getattr(stage.life, "compression_closes", False)
    return bool(closes and not curve.tips and curve.segments[0].contact is not None)


def _smallest_length(stage: Stage, curve: KCurve) -> float:
    """The length a that all but one crack in a thousand start above."""
    size = getattr(stage.life, "initial_size", None)
    return float(size.ppf(1e-3)) / size_per_length(curve) if isinstance(size, Uncertain) else 0.0


def _toughness(stage: Stage) -> list[float]:
    return [value.median for value in getattr(stage.life, "toughness", ()) if isinstance(value, Uncertain)][:4]


def _curve_summary(curve: KCurve) -> dict[str, Any]:
    segments = [
        {
            "name": segment.name,
            "start_m": segment.start,
            "end_m": segment.end,
            "a_minus_s_m": segment.offset,
            "thickness_m": segment.thickness,
        }
        for segment in curve.segments
    ]
    return {"crack_lengths": sum(len(segment.a) for segment in curve.segments), "segments": segments}


def _load_summary(result: StructureResult, load: str) -> dict[str, Any]:
    curve, summary = result.curve, statics_summary(result, load)
    if (site := curve.site_stress.get(load)) is not None:
        summary |= {
            "site_stress_mpa": site.membrane / MEGA,
            "site_bending_stress_mpa": site.bending / MEGA,
            "site_stress_range_mpa": site.range / MEGA,
        }
    if result.analysis is not None:
        summary["max_displacement_m"] = result.analysis.max_displacement[load]
    segment, row, peak = curve.peak(load)
    summary |= {
        "peak_k_eq_mpa_sqrt_m": peak / MEGA,
        "peak_segment": segment.name,
        "peak_a_m": float(segment.a[row]),
        "peak_s_m": float(segment.s[row]),
    }
    if load in curve.positions:
        positions, first = curve.positions[load], curve.segments[0]
        row = len(first.a) // 2
        governing = first.governing_positions(load)[row]
        ranges = [each.crossing_ranges(load, positions, curve.poisson_ratio)[0].max() for each in curve.segments]
        summary |= {
            "positions": len(positions.x),
            "governing_position_m": float(positions.x[governing]),
            "governing_lane": positions.lanes[governing],
            "peak_k_range_mpa_sqrt_m": max(ranges) / MEGA,
        }
    return summary


def _answers(curve: KCurve, load: str, summary: dict[str, Any], display: Display) -> list[Answer]:
    peak = display.text(summary["peak_k_eq_mpa_sqrt_m"] * MEGA, INTENSITY)
    return [
        Answer(
            f"Stress at the site under {load}",
            display.text(summary["site_stress_mpa"] * MEGA, STRESS),
            "The membrane stress across the crack's first segment, before there is a crack.",
        ),
        Answer(
            f"Nominal stress under {load}",
            display.text(round(summary["nominal_stress_mpa"], 4) * MEGA, STRESS),
            "N/A + M y/I where the crack starts, from the section's forces.",
        ),
        Answer(
            f"Largest K under {load}", f"{peak}, at a crack length of {size_text(curve, display, summary['peak_a_m'])}"
        ),
    ]


def _listing(curve: KCurve, loads: dict[str, dict[str, Any]], display: Display) -> Listing:
    rows = [
        [
            load,
            display.text(round(summary["site_stress_mpa"], 6) * MEGA, STRESS),
            display.text(summary["max_displacement_m"], SIZE),
            display.text(summary["peak_k_eq_mpa_sqrt_m"] * MEGA, INTENSITY),
            size_text(curve, display, summary["peak_a_m"]),
            f"{display.text(summary['governing_position_m'], LENGTH)}, {summary['governing_lane']}"
            if "positions" in summary
            else "",
        ]
        for load, summary in loads.items()
    ]
    headers = ["Load", "Site stress", "Displacement", "Largest K_eq", "at a length of", "Governing position"]
    width = 6 if any(row[-1] for row in rows) else 5
    caption = "The stress and the largest displacement are those of the uncracked structure."
    return Listing("The loads", headers[:width], [row[:width] for row in rows], caption)
