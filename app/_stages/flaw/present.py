"""What the flaw stage shows."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fracspan.core import plugin_name
from fracspan.fracture import FlawAnalysis, FlawTable, FrontK, UncrackedStress
from fracspan.fracture._internal import front_columns

from ..._display import ANGLE, INTENSITY, SIZE, STRESS, Display, number_text
from ..._presentation import Answer, Axis, Chart, Line, Listing, Presentation, Scene, Sheet
from ..._stage import Results, Stage
from ..array_file import write_arrays
from .scenes import flaw_scenes

STORED = "flaw.npz"
_MOST_LINES = 6


def present(stage: Stage, found: FlawAnalysis, results: Results, display: Display) -> Presentation:
    loads = list(found.fronts[0].k)
    load = next((name for name in loads if not getattr((stage.loads or {}).get(name), "permanent", False)), loads[0])
    has_sizes = found.table is None or bool(getattr(stage.flaw, "sizes", ()))
    sheets, figures = (
        [Sheet("flaw_k", front_columns(found.fronts))],
        list[Chart | Listing | Scene](flaw_scenes(found, load, display)),
    )
    if found.table is not None and has_sizes:
        sheets.append(Sheet("flaw_table", front_columns(found.table.fronts)))
    if len(found.fronts[0].angles) > 2:
        figures.append(_along_front(found.fronts, load, display))
    if found.table is not None:
        figures.append(_against_depth(found.table, load))
    if has_sizes:
        figures.append(_listing(found.fronts, display))
    answers = list(_answers(found, load, display, has_sizes=has_sizes))
    if (plain := found.uncracked) is not None:
        profiles = {f"{name} [MPa]": each[plain.governing(name)] / 1e6 for name, each in plain.profile.items()}
        sheets.append(Sheet("flaw_stress", {"depth [m]": plain.depths, **profiles}))
        figures.append(_profile(plain, load))
    files: dict[str, Any] = {STORED: partial(write_arrays, replace(found, fields=None))}
    if found.fields is not None:
        files["flaw.vtu"] = found.fields.write_vtu
    summary = {"flaw": {"type": plugin_name("flaws", stage.flaw), **_summary(found, has_sizes=has_sizes)}}
    return Presentation("The flaw", summary, answers, found.warnings, found.assumptions, figures, sheets, files)


def _k_eq(front: FrontK, load: str, point: str) -> float:
    return float(front.k_eq(load)[front.governing(load), front.index(point, load)])


def _error(front: FrontK, load: str) -> float:
    """The largest along the front, over the largest K_eq."""
    row = front.governing(load)
    return float(front.error[load][row].max() / (front.k_eq(load)[row].max() or 1.0))


def _summary(found: FlawAnalysis, *, has_sizes: bool) -> dict[str, Any]:
    summary: dict[str, Any] = {}
    if (site := found.site) is not None:
        summary |= {"place": site.place, "member": site.member, "thickness_m": site.thickness}
        summary["centre_m"] = dict(zip("xyz", site.origin.tolist(), strict=True))
    if (table := found.table) is not None:
        depths = [front.depth for front in table.fronts]
        summary["table"] = {"flaws": len(depths), "depths_m": [min(depths), max(depths)], "growth": table.growth}
    loads: dict[str, dict[str, Any]] = {load: {} for load in found.fronts[0].k}
    for load, own in loads.items():
        if (plain := found.uncracked) is not None and load in plain.hot_spot:
            row = plain.governing(load)
            own |= {f"{key}_mpa": getattr(plain, key)[load][row] / 1e6 for key in ("hot_spot", "membrane", "bending")}
            own["triaxiality"] = plain.triaxiality[load][row]
        if np.isfinite(error := max(_error(front, load) for front in found.fronts)):
            own["largest_error"] = error
        if has_sizes:
            own["sizes"] = [
                {"depth_m": front.depth, "half_length_m": front.half_length}
                | {f"k_{point}_mpa_sqrt_m": _k_eq(front, load, point) / 1e6 for point in ("deepest", "end")}
                for front in found.fronts
            ]
    return summary | {"loads": loads}


def _size(front: FrontK, display: Display) -> str:
    return f"a = {display.text(front.depth, SIZE)}, c = {display.text(front.half_length, SIZE)}"


def _answers(found: FlawAnalysis, load: str, display: Display, *, has_sizes: bool) -> Iterator[Answer]:
    if has_sizes:
        front = max(found.fronts, key=lambda each: each.k_eq(load).max())
        deepest, end = (display.text(_k_eq(front, load, point), INTENSITY) for point in ("deepest", "end"))
        detail = f"K_eq under {load}, for {_size(front, display)}."
        yield Answer("K of the flaw", f"{deepest} at the deepest point, {end} at the end", detail)
    if (plain := found.uncracked) is not None:
        row = plain.governing(load)
        detail = (
            f"Under {load}, in the solid without a flaw. The triaxiality there is "
            f"{number_text(plain.triaxiality[load][row], 2)}; plain tension has 0.33."
        )
        yield Answer("Hot-spot stress", display.text(plain.hot_spot[load][row], STRESS), detail)


def _along_front(fronts: tuple[FrontK, ...], load: str, display: Display) -> Chart:
    shown = fronts if len(fronts) <= _MOST_LINES else _one_of_each_depth(fronts)
    lines = [Line(each.angles, each.k_eq(load)[each.governing(load)], _size(each, display), "marked") for each in shown]
    axes = Axis("Parametric angle", ANGLE), Axis("K_eq", INTENSITY, limits=(0, None))
    caption = "The deepest point is at 90°. Each value is a mean over 15° to either side."
    return Chart("flaw_k", f"K along the flaw's front under {load}", *axes, lines, caption=caption)


def _one_of_each_depth(fronts: tuple[FrontK, ...]) -> tuple[FrontK, ...]:
    """The nearest to a/c = 0.5, at the largest depths."""
    by_shape = sorted(fronts, key=lambda each: -abs(np.log(2 * each.depth / each.half_length)))
    return tuple(front for _, front in sorted({front.depth: front for front in by_shape}.items())[-_MOST_LINES:])


def _against_depth(table: FlawTable, load: str) -> Chart:
    depths, lines = np.geomspace(table.fronts[0].depth, table.fronts[-1].depth, 80), []
    for colour, aspect in enumerate((0.5, 1, 2) if table.plate.shape == "corner" else (0.25, 0.5, 1)):
        k = np.where(depths / aspect <= table.plate.longest, table.k_eq(load, depths, depths / aspect), np.nan)
        lines += [Line(depths, k[0], f"a/c = {aspect:g}", "solid", colour), Line(depths, k[1], "", "dashed", colour)]
    axes = Axis("Depth of the flaw", SIZE, log=True), Axis("K_eq", INTENSITY, limits=(0, None))
    caption = f"Interpolated between {len(table.fronts)} flaws. Full lines grow the depth, and dashed ones the length."
    return Chart("flaw_table", f"K against the flaw's depth under {load}", *axes, lines, caption=caption)


def _listing(fronts: tuple[FrontK, ...], display: Display) -> Listing:
    rows = [
        [
            load,
            _size(front, display),
            *(display.text(_k_eq(front, load, point), INTENSITY) for point in ("deepest", "end")),
            f"{error:.1%}" if np.isfinite(error := _error(front, load)) else "not estimated",
        ]
        for load in fronts[0].k
        for front in fronts
    ]
    caption = "flaw_k.csv has the other rows." if len(rows) > 30 else ""
    return Listing("K_eq of the flaws", ["Load", "Flaw", "Deepest point", "End", "Mesh error"], rows[:30], caption)


def _profile(plain: UncrackedStress, load: str) -> Chart:
    row, thickness = plain.governing(load), plain.depths[-1]
    linear = plain.membrane[load][row] + plain.bending[load][row] * (1 - 2 * plain.depths / thickness)
    lines = [Line(plain.depths, plain.profile[load][row], "solid"), Line(plain.depths, linear, "linearised", "dashed")]
    axes = Axis("Depth below the face", SIZE), Axis("Stress normal to the flaw", STRESS)
    return Chart("flaw_stress", f"Stress through the thickness under {load}, without a flaw", *axes, lines)
