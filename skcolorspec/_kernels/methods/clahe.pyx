"""Adaptive histogram equalisation: count the tiles, limit their contrast, and blend their tables.

An image of any number of axes comes as rows of 16-bit levels. `bins` gives the bin of each level.
The arithmetic is chosen to give scikit-image's result to the last bit.
"""

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport int64_t, uint8_t, uint16_t


def count(const uint16_t[:, :] levels, const uint8_t[:, :] counted, const uint16_t[::1] bins,
          const Py_ssize_t[::1] rows, const Py_ssize_t[::1] starts, const Py_ssize_t[::1] cols,
          const Py_ssize_t[::1] col_tiles, int64_t[:, :, ::1] counts, int threads):
    """Add to counts[band, tile, bin]. Band k holds rows[starts[k]:starts[k + 1]].

    Rows and columns are lists because the last tiles see some of them twice, in a mirror.
    """
    cdef Py_ssize_t band, i, j, row
    for band in prange(counts.shape[0], nogil=True, num_threads=threads):
        for i in range(starts[band], starts[band + 1]):
            row = rows[i]
            for j in range(cols.shape[0]):
                counts[band, col_tiles[j], bins[levels[row, cols[j]]]] += counted[row, cols[j]]


cdef int64_t level_off(int64_t* counts, Py_ssize_t n, int64_t limit) noexcept nogil:
    """Cut the bins at `limit`, and give each an equal share of the excess. Return what is left."""
    cdef int64_t excess = 0, share
    cdef Py_ssize_t k
    for k in range(n):
        excess += max(counts[k] - limit, 0)
        counts[k] = min(counts[k], limit)
    share = excess // n
    for k in range(n):
        if counts[k] < limit - share:
            counts[k] += share
            excess -= share
        # A bin that its share has brought within one more share of the limit is topped up.
        if counts[k] >= limit - share:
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


def limit_contrast(int64_t[:, ::1] counts, int64_t limit, int threads):
    """Spread what each histogram has above `limit` over its other bins (Zuiderveld 1994)."""
    cdef Py_ssize_t tile, n = counts.shape[1]
    for tile in prange(counts.shape[0], nogil=True, num_threads=threads):
        deal_out(&counts[tile, 0], n, limit, level_off(&counts[tile, 0], n, limit))


cdef void blend_row(
    const uint16_t[:, :] levels, const uint16_t* bins, const float[:, :, ::1] tables,
    const Py_ssize_t[:, ::1] bands, const double[:, ::1] band_shares,
    const Py_ssize_t[:, ::1] tiles, const double[:, ::1] shares, Py_ssize_t row, uint16_t* out
) noexcept nogil:
    cdef Py_ssize_t j, k, side, which
    cdef float total
    for j in range(levels.shape[1]):
        which, total = bins[levels[row, j]], 0
        for k in range(bands.shape[1]):
            for side in range(2):
                total += <float>(tables[bands[row, k], tiles[j, side], which]
                                 * (shares[j, side] * band_shares[row, k]))
        out[j] = <uint16_t>total


def blend(const uint16_t[:, :] levels, const uint16_t[::1] bins, const float[:, :, ::1] tables,
          const Py_ssize_t[:, ::1] bands, const double[:, ::1] band_shares,
          const Py_ssize_t[:, ::1] tiles, const double[:, ::1] shares, int threads):
    """Mix tables[band, tile, bin] over the `bands` of each row and the `tiles` of each column."""
    cdef Py_ssize_t row
    result = np.empty((levels.shape[0], levels.shape[1]), np.uint16)
    cdef uint16_t[:, ::1] out = result
    for row in prange(levels.shape[0], nogil=True, schedule="static", num_threads=threads):
        blend_row(levels, &bins[0], tables, bands, band_shares, tiles, shares, row, &out[row, 0])
    return result
