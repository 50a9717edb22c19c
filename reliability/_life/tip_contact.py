"""K under the loads of a life where the crack's faces bear on each other, at a segment's tabulated lengths."""

from collections.abc import Callable

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.fracture import SegmentCurve

from .loading import CrackLoading, FactoredLoad

_LEAST_OPENING = 0.2
"""A force between the faces adds to K_I at least a third of what it takes from K_bend. Well below that, it pulls."""


def has_contact(segment: SegmentCurve, loading: CrackLoading) -> bool:
    """Whether the life lets the faces close, and the segment knows their gaps under each of its loads."""
    loads = {loading.traffic_load, *(term.load for term in loading.terms)}
    return loading.closes and segment.contact is not None and loads <= segment.contact.gaps.keys()


def cycle_changes(segment: SegmentCurve, loading: CrackLoading, factor: float) -> FloatArray:
    """What contact adds to the steady loads with the traffic at each position and, last, absent; (n, positions, 4).

    A tip that is shut right through keeps its negative K_I, so that the length at which it opens can be interpolated.
    """
    assert segment.contact is not None
    steady = (loading.typical(term) * _standing(segment, term.load) for term in loading.terms if term.role != "peak")
    total = sum(steady, factor * _moving(segment, loading.traffic_load))[:, :, None]
    changes = segment.contact.changes(total[..., :4], total[..., 4:])[:, :, 0]
    opening = total[:, :, 0, 0]
    changes[(opening < 0) & (opening + changes[..., 0] <= -1e-9 * opening), 0] = 0.0
    return changes


def breaking_states(
    segment: SegmentCurve, loading: CrackLoading, equivalent: Callable[[FloatArray], FloatArray]
) -> FloatArray:
    """Each breaking term's parts, then what contact adds to them, shape (n, states, terms, 8).

    The states are those of the last peak load. An earlier one stands where it does most harm.
    """
    assert segment.contact is not None
    contact, rows = segment.contact, np.arange(len(segment.a))
    factors = np.array([loading.typical(term) for term in loading.breaking_terms])
    terms = np.zeros((len(rows), 1, 0, 4 + contact.parts.shape[1]))

    def with_changes() -> FloatArray:
        own = factors[: terms.shape[2], None]
        changes = contact.changes(own * terms[..., :4], own * terms[..., 4:]) / np.where(own, own, 1.0)
        return np.concatenate([terms[..., :4], changes], axis=-1)

    for term in loading.breaking_terms:
        added = _moving(segment, term.load) if may_move(term) else _standing(segment, term.load)
        if may_move(term) and terms.shape[1] > 1:
            terms = terms[rows, worst_state(with_changes(), factors, equivalent), None]
        shape = (len(rows), max(terms.shape[1], added.shape[1]))
        each = (terms, added[:, :, None])
        terms = np.concatenate([np.broadcast_to(own, shape + own.shape[2:]) for own in each], axis=2)
    return with_changes()


def may_move(term: FactoredLoad) -> bool:
    """Whether a term stands where it does most harm, or is off."""
    return term.role == "peak" and not term.is_stress


def worst_state(states: FloatArray, factors: FloatArray, equivalent: Callable[[FloatArray], FloatArray]) -> IntArray:
    """For each row of `breaking_states`, the one with the largest K. The opening breaks ties between closed cracks."""
    total = factors[: states.shape[2]] @ states
    return np.asarray(np.argmax(equivalent(total) + 1e-9 * total[..., 0], axis=1))


def in_contact(parts: FloatArray) -> FloatArray:
    """Summed parts with the changes that follow them, unless other factors than the medians have parted the faces."""
    if parts.shape[-1] == 4:
        return parts
    return np.asarray(parts[..., :4] + parts[..., 4:] * (parts[..., 4:5] > _LEAST_OPENING * np.abs(parts[..., 7:])))


def _moving(segment: SegmentCurve, load: str) -> FloatArray:
    """The parts and then the gaps, at each position and last with the load absent."""
    assert segment.contact is not None
    return np.pad(np.dstack([segment.states(load), segment.contact.gaps[load]]), ((0, 0), (0, 1), (0, 0)))


def _standing(segment: SegmentCurve, load: str) -> FloatArray:
    return _moving(segment, load)[np.arange(len(segment.a)), segment.governing_positions(load), None]
