"""The 8 × 8 cosine transform of JPEG: on the file's own grid, and at shifts of it.

Neighbouring windows lie in neighbouring lanes of a vector, so nothing is ever transposed. Where
only every second window is used, a row is held as two *phases*: its even and its odd pixels.

Plain version: in tests/restoration/test_jpeg.py and denoising/test_grain.py.
"""

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport int16_t

from ..engine.block cimport mad, unit
from ..engine.machine cimport flush_denormals, restore_denormals
from ..engine.vecmath cimport root

cdef enum:
    RUN = 64  # windows handled together
    WIDE = RUN + 16  # room for the pixels that they cover
    PAIR = 2 * WIDE  # and for two phases of them
    STRIPE = 256  # rows in a task
    LEVELS = 256

#: `shrink` needs this many pixels around those that it returns, and this many more on the right.
MARGIN, SPARE = 7, PAIR
LEAST_THRESHOLD, LEAST_FACTOR = 1e-7, 0.01  # so that the fourth power of their product is not 0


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
    float* restrict out, Py_ssize_t out_step, const float* x, const float* y, Py_ssize_t step,
    Py_ssize_t n
) noexcept nogil:
    """Transform `n` neighbouring runs of eight values: four of `x` and of `y` in turn."""
    cdef float c2 = 0.461939766, c4 = 0.353553391, c6 = 0.191341716, a, b, c, d
    cdef Py_ssize_t j
    for j in range(n):
        a, b = x[j] + y[j + 3 * step], y[j] + x[j + 3 * step]
        c, d = x[j + step] + y[j + 2 * step], y[j + step] + x[j + 2 * step]
        out[j], out[j + 4 * out_step] = c4 * ((a + d) + (b + c)), c4 * ((a + d) - (b + c))
        out[j + 2 * out_step] = mad(c2, a - d, c6 * (b - c))
        out[j + 6 * out_step] = mad(c6, a - d, -c2 * (b - c))
        odd_half(out + j + out_step, 2 * out_step, x[j] - y[j + 3 * step], y[j] - x[j + 3 * step],
                 x[j + step] - y[j + 2 * step], y[j + step] - x[j + 2 * step])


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


cdef inline void into_phases(float* restrict phases, const float* row) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(RUN + 8):
        phases[j], phases[WIDE + j] = row[2 * j], row[2 * j + 1]


cdef inline void across(float* restrict bands, const float* columns, int phases) noexcept nogil:
    """bands[RUN·v + j]: the transform of the eight values that start at column phases·j."""
    cdef float[PAIR] row
    if phases == 1:
        forward(bands, RUN, columns, columns + 1, 2, RUN)
    else:
        into_phases(row, columns)
        forward(bands, RUN, row, &row[WIDE], 1, RUN)


cdef inline void attenuate(
    float* restrict bands, float* restrict kept, const float* pilot, const float* limits,
    const float* factors, Py_ssize_t first
) noexcept nogil:
    """Fade the coefficients whose power is below `limits` times their window's factor.

    That is their own fourth power, or for a Wiener filter the square of a `pilot`.
    """
    cdef Py_ssize_t v, j
    cdef float power, gain
    for v in range(first, 8):
        for j in range(RUN):
            power = bands[v * RUN + j] if pilot == NULL else pilot[v * RUN + j]
            power *= power
            power = power * power if pilot == NULL else power
            gain = power / mad(limits[v], factors[j], power)
            bands[v * RUN + j] *= gain
            kept[j] = kept[j] + gain if pilot == NULL else mad(gain, gain, kept[j])


cdef void filter_windows(
    float* restrict windows, float* restrict weights, const float* pixels, const float* pilot,
    Py_ssize_t pitch, const float* limits, const float* profile, int phases
) noexcept nogil:
    """windows[WIDE·(8u + i) + j]: vertical frequency u in column i of filtered window j.

    A window that keeps little holds no edge, has no ringing to spread, and so gets more weight.
    """
    cdef float[8 * PAIR] columns, pilot_columns
    cdef float[8 * RUN] bands, earlier
    cdef float[RUN] factors
    cdef Py_ssize_t u, j
    forward(columns, PAIR, pixels, pixels + pitch, 2 * pitch, phases * (RUN + 8))
    if pilot != NULL:
        forward(pilot_columns, PAIR, pilot, pilot + pitch, 2 * pitch, phases * (RUN + 8))
    for u in range(8):
        across(bands, &columns[u * PAIR], phases)
        for j in range(RUN if u == 0 else 0):
            factors[j] = profile[<int>(unit(<float>0.125 * bands[j]) * <float>(LEVELS - 1))]
            weights[j] = 1
        if pilot == NULL:
            attenuate(bands, weights, NULL, limits + 8 * u, factors, u == 0)
        else:
            across(earlier, &pilot_columns[u * PAIR], phases)
            attenuate(bands, weights, earlier, limits + 8 * u, factors, u == 0)
        backward(windows + 8 * u * WIDE, WIDE, bands, RUN, RUN)
    for j in range(RUN):
        weights[j] = <float>1 / (weights[j] * weights[j] if pilot == NULL else weights[j])


cdef inline float taper(Py_ssize_t place) noexcept nogil:
    """With few shifts, the ends of the windows would show unless they counted for less."""
    cdef float[8] weights = [0.4, 0.75, 0.95, 1, 1, 0.95, 0.75, 0.4]
    return weights[place]


cdef inline void overlap(
    float* restrict out, const float* windows, Py_ssize_t step, const float* weights, int phases,
    int phase
) noexcept nogil:
    """Add up what the windows over each pixel of one phase say."""
    cdef Py_ssize_t j, i, last = 8 // phases - 1
    cdef float total, value
    for j in range(RUN):
        total = 0
        for i in range(last + 1):
            value = windows[(phases * i + phase) * step + j + last - i]
            value = value if phases == 1 else taper(2 * i + phase) * value
            total = mad(weights[j + last - i], value, total)
        out[j] = total


