"""What every kind of mesh needs: unit vectors, and which things hang together."""

import numpy as np
from numpy.typing import ArrayLike

from ._types import FloatArray, IntArray


def unit(vectors: FloatArray) -> FloatArray:
    """The vectors along the last axis, scaled to length one."""
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def connected_groups(count: int, first: ArrayLike, second: ArrayLike) -> IntArray:
    """A label for each of `count` things, equal for those that the pairs of `first` and `second` join."""
    from scipy.sparse import coo_array, csgraph  # reading a study needs no SciPy

    graph = coo_array((np.ones(np.size(first)), (first, second)), shape=(count, count))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], dtype=np.int64)
