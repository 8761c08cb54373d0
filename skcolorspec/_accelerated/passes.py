"""What the kernels take, and the passes over an image that the accelerated functions share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _kernels
from .._core.stream import Array, Mode, Port, Stage, run_stages, stage
from .._core.threads import resolve_workers
from .._kernels.dispatch import Unsuited

Bounds = tuple[float, float]
Dtypes = frozenset[np.dtype]

FLOAT32, FLOAT64 = np.dtype(np.float32), np.dtype(np.float64)
FLOATS: Dtypes = frozenset({FLOAT32, FLOAT64})
#: The dtypes that the engine reads on the scale from 0 to 1.
IMAGE_TYPES: Dtypes = FLOATS | {np.dtype(np.uint8), np.dtype(np.uint16)}
#: The integers that it reads unscaled. Those of uint64 might not fit its signed type.
INTEGERS: Dtypes = frozenset(np.dtype(code) for code in ["i1", "u1", "i2", "u2", "i4", "u4", "i8"])
NUMBERS = FLOATS | INTEGERS

#: No sum, difference or square of such values overflows, and a float64 holds each such integer.
LARGEST = 1e15
FINITE: Bounds = (-LARGEST, LARGEST)

_FEW = 1024  # values, for which a call's fixed cost counts more than its speed
_PIXELS_FOR_THREADS = _kernels.stream.PIXELS_FOR_THREADS


def require(condition: Any) -> None:
    """Leave the call to scikit-image, unless the condition holds."""
    if not condition:
        raise Unsuited


def require_array(value: Any, dtypes: Dtypes) -> None:
    """Require a plain array of one of these dtypes, with at least one axis and one value."""
    if not (
        type(value) is np.ndarray
        and value.dtype in dtypes
        and value.ndim
        and value.size
        and value.flags.aligned
    ):
        raise Unsuited


def require_numbers(*values: Any, within: Bounds = FINITE) -> None:
    """Require single numbers within these bounds, which NaN is not."""
    for value in values:
        if not (isinstance(value, int | float) and within[0] <= value <= within[1]):
            raise Unsuited


def with_channels_last(image: Array, channel_axis: Any) -> Array:
    if type(channel_axis) is not int or not -image.ndim <= channel_axis < image.ndim:
        raise Unsuited
    return image if channel_axis == -1 else np.moveaxis(image, channel_axis, -1)


def with_channels_at(result: Array, channel_axis: int) -> Array:
    return result if channel_axis == -1 else np.moveaxis(result, -1, channel_axis)


def one_channel(values: Array) -> Array:
    """Make a source in which each value is a pixel. Short, separate rows would stream slowly."""
    if values.shape[-1] <= 4:
        values = np.ascontiguousarray(values)
    return values[..., None]


def value_range(values: Array) -> tuple[Any, Any]:
    """Return the lowest and the highest value as Python's numbers. They must be finite."""
    if values.size < _FEW:
        low, high = values.item(values.argmin()), values.item(values.argmax())
    else:
        low, high = values.min().item(), values.max().item()
    require(-LARGEST <= low <= high <= LARGEST)
    return low, high


def table_stage(kernel: Any, first_key: int, entries: Array) -> Stage:
    """Make a stage of levels.pyx whose `entries` have a row for each integer from `first_key`."""
    rows, columns = entries.shape
    table = np.empty(3 + entries.size)
    table[0], table[1], table[2] = first_key, first_key + rows - 1, columns
    table[3:] = entries.ravel()
    return kernel, table


def threads_for(values: int) -> int:
    """Count the threads to use. Asking the system costs more than a small image does."""
    return 1 if values < _PIXELS_FOR_THREADS else resolve_workers(None)


def run(
    stages: Sequence[Stage],
    sources: list[Array],
    sink: Array,
    float64: bool = True,
    bounds: Bounds | None = None,
    unscaled: bool = False,
) -> None:
    """Fill `sink`, and require the sources' floats to lie within `bounds`."""
    threads = threads_for(sources[0].size)
    if not run_stages(stages, sources, [sink], threads, float64, bounds, unscaled):
        raise Unsuited


def run_and_tally(
    stages: Sequence[Stage], sources: list[Array], sinks: list[Array], float64: bool, bounds: Bounds
) -> int:
    """Fill `sinks`, and return how many pixels the stages have marked in the plane after theirs."""
    threads = threads_for(sources[0].size)
    tallies = np.zeros((threads, 1, 1), np.int64)
    ports = [*sinks, Port(tallies, Mode.TALLY)]
    require(run_stages(stages, sources, ports, threads, float64, bounds))
    return sum(tallies.ravel().tolist())


def count_bins(
    stages: Sequence[Stage],
    source: Array,
    bins: int,
    planes: int = 1,
    float64: bool = True,
    bounds: Bounds | None = None,
    unscaled: bool = False,
) -> Array:
    """Count the bin numbers that the stages make. The result has a column for each plane."""
    threads = threads_for(source.size)
    counts = np.zeros((threads, planes, bins + 1), np.int64).transpose(0, 2, 1)
    sinks = [Port(counts, Mode.HISTOGRAM)]
    require(run_stages(stages, [source], sinks, threads, float64, bounds, unscaled))
    return counts[0, :bins] if threads == 1 else counts[:, :bins].sum(axis=0)


def numbering(origin: float, factor: float = 1, planes: int = 1) -> Stage:
    """Make the stage x → (x − origin) · factor, which gives values the numbers of their bins."""
    return stage(_kernels.load("levels").SHIFT_AND_SCALE, (origin, factor, planes))


def count_integers(source: Array, low: int, high: int) -> Array:
    """Return how often each integer from `low` to `high` occurs, with a column for each channel."""
    channels = source.shape[-1]
    stages = [numbering(low, 1, channels)] if low else []
    return count_bins(stages, source, high - low + 1, channels, unscaled=True)


def fits_a_table(values: Array, low: int, high: int) -> bool:
    """Tell whether a table from `low` to `high` is cheap beside the values themselves."""
    return high - low <= min(max(values.size, _FEW), 2**24)
