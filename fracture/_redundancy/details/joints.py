"""Groups of connectors that stand for studs or for connections, and the criteria read from them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from fracspan import fem
from fracspan.core import FloatArray, InputError, IntArray, match_name, suggest

from ..criteria import Criterion, Place
from ..site import FractureSite

_YIELD = 0.0005  # m. The deformation at which a stud or a bolt has taken up its strength.


@dataclass(frozen=True, eq=False)
class Joints:
    """Connectors of one kind, a row for each."""

    kind: str
    """ "stud" or "connection"."""
    connectors: fem.Connectors
    counts: FloatArray
    """How many studs each stands for, or its share of one connection."""
    members: tuple[str, ...]
    may_fail: bool
    unconfirmed: tuple[bool, bool] = (False, False)
    """Whether the strength along the first axis, and that across it, come from a recalled formula."""
    note: str = ""


def elastic_stiffness(strength: FloatArray) -> FloatArray:
    """Of a joint with this strength."""
    return strength / _YIELD


def joined(groups: Sequence[Joints]) -> fem.Connectors | None:
    """The connectors of all the groups, in order."""
    if not groups:
        return None
    starts = np.cumsum([0, *(len(group.counts) for group in groups)])
    values = {
        each.name: np.concatenate([getattr(group.connectors, each.name) for group in groups])
        for each in fields(fem.Connectors)
    }
    values["parted"][:, 0] += np.repeat(starts[:-1], [len(group.connectors.parted) for group in groups])
    return fem.Connectors(**values)


def known_members(site: FractureSite, names: Sequence[str], key: str) -> list[str]:
    """The structure's own spelling of each member's name."""
    members = site.structure.members
    for name in names:
        if match_name(name, members) is None:
            raise InputError(f"{key}.members: the model has no member {name!r}; {suggest(name, members)}")
    return [match_name(name, members) or name for name in names]


def cell_nodes(structure: fem.Structure) -> IntArray:
    """Four nodes for each cell, with the last one repeated in a triangle or a beam."""
    padded = (np.pad(f.nodes, ((0, 0), (0, 4 - f.nodes.shape[1])), "edge") for f in structure.families.values())
    return np.concatenate(list(padded))


def first_to_fail(groups: Sequence[Joints], phase: fem.PhaseResult) -> tuple[str, Place] | None:
    """The joint that first loses strength from the peak on, or that yields fastest on a plateau; and its place."""
    states = [step.connectors for step in phase.steps if step.connectors is not None]
    if len(states) < 2:
        return None
    peak, *later = states[int(np.argmax(phase.factors)) :]
    if state := next((each for each in later if (each.lost > peak.lost).any()), None):
        row = int(np.argmax(np.where(state.lost > peak.lost, peak.spent, -1.0)))
    else:
        strengths = np.concatenate([group.connectors.strength for group in groups])
        rates = (states[-1].spent - states[-2].spent) * (np.linalg.norm(states[-1].forces / strengths, axis=1) > 0.999)
        if phase.ending != "plateau" or not rates.max() > 0:
            return None
        row = int(np.argmax(rates))
    names = [f"{group.kind}s of {member}" for group in groups for member in group.members]
    x, y, z = np.concatenate([group.connectors.points for group in groups])[row].tolist()
    return names[row], (x, y, z)


def joint_criteria(groups: Sequence[Joints], steps: Sequence[fem.Step]) -> list[Criterion]:
    """For each kind of joint: its largest forces over the steps, how far it has deformed, and how many have failed."""
    states = [step.connectors for step in steps if step.connectors is not None]
    worst: dict[str, Criterion] = {}
    failed: dict[str, float] = {}
    first = 0
    for group in groups:
        rows = slice(first, first := first + len(group.counts))
        forces, last = np.array([state.forces[rows] for state in states]), states[-1]
        for found in _of_group(group, forces, last.spent[rows]):
            rival = worst.setdefault(found.name, found)
            worst[found.name] = max(rival, found, key=lambda each: (each.severity[0] > 2, each.usage))
        failed[group.kind] = failed.get(group.kind, 0.0) + float(group.counts @ (last.spent[rows] > 1))
    counted = [Criterion(f"{kind}s that have failed", round(count, 1), None) for kind, count in failed.items()]
    return sorted([*worst.values(), *counted], key=lambda each: "stud" not in each.name)


def _of_group(group: Joints, forces: FloatArray, spent: FloatArray) -> list[Criterion]:
    given = group.connectors
    is_real = group.counts > 1e-3  # not a bare seat, to which no stud is nearest

    def largest(name: str, values: FloatArray, limits: FloatArray, **keys: object) -> Criterion:
        row = int(np.argmax(values / limits * is_real))
        x, y, z = given.points[row].tolist()
        value, limit = float(values[row]), float(limits[row])
        return Criterion(name, value, limit, member=group.members[row], place=(x, y, z), **keys)  # type: ignore[arg-type]

    def force(name: str, axes: slice, unconfirmed: bool = False) -> Criterion:
        sizes = np.linalg.norm(forces[:, :, axes] * np.isfinite(given.strength[:, axes]), axis=2).max(axis=0)
        each, limits = sizes / group.counts, given.strength[:, axes.start] / group.counts
        return largest(name, each, limits, unit="N", advisory=True, unconfirmed=unconfirmed)

    name, is_stud = f"deformation of a {group.kind} over its capacity", group.kind == "stud"
    deformed = largest(name, spent, np.ones(len(spent)), advisory=group.may_fail, unconfirmed=is_stud)
    if not is_stud:
        return [force("force on a connection", slice(0, 3)), deformed]
    pulled, sheared = group.unconfirmed
    return [force("shear on a stud", slice(1, 3), sheared), force("pull on a stud", slice(0, 1), pulled), deformed]
