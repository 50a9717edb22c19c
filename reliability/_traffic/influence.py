"""Influence lines, and the cycles of vehicles that cross them."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fracspan.core import (
    FloatArray,
    InputError,
    Length,
    Parameters,
    PositiveNumber,
    Quantity,
    TableFile,
    match_name,
    read_table,
    suggest,
)

from .counted import CountedRanges
from .rainflow import rainflow, reversals
from .spectrum import SpectrumSetting

Weight = Annotated[float, Quantity("N", positive=True)]

_NEGLIGIBLE_DAMAGE = 1e-4
_STRAIGHT = 1e-4  # of the range: a point this near to the line through its neighbours adds nothing
_OPEN_END = 0.05
_SUDDEN = 1e-6  # m; the length over which a line jumps
_NO_LINE = (
    "vehicles need an influence line: give influence_line, or let traffic.load be one moving axle, such as "
    '{ type = "axles", weights = ["100 kN"], moving = true }'
)
_NUMBERS_AT_ONCE, _MOST_NUMBERS = 1_000_000, 5e9


@dataclass(frozen=True)
class Influence:
    """The response at the detail to an axle of 1 N: straight between places, and zero beyond them."""

    places: FloatArray
    values: FloatArray
    relative: bool = False
    """Whether the response is a multiple of the range of the traffic's load, and not a stress in Pa."""
    source: str = "the influence line"
    table_warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def assumptions(self) -> tuple[str, ...]:
        follows = ("As a vehicle crosses, K is taken to follow the stress where the crack starts.",) * self.relative
        return (*follows, *self.notes)

    @property
    def warnings(self) -> tuple[str, ...]:
        if np.abs(self.values[[0, -1]]).max() <= _OPEN_END * np.abs(self.values).max():
            return self.table_warnings
        open_end = (
            "The influence line does not return to zero at its ends; it is taken as zero beyond them. Give all of it."
        )
        return (*self.table_warnings, open_end)

    def count(self, weights: FloatArray, behind: FloatArray, shares: FloatArray | None = None) -> CountedRanges:
        """The cycles of vehicles that cross one at a time: a record in its order, or else kinds with their shares.

        Each row holds a vehicle's axle weights, padded with zeros, and their distances behind its first axle.
        """
        if shares is None:
            cycles = rainflow(self._history(weights, behind), repeating=True)
            ranges, counts = cycles.ranges, cycles.counts
        else:
            kinds = [
                rainflow(self._history(w[None], b[None]), repeating=True) for w, b in zip(weights, behind, strict=True)
            ]
            ranges = np.concatenate([kind.ranges for kind in kinds])
            counts = np.concatenate([kind.counts * share for kind, share in zip(kinds, shares, strict=True)])
        # Ripples that do no damage would only inflate the number of cycles a truck.
        order = np.argsort(ranges)
        damage = np.cumsum(counts[order] * ranges[order] ** 3)
        kept = order[damage > _NEGLIGIBLE_DAMAGE * damage.max(initial=0.0)]
        return CountedRanges(ranges[kept], counts[kept])

    def _history(self, weights: FloatArray, behind: FloatArray) -> FloatArray:
        """The response whenever an axle is at a corner of the line, which includes every peak and valley."""
        places, values = _corners(self.places, self.values)
        axles = (weights > 0).sum(axis=1)
        if len(places) * float((axles**2).sum()) > _MOST_NUMBERS:
            raise InputError(f"{len(weights):,} vehicles over {len(places):,} points take too long; give fewer")
        rows = max(_NUMBERS_AT_ONCE // (len(places) * weights.shape[1]), 1)
        pieces = []
        for start in range(0, len(weights), rows):
            block = slice(start, start + rows)
            history = np.zeros((len(axles[block]), 1 + len(places) * axles[block].max()))
            for count in np.unique(axles[block]):
                alike = axles[block] == count
                loads, offsets = weights[block][alike, :count], behind[block][alike, :count]
                fronts = np.sort((offsets[:, :, None] + places).reshape(len(loads), -1), axis=1)
                history[alike, : fronts.shape[1]] = sum(
                    loads[:, [axle]] * np.interp(fronts - offsets[:, [axle]], places, values) for axle in range(count)
                )
            pieces.append(reversals(history.ravel()))
        return np.concatenate(pieces)


def _corners(places: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The line without the points that add nothing, and brought to zero just beyond each end."""
    kept, tolerance = np.zeros(len(places), dtype=bool), _STRAIGHT * np.abs(values).max()
    kept[[0, -1]] = True
    while (gaps := np.abs(values - np.interp(places, places[kept], values[kept]))).max() > tolerance:
        kept[gaps.argmax()] = True
    return np.r_[places[0] - _SUDDEN, places[kept], places[-1] + _SUDDEN], np.r_[0.0, values[kept], 0.0]


class InfluenceLine(Parameters):
    """The stress at the detail under one moving axle, for a study without a model: a table, or a simple span."""

    file: TableFile | None = None
    """A table with the columns `x` and `stress`. Where the line jumps, as for shear, one `x` stands twice."""
    axle: Weight | None = None
    """The weight of the axle that causes the table's stresses."""
    span: Length | None = None
    """The length of a simply supported girder."""
    position: Length | None = None
    """The detail's distance from a bearing. By default midspan."""
    section_modulus: Annotated[float, Quantity("m^3", positive=True)] | None = None
    """The girder's moment over the stress at the detail."""
    distribution_factor: Annotated[PositiveNumber, Field(le=2)] = 1.0
    """The share of a truck that the girder carries."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = {key for key in ("file", "axle", "span", "position", "section_modulus") if getattr(self, key)}
        if given not in ({"file", "axle"}, {"span", "section_modulus"}, {"span", "section_modulus", "position"}):
            raise ValueError("give either file and axle, or span and section_modulus")
        if self.position and self.span and self.position >= self.span:
            raise ValueError("position must be less than span")
        return self

    def build(self) -> Influence:
        """The line for an axle of 1 N."""
        if self.span and self.section_modulus:
            at = self.position or self.span / 2
            peak = self.distribution_factor * at * (1 - at / self.span) / self.section_modulus
            return Influence(np.array([0, at, self.span]), np.array([0, peak, 0]), source="a simple span")
        assert self.file and self.axle
        table = read_table(self.file)
        places = table.numbers(table.choose("x", "position", "place"), unit="m")
        stresses = table.numbers("stress", unit="Pa")
        if len(places) < 3 or not stresses.any():
            raise InputError(f"{table.name} needs at least three rows, and a stress other than zero")
        rows = np.arange(len(places))[:: 1 if places[-1] > places[0] else -1]
        steps = np.diff(places[rows])
        jumps = np.r_[False, steps == 0]
        if (wrong := (steps < 0) | (jumps[1:] & jumps[:-1])).any():
            line = table.lines[rows[wrong.argmax() + 1]]
            raise InputError(f"{table.name}, line {line}: x must rise from row to row, or stand twice at a jump")
        places = places[rows] + jumps * min(_SUDDEN, steps[steps > 0].min() / 2)
        values = self.distribution_factor * stresses[rows] / self.axle
        return Influence(places, values, source=table.name, table_warnings=table.warnings)


class VehicleCrossing(Parameters):
    """What vehicles cross: the line given here, or else that of the model under the traffic's load."""

    influence_line: InfluenceLine | None = None
    """Without it, `traffic.load` must be one moving axle: `type = "axles"` with one weight and `moving = true`."""
    lane: str | None = None
    """The model's lane in which the vehicles run. By default the one that gives the largest range."""

    @model_validator(mode="after")
    def _lane_of_a_model(self) -> Self:
        if self.lane is not None and self.influence_line is not None:
            raise ValueError("lane picks an influence line of the model; remove lane or influence_line")
        return self

    def check(self, setting: SpectrumSetting) -> None:
        """Refuse what cannot give an influence line, before a model is solved."""
        if self.influence_line is not None:
            self.influence_line.build()
        elif len(setting.axle_weights) != 1:
            raise InputError(_NO_LINE)

    def _influence(self, setting: SpectrumSetting) -> Influence:
        if self.influence_line is not None:
            return self.influence_line.build()
        if len(setting.axle_weights) != 1 or (line := self._of_the_load(setting)) is None:
            raise InputError(_NO_LINE)
        return line

    def _of_the_load(self, setting: SpectrumSetting) -> Influence | None:
        """The stress at the toe, or else the site, as the load crosses, over its range and weight; if it moves."""
        if setting.curve is None or setting.load is None or setting.load not in setting.curve.positions:
            return None
        site, positions = setting.curve.site_stress[setting.load], setting.curve.positions[setting.load]
        if (toe := setting.curve.toe_stress.get(setting.load)) is not None and toe.range:
            site = toe
        if site.influence is None or site.range == 0:
            raise InputError(f"the load {setting.load!r} causes no membrane stress at the crack's site")
        lanes = {name: site.influence[np.array(positions.lanes) == name] for name in dict.fromkeys(positions.lanes)}
        lane = match_name(self.lane, lanes) if self.lane else max(lanes, key=lambda name: np.ptp(lanes[name]))
        if lane is None:
            raise InputError(f"lane: the load has no lane {self.lane!r}; {suggest(self.lane or '', lanes)}")
        places = positions.x[np.array(positions.lanes) == lane]
        values = setting.load_factor * lanes[lane] / site.range / sum(setting.axle_weights)
        order = np.argsort(places)
        return Influence(places[order], values[order], True, f"the model ({lane})", notes=factor_notes(setting))


def factor_notes(setting: SpectrumSetting) -> tuple[str, ...]:
    """Says that the factor of the traffic's load acts on the vehicles that take its place."""
    note = f"Every vehicle of the spectrum is multiplied by {setting.load_factor:g}, the factor of {setting.load}."
    return (note,) * (setting.load_factor != 1)
