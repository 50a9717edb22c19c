"""The tables of the girders: sections, weights, and the shells' forces beside the beams'."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import astuple
from typing import TYPE_CHECKING

import numpy as np

from fracspan.core import FloatArray

from ..._display import FORCE, LENGTH, MOMENT, SIZE, Display, Measure
from ..tables import NumberTable, TableColumn

if TYPE_CHECKING:
    from fracspan.models import GirderStatics

AREA, SECOND_MOMENT = Measure("m^2", "mm²", "in²"), Measure("m^4", "m⁴", "in⁴")
EFFECTS = (("moment", MOMENT), ("shear", FORCE), ("deflection", SIZE))
_MOST_MEMBERS = 30


def stage_name(statics: GirderStatics, load: str, *, bare_steel: bool) -> str:
    """The load's name, with its stage if any of it is on the bare steel."""
    is_staged = any(each.bare_steel for each in statics.girders[0].diagrams if each.load == load)
    return f"{load}, {'bare steel' if bare_steel else 'finished'}" if is_staged else load


def section_table(statics: GirderStatics, display: Display) -> NumberTable:
    alike = defaultdict(list)
    for girder in statics.girders:
        for each in girder.sections:
            alike[tuple(np.round(each.stations, 2)), *(f"{v:.3g}" for v in astuple(each)[2:]), each.state].append(
                (girder.name, each)
            )
    rows = [
        [
            ", ".join(name for name, _ in group),
            *np.round(each.stations, 2).tolist(),
            each.state,
            each.effective_width or np.nan,
            each.modular_ratio,
            each.area,
            each.centroid,
            each.second_moment,
        ]
        for group in alike.values()
        for _, each in group[:1]
    ]
    columns = [
        TableColumn("Girder", None),
        *(TableColumn(title, LENGTH) for title in ("From", "To")),
        TableColumn("State", None),
        TableColumn("Effective width", SIZE),
        TableColumn("Modular ratio"),
        TableColumn("A", AREA),
        TableColumn("Centroid", SIZE),
        TableColumn("I", SECOND_MOMENT),
    ]
    modulus = display.text(statics.girders[statics.cracked].modulus, Measure("Pa", "GPa", "ksi"), 4)
    caption = (
        f"Measured on the mesh, in steel of E = {modulus}: webs run between the flanges' mid-planes, and longitudinal "
        "stiffeners count. The centroid is above the underside."
    )
    if any(each.effective_width for girder in statics.girders for each in girder.sections):
        caption += (
            " The effective width is all the deck to its edge or to midway between girders, without stringers or "
            "parapets; the shells need none. A cracked deck counts by its bars."
        )
    if any(row[1] == row[2] for row in rows):
        caption += " A row at one station is the least or the greatest of a section that varies."
    return NumberTable("sections", "Section properties", columns, rows, caption)


def weight_table(statics: GirderStatics) -> NumberTable:
    rows = sorted(([name, weight] for name, weight in statics.weights.items() if weight), key=lambda row: -row[1])  # type: ignore[operator]
    total = sum(statics.weights.values())
    if len(rows) > _MOST_MEMBERS:
        rest = total - sum(statics.weights[str(name)] for name, _ in rows[:_MOST_MEMBERS])
        rows[_MOST_MEMBERS:] = [[f"{len(rows) - _MOST_MEMBERS} others", rest]]
    columns = [TableColumn("Member", None), TableColumn("Weight", FORCE)]
    caption = "Of the elements, from their densities. Bolts, welds and whatever else is not meshed weigh nothing."
    return NumberTable("weights", "Weights", columns, [*rows, ["total", total]] if total else [], caption)


def _paired(suffixes: tuple[str, ...], measure: Measure) -> Iterator[TableColumn]:
    return (TableColumn(f"{title}, {model}", measure) for title in suffixes for model in ("shells", "beam"))


def diagram_table(statics: GirderStatics) -> NumberTable:
    """Every station of every diagram, for a CSV file."""
    columns = [*(TableColumn(title, None) for title in ("Load", "Stage", "Girder")), TableColumn("Station", LENGTH)]
    columns += [column for title, measure in EFFECTS for column in _paired((title,), measure)]
    rows = [
        [each.load, "bare steel" if each.bare_steel else "finished", girder.name, station, *values]
        for girder in statics.girders
        for each in girder.diagrams
        for station, values in zip(
            statics.stations, np.stack([each.shells, each.beam], axis=1).reshape(6, -1).T.tolist(), strict=True
        )
        if girder.extent[0] < station < girder.extent[1]
    ]
    return NumberTable("girder_diagrams", "", columns, rows)


def peak_table(statics: GirderStatics) -> NumberTable:
    stations, rows = np.asarray(statics.stations), []
    for place, first in enumerate(statics.girders[0].diagrams):
        name, own = stage_name(statics, first.load, bare_steel=first.bare_steel), []
        for girder in statics.girders:
            own.append(each := girder.diagrams[place])
            on = (stations > girder.extent[0]) & (stations < girder.extent[1])
            rows.append(
                [name, girder.name, round(each.beam_load, 2), *_peaks(np.array([each.shells, each.beam])[..., on])]
            )
        if len(own) > 1:
            whole = np.sum([[each.shells, each.beam] for each in own], axis=0)
            rows.append(
                [name, "all", round(sum(each.beam_load for each in own), 2), *_peaks(whole)[:6], np.nan, np.nan]
            )
    columns = [TableColumn("Load", None), TableColumn("Girder", None), TableColumn("Beam's load", FORCE)]
    columns += [*_paired(("Sagging", "Hogging"), MOMENT), *_paired(("Shear",), FORCE), *_paired(("Deflection",), SIZE)]
    caption = (
        "The largest at the stations of girder_diagrams.csv, without the crack. The shells' forces are summed over "
        "cuts through the steel and all else to midway between girders, about the section's centroid. Each beam has "
        "the sections above and stands on its girder's bearings; its deflection includes the web's shear."
    )
    if len(statics.girders) > 1:
        caption += (
            " It takes its load by the lever rule, with the deck hinged over inner girders, where the shells let the "
            "deck and bracing share it further. The rows for all girders hardly depend on that, so they should agree."
        )
    return NumberTable(
        "girder_forces", "Girders: shells beside plain beams", columns, rows, " ".join([caption, *statics.notes])
    )


def _peaks(both: FloatArray) -> list[float]:
    """Sagging, hogging, shear and deflection, each of the shells and of the beam, from (2, 3, stations)."""
    moment, shear, deflection = both[:, 0].round(2), both[:, 1].round(2), both[:, 2].round(8)
    largest = np.take_along_axis(deflection, np.abs(np.nan_to_num(deflection)).argmax(axis=1)[:, None], axis=1)[:, 0]
    sagging, hogging = np.maximum(moment.max(axis=1), 0), np.minimum(moment.min(axis=1), 0)
    if not np.nanmin(hogging) < -0.02 * np.nanmax(sagging):
        hogging *= np.nan
    return [*sagging.tolist(), *hogging.tolist(), *np.abs(shear).max(axis=1).tolist(), *largest.tolist()]
