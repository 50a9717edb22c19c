"""Where details lie in a model, and what a model must offer to place them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fracspan.core import FloatArray, InputError

from .._building import build_model
from .._crack import Crack, crack_for
from .._model import BuiltModel, Model
from .keys import BridgeDetail, ListedDetail


@dataclass(frozen=True, eq=False)
class DetailSite:
    """Where a detail's nominal stress is read, in the model's axes."""

    points: FloatArray
    """On one section, shape (k, 3). That with the largest range governs."""
    axis: FloatArray
    """The unit normal of the section."""
    girder: int | None = None
    """From 1."""
    crack: Crack | None = None
    """None where the crack must find its own path."""
    short_size: float | None = None
    """A `max_size` that covers nearly all of the life of a small crack."""
    fracture: Crack | None = None
    """That which breaks the member there."""

    @classmethod
    def at_point(cls, detail: BridgeDetail) -> "DetailSite":
        axis, crack = np.array(detail.direction, float), Crack(path=detail.path) if detail.path else None
        return cls(np.array([detail.point], float), axis / np.linalg.norm(axis), crack=crack, fracture=crack)


class DetailFinder(Protocol):
    """What a model's `_detail_finder()` gives."""

    @property
    def model(self) -> Model:
        """With each of its details in a place of its own, so that none follows a crack."""

    @property
    def screening_model(self) -> Model:
        """The same with large elements away from the crack."""

    def own_details(self) -> tuple[list[ListedDetail], list[str]]:
        """Those that the model holds, and any warnings."""

    def locate(self, detail: ListedDetail) -> DetailSite:
        """That of a detail with a position, without meshing. Raises `InputError` if it is not on the model."""

    def uncracked(self) -> BuiltModel:
        """The mesh without a crack."""

    def mirror_image(self, crack: Crack) -> Crack | None:
        """The crack across the centre line, if the model is symmetric about that."""


@dataclass(frozen=True)
class PointFinder:
    """For a model that has no girders to count along."""

    model: Model

    @property
    def screening_model(self) -> Model:
        return self.model

    def own_details(self) -> tuple[list[ListedDetail], list[str]]:
        return [], []

    def locate(self, detail: ListedDetail) -> DetailSite:
        raise InputError("this model has no girders to count along; give the detail a point and a direction")

    def uncracked(self) -> BuiltModel:
        return build_model(self.model, crack_for(self.model, {"start": "hot-spot"}))

    def mirror_image(self, crack: Crack) -> Crack | None:
        return None


def finder_of(model: Model) -> DetailFinder:
    finder: DetailFinder = getattr(model, "_detail_finder", lambda: PointFinder(model))()
    return finder


def names_text(names: Sequence[str], most: int = 3) -> str:
    """A few names, and how many more there are."""
    return ", ".join(map(repr, names[:most])) + f" and {len(names) - most} more" * (len(names) > most)
