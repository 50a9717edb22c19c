"""How a sudden fracture is shown: its summary keys, headline, charts and CSV file."""

from typing import Any

import numpy as np

from fracspan.fracture import Redundancy, SuddenResponse

from ..._display import PERCENT, SIZE, Display, Measure, number_text
from ..._presentation import Answer, Axis, Chart, Line, Listing, Mark, Sheet

_TIME, _ENERGY = Measure("s", "s", "s"), Measure("J", "J", "J")
_HEADLINES = {
    "displacement limit": "falls beyond the largest deflection",
    "still moving": "still falling when the analysis ended",
    "no convergence": "the analysis did not converge",
    "not carried": "not carried even when slow",
}
_LISTED_MODES = 6


def _responses(found: Redundancy) -> dict[str, tuple[str, SuddenResponse]]:
    """Each with its check's title, by its key: "sudden" for the first of the checks "sudden-fracture", and so on."""
    checks = sorted(found.checks, key=lambda check: check.title != "Sudden fracture")
    own = [(check.title, check.sudden) for check in checks if check.sudden]
    return {"sudden" + f"_{index + 1}" * bool(index): each for index, each in enumerate(own)}


def sudden_summary(found: Redundancy) -> dict[str, Any]:
    return {key: {"check": title, **_summary(response)} for key, (title, response) in _responses(found).items()}


def _summary(response: SuddenResponse) -> dict[str, Any]:
    intact, broken, energy = response.intact_modes, response.broken_modes, response.energy
    written = {
        "amplification": response.amplification,
        "ending": response.ending,
        "evidence": response.evidence,
        "slow_deflection_m": response.slow_deflection,
        "peak_deflection_m": response.peak_deflection,
        "time_of_peak_s": float(response.times[np.argmax(response.deflections)]) if energy else None,
        "place_m": response.place,
        "mass_kg": response.mass,
        "intact_frequency_hz": intact.main_frequency,
        "broken_frequency_hz": broken and broken.main_frequency,
        "modes": {
            name: {"frequencies_hz": modes.frequencies.tolist(), "vertical_mass_shares": modes.mass_shares.tolist()}
            for name, modes in (("intact", intact), ("broken", broken))
            if modes
        },
        "time_step_s": response.time_step,
        "energy_error": energy and energy.error,
    }
    if broken is None:
        written["broken_frequency_hz_reason"] = "the broken structure is a mechanism while its crack is open"
    return written | ({"reason": response.evidence} if response.amplification is None else {})


def sudden_answers(found: Redundancy, display: Display) -> list[Answer]:
    return [_answer(response, display) for _, response in _responses(found).values()][:1]


def _answer(response: SuddenResponse, display: Display) -> Answer:
    intact, broken = response.intact_modes, response.broken_modes
    frequencies = f"Vertical frequency: {number_text(intact.main_frequency)} Hz intact"
    frequencies += f", {number_text(broken.main_frequency)} Hz broken." if broken else "."
    if response.amplification is None or response.peak_deflection is None or response.slow_deflection is None:
        detail = f"{response.evidence} {frequencies}"
        return Answer("Sudden fracture", _HEADLINES[response.ending], detail, "bad")
    peak, slow = (display.text(value, SIZE) for value in (response.peak_deflection, response.slow_deflection))
    detail = f"It adds {peak} of deflection at the peak, where a slow one adds {slow}. {frequencies}"
    return Answer("Sudden fracture", f"amplification {number_text(response.amplification)}", detail)


def sudden_figures(found: Redundancy, display: Display) -> list[Chart | Listing]:
    responses = _responses(found)
    shown = [chart for key, (title, each) in responses.items() for chart in _charts(key, title, each, display)]
    return [*shown, *[_modes(each) for _, each in responses.values()][:1]]


def _charts(key: str, title: str, response: SuddenResponse, display: Display) -> list[Chart]:
    if (energy := response.energy) is None or response.slow_deflection is None:
        return []
    times, time = response.times, Axis("Time since the fracture", _TIME, limits=(0.0, None))
    works = {
        "external less internal work": energy.external - energy.internal,
        "kinetic energy": energy.kinetic,
        "damping": energy.damping,
        "unaccounted for": energy.lost,
    }
    return [
        Chart(
            f"{key}_deflection",
            f"{title}: deflection in time",
            time,
            Axis("Deflection added", SIZE),
            [Line(times, response.deflections, "sudden fracture")],
            [Mark("y", response.slow_deflection, "slow fracture")],
            f"At the point of a girder that a slow fracture deflects most. {response.evidence}",
        ),
        Chart(
            f"{key}_energy",
            f"{title}: energy balance",
            time,
            Axis("Energy", _ENERGY),
            [Line(times, values, name) for name, values in works.items()],
            caption="The first is the sum of the other three. The external work reaches "
            f"{display.text(float(np.abs(energy.external).max()), _ENERGY)}, and up to "
            f"{display.text(energy.error, PERCENT, 2)} of the largest term is unaccounted for.",
        ),
    ]


def _modes(response: SuddenResponse) -> Listing:
    rows = []
    for name, modes in (("intact", response.intact_modes), ("broken", response.broken_modes)):
        if modes is not None:
            for index in sorted({*range(min(_LISTED_MODES, len(modes.frequencies))), int(modes.mass_shares.argmax())}):
                frequency, share = number_text(modes.frequencies[index]), modes.mass_shares[index]
                rows.append((name * (not index), str(index + 1), f"{frequency} Hz", f"{100 * share:.1f} %"))
    caption = "Of the elastic, unloaded structure. Once broken, the faces of the crack do not touch."
    return Listing("Natural modes", ("State", "Mode", "Frequency", "Mass moved vertically"), rows, caption)


def sudden_sheets(found: Redundancy) -> list[Sheet]:
    return [Sheet(f"{key}_history", each._columns()) for key, (_, each) in _responses(found).items() if each.energy]
