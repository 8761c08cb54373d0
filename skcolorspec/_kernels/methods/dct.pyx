"""The 8 × 8 cosine transform of JPEG: on the file's own grid, and at every shift of it.

Neighbouring windows lie in neighbouring lanes of a vector, so nothing is ever transposed.

Plain version: in tests/restoration/test_jpeg.py and denoising/test_grain.py.
"""

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport int16_t

from ..engine.block cimport mad, smaller, unit
from ..engine.machine cimport flush_denormals, restore_denormals
from ..engine.vecmath cimport root

cdef enum:
    RUN = 64  # windows handled together
    WIDE = RUN + 16  # room for the pixels that they cover
    STRIPE = 128  # rows in a task
    LEVELS = 256

#: `shrink` needs this many pixels around those that it returns, and this many more on the right.
MARGIN, SPARE = 7, WIDE


cdef inline void odd_half(
    float* out, Py_ssize_t step, float a, float b, float c, float d
) noexcept nogil:
    """The part of the transform that is its own inverse."""
    cdef float c1 = 0.490392640, c3 = 0.415734806, c5 = 0.277785117, c7 = 0.097545161
    out[0] = mad(c1, a, mad(c3, b, mad(c5, c, c7 * d)))
    out[step] = mad(c3, a, mad(-c7, b, mad(-c1, c, -c5 * d)))
    out[2 * step] = mad(c5, a, mad(-c1, b, mad(c7, c, c3 * d)))
    out[3 * step] = mad(c7, a, mad(-c5, b, mad(c3, c, -c1 * d)))


cdef inline void forward(
    float* restrict out, Py_ssize_t out_step, const float* x, Py_ssize_t step, Py_ssize_t n
) noexcept nogil:
    """Transform `n` neighbouring runs of eight values that lie `step` apart."""
    cdef float c2 = 0.461939766, c4 = 0.353553391, c6 = 0.191341716, a, b, c, d
    cdef Py_ssize_t j
    for j in range(n):
        a, b = x[j] + x[j + 7 * step], x[j + step] + x[j + 6 * step]
        c, d = x[j + 2 * step] + x[j + 5 * step], x[j + 3 * step] + x[j + 4 * step]
        out[j], out[j + 4 * out_step] = c4 * ((a + d) + (b + c)), c4 * ((a + d) - (b + c))
        out[j + 2 * out_step] = mad(c2, a - d, c6 * (b - c))
        out[j + 6 * out_step] = mad(c6, a - d, -c2 * (b - c))
        odd_half(out + j + out_step, 2 * out_step, x[j] - x[j + 7 * step],
                 x[j + step] - x[j + 6 * step], x[j + 2 * step] - x[j + 5 * step],
                 x[j + 3 * step] - x[j + 4 * step])


cdef inline void backward(
    float* restrict out, Py_ssize_t out_step, const float* x, Py_ssize_t step, Py_ssize_t n
) noexcept nogil:
    cdef float c2 = 0.461939766, c4 = 0.353553391, c6 = 0.191341716, a, b, c, d
    cdef float[4] odd
    cdef Py_ssize_t j
    for j in range(n):
        a, b = c4 * (x[j] + x[j + 4 * step]), c4 * (x[j] - x[j + 4 * step])
        c = mad(c2, x[j + 2 * step], c6 * x[j + 6 * step])
        d = mad(c6, x[j + 2 * step], -c2 * x[j + 6 * step])
        odd_half(odd, 1, x[j + step], x[j + 3 * step], x[j + 5 * step], x[j + 7 * step])
        out[j], out[j + 7 * out_step] = (a + c) + odd[0], (a + c) - odd[0]
        out[j + out_step], out[j + 6 * out_step] = (b + d) + odd[1], (b + d) - odd[1]
        out[j + 2 * out_step], out[j + 5 * out_step] = (b - d) + odd[2], (b - d) - odd[2]
        out[j + 3 * out_step], out[j + 4 * out_step] = (a - c) + odd[3], (a - c) - odd[3]


