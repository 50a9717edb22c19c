"""Places the details of a register on a lone girder or on a bridge."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from fracspan.core import InputError
from fracspan.fracture import BridgeDetail, BuiltModel, Crack, Model
from fracspan.fracture._internal import DetailSite, ListedDetail

from .._bridge.keys import BridgeKeys
from .._bridge.layout import Layout, lay_out
from .._bridge.siting import find_spot
from .._bridge.warp import Warp
from .._girder.crack_keys import GirderCrack, PlacedDetail
from .._girder.line import GirderLine
from .._girder.plate_girder import PlateGirder
from .._girder.siting import find_place, own_obstacles, site_at
from .own_details import OwnDetail, framing_details, girder_details, placed_details

_ELEMENTS_IN_DEPTH = 3
"""Of a bridge, away from any crack. Section forces are in equilibrium on any mesh."""
_SHORT_IN_FLANGE, _SHORT_IN_WEB = 0.75, (0.1, 0.25)
"""Of the width and the height. A web crack stops short of the flange if it can."""


class GirderFinder:
    """The `DetailFinder` of both. `line` is that of a lone girder, and `build` meshes such keys without a crack."""

    def __init__(self, keys: PlateGirder, build: Callable[[Any], BuiltModel], line: GirderLine | None = None) -> None:
        self._layout: Layout | None = lay_out(keys, keys.height) if isinstance(keys, BridgeKeys) else None
        self._lines = self._layout.girders if self._layout else (cast(GirderLine, line),)
        self._plates = self._layout.plates if self._layout else (keys,)
        bearings = np.array(self._lines[0].bearings)
        self._middle = float(bearings[np.diff(bearings).argmax() :][:2].mean())
        details = [*keys.details, *([PlacedDetail(detail=keys.detail)] if keys.detail else [])]
        self._unplaced = any(each.position is None for each in details)
        placed = (
            each if each.position is not None else each.model_copy(update={"position": self._middle})
            for each in details
        )
        self._keys, self._build = keys.model_copy(update={"detail": None, "details": tuple(placed)}), build

    @property
    def model(self) -> Model:
        return cast(Model, self._keys)

    @cached_property
    def screening_model(self) -> Model:
        if self._layout is None or self._keys.mesh_size:
            return self.model
        return cast(
            Model,
            self._keys.model_copy(update={"mesh_size": self._keys.height / _ELEMENTS_IN_DEPTH, "mesh_growth": 1.0}),
        )

    def uncracked(self) -> BuiltModel:
        built = self._build(
            cast(PlateGirder, self.screening_model).model_copy(update={"mesh_growth": 1.0} if self._layout else {})
        )
        warning = (
            f"A detail of the model has no position, so the register puts it at {self._middle:.4g} m. Give it one in "
            "model.details."
        )
        return replace(built, warnings=(*built.warnings, *[warning] * self._unplaced))

    def mirror_image(self, crack: Crack) -> Crack | None:
        if self._layout is None or self._keys.details or not isinstance(crack.girder, int):
            return None
        keys, other = cast(Any, self._keys), len(self._lines) + 1 - crack.girder
        widths = tuple(keys.deck.lane_widths or ())
        is_symmetric = keys._is_symmetric(self._layout) and widths == widths[::-1] and other != crack.girder
        return crack.model_copy(update={"girder": other}) if is_symmetric else None

    def own_details(self) -> tuple[list[ListedDetail], list[str]]:
        found, unknown = [], []
        named: list[tuple[int, OwnDetail, str | None]] = []
        for index, (plates, line) in enumerate(zip(self._plates, self._lines, strict=True)):
            own = [*girder_details(plates, line), *(framing_details(self._layout, index) if self._layout else ())]
            named += [(index, each, None) for each in own]
        for number, placed in enumerate(self._keys.details, 1):
            index, toes = self._keys._index_of(placed.girder), list(self._toes(number, placed))
            unknown += [placed.name or str(number)] * (not toes)
            names = [placed.name, placed.name and f"{placed.name}, far end"]
            named += [(index, toe, name) for toe, name in zip(toes, names, strict=False)]
        counts: Counter[str] = Counter()
        for index, own_detail, name in sorted(named, key=lambda each: (each[0], each[1].place["position"])):
            girder, part = f"G{index + 1} " * bool(self._layout), own_detail.place["at"].removesuffix("-flange")
            stem = name or f"{girder}{part} {own_detail.kind}".replace("web web", "web")
            counts[stem] += 1
            keys = BridgeDetail(
                name=stem if name and counts[stem] == 1 else f"{stem} {counts[stem]}",
                category=own_detail.categories[0],
                girder=index + 1 if self._layout else None,
                **own_detail.place,
            )
            row = f"from_model: the model's detail {keys.name!r}"
            found.append(
                ListedDetail(
                    keys,
                    row,
                    own_detail.kind,
                    own_detail.categories[1],
                    own_detail.crack_keys,
                    own_detail.beyond_nominal,
                )
            )
        warning = f"The register knows no category for the model's detail {', '.join(unknown)}; list it among your own."
        return found, [warning] * bool(unknown)

    def _toes(self, number: int, placed: PlacedDetail) -> Iterator[OwnDetail]:
        index, crack = (
            self._keys._index_of(placed.girder),
            Crack().model_copy(update=placed.place | {"path": placed.detail.path}),
        )
        plates, line = self._plates[index], self._lines[index]
        try:
            place = self._place(index, crack)
        except InputError as error:
            raise InputError(f"model.details[{number}]: {str(error).partition(': ')[2]}") from None
        site = site_at(plates, line, crack, place, wanted=crack.position or 0.0, coarse=False)
        height = float(plates.web_profile(line.length).height(place))
        return placed_details(placed.detail, number, placed.place | {"position": place}, site, height)

    def _place(self, index: int, crack: Crack) -> float:
        """Where a crack would lie: at the weld toe of anything in its way."""
        if self._layout is not None:
            return find_spot(self._layout, crack, coarse=False).place
        plates, line = self._plates[index], self._lines[index]
        obstacles = own_obstacles(plates, line, crack.flange or "bottom")
        return find_place(plates, line, wanted=crack.position or 0.0, obstacles=obstacles, coarse=False)[0]

    def locate(self, detail: ListedDetail) -> DetailSite:
        keys, count = detail.keys, len(self._lines)
        number = keys.girder if isinstance(keys.girder, int) else count if keys.girder == "left" else 1
        if number > count:
            raise InputError(f"it is outside the bridge, which has {count} girder(s), so no girder {number}")
        plates, line = self._plates[number - 1], self._lines[number - 1]
        assert keys.position is not None
        if not -1e-6 <= keys.position <= line.length + 1e-6:
            raise InputError(
                f"its position, {keys.position:g} m, is outside the bridge, which runs from 0 to {line.length:g} m"
            )
        margin = 1.001 * plates.height / 10
        wanted = min(max(keys.position, margin), line.length - margin)
        height = float(plates.web_profile(line.length).height(wanted))
        if (keys.height or 0.0) > height:
            raise InputError(f"its height, {keys.height:g} m, is outside the web, which is {height:.4g} m high there")
        on_top = keys.at == "top-flange" or (keys.height or 0.0) > height / 2
        flange = "top" if on_top else "bottom"
        place = {"position": wanted, "girder": number if self._layout else None, "flange": flange}
        fracture = GirderCrack(**place)
        crack = fracture.model_copy(update={"edge": keys.edge})
        read_at = self._place(number - 1, crack)
        site = site_at(plates, line, crack, read_at, wanted=wanted, coarse=False)
        across = site.flange_edges[:1] if keys.edge else site.flange_edges
        drawn = np.array([*(site.point(0, y, 0) for y in across), site.point(0, 0, 0), site.point(0, 0, site.height)])
        heading = float(Warp(self._layout).headings(drawn[-2:-1])[0]) if self._layout else 0.0
        *points, foot, head = Warp(self._layout)(drawn) if self._layout else drawn
        short: float | None = _SHORT_IN_FLANGE * site.flange_width
        if keys.height is not None:
            level = height - keys.height if on_top else keys.height
            points = [foot + (head - foot) * level / height]
            short = float(np.clip(0.9 * level, *np.multiply(_SHORT_IN_WEB, height)))
            crack = crack.model_copy(update={"path": "web", "height": max(level, 0.021 * height)})
        if "detail" in detail.crack_keys:
            crack = GirderCrack(**detail.crack_keys)
        elif detail.crack_keys:
            crack = crack.model_copy(update=detail.crack_keys)
        if detail.beyond_nominal or detail.kind == "stiffener" or crack.path == "flange-centre":
            short = short if keys.at == "web" and not detail.beyond_nominal else None
        axis = np.array([np.cos(heading), np.sin(heading), 0.0])
        return DetailSite(np.array(points), axis, number, crack, short, fracture)
