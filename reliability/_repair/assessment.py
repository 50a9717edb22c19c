"""Repairs, compared by the life and the reliability before and after each."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import BeforeValidator, ConfigDict, Field

from fracspan.core import InputError, Parameters, Plugin, Progress, as_list, match_name, plugin_name, silent, suggest
from fracspan.core._internal import Displayed, data_frame
from fracspan.fracture import RepairEffect, RepairMethod, RepairSetting

from .._life.categories import category
from .._life.crack_keys import CrackGrowthKeys
from .._life.loading import equivalent_range, highest_over_equivalent
from .._life.protocols import LifeModel
from .._life.traffic_for_life import build_traffic
from .._methods.assess import assess_reliability
from .._methods.assessment import Assessment
from .._methods.detail import FatigueDetail
from .._methods.keys import Reliability
from .._traffic.cycles import TrafficCycles
from .._traffic.table import Traffic
from .lives import RepairedLife, from_size, load_per_range, steady_stresses_kept

if TYPE_CHECKING:
    from fracspan.fracture import CrackCase, Curve, KCurve

_NOT_IN_EVERY_LIFE = ("life.initial_size", "life.flaw.", "life.peening.", "repair.")


class _Arguments(Parameters):
    model_config = ConfigDict(title="assess_repairs")
    repair: Annotated[
        tuple[Annotated[RepairMethod, Plugin("repairs")], ...], BeforeValidator(as_list), Field(min_length=1)
    ]
    reliability: Reliability | None = None


@dataclass(frozen=True)
class RemainingLife:
    """The life from the day of a repair, under the headline criterion."""

    detail: FatigueDetail
    """The life and its traffic."""
    cycles: float
    """With every input at its median; infinite where failure never comes."""
    years: float | None
    """The same in years; None where the traffic does not say how many trucks come."""
    reliability: Assessment | None
    """Pf and β against time, if they were asked for."""


@dataclass(frozen=True)
class RepairOutcome:
    """What one repair buys."""

    name: str
    """Its own, or its type's."""
    repair: RepairMethod
    """Its keys."""
    effect: RepairEffect
    """What it does to the structure. `effect.values` holds its figures."""
    detail_cycles: float | None
    """The median life of the detail that it adds, such as a hole: under the traffic, or else under its own load."""
    before: RemainingLife | None
    """Of today's crack, left alone; None without a life."""
    after: RemainingLife | None
    """Once repaired."""
    warnings: tuple[str, ...]
    """Those of the repair, and of the two lives."""


