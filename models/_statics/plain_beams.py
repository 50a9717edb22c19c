"""Each girder as a plain beam, with the loads that the lever rule gives it."""

from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray
from fracspan.fem import _internal as fem_internal
from fracspan.fracture import StageSolution

from .beam import BeamSupport, behind, is_stable, solve_beam
from .bearings import GirderBearing
from .sections import GirderSections
from .survey import Survey


def frames_at(survey: Survey, stations: FloatArray) -> FloatArray:
    """The centre line's point at level zero, and the unit vectors ahead, left and up: shape (stations, 4, 3)."""
    road = survey.road
    here, further, nearer = (road.points(stations + step, 0 * stations) for step in (0, 1e-3, -1e-3))
    left = np.cross(road.up, further - nearer)
    left /= np.linalg.norm(left, axis=1, keepdims=True)
    up = np.broadcast_to(road.up, left.shape)
    return np.stack([here - np.outer(here @ road.up, road.up), np.cross(left, up), left, up], axis=1)


@dataclass(frozen=True)
class LeverLoads:
    """A stage's loads by rising station, and each girder's share of them."""

    stations: FloatArray
    actions: FloatArray
    """The upward force, the force ahead, and their couple about the left axis at level zero: (girders, 3, loads)."""

    @classmethod
    def of(cls, survey: Survey, places: FloatArray, offsets: FloatArray, stage: StageSolution) -> "LeverLoads":
        """The deck is hinged over each inner girder, and cantilevers from the outer ones."""
        forces = stage.forces.copy()
        for load in (each for case in stage.cases for each in case.loads):
            if isinstance(load, fem_internal.RestraintForces):
                forces[load.nodes] -= load.values
        nodes = np.flatnonzero(forces.any(axis=1))
        nodes = nodes[np.argsort(places[nodes, 0])]
        (stations, across, levels), forces = places[nodes].T, forces[nodes]
        posts = np.linspace(places[:, 0].min(), places[:, 0].max(), 200)
        turning = frames_at(survey, posts)[:, 1]
        ahead, up = np.column_stack([np.interp(stations, posts, each) for each in turning.T]), survey.road.up
        pull = (forces[:, :3] * ahead).sum(axis=1)
        couple = (forces[:, 3:] * np.cross(up, ahead)).sum(axis=1) + levels * pull
        shares = np.ones((1, len(nodes)))
        if len(offsets) > 1:
            bay = np.clip(np.searchsorted(offsets, across) - 1, 0, len(offsets) - 2)
            far, girders = (across - offsets[bay]) / np.diff(offsets)[bay], np.arange(len(offsets))[:, None]
            shares = (1 - far) * (girders == bay) + far * (girders == bay + 1)
        return cls(stations, shares[:, None] * np.array([forces[:, :3] @ up, pull, couple]))


class PlainBeam:
    """One girder, straightened to its true length, on its own bearings."""

    def __init__(self, survey: Survey, offset: float, sections: GirderSections, bearings: list[GirderBearing]) -> None:
        self._sections, self._up = sections, survey.road.up
        self.bearings = bearings
        posts = np.linspace(*sections.extent, 101)
        posts = np.concatenate([posts[:1] - np.ptp(posts), posts, posts[-1:] + np.ptp(posts)])
        ratios = 1 - offset * survey.road.curvature(np.clip((posts[1:] + posts[:-1]) / 2, *sections.extent))
        self._true = posts, np.append(0, np.cumsum(np.diff(posts) * ratios)) - np.ptp(sections.extent)
        self._supports = [
            BeamSupport(float(self._along(each.station)), bool(each.names), each.clamps, each.flexibility)
            for each in bearings
        ]
        self.is_stable = is_stable(self._supports)

    def _along(self, stations: FloatArray | float) -> FloatArray:
        return np.asarray(np.interp(stations, *self._true))

    def solve(
        self, section: FloatArray, stage: StageSolution, places: FloatArray, actions: FloatArray, stations: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The moment, shear and deflection; the tension; and the reactions. `section` is as `SectionSums.combined`."""
        sections, whole = self._sections, section[2] > 0
        # What stands beyond a skew girder's end goes straight to that end.
        places, sampled = np.clip(places, *sections.extent), sections.stations[whole]
        anchor = next((each for each in self.bearings if each.anchors), self.bearings[0])
        row, pull = np.searchsorted(places, anchor.station), -actions[1].sum()
        places = np.insert(places, row, anchor.station)
        actions = np.insert(actions, row, [0.0, pull, pull * anchor.level], axis=1)
        couples = actions[2] - actions[1] * np.interp(places, sampled, section[1, whole])

        def stiffness(x: FloatArray) -> tuple[FloatArray, FloatArray]:
            second, web = (
                np.interp(x, self._along(sampled), each[whole]) for each in (section[2], sections.sums.web_area)
            )
            return sections.modulus * second, sections.shear_modulus * np.maximum(web, 0.1 * web.max())

        settlements = np.array([each.settlement(stage, self._up) for each in self.bearings])
        diagrams, reactions = solve_beam(
            self._supports,
            stiffness,
            self._along(places),
            np.array([actions[0], couples]),
            self._along(stations),
            settlements,
        )
        return diagrams, -behind(places, actions[1:2], stations)[0], reactions
