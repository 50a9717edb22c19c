"""The tables within ``[inspection]``: methods, costs, repairs and the record."""

from datetime import date
from typing import Annotated, Self

from pydantic import Field, model_validator

from fracspan.core import Length, Parameters, PositiveNumber, Probability, UncertainLength

from ._keys import Cost, Years
from ._pod import ConstantPod, Pod


class InspectionMethod(Parameters):
    """One way to inspect, under a name of the user's."""

    cost: Cost | None = None
    """The cost of one inspection; by default `costs.inspection`."""
    pod: Pod = ConstantPod()
    """Its probability of detection: a curve, or one number for every repairable crack."""


class InspectionCosts(Parameters):
    """Costs in any one currency, or relative to each other."""

    inspection: Cost | None = None
    """One inspection by a method that names no cost of its own."""
    repair: Cost = 0.0
    """One repair."""
    failure: Cost | None = None
    """A failure; with `collapse_given_fracture`, one that brings the bridge down."""
    fracture: Cost | None = None
    """A fracture that the bridge survives. It is required with `collapse_given_fracture`."""
    access: Cost = 0.0
    """One visit, however many details it inspects: the lift, the lane closure and the journey."""


class Repair(Parameters):
    """What a repair achieves. By default the detail is as it was in year zero."""

    success_probability: Annotated[Probability, Field(gt=0)] = 1.0
    """The chance that the crack is removed. A failed repair is paid for and leaves the crack as it was."""
    life_factor: Annotated[PositiveNumber, Field(le=1e6)] = 1.0
    """The repaired detail's life over that of a new one."""
    initial_size: UncertainLength | None = None
    """The flaw that a repair leaves, in place of `life.initial_size`."""
    permanent: bool = False
    """Whether the repair ends fatigue and inspection at this place, as a bolted splice is meant to."""


class RecordEntry(Parameters):
    """One past inspection. Without a `size` or a repair, it found nothing."""

    year: Years | None = None
    """When, counted from year zero."""
    on: date | None = Field(default=None, alias="date")
    """When, as a date such as 2021-06-15; it needs `today`."""
    method: str | None = None
    """The name of the method, where there are several."""
    size: Length | None = None
    """The size of a crack that was measured and left in place."""
    size_sd: Length | None = None
    """The standard deviation of that measurement's error."""
    repaired: bool = False
    """Whether the detail was repaired then. All that went before then ceases to matter."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.year is None) == (self.on is None):
            raise ValueError("give either a year or a date")
        if (self.size is None) != (self.size_sd is None) and not self.repaired:
            raise ValueError("a measured size needs both size and size_sd, the error of the measurement")
        return self
