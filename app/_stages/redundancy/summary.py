"""The redundancy object of summary.json."""

import math
from dataclasses import asdict, fields
from typing import Any

from fracspan.fracture import Capacity, Criterion, Redundancy
from fracspan.fracture._internal import Tip

MEGA = 1e6
FLAGS = ("decisive", "lanes", "unconfirmed", "is_margin", "advisory")
"""A criterion's fields that are written only where they differ from their defaults."""


def summary(found: Redundancy, live: str | tuple[str, ...]) -> dict[str, Any]:
    written: dict[str, Any] = {
        "type": found.method,
        "verdict": found.verdict,
        "governing": None
        if found.governing is None
        else {"check": found.governing[0].title, **_criterion(found.governing[1])},
        "live": live if isinstance(live, str) else list(live),
        "dead": list(found.dead),
        "damage": _tip(found.tip),
        "gauge_length_m": found.gauge_length,
        "unknowns": found.unknowns,
        "checks": [
            {
                "name": check.title,
                "passed": check.passed,
                "criteria": [_criterion(each) for each in check.criteria],
                "loads": [asdict(term) for term in check.loads],
            }
            for check in found.checks
        ],
    }
    if found.method == "screening":
        written |= _screening(found)
    for name, capacity in (("intact", found.intact), ("damaged", found.damaged)):
        if capacity is not None:
            written[name] = _capacity(capacity)
    if series := [state for check in found.checks for state in check.series]:
        written["crack_lengths"] = [
            {
                **_tip(state.tip),
                "k_eq_mpa_sqrt_m": state.k / MEGA,
                **({"k_reason": "no tip is left, or the K curve does not reach it"} if math.isnan(state.k) else {}),
                "deflection_m": state.deflection,
                "tip_plastic_strain": state.tip_strain,
                "plastic_strain": state.strains,
            }
            for state in series
        ]
    if sharing := found.sharing:
        written["load_sharing"] = {
            "load": sharing.load,
            "cracked": sharing.cracked,
            "lost_moment_nm": sharing.lost_moment,
            "shares": sharing.shares,
            "intact_moment_nm": sharing.intact,
            "damaged_moment_nm": sharing.damaged,
        }
    if found.locations:
        written["locations"] = [{"location": each.name, **_criterion(each.criterion)} for each in found.locations]
    return written


def _tip(tip: Tip) -> dict[str, Any]:
    return {"a_m": tip.a, "segment": tip.segment, "s_m": tip.s, "through": tip.through}


def _criterion(criterion: Criterion) -> dict[str, Any]:
    written = {
        key: getattr(criterion, key) for key in ("name", "value", "limit", "must_be", "member", "unit", "passed")
    }
    written |= {"ratio": criterion.ratio, "place_m": criterion.place}
    for field in fields(Criterion):
        if field.name in FLAGS and getattr(criterion, field.name) != field.default:
            written[field.name] = getattr(criterion, field.name)
    if criterion.bounds is not None:
        written |= {
            "bounds": list(criterion.bounds),
            "reason": "a run ended early, or the mesh may be this far out; null stands for no bound",
        }
    elif not math.isfinite(criterion.value):
        written["reason"] = "it cannot be evaluated" if math.isnan(criterion.value) else "it is infinite"
    return written


def _screening(found: Redundancy) -> dict[str, Any]:
    return {
        "passed": found.checks[0].passed,
        "deflection_m": found.deflection,
        "members": {
            member.member: {
                "stress_mpa": member.stress / MEGA,
                "stress_over_strength": member.ratio,
                "intact_stress_over_strength": member.intact_ratio,
                "place_m": member.place,
                **({"reason": "its material has no strength"} if math.isnan(member.ratio) else {}),
            }
            for member in found.members
        },
        "braces": {
            brace.member: {
                "force_n": brace.force,
                "length_m": brace.length,
                "buckling_load_n": brace.buckling_load,
                "force_over_buckling_load": brace.ratio,
                "place_m": brace.place,
            }
            for brace in found.braces
        },
    }


def _capacity(capacity: Capacity) -> dict[str, Any]:
    written = {
        "capacity_factor": capacity.capacity_factor,
        "highest_factor": capacity.highest_factor,
        "ending": capacity.ending,
        "evidence": capacity.evidence,
        "dead_load_share": capacity.dead_load_share,
        "strain_limit_factor": capacity.strain_limit_factor,
        "strain_limit_member": capacity.strain_limit_member,
        "usable_factor": capacity.usable_factor,
        "deflection_limit_factor": capacity.deflection_limit_factor,
        "collapsing_member": capacity.collapsing_member,
        "critical_member": capacity.critical_member,
        "critical_plastic_strain": capacity.critical_strain,
        "first_yield": dict(capacity.first_yield),
        "dead_to_live": capacity.dead_to_live,
    }
    reasons = {
        "capacity_factor": "no limit point or plateau was traced, so highest_factor is only a lower bound",
        "strain_limit_factor": "the run ended before a strain limit was reached",
        "deflection_limit_factor": "the run ended before the deflection limit was reached",
    }
    return written | {f"{key}_reason": reason for key, reason in reasons.items() if written[key] is None}
