"""A HaldCLUT: a square picture of level³ pixels a side, which holds a table of level² points.

Its pixels are the rows of a .cube file, in the same order.
"""

import math
from typing import BinaryIO

import numpy as np

from .._core.arrays import white_level
from .._core.picture import Picture
from .._core.stream import Array
from ..color._lut import MAX_SIZE, Lut
from ._bytes import TooLarge, Unreadable
from ._codecs import codec
from ._cube import red_first

_LEAST_LEVEL = 8  # for a table that is sampled anew; most published ones have this or 12
_NO_HALD = "it is an image but no HaldCLUT, which is a square of 8, 27, 64, ... 4096 pixels a side"


def read_hald(file: BinaryIO, kind: str) -> Lut:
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
