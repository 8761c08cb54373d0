"""An image that is a Dask array. Each pass is a task for each block, and a tree of merges.

The results of earlier corrections are not stored. Each pass reads the input, and repeats them on
its own block.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self

import dask.array as da
import numpy as np
from dask.delayed import Delayed
from dask.task_spec import TaskRef

from ..arrays import as_array, check_mask, check_samples, float_type
from ..boxes import Box
from ..picture import Picture
from ..stream import Array
from .block import Block, Selection
from .graphs import Graph, add_shared, add_task, new_name, read
from .image import BlockedImage, Merge
from .pieces import detached

_MIN_CHUNK = 2048  # when blocks overlap, so that the overlap is not most of the work
_MERGED_AT_ONCE = 4

Chunks = tuple[tuple[int, ...], ...]


def _on_block(
    function: Callable[..., Any],
    names: tuple[str, str],
    threads: int,
    placing: tuple[tuple[int, ...], Box],
    pixels: Array,
    mask: Array | None,
    earlier: tuple[Any, ...],
    *current: Any,
) -> Any:
    """Check a block, repeat the `earlier` maps, and call ``function(block, own part, *given)``."""
    pixels, (origin, own) = check_samples(names[0], as_array(names[0], pixels), threads), placing
    if mask is not None:
        mask = check_mask(names[1], mask[..., 0], pixels.shape[:-1])
    source = Picture(pixels, pixels.dtype, -1, threads)

    def opened(pixels: Array, selection: Any, dtype: np.dtype) -> Block:
        masks = selection.masks(source, mask, origin)
        return Block(Picture(pixels, dtype, -1, threads), origin, selection, *masks)

    for mapped, selection, dtype, parameters in earlier:
        pixels = mapped(opened(pixels, selection, dtype), parameters)
    return function(opened(pixels, *current[:2]), own, *current[2:])


def _appended(earlier: tuple[Any, ...], *step: Any) -> tuple[Any, ...]:
    return *earlier, step


def _gather(gather: Callable[..., Any], block: Block, own: Box, *given: Any) -> Any:
    return detached(gather(block.crop(own), *given))


def _merge(merge: Merge, *parts: Any) -> Any:
    return merge(list(parts))


def _own_plane(function: Callable[..., Array], block: Block, own: Box, parameters: Any) -> Array:
    return function(block, parameters)[own]


def _own_pixels(block: Block, own: Box) -> Array:
    return block.picture.pixels[own].astype(block.picture.dtype, copy=False)


def _large_chunks(length: int, chunk: int, halo: int) -> tuple[int, ...]:
    """Split an axis evenly. Only the last chunk may be smaller, so that Zarr can store them."""
    count = max(length // max(chunk, _MIN_CHUNK, 2 * halo), 1)
    size = -(-length // count)
    whole, rest = divmod(length, size)
    while 0 < rest < halo:  # a neighbour's overlap must fit in it
        size += 1
        whole, rest = divmod(length, size)
    return (size,) * whole + ((rest,) if rest else ())


def _placings(chunks: Chunks, halo: int) -> Iterator[tuple[tuple[int, ...], Box]]:
    """Yield where each block starts with `halo` pixels of its neighbours, and its own part."""

    def along(sizes: tuple[int, ...]) -> Iterator[tuple[int, slice]]:
        for start, size in zip(itertools.accumulate(sizes, initial=0), sizes, strict=False):
            before = min(start, halo)
            yield start - before, slice(before, before + size)

    for placing in itertools.product(*(list(along(sizes)) for sizes in chunks[:-1])):
        yield tuple(start for start, _ in placing), tuple(own for _, own in placing)


def _with_halo(arrays: list[Any], halo: int | None) -> tuple[list[Any], Chunks]:
    """Make blocks overlap, and return their chunks without the overlap."""
    if halo is None:
        arrays = [array.rechunk(-1) for array in arrays]
    elif halo:
        sides = zip(arrays[0].shape[:-1], arrays[0].chunksize, strict=False)
        large = (*(_large_chunks(length, chunk, halo) for length, chunk in sides), -1)
        arrays = [array.rechunk(large) for array in arrays]
    chunks = arrays[0].chunks
    depths = {axis: halo for axis, sizes in enumerate(chunks) if halo and len(sizes) > 1}
    if depths:
        arrays = [da.overlap.overlap(array, depths, boundary="none") for array in arrays]
    return arrays, chunks


class DaskImage(BlockedImage):
    """An image that is a Dask array.

    `pixels` and `mask` have the channels last, in one chunk, and are chunked alike.
    """

    def __init__(
        self,
        names: tuple[str, str],
        pixels: Any,
        mask: Any,
        channel_axis: int,
        threads: int,
        beside: BlockedImage | None = None,
    ) -> None:
        super().__init__(pixels, pixels.dtype, mask is not None, threads)
        self._names, self._channel_axis = names, channel_axis
        self._arrays = [pixels] if mask is None else [pixels, mask]
        self._graph: Graph = beside._graph if isinstance(beside, DaskImage) else {}
        self._reads: dict[Any, Any] = {}
        self._earlier: Any = ()  # the calls of `map` so far
        self._halo: int | None = 0  # the sum of theirs

    def warn_of_scale(self) -> None:
        """Nothing is computed for a warning."""

    def call(self, function: Callable[..., Any], *arguments: Any) -> TaskRef:
        return add_shared(self._graph, function, *arguments)

    def map(self, function: Callable[..., Array], parameters: Any, halo: int | None = 0) -> Self:
        step = function, self.selection, self.result_dtype, parameters
        image = self.selected(self.selection, self.result_dtype)
        image._earlier, image.dtype = self.call(_appended, self._earlier, *step), self.result_dtype
        image._halo = None if halo is None or self._halo is None else halo + self._halo
        return image

    def to_array(self) -> Any:
        plain = self.selected(Selection.everything(self.shape, self.is_gray), self.input_dtype)
        pixels = plain._array(_own_pixels, [], self.input_dtype, self._arrays[0].shape[-1])
        return pixels[..., 0] if self.is_gray else da.moveaxis(pixels, -1, self._channel_axis)

    def compute(self, value: Any) -> Any:
        if not isinstance(value, TaskRef):
            return value
        return Delayed(value.key, dict(self._graph)).compute()

    def vector(self, value: Any, length: int) -> Any:
        name = new_name("vector")
        add_task(self._graph, (name, 0), np.array, value, np.float64)
        return da.Array(dict(self._graph), name, ((length,),), np.float64)

    def _read(self, after: list[TaskRef]) -> tuple[list[list[TaskRef]], Chunks]:
        """Return the input's blocks. Passes that wait for the same results share one reading."""
        key = (self._halo, *(result.key for result in after))
        if key not in self._reads:
            arrays, chunks = _with_halo(self._arrays, self._halo)
            self._reads[key] = [read(self._graph, array, after) for array in arrays], chunks
        return self._reads[key]

    def _each_block(
        self, name: str, function: Callable[..., Any], given: Sequence[Any]
    ) -> tuple[list[TaskRef], Chunks]:
        given = [self._earlier, self.selection, self.result_dtype, *given]
        (blocks, *masks), chunks = self._read([v for v in given if isinstance(v, TaskRef)])
        results = []
        places = zip(np.ndindex(*map(len, chunks)), _placings(chunks, self._halo or 0), strict=True)
        for k, (index, placing) in enumerate(places):
            task = functools.partial(_on_block, function, self._names, self.threads, placing)
            mask = masks[0][k] if masks else None
            results.append(add_task(self._graph, (name, *index), task, blocks[k], mask, *given))
        return results, chunks

    def _reduce(self, gather: Callable[..., Any], merge: Merge, given: Sequence[Any]) -> TaskRef:
        parts, _ = self._each_block(new_name("gather"), functools.partial(_gather, gather), given)
        join = functools.partial(_merge, merge)
        while len(parts) > _MERGED_AT_ONCE:
            name, starts = new_name("merge"), range(0, len(parts), _MERGED_AT_ONCE)
            parts = [
                add_task(self._graph, (name, k), join, *parts[k : k + _MERGED_AT_ONCE])
                for k in starts
            ]
        return self.call(join, *parts)

    def _array(
        self, function: Callable[..., Array], given: Sequence[Any], dtype: np.dtype, channels: int
    ) -> Any:
        name = new_name("apply")
        _, chunks = self._each_block(name, function, given)
        return da.Array(dict(self._graph), name, (*chunks[:-1], (channels,)), dtype)

    def _plane(self, function: Callable[..., Array], parameters: Any) -> Any:
        task = functools.partial(_own_plane, function)
        return self._array(task, [parameters], float_type(self.result_dtype), 1)
