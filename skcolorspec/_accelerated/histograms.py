"""The functions of `skimage.exposure` that work from the histogram of a whole image."""

import math
from typing import Any

import numpy as np

from .. import _kernels
from .._core.arrays import float_type
from .._core.stream import Array, Stage, stage
from . import spaces
from .originals import original
from .passes import (
    FINITE,
    FLOATS,
    IMAGE_TYPES,
    NUMBERS,
    count_bins,
    count_integers,
    fits_a_table,
    numbering,
    one_channel,
    require,
    require_array,
    require_numbers,
    run,
    table_stage,
    value_range,
    with_channels_at,
    with_channels_last,
)

Span = tuple[int, int]

_MOST_BINS = 2**20
_CHANNELS_AT_ONCE = 8
#: Bins that are fewer floats wide than this are too uneven for the kernels' search.
_FLOATS_IN_A_BIN = 16

#: `is_low_contrast` finds percentiles to within one of these.
_CONTRAST_BINS = 2048


def _cumulative(counts: Array) -> Array:
    running = counts.cumsum(axis=0)
    return running / running.item(-1)


def _equalizing_integers(values: Array) -> Stage:
    low, high = value_range(values)
    require(high - low <= _MOST_BINS)
    shares = _cumulative(count_integers(one_channel(values), low, high))
    return table_stage(_kernels.load("levels").LOOK_UP, low, shares)


def _equalizing_floats(values: Array, nbins: Any) -> Stage:
    """Make the stage that interpolates the cumulative histogram between the centres of its bins."""
    require(type(nbins) is int and 2 <= nbins <= _MOST_BINS)
    low, high = value_range(values)
    if low == high:
        low, high = low - 0.5, high + 0.5
    real, kernel = values.dtype.type, _kernels.load("levels")
    spacing = max(-low, high, 1e-20) * float(np.finfo(real).eps)
    require((high - low) / nbins >= _FLOATS_IN_A_BIN * spacing)
    edges = np.linspace(real(low), real(high), nbins + 1, dtype=real)
    binning = stage(kernel.BIN_NUMBER, np.concatenate([[nbins + 1], edges]))
    counts = count_bins([binning], one_channel(values), nbins)[:, 0]
    table = np.zeros((3, nbins))
    centers, shares, slopes = table
    centers[:], shares[:] = (edges[:-1] + edges[1:]) / 2, _cumulative(counts).astype(real)
    slopes[:-1] = (shares[1:] - shares[:-1]) / (centers[1:] - centers[:-1])
    return stage(kernel.INTERPOLATE, np.concatenate([[nbins], table.ravel()]))


def equalize_hist(image: Array, nbins: int = 256, mask: Any = None) -> Array:
    require_array(image, NUMBERS)
    values = image if mask is None else image[np.asarray(mask, dtype=bool)]
    require(values.size)
    if image.dtype in FLOATS:
        equalizing = _equalizing_floats(values, nbins)
    else:
        require(type(nbins) is int)
        equalizing = _equalizing_integers(values)
    result = np.empty(image.shape, float_type(image.dtype))
    run([equalizing], [one_channel(image)], result[..., None], True, FINITE, unscaled=True)
    if values.ndim == 3 and values.shape[-1] < 4:
        original("exposure", "histogram")(np.zeros((1, 1, 1), np.uint8))  # it warns of colour
    return result


def _distribution(values: Array) -> tuple[Array, Array]:
    """Return the distinct values in order, and the share of all values that are at most each."""
    ordered = np.sort(values, axis=None)
    require(FINITE[0] <= ordered.item(0) and ordered.item(-1) <= FINITE[1])  # NaN is sorted last
    is_last = np.ones(ordered.size, bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_last[:-1])
    (lasts,) = is_last.nonzero()
    return ordered[lasts], (lasts + 1) / values.size


def _match_by_sorting(plane: Array, reference: Array, result: Array) -> None:
    """Give each value of one channel the value that has its quantile in the reference."""
    keys, quantiles = _distribution(plane)
    targets, target_quantiles = _distribution(reference)
    matched = np.interp(quantiles, target_quantiles, targets)
    table = np.concatenate([[len(keys)], keys, matched])
    run([stage(_kernels.load("levels").LOOK_UP_SORTED, table)], [plane], result, unscaled=True)


