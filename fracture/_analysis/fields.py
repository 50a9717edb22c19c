"""Displacements, stresses and the gap between the faces, at a few crack lengths."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from fracspan.core import BoolArray, FloatArray
from fracspan.fem import Structure
from fracspan.fem import _internal as fem_internal

from .._curve import KCurve
from .._mesh.chains import followed
from .._mesh.crack_mesh import CrackMesh, parted_beams
from .._modes import equivalent_k
from .condensation import column_blocks
from .contact import surface_gaps
from .levels import SolvedLevel
from .results import CrackedState, CrackFields, FaceGaps
from .tabulate import Columns

_FRAMES = 8
_GAP_LENGTHS = 24
_CARRIERS = 24  # nodes of steel that a node of the wet deck follows


def governing_column(curve: KCurve, columns: Columns, load: str, length: float) -> int:
    """The column of the position that a load takes in the K curve at that length."""
    segment = curve.segments[int(curve.segment_index(length))]
    row = int(np.argmin(np.abs(segment.a - length)))
    return int(columns.places[load].start) + int(
        np.abs(segment.states(load)[row] - segment.parts[load][row]).sum(axis=1).argmin()
    )


def _tips(solved: SolvedLevel, curve: KCurve, wanted: FloatArray) -> list[tuple[int, int, float]]:
    """The chain, the place in it and the crack length of the node nearest to each wanted length, without repeats."""
    chains, tips = solved.level.seam.chains, []
    for index in followed(chains, 0):
        reach = chains[index].reach
        places = np.flatnonzero((reach > (chains[index].start or 0.0)) & (reach <= curve.end * (1 + 1e-9)))
        tips += [(index, int(place), float(reach[place])) for place in places if place < len(reach) - 1]
    lengths = np.array([tip[2] for tip in tips])
    return [tips[index] for index in np.unique(np.abs(wanted[:, None] - lengths).argmin(axis=1))]


def _spread(curve: KCurve, count: int) -> FloatArray:
    """Lengths that crowd towards the short ones, where a crack spends its life."""
    return np.asarray(curve.end * (np.arange(1, count + 1) / count) ** 2)


def face_gaps(solved: SolvedLevel, curve: KCurve, columns: Columns) -> FaceGaps:
    seam, tips = solved.level.seam, _tips(solved, curve, _spread(curve, _GAP_LENGTHS))
    surfaces = surface_gaps(seam)
    gaps = np.zeros((len(curve.loads), len(tips), len(seam.nodes), 2))
    slips = np.zeros(gaps.shape[:2])
    for row, (chain_index, place, length) in enumerate(tips):
        chosen = [governing_column(curve, columns, load, length) for load in curve.loads]
        opening = replace(solved.solution.opening, substituted=solved.solution.opening.substituted[:, chosen])
        jumps = opening.jumps(solved.solution.open_at(chain_index, place)).reshape(len(seam.nodes), 6, -1)
        gaps[:, row] = np.moveaxis(surfaces @ jumps, -1, 0)
        slips[:, row] = np.linalg.norm(jumps[:, :3], axis=1).max(axis=0)
    lengths = np.array([tip[2] for tip in tips])
    return FaceGaps(lengths, dict(zip(curve.loads, gaps, strict=True)), dict(zip(curve.loads, slips, strict=True)))


def max_displacements(
    solved: SolvedLevel, columns: Columns, on_bare_steel: Mapping[int, FloatArray]
) -> dict[str, float]:
    """Of the uncracked structure. A moving load is tried at the three positions in which it does most work."""
    tried = {load: place.start + np.argsort(solved.work[place])[-3:] for load, place in columns.places.items()}
    every = np.concatenate(list(tried.values())).tolist()
    count, largest = len(solved.level.mesh.facets.points), {}
    for block in column_blocks(len(every), 6 * count):
        chosen, shut = [every[index] for index in block], np.zeros((6 * len(solved.level.seam.nodes), len(block)))
        for column, own in zip(chosen, solved.displacements(chosen, shut), strict=True):
            largest[column] = float(np.linalg.norm((own[:count] + on_bare_steel.get(column, 0.0))[:, :3], axis=1).max())
    return {load: max(largest[column] for column in own) for load, own in tried.items()}


def crack_fields(
    solved: SolvedLevel, curve: KCurve, columns: Columns, headline: str, on_bare_steel: Mapping[int, FloatArray]
) -> CrackFields:
    """The headline load at several lengths, and each other load where its K is largest."""
    mesh, seam = solved.level.mesh, solved.level.seam
    wanted = []
    for load in curve.loads:
        a = np.concatenate([segment.a for segment in curve.segments])
        peak = a[[np.argmax(equivalent_k(curve.parts(load, a), curve.poisson_ratio))]]
        lengths = np.append(_spread(curve, _FRAMES), peak) if load == headline else peak
        wanted += [(load, *tip) for tip in _tips(solved, curve, lengths)]
    chosen = [governing_column(curve, columns, load, length) for load, _, _, length in wanted]
    opening = solved.solution.opening
    jumps = [
        replace(opening, substituted=opening.substituted[:, [column]]).jumps(solved.solution.open_at(chain, place))
        for column, (_, chain, place, _) in zip(chosen, wanted, strict=True)
    ]
    shells = mesh.shells_only(seam.faces, mesh.parts, seam.nodes)
    is_steel = np.array([part.on_bare_steel for part in shells.parts])[mesh.parts]

    def states_of(block: list[int]) -> Iterator[CrackedState]:
        moved = solved.displacements([chosen[index] for index in block], np.hstack([jumps[index] for index in block]))
        for index, own, stress in zip(block, moved, _von_mises(shells, mesh.facets.triangular, moved), strict=True):
            (load, chain, place, length), column = wanted[index], chosen[index]
            if column in on_bare_steel:
                before = _carried_along(mesh, on_bare_steel[column])
                own += np.concatenate([before, before[seam.nodes]])
                # The deck was wet as the steel moved, and so took no stress from it.
                stress[is_steel] = _von_mises(shells, mesh.facets.triangular, own[None])[0, is_steel]
            tip = mesh.facets.points[seam.chains[chain].nodes[place]]
            yield CrackedState(load, length, tip, own[:, :3].copy(), stress, column in columns.abrupt)

    states = tuple(state for block in column_blocks(len(wanted), 6 * len(shells.nodes)) for state in states_of(block))
    names = mesh.structure.members
    members = np.array([names.index(part.member) for part in mesh.structure.parts])[mesh.parts]
    beams, shapes = parted_beams(mesh.structure.beams, seam), fem_internal.element_shapes(mesh.structure, mesh.parts)
    pairs = np.column_stack([seam.nodes, len(seam.facets.points) + np.arange(len(seam.nodes))])
    return CrackFields(shells.nodes, seam.faces, beams.nodes, members, names, states, shapes, pairs)


def _von_mises(shells: Structure, triangular: BoolArray, moved: FloatArray) -> FloatArray:
    stress = np.zeros((len(moved), len(triangular)))
    for family, rows in ((shells.quads, ~triangular), (shells.triangles, triangular)):
        stress[:, rows] = fem_internal.mean_von_mises(shells, family, moved)
    return stress


def _carried_along(mesh: CrackMesh, moved: FloatArray) -> FloatArray:
    """The bare steel's displacements, with each node of the wet deck following the steel that is nearest to it."""
    points, is_steel = mesh.facets.points, np.array([part.on_bare_steel for part in mesh.structure.parts])
    faces, beams = mesh.facets.faces, mesh.structure.beams
    steel = np.union1d(faces[is_steel[mesh.parts]], beams.nodes[is_steel[beams.parts]])
    deck, moved = np.setdiff1d(np.union1d(faces, beams.nodes), steel), moved.copy()
    distances, nearest = KDTree(points[steel]).query(points[deck], k=min(_CARRIERS, len(steel)))
    weights = 1 / np.maximum(distances, 1e-9) ** 2
    moved[deck] = np.einsum("nk,nkd->nd", weights / weights.sum(axis=1, keepdims=True), moved[steel[nearest]])
    return moved
