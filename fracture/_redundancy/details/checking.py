"""The studs, connections, deck and bearings of one site, judged at the end of a run."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from fracspan import fem

from ..criteria import Criterion
from ..results import CheckResult
from ..site import FractureSite
from .bearings import bearing_criteria
from .deck_shear import deck_shear_criteria
from .joints import Joints, joint_criteria
from .keys import BearingLimits
from .studs import deck_ties


@dataclass(frozen=True, eq=False)
class DetailLimits:
    """What the study says of them."""

    joints: tuple[Joints, ...] = ()
    bearings: BearingLimits | None = None
    deck_shear: float | Literal[False] | None = None
    large_displacements: bool = True

    @property
    def are_given(self) -> bool:
        """Whether the study states any strength or limit."""
        return bool(self.joints or self.bearings or self.deck_shear)

    def criteria(
        self, site: FractureSite, steps: Sequence[fem.Step], at: fem.Step, unbroken: fem.Step
    ) -> list[Criterion]:
        """The joints over all the steps, and the rest `at` one. `unbroken` is the state just before the fracture."""
        found = joint_criteria(self.joints, steps)
        if self.deck_shear is not False:
            found += deck_shear_criteria(site, at, self.deck_shear, large=self.large_displacements)
        if self.bearings or _has_deck(site):
            found += bearing_criteria(site, self.bearings, at, unbroken)
        return found

    def notes(self) -> list[str]:
        """The strengths in use."""
        notes = list(dict.fromkeys(group.note for group in self.joints))
        if self.joints:
            notes.append(
                "These studs and connections take the place of rigid joints. Each holds its strength until its "
                "deformation capacity, and has shed its load by twice that. Shear and tension share an ellipse."
            )
        return notes

    def unchecked(self, site: FractureSite) -> list[str]:
        """A sentence on the parts of a bridge whose strength the study leaves out."""
        kinds = {group.kind for group in self.joints}
        given = {"studs": "stud" in kinds, "connections": "connection" in kinds, "bearings": bool(self.bearings)}
        ties = deck_ties(site)
        given["studs"] |= ties.slips or not len(ties.pairs)
        given["connections"] |= not len(site.structure.beams)
        missing = [key for key in given if not given[key] and _has_deck(site)]
        keys = ", ".join(f"redundancy.{key}" for key in missing)
        return [f"The verdict takes it that the {' and '.join(missing)} do not fail; give {keys}."] if missing else []


def detail_warnings(checks: Sequence[CheckResult]) -> list[str]:
    """One for each thing that gave way or went past a preset without failing its check."""
    worst: dict[str, tuple[str, Criterion]] = {}
    for check in checks:
        for each in check.criteria:
            if each.name not in worst or each.value > worst[each.name][1].value:
                worst[each.name] = check.title, each
    warnings = [
        f"In {worst[name][0]}, {worst[name][1].value:.3g} {kind} fail, and the structure must do without them."
        for kind in ("studs", "connections")
        if (name := f"{kind} that have failed") in worst and worst[name][1].value > 0
    ]
    for name, key in (("uplift at a bearing", "uplift"), ("pull on a bearing", "hold_down")):
        if name in worst and worst[name][1].limit is None and worst[name][1].value > 0:
            title, found = worst[name]
            does = "lifts off" if key == "uplift" else f"must be held down by {found.value / 1e3:.3g} kN"
            warnings.append(f"In {title}, the bearing {found.member} {does}; redundancy.bearings.{key} sets a limit.")
    title, shear = worst.get("shear in the deck", ("", None))
    if shear and not shear.decisive and shear.usage > 1:
        warnings.append(
            f"In {title}, the deck's shear is {shear.usage:.2f} times a preset strength that is a lower bound. Give "
            "its own as redundancy.deck_shear."
        )
    return warnings


def _has_deck(site: FractureSite) -> bool:
    return bool((site.shell_roles.roles == "deck").any())
