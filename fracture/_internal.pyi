from ._analysis.planning import check_model, check_results_size
from ._analysis.results import CrackedState, CrackFields
from ._analysis.traction import EdgeTraction
from ._analysis.validity import analysis_warnings
from ._case_arguments import as_redundancy_method
from ._crack import GirderName, ModelCrack, PathEntry
from ._flaws.plain import FlawedPlate
from ._flaws.results import front_columns
from ._handbook.curves import AlbrechtYamada, CentreCrack, EdgeCrack, InfinitePlate, PeriodicCracks
from ._handbook.given import CurveField
from ._handbook.table import TableCurve
from ._handbook.toe import TOE_DEPTH, faded, long_attachment_warning, worse_face
from ._load_models.keys import LoadModelFile, ModelLane, ModelVehicle, load_model_path, read_load_model
from ._mesh.arcs import bends
from ._mesh.chains import place_text
from ._mesh.cutting import crack_length
from ._mesh.path_plates import PathPlate, path_plates
from ._modes import MODES, kink_angle, mode_weights
from ._path import Tip
from ._redundancy.keys import RedundancyKeys, sum_name
from ._redundancy.loads import dead_load_names
from ._redundancy.results import LoadSharing, RatedLocation, Snapshot, StrainAtLength
from ._redundancy.system import SystemVariables, collapse_probability
from ._register.keys import DetailsField, ListedDetail
from ._register.sites import DetailSite, names_text
from ._segment_curve import Positions, TipCurves
from ._weld_toe import weld_toe_stress

__all__ = [
    "MODES",
    "TOE_DEPTH",
    "AlbrechtYamada",
    "CentreCrack",
    "CrackFields",
    "CrackedState",
    "CurveField",
    "DetailSite",
    "DetailsField",
    "EdgeCrack",
    "EdgeTraction",
    "FlawedPlate",
    "GirderName",
    "InfinitePlate",
    "ListedDetail",
    "LoadModelFile",
    "LoadSharing",
    "ModelCrack",
    "ModelLane",
    "ModelVehicle",
    "PathEntry",
    "PathPlate",
    "PeriodicCracks",
    "Positions",
    "RatedLocation",
    "RedundancyKeys",
    "Snapshot",
    "StrainAtLength",
    "SystemVariables",
    "TableCurve",
    "Tip",
    "TipCurves",
    "analysis_warnings",
    "as_redundancy_method",
    "bends",
    "check_model",
    "check_results_size",
    "collapse_probability",
    "crack_length",
    "dead_load_names",
    "faded",
    "front_columns",
    "kink_angle",
    "load_model_path",
    "long_attachment_warning",
    "mode_weights",
    "names_text",
    "path_plates",
    "place_text",
    "read_load_model",
    "sum_name",
    "weld_toe_stress",
    "worse_face",
]
