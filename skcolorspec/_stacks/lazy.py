"""Call a function on the images of a stack that is a Dask array, once they are wanted."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import dask.array as da
import numpy as np

from .._core.stream import Array
from .calling import Stack, fill


def _block_of_results(
    function: Callable[..., Any],
    names: Sequence[str],
    shape: tuple[int, ...],
    dtype: np.dtype,
    threads: int,
    places: Array,
    images: Array,
    *values: Array,
) -> Array:
    counts = places.shape[:-1]
    results = np.empty((*counts, *shape), dtype)
    if places.size:
        origin = tuple(places.reshape(-1, len(counts))[0].tolist())
        options = dict(zip(names, values, strict=True))
        fill(results, function, Stack(images, options, counts, origin), threads)
    return results


def _chunked(array: Any, chunks: Sequence[Any]) -> Any:
    """Chunk the axes that count the images as given, and keep what belongs to an image whole."""
    chunks = (*chunks, *[-1] * (array.ndim - len(chunks)))
    if isinstance(array, da.Array):
        return array.rechunk(chunks)
    return da.from_array(array, chunks, name=False, asarray=False)


def lazy_results(
    function: Callable[..., Any],
    images: Any,
    options: Mapping[str, Any],
    counts: tuple[int, ...],
    like: Array,
    threads: int,
) -> Any:
    """Return a Dask array of results that are each `like` one. Its first axes count them."""
    counting = [f"count.{axis}" for axis in range(len(counts))]
    is_chunked_by_image = isinstance(images, da.Array) and max(images.numblocks[len(counts) :]) == 1
    if not is_chunked_by_image:
        images = _chunked(images, ["auto"] * len(counts))
    places = np.moveaxis(np.indices(counts), 0, -1)

    operands: list[Any] = []
    for number, array in enumerate([places, images, *options.values()]):
        own_axes = [f"{number}.{axis}" for axis in range(len(counts), array.ndim)]
        operands += [_chunked(array, images.chunks[: len(counts)]), (*counting, *own_axes)]
    result_axes = {f"result.{axis}": length for axis, length in enumerate(like.shape)}
    return da.blockwise(
        functools.partial(
            _block_of_results, function, list(options), like.shape, like.dtype, threads
        ),
        (*counting, *result_axes),
        *operands,
        new_axes=result_axes,
        concatenate=True,
        meta=np.empty((0,) * (len(counts) + like.ndim), like.dtype),
        token="map_images",
    )
