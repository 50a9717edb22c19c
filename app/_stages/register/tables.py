"""The tables of the register's report."""

from collections.abc import Mapping, Sequence

from fracspan.fracture import BridgeDetail
from fracspan.reliability import RankedDetail, Register
from fracspan.reliability._internal import LONGEST_YEARS

from ..._display import LENGTH, SIZE, STRESS, YEARS, Display, number_text
from ..._presentation import Listing

MOST_ROWS = 40


def place_text(keys: BridgeDetail, display: Display) -> str:
    if keys.position is None:
        numbers = ", ".join(number_text(x * display.factor(LENGTH), 4) for x in keys.point or ())
        return f"({numbers}) {display.unit(LENGTH)}"
    girder = f"G{keys.girder}, " if isinstance(keys.girder, int) else f"{keys.girder} girder, " * bool(keys.girder)
    return f"{girder}{display.text(keys.position, LENGTH, 4)}, {(keys.at or 'bottom-flange').replace('-', ' ')}"


def years_text(years: float, display: Display, *, is_bound: bool = False) -> str:
    if years <= 0:
        return "used up"
    return "over " * (is_bound or years >= LONGEST_YEARS) + display.text(min(years, LONGEST_YEARS), YEARS)


def _listing(title: str, rows: Sequence[Mapping[str, str]], caption: str) -> Listing:
    headers = [header for header in rows[0] if any(row[header] for row in rows)]
    return Listing(title, headers, [[row[header] for header in headers] for row in rows], caption)


def listed(details: Mapping[str, BridgeDetail], categories: Mapping[str, str], display: Display) -> Listing:
    """The details before they are ranked."""
    rows = [
        {
            "Number": str(number),
            "Detail": name,
            "Place": place_text(keys, display),
            "Category": categories[name],
            "Crack found": display.text(keys.crack, SIZE) if keys.crack else "",
        }
        for number, (name, keys) in enumerate(details.items(), 1)
    ]
    return _listing("The details", rows, "")


def _code_text(detail: RankedDetail) -> str:
    checks = detail.checks
    if detail.keys.crack:
        return "cracked"
    if detail.is_exempt:
        return "never in tension"
    if checks.eurocode:
        return f"{'passes' if detail.passes_code else 'fails'}, damage {number_text(checks.eurocode['damage'], 2)}"
    if checks.fatigue_i["passes"]:
        return "infinite life"
    return f"{'finite life' if detail.passes_code else 'fails'}, {checks.fatigue_ii['ratio']:.2f}"


def ranking(register: Register, display: Display) -> Listing:
    def cells(rank: int, detail: RankedDetail) -> dict[str, str]:
        years = detail.growth.years if detail.keys.crack and detail.growth else detail.life_years
        collapse, bounds = detail.collapse_pf, detail.bounds
        is_short = ("growth_life" if detail.keys.crack else "life") in bounds
        basis = {"at most": "under {}", "assumed": "{} (assumed)"}.get(detail.collapse_basis, "{}")
        return {
            "Rank": str(rank),
            "Detail": detail.name,
            "Place": place_text(detail.keys, display),
            "Category": detail.category,
            f"Range [{unit}]": number_text(detail.stress.range * factor),
            f"Dead load [{unit}]": number_text(round(detail.stress.dead, -5) * factor) if has_dead_load else "",
            "Code check": _code_text(detail),
            "Years left": years_text(years, display, is_bound=is_short).removesuffix(" years"),
            "β": "over " * ("beta" in bounds) + f"{detail.beta:.2f}" if detail.beta > -3.5 else "under −3.5",
            "Collapse": "" if collapse is None else basis.format(number_text(collapse, 2)),
        }

    unit, factor = display.unit(STRESS), display.factor(STRESS)
    has_dead_load = any(detail.stress.dead for detail in register)
    order = "cracking, so found cracks come first" if register.collapse_by_year is None else "collapse"
    more = f" register.csv has all {len(register):,}." * (len(register) > MOST_ROWS)
    caption = (
        f"Ranked by the chance of {order}. The range is that of the traffic's load, without the dynamic factor. A code "
        "check gives the Fatigue II range over its resistance, or the Eurocode's damage sum. The life is the median, "
        f"and β is for {display.text(register.years[-1], YEARS)} from today; with a found crack both are for its "
        f"growth.{more}"
    )
    rows = [cells(rank, detail) for rank, detail in enumerate(register.details[:MOST_ROWS], 1)]
    return _listing("The details, the worst first", rows, caption)


def cracks(register: Register, display: Display) -> list[Listing]:
    rows = [
        {
            "Detail": detail.name,
            "From": display.text(growth.initial_size, SIZE) + (", found" if detail.keys.crack else ", assumed"),
            "Critical size": "over " * growth.reaches_end + display.text(growth.critical_size, SIZE),
            "Life": years_text(growth.years, display, is_bound=growth.reaches_end),
            "Path": ", then ".join(segment.name for segment in growth.curve.segments),
            "Notes": " ".join(growth.warnings),
        }
        for detail in register
        if (growth := detail.growth)
    ]
    caption = (
        'With every uncertain input at its median. Sizes count from the plate\'s edge, or else from tip to tip. "Over" '
        "marks a crack that is not yet critical where its K curve ends."
    )
    return [_listing("Crack growth", rows, caption)] if rows else []
