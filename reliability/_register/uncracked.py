"""Each detail as the codes see it: its category, its traffic, its checks and its S-N life."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fracspan.core import FloatArray, InputError, match_name, suggest

from .._life.categories import Code, category
from .._life.code_checks import CodeChecks, require_fitting
from .._life.fatigue_limit_states import FATIGUE_I, FATIGUE_II
from .._life.loading import highest_over_equivalent
from .._life.sn_checks import check_detail
from .._life.sn_life import SNModel
from .._life.traffic_for_life import build_traffic
from .._methods.detail import FatigueDetail
from .._traffic.cycles import TrafficCycles
from .._traffic.spectrum import RangeDistribution
from .._traffic.table import Traffic
from .keys import RegisterKeys
from .results import RankedDetail

if TYPE_CHECKING:
    from fracspan.fracture import NominalStresses, RegisterCase
    from fracspan.fracture._internal import ListedDetail

_NO_TENSION = 0.02
"""Of the range. Without dead load, less tension than this is the mesh's noise."""


def sn_models(case: "RegisterCase", keys: RegisterKeys, life: object) -> dict[str, SNModel]:
    """For each detail, the study's S-N life with that detail's category. Raises `InputError` naming the row."""
    code: Code = keys.code or getattr(life, "code", None) or "aashto"
    kinds = list(dict.fromkeys(listed.kind for listed in case._listed.values() if listed.kind))
    if unknown := [kind for kind in keys.categories if match_name(kind, kinds) is None]:
        raise InputError(
            f"categories: the model has no detail of the kind {unknown[0]!r}; {suggest(unknown[0], kinds)}"
        )
    by_kind = {match_name(kind, kinds) or "": name for kind, name in keys.categories.items()}
    shared: dict[str, Any] = {}
    if isinstance(life, SNModel):
        shared = {key: getattr(life, key) for key in ("line", "slope", "miner_sum", "stress_factor", "cut_off")}
    found: dict[str, SNModel] = {}
    made: dict[str, SNModel] = {}
    for name, listed in case._listed.items():
        try:
            if (given := _category_of(listed, by_kind, code) or getattr(life, "category", None)) is None:
                raise InputError('give its category, such as "E\'"')
            if (known := category(given, code).name) not in made:
                own_line = life.own_line if isinstance(life, SNModel) and life.category in (None, known) else None
                made[known] = SNModel(category=known, code=code, own_line=own_line, **shared)
        except InputError as error:
            raise InputError(f"{listed.row}: {str(error).removeprefix('SNModel: ')}") from None
        found[name] = made[known]
    try:
        require_fitting(keys.checks or CodeChecks(), [category(name, code) for name in made])
    except ValueError as error:
        raise InputError(str(error).replace(" needs", ": this needs", 1)) from None
    return found


def _category_of(listed: "ListedDetail", by_kind: Mapping[str, str], code: Code) -> str | None:
    if listed.eurocode_category is None:  # the user gave it
        return listed.keys.category
    return by_kind.get(listed.kind) or (listed.eurocode_category if code == "eurocode" else listed.keys.category)


@dataclass(frozen=True)
class _Scaled:
    """A spread of ranges, each times a ratio."""

    spread: RangeDistribution
    ratio: float

    def moment(self, exponent: FloatArray, above: FloatArray | None = None) -> FloatArray:
        return np.asarray(
            self.ratio**exponent * self.spread.moment(exponent, None if above is None else above / self.ratio)
        )


def _scaled(traffic: TrafficCycles, ratio: float) -> TrafficCycles:
    spread = _Scaled(traffic.spectrum.distribution, ratio)
    return traffic if ratio == 1 else replace(traffic, spectrum=replace(traffic.spectrum, distribution=spread))


def traffic_at_each(
    traffic: Traffic, case: "RegisterCase", stresses: "NominalStresses", measured_at: str | None
) -> dict[str, TrafficCycles]:
    """The cycles at every detail. Vehicles cross each one's own influence line."""
    curves = {name: stress._as_curve() for name, stress in stresses.details.items()}
    first = build_traffic(traffic, None, next(iter(curves.values())), case.loads)
    if not first.has_clock:
        raise InputError("traffic.adtt: a register needs the number of trucks a day, to turn cycles into years")
    if first.relative:
        if measured_at is not None:
            raise InputError(
                "measured_at: the traffic's ranges come from the model, and not from one detail; remove it"
            )
        return {name: build_traffic(traffic, None, curve, case.loads) for name, curve in curves.items()}
    if measured_at is None:
        raise InputError(
            "measured_at: traffic.stress_range gives the stresses of one place; name the detail that has them"
        )
    if (known := match_name(measured_at, curves)) is None:
        raise InputError(f"measured_at: there is no detail {measured_at!r}; {suggest(measured_at, curves)}")
    ranges = {name: curve.nominal_stress[stresses.traffic_load].range for name, curve in curves.items()}
    if ranges[known] < 0.02 * max(ranges.values()):
        raise InputError(f"measured_at: {known!r} has next to no stress in the model, so it cannot scale the others")
    return {name: _scaled(first, own / ranges[known]) for name, own in ranges.items()}


def highest_range(traffic: TrafficCycles, load_factor: float = 1.0) -> float:
    """In Pa, that of the heaviest trucks, as in Fatigue I."""
    medians = traffic.medians()
    equivalent = float(traffic.equivalent_range(medians)[0]) * (traffic.stress_per_range or 1.0)
    return load_factor * equivalent * max(FATIGUE_I / FATIGUE_II, highest_over_equivalent(traffic, medians))


def uncracked_detail(
    name: str,
    case: "RegisterCase",
    stresses: "NominalStresses",
    model: SNModel,
    traffic: TrafficCycles,
    settings: CodeChecks,
) -> RankedDetail:
    """All but its chance of failure."""
    listed, stress = case._listed[name], stresses.details[name]
    fatigue = FatigueDetail.of(model, traffic, stress._as_curve())
    medians = fatigue.variables.medians()
    equivalent = float(traffic.equivalent_range(medians)[0]) * (traffic.stress_per_range or 1.0)
    share, dead = stress.highest / (stress.range or 1.0), stress.dead
    if not stresses.permanent_loads and share < _NO_TENSION:
        share, dead = 0.0, -1.0  # where all traffic compresses a detail, so does the dead load
    rare = equivalent * highest_over_equivalent(traffic, medians) * model.stress_factor.median
    in_tension = listed.beyond_nominal or dead + FATIGUE_I / FATIGUE_II * settings.load_factor * share * rare >= 0
    may_be_exempt = not (listed.beyond_nominal or listed.keys.crack)
    checks = check_detail(
        str(model.category),
        _scaled(traffic, model.stress_factor.median),
        checks=settings,
        code=model.code,
        dead_load_stress=dead if may_be_exempt else None,
        live_tension=share * rare / traffic.dynamic_factor.median,
        adtt_is_present=True,
    )
    left = fatigue.life.lives(medians).cycles[:, 0] + traffic.cycles(medians, -settings.age_years)
    return RankedDetail(
        keys=listed.keys,
        kind=listed.kind,
        girder=case._sites[name].girder,
        category=str(model.category),
        stress=stress,
        equivalent_range=equivalent,
        in_tension=bool(in_tension),
        is_exempt=bool(checks.fatigue_i.get("exempt")),
        checks=replace(checks, name=name, count=listed.keys.count),
        fatigue=replace(fatigue, curve=None),
        life_years=float(traffic.years(medians, left)[0]),
        pf_by_year=np.zeros(1),
    )