cdef inline void spectra(
    float* restrict bands, float* restrict columns, const float* pixels, Py_ssize_t pitch
) noexcept nogil:
    """bands[RUN·(8u + v) + j]: the transform of the window that starts at pixel j."""
    cdef Py_ssize_t u
    forward(columns, WIDE, pixels, pitch, WIDE)
    for u in range(8):
        forward(bands + 8 * u * RUN, RUN, columns + u * WIDE, 1, RUN)


cdef inline void at_brightness(float* own, const float* bands, const float* profile) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(RUN):
        own[j] = profile[<int>(unit(<float>0.125 * bands[j]) * <float>(LEVELS - 1))]


cdef inline void attenuate(
    float* restrict bands, float* restrict weights, const float* scales, const float* profile
) noexcept nogil:
    """Fade the coefficients that are below their thresholds, 1 / `scales`.

    `profile` holds a further scale for each of the LEVELS of a window's brightness.

    A window that keeps few holds no edge, has no ringing to spread, and so gets more weight.
    """
    cdef Py_ssize_t k, j
    cdef float ratio, gain
    cdef float[RUN] own
    at_brightness(own, bands, profile)
    for j in range(RUN):
        weights[j] = 1
    for k in range(1, 64):
        for j in range(RUN):
            ratio = bands[k * RUN + j] * scales[k] * own[j]
            ratio = smaller(ratio * ratio, <float>1e6)
            ratio *= ratio
            gain = ratio / (ratio + <float>1)
            bands[k * RUN + j] *= gain
            weights[j] += gain
    for j in range(RUN):
        weights[j] = <float>1 / (weights[j] * weights[j])


cdef inline void wiener(
    float* restrict bands, float* restrict weights, const float* pilot, const float* scales,
    const float* profile
) noexcept nogil:
    """As `attenuate`, by the power that each coefficient has in an earlier result."""
    cdef Py_ssize_t k, j
    cdef float ratio, gain
    cdef float[RUN] own
    at_brightness(own, bands, profile)
    for j in range(RUN):
        weights[j] = 1
    for k in range(1, 64):
        for j in range(RUN):
            ratio = pilot[k * RUN + j] * scales[k] * own[j]
            ratio = smaller(ratio * ratio, <float>1e6)
            gain = ratio / (ratio + <float>1)
            bands[k * RUN + j] *= gain
            weights[j] += gain * gain
    for j in range(RUN):
        weights[j] = <float>1 / weights[j]


cdef inline void overlap(
    float* restrict out, const float* windows, Py_ssize_t step, const float* weights
) noexcept nogil:
    """Add up what the eight windows over each pixel say. They start 7 before it."""
    cdef Py_ssize_t j, i
    cdef float total
    for j in range(RUN):
        total = 0
        for i in range(8):
            total = mad(weights[j + 7 - i], windows[i * step + j + 7 - i], total)
        out[j] = total


cdef void shrink_tile(
    const float[:, ::1] plane, const float* pilot, const float* scales, const float* profile,
    float[:, ::1] out, Py_ssize_t top, Py_ssize_t left
) noexcept nogil:
    """Work down RUN windows, which finish RUN − 7 pixels of a row. The last 8 rows are a ring."""
    cdef float[64 * RUN] bands, earlier
    cdef float[8 * WIDE] columns, windows, pixels, sums, totals
    cdef float[WIDE] weights, ones, spread
    cdef Py_ssize_t row, u, j, slot, n = min(out.shape[1] - left, <Py_ssize_t>RUN - 7)
    cdef unsigned mode = flush_denormals()
    for j in range(8 * WIDE):
        windows[j] = sums[j] = totals[j] = 0
    for j in range(WIDE):
        weights[j], ones[j] = 0, 1
    for row in range(top, min(top + STRIPE, out.shape[0]) + 7):
        spectra(bands, columns, &plane[row, left], plane.shape[1])
        if pilot == NULL:
            attenuate(bands, weights, scales, profile)
        else:
            spectra(earlier, columns, pilot + row * plane.shape[1] + left, plane.shape[1])
            wiener(bands, weights, earlier, scales, profile)
        for u in range(8):
            backward(windows, WIDE, bands + 8 * u * RUN, RUN, RUN)
            overlap(columns + u * WIDE, windows, WIDE, weights)
        backward(pixels, WIDE, columns, WIDE, RUN)
        overlap(spread, ones, 0, weights)
        for u in range(8):
            slot = (row + u) % 8 * WIDE
            for j in range(RUN):
                sums[slot + j] += pixels[u * WIDE + j]
                totals[slot + j] += spread[j]
        slot = row % 8 * WIDE
        for j in range(n if row >= top + 7 else 0):
            out[row - 7, left + j] = sums[slot + j] / totals[slot + j]
        for j in range(RUN):
            sums[slot + j] = totals[slot + j] = 0
    restore_denormals(mode)


