"""The spatial filters that methods share. Their cost hardly grows with the window.

They return float32. Box windows end at the border; blurs mirror it.
"""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .stream import Array, enlarge, shrink

_MIN_PIXELS = 32_768  # for each thread; fewer are done sooner than another thread wakes


def worthwhile_threads(planes: Array, threads: int) -> int:
    """Return how many of the threads are worth waking for one pass over some planes."""
    return max(min(threads, planes.size // _MIN_PIXELS), 1)


def quantiles(values: Array, fractions: ArrayLike) -> Array:
    """Return `numpy.quantile` along the last axis, several times as fast."""
    dtype = np.float32 if values.dtype == np.float32 else np.float64
    rows, asked = np.ascontiguousarray(values, dtype), np.asarray(fractions, np.float64)
    found = _kernels.quantiles.of_rows(rows.reshape(math.prod(rows.shape[:-1]), -1), asked.ravel())
    return found.T.reshape(asked.shape + rows.shape[:-1])[()]


def listed(planes: Array, chosen: Array) -> Array:
    """Return ``planes[..., chosen]``, several times as fast. It may be a view."""
    rows = planes.reshape(*planes.shape[:-2], -1)
    return rows if chosen.all() else rows.take(chosen.ravel().nonzero()[0], axis=-1)


def _dense(plane: ArrayLike) -> Array:
    return np.ascontiguousarray(plane, dtype=np.float32)


def flat(planes: Array) -> Array:
    """Return a stack as (planes, pixels) of float32, as the kernels for estimates take it."""
    return _dense(planes).reshape(len(planes), -1)


def flat_plane(plane: Array) -> Array:
    return _dense(plane).ravel()


def flat_mask(mask: Array) -> Array:
    return mask.ravel().view(np.uint8)


def box(plane: Array, radius: int, threads: int) -> Array:
    return _kernels.filters.box(_dense(plane), radius, worthwhile_threads(plane, threads))


def minimum(plane: Array, radius: int, threads: int) -> Array:
    return _kernels.filters.extreme(
        _dense(plane), radius, False, worthwhile_threads(plane, threads)
    )


def maximum(plane: Array, radius: int, threads: int) -> Array:
    return _kernels.filters.extreme(_dense(plane), radius, True, worthwhile_threads(plane, threads))


def convolve(planes: Array, taps: ArrayLike, threads: int) -> Array:
    """Filter a plane or a stack by a short symmetric kernel, given from its centre outwards."""
    stack = _dense(planes).reshape(-1, *planes.shape[-2:])
    return _kernels.filters.convolve(
        stack, _dense(taps), worthwhile_threads(stack, threads)
    ).reshape(planes.shape)


@functools.lru_cache(maxsize=64)
def _gaussian_taps(sigma: float) -> Array:
    taps = np.exp(-0.5 * (np.arange(int(3.5 * sigma) + 2) / max(sigma, 1e-3)) ** 2)
    return _dense(taps / (2 * taps.sum() - 1))


def gaussian(
    planes: Array, sigma: float, threads: int, cells: int = 128, min_sigma: float = 6
) -> Array:
    """Blur a plane or a stack as ``scipy.ndimage.gaussian_filter`` does.

    A wide blur is done on a thumbnail, with at least `cells` along the longer side, on which it
    still has `min_sigma`.
    """
    shape = planes.shape[-2:]
    sigma = min(sigma, 2.0 * max(shape))  # by then the result is the mean
    # A last, partial cell counts as a whole one, so each side keeps many cells.
    factor = int(min(sigma / min_sigma, max(shape) / cells))
    if factor < 2:
        return convolve(planes, _gaussian_taps(float(sigma)), threads)
    # Pooling and interpolating blur too, with variances of about 1/12 and 1/6 of a cell.
    small = shrink(_dense(planes).reshape(-1, *shape), factor, threads)
    small = gaussian(small, math.sqrt((sigma / factor) ** 2 - 0.25), threads, cells, min_sigma)
    return enlarge(small, factor, shape, threads).reshape(planes.shape)


def padded_for_dct(shape: tuple[int, ...], fill_in: Callable[[Array], object]) -> Array:
    """Let a function fill in a plane, and mirror the pixels that `dct.shrink` needs around it."""
    margin, (rows, cols) = _kernels.dct.MARGIN, shape
    padded = np.empty((rows + 2 * margin, cols + 2 * margin + _kernels.dct.SPARE), np.float32)
    fill_in(padded[margin:, margin:][:rows, :cols])
    padded[:, cols + 2 * margin :] = 0
    for lines, count in ((padded[margin:-margin].T, cols), (padded, rows)):
        mirrored = np.pad(np.arange(count), margin, "symmetric") + margin
        outer = np.r_[:margin, count + margin : count + 2 * margin]
        lines[outer] = lines[mirrored[outer]]
    return padded


def guided_coefficients(
    guide: Array, planes: Array, radius: int, eps: float, threads: int
) -> Array:
    """Return a slope and an offset for a plane, or for each of a stack in turn.

    ``slope * guide + offset`` is the guided filter of the plane. The two are smooth, so they can be
    enlarged and applied to a guide of higher resolution.
    K. He, J. Sun and X. Tang, "Guided Image Filtering", 2013, doi:10.1109/TPAMI.2012.213.
    """
    planes = planes.reshape(-1, *guide.shape)
    if 1 <= radius <= _kernels.linear_fit.MAX_RADIUS:
        return _kernels.linear_fit.coefficients(
            _dense(guide), _dense(planes), radius, eps, worthwhile_threads(planes, threads)
        )

    def mean(plane: Array) -> Array:
        return box(plane, radius, threads)

    guide_mean = mean(guide)
    spread = np.maximum(mean(guide * guide) - guide_mean * guide_mean, 0) + eps
    fits = []
    for plane in planes:
        plane_mean = mean(plane)
        slope = (mean(guide * plane) - guide_mean * plane_mean) / spread
        fits += [mean(slope), mean(plane_mean - slope * guide_mean)]
    return np.stack(fits)


def guided(guide: Array, plane: Array, radius: int, eps: float, threads: int) -> Array:
    slope, offset = guided_coefficients(guide, plane, radius, eps, threads)
    return slope * guide + offset


def spread(weighted: Array, threads: int, levels: int) -> Array:
    """Fill in planes that come multiplied by the last of them, a weight of at most 1."""
    planes, weight = weighted[:-1], weighted[-1]
    if levels == 0 or weight.size == 1 or weight.min() == 1:
        return planes / np.maximum(weight, 1e-12)
    coarser = shrink(weighted, 2, threads)
    coarser /= np.maximum(coarser[-1], 0.25)  # one known pixel of the four is enough
    around = enlarge(spread(coarser, threads, levels - 1), 2, weight.shape, threads)
    around *= 1 - weight
    return np.add(around, planes, out=around)


def fill(planes: Array, known: Array, threads: int, levels: int = 32) -> Array:
    """Replace the pixels of a stack that are not `known` by a smooth blend of nearby ones.

    Filters then need no weights. Values spread for about 2^`levels` pixels; beyond that is 0.
    """
    return spread(np.concatenate([planes * known, known[None]], dtype=np.float32), threads, levels)
