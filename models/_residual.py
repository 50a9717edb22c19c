"""Residual stress from welding, which loads the faces of a crack that cuts through it."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from fracspan.core import (
    Distance,
    FloatArray,
    InputError,
    Length,
    Parameters,
    Stress,
    TableFile,
    match_name,
    read_table,
    suggest,
)
from fracspan.fracture import AppliedLoad, BuiltModel, LoadKeys
from fracspan.fracture import _internal as fracture_internal

if TYPE_CHECKING:
    from fracspan.fracture._internal import PathPlate

_THICKNESSES_IN_TENSION = 4.0
# Beyond this share of a plate in tension, the compression that balances it would exceed it, and so the yield strength.
_MOST_IN_TENSION = 0.5


class WeldCrossing(Parameters):
    """Where a weld crosses the crack's path."""

    s: Distance
    """Its place on the segment."""
    segment: str | None = None
    """By default the first."""


class ResidualStress(LoadKeys):
    """Welding stress normal to the crack, uniform through the thickness."""

    _is_along_path: ClassVar[bool] = True

    profile: Literal["block", "tada-paris", "table"] = "block"
    """Uniform tension beside each weld with uniform compression over the rest of that plate; or the smooth profile
    (1 - ξ²)/(1 + ξ⁴) of Tada and Paris; or the values in `file`."""
    peak: Stress | None = None
    """The stress at the weld. By default the yield strength of the plate."""
    tension_width: Length | None = None
    """How far the tension reaches on each side of a weld. By default four thicknesses of the plate."""
    welds: tuple[WeldCrossing, ...] | None = None
    """By default one where each segment of the path starts."""
    file: TableFile | None = None
    """A table with the columns s and stress, each with its unit, and segment if the path has several. The stress is
    linear between rows and nil beyond them."""

    @model_validator(mode="after")
    def _keys_suit_the_profile(self) -> Self:
        if (self.profile == "table") != (self.file is not None):
            raise ValueError('profile = "table" and file go together')
        if self.file is not None and (self.peak, self.tension_width, self.welds) != (None, None, None):
            raise ValueError("a table gives the whole profile; remove peak, tension_width and welds")
        if self.welds == ():
            raise ValueError("welds is empty; list at least one, or remove it")
        return self

    def apply(self, model: BuiltModel) -> AppliedLoad:
        """Lay the profile along the model's crack path."""
        plates, path = fracture_internal.path_plates(model), model.path
        mirrors = dict(zip((s.name for s in path.other_tip), (s.name for s in path.segments), strict=False))
        mirrors = mirrors if path.symmetric else {}
        named = [name for name in plates if mirrors.get(name, name) == name]
        profiles, warnings = self._tabulated(plates, named) if self.file else self._at_welds(plates, named)
        if self.profile == "block" and not mirrors and path.other_tip:
            profiles |= _balanced_together(profiles, plates, (path.segments[0].name, path.other_tip[0].name))
        return AppliedLoad(locked_in=_Field(profiles, mirrors), warnings=tuple(warnings))

    def _at_welds(self, plates: dict[str, "PathPlate"], named: list[str]) -> tuple[dict[str, "_Profile"], list[str]]:
        welds: dict[str, list[float]] = {name: [plates[name].start] for name in named if self.welds is None}
        for weld in self.welds or ():
            name = _segment(weld.segment or named[0], named, "welds")
            if not plates[name].start - 1e-6 <= weld.s <= plates[name].end + 1e-6:
                span = f"{plates[name].start:.4g} to {plates[name].end:.4g} m"
                raise InputError(f"welds: s = {weld.s:g} m is off segment {name!r}, whose plate runs from {span}")
            welds.setdefault(name, []).append(weld.s)
        profiles: dict[str, _Profile] = {}
        warnings = []
        for name, places in welds.items():
            plate = plates[name]
            peak = plate.yield_strength if self.peak is None else self.peak
            if peak is None:
                raise InputError("peak: the model gives no yield strength, so state the stress at the weld")
            width = self.tension_width or _THICKNESSES_IN_TENSION * plate.thickness
            if self.profile == "tada-paris":
                profiles[name] = _TadaParis(np.array(places), width, peak)
                continue
            profiles[name] = block = _balanced_block(plate, np.sort(places), width, peak)
            if block.width < width and plate.followed:
                warnings.append(
                    f"Residual tension over {1000 * width:.3g} mm beside the welds cannot be balanced within the plate "
                    f"of segment {name!r}; it was narrowed to {1000 * block.width:.3g} mm. "
                    "Give its tension_width, or a table."
                )
        return profiles, warnings

    def _tabulated(self, plates: dict[str, "PathPlate"], named: list[str]) -> tuple[dict[str, "_Profile"], list[str]]:
        assert self.file is not None
        table = read_table(self.file)
        places, stress = table.numbers("s", "distance", unit="m"), table.numbers("stress", "residual stress", unit="Pa")
        given = table.texts("segment") if table.has("segment") else (named[0],) * len(places)
        segments = np.array([_segment(name, named, table.name) for name in given])
        profiles: dict[str, _Profile] = {}
        warnings = []
        for name in dict.fromkeys(segments.tolist()):
            rows = np.flatnonzero(segments == name)
            if len(rows) < 2 or (np.diff(places[rows]) < 0).any() or not np.ptp(places[rows]):
                raise InputError(f"{table.name}: segment {name!r} needs at least two rows, with s rising")
            profiles[name] = _Table(places[rows], stress[rows])
            first, last, plate = rows[0], rows[-1], plates[name]
            margin = 0.01 * (plate.end - plate.start)
            late, early = places[first] > plate.start + margin, places[last] < plate.end - margin
            if (late and stress[first]) or (early and stress[last]):
                warnings.append(
                    f"{table.name} covers s = {places[first]:g} to {places[last]:g} m of segment {name!r}; the "
                    "residual stress is taken as nil over the rest of its plate."
                )
        return profiles, [*table.warnings, *warnings]


