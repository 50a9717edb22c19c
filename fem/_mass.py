"""Mass, lumped at the nodes."""

from collections.abc import Sequence

import numpy as np

from fracspan.core import STANDARD_GRAVITY, FloatArray, InputError

from ._forces import load_vector
from ._loads import Gravity, LoadCase, RestraintForces, Settlement
from ._structure import Structure


def lumped_masses(
    structure: Structure,
    weights: Sequence[tuple[LoadCase, float]] | None = None,
    *,
    up: tuple[float, float, float] | FloatArray = (0.0, 0.0, 1.0),
) -> FloatArray:
    """The mass at each node: that of the elements, or that whose weight some loads are.

    A mass acts along all three axes and has no rotary inertia. A load on the bare steel, such as a wet deck, leaves its
    mass where it lies in the finished structure.

    Parameters
    ----------
    structure
        The mesh.
    weights
        Load cases, each with its multiplier. The elements' own mass counts only if one of them holds `Gravity`. By
        default the mass is that of the elements alone, from their densities.
    up
        The direction against which the weights act.

    Returns
    -------
    ndarray
        In kg, (nodes,). A node that the loads lift gets none, and the others share what it would take off.

    Raises
    ------
    InputError
        If a load does not fit the structure.
    """
    down = -np.asarray(up, dtype=float) / np.linalg.norm(up)
    if weights is None:
        return load_vector(structure, LoadCase((Gravity((0.0, 0.0, 1.0)),)))[:, 2].copy()
    masses = weight_forces(structure, weights) @ down / STANDARD_GRAVITY
    positive = np.maximum(masses, 0.0)
    return np.asarray(positive * max(masses.sum(), 0.0) / (positive.sum() or 1.0))


def weight_forces(structure: Structure, weights: Sequence[tuple[LoadCase, float]]) -> FloatArray:
    """The nodal forces of the loads on the finished structure, without those that stand for strains: (nodes, 3)."""
    forces = np.zeros((len(structure.nodes), 3))
    for case, multiplier in weights:
        outside = tuple(load for load in case.loads if not isinstance(load, RestraintForces | Settlement))
        forces += multiplier * load_vector(structure, LoadCase(outside))[:, :3]
    return forces


def checked_masses(structure: Structure, masses: FloatArray | None) -> FloatArray:
    """The masses given, or else the elements' own. Refuses any that could not be those of the structure."""
    masses = lumped_masses(structure) if masses is None else np.asarray(masses, dtype=float)
    if masses.shape != (len(structure.nodes),) or not np.isfinite(masses).all() or (masses < 0).any():
        raise InputError(f"masses: give one for each of the {len(structure.nodes)} nodes, finite and not negative")
    if not masses.any():
        raise InputError("the structure has no mass; give its materials a density, or give the masses")
    return masses
