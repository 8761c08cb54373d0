"""The spatial filters that methods share. Their cost does not grow with the window.

They return float32. Box windows end at the border; blurs mirror it.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .stream import Array, enlarge, shrink


def _dense(plane: Array) -> Array:
    return np.ascontiguousarray(plane, dtype=np.float32)


def box(plane: Array, radius: int, threads: int) -> Array:
    return _kernels.filters.box(_dense(plane), radius, threads)


def minimum(plane: Array, radius: int, threads: int) -> Array:
    return _kernels.filters.extreme(_dense(plane), radius, False, threads)


def maximum(plane: Array, radius: int, threads: int) -> Array:
    return _kernels.filters.extreme(_dense(plane), radius, True, threads)


def convolve(planes: Array, taps: ArrayLike, threads: int) -> Array:
    """Filter a plane or a stack by a short symmetric kernel, given from its centre outwards."""
    stack = _dense(planes).reshape(-1, *planes.shape[-2:])
    return _kernels.filters.convolve(stack, _dense(np.array(taps)), threads).reshape(planes.shape)


def gaussian(planes: Array, sigma: float, threads: int) -> Array:
    """Blur a plane or a stack as ``scipy.ndimage.gaussian_filter`` does; if wide, in miniature."""
    shape = planes.shape[-2:]
    sigma = min(sigma, 2.0 * max(shape))  # by then the result is the mean
    # A last, partial cell counts as a whole one, so each side keeps many cells.
    factor = int(min(sigma / 6, max(shape) / 128))
    if factor < 2:
        taps = np.exp(-0.5 * (np.arange(int(3.5 * sigma) + 2) / max(sigma, 1e-3)) ** 2)
        return convolve(planes, taps / (2 * taps.sum() - 1), threads)
    # Pooling and interpolating blur too, with variances of about 1/12 and 1/6 of a cell.
    small = shrink(_dense(planes).reshape(-1, *shape), factor, threads)
    small = gaussian(small, math.sqrt((sigma / factor) ** 2 - 0.25), threads)
    return enlarge(small, factor, shape, threads).reshape(planes.shape)


def guided_coefficients(guide: Array, plane: Array, radius: int, eps: float, threads: int) -> Array:
    """Return (slope, offset) such that ``slope * guide + offset`` is the guided filter of `plane`.

    The two are smooth, so they can be enlarged and applied to a guide of higher resolution.
    K. He, J. Sun and X. Tang, "Guided Image Filtering", 2013, doi:10.1109/TPAMI.2012.213.
    """
    guide_mean, plane_mean = box(guide, radius, threads), box(plane, radius, threads)
    variance = np.maximum(box(guide * guide, radius, threads) - guide_mean * guide_mean, 0)
    slope = (box(guide * plane, radius, threads) - guide_mean * plane_mean) / (variance + eps)
    offset = plane_mean - slope * guide_mean
    return np.stack([box(slope, radius, threads), box(offset, radius, threads)])


def guided(guide: Array, plane: Array, radius: int, eps: float, threads: int) -> Array:
    slope, offset = guided_coefficients(guide, plane, radius, eps, threads)
    return slope * guide + offset
