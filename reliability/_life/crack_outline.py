"""What a crack's size means, and where its tips then stand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fracspan.fracture import KCurve, SegmentCurve

FLAW_DEPTH = "depth"


def size_meaning(curve: KCurve) -> str:
    """What the one size of a through crack measures."""
    return "length from tip to tip" if curve.tips else "half length" if curve.half_length else "length along the path"


@dataclass(frozen=True)
class TipPlace:
    """Where one tip stands. Lengths are in m."""

    segment: str
    """The segment of the path that it is on, such as "flange"."""
    from_origin: float
    """Along the path, from where the crack starts; from the centre, if its two tips keep level."""
    branches_from: str | None
    """The segment before; None on the first."""
    along_segment: float
    """From where its segment leaves that one, or from the origin on the first."""
    to_segment_end: float | None
    """What is left of its segment, where that is known."""


@dataclass(frozen=True)
class CrackOutline:
    """A crack as an inspector would measure it. Lengths are in m."""

    size: float
    """The size that the life follows."""
    size_meaning: str
    """What that is: "length along the path", "half length", "length from tip to tip", or a flaw's "depth"."""
    tips: tuple[TipPlace, ...] = ()
    """One for each tip of a through crack; one for both where they keep level."""
    surface_length: float | None = None
    """A part-through flaw's length from end to end."""


def tip_place(segments: Sequence[SegmentCurve], length: float) -> TipPlace:
    """The place of a tip that has come this far along its own path."""
    index = sum(length > segment.end * (1 + 1e-6) for segment in segments[:-1])
    own = segments[index]
    first, last = own.extent or (own.start, own.end if index < len(segments) - 1 else None)
    along = length - first if index else length
    left = None if last is None else max(last - length, 0.0)
    return TipPlace(own.name, length, segments[index - 1].name if index else None, along, left)
