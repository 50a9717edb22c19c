"""The repair "splice": plates bolted over the crack."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

from fracspan.core import FloatArray, InputError, Length, Quantity

from .._curve import KCurve
from .._segment_curve import SegmentCurve, TipCurves
from .keys import MEGA, CrackRepairKeys, k_range, nominal_range
from .protocols import NewDetail, RepairEffect, RepairSetting

_HUTH_EXPONENT, _HUTH_FACTOR = 2 / 3, 3.0  # bolts in metal
_LEAST_SPACING = 2.5  # bolt diameters


def huth_stiffness(diameter: float, member: float, plate: float, planes: int, modulus: float) -> float:
    """The shear stiffness in N/m of a bolt through a member and one or two plates, all of one modulus (Huth 1984)."""
    bearing = 1.5 * (1 / member + 1 / (planes * plate)) / modulus
    return float(1 / (((member + plate) / (2 * diameter)) ** _HUTH_EXPONENT * _HUTH_FACTOR / planes * bearing))


class BoltedSplice(CrackRepairKeys):
    """Steel plates bolted over the crack. They carry only the load that comes after they are fitted."""

    thickness: Annotated[Length, Field(ge=0.001, le=0.2)]
    """Of each plate."""
    sides: Literal["both", "one"] = "both"
    """Whether both faces have a plate. A single one lies on the outer face of a flange."""
    covers: Length | None = None
    """How far along the crack's path the plates go, measured like `size`. By default twice that."""
    bolt_diameter: Annotated[Length, Field(ge=0.004, le=0.05)] = 0.022
    """Of each bolt."""
    rows: Annotated[StrictInt, Field(ge=1, le=20)] = 3
    """The rows of bolts on each side of the crack."""
    pitch: Length | None = None
    """From row to row. By default 3.5 bolt diameters."""
    gauge: Length | None = None
    """The least distance between the bolts of a row, which are spread evenly. By default 3 bolt diameters."""
    first_row: Length | None = None
    """From the crack to the nearest row. By default 2.5 bolt diameters."""
    bolt_stiffness: Annotated[float, Quantity("N/m"), Field(gt=0)] | None = None
    """Of one bolt in shear, all its planes together. By default Huth's."""
    category: str = "B"
    """The S-N category of the splice (AASHTO/NSBA G14.1)."""

    @model_validator(mode="after")
    def _bolts_fit(self) -> Self:
        for key, least in (("pitch", _LEAST_SPACING), ("gauge", _LEAST_SPACING), ("first_row", 1.5)):
            if (given := getattr(self, key)) is not None and given < least * self.bolt_diameter * (1 - 1e-9):
                raise ValueError(f"{key} must be at least {least:g} bolt diameters")
        return self

    def apply(self, setting: RepairSetting) -> RepairEffect:
        """The K that remains and the forces in the splice. Raises `InputError` if its bolts do not fit."""
        from .remeshing import can_cycle  # reading a study needs no solver
        from .strips import BoltPattern, fit_splice

        today, case = self._today(setting), setting.case
        if case is None:
            raise InputError("type: a splice needs a [model], to share the load with")
        applied, diameter = case.applied, self.bolt_diameter
        later = {
            name: load
            for name, load in applied.items()
            if can_cycle(load) and not load.permanent and name not in setting.permanent_loads
            if not getattr(case.loads[name], "permanent", None)
        }
        if steady := [name for name in today.loads if name not in later]:
            raise InputError(f"load: {steady[0]!r} is permanent, so a splice takes none of it; name the traffic's load")
        pitch = self.pitch or 3.5 * diameter
        pattern = BoltPattern(
            size=today.size,
            covers=self.covers or 2 * today.size,
            diameter=diameter,
            rows=(self.first_row or 2.5 * diameter) + pitch * np.arange(self.rows),
            gauge=self.gauge or 3 * diameter,
            thickness=self.thickness,
            planes=2 if self.sides == "both" else 1,
            stiffness=lambda member, planes, modulus: (
                self.bolt_stiffness or huth_stiffness(diameter, member, self.thickness, planes, modulus)
            ),
        )
        fitted = fit_splice(case, pattern, later, today.loads, setting.progress)
        curve, own = _with_loads_of(today.curve, fitted.curve), fitted.forces[today.load]
        before, after = (
            today.factor * max(k_range(each, today.load, today.size, tip) for tip in (0, 1))
            for each in (today.curve, curve)
        )
        values = {
            "load": today.load,
            "load_factor": today.factor,
            "k_range_before_mpa_sqrt_m": before / MEGA,
            "k_range_mpa_sqrt_m": after / MEGA,
            "plate_force_n": today.factor * own.plates,
            "plate_stress_mpa": today.factor * own.stress / MEGA,
            "bolt_force_n": today.factor * own.bolt,
            "bolts": 2 * self.rows * fitted.lines,
            "bolt_stiffness_n_per_m": fitted.bolt_stiffness,
            "plate_width_m": fitted.width,
        }
        ranges = {
            name: float(np.fmax(forces.stress, nominal_range(curve, name))) for name, forces in fitted.forces.items()
        }
        warnings = list(fitted.warnings)
        if self.covers and fitted.covers < 0.99 * self.covers:
            warnings.append(f"The splice covers only {fitted.covers:.3g} m, where the path ends in the cracked plate.")
        dead = [name for name in applied if name not in later]
        assumptions = (
            today.assumption,
            f"The splice has {fitted.lines} lines of {2 * self.rows} bolts of {diameter * 1e3:.3g} mm, at a pitch of "
            f"{pitch * 1e3:.3g} mm, with {'the stiffness given' if self.bolt_stiffness else 'the stiffness of Huth'}. "
            "Each line has its own strip of plate, which passes no shear across the crack. The bolts' holes are not "
            "modelled, and their slip and strength are not checked.",
            "The splice takes no permanent load or stress"
            + f", so K of {', '.join(dead)} stays as it was" * bool(dead)
            + ". A check of plastic collapse takes no credit for it, and contact of the faces is not solved.",
            f"The splice has the life of category {self.category}, at the larger of the nominal range and that in its "
            "plates today. That a splice is of category B was seen at second hand, and is unconfirmed.",
        )
        return RepairEffect(
            size=today.size,
            curve=curve,
            detail=NewDetail(self.category, ranges),
            values=values,
            warnings=tuple(warnings),
            assumptions=assumptions,
        )


