"""The study keys of the studs, the connections and the bearings' limits."""

import math
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from fracspan.core import Distance, Length, Parameters, PositiveStress, Quantity, as_list

Force = Annotated[float, Quantity("N", positive=True)]
_Members = Annotated[tuple[str, ...], Field(min_length=1), BeforeValidator(as_list)]
_Ductility = Annotated[Length, Field(ge=0.001, le=0.1)]
_HEAD_OVER_SHANK, _HEAD_HEIGHT = 1.58, 0.0095


class ShearStuds(Parameters):
    """Rows of headed studs that join the deck to the steel. The formulas for their strengths are unconfirmed."""

    diameter: Annotated[Length, Field(ge=0.005, le=0.05)]
    """Of the shank."""
    height: Annotated[Length, Field(ge=0.03, le=0.5)]
    """From the flange to the top of the head."""
    per_row: Annotated[int, Field(ge=1, le=12, strict=True)]
    """How many stand across each flange."""
    pitch: Annotated[Length, Field(ge=0.02, le=3)]
    """From row to row. Where it varies, give the widest near the fracture."""
    gauge: Annotated[Length, Field(le=1)] | None = None
    """From stud to stud in a row. By default four diameters."""
    members: _Members | None = None
    """The steel members that have them. By default all under the deck that no other table of studs names."""
    haunch: Annotated[Distance, Field(ge=0, le=1)] | None = None
    """The depth of concrete below the slab's soffit, which does not count as embedment. By default the model's."""
    tensile_strength: PositiveStress = 414e6
    """Of the studs' steel."""
    shear_strength: Force | None = None
    """Of one stud. By default the lesser of A √(f'c Ec) / 2 and A Fu."""
    pull_out_strength: Force | None = None
    """Of one stud. By default the least of A Fu, 8 f'c under the head, and its share of the concrete cone."""
    slip_capacity: _Ductility = 0.006
    """The slip at which a stud begins to lose its strength. At twice this it has none."""
    lift_capacity: _Ductility = 0.002
    """The same for the slab's lift off the flange."""
    may_fail: StrictBool = True
    """If false, a stud that begins to lose its strength fails the check, even though the bridge stands."""

    def _shear(self, concrete_strength: float, concrete_modulus: float) -> float:
        """AASHTO LRFD 6.10.10.4.3, as recalled."""
        area = math.pi * self.diameter**2 / 4
        return area * min(math.sqrt(concrete_strength * concrete_modulus) / 2, self.tensile_strength)

    def _pull_out(self, concrete_strength: float, embedment: float) -> float:
        """ACI 318, chapter 17, as recalled: cast-in anchors in cracked concrete, whose cones overlap."""
        area, reach = math.pi * self.diameter**2 / 4, 3 * embedment
        alone = 1e1 * math.sqrt(concrete_strength / 1e6) * (1e3 * embedment) ** 1.5
        projected = (reach + (self.per_row - 1) * min(self._gauge, reach)) * min(self.pitch, reach)
        under_head = 8 * concrete_strength * area * (_HEAD_OVER_SHANK**2 - 1)
        return min(area * self.tensile_strength, under_head, alone * projected / reach**2 / self.per_row)

    def _embedment(self, haunch: float) -> float:
        return self.height - _HEAD_HEIGHT - (haunch if self.haunch is None else self.haunch)

    @property
    def _gauge(self) -> float:
        return self.gauge or 4 * self.diameter


class MemberConnections(Parameters):
    """The connections at the ends of braces or floor beams."""

    members: _Members
    """Their names, as in the report: "cross frames", "laterals", "floor beams", or a set of a mesh."""
    strength: Force
    """Of each end. For a brace, along its axis; for a plate, of the whole line of bolts or weld in pure shear."""
    deformation_capacity: _Ductility = 0.003
    """The deformation at which it begins to lose its strength. At twice this it has none."""
    may_fail: StrictBool = True
    """If false, a connection that begins to lose its strength fails the check, even though the bridge stands."""


class BearingLimits(Parameters):
    """What each bearing and its seat can take. A value without a limit is only reported."""

    reaction: Force | None = None
    """The largest vertical reaction."""
    horizontal_force: Force | None = None
    """The largest force in plan."""
    hold_down: Force | None = None
    """The largest pull on a support that cannot lift."""
    uplift: Length | None = None
    """The largest gap under one that can."""
    movement: Length | None = None
    """The largest movement in plan that the fracture and the later loads may add."""

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if all(value is None for _, value in self):
            raise ValueError('give a limit, such as reaction = "3000 kN" or movement = "75 mm"')
        return self
