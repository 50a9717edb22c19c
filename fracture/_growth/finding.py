"""Finding a crack's path, and saying how far it can be trusted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fracspan.core import AnalysisError, InputError, Progress, plugin_name

from .._analysis.levels import LoadTable
from .._mesh.chains import place_text
from .._mesh.outline import distances_to, part_of, reach_of
from .._mesh.surface import Surface
from .._model import AppliedLoad
from .found import FoundPath, PathEnd, are_alike
from .fronts import followed, in_order
from .keys import Grow
from .outset import Outset
from .stepping import MOST_STEPS, Solver, SteeredCrack

_TASK = "Finding the crack's path"
_STEPS = 20
_MOST_SHIFT = 0.03
"""Of the length that was found."""
_MOST_OUT_OF_PHASE = 0.25
_EARLY = {
    "closed": "the load {load} no longer opens the crack",
    "oscillates": "it swings from side to side; try another crack.grow.step",
    "not-meshed": "its next step could not be meshed or solved ({fault}); try another crack.grow.step",
    "steps": f"it has taken {MOST_STEPS} steps; give a longer crack.grow.step",
}


def find_path(
    surface: Surface, outset: Outset, keys: Grow, name: str, load: AppliedLoad, progress: Progress, *, equal_tips: bool
) -> FoundPath:
    """Steer the crack under one load, and again with steps of half the size to see how far that moves it."""
    if all(part.on_bare_steel for part in surface.structure.parts):
        load = replace(load, cases=tuple(replace(case, bare_steel=False) for case in load.cases))
    columns = LoadTable.of({name: replace(load, locked_in=None)}).finished
    if not any(columns):
        raise InputError(f"crack.grow.load: {name!r} puts no force on the finished structure; name one that does")
    step = keys.step or outset.way_ahead / _STEPS
    if outset.way_ahead > MOST_STEPS * step:
        raise InputError(
            f"crack.grow.step: the path would take about {outset.way_ahead / step:,.0f} steps, and the most is "
            f"{MOST_STEPS}; give a longer step or a smaller crack.max_size"
        )
    solver, runs = Solver(surface, columns, outset), []
    for scale, done, share in ((1.0, 0.0, 0.35), (0.5, 0.35, 0.65)) if keys.check_step else ((1.0, 0.0, 1.0),):

        def report(gained: float, done: float = done, share: float = share) -> None:
            progress(_TASK, done + share * min(gained / outset.way_ahead, 0.99))

        report(0.0)
        runs.append(SteeredCrack(solver, outset, keys, load.positions, step, scale, equal_tips=equal_tips))
        try:
            runs[-1].grow(report)
        except AnalysisError as error:
            raise AnalysisError(f"crack.grow: the crack cannot be analysed at its initial size: {error}") from None
    progress(_TASK, 1.0)
    run = runs[0]
    lines = in_order(run.fronts)[1]
    found = FoundPath(
        lines,
        symmetric=are_alike(lines),
        ends=_ends(run),
        load=name,
        initial_size=outset.size,
        kink=run.kink,
        step=step,
        steps=run.steps,
        shift=_shift(run, runs[1]) if keys.check_step else None,
    )
    return replace(
        found, warnings=tuple(_warnings(found, run)), assumptions=tuple(_assumptions(found, keys, run, load))
    )


def cut_back(found: FoundPath, share: float, fault: str) -> FoundPath:
    """The path with only a share of what has grown, since the rest cannot be meshed."""
    length = found.initial_size + share * (max(end.a for end in found.ends) - found.initial_size)
    lines = tuple(
        replace(line, points=part_of(line.points, 0.0, min(length - line.start, reach_of(line.points)[-1])))
        for line in found.lines
        if line.start < 0.98 * length
    )
    lasts = {line.tip: line for line in lines}
    ends = tuple(
        end if end.a <= length else PathEnd(lasts[tip].points[-1], length, "not-meshed")
        for tip, end in enumerate(found.ends, 1)
    )
    warning = f"The crack's path is cut back to {_millimetres(length)}, since the rest cannot be meshed: {fault}."
    return replace(found, lines=lines, ends=ends, warnings=(*found.warnings, warning))


def _ends(run: SteeredCrack) -> tuple[PathEnd, ...]:
    lasts = [front for tip in (1, 2) for front in followed(run.fronts, tip)[-1:]]
    return tuple(PathEnd(front.points[-1], front.reach, front.ending or "edge") for front in lasts)


def _shift(run: SteeredCrack, other: SteeredCrack) -> float:
    """The furthest that a followed tip strays from the other path. To go on along the same line is not to stray."""
    lines, shift = in_order(other.fronts)[1], 0.0
    for tip in (1, 2):
        for front in followed(run.fronts, tip):
            points, last = np.array(front.points), followed(other.fronts, tip)[-1]
            if last.ending == "max-size":
                points = points[front.start + reach_of(points) <= 1.001 * last.reach]
            apart = np.min([distances_to(line.points, points)[0] for line in lines], axis=0)
            shift = max(shift, float(apart.max(initial=0.0)))
    return shift


def _millimetres(length: float) -> str:
    return f"{float(f'{1000 * length:.3g}'):g} mm"


def _warnings(found: FoundPath, run: SteeredCrack) -> Iterator[str]:
    if early := next((end for end in found.ends if end.reason in _EARLY), None):
        why = _EARLY[early.reason].format(load=found.load, fault=run.fault)
        yield f"The crack's path ends at a length of {_millimetres(early.a)}, at {place_text(early.point)}: {why}."
    if found.shift is not None and found.shift > _MOST_SHIFT * max(end.a for end in found.ends):
        yield (
            f"The crack's path moves by {_millimetres(found.shift)} when its step of {_millimetres(found.step)} is "
            "halved, so it is not settled. Give a shorter crack.grow.step."
        )
    if astray := [(a, share) for a, share in run.out_of_phase if share > _MOST_OUT_OF_PHASE]:
        yield (
            f"As {found.load} crosses, the modes of K are out of phase, by up to {max(s for _, s in astray):.0%} "
            f"of their range, at crack lengths from {_millimetres(astray[0][0])} to {_millimetres(astray[-1][0])}. "
            "The path follows the largest range alone, and is uncertain there."
        )


def _assumptions(found: FoundPath, keys: Grow, run: SteeredCrack, load: AppliedLoad) -> Iterator[str]:
    between = ", between the two positions that give the largest" if load.positions is not None else ""
    yield (
        f"From a length of {_millimetres(found.initial_size)}, the crack is steered by the "
        f"{plugin_name('turning_criteria', keys.criterion)} criterion and the range of K under {found.load} "
        f"alone{between}."
    )
    if len(found.ends) > 1:
        yield f"The path's two tips advance as their ranges of K to the power of {keys.exponent:g}."
    if any(line.tip > 2 for line in found.lines):
        yield "Beyond a junction, the crack advances equally in every plate."
    if any(front.is_restart for front in run.fronts):
        yield (
            "The crack starts again at once on the far side of a hole. The cycles that this takes are not counted, "
            "and the hole adds nothing to the crack's length."
        )