def _with_loads_of(curve: KCurve, other: KCurve) -> KCurve:
    """The curve with K of the loads that `other` has taken from there, on its own rows."""

    def blended(
        own: tuple[SegmentCurve, ...], sources: list[tuple[float, tuple[SegmentCurve, ...]]]
    ) -> tuple[SegmentCurve, ...]:
        def tables(index: int, field: str) -> dict[str, FloatArray]:
            new = {
                load: sum(
                    w * each[index].interpolate(getattr(each[index], field)[load], own[index].a) for w, each in sources
                )
                for load in getattr(sources[0][1][index], field)
            }
            return {**getattr(own[index], field), **new}

        def without(table: dict[str, FloatArray]) -> dict[str, FloatArray]:
            return {load: values for load, values in table.items() if load not in other.loads}

        return tuple(
            replace(
                each,
                parts=tables(index, "parts"),
                influence=tables(index, "influence"),
                error=without(each.error),
                modulus_slope=without(each.modulus_slope),
                t_stress=without(each.t_stress),
                contact=None,  # the loads no longer act on one structure
            )
            for index, each in enumerate(own)
        )

    def tip(own: TipCurves, new: TipCurves) -> TipCurves:
        units = np.eye(len(new.other_lengths))
        weights = np.transpose([np.interp(own.other_lengths, new.other_lengths, unit) for unit in units])
        sources = [[(w, each) for w, each in zip(row, new.curves, strict=True) if w] for row in weights]
        return replace(own, curves=tuple(map(blended, own.curves, sources)))

    tips = tuple(map(tip, curve.tips, other.tips))
    return replace(curve, segments=blended(curve.segments, [(1.0, other.segments)]), tips=tips)
