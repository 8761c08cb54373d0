"""The spatial filters that methods share. Their cost does not grow with the window.

They take a plane and return float32. Windows end at the border: nothing is padded.
"""

import math

import numpy as np
from scipy import ndimage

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


def gaussian(plane: Array, sigma: float, threads: int) -> Array:
    """Blur as ``scipy.ndimage.gaussian_filter`` does; a wide blur is computed small."""
    plane = _dense(plane)
    factor = int(min(sigma / 3, min(plane.shape) / 16))
    if factor < 2:
        # A blur of several times the plane's size is already its mean.
        return ndimage.gaussian_filter(plane, np.minimum(sigma, 2 * np.array(plane.shape)))
    # Pooling and interpolating blur too, with variances of about 1/12 and 1/6 of a cell.
    small = shrink(plane[None], factor, threads)[0]
    small = gaussian(small, math.sqrt((sigma / factor) ** 2 - 0.25), threads)
    return enlarge(small[None], factor, plane.shape, threads)[0]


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
