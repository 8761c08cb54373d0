"""Grey arrays with a sign, such as gradients, have no hue to keep and no white to scale by."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from .._core.picture import looks_gray
from .._core.solver import warn

F = TypeVar("F", bound=Callable[..., Any])


def _is_signed_gray(image: Any, channel_axis: int | None) -> bool:
    if not (type(image) is np.ndarray or isinstance(image, list | tuple | np.memmap)):
        return False
    if (array := np.asarray(image)).dtype.kind != "i":
        return False
    # Three or four numbers are one colour, unless no colour could be those.
    no_color = array.ndim == 1 and (array.itemsize == 1 or bool((array < 0).any()))
    return no_color or looks_gray(array.shape, channel_axis, spatial=False)


def hands_on_signed_gray(function: F) -> F:
    """Give such an array to scikit-image's function of the same name, if it has the options."""

    @functools.wraps(function)
    def dispatch(*arguments: Any, **options: Any) -> Any:
        image: Any = arguments[0] if arguments else options.get("image")
        if _is_signed_gray(image, options.get("channel_axis", -1)):
            from .._accelerated import stand_in

            theirs = stand_in("exposure", function.__name__)
            given = {k: v for k, v in options.items() if k not in ("channel_axis", "workers")}
            if given.keys() <= inspect.signature(theirs).parameters.keys():
                return theirs(
                    np.asarray(image),
                    *arguments[1:],
                    **{k: v for k, v in given.items() if k != "image"},
                )
        return function(*arguments, **options)

    return cast(F, dispatch)


def warn_of_negatives(name: str, image: Any, channel_axis: int | None) -> None:
    """For a tool that takes 0 for black. A little below that, as noise leaves it, is no loss."""
    if not (isinstance(image, np.ndarray) and image.dtype.kind == "f" and image.size):
        return
    if not looks_gray(image.shape, channel_axis, spatial=False) or (low := image.min()) >= 0:
        return
    if low < min(high := image.max(), -high / 2):
        warn(
            f"`{name}` has values from {low:g} to {high:g}, and all the negative ones count as "
            f"black. To keep them apart, pass `rescale_intensity({name})`."
        )
