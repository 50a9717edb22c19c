"""The moment, shear and deflection along each girder, from the shells and from a plain beam."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray
from fracspan.fem import ConcreteMaterial
from fracspan.fem import _internal as fem_internal
from fracspan.fracture import BuiltModel, CrackAnalysis, StageSolution, UncrackedSolution

from .._creep import long_term
from .._roadway.protocol import find_roadway
from .bearings import find_bearings
from .cuts import crossings, cut_ends, cut_forces
from .plain_beams import LeverLoads, PlainBeam, frames_at
from .results import CrackStress, ForceDiagrams, GirderDiagrams, GirderStatics
from .sections import GirderSections, is_composite, member_weights, properties
from .survey import StraightAxis, Survey

_CUTS_IN_SPAN, _FEWEST_IN_SPAN, _MOST_CUTS = 20, 8, 80
_BESIDE = 2e-3
"""In m: how far from a bearing, an end or the crack the cuts beside it lie."""
_SAME_LINE, _SLENDER = 0.1, 2.5
_NONE = "There are no section properties or diagrams of moment, shear and deflection, because "


def girder_statics(model: BuiltModel, analysis: CrackAnalysis) -> GirderStatics:
    """Sections, weights, and each girder's diagrams from the shells beside those of a plain beam, without the crack.

    A girder takes all that lies within midway to its neighbours, and its moment is about its section's centroid. The
    beam has the same loads, shared by the lever rule, and the plain sections; it uses nothing of the shells' solution.

    Parameters
    ----------
    model
        A girder, a bridge, or a mesh that has a roadway or is one member, such as `CrackCase.built`. Where no part has
        the role "web", webs and flanges are told by how their shells lie.
    analysis
        Of that model, such as `CrackCase.analyse()`. Nothing is solved again.

    Returns
    -------
    GirderStatics
        For any other model, the weights alone, with the reason in `notes`.

    Raises
    ------
    InputError
        If the analysis has not kept its displacements, or is of another model.
    """
    solution, nodes = analysis.uncracked, model.structure.nodes
    if solution is None or analysis.section is None or len(solution.structure.nodes) < len(nodes):
        raise InputError("analysis: give the result of analysing this model, such as case.analyse() with case.built")
    weights, road = member_weights(model.structure), find_roadway(model)
    if road is None and analysis.section.is_plate:
        return GirderStatics(weights, notes=(_NONE + "the cracked member is a flat plate, and there is no roadway.",))
    survey = Survey(model.structure, road or _member_axis(model, analysis))
    lines = _girder_lines(survey)
    sizes = np.ptp(survey.places[survey.faces].reshape(-1, 3), axis=0)
    if road is None and (len(lines) != 1 or sizes[0] < _SLENDER * sizes[1:].max()):
        return GirderStatics(weights, notes=(_NONE + "the model is not one slender member, and has no model.roadway.",))
    if not lines:
        return GirderStatics(weights, notes=(_NONE + 'no girder was found. Give its web the role "web".',))
    return _Girders(model, survey, lines, solution).statics(analysis.section.point, weights)


def _member_axis(model: BuiltModel, analysis: CrackAnalysis) -> Any:
    """Along the cracked member. Up is the way that its supports push most, or else that of its depth."""
    assert analysis.section is not None
    ahead = analysis.section.axis * np.sign(analysis.section.axis[np.abs(analysis.section.axis).argmax()])
    reactions = [each.force for found in analysis.equilibrium.values() for each in found.reactions.values()]
    forces = np.reshape(reactions, (-1, 3))
    across = np.abs(forces - np.outer(forces @ ahead, ahead)).sum(axis=0)
    depth = np.abs(np.linalg.eigh(analysis.section.second_moments)[1][:, -1])
    up = np.eye(3)[(across if across.max() > 1.0 + 1e-3 * np.abs(forces).sum() else depth).argmax()]
    up = up - (up @ ahead) * ahead
    stations = model.structure.nodes @ ahead
    return StraightAxis(ahead, up / np.linalg.norm(up), np.array([stations.min(), stations.max()]))


def _girder_lines(survey: Survey) -> list[list[IntArray]]:
    """The girders, with those that follow each other in one line together."""
    lines: list[list[IntArray]] = []
    for girder in survey.girders:
        if not lines or survey.offset_of(girder) - survey.offset_of(lines[-1][0]) > _SAME_LINE:
            lines.append([])
        lines[-1].append(girder)
    return lines


class _Girders:
    """A model's girders, and their forces in every stage of every load."""

    def __init__(
        self, model: BuiltModel, survey: Survey, lines: list[list[IntArray]], solved: UncrackedSolution
    ) -> None:
        self._survey, self._solved, self._lines = survey, solved, lines
        self._stages = [(load, stage) for load, stages in solved.stages.items() for stage in stages if stage.cases]
        self._places = np.vstack([survey.places, survey.locate(solved.structure.nodes[len(survey.places) :])])
        self._shells = [np.concatenate(line) for line in lines]
        self._offsets = np.array([survey.offset_of(each) for each in self._shells])
        sides = [survey.places[survey.faces[np.intersect1d(each, survey.shells("web"))], 1] for each in self._shells]
        self._borders = np.array([(right.max() + left.min()) / 2 for right, left in pairwise(sides)])
        self._composite, self._long_term = is_composite(survey), getattr(model, "long_term_modulus", None)
        moduli = [
            p.section.material.modulus
            for p in survey.structure.parts
            if isinstance(p.section.material, ConcreteMaterial)
        ]
        self._creep = self._long_term / moduli[0] if self._long_term else 1.0
        squared = survey.places.copy()
        if len(lines) > 1:
            squared[:, 0] = survey.squared(np.arange(len(squared)))
        strips = pairwise([-1e9, *self._borders, 1e9])
        self._sections = [GirderSections(survey, squared, *each) for each in zip(self._shells, strips, strict=True)]
        self._beams = [self._beam(index) for index in range(len(lines))]

    def _beam(self, index: int) -> PlainBeam | None:
        sections = self._sections[index]
        depth = float(np.median(sections.sums.top - sections.sums.underside))
        bearings = find_bearings(self._survey, self._borders, index, depth)
        if not bearings or len(self._lines[index]) > 1:
            return None
        beam = PlainBeam(self._survey, self._offsets[index], sections, bearings)
        return beam if beam.is_stable else None

    def _deck_share(self, stage: StageSolution) -> float:
        """Of the deck's short-term stiffness."""
        creeps = any(isinstance(load, fem_internal.RestraintForces) for case in stage.cases for load in case.loads)
        return 0.0 if stage.bare_steel else self._creep if creeps else 1.0

    def _stations(self, crack: float) -> FloatArray:
        """Evenly in each span, and on both sides of each girder's bearings."""
        ends = np.array([each.extent for each in self._sections])
        bearings = np.array([each.station for beam in self._beams if beam for each in beam.bearings])
        marks = self._survey.road.bearings
        count = int(np.clip(_MOST_CUTS // (len(marks) - 1), _FEWEST_IN_SPAN, _CUTS_IN_SPAN)) // 2 * 2
        even = np.linspace(marks[:-1], marks[1:], count + 1)[1:-1].ravel() + _BESIDE
        beside = np.concatenate([bearings - _BESIDE, bearings + _BESIDE, ends[:, 0] + _BESIDE, ends[:, 1] - _BESIDE])
        stations = np.unique(np.round(np.concatenate([even, beside, [crack]]), 4))
        return np.asarray(stations[(stations > ends.min()) & (stations < ends.max())])

    def _cut(self, stations: FloatArray) -> FloatArray:
        """As `cut_forces`, with each stage on the structure that carried it."""
        found = np.zeros((3, len(self._stages), len(self._lines), len(stations)))
        shares, frames = (
            np.array([self._deck_share(stage) for _, stage in self._stages]),
            frames_at(self._survey, stations),
        )
        for share in np.unique(shares):
            structure, rows = self._solved.structure, np.flatnonzero(shares == share)
            if share != 1:
                structure = long_term(structure, self._long_term or 0.0) if share else structure.bare_steel()
            moved = np.array([self._stages[row][1].displacements for row in rows])
            found[:, rows] = cut_forces(structure, self._places, stations, self._borders, frames, moved)
        return found

    def _deflections(self, sections: GirderSections, stations: FloatArray) -> FloatArray:
        """The mean over the webs, for each stage."""
        survey, faces = self._survey, self._survey.faces[sections.webs]
        rows, at = crossings(survey.places[faces, 0], stations)
        sinking = [-stage.displacements[faces[rows], :3] @ survey.road.up for _, stage in self._stages]
        ends = cut_ends(np.dstack([survey.places[faces[rows]], *sinking]), stations[at])
        heights = np.abs(ends[:, 1, 2] - ends[:, 0, 2])
        total = np.bincount(at, heights, len(stations))
        sums = [np.bincount(at, heights * each, len(stations)) for each in ends[..., 3:].mean(axis=1).T]
        return np.reshape(sums, (-1, len(stations))) / np.where(total > 0, total, np.nan)

    def statics(self, crack: FloatArray, weights: dict[str, float]) -> GirderStatics:
        survey, (station, offset, level) = self._survey, self._survey.locate(crack[None])[0]
        cracked = int(np.searchsorted(self._borders, offset))
        stations = self._stations(station + _BESIDE)
        row, (tension, moment, shear) = int(np.abs(stations - station - _BESIDE).argmin()), self._cut(stations)
        loads = [LeverLoads.of(survey, self._places, self._offsets, stage) for _, stage in self._stages]
        girders, stresses, reactions = [], [], defaultdict[str, dict[str, float]](dict)
        is_in_girder = self._is_in(cracked, station, offset, level)
        for index, (sections, beam) in enumerate(zip(self._sections, self._beams, strict=True)):
            deflections, diagrams = self._deflections(sections, stations), []
            at_crack = self._plainer(sections, station) if index == cracked and is_in_girder else None
            for place, (name, stage) in enumerate(self._stages):
                share, actions = self._deck_share(stage), loads[place].actions[index]
                section = sections.sums.combined(share, composite=self._composite)
                centroid = np.interp(stations, sections.stations[section[0] > 0], section[1, section[0] > 0])
                own = moment[place, index] + tension[place, index] * centroid, shear[place, index], deflections[place]
                plain, pull = np.full((3, len(stations)), np.nan), np.zeros(len(stations))
                if beam is not None:
                    plain, pull, forces = beam.solve(section, stage, loads[place].stations, actions, stations)
                    for bearing, force in zip(beam.bearings, forces.tolist(), strict=True):
                        for support in bearing.names:
                            known = force if len(bearing.names) == 1 else np.nan
                            reactions[name][support] = reactions[name].get(support, 0.0) + known
                diagrams.append(ForceDiagrams(name, stage.bare_steel, np.array(own), plain, float(-actions[0].sum())))
                if at_crack is not None:
                    cut = properties(at_crack, 0, (station, station), share, composite=self._composite)
                    lever = float(cut.centroid + at_crack.underside[0] - level)
                    found = float(plain[0, row]), float(pull[row]), float(own[0][row])
                    stresses.append(CrackStress(name, stage.bare_steel, cut, lever, *found))
            girders.append(self._girder(index, tuple(diagrams)))
        sums = self._sections[cracked].sums
        couples = np.abs(tension).max(axis=(1, 2)) * np.median(sums.top - sums.underside)
        peaks = np.abs([[each.shells[0] for each in girder.diagrams] for girder in girders])
        has_axial = bool(self._stages) and bool((couples > 0.2 * peaks.max(axis=(0, 2)) + 1).any())
        notes = self._notes(is_in_girder=is_in_girder, has_axial=has_axial)
        underside = self._plainer(self._sections[cracked], station).underside[0]
        start = float(station), float(offset - self._offsets[cracked]), float(level - underside)
        known_reactions = dict(reactions) if all(self._beams) else {}
        return GirderStatics(
            weights, stations, tuple(girders), cracked, row, tuple(stresses), known_reactions, notes, start
        )

    def _is_in(self, girder: int, station: float, offset: float, level: float) -> bool:
        """Whether a point lies on one of a girder's webs or flanges."""
        for plate in (
            each for side in (-1, 1) for each in self._survey.cut(self._shells[girder], station + side * _BESIDE)
        ):
            if np.linalg.norm(plate.ends - (offset, level), axis=1).sum() < plate.width + 2 * plate.thickness:
                return True
        return False

    @staticmethod
    def _plainer(sections: GirderSections, station: float) -> Any:
        """At a splice or the end of a cover plate, the lighter side."""
        sides = [sections.at(np.array([station + side * 5 * _BESIDE])) for side in (1, -1)]
        return min(sides, key=lambda sums: sums.steel[0, 0] or np.inf)

    def _girder(self, index: int, diagrams: tuple[ForceDiagrams, ...]) -> GirderDiagrams:
        sections, beam = self._sections[index], self._beams[index]
        bearings = tuple(each.station for each in beam.bearings) if beam else ()
        ends_near = [min((*bearings, np.inf), key=lambda each: abs(each - end)) for end in sections.extent]
        # The stubs beyond the end bearings are no sections of their own.
        first, last = np.where(np.abs(np.subtract(ends_near, sections.extent)) < 1.0, ends_near, sections.extent)
        found = {
            (ends, each.state): each
            for ends, row in sections.distinct((first, last))
            for share in (0.0, 1.0, self._creep)
            for each in [properties(sections.sums, row, ends, share, composite=self._composite)]
        }
        offset, listed = float(self._offsets[index]), tuple(found.values())
        return GirderDiagrams(f"G{index + 1}", offset, sections.extent, bearings, sections.modulus, listed, diagrams)

    def _notes(self, *, is_in_girder: bool, has_axial: bool) -> tuple[str, ...]:
        survey, several = self._survey, len(self._lines) > 1
        lacking = ", ".join(f"G{number}" for number, beam in enumerate(self._beams, 1) if beam is None)
        anchors = max((sum(each.anchors for each in beam.bearings) for beam in self._beams if beam), default=0)
        notes = {
            f"There is no plain beam for {lacking}: it needs one unbroken girder on bearings of its own.": lacking,
            "The crack starts outside the girders' webs and flanges, so no beam gives its stress.": not is_in_girder,
            "The beams are straight, so they lack the twist of a curve and the load that it moves outwards.": several
            and np.abs(survey.road.curvature(survey.road.bearings)).max() > 1e-4,
            "On a skew the deck and frames span between the obtuse corners, which the beams leave out.": several
            and max(abs(line.skew) for line in survey.bearing_lines) > 0.15,
            "Several bearings hold a girder lengthways. The beams leave out the arching between them.": anchors > 1,
            "Bracing, or bearings that hold lengthways, give the girders axial forces and end moments that the beams "
            "lack.": several and has_axial,
        }
        return tuple(text for text, applies in notes.items() if applies)
