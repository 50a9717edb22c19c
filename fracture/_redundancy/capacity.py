"""Reading a run to collapse."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fracspan import fem
from fracspan.fem import _internal as fem_internal

from .results import Capacity
from .site import largest_movement

if TYPE_CHECKING:
    from .trials import Trials


def read_capacity(trials: Trials, result: fem.NonlinearResult, live: str) -> Capacity:
    """The capacity, the factors at the limits, and what gave way."""
    last, settings = result.phases[-1], trials.settings
    loaded = last.name == "live"
    member, strain = trials.worst_strain(last.peak)
    evidence = last.evidence
    if last.ending == "stopped":
        evidence = (
            f"The run was stopped at a deflection of {largest_movement(last.steps[-1].displacements):.3g} m, "
            "before it had shown a limit point or a plateau."
        )
    if not loaded:
        failed = (
            "the force that the fracture releases"
            if last.name == "fracture"
            else "the dead load on the intact structure"
        )
        evidence = f"Only {last.peak.factor:.0%} of {failed} was carried. {evidence}"
    steps = last.steps if loaded else last.steps[-1:]
    rest = next(phase for phase in (*result.phases, last) if phase.name in ("fracture", "live") or phase is last).steps[
        0
    ]
    first_yield: dict[str, float] = {}
    for step in steps:
        for name in trials.yielded(step):
            first_yield.setdefault(name, step.factor if loaded else 0.0)

    def own_deflection(step: fem.Step) -> float:
        return largest_movement(step.displacements - steps[0].displacements)

    def strain_usage(step: fem.Step) -> tuple[float, str]:
        (steel, stretched), (concrete, crushed) = trials.worst_strain(step), trials.crushing(step)
        return max((stretched / settings.failure_strain, steel), (crushed / settings.crushing_strain, concrete))

    return Capacity(
        highest_factor=last.peak.factor if loaded else 0.0,
        traced=last.collapsed,
        ending="deflection limit" if last.ending == "stopped" else last.ending,
        evidence=evidence,
        factors=last.factors if loaded else np.zeros(1),
        deflections=np.array([largest_movement(step.displacements - rest.displacements) for step in steps]),
        dead_load_share=1.0 if loaded else last.peak.factor,
        strain_limit_factor=first_crossing(steps, lambda step: strain_usage(step)[0], 1.0),
        strain_limit_member=next((name for usage, name in map(strain_usage, steps) if usage >= 1), ""),
        deflection_limit_factor=first_crossing(steps, own_deflection, settings.deflection_limit),
        critical_member=member,
        critical_strain=strain,
        first_yield=tuple(first_yield.items()),
        dead_to_live=_dead_to_live(trials, last, live) if loaded else 0.0,
        collapsing_member=trials.giving_way(last),
    )


def first_crossing(steps: Sequence[fem.Step], measure: Callable[[fem.Step], float], limit: float) -> float | None:
    """The highest factor up to the point at which a measure of the steps first reaches a limit, if it does."""
    highest, before = 0.0, None
    for step in steps:
        value = measure(step)
        if value >= limit:
            return (
                highest
                if before is None
                else max(highest, float(np.interp(limit, (before[0], value), (before[1], step.factor))))
            )
        highest, before = max(highest, step.factor), (value, step.factor)
    return None


def _dead_to_live(trials: Trials, phase: fem.PhaseResult, live: str) -> float:
    """By virtual work, a unit more of dead load takes this much off the factor at collapse."""
    top = int(np.argmax(phase.factors))
    mode = phase.steps[min(top + 1, len(phase.steps) - 1)].displacements - phase.steps[max(top - 1, 0)].displacements

    def work(names: tuple[str, ...]) -> float:
        finished = trials.adding("", dict.fromkeys(names, 1.0)).loads
        return sum(float(np.sum(fem_internal.load_vector(trials.structure, case) * mode)) for case, _ in finished)

    of_live = work((live,))
    return work(trials.site.dead) / of_live if of_live > 0 else 0.0
