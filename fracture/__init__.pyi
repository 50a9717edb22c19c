from ._analysis.analyse import analyse_crack
from ._analysis.extractor import CrackClosure, Extractor, TipValues
from ._analysis.handbook_check import HandbookCheck, check_against_handbook
from ._analysis.interaction import InteractionIntegral
from ._analysis.results import CrackAnalysis, Equilibrium, NominalSection, StageSolution, UncrackedSolution
from ._analysis.solution import CrackSolution, TipStep
from ._case import CrackCase, assess_redundancy
from ._contact import FaceContact
from ._crack import Crack
from ._curve import KCurve
from ._flaws.handbook import HandbookFlaw
from ._flaws.keys import FlawModel, FlawRange
from ._flaws.results import FlawAnalysis
from ._flaws.solid import SolidFlaw
from ._flaws.table import FlawTable
from ._flaws.weight_function import WeightFunctionFlaw
from ._growth.criteria import HoopStress, StrainEnergyDensity, TurningCriterion
from ._growth.found import FoundPath, PathEnd, PathLine
from ._growth.keys import CrackStart, Grow
from ._handbook.bowness_lee import bowness_lee_magnification
from ._handbook.curves import (
    AlbrechtYamada,
    CentreCrack,
    Curve,
    EdgeCrack,
    InfinitePlate,
    PeriodicCracks,
    curve_of_factors,
)
from ._handbook.surface import corner_crack_factors, surface_crack_factors, weld_toe_magnification
from ._handbook.table import TableCurve, curve_of_table
from ._hot_spots.ranking import HotSpot, HotSpots, find_hot_spots
from ._load_models.keys import load_model_path
from ._mesh.cutting import CutStructure, cut
from ._mesh.refinement import Refined, refine
from ._model import AppliedLoad, Arrangement, BuiltModel, Load, LoadedLane, LoadKeys, LoadPatches, LockedInStress, Model
from ._modes import equivalent_k
from ._path import CrackPath, PathSegment
from ._redundancy.checks.aashto import AashtoRedundancyI, AashtoRedundancyII
from ._redundancy.checks.capacity import CollapseCapacity
from ._redundancy.checks.mesh_halving import MeshHalving
from ._redundancy.checks.plastic_strain import PlasticStrain
from ._redundancy.checks.ratios import FrangopolCurley, Nchrp406
from ._redundancy.checks.sudden import SuddenFracture
from ._redundancy.criteria import CombinationTerm, Criterion
from ._redundancy.details.keys import BearingLimits, MemberConnections, ShearStuds
from ._redundancy.keys import RedundancyKeys
from ._redundancy.nonlinear import NonlinearRedundancy
from ._redundancy.protocols import RedundancyCheck, RedundancyMethod
from ._redundancy.release import SuddenRelease
from ._redundancy.results import Capacity, CheckResult, Redundancy
from ._redundancy.screening import Screening
from ._redundancy.site import FractureSite
from ._redundancy.store import AnalysisStore
from ._redundancy.sudden_response import SuddenResponse, VerticalModes
from ._redundancy.trials import Trials
from ._register.case import NominalStresses, RegisterCase
from ._register.keys import BridgeDetail
from ._register.stresses import DetailStress
from ._repair.protocols import NewDetail, RepairEffect, RepairMethod, RepairSetting
from ._repair.splice import BoltedSplice
from ._repair.stop_holes import StopHoles
from ._segment_curve import Positions, SegmentCurve, SiteStress
from ._solid.block import SolidBlock
from ._solid.keys import FilletWeld
from ._solid.results import FrontK, SolidFields, UncrackedStress
from ._solid.site import FlawSite

__all__ = [
    "AashtoRedundancyI",
    "AashtoRedundancyII",
    "AlbrechtYamada",
    "AnalysisStore",
    "AppliedLoad",
    "Arrangement",
    "BearingLimits",
    "BoltedSplice",
    "BridgeDetail",
    "BuiltModel",
    "Capacity",
    "CentreCrack",
    "CheckResult",
    "CollapseCapacity",
    "CombinationTerm",
    "Crack",
    "CrackAnalysis",
    "CrackCase",
    "CrackClosure",
    "CrackPath",
    "CrackSolution",
    "CrackStart",
    "Criterion",
    "Curve",
    "CutStructure",
    "DetailStress",
    "EdgeCrack",
    "Equilibrium",
    "Extractor",
    "FaceContact",
    "FilletWeld",
    "FlawAnalysis",
    "FlawModel",
    "FlawRange",
    "FlawSite",
    "FlawTable",
    "FoundPath",
    "FractureSite",
    "FrangopolCurley",
    "FrontK",
    "Grow",
    "HandbookCheck",
    "HandbookFlaw",
    "HoopStress",
    "HotSpot",
    "HotSpots",
    "InfinitePlate",
    "InteractionIntegral",
    "KCurve",
    "Load",
    "LoadKeys",
    "LoadPatches",
    "LoadedLane",
    "LockedInStress",
    "MemberConnections",
    "MeshHalving",
    "Model",
    "Nchrp406",
    "NewDetail",
    "NominalSection",
    "NominalStresses",
    "NonlinearRedundancy",
    "PathEnd",
    "PathLine",
    "PathSegment",
    "PeriodicCracks",
    "PlasticStrain",
    "Positions",
    "Redundancy",
    "RedundancyCheck",
    "RedundancyKeys",
    "RedundancyMethod",
    "Refined",
    "RegisterCase",
    "RepairEffect",
    "RepairMethod",
    "RepairSetting",
    "Screening",
    "SegmentCurve",
    "ShearStuds",
    "SiteStress",
    "SolidBlock",
    "SolidFields",
    "SolidFlaw",
    "StageSolution",
    "StopHoles",
    "StrainEnergyDensity",
    "SuddenFracture",
    "SuddenRelease",
    "SuddenResponse",
    "TableCurve",
    "TipStep",
    "TipValues",
    "Trials",
    "TurningCriterion",
    "UncrackedSolution",
    "UncrackedStress",
    "VerticalModes",
    "WeightFunctionFlaw",
    "analyse_crack",
    "assess_redundancy",
    "bowness_lee_magnification",
    "check_against_handbook",
    "corner_crack_factors",
    "curve_of_factors",
    "curve_of_table",
    "cut",
    "equivalent_k",
    "find_hot_spots",
    "load_model_path",
    "refine",
    "surface_crack_factors",
    "weld_toe_magnification",
]
