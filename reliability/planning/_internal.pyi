from ._fixed_interval import IntervalCost, choose_interval
from ._forecast import SIZE_SHARES, due_year, forecast
from ._handoff import handed_over
from ._markov.calibration import fit_to_failures, fit_to_growth, fit_to_quantiles
from ._markov.keys import Lifecycle
from ._markov.strategies import Comparison, price_strategies
from ._plan import checked_horizon
from ._pod import ConstantPod, size_found
from ._pod_files import FittedPod
from ._problem import CumulativeTraffic, Repairable
from ._record import InspectionRecord, Observation
from ._register.plan import checked_register_horizon
from ._renewal import Renewal
from ._rule import A_DAY, USUAL_YEARS
from ._sampling import sample_lives
from ._schedule import ScheduleRules, choose_schedule

__all__ = [
    "A_DAY",
    "SIZE_SHARES",
    "USUAL_YEARS",
    "Comparison",
    "ConstantPod",
    "CumulativeTraffic",
    "FittedPod",
    "InspectionRecord",
    "IntervalCost",
    "Lifecycle",
    "Observation",
    "Renewal",
    "Repairable",
    "ScheduleRules",
    "checked_horizon",
    "checked_register_horizon",
    "choose_interval",
    "choose_schedule",
    "due_year",
    "fit_to_failures",
    "fit_to_growth",
    "fit_to_quantiles",
    "forecast",
    "handed_over",
    "price_strategies",
    "sample_lives",
    "size_found",
]
