"""One-way shear in the deck, clear of its supports and averaged over four effective depths."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fracspan import fem
from fracspan.core import BoolArray, FloatArray, IntArray

from ..._mesh.crack_mesh import shell_facets
from ..._mesh.facets import Facets
from ..criteria import Criterion
from ..site import FractureSite
from .studs import deck_cells, deck_ties


def effective_depth(section: fem.ShellSection) -> float:
    """To the outermost bars, or 0.8 of the thickness without any."""
    return section.thickness / 2 + max((abs(bars.z) for bars in section.rebar), default=0.3 * section.thickness)


def shear_strength(section: fem.ShellSection) -> float:
    """0.17 √f'c d in MPa, per width: ACI 318 and AASHTO for a slab without stirrups, as recalled."""
    concrete = getattr(section.material, "compressive_strength", np.nan)
    return float(0.17e6 * np.sqrt(concrete / 1e6) * effective_depth(section))


def shear_flows(structure: fem.Structure, step: fem.Step, *, large: bool) -> FloatArray:
    """Each shell's mean transverse shear per width, as a vector in its plane, from the forces at its nodes."""
    points, found = structure.nodes + large * step.displacements[:, :3], []
    for shells, state in ((structure.quads, step.quads), (structure.triangles, step.triangles)):
        corners = points[shells.nodes]
        doubled = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
        normals = doubled / np.linalg.norm(doubled, axis=1, keepdims=True)
        across = np.einsum("eni,ei->en", state.nodal_forces[..., :3], normals)
        flows = np.einsum("en,eni->ei", across, corners - corners.mean(axis=1, keepdims=True))
        found.append(2 * flows / np.linalg.norm(doubled, axis=1, keepdims=True))
    return np.concatenate(found)


def _supports_and_edges(site: FractureSite, facets: Facets, slab: IntArray, is_level: BoolArray) -> FloatArray:
    """Points all over the flanges and beams under the slab, and along its free edges, where torsion acts as shear."""
    structure, ties, plates = site.structure, deck_ties(site), site.shell_roles.plates
    steel = is_level & ~deck_cells(site)[: len(plates)]
    flanges = np.isin(plates, plates[steel & np.isin(facets.faces, ties.pairs[:, 0]).any(axis=1)])
    held = np.concatenate([ties.pairs[:, 1], ties.constrained, *(support.nodes for support in structure.supports)])
    edges = np.unique(facets.sides[slab])
    edges = edges[(facets.faces_per_edge[edges] == 1) | np.isin(facets.edges[edges], held).all(axis=1)]
    beams = structure.beams.nodes[np.isin(structure.beams.nodes, ties.pairs[:, 0]).all(axis=1)]
    ends = structure.nodes[np.vstack([facets.edges[np.union1d(edges, facets.sides[flanges])], beams])]
    return np.vstack([structure.nodes[held], np.linspace(ends[:, 0], ends[:, 1], 7).reshape(-1, 3)])


def deck_shear_criteria(site: FractureSite, step: fem.Step, given: float | None, *, large: bool) -> list[Criterion]:
    """The largest shear against the given strength. Past the preset, a lower bound, the verdict is only left open."""
    structure, gauge, facets = site.structure, site.gauge, shell_facets(site.structure)
    corners = structure.nodes[facets.faces]
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    tilts = normals @ site.up / np.linalg.norm(normals, axis=1)
    cells = np.flatnonzero(deck_cells(site)[: len(tilts)] & (np.abs(tilts) > 0.7))
    parts, which = np.unique(gauge.parts[cells], return_inverse=True)
    sections = [s for s in (structure.parts[part].section for part in parts) if isinstance(s, fem.ShellSection)]
    depths = np.array([effective_depth(section) for section in sections])[which]
    limits = np.array([given or shear_strength(section) for section in sections])[which]
    flat = np.eye(3) - np.outer(site.up, site.up)
    faces = _supports_and_edges(site, facets, cells, np.abs(tilts) > 0.7)
    clear = (KDTree(faces @ flat).query(gauge.centres[cells] @ flat)[0] >= depths) & np.isfinite(limits)
    if not clear.any():
        return []
    cells, limits, tree = cells[clear], limits[clear], KDTree(gauge.centres[cells[clear]])
    near = tree.sparse_distance_matrix(tree, 2 * float(depths.min()), output_type="ndarray")
    weights = sparse.csr_array((gauge.extents[cells][near["j"]], (near["i"], near["j"])))
    flows = shear_flows(structure, step, large=large)[cells] * np.sign(tilts[cells, None])
    shears = np.linalg.norm(weights @ flows, axis=1) / weights.sum(axis=1)
    worst = int(np.argmax(shears / limits))
    found = Criterion(
        "shear in the deck",
        float(shears[worst]),
        float(limits[worst]),
        member=gauge.names[gauge.members[cells[worst]]],
        unit="N/m",
        decisive=given is not None,
        place=gauge.place(cells[worst]),
        unconfirmed=given is None,
    )
    return [found]
