"""The redundancy stage: its tables and needs."""

from typing import Annotated

from fracspan.core import Plugin
from fracspan.fracture import RedundancyMethod

from ..._stage import Stage


class RedundancyStage(Stage):
    """Finds whether the structure stands once the crack has run."""

    needs = ("structure",)
    reads = ("life", "system")
    position = 70
    module = f"{__name__}.stage"

    redundancy: Annotated[RedundancyMethod, Plugin("redundancy_methods", default="screening")] | None = None
    """What the structure carries once the crack has run: an elastic screening, or a nonlinear analysis."""
