"""Natural modes of vibration of the elastic structure."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh

from fracspan.core import AnalysisError, FloatArray, InputError
from fracspan.core._internal import MOST_BYTES, Displayed

from ._assembly import stiffness_matrix
from ._linear import reduction
from ._mass import checked_masses
from ._structure import Structure

_MOST_MODES = 300
_FACTOR_BYTES, _MODE_BYTES = 2600, 40  # for each unknown
_DENSE_UP_TO = 120  # unknowns with mass


@dataclass(frozen=True, eq=False, repr=False)
class NaturalModes(Displayed):
    """The lowest modes of free vibration, in order of frequency."""

    frequencies: FloatArray
    """In Hz, (modes,)."""
    shapes: FloatArray
    """Translations and rotations, scaled to a modal mass of 1 kg: (modes, nodes, 6)."""
    participations: FloatArray
    """Σ m φ along x, y and z, (modes, 3). Its square is the mode's effective mass in kg."""
    total_mass: float
    """In kg, with what rests on the supports."""

    def mass_shares(self, direction: tuple[float, float, float] | FloatArray = (0.0, 0.0, 1.0)) -> FloatArray:
        """Each mode's effective mass along a direction, over the total mass."""
        return np.asarray((self.participations @ direction / np.linalg.norm(direction)) ** 2 / self.total_mass)

    def _facts(self) -> dict[str, object]:
        return {"modes": len(self.frequencies), "lowest frequency [Hz]": self.frequencies[0]}

    def _columns(self) -> dict[str, object]:
        shares = {f"mass share {name}": self.mass_shares(axis) for name, axis in zip("xyz", np.eye(3), strict=True)}
        return {"frequency [Hz]": self.frequencies, **shares}


def natural_modes(structure: Structure, masses: FloatArray | None = None, count: int = 10) -> NaturalModes:
    """Find the lowest natural modes of the unloaded, elastic structure, by Lanczos iteration on one factorisation.

    Parameters
    ----------
    structure
        The supported structure. A bearing that may lift off counts as seated.
    masses
        In kg at each node, as from `lumped_masses`. By default the elements' own.
    count
        How many modes, up to 300, or fewer above 137,000 nodes. A structure with few masses may have fewer.

    Returns
    -------
    NaturalModes

    Raises
    ------
    InputError
        If no mass is free to move, or the modes would not fit in memory.
    MechanismError
        If some part can move without resistance.

    Examples
    --------
    A tonne at the tip of a cantilever swings at √(3 E I / m L³) / 2π:

    >>> from fracspan import fem
    >>> section = fem.BeamSection(material=fem.SteelMaterial(), area=0.01, i_y=1e-4, i_z=4e-4, torsion=1e-4)
    >>> cantilever = fem.Structure(
    ...     nodes=[[0.0, 0, 0], [3, 0, 0]],
    ...     parts=(fem.Part("beam", section),),
    ...     beams=fem.Beams([[0, 1]], parts=[0], y_axes=[[0.0, 1, 0]]),
    ...     supports=(fem.Support([0]),),
    ... )
    >>> natural_modes(cantilever, masses=[0, 1000], count=2).frequencies.round(2).tolist()
    [7.5, 15.01]
    """
    if not 1 <= count <= _MOST_MODES:
        raise InputError(f"count: ask for 1 to {_MOST_MODES} modes, not {count}")
    if count > (most := max(int((MOST_BYTES / (6 * len(structure.nodes)) - _FACTOR_BYTES) / _MODE_BYTES), 1)):
        raise InputError(f"count: {count} modes of so many nodes need over 12 GB; ask for {most}, or coarsen the mesh")
    masses, reduced = checked_masses(structure, masses), reduction(structure)
    roots = np.outer(np.sqrt(masses), [1, 1, 1, 0, 0, 0]).ravel()
    moving = np.flatnonzero(roots * abs(reduced.matrix).sum(axis=1))
    if not len(moving):
        raise InputError("all of the mass rests on the supports, so nothing can vibrate")
    weighted = sparse.diags_array(roots[moving]) @ sparse.csr_array(reduced.matrix)[moving]
    factor = reduced.factorise(stiffness_matrix(structure))

    # √M K⁻¹ √M has the eigenvalues 1/ω², and is symmetric however many unknowns have no mass.
    def flexibility(vectors: FloatArray) -> FloatArray:
        return np.asarray(weighted @ factor.solve(weighted.T @ vectors))

    size = len(moving)
    if size <= max(_DENSE_UP_TO, 2 * count):
        values, vectors = np.linalg.eigh(flexibility(np.eye(size)))
    else:
        operator, start = LinearOperator((size, size), flexibility, dtype=float), np.random.default_rng(0).random(size)
        try:
            values, vectors = eigsh(operator, count, v0=start, tol=1e-7)
        except ArpackNoConvergence:
            raise AnalysisError(f"the lowest {count} natural modes did not converge") from None
    kept = np.argsort(-values)[:count]
    kept = kept[values[kept] > 1e-13 * values.max()]
    shapes = (reduced.matrix @ factor.solve(weighted.T @ vectors[:, kept]) / values[kept]).T.reshape(len(kept), -1, 6)
    return NaturalModes(1 / (2 * np.pi * np.sqrt(values[kept])), shapes, masses @ shapes[:, :, :3], float(masses.sum()))
