"""Box and minimum filters of a float32 plane, at a cost that does not depend on the window.

Each is a pass down strips of columns and a pass along rows. Windows end at the plane's border.
"""

import numpy as np

from cython.parallel cimport prange, threadid

from ..engine.block cimport smaller

cdef enum:
    STRIP = 256


cdef void box_down(
    const float[:, ::1] plane, float[:, ::1] out, Py_ssize_t left, Py_ssize_t radius
) noexcept nogil:
    # Running sums in double precision, so that nothing builds up over a tall image.
    cdef double[STRIP] total
    cdef Py_ssize_t rows = plane.shape[0], n = min(plane.shape[1] - left, <Py_ssize_t>STRIP), i, j
    cdef double scale
    for j in range(n):
        total[j] = 0
    for i in range(-radius, rows):
        if i + radius < rows:
            for j in range(n):
                total[j] += plane[i + radius, left + j]
        if i > radius:
            for j in range(n):
                total[j] -= plane[i - radius - 1, left + j]
        if i >= 0:
            scale = 1.0 / (min(i + radius + 1, rows) - max(i - radius, 0))
            for j in range(n):
                out[i, left + j] = <float>(total[j] * scale)


cdef void box_along(
    float* row, double* sums, const double* scales, Py_ssize_t n, Py_ssize_t radius
) noexcept nogil:
    """`sums` starts with radius + 1 zeros, and gets the cumulative sums after them."""
    cdef Py_ssize_t j
    cdef double total = 0
    for j in range(n):
        total += row[j]
        sums[radius + 1 + j] = total
    for j in range(radius):
        sums[radius + 1 + n + j] = total
    for j in range(n):
        row[j] = <float>((sums[j + 2 * radius + 1] - sums[j]) * scales[j])


def box(const float[:, ::1] plane, Py_ssize_t radius, int threads):
    """Return the mean over each square of side 2·radius + 1."""
    cdef Py_ssize_t rows = plane.shape[0], cols = plane.shape[1], i
    cdef Py_ssize_t down = min(radius, rows), along = min(radius, cols)
    result = np.empty((rows, cols), np.float32)
    j = np.arange(cols)
    cdef double[::1] scales = 1 / (np.minimum(j + along + 1, cols) - np.maximum(j - along, 0))
    cdef double[:, ::1] sums = np.zeros((threads, cols + 2 * along + 1))
    cdef float[:, ::1] out = result
    for i in prange((cols + STRIP - 1) // STRIP, nogil=True, num_threads=threads):
        box_down(plane, out, i * STRIP, down)
    for i in prange(rows, nogil=True, schedule="static", num_threads=threads):
        box_along(&out[i, 0], &sums[threadid(), 0], &scales[0], cols, along)
    return result


cdef inline void least(
    const float* source, Py_ssize_t step, float* out, Py_ssize_t out_step, float* tails,
    Py_ssize_t count, Py_ssize_t n, Py_ssize_t radius, float sign
) noexcept nogil:
    """Slide a minimum along `count` items of `n` lanes (van Herk 1992); sign −1: a maximum.

    Cut into pieces as long as the window, each window is a tail of one piece and a head of the
    next. Items beyond the ends repeat the end, which cannot change a minimum.
    """
    cdef float[STRIP] head
    cdef Py_ssize_t size = 2 * radius + 1, piece, start, k, j
    cdef const float* item
    for piece in range((count + size - 1) // size):
        start = piece * size
        item = source + min(start + radius, count - 1) * step
        for j in range(n):
            head[j] = sign * item[j]
            tails[(size - 1) * n + j] = head[j]
        for k in range(size - 2, -1, -1):
            item = source + min(max(start + k - radius, 0), count - 1) * step
            for j in range(n):
                tails[k * n + j] = smaller(tails[(k + 1) * n + j], sign * item[j])
        for k in range(min(size, count - start)):
            item = source + min(start + k + radius, count - 1) * step
            for j in range(n):
                head[j] = smaller(head[j], sign * item[j])
                out[(start + k) * out_step + j] = sign * smaller(head[j], tails[k * n + j])


def extreme(const float[:, ::1] plane, Py_ssize_t radius, bint maximum, int threads):
    """Return the minimum or maximum over each square of side 2·radius + 1."""
    cdef Py_ssize_t rows = plane.shape[0], cols = plane.shape[1], i
    cdef Py_ssize_t down = min(radius, rows), along = min(radius, cols)
    cdef float sign = -1 if maximum else 1
    cdef float[:, ::1] tails = np.empty(
        (threads, max((2 * down + 1) * STRIP, 2 * along + 1)), np.float32)
    cdef float[:, ::1] half = np.empty((rows, cols), np.float32)
    result = np.empty((rows, cols), np.float32)
    cdef float[:, ::1] out = result
    for i in prange(rows, nogil=True, schedule="static", num_threads=threads):
        least(&plane[i, 0], 1, &half[i, 0], 1, &tails[threadid(), 0], cols, 1, along, sign)
    for i in prange((cols + STRIP - 1) // STRIP, nogil=True, num_threads=threads):
        least(&half[0, i * STRIP], cols, &out[0, i * STRIP], cols, &tails[threadid(), 0], rows,
              min(cols - i * STRIP, <Py_ssize_t>STRIP), down, sign)
    return result


cdef inline Py_ssize_t mirror(Py_ssize_t i, Py_ssize_t n) noexcept nogil:
    i = (-1 - i if i < 0 else i) % (2 * n)
    return i if i < n else 2 * n - 1 - i


cdef inline void add_pair(
    float* restrict total, const float* a, const float* b, float tap, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        total[j] += tap * (a[j] + b[j])


cdef void convolve_row(
    const float[:, :, ::1] planes, const float[::1] taps, Py_ssize_t c, Py_ssize_t i, float* line,
    float* out
) noexcept nogil:
    cdef Py_ssize_t rows = planes.shape[1], cols = planes.shape[2], j, k
    for j in range(cols):
        line[j] = taps[0] * planes[c, i, j]
    for k in range(1, taps.shape[0]):
        add_pair(line, &planes[c, mirror(i - k, rows), 0], &planes[c, mirror(i + k, rows), 0],
                 taps[k], cols)
    for k in range(1, taps.shape[0]):
        line[-k], line[cols - 1 + k] = line[mirror(-k, cols)], line[mirror(cols - 1 + k, cols)]
    for j in range(cols):
        out[j] = taps[0] * line[j]
    for k in range(1, taps.shape[0]):
        add_pair(out, line - k, line + k, taps[k], cols)


def convolve(const float[:, :, ::1] planes, const float[::1] taps, int threads):
    """Filter planes both ways by a short symmetric kernel, given from its centre outwards.

    Here alone the border is mirrored, and the cost does grow with the kernel.
    """
    cdef Py_ssize_t rows = planes.shape[1], cols = planes.shape[2], reach = taps.shape[0], i
    cdef float[:, ::1] lines = np.empty((threads, cols + 2 * reach + 16), np.float32)
    result = np.empty((planes.shape[0], rows, cols), np.float32)
    cdef float[:, :, ::1] out = result
    for i in prange(planes.shape[0] * rows, nogil=True, schedule="static", num_threads=threads):
        convolve_row(planes, taps, i // rows, i % rows, &lines[threadid(), reach],
                     &out[i // rows, i % rows, 0])
    return result
