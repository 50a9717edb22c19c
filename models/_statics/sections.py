"""The sections of a model's girders, bare and with their share of the deck; and the weights of its members."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fracspan.core import STANDARD_GRAVITY, BoolArray, FloatArray, IntArray
from fracspan.fem import BeamSection, ShellSection, Structure

from .cuts import crossings, cut_ends, strip_shares
from .results import SectionProperties
from .survey import Survey, unit_normals

_SAMPLES_IN_SPAN, _MOST_SAMPLES, _SUBDIVISIONS = 50, 400, 14
_ALIKE = 2e-3


@dataclass(frozen=True)
class SectionSums:
    """What a cut through a girder finds at each of some stations. Areas are transformed to its steel."""

    steel: FloatArray
    """∫dA, ∫z dA and ∫z² dA, shape (3, stations), with z the level."""
    deck: FloatArray
    deck_width: FloatArray
    deck_area: FloatArray
    """Not transformed."""
    cracked_area: FloatArray
    web_area: FloatArray
    underside: FloatArray
    top: FloatArray

    def combined(self, deck_share: float, *, composite: bool) -> FloatArray:
        """The area, the centroid's level and the second moment, with this share of the deck's short-term stiffness."""
        deck = self.deck * np.where(self.is_cracked & (deck_share > 0), 1.0, deck_share)
        area, level, second = _central(self.steel + deck * composite)
        return np.array([area, level, second + _central(deck)[2] * (not composite)])

    @property
    def is_cracked(self) -> BoolArray:
        return np.asarray(self.cracked_area > self.deck_area / 2)


def _central(sums: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    level = sums[1] / np.maximum(sums[0], 1e-30)
    return sums[0], level, sums[2] - sums[0] * level**2


class GirderSections:
    """Cuts one girder. `places` are the nodes', with stations that follow the skew, as splices and deck ends do."""

    def __init__(self, survey: Survey, places: FloatArray, shells: IntArray, strip: tuple[float, float]) -> None:
        self._survey, self._places, self._strip = survey, places, np.array(strip)
        parts, faces = survey.structure.parts, survey.faces
        self.webs = np.intersect1d(shells, survey.shells("web"))
        web = parts[survey.parts[self.webs[0]]].section.material
        self.modulus, self.shear_modulus = web.modulus, web.shear_modulus
        on_girder = np.bincount(faces[shells].ravel(), minlength=len(places)) > 0
        stiffeners, deck = survey.shells("stiffener"), survey.shells("deck")
        stiffeners = stiffeners[np.abs(unit_normals(places[faces[stiffeners]])[:, 0]) < 0.3]
        ribs = [
            piece
            for piece in survey.pieces(stiffeners)
            if on_girder[faces[piece]].any() and np.ptp(places[faces[piece], 0]) > 1.0
        ]
        deck = deck[np.abs(unit_normals(places[faces[deck]])[:, 2]) > 0.9]
        deck = deck[strip_shares(places[faces[deck], 1], self._strip)[:, 1] > 0]
        self._shells = np.concatenate([shells, *ribs, deck])
        self._corners, self._deck_starts = places[faces[self._shells]], len(self._shells) - len(deck)
        self._upward = unit_normals(self._corners)[:, 2]
        beams = survey.structure.beams
        steps = np.abs(np.diff(survey.places[beams.nodes], axis=1)[:, 0])
        self._beams = beams.take(on_girder[beams.nodes].all(axis=1) & (steps[:, 1:].max(axis=1) < 0.3 * steps[:, 0]))
        self._plates = np.array([_plate_values(part.section) for part in parts])[survey.parts[self._shells]]
        self._is_web = np.isin(self._shells, self.webs)
        along = np.unique(faces[self.webs])
        self._line = np.sort(places[along, 0]), np.sort(survey.places[along, 0])
        self.extent = float(self._line[1][0]), float(self._line[1][-1])
        self.stations, self.sums = self._sample(len(survey.road.bearings) - 1)

    def at(self, stations: FloatArray) -> SectionSums:
        """At rising stations of the girder."""
        cuts, count = np.interp(stations, self._line[1], self._line[0]), len(stations)
        rows, at = crossings(self._corners[..., 0], cuts)
        ends = cut_ends(self._corners[rows], cuts[at])
        thickness, offset, modulus, cracked = self._plates[rows].T
        across, rise = (ends[:, 1, 1:] - ends[:, 0, 1:]).T
        width, is_deck = np.hypot(across, rise), rows >= self._deck_starts
        upward = self._upward[rows]
        level, height = ends[..., 2].mean(axis=1) + offset * upward, thickness * upward
        width[is_deck] *= strip_shares(ends[is_deck, :, 1], self._strip)[:, 1]
        area = width * thickness * modulus / self.modulus
        moments = (area, area * level, area * (level**2 + (rise**2 + height**2) / 12))

        def total(values: FloatArray) -> FloatArray:
            return np.bincount(at, values, count).astype(float)

        underside, top, half = np.full(count, np.inf), np.full(count, -np.inf), (np.abs(rise) + np.abs(height)) / 2
        np.minimum.at(underside, at[~is_deck], (level - half)[~is_deck])
        np.maximum.at(top, at[~is_deck], (level + half)[~is_deck])
        return SectionSums(
            np.array([total(each * ~is_deck) for each in moments]) + self._of_beams(cuts),
            np.array([total(each * is_deck) for each in moments]),
            total(width * is_deck),
            total(width * thickness * is_deck),
            total(width * thickness * cracked),
            total(area * self._is_web[rows] * (rise / np.maximum(width, 1e-30)) ** 2),
            underside,
            top,
        )

    def _of_beams(self, cuts: FloatArray) -> FloatArray:
        """Flanges and stiffeners that are meshed as beams, without their own second moments."""
        beams, parts = self._beams, self._survey.structure.parts
        rows, at = crossings(self._places[beams.nodes, 0], cuts)
        levels = self._places[beams.nodes, 2] + (0 if beams.offsets is None else beams.offsets @ self._survey.road.up)
        areas = np.array([getattr(part.section, "area", 0.0) * part.section.material.modulus for part in parts])
        area, level = areas[beams.parts[rows]] / self.modulus, levels[rows].mean(axis=1)
        return np.array([np.bincount(at, area * level**power, len(cuts)) for power in range(3)])

    def _sample(self, spans: int) -> tuple[FloatArray, SectionSums]:
        """Evenly along the girder, and ever more closely where its section jumps."""
        count = min(_SAMPLES_IN_SPAN * spans, _MOST_SAMPLES)
        stations = self.extent[0] + np.ptp(self.extent) * (np.arange(count) + 0.493) / count
        sums = self.at(stations)
        for _ in range(2):
            changes = np.pad(_changes(_marks(sums)), 1)
            jumps = np.flatnonzero(changes[1:-1] > np.maximum(_ALIKE, 3 * np.minimum(changes[2:], changes[:-2])))
            if 0 < len(jumps) < count / 4:
                added = np.linspace(stations[jumps], stations[jumps + 1], _SUBDIVISIONS + 1)[1:-1].T.ravel()
                order, more = np.argsort(np.append(stations, added)), self.at(added)
                pairs = zip(vars(sums).values(), vars(more).values(), strict=True)
                sums = SectionSums(*(np.concatenate(pair, axis=-1)[..., order] for pair in pairs))
                stations = np.append(stations, added)[order]
        return stations, sums

    def distinct(self, within: tuple[float, float]) -> list[tuple[tuple[float, float], int]]:
        """Between two stations, each length of one section with a sample in it; and the extremes of those that vary."""
        stations, second, values = self.stations, _central(self.sums.steel)[2], _marks(self.sums)
        edges = np.clip(np.concatenate([within[:1], (stations[1:] + stations[:-1]) / 2, within[1:]]), *within)
        breaks = [0, *(1 + np.flatnonzero(_changes(values) > _ALIKE / 10)), len(stations)]
        shortest, runs = 0.004 * np.ptp(self.extent), list[tuple[int, int, int]]()

        def alike(row: int, other: int) -> bool:
            return bool(_changes(values[:, [row, other]])[0] < _ALIKE)

        def length(a: int, b: int) -> float:
            return float(np.ptp(np.clip(stations[[a, b - 1]], *within))) if b > a else 0.0

        for a, b in (run for run in pairwise(breaks) if length(*run) > shortest):
            if runs and alike(runs[-1][2], a) and length(runs[-1][1], a) < 5 * shortest:
                runs[-1] = runs[-1][0], b, runs[-1][2]
            else:
                runs.append((a, b, (a + b) // 2))
        # A cut along the skew crosses a square splice bit by bit; the splice is in the middle of that.
        for (_, b, _), (a, _, _) in pairwise(runs):
            if length(b, a) < 5 * shortest:
                edges[[b, a]] = (edges[b] + edges[a]) / 2
        found = [((float(edges[a]), float(edges[b])), row) for a, b, row in runs]
        for (_, a, _), (b, _, _) in pairwise([(0, 0, 0), *runs, (len(stations), 0, 0)]):
            for cracked in (False, True) if length(a, b) > 5 * shortest else ():
                rows = a + np.flatnonzero(self.sums.is_cracked[a:b] == cracked)
                rows = rows[(stations[rows] > within[0] + 5 * shortest) & (stations[rows] < within[1] - 5 * shortest)]
                for row in rows[[second[rows].argmin(), second[rows].argmax()]].tolist() if len(rows) else ():
                    if not any(alike(row, other) for _, other in found):
                        found.append(((float(stations[row]),) * 2, row))
        return sorted((ends, row) for ends, row in found if second[row] > 0)


def _plate_values(section: ShellSection | BeamSection) -> tuple[float, float, float, float]:
    if isinstance(section, BeamSection):
        return 0.0, 0.0, 0.0, 0.0
    return section.thickness, section.offset, section.cracked_modulus, float(section.cracked_across is not None)


def _marks(sums: SectionSums) -> FloatArray:
    """What tells sections apart. The deck counts for less, since its ends on a curve or a skew are never quite true."""
    return np.array(
        [sums.steel[0], _central(sums.steel)[2], sums.deck_area / 10 + sums.deck_area.max(), sums.is_cracked]
    )


def _changes(marks: FloatArray) -> FloatArray:
    """The relative change from each sample to the next."""
    return np.asarray((np.abs(np.diff(marks)) / np.maximum(marks[:, 1:], marks[:, :-1]).clip(1e-30)).max(axis=0))


def properties(
    sums: SectionSums, row: int, stations: tuple[float, float], deck_share: float, *, composite: bool
) -> SectionProperties:
    """One sample's section, with a share of the deck's short-term stiffness: 0 for the bare steel."""
    area, level, second = sums.combined(deck_share, composite=composite)[:, row].tolist()
    sizes = area, float(level - sums.underside[row]), second, float(sums.top[row] - sums.underside[row])
    if not (deck_share and sums.deck_area[row]):
        return SectionProperties(stations, "steel", *sizes)
    state = "composite, long term" if deck_share < 1 else "composite"
    if sums.is_cracked[row]:
        state, deck_share = "cracked deck", 1.0
    ratio = float(sums.deck_area[row] / sums.deck[0, row] / deck_share)
    return SectionProperties(
        stations, state if composite else "non-composite", *sizes, float(sums.deck_width[row]), ratio
    )


def is_composite(survey: Survey) -> bool:
    """Whether the deck shares nodes with the steel, or more than an anchor ties it in all three directions."""
    structure, deck = survey.structure, survey.shells("deck")
    on_deck = np.bincount(survey.faces[deck].ravel(), minlength=len(survey.places)) > 0
    if on_deck[survey.faces[survey.shells("web", "flange")]].any():
        return True
    held: Counter[int] = Counter()
    for links in structure.links:
        ends = np.column_stack(np.broadcast_arrays(links.masters, links.slaves)).reshape(-1, 2)
        tied = ends[on_deck[ends].sum(axis=1) == 1]
        held.update(tied[on_deck[tied]].tolist() * sum(dof < 3 for dof in links.dofs))
    held.update(node for (node, dof, _), *rest in (each.terms for each in structure.equations) if dof < 3 and rest)
    held.update(spring.node for spring in structure.springs if spring.other and spring.dof < 3)
    studs = on_deck[structure.beams.nodes].sum(axis=1) == 1
    return int(studs.sum()) + len(structure.couplings) + sum(count >= 3 for count in held.values()) > 4


def member_weights(structure: Structure) -> dict[str, float]:
    """The weight of each member, in N."""
    sizes = np.zeros(len(structure.parts))
    for shells in (structure.quads, structure.triangles):
        corners = structure.nodes[shells.nodes]
        doubled = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
        sizes += np.bincount(shells.parts, np.linalg.norm(doubled, axis=1) / 2, len(sizes))
    beams = structure.beams
    ends = structure.nodes[beams.nodes] + (0 if beams.offsets is None else beams.offsets)
    sizes += np.bincount(beams.parts, np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1), len(sizes))
    weights: dict[str, float] = defaultdict(float)
    for part, size in zip(structure.parts, sizes.tolist(), strict=True):
        depth = part.section.thickness if isinstance(part.section, ShellSection) else part.section.area
        if size:
            weights[part.member] += size * depth * part.section.material.density * STANDARD_GRAVITY
    return dict(weights)
