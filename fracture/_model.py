"""What model and load plugins give to the fracture analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

from pydantic import StrictBool

from fracspan.core import FloatArray, Parameters

from ._crack import Crack
from ._path import CrackPath
from ._segment_curve import Positions

if TYPE_CHECKING:
    from fracspan.fem import LoadCase, Resultant, Structure


@dataclass(frozen=True, kw_only=True)
class BuiltModel:
    """A meshed, uncracked structure with a crack path on it. A model may subclass it to tell its loads more."""

    structure: "Structure"
    """The mesh, with its sections and supports."""
    path: CrackPath
    """The nodes along which the crack will open."""
    assumptions: tuple[str, ...] = ()
    """What the model took for granted, in sentences for the report."""
    warnings: tuple[str, ...] = ()
    """What a reader of the results must be told."""
    axis: tuple[float, float, float] | None = None
    """The direction of the cracked member at the crack, for its nominal stress. By default its plates give it."""
    toe: tuple[float, float, float] | None = None
    """Where, in the plane of the crack, a surface flaw starts at the detail's weld. By default where the path does."""


class Model(Protocol):
    """A kind of structure, in the entry-point group `fracspan.models`.

    A model may own its crack keys: `crack_keys: ClassVar = MyCrack`, a subclass of `Crack` that declares each key which
    the model reads, new or inherited. `build` is then given a `MyCrack`, and any other key is refused, apart from
    `max_size`, `min_size`, `element_size`, `extractor`, `start` and `grow`, which the analysis sees to.
    """

    def build(self, crack: Crack, *, coarse: bool = False) -> BuiltModel:
        """Mesh the structure with element edges along the path, graded towards it, and leave it uncut.

        The analysis refines the mesh at the crack by itself. `coarse` asks for a cheaper mesh, for collapse analysis.
        """
        ...


class LockedInStress(Protocol):
    """Stress that stood across the path before the crack grew."""

    def __call__(self, segment: str, s: FloatArray, points: FloatArray) -> FloatArray:
        """The membrane stress normal to the crack at places `s` of a segment, whose coordinates are `points`."""
        ...


@dataclass(frozen=True)
class LoadedLane:
    """What stands in one lane of an `Arrangement`. Stations and offsets are those of the model's roadway, in m."""

    offset: float
    """Of the load's middle, to the left of the centre line."""
    axles: tuple[float, ...] = ()
    """The station of each axle that acts, from the vehicle's front."""
    lengths: tuple[tuple[float, float], ...] = ()
    """The stations between which the uniform load acts."""


@dataclass(frozen=True)
class Arrangement:
    """Where a search has put a traffic load."""

    vehicle: str
    """The name of the vehicle that governs; empty for a uniform load alone."""
    lanes: tuple[LoadedLane, ...]
    """The loaded lanes, from the right."""
    presence_factor: float = 1.0
    """The factor for that number of lanes, which the load includes."""


@dataclass(frozen=True)
class LoadPatches:
    """The wheels and strips of a load case as they stand on a roadway, for drawings."""

    corners: FloatArray
    """The station and offset of each one's corners, in m: shape (patches, 4, 2)."""
    forces: FloatArray
    """The weight on each, in N."""


@dataclass(frozen=True)
class AppliedLoad:
    """A load, set on one built model."""

    cases: tuple["LoadCase", ...] = ()
    """Load cases that act together; or, with `positions`, one for each position."""
    positions: Positions | None = None
    """Where a moving load stands in each case."""
    locked_in: LockedInStress | None = None
    """Self-balanced stress, which acts on the crack's faces alone."""
    warnings: tuple[str, ...] = ()
    """What a reader of the results must be told."""
    permanent: bool = False
    """True for a dead load, which always acts."""
    intended: tuple["Resultant", ...] = ()
    """For each case, the force and moment that the input asked for, worked out without the nodal forces.

    The analysis refuses a case whose nodal forces add up to anything else. Empty if the load makes no such statement.
    """
    off_structure: tuple[float, ...] = ()
    """For each case of a vehicle, the weight in N that stands before or beyond the structure, and so does not act."""
    assumptions: tuple[str, ...] = ()
    """What the load took for granted, in sentences for the report."""
    arrange: "Callable[[FloatArray], AppliedLoad] | None" = None
    """For a load that seeks its worst place: gives the load that replaces this first guess. It is called with the
    crack's influence fields, (2, nodes, 6): the stress across the crack's line at the toe, on each face of the
    uncracked plate, for a unit force or moment at each node."""
    arrangement: Arrangement | None = None
    """Where such a load stands."""
    lanes: tuple[str, ...] = ()
    """The lanes of the roadway that it stands in, such as "lane 1", for the report."""
    footprints: tuple[LoadPatches, ...] = ()
    """Where it stands on the roadway; for a moving load, one for each position."""


class LoadKeys(Parameters):
    """The base of a load's parameters. A load that subclasses it takes the key `permanent`."""

    permanent: StrictBool | None = None
    """Whether it is dead load. By default only the structure's own weight is, with what lies on it for good."""


class Load(Protocol):
    """A kind of load, in the entry-point group `fracspan.loads`."""

    def apply(self, model: BuiltModel) -> AppliedLoad:
        """Set the load on the model, or raise `InputError` if it does not suit that kind of model."""
        ...
