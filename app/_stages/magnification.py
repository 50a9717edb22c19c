"""How much a scene enlarges displacements."""

import numpy as np

from fracspan.core import FloatArray


def magnification(displacements: FloatArray, drawn: float) -> float:
    """The round factor that makes the largest of them about as long as `drawn`."""
    largest = float(np.linalg.norm(displacements, axis=1).max())
    return float(f"{drawn / largest:.1g}") if largest else 1.0
