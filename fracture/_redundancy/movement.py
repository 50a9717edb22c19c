"""The largest movement of a structure, with its member and place."""

import numpy as np

from fracspan.core import FloatArray

from .criteria import Criterion
from .site import FractureSite


def movement_criterion(name: str, site: FractureSite, displacements: FloatArray, limit: float) -> Criterion:
    """The largest translation of any node against a limit."""
    sizes, structure = np.linalg.norm(displacements[:, :3], axis=1), site.structure
    node = int(np.argmax(sizes))
    parts = np.concatenate([each.parts[(each.nodes == node).any(axis=1)] for each in structure.families.values()])
    x, y, z = structure.nodes[node].tolist()
    member = structure.parts[parts[0]].member if len(parts) else ""
    return Criterion(name, float(sizes[node]), limit, member=member, unit="m", place=(x, y, z))
