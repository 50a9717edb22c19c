"""The flaw model "solid": each flaw is meshed in a solid block, and a table's sizes are chosen to suit the life."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fracspan.core import InputError, InputFile, Length, Number, Progress, as_list, silent
from fracspan.core._internal import spare_cores

from .._case import CrackCase
from .._curve import KCurve
from .._growth.keys import Point
from .._solid.plates import ShellTable
from .._solid.results import FrontK, UncrackedStress
from .._solid.site import FlawSite, ellipse_at, find_site
from .keys import RESIDUAL, FlawKeys, FlawRange, main_load, require_case
from .plain import FlawedPlate
from .results import FlawAnalysis
from .table import FlawTable

if TYPE_CHECKING:
    from .._solid.block import SolidBlock

_Sizes = list[tuple[float, float]]
_UNIFORM = " "  # no load can have this name
_DEEP_SHARES = (0.2, 0.45, 0.85)
_LARGEST_STEP = 4.0
_SHAPE_MARGIN = 1.3
_FORGOTTEN = 10.0
"""A flaw this many times its first depth has lost its first shape."""
GROWTH_RULES = {
    "local": "The depth grows by K at the deepest point, and the length by K at the worse end, each a mean over 15° "
    'of the front. With growth = "averaged" lives at a weld toe are longer.',
    "averaged": "Each axis grows by the mean of K along the front, weighted by the area that its growth sweeps. "
    'With growth = "local" lives at a weld toe are shorter.',
}


class BlockKeys(FlawKeys):
    """The keys of a flaw model that cuts a solid block from the shells."""

    at: Point | None = None
    """A point in the model's axes that picks the face and the place along the toe, or an embedded flaw's centre."""
    reach: Length | None = None
    """How far the block goes from the flaw. By default it grows until the stress there settles."""
    fineness: Annotated[Number, Field(ge=0.4, le=3)] = 1.0
    """Divides every element size of the solid."""
    solid: InputFile | None = None
    """Your own solid in place of the block, in the model's axes: a STEP file or a mesh of tetrahedra. Give `at` unless
    its toe lies where `weld` would put it."""
    solid_unit: str | None = None
    """The unit of length of such a mesh, such as "mm". A STEP file states its own."""

    @model_validator(mode="after")
    def _unit_has_its_solid(self) -> Self:
        if self.solid_unit is not None and self.solid is None:
            raise ValueError("solid_unit goes with solid")
        return self

    def _site(self, case: CrackCase) -> FlawSite:
        at = None if self.at is None else np.array(self.at)
        # A solid of the user's has its own welds, and the point says where its toe is.
        is_pointed = self.solid is not None and at is not None and self.place not in ("corner", "edge", "embedded")
        place = "face" if is_pointed else self.place
        return find_site(case.built, ShellTable(case.built.structure), self.weld, place, at)[0]

    def _block(self, case: CrackCase, longest: float, progress: Progress) -> "SolidBlock":
        from .._solid.block import SolidBlock  # reading a study does not need the numerics

        progress("Cutting the solid block", 0.0)
        block = SolidBlock(
            case.built,
            case.applied,
            weld=self.weld,
            place=self.place,
            at=self.at,
            longest=longest,
            reach=self.reach,
            fineness=self.fineness,
            residual=self._on_faces(case),
            solid=self.solid,
            solid_unit=self.solid_unit,
        )
        progress("Cutting the solid block", 1.0)
        return block

    def _on_faces(self, case: CrackCase) -> dict[str, tuple[list[float], list[float]]]:
        return self._residual(case.loads)


class SolidFlaw(BlockKeys):
    """K along the front of flaws that are meshed in a solid block, with its fillet welds, within the shell model.

    Examples
    --------
    >>> from fracspan.fracture import CrackCase
    >>> plate = {"type": "plate", "width": "400 mm", "length": "800 mm", "thickness": "20 mm"}
    >>> case = CrackCase(plate, None, {"pull": {"type": "stress", "membrane": "100 MPa"}})
    >>> flaw = SolidFlaw(sizes=[{"depth": "4 mm", "half_length": "10 mm"}], fineness=0.6)
    >>> round(flaw.analyse(case).to_frame().set_index("point")["K_eq [MPa*m^0.5]"]["deepest"])
    11
    """

    growth: Literal["local", "averaged"] = "local"
    """Whether a life grows each axis by K at its own end, or by the mean of K over the area that its growth sweeps."""
    depths: Annotated[tuple[Length, ...], Field(max_length=20), BeforeValidator(as_list)] = ()
    """The depths of a life's table. By default about six, from the initial flaw to 0.85 of the thickness."""
    aspect_ratios: Annotated[
        tuple[Annotated[Number, Field(ge=0.05, le=20)], ...], Field(max_length=10), BeforeValidator(as_list)
    ] = ()
    """Its values of a/c. By default 0.25, 0.5 and 1, or twice those at a corner, and more for the initial flaws."""
    workers: Annotated[int, Field(ge=1, le=256)] | None = None
    """How many processes share the flaws. By default one for each core, up to four; within a sweep, one."""

    def analyse(
        self,
        case: CrackCase | None,
        *,
        start: FlawRange | None = None,
        curve: KCurve | None = None,
        progress: Progress = silent,
    ) -> FlawAnalysis:
        """K of the `sizes` and a table for a life. See `FlawModel.analyse`."""
        case = require_case(case, '; without one use "handbook"')
        site, asked, tabulated = self._plan(case, start)
        block, load = self._block(case, max(half for _, half in [*asked, *tabulated]), progress), main_load(case)
        # A solid of the user's cannot grow to hold the longest flaws.
        if self.solid is not None and (longest := 0.79 * (block.reach - site.thickness)) > 0:
            tabulated = list(dict.fromkeys((depth, min(half, longest)) for depth, half in tabulated))
        sizes = list(dict.fromkeys([*asked, *tabulated]))
        drawn = asked[-1] if asked else tabulated[len(tabulated) // 2]
        rest = [size for size in sizes if size != drawn]
        solved = {drawn: block.solve(*drawn, fields_of=load)}
        if rest:
            solved |= zip(rest, block.solve_all(rest, workers=self._workers(len(rest)), progress=progress), strict=True)
        fronts = {size: _without_uniform(front) for size, front in solved.items()}
        table, assumptions = None, block.assumptions
        if tabulated:
            uniform = np.array([solved[size].k[_UNIFORM][0, :, 0] for size in tabulated])
            own = tuple(fronts[size] for size in tabulated)
            residual = RESIDUAL if self.residual_stress else None
            table = FlawTable(FlawedPlate.at(block.site), own, uniform, self.growth, residual)
            assumptions += (GROWTH_RULES[self.growth],) * (start is not None)
        uncracked = block.uncracked()
        by_load = {name: _loads_only(each) for name, each in vars(uncracked).items() if isinstance(each, dict)}
        return FlawAnalysis(
            tuple(fronts[size] for size in asked or tabulated),
            table,
            block.site,
            replace(uncracked, **by_load),  # type: ignore[arg-type]
            solved[drawn].fields,
            assumptions,
            (*block.warnings, *_one_warning(list(solved.values())), *hidden_peak_warning(uncracked, load)),
        )

    def _plan(self, case: CrackCase, start: FlawRange | None) -> tuple[FlawSite, _Sizes, _Sizes]:
        """The site, the sizes that are asked for and those of the table, each checked to fit."""
        site, asked = self._site(case), self._sizes()
        tabulated = list(self._table_sizes(site, start or FlawRange())) if start or not asked else []
        for key, sizes in (("sizes", asked), ("depths", tabulated)):
            _require_fit(key, site, sizes)
        return site, asked, tabulated

    def _on_faces(self, case: CrackCase) -> dict[str, tuple[list[float], list[float]]]:
        return self._residual(case.loads) | {_UNIFORM: ([0.0], [1.0])}

    def _workers(self, flaws: int) -> int:
        # A process takes about as long to start as a flaw to solve.
        return self.workers or (1 if flaws < 4 else spare_cores(4))

    def _table_sizes(self, site: FlawSite, start: FlawRange) -> Iterator[tuple[float, float]]:
        plate, least = FlawedPlate.at(site), 5e-4 * site.thickness
        first = max(start.depth or plate.deepest / 200, least)
        if first >= plate.deepest:
            raise InputError(
                f"the initial flaw, {first * 1e3:.4g} mm deep, is too deep for the {site.member}, in which it breaks "
                f"through at {plate.deepest * 1e3:.4g} mm"
            )
        for depth in sorted(set(self.depths)) or _depths(first, plate.deepest):
            aspects = list(self.aspect_ratios) or [0.25, 0.5, 1.0]
            if not self.aspect_ratios:
                aspects = [2 * each for each in aspects] if plate.shape == "corner" else aspects
                while depth < _FORGOTTEN * first and aspects[0] > max(_SHAPE_MARGIN * start.aspect_ratios[0], 0.1):
                    aspects.insert(0, aspects[0] / 2)
                while depth < _FORGOTTEN * first and _SHAPE_MARGIN * aspects[-1] < min(start.aspect_ratios[1], 4):
                    aspects.append(2 * aspects[-1])
            lengths = np.clip(depth / np.array(aspects), least, plate.longest)
            yield from ((depth, length) for length in dict.fromkeys(lengths.tolist()))


def _depths(first: float, deepest: float) -> list[float]:
    deep = [share * deepest for share in _DEEP_SHARES]
    if not (deep := [depth for depth in deep if depth > 1.3 * first]):
        return [min(first, 0.7 * deepest), 0.9 * deepest]
    steps = math.ceil(math.log(deep[0] / first, _LARGEST_STEP))
    return [*np.geomspace(first, deep[0], steps + 1)[:-1].tolist(), *deep]


def _require_fit(key: str, site: FlawSite, sizes: Sequence[tuple[float, float]]) -> None:
    try:
        for size in sizes:
            ellipse_at(site, *size)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _loads_only(values: object) -> dict[str, np.ndarray]:
    return {load: each for load, each in dict(values).items() if load != _UNIFORM}  # type: ignore[call-overload]


def _without_uniform(front: FrontK) -> FrontK:
    return replace(front, k=_loads_only(front.k), error=_loads_only(front.error), fields=None)


def hidden_peak_warning(uncracked: UncrackedStress, load: str) -> list[str]:
    """Where the stress peaks inside the thickness, as at a thin gusset on an edge, a flaw at the face misses it."""
    profile = np.abs(uncracked.profile[load][uncracked.governing(load)])
    if profile.max() <= 1.5 * max(profile[0], profile[-1]):
        return []
    return [
        f"The stress under {load} peaks {uncracked.depths[profile.argmax()] * 1e3:.3g} mm below the flaw's face, at "
        f"{profile.max() / max(profile[0], 1e-3 * profile.max()):.2g} times that at the flaw. A flaw that starts there "
        "has a shorter life than this one: move flaw.at there."
    ]


def _one_warning(fronts: Sequence[FrontK]) -> list[str]:
    """One cause gives one warning, however many flaws it touches."""
    texts = [text for front in fronts for text in front.warnings]
    more = f" So may that of {len(texts) - 1} more of the {len(fronts)} flaws." * (len(texts) > 1)
    return [texts[0] + more] if texts else []
