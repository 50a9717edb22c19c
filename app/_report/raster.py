"""Which triangle each pixel sees. VTK would need a graphics driver for this, and matplotlib has no depth buffer."""

import numpy as np

from fracspan.core import FloatArray, IntArray

_ID_BITS = 26
_DEPTH_STEPS = 2.0**16  # to a pixel
_PIXELS_AT_ONCE = 1_000_000


def planes(corners: FloatArray, heights: FloatArray) -> FloatArray:
    """The rows a, b and c of a x + b y + c, which takes these heights at the corners of each triangle."""
    (x0, x1, x2), (y0, y1, y2), (h0, h1, h2) = corners[:, :, 0].T, corners[:, :, 1].T, heights.T
    twice_area = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0)
    a = ((h1 - h0) * (y2 - y0) - (h2 - h0) * (y1 - y0)) / twice_area
    b = ((h2 - h0) * (x1 - x0) - (h1 - h0) * (x2 - x0)) / twice_area
    return np.array([a, b, h0 - a * x0 - b * y0])


def nearest_triangles(corners: FloatArray, width: int, height: int) -> tuple[IntArray, FloatArray]:
    """For each pixel the nearest triangle, or -1, and its z. Corners are in pixels, and z points at the viewer."""
    corners = np.take_along_axis(corners, np.argsort(corners[:, :, 1], axis=1)[:, :, None], axis=1)
    farthest = corners[:, :, 2].min(initial=0.0) - 1
    a, b, c = planes(corners, (corners[:, :, 2] - farthest) * _DEPTH_STEPS)
    (x0, x1, x2), (y0, y1, y2) = corners[:, :, 0].T, corners[:, :, 1].T
    top, bottom = (np.clip(np.ceil(y), 0, height).astype(np.int64) for y in (y0, y2))
    own = np.repeat(np.arange(len(corners)), bottom - top)
    row = _runs(top, np.ones_like(top), bottom - top)

    def crossing(xa: FloatArray, ya: FloatArray, xb: FloatArray, yb: FloatArray) -> FloatArray:
        return np.asarray(xa[own] + (row - ya[own]) * ((xb - xa) / np.maximum(yb - ya, 1e-12))[own])

    long, short = crossing(x0, y0, x2, y2), np.where(row < y1[own], crossing(x0, y0, x1, y1), crossing(x1, y1, x2, y2))
    left, right = (np.clip(np.ceil(end(long, short)), 0, width).astype(np.int64) for end in (np.minimum, np.maximum))
    own, row, left, lengths = (each[right > left] for each in (own, row, left, right - left))
    # With the depth in the high bits and the triangle in the low ones, the largest key is the nearest triangle.
    keys = ((a[own] * left + b[own] * row + c[own]).astype(np.int64) << _ID_BITS) + own + 1
    slopes = np.where(lengths > 1, a[own], 0).astype(np.int64) << _ID_BITS
    nearest, pixels = np.zeros(width * height, np.int64), row * width + left
    for some in np.array_split(np.arange(len(own)), 1 + lengths.sum() // _PIXELS_AT_ONCE):
        covered = _runs(pixels[some], np.ones_like(some), lengths[some])
        np.maximum.at(nearest, covered, _runs(keys[some], slopes[some], lengths[some]))
    image = nearest.reshape(height, width)
    return (image & (2**_ID_BITS - 1)) - 1, (image >> _ID_BITS) / _DEPTH_STEPS + farthest


def _runs(starts: IntArray, steps: IntArray, lengths: IntArray) -> IntArray:
    """Arithmetic series, one after another."""
    starts, steps, lengths = starts[lengths > 0], steps[lengths > 0], lengths[lengths > 0]
    increments = np.repeat(steps, lengths)
    increments[np.cumsum(lengths) - lengths] = starts - np.append(0, starts + steps * (lengths - 1))[:-1]
    return np.cumsum(increments, out=increments)
