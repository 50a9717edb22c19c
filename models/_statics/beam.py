"""A continuous beam under point loads, by the force method. It knows nothing of shells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fracspan.core import FloatArray

_CELLS = 2000


@dataclass(frozen=True)
class BeamSupport:
    """A bearing, a clamp or a plane of symmetry."""

    place: float
    holds_up: bool = True
    clamps: bool = False
    flexibility: float = 0.0
    """Its shortening under a unit force."""


def is_stable(supports: Sequence[BeamSupport]) -> bool:
    """Whether the supports keep a beam from falling and from turning."""
    props = sum(each.holds_up for each in supports)
    return props > 1 or (props == 1 and any(each.clamps for each in supports))


def behind(places: FloatArray, values: FloatArray, at: FloatArray) -> FloatArray:
    """The sums of the values (k, n) at rising places, up to each of `at`."""
    sums = np.concatenate([np.zeros((len(values), 1)), np.cumsum(values, axis=1)], axis=1)
    return sums[:, np.searchsorted(places, at, side="right")]


def solve_beam(
    supports: Sequence[BeamSupport],
    stiffness: Callable[[FloatArray], tuple[FloatArray, FloatArray]],
    places: FloatArray,
    actions: FloatArray,
    at: FloatArray,
    settlements: FloatArray | None = None,
) -> tuple[FloatArray, FloatArray]:
    """The sagging moment, shear and downward deflection at some places, (3, at); and each support's upward force.

    `actions` are the upward forces and the couples at rising `places`, (2, n); a couple adds to the sagging beyond it.
    `stiffness` gives EI and GA. The forces are those of Euler-Bernoulli theory, and shear adds to the deflection alone.
    """
    props, clamps = [each for each in supports if each.holds_up], [each for each in supports if each.clamps]
    held, clamped = (np.array([each.place for each in group]) for group in (props, clamps))
    marks = np.concatenate([held, clamped, at])
    grid = np.union1d(np.linspace(marks.min(), marks.max(), _CELLS), marks)
    middles, steps = (grid[1:] + grid[:-1]) / 2, np.diff(grid)
    bending, shearing = stiffness(middles)
    sums = np.array([actions[0], actions[1] - actions[0] * places])

    def forces(x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The moment and the shear of the load, of each unit reaction, and of each unit fixing moment."""
        shear, moment = behind(places, sums, x)
        past, beyond = x > held[:, None], x > clamped[:, None]
        return np.vstack([moment + shear * x, past * (x - held[:, None]), beyond]), np.vstack([shear, past, 0 * beyond])

    def integral(values: FloatArray) -> FloatArray:
        return np.concatenate([np.zeros((*values.shape[:-1], 1)), np.cumsum(values * steps, axis=-1)], axis=-1)

    moments, shears = forces(middles)
    slopes = integral(moments / bending)
    # Two more unknowns: the rise and the slope of the first end.
    rises = np.vstack([integral((slopes[:, 1:] + slopes[:, :-1]) / 2), np.ones(len(grid)), grid - grid[0]])
    slopes = np.vstack([slopes, np.zeros(len(grid)), np.ones(len(grid))])
    far = np.array([max(grid[-1], places.max(initial=0.0)) + 1.0])
    balance = np.pad(np.hstack(forces(far)).T, ((0, 0), (0, 2)))
    system = np.vstack([rises[:, np.searchsorted(grid, held)].T, slopes[:, np.searchsorted(grid, clamped)].T, balance])
    system[np.arange(len(held)), 1 + np.arange(len(held))] += [each.flexibility for each in props]
    if settlements is not None:
        system[: len(held), 0] -= settlements[[each.holds_up for each in supports]]
    system[:-2] *= bending.mean()
    factors = np.append(1.0, np.linalg.solve(system[:, 1:], -system[:, 0]))

    slip = integral(factors[:-2] @ shears / shearing)
    slip -= np.interp(grid, held, np.interp(held, grid, slip))
    reactions = np.zeros(len(supports))
    reactions[[each.holds_up for each in supports]] = factors[1 : 1 + len(held)]
    moment, shear = (factors[:-2] @ each for each in forces(at))
    return np.array([moment, shear, np.interp(at, grid, slip - factors @ rises)]), reactions
