"""The inputs of a crack-growth life."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fracspan.core import (
    InputError,
    Length,
    Number,
    Parameters,
    Uncertain,
    UncertainLength,
    UncertainNumber,
    UncertainQuantity,
    UncertainStress,
    as_list,
)

from .categories import AnyCategoryName, Code, category
from .code_checks import CodeChecks, require_fitting
from .collapse import PlasticCollapse
from .function_law import Law
from .presets import ASPECT_PRESETS, SIZE_PRESETS, Factor, by_preset
from .toughness import Toughnesses

if TYPE_CHECKING:
    from fracspan.fracture import FlawRange

LIKELY = 1.645
"""Nine in ten samples lie within this many standard deviations."""
LoadNames = Annotated[tuple[str, ...], BeforeValidator(as_list)]
SignedStress = Annotated[Uncertain, UncertainQuantity("Pa", positive=False)]


class SurfaceFlaw(Parameters):
    """A semi-elliptical flaw, of depth ``life.initial_size``, that grows through the plate before it grows along it.

    Its K is the handbook's, or that of ``[flaw]`` where there is one, which then gives the weld and the plate too.
    """

    aspect_ratio: Annotated[UncertainNumber, by_preset(ASPECT_PRESETS)] = Uncertain.constant(0.62)
    """The initial depth over the half length. The default is the mean of the JCSS model code."""
    weld_length: Length | None = None
    """The attachment's length from toe to toe, for the weld toe's magnification Mk. Without it the plate is plain."""
    toe_width: Length | None = None
    """How far the weld toe runs along the flaw, as at a gusset's end. Mk fades from the ends of a longer flaw."""
    thickness: Length | None = None
    """The thickness of the plate, by default the model's."""
    width: Length | None = None
    """The width of the plate, by default the K curve's."""
    stress_concentration: Factor = Uncertain.constant(1.0)
    """The stress at the flaw over the model's stress at the toe, for what neither the model nor Mk holds."""
    bending_share: Number | None = None
    """The bending stress on the flaw's face over the membrane stress, in place of the model's."""
    residual_stress: SignedStress | None = None
    """The residual stress across the flaw, uniform through the thickness."""

    def _require_no_geometry(self) -> None:
        for key in ("weld_length", "toe_width", "thickness", "width", "bending_share"):
            if getattr(self, key) is not None:
                raise InputError(f"life.flaw.{key}: the flaw's K comes from [flaw], which has its own keys; remove it")


class CrackGrowthKeys(Parameters):
    """The inputs of `CrackGrowth`."""

    initial_size: Annotated[UncertainLength, by_preset(SIZE_PRESETS)]
    """The length along the path at zero cycles; a centre crack's half length; from tip to tip where two tips grow at
    their own rates; or the depth of ``flaw``."""
    critical_size: UncertainLength | None = None
    """A size that counts as failure."""
    law: Law
    """The growth law. In Python it may be a function of ΔK: see `FunctionLaw`."""
    toughness: Toughnesses = ()
    """One toughness or several, the first being the headline. Each may come from a preset, a zone, Charpy tests, or the
    master curve: ``{ t0 = "-60 degC", temperature = "-30 degC", thickness = "40 mm" }``, or `t27j` in place of `t0`."""
    arrest_toughness: Toughnesses = ()
    """One or several. Lives with crack arrest are then reported beside those without."""
    headline_with_arrest: bool = False
    """Makes the life with the first arrest toughness the headline."""
    permanent_loads: LoadNames = ()
    """The loads that always act."""
    peak_load: LoadNames = ()
    """The load, or loads acting together, that break the crack on top of the permanent ones."""
    residual_loads: LoadNames = ()
    """Loads of residual stress. They count like permanent loads, but not towards plastic collapse."""
    permanent_stress: SignedStress | None = None
    """A nominal stress that always acts, in the pattern of the traffic's load."""
    peak_stress: UncertainStress | None = None
    """The nominal stress that breaks the crack on top of the permanent one, in the same pattern."""
    residual_stress: SignedStress | None = None
    """A uniform residual stress, for a curve that scales with stress."""
    permanent_factor: UncertainNumber = Uncertain.constant(1.0)
    """Multiplies the permanent loads."""
    peak_factor: UncertainNumber = Uncertain.constant(1.0)
    """Multiplies the peak load, which the traffic's dynamic factor does not."""
    fracture_under: Literal["total", "traffic"] = "total"
    """With "traffic" the toughness is compared with the traffic's load alone, dynamic factor included."""
    k_measure: Literal["mean", "surface"] = "mean"
    """K_eq as the mean through the thickness, or at the surface, where the opening is K_I + |K_bend|."""
    compression_closes: bool = True
    """Whether only the part of a cycle that opens the crack counts. False suits a weld in unmodelled tension."""
    steel_modulus: UncertainStress | None = None
    """The steel's modulus, which shifts load between steel and concrete."""
    model_factors: Annotated[tuple[Factor, ...], BeforeValidator(as_list)] = ()
    """Uncertain factors on K, for the errors of the stress analysis."""
    flaw: SurfaceFlaw | None = None
    """Starts the life from a surface flaw."""
    collapse: PlasticCollapse | None = None
    """Adds plastic collapse, and its interaction with fracture."""
    category: AnyCategoryName | None = None
    """The detail's S-N category, for the code checks and the chance that the stress range exceeds its threshold."""
    code: Code = "aashto"
    """Whose category that is. A number is the Eurocode's in any case."""
    checks: CodeChecks = Field(default_factory=CodeChecks)
    """The settings of the code checks."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.critical_size and self.initial_size.median >= self.critical_size.median:
            raise ValueError("critical_size must exceed initial_size")
        if self.arrest_toughness and not self.toughness:
            raise ValueError("arrest_toughness needs a toughness at which the crack starts to run")
        if self.headline_with_arrest and not self.arrest_toughness:
            raise ValueError("headline_with_arrest needs arrest_toughness")
        if self.fracture_under == "traffic" and (self.peak_load or self.peak_stress):
            raise ValueError('with fracture_under = "traffic" there is no peak load; leave out one or the other')
        if self.category is not None:
            require_fitting(self.checks, [category(self.category, self.code)])
        elif self.checks != CodeChecks() or self.code != "aashto":
            raise ValueError('code and checks need the detail\'s category, such as "E" or "80"')
        steady = [name.casefold() for name in self.permanent_loads + self.residual_loads]
        if len(set(steady)) < len(steady):
            raise ValueError("a load is named twice among permanent_loads and residual_loads")
        return self

    def flaw_range(self) -> "FlawRange | None":
        """The initial flaws of nine samples in ten, as the `start` of a flaw model's `analyse`; None without `flaw`."""
        from fracspan.fracture import FlawRange

        if self.flaw is None:
            return None
        least, most = self.flaw.aspect_ratio.from_normal([-LIKELY, LIKELY]).tolist()
        depth = max(float(self.initial_size.from_normal(-LIKELY)), self.initial_size.median / 10)
        return FlawRange(depth, (least, most))

    def named_loads(self) -> Iterator[tuple[str, str]]:
        """Each key that names a load, with the name."""
        for key in ("permanent_loads", "peak_load", "residual_loads"):
            yield from ((f"life.{key}", name) for name in getattr(self, key))