def _match_by_counting(
    image: Array, reference: Array, result: Array, levels: Span, reference_levels: Span
) -> None:
    """Do the same for several channels of integers, which lie within these levels."""
    counts, kernel = count_integers(image, *levels), _kernels.load("levels")
    reference_counts, table = count_integers(reference, *reference_levels), np.empty(counts.shape)
    kernel.match_levels(counts, reference_counts, reference_levels[0], table)
    matching = table_stage(kernel.LOOK_UP, levels[0], table)
    run([matching], [image], result, unscaled=True)


def _countable_levels(values: Array) -> Span | None:
    """Return the range of integers for which counting is quicker than sorting, or else None."""
    if values.dtype in FLOATS:
        return None
    levels = (0, 255) if values.dtype == np.uint8 else value_range(values)
    return levels if fits_a_table(values, *levels) else None


def _match_channels(image: Array, reference: Array, result: Array) -> None:
    levels, reference_levels = _countable_levels(image), _countable_levels(reference)
    if levels and reference_levels:
        for first in range(0, image.shape[-1], _CHANNELS_AT_ONCE):
            some = np.s_[..., first : first + _CHANNELS_AT_ONCE]
            _match_by_counting(image[some], reference[some], result[some], levels, reference_levels)
    else:
        for c in range(image.shape[-1]):
            _match_by_sorting(image[..., c, None], reference[..., c], result[..., c, None])


def match_histograms(image: Array, reference: Array, *, channel_axis: int | None = None) -> Array:
    require_array(image, NUMBERS)
    require_array(reference, NUMBERS)
    require(image.ndim == reference.ndim)
    # scikit-image counts the reference of an unsigned image by its values.
    require(image.dtype.kind != "u" or reference.dtype.kind == "u")
    if channel_axis is None:
        result = np.empty(image.shape, float_type(image.dtype))
        _match_channels(one_channel(image), one_channel(reference), result[..., None])
        return result
    image = with_channels_last(image, channel_axis)
    reference = with_channels_last(reference, channel_axis)
    require(image.ndim > 1 and image.shape[-1] == reference.shape[-1])
    require(image.dtype in FLOATS or np.can_cast(reference.dtype, image.dtype))
    result = np.empty(image.shape, image.dtype)
    _match_channels(image, reference, result)
    return with_channels_at(result, channel_axis)


def _binning_chain(dtype: np.dtype, channels: int) -> spaces.Chain:
    """Return the chain from a grey, RGB or RGBA pixel to the bin of its grey value."""
    low, high = (-spaces.RGB[1], spaces.RGB[1]) if dtype in FLOATS else (0, 1)
    stages: list[Stage] = []
    if channels == 4:
        stages += spaces.rgba_to_rgb(dtype, 1, 1, 1).stages
    if channels > 1:
        stages += spaces.rgb_to_gray(dtype).stages
    scale = (_CONTRAST_BINS - 1) / (high - low)
    stages.append(numbering(low - 0.5 / scale, scale))
    return spaces.Chain(tuple(stages), (low, high), np.dtype(np.float32))


def _percentile_bin(running: Array, percentile: float) -> float:
    """Return the bin of a percentile, between those of the two pixels that it lies between."""
    rank = percentile / 100 * (int(running[-1]) - 1)
    below, above = running.searchsorted([math.floor(rank), math.ceil(rank)], "right").tolist()
    return below + (above - below) * (rank % 1)


def is_low_contrast(
    image: Array,
    fraction_threshold: float = 0.05,
    lower_percentile: float = 1,
    upper_percentile: float = 99,
    method: str = "linear",
) -> np.bool_:
    require_array(image, IMAGE_TYPES)
    require_numbers(fraction_threshold)
    require_numbers(lower_percentile, upper_percentile, within=(0, 100))
    is_color = image.ndim == 3 and image.shape[2] in (3, 4)
    source = image if is_color else one_channel(image)
    chain = spaces.chain_of(_binning_chain, _kernels.level, image.dtype, source.shape[-1])
    running = count_bins(chain.stages, source, _CONTRAST_BINS, 1, False, chain.bounds).cumsum()
    bins = _percentile_bin(running, upper_percentile) - _percentile_bin(running, lower_percentile)
    # scikit-image's range for floats is from −1 to 1, and the grey of a colour image is floats.
    full_range = 2 if is_color or image.dtype in FLOATS else 1
    bin_share = (chain.bounds[1] - chain.bounds[0]) / (_CONTRAST_BINS - 1) / full_range
    threshold = fraction_threshold / bin_share
    require(abs(bins - threshold) > 1.01)  # else the bins are too coarse to tell
    return np.bool_(bins < threshold)
