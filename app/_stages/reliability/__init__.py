"""The reliability stage: its tables and needs."""

from fracspan.reliability._internal import Reliability

from ..._stage import Stage


class ReliabilityStage(Stage):
    """Finds the chance of failure against cycles and years."""

    needs = ("traffic", "life")
    optional_needs = ("structure",)
    reads = ("inspection",)
    position = 50
    module = f"{__name__}.stage"

    reliability: Reliability | None = None
    """The chance of failure against time."""
