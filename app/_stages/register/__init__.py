"""The register stage: its tables and needs."""

from fracspan.reliability._internal import RegisterKeys

from ..._stage import Stage


class RegisterStage(Stage):
    """Checks and ranks every fatigue detail of the model."""

    reads = ("model", "loads", "curve", "traffic", "life", "reliability", "redundancy", "system")
    stands_in_for = ("structure", "traffic", "life", "reliability", "redundancy", "system")
    position = 85
    module = f"{__name__}.stage"

    register: RegisterKeys | None = None
    """Every fatigue detail of the model, checked and ranked. Without `[crack]`, no lone crack is analysed."""
