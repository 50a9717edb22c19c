"""The CSV and VTU files of the redundancy stage, and its result read back from them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fracspan import fem
from fracspan.core import InputError, read_table
from fracspan.fracture import Capacity, CheckResult, CombinationTerm, Criterion, Redundancy
from fracspan.fracture._internal import RatedLocation, Tip

from ..._presentation import Sheet
from ..._storage.json_files import read_summary
from .messages import outcome_text
from .summary import FLAGS, MEGA


def _sheet(name: str, titles: tuple[str, ...], rows: list[tuple[Any, ...]]) -> list[Sheet]:
    return [Sheet(name, dict(zip(titles, map(list, zip(*rows, strict=True)), strict=True)))] if rows else []


def _row(check: CheckResult, each: Criterion) -> tuple[Any, ...]:
    limit, ratio = (np.nan if value is None else value for value in (each.limit, each.ratio))
    where = (each.member, *(each.place or (np.nan,) * 3), each.lanes)
    return (check.title, each.name, each.value, each.must_be, limit, each.unit, ratio, *where, outcome_text(each))


def sheets(found: Redundancy) -> list[Sheet]:
    members = [(m.member, m.stress / MEGA, m.ratio, m.intact_ratio, *m.place) for m in found.members]
    curves = [
        (state, factor, deflection)
        for state, capacity in (("intact", found.intact), ("damaged", found.damaged))
        if capacity is not None
        for factor, deflection in zip(capacity.factors.tolist(), capacity.deflections.tolist(), strict=True)
    ]
    strains = [
        (
            state.tip.a,
            "through" if state.tip.through else state.tip.segment,
            state.tip.s,
            state.k / MEGA,
            member,
            strain,
        )
        for check in found.checks
        for state in check.series
        for member, strain in {"crack tip": state.tip_strain, **state.strains}.items()
    ]
    ratios = ("stress over strength", "intact stress over strength")
    criteria = [_row(check, each) for check in found.checks for each in check.criteria]
    titles = ("check", "criterion", "value", "must be", "limit", "unit", "ratio", "member", "x [m]", "y [m]", "z [m]")
    return [
        *_sheet("redundancy_criteria", (*titles, "lanes", "outcome"), criteria),
        *_sheet("screening", ("member", "stress [MPa]", *ratios, "x [m]", "y [m]", "z [m]"), members),
        *_sheet("load_deflection", ("state", "factor", "deflection [m]"), curves),
        *_sheet(
            "plastic_strain", ("a [m]", "segment", "s [m]", "K_eq [MPa*m^0.5]", "member", "plastic strain"), strains
        ),
    ]


def fields(found: Redundancy) -> dict[str, Callable[[Path], object]]:
    if found.structure is None:
        return {}
    write = partial(fem.write_vtu, structure=found.structure)
    return {
        f"redundancy_{name}.vtu": partial(write, point_data=each.at_nodes, cell_data=each.cells)
        for name, each in found.snapshots.items()
    }


def read_result(folder: Path) -> Redundancy:
    """The verdict, the checks, the capacities and the ranked locations. Fields and tables stay in their files."""
    try:
        stored = read_summary(folder)["redundancy"]
        damage = stored["damage"]
        return Redundancy(
            method=stored["type"],
            verdict=stored["verdict"],
            tip=Tip(damage["a_m"], damage["segment"], damage["s_m"], damage["through"]),
            checks=tuple(map(_check, stored["checks"])),
            gauge_length=stored["gauge_length_m"],
            deflection=stored.get("deflection_m"),
            intact=_capacity(stored, "intact", folder),
            damaged=_capacity(stored, "damaged", folder),
            locations=tuple(RatedLocation(each["location"], _criterion(each)) for each in stored.get("locations", ())),
            unknowns=stored["unknowns"],
            dead=tuple(stored["dead"]),
        )
    except (LookupError, TypeError) as error:
        raise InputError(f"the redundancy results in {folder} are incomplete: {error}") from None


def _check(stored: dict[str, Any]) -> CheckResult:
    loads = tuple(CombinationTerm(**term) for term in stored.get("loads", ()))
    return CheckResult(stored["name"], tuple(map(_criterion, stored["criteria"])), loads=loads)


def _criterion(stored: dict[str, Any]) -> Criterion:
    low, high = (np.inf if end is None else end for end in stored.get("bounds", (None, None)))
    missing = np.inf if stored.get("reason") == "it is infinite" else np.nan
    value = missing if stored["value"] is None else stored["value"]
    bounds = (low, high) if "bounds" in stored else None
    stated = (stored[key] for key in ("limit", "must_be", "member", "unit"))
    criterion = Criterion(stored["name"], value, *stated)
    place = tuple(stored["place_m"]) if stored.get("place_m") else None
    return replace(criterion, bounds=bounds, place=place, **{key: stored[key] for key in FLAGS if key in stored})


def _capacity(stored: dict[str, Any], state: str, folder: Path) -> Capacity | None:
    if (own := stored.get(state)) is None:
        return None
    table = read_table(folder / "load_deflection.csv")
    rows = np.array(table.texts("state")) == state
    return Capacity(
        highest_factor=own["highest_factor"],
        traced=own["capacity_factor"] is not None,
        ending=own["ending"],
        evidence=own["evidence"],
        factors=table.numbers("factor")[rows],
        deflections=table.numbers("deflection", unit="m")[rows],
        dead_load_share=own["dead_load_share"],
        strain_limit_factor=own["strain_limit_factor"],
        strain_limit_member=own["strain_limit_member"],
        deflection_limit_factor=own["deflection_limit_factor"],
        critical_member=own["critical_member"],
        critical_strain=own["critical_plastic_strain"],
        first_yield=tuple(own["first_yield"].items()),
        dead_to_live=own["dead_to_live"],
        collapsing_member=own.get("collapsing_member", ""),
    )
