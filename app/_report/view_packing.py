"""A scene and its states as the bytes that viewer/unpack.js reads: a line of JSON, then arrays, deflated."""

import json
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from fracspan.core import FloatArray, IntArray

from .._display import LENGTH, SIZE, Display
from .._presentation import Axis, Scene, SceneLoad, SceneState, SceneStates
from .colour_scales import CONCRETE, STEEL, colour_scale
from .scenes import arrow_ends, cell_values, view_axes
from .solids import Solid, solid_of

MOST_FACES = 40_000
_MOST_VALUES = 700_000  # cells times states
_DROPPED_BITS = 10  # of a float32, which keeps four digits


class _Arrays:
    """Each array is kept as differences down its columns, with like bytes together, which deflate well."""

    def __init__(self) -> None:
        self.chunks: list[bytes] = []

    def whole(self, values: IntArray, **coding: float) -> dict[str, Any]:
        steps: Any = np.diff(values.T.ravel().astype(np.int32), prepend=np.int32(0))
        folded = ((steps << 1) ^ (steps >> 31)).astype("<i4")
        start = sum(map(len, self.chunks))
        self.chunks.append(folded.view(np.uint8).reshape(-1, 4).T.tobytes())
        return {"start": start, "rows": len(values), "columns": int(np.prod(values.shape[1:])), **coding}

    def fixed(self, values: FloatArray, bits: int) -> dict[str, Any]:
        """In even steps, 2**bits of them to the largest."""
        values = np.where(np.isfinite(values), values, 0.0)
        step = float(np.abs(values).max(initial=0.0)) / 2**bits or 1.0
        return self.whole(np.rint(values / step).astype(np.int64), step=step)

    def floating(self, values: FloatArray) -> dict[str, Any]:
        """To the same number of digits, however small. NaN is kept."""
        bits = values.astype(np.float32).view(np.int32).astype(np.int64)
        return self.whole((bits + 2 ** (_DROPPED_BITS - 1)) >> _DROPPED_BITS, shift=_DROPPED_BITS)


