"""What the structure stage finds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from fracspan.core import FloatArray, IntArray
from fracspan.fracture import CrackAnalysis, KCurve

if TYPE_CHECKING:
    from fracspan.fem._internal import ElementShapes
    from fracspan.fracture import FoundPath, HotSpots
    from fracspan.models import GirderStatics

    from .drawings.loads import StandingLoads
    from .drawings.views import Views


@dataclass(frozen=True)
class Drawing:
    """The model as it was meshed, with its crack path, supports and loads."""

    points: FloatArray
    faces: IntArray
    beams: IntArray
    path: tuple[FloatArray, ...]
    supports: FloatArray
    arrows: dict[str, FloatArray]
    """By load, points and the forces on them, shape (arrows, 2, 3)."""
    views: Views | None = None
    shapes: ElementShapes | None = None


@dataclass(frozen=True)
class StructureResult:
    """The K curve, and where it came from a model, the rest of that analysis."""

    curve: KCurve
    analysis: CrackAnalysis | None = None
    drawing: Drawing | None = None
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """Those of the model and its loads; the curve holds its own."""
    hot_spots: HotSpots | None = None
    """Of the uncracked model, where the crack starts at one of them."""
    path: FoundPath | None = None
    """Where the crack found its own path, or a table gave it."""
    statics: GirderStatics | None = None
    standing: StandingLoads | None = None
