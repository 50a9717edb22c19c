"""The repair "stop-holes": a hole at each tip of the crack."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from fracspan.core import Distance, InputError, Length, PositiveStress
from fracspan.core._internal import KSI

from .keys import MEGA, CrackRepairKeys, Today, k_range
from .protocols import NewDetail, RepairEffect, RepairSetting

_RULE, _LEAST_DIAMETER = 4.0, 0.0254  # ΔK/√ρ ≤ 4 √Fy in ksi, and at least 1 in
_ROUNDED = 25 / 25.4  # in SI the manual's 1 in is 25 mm
_WEB_GAP_IN_PLANE, _WEB_GAP_OUT_OF_PLANE = 6 * KSI, 15 * KSI
_OPEN_HOLE = 3.0  # the stress concentration that the category of a hole already holds
_BEYOND_RULE = 1.15
_TIPS = {"both": (0, 1), "first": (0,), "second": (1,)}


def keyhole_stress(k: float, length: float, radius: float) -> float:
    """The peak stress at a hole that ends a slit, from K of a crack whose `length` a reaches the hole's far edge.

    It joins the limit for a long slit, 3 K / √(2πρ), to Kirsch's 3 σ for a bare hole.
    """
    slender = 3 / math.sqrt(2)
    return (slender + (3 - slender) * math.sqrt(radius / length)) * k / math.sqrt(math.pi * radius)


@dataclass(frozen=True)
class _Holes:
    """What is known of the holes, from a model or from a curve alone."""

    tips: list[int]
    places: list[dict[str, Any]]
    stress_ranges: dict[str, list[float]]
    sharp_tips: bool
    yield_strength: float | None
    method: str
    branches: tuple[int, ...] = ()
    """The holes at fronts that the K curve does not follow."""
    is_one_plate: bool = False


class StopHoles(CrackRepairKeys):
    """A hole drilled at each tip. The crack rests until a new one starts from the hole's edge.

    Examples
    --------
    >>> from fracspan.fracture import InfinitePlate, RepairSetting
    >>> holes = StopHoles(size="3 in", diameter="2.5 in", stress_range="10 ksi", yield_strength="50 ksi")
    >>> found = holes.apply(RepairSetting(curve=InfinitePlate().k_curve()))
    >>> round(found.values["required_diameter_m"] / 0.0254, 2)
    2.36
    """

    diameter: Annotated[Length, Field(ge=0.001, le=0.5)]
    """Of each hole."""
    tips: Literal["both", "first", "second"] = "both"
    """Which tips are drilled: all that the crack has, that of its path alone, or its other tip alone."""
    ahead: Annotated[Distance, Field(ge=0)] = 0.0
    """How far beyond the tip each hole is centred, up to its radius."""
    aside: Annotated[Distance, Field(ge=0)] = 0.0
    """How far each hole is moved off the crack's line, to the side with more room, as beside a flange."""
    bolt: StrictBool = False
    """Whether each hole has a fully tensioned bolt. It raises the category, and leaves the stresses as they are."""
    category: str | None = None
    """The S-N category of the hole. By default C, or B with a bolt (AASHTO/NSBA G14.1)."""
    yield_strength: PositiveStress | None = None
    """For the FHWA rule. By default that of the drilled plate."""
    web_gap: StrictBool | None = None
    """Whether distortion drives the crack. By default it does at the detail "web-gap", and where the crack starts
    under more bending through the thickness than membrane stress."""

    @model_validator(mode="after")
    def _holds_the_tip(self) -> Self:
        if math.hypot(self.ahead, self.aside) > self.diameter / 2 * (1 + 1e-9):
            raise ValueError("ahead and aside must leave the crack's tip within the hole")
        return self

    def apply(self, setting: RepairSetting) -> RepairEffect:
        """ΔK/√ρ, the stress at the holes and the FHWA rule. Raises `InputError` if a hole does not fit."""
        today, radius = self._today(setting), self.diameter / 2
        curve, reach = today.curve, today.size + self.ahead + radius
        holes = self._on_curve(today, reach) if setting.case is None else self._on_model(setting, today)
        if reach >= curve.end:
            raise InputError(
                f"size: the hole reaches a = {reach:.4g} m, but the K curve ends at {curve.end:.4g} m; "
                "raise crack.max_size"
            )
        other = today.size if holes.sharp_tips else reach
        k_ranges = [today.factor * k_range(curve, today.load, reach, tip, other) for tip in holes.tips]
        stresses = [today.factor * each for each in holes.stress_ranges[today.load]]
        followed = max(k_ranges)
        for place in holes.branches:
            k_ranges[place] = stresses[place] / keyhole_stress(1.0, reach, radius)
        # The worst front is taken to keep its ratio to the curve's K.
        worst = replace(today, factor=today.factor * (max(k_ranges) / followed if followed else 1.0))
        k_today = worst.factor * max(k_range(curve, today.load, today.size, tip) for tip in set(holes.tips))
        category, fy = self.category or ("B" if self.bolt else "C"), self.yield_strength or holes.yield_strength
        values: dict[str, Any] = {
            "load": today.load,
            "load_factor": today.factor,
            "diameter_m": self.diameter,
            "bolt": self.bolt,
            "k_range_before_mpa_sqrt_m": k_today / MEGA,
            "k_range_mpa_sqrt_m": max(k_ranges) / MEGA,
            "k_over_root_radius_mpa": max(k_ranges) / math.sqrt(radius) / MEGA,
            "hole_stress_mpa": max(stresses) / MEGA,
            "holes": [
                place | {"k_over_root_radius_mpa": k / math.sqrt(radius) / MEGA, "hole_stress_mpa": stress / MEGA}
                for place, k, stress in zip(holes.places, k_ranges, stresses, strict=True)
            ],
        }
        warnings = []
        if fy is None:
            warnings.append("The FHWA rule for stop holes is not checked. Give repair.yield_strength.")
        else:
            values |= self._rule(worst, set(holes.tips), k_today, max(k_ranges), fy)
            if max(stresses) > _BEYOND_RULE * keyhole_stress(max(k_ranges), reach, radius):
                warnings.append(
                    "The stress at the hole is well above what ΔK/√ρ implies, as under shear or beside an edge, so the "
                    "FHWA rule is too kind here. Go by the hole's life."
                )
            if max(stresses) > 2 * fy:
                warnings.append("The hole's edge yields in every cycle, so its S-N life is too long.")
        if gap := self._web_gap(setting, today, holes):
            values["web_gap"] = gap
            if not gap["holes_suffice"]:
                warnings.append(
                    "Holes alone stop a web-gap crack only below 41 MPa (6 ksi) in plane and 103 MPa (15 ksi) out of "
                    "plane, and these stresses are higher. Stiffen or soften the gap too."
                )
                values |= {"meets_rule": False} if fy else {}
        if holes.sharp_tips:
            warnings.append("A tip without a hole goes on growing, so the life after takes no credit for the holes.")
        ranges = {load: max(each) / _OPEN_HOLE for load, each in holes.stress_ranges.items()}
        assumptions = [
            today.assumption,
            f"ΔK/√ρ is that of a crack that reaches the holes' far edges. {holes.method}",
            f"A new crack starts after the life of category {category}, read at a third of the stress at the hole, and "
            "has the K of the whole crack at once. Each hole is smooth, and holds the whole tip.",
            "The FHWA rule and the categories of holes were seen at second hand, and are unconfirmed."
            + " The limits for a web gap do not hold on a skewed bridge." * bool(gap),
        ]
        return RepairEffect(
            size=today.size,
            size_after=today.size + (reach - today.size) / 2 if holes.sharp_tips else reach,
            detail=NewDetail(category, ranges, holds_crack=not holes.sharp_tips),
            values=values,
            warnings=tuple(warnings),
            assumptions=tuple(assumptions),
        )

    def _on_model(self, setting: RepairSetting, today: Today) -> _Holes:
        from .drilling import drill  # reading a study needs no solver
        from .remeshing import can_cycle

        assert setting.case is not None
        setting.progress("Drilling the holes", 0.0)
        loads = {name: setting.case.applied[name] for name in today.loads}
        if steady := [name for name, load in loads.items() if not can_cycle(load)]:
            raise InputError(f"load: {steady[0]!r} is locked in, and has no range; name the load that grows the crack")
        shift = self.ahead, self.aside
        found = drill(setting.case.built, loads, today.size, self.diameter / 2, _TIPS[self.tips], shift)
        setting.progress("Drilling the holes", 1.0)
        branches = tuple(place for place, hole in enumerate(found.holes) if not hole.is_followed)
        places = [
            {"segment": hole.segment, **dict(zip(("x_m", "y_m", "z_m"), hole.centre.tolist(), strict=True))}
            for hole in found.holes
        ]
        return _Holes(
            [hole.tip for hole in found.holes],
            places,
            {name: ranges.tolist() for name, ranges in found.stress_ranges.items()},
            found.sharp_tips > 0,
            min((hole.yield_strength for hole in found.holes if hole.yield_strength), default=None),
            "The stress at the hole is the largest elastic range round its edge, with the holes drilled in the model."
            + " At a front that the K curve does not follow, ΔK is estimated from that stress." * bool(branches),
            branches,
            found.is_one_plate,
        )

    def _on_curve(self, today: Today, reach: float) -> _Holes:
        curve, radius = today.curve, self.diameter / 2
        has_two = curve.half_length or bool(curve.tips)
        tips = [tip for tip in _TIPS[self.tips] if has_two or not tip]
        if not tips:
            raise InputError('tips: this crack has only one tip; leave the key at "both"')
        if self.aside:
            raise InputError("aside: a hole off the crack's line needs a [model]")
        edge = math.inf if curve.width is None else curve.width / (2 if curve.half_length else 1)
        if today.size + self.ahead < 1.1 * radius or reach + 0.1 * radius > edge:
            raise InputError("diameter: the hole does not fit, as it meets an edge of the plate or the other hole")
        if reach + 2 * radius > edge:
            raise InputError("diameter: so near to the plate's far edge, the stress at the hole needs a [model]")
        return _Holes(
            tips,
            [{"segment": curve.segments[int(curve.segment_index(today.size))].name} for _ in tips],
            {
                load: [keyhole_stress(k_range(curve, load, reach, tip), reach, radius) for tip in tips]
                for load in today.loads
            },
            has_two and len(tips) == 1,
            None,
            "The stress at the hole follows from that K, by a formula for a through slit that ends in a hole.",
        )

    def _rule(self, today: Today, tips: set[int], k_today: float, k_drilled: float, fy: float) -> dict[str, Any]:
        """The manual sizes the hole by today's ΔK. The hole lengthens the crack, so the limit itself asks for more."""
        limit = _RULE * math.sqrt(fy * KSI)
        required = max(2 * (k_today / limit) ** 2, _LEAST_DIAMETER)

        def suffices(diameter: float) -> bool:
            reach = today.size + self.ahead + diameter / 2
            worst = max(k_range(today.curve, today.load, reach, tip) for tip in tips)
            return reach < today.curve.end and today.factor * worst <= limit * math.sqrt(diameter / 2)

        trials = required * np.geomspace(1, 10, 232)
        return {
            "yield_strength_mpa": fy / MEGA,
            "limit_mpa": limit / MEGA,
            "required_diameter_m": required,
            "diameter_within_limit_m": next((float(each) for each in trials if suffices(each)), None),
            "meets_rule": self.diameter >= required * (_ROUNDED - 1e-9)
            and k_drilled <= limit * math.sqrt(self.diameter / 2),
        }

    def _web_gap(self, setting: RepairSetting, today: Today, holes: _Holes) -> dict[str, Any]:
        """The stresses that decide whether holes alone stop a crack from distortion; nothing for any other crack."""
        curve, case = today.curve, setting.case
        path = case and (case.crack.path or getattr(getattr(case.model, "detail", None), "path", None))
        toe = curve.toe_stress.get(today.load, curve.site_stress.get(today.load))
        is_bent = toe is not None and abs(toe.bending) > toe.range
        is_distorted = path == "web-gap" or (is_bent and not holes.is_one_plate)
        if not (is_distorted if self.web_gap is None else self.web_gap):
            return {}
        if self.bolt:
            raise InputError("bolt: it stiffens a web gap, and earns no category there; leave the holes open")
        if toe is None or not toe.bending:
            raise InputError("web_gap: the K curve holds no bending stress out of plane; use a [model]")
        # The nominal stress of a lone plate is that on its worse face.
        in_plane = (toe if holes.is_one_plate else curve.nominal_stress.get(today.load, toe)).range
        in_plane, out_of_plane = today.factor * in_plane, today.factor * abs(toe.bending)
        return {
            "in_plane_mpa": in_plane / MEGA,
            "out_of_plane_mpa": out_of_plane / MEGA,
            "holes_suffice": in_plane < _WEB_GAP_IN_PLANE and out_of_plane < _WEB_GAP_OUT_OF_PLANE,
        }
