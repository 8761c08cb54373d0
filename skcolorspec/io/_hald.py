"""A HaldCLUT: a square picture of level³ pixels a side, which holds a table of level² points.

Its pixels are the rows of a .cube file, in the same order.
"""

import math
from typing import BinaryIO

import numpy as np

from .._core.arrays import white_level
from .._core.picture import Picture
from .._core.solver import warn
from .._core.stream import Array
from ..color._lut import MAX_SIZE, Lut
from ._bytes import TooLarge, Unreadable
from ._codecs import codec
from ._cube import red_first

_LEAST_LEVEL = 8  # for a table that is sampled anew; most published ones have this or 12
_NO_HALD = "it is an image but no HaldCLUT, which is a square of 8, 27, 64, ... 4096 pixels a side"

_LEAST_JUDGED = 3  # the level from which a table is fine enough to tell from other pictures
_LINES = 32  # along a side, which are enough to judge by
_SMOOTHER = 0.6  # in the wrong order, a table is about five times as rough
_SEAM = 2  # a photo's step where red starts again is its mean step; a table's is `size` of them
_SMOOTH = 0.1  # of white; no photo has so high a mean step


def _roughness(entries: Array) -> float:
    """Return the mean step between neighbours in a table, along some lines of each axis."""
    some = slice(None, None, len(entries) // _LINES + 1)
    lines = (np.moveaxis(entries, axis, 0)[:, some, some].astype(float) for axis in range(3))
    return float(np.mean([np.abs(np.diff(along, axis=0)).mean() for along in lines]))


def _untiled(pixels: Array, level: int) -> Array:
    """Order the pixels of a square of tiles, one for each blue, as those of a HaldCLUT."""
    tiles = pixels.reshape(level, level**2, level, level**2, -1)
    return tiles.swapaxes(1, 2).reshape(pixels.shape)


def _is_photo(pixels: Array, size: int) -> bool:
    """Tell a smooth picture that does not jump where a table's red would start again."""
    rows = pixels[:: len(pixels) // _LINES + 1].astype(float) / white_level(pixels.dtype)
    steps = np.abs(np.diff(rows, axis=1))
    return bool(steps[:, size - 1 :: size].mean() < _SEAM * steps.mean() < _SEAM * _SMOOTH)


def _in_hald_order(pixels: Array, level: int, name: str) -> Array:
    """Warn of a picture that has a HaldCLUT's size but is none. Put one of tiles in order."""
    shape, untiled = (level**2,) * 3 + (-1,), _untiled(pixels, level)
    if _is_photo(pixels, level**2):
        warn(
            f"{name}: it looks like a photo, and not like a HaldCLUT, so its colours will be "
            f"noise. To take the look of a photo, use `skcolorspec match` or `match_colors`."
        )
    elif _roughness(untiled.reshape(shape)) < _SMOOTHER * _roughness(pixels.reshape(shape)):
        warn(
            f"{name}: it is no HaldCLUT, so it was read as {level}×{level} tiles with black at the "
            f"top left. If its colours come out wrong, export it as a .cube file."
        )
        return untiled
    return pixels


def read_hald(file: BinaryIO, kind: str, name: str) -> Lut:
    """Read a HaldCLUT image.

    The samples are entries and no colours, so a profile or an orientation does not count.
    """
    try:
        pixels = codec(kind).read(file, MAX_SIZE**3, []).decode().color
    except TooLarge:
        raise Unreadable(_NO_HALD) from None
    level = round(len(pixels) ** (1 / 3))
    if level < 2 or pixels.shape[:2] != (level**3,) * 2 or pixels.shape[2] > 3:
        raise Unreadable(_NO_HALD)
    if level >= _LEAST_JUDGED:
        pixels = _in_hald_order(pixels, level, name)
    rows = np.broadcast_to(pixels, (*pixels.shape[:2], 3)).astype(float, order="C")
    rows /= white_level(pixels.dtype)
    return Lut(red_first(rows, level**2))


def hald_pixels(lut: Lut) -> Array:
    """Return it in 16 bits. Curves may be steep, so they get a point for each 8-bit level."""
    size = MAX_SIZE if lut.table is None or lut.curves is not None else len(lut.table)
    level = math.isqrt(size - 1) + 1
    level = level if level**2 == size and lut.is_plain else max(level, _LEAST_LEVEL)
    points = np.linspace(0, 1, level**2)
    result = np.empty((level**2, level**4, 3), np.uint16)
    for slab in np.array_split(np.arange(level**2), level):
        colors = np.stack(np.meshgrid(points[slab], points, points, indexing="ij")[::-1], axis=-1)
        values = lut.apply(Picture(colors, colors.dtype, -1, 1))
        result[slab] = np.rint(65535 * values).reshape(len(slab), -1, 3)
    return result.reshape(level**3, level**3, 3)
