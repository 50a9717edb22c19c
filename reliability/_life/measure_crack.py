"""The median crack of a life today and when it fails."""

from collections.abc import Callable

import numpy as np

from fracspan.core import InputError, Uncertain
from fracspan.fracture import KCurve

from .collapse import PlasticCollapse
from .crack_keys import CrackGrowthKeys
from .crack_life import FlawShape
from .crack_outline import FLAW_DEPTH, CrackOutline
from .surface_crack import SurfaceCrack, flaw_demand, flaw_ligament
from .through_crack import ThroughCrack
from .today import CrackToday, Ligament, judge_today

_NO_HARDENING = 1.0001  # the tensile over the yield strength where only the latter is known


def crack_today(
    table: CrackGrowthKeys, curve: KCurve, crack: ThroughCrack | SurfaceCrack, shape: FlawShape | None
) -> CrackToday:
    """The crack at its initial size."""
    size, toughness = table.initial_size.median, next(iter(table.toughness), None)
    if isinstance(crack, SurfaceCrack):
        assert shape is not None
        outline = CrackOutline(size, FLAW_DEPTH, surface_length=float(shape.length[0]))
        half = float(shape.half_length[0])
    else:
        outline = crack.outline(size)
    if not (table.toughness or table.collapse):
        return judge_today(outline, None, None, "")
    if isinstance(crack, SurfaceCrack):
        demand = flaw_demand(crack, size, half)
        ligament = _ligament(table, curve, lambda diagram: flaw_ligament(crack, size, half, diagram))
    else:
        demand, ligament = (
            crack.tip_demand(size),
            _ligament(table, curve, lambda diagram: crack.ligament(size, diagram)),
        )
    return judge_today(outline, demand, toughness, ligament)


def _ligament(table: CrackGrowthKeys, curve: KCurve, find: Callable[[PlasticCollapse], Ligament]) -> Ligament | str:
    if table.collapse is not None:
        return find(table.collapse)
    if curve.yield_strength is None:
        return "the assessment diagram needs the steel's strengths; give life.collapse"
    diagram = PlasticCollapse(
        yield_strength=Uncertain.constant(curve.yield_strength),
        tensile_strength=max(curve.tensile_strength or 0.0, _NO_HARDENING * curve.yield_strength),
        elastic_modulus=curve.modulus or 200e9,
    )
    try:
        return find(diagram)
    except InputError as error:
        return f"there is no assessment diagram, because {str(error).partition(': ')[2]}"


def critical_crack(size: float, through: ThroughCrack | None, shape: FlawShape | None) -> CrackOutline:
    """The crack at the size from which it fails under the headline criterion."""
    if shape is not None and (through is None or np.isclose(size, shape.depth[-1], rtol=1e-9, atol=0)):
        return CrackOutline(size, FLAW_DEPTH, surface_length=float(shape.length[-1]))
    assert through is not None
    return through.under(through.rules.checks[0]).outline(size)
