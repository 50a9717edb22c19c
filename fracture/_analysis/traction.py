"""A traction on free edges, which is shared out anew when they are divided."""

import numpy as np

from fracspan.core import FloatArray
from fracspan.fem import NodalLoad

from .._mesh.crack_mesh import CrackMesh


class EdgeTraction(NodalLoad):
    """The forces of a traction that is linear along each of some free edges. Its nodes are each edge's two in turn."""


def on_refined_edges(mesh: CrackMesh, load: EdgeTraction) -> EdgeTraction:
    """The same traction on the pieces of its edges."""
    ends, forces = load.nodes.reshape(-1, 2), load.values.reshape(len(load.nodes) // 2, 2, -1)
    pieces = mesh.facets.edges[mesh.facets.faces_per_edge == 1]
    loaded = np.isin(np.arange(mesh.interpolation.shape[1]), ends)
    pieces = pieces[(mesh.interpolation @ loaded > 1 - 1e-9)[pieces].all(axis=1)]
    weights = [mesh.interpolation[pieces[:, own]] for own in (0, 1)]
    total = (weights[0] + weights[1]).tocsc()
    within = (total[:, ends[:, 0]] + total[:, ends[:, 1]] > 2 - 1e-9).tocoo()
    piece, edge = within.row, within.col
    along: FloatArray = np.column_stack([each[piece, ends[edge, 1]] for each in weights])[..., None]
    at_ends = 4 * forces[edge] - 2 * forces[edge, ::-1]
    traction = (1 - along) * at_ends[:, :1] + along * at_ends[:, 1:]
    shares = np.abs(np.diff(along, axis=1)) * (2 * traction + traction[:, ::-1]) / 6
    return EdgeTraction(pieces[piece].ravel(), shares.reshape(2 * len(piece), -1))