cdef inline void overlap_phases(
    float* restrict out, const float* windows, Py_ssize_t step, const float* weights, int phases
) noexcept nogil:
    if phases == 1:
        overlap(out, windows, step, weights, 1, 0)
    else:
        overlap(out, windows, step, weights, 2, 0)
        overlap(out + WIDE, windows, step, weights, 2, 1)


cdef inline void accumulate(
    float* restrict sums, float* restrict totals, const float* pixels, const float* spread,
    float weight
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(RUN):
        sums[j] = mad(weight, pixels[j], sums[j])
        totals[j] = mad(weight, spread[j], totals[j])


cdef inline void emit(
    float* restrict out, float* restrict sums, float* restrict totals, int phases, Py_ssize_t n
) noexcept nogil:
    """Write `n` finished pixels, and clear their row of the ring."""
    cdef float[PAIR] row
    cdef Py_ssize_t j
    if phases == 1:
        for j in range(n):
            out[j] = sums[j] / totals[j]
    elif n:
        for j in range(RUN):
            row[2 * j], row[2 * j + 1] = sums[j] / totals[j], sums[WIDE + j] / totals[WIDE + j]
        for j in range(n):
            out[j] = row[j + 1]
    for j in range(phases * WIDE):
        sums[j] = totals[j] = 0


cdef void shrink_tile(
    const float[:, ::1] plane, const float* pilot, const float* limits, const float* profile,
    float[:, :] out, Py_ssize_t top, Py_ssize_t left, Py_ssize_t n, int row_step
) noexcept nogil:
    """Work down RUN windows, which finish `n` pixels of a row. The last 8 rows are a ring."""
    cdef float[64 * WIDE] windows
    cdef float[8 * WIDE] pixels
    cdef float[8 * PAIR] columns, sums, totals
    cdef float[WIDE] weights, ones
    cdef float[PAIR] spread
    cdef int phases = min(row_step, 2), phase, stagger
    cdef Py_ssize_t row, u, j, slot, start
    cdef unsigned mode = flush_denormals()
    for j in range(64 * WIDE):
        windows[j] = 0
    for j in range(8 * PAIR):
        sums[j] = totals[j] = 0
    for j in range(WIDE):
        weights[j], ones[j] = 0, 1
    for row in range(top, min(top + STRIPE, out.shape[0]) + 7):
        # A pilot from other windows has other errors, which is worth 0.06 dB.
        if row % row_step == row_step // 4:
            stagger = row // row_step % phases
            start = row * plane.shape[1] + left + stagger
            filter_windows(windows, weights, &plane[0, 0] + start,
                           NULL if pilot == NULL else pilot + start, plane.shape[1], limits,
                           profile, phases)
            for u in range(8):
                overlap_phases(columns + u * PAIR, windows + 8 * u * WIDE, WIDE, weights, phases)
            overlap_phases(spread, ones, 0, weights, phases)
            for phase in range(phases):
                backward(pixels, WIDE, columns + phase * WIDE, PAIR, RUN)
                for u in range(8):
                    slot = (row + u) % 8 * PAIR + (phase ^ stagger) * WIDE + (phase & stagger)
                    accumulate(sums + slot, totals + slot, pixels + u * WIDE, spread + phase * WIDE,
                               <float>1 if phases == 1 else taper(u))
        slot = row % 8 * PAIR
        emit(&out[max(row - 7, 0), left], sums + slot, totals + slot, phases,
             n if row >= top + 7 else 0)
    restore_denormals(mode)


def shrink(const float[:, ::1] plane, const float[::1] thresholds, int threads, factors=1,
           const float[:, ::1] pilot=None, int row_step=1, result=None):
    """Shrink the transform of windows, and average what they make of each pixel.

    `factors` multiplies the thresholds, at 256 levels of a window's mean from 0 to 1. With a
    `pilot`, an earlier result that is padded like `plane`, this is a Wiener filter. A `row_step` of
    1 takes every window. One of 2 or 4 takes every second window of those rows, staggered. The rows
    of any `result` must be contiguous.
    """
    cdef const float* earlier = NULL if pilot is None else &pilot[0, 0]
    cdef int power = 4 if pilot is None else 2
    cdef float[::1] limits = np.maximum(thresholds, LEAST_THRESHOLD) ** power
    cdef float[::1] profile = np.maximum(np.full(LEVELS, factors, "f"), LEAST_FACTOR) ** power
    cdef Py_ssize_t rows = plane.shape[0] - 14, cols = plane.shape[1] - 14 - PAIR, task, left
    cdef Py_ssize_t width = RUN - 7 if row_step == 1 else 2 * RUN - 8
    cdef Py_ssize_t tile_cols = (cols + width - 1) // width
    result = np.empty((rows, cols), np.float32) if result is None else result
    cdef float[:, :] out = result
    for task in prange((rows + STRIPE - 1) // STRIPE * tile_cols, nogil=True, schedule="dynamic",
                       num_threads=threads):
        left = task % tile_cols * width
        shrink_tile(plane, earlier, &limits[0], &profile[0], out, task // tile_cols * STRIPE, left,
                    min(cols - left, width), row_step)
    return result


cdef inline void transform(float* block, bint inverse) noexcept nogil:
    cdef float[64] half
    cdef Py_ssize_t _, i, j
    for _ in range(2):
        if inverse:
            backward(half, 8, block, 8, 8)
        else:
            forward(half, 8, block, block + 8, 16, 8)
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
