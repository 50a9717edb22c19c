from ._fixed_interval import IntervalChoice
from ._forecast import Forecast
from ._given import GivenPlanner, PlannedVisit
from ._histories import sample_detail
from ._lives import SampledLives
from ._markov.calibration import ChainFit
from ._markov.chain import Chain
from ._markov.keys import Corrosion, DetailGroup, Lifecycle, LifecycleCosts, Strategy, Treatment
from ._markov.sources import ChainSetting, ChainSource, CrackGrowthChain, DesignCurveChain, FailureDataChain, GivenChain
from ._markov.strategies import LifecycleAnalysis, StrategyCost, analyse_lifecycle
from ._plan import InspectionPlan, plan_inspections
from ._planners import FixedIntervalPlanner, ForecastPlanner, InspectionPlanner, SchedulePlanner
from ._pod import ConstantPod, DetectionCurve, ExponentialPod, LogLogisticPod, LognormalPod
from ._pod_files import HitMissPod, SignalResponsePod, TabulatedPod
from ._pod_fit import PodFit, fit_hit_miss, fit_signal_response
from ._problem import InspectionProblem, Technique
from ._record import InspectionRecord, Observation
from ._register.groups import LikeDetails
from ._register.plan import plan_register
from ._register.results import RegisterPlan, VisitPlan
from ._renewal import PricedPlan
from ._rule import InspectionRule, RuleLimit
from ._schedule import ScheduleChoice
from ._tables import InspectionCosts, InspectionMethod, RecordEntry, Repair

__all__ = [
    "Chain",
    "ChainFit",
    "ChainSetting",
    "ChainSource",
    "ConstantPod",
    "Corrosion",
    "CrackGrowthChain",
    "DesignCurveChain",
    "DetailGroup",
    "DetectionCurve",
    "ExponentialPod",
    "FailureDataChain",
    "FixedIntervalPlanner",
    "Forecast",
    "ForecastPlanner",
    "GivenChain",
    "GivenPlanner",
    "HitMissPod",
    "InspectionCosts",
    "InspectionMethod",
    "InspectionPlan",
    "InspectionPlanner",
    "InspectionProblem",
    "InspectionRecord",
    "InspectionRule",
    "IntervalChoice",
    "Lifecycle",
    "LifecycleAnalysis",
    "LifecycleCosts",
    "LikeDetails",
    "LogLogisticPod",
    "LognormalPod",
    "Observation",
    "PlannedVisit",
    "PodFit",
    "PricedPlan",
    "RecordEntry",
    "RegisterPlan",
    "Repair",
    "RuleLimit",
    "SampledLives",
    "ScheduleChoice",
    "SchedulePlanner",
    "SignalResponsePod",
    "Strategy",
    "StrategyCost",
    "TabulatedPod",
    "Technique",
    "Treatment",
    "VisitPlan",
    "analyse_lifecycle",
    "fit_hit_miss",
    "fit_signal_response",
    "plan_inspections",
    "plan_register",
    "sample_detail",
]
