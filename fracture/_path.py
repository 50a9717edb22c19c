"""The line of nodes along which a crack will open, in a mesh that is not yet cut."""

from dataclasses import dataclass

from fracspan.core import IntArray


@dataclass(frozen=True)
class PathSegment:
    """A stretch of the path on one plate."""

    name: str
    """Its name in the results, such as "flange"."""
    nodes: IntArray
    """Node indices in the order in which the tip passes them. Each two in turn are joined by the edge of a shell.

    A later segment starts on any node of an earlier one: at its end, or at a junction part way along it. Once the tip
    has passed a junction, the later segment is open as far as the tip has gone beyond it. After a segment that ends in
    a hole, the next may start on the hole's far side; the hole adds nothing to the crack length a.
    """
    origin: float = 0.0
    """The place s that is reported for the first node."""


@dataclass(frozen=True)
class CrackPath:
    """Where the crack runs."""

    segments: tuple[PathSegment, ...]
    """What the tip runs along, in order. The first starts at a free edge, or at the origin of a crack with two tips."""
    other_tip: tuple[PathSegment, ...] = ()
    """What a second tip runs along, from the same first node or from a free edge. Each tip has its own length a."""
    symmetric: bool = False
    """The two tips keep the same length, as in a centre crack, and only the more severe is reported."""
    branches: tuple[PathSegment, ...] = ()
    """Lines that start on the path and open as far as the tip has gone beyond them, but whose K is not followed.

    The far half of a flange that a web crack runs into is one, and so is a stiffener that the crack cuts through.
    """
    max_size: float | None = None
    """The largest crack length a wanted, where that is short of the path's end."""


@dataclass(frozen=True)
class Tip:
    """How far the crack has run."""

    a: float
    """The length along the whole path."""
    segment: str
    """The segment that the tip is on."""
    s: float
    """Its place on that segment."""
    through: bool = False
    """Whether all of the path is open, with its branches, so that no tip is left."""
