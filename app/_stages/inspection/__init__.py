"""The inspection stage: its tables and needs."""

from typing import Annotated

from fracspan.core import Plugin
from fracspan.reliability.planning import InspectionPlanner

from ..._stage import Stage


class InspectionStage(Stage):
    """Plans inspections on the life model."""

    needs = ("traffic", "life")
    optional_needs = ("structure", "reliability", "system")
    reads = ("model",)
    position = 90
    module = f"{__name__}.stage"

    inspection: Annotated[InspectionPlanner, Plugin("inspection_plans")] | None = None
    """When and how to inspect, the update from past inspections, and the files for other scheduling tools."""
