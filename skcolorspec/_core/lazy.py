"""Keep Dask arrays lazy. Dask itself is imported only when one is passed."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .arrays import as_array, is_dask, one_for_each_pixel
from .picture import check_channel_axis, looks_gray
from .typed import KeepsDask


def as_dask(name: str, value: Any) -> Any:
    import dask.array as da

    array = da.asarray(value if is_dask(value) else as_array(name, value))
    if np.isnan(array.shape).any():
        raise ValueError(
            f"`{name}` is a Dask array with chunks of unknown size. "
            f"Call `{name}.compute_chunk_sizes()` first."
        )
    return array


def channels_last(name: str, image: Any, channel_axis: int | None) -> Any:
    """Return a Dask array whose last axis holds the channels, in one chunk."""
    import dask.array as da

    image = as_dask(name, image)
    moved = da.moveaxis(image, check_channel_axis(name, image.shape, channel_axis), -1)
    return moved.rechunk({moved.ndim - 1: -1})


def aligned_plane(name: str, plane: Any, image: Any, channel_axis: int) -> Any:
    """Chunk one value per pixel like the channels-last `image`, with a channel axis of 1."""
    plane = one_for_each_pixel(name, as_dask(name, plane), image.shape[:-1], channel_axis)
    return plane.rechunk(image.chunks[:-1])[..., None]


def _call_on_blocks(
    function: Callable[..., Any],
    images: Sequence[str],
    planes: Sequence[str],
    options: dict[str, Any],
    *blocks: np.ndarray,
) -> Any:
    arguments = dict(zip(images, blocks, strict=False))
    arguments |= {name: b[..., 0] for name, b in zip(planes, blocks[len(images) :], strict=True)}
    return function(**arguments, **options)


def _map_blocks(
    function: Callable[..., Any],
    images: Sequence[str],
    planes: Sequence[str],
    options: dict[str, Any],
    allow_gray: bool,
) -> Any:
    import dask.array as da

    axis = options["channel_axis"]
    gray = allow_gray and looks_gray(np.shape(options[images[0]]), axis, spatial=False)
    planes = [name for name in planes if np.ndim(options[name]) or is_dask(options[name])]
    if gray:
        images, planes = [], [*images, *planes]
        first = as_dask(planes[0], options[planes[0]])[..., None]
    else:
        first = channels_last(images[0], options[images[0]], axis)
    arrays = []
    for name in images:
        image = channels_last(name, options.pop(name), axis)
        if image.shape[:-1] != first.shape[:-1]:
            raise ValueError(
                f"`{name}` has pixels of shape {image.shape[:-1]}, but `{images[0]}` has shape "
                f"{first.shape[:-1]}. Crop or resize one of them to match."
            )
        arrays.append(image.rechunk((*first.chunks[:-1], -1)))
    for name in planes:
        arrays.append(aligned_plane(name, options.pop(name), first, -1 if gray else axis))

    for name, option in options.items():
        if is_dask(option):
            raise TypeError(
                f"`{name}` is a Dask array, but every pixel needs it whole. "
                f"Pass `{name}.compute()`."
            )

    # Dask already runs one block on each core.
    options |= {"channel_axis": None if gray else -1, "workers": options["workers"] or 1}
    task = functools.partial(_call_on_blocks, function, images, planes, options)
    # A call on no pixels refuses bad arguments now, and shows the result's dtype and axes.
    empty = (0,) * (first.ndim - 1)
    meta = np.asarray(task(*(np.zeros((*empty, array.shape[-1]), array.dtype) for array in arrays)))
    pixel_axes = tuple(range(first.ndim - 1))
    keeps_channels = meta.ndim == first.ndim
    operands = [item for k, array in enumerate(arrays) for item in (array, (*pixel_axes, -1 - k))]
    result = da.blockwise(
        task,
        (*pixel_axes, -1) if keeps_channels else pixel_axes,
        *operands,
        concatenate=True,
        meta=meta,
        token=function.__name__,
    )
    return da.moveaxis(result, -1, axis) if keeps_channels else result


def per_pixel(
    *images: str,
    planes: Sequence[str] = (),
    allow_gray: bool = False,
    unless: Callable[[dict[str, Any]], bool] = lambda _: False,
) -> KeepsDask:
    """Make a per-pixel function lazy when any of the named arguments is a Dask array.

    `images` have a channel axis; `planes` are a number or one value per pixel. `unless` tells
    from the arguments that a call is not per-pixel after all.
    """

    def decorate(function: Any) -> Any:
        @functools.wraps(function)
        def dispatch(*args: Any, **kwargs: Any) -> Any:
            if any(map(is_dask, (*args, *kwargs.values()))):
                bound = inspect.signature(function).bind(*args, **kwargs)
                bound.apply_defaults()
                if not unless(bound.arguments):
                    return _map_blocks(dispatch, images, planes, dict(bound.arguments), allow_gray)
            return function(*args, **kwargs)

        return dispatch

    return decorate
