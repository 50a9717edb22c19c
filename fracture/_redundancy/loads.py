"""The loads of a redundancy analysis: which are dead, which are live, and which are left out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from fracspan.core import InputError, match_name
from fracspan.fem import Gravity

from .._analysis.arranging import arranged
from .._arguments import load_name
from .._building import apply_load
from .._model import AppliedLoad, BuiltModel, Load
from .keys import PRESENCE, RedundancyKeys, by_key, sum_name
from .lane_search import search_lanes
from .lanes import LanePattern


@dataclass(frozen=True, eq=False)
class SiteLoads:
    """The loads in use, set on one built model."""

    patterns: tuple[LanePattern, ...]
    """One for each number of loaded lanes that is searched, or else only one."""
    dead: tuple[str, ...]
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def dead_load_names(
    keys: RedundancyKeys, loads: Mapping[str, Load], otherwise: Sequence[str] | None = None
) -> tuple[str, ...] | None:
    """The dead loads that the keys name, or else `otherwise`. Refuses any load that cannot serve as it is named."""
    dead = None if keys.dead is None else tuple(load_name(name, loads, "redundancy.dead") for name in keys.dead)
    if dead is None and otherwise is not None:
        known = [load_name(name, loads, "default_dead") for name in otherwise]
        live = {match_name(name, loads) for name in by_key("live", keys.live).values()}
        dead = tuple(name for name in known if name not in live)
    if dead and len(set(dead)) < len(dead):
        raise InputError("redundancy.dead: a load is named twice")
    for key, name in keys.named_loads().items():
        if load_name(name, loads, f"redundancy.{key}") in (dead or ()):
            raise InputError(f"redundancy.{key}: {name!r} is also a dead load; name another")
    for key, name in (*keys.named_loads().items(), *(("dead", name) for name in dead or ())):
        if getattr(loads[load_name(name, loads, f"redundancy.{key}")], "moving", False):
            raise InputError(f"redundancy.{key}: the load {name!r} moves; name one that stands still")
    return dead


def site_loads(
    keys: RedundancyKeys, built: BuiltModel, loads: Mapping[str, Load], dead: tuple[str, ...] | None
) -> SiteLoads:
    """Apply the live and the dead loads. Where `dead` is None, they are all the permanent ones."""
    live = {match_name(name, loads) for name in keys.named_loads().values()}
    spare = [name for name in loads if name not in live and name not in (dead or ())]
    permanent = tuple(name for name in spare if keys.dead is None and _is_permanent(loads[name], built))
    dead = permanent if dead is None else dead
    named = [*keys.named_loads().items(), *(("dead", name) for name in dead)]
    applied = {name: _applied(key, name, loads, built) for key, name in named}
    found = search_lanes(
        keys, built, {name: loads[load_name(name, loads, f"redundancy.{key}")] for key, name in named if key != "dead"}
    )
    moved = next(iter(found.values()), {})
    applied |= arranged(built, {name: load for name, load in applied.items() if name not in moved}) | moved
    patterns = [
        replace(_pattern(keys, applied | own), title=f"{count} lane{'s' * (count > 1)}", moved=frozenset(own))
        for count, own in found.items()
    ]
    assumptions = [
        f"The self-balanced stress of {name!r} is left out of the redundancy analysis."
        for name, load in applied.items()
        if load.locked_in is not None
    ]
    warnings = [f"Load {name}: {text}" for name, load in applied.items() for text in load.warnings]
    warnings += _misplaced_weight(applied, dead, [name for name in applied if _has_gravity(name, loads, built)])
    left_out = [name for name in spare if name not in dead]
    standing = [name for name in left_out if not getattr(loads[name], "moving", False)]
    if missed := [name for name in left_out if name in permanent]:
        warnings.append(f"The redundancy analysis leaves out the dead load {_listed(missed)}.")
    elif standing and not dead and keys.dead is None and not _weighing(applied):
        warnings.append(
            f"The redundancy analysis has no dead load, and leaves out {_listed(standing)}. Give a dead load "
            "permanent = true, or set redundancy.dead = [] if there is none."
        )
    if left_out:
        assumptions.append(f"Loads that the redundancy analysis does not use: {_listed(left_out)}.")
    if moved:
        assumptions.append(
            f"For each number of loaded lanes, {_listed(list(moved))} stands where it most opens the crack in the "
            "broken, elastic structure."
        )
    if keys.presence == PRESENCE and any(load.lanes for load in moved.values()):
        assumptions.append(f"The presence factors {', '.join(map(str, PRESENCE))} are an unconfirmed preset.")
    return SiteLoads(tuple(patterns) or (_pattern(keys, applied),), dead, tuple(assumptions), tuple(warnings))


def _pattern(keys: RedundancyKeys, applied: Mapping[str, AppliedLoad]) -> LanePattern:
    sums = {sum_name(names): names for names in keys.load_sums() if len(names) > 1}
    if taken := sums.keys() & applied.keys():
        raise InputError(f"redundancy.live: {min(taken)!r} names both a load and a list of loads; rename the load")
    cases = {name: load.cases for name, load in applied.items()}
    cases |= {name: tuple(case for part in parts for case in cases[part]) for name, parts in sums.items()}
    return LanePattern("", cases, {name: _lanes_text(load) for name, load in applied.items()}, sums)


def _lanes_text(load: AppliedLoad) -> str:
    found = load.arrangement
    if load.lanes or found is None or not any(lane.offset for lane in found.lanes):
        text = ", ".join(load.lanes)
    else:
        offsets = ", ".join(f"{lane.offset:.2f}" for lane in found.lanes)
        text = f"{found.vehicle} in {len(found.lanes)} lane(s), at {offsets} m left of the centre line"
    return text + (f"; presence factor {found.presence_factor:g}" if found and found.presence_factor != 1 else "")


def _is_permanent(load: Load, built: BuiltModel) -> bool:
    """By the study's key, or else by what the load says of itself."""
    if isinstance(stated := getattr(load, "permanent", None), bool):
        return stated
    try:
        return not getattr(load, "moving", False) and load.apply(built).permanent
    except InputError:  # a load that is not used need not suit this mesh; it is named as left out
        return False


