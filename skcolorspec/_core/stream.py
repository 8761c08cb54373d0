"""Run a compiled step over whole arrays, with no full-size temporary.

A step (see ``block.pxd``) sees only planes of floats on the [0, 1] scale. The *ports*
here say where the planes come from and where they go: arrays with the channels last, small maps
that are enlarged on the fly, cells that pool many pixels, or a histogram.
"""

import enum
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels

Array = NDArray[Any]

#: The float and double forms of a compiled step. The second may be missing.
Step = tuple[object, object | None]


class Mode(enum.IntEnum):
    """The codes of ports.pxd."""

    DIRECT = 0
    COARSE = 1
    MEAN = 2
    MINIMUM = 3
    MAXIMUM = 4
    HISTOGRAM = 5
    EXTREMA = 6


class Port(NamedTuple):
    array: Array
    mode: Mode = Mode.DIRECT
    cell: Sequence[float] = (1, 1)  # its height and width in pixels; whole and equal for pooling
    origin: Sequence[float] = (0, 0)


Ports = Sequence[Array | Port]


def interleaved(planes: Array) -> Array:
    """View one plane, or a (channels, rows, columns) stack, with the channels last."""
    return planes[..., None] if planes.ndim == 2 else np.moveaxis(planes, 0, -1)


def enlarged(
    planes: Array, factor: int | Sequence[float], origin: Sequence[float] = (0, 0)
) -> Port:
    """Make a source of planes whose cells are `factor` pixels wide, or that tall and wide.

    `origin` is where the streamed pixels lie in the image that the cells cover.
    """
    cells = interleaved(planes.astype(np.float32, copy=False))
    return Port(cells, Mode.COARSE, (factor, factor) if isinstance(factor, int) else factor, origin)


def _as_rows(ports: list[Port]) -> tuple[list[Port], int, int]:
    """Give the full-size arrays one (rows, columns) shape, with rows as long as strides allow."""
    shape = next(port.array.shape[:-1] for port in ports if port.mode == Mode.DIRECT)
    if any(Mode.COARSE <= port.mode <= Mode.MAXIMUM for port in ports):
        return ports, shape[0], shape[1]

    def reshaped(rows: int, cols: int, copy: bool | None) -> tuple[list[Port], int, int]:
        return (
            [
                port._replace(array=port.array.reshape((rows, cols, -1), copy=copy))
                if port.mode == Mode.DIRECT
                else port
                for port in ports
            ],
            rows,
            cols,
        )

    try:
        return reshaped(1, math.prod(shape), False)
    except ValueError:
        # Only a source of three or more uneven axes is copied: sinks are our own, even, arrays.
        return reshaped(math.prod(shape[:-1]), shape[-1], None)


def stream(
    step: Step | None,
    sources: Ports,
    sinks: Ports,
    parameters: ArrayLike = (),
    *,
    threads: int,
    wide: bool | None = None,
) -> None:
    """Stack the channels of `sources`, apply `step`, and deal the planes out to `sinks`.

    The work is done in double precision if `wide`, which by default follows the first sink.
    """
    ports = [port if isinstance(port, Port) else Port(port) for port in (*sources, *sinks)]
    if len({port.array.shape[:-1] for port in ports if port.mode == Mode.DIRECT}) != 1:
        raise ValueError("the full-size arrays of a stream must have one shape")
    if any(port.array.size == 0 for port in ports):
        return
    ports, rows, cols = _as_rows(ports)
    if wide is None:
        wide = ports[len(sources)].array.dtype == np.float64
    if step is not None and step[1] is None:
        wide = False
    _kernels.stream.run(
        None if step is None else step[wide],
        wide,
        ports[: len(sources)],
        ports[len(sources) :],
        np.ascontiguousarray(parameters, dtype=np.float64),
        rows,
        cols,
        threads,
    )


def _full_shape(sources: Ports) -> tuple[int, ...]:
    return next(source for source in sources if isinstance(source, np.ndarray)).shape[:-1]


def to_planes(
    step: Step | None,
    sources: Ports,
    count: int,
    parameters: ArrayLike = (),
    *,
    threads: int,
    factor: int = 1,
    mode: Mode = Mode.MEAN,
) -> Array:
    """Return a step's `count` outputs as float32 planes, pooled over cells of side `factor`."""
    rows, cols = _full_shape(sources)
    planes = np.empty((count, -(-rows // factor), -(-cols // factor)), np.float32)
    sink = Port(interleaved(planes), Mode.DIRECT if factor == 1 else mode, (factor, factor))
    stream(step, sources, [sink], parameters, threads=threads)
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
    step: Step,
    sources: Ports,
    count: int,
    bins: int,
    parameters: ArrayLike,
    *,
    threads: int,
    wide: bool = False,
) -> Array:
    """Count the bin numbers in each of a step's `count` outputs. Negative ones are left out."""
    counts = np.zeros((threads, count, bins + 1), np.int64)
    sink = Port(counts.transpose(0, 2, 1), Mode.HISTOGRAM)
    stream(step, sources, [sink], parameters, threads=threads, wide=wide)
    return counts.sum(axis=0)[:, :bins]


def extrema(
    step: Step | None,
    sources: Ports,
    count: int,
    parameters: ArrayLike = (),
    *,
    threads: int,
    wide: bool,
) -> tuple[Array, Array]:
    """Return the lowest and highest value of each output. NaN counts as +infinity."""
    lanes = _kernels.stream.BLOCK_SIZE
    bounds = np.empty((threads, count, 2, lanes), np.float64 if wide else np.float32)
    bounds[:, :, 0], bounds[:, :, 1] = np.inf, -np.inf
    sink = Port(bounds.reshape(threads, count, -1).transpose(0, 2, 1), Mode.EXTREMA)
    stream(step, sources, [sink], parameters, threads=threads, wide=wide)
    return bounds[:, :, 0].min(axis=(0, 2)), bounds[:, :, 1].max(axis=(0, 2))