def packed_view(view: SceneStates, display: Display) -> bytes:
    """Lengths stay in m, from the middle of the scene; values are in the display's units."""
    scene, arrays = view.scene, _Arrays()
    solid = solid_of(scene, most_faces=MOST_FACES)
    cells, own_cells = np.unique(np.append(solid.cells, solid.edge_cells), return_inverse=True)
    nodes, own_nodes = np.unique(solid.nodes[solid.quads]), np.zeros(len(scene.points), np.int64)
    own_nodes[nodes] = np.arange(len(nodes))
    origin, size = (scene.points.min(axis=0) + scene.points.max(axis=0)) / 2, np.ptp(scene.points, axis=0)
    loads = _thinned(list(view.loads), max(_MOST_VALUES // max(len(cells), 1), len(view.loads)))

    def places(points: Any) -> Any:
        return (np.asarray(points, float).reshape(-1, 3) - origin).ravel().tolist()

    def state_of(state: SceneState, factor: float) -> dict[str, Any]:
        packed: dict[str, Any] = {"label": state.label}
        if state.values is not None:
            packed["values"] = arrays.floating(factor * cell_values(scene, state.values, state.bar_values)[cells])
        if state.displacements is not None:
            packed["moves"] = arrays.fixed(state.displacements[nodes], 16)
        if state.open_edges is not None:
            packed["openEdges"] = arrays.whole(own_nodes[state.open_edges])
        return packed

    def load_of(load: SceneLoad) -> dict[str, Any]:
        factor = display.factor((load.legend or Axis("")).measure)
        return {
            "name": load.name,
            "first": load.first,
            "magnification": load.magnification,
            "legend": _legend(scene, load, display),
            "arrows": places(arrow_ends(load.arrows, 0.05 * float(np.linalg.norm(size)))),
            "states": [state_of(state, factor) for state in load.states],
        }

    header = {
        "caption": " ".join([scene.caption, *_reductions(view, solid, loads)]).strip(),
        "slider": view.slider,
        "hidesDeck": view.hides_deck,
        "opensClose": view.opens_close,
        "origin": origin.tolist(),
        "axes": view_axes(scene).tolist(),
        "focus": scene.focus and {"centre": places(scene.focus[0]), "radius": float(scene.focus[1])},
        "units": {
            name: [display.factor(each), display.unit(each)] for name, each in (("size", SIZE), ("length", LENGTH))
        },
        "colours": {"steel": STEEL, "concrete": CONCRETE},
        "crack": [place for line in scene.crack for place in places(np.repeat(line, 2, axis=0)[1:-1])],
        "supports": places(_some(scene.supports)),
        "labels": [{"place": places(point), "text": str(text)} for point, text in scene.labels],
        "points": arrays.fixed(scene.points[nodes] - origin, 20),
        "nodes": arrays.whole(own_nodes[solid.nodes]),
        "offsets": arrays.fixed(solid.offsets, 13),
        "quads": arrays.whole(solid.quads),
        "cells": arrays.whole(own_cells[: len(solid.cells)]),
        "surfaces": solid.surfaces,
        "faces": int(np.searchsorted(cells, len(scene.faces))),
        "edges": arrays.whole(solid.edges),
        "edgeCells": arrays.whole(own_cells[len(solid.cells) :]),
        **_parts(scene, cells, arrays),
        "loads": [load_of(load) for load in loads],
    }
    return zlib.compress(b"".join([json.dumps(header, allow_nan=False).encode(), b"\n", *arrays.chunks]), 1)


def _some(points: FloatArray | None) -> FloatArray:
    return np.zeros((0, 3)) if points is None else points[:: 1 + len(points) // 200]


def _parts(scene: Scene, cells: IntArray, arrays: _Arrays) -> dict[str, Any]:
    if (shapes := scene.shapes) is None:
        return {"parts": [{"member": "", "thickness": 0, "isDeck": False}], "cellParts": arrays.whole(0 * cells)}
    parts = zip(shapes.members, shapes.thickness.tolist(), shapes.is_deck.tolist(), strict=True)
    return {
        "parts": [{"member": member, "thickness": thickness, "isDeck": deck} for member, thickness, deck in parts],
        "cellParts": arrays.whole(np.concatenate([shapes.face_parts, shapes.beam_parts])[cells]),
    }


def _legend(scene: Scene, load: SceneLoad, display: Display) -> dict[str, Any] | None:
    if not (fields := [cell_values(scene, s.values, s.bar_values) for s in load.states if s.values is not None]):
        return None
    legend = load.legend or Axis("")
    scale, factor = colour_scale(np.concatenate(fields), legend), display.factor(legend.measure)
    return {
        "label": legend.label,
        "unit": display.unit(legend.measure),
        "low": scale.low * factor,
        "high": scale.high * factor,
        "isLog": scale.is_log,
        "colours": scale.colours,
    }


def _thinned(loads: list[SceneLoad], most: int) -> list[SceneLoad]:
    """With at most so many states in all. Each load keeps the one that it opens on, then its ends."""
    while sum(len(load.states) for load in loads) > most:
        place = max(range(len(loads)), key=lambda each: len(loads[each].states))
        load, last = loads[place], len(loads[place].states) - 1
        dropped = next(each for each in (*range(last // 2, last), *range(last + 1)) if each != load.first)
        states = [state for each, state in enumerate(load.states) if each != dropped]
        loads[place] = replace(load, states=states, first=load.first - (dropped < load.first))
    return loads


def _reductions(view: SceneStates, solid: Solid, loads: list[SceneLoad]) -> list[str]:
    notes, faces = [], len(view.scene.faces)
    if (drawn := len(np.unique(solid.cells[: solid.surfaces]))) < faces:
        notes.append(f"Reduced for size: {drawn:,} of {faces:,} elements are drawn, so a local peak may be missed.")
    kept, given = (sum(len(load.states) for load in each) for each in (loads, view.loads))
    return notes + [f"Reduced for size: {kept} of {given} states are offered."] * (kept < given)
