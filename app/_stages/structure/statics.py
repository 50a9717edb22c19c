"""How each load's equilibrium and nominal stress are shown."""

from typing import Any

import numpy as np

from fracspan.core import FloatArray
from fracspan.fracture import CrackAnalysis

from ..._display import FORCE, LENGTH, Display, number_text
from ..tables import NumberTable, TableColumn
from .arrangements import arrangement_summary
from .csv_files import MEGA
from .girders import AREA, SECOND_MOMENT
from .result import StructureResult


def statics_summary(result: StructureResult, load: str) -> dict[str, Any]:
    curve, summary = result.curve, dict[str, Any]()
    if (nominal := curve.nominal_stress.get(load)) is not None:
        summary |= {"nominal_stress_mpa": nominal.membrane / MEGA, "nominal_stress_range_mpa": nominal.range / MEGA}
    if (toe := curve.toe_stress.get(load)) is not None:
        summary |= {"toe_stress_mpa": toe.membrane / MEGA, "toe_bending_stress_mpa": toe.bending / MEGA}
    if result.analysis is not None:
        found = result.analysis.equilibrium[load]
        summary |= {
            "applied_n": _by_axis(found.applied.force),
            "applied_moment_n_m": _by_axis(found.applied.moment),
            "reactions_n": {name: _by_axis(each.force) for name, each in found.reactions.items()},
            "reaction_moments_n_m": {name: _by_axis(each.moment) for name, each in found.reactions.items()},
            "equilibrium_residual": found.residual,
            "off_structure_n": found.off_structure,
        }
        if load in result.analysis.arranged:
            summary["arrangement"] = arrangement_summary(result.analysis.arranged[load])
        if found.position is not None:
            positions = curve.positions[load]
            summary |= {
                "nominal_position_m": float(positions.x[found.position]),
                "nominal_lane": positions.lanes[found.position],
            }
    return summary


def section_summary(analysis: CrackAnalysis) -> dict[str, Any]:
    section = analysis.section
    assert section is not None
    minor, major = np.linalg.eigvalsh(section.second_moments)[1:].tolist()
    return {
        "members": section.members,
        "area_m2": section.area,
        "major_second_moment_m4": major,
        "minor_second_moment_m4": minor,
        "centroid_m": _by_axis(section.centroid),
        "axis": _by_axis(section.axis),
        "point_m": _by_axis(section.point),
    }


def section_assumption(analysis: CrackAnalysis, display: Display) -> str:
    section, figures = analysis.section, section_summary(analysis)
    assert section is not None
    major, minor = (display.text(figures[f"{axis}_second_moment_m4"], SECOND_MOMENT) for axis in ("major", "minor"))
    where = "on the plate's worse face" if section.is_plate else "at its plate's mid-plane"
    return (
        f"The nominal stress is N/A + M y/I about both axes, where the crack starts and {where}. Its section is "
        f"{', '.join(section.members)}, with A = {display.text(section.area, AREA)} and principal second moments "
        f"of {major} and {minor}. N and M are what the model's stages "
        "of construction leave in that section, so any deck has taken its share and no effective width is assumed."
    )


def equilibrium_table(result: StructureResult) -> NumberTable:
    assert result.analysis is not None
    rows = []
    for load, found in result.analysis.equilibrium.items():
        total = sum((each.force for each in found.reactions.values()), np.zeros(3))
        lane, station = "", np.nan
        if found.position is not None:
            positions = result.curve.positions[load]
            lane, station = positions.lanes[found.position], float(positions.x[found.position])
        forces = np.round(np.concatenate([found.applied.force, total]), 1).tolist()
        rows.append([load, *forces, found.off_structure or np.nan, station, lane])
    columns = [TableColumn(f"{kind} {axis}", FORCE) for kind in ("Applied", "Reactions") for axis in "xyz"]
    columns += [TableColumn("Beyond the structure", FORCE), TableColumn("Stands at", LENGTH), TableColumn("Lane", None)]
    worst = max(each.residual for each in result.analysis.equilibrium.values())
    caption = (
        "Of the uncracked structure, over all stages of construction. Forces and moments were checked against the "
        f"input and the reactions, and balance to {number_text(max(worst, 1e-12), 1)} of their sizes."
    )
    return NumberTable("load_totals", "Equilibrium", [TableColumn("Load", None), *columns], rows, caption)


def reaction_table(result: StructureResult) -> NumberTable:
    assert result.analysis is not None
    rows, of_beams = [], result.statics.beam_reactions if result.statics else {}
    for load, found in result.analysis.equilibrium.items():
        greatest = max(1.0, *(np.abs(each.force).max() for each in (found.applied, *found.reactions.values())))
        for name, each in found.reactions.items():
            forces = np.append(each.force, of_beams.get(load, {}).get(name, np.nan))
            forces[np.abs(forces) < 1e-4 * greatest] = 0.0
            rows += [[load, name, *forces.tolist()]] * bool(np.nan_to_num(forces).any())
    columns = [TableColumn("Load", None), TableColumn("Support", None), *(TableColumn(axis, FORCE) for axis in "xyz")]
    caption = "What each support that carries the load exerts on the structure."
    return NumberTable("reactions", "Reactions", [*columns, TableColumn("Upward, beam", FORCE)], rows, caption)


def _by_axis(vector: FloatArray) -> dict[str, float]:
    return dict(zip("xyz", (vector + 0.0).tolist(), strict=True))
