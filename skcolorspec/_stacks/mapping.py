"""One function on each image of a stack."""

import functools
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import check_callback, shown
from .._core.arrays import as_array, is_dask, white_level
from .._core.docs import documented
from .._core.lazy import as_dask
from .._core.stream import Array
from .._core.threads import resolve_workers
from .calling import Progress, Stack, fill, result_for
from .layout import StackLayout, is_labelled, with_labels


def _check_images(images: Any) -> Any:
    """Return a stack as a NumPy or Dask array."""
    if is_labelled(images):
        images = images.data
    if isinstance(images, list | tuple):
        for number, image in enumerate(images):
            if np.shape(image) != np.shape(images[0]):
                raise ValueError(
                    f"Image {number} of `images` has shape {np.shape(image)}, but the first has "
                    f"shape {np.shape(images[0])}. Images of several sizes need a loop."
                )
        images = [as_array("images", image) for image in images]
    return as_dask("images", images) if is_dask(images) else as_array("images", images)


def _one_for_each_image(name: str, values: Any, counts: tuple[int, ...]) -> Any:
    """Return an option's values as an array whose first axes count the images."""
    if is_labelled(values):
        values = values.data
    if isinstance(values, np.ndarray) or is_dask(values):
        if values.shape[: len(counts)] == counts:
            return values
    elif isinstance(values, Sequence) and not isinstance(values, str) and len(values) == counts[0]:
        table = np.empty(counts, object)  # so that each value arrives as it was given
        for number, value in enumerate(values):
            if len(counts) == 1:
                table[number] = value
                continue
            inner = _one_for_each_image(name, value, counts[1:])
            for index in np.ndindex(counts[1:]):
                table[number][index] = inner[index]
        return table
    raise ValueError(
        f"`per_image` has {shown(values)} for {name!r}, where there are "
        f"{'×'.join(map(str, counts))} images. Pass one value for each."
    )


def _check_per_image(
    per_image: Any, options: dict[str, Any], counts: tuple[int, ...]
) -> dict[str, Any]:
    if per_image is None:
        return {}
    if not isinstance(per_image, Mapping):
        raise TypeError(f"`per_image` is {shown(per_image)}; pass a dict of keywords and values.")
    for name in per_image:
        if name in options:
            raise TypeError(f"`{name}` is given for all images and in `per_image`. Leave one out.")
    return {name: _one_for_each_image(name, values, counts) for name, values in per_image.items()}


def _trial_result(function: Callable[..., Any], stack: Stack, threads: int) -> Array:
    """Find the shape and dtype of a result from a white image, so that none need be read."""
    one, first = (1,) * len(stack.counts), (slice(1),) * len(stack.counts)

    def white(array: Any) -> Array:
        level = np.array(white_level(array.dtype), array.dtype)
        return np.full((*one, *array.shape[len(one) :]), level)

    options = {
        name: white(values) if is_dask(values) else values[first]
        for name, values in stack.options.items()
        if 0 not in stack.counts
    }
    trial = Stack(white(stack.images), options, one, stack.origin)
    with warnings.catch_warnings(action="ignore"):
        return result_for(function, trial, stack.origin, threads)


def _in_memory(
    function: Callable[..., Any],
    stack: Stack,
    layout: StackLayout,
    threads: int,
    callback: Progress | None,
) -> tuple[Array, tuple[int, ...]]:
    """Return the stacked results, and the shape of one."""
    total = math.prod(stack.counts)
    if total:
        first = result_for(function, stack, stack.origin, threads)
    else:
        first = _trial_result(function, stack, threads)
    places, front = layout.counting_in_results(first.shape), range(len(stack.counts))
    shape = np.moveaxis(np.broadcast_to(0, (*stack.counts, *first.shape)), front, places).shape
    results = np.empty(shape, first.dtype)
    if total:
        by_image = np.moveaxis(results, places, front)
        by_image[stack.origin] = first
        if callback is not None:
            callback(1, total)
        fill(by_image, function, stack, threads, 1, callback)
    return results, first.shape


