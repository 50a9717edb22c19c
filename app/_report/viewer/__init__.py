"""The report's interactive view in 3D."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..._display import Display
from ..._presentation import AnyFigure


@dataclass(frozen=True)
class Viewer:
    """What viewer.html and the page's Content-Security-Policy take."""

    script_hash: str


def viewer_of(figures: Iterable[AnyFigure], display: Display, store: Path | None) -> Viewer | None:
    """One viewer for all the figures that offer a view; None if none does."""
    return None