@dataclass(frozen=True, repr=False)
class RepairComparison(Displayed):
    """Repairs side by side. Made by `assess_repairs`."""

    outcomes: tuple[RepairOutcome, ...]
    """In the order given."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each once, after the names of its repairs unless it holds for all."""
        names: dict[str, list[str]] = {}
        for outcome in self.outcomes:
            for text in outcome.warnings:
                names.setdefault(text, []).append(outcome.name)
        every = len(self.outcomes)
        return tuple(text if len(own) == every else f"Repair {', '.join(own)}: {text}" for text, own in names.items())

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each repair: its cycles, years and β, before and after."""
        return data_frame(self._columns())

    def _columns(self) -> dict[str, Any]:
        columns: dict[str, list[Any]] = {
            "repair": [each.name for each in self.outcomes],
            "size [m]": [each.effect.size for each in self.outcomes],
            "cycles of new detail": [each.detail_cycles for each in self.outcomes],
        }
        for when in ("before", "after"):
            lives: list[RemainingLife | None] = [getattr(each, when) for each in self.outcomes]
            columns[f"cycles {when}"] = [life and life.cycles for life in lives]
            columns[f"years {when}"] = [life and life.years for life in lives]
            columns[f"beta {when}"] = [life and life.reliability and life.reliability.beta for life in lives]
        return {
            title: [np.nan if value is None else value for value in values]
            for title, values in columns.items()
            if any(value is not None for value in values)
        }

    def _facts(self) -> dict[str, Any]:
        return {"repairs": [each.name for each in self.outcomes]}


def assess_repairs(
    repairs: RepairMethod | Mapping[str, Any] | Sequence[RepairMethod | Mapping[str, Any]],
    structure: CrackCase | KCurve | Curve | None = None,
    life: LifeModel | None = None,
    traffic: Traffic | TrafficCycles | None = None,
    *,
    reliability: Mapping[str, Any] | None = None,
    curve: KCurve | None = None,
    progress: Progress = silent,
) -> RepairComparison:
    """What each of some repairs does to today's crack, and the life and β before and after it.

    Parameters
    ----------
    repairs
        One or a list of alternatives, such as `StopHoles`, `BoltedSplice` or `WeldTreatment`, or dicts with a `type`.
    structure
        The `CrackCase`; or a K curve, for a repair that needs no model.
    life
        Any life model. A crack-growth life starts again from the repair's `size`.
    traffic
        The traffic from the day of the repair.
    reliability
        Asks for β, with the keys of a study's ``[reliability]``, such as ``{"horizon_years": 25}``.
    curve
        The case's K curve, where it is at hand, to spare solving for it.
    progress
        Called with a task and the share of it that is done.

    Returns
    -------
    RepairComparison

    Raises
    ------
    InputError
        If a repair does not fit the structure or the life, or a life has no traffic.

    Examples
    --------
    >>> from fracspan.fracture import CentreCrack, StopHoles
    >>> from fracspan.reliability import CrackGrowth, ParisLaw, Traffic
    >>> life = CrackGrowth(initial_size="40 mm", critical_size="200 mm", law=ParisLaw(units="m-MPa", C=7e-12, m=3))
    >>> holes = StopHoles(diameter="25 mm", yield_strength="345 MPa")
    >>> found = assess_repairs(holes, CentreCrack(width="1 m"), life, Traffic(stress_range="30 MPa", adtt=1000))
    >>> (outcome,) = found.outcomes
    >>> round(outcome.before.years), round(outcome.after.years), outcome.effect.values["meets_rule"]
    (13, 49, True)
    """
    keys = _Arguments(repair=repairs, reliability=reliability)
    if life is not None and traffic is None:
        raise InputError("traffic: a life needs its traffic")
    if life is None and keys.reliability is not None:
        raise InputError("reliability: β needs a life and its traffic")
    case: Any = structure if hasattr(structure, "built") else None
    if curve is None and structure is not None:
        curve = case.k_curve(progress=progress) if case else structure.k_curve()
    if isinstance(traffic, Traffic):
        traffic = build_traffic(traffic, life, curve, case.loads if case else {})
    setting = _setting(curve, case, life, traffic, progress)
    lives = None if life is None or traffic is None else _Lives(life, traffic, setting, keys.reliability)
    outcomes = []
    for place, (name, repair) in enumerate(zip(_names(keys.repair), keys.repair, strict=True), start=1):
        try:
            outcomes.append(_outcome(name, repair, setting, lives))
        except InputError as error:
            if str(error).startswith("reliability."):
                raise
            own = str(error).partition(": ")[0] in ("type", *getattr(type(repair), "model_fields", ()))
            label = "repair" if len(keys.repair) == 1 else f"repair[{place}]"
            raise InputError(f"{label}{'.' if own else ': '}{error}") from None
    return RepairComparison(tuple(outcomes))


def _names(repairs: Sequence[RepairMethod]) -> list[str]:
    names = [getattr(repair, "name", None) or plugin_name("repairs", repair) for repair in repairs]
    return [f"{name} {place}" if names.count(name) > 1 else name for place, name in enumerate(names, start=1)]


def _setting(
    curve: KCurve | None, case: Any, life: Any, traffic: TrafficCycles | None, progress: Progress
) -> RepairSetting:
    setting = RepairSetting(curve=curve, case=case, life=life, progress=progress)
    if curve is None:
        return setting
    if isinstance(life, CrackGrowthKeys):
        steady = tuple(match_name(name, curve.loads) or name for name in life.permanent_loads + life.residual_loads)
        size = None if life.flaw else life.initial_size.median / (2 if curve.tips else 1)
        setting = replace(setting, permanent_loads=steady, size=size)
    if traffic is not None and (load := traffic.load or (curve.loads[0] if len(curve.loads) == 1 else None)):
        medians = traffic.medians()
        highest = highest_over_equivalent(traffic, medians) * float(equivalent_range(traffic, medians)[0])
        setting = replace(setting, traffic_load=load, traffic_factor=highest * load_per_range(traffic, curve, load))
    return setting


def _outcome(name: str, repair: RepairMethod, setting: RepairSetting, lives: _Lives | None) -> RepairOutcome:
    effect = repair.apply(setting)
    detail, cycles = effect.detail, None
    if detail is not None:
        try:
            line = category(detail.category).mean_line
        except InputError as error:
            raise InputError(f"category: {error}") from None
        if line is not None and (stress := detail.stress_ranges.get(effect.values.get("load", ""))):
            cycles = line.median_cycles(stress * effect.values.get("load_factor", 1.0))
    if lives is None:
        return RepairOutcome(name, repair, effect, cycles, None, None, effect.warnings)
    before, (after, warnings) = lives.before(effect.size), lives.after(effect)
    if isinstance(repaired := after.detail.life, RepairedLife):
        cycles = float(repaired.detail_cycles(after.detail.variables.medians())[0, 0])
    old, new = _by_cause(before), _by_cause(after)
    warnings += [text if cause in new else f"Without the repair: {text}" for cause, text in old.items()]
    warnings += [f"After the repair: {text}" for cause, text in new.items() if cause not in old]
    return RepairOutcome(name, repair, effect, cycles, before, after, (*effect.warnings, *warnings))


def _by_cause(life: RemainingLife) -> dict[str, str]:
    """A life's warnings. Those that differ only in their figures have one cause."""
    texts = (*life.detail.life.warnings, *(life.reliability.warnings if life.reliability else ()))
    return {re.sub(r"[\d.,]+", "", text): text for text in texts}