def _applied(key: str, name: str, loads: Mapping[str, Load], built: BuiltModel) -> AppliedLoad:
    applied = apply_load(name, loads[load_name(name, loads, f"redundancy.{key}")], built)
    if applied.positions is not None:
        raise InputError(f"redundancy.{key}: the load {name!r} moves; name one that stands still")
    if key != "dead" and (not applied.cases or any(case.bare_steel for case in applied.cases)):
        raise InputError(f"redundancy.{key}: the load {name!r} does not act on the finished structure")
    return applied


def _weighing(applied: Mapping[str, AppliedLoad]) -> list[str]:
    """The loads that hold the weight of the whole structure."""
    return [
        name
        for name, load in applied.items()
        if any(isinstance(each, Gravity) and each.members is None for case in load.cases for each in case.loads)
    ]


def _has_gravity(name: str, loads: Mapping[str, Load], built: BuiltModel) -> bool:
    """A deck's gravity on only some elements becomes plain forces, so the load itself must say."""
    load = loads[match_name(name, loads) or name]
    return hasattr(load, "has_gravity") and bool(load.has_gravity(built))


def _misplaced_weight(applied: Mapping[str, AppliedLoad], dead: tuple[str, ...], partly: list[str]) -> Iterator[str]:
    weighing = _weighing(applied)
    at_rest = [name for name in weighing if name in dead]
    if raised := [name for name in dict.fromkeys(weighing + partly) if name not in dead]:
        share = "" if set(raised) <= set(weighing) else "part of "
        again = f", on top of that in {_listed(at_rest)}" if at_rest else ""
        yield (
            f"The live load {_listed(raised)} holds {share}the structure's own weight, so the redundancy analysis "
            f"factors that weight as live load{again}. From a deck's step, take it off with minus."
        )
    if len(at_rest) > 1:
        yield f"The dead loads {_listed(at_rest)} each hold the structure's own weight, so it counts more than once."


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names))
