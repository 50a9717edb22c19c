"""Ranking every detail of a structure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fracspan.core import FracspanError, InputError, Progress, silent
from fracspan.fracture._internal import names_text

from .._arguments import checked
from .._life.categories import Code
from .._life.code_checks import CodeChecks
from .._life.crack_keys import CrackGrowthKeys
from .._life.protocols import LifeModel
from .._life.sn_life import SNModel
from .._methods.keys import Reliability
from .._methods.limit_state import ReliabilityMethod
from .._methods.system import System
from .._traffic.table import Traffic
from .chances import SharedInputs
from .collapse import with_collapse
from .cracks import DEFAULT_GROWTH, grown_cracks
from .keys import RegisterKeys
from .results import DetailCrack, RankedDetail, Register
from .uncracked import sn_models, traffic_at_each, uncracked_detail

if TYPE_CHECKING:
    from fracspan.fracture import NominalStresses, RedundancyMethod, RegisterCase

_TASK = "Stresses at the details"
_GIVEN_AS = {"traffic_load": "traffic.load", "permanent_loads": "life.permanent_loads"}
_SHARES_OF_HORIZON = np.r_[0, 1 / 200, 1 / 75, 1 / 30, np.arange(1, 16) / 15]


def assess_register(
    case: "RegisterCase",
    traffic: Traffic,
    life: LifeModel | None = None,
    *,
    categories: Mapping[str, str] | None = None,
    code: Code | None = None,
    checks: CodeChecks | None = None,
    measured_at: str | None = None,
    k_curves: int = 3,
    horizon_years: float = 75.0,
    target_beta: float | None = None,
    method: ReliabilityMethod | None = None,
    samples: int | None = None,
    seed: int = 0,
    redundancy: "RedundancyMethod | Mapping[str, Any] | None" = None,
    fractures: int = 5,
    system: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> Register:
    """Check every detail of a structure, and rank them.

    Parameters
    ----------
    case
        The model, its details and its loads.
    traffic
        Today's, with the number of trucks.
    life
        An `SNModel` gives every detail its line, Miner's sum and stress factor. A `CrackGrowth` gives the cracks their
        law, toughness and loads, and the initial size where none was found. Each has defaults.
    categories
        For the model's own details, by their kind, in place of the usual ones.
    code, checks
        Whose categories those details take; and the bridge's age with the settings of the code checks. By default
        those of `life`.
    measured_at
        Where the traffic gives stresses, the name of the detail that has them. The model scales them to the others.
    k_curves
        How many of the worst details get a K curve and a crack-growth life, besides those with a crack.
    horizon_years, target_beta
        The years from today for which Pf is given, and the lowest acceptable β of a detail.
    method, samples, seed
        As for `assess_reliability`, for the cracks.
    redundancy
        A method or a dict of its keys, to rank by the chance of collapse.
    fractures
        How many of the worst sections it breaks, besides those with a crack.
    system
        The keys of `assess_system` that turn a capacity into a chance of collapse, or state that chance.
    progress
        Called with a task and the share of it that is done.

    Returns
    -------
    Register
        The details with the worst first, and the chance that any fails.

    Raises
    ------
    InputError
        Naming the row, if a category is unknown or a found crack cannot be analysed.

    Examples
    --------
    >>> from fracspan.fracture import RegisterCase
    >>> from fracspan.models import FatigueTruck, Girder
    >>> from fracspan.reliability import Traffic
    >>> plates = {"web": {"depth": 1.2, "thickness": 0.012}, "flange": {"width": 0.4, "thickness": 0.03}}
    >>> rows = [{"name": "splice", "position": 9, "category": "B"}, {"name": "gusset", "position": 6, "category": "E"}]
    >>> case = RegisterCase(Girder(length=18, mesh_size=0.3, **plates), rows, {"truck": FatigueTruck(factor=0.5)})
    >>> [detail.name for detail in assess_register(case, Traffic(adtt=2000), k_curves=0)]
    ['gusset', 'splice']
    """
    if not hasattr(case, "stresses") or not isinstance(traffic, Traffic):
        raise InputError("give a RegisterCase and a Traffic")
    own: dict[str, Any] = {"code": code, "checks": checks, "k_curves": k_curves, "fractures": fractures}
    keys = checked(RegisterKeys, categories=categories, measured_at=measured_at, **own)
    reliability = checked(Reliability, horizon_years=horizon_years, target_beta=target_beta, samples=samples, seed=seed)
    reliability, collapse = reliability.model_copy(update={"method": method}), checked(System, **(system or {}))
    settings, models = keys.checks or getattr(life, "checks", None) or CodeChecks(), sn_models(case, keys, life)

    progress(_TASK, 0.0)
    stresses = _stresses(case, traffic, life)
    cycles = traffic_at_each(traffic, case, stresses, keys.measured_at)
    details = [uncracked_detail(name, case, stresses, model, cycles[name], settings) for name, model in models.items()]
    years = reliability.horizon_years * _SHARES_OF_HORIZON
    shared = SharedInputs(details, years, settings.age_years, reliability.seed)
    details = _ranked([replace(detail, pf_by_year=shared.pf(detail)) for detail in details])
    progress(_TASK, 1.0)

    warnings = [*stresses.warnings, *_warnings(details, case, stresses, life)]
    has_collapse = redundancy is not None or collapse.collapse_given_fracture is not None
    if redundancy is not None and collapse.collapse_given_fracture is not None:
        warnings.append(
            "The register takes the chance of collapse as stated, and makes no use of the redundancy method."
        )
    elif system and not has_collapse:
        warnings.append("Without a redundancy method, the register makes no use of the keys of system.")
    if has_collapse:
        dead = stresses.permanent_loads
        details, more = with_collapse(details, case, redundancy, collapse, dead, keys.fractures, progress)
        details, warnings = _ranked(details), warnings + more

    always = [each for each in details if each.keys.crack or case._listed[each.name].beyond_nominal]
    chosen = [*always, *[each for each in details if each not in always and not each.is_exempt][: keys.k_curves]]
    cracks = grown_cracks(chosen, case, stresses, traffic, life, reliability, progress) if chosen else ()
    grown, more = _with_cracks(chosen, list(cracks), case)
    grown = {name: replace(detail, pf_by_year=shared.pf(detail)) for name, detail in grown.items()}
    details, warnings = _ranked([grown.get(detail.name, detail) for detail in details]), warnings + more

    assumptions = [*stresses.assumptions, *next(iter(cycles.values())).spectrum.assumptions]
    if grown and not isinstance(life, CrackGrowthKeys):
        (warnings if any(each.keys.crack for each in chosen) else assumptions).append(DEFAULT_GROWTH)
    exposed = [detail for detail in details if not detail.is_exempt]
    failed, collapsed = shared.pf_of_any(exposed)
    with np.errstate(divide="ignore"):
        independent = float(-np.expm1(sum(np.log1p(-min(each.pf_by_year[-1], 1.0)) for each in exposed)))
    return Register(
        details=tuple(details),
        years=years,
        pf_by_year=failed,
        independent_pf=independent + 0.0,
        collapse_by_year=collapsed if has_collapse else None,
        target_beta=reliability.target_beta,
        settings=settings,
        case=case,
        assumptions=tuple(assumptions),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _stresses(case: "RegisterCase", traffic: Traffic, life: object) -> "NominalStresses":
    try:
        return case.stresses(traffic.load, getattr(life, "permanent_loads", None) or None)
    except InputError as error:
        argument, _, fault = str(error).partition(": ")
        if argument in _GIVEN_AS:
            raise InputError(f"{_GIVEN_AS[argument]}: {fault}") from None
        raise


def _ranked(details: Sequence[RankedDetail]) -> list[RankedDetail]:
    def place(detail: RankedDetail) -> tuple[Any, ...]:
        pf, is_cracked = float(detail.pf_by_year[-1]), detail.keys.crack is not None
        if detail.collapse_given_fracture is None:
            risk = 1.0 + pf if is_cracked else pf
        else:
            # Until its crack is grown, a cracked detail is taken to break.
            risk = (1.0 if is_cracked and not detail.growth else pf) * detail.collapse_given_fracture
        years = detail.growth.years if detail.growth and is_cracked else detail.life_years
        # Among those that are all but sure to fail, or to last, the shorter life is the worse.
        return detail.is_exempt, -float(f"{risk:.5g}"), float(f"{years:.5g}"), -round(detail.stress.range, -2)

    return sorted(details, key=place)


def _with_cracks(
    chosen: Sequence[RankedDetail], cracks: Sequence[DetailCrack | FracspanError], case: "RegisterCase"
) -> tuple[dict[str, RankedDetail], list[str]]:
    """Those that could be grown, by name; and the warnings that bear on the ranking, each once."""
    grown, names_by_text = {}, dict[str, list[str]]()
    for detail, crack in zip(chosen, cracks, strict=True):
        if isinstance(crack, FracspanError):
            if detail.keys.crack is not None:
                raise InputError(f"{case._listed[detail.name].row}: its crack cannot be analysed: {crack}")
            names_by_text.setdefault(f"It has no K curve: {crack}", []).append(detail.name)
            continue
        grown[detail.name] = replace(detail, growth=crack)
        for text in crack.warnings if detail.keys.crack else ():
            names_by_text.setdefault(text, []).append(detail.name)
    return grown, [f"Detail {names_text(names)}: {text}" for text, names in names_by_text.items()]


def _warnings(
    details: Sequence[RankedDetail], case: "RegisterCase", stresses: "NominalStresses", life: object
) -> Iterator[str]:
    yield from details[0].fatigue.traffic.warnings
    yield from (text for detail in details for text in detail.fatigue.life.warnings)
    if not stresses.permanent_loads:
        yield "No load is permanent, so the dead-load stresses are zero and the critical sizes too large. Add one."
    if unseen := [detail.name for detail in details if case._listed[detail.name].beyond_nominal]:
        yield (
            f"The nominal stress does not show what drives {names_text(unseen)}, so the rank and the code checks there "
            "are too kind. Go by the crack-growth life."
        )
    if isinstance(life, SNModel) and life.details:
        yield (
            "The register finds each detail's stress ratio itself, so those of life.details are no part of it. List "
            "those details in register.details, each with its place."
        )
    if life is not None and not isinstance(life, SNModel | CrackGrowthKeys):
        yield 'The register makes no use of this type of [life]; it takes "s-n" or "crack-growth".'
