"""The sizes of a girder's plates: at one section, and along its length."""

import math
from dataclasses import dataclass

import numpy as np

from fracspan.core import IntArray
from fracspan.models._internal import CutPlate, Survey

from ...._display import LENGTH, SIZE, STRESS, Display, number_text
from ...._presentation import Listing

_MOST_ROWS = 60
_SHARES = np.array([0, 0.005, 0.25, 0.5, 0.75, 0.995, 1])
_COVERED = "flange with cover plate"
_ORDER = ("top flange", "web", "bottom flange", _COVERED)


@dataclass(frozen=True)
class PlateRun:
    """A length of one thickness and steel in a girder."""

    name: str
    stations: tuple[float, float]
    widths: tuple[float, float]
    """The least and the greatest; of a web, its clear depth."""
    thickness: float
    yield_strength: float


class GirderSection:
    """A girder's webs and flanges at a station."""

    def __init__(self, survey: Survey, girder: IntArray, station: float) -> None:
        self.plates = survey.cut(girder, station)
        self.webs = [plate for plate in self.plates if plate.part.role == "web"]
        levels = [level for plate in self.webs for level in plate.ends[:, 1]] or [0.0]
        self._foot, self._head = min(levels), max(levels)
        self.clear = self._foot + self._thickness_at(self._foot) / 2, self._head - self._thickness_at(self._head) / 2
        """The levels of the flanges' inner faces."""

    def _thickness_at(self, level: float) -> float:
        flanges = [plate for plate in self.plates if self.name(plate).endswith("flange")]
        return min((plate.thickness for plate in flanges if abs(plate.middle[1] - level) < 0.02), default=0.0)

    def name(self, plate: CutPlate) -> str:
        """Which of a girder's plates it is."""
        if plate.part.role == "web":
            return "web"
        if "cover" in plate.part.member:
            return _COVERED
        return "top flange" if plate.middle[1] > (self._foot + self._head) / 2 else "bottom flange"

    def width(self, plate: CutPlate) -> float:
        """A flange's width, or the web's clear and upright depth."""
        if plate.part.role == "web":
            return float(self.clear[1] - self.clear[0])
        for cover in (each for each in self.plates if each.part != plate.part and self.name(each) == _COVERED):
            if _touch(cover, plate):  # the model has only the strips beside a narrower cover plate
                return math.fsum(one.width for one in self.plates if one.part.role == "flange" and _touch(cover, one))
        return plate.width

    def sizes(self) -> list[tuple[str, float, float]]:
        """The name, width and thickness of each kind of plate, from the top."""
        found = {(self.name(each), round(self.width(each), 4), each.thickness) for each in self.plates}
        return sorted(found, key=lambda size: (_ORDER.index(size[0]), size))


def _touch(first: CutPlate, second: CutPlate) -> bool:
    return bool(np.linalg.norm(first.ends[:, None] - second.ends, axis=2).min() < 1e-4)


def plate_runs(survey: Survey, girder: IntArray) -> tuple[PlateRun, ...]:
    """The girder's plates, by kind and then by station. There are none where it has too many sections to list."""
    runs, parts = {}, np.unique(survey.parts[girder])
    for part in parts if len(parts) <= _MOST_ROWS else ():
        for piece in survey.pieces(girder[survey.parts[girder] == part]):
            stations = survey.places[survey.faces[piece], 0]
            if run := _measured(survey, girder, piece, float(stations.min()), float(stations.max())):
                runs[run.name, *np.round([*run.stations, *run.widths], 2), run.thickness] = run
    return tuple(sorted(runs.values(), key=lambda run: (_ORDER.index(run.name), run.stations)))


def _measured(survey: Survey, girder: IntArray, piece: IntArray, start: float, end: float) -> PlateRun | None:
    found, bearings = [], survey.road.bearings
    marks = np.concatenate([bearings, (bearings[1:] + bearings[:-1]) / 2, start + (end - start) * _SHARES])
    # A skew end would cut a flange short, so nothing is measured beyond the end bearings.
    first, last = max(start, bearings[0]) + 1e-4, min(end, bearings[-1]) - 1e-4
    for station in np.unique(np.clip(marks, first, last)):
        section = GirderSection(survey, girder, station)
        for plate in survey.cut(piece, station):
            name = section.name(plate)
            # At a splice that is not quite radial, the section has a part of each plate.
            if all(other.part == plate.part for other in section.plates if section.name(other) == name):
                found.append((name, section.width(plate), plate))
    if not found:
        return None
    (name, _, plate), widths = found[0], [width for _, width, _ in found]
    strength = getattr(plate.part.section.material, "yield_strength", None) or np.nan
    return PlateRun(name, (start, end), (min(widths), max(widths)), plate.thickness, strength)


def plate_listing(runs: tuple[PlateRun, ...], display: Display) -> Listing:
    """The table of the cracked girder's plates."""

    def size(value: float) -> str:
        return number_text(value * display.factor(SIZE), 4)

    rows = [
        [
            run.name,
            *(f"{round(station * display.factor(LENGTH), 2) + 0:.2f}" for station in run.stations),
            " to ".join(dict.fromkeys(map(size, run.widths))),
            size(run.thickness),
            display.text(run.yield_strength, STRESS) if np.isfinite(run.yield_strength) else "",
        ]
        for run in runs[:_MOST_ROWS]
    ]
    long, short = display.unit(LENGTH), display.unit(SIZE)
    headers = ["Plate", f"From [{long}]", f"To [{long}]", f"Width [{short}]", f"Thickness [{short}]", "Yield strength"]
    caption = "Stations count along the centre line. A web's width is its clear, upright depth."
    caption += f" The first {_MOST_ROWS} of {len(runs)} plates." * (len(runs) > _MOST_ROWS)
    return Listing("Plates of the cracked girder", headers, rows, caption)
