"""Tables, charts and pictures of the redundancy results."""

import math

from fracspan.fracture import Redundancy
from fracspan.fracture._internal import LoadSharing, StrainAtLength

from ..._display import FORCE, INTENSITY, LENGTH, MOMENT, PERCENT, SIZE, Display, number_text
from ..._presentation import Axis, Bars, Chart, Line, Listing, Mark
from .messages import found_text, limit_text, outcome_text, place_text, ratio_text, tip_text

_UNCONFIRMED = " † Unconfirmed: a preset that was not checked against the published code. Each is a key of the study."
_MOST_MEMBERS = 16


def figures(found: Redundancy, live: str, display: Display) -> list[Chart | Listing]:
    shown: list[Chart | Listing] = [_criteria(found, display), *_loads(found)]
    if found.damaged:
        curves = [
            Line(c.deflections, c.factors, name, "marked")
            for name, c in (("intact", found.intact), ("broken", found.damaged))
            if c is not None
        ]
        axes = Axis("Largest deflection", SIZE, limits=(0.0, None)), Axis(f"Factor on {live}", limits=(0.0, None))
        caption = "Over the unfactored dead load. Deflection counts from the intact structure under that load."
        shown.append(Chart("load_deflection", "Live load against deflection", *axes, curves, caption=caption))
    if rated := [member for member in found.members if not math.isnan(member.ratio)][:_MOST_MEMBERS]:
        bars = Bars([member.member for member in rated], [member.ratio for member in rated])
        title, caption = (
            "Elastic stress once broken",
            "Under the factored design load. For concrete, compression over f'c.",
        )
        shown.append(
            Chart("screening", title, Axis("Stress over yield strength"), Axis(""), [bars], [Mark("x", 1.0)], caption)
        )
    if found.braces:
        rows = [
            (
                b.member,
                display.text(b.length, LENGTH),
                display.text(b.force, FORCE),
                display.text(b.buckling_load, FORCE),
                f"{b.ratio:.2f}",
            )
            for b in found.braces
        ]
        headers = ("Member", "Length", "Force", "Buckling load", "Ratio")
        shown.append(Listing("Braces nearest to buckling", headers, rows, "Tension is positive."))
    shown += [_series(check.series, display) for check in found.checks if check.series]
    if found.sharing:
        shown.append(_sharing(found.sharing, display))
    if found.locations:
        places = [
            (str(rank), each.name, each.criterion.name, found_text(each.criterion, display), each.criterion.member)
            for rank, each in enumerate(found.locations, start=1)
        ]
        shown.append(
            Listing("Fracture locations, the worst first", ("Rank", "Place", "Measure", "Value", "Member"), places)
        )
    return shown


def _criteria(found: Redundancy, display: Display) -> Listing:
    governing = found.governing[1] if found.governing else None
    rows = [
        (
            check.title if index == 0 else "",
            each.name + f" ({each.lanes})" * bool(each.lanes),
            found_text(each, display),
            limit_text(each, display) + " †" * each.unconfirmed,
            ratio_text(each),
            each.member,
            place_text(each, display),
            outcome_text(each) + ", governs" * (each is governing),
        )
        for check in found.checks
        for index, each in enumerate(check.criteria)
    ]
    headers = ("Check", "Criterion", "Demand", "Limit", "Ratio", "Member", "Place (x, y, z)", "Outcome")
    caption = "A ratio above 1 fails. That a load is carried shows no margin, so it has no ratio."
    return Listing("Checks", headers, rows, caption + _UNCONFIRMED * any("†" in row[3] for row in rows))


def _loads(found: Redundancy) -> list[Listing]:
    rows = [
        (
            check.title if index == 0 else "",
            term.load,
            "" if term.factor is None else f"{term.factor:.4g}" + " †" * term.unconfirmed,
            term.when,
            term.lanes,
        )
        for check in found.checks
        for index, term in enumerate(check.loads)
    ]
    caption = "Lanes count from the right." + _UNCONFIRMED * any("†" in row[2] for row in rows)
    headers = ("Check", "Load", "Factor", "Acts", "Lanes")
    return [Listing("The loads of each check", headers, rows, caption)] if rows else []


def _series(series: tuple[StrainAtLength, ...], display: Display) -> Listing:
    rows = []
    for state in series:
        worst = sorted(state.strains.items(), key=lambda item: -item[1])[:3]
        rows.append(
            (
                tip_text(state.tip, display),
                "" if math.isnan(state.k) else display.text(state.k, INTENSITY),
                display.text(state.deflection, SIZE),
                "" if math.isnan(state.tip_strain) else number_text(state.tip_strain, 2),
                "; ".join(f"{member} {number_text(strain, 2)}" for member, strain in worst if strain > 1e-6) or "none",
            )
        )
    headers = ("Crack", "Elastic K_eq", "Deflection", "Plastic strain at the tip", "Largest elsewhere")
    caption = "Under the factored design load. Where K is above the toughness the crack cannot rest at that length."
    return Listing("As the crack lengthens", headers, rows, caption)


def _sharing(sharing: LoadSharing, display: Display) -> Listing:
    def moments(name: str) -> list[str]:
        noise = 1e-5 * max(map(abs, sharing.intact.values()))  # what the solver's tolerance leaves in a cut girder
        found = (state.get(name) for state in (sharing.intact, sharing.damaged))
        return ["" if each is None else display.text(each * (abs(each) > noise), MOMENT) for each in found]

    rows = [[sharing.cracked, *moments(sharing.cracked), ""]]
    rows += [
        [name, *moments(name), display.text(share, PERCENT, 2)]
        for name, share in sharing.shares.items()
        if abs(share) >= 0.005
    ]
    caption = (
        f"Sagging moment across the cracked section under {sharing.load}. The axis is level with the top of the model "
        "(the deck's mid-plane), so a girder's moment includes the couple that it makes with the deck."
    )
    return Listing("Where the lost moment goes", ("Load path", "Intact", "Broken", "Share of the loss"), rows, caption)
