"""The range, histogram and order of luminance."""

import numpy as np

from .. import _kernels
from .._core.stream import Array, extrema, histogram
from ._tone import Tone

#: Integer images are counted on this many levels of luminance. Every 16-bit and 8-bit grey is one.
LEVELS = 65536


def luminance_range(tone: Tone, selection: Array) -> tuple[float, float]:
    """Return the lowest and highest selected luminance; (1, 0) if there is none."""
    lows, highs = extrema(
        _kernels.tone.MASKED_RANGE,
        [tone.picture.rgb, selection],
        2,
        tone.parameters(),
        threads=tone.picture.threads,
        wide=tone.picture.wide,
    )
    if lows[0] > 1:
        return 1.0, 0.0
    return float(lows[0]), float(highs[1])


def bin_counts(tone: Tone, selection: Array, low: float, width: float, bins: int) -> Array:
    return histogram(
        _kernels.tone.BIN_NUMBER,
        [tone.picture.rgb, selection],
        1,
        bins,
        tone.parameters([low, width, bins]),
        threads=tone.picture.threads,
        wide=tone.picture.wide,
    )[0]


def choose_bins(low: float, high: float, nbins: int) -> tuple[float, float, int]:
    """Return the first edge, width and number of the bins that scikit-image would use."""
    if high - low < 1e-30:
        low, high = low - 0.5, low + 0.5
    return low, (high - low) / nbins, nbins


def apply_cdf(tone: Tone, low: float, width: float, counts: Array) -> Array:
    """Render through the cumulative histogram, interpolated between the centres of its bins."""
    cdf = np.cumsum(counts) / max(counts.sum(), 1)
    table = np.concatenate([[low + width / 2, width, len(cdf)], cdf, cdf[-1:]])
    return tone.apply(_kernels.tone.TABLE, table)


def level_counts(tone: Tone, selection: Array) -> Array:
    return histogram(
        _kernels.tone.LEVEL_NUMBER,
        [tone.picture.rgb, selection],
        1,
        LEVELS,
        tone.parameters([LEVELS]),
        threads=tone.picture.threads,
    )[0]


def apply_levels(tone: Tone, table: Array) -> Array:
    """Render through a new luminance for each of the `LEVELS`."""
    packed = table.astype(np.float32).view(np.float64)
    return tone.apply(_kernels.tone.LEVELS, np.concatenate([[LEVELS], packed]))


def equalize_levels(tone: Tone, counts: Array, nbins: int) -> Array:
    """Equalise an integer picture from its `level_counts`, which hold its range as well."""
    used = np.flatnonzero(counts)
    if tone.picture.is_gray or not used.size:  # one bin for each level
        return apply_levels(tone, np.cumsum(counts) / max(counts.sum(), 1))
    binned, edges = np.histogram(used / (LEVELS - 1), nbins, weights=counts[used])
    centres, cdf = (edges[:-1] + edges[1:]) / 2, np.cumsum(binned) / binned.sum()
    return apply_levels(tone, np.interp(np.linspace(0, 1, LEVELS), centres, cdf))


def distinct_values(plane: Array, selection: Array) -> tuple[Array, Array]:
    """Return the sorted distinct selected values, and the share of values up to each."""
    ordered = plane.flatten() if selection.all() else plane[selection[..., 0]]
    ordered.sort()
    last = np.append(np.flatnonzero(ordered[1:] != ordered[:-1]), ordered.size - 1)
    return ordered[last], (last + 1) / ordered.size


def distribution(tone: Tone, selection: Array) -> tuple[Array, Array]:
    """Return the `distinct_values` of a picture's luminance."""
    if tone.picture.dtype.kind == "f":
        return distinct_values(tone.luminance(), selection)
    counts = level_counts(tone, selection)
    used = np.flatnonzero(counts)
    return used / (LEVELS - 1), np.cumsum(counts[used]) / counts.sum()


def strict_quantiles(plane: Array, selection: Array) -> Array:
    """Give each selected pixel a quantile of its own, (rank + ½) / count, keeping their order.

    Ties are broken by a faint smoothing, so that a pixel among brighter ones ranks higher: five
    fixed-point iterations with the constants of M. Nikolova and G. Steidl, "Fast Ordering
    Algorithm for Exact Histogram Specification", 2014, doi:10.1109/TIP.2014.2364119. Pixels
    outside the selection get the quantile that their value has within it.
    """
    alpha, beta = 0.05, 0.4 / max(2 * plane.ndim, 4)
    levels = np.atleast_1d(plane * np.float64(255))
    shift = np.zeros_like(levels)
    for _ in range(5):
        smoothed, pull = levels + shift, np.zeros_like(levels)
        for axis in range(levels.ndim):
            flow = np.moveaxis(np.diff(smoothed, axis=axis), axis, 0)
            flow *= beta / (alpha + np.abs(flow))
            np.moveaxis(pull, axis, 0)[:-1] += flow
            np.moveaxis(pull, axis, 0)[1:] -= flow
        shift = alpha * pull / (1 - np.abs(pull))

    selected = selection.reshape(levels.shape)
    values = levels[selected]
    order = np.lexsort((shift[selected], values))
    ranks = np.empty(order.size)
    ranks[order] = np.arange(order.size) + 0.5
    quantiles = np.empty_like(levels)
    quantiles[selected] = ranks
    ordered, rest = values[order], levels[~selected]
    quantiles[~selected] = (ordered.searchsorted(rest) + ordered.searchsorted(rest, "right")) / 2
    return (quantiles / order.size).reshape(plane.shape)
