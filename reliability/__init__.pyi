from ._life.categories import Category, SNLine, category
from ._life.code_checks import CodeChecks
from ._life.collapse import PlasticCollapse
from ._life.crack_growth import CrackGrowth
from ._life.crack_keys import SurfaceFlaw
from ._life.crack_outline import CrackOutline, TipPlace
from ._life.fit_flaws import FlawFit, FlawTests
from ._life.fit_growth import GrowthFit, GrowthTests
from ._life.function_law import FunctionLaw
from ._life.laws import ClosureLaw, ParisLaw, TwoStageLaw, WalkerLaw
from ._life.life_steps import GrowthStep, LifeWorking
from ._life.master_curve import MasterCurve
from ._life.mbe_keys import MbeEvaluation
from ._life.protocols import (
    CrackLife,
    Criterion,
    FailureCriterion,
    Life,
    LifeModel,
    LifeSetting,
    Lives,
    Samples,
    StressRanges,
)
from ._life.sn_checks import CategoryThreshold, DetailChecks, check_detail
from ._life.sn_life import SeriesDetail, SNModel
from ._life.threshold import ThresholdExceedance, threshold_exceedance
from ._life.tip_cycles import GrowthLaw, TipCycles
from ._life.today import CrackToday
from ._life.working import WorkingLine
from ._methods.assess import assess_reliability
from ._methods.assessment import Assessment, LifeCurve, Outlook
from ._methods.detail import FatigueDetail
from ._methods.direct import LatinHypercube, MonteCarlo
from ._methods.failure_curve import FailureCurve, beta_of, pf_of
from ._methods.form import Form, Sorm
from ._methods.importance import ImportanceSampling
from ._methods.life_assessment import LifeAssessment, assess_life
from ._methods.limit_state import Estimate, LimitState, ReliabilityMethod, Sampling
from ._methods.mdrm import Mdrm
from ._methods.sensitivity import Sensitivity, sensitivities
from ._methods.sn_curves import SNCurveSet, SurvivalCurves, sn_curves
from ._methods.subset import SubsetSimulation
from ._methods.system import SystemReliability, assess_system
from ._methods.variables import JointVariables
from ._register.assess import assess_register
from ._register.results import DetailCrack, RankedDetail, Register
from ._repair.assessment import RemainingLife, RepairComparison, RepairOutcome, assess_repairs
from ._repair.peening import WeldTreatment
from ._strain.keys import CyclicSteel, EffectiveLaw, Peening, StrainFactors
from ._strain.table import StrainBased
from ._traffic.counted import CountedRanges
from ._traffic.cycles import TrafficCycles
from ._traffic.formulas import (
    BetaSpectrum,
    ConstantRange,
    LognormalSpectrum,
    PolynomialSpectrum,
    RayleighSpectrum,
    WeibullSpectrum,
)
from ._traffic.influence import InfluenceLine
from ._traffic.measured import Histogram, History
from ._traffic.rainflow import RainflowCycles, rainflow
from ._traffic.spectrum import RangeDistribution, Spectrum, SpectrumSetting, StressSpectrum
from ._traffic.table import Traffic
from ._traffic.trucks import AashtoTruck, LamanTrucks, MosesTruck, SchillingTruck, Truck
from ._traffic.vehicle_mix import FLM3Traffic, FLM4Traffic, TrainTraffic, VehicleMix
from ._traffic.weigh_in_motion import WeighInMotion

__all__ = [
    "AashtoTruck",
    "Assessment",
    "BetaSpectrum",
    "Category",
    "CategoryThreshold",
    "ClosureLaw",
    "CodeChecks",
    "ConstantRange",
    "CountedRanges",
    "CrackGrowth",
    "CrackLife",
    "CrackOutline",
    "CrackToday",
    "Criterion",
    "CyclicSteel",
    "DetailChecks",
    "DetailCrack",
    "EffectiveLaw",
    "Estimate",
    "FLM3Traffic",
    "FLM4Traffic",
    "FailureCriterion",
    "FailureCurve",
    "FatigueDetail",
    "FlawFit",
    "FlawTests",
    "Form",
    "FunctionLaw",
    "GrowthFit",
    "GrowthLaw",
    "GrowthStep",
    "GrowthTests",
    "Histogram",
    "History",
    "ImportanceSampling",
    "InfluenceLine",
    "JointVariables",
    "LamanTrucks",
    "LatinHypercube",
    "Life",
    "LifeAssessment",
    "LifeCurve",
    "LifeModel",
    "LifeSetting",
    "LifeWorking",
    "LimitState",
    "Lives",
    "LognormalSpectrum",
    "MasterCurve",
    "MbeEvaluation",
    "Mdrm",
    "MonteCarlo",
    "MosesTruck",
    "Outlook",
    "ParisLaw",
    "Peening",
    "PlasticCollapse",
    "PolynomialSpectrum",
    "RainflowCycles",
    "RangeDistribution",
    "RankedDetail",
    "RayleighSpectrum",
    "Register",
    "ReliabilityMethod",
    "RemainingLife",
    "RepairComparison",
    "RepairOutcome",
    "SNCurveSet",
    "SNLine",
    "SNModel",
    "Samples",
    "Sampling",
    "SchillingTruck",
    "Sensitivity",
    "SeriesDetail",
    "Sorm",
    "Spectrum",
    "SpectrumSetting",
    "StrainBased",
    "StrainFactors",
    "StressRanges",
    "StressSpectrum",
    "SubsetSimulation",
    "SurfaceFlaw",
    "SurvivalCurves",
    "SystemReliability",
    "ThresholdExceedance",
    "TipCycles",
    "TipPlace",
    "Traffic",
    "TrafficCycles",
    "TrainTraffic",
    "Truck",
    "TwoStageLaw",
    "VehicleMix",
    "WalkerLaw",
    "WeibullSpectrum",
    "WeighInMotion",
    "WeldTreatment",
    "WorkingLine",
    "assess_life",
    "assess_register",
    "assess_reliability",
    "assess_repairs",
    "assess_system",
    "beta_of",
    "category",
    "check_detail",
    "pf_of",
    "rainflow",
    "sensitivities",
    "sn_curves",
    "threshold_exceedance",
]
