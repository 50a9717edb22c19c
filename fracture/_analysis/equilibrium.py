"""Each load's force and moment, checked against what its input asked for and against the reactions."""

from collections.abc import Mapping, Sequence

import numpy as np

from fracspan.core import AnalysisError, FloatArray, InputError
from fracspan.fem import LoadCase, Resultant, Structure
from fracspan.fem import _internal as fem_internal

from .._model import AppliedLoad
from .results import Equilibrium, StageSolution

_TOLERANCE = 1e-4
"""Of the sum of the sizes of all the forces. Rounding leaves far less."""
_MESH_TOLERANCE = 2e-3
"""Refining a warped shell changes its area a little."""


def check_intended(structure: Structure, loads: Mapping[str, AppliedLoad]) -> None:
    """Refuse a load of which any case differs from the resultant that it states."""
    judge = _Judge(structure)
    for name, load in loads.items():
        if load.intended and len(load.intended) != len(load.cases):
            raise InputError(
                f"loads.{name}: it states {len(load.intended)} resultants for {len(load.cases)} load cases"
            )
        for index, (case, intended) in enumerate(zip(load.cases, load.intended, strict=False)):
            places, actions = fem_internal.point_forces(structure, case)
            found = fem_internal.resultant_of(places, actions)
            if misfit := judge.misfit(found, intended, actions, max(intended.tolerance, _TOLERANCE)):
                where = "" if load.positions is None else f" at {load.positions.x[index]:.4g} m"
                raise AnalysisError(
                    f"loads.{name}: the load on the mesh{where} is not what was asked for: {misfit}. Check that all "
                    "of it stands on the structure"
                )


def equilibrium(
    name: str,
    structure: Structure,
    points: FloatArray,
    reactions: fem_internal.Reactions,
    stages: Sequence[StageSolution],
    position: int | None,
) -> Equilibrium:
    """Sum and check a load's stages. They were solved on `points`, the nodes of a refinement of `structure`."""
    judge, total, by_support, residual = _Judge(structure), Resultant(), dict[str, Resultant](), 0.0
    for stage in stages:
        applied, on = fem_internal.resultant_of(points, stage.forces), " on the bare steel" * stage.bare_steel
        whole = LoadCase(tuple(load for case in stage.cases for load in case.loads))
        places, actions = fem_internal.point_forces(structure, whole)
        if misfit := judge.misfit(applied, fem_internal.resultant_of(places, actions), actions, _MESH_TOLERANCE):
            raise AnalysisError(f"loads.{name}: the nodal forces{on} do not add up to the load: {misfit}")
        held, sizes = reactions.of(stage.displacements, stage.forces, bare_steel=stage.bare_steel)
        carried, sizes = sum(held.values(), Resultant()) * -1.0, sizes + np.abs(stage.forces)
        if misfit := judge.misfit(carried, applied, sizes, _TOLERANCE):
            raise AnalysisError(
                f"loads.{name}: the reactions{on} do not balance the load. In what reaches the supports, {misfit}. "
                "Look for a coupling or a link that cannot pass it on, or a part that is all but loose"
            )
        total, residual = total + applied, max(residual, float(judge.shares(carried, applied, sizes).max()))
        by_support = {support: by_support.get(support, Resultant()) + own for support, own in held.items()}
    return Equilibrium(total, by_support, residual, position)


class _Judge:
    """Compares resultants. Moments are taken about the structure's middle, and weighed by its half size."""

    def __init__(self, structure: Structure) -> None:
        low, high = structure.nodes.min(axis=0), structure.nodes.max(axis=0)
        self._middle = (low + high) / 2
        self._arms = np.repeat([1.0, float(np.linalg.norm(high - low)) / 2], 3)

    def _components(self, resultant: Resultant) -> FloatArray:
        return np.append(resultant.force, resultant.moment_about(self._middle))

    def shares(self, found: Resultant, wanted: Resultant, actions: FloatArray) -> FloatArray:
        """The difference in each component over the sum of the sizes of the forces and couples (n, 6) that make it."""
        scale = max(float(np.abs(actions).sum(axis=0) @ (1 / self._arms)), np.finfo(float).tiny ** 0.5)
        return np.asarray(
            np.nan_to_num(np.abs(self._components(found) - self._components(wanted)) / self._arms / scale)
        )

    def misfit(self, found: Resultant, wanted: Resultant, actions: FloatArray, tolerance: float) -> str:
        """Words for the first component that differs by more than the tolerance, or nothing."""
        for index in np.flatnonzero(self.shares(found, wanted, actions) > tolerance):
            what, unit = ("force along", "kN") if index < 3 else ("moment about", "kN·m")
            own, other = (float(self._components(each)[index]) / 1e3 for each in (found, wanted))
            about = " through the model's middle" * int(index >= 3)
            return f"the {what} {'xyz'[index % 3]}{about} is {own:.5g} {unit}, not {other:.5g} {unit}"
        return ""
