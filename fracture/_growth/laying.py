"""A model with a path laid into its mesh, and its loads carried over."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fracspan.core import FloatArray

from .._mesh.chains import followed, measure_path
from .._mesh.crack_mesh import shell_facets
from .._mesh.outline import SizeField, kinks_of, reach_of
from .._mesh.patch import RemeshedPatch, remesh, sizes_along
from .._mesh.plane_mesh import MeshingError
from .._mesh.surface import Surface
from .._model import AppliedLoad, BuiltModel, Load
from .carrying import carried, on_old_nodes
from .found import FoundPath, path_on

_EDGES_ON_PATH, _COARSE_EDGES_ON_PATH = 60, 24
_EDGES_ON_SEGMENT = 8
_MOST_OF_PLATE = 0.95
_OF_OWN_PATH = ("The crack starts ", "Once it reaches the flange", "The crack cuts ")
"""How a model's assumptions about the course of its own path begin."""


@dataclass(frozen=True, kw_only=True)
class LaidModel(BuiltModel):
    """Loads know the model's own mesh, so they are set on that and carried over."""

    original: BuiltModel
    patch: RemeshedPatch

    @property
    def span(self) -> float:
        """The original's, if it has one."""
        return float(self.original.span)  # type: ignore[attr-defined]

    @property
    def roadway(self) -> Any:
        """The original's, if it has one. It serves to measure from; its nodes are the original's."""
        return getattr(self.original, "roadway", None)

    def apply(self, load: Load, on_original: AppliedLoad | None = None) -> AppliedLoad:
        """Stress that is locked in acts on the crack's faces alone, and so goes by the new path."""
        if getattr(load, "_is_along_path", False):
            return load.apply(self)
        applied = on_original or load.apply(self.original)
        return self._carried(applied) if applied.cases else load.apply(self)

    def _carried(self, applied: AppliedLoad) -> AppliedLoad:
        def arrange(fields: FloatArray) -> AppliedLoad:
            assert applied.arrange is not None
            return self._carried(applied.arrange(on_old_nodes(self.patch, fields)))

        cases = tuple(carried(self.patch, case) for case in applied.cases)
        return replace(applied, cases=cases, arrange=arrange if applied.arrange else None)


def lay_path(
    model: BuiltModel, found: FoundPath, element_size: float | None, max_size: float | None, *, coarse: bool = False
) -> LaidModel:
    """Mesh the model anew along the path. Raise `MeshingError` if no size of element will do."""
    surface, lines = Surface(model.structure), [line.points for line in found.lines]
    lengths = [float(reach_of(line)[-1]) for line in lines]
    whole = max(sum(own for own, line in zip(lengths, found.lines, strict=True) if line.tip == tip) for tip in (1, 2))
    size = whole / (_COARSE_EDGES_ON_PATH if coarse else _EDGES_ON_PATH)
    size = max(min(size, element_size or np.inf), whole / 500)
    for scale in (1.0, 0.7, 0.4):
        field = sizes_along(lines, scale * size)
        for line, length in zip(lines, lengths, strict=True):
            if length < _EDGES_ON_SEGMENT * scale * size:
                field += sizes_along([line], length / (_EDGES_ON_SEGMENT / 2 if coarse else _EDGES_ON_SEGMENT))
            # Rows of squares cannot go round a kink, so they are made small there.
            kinks = line[kinks_of(line)]
            field += SizeField(kinks, np.full(len(kinks), scale * size / 3), np.zeros(len(kinks)))
        try:
            patch = remesh(surface, lines, field)
            break
        except MeshingError:
            if scale == 0.4:
                raise
    path = replace(path_on(found.lines, patch.cracks), symmetric=found.symmetric)
    facets = shell_facets(patch.structure)
    chains = measure_path(facets, path)
    lasts = [chains[index] for tip in (0, 1) for index in followed(chains, tip)[-1:]]
    # Without a largest size, K would stop at four fifths of the way to an edge.
    reach = max(
        last.reach[-1]
        - (1 - _MOST_OF_PLATE) * (last.reach[-1] - (last.start or 0.0)) * facets.on_boundary[last.nodes[-1]]
        for last in lasts
    )
    own_start = [model.structure.nodes[segment.nodes[0]] for segment in model.path.segments[:1]]
    is_at_site = any(np.linalg.norm(point - lines[0][0]) < size for point in own_start)
    return LaidModel(
        structure=patch.structure,
        path=replace(path, max_size=min(float(reach), max_size or np.inf)),
        assumptions=(*(text for text in model.assumptions if not text.startswith(_OF_OWN_PATH)), *found.assumptions),
        warnings=(*model.warnings, *found.warnings),
        axis=model.axis if is_at_site else None,
        toe=model.toe if is_at_site else None,
        original=model,
        patch=patch,
    )
