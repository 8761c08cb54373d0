"""The slopes and offsets of a guided filter with a small window, in one sweep down the planes.

Only the last few rows of fits are kept, so they stay in the cache until they are averaged.

Plain version: in tests/kernels/test_estimation.py.
"""

import numpy as np

from cython.parallel cimport prange

from ..engine.block cimport larger, mad
from .windows cimport window_weight, window_weights

cdef enum:
    MAX_SIZE = 7  # of a window
    MAX_PLANES = 6

MAX_RADIUS = MAX_SIZE // 2

ctypedef struct Sweep:
    Py_ssize_t rows, cols, count
    float eps
    const float* guide
    const float* planes[MAX_PLANES]
    const float* weights  # of the windows along a row
    const float* zeros  # the rows beyond the border
    float* sums  # down each column of a window, with zeros on both sides
    float* mean  # of the guide, and the inverse of its variance; in between, two spare rows
    float* fits  # a ring of MAX_SIZE rows for each slope and offset
    float* out
    const float* gain  # only for `detail_maps`, as are the next
    float[3] scales


cdef inline void mean_row(
    const Sweep* s, float* restrict out, const float* plane, const float* factor, Py_ssize_t ring,
    Py_ssize_t row, int radius
) noexcept nogil:
    """Average a plane, times a `factor` unless that is NULL. Row r lies at r % `ring`."""
    cdef const float* lines[MAX_SIZE]
    cdef const float* factors[MAX_SIZE]
    cdef Py_ssize_t n = s.cols, r, j
    cdef float total, weight = window_weight(row, s.rows, radius)
    cdef float* sums = s.sums
    cdef int i
    for i in range(2 * radius + 1):
        r = row + i - radius
        lines[i] = plane + r % ring * n if 0 <= r < s.rows else s.zeros
        factors[i] = factor + r * n if 0 <= r < s.rows and factor != NULL else s.zeros
    for j in range(n):
        total = 0
        for i in range(2 * radius + 1):
            total = mad(lines[i][j], <float>1 if factor == NULL else factors[i][j], total)
        sums[j] = total
    for j in range(n):
        total = 0
        for i in range(2 * radius + 1):
            total += sums[j + i - radius]
        out[j] = total * (weight * s.weights[j])


cdef inline void fit_row(const Sweep* s, Py_ssize_t row, int radius) noexcept nogil:
    cdef Py_ssize_t n = s.cols, c, j
    cdef float eps = s.eps
    cdef float* mean = s.mean
    cdef float* inverse = mean + n
    cdef float* slope
    cdef float* offset
    mean_row(s, mean, s.guide, NULL, s.rows, row, radius)
    mean_row(s, inverse, s.guide, s.guide, s.rows, row, radius)
    for j in range(n):
        inverse[j] = <float>1 / (larger(inverse[j] - mean[j] * mean[j], <float>0) + eps)
    for c in range(s.count):
        slope = s.fits + (2 * c * MAX_SIZE + row % (2 * radius + 1)) * n
        offset = slope + MAX_SIZE * n
        mean_row(s, slope, s.planes[c], s.guide, s.rows, row, radius)
        mean_row(s, offset, s.planes[c], NULL, s.rows, row, radius)
        for j in range(n):
            slope[j] = (slope[j] - mean[j] * offset[j]) * inverse[j]
            offset[j] -= slope[j] * mean[j]


cdef inline void mean_fit(
    const Sweep* s, float* out, Py_ssize_t k, Py_ssize_t row, int radius
) noexcept nogil:
    mean_row(s, out, s.fits + k * MAX_SIZE * s.cols, NULL, 2 * radius + 1, row, radius)


cdef inline void detail_row(const Sweep* s, Py_ssize_t row) noexcept nogil:
    cdef Py_ssize_t n = s.cols, k, j
    cdef const float* gain = s.gain + row * n
    cdef float* out = s.out + row * n
    cdef float* spare = s.mean
    cdef float scale = s.scales[0], kept = s.scales[2]
    for j in range(n):
        out[j] = mad(gain[j], scale, kept)
    for k in range(6):
        mean_fit(s, spare, k, row, 1)
        mean_fit(s, spare + n, k + 6, row, 1)
        out, scale = out + s.rows * n, s.scales[k % 2]
        for j in range(n):
            out[j] = scale * mad(-gain[j], spare[n + j], spare[j])


cdef inline void sweep(
    const Sweep* s, Py_ssize_t top, Py_ssize_t bottom, int radius
) noexcept nogil:
    cdef Py_ssize_t row, k
    for row in range(top - 2 * radius, bottom):
        if 0 <= row + radius < s.rows:
            fit_row(s, row + radius, radius)
        if row >= top and s.gain != NULL:
            detail_row(s, row)
        elif row >= top:
            for k in range(2 * s.count):
                mean_fit(s, s.out + (k * s.rows + row) * s.cols, k, row, radius)


cdef void sweep_band(
    Sweep s, float* scratch, Py_ssize_t top, Py_ssize_t bottom, int radius
) noexcept nogil:
    """Each radius gets its own copy of the loops, in which the window is unrolled."""
    s.zeros, s.sums = scratch, scratch + s.cols + MAX_SIZE
    s.mean = s.sums + s.cols + MAX_SIZE
    s.fits = s.mean + 2 * s.cols
    if radius == 1:
        sweep(&s, top, bottom, 1)
    elif radius == 2:
        sweep(&s, top, bottom, 2)
    else:
        sweep(&s, top, bottom, 3)


cdef run(Sweep s, const float[:, ::1] guide, int radius, float eps, int outputs, int threads):
    cdef Py_ssize_t rows = guide.shape[0], n = guide.shape[1], band
    result = np.empty((outputs, rows, n), np.float32)
    cdef float[:, :, ::1] out = result
    cdef float[::1] weights = np.empty(n, np.float32)
    cdef float[:, ::1] scratch = np.zeros(
        (threads, (4 + 2 * s.count * MAX_SIZE) * n + 2 * MAX_SIZE), np.float32)
    window_weights(&weights[0], n, radius)
    s.rows, s.cols, s.eps = rows, n, eps
    s.guide, s.weights, s.out = &guide[0, 0], &weights[0], &out[0, 0, 0]
    for band in prange(threads, nogil=True, schedule="static", num_threads=threads):
        sweep_band(s, &scratch[band, 0], band * rows // threads, (band + 1) * rows // threads,
                   radius)
    return result


def coefficients(guide, const float[:, :, ::1] planes, int radius, float eps, int threads):
    """Return `guided_coefficients` for a radius from 1 to MAX_RADIUS."""
    cdef Sweep s
    cdef int c
    if planes.shape[0] > MAX_PLANES:
        raise ValueError("too many planes for one sweep")
    s.count, s.gain = planes.shape[0], NULL
    for c in range(s.count):
        s.planes[c] = &planes[c, 0, 0]
    return run(s, guide, radius, eps, 2 * s.count, threads)


def detail_maps(guide, const float[:, :, ::1] restored, const float[:, :, ::1] photo,
                const float[:, ::1] gain, scales, float eps, int threads):
    """Return the maps of `local_affine` in haze.pyx, from windows of 3 × 3.

    They give the fit of the restored R, G and B, plus the gain times what the photo's own fit
    misses. `scales`: that of slopes, that of offsets, and the fraction of the photo that is added.
    """
    cdef Sweep s
    cdef int c
    s.count, s.gain, s.scales = 6, &gain[0, 0], scales
    for c in range(3):
        s.planes[c], s.planes[3 + c] = &restored[c, 0, 0], &photo[c, 0, 0]
    return run(s, guide, 1, eps, 7, threads)
