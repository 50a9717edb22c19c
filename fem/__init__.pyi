from ._linear import MechanismError, Solution, solve_linear
from ._loads import BeamLoad, Gravity, LoadCase, NodalLoad, Settlement, SurfaceLoad
from ._mass import lumped_masses
from ._materials import Concrete, ConcreteMaterial, Material, Steel, SteelMaterial
from ._modes import NaturalModes, natural_modes
from ._nonlinear._connectors import Connectors, ConnectorState
from ._nonlinear._dynamics import solve_dynamic
from ._nonlinear._motion import DynamicResult, EnergyBalance, TimeStepping
from ._nonlinear._problem import NonlinearOptions, Phase, Ties
from ._nonlinear._results import ElementState, NonlinearResult, PhaseResult, Step
from ._nonlinear._solve import solve_nonlinear
from ._resultant import Resultant
from ._sections import BeamSection, Rebar, Rectangle, ShellSection
from ._stress import ShellStresses, beam_forces, shell_stresses
from ._structure import Beams, Coupling, Equation, Part, RigidLinks, Shells, Spring, Structure, Support, write_vtu

__all__ = [
    "BeamLoad",
    "BeamSection",
    "Beams",
    "Concrete",
    "ConcreteMaterial",
    "ConnectorState",
    "Connectors",
    "Coupling",
    "DynamicResult",
    "ElementState",
    "EnergyBalance",
    "Equation",
    "Gravity",
    "LoadCase",
    "Material",
    "MechanismError",
    "NaturalModes",
    "NodalLoad",
    "NonlinearOptions",
    "NonlinearResult",
    "Part",
    "Phase",
    "PhaseResult",
    "Rebar",
    "Rectangle",
    "Resultant",
    "RigidLinks",
    "Settlement",
    "ShellSection",
    "ShellStresses",
    "Shells",
    "Solution",
    "Spring",
    "Steel",
    "SteelMaterial",
    "Step",
    "Structure",
    "Support",
    "SurfaceLoad",
    "Ties",
    "TimeStepping",
    "beam_forces",
    "lumped_masses",
    "natural_modes",
    "shell_stresses",
    "solve_dynamic",
    "solve_linear",
    "solve_nonlinear",
    "write_vtu",
]
