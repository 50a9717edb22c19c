"""One run of a crack from its outset to its end, a step at a time."""

from collections.abc import Callable
from copy import deepcopy

import numpy as np
from scipy.spatial.distance import cdist

from fracspan.core import AnalysisError, BoolArray, FloatArray, InputError, IntArray

from .._analysis.condensation import Column
from .._mesh.outline import SizeField
from .._mesh.patch import TIP_ELEMENTS, RemeshedPatch, remesh, sizes_along
from .._mesh.surface import Surface
from .._segment_curve import Positions
from .found import Ending, PathLine
from .fronts import Front, advance, followed, in_order, unit
from .keys import Grow
from .outset import Outset
from .ranges import TipRange, tip_range
from .tips import CrackedWindow, TipState
from .window import Window

MOST_STEPS = 400
_TURN_PER_STEP = np.radians(5)
_MOST_LEAD = np.radians(4)
_SHORTEST_SHARE = 1 / 8
_ZIGZAG, _ZIGZAG_STEPS = np.radians(12), 4
_FAINT = 0.1
"""A front, or its modes in the plate's plane, with a smaller share of the tip's K gives no direction to steer by."""
_ARRESTED = 0.05
"""Of the largest K so far. Growth is then slower by a factor of some thousands."""
_STEPS_IN_WINDOW = 7


class Solver:
    """Meshes and solves crack shapes, and keeps what it can between them."""

    def __init__(self, surface: Surface, columns: tuple[Column, ...], outset: Outset) -> None:
        self.surface, self._columns, self._reach = surface, columns, 1.1 * outset.reach
        self._region: Window | None = None
        self._window: Window | None = None

    def solve(
        self, patch: RemeshedPatch, lines: tuple[PathLine, ...], ahead: FloatArray, margin: float
    ) -> CrackedWindow:
        """`ahead` holds points that the tips may soon pass, within `margin`."""
        if self._region is None or not self._region.faces[patch.removed].all():
            faces = self._near(patch, np.array([line.points[-1] for line in lines]), self._reach, 5.0)
            self._region, self._window = Window.of(self.surface, faces, self._columns), None
            self._reach *= 1.5
        if self._window is None or not self._window.faces[patch.removed].all():
            self._window = self._region.narrowed(
                self.surface, self._near(patch, ahead, margin, 2.5) & self._region.faces
            )
        return CrackedWindow(self._window, patch, lines, self._columns)

    def forget_window(self) -> None:
        self._window = None

    def _near(self, patch: RemeshedPatch, points: FloatArray, distance: float, sizes: float) -> BoolArray:
        surface = self.surface
        near = cdist(surface.facets.centres, points).min(axis=1) < distance + sizes * surface.sizes
        near &= surface.bodies == surface.bodies[patch.removed[0]]
        return np.asarray(near | np.isin(surface.facets.faces, surface.facets.faces[patch.removed]).any(axis=1))


