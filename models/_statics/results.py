"""What `girder_statics` gives. Everything is in SI units."""

from dataclasses import dataclass, field

from fracspan.core import FloatArray


@dataclass(frozen=True)
class SectionProperties:
    """A girder's section as it is meshed, with its webs between the mid-planes of its flanges."""

    stations: tuple[float, float]
    """Between which it holds, in m. They are equal for the least or the greatest of a section that varies."""
    state: str
    """One of "steel", "composite", "composite, long term", "cracked deck" and "non-composite"."""
    area: float
    """In m² of steel."""
    centroid: float
    """Its height above the girder's underside, in m."""
    second_moment: float
    """About the level axis, in m⁴ of steel."""
    depth: float
    """Of the steel, over its flanges, in m."""
    effective_width: float = 0.0
    """Of the deck, in m: all of it up to its edge, or to midway between girders."""
    modular_ratio: float = float("nan")
    """The steel's modulus over the deck's. A cracked deck has that of its bars, spread over its thickness."""


@dataclass(frozen=True)
class ForceDiagrams:
    """One load in one stage of construction, along one girder."""

    load: str
    """The load's name."""
    bare_steel: bool
    """Whether the bare steel carries it, and not the finished structure."""
    shells: FloatArray
    """The sagging moment in N·m, the shear dM/dx in N and the downward deflection in m: shape (3, stations)."""
    beam: FloatArray
    """The same of the plain beam; NaN where there is none."""
    beam_load: float
    """The downward force that the lever rule gives this girder, in N."""


@dataclass(frozen=True)
class GirderDiagrams:
    """One girder, with its share of the deck and of the other members."""

    name: str
    """Such as "G1", counted from the right."""
    offset: float
    """To the left of the centre line, in m."""
    extent: tuple[float, float]
    """The stations of its ends, in m. On a skew, its diagrams go on beyond them through the deck alone."""
    bearings: tuple[float, ...]
    """The stations of its bearings, in m."""
    modulus: float
    """Of its steel, in Pa."""
    sections: tuple[SectionProperties, ...]
    """Each distinct section, by station, in each of its states."""
    diagrams: tuple[ForceDiagrams, ...]
    """By load, the bare steel's stage first."""


@dataclass(frozen=True)
class CrackStress:
    """The working of N/A + M y/I at the crack, for one load in one stage of construction."""

    load: str
    """The load's name."""
    bare_steel: bool
    """Whether the bare steel carries it."""
    section: SectionProperties
    """The section that carries it."""
    lever: float
    """y, from the centroid down to where the crack starts, in m."""
    beam_moment: float
    """In N·m; NaN where there is no beam."""
    beam_axial: float
    """The beam's tension, in N."""
    shell_moment: float
    """In N·m."""

    @property
    def beam_stress(self) -> float:
        """The stress of the plain beam, in Pa."""
        return self._stress(self.beam_moment)

    @property
    def shell_stress(self) -> float:
        """The same with the shells' moment, in Pa."""
        return self._stress(self.shell_moment)

    def _stress(self, moment: float) -> float:
        return self.beam_axial / self.section.area + moment * self.lever / self.section.second_moment


@dataclass(frozen=True)
class GirderStatics:
    """The girders of an uncracked model under each load, from the shells and from plain beams."""

    weights: dict[str, float]
    """By member, in N."""
    stations: FloatArray | tuple[()] = ()
    """Where the diagrams are given, in m along the centre line."""
    girders: tuple[GirderDiagrams, ...] = ()
    """From the right. There are none where the model is neither a bridge nor one member."""
    cracked: int = 0
    """The place in `girders` of the one nearest to the crack."""
    crack_row: int = 0
    """The place in `stations` of the crack."""
    stresses: tuple[CrackStress, ...] = ()
    """There are none where the crack starts outside the girders' webs and flanges."""
    beam_reactions: dict[str, dict[str, float]] = field(default_factory=dict)
    """By load and support, the upward force on the plain beams, in N."""
    notes: tuple[str, ...] = ()
    """Why something is missing, and where this model's beams must differ from its shells."""
    crack_place: tuple[float, float, float] | None = None
    """Where the crack starts, in m: its station, and how far left of its girder's middle and above the underside."""
