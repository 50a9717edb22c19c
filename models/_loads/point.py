"""A single force, on any model."""

from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator

from fracspan.core import Distance, FloatArray, Force, InputError, IntArray
from fracspan.fem import LoadCase, NodalLoad, Resultant
from fracspan.fracture import AppliedLoad, BuiltModel, LoadKeys, LoadPatches

from .._roadway.protocol import Roadway, find_roadway, leftwards, roadway_of


class PointLoad(LoadKeys):
    """A single force: on a girder or a deck by its position, or at any point of any model."""

    force: Force = 0.0
    """The downward force."""
    lateral: Force = 0.0
    """The level force to the right of the roadway, which on a lone girder is the inner side; without one, along -y."""
    position: Distance | None = None
    """Its place along the cracked girder. By default that of the crack."""
    offset: Distance | None = None
    """On a bridge, its distance to the left of the centre line. By default that of the cracked girder."""
    height: Distance | None = None
    """On a lone girder, its level above the bottom flange's mid-plane; it then acts at the nearest node of the web. By
    default it acts on top."""
    at: tuple[Distance, Distance, Distance] | None = None
    """In place of those three, its point [x, y, z]. The nearest node takes it, with the moment of the distance."""

    @model_validator(mode="after")
    def _is_a_load(self) -> Self:
        if not (self.force or self.lateral):
            raise ValueError("give a force or a lateral force other than zero")
        if self.at is not None and (self.position, self.offset, self.height) != (None, None, None):
            raise ValueError("give either at, or position, offset and height")
        return self

    def apply(self, model: BuiltModel) -> AppliedLoad:
        """Set the force on the model."""
        if self.at is not None:
            return self._at_point(model, np.array(self.at))
        road = roadway_of(model, 'a "point" load without at = [x, y, z]')
        if (self.height if road.lanes else self.offset) is not None:
            raise InputError("height is for a lone girder and offset for a bridge; at = [x, y, z] suits any model")
        stations = np.array([road.crack_station if self.position is None else self.position])
        offsets = np.array([road.crack_offset if self.offset is None else self.offset])
        (start,), (end,) = road.ends(offsets)
        if not start <= stations[0] <= end:
            raise InputError(f"position: {stations[0]:g} m is off the girder, which is {end - start:g} m long")
        vector, point = self._vector(road, stations), road.points(stations, offsets)[0]
        marks = (LoadPatches(np.full((1, 4, 2), (stations[0], offsets[0])), np.array([self.force])),)
        if self.height is None:
            load = road.nodal_load(stations, offsets, vector[None])
            return AppliedLoad((LoadCase((load,)),), intended=(Resultant.of(point, vector),), footprints=marks)
        if not 0 <= self.height <= point[2]:
            raise InputError(f"height: {self.height:g} m is off the web, which is {point[2]:g} m high")
        on_web = _at_nearest(model, _element_nodes(model, "web"), np.append(point[:2], self.height), vector)
        return replace(on_web, footprints=marks)

    def _vector(self, road: Roadway, stations: FloatArray) -> FloatArray:
        return np.asarray(-self.force * road.up - self.lateral * leftwards(road, stations)[0])

    def _at_point(self, model: BuiltModel, point: FloatArray) -> AppliedLoad:
        vector, nodes = np.array([0.0, -self.lateral, -self.force]), _element_nodes(model)
        if road := find_roadway(model):
            stations = np.linspace(road.bearings[0], road.bearings[-1], 2001)
            away = np.linalg.norm(road.points(stations, np.zeros(len(stations))) - point, axis=1)
            vector = self._vector(road, stations[[away.argmin()]])
        points = model.structure.nodes
        distances = np.linalg.norm(points[nodes] - point, axis=1)
        nearest = nodes[distances.argmin()]
        around = [each.nodes[(each.nodes == nearest).any(axis=1)].ravel() for each in model.structure.families.values()]
        if distances.min() > np.linalg.norm(points[np.concatenate(around)] - points[nearest], axis=1).max():
            raise InputError(f"at: the point is off the model; the nearest is {model.structure.describe_node(nearest)}")
        return _at_nearest(model, nodes, point, vector)


def _element_nodes(model: BuiltModel, role: str | None = None) -> IntArray:
    chosen = np.array([role in (None, part.role) for part in model.structure.parts])
    return np.unique(np.concatenate([f.nodes[chosen[f.parts]].ravel() for f in model.structure.families.values()]))


def _at_nearest(model: BuiltModel, nodes: IntArray, point: FloatArray, vector: FloatArray) -> AppliedLoad:
    """On the nearest of the nodes that the crack does not part."""
    path = model.path
    free = np.setdiff1d(
        nodes, [node for each in (*path.segments, *path.other_tip, *path.branches) for node in each.nodes]
    )
    arms = point - model.structure.nodes[free]
    nearest = np.linalg.norm(arms, axis=1).argmin()
    load = NodalLoad(free[[nearest]], np.concatenate([vector, np.cross(arms[nearest], vector)])[None])
    return AppliedLoad((LoadCase((load,)),), intended=(Resultant.of(point, vector),))
