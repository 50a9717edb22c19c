"""What a repair plugin is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

from fracspan.core import Progress, silent
from fracspan.core._internal import Displayed

if TYPE_CHECKING:
    from .._case import CrackCase
    from .._curve import KCurve


@dataclass(frozen=True, kw_only=True)
class RepairSetting:
    """The cracked structure that a repair acts on. `assess_repairs` fills it in."""

    curve: KCurve | None = None
    """K before the repair."""
    case: CrackCase | None = None
    """The model with its loads, where the curve comes from one."""
    traffic_load: str | None = None
    """The curve's load whose range grows the crack, where there is traffic."""
    traffic_factor: float = 1.0
    """The multiple of that load's range that one cycle in 10,000 exceeds."""
    permanent_loads: tuple[str, ...] = ()
    """The loads that the life takes to act always."""
    size: float | None = None
    """The initial size in m of the life's through crack, measured like the curve's a."""
    life: Any = None
    """The life model before the repair, if there is one."""
    progress: Progress = silent
    """May be called with a task and the share of it that is done."""


@dataclass(frozen=True)
class NewDetail:
    """A fatigue detail that a repair brings with it, whose life starts on the day of the repair."""

    category: str
    """Its S-N category."""
    stress_ranges: Mapping[str, float]
    """By load, the range in Pa to read that category with. It must hold the traffic's load."""
    holds_crack: bool = False
    """True if the crack rests until this detail has cracked, so that the two lives add. Else the shorter governs."""


@dataclass(frozen=True, kw_only=True, repr=False)
class RepairEffect(Displayed):
    """What a repair changes. Whatever is None stays as it was."""

    size: float | None = None
    """Today's crack length a in m, from which the lives before and after are counted."""
    size_after: float | None = None
    """The length in m from which the crack grows on."""
    curve: KCurve | None = None
    """K after the repair, with the same loads and site stresses as before."""
    detail: NewDetail | None = None
    """The fatigue detail that it adds."""
    life: Any = None
    """A life model in place of the old one."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """Its figures, under the keys of summary.json, which end in their units."""
    warnings: tuple[str, ...] = ()
    """What a reader of the results must be told."""
    assumptions: tuple[str, ...] = ()
    """What it took for granted, in sentences for the report."""

    def _facts(self) -> Mapping[str, Any]:
        return {key: value for key, value in self.values.items() if not isinstance(value, list | dict)}


class RepairMethod(Protocol):
    """A kind of repair, in the entry-point group `fracspan.repairs`. It may have a `name`, to label its results."""

    def apply(self, setting: RepairSetting) -> RepairEffect:
        """Work out what the repair changes, or raise `InputError`, starting with the key, if it does not fit."""
        ...
