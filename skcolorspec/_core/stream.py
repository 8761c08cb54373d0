"""Run a compiled kernel over whole arrays, with no full-size temporary.

A kernel (see ``block.pxd``) sees only planes of floats on the [0, 1] scale. The *ports*
here say where the planes come from and where they go: arrays with the channels last, small maps
that are enlarged on the fly, cells that pool many pixels, or a histogram.
"""

import enum
import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels

Array = NDArray[Any]

#: The float, double and byte forms of a compiled kernel, or None for a form that it lacks.
Kernel = tuple[object | None, object | None, object | None]
#: A kernel and its parameters, which are a contiguous array of float64.
Stage = tuple[Kernel, Array]


class Mode(enum.IntEnum):
    """The codes of ports.pxd."""

    DIRECT = 0
    COARSE = 1
    MEAN = 2
    MINIMUM = 3
    MAXIMUM = 4
    HISTOGRAM = 5
    EXTREMA = 6
    TALLY = 7
    SUMS = 8


class Port(NamedTuple):
    array: Array
    mode: Mode = Mode.DIRECT
    cell: Sequence[float] = (1, 1)  # its height and width in pixels; whole and equal for pooling
    origin: Sequence[float] = (0, 0)


Ports = Sequence[Array | Port]


def without_byte_form(kernel: Kernel) -> Kernel:
    return kernel[0], kernel[1], None


def repeated(value: Array, shape: tuple[int, ...]) -> Array:
    """View one number as an array of any shape, five times as fast as `numpy.broadcast_to`."""
    return np.ndarray(shape, value.dtype, value, 0, (0,) * len(shape))


def interleaved(planes: Array) -> Array:
    """View one plane, or a (channels, rows, columns) stack, with the channels last."""
    return planes[..., None] if planes.ndim == 2 else planes.transpose(1, 2, 0)


def enlarged(
    planes: Array, factor: int | Sequence[float], origin: Sequence[float] = (0, 0)
) -> Port:
    """Make a source of planes whose cells are `factor` pixels wide, or that tall and wide.

    `origin` is where the streamed pixels lie in the image that the cells cover.
    """
    cells = interleaved(planes.astype(np.float32, copy=False))
    return Port(cells, Mode.COARSE, (factor, factor) if isinstance(factor, int) else factor, origin)


def stage(kernel: Kernel, parameters: ArrayLike = ()) -> Stage:
    """Pair a kernel with its parameters."""
    return kernel, np.ascontiguousarray(parameters, np.float64)


def run_stages(
    stages: Sequence[Stage],
    sources: list[Any],
    sinks: list[Any],
    threads: int,
    float64: bool,
    bounds: tuple[float, float] | None = None,
    unscaled: bool = False,
) -> bool:
    """Stack the channels of `sources`, apply each stage, and deal the planes out to `sinks`.

    Return False, with the sinks unfinished, if a source has a float outside `bounds`, or NaN.
    With `unscaled`, integers of any type are read as they are, and written without their fractions.
    """
    run = _kernels.load("stream").run
    is_done = run(stages, float64, sources, sinks, bounds, unscaled, threads)
    if is_done is None:
        # Only a source of three or more uneven axes gets here: sinks are our own, even, arrays.
        even = [np.ascontiguousarray(source) for source in sources]
        is_done = run(stages, float64, even, sinks, bounds, unscaled, threads)
    return is_done


def stream(
    kernel: Kernel | None,
    sources: Ports,
    sinks: Ports,
    parameters: ArrayLike = (),
    *,
    threads: int,
    float64: bool | None = None,
) -> None:
    """Run one kernel, or none, from `sources` to `sinks`.

    The work is done in double precision if `float64`, which by default follows the first sink.
    """
    if float64 is None:
        float64 = (sinks[0].array if isinstance(sinks[0], Port) else sinks[0]).dtype.char == "d"
    float64 = float64 and (kernel is None or kernel[1] is not None)
    stages = [] if kernel is None else [stage(kernel, parameters)]
    run_stages(stages, list(sources), list(sinks), threads, float64)


def _full_shape(sources: Ports) -> tuple[int, ...]:
    return next(source for source in sources if isinstance(source, np.ndarray)).shape[:-1]


def to_planes(
    kernel: Kernel | None,
    sources: Ports,
    count: int,
    parameters: ArrayLike = (),
    *,
    threads: int,
    factor: int = 1,
    mode: Mode = Mode.MEAN,
) -> Array:
    """Return a kernel's `count` outputs as float32 planes, pooled over cells of side `factor`."""
    rows, cols = _full_shape(sources)
    planes = np.empty((count, -(-rows // factor), -(-cols // factor)), np.float32)
    sink = Port(interleaved(planes), Mode.DIRECT if factor == 1 else mode, (factor, factor))
    stream(kernel, sources, [sink], parameters, threads=threads)
    return planes


def shrink(planes: Array, factor: int, threads: int, mode: Mode = Mode.MEAN) -> Array:
    """Pool a stack of planes over cells of side `factor`."""
    sources = [interleaved(planes)]
    return to_planes(None, sources, len(planes), threads=threads, factor=factor, mode=mode)


def enlarge(planes: Array, factor: int, shape: tuple[int, ...], threads: int) -> Array:
    """Interpolate a stack of planes to `shape`, the counterpart of `shrink`."""
    result = np.empty((len(planes), *shape), np.float32)
    stream(None, [enlarged(planes, factor)], [interleaved(result)], threads=threads)
    return result


def histogram(
    kernel: Kernel,
    sources: Ports,
    count: int,
    bins: int,
    parameters: ArrayLike,
    *,
    threads: int,
    float64: bool = False,
) -> Array:
    """Count the bin numbers in each of a kernel's `count` outputs. Negative ones are left out.

    The counts have 32 bits if that is enough, so add those of several calls with `add_counts`.
    """
    pixels = math.prod(_full_shape(sources))
    narrow = pixels < 2**32  # then the counts take half the cache
    threads = min(threads, pixels // bins + 1)  # each has counts of its own to clear and to add
    counts = np.zeros((threads, count, bins + 1), np.uint32 if narrow else np.int64)
    sink = Port(counts.transpose(0, 2, 1), Mode.HISTOGRAM)
    stream(kernel, sources, [sink], parameters, threads=threads, float64=float64)
    return functools.reduce(np.add, counts[..., :bins])


def add_counts(histograms: Sequence[Array]) -> Any:
    return np.stack(histograms).sum(axis=0, dtype=np.int64)


def extrema(
    kernel: Kernel | None,
    sources: Ports,
    count: int,
    parameters: ArrayLike = (),
    *,
    threads: int,
    float64: bool,
) -> tuple[Array, Array]:
    """Return the lowest and highest value of each output. NaN counts as +infinity."""
    lanes = _kernels.stream.BLOCK_SIZE
    bounds = np.empty((threads, count, 2, lanes), np.float64 if float64 else np.float32)
    bounds[:, :, 0], bounds[:, :, 1] = np.inf, -np.inf
    sink = Port(bounds.reshape(threads, count, -1).transpose(0, 2, 1), Mode.EXTREMA)
    stream(kernel, sources, [sink], parameters, threads=threads, float64=float64)
    return bounds[:, :, 0].min(axis=(0, 2)), bounds[:, :, 1].max(axis=(0, 2))
