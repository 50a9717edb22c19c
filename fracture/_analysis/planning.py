"""From a model's mesh to the two meshes that are solved, with what is doubtful about the path."""

from dataclasses import dataclass, replace

import numpy as np

from fracspan.core import BoolArray, InputError, IntArray
from fracspan.core._internal import MOST_BYTES
from fracspan.fem import Structure

from .._mesh.arcs import Arcs
from .._mesh.chains import PathChain, crossed_plates, followed, measure_path, place_text, shorten
from .._mesh.crack_mesh import CrackMesh, shell_facets
from .._mesh.facets import Facets
from .._mesh.grading import graded, smallest_element, zone_edges
from .._model import BuiltModel
from .error import Unseen
from .levels import Level

MOST_UNKNOWNS = 2_500_000
_BYTES_PER_UNKNOWN = 3300
_FACTOR_BYTES, _LOAD_BYTES = 2600, 19
"""For each unknown, while a crack is solved: the factor, and one load's forces and displacements."""
_MESH_BYTES, _FIELD_BYTES = 190, 6
"""For each unknown, kept with a crack's results: its own mesh, and one load's fields."""
_MOST_PATH_EDGES = 1200
# For models of up to so many shells: how fast elements may grow away from the path, and how many are halved for the
# finer mesh. A small model can afford more, which takes its error from about 0.5 % to about 0.2 %.
_EFFORTS = ((2500, 0.15, 6000), (8000, 0.3, 3000), (np.inf, 0.35, 1500))
_SHARE_OF_LONE_PLATE, _MOST_OF_PLATE = 0.8, 0.95
_ELEMENTS_TO_FIRST_ROW = 9
_SHORTEST_SHARE = 2e-6
_SHORT_BORDER, _MOST_RINGS = 120, 24


@dataclass(frozen=True)
class Plan:
    coarse: Level
    fine: Level
    limits: tuple[float, float]
    """The largest length of each tip."""
    avoided: BoolArray
    """The nodes of the coarser mesh at which a tip gives no sound K."""
    unseen: Unseen
    warnings: tuple[str, ...]


def check_size(structure: Structure) -> None:
    """Refuse a model that is too large to solve on a workstation, before any work is spent on it."""
    if (unknowns := 6 * len(structure.nodes)) > MOST_UNKNOWNS:
        raise InputError(
            f"model: its {unknowns:,} unknowns would need about {unknowns * _BYTES_PER_UNKNOWN / 1e9:.0f} GB of "
            f"memory, and the most is {MOST_UNKNOWNS:,}. Make the elements away from the crack "
            f"{np.ceil(10 * np.sqrt(unknowns / MOST_UNKNOWNS)) / 10:g} times as large or more, or model fewer spans"
        )


def check_results_size(unknowns: int, loads: int, cracks: int = 1) -> None:
    """Refuse a model whose results, which are kept for every load of every crack, would not fit in memory."""
    size = unknowns * (_FACTOR_BYTES + loads * _LOAD_BYTES + cracks * (_MESH_BYTES + loads * _FIELD_BYTES))
    if size > MOST_BYTES:
        key, what = ("cracks", f"{cracks} cracks") if cracks > 1 else ("loads", f"{loads} loads")
        raise InputError(
            f"{key}: {what} on {unknowns:,} unknowns would need about {size / 1e9:.1f} GB of memory, and the most is "
            f"{MOST_BYTES / 1e9:.0f} GB. Share them between studies or the rows of a sweep, or coarsen the mesh"
        )


def check_two_factors(structure: Structure) -> None:
    """Refuse a model too large to be factored again, with another modulus, beside its first factor."""
    if (unknowns := 6 * len(structure.nodes)) > (most := MOST_BYTES / (_FACTOR_BYTES + _BYTES_PER_UNKNOWN)):
        raise InputError(
            f"model: a varying modulus of steel takes a second factorisation, so it allows {most:,.0f} unknowns, not "
            f"{unknowns:,}; fix the modulus, or coarsen the mesh"
        )


def check_model(model: BuiltModel, element_size: float | None = None) -> tuple[str, ...]:
    """Raise `InputError` if the model's size or path rules out an analysis; else return any warnings."""
    return plan_meshes(model, element_size).warnings