class _Lives:
    """One life model under one traffic, from any crack size."""

    def __init__(self, life: Any, traffic: TrafficCycles, setting: RepairSetting, keys: Reliability | None) -> None:
        self._life, self._setting, self._keys = life, setting, keys
        self._traffic = replace(traffic, load=setting.traffic_load or traffic.load)
        self._before: dict[float | None, RemainingLife] = {}

    def before(self, size: float | None) -> RemainingLife:
        if size not in self._before:
            detail = self._detail(self._life, self._setting.curve, size)
            self._check_correlations(detail.variables.names)
            self._before[size] = self._assessed(detail)
        return self._before[size]

    def _check_correlations(self, random: Sequence[str]) -> None:
        """Each life takes the pairs that it has, so a misspelt name would pass unseen."""
        for place, entry in enumerate(self._keys.correlations if self._keys else (), start=1):
            for name in entry.between:
                if match_name(name, random) is None and not name.casefold().startswith(_NOT_IN_EVERY_LIFE):
                    raise InputError(
                        f"reliability.correlations[{place}].between: {name!r} is not a random input; "
                        f"{suggest(name, random)}"
                    )

    def after(self, effect: RepairEffect) -> tuple[RemainingLife, list[str]]:
        life, old, load = effect.life or self._life, self._setting.curve, self._setting.traffic_load
        curve, warnings, grows = effect.curve or old, list[str](), isinstance(life, CrackGrowthKeys)
        if grows and effect.curve and old and load:
            life, curve, warnings = steady_stresses_kept(life, old, effect.curve, load)
        if effect.detail is None:
            return self._assessed(self._detail(life, curve, effect.size_after or effect.size)), warnings
        if old is None or load is None:
            raise InputError("traffic.load: name the load that grows the crack")
        crack = self._detail(life, curve, effect.size_after or effect.size).life if grows else None
        if not grows:
            warnings.append(
                "The study's life grows no through crack. So the life before knows nothing of today's crack, and the "
                "life after is that of the repair's own detail alone."
            )
        stress = effect.detail.stress_ranges[load] * load_per_range(self._traffic, old, load)
        repaired = RepairedLife.of(effect.detail, stress, self._traffic, crack, self.before(effect.size).detail.life)
        return self._assessed(FatigueDetail(repaired, self._traffic, curve=curve)), warnings

    def _detail(self, life: Any, curve: KCurve | None, size: float | None) -> FatigueDetail:
        if size is not None and curve is not None and isinstance(life, CrackGrowthKeys):
            life = from_size(life, curve, size)
        return FatigueDetail.of(life, self._traffic, curve)

    def _assessed(self, detail: FatigueDetail) -> RemainingLife:
        medians, found = detail.variables.medians(), None
        cycles = detail.life.lives(medians).cycles
        years = float(self._traffic.years(medians, cycles)[0, 0]) if self._traffic.has_clock else None
        if (keys := self._keys) is not None:
            # The size is measured today, so a correlation with the initial one no longer holds.
            random = detail.variables.names
            pairs = [(e.between, e.value) for e in keys.correlations if all(match_name(n, random) for n in e.between)]
            detail, options = detail.correlated(pairs), {key: value for key, value in keys if key != "correlations"}
            found = assess_reliability(detail, **options, progress=self._setting.progress)
        return RemainingLife(detail, float(cycles[0, 0]), years, found)
