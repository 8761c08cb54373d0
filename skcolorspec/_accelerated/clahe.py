"""`skimage.exposure.equalize_adapthist`."""

import math
from typing import Any

import numpy as np

from .. import _kernels
from .._core.arrays import float_type
from .._core.clahe import (
    TOP,
    TileAxis,
    bin_width,
    blend_tables,
    count_tiles,
    default_tile_sizes,
    limited_tables,
)
from .._core.stream import Array, stage
from .conversions import hsv2rgb, rgb2hsv
from .passes import (
    FLOAT32,
    FLOAT64,
    FLOATS,
    IMAGE_TYPES,
    one_channel,
    require,
    require_array,
    require_numbers,
    run,
    threads_for,
    value_range,
)
from .rescale import stretching

_WHITE = 2**16 - 1
_MOST_AXES = 3  # with more, the blend would round its weights in another order


def _tile_sizes(kernel_size: Any, shape: tuple[int, ...]) -> list[int]:
    if kernel_size is None:
        return default_tile_sizes(shape)
    sizes = kernel_size.tolist() if isinstance(kernel_size, np.ndarray) else kernel_size
    if not isinstance(kernel_size, tuple | list | np.ndarray):
        sizes = [kernel_size] * len(shape)
    require(isinstance(sizes, tuple | list) and len(sizes) == len(shape))
    for size in sizes:
        require(isinstance(size, int | float | np.integer) and 1 <= size <= _WHITE)
    return [int(size) for size in sizes]


def _sixteen_bits(image: Array) -> Array:
    """Return an integer image as it is, and floats as the nearest levels of 16 bits."""
    if image.dtype not in FLOATS:
        return image
    levels = np.empty(image.shape, np.uint16)
    stages = [stage(_kernels.levels.QUANTIZE, [_WHITE])]
    run(stages, [one_channel(image)], levels[..., None], image.dtype == FLOAT64, (-1, 1), True)
    return levels


def _bins(levels: Array, nbins: int) -> Array:
    """Return the bin of each level, when the image's range is stretched from 0 to `TOP`."""
    low, high = value_range(levels)
    step = _WHITE // np.iinfo(levels.dtype).max  # from one level to the next, on 16 bits
    bins = np.zeros(high + 1, np.uint16)
    if low == high:
        bins[low] = min(low * step, TOP)
    else:
        bins[low:] = np.rint(np.arange(high - low + 1) / (high - low) * TOP)
    return bins // bin_width(nbins)


def _stretched(equalized: Array, result: Array) -> None:
    low, high = value_range(equalized)
    if low == high:
        result[...] = min(low, 1)
    else:
        stages, float64 = [stretching(low, high, 0, 1)], result.dtype != FLOAT32
        run(stages, [equalized[..., None]], result[..., None], float64, unscaled=True)


def _equalize(gray: Array, result: Array, kernel_size: Any, clip_limit: float, nbins: int) -> None:
    require(gray.ndim <= _MOST_AXES)
    sizes, threads = _tile_sizes(kernel_size, gray.shape), threads_for(gray.size)
    axes = [TileAxis(0, length, size) for length, size in zip(gray.shape, sizes, strict=True)]
    levels = _sixteen_bits(gray)
    bins = _bins(levels, nbins)
    levels = np.ascontiguousarray(levels, np.uint16)
    origin = (0,) * gray.ndim
    counts = count_tiles(levels, bins, nbins, axes, origin, None, threads)
    tables = limited_tables(counts, math.prod(sizes), clip_limit, threads)
    _stretched(blend_tables(levels, bins, tables, axes, origin, np.float64, threads), result)


def equalize_adapthist(
    image: Array, kernel_size: Any = None, clip_limit: float = 0.01, nbins: int = 256
) -> Array:
    require_array(image, IMAGE_TYPES)
    require_numbers(clip_limit)
    require(type(nbins) is int and 1 <= nbins <= _WHITE + 1)
    if image.ndim == 3 and image.shape[2] in (3, 4):
        hsv = rgb2hsv(image[..., :3])
        _equalize(hsv[..., 2], hsv[..., 2], kernel_size, clip_limit, nbins)
        return hsv2rgb(hsv)
    result = np.empty(image.shape, float_type(image.dtype))
    _equalize(image, result, kernel_size, clip_limit, nbins)
    return result
