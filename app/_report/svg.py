"""Lines, areas and words as SVG, in printer's points from the lower left corner."""

import re
from html import escape
from typing import Any

import numpy as np

from fracspan.core import FloatArray, IntArray

_FINENESS = 10
"""Coordinates are whole tenths of a point."""
_MOST_LINES = 20_000


class Canvas:
    """What is drawn later lies on top."""

    def __init__(self, width: float, height: float, font_size: float) -> None:
        self.width, self.height, self._font_size, self._shapes = width, height, font_size, list[str]()

    def _whole(self, points: Any) -> IntArray:
        return np.asarray(np.rint((np.asarray(points, float) * (1, -1) + (0, self.height)) * _FINENESS), dtype=np.int64)

    def _path(self, data: str, fill: str, colour: str, width: float, more: str = "") -> None:
        self._shapes.append(
            f'<path d="{data}" fill="{fill}" stroke="{colour}" stroke-width="{width * _FINENESS:g}"{more}/>'
        )

    def lines(self, lines: FloatArray, colour: str, width: float) -> None:
        """Of shape (lines, 2, 2). Very many are rounded more coarsely until few are distinct, which bounds the file."""
        whole, grain = self._whole(lines), 2
        ends = _merged(whole)
        while len(ends) > _MOST_LINES:
            ends, grain = _merged(whole // grain * grain), 2 * grain
        self._path("".join(f"M{x} {y}l{u - x} {v - y}" for x, y, u, v in ends.tolist()), "none", colour, width)

    def curves(self, lines: FloatArray, colour: str, *, dashed: bool) -> None:
        """Lines in order, joined where one starts at the end of the last, so that dashes run on."""
        data, last = [], None
        for start, end in self._whole(lines).tolist():
            data.append(f"M{start[0]} {start[1]}" * (start != last) + f"L{end[0]} {end[1]}")
            last = end
        self._path("".join(data), "none", colour, 0.9 if dashed else 1.1, ' stroke-dasharray="30 28"' * dashed)

    def polygons(self, corners: FloatArray, fill: str, colour: str, width: float, *, overlap: bool = False) -> None:
        """Of shape (polygons, corners, 2). With `overlap`, a translucent fill darkens where they lie on each other."""
        whole = self._whole(corners)
        turns = (
            whole[..., 0] * np.roll(whole[..., 1], 1, axis=1) - whole[..., 1] * np.roll(whole[..., 0], 1, axis=1)
        ).sum(1)
        whole[turns < 0] = whole[turns < 0, ::-1]  # opposite windings would cancel
        outlines = ["M" + " ".join(map(str, each)) + "z" for each in whole.reshape(len(whole), -1).tolist()]
        for data in outlines if overlap else ["".join(outlines)]:
            self._path(data, fill, colour, width)

    def circle(self, at: Any, radius: float, fill: str, colour: str, width: float) -> None:
        x, y = self._whole(at)
        style = f'fill="{fill}" stroke="{colour}" stroke-width="{width * _FINENESS:g}"'
        self._shapes.append(f'<circle cx="{x}" cy="{y}" r="{radius * _FINENESS:g}" {style}/>')

    def text(
        self, at: Any, words: str, colour: str, *, anchor: str = "middle", size: float = 0, turn: float = 0
    ) -> None:
        """On its baseline, with a white rim, turned anticlockwise by some degrees."""
        x, y = self._whole(at)
        style = f'fill="{colour}" text-anchor="{anchor}" font-size="{(size or self._font_size) * _FINENESS:.0f}"'
        style += f' transform="rotate({-turn:g} {x} {y})"' * bool(turn)
        words = escape(re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", words), quote=False)
        self._shapes.append(f'<text x="{x}" y="{y}" {style} stroke="#fff" stroke-width="22">{words}</text>')

    def image(self) -> bytes:
        size = f'width="{self.width:.0f}pt" height="{self.height:.0f}pt"'
        box = f"0 0 {self.width * _FINENESS:.0f} {self.height * _FINENESS:.0f}"
        style = 'font-family="DejaVu Sans, Arial, sans-serif" stroke-linejoin="round" stroke-linecap="round"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="{box}" {style}><style>text{{paint-order:stroke}}'
            f'</style><rect width="100%" height="100%" fill="#fff"/>{"".join(self._shapes)}</svg>'
        ).encode()


def _merged(lines: IntArray) -> IntArray:
    """The distinct lines as rows of x, y, x, y, with those that continue each other level or upright as one."""
    ends = lines.reshape(-1, 4)
    ends = np.where(
        ((ends[:, 0] > ends[:, 2]) | ((ends[:, 0] == ends[:, 2]) & (ends[:, 1] > ends[:, 3])))[:, None],
        ends[:, [2, 3, 0, 1]],
        ends,
    )
    level, upright = ends[:, 1] == ends[:, 3], ends[:, 0] == ends[:, 2]
    found = [np.unique(ends[~level & ~upright], axis=0)]
    for own, along in ((ends[level & ~upright], 0), (ends[upright & ~level], 1)):
        if len(own):
            own = own[np.lexsort((own[:, along], own[:, 1 - along]))]
            row = own[:, 1 - along] << 24
            reach = np.maximum.accumulate(row + own[:, 2 + along])
            starts = np.flatnonzero(np.append(True, (row + own[:, along])[1:] > reach[:-1]))
            joined = own[starts]
            joined[:, 2 + along] = np.maximum.reduceat(own[:, 2 + along], starts)
            found.append(joined)
    return np.concatenate(found)
