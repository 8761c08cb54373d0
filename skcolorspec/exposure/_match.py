"""Histogram matching."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.docs import documented
from .._core.stream import Array
from .._core.weights import Weights
from ._statistics import apply_levels, distinct_values, distribution, level_counts, strict_quantiles
from ._tone import Projection, Tone


def _look_up(plane: Array, keys: Array, values: Array, threads: int) -> None:
    """Replace each number in `plane` by the value of the last key that is not above it."""
    buckets = 1 << (len(keys) // 2).bit_length()  # a power of two, so that its edges are exact
    counts = np.bincount((keys * buckets).astype(np.intp), minlength=buckets + 1)
    starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.intp)
    _kernels.tone.look_up(plane.reshape(-1), keys, starts, values, threads)


@documented
def match_histograms(
    image: ArrayLike,
    reference: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    reference_mask: ArrayLike | None = None,
    exact: bool = False,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Give the luminance the histogram of another image's, keeping hue.

    The new luminance is what `skimage.exposure.match_histograms` makes of the two luminances.
    Only the tones of `reference` carry over, not its colours.

    Parameters
    ----------
    $tones
    reference : array
        A colour or grey image of any size and dtype, with the same `channel_axis`.
    mask, reference_mask : array of bool, optional
        The pixels of each image that its histogram counts. All pixels are changed.
    exact : bool, optional
        Reproduce the histogram exactly, by putting pixels of equal luminance in a strict order
        [1]_. This sorts the image.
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
    >>> from skcolorspec.exposure import match_histograms
    >>> matched = match_histograms(data.rocket(), data.chelsea())
    >>> [float(luminance(photo).mean().round(2)) for photo in (matched, data.chelsea())]
    [0.47, 0.47]
    """
    tone = Tone.check("image", image, projection, weights, channel_axis, workers)
    model = Tone.check("reference", reference, projection, weights, channel_axis, workers)
    selection = tone.selection("mask", mask)
    model_selection = model.selection("reference_mask", reference_mask)
    if not selection.size:
        return tone.replace(tone.luminance())
    if not model_selection.size:
        raise ValueError("`reference` has no pixels. Pass an image with the tones to match.")
    values, shares = distribution(model, model_selection)
    if exact:
        return tone.replace(
            values[shares.searchsorted(strict_quantiles(tone.luminance(), selection))]
        )
    if tone.picture.dtype.kind == "u":
        counts = level_counts(tone, selection)
        return apply_levels(tone, np.interp(np.cumsum(counts) / counts.sum(), shares, values))
    plane = tone.luminance()
    keys, quantiles = distinct_values(plane, selection)
    _look_up(plane, keys, np.interp(quantiles, shares, values), tone.picture.threads)
    return tone.replace(plane)
