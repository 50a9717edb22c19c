"""Inspection planning on the study's life model, or on its register."""

from fracspan.core import InputError, Progress
from fracspan.reliability._internal import Reliability
from fracspan.reliability.planning import InspectionPlan, RegisterPlan, plan_inspections, plan_register
from fracspan.reliability.planning._internal import checked_horizon, checked_register_horizon

from ..._stage import Results, Stage
from ..study_errors import errors_under
from .present import present as present


def _is_for_register(stage: Stage) -> bool:
    if stage.inspection.whole_register is None:
        return stage.register is not None and stage.crack is None
    return bool(stage.inspection.whole_register)


def check(stage: Stage) -> None:
    planner = stage.inspection
    if _is_for_register(stage):
        if stage.register is None:
            raise InputError("inspection.whole_register: this needs the table [register]")
        if planner.collapse_given_fracture == "system" and stage.redundancy is None and stage.system is None:
            raise InputError('inspection.collapse_given_fracture: "system" needs [redundancy]; or give the probability')
        checks = stage.register.checks or getattr(stage.life, "checks", None)
        ahead = (stage.reliability or Reliability()).horizon_years
        with errors_under("inspection", planner):
            checked_register_horizon(planner, ahead, checks.age_years if checks else 0.0)
        return
    if stage.life is None or stage.traffic is None:
        raise InputError("inspection: this needs the tables [life] and [traffic]")
    if stage.register is not None and stage.crack is None:
        raise InputError("inspection.whole_register: without a [crack], only the register can be planned")
    horizon = None if stage.reliability is None else stage.reliability.horizon_years
    with errors_under("inspection", planner):
        checked_horizon(planner, horizon, stage.system is not None)


def compute(stage: Stage, results: Results, progress: Progress) -> InspectionPlan | RegisterPlan:
    planner = stage.inspection
    with errors_under("inspection", planner):
        if _is_for_register(stage):
            return plan_register(results.register, planner, progress=progress)
        return plan_inspections(
            results.life.detail, planner, reliability=results.reliability, system=results.system, progress=progress
        )
