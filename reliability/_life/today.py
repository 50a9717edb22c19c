"""Whether a crack is safe at its present size: K over the toughness, and its margin on the assessment diagram."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fracspan.core import FloatArray, Uncertain

from .collapse import PlasticCollapse
from .crack_outline import CrackOutline
from .working import WorkingLine

LOW_SHARE = 0.05


class TipDemand(NamedTuple):
    """What the steady and peak loads ask of each tip, or of a flaw's deepest point and its ends."""

    total: FloatArray
    primary: FloatArray
    """K without the residual stress."""


class Ligament(NamedTuple):
    """The plate beside the crack, under the permanent and peak loads."""

    diagram: PlasticCollapse
    stress: float
    """The reference stress: the uniform one that would be as near to collapse."""
    working: WorkingLine


@dataclass(frozen=True)
class CrackToday:
    """A crack at its initial size, under the permanent and peak loads. Made by `assess_life`.

    Every input is at its median, and the toughness is the first one. K is in Pa·m^0.5.
    """

    crack: CrackOutline
    """The crack that is judged."""
    tip_k: tuple[float, ...] = ()
    """K at each tip, or at a flaw's deepest point and its ends. Empty where the life has no toughness or collapse."""
    toughness: float | None = None
    """Its median."""
    k_ratio: float | None = None
    """K_r: the largest K over the toughness."""
    load_ratio: float | None = None
    """L_r: the reference stress over the yield strength."""
    margin: float | None = None
    """The factor on the permanent and peak loads that puts the crack on the assessment diagram."""
    low_k_ratio: float | None = None
    """`k_ratio` at the toughness that 5 % fall below; None where the toughness has no scatter."""
    low_margin: float | None = None
    """`margin` at that toughness."""
    diagram: PlasticCollapse | None = None
    """The life's own, or else that of the model's steel."""
    reason: str = ""
    """Why a figure is missing."""
    working: tuple[WorkingLine, ...] = field(default=(), repr=False)
    """The hand calculation."""

    @property
    def passes(self) -> bool | None:
        """Whether K is below the toughness and inside the diagram; None without a toughness, unless it collapses."""
        if (self.margin is not None and self.margin <= 1) or (self.k_ratio or 0) >= 1:
            return False
        return None if self.k_ratio is None else True


def judge_today(
    crack: CrackOutline, demand: TipDemand | None, toughness: Uncertain | None, ligament: Ligament | str
) -> CrackToday:
    """``ligament`` is otherwise the reason why there is no diagram."""
    no_toughness = "fracture is not checked, because life.toughness is not given"
    if demand is None:
        return CrackToday(crack, reason=no_toughness)
    k, lines = float(demand.total.max()), []
    median = None if toughness is None else toughness.median
    low = float(toughness.ppf(LOW_SHARE)) if toughness is not None and toughness.is_random else None
    for label, value in (("K over the toughness", median), ("The same at the 5 % toughness", low)):
        if value:
            lines.append(WorkingLine(label, "K_r = K / K_c", "{:intensity} / {:intensity} = {}", (k, value, k / value)))
    k_ratio, low_ratio = (None if value is None else k / max(value, 1.0) for value in (median, low))
    known = crack, tuple(demand.total.tolist()), median, k_ratio
    if isinstance(ligament, str):
        return CrackToday(*known, low_k_ratio=low_ratio, reason=ligament, working=tuple(lines))
    margin = _margin(demand, ligament, median or np.inf)
    low_margin = None if low is None else _margin(demand, ligament, low)
    ratio = ligament.stress / ligament.diagram.yield_strength.median
    lines += _diagram_working(demand, ligament, median, margin)
    reason = no_toughness * (median is None)
    return CrackToday(*known, ratio, margin, low_ratio, low_margin, ligament.diagram, reason, tuple(lines))


def _scaled(demand: TipDemand, factors: FloatArray) -> TipDemand:
    """With the primary loads multiplied, and the residual stress as it is; shape (tips, factors)."""
    primary = demand.primary[:, None] * factors
    return TipDemand(np.maximum(primary + (demand.total - demand.primary)[:, None], 0), primary)


def _margin(demand: TipDemand, ligament: Ligament, toughness: float) -> float:
    diagram = ligament.diagram

    def fails(factors: FloatArray) -> FloatArray:
        ratio = factors * ligament.stress / diagram.yield_strength.median
        needed = diagram.toughness_needed(*_scaled(demand, factors), ratio).max(axis=0)
        return np.asarray((needed >= toughness) | (ratio >= diagram.cut_off))

    trials = np.geomspace(1e-6, 1e6, 400)
    if not (failed := fails(trials)).any() or failed[0]:
        return 0.0 if failed[0] else np.inf
    for _ in range(4):
        first = int(failed.argmax())
        failed = fails(trials := np.linspace(trials[first - 1], trials[first], 65))
    return float(trials[failed.argmax()])


def _diagram_working(
    demand: TipDemand, ligament: Ligament, toughness: float | None, margin: float
) -> Iterator[WorkingLine]:
    diagram = ligament.diagram
    strength = diagram.yield_strength.median
    ratio = ligament.stress / strength
    yield ligament.working
    yield WorkingLine(
        "Load ratio", "L_r = σ_ref / σ_y", "{:stress} / {:stress} = {}", (ligament.stress, strength, ratio)
    )
    yield from diagram.working(ratio)
    if toughness is not None:
        tip = int(diagram.toughness_needed(*demand, np.array(ratio)).argmax())
        if (rho := float(diagram.interaction(*demand, np.array(ratio))[tip])) > 0:
            values = float(demand.total[tip] - demand.primary[tip]), ratio, float(demand.primary[tip]), rho
            formula = "ρ, added to K_r, from χ = K_residual L_r / K_primary"
            yield WorkingLine("Residual stress", formula, "χ = {:intensity} × {} / {:intensity}; ρ = {}", values)
    formula, template = "the factor on the permanent and peak loads that reaches the diagram", "{}"
    numbers: tuple[float, ...] = (margin,)
    if 0 < margin < np.inf:
        template, numbers = "{}, at L_r = {}", (margin, margin * ratio)
        if toughness is not None:
            k_ratio = float(_scaled(demand, np.array([margin])).total.max()) / toughness
            template, numbers = f"{template} and K_r = {{}}", (*numbers, k_ratio)
    yield WorkingLine("Margin", formula, template, numbers)
