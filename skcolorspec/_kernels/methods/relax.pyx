"""The steps of a multigrid cycle, for two right-hand sides at once.

Vectors are (2, rows, columns) with the border of stencil.pxd. The smoother is an incomplete LU
factorisation: unlike Gauss-Seidel it settles the thin lines and specks of a photo, which no
coarse grid can represent.

Plain version: the direct solver in benchmarks/levin.py.
"""

import numpy as np

from cython.parallel cimport prange, threadid

from ..engine.block cimport larger
from ..engine.machine cimport flush_denormals, restore_denormals
from .stencil cimport LEAK, PAD, diagonal

# Bands of rows are factored and solved apart, so that threads can share the work. They are fixed,
# which keeps the result independent of the number of threads.
cdef enum:
    BAND = 64
    OVERLAP = 3

BORDER = PAD


cdef inline Py_ssize_t count_bands(Py_ssize_t padded_rows) noexcept nogil:
    return (padded_rows - 2 * PAD + BAND - 1) // BAND


cdef void factor_band(
    const float[:, :, ::1] a, float[:, :, ::1] f, Py_ssize_t top, bint seam
) noexcept nogil:
    """Factor a band by itself; or, as a `seam`, its first rows again, joined to the band above."""
    cdef Py_ssize_t i, j, up
    cdef float north_west, north, north_east, west, whole, scale
    cdef unsigned mode = flush_denormals()
    for i in range(top, min(top + (2 * OVERLAP if seam else BAND), a.shape[1] - PAD)):
        up = i - 1 if i > top or seam else 0  # row 0 is all zeros
        for j in range(PAD, a.shape[2] - PAD):
            north_west = a[0, i, j]
            north = a[1, i, j] + north_west * f[5, up, j - 1]
            north_east = a[2, i, j] + north * f[5, up, j]
            west = a[3, i, j] + north_west * f[7, up, j - 1] + north * f[6, up, j]
            whole = diagonal(a, i, j)
            scale = <float>1 / larger(
                whole - (north_west * f[8, up, j - 1] + north * f[7, up, j]
                         + north_east * f[6, up, j + 1]) - west * f[5, i, j - 1],
                <float>1e-6 * whole + <float>1e-30)
            f[0, i, j], f[1, i, j] = north_west * scale, north * scale
            f[2, i, j], f[3, i, j] = north_east * scale, west * scale
            f[4, i, j] = scale
            f[5, i, j] = scale * (a[5, i, j] + north * f[8, up, j] + north_east * f[7, up, j + 1])
            f[6, i, j] = scale * (a[6, i, j] + west * f[7, i, j - 1])
            f[7, i, j] = scale * (a[7, i, j] + west * f[8, i, j - 1])
            f[8, i, j] = scale * a[8, i, j]
    restore_denormals(mode)


def factor(const float[:, :, ::1] a, int threads):
    """Return ILU(0) in an operator's layout: weights over the pivot, and 1 / pivot amid them."""
    result = np.zeros((9, a.shape[1], a.shape[2]), np.float32)
    cdef float[:, :, ::1] f = result
    cdef Py_ssize_t band
    for band in prange(count_bands(a.shape[1]), nogil=True, num_threads=threads):
        factor_band(a, f, PAD + band * BAND, False)
    for band in prange(1, count_bands(a.shape[1]), nogil=True, num_threads=threads):
        factor_band(a, f, PAD + band * BAND, True)
    return result


