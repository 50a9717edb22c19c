"""Dead load: the structure's own weight, and what lies on it for good."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from fracspan.core import STANDARD_GRAVITY, InputError, LineLoad, Number, PositiveNumber, Stress
from fracspan.fem import Gravity, LoadCase, Resultant, Structure
from fracspan.fracture import AppliedLoad, BuiltModel, LoadKeys, LoadPatches

from .._creep import CreepingBridge, with_creep
from .._roadway.protocol import Roadway, extent, find_roadway, roadway_of
from .weights import applied, strip, together

_NotUpward = Field(ge=0)
_POSSIBLE_DENSITIES = (10.0, 100_000.0)


class DeadLoad(LoadKeys):
    """The structure's own weight, and what lies on it for good."""

    self_weight: StrictBool = True
    """Whether the weight of the modelled members counts."""
    wet_deck: StrictBool = False
    """Whether the bare steel carries the self-weight, as when the deck was cast without props. Otherwise the finished
    structure does, which gives a composite girder less stress."""
    wearing_surface: Annotated[Stress, _NotUpward] = 0.0
    """On a bridge, a weight per unit area of the roadway."""
    barriers: Annotated[LineLoad, _NotUpward] = 0.0
    """On a bridge, the weight per unit length of each of the two barriers, midway between kerb and deck edge."""
    line_load: Annotated[LineLoad, _NotUpward] = 0.0
    """On a lone girder, a further weight per unit length along its top."""
    direction: tuple[Number, Number, Number] | None = None
    """Which way the self-weight acts. By default down from the roadway, or else along -z."""
    factor: Annotated[PositiveNumber, Field(le=1000)] = 1.0
    """Multiplies all of it."""
    permanent: StrictBool | None = True
    """Whether it counts as dead load, which always acts."""

    @model_validator(mode="after")
    def _is_a_load(self) -> Self:
        if not self.self_weight and (self.wet_deck or not (self.wearing_surface or self.barriers or self.line_load)):
            raise ValueError("without self_weight, leave wet_deck out and give wearing_surface, barriers or line_load")
        if self.direction is not None and not any(self.direction):
            raise ValueError("direction cannot be [0, 0, 0]")
        return self

    def apply(self, model: BuiltModel) -> AppliedLoad:
        """Set the self-weight on its stage of construction, and the rest on the finished structure."""
        road, cases, intended, warnings = find_roadway(model), [], [], []
        footprints: tuple[LoadPatches, ...] = ()
        self._refuse_unsuited(model.structure, road)
        if self.self_weight:
            _check_densities(model.structure)
            down = np.array(self.direction or (-road.up if road else (0, 0, -1)), dtype=float)
            x, y, z = (self.factor * STANDARD_GRAVITY * down / np.linalg.norm(down) + 0.0).tolist()
            cases.append(LoadCase((Gravity((x, y, z)),), bare_steel=self.wet_deck))
            # The analysis itself weighs the elements, apart from their nodal forces.
            intended.append(Resultant(np.full(3, np.nan), np.full(3, np.nan)))
            warnings = weightless(model.structure)
        if self.wearing_surface or self.barriers or self.line_load:
            superimposed = self._superimposed(roadway_of(model, "line_load: it"))
            cases += superimposed.cases
            intended += superimposed.intended
            footprints = superimposed.footprints
        permanent = self.permanent is not False
        if permanent and isinstance(model, CreepingBridge):
            cases = [case if case.bare_steel else with_creep(model, case) for case in cases]
        return AppliedLoad(
            tuple(cases), warnings=tuple(warnings), permanent=permanent, intended=tuple(intended), footprints=footprints
        )

    def _refuse_unsuited(self, structure: Structure, road: Roadway | None) -> None:
        has_deck = road is not None and bool(road.lanes)
        suited = {
            "line_load": not has_deck,
            "wet_deck": not all(part.on_bare_steel for part in structure.parts),
            "wearing_surface": has_deck,
            "barriers": has_deck,
        }
        for key in (key for key, suits in suited.items() if getattr(self, key) and not suits):
            if road is None:
                raise InputError(
                    f"{key}: this key does not suit a model without a deck; a mesh names its model.roadway"
                )
            if has_deck and key == "wet_deck":
                raise InputError("wet_deck: the roadway's deck is not of concrete, so it has no wet stage")
            other = "wearing_surface or barriers" if has_deck else "line_load for the weight of a deck"
            raise InputError(f"{key}: this key does not suit this kind of model; use {other}")

    def _superimposed(self, road: Roadway) -> AppliedLoad:
        strips = [(0.0, 0.0, self.line_load)]
        if road.lanes:
            strips = [(0.0, road.width, self.wearing_surface * road.width)]
            strips += [((edge + np.sign(edge) * road.width / 2) / 2, 0.0, self.barriers) for edge in road.edges]
        return applied(
            road, [together(strip(road, extent(road), y, width, self.factor * load) for y, width, load in strips)]
        )


class GravityLoad(DeadLoad):
    """The same as `dead`, with a factor of either sign."""

    factor: Number = 1.0
    """Multiplies all of it."""


def _check_densities(structure: Structure) -> None:
    densest = max(part.section.material.density for part in structure.parts)
    if not densest:
        raise InputError('the model gives no density; add one, such as steel = { density = "7850 kg/m^3" }')
    if not _POSSIBLE_DENSITIES[0] < densest < _POSSIBLE_DENSITIES[1]:
        raise InputError(
            f"the densest material of the model has {densest:.3g} kg/m³. A deck's density is a mass in its "
            'consistent unit, such as tonnes with mm and N; or give steel = { density = "7850 kg/m^3" }'
        )


def weightless(structure: Structure) -> list[str]:
    members = dict.fromkeys(part.member for part in structure.parts if not part.section.material.density)
    return [f"These sets have no density, so they weigh nothing: {', '.join(members)}."] * bool(members)
