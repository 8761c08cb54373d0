"""Between a video's planes of Y, Cb and Cr and interleaved R, G and B.

Rows are contiguous. `matrix` has a row for each result: three factors and an offset, in levels.
Chroma is spread with a slope that keeps each sample's mean, and gathered by that mean. So it is
smooth, and a round trip neither blurs nor moves it.

Plain version: FFmpeg's conversion.
"""

import numpy as np

from cython.parallel cimport prange, threadid
from libc.stdint cimport uint8_t, uint16_t

ctypedef fused sample:
    uint8_t
    uint16_t


cdef inline int level(float value, int top) noexcept nogil:
    return min(max(<int>value, 0), top)


cdef void spread_row(
    const sample* above, const sample* row, const sample* below, Py_ssize_t n, float slope,
    bint doubled, float* spare, float* out
) noexcept nogil:
    cdef Py_ssize_t i
    cdef float change
    cdef float* middle = spare + 1 if doubled else out
    for i in range(n):
        middle[i] = <float>row[i] + slope * <float>(<int>below[i] - <int>above[i])
    if doubled:
        spare[0], middle[n] = middle[0], middle[n - 1]
        for i in range(n):
            change = <float>0.125 * (middle[i + 1] - middle[i - 1])
            out[2 * i] = middle[i] - change
            out[2 * i + 1] = middle[i] + change


cdef void mix_row(
    const sample* y, const float* cb, const float* cr, Py_ssize_t n, const float* matrix,
    int top, sample* restrict out
) noexcept nogil:
    cdef float m[12]
    cdef Py_ssize_t i
    cdef float a, b, c
    for i in range(12):
        m[i] = matrix[i]
    for i in range(n):
        a, b, c = <float>y[i], cb[i], cr[i]
        out[3 * i] = <sample>level(m[0] * a + m[1] * b + m[2] * c + m[3], top)
        out[3 * i + 1] = <sample>level(m[4] * a + m[5] * b + m[6] * c + m[7], top)
        out[3 * i + 2] = <sample>level(m[8] * a + m[9] * b + m[10] * c + m[11], top)


def to_rgb(
    const sample[:, :] y, const sample[:, :] cb, const sample[:, :] cr,
    const float[:, ::1] matrix, int top, sample[:, :, ::1] rgb, int threads
):
    """Chroma is of the size of `y`, or half of it, along each axis."""
    cdef Py_ssize_t rows = y.shape[0], cols = y.shape[1], last = cb.shape[0] - 1, n = cb.shape[1]
    cdef bint tall = last + 1 < rows, wide = n < cols
    cdef float[:, :, ::1] work = np.empty((threads, 3, cols + 4), np.float32)
    cdef Py_ssize_t r, k, above, below, me
    cdef float slope
    for r in prange(rows, nogil=True, num_threads=threads, schedule="static"):
        me, k = threadid(), r // 2 if tall else r
        above, below = max(k - 1, 0), min(k + 1, last)
        slope = (<float>0.125 if r % 2 else <float>-0.125) if tall else 0
        spread_row(
            &cb[above, 0], &cb[k, 0], &cb[below, 0], n, slope, wide,
            &work[me, 2, 0], &work[me, 0, 0]
        )
        spread_row(
            &cr[above, 0], &cr[k, 0], &cr[below, 0], n, slope, wide,
            &work[me, 2, 0], &work[me, 1, 0]
        )
        mix_row(&y[r, 0], &work[me, 0, 0], &work[me, 1, 0], cols, &matrix[0, 0], top, &rgb[r, 0, 0])


cdef void split_row(
    const sample* rgb, Py_ssize_t n, const float* matrix, int top, sample* restrict y,
    float* restrict cb, float* restrict cr
) noexcept nogil:
    cdef float m[12]
    cdef Py_ssize_t i
    cdef float r, g, b
    for i in range(12):
        m[i] = matrix[i]
    for i in range(n):
        r, g, b = <float>rgb[3 * i], <float>rgb[3 * i + 1], <float>rgb[3 * i + 2]
        y[i] = <sample>level(m[0] * r + m[1] * g + m[2] * b + m[3], top)
        cb[i] = m[4] * r + m[5] * g + m[6] * b + m[7]
        cr[i] = m[8] * r + m[9] * g + m[10] * b + m[11]


cdef void gather_row(
    const float* a, const float* b, Py_ssize_t n, bint halved, int top, sample* restrict out
) noexcept nogil:
    cdef Py_ssize_t i
    if halved:
        for i in range(n):
            out[i] = <sample>level(
                <float>0.25 * (a[2 * i] + a[2 * i + 1] + b[2 * i] + b[2 * i + 1]), top
            )
    else:
        for i in range(n):
            out[i] = <sample>level(a[i], top)


def from_rgb(
    const sample[:, :, ::1] rgb, const float[:, ::1] matrix, int top,
    sample[:, :] y, sample[:, :] cb, sample[:, :] cr, int threads
):
    """Chroma is of the size of `y`, or exactly half of it along both axes."""
    cdef Py_ssize_t cols = y.shape[1], n = cb.shape[1], step = 2 if n < cols else 1
    cdef float[:, :, ::1] work = np.empty((threads, 4, cols), np.float32)
    cdef Py_ssize_t k, j, me
    for k in prange(cb.shape[0], nogil=True, num_threads=threads, schedule="static"):
        me = threadid()
        for j in range(step):
            split_row(
                &rgb[step * k + j, 0, 0], cols, &matrix[0, 0], top, &y[step * k + j, 0],
                &work[me, j, 0], &work[me, 2 + j, 0]
            )
        gather_row(&work[me, 0, 0], &work[me, 1, 0], n, step == 2, top, &cb[k, 0])
        gather_row(&work[me, 2, 0], &work[me, 3, 0], n, step == 2, top, &cr[k, 0])
