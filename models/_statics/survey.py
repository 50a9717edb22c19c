"""A meshed bridge by station, offset and level: its girders, bearings, outlines and cuts."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fracspan.core import FloatArray, IntArray
from fracspan.core._internal import connected_groups
from fracspan.fem import Part, Shells, ShellSection, Structure

from .._roadway.protocol import Roadway

_FOLD = np.cos(np.radians(20))
_SAMPLES, _STRIDE = 2000, 50
_LONG_WEB, _LONG_FLANGE, _DEEP_WEB = 0.2, 0.15, 0.4
"""Where a mesh names no web: the least shares of its length, and of its deepest web, that make part of a girder."""


@dataclass(frozen=True)
class CutPlate:
    """Where a section crosses one flat plate."""

    part: Part
    thickness: float
    ends: FloatArray
    """The offset and level of both ends, on the plane of the nodes."""
    faces: FloatArray
    """Those of the four corners of its thickness."""

    @property
    def width(self) -> float:
        return float(np.linalg.norm(self.ends[1] - self.ends[0]))

    @property
    def middle(self) -> FloatArray:
        return np.asarray(self.ends.mean(axis=0))


@dataclass(frozen=True)
class BearingLine:
    """The bearings of one abutment or pier."""

    station: float
    """Where it crosses the centre line."""
    skew: float
    """The change of station with offset there."""


@dataclass(frozen=True)
class StraightAxis:
    """As much of a roadway as a `Survey` needs, for a model that has none. Stations count from the origin."""

    ahead: FloatArray = field(default_factory=lambda: np.array([1.0, 0.0, 0.0]))
    up: FloatArray = field(default_factory=lambda: np.array([0.0, 0.0, 1.0]))
    bearings: FloatArray = field(default_factory=lambda: np.array([0.0, 1.0]))
    edges: tuple[float, float] = (0.0, 0.0)

    def points(self, stations: FloatArray, offsets: FloatArray) -> FloatArray:
        return np.asarray(np.outer(stations, self.ahead) + np.outer(offsets, np.cross(self.up, self.ahead)))

    def curvature(self, stations: FloatArray) -> FloatArray:
        return np.zeros(len(stations))


class Survey:
    """Shells are numbered with the quadrilaterals first, and a triangle repeats its last node."""

    def __init__(self, structure: Structure, road: Roadway) -> None:
        self.structure, self.road = structure, road
        self.faces = np.concatenate([structure.quads.nodes, structure.triangles.nodes[:, [0, 1, 2, 2]]])
        self.parts = np.concatenate([structure.quads.parts, structure.triangles.parts])
        self._roles = np.array([part.role for part in structure.parts])
        self.places = self.locate(structure.nodes)
        """Each node's station, offset and level."""
        stations = self.places[self.faces, 0]
        self._reach = stations.min(axis=1), stations.max(axis=1)
        if "web" not in self._roles:
            self._find_roles()

    def _find_roles(self) -> None:
        """Split the parts that have no role into webs, flanges and the rest, by how their shells lie."""
        corners, length = self.places[self.faces], np.ptp(self.road.bearings)
        normals, roles = np.abs(unit_normals(corners)), np.zeros(len(self.faces), np.int64)
        unnamed = (self._roles == "")[self.parts] & (normals[:, 0] < 0.5)
        upright = self.pieces(np.flatnonzero(unnamed & (normals[:, 2] < 0.6)))
        sizes = [np.ptp(corners[each].reshape(-1, 3), axis=0) for each in upright]
        deepest = max((size[2] for size in sizes if size[0] > _LONG_WEB * length), default=np.inf)
        for piece, size in zip(upright, sizes, strict=True):
            roles[piece] = size[0] > _LONG_WEB * length and size[2] > _DEEP_WEB * deepest
        # A flange runs on at its offset. The flange of a floor beam, which may lie in its plane, does not.
        flat = np.flatnonzero(unnamed & (normals[:, 2] >= 0.6))
        lengths, covered = (self._reach[1] - self._reach[0])[flat], np.zeros(len(flat))
        for side, sign in ((corners[flat, :, 1].min(axis=1), 1), (corners[flat, :, 1].max(axis=1), -1)):
            order = np.argsort(side)
            passed = np.searchsorted(side[order], corners[flat, :, 1].mean(axis=1))
            covered += sign * np.append(0, np.cumsum(lengths[order]))[passed]
        roles[flat[covered > _LONG_FLANGE * length]] = 2
        old, count = self.structure, len(self.structure.quads)
        self.parts = self.parts + roles * len(old.parts)
        parts = (*old.parts, *(replace(part, role=role) for role in ("web", "flange") for part in old.parts))
        quads, triangles = Shells(old.quads.nodes, self.parts[:count]), Shells(old.triangles.nodes, self.parts[count:])
        self.structure = replace(old, parts=parts, quads=quads, triangles=triangles)
        self._roles = np.array([part.role for part in parts])

    def locate(self, points: FloatArray) -> FloatArray:
        """The station, offset and level of some points."""
        road, up = self.road, self.road.up
        length = road.bearings[-1] - road.bearings[0] + road.edges[1] - road.edges[0]
        stations = np.linspace(road.bearings[0] - length / 4, road.bearings[-1] + length / 4, _SAMPLES)
        line, flat = (each - np.outer(each @ up, up) for each in (road.points(stations, 0 * stations), points))
        ahead = np.gradient(line, axis=0)
        ahead /= np.linalg.norm(ahead, axis=1, keepdims=True)
        posts = line[::_STRIDE] - line[0]
        nearest = _STRIDE * ((posts**2).sum(axis=1) - 2 * (flat - line[0]) @ posts.T).argmin(axis=1)
        for _ in range(2):
            steps = np.einsum("ni,ni->n", flat - line[nearest], ahead[nearest]) / (stations[1] - stations[0])
            nearest = np.clip(nearest + np.rint(steps).astype(np.int64), 0, _SAMPLES - 1)
        arms, bends = flat - line[nearest], road.curvature(stations)[nearest]
        along, across = (arms * ahead[nearest]).sum(axis=1), (arms * np.cross(up, ahead[nearest])).sum(axis=1)
        return np.column_stack([stations[nearest] + along / np.maximum(1 - across * bends, 0.2), across, points @ up])

    def shells(self, *roles: str) -> IntArray:
        """The shells of these roles."""
        return np.flatnonzero(np.isin(self._roles, roles)[self.parts])

    def beams(self, *roles: str) -> IntArray:
        """The nodes of the beams of these roles."""
        return self.structure.beams.nodes[np.isin(self._roles, roles)[self.structure.beams.parts]]

    def pieces(self, shells: IntArray) -> list[IntArray]:
        """The shells, in groups that hang together."""
        faces, count = self.faces[shells], len(self.places)
        groups = connected_groups(count, np.repeat(faces[:, 0], 4), faces.ravel())[faces[:, 0]]
        return [shells[groups == group] for group in np.unique(groups)]

    @cached_property
    def girders(self) -> list[IntArray]:
        """The shells of each girder's webs and flanges, from the right."""
        webs = self.shells("web")
        found = [each for each in self.pieces(self.shells("web", "flange")) if np.isin(each, webs).any()]
        return sorted(found, key=self.offset_of)

    def offset_of(self, shells: IntArray) -> float:
        """The offset of the middle of some shells."""
        offsets = self.places[self.faces[shells], 1]
        return float(offsets.min() + offsets.max()) / 2

    @cached_property
    def bearings(self) -> dict[str, int]:
        """A node of each named bearing; every supported node is one where none is named by girder and line."""
        supports = [each for each in self.structure.supports if len(each.nodes)]
        named = {each.name: int(each.nodes[0]) for each in supports if re.fullmatch(r"G\d+-\d+", each.name)}
        return named or {str(node): int(node) for each in supports for node in each.nodes}

    @cached_property
    def bearing_lines(self) -> list[BearingLine]:
        groups = defaultdict(list)
        for name, node in self.bearings.items():
            nearest = np.abs(self.road.bearings - self.places[node, 0]).argmin()
            groups[int(name.split("-")[1]) if "-" in name else nearest].append(node)
        lines = []
        for nodes in (np.array(groups[number]) for number in sorted(groups)):
            stations, offsets, _ = self.places[nodes].T
            station, skew = stations.mean(), 0.0
            if np.ptp(offsets) > 0.1:
                # The line is straight in plan, and so on a curve it bends in stations.
                ends = self.structure.nodes[nodes[[offsets.argmin(), offsets.argmax()]]]
                stations, offsets, _ = self.locate(np.linspace(ends[0], ends[1], 7)).T
                station, skew = np.polynomial.polynomial.polyfit(offsets, stations, 3)[:2]
            lines.append(BearingLine(float(station), float(skew)))
        return lines or [BearingLine(float(each), 0.0) for each in self.road.bearings]

    def squared(self, nodes: IntArray) -> FloatArray:
        """The stations at which lines with the bearings' skew, through these nodes, cross the centre line."""
        stations, offsets = self.places[nodes, 0], self.places[nodes, 1]
        known, squared = np.array([(line.station, line.skew) for line in self.bearing_lines]).T, stations
        for _ in range(4):
            squared = stations - offsets * np.interp(squared, *known)
        return np.asarray(squared)

    def outline(self, shells: IntArray, *, splices: bool = True) -> IntArray:
        """The edges at which the shells end, fold, branch or, with `splices`, change section, as pairs of nodes."""
        faces = self.faces[shells]
        edges = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
        keys = edges[:, 0] * len(self.places) + edges[:, 1]
        order = np.argsort(keys, kind="stable")
        _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
        first, last = order[starts], order[starts + counts - 1]
        normals, parts = unit_normals(self.structure.nodes[faces]), self.parts[shells] * splices
        folded = np.abs((normals[first // 4] * normals[last // 4]).sum(axis=1)) < _FOLD
        kept = edges[first[(counts != 2) | folded | (parts[first // 4] != parts[last // 4])]]
        return np.asarray(kept[kept[:, 0] != kept[:, 1]])

    def cut(self, shells: IntArray, station: float) -> list[CutPlate]:
        """The plates that a radial section crosses, from the right."""
        shells = shells[(self._reach[0][shells] <= station) & (self._reach[1][shells] > station)]
        corners = self.places[self.faces[shells]]
        following = np.roll(corners, -1, axis=1)
        crossed = (corners[..., 0] > station) != (following[..., 0] > station)
        rows, sides = np.arange(len(shells))[:, None], np.argsort(~crossed, axis=1, kind="stable")[:, :2]
        near, far = corners[rows, sides], following[rows, sides]
        ends = (near + (far - near) * (station - near[..., :1]) / (far[..., :1] - near[..., :1]))[..., 1:]
        normals = unit_normals(corners)[:, 1:]
        plates = [
            plate
            for part in np.unique(self.parts[shells])
            for own in [self.parts[shells] == part]
            for plate in _joined(self.structure.parts[part], ends[own], normals[own])
        ]
        return sorted(plates, key=lambda plate: tuple(np.round(plate.middle, 3)))


def unit_normals(corners: FloatArray) -> FloatArray:
    """Of shells with these corners, (shells, 4, 3)."""
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    return np.asarray(normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30))


def _joined(part: Part, pieces: FloatArray, normals: FloatArray) -> list[CutPlate]:
    """The cuts through single shells, joined where they touch in one line."""
    assert isinstance(part.section, ShellSection)
    tips = pieces[..., 0].ravel() + 1j * pieces[..., 1].ravel()
    near = np.abs(tips[:, None] - tips) < 1e-4
    normals = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    touching = near[::2, ::2] | near[::2, 1::2] | near[1::2, ::2] | near[1::2, 1::2]
    joined = (touching & (np.abs(normals @ normals.T) > 0.999)) | np.eye(len(pieces), dtype=bool)
    # On so few pieces, squaring the matrix is much quicker than a search of the graph.
    for _ in range(len(pieces).bit_length()):
        joined = joined.astype(np.float32) @ joined.astype(np.float32) > 0
    plates, groups = [], joined.argmax(axis=1)
    for own in (groups == group for group in np.unique(groups)):
        normal, points = normals[own][0], pieces[own].reshape(-1, 2)
        along = points @ (normal[1], -normal[0])
        ends = points[[along.argmin(), along.argmax()]]
        lower, upper = (ends + normal * (part.section.offset + side * part.section.thickness / 2) for side in (-1, 1))
        if np.ptp(along) > 1e-4:
            plates.append(CutPlate(part, part.section.thickness, ends, np.vstack([lower, upper[::-1]])))
    return plates
