from . import core, fem, fracture, models, reliability
from ._display import Display, Measure
from ._presentation import Answer, Axis, Band, Bars, Chart, Line, Listing, Mark, Presentation, Scene, Sheet
from ._run.earlier import load
from ._run.result import Run
from ._run.running import check, run
from ._stage import Results, Stage
from ._stages.fit import FitStage
from ._stages.flaw import FlawStage
from ._stages.inspection import InspectionStage
from ._stages.life import LifeStage
from ._stages.lifecycle import LifecycleStage
from ._stages.redundancy import RedundancyStage
from ._stages.register import RegisterStage
from ._stages.reliability import ReliabilityStage
from ._stages.repair import RepairStage
from ._stages.sn_curves import SnCurvesStage
from ._stages.structure import StructureStage
from ._stages.system import SystemStage
from ._stages.traffic import TrafficStage
from ._study.examples import example_names, example_path, init
from ._study.key_reference import KeyInfo, PluginInfo, plugins
from ._study.reading import read_study
from ._study.schema import study_schema
from ._study.study import Study
from ._sweep.ranking import SweepRow
from ._sweep.running import sweep
from ._tools.compare import compare
from ._tools.view import view
from ._version import __version__
from .core import AnalysisError, FracspanError, InputError

_IMPORTED_AT: float

__all__ = [
    "AnalysisError",
    "Answer",
    "Axis",
    "Band",
    "Bars",
    "Chart",
    "Display",
    "FitStage",
    "FlawStage",
    "FracspanError",
    "InputError",
    "InspectionStage",
    "KeyInfo",
    "LifeStage",
    "LifecycleStage",
    "Line",
    "Listing",
    "Mark",
    "Measure",
    "PluginInfo",
    "Presentation",
    "RedundancyStage",
    "RegisterStage",
    "ReliabilityStage",
    "RepairStage",
    "Results",
    "Run",
    "Scene",
    "Sheet",
    "SnCurvesStage",
    "Stage",
    "StructureStage",
    "Study",
    "SweepRow",
    "SystemStage",
    "TrafficStage",
    "__version__",
    "check",
    "compare",
    "core",
    "example_names",
    "example_path",
    "fem",
    "fracture",
    "init",
    "load",
    "models",
    "plugins",
    "read_study",
    "reliability",
    "run",
    "study_schema",
    "sweep",
    "view",
]
