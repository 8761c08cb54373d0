"""Methods that measure a whole image and then render it, in memory or lazily with Dask."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from .arrays import check_dtype, is_dask
from .lazy import channels_last
from .picture import Picture, check_picture, check_spatial
from .stream import Array
from .threads import resolve_workers

Facts = TypeVar("Facts")
Shape = tuple[int, ...]

_LEAST_CHUNK = 2048  # when blocks overlap, so that the overlap is not most of the work


def sample_stride(shape: Shape, side: int) -> int:
    """Return the stride that leaves at least `side` pixels along the longer side."""
    return max(max(shape[:2]) // side, 1)


def sample(image: Any, side: int) -> Any:
    """Take the centre pixel of each cell of `sample_stride`, from a NumPy or Dask array."""
    stride = sample_stride(image.shape, side)
    top, left = (min(stride // 2, length - 1) for length in image.shape[:2])
    return image[top::stride, left::stride]


def _boxed(function: Callable[..., Any], ndim: int, *blocks: Array) -> Array:
    box = np.empty((1,) * ndim, object)
    box.flat[0] = function(*blocks)
    return box


def each_block(function: Callable[..., Any], image: Any, *others: Any) -> Any:
    """Apply `function` to the blocks of Dask arrays; give an array of its results as objects."""
    import dask.array as da

    task = functools.partial(_boxed, function, image.ndim)
    chunks, meta = (1,) * image.ndim, np.empty((0,) * image.ndim, object)
    return da.map_blocks(task, image, *others, chunks=chunks, meta=meta, token="measure")


def at_once(function: Callable[[Array], Any], array: Any) -> Any:
    """Apply `function` to the whole of a small Dask array; give its result as one object.

    Dask's `delayed` would say this more simply, but `after` cannot copy a graph that holds one.
    """
    return each_block(function, array.rechunk(-1))


def after(image: Any, facts: Any) -> Any:
    """Make a Dask array be read anew once `facts` are known.

    Otherwise the scheduler would hold every block in memory from one pass to the next.
    """
    from dask.graph_manipulation import bind

    return bind(image, facts)


def _aligned_chunks(length: int, chunk: int, alignment: int) -> tuple[int, ...]:
    chunk = -(-max(chunk, _LEAST_CHUNK) // alignment) * alignment
    whole = max(length // chunk - 1, 0)
    return (chunk,) * whole + (length - whole * chunk,)


@dataclass(frozen=True)
class TwoPass(Generic[Facts]):
    """A method in three parts.

    `select` takes a small part of a channels-last array. `measure` learns from that part and the
    whole image's shape. `render` then makes any block, given where that block starts.
    """

    select: Callable[[Any], Any]
    measure: Callable[[Picture, Shape], Facts]
    render: Callable[[Picture, Facts, tuple[int, int]], Array]
    reach: int = 0  # pixels that `render` needs around a block; it is then not told the start
    alignment: int = 1  # blocks start at multiples of this

    def __call__(self, image: Any, channel_axis: int, workers: int | None) -> Any:
        if is_dask(image):
            return self._lazily(image, channel_axis, workers)
        return self.apply(check_picture("image", image, channel_axis, workers, spatial=True))

    def learn(self, picture: Picture) -> Facts:
        return self.measure(picture.with_pixels(self.select(picture.pixels)), picture.shape)

    def apply(self, picture: Picture) -> Array:
        return self.render(picture, self.learn(picture), (0, 0))

    def _measure_part(self, shape: Shape, threads: int, part: Array) -> Facts:
        return self.measure(check_picture("image", part, -1, threads), shape)

    def _render_block(self, threads: int, block: Array, facts: Array, block_info: Any) -> Array:
        (top, _), (left, _), _ = block_info[0]["array-location"]
        origin = (0, 0) if self.reach else (top, left)
        return self.render(check_picture("image", block, -1, threads), facts.item(), origin)

    def _lazily(self, image: Any, channel_axis: int, workers: int | None) -> Any:
        import dask.array as da

        image = channels_last("image", image, channel_axis)
        check_dtype("image", image.dtype)
        check_spatial("image", image.shape[:-1])
        threads = resolve_workers(workers or 1)  # Dask already runs one block on each core
        measure = functools.partial(self._measure_part, image.shape[:2], threads)
        facts = at_once(measure, self.select(image))
        blocks = after(image, facts)
        depth = {axis: self.reach for axis in (0, 1) if image.shape[axis] >= 2 * _LEAST_CHUNK}
        if self.reach:
            sides = zip(image.shape[:2], image.chunksize, strict=False)
            blocks = blocks.rechunk([*(_aligned_chunks(*s, self.alignment) for s in sides), -1])
            blocks = da.overlap.overlap(blocks, depth, boundary="none")
        task = functools.partial(self._render_block, threads)
        meta = np.empty((0, 0, 0), image.dtype)
        result = da.map_blocks(task, blocks, facts, meta=meta, chunks=blocks.chunks, token="render")
        if self.reach:
            result = da.overlap.trim_internal(result, depth, boundary="none")
        return da.moveaxis(result, -1, channel_axis)
