"""A lone, simply supported plate girder."""

from typing import Self

import numpy as np
from pydantic import model_validator

from fracspan.fracture import Crack

from .._register.finder import GirderFinder
from .._roadway.protocol import BuiltBridge
from .._roadway.surfaces import GirderTop
from .._sizes import Span
from .._sketch import Sketch
from .cracking import checked_crack, draw_crack, draw_other_details, draw_uncracked
from .line import GirderLine
from .plate_girder import PlateGirder
from .plates import draw_girder
from .site import GirderSite
from .siting import find_place, own_obstacles, site_at


class Girder(PlateGirder):
    """A simply supported I girder whose end sections stay plane.

    x runs along it and z up from the bottom flange's mid-plane. Its inner side is that of negative y.
    """

    length: Span
    """The span."""

    @model_validator(mode="after")
    def _is_a_beam(self) -> Self:
        if self.length < self.height:
            raise ValueError(f"the length must be at least the girder's depth, {self.height:g} m; check the units")
        if self.length > 200 * self.height:
            raise ValueError(
                f"the length is more than 200 times the web.depth of {self.web.depth:g} m; check the units"
            )
        for number, change in enumerate(self.web_changes, 1):
            if change.depth is not None:
                raise ValueError(f'web_changes[{number}].depth: a lone girder has one depth; use type = "bridge"')
        self.check_changes(self.length)
        return self

    @property
    def _line(self) -> GirderLine:
        ends = (0.0, self.length)
        return GirderLine(height=self.height, inward=-1.0, bearings=ends, frames=ends)

    def _site(self, crack: Crack, line: GirderLine, *, coarse: bool) -> tuple[GirderSite, tuple[str, ...]]:
        wanted = self.length / 2 if crack.position is None else crack.position
        obstacles = own_obstacles(self, line, crack.flange or "bottom")
        place, notes = find_place(self, line, wanted=wanted, obstacles=obstacles, coarse=coarse)
        return site_at(self, line, crack, place, wanted=wanted, coarse=coarse), notes

    def build(self, crack: Crack, *, coarse: bool = False) -> BuiltBridge:
        """Mesh the girder along the path, by default at mid-span."""
        crack = checked_crack(self, crack, in_bridge=False, coarse=coarse)
        line = self._line
        site, notes = self._site(crack, line, coarse=coarse)
        # Without a bridge to pay for, even the collapse mesh can follow the yielding of the web closely.
        sketch = Sketch(self.steel, size=self.element_size(coarse=False) * (1.5 if coarse else 1), coarse=coarse)
        draw_girder(sketch, self, line, site.origin[0])
        draw_other_details(sketch, self, crack, lambda own: self._site(own, line, coarse=coarse)[0])
        draw_crack(sketch, self, self, line, site, crack)
        return self._supported(sketch, site.origin[0], notes, on_top=crack.flange == "top")

    def _detail_finder(self) -> GirderFinder:
        return GirderFinder(self, Girder._build_uncracked, self._line)

    def _build_uncracked(self) -> BuiltBridge:
        sketch = Sketch(self.steel, size=self.element_size(coarse=False))
        draw_girder(sketch, self, self._line, None)
        draw_uncracked(sketch, self, lambda own: self._site(own, self._line, coarse=False)[0])
        return self._supported(sketch, self.length / 2, (), on_top=False)

    def _supported(self, sketch: Sketch, crack_x: float, notes: tuple[str, ...], *, on_top: bool) -> BuiltBridge:
        draft = sketch.mesh()
        for x, held, name in ((0.0, ("x", "y", "z", "rx"), "G1-1"), (self.length, ("y", "z", "rx"), "G1-2")):
            draft.plane_end(x, draft.member_nodes("web"), held, name)
        structure, path = draft.finish()
        top = draft.nodes_on((0, 0, self.height), (self.length, 0, self.height))
        return BuiltBridge(
            structure=structure,
            path=path,
            assumptions=(
                "The girder is simply supported, and its end sections stay plane but are free to warp.",
                *sketch.assumptions,
                *notes,
            ),
            warnings=tuple(sketch.warnings),
            axis=(1.0, 0.0, 0.0),
            toe=sketch.toe,
            roadway=GirderTop(structure.nodes, top, np.array(self._line.frames), crack_x, on_top),
        )
