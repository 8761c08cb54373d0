"""Call a function on the images of a stack that is in memory, and gather the results."""

import contextvars
import math
import numbers
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._core.arguments import shown
from .._core.arrays import as_array
from .._core.stream import Array
from .._core.threads import default_workers, thread_pool

Index = tuple[int, ...]
Progress = Callable[[int, int], object]


class Stack(NamedTuple):
    """Images, and the values of some options for each. The first axes of all count the images."""

    images: Array
    options: Mapping[str, Array]
    counts: tuple[int, ...]
    origin: Index  # where these images lie among all that the caller gave

    def name(self, index: Index) -> str:
        place = tuple(start + at for start, at in zip(self.origin, index, strict=True))
        return f"Image {place[0] if len(place) == 1 else place} of `images`"


def result_for(function: Callable[..., Any], stack: Stack, index: Index, threads: int) -> Array:
    """Return the result for one image. An error keeps its type, and names the image."""
    options = {name: values[index] for name, values in stack.options.items()}
    try:
        with default_workers(threads):
            result = function(as_array("image", stack.images[index]), **options)
    except Exception as error:
        if type(error) in (TypeError, ValueError):
            raise type(error)(f"{stack.name(index)}: {error}") from error
        error.add_note(f"{stack.name(index)} caused this.")
        raise
    if not (hasattr(result, "__array__") or isinstance(result, numbers.Number)):
        raise TypeError(f"`function` returns {shown(result)}; it must return an array or a number.")
    return np.asarray(result)


def fill(
    results: Array,
    function: Callable[..., Any],
    stack: Stack,
    threads: int,
    done: int = 0,
    callback: Progress | None = None,
) -> None:
    """Write the result of each image but the first `done`. A thread takes whole images."""
    total = math.prod(stack.counts)
    pending = list(np.ndindex(stack.counts))[done:]
    at_once = max(min(threads, len(pending)), 1)
    wanted = results.shape[len(stack.counts) :], results.dtype

    def write(index: Index) -> None:
        result = result_for(function, stack, index, threads // at_once)
        if (result.shape, result.dtype) != wanted:
            raise ValueError(
                f"{stack.name(index)} gives {result.dtype} of shape {result.shape}, but another "
                f"gives {wanted[1]} of shape {wanted[0]}. Only like results can be stacked."
            )
        results[index] = result

    # Settings such as `numpy.errstate` hold in the other threads too.
    context = contextvars.copy_context()
    pool = thread_pool(at_once)
    try:
        written: Iterator[None]
        if at_once == 1:
            written = map(write, pending)
        else:
            written = pool.map(lambda index: context.copy().run(write, index), pending)
        for count, _ in enumerate(written, done + 1):
            if callback is not None:
                callback(count, total)
    finally:
        pool.shutdown(cancel_futures=True)
