"""Adaptive histogram equalisation with limited contrast (CLAHE)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import check_count, check_number
from .._core.colorimetry import Weights
from .._core.docs import documented
from .._core.running import correct
from .._core.steps import chainable
from .._core.stream import Array
from ._clahe import Clahe
from ._signed import hands_on_signed_gray
from ._tone import Projection, Tone


def _configure(
    kernel_size: Any, clip_limit: float, nbins: int, projection: str, weights: Weights
) -> list[Clahe]:
    clip_limit, nbins = check_number("clip_limit", clip_limit, 0), check_count("nbins", nbins)
    sizes: Any = None
    if kernel_size is not None:
        sizes = tuple(int(check_number("kernel_size", size, 1)) for size in np.ravel(kernel_size))
        sizes = sizes if np.ndim(kernel_size) else sizes[0]
    return [Clahe(Tone.check(projection, weights), sizes, clip_limit, nbins)]


@chainable(_configure)
@hands_on_signed_gray
@documented
def equalize_adapthist(
    image: ArrayLike,
    kernel_size: int | Sequence[int] | None = None,
    clip_limit: float = 0.01,
    nbins: int = 256,
    *,
    mask: ArrayLike | None = None,
    ignore_border: bool = False,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Equalise the luminance locally with limited contrast (CLAHE), keeping hue.

    The new luminance is what `skimage.exposure.equalize_adapthist` makes of the old one.

    Parameters
    ----------
    image : (M, N) or (M, N, 3 or 4) array
        A grey, RGB or RGBA image: `uint8`, `uint16`, or float in [0, 1]. With
        ``channel_axis=None``, a grey volume. A 1-D array is grey.
    kernel_size : int or sequence of int, optional
        The size of a region; by default, an eighth of each side.
    clip_limit : float, optional
        From 0 to 1: higher values give more contrast, and 0 sets no limit.
    nbins : int, optional
        The number of bins.
    $mask
    $border_if_asked
    $projection
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.exposure import equalize_adapthist
    >>> equalize_adapthist(data.rocket(), clip_limit=0.02).dtype
    dtype('uint8')
    """
    corrections = _configure(kernel_size, clip_limit, nbins, projection, weights)
    return correct(corrections, image, mask, ignore_border, channel_axis, workers)
