"""Adaptive histogram equalisation: count the tiles, limit their contrast, and blend their tables.

An image of any number of axes comes as rows of 16-bit levels. `bins` gives the bin of each level.
With weights in double precision, the result is scikit-image's to the last bit.

Plain version: scikit-image's `equalize_adapthist`.
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.math cimport rint
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t

from ..engine.block cimport real

cdef enum:
    RUN = 512
    LEVELS = 65536


cdef void bound_row(const uint16_t* levels, Py_ssize_t n, uint16_t* bounds) noexcept nogil:
    cdef uint16_t low = levels[0], high = levels[0]
    cdef Py_ssize_t j
    for j in range(n):
        low, high = min(low, levels[j]), max(high, levels[j])
    bounds[0], bounds[1] = low, high


def row_bounds(const uint16_t[:, ::1] levels, int threads):
    """Return the lowest and the highest level of each row."""
    cdef Py_ssize_t row
    result = np.empty((levels.shape[0], 2), np.uint16)
    cdef uint16_t[:, ::1] bounds = result
    for row in prange(levels.shape[0], nogil=True, schedule="static", num_threads=threads):
        bound_row(&levels[row, 0], levels.shape[1], &bounds[row, 0])
    return result


cdef inline void count_row(
    const uint16_t* levels, const uint8_t* valid, const uint16_t* bins, const int* cols,
    const int* offsets, Py_ssize_t n, int64_t* counts
) noexcept nogil:
    # Neighbours often share a bin and would wait for each other, so hop between quarters.
    cdef Py_ssize_t quarter = n // 4, i, j, k
    for i in range(quarter):
        for k in range(4):
            j = i + k * quarter
            counts[offsets[j] + bins[levels[cols[j]]]] += 1 if valid == NULL else valid[cols[j]]
    for j in range(4 * quarter, n):
        counts[offsets[j] + bins[levels[cols[j]]]] += 1 if valid == NULL else valid[cols[j]]


def count(const uint16_t[:, ::1] levels, const uint8_t[:, ::1] valid, const uint16_t[::1] bins,
          const Py_ssize_t[::1] rows, const Py_ssize_t[::1] starts, const int[::1] cols,
          const int[::1] offsets, int64_t[:, ::1] counts, int threads):
    """Add to counts[band, offset of the column's tile + bin]. `valid` may be None, for all.

    Band k holds rows[starts[k]:starts[k + 1]]. Rows and columns are lists because the last tiles
    see some of them twice, in a mirror.
    """
    cdef Py_ssize_t band, i
    cdef bint masked = valid is not None
    for band in prange(counts.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        for i in range(starts[band], starts[band + 1]):
            count_row(&levels[rows[i], 0], &valid[rows[i], 0] if masked else NULL, &bins[0],
                      &cols[0], &offsets[0], cols.shape[0], &counts[band, 0])


cdef int64_t level_off(int64_t* counts, Py_ssize_t n, int64_t limit) noexcept nogil:
    """Cut the bins at `limit`, and spread the excess evenly. Return what is left."""
    cdef int64_t excess = 0, amount
    cdef Py_ssize_t k
    for k in range(n):
        excess += max(counts[k] - limit, 0)
        counts[k] = min(counts[k], limit)
    amount = excess // n
    for k in range(n):
        if counts[k] < limit - amount:
            counts[k] += amount
            excess -= amount
        # A bin that its fraction has brought within one more fraction of the limit is topped up.
        if counts[k] >= limit - amount:
            excess -= limit - counts[k]
            counts[k] = limit
    return excess


cdef void deal_out(int64_t* counts, Py_ssize_t n, int64_t limit, int64_t excess) noexcept nogil:
    """Give the excess, one by one, to evenly spaced bins that have room."""
    cdef Py_ssize_t first = 0, k, stride, with_room = 0
    for k in range(n):
        with_room += counts[k] < limit
    while excess > 0 and with_room > 0:
        k, stride = first, max(with_room // excess, 1)
        while k < n:
            if counts[k] < limit:
                counts[k] += 1
                excess -= 1
                with_room -= counts[k] == limit
            k += stride
        first = (first + 1) % n


cdef void make_table(
    const int64_t* counts, int64_t* limited, float* table, Py_ssize_t n, int64_t limit,
    double scale, double top
) noexcept nogil:
    cdef int64_t total = 0
    cdef Py_ssize_t k
    for k in range(n):
        limited[k] = counts[k]
    deal_out(limited, n, limit, level_off(limited, n, limit))
    for k in range(n):
        total += limited[k]
        table[k] = <int>min(total * scale, top)


def limited_tables(const int64_t[:, ::1] counts, int64_t limit, double scale, double top,
                   int threads):
    """Spread what each histogram has above `limit` over its other bins (Zuiderveld 1994).

    Return the running sums times `scale`, rounded down, and at most `top`.
    """
    cdef Py_ssize_t tile, n = counts.shape[1]
    result = np.empty((counts.shape[0], n), np.float32)
    cdef float[:, ::1] tables = result
    cdef int64_t[:, ::1] limited = np.empty((threads, n), np.int64)
    for tile in prange(counts.shape[0], nogil=True, num_threads=threads):
        make_table(&counts[tile, 0], &limited[threadid(), 0], &tables[tile, 0], n, limit, scale,
                   top)
    return result


def side_by_side(const float[:, :, ::1] tables):
    """Pack the levels of each two neighbours in a band. An outer tile also pairs with itself."""
    cdef Py_ssize_t tiles = tables.shape[1], n = tables.shape[2], band, k, i
    result = np.empty((tables.shape[0], (tiles + 1) * n), np.uint32)
    cdef uint32_t[:, ::1] pairs = result
    cdef const float* left
    cdef const float* right
    cdef uint32_t* out
    with nogil:
        for band in range(tables.shape[0]):
            for k in range(tiles + 1):
                left, right = &tables[band, max(k - 1, 0), 0], &tables[band, min(k, tiles - 1), 0]
                out = &pairs[band, k * n]
                for i in range(n):
                    out[i] = <int>(left[i] + <float>0.5) | <int>(right[i] + <float>0.5) << 16
    return result


cdef inline int bin_of(Py_ssize_t level, double low, double span, int top, int width) noexcept:
    return <int>rint(min(max((level - low) / span, 0), 1) * top) // width


def stretched_bins(double low, double span, int top, int width):
    """Return the bin of each 16-bit level, once `span` levels from `low` are stretched to `top`."""
    result = np.empty(LEVELS, np.uint16)
    cdef uint16_t[::1] bins = result
    cdef Py_ssize_t start = 0, end, level
    cdef int number
    while start < LEVELS:
        # Guess where the bin ends, a little too early, and then look.
        number = bin_of(start, low, span, top, width)
        end = max(<Py_ssize_t>(low + ((number + 1) * width - 0.5) / top * span) - 1, start + 1)
        end = LEVELS if number == top // width else min(end, <Py_ssize_t>LEVELS)
        while end < LEVELS and bin_of(end, low, span, top, width) == number:
            end += 1
        for level in range(start, end):
            bins[level] = number
        start = end
    return result


cdef void blend_run(
    const uint16_t* levels, const uint16_t* bins, const uint32_t[:, ::1] pairs,
    const Py_ssize_t* bands, const real* band_weights, Py_ssize_t corners, const int* offsets,
    const real* left, const real* right, Py_ssize_t n, uint16_t* restrict out
) noexcept nogil:
    cdef int[RUN] which
    cdef uint32_t[RUN] pair
    cdef float[RUN] total
    cdef const uint32_t* table
    cdef Py_ssize_t j, k
    cdef real inner, outer
    for j in range(n):
        which[j], total[j] = offsets[j] + bins[levels[j]], 0
    for k in range(corners):
        table, inner, outer = &pairs[bands[k], 0], band_weights[2 * k], band_weights[2 * k + 1]
        for j in range(n):
            pair[j] = table[which[j]]
        for j in range(n):
            total[j] += <float>(<real><int>(pair[j] & 0xFFFFU) * (left[j] * inner * outer))
            total[j] += <float>(<real><int>(pair[j] >> 16) * (right[j] * inner * outer))
    for j in range(n):
        out[j] = <uint16_t><int>total[j]


def blend(const uint16_t[:, ::1] levels, const uint16_t[::1] bins, const uint32_t[:, ::1] pairs,
          const Py_ssize_t[:, ::1] bands, const real[:, :, ::1] band_weights,
          const int[::1] offsets, const real[:, ::1] weights, int threads):
    """Mix pairs[band, offset + bin] over the `bands` of each row.

    A pair holds the level of the tile to the left in its low half, and of that to the right above.
    A band's weight comes as two factors, so that a volume's is rounded as in scikit-image.
    """
    cdef Py_ssize_t row, run, n = levels.shape[1]
    result = np.empty((levels.shape[0], n), np.uint16)
    cdef uint16_t[:, ::1] out = result
    for row in prange(levels.shape[0], nogil=True, schedule="guided", num_threads=threads):
        for run in range((n + RUN - 1) // RUN):
            blend_run(&levels[row, run * RUN], &bins[0], pairs, &bands[row, 0],
                      &band_weights[row, 0, 0], bands.shape[1], &offsets[run * RUN],
                      &weights[0, run * RUN], &weights[1, run * RUN],
                      min(n - run * RUN, <Py_ssize_t>RUN), &out[row, run * RUN])
    return result
