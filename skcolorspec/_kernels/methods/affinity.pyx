"""Operators that make each pixel a mean of the neighbours that resemble it in luminance.

Plain version: `matrix` in benchmarks/levin.py.
"""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport M_LN10, M_LOG2E

from ..engine.block cimport larger, smaller
from .stencil cimport LEAK, PAD
from ..engine.vecmath cimport exp_2, root

cdef enum:
    RUN = 256


cdef void weigh_run(
    const float[:, ::1] y, const float[:, ::1] inside, float[:, :, ::1] a, Py_ssize_t row,
    Py_ssize_t left
) noexcept nogil:
    cdef float[RUN] count, total, squares, least, rate
    cdef Py_ssize_t n = min(y.shape[1] - PAD - left, <Py_ssize_t>RUN), k, j
    cdef const float* centre = &y[row, left]
    cdef const float* other
    cdef const float* exists
    cdef float* w
    cdef float d, mean, variance_fraction = 0.6, least_scale = 2e-6
    for j in range(n):
        count[j], total[j], squares[j], least[j] = 1, 0, 0, 1
    for k in range(9):
        other = &y[row + k // 3 - 1, left + k % 3 - 1]
        exists = &inside[row + k // 3 - 1, left + k % 3 - 1]
        for j in range(n if k != LEAK else 0):
            d = (other[j] - centre[j]) * exists[j]
            count[j] += exists[j]
            total[j] += d
            squares[j] += d * d
            least[j] = smaller(least[j], d * d + (<float>1 - exists[j]))
    for j in range(n):
        # s = max(0.6 · variance, least ΔY² / ln 100, 2e-6): the nearest weighs at least 0.01.
        mean = total[j] / count[j]
        rate[j] = <float>-M_LOG2E / larger(larger(
            variance_fraction * (squares[j] / count[j] - mean * mean),
            least[j] * <float>(0.5 / M_LN10)), least_scale)
        total[j] = 1e-30
    for k in range(9):
        other = &y[row + k // 3 - 1, left + k % 3 - 1]
        exists = &inside[row + k // 3 - 1, left + k % 3 - 1]
        w = &a[k, row, left]
        for j in range(n if k != LEAK else 0):
            d = other[j] - centre[j]
            w[j] = exists[j] * exp_2(larger(d * d * rate[j], <float>-60))
            total[j] += w[j]
    for j in range(n):
        total[j] = <float>1 / total[j]
    for k in range(9):
        w = &a[k, row, left]
        for j in range(n):
            w[j] *= total[j]


def levin_weights(luminance, int threads):
    """Return the normalised weights exp(−ΔY² / s) of Levin, Lischinski and Weiss 2004."""
    cdef float[:, ::1] y = np.pad(luminance, PAD)
    cdef float[:, ::1] inside = np.pad(np.ones_like(luminance), PAD)
    result = np.zeros((9, y.shape[0], y.shape[1]), np.float32)
    cdef float[:, :, ::1] a = result
    cdef Py_ssize_t row, run
    for row in prange(PAD, y.shape[0] - PAD, nogil=True, schedule="static", num_threads=threads):
        for run in range((y.shape[1] - 2 * PAD + RUN - 1) // RUN):
            weigh_run(y, inside, a, row, PAD + run * RUN)
    return result


def edge_weights(luminance, float contrast, int threads):
    """Return the symmetric weights (1 + ΔY² / contrast²)^−1.5 / distance², above a small floor."""
    cdef float[:, ::1] y = np.pad(luminance, PAD)
    cdef float[:, ::1] inside = np.pad(np.ones_like(luminance), PAD)
    result = np.zeros((9, y.shape[0], y.shape[1]), np.float32)
    cdef float[:, :, ::1] a = result
    cdef Py_ssize_t row, k, j, dy, dx
    cdef float t, fraction, inverse = 1 / contrast
    for row in prange(PAD, y.shape[0] - PAD, nogil=True, schedule="static", num_threads=threads):
        for k in range(9):
            dy, dx = k // 3 - 1, k % 3 - 1
            fraction = 1.0 if k % 2 else 0.5
            for j in range(PAD, y.shape[1] - PAD if k != LEAK else 0):
                t = (y[row + dy, j + dx] - y[row, j]) * inverse
                t = <float>1 + t * t
                a[k, row, j] = fraction * inside[row + dy, j + dx] * (
                    <float>1 / (t * root(t)) + <float>1e-5)
    return result