def plan_meshes(
    model: BuiltModel, element_size: float | None, loaded_nodes: IntArray | None = None, min_size: float | None = None
) -> Plan:
    check_size(model.structure)
    facets = shell_facets(model.structure)
    chains = measure_path(facets, model.path)
    if crossed := crossed_plates(facets, chains):
        chains = measure_path(facets, replace(model.path, branches=(*model.path.branches, *crossed)))
    limits = _limit(facets, chains, 0, model.path.max_size), _limit(facets, chains, 1, model.path.max_size)
    if model.path.symmetric:
        limits = (min(limits),) * 2
    mesh = CrackMesh.of(model.structure, facets, shorten(chains, limits))
    if loaded_nodes is not None:
        mesh = mesh.with_loads_at(loaded_nodes)
    _check_path_size(len(mesh.path_edges) if element_size is None else sum(limits) / element_size)
    warnings = _path_warnings(mesh, limits, {branch.name for branch in crossed})
    if (wanted := model.path.max_size) is not None and wanted > 1.001 * max(limits):
        warnings += (f"The crack's path allows a length of only {max(limits):.4g} m, not {wanted:.4g} m.",)
    growth, zone_faces = next(effort for most, *effort in _EFFORTS if len(facets.faces) <= most)
    least = smallest_element(mesh, limits, np.zeros(0, np.int64) if loaded_nodes is None else loaded_nodes)
    if min_size is not None:
        if min_size < (shortest := _SHORTEST_SHARE * max(limits)):
            raise InputError(f"crack.min_size: on this path it must be at least {shortest:.2g} m")
        least = min(least, min_size / _ELEMENTS_TO_FIRST_ROW)
    mesh = graded(replace(mesh, arcs=Arcs.of(facets, mesh.locked_edges)), limits, least, element_size, growth)
    mesh = replace(mesh, chains=shorten(mesh.chains, limits))
    _check_path_size(len(mesh.path_edges))
    halved = zone_edges(mesh, int(zone_faces))
    finer, parents, whole = mesh.split(halved)
    in_zone = np.asarray(np.isin(mesh.facets.faces, mesh.path_nodes).any(axis=1))
    in_zone[parents[whole:]] = True
    in_zone = _with_short_border(mesh, in_zone)
    avoided = mesh.facets.joints(apart_from=mesh.path_edges)
    avoided[mesh.structure.beams.nodes] = True
    unseen = Unseen.of(mesh, halved)
    return Plan(Level.of(mesh, in_zone), Level.of(finer, in_zone[parents]), limits, avoided, unseen, warnings)


def _with_short_border(mesh: CrackMesh, in_zone: BoolArray) -> BoolArray:
    """The zone, grown into coarser shells. K is the same, but the border is dense: its cost goes with its cube."""
    faces, count = mesh.facets.faces, len(mesh.facets.points)
    joined = mesh.tied.copy()
    joined[mesh.structure.beams.nodes] = True
    best, shortest = in_zone, np.inf
    for _ in range(_MOST_RINGS):
        inside, outside = np.zeros(count, bool), joined.copy()
        inside[faces[in_zone]] = outside[faces[~in_zone]] = True
        if (border := int(np.count_nonzero(inside & outside))) < 0.9 * shortest:
            best, shortest = in_zone, border
        if shortest <= _SHORT_BORDER:
            break
        in_zone = np.asarray(inside[faces].any(axis=1))
    return best


def _check_path_size(edges: float) -> None:
    if edges > _MOST_PATH_EDGES:
        raise InputError(
            f"crack: the path would have {edges:,.0f} elements along it, and the most is {_MOST_PATH_EDGES:,}; "
            "give a smaller max_size, a larger element_size, or a mesh that is coarser along the path"
        )


def _limit(facets: Facets, chains: tuple[PathChain, ...], tip: int, max_size: float | None) -> float:
    """The largest length of one tip. It stops short of a free edge, where K has no bound."""
    if not (indices := followed(chains, tip)):
        return 0.0
    last = chains[indices[-1]]
    start, end = last.start or 0.0, float(last.reach[-1])
    if facets.on_boundary[last.nodes[-1]]:
        end = start + (end - start) * (_SHARE_OF_LONE_PLATE if max_size is None and not start else _MOST_OF_PLATE)
    return min(end, max_size or end)


def _path_warnings(mesh: CrackMesh, limits: tuple[float, float], added: set[str]) -> tuple[str, ...]:
    facets, first = mesh.facets, mesh.chains[0].nodes[:1]
    shared = np.bincount(mesh.path_nodes, minlength=len(facets.points)) > 1
    passed = np.concatenate([chain.nodes[1:-1][chain.reach[1:-1] < limits[chain.tip]] for chain in mesh.chains])
    starts = np.concatenate([chain.nodes[:-1] for chain in mesh.chains])
    along_tee = starts[facets.faces_per_edge[mesh.path_edges] > 2]
    faults = {
        "starts inside a plate at {}, so its other tip is held there and a is its whole length. To let that tip grow "
        "too, give crack.other_tip.": first[~(shared | facets.on_boundary)[first]],
        "passes another plate at {}, and is taken to grow into it as fast as it grows beyond it.": [
            chain.nodes[0] for chain in mesh.chains if chain.name in added
        ],
        "passes a plate at {} that has no mesh edges in the crack's plane, so K beyond it depends on the mesh. Mesh "
        "that plate along the crack.": passed[(facets.joints(apart_from=mesh.path_edges) & ~shared)[passed]],
        "runs along a T junction from {}, and is taken to part the stem from the plate that runs through, which keeps "
        "any load on that line. K is that of the stem's thickness; the weld's throat is not modelled.": along_tee,
        "passes a beam at {}, which is taken to break there.": np.intersect1d(passed, mesh.structure.beams.nodes),
        "passes a rigid link or an equation at {}, which acts on one of its faces only.": passed[mesh.tied[passed]],
    }
    return tuple(f"The crack {text.format(place_text(facets.points[at[0]]))}" for text, at in faults.items() if len(at))
