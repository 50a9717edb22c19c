"""The report's interactive view in 3D. three-entry.js says how three.min.js is built."""

import base64
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..._display import Display
from ..._presentation import AnyFigure, Scene, SceneLoad, SceneState, SceneStates
from ..._storage.cache import cached
from ..._storage.packing import pack
from ..pictures import picture
from ..render_process import render_aside

_SCRIPTS = ("three.min.js", "unpack.js", "bodies.js", "camera.js", "controls.js")
_MOST_BYTES = 12_000_000


@dataclass(frozen=True)
class Viewer:
    """What viewer.html and the page's Content-Security-Policy take. The script holds nothing of the study."""

    views: list[tuple[str, str]]
    """The title of each, and its data address."""
    left_out: list[str]
    script: str
    script_hash: str
    licence: str


def viewer_of(figures: Iterable[AnyFigure], display: Display, store: Path | None) -> Viewer | None:
    """One viewer for all the figures that offer a view; None if none does."""
    offered = [_states(figure) for figure in figures if isinstance(figure, Scene) and figure.interactive]
    if not offered:
        return None
    views, left_out, size = [], [], 0
    # Results come before the bare model.
    for each in sorted(offered, key=lambda each: not each.slider):
        if size > _MOST_BYTES:
            left_out.append(each.scene.title)
            continue
        packed = pack((each, display))
        address, _ = cached(store, partial(bytes, packed), partial(_address, packed, each, display))
        views.append((each.scene.title, address))
        size += len(address)
    folder = Path(__file__).parent
    script = '"use strict";\n' + "\n".join((folder / name).read_text("utf-8") for name in _SCRIPTS)
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return Viewer(views, left_out, script, f"sha256-{digest}", (folder / "three-licence.txt").read_text("utf-8"))


def _address(packed: bytes, states: SceneStates, display: Display) -> str:
    return render_aside(packed) or picture(states, display)


def _states(scene: Scene) -> SceneStates:
    """Those that the scene gives, or else its one state."""
    if isinstance(scene.interactive, SceneStates):
        return scene.interactive
    load = SceneLoad("", [SceneState("", scene.values, scene.bar_values)], legend=scene.legend, arrows=scene.arrows)
    return SceneStates(replace(scene, interactive=False), [load], opens_close=scene.focus is not None)
