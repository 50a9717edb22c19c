"""The K curves and crack-growth lives of the worst details, and of those with a crack."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from fracspan.core import FracspanError, InputError, Progress, Uncertain

from .._life.crack_growth import CrackGrowth
from .._life.crack_keys import CrackGrowthKeys
from .._life.laws import ParisLaw
from .._methods.assess import assess_reliability
from .._methods.keys import Reliability
from .._methods.life_assessment import assess_life
from .._traffic.table import Traffic
from .results import DetailCrack, RankedDetail
from .uncracked import highest_range

if TYPE_CHECKING:
    from fracspan.fracture import KCurve, NominalStresses, RegisterCase

_TASK = "K curves of the worst details"
_ASSUMED_SIZE = 0.005
_SAMPLES = 16_384
DEFAULT_GROWTH = (
    "No [life] gives the growth of a crack, so it takes the JCSS law over the whole range, the toughness of A36 steel "
    "(a mean of 44 MPa√m), and the dead load with the Fatigue I load to break it. Where none was found it starts as a "
    "through crack of 5 mm."
)


def grown_cracks(
    details: Sequence[RankedDetail],
    case: "RegisterCase",
    stresses: "NominalStresses",
    traffic: Traffic,
    life: object,
    reliability: Reliability,
    progress: Progress,
) -> Iterator[DetailCrack | FracspanError]:
    """For each detail its crack, or why it has none."""
    given = life if isinstance(life, CrackGrowthKeys) else None
    named = [case._load_name(name, key) for key, name in given.named_loads()] if given else stresses.permanent_loads
    whole_paths = {detail.name: detail.keys.crack is not None for detail in details}
    loads, has_slope = [stresses.traffic_load, *named], bool(given and given.steel_modulus)
    progress(_TASK, 0.0)
    curves = case._k_curves(whole_paths, stresses, loads, modulus_slope=has_slope)
    for done, (detail, curve) in enumerate(zip(details, curves, strict=True), 1):
        try:
            if isinstance(curve, FracspanError):
                raise curve
            table = given or _default_life(detail, stresses)
            yield _grown(detail, curve, table, traffic, case, stresses, reliability)
        except FracspanError as error:
            yield error
        progress(_TASK, done / len(details))


def _default_life(detail: RankedDetail, stresses: "NominalStresses") -> CrackGrowth:
    return CrackGrowth(
        initial_size=Uncertain.constant(_ASSUMED_SIZE),
        law=ParisLaw(preset="jcss"),
        toughness={"preset": "a36"},
        compression_closes=False,
        permanent_loads=stresses.permanent_loads,
        peak_load=(stresses.traffic_load,),
        peak_factor=Uncertain.constant(highest_range(detail.fatigue.traffic) / max(detail.stress.range, 1.0)),
    )


def _grown(
    detail: RankedDetail,
    curve: "KCurve",
    table: Any,
    traffic: Traffic,
    case: "RegisterCase",
    stresses: "NominalStresses",
    reliability: Reliability,
) -> DetailCrack:
    tips, changes = 2 if curve.half_length else 1, dict[str, Any](category=None)
    if (found := detail.keys.crack) is not None:
        if found >= (longest := tips * curve.end * (2 if curve.tips else 1)):
            raise InputError(f"its crack of {found:g} m is longer than its path, which has {longest:.4g} m")
        changes |= {"initial_size": Uncertain.constant(found / tips), "flaw": None}
    table, own = table.model_copy(update=changes), detail.fatigue.traffic
    # Vehicles cross the influence line at the crack's own toe.
    cycles = traffic.model_copy(update={"load": stresses.traffic_load}) if own.relative else own
    life = assess_life(table, cycles, curve, loads={name: case.loads[name] for name in curve.loads})
    chances = assess_reliability(
        life.detail,
        horizon_years=reliability.horizon_years,
        target_beta=reliability.target_beta,
        method=reliability.method,
        samples=reliability.samples or (None if found or reliability.method else _SAMPLES),
        seed=reliability.seed,
    )
    assert life.critical_size is not None
    ends = [text for text in life.warnings if "where the path ends" in text]
    reaches_end = float(life.critical_size[0]) >= 0.999 * curve.end if not curve.tips else bool(ends)
    said = {*stresses.warnings, *own.warnings, *ends}
    if not stresses.permanent_loads:  # the register says so once for all
        said |= {text for text in life.warnings if text.startswith("No permanent load")}
    warnings = (*life.warnings, *(chances.warnings if found else ()))
    return DetailCrack(
        curve,
        life,
        chances,
        table.initial_size.median * (1 if table.flaw else tips),
        float(life.critical_size[0]) * tips,
        reaches_end,
        tuple(text for text in dict.fromkeys(warnings) if text not in said),
    )
