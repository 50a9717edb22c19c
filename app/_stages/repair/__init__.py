"""The repair stage: its tables and needs."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from fracspan.core import Plugin, as_list
from fracspan.fracture import RepairMethod

from ..._stage import Stage


class RepairStage(Stage):
    """Finds what each repair does to today's crack, and the life and β before and after."""

    optional_needs = ("structure", "traffic", "life", "reliability")
    position = 55
    module = f"{__name__}.stage"

    repair: (
        Annotated[
            tuple[Annotated[RepairMethod, Plugin("repairs")], ...], BeforeValidator(as_list), Field(max_length=20)
        ]
        | None
    ) = None
    """What is done to today's crack; or, as `[[repair]]`, several repairs to compare."""