class SteeredCrack:
    """`scale` multiplies every step, and every limit on one."""

    def __init__(
        self,
        solver: Solver,
        outset: Outset,
        keys: Grow,
        positions: Positions | None,
        step: float,
        scale: float,
        *,
        equal_tips: bool,
    ) -> None:
        self._solver, self._surface, self._keys, self._positions = solver, solver.surface, keys, positions
        self._limit, self._step, self._scale = outset.limit, step * scale, scale
        self._exponent = 0.0 if equal_tips else keys.exponent
        self.fronts: list[Front] = deepcopy(list(outset.fronts))
        self.steps, self.kink, self.fault = 0, 0.0, ""
        self.out_of_phase: list[tuple[float, float]] = []
        """A crack length and how far the modes were out of phase, for each step."""
        self._owed, self._restarts, self._most_drive = {1: 0.0, 2: 0.0}, {1: 0, 2: 0}, 0.0

    def grow(self, report: Callable[[float], None]) -> None:
        """Report the length gained after each step."""
        self._solver.forget_window()
        first, sound = max(front.reach for front in self.fronts), None
        while self._live or self._at_holes():
            if self.steps * self._scale >= MOST_STEPS:
                return self._stop("steps")
            try:
                ordered, cracked = self._solve()
            except (AnalysisError, InputError, np.linalg.LinAlgError) as error:
                if sound is None:
                    raise
                self.fronts, self.fault, self.steps = sound, str(error), self.steps - 1
                return self._stop("not-meshed")
            sound = deepcopy(self.fronts)
            if waiting := self._at_holes():
                self._restart(waiting[0], cracked)
            else:
                live = self._live
                self._advance(dict(zip(live, cracked.tips([ordered.index(front) for front in live]), strict=True)))
            self.steps += 1
            report(max(front.reach for front in self.fronts) - first)
        return None

    @property
    def _live(self) -> list[Front]:
        return [front for front in self.fronts if front.is_live]

    def _stop(self, ending: Ending) -> None:
        for front in self._live:
            front.is_live, front.ending = False, ending

    def _at_holes(self) -> list[Front]:
        """The fronts that have run into a hole and may start again beyond it."""
        lasts = [front for tip in (1, 2) for front in followed(self.fronts, tip)[-1:]]
        return [
            front
            for front in lasts
            if front.ending == "hole"
            and self._restarts[front.tip] < self._keys.past_holes
            and front.reach < self._limit - 0.5 * self._step
        ]

    def _solve(self) -> tuple[list[Front], CrackedWindow]:
        surface, (ordered, lines) = self._surface, in_order(self.fronts)
        longest = max(front.reach for front in ordered)
        size = max(min(self._step / self._scale, longest / 4), longest / 25)
        tips, ahead = {}, [front.points[-1] for front in ordered]
        for front in self._live:
            here, leg = front.points[-1], float(np.linalg.norm(front.points[-1] - front.points[-2]))
            behind = here - 0.5 * (here - front.points[-2])
            is_clear = surface.nearest_line(behind).distance > 0.01 * leg
            leg = min(leg if is_clear else front.reach - front.start, self._step, front.reach / 2)
            room = surface.nearest_line(here).distance if is_clear else np.inf
            tips[ordered.index(front)] = min(size, leg / TIP_ELEMENTS, max(room / 3, leg / 16))
            ahead += list(here + np.outer(np.arange(1, _STEPS_IN_WINDOW), self._step * unit(here - behind)))
        field = sizes_along([line.points for line in lines], size, rows=0.75)
        for front in self._at_holes():
            rim = self._rim(front)
            sizes = np.full(len(rim), surface.facets.edge_lengths[rim].sum() / 48)
            field += SizeField(surface.line_points(rim, np.full(len(rim), 0.5)), sizes, 2 * sizes)
        patch = remesh(surface, [line.points for line in lines], field, tips)
        return ordered, self._solver.solve(patch, lines, np.array(ahead), 2.5 * size)

    def _rim(self, front: Front) -> IntArray:
        rim = self._surface.hole_at(front.edge)
        assert rim is not None
        return rim

    def _restart(self, front: Front, cracked: CrackedWindow) -> None:
        """From the far side of the hole, where the range of stress along its edge is largest."""
        surface, rim = self._surface, self._rim(front)
        middles, inwards, strains = cracked.rim_strains(np.unique(surface.facets.edges[rim]))
        ranges = strains[:, 0] if self._positions is None else np.ptp(np.pad(strains, ((0, 0), (0, 1))), axis=1)
        apart = np.linalg.norm(middles - front.points[-1], axis=1)
        ranges = np.where(apart > 0.6 * apart.max(), ranges, 0.0)
        if ranges.max() <= 0:
            self._restarts[front.tip] = self._keys.past_holes
            return
        near = np.linalg.norm(middles - middles[ranges.argmax()], axis=1) < 0.3 * apart.max()
        weights = np.maximum(ranges - 0.85 * ranges.max(), 0.0) * near
        place = surface.nearest_line(weights @ middles / weights.sum(), np.isin(np.arange(len(surface.lines)), rim))
        face, step = int(surface.faces_on(place.edge)[0]), min(self._step, self._scale * apart.max() / 8)
        point = surface.line_points(np.array(place.edge), np.array(place.share))
        beyond = Front(front.name, [point], front.tip, front.reach, parent=front, is_restart=True, step=step)
        self._restarts[front.tip] += 1
        self.fronts += [
            beyond,
            *advance(surface, beyond, face, unit(weights @ inwards), step, self._limit - front.reach),
        ]

    def _advance(self, states: dict[Front, TipState]) -> None:
        ranges = {front: tip_range(s.parts, self._positions, s.poisson_ratio) for front, s in states.items()}
        drives = {tip: max((own.size for f, own in ranges.items() if f.tip == tip), default=0.0) for tip in (1, 2)}
        leader = max(ranges, key=lambda front: ranges[front].size)
        self._most_drive = max(self._most_drive, ranges[leader].size)
        if ranges[leader].size <= _ARRESTED * self._most_drive:
            return self._stop("closed")
        self.out_of_phase.append((leader.reach, ranges[leader].out_of_phase))
        turns = {front: self._turn(ranges[front], drives[front.tip], states[front]) for front in states}
        if not self.steps:
            self.kink = abs(next(iter(turns.values())))
        rates = {tip: (drive / ranges[leader].size) ** self._exponent for tip, drive in drives.items() if drive}
        allowed = {tip: min(self._allowed(f, turn) for f, turn in turns.items() if f.tip == tip) for tip in rates}
        elapsed = min(allowed[tip] / rate for tip, rate in rates.items() if rate)
        for tip, rate in rates.items():
            self._owed[tip] += elapsed * rate
            # A slow tip waits until it is owed a step that is worth meshing.
            if self._owed[tip] < 0.4 * allowed[tip]:
                continue
            own, length = [front for front in states if front.tip == tip], min(self._owed[tip], 1.2 * allowed[tip])
            before = max(front.reach for front in own)
            for front in own:
                front.drive = ranges[front].size
                self._move(front, states[front], turns[front], min(before + length - front.reach, 1.5 * length))
            self._owed[tip] -= length
        for front in self._live:
            last = np.array(front.turns[-_ZIGZAG_STEPS:])
            if len(last) == _ZIGZAG_STEPS and (np.abs(last) > _ZIGZAG).all() and (last[1:] * last[:-1] < 0).all():
                del front.points[max(len(front.points) - _ZIGZAG_STEPS + 1, 2) :]
                self.fronts = [each for each in self.fronts if each.parent is not front or each.start < front.reach]
                return self._stop("oscillates")
        return self._stop_at_limit()

    def _stop_at_limit(self) -> None:
        """Once one tip has its full length, the other could go on only beside a crack that is too short."""
        if any(front.ending == "max-size" or front.reach > 0.998 * self._limit for front in self.fronts):
            self._stop("max-size")

    def _turn(self, own: TipRange, drive: float, state: TipState) -> float:
        if np.hypot(*own.parts[:2]) <= _FAINT * drive:
            return 0.0
        turn = self._keys.criterion.turn(own.parts, state.poisson_ratio)
        if not abs(turn) <= np.pi / 2:
            raise InputError(f"crack.grow.criterion: it gave a turn of {turn!r}; the most is π/2 either way")
        return float(turn)

    def _allowed(self, front: Front, turn: float) -> float:
        """A step that turns by a few degrees, and is short beside the crack."""
        scale = np.clip(self._scale * _TURN_PER_STEP / max(abs(turn + (front.lead or 0.0) / 2), 1e-9), 0.25, 1.5)
        longest = min(self._step, 0.4 * self._scale * front.reach)
        return float(np.clip(scale * min(front.step, longest), _SHORTEST_SHARE * longest, longest))

    def _move(self, front: Front, state: TipState, turn: float, length: float) -> None:
        """The turn gives the path's tangent. The chord leads that by half the curvature, as in Adams–Bashforth."""
        most = _MOST_LEAD * self._scale
        lead = 0.0 if front.lead is None else float(np.clip((turn + front.lead) / front.step * length / 2, -most, most))
        # A turn that undoes most of the last one is noise or overshoot, and the path lies between the two.
        swings = bool(front.turns) and turn * front.turns[-1] < -0.5 * front.turns[-1] ** 2
        lead = -turn / 2 if swings else lead
        heading = np.cos(turn + lead) * state.axes[0] + np.sin(turn + lead) * state.axes[1]
        front.turns.append(turn)
        front.step, front.lead = length, None if swings or abs(turn) > 4 * _TURN_PER_STEP * self._scale else lead
        if (left := self._limit - front.reach) > 0.002 * self._limit or np.isinf(left):
            self.fronts += advance(self._surface, front, state.face, heading, min(length, left), left)
