"""A crack's path as lines in space, which belong to no mesh."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

import numpy as np

from fracspan.core import FloatArray, InputError, IntArray, read_table
from fracspan.core._internal import Displayed

from .._mesh.outline import reach_of
from .._path import CrackPath, PathSegment

Ending = Literal["max-size", "edge", "hole", "closed", "oscillates", "not-meshed", "steps"]
_BRANCH = 3
"""Tips 1 and 2 are followed. Each branch has a number of its own, from this one."""
_MOST_ROWS = 5000


@dataclass(frozen=True)
class PathLine:
    """A stretch of a found path on one plate."""

    name: str
    """The segment's name in the results."""
    points: FloatArray
    """In m, in the order in which the crack passes them; shape (points, 3)."""
    tip: int = 1
    """1 or 2 for a tip whose K is followed; from 3 on, a branch into another plate."""
    start: float = 0.0
    """The crack length a at its first point, in m."""
    origin: float = 0.0
    """The place s that is reported for its first point, in m."""


@dataclass(frozen=True)
class PathEnd:
    """Where a tip stopped, and why."""

    point: FloatArray
    """In m."""
    a: float
    """The crack length there, in m."""
    reason: Ending
    """It reached "max-size", an "edge" or a "hole". Or the load no longer opens it ("closed"), it "oscillates", the
    next step was "not-meshed", or it took the most "steps" allowed."""


@dataclass(frozen=True, repr=False)
class FoundPath(Displayed):
    """The path that a crack takes under a load."""

    lines: tuple[PathLine, ...]
    """Those of the first tip in order, then those of the second, then the branches."""
    symmetric: bool = False
    """Whether two tips keep the same length."""
    ends: tuple[PathEnd, ...] = ()
    """One for each tip. A path that was read from a table has none."""
    load: str = ""
    """The load that steered it."""
    initial_size: float = 0.0
    """The crack length from which it was steered, in m."""
    kink: float = 0.0
    """The size of the first tip's first turn, in radians."""
    step: float = 0.0
    """The longest step allowed, in m."""
    steps: int = 0
    """How many were taken."""
    shift: float | None = None
    """The furthest that the path moves, in m, when every step is halved; None if that was not tried."""
    warnings: tuple[str, ...] = ()
    """What casts doubt on it."""
    assumptions: tuple[str, ...] = ()
    """What was taken for granted."""

    def table(self) -> dict[str, Any]:
        """The columns of `crack_path.csv`, which `crack.path` reads back."""
        counts, along = [len(line.points) for line in self.lines], [reach_of(line.points) for line in self.lines]
        x, y, z = np.vstack([line.points for line in self.lines]).T
        return {
            "tip": np.repeat([line.tip for line in self.lines], counts),
            "a [m]": np.concatenate([line.start + own for line, own in zip(self.lines, along, strict=True)]),
            "x [m]": x,
            "y [m]": y,
            "z [m]": z,
            "segment": np.repeat([line.name for line in self.lines], counts),
            "s [m]": np.concatenate([line.origin + own for line, own in zip(self.lines, along, strict=True)]),
        }

    def _facts(self) -> dict[str, Any]:
        ends = [f"{end.reason} at a = {end.a:.4g} m" for end in self.ends]
        return {"segments": [line.name for line in self.lines], "ends": ends, "shift [m]": self.shift}


def path_on(lines: Sequence[PathLine], nodes: Sequence[IntArray]) -> CrackPath:
    """The path on a mesh that has these nodes along each line."""
    roles: tuple[list[PathSegment], ...] = ([], [], [])
    for line, own in zip(lines, nodes, strict=True):
        roles[min(line.tip, _BRANCH) - 1].append(PathSegment(line.name, own, line.origin))
    return CrackPath(tuple(roles[0]), tuple(roles[1]), branches=tuple(roles[2]))


def are_alike(lines: Sequence[PathLine]) -> bool:
    """Whether there are two tips, and their segments have about the same lengths."""
    one, other = (np.cumsum([reach_of(line.points)[-1] for line in lines if line.tip == tip]) for tip in (1, 2))
    return len(one) == len(other) and bool(np.abs(one - other).max() <= 0.02 * one[-1])


def read_path(file: Any) -> FoundPath:
    """From a table with the columns x, y and z, and perhaps tip, segment and s."""
    table = read_table(file)
    if len(table) > _MOST_ROWS:
        raise InputError(f"{table.name} has {len(table):,} rows, and the most for a path is {_MOST_ROWS:,}")
    points = np.column_stack([table.numbers(axis, unit="m") for axis in "xyz"])
    tips = table.numbers("tip") if table.has("tip") else np.ones(len(points))
    names = table.texts("segment") if table.has("segment") else ("crack",) * len(points)
    places = table.numbers("s", unit="m") if table.has("s") else np.zeros(len(points))
    if tips.min() != 1 or (tips % 1).any():
        raise InputError(f"{table.name}: the tips must be numbered from 1")
    lines = []
    for (tip, name), own in groupby(np.argsort(tips, kind="stable"), key=lambda row: (int(tips[row]), names[row])):
        rows = np.array(list(own))
        rows = rows[np.append(True, np.diff(reach_of(points[rows])) > 0)]
        headings = np.diff(points[rows], axis=0) / np.diff(reach_of(points[rows]))[:, None]
        if len(rows) < 2 or (np.sum(headings[1:] * headings[:-1], axis=1) < -0.5).any():
            raise InputError(
                f"{table.name}, from line {table.lines[rows[0]]}: a segment needs two points or more, in the order in "
                "which the crack passes them"
            )
        lines.append(PathLine(name, points[rows], tip, origin=float(places[rows[0]])))
    table.pass_over("a")
    return FoundPath(tuple(lines), are_alike(lines), warnings=table.warnings)
