"""Histogram equalisation, global and adaptive."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import skimage.exposure
from numpy.typing import ArrayLike

from .._core.arguments import check_count, check_number
from .._core.arrays import is_dask, white_level
from .._core.docs import documented
from .._core.stream import Array
from .._core.weights import Weights
from ._lazy_equalize import equalize_lazily
from ._statistics import (
    apply_cdf,
    bin_counts,
    choose_bins,
    equalize_levels,
    level_counts,
    luminance_range,
    strict_quantiles,
)
from ._tone import Projection, Tone


@documented
def equalize_hist(
    image: ArrayLike,
    nbins: int = 256,
    mask: ArrayLike | None = None,
    *,
    exact: bool = False,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Equalise the histogram of the luminance, keeping hue.

    The new luminance is what `skimage.exposure.equalize_hist` makes of the old one.

    Parameters
    ----------
    $tones
    nbins : int, optional
        The number of bins. A grey integer image has one for each level instead.
    mask : (...) array of bool, optional
        The pixels that the histogram counts. All pixels are changed.
    exact : bool, optional
        Make the histogram exactly flat, by putting pixels of equal luminance in a strict order
        [1]_. This sorts the image in memory, and ignores `nbins`.
    $projection
    $weights
    $common

    Returns
    -------
    $same

    References
    ----------
    .. [1] $nikolova2014

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.color import luminance
    >>> from skcolorspec.exposure import equalize_hist
    >>> float(luminance(equalize_hist(data.rocket(), exact=True)).mean().round(2))
    0.5
    """
    nbins = check_count("nbins", nbins)
    if is_dask(image) and not exact:
        return equalize_lazily(image, nbins, mask, projection, weights, channel_axis, workers)
    tone = Tone.check("image", image, projection, weights, channel_axis, workers)
    selection = tone.selection("mask", mask)
    if exact and selection.size:
        quantiles = strict_quantiles(tone.luminance(), selection)
        # Rounding gives the first and last level half a share each, unless they are widened.
        white = white_level(tone.picture.dtype)
        return tone.replace((quantiles * (white + 1) - 0.5) / white if white > 1 else quantiles)
    if tone.picture.dtype.kind == "u":
        return equalize_levels(tone, level_counts(tone, selection), nbins)
    low, width, bins = choose_bins(*luminance_range(tone, selection), nbins)
    return apply_cdf(tone, low, width, bin_counts(tone, selection, low, width, bins))


@documented
def equalize_adapthist(
    image: ArrayLike,
    kernel_size: int | Sequence[int] | None = None,
    clip_limit: float = 0.01,
    nbins: int = 256,
    *,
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
        ``channel_axis=None``, a grey volume.
    kernel_size : int or sequence of int, optional
        The size of a region; by default, an eighth of each side.
    clip_limit : float, optional
        From 0 to 1: higher values give more contrast, and 0 sets no limit.
    nbins : int, optional
        The number of bins.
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
    clip_limit, nbins = check_number("clip_limit", clip_limit, 0), check_count("nbins", nbins)
    spatial = channel_axis is not None or np.ndim(image) < 3
    tone = Tone.check("image", image, projection, weights, channel_axis, workers, spatial)
    sizes: Any = kernel_size
    for size in () if sizes is None else np.ravel(sizes):
        check_number("kernel_size", size, 1)
    plane = tone.luminance()
    if plane.size == 0 or plane.min() == plane.max():  # nothing to equalise
        return tone.replace(plane)
    return tone.replace(skimage.exposure.equalize_adapthist(plane, sizes, clip_limit, nbins))
