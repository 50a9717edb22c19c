"""A crack whose path is not the model's: one that is found, or read from a table."""

from dataclasses import dataclass, replace
from typing import Any

from fracspan.core import InputError, Progress

from .._analysis.arranging import arranged
from .._building import build_model
from .._crack import Crack
from .._hot_spots.ranking import HotSpot
from .._mesh.chains import place_text
from .._mesh.crack_mesh import shell_facets
from .._mesh.plane_mesh import MeshingError
from .._mesh.surface import Surface
from .._model import AppliedLoad, BuiltModel, Model
from .finding import cut_back, find_path
from .found import FoundPath, read_path
from .keys import CrackStart, Grow
from .laying import LaidModel, lay_path
from .outset import Outset, from_path, from_point


def grows(crack: Crack) -> bool:
    return crack.grow is not None or crack.start is not None


def table_of(crack: Crack) -> FoundPath | None:
    """The path in the table that `crack.path` names, if it names one."""
    if not isinstance(crack.path, tuple) or not crack.path or crack.path[0].file is None:
        return None
    try:
        found = read_path(crack.path[0].file)
    except InputError as error:
        raise InputError(f"crack.path: {error}") from None
    if crack.symmetric and all(line.tip != 2 for line in found.lines):
        raise InputError("crack.symmetric: it needs two tips, and the table has one")
    return replace(found, symmetric=crack.symmetric or found.symmetric)


def for_model(model: Model, crack: Crack, table: FoundPath | None) -> Crack:
    """The keys that the model itself sees. The largest size is one of the new path."""
    if crack.start is not None and crack.path is not None and not _names_its_path(model, crack):
        raise InputError("crack.start: give either it or crack.path")
    if table is not None:
        first, second = table.lines[0].points[:2].tolist()
        start = CrackStart(at=first, direction=[b - a for a, b in zip(first, second, strict=True)])
        crack = crack.model_copy(update={"path": None, "start": start, "symmetric": False})
    return crack.model_copy(update={"grow": None, "max_size": None}) if grows(crack) else crack


def _names_its_path(model: Model, crack: Crack) -> bool:
    return not (isinstance(crack.path, tuple) or getattr(model, "_path_is_given", False))


def outset_of(
    model: Model, crack: Crack, built: BuiltModel, start: CrackStart | FoundPath | None
) -> tuple[Surface, Outset]:
    """The shells that the crack grows over, and the crack as it sets out: from a point, a table or the model's path."""
    surface, size = Surface(built.structure), crack.grow.initial_size if crack.grow else None
    if isinstance(start, CrackStart):
        return surface, from_point(surface, start, size, crack.max_size)
    if start is None:
        return surface, from_path(surface, built.path, size, crack.max_size, is_named=_names_its_path(model, crack))
    laid = laid_in(built, start, crack)
    return surface, from_path(Surface(laid.structure), laid.path, size, crack.max_size, is_named=False)


def start_at(spot: HotSpot) -> CrackStart:
    return CrackStart(at=spot.point.tolist(), direction=spot.direction.tolist(), normal=spot.normal.tolist())


def grown(
    model: Model,
    crack: Crack,
    built: BuiltModel,
    start: CrackStart | FoundPath | None,
    name: str,
    load: AppliedLoad,
    progress: Progress,
) -> FoundPath:
    """The path that the crack finds under the load of that name."""
    surface, outset = outset_of(model, crack, built, start)
    if built.path.segments:
        load = arranged(built, {name: load})[name]
    found = find_path(surface, outset, crack.grow or Grow(), name, load, progress, equal_tips=crack.symmetric)
    may_be_symmetric = start is not None or built.path.symmetric
    found = replace(found, symmetric=found.symmetric and may_be_symmetric)
    # The mesh for K is not that of the last step, so it may fail where that did not.
    fault = ""
    for share in (1.0, 0.9, 0.7, 0.4, 0.0):
        kept = found if share == 1 else cut_back(found, share, fault)
        try:
            laid_in(built, kept, crack)
            break
        except MeshingError as error:
            fault = str(error).rpartition(": ")[2]
    return kept


def laid_in(built: BuiltModel, found: FoundPath, crack: Crack, *, coarse: bool = False) -> LaidModel:
    try:
        return lay_path(built, found, None if coarse else crack.element_size, crack.max_size, coarse=coarse)
    except MeshingError as error:
        if found.ends:
            raise MeshingError(f"crack.grow: the path that was found cannot be meshed: {error}") from None
        raise InputError(f"crack.path: the table's path cannot be laid in this model: {error}") from None


@dataclass(frozen=True)
class AlongPath:
    """A model that lays a found path into whichever of its meshes is asked for. Other cracks keep its own paths."""

    model: Model
    crack: Crack
    plain: Crack
    """The crack as the model sees it."""
    found: FoundPath

    def __getattr__(self, name: str) -> Any:
        if name not in ("crack_keys", "fracture_locations"):
            raise AttributeError(name)
        return getattr(self.model, name)

    def build(self, crack: Crack, *, coarse: bool = False) -> BuiltModel:
        if crack != self.crack:
            path = self.plain.path if crack.path == self.crack.path else crack.path
            own = {"path": path, "grow": None, "start": None, "max_size": None}
            return build_model(self.model, crack.model_copy(update=own), coarse=coarse)
        try:
            built = laid_in(build_model(self.model, self.plain, coarse=coarse), self.found, crack, coarse=coarse)
        except (InputError, MeshingError):
            # The cheaper mesh may lack a plate that the path runs through.
            built = laid_in(build_model(self.model, self.plain, coarse=False), self.found, crack, coarse=coarse)
        rim = shell_facets(built.structure).on_boundary
        ends = [int(own[-1].nodes[-1]) for own in (built.path.segments, built.path.other_tip) if own]
        short = [
            f"The redundancy analysis opens the crack no further than its path, which ends inside a plate at "
            f"{place_text(built.structure.nodes[end])}. A crack that runs on may be worse; give a larger "
            "crack.max_size, or a path through the whole section."
            for end in ends
            if not rim[end]
        ]
        return replace(built, warnings=(*built.original.warnings, *short[:1]))