def _lazily(
    function: Callable[..., Any], stack: Stack, layout: StackLayout, threads: int
) -> tuple[Any, tuple[int, ...]]:
    """Return the stacked results as a Dask array, and the shape of one."""
    from .lazy import lazy_results

    like = _trial_result(function, stack, resolve_workers(None))
    results = lazy_results(function, stack.images, stack.options, stack.counts, like, threads)
    places = layout.counting_in_results(like.shape)
    return np.moveaxis(results, range(len(stack.counts)), places), like.shape


@documented
def map_images(
    function: Callable[..., Any],
    images: ArrayLike,
    *,
    axis: int | str | tuple[int | str, ...] = 0,
    per_image: Mapping[str, Any] | None = None,
    callback: Progress | None = None,
    workers: int | None = None,
    **options: Any,
) -> Any:
    """Call a function on each image of a stack, and stack the results.

    The results are exactly those of a loop. Each thread takes whole images: see :doc:`/stacks`.

    Parameters
    ----------
    function : callable
        Any function that takes an image first and returns an array or a number, such as one of
        ours, a `Pipeline` or `enhance`. Several threads may call it at once.
    images : array
        The stack: a NumPy array, a Dask array, an xarray, or a list of images of one shape.
    axis : int, str or tuple of them, optional
        The axis or the axes that count the images. Those of an xarray may be given by name.
    per_image : dict, optional
        For some keywords of `function`, a list or an array with one value for each image. With
        several axes it is nested in their order.
    callback : callable, optional
        It is called with ``(done, total)`` after each image, in the caller's thread. A Dask array
        takes none, since Dask has progress bars of its own.
    workers : int, optional
        The number of threads. By default it is all cores, or one for each block of a Dask array.
    **options
        Keywords for `function` that hold for all images. A `channel_axis` is an axis of the stack.

    Returns
    -------
    array
        The results. If they keep an image's axes, with or without its channels, all axes are in
        the order of `images`. If not, the axes that count the images come first. The result is
        lazy if `images` or a value of `per_image` is, and an xarray keeps its labels.

    Notes
    -----
    To make a lazy result, `function` is first tried on one white image, which shows the shape and
    dtype of its results.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage import data
    >>> from skcolorspec import exposure, map_images
    >>> batch = np.stack([data.astronaut()[:64, :64], data.coffee()[:64, :64]])
    >>> map_images(exposure.adjust_gamma, batch, per_image={"gamma": [0.8, 1.2]}).shape
    (2, 64, 64, 3)
    """
    if not callable(function):
        raise TypeError(f"`function` is {shown(function)}; pass the function first, then images.")
    check_callback(callback, "done, total")
    array, labels = _check_images(images), getattr(images, "dims", ())
    layout = StackLayout.check(array.shape, labels, axis, options)
    own_options = _check_per_image(per_image, options, layout.counts)
    if "channel_axis" in options:
        options["channel_axis"] = layout.image_channel_axis

    front = range(len(layout.counting))
    origin = (0,) * len(front)
    stack = Stack(np.moveaxis(array, layout.counting, front), own_options, layout.counts, origin)
    function = functools.partial(function, **options)
    if not any(map(is_dask, [array, *own_options.values()])):
        results, shape = _in_memory(function, stack, layout, resolve_workers(workers), callback)
    elif callback is None:
        # Dask already runs one block on each core.
        threads = resolve_workers(1 if workers is None else workers)
        results, shape = _lazily(function, stack, layout, threads)
    else:
        raise ValueError(
            "`callback` would never be called, since the result is lazy. Leave it out, and compute "
            "the result under `dask.diagnostics.ProgressBar`."
        )
    if is_labelled(images):
        return with_labels(images, results, layout.result_axes(shape))
    return results
