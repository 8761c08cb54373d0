"""`skimage.exposure.rescale_intensity`."""

from typing import Any

import numpy as np

from .. import _kernels
from .._core.arrays import float_type
from .._core.stream import Array, Stage, stage
from .._kernels.dispatch import Unsuited
from .passes import (
    FINITE,
    FLOAT32,
    FLOATS,
    INTEGERS,
    NUMBERS,
    one_channel,
    require,
    require_array,
    run,
    value_range,
)


def _named_ranges() -> dict[Any, tuple[np.dtype, float, float]]:
    """Return the dtype and the two ends for each type and name that stands for a range."""
    ranges: dict[Any, tuple[np.dtype, float, float]] = {}
    for dtype in NUMBERS:
        ends = (-1, 1) if dtype in FLOATS else (np.iinfo(dtype).min, np.iinfo(dtype).max)
        ranges[dtype.type] = ranges[dtype.name] = dtype, float(ends[0]), float(ends[1])
    for bits in (10, 12, 14):
        ranges[f"uint{bits}"] = np.dtype(np.uint16), 0.0, 2.0**bits - 1
    ranges[float] = ranges["float"] = ranges["float64"]
    return ranges


_RANGES = _named_ranges()
#: The integers of which float32 holds every one, and those of which float64 does.
_SHORT_INTEGERS = frozenset(dtype for dtype in INTEGERS if dtype.itemsize <= 2)
_EXACT_INTEGERS = frozenset(dtype for dtype in INTEGERS if dtype.itemsize <= 4)
_NARROWEST = 1e-30  # of a range; float32 holds much less only roughly


def _resolved(given: Any, image: Array, from_zero: bool = False) -> tuple[np.dtype, float, float]:
    """Return the dtype and the two ends that `in_range` or `out_range` asks for."""
    if type(given) is tuple:
        require(len(given) == 2)
        for end in given:
            require(isinstance(end, int | float | np.integer | np.floating))
        start, end = float(given[0]), float(given[1])
        require(FINITE[0] <= start <= FINITE[1] and FINITE[0] <= end <= FINITE[1])
        return float_type(image.dtype), start, end
    require(type(given) in (str, type))
    if given == "image":
        low, high = value_range(image)
        return image.dtype, float(low), float(high)
    found = _RANGES.get(image.dtype.type if given == "dtype" else given)
    if found is None:
        raise Unsuited
    dtype, start, end = found
    return dtype, 0.0 if from_zero else start, end


def stretching(low: float, high: float, start: float, end: float) -> Stage:
    """Make the stage that clips to the range from `low` to `high`, and maps that to the other."""
    return stage(_kernels.load("levels").STRETCH, (low, high, start, end))


def rescale_intensity(image: Array, in_range: Any = "image", out_range: Any = "dtype") -> Array:
    require_array(image, NUMBERS)
    _, low, high = _resolved(in_range, image)
    dtype, start, end = _resolved(out_range, image, from_zero=low >= 0)
    float64 = image.dtype != FLOAT32
    require(dtype in FLOATS or dtype in (_EXACT_INTEGERS if float64 else _SHORT_INTEGERS))
    if low == high and in_range == "image":
        return np.full_like(image, min(max(low, start), end), dtype)
    require(high - low >= _NARROWEST)
    if not float64 and dtype not in FLOATS:
        # The rounded ends of a narrow range can take a result past what its dtype holds.
        require(float(np.float32(high) - np.float32(low)) <= (high - low) * (1 + 1e-6))
    result = np.empty_like(image, dtype)
    source, sink = image, result
    if not result.flags.c_contiguous:  # then both are streamed in the order of their memory
        order = np.argsort(result.strides)[::-1]
        source, sink = image.transpose(order), result.transpose(order)
    stages = [stretching(low, high, start, end)]
    run(stages, [one_channel(source)], sink[..., None], float64, FINITE, unscaled=True)
    return result
