"""The hot spots: all that a study with no path gives, and a part of one whose crack starts at one of them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from fracspan import fracture
from fracspan.core import InputError

from ..._display import PERCENT, SIZE, STRESS, Display, number_text
from ..._presentation import Answer, AnyFigure, Listing, Presentation, Scene, Sheet
from ..._stage import Stage
from .csv_files import MEGA
from .result import Drawing
from .scenes import draw

SHEET = "hot_spots"
_KINDS = {"edge": "free edge", "notch": "hole or radius", "corner": "sharp corner", "toe": "weld toe"}


@dataclass(frozen=True)
class HotSpotResult:
    """What the structure stage finds where there is no crack path."""

    hot_spots: fracture.HotSpots
    drawing: Drawing
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    path: None = None

    @property
    def curve(self) -> NoReturn:
        """There is none, which a later stage learns when it asks."""
        raise InputError(
            'crack: the other tables of this study need a crack. Give its path, or start = "hot-spot" to grow it from '
            "the worst hot spot; with [model] and [loads] alone the study lists them"
        )


def has_no_path(stage: Stage) -> bool:
    """Whether the model is the user's own, and nothing says where its crack is."""
    if stage.model is None or any(getattr(stage.crack, key, None) for key in ("path", "start", "grow")):
        return False
    from fracspan.models import MeshModel

    return isinstance(stage.model, MeshModel)


def case_without_path(stage: Stage) -> fracture.CrackCase:
    if stage.crack is not None and (given := stage.crack.model_dump(exclude_defaults=True)):
        raise InputError(f'crack.{next(iter(given))}: it needs a crack; give crack.path, or start = "hot-spot"')
    return fracture.CrackCase(stage.model, {"start": "hot-spot"}, stage.loads or {})


def list_hot_spots(stage: Stage) -> HotSpotResult:
    """Under the first load that comes and goes."""
    case = case_without_path(stage)
    name, *others = case._live_loads() or list(case.loads)
    found, load = case.hot_spots(name), case._on_uncracked[name]
    warnings = [*case.uncracked.warnings, *(f"Load {name}: {text}" for text in load.warnings)]
    if others:
        warnings.append(f"The hot spots are those of {name} alone. To rank by {' or '.join(others)}, put it first.")
    assumptions = (*case.uncracked.assumptions, *(f"Load {name}: {text}" for text in load.assumptions))
    return HotSpotResult(found, draw(case.uncracked, {name: load}), assumptions, tuple(warnings))


def present_alone(result: HotSpotResult, display: Display) -> Presentation:
    own = Presentation("Hot spots", warnings=result.warnings, assumptions=result.assumptions)
    shown = with_hot_spots(own, result.hot_spots, result.drawing, display)
    advice = 'The study has no crack. Give [crack] a path, or start = "hot-spot" to grow one from here.'
    return replace(shown, answers=[replace(answer, detail=advice) for answer in shown.answers])


def with_hot_spots(shown: Presentation, found: fracture.HotSpots, drawing: Drawing, display: Display) -> Presentation:
    """A presentation that starts with the hot spots."""
    text, figures = "none found", list[AnyFigure]()
    if found.spots:
        worst = found.spots[0]
        place = f"({_place(worst, display)}) {display.unit(SIZE)}"
        text = f"{display.text(worst.stress_range, STRESS)} at a {_KINDS[worst.kind]} in {worst.member}, {place}"
        figures = [*_scenes(found, drawing), _listing(found, display)]
    summary = {"load": found.load, "spots": [_summary(number, spot) for number, spot in enumerate(found.spots, 1)]}
    return replace(
        shown,
        summary={**shown.summary, "hot_spots": summary},
        answers=[Answer(f"Worst hot spot under {found.load}", text), *shown.answers],
        warnings=[*shown.warnings, *found.warnings],
        assumptions=[*shown.assumptions, *found.assumptions],
        figures=[*figures, *shown.figures],
        sheets=[*shown.sheets, Sheet(SHEET, found._columns())],
    )


def _summary(number: int, spot: fracture.HotSpot) -> dict[str, Any]:
    return {
        "number": number,
        "kind": spot.kind,
        "member": spot.member,
        **{f"{axis}_m": round(float(value), 9) + 0.0 for axis, value in zip("xyz", spot.point, strict=True)},
        "stress_range_mpa": spot.stress_range / MEGA,
        "max_stress_mpa": spot.max_stress / MEGA,
        "min_stress_mpa": spot.min_stress / MEGA,
        "bending_share": spot.bending_share,
        "direction": dict(zip("xyz", (np.round(spot.direction, 9) + 0.0).tolist(), strict=True)),
    }


def _place(spot: fracture.HotSpot, display: Display) -> str:
    decimals = 1 if display.system == "SI" else 2
    return "; ".join(number_text(round(value * display.factor(SIZE), decimals) + 0.0, 7) for value in spot.point)


def _listing(found: fracture.HotSpots, display: Display) -> Listing:
    rows = [
        [
            str(number),
            _KINDS[spot.kind],
            spot.member,
            _place(spot, display),
            *(display.text(each, STRESS) for each in (spot.stress_range, spot.min_stress, spot.max_stress)),
            display.text(round(spot.bending_share, 2), PERCENT),
        ]
        for number, spot in enumerate(found.spots, 1)
    ]
    headers = ["Number", "Kind", "Member", f"x; y; z [{display.unit(SIZE)}]", "Range", "From", "To", "Bending"]
    caption = (
        f"The stress across the likely crack under {found.load}, before there is a crack. At a toe it leaves out the "
        "weld's own notch. Spots below a fifth of the worst are left out."
    )
    return Listing("Hot spots, the worst first", headers, rows, caption)


def _scenes(found: fracture.HotSpots, drawing: Drawing) -> list[Scene]:
    worst, size = found.spots[0], float(np.linalg.norm(np.ptp(drawing.points, axis=0)))
    radius = min(12 * worst.thickness, size / 5)

    def ticks(length: float) -> list[Any]:
        return [
            s.point + length * np.outer([0.0 if s.on_edge else -0.5, 1.0 if s.on_edge else 0.5], s.direction)
            for s in found.spots
        ]

    whole = Scene(
        f"Hot spots under {found.load}",
        drawing.points,
        drawing.faces,
        bars=drawing.beams,
        crack=ticks(size / 80),
        arrows=drawing.arrows.get(found.load),
        supports=drawing.supports,
        labels=[(spot.point, str(number)) for number, spot in enumerate(found.spots, 1)],
        caption="The numbers are those of the table. A red line shows the way in which each crack would set out.",
        shapes=drawing.shapes,
    )
    nearest = float(np.linalg.norm(drawing.points[drawing.faces] - worst.point, axis=2).max(axis=1).min())
    focus = (worst.point.tolist(), max(radius, 2 * nearest))
    close = replace(whole, title="The worst hot spot", crack=ticks(radius / 5), arrows=None, focus=focus, caption="")
    return [whole, replace(close, interactive=False)]
