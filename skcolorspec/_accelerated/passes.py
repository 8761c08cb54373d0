"""What the kernels take, and the passes over an image that the accelerated functions share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _kernels
from .._core.stream import Array, Mode, Port, Stage, run_stages, stage
from .._core.threads import resolve_workers
from .._kernels.dispatch import Unsuited

Bounds = tuple[float, float]

FLOAT32, FLOAT64 = np.dtype(np.float32), np.dtype(np.float64)
FLOATS = frozenset({FLOAT32, FLOAT64})
#: The dtypes that the engine reads on the scale from 0 to 1.
IMAGE_TYPES = FLOATS | {np.dtype(np.uint8), np.dtype(np.uint16)}
#: The integers that it reads unscaled. Those of uint64 might not fit its signed type.
INTEGERS = frozenset(np.dtype(code) for code in ["i1", "u1", "i2", "u2", "i4", "u4", "i8"])
NUMBERS = FLOATS | INTEGERS

#: No sum, difference or square of such values overflows, and a float64 holds each such integer.
LARGEST = 1e15
FINITE: Bounds = (-LARGEST, LARGEST)

_PIXELS_FOR_THREADS = _kernels.stream.PIXELS_FOR_THREADS


def require(condition: Any) -> None:
    """Leave the call to scikit-image, unless the condition holds."""
    if not condition:
        raise Unsuited


def require_array(value: Any, dtypes: frozenset[np.dtype]) -> None:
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
    low, high = values.min().item(), values.max().item()
    require(-LARGEST <= low <= high <= LARGEST)
    return low, high


def table_stage(step: Any, first_key: int, entries: Array) -> Stage:
    """Make a stage of levels.pyx that looks up consecutive integers, from `first_key` on."""
    keys = first_key, first_key + len(entries) - 1
    return stage(step, np.concatenate([keys, entries.ravel()]))


def threads_for(pixels: int) -> int:
    """Count the threads to use. Asking the system costs more than a small image does."""
    return 1 if pixels < _PIXELS_FOR_THREADS else resolve_workers(None)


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
    float64: bool = True,
    bounds: Bounds | None = None,
    unscaled: bool = False,
) -> Array:
    """Return the histogram of the bin numbers that the stages make."""
    threads = threads_for(source.size)
    counts = np.zeros((threads, bins + 1, 1), np.int64)
    sinks = [Port(counts, Mode.HISTOGRAM)]
    require(run_stages(stages, [source], sinks, threads, float64, bounds, unscaled))
    return counts[0, :bins, 0] if threads == 1 else counts[:, :bins, 0].sum(axis=0)


def count_integers(values: Array, low: int, high: int) -> Array:
    """Return how often each integer from `low` to `high` occurs."""
    numbering = stage(_kernels.load("levels").SHIFT_AND_SCALE, (low, 1))
    return count_bins([numbering], one_channel(values), high - low + 1, unscaled=True)


def fits_a_table(values: Array, low: int, high: int) -> bool:
    """Tell whether a table from `low` to `high` is cheap beside the values themselves."""
    return high - low <= min(max(values.size, 1024), 2**24)