cdef inline void residual_row(
    float* restrict out, const float[:, :, ::1] a, const float* b, const float* x, Py_ssize_t i
) noexcept nogil:
    cdef Py_ssize_t pitch = a.shape[2], j
    cdef int k
    cdef float total
    for j in range(PAD, pitch - PAD):
        total = b[j] - a[LEAK, i, j] * x[j]
        for k in range(9):
            if k != LEAK:
                total += a[k, i, j] * (x[j + (k // 3 - 1) * pitch + k % 3 - 1] - x[j])
        out[j] = total


cdef inline void from_row(
    float* restrict z, const float* other, const float[:, :, ::1] f, int first, Py_ssize_t i
) noexcept nogil:
    """Add what the row above (first = 0) or below (first = 6) contributes."""
    cdef Py_ssize_t j
    for j in range(PAD, f.shape[2] - PAD):
        z[j] = (z[j] * f[4, i, j] if first == 0 else z[j]) + (
            f[first, i, j] * other[j - 1] + f[first + 1, i, j] * other[j]
            + f[first + 2, i, j] * other[j + 1])


cdef inline void along_row(
    float* restrict u, float* restrict v, const float* w, Py_ssize_t step, Py_ssize_t n
) noexcept nogil:
    """Run the recurrence z[j] += w[j] · z[j − step] for both right-hand sides."""
    cdef Py_ssize_t j
    cdef float last_u = 0, last_v = 0
    for j in range(n):
        last_u = u[j * step] + w[j * step] * last_u
        last_v = v[j * step] + w[j * step] * last_v
        u[j * step], v[j * step] = last_u, last_v


cdef void smooth_band(
    const float[:, :, ::1] a, const float[:, :, ::1] f, const float[:, :, ::1] b,
    const float[:, :, ::1] x, bint from_zero, float[:, :, ::1] out, float* z, Py_ssize_t top
) noexcept nogil:
    cdef Py_ssize_t pitch = a.shape[2], end = a.shape[1] - PAD, n = pitch - 2 * PAD, i, j, c
    cdef Py_ssize_t first = max(top - OVERLAP, <Py_ssize_t>PAD)
    cdef Py_ssize_t stop = min(top + BAND + OVERLAP, end)
    cdef float* row
    cdef unsigned mode = flush_denormals()
    # `z` holds a row of each right-hand side in turn, between rows of zeros.
    for i in range(first, stop):
        row = z + 2 * (i - first + 1) * pitch
        for c in range(2):
            if from_zero:
                for j in range(pitch):
                    row[c * pitch + j] = b[c, i, j]
            else:
                residual_row(row + c * pitch, a, &b[c, i, 0], &x[c, i, 0], i)
            from_row(row + c * pitch, row + (c - 2) * pitch, f, 0, i)
        along_row(row + PAD, row + pitch + PAD, &f[3, i, PAD], 1, n)
    for i in range(stop - 1, top - 1, -1):
        row = z + 2 * (i - first + 1) * pitch
        for c in range(2):
            from_row(row + c * pitch, z if i == stop - 1 else row + (c + 2) * pitch, f, 6, i)
        along_row(row + PAD + n - 1, row + pitch + PAD + n - 1, &f[5, i, PAD + n - 1], -1, n)
        for c in range(2 if i < top + BAND else 0):
            for j in range(pitch):
                out[c, i, j] = row[c * pitch + j] if from_zero else row[c * pitch + j] + x[c, i, j]
    restore_denormals(mode)


def smooth(const float[:, :, ::1] a, const float[:, :, ::1] f, const float[:, :, ::1] b,
           const float[:, :, ::1] x, float[:, :, ::1] out, int threads):
    """out = x + ILU⁻¹(b − A·x). `x` may be None, for zero."""
    cdef Py_ssize_t band, bands = count_bands(a.shape[1])
    cdef bint from_zero = x is None
    threads = min(threads, bands)
    cdef float[:, ::1] z = np.zeros(
        (threads, 2 * (min(BAND + 2 * OVERLAP, a.shape[1]) + 1) * a.shape[2]), np.float32)
    for band in prange(bands, nogil=True, schedule="static", num_threads=threads):
        smooth_band(a, f, b, x, from_zero, out, &z[threadid(), 0], PAD + band * BAND)


cdef void restrict_band(
    const float[:, :, ::1] a, const float[:, :, ::1] r, const float[:, :, ::1] b,
    const float[:, :, ::1] x, float[:, :, ::1] out, float* line, Py_ssize_t top
) noexcept nogil:
    cdef Py_ssize_t bottom = min(top + BAND // 2, out.shape[1] - PAD), i, row, k, j, c
    cdef unsigned mode = flush_denormals()
    for row in range(top, bottom):
        for c in range(2):
            for j in range(out.shape[2]):
                out[c, row, j] = 0
    for i in range(max(2 * top - PAD - 1, PAD), min(2 * bottom - PAD, a.shape[1] - PAD)):
        for c in range(2):
            residual_row(line, a, &b[c, i, 0], &x[c, i, 0], i)
            for row in range(max((i + PAD) // 2, top), min((i + PAD + 1) // 2 + 1, bottom)):
                k = 3 * (i - (2 * row - PAD) + 1)
                for j in range(PAD, out.shape[2] - PAD):
                    out[c, row, j] += (r[k, row, j] * line[2 * j - PAD - 1]
                                       + r[k + 1, row, j] * line[2 * j - PAD]
                                       + r[k + 2, row, j] * line[2 * j - PAD + 1])
    restore_denormals(mode)


def restrict_residual(const float[:, :, ::1] a, const float[:, :, ::1] r,
                      const float[:, :, ::1] b, const float[:, :, ::1] x, float[:, :, ::1] out,
                      int threads):
    """out = R·(b − A·x)."""
    cdef Py_ssize_t band, bands = count_bands(a.shape[1])
    threads = min(threads, bands)
    cdef float[:, ::1] lines = np.zeros((threads, a.shape[2] + 16), np.float32)
    for band in prange(bands, nogil=True, schedule="static", num_threads=threads):
        restrict_band(a, r, b, x, out, &lines[threadid(), 0], PAD + band * (BAND // 2))


cdef inline void prolong_row(
    float* restrict x, const float[:, :, ::1] p, const float* e, Py_ssize_t k, Py_ssize_t row
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(PAD, p.shape[2] - PAD):
        x[2 * j - PAD] += p[k + 1, row, j] * e[j]
        x[2 * j - PAD + 1] += p[k + 2, row, j] * e[j] + p[k, row, j + 1] * e[j + 1]


def prolong(const float[:, :, ::1] p, const float[:, :, ::1] e, float[:, :, ::1] x, int threads):
    """x += P·e."""
    cdef Py_ssize_t row, c
    threads = min(threads, count_bands(x.shape[1]))
    for row in prange(PAD, p.shape[1] - PAD, nogil=True, schedule="static", num_threads=threads):
        for c in range(2):
            prolong_row(&x[c, 2 * row - PAD, 0], p, &e[c, row, 0], 3, row)
            prolong_row(&x[c, 2 * row - PAD + 1, 0], p, &e[c, row, 0], 6, row)
            prolong_row(&x[c, 2 * row - PAD + 1, 0], p, &e[c, row + 1, 0], 0, row + 1)


cdef inline double dot(const float* a, const float* b, Py_ssize_t n) noexcept nogil:
    cdef double[16] lanes
    cdef double total = 0
    cdef Py_ssize_t j, k
    for k in range(16):
        lanes[k] = 0
    for j in range(n // 16):
        for k in range(16):
            lanes[k] += <double>a[16 * j + k] * b[16 * j + k]
    for j in range(n // 16 * 16, n):
        total += <double>a[j] * b[j]
    for k in range(16):
        total += lanes[k]
    return total


def record_change(const float[:, :, ::1] old, const float[:, :, ::1] new,
                  float[:, :, :, ::1] changes, Py_ssize_t slot, int threads):
    """Store new − old as changes[slot]; return its products with all changes, as (2, slots)."""
    cdef Py_ssize_t i, j, c, k, n = old.shape[2]
    cdef double[:, :, ::1] sums = np.empty((old.shape[1], 2, changes.shape[0]))
    for i in prange(old.shape[1], nogil=True, schedule="static", num_threads=threads):
        for c in range(2):
            for j in range(n):
                changes[slot, c, i, j] = new[c, i, j] - old[c, i, j]
            for k in range(changes.shape[0]):
                sums[i, c, k] = dot(&changes[slot, c, i, 0], &changes[k, c, i, 0], n)
    return np.sum(sums, axis=0)


def combine(const float[:, :, :, ::1] vectors, const float[:, ::1] weights, Py_ssize_t base,
            float[:, :, ::1] out, int threads):
    """out = Σ shares[c, k] · vectors[k], for fractions that sum to 1, taken about vectors[base]."""
    cdef Py_ssize_t i, j, c, k
    for i in prange(out.shape[1], nogil=True, schedule="static", num_threads=threads):
        for c in range(2):
            for j in range(out.shape[2]):
                out[c, i, j] = vectors[base, c, i, j]
            for k in range(vectors.shape[0]):
                for j in range(out.shape[2] if k != base else 0):
                    out[c, i, j] += weights[c, k] * (vectors[k, c, i, j] - vectors[base, c, i, j])


def pin(float[:, :, ::1] a, const unsigned char[:, ::1] fixed):
    """Hold the `fixed` points. Return their places, and how strongly each pulls its neighbours.

    Weights towards those points become leak, so that coarser levels never see through them.
    """
    cdef Py_ssize_t[:, ::1] places = np.argwhere(fixed).copy()
    cdef float[:, ::1] ties = np.zeros((places.shape[0], 9), np.float32)
    cdef Py_ssize_t point, i, j, k, row, col
    with nogil:
        for point in range(places.shape[0]):
            i, j = places[point, 0], places[point, 1]
            for k in range(9):
                a[k, i + PAD, j + PAD] = k == LEAK
                row, col = i + k // 3 - 1, j + k % 3 - 1
                if 0 <= row < fixed.shape[0] and 0 <= col < fixed.shape[1] and not fixed[row, col]:
                    ties[point, k] = a[8 - k, row + PAD, col + PAD]
                    a[8 - k, row + PAD, col + PAD] = 0
                    a[LEAK, row + PAD, col + PAD] += ties[point, k]
            ties[point, LEAK] = 1
    return places.base, ties.base


def add_data_term(const Py_ssize_t[:, ::1] places, const float[:, ::1] ties,
                  const float[:, ::1] values, float[:, :, ::1] b):
    """Add to `b` the right-hand sides that hold the points of `pin` at two rows of `values`."""
    cdef Py_ssize_t point, k, c
    with nogil:
        for point in range(places.shape[0]):
            for k in range(9):
                for c in range(2):
                    b[c, places[point, 0] + PAD + k // 3 - 1, places[point, 1] + PAD + k % 3 - 1
                      ] += ties[point, k] * values[c, point]
