"""The repair stage: its tables and needs."""

from typing import Annotated

from pydantic import Discriminator, Field, Tag

from fracspan.core import Plugin
from fracspan.fracture import RepairMethod

from ..._stage import Stage

_Repair = Annotated[RepairMethod, Plugin("repairs")]
# Messages leave out a tag that ends in brackets, as they do the names of other branches.
_Repairs = Annotated[
    Annotated[_Repair, Tag("one[]")] | Annotated[tuple[_Repair, ...], Field(max_length=20), Tag("list[]")],
    Discriminator(lambda given: "list[]" if isinstance(given, list | tuple) else "one[]"),
]


class RepairStage(Stage):
    """Finds what each repair does to today's crack, and the life and β before and after."""

    optional_needs = ("structure", "traffic", "life", "reliability")
    position = 55
    module = f"{__name__}.stage"

    repair: _Repairs | None = None
    """What is done to today's crack; or, as `[[repair]]`, several repairs to compare."""
