"""The inspection stage: its tables and needs."""

from typing import Annotated

from fracspan.core import Plugin
from fracspan.reliability.planning import InspectionPlanner

from ..._stage import Stage


class InspectionStage(Stage):
    """Plans inspections on the life model, or visits to the register."""

    optional_needs = ("traffic", "life", "structure", "reliability", "system", "register")
    reads = ("model", "crack", "redundancy")
    position = 90
    module = f"{__name__}.stage"

    inspection: Annotated[InspectionPlanner, Plugin("inspection_plans")] | None = None
    """When and how to inspect, the update from past inspections, and the files for other scheduling tools."""
