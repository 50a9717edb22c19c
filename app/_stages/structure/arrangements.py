"""How the places that traffic loads have sought are shown."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fracspan.fracture import AppliedLoad, CrackAnalysis

from ..._display import LENGTH, Display, number_text
from ..._presentation import Listing

_MOST_AXLES = 8


def arrangement_summary(load: AppliedLoad) -> dict[str, Any]:
    assert load.arrangement is not None
    lanes = [
        {
            "offset_m": _rounded(lane.offset),
            "axles_m": _rounded(lane.axles),
            "loaded_lengths_m": _rounded(lane.lengths),
        }
        for lane in load.arrangement.lanes
    ]
    return {"vehicle": load.arrangement.vehicle, "presence_factor": load.arrangement.presence_factor, "lanes": lanes}


def _rounded(lengths: Any) -> Any:
    return (np.round(lengths, 4) + 0.0).tolist()


def arrangement_figures(analysis: CrackAnalysis, display: Display) -> Iterator[Listing]:
    found = {name: load.arrangement for name, load in analysis.arranged.items() if load.arrangement}
    if not found:
        return

    def text(length: float) -> str:
        return number_text(round(length * display.factor(LENGTH), 2), 4)

    rows = [
        [
            name,
            each.vehicle,
            f"{each.presence_factor:g}",
            text(lane.offset),
            "; ".join(map(text, lane.axles))
            if len(lane.axles) <= _MOST_AXLES
            else f"{len(lane.axles)} from {text(lane.axles[0])} to {text(lane.axles[-1])}",
            "; ".join(f"{text(start)} to {text(end)}" for start, end in lane.lengths),
        ]
        for name, each in found.items()
        for lane in each.lanes
    ]
    lengths = [f"{title} [{display.unit(LENGTH)}]" for title in ("Offset", "Axles at", "Uniform load")]
    caption = "A row for each loaded lane, from the model's influence surface for the stress at the crack's toe."
    yield Listing("Governing arrangements", ["Load", "Vehicle", "Presence factor", *lengths], rows, caption)
