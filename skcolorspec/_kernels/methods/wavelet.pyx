"""One level of an undecimated Haar transform of Y, U, V, and a Wiener filter of its chroma.

A *quad* is four pixels `gap` apart. Its mean and three differences are the level's bands. Only
quads inside the image are used, so nothing is padded and the low band is `gap` smaller.

Plain version: in tests/restoration/denoising/test_denoise.py.
"""

import numpy as np

from cython.parallel cimport prange

from ..engine.block cimport BLOCK, export, larger, mad, real, unit
from ..engine.machine cimport flush_denormals, restore_denormals
from ..engine.vecmath cimport root
from .gamut cimport BLUE, GREEN, RED, fit_chroma, luma
from .yuv cimport from_uv, to_uv

cdef enum:
    RUN = 272  # quads handled together; rows a power of two apart would share sets of the cache
    CELL = 8  # quads along the side of a cell, which share their statistics
    STRIPE = 128  # rows in a task of `synthesize`
    PITCH = RUN + 2 * CELL  # a gap is at most a cell

CELL_SIZE = CELL

ctypedef struct Quads:
    const float* top  # the upper left pixel of the first one, in Y
    Py_ssize_t right, down, channel  # the steps to its other pixels, and from Y to U to V


cdef inline Quads quads_at(
    const float[:, :, ::1] yuv, Py_ssize_t row, Py_ssize_t gap
) noexcept nogil:
    return Quads(&yuv[0, row, 0], gap, gap * yuv.shape[2], yuv.shape[1] * yuv.shape[2])


cdef inline float difference(Quads q, Py_ssize_t j, int c, int orientation) noexcept nogil:
    """Four times a band of channel c in quad j: down, across or diagonally."""
    cdef const float* at = q.top + c * q.channel + j
    cdef float falling = at[0] - at[q.down + q.right], rising = at[q.down] - at[q.right]
    if orientation == 2:
        return (at[0] + at[q.down + q.right]) - (at[q.down] + at[q.right])
    return falling - rising if orientation == 0 else falling + rising


