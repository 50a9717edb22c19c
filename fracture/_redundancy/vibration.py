"""The mass of a site, and its natural modes before and after the fracture."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fracspan import fem
from fracspan.core import STANDARD_GRAVITY, FloatArray, InputError
from fracspan.fem import _internal as fem_internal

from .site import FractureSite
from .sudden_response import VerticalModes

_MODE_COUNTS = (16, 64)


def site_masses(site: FractureSite, shares: Mapping[str, float]) -> tuple[FloatArray, str]:
    """The nodal masses whose weights are these shares of the loads, and a sentence that says what they are."""
    structure, up, weights = site.structure, site.up, {}
    for name, share in shares.items():
        forces = fem_internal.weight_forces(structure, site.combination({name: share}))
        if abs((forces @ up).sum()) > np.linalg.norm(forces, axis=1).sum() / 2:  # a moment or a prestress is no weight
            weights[name] = share
    masses, own = fem.lumped_masses(structure, site.combination(weights), up=up), fem.lumped_masses(structure)
    names = [repr(name) if share == 1 else f"{share:g} × {name!r}" for name, share in weights.items()]
    dead = fem_internal.weight_forces(structure, site.combination({n: s for n, s in weights.items() if n in site.dead}))
    gravity = [load for name in site.dead for case in site.loads[name] for load in case.loads]
    weighed = any(isinstance(load, fem.Gravity) for load in gravity)
    if own.any() and not weighed and -(dead @ up).sum() / STANDARD_GRAVITY < 0.9 * own.sum():
        masses, names = masses + own, [*names, "the structure itself, which the dead loads are too light to hold"]
    if not masses.any():
        raise InputError(
            "redundancy.checks: a sudden fracture needs mass; give a dead load, or the materials a density"
        )
    text = f"The mass, {masses.sum() / 1e3:.4g} t, is that of {' and '.join(names)}, without load factors."
    if others := [repr(name) for name, share in shares.items() if share and name not in weights]:
        text += f" No weight, and so no mass, is in {', '.join(others)}."
    return masses, text


def modes_of(site: FractureSite, structure: fem.Structure, masses: FloatArray, *, broken: bool) -> fem.NaturalModes:
    """Enough modes to hold that which moves most mass vertically, as far as the largest count allows."""
    if not broken:
        structure = replace(structure, links=(*structure.links, fem.RigidLinks(*site.cut.pairs.T)))
    for count in _MODE_COUNTS:
        modes = fem.natural_modes(structure, masses, count)
        shares = modes.mass_shares(site.up)
        if shares.max() >= 1 - shares.sum():
            break
    return modes


def vertical_modes(site: FractureSite, modes: fem.NaturalModes) -> VerticalModes:
    """What the results keep of them."""
    return VerticalModes(modes.frequencies, modes.mass_shares(site.up))