def _segment(name: str, known: list[str], where: str) -> str:
    if (found := match_name(name, known)) is None:
        raise InputError(f"{where}: the crack path has no segment {name!r}; {suggest(name, known)}")
    return found


@dataclass(frozen=True)
class _Block:
    welds: FloatArray
    width: float
    tension: float
    compression: float

    def __call__(self, s: FloatArray) -> FloatArray:
        return np.where(np.abs(s[:, None] - self.welds).min(axis=1) < self.width, self.tension, self.compression)


def _balanced_block(plate: "PathPlate", welds: FloatArray, width: float, peak: float) -> _Block:
    def share_in_tension(reach: float) -> float:
        ends = np.minimum(welds + reach, plate.end)
        starts = np.maximum(welds - reach, np.append(plate.start, ends[:-1]))
        return float(np.sum(ends - starts)) / (plate.end - plate.start)

    if share_in_tension(width) > _MOST_IN_TENSION * (1 + 1e-9):
        trials = np.linspace(0, min(width, plate.end - plate.start), 201)
        width = float(np.interp(_MOST_IN_TENSION, [share_in_tension(trial) for trial in trials], trials))
    share = share_in_tension(width)
    return _Block(welds, width, peak, -peak * share / (1 - share))


def _balanced_together(
    profiles: dict[str, "_Profile"], plates: dict[str, "PathPlate"], names: tuple[str, str]
) -> dict[str, "_Profile"]:
    """The first segments of two tips lie in one plate, so they share one compression."""
    first, second = (profiles.get(name) for name in names)
    if not (isinstance(first, _Block) and isinstance(second, _Block)):
        return {}
    blocks = dict(zip(names, (first, second), strict=True))
    areas = [
        plates[name].thickness
        * (plates[name].end - plates[name].start)
        / (1 - block.compression / (block.tension or 1))
        for name, block in blocks.items()
    ]
    compression = float(np.average([first.compression, second.compression], weights=areas))
    return {name: replace(block, compression=compression) for name, block in blocks.items()}


@dataclass(frozen=True)
class _TadaParis:
    welds: FloatArray
    width: float
    peak: float

    def __call__(self, s: FloatArray) -> FloatArray:
        squared = ((s[:, None] - self.welds) / self.width) ** 2
        return np.asarray(self.peak * np.clip(np.sum((1 - squared) / (1 + squared**2), axis=1), -1.0, 1.0))


@dataclass(frozen=True)
class _Table:
    places: FloatArray
    stress: FloatArray

    def __call__(self, s: FloatArray) -> FloatArray:
        return np.asarray(np.interp(s, self.places, self.stress, left=0.0, right=0.0))


_Profile = _Block | _TadaParis | _Table


@dataclass(frozen=True)
class _Field:
    profiles: dict[str, _Profile]
    mirrors: dict[str, str]
    """The far half of a symmetric crack has the profile of the near half."""

    def __call__(self, segment: str, s: FloatArray, points: FloatArray) -> FloatArray:
        profile = self.profiles.get(self.mirrors.get(segment, segment))
        return np.zeros(len(s)) if profile is None else profile(s)