cdef void quad_means(
    float* restrict low, const float* top, const float* bottom, Py_ssize_t gap, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        low[j] = <float>0.25 * ((top[j] + top[j + gap]) + (bottom[j] + bottom[j + gap]))


def low_band(const float[:, :, ::1] yuv, Py_ssize_t gap, int threads):
    """Return the mean of each quad."""
    cdef Py_ssize_t rows = yuv.shape[1] - gap, cols = yuv.shape[2] - gap, i, c
    result = np.empty((3, rows, cols), np.float32)
    cdef float[:, :, ::1] low = result
    for i in prange(rows, nogil=True, schedule="static", num_threads=threads):
        for c in range(3):
            quad_means(&low[c, i, 0], &yuv[c, i, 0], &yuv[c, i + gap, 0], gap, cols)
    return result


cdef inline void add_products(
    float* restrict sums, Quads q, Py_ssize_t n, int orientation
) noexcept nogil:
    cdef Py_ssize_t j
    cdef float y, u, v
    for j in range(n):
        y, u = difference(q, j, 0, orientation), difference(q, j, 1, orientation)
        v = difference(q, j, 2, orientation)
        sums[j] = mad(y, y, sums[j])
        sums[RUN + j] = mad(y, u, sums[RUN + j])
        sums[2 * RUN + j] = mad(y, v, sums[2 * RUN + j])
        sums[3 * RUN + j] = mad(u, u, sums[3 * RUN + j])
        sums[4 * RUN + j] = mad(u, v, sums[4 * RUN + j])
        sums[5 * RUN + j] = mad(v, v, sums[5 * RUN + j])


cdef void pool_products(
    const float[:, :, ::1] yuv, Py_ssize_t gap, float[:, :, ::1] out, Py_ssize_t cell_row,
    Py_ssize_t left
) noexcept nogil:
    cdef float[18 * RUN] sums
    cdef float[RUN] pairs
    cdef Py_ssize_t n = min(yuv.shape[2] - gap - left, <Py_ssize_t>RUN), row, j, k
    cdef Py_ssize_t height = min(yuv.shape[1] - gap - cell_row * CELL, <Py_ssize_t>CELL)
    cdef Py_ssize_t stride = 1 if gap == 1 else 2  # the next row of wide quads is much the same
    cdef Py_ssize_t rows = (height + stride - 1) // stride, cells = (n + CELL - 1) // CELL
    cdef float scale = 1.0 / (16 * rows * CELL)
    cdef float* s
    cdef Quads q
    for j in range(18 * RUN):
        sums[j] = 0
    for row in range(rows):
        q = quads_at(yuv, cell_row * CELL + row * stride, gap)
        q.top += left
        add_products(&sums[0], q, n, 0)
        add_products(&sums[6 * RUN], q, n, 1)
        add_products(&sums[12 * RUN], q, n, 2)
    for k in range(18):
        s = &sums[k * RUN]
        for j in range(n, cells * CELL):  # fill a last, partial cell
            s[j] = s[n - 1]
        for j in range(cells * CELL // 2):
            pairs[j] = s[2 * j] + s[2 * j + 1]
        for j in range(cells):
            out[k, cell_row, left // CELL + j] = scale * (
                (pairs[4 * j] + pairs[4 * j + 1]) + (pairs[4 * j + 2] + pairs[4 * j + 3]))


def covariances(const float[:, :, ::1] yuv, Py_ssize_t gap, int threads):
    """Return the means of YY, YU, YV, UU, UV and VV in each cell, for each orientation."""
    cdef Py_ssize_t rows = yuv.shape[1] - gap, cols = yuv.shape[2] - gap, i, run
    result = np.empty((18, (rows + CELL - 1) // CELL, (cols + CELL - 1) // CELL), np.float32)
    cdef float[:, :, ::1] out = result
    for i in prange(out.shape[1], nogil=True, schedule="static", num_threads=threads):
        for run in range((cols + RUN - 1) // RUN):
            pool_products(yuv, gap, out, i, run * RUN)
    return result


cdef inline void wiener_row(
    float* restrict yy, float* restrict yu, float* restrict yv, float* restrict uu,
    float* restrict uv, float* restrict vv, float noise, float ridge, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    cdef float slope_u, slope_v, a, b, c, mean, half_gap, strong, weak, tilt
    for j in range(n):
        slope_u, slope_v = yu[j] / (yy[j] + ridge), yv[j] / (yy[j] + ridge)
        # What luminance does not explain has this covariance, with eigenvalues mean ± half_gap.
        a, b, c = uu[j] - slope_u * yu[j], uv[j] - slope_u * yv[j], vv[j] - slope_v * yv[j]
        mean = <float>0.5 * (a + c)
        half_gap = root((a - mean) * (a - mean) + b * b) + <float>1e-15
        # Along each eigenvector, the fraction that is noise.
        strong = noise / larger(mean + half_gap, noise)
        weak = noise / larger(mean - half_gap, noise)
        tilt = <float>0.5 * (strong - weak) / half_gap
        yu[j], yv[j] = slope_u, slope_v
        uu[j] = <float>0.5 * (strong + weak) + tilt * (a - mean)
        uv[j] = tilt * b
        vv[j] = <float>0.5 * (strong + weak) + tilt * (c - mean)


def wiener(float[:, :, ::1] cells, float noise, float ridge, int threads):
    """Turn covariances into slopes of U and V on Y, and the matrix that extracts the noise."""
    cdef Py_ssize_t i, k
    for i in prange(cells.shape[1], nogil=True, schedule="static", num_threads=threads):
        for k in range(0, 18, 6):
            wiener_row(&cells[k, i, 0], &cells[k + 1, i, 0], &cells[k + 2, i, 0],
                       &cells[k + 3, i, 0], &cells[k + 4, i, 0], &cells[k + 5, i, 0],
                       noise, ridge, cells.shape[2])


cdef inline void noise_of_band(
    Quads q, Py_ssize_t j, int orientation, const float* filters, Py_ssize_t pitch, float* noise
) noexcept nogil:
    """Write four times the noise of U and of V. `filters` are those of the quad's cell."""
    cdef const float* f = filters + 6 * orientation * pitch
    cdef float y = difference(q, j, 0, orientation)
    cdef float u = mad(-f[pitch], y, difference(q, j, 1, orientation))
    cdef float v = mad(-f[2 * pitch], y, difference(q, j, 2, orientation))
    noise[0] = mad(f[3 * pitch], u, f[4 * pitch] * v)
    noise[1] = mad(f[4 * pitch], u, f[5 * pitch] * v)


cdef inline void noise_of_cell(
    Quads q, const float* filters, Py_ssize_t pitch, const float* low, Py_ssize_t channel,
    Py_ssize_t n, float* restrict corners
) noexcept nogil:
    """corners[4·channel + corner]: four times the noise that each quad finds at its pixels."""
    cdef float[2] down, across, diagonal
    cdef float upper, lower
    cdef Py_ssize_t j, c
    for j in range(n):
        noise_of_band(q, j, 0, filters, pitch, down)
        noise_of_band(q, j, 1, filters, pitch, across)
        noise_of_band(q, j, 2, filters, pitch, diagonal)
        for c in range(2):
            upper = mad(<float>4, low[c * channel + j], down[c])
            lower = mad(<float>4, low[c * channel + j], -down[c])
            corners[4 * c * PITCH + j] = upper + (across[c] + diagonal[c])
            corners[(4 * c + 1) * PITCH + j] = upper - (across[c] + diagonal[c])
            corners[(4 * c + 2) * PITCH + j] = lower + (across[c] - diagonal[c])
            corners[(4 * c + 3) * PITCH + j] = lower - (across[c] - diagonal[c])


cdef inline void gather(
    float* restrict row, const float* corners, const float* col_weights, float row_weight,
    bint first, Py_ssize_t gap, Py_ssize_t n
) noexcept nogil:
    """Give pixels the left corners of their own quads, and the right ones of those `gap` before."""
    cdef Py_ssize_t j
    for j in range(n):
        row[j] = (<float>0 if first else row[j]) + row_weight * col_weights[j] * (
            corners[j] + corners[PITCH + j - gap])


cdef void noise_of_run(
    const float[:, :, ::1] yuv, const float[:, :, :] filters, const float[:, :, ::1] low,
    Py_ssize_t gap, Py_ssize_t row, Py_ssize_t left, Py_ssize_t n, float* corners
) noexcept nogil:
    cdef Quads q = quads_at(yuv, row, gap)
    cdef const float* cells = &filters[0, row // CELL, left // CELL]
    cdef const float* means = &low[0, row, left]
    cdef Py_ssize_t pitch = filters.strides[0] // sizeof(float), cell
    cdef Py_ssize_t channel = low.shape[1] * low.shape[2], whole = n // CELL
    q.top += left
    for cell in range(whole):
        noise_of_cell(q, cells + cell, pitch, means + cell * CELL, channel, CELL,
                      corners + cell * CELL)
        q.top += CELL
    noise_of_cell(q, cells + whole, pitch, means + whole * CELL, channel, n % CELL,
                  corners + whole * CELL)


cdef void synthesize_row(
    const float[:, :, ::1] yuv, const float[:, :, :] filters, const float[:, :, ::1] low,
    float[:, :, ::1] out, const float* col_weights, Py_ssize_t gap, Py_ssize_t row, bint upper,
    bint lower
) noexcept nogil:
    """Add a row of quads to the `upper` and the `lower` of the rows of pixels that it touches."""
    cdef float[9 * PITCH] padded
    cdef float* corners = &padded[CELL]  # the last quads of the run before stand in front
    cdef Py_ssize_t rows = low.shape[1], cols = low.shape[2], run, left, n, width, k, j, c
    for run in range((cols + RUN - 1) // RUN):
        left = run * RUN
        n = min(cols - left, <Py_ssize_t>RUN)
        width = n + gap if left + n == cols else n
        for k in range(8):
            for j in range(-CELL, 0):
                corners[k * PITCH + j] = corners[k * PITCH + RUN + j] if run else 0
            for j in range(CELL):
                corners[k * PITCH + n + j] = 0
        noise_of_run(yuv, filters, low, gap, row, left, n, corners)
        for c in range(2):
            if upper:
                gather(&out[c, row, left], corners + 4 * c * PITCH, col_weights + left,
                       0.5 if row >= gap else 1.0, row < gap, gap, width)
            if lower:
                gather(&out[c, row + gap, left], corners + (4 * c + 2) * PITCH, col_weights + left,
                       0.5 if row + gap < rows else 1.0, True, gap, width)


cdef void synthesize_stripe(
    const float[:, :, ::1] yuv, const float[:, :, :] filters, const float[:, :, ::1] low,
    float[:, :, ::1] out, const float* col_weights, Py_ssize_t gap, Py_ssize_t top
) noexcept nogil:
    cdef Py_ssize_t bottom = min(top + STRIPE, out.shape[1]), row
    cdef unsigned mode = flush_denormals()
    for row in range(max(top - gap, 0), min(bottom, low.shape[1])):
        synthesize_row(yuv, filters, low, out, col_weights, gap, row, row >= top,
                       row + gap < bottom)
    restore_denormals(mode)


def synthesize(const float[:, :, ::1] yuv, const float[:, :, :] filters,
               const float[:, :, ::1] low, Py_ssize_t gap, int threads):
    """Return the noise of U and V, given `wiener`'s filters and the noise of the low band.

    Each pixel takes the mean of what its quads say. The image must be 2·gap wide and high.
    """
    cdef Py_ssize_t rows = yuv.shape[1], cols = yuv.shape[2], stripe
    cdef float[::1] col_weights = np.full(cols, 0.25, np.float32)
    col_weights[gap:cols - gap] = 0.125
    result = np.empty((2, rows, cols), np.float32)
    cdef float[:, :, ::1] out = result
    for stripe in prange((rows + STRIPE - 1) // STRIPE, nogil=True, num_threads=threads):
        synthesize_stripe(yuv, filters, low, out, &col_weights[0], gap, stripe * STRIPE)
    return result


cdef void add_finest(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B; U, V of the halved picture, denoised and as they were; a limit → R, G, B.

    The detail that halving lost is put back as far as its square exceeds the limit. p: the weights.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], y, u, v, square, kept, dr, db
    cdef real gr = <real>(-p[RED] / p[GREEN]), gb = <real>(-p[BLUE] / p[GREEN])
    cdef Py_ssize_t i
    for i in range(n):
        y = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        to_uv(w[i] - y, w[2 * BLOCK + i] - y, &u, &v)
        u, v = u - w[5 * BLOCK + i], v - w[6 * BLOCK + i]
        square = mad(u, u, v * v)
        kept = larger(square - w[7 * BLOCK + i], <real>0) / larger(square, <real>1e-30)
        w[i], w[BLOCK + i] = unit(y), mad(kept, u, w[3 * BLOCK + i])
        w[2 * BLOCK + i] = mad(kept, v, w[4 * BLOCK + i])
    for i in range(n):
        from_uv(w[BLOCK + i], w[2 * BLOCK + i], &dr, &db)
        fit_chroma(w + i, w[i], dr, gr * dr + gb * db, db, <real>1)


ADD_FINEST = export(<void*>add_finest[float], <void*>add_finest[double])