def shrink(const float[:, ::1] plane, const float[::1] thresholds, int threads, factors=1,
           const float[:, ::1] pilot=None):
    """Shrink the transform of every window, and average what they make of each pixel.

    `factors` multiplies the thresholds, at 256 levels of a window's mean from 0 to 1. With a
    `pilot`, an earlier result that is padded like `plane`, this is a Wiener filter.
    """
    cdef const float* earlier = NULL if pilot is None else &pilot[0, 0]
    cdef float[::1] profile = np.ones(LEVELS, np.float32) / factors
    cdef Py_ssize_t rows = plane.shape[0] - 14, cols = plane.shape[1] - 14 - WIDE, task
    cdef Py_ssize_t tile_cols = (cols + RUN - 8) // (RUN - 7)
    cdef float[::1] scales = 1 / np.asarray(thresholds)
    result = np.empty((rows, cols), np.float32)
    cdef float[:, ::1] out = result
    for task in prange((rows + STRIPE - 1) // STRIPE * tile_cols, nogil=True, schedule="dynamic",
                       num_threads=threads):
        shrink_tile(plane, earlier, &scales[0], &profile[0], out, task // tile_cols * STRIPE,
                    task % tile_cols * (RUN - 7))
    return result


cdef inline void transform(float* block, bint inverse) noexcept nogil:
    cdef float[64] half
    cdef Py_ssize_t _, i, j
    for _ in range(2):
        if inverse:
            backward(half, 8, block, 8, 8)
        else:
            forward(half, 8, block, 8, 8)
        for i in range(8):
            for j in range(8):
                block[8 * i + j] = half[8 * j + i]


cdef void project_block(
    float[:, ::1] plane, const int16_t* stored, const float* quantization, const float* limits,
    Py_ssize_t top, Py_ssize_t left
) noexcept nogil:
    cdef float[64] block
    cdef Py_ssize_t i, j
    cdef float gain = limits[0], limit = limits[1], zero_gain = limits[2], zero_limit = limits[3]
    cdef float away, most, middle
    for i in range(8):
        for j in range(8):
            block[8 * i + j] = plane[top + i, left + j]
    transform(block, False)
    for j in range(64):
        middle = stored[j]
        most = limit if middle != <float>0 else zero_limit
        away = (gain if middle != <float>0 else zero_gain) * (block[j] / quantization[j] - middle)
        block[j] = quantization[j] * (middle + away * most / root(away * away + most * most))
    transform(block, True)
    for i in range(8):
        for j in range(8):
            plane[top + i, left + j] = block[8 * i + j]


def project(float[:, ::1] plane, const int16_t[:, :, ::1] stored, const float[::1] quantization,
            const float[::1] limits, int threads):
    """Bring each block's coefficients smoothly within their intervals, in place.

    `limits` is the gain of a small departure from the stored value, and the largest one, in
    steps; then those two for a stored 0. With gains of 0 this is plain decoding.
    """
    cdef Py_ssize_t i, j
    for i in prange(plane.shape[0] // 8, nogil=True, schedule="static", num_threads=threads):
        for j in range(plane.shape[1] // 8):
            project_block(plane, &stored[i, j, 0], &quantization[0], &limits[0], 8 * i, 8 * j)
