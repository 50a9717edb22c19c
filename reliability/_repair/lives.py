"""The life of today's crack, and that of the repaired one with the detail that its repair brings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracspan.core import InputError, Uncertain
from fracspan.fracture import KCurve, NewDetail, SegmentCurve, SiteStress

from .._life.crack_keys import CrackGrowthKeys
from .._life.loading import reference_stress, stress_size
from .._life.protocols import FailureCriterion, Life, LifeSetting, Lives, Samples
from .._life.sn_life import SNModel
from .._traffic.cycles import TrafficCycles

_STRESS_FACTOR = "life.stress_factor"


def from_size(life: CrackGrowthKeys, curve: KCurve, size: float) -> Any:
    """The life from a through crack whose length a is known."""
    total = size * (2 if curve.tips else 1)
    return life.model_copy(update={"initial_size": Uncertain.constant(total), "flaw": None})


def load_per_range(traffic: TrafficCycles, curve: KCurve, load: str) -> float:
    """The multiple of a load that the traffic's range S = 1 stands for."""
    if traffic.relative:
        return 1.0
    if (site := reference_stress(curve, load)) is None or not stress_size(site) > 0:
        raise InputError(f"traffic.stress_range: the load {load!r} has no known stress, so it cannot be scaled to one")
    return 1 / stress_size(site)


def steady_stresses_kept(life: Any, before: KCurve, after: KCurve, load: str) -> tuple[Any, KCurve, list[str]]:
    """Steady stresses that borrow the traffic load's K become loads of their own, with its K before the repair."""
    warnings = []
    for role in ("permanent", "residual"):
        if (stress := getattr(life, name := f"{role}_stress")) is None:
            continue
        site, loads = reference_stress(before, load), getattr(life, f"{role}_loads")
        assert site is not None
        scale = 1 / (site.membrane if site.range > 1e-3 * abs(site.bending) else abs(site.bending))
        update = {name: None, f"{role}_loads": (*loads, name)}
        if role == "permanent" and not loads and not life.permanent_factor.is_random:
            scale, update = scale * life.permanent_factor.mean, update | {"permanent_factor": stress}
        else:
            scale *= stress.mean
            warnings += [f"After the repair, life.{name} is held at its mean."] * stress.is_random
        life, after = life.model_copy(update=update), _with_load(after, name, before, load, scale)
    return life, after, warnings


def _with_load(curve: KCurve, name: str, source: KCurve, load: str, scale: float) -> KCurve:
    """The curve with one more load: a multiple of one of `source`, which has the same rows."""

    def with_load(own: SegmentCurve, other: SegmentCurve) -> SegmentCurve:
        contact = own.contact and other.contact
        if own.contact and contact:
            contact = replace(own.contact, gaps=own.contact.gaps | {name: scale * other._gaps(load)[:, None]})
        return replace(own, parts=own.parts | {name: scale * other.parts[load]}, contact=contact)

    def extended(own: tuple[SegmentCurve, ...], other: tuple[SegmentCurve, ...]) -> tuple[SegmentCurve, ...]:
        return tuple(map(with_load, own, other))

    def stresses(known: dict[str, SiteStress]) -> dict[str, SiteStress]:
        site = known.get(load)
        return known | ({name: SiteStress(scale * site.membrane, scale * site.bending)} if site else {})

    tips = zip(curve.tips, source.tips, strict=True)
    return replace(
        curve,
        segments=extended(curve.segments, source.segments),
        tips=tuple(replace(own, curves=tuple(map(extended, own.curves, other.curves))) for own, other in tips),
        site_stress=stresses(curve.site_stress),
        nominal_stress=stresses(curve.nominal_stress),
        toe_stress=stresses(curve.toe_stress),
    )


@dataclass(frozen=True)
class _KnownStress(LifeSetting):
    stress: float = 1.0

    def stress_per_range(self, stress: str = "site") -> float:
        return self.stress


@dataclass(frozen=True)
class RepairedLife:
    """A `Life`: the S-N life of a repair's detail, before the crack's own or beside it."""

    detail: Life
    crack: Life | None
    holds_crack: bool
    stress_factors: Mapping[str, Uncertain]
    """The errors of the stress analysis, which the detail shares with the life before the repair."""

    @classmethod
    def of(
        cls, detail: NewDetail, stress: float, traffic: TrafficCycles, crack: Life | None, before: Life
    ) -> "RepairedLife":
        """`stress` is the detail's range, in Pa, for the traffic's S = 1."""
        line = SNModel(category=detail.category).build(_KnownStress(traffic, stress=stress))
        factors = {k: v for k, v in before.variables.items() if k.startswith(("life.model_factors", _STRESS_FACTOR))}
        return cls(line, crack, detail.holds_crack, factors)

    @property
    def _own_names(self) -> dict[str, str]:
        return {name: name.replace("life.", "repair.", 1) for name in self.detail.variables if name != _STRESS_FACTOR}

    @property
    def variables(self) -> Mapping[str, Uncertain]:
        own = {new: self.detail.variables[old] for old, new in self._own_names.items()}
        return {**(self.crack.variables if self.crack else {}), **self.stress_factors, **own}

    @property
    def correlations(self) -> Mapping[tuple[str, str], float]:
        return self.crack.correlations if self.crack else {}

    @property
    def criteria(self) -> tuple[FailureCriterion, ...]:
        return (self.crack or self.detail).criteria

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.detail.warnings, *(self.crack.warnings if self.crack else ()))

    def detail_cycles(self, samples: Samples) -> Any:
        """Until the repair's own detail cracks, shape (n, 1)."""
        own = {old: samples[new] for old, new in self._own_names.items()}
        factor = np.prod([np.ones_like(own["life.strength"]), *(samples[k] for k in self.stress_factors)], axis=0)
        return self.detail.lives({**samples, **own, _STRESS_FACTOR: factor}).cycles

    def lives(self, samples: Samples) -> Lives:
        own = self.detail_cycles(samples)
        if self.crack is None:
            return Lives(own)
        grown = self.crack.lives(samples)
        return replace(grown, cycles=own + grown.cycles if self.holds_crack else np.minimum(own, grown.cycles))
