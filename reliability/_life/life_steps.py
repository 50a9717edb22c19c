"""A crack's life as steps for a calculator."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GrowthStep:
    """Growth between two sizes at the rate of their geometric mean."""

    dimension: str
    """What grows: "crack", or a flaw's "depth" or "half length"."""
    start: float
    """In m."""
    end: float
    """In m."""
    k_range: float
    """ΔK of the equivalent range, in Pa·m^0.5; of two tips, the greater."""
    rate: float
    """The growth in m per cycle."""

    @property
    def size(self) -> float:
        """The size at which ΔK is taken, in m."""
        return float((self.start * self.end) ** 0.5)

    @property
    def cycles(self) -> float:
        """The growth over the rate."""
        return (self.end - self.start) / self.rate if self.rate else float("inf")


@dataclass(frozen=True)
class LifeWorking:
    """The headline life with every input at its median. Made by `LifeAssessment.working`."""

    load: str
    """The load that grows the crack."""
    load_range: float | None
    """Its range of nominal stress in Pa, or of the toe's where it has none; None if the K curve gives no stress."""
    load_factor: float
    """The multiple of that load which does the traffic's damage at `exponent`, with the dynamic factor."""
    model_factor: float
    """The product of the factors on every K."""
    exponent: float
    """The law's m; that of stage B in a law of two stages, and 3 in a law that has none."""
    coefficient: float | None
    """The law's C in m per cycle and Pa·m^0.5, likewise; None in a law that has none."""
    steps: tuple[GrowthStep, ...]
    """In order. Lengths over which the crack runs are left out; there are none if the life is zero."""
    cycles: float
    """The life itself, which the steps add up to within `error`. If it is infinite, the one step is the first."""

    @property
    def stress_range(self) -> float | None:
        """The equivalent range in Pa."""
        return None if self.load_range is None else self.load_range * self.load_factor

    @property
    def error(self) -> float:
        """The sum of the steps over the life, less one."""
        is_finite = 0 < self.cycles < float("inf")
        return sum(step.cycles for step in self.steps) / self.cycles - 1 if is_finite else 0.0
