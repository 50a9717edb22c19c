"""What a nonlinear analysis is asked to do."""

from __future__ import annotations

import math
from dataclasses import dataclass

from fracspan.core import FloatArray, InputError, IntArray

from .._loads import LoadCase
from ._connectors import Connectors


@dataclass(frozen=True, eq=False)
class Ties:
    """Pairs of coincident nodes that move as one until a phase releases them: the two faces of a crack."""

    pairs: IntArray
    """Node numbers, (n, 2)."""
    normals: FloatArray
    """Unit vectors, (n, 3), along which the second node leaves the first as the crack opens."""


@dataclass(frozen=True, eq=False)
class Phase:
    """One part of the loading history. What earlier phases applied stays on.

    The phase's factor rises from 0 to `target`. It scales the loads, and is the share of the released ties' force
    that has been let go.
    """

    name: str
    """What results and messages call it."""
    loads: tuple[tuple[LoadCase, float], ...] = ()
    """Load cases, each with its multiplier at a factor of 1."""
    release: IntArray | None = None
    """Rows of the ties that break in this phase. Their faces can still bear on each other."""
    target: float = 1.0
    """The factor at which the phase is complete; `math.inf` loads to collapse."""
    stations: tuple[float, ...] = ()
    """Factors that a step must land on exactly, if the structure gets that far."""
    bare_steel: bool = False
    """Leave out what is absent from the bare steel. It joins free of stress when a later phase begins."""

    def __post_init__(self) -> None:
        if not self.target > 0 or not all(0 < station < math.inf for station in self.stations):
            raise InputError(f"phase '{self.name}': the target and the stations must be positive")
        if self.release is not None and self.target != 1:
            raise InputError(f"phase '{self.name}': ties are released whole, so the target must be 1")


@dataclass(frozen=True, eq=False)
class NonlinearOptions:
    """How the equilibrium path is traced."""

    large_displacements: bool = True
    """Take equilibrium in the deformed shape, so that members can buckle."""
    brace_bow: float = 1 / 1000
    """Initial bow of each free-spanning beam over its length. Used with large displacements only."""
    panel_bow: float = 1 / 200
    """Initial bow of each steel plate panel over its width. Used with large displacements only."""
    imperfection: FloatArray | None = None
    """Further stress-free offsets of the nodes, (nodes, 3)."""
    contact: bool = True
    """Let released faces bear on each other, without friction."""
    max_displacement: float | None = None
    """Stop once a node has moved this far in a phase with no target; by default a tenth of the structure's size."""
    plateau_gain: float = 0.005
    """A plateau is a factor that changes by less than this share while the displacement grows by half."""
    peak_drop: float = 0.15
    """A limit point counts as traced once the factor has fallen by this share of its peak."""
    peak_stretch: float = 0.5
    """The displacement must also have grown by this share since the peak."""
    tolerance: float = 1e-4
    """Out-of-balance force over the applied force and reactions at which a step has converged."""
    max_steps: int = 200
    """Steps allowed in each phase."""
    connectors: Connectors | None = None
    """Joints that can yield and fail, in place of rigid ones."""

    def __post_init__(self) -> None:
        for name in ("plateau_gain", "peak_drop", "tolerance"):
            if not 0 < getattr(self, name) < 1:
                raise InputError(f"{name} must lie between 0 and 1, not {getattr(self, name)}")
        for name in ("brace_bow", "panel_bow"):
            if not 0 <= getattr(self, name) <= 0.1:
                raise InputError(f"{name} must lie between 0 and 0.1, not {getattr(self, name)}")
        if self.max_steps < 1 or (self.max_displacement is not None and not self.max_displacement > 0):
            raise InputError("max_steps and max_displacement must be positive")
