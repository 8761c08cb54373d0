"""Grey arrays with a sign, such as gradients, have no hue to keep and no white to scale by."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from .._core.blocked.array_image import ArrayImage
from .._core.blocked.image import BlockedImage
from .._core.picture import is_signed_gray, looks_gray
from .._core.solver import warn

F = TypeVar("F", bound=Callable[..., Any])


def hands_on_signed_gray(function: F) -> F:
    """Give such an array to scikit-image's function of the same name, if it has the options."""

    @functools.wraps(function)
    def dispatch(*arguments: Any, **options: Any) -> Any:
        image: Any = arguments[0] if arguments else options.get("image")
        if is_signed_gray(image, options.get("channel_axis", -1)):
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
    """Warn that a tool takes all negative greys for black. A little noise below 0 is no loss."""
    if not (isinstance(image, np.ndarray) and image.dtype.kind == "f" and image.size):
        return
    if not looks_gray(image.shape, channel_axis, spatial=False):
        return
    low = image.min()
    if low >= 0:
        return
    high = image.max()
    if low < min(high, -high / 2):
        warn(
            f"`{name}` has values from {low:g} to {high:g}, and all the negative ones count as "
            f"black. To keep them apart, pass `rescale_intensity({name})`."
        )


def warn_of_negative_input(image: BlockedImage) -> None:
    """Do the same for an image that has been opened. A Dask array is not computed for it."""
    image.warn_of_scale()
    if isinstance(image, ArrayImage) and image.is_gray:
        warn_of_negatives("image", image.input.pixels, None)
