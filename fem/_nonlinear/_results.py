"""What a nonlinear analysis found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fracspan.core import BoolArray, FloatArray
from fracspan.core._internal import Displayed

from ._connectors import ConnectorState

Ending = Literal["target", "limit point", "plateau", "displacement limit", "stopped", "step limit", "no convergence"]
"""Why a phase ended. Only a limit point or a plateau shows that the structure can carry no more."""


@dataclass(frozen=True, eq=False, repr=False)
class ElementState(Displayed):
    """One family of elements (quadrilaterals, triangles or beams) at one step, a row for each element."""

    plastic_strain: FloatArray
    """Equivalent plastic strain: the mean over a shell's area at its worse surface, or along a beam's worst fibre."""
    mean_plastic_strain: FloatArray
    """Equivalent plastic strain averaged over the element's volume."""
    membrane_strain: FloatArray
    """Total strain: a shell's mid-surface principal strain of larger size, or a beam's axial strain. Signed."""
    yield_ratio: FloatArray
    """Von Mises stress over the initial yield strength, placed as `plastic_strain` is; 0 where nothing can yield."""
    concrete_strain: FloatArray
    """Compressive principal strain at the worse surface of concrete, as a positive number; 0 elsewhere."""
    nodal_forces: FloatArray
    """Forces and moments that the nodes exert on the element, in global axes: (elements, nodes, 6).

    Summed over the elements on one side of a cut, at the nodes on the cut, they give the section forces.
    """

    def _facts(self) -> dict[str, object]:
        return {"elements": len(self.plastic_strain), "largest plastic strain": self.plastic_strain.max(initial=0)}


@dataclass(frozen=True, eq=False, repr=False)
class Step(Displayed):
    """A converged state of equilibrium."""

    factor: float
    """The factor of the phase that the step belongs to."""
    travel: float
    """Displacement along the phase's forces since it began, weighted by their sizes."""
    displacements: FloatArray
    """Total translations and rotation vectors, (nodes, 6), from the imperfect shape."""
    reactions: FloatArray
    """Forces and moments that the supports exert, (nodes, 6)."""
    lifted: BoolArray
    """For each node, whether it has risen off its bearing."""
    quads: ElementState
    """The state of the quadrilaterals."""
    triangles: ElementState
    """The state of the triangles."""
    beams: ElementState
    """The state of the beams."""
    iterations: int
    """The Newton iterations that it took."""
    residual: float
    """Out-of-balance force over the applied force and reactions."""
    connectors: ConnectorState | None = None
    """The state of the options' connectors, if there are any."""

    def _facts(self) -> dict[str, object]:
        return {
            "factor": self.factor,
            "largest displacement [m]": np.linalg.norm(self.displacements[:, :3], axis=1).max(initial=0),
        }


@dataclass(frozen=True, eq=False, repr=False)
class PhaseResult(Displayed):
    """The path traced in one phase. The first step is the state it began from, at a factor of 0."""

    name: str
    """The phase's name."""
    steps: tuple[Step, ...]
    """The converged states, in order."""
    ending: Ending
    """Why the phase ended."""
    evidence: str
    """A sentence with the figures behind `ending`."""

    @property
    def factors(self) -> FloatArray:
        """The factor at each step."""
        return np.array([step.factor for step in self.steps])

    @property
    def peak(self) -> Step:
        """The step with the highest factor: the capacity if `collapsed`, and otherwise a lower bound on it."""
        return self.steps[int(np.argmax(self.factors))]

    @property
    def collapsed(self) -> bool:
        """Whether converged steps show a limit point or a plateau."""
        return self.ending in ("limit point", "plateau")

    def _facts(self) -> dict[str, object]:
        return {"name": self.name, "steps": len(self.steps), "peak factor": self.peak.factor, "ending": self.ending}

    def _columns(self) -> dict[str, object]:
        return {"factor": self.factors, "travel [m]": [step.travel for step in self.steps]}


@dataclass(frozen=True, eq=False, repr=False)
class NonlinearResult(Displayed):
    """The phases that were run. One that falls short of its target is the last."""

    phases: tuple[PhaseResult, ...]
    """In the order given."""
    warnings: tuple[str, ...]
    """What did not converge or could not be shown."""
    unknowns: int
    """The size of the system solved."""
    factorisations: int
    """How often the tangent was factorised."""

    def _facts(self) -> dict[str, object]:
        return {phase.name: f"{phase.ending} with a peak factor of {phase.peak.factor:.4g}" for phase in self.phases}
