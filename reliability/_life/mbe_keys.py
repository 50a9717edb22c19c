"""The settings of section 7 of the Manual for Bridge Evaluation."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictInt, model_validator

from fracspan.core import Length, Number, Parameters, PositiveNumber

_Share = Annotated[PositiveNumber, Field(le=1)]


class MbeEvaluation(Parameters):
    """The settings of the remaining life by section 7 of AASHTO's Manual for Bridge Evaluation (2018)."""

    future_growth: Annotated[Number, Field(ge=-0.25, le=0.25)] | None = None
    """The yearly growth of the trucks from today on, 0.02 being 2 %. By default it is `traffic.growth_rate`."""
    present_adtt: PositiveNumber | None = None
    """Trucks a day today, counted as `traffic.adtt` is. By default they follow from the traffic and the age."""
    opening_adtt: PositiveNumber | None = None
    """Trucks a day when the bridge opened, likewise."""
    stress_estimate_factor: PositiveNumber = 1.0
    """R_s, for how the range was found. The Manual allows less than 1 for a refined analysis or measured strains."""
    span: Length | None = None
    """The span, for the multiple presence factor R_p. Without it R_p is 1, as for a measured range."""
    lanes: Annotated[StrictInt, Field(ge=1, le=20)] | None = None
    """The number of striped lanes, for R_p."""
    resistance_factors: tuple[PositiveNumber, PositiveNumber, PositiveNumber] | None = None
    """R_R of the evaluation 1, evaluation 2 and mean lives, in place of the category's unconfirmed ones."""
    load_paths: Annotated[StrictInt, Field(ge=1, le=100)] = 2
    """The members that share the load. The serviceability index takes G = 0.8 up to 2, 0.9 for 3, and 1 for more."""
    continuous: bool = False
    """Whether the span is continuous. The index then takes R = 1, not 0.9."""
    road: Literal["interstate", "urban", "rural"] = "interstate"
    """The road's importance. The index takes I = 0.9, 0.95 or 1."""
    index_factors: tuple[_Share, _Share, _Share] | None = None
    """G, R and I of the index, in place of the unconfirmed ones of `load_paths`, `continuous` and `road`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.span is None) != (self.lanes is None):
            raise ValueError("the multiple presence factor needs both span and lanes")
        if (given := self.resistance_factors) and not 1 <= given[0] <= given[1] <= given[2]:
            raise ValueError("resistance_factors must rise from 1 or more: evaluation 1, evaluation 2, mean")
        return self
