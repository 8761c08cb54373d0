"""PatchMatch (Barnes et al. 2009) on images of four bytes a pixel, and voting with its result.

A patch is named by its top-left pixel, and the distance is the sum of absolute differences. A
*field* holds, for each patch of the target, the row, column and distance of its match. A *sparse*
field has only the patches whose row and column are multiples of a `spacing`.

Plain versions: the exhaustive search and the loop of patches in
tests/restoration/colorizing/test_exemplar.py.
"""

import numpy as np

from cython.parallel cimport prange
from libc.stdint cimport uint8_t, uint64_t
from libc.stdlib cimport abs as magnitude

cdef enum:
    BAND = 32  # rows that are scanned in order; bands see each other's previous pass
    SIDE = 8  # of the patches of `paste`


cdef inline uint64_t scramble(uint64_t x) noexcept nogil:
    """SplitMix64's finaliser. Hashing the position needs no state shared between threads."""
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return x ^ (x >> 31)


cdef inline Py_ssize_t jump(uint64_t bits, Py_ssize_t radius) noexcept nogil:
    """Map 32 random bits to −radius … radius."""
    return <Py_ssize_t>(bits * (2 * radius + 1) >> 32) - radius


cdef inline int row_distance(const uint8_t* a, const uint8_t* b, int n) noexcept nogil:
    cdef int j, total = 0
    for j in range(n):
        total += magnitude(<int>a[j] - <int>b[j])
    return total


cdef inline void consider(
    const uint8_t[:, :, ::1] target, const uint8_t[:, :, ::1] source, int size, Py_ssize_t i,
    Py_ssize_t j, Py_ssize_t row, Py_ssize_t col, int* best
) noexcept nogil:
    cdef int k, total = 0
    row = min(max(row, 0), source.shape[0] - size)
    col = min(max(col, 0), source.shape[1] - size)
    for k in range(size):
        if size == 8:  # a constant length becomes one instruction
            total += row_distance(&target[i + k, j, 0], &source[row + k, col, 0], 32)
        else:
            total += row_distance(&target[i + k, j, 0], &source[row + k, col, 0], 4 * size)
        if total >= best[2]:
            return
    best[0], best[1], best[2] = <int>row, <int>col, total


cdef void search_band(
    const uint8_t[:, :, ::1] target, const uint8_t[:, :, ::1] source, int size, int spacing,
    const int[:, :, ::1] old, int[:, :, ::1] new, Py_ssize_t top, int step, int max_radius,
    uint64_t seed
) noexcept nogil:
    cdef Py_ssize_t rows = old.shape[0], cols = old.shape[1], bottom = min(top + BAND, rows)
    cdef Py_ssize_t a, b, i, j, y, x, radius
    cdef int row, col
    cdef int* best
    cdef uint64_t bits
    for a in range(bottom - top):
        i = top + a if step > 0 else bottom - 1 - a
        for b in range(cols):
            j = b if step > 0 else cols - 1 - b
            y, x = i * spacing, j * spacing
            best = &new[i, j, 0]
            best[2] = 0x7FFFFFFF
            consider(target, source, size, y, x, old[i, j, 0], old[i, j, 1], best)
            if b > 0:
                row, col = new[i, j - step, 0], new[i, j - step, 1]
                consider(target, source, size, y, x, row, col + step * spacing, best)
            if 0 <= i - step < rows:
                row = new[i - step, j, 0] if a > 0 else old[i - step, j, 0]
                col = new[i - step, j, 1] if a > 0 else old[i - step, j, 1]
                consider(target, source, size, y, x, row + step * spacing, col, best)
            bits = scramble(seed + <uint64_t>(i * cols + j))
            radius = max_radius
            while radius > 0:
                bits = scramble(bits + 0x9E3779B97F4A7C15ULL)
                consider(target, source, size, y, x, best[0] + jump(bits >> 32, radius),
                         best[1] + jump(bits & 0xFFFFFFFFULL, radius), best)
                radius //= 2


def improve(const uint8_t[:, :, ::1] target, const uint8_t[:, :, ::1] source, int size,
            const int[:, :, ::1] field, bint forwards, int max_radius, uint64_t seed, int threads,
            int spacing=1):
    """Return `field` after one pass of propagation, and of random search out to `max_radius`."""
    result = np.empty_like(field)
    cdef int[:, :, ::1] new = result
    cdef Py_ssize_t band
    for band in prange((field.shape[0] + BAND - 1) // BAND, nogil=True, schedule="dynamic",
                       num_threads=threads):
        search_band(target, source, size, spacing, field, new, band * BAND,
                    1 if forwards else -1, max_radius, seed)
    return result


def vote(const float[:, :, ::1] values, const int[:, :, ::1] field, const float[:, ::1] confidence,
         int size, int threads):
    """Sum, for each pixel, what the patches over it find in `values`, times their `confidence`.

    `values` has four channels and is padded like the source. Every second patch votes.
    """
    cdef Py_ssize_t rows = field.shape[0], cols = field.shape[1], i, j, a, b, c, row, col
    cdef Py_ssize_t centre = size // 2
    result = np.zeros((rows, cols, 4), np.float32)
    cdef float[:, :, ::1] out = result
    for i in prange(rows, nogil=True, schedule="static", num_threads=threads):
        for a in range(centre % 2, size, 2):
            row = i + centre - a
            for b in range(centre % 2, size if 0 <= row < rows else 0, 2):
                for j in range(max(b - centre, 0), min(cols + b - centre, cols)):
                    col = j + centre - b
                    for c in range(4):
                        out[i, j, c] += confidence[row, col] * values[
                            field[row, col, 0] + a, field[row, col, 1] + b, c]
    return result


cdef inline void add_row(float* total, const float* values, float weight) noexcept nogil:
    cdef float[4 * SIDE] row  # a copy cannot overlap `total`, so the loops become vectors
    cdef int k
    for k in range(4 * SIDE):
        row[k] = weight * values[k]
    for k in range(4 * SIDE):
        total[k] += row[k]


def paste(const float[:, :, ::1] values, const int[:, :, ::1] field, const float[:, ::1] confidence,
          int spacing, int threads):
    """Sum the matches of a sparse field of 8×8 patches, each in its place, times its `confidence`.

    `values` has four channels and the shape of the source. The sum ends with the last patch.
    """
    cdef Py_ssize_t rows = field.shape[0], cols = field.shape[1], y, i, j
    cdef Py_ssize_t height = (rows - 1) * spacing + SIDE, width = (cols - 1) * spacing + SIDE
    result = np.zeros((height, width, 4), np.float32)
    cdef float[:, :, ::1] out = result
    for y in prange(height, nogil=True, schedule="static", num_threads=threads):
        for j in range(cols):
            for i in range(max(y - SIDE + spacing, 0) // spacing, min(y // spacing + 1, rows)):
                add_row(&out[y, j * spacing, 0],
                        &values[field[i, j, 0] + y - i * spacing, field[i, j, 1], 0],
                        confidence[i, j])
    return result
