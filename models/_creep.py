"""Permanent load on a deck that creeps, by the effective modulus."""

from dataclasses import dataclass, replace

import numpy as np

from fracspan import fem
from fracspan.fem import _internal as fem_internal

from ._roadway.protocol import BuiltBridge


@dataclass(frozen=True, kw_only=True)
class CreepingBridge(BuiltBridge):
    """A bridge whose concrete is softer under permanent load."""

    long_term_modulus: float


def long_term(structure: fem.Structure, modulus: float) -> fem.Structure:
    """The structure with this modulus for its concrete."""
    parts = [
        replace(part, section=replace(part.section, material=replace(concrete, modulus=modulus)))
        if isinstance(concrete := part.section.material, fem.ConcreteMaterial)
        else part
        for part in structure.parts
    ]
    return replace(structure, parts=tuple(parts))


def with_creep(model: CreepingBridge, case: fem.LoadCase) -> fem.LoadCase:
    """The case, with the self-balanced forces that make the short-term structure move as the long-term one does.

    The steel's stresses and the reactions are then those of the long-term structure, and a crack opens against the
    short-term one.
    """
    structure, soft = model.structure, long_term(model.structure, model.long_term_modulus)
    (solution,) = fem.solve_linear(soft, [case])
    creeps = np.array([new is not old for new, old in zip(soft.parts, structure.parts, strict=True)])
    forces = np.zeros((len(structure.nodes), 6))
    for shells in (family.take(creeps[family.parts]) for family in (structure.quads, structure.triangles)):
        if len(shells):
            short, long = (
                fem_internal.nodal_forces(each, shells, solution.displacements) for each in (structure, soft)
            )
            np.add.at(forces, shells.nodes, short - long)
    nodes = np.flatnonzero(forces.any(axis=1))
    return replace(case, loads=(*case.loads, fem_internal.RestraintForces(nodes, forces[nodes])))
