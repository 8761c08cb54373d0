"""Box and minimum filters of a float32 plane, at a cost that hardly depends on the window.

Each is a pass down strips of columns and a pass along rows. Windows end at the plane's border.

Plain version: the filters of `scipy.ndimage`.
"""

import numpy as np

from cython.parallel cimport prange, threadid

from ..engine.block cimport mad, smaller
from .windows cimport window_weights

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


cdef inline void join(
    float* restrict out, const float* a, const float* b, Py_ssize_t n, bint sums
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        out[j] = a[j] + b[j] if sums else smaller(a[j], b[j])


cdef void box_along(
    float* row, float* scratch, const float* scales, Py_ssize_t n, Py_ssize_t radius
) noexcept nogil:
    """Sum runs of 1, 2, 4, … pixels, and add up those that make the window."""
    cdef Py_ssize_t size = 2 * radius + 1, length = n + 2 * radius, run = 1, taken = 1, j
    cdef float* runs = scratch
    cdef float* spare = scratch + length
    for j in range(radius):
        runs[j] = runs[radius + n + j] = 0
    for j in range(n):
        runs[radius + j] = row[j]
    for j in range(n):
        row[j] = runs[j]
    while 2 * run <= size:
        join(spare, runs, runs + run, length - 2 * run + 1, True)
        runs, spare, run = spare, runs, 2 * run
        if size & run:
            for j in range(n):
                row[j] += runs[taken + j]
            taken += run
    for j in range(n):
        row[j] *= scales[j]


def box(const float[:, ::1] plane, Py_ssize_t radius, int threads):
    """Return the mean over each square of side 2·radius + 1."""
    cdef Py_ssize_t rows = plane.shape[0], cols = plane.shape[1], i
    cdef Py_ssize_t radius_y = min(radius, rows), radius_x = min(radius, cols)
    result = np.empty((rows, cols), np.float32)
    cdef float[::1] scales = np.empty(cols, np.float32)
    cdef float[:, ::1] lines = np.empty((threads, 2 * (cols + 2 * radius_x) + 16), np.float32)
    cdef float[:, ::1] out = result
    window_weights(&scales[0], cols, radius_x)
    for i in prange((cols + STRIP - 1) // STRIP, nogil=True, num_threads=threads):
        box_down(plane, out, i * STRIP, radius_y)
    for i in prange(rows, nogil=True, schedule="static", num_threads=threads):
        box_along(&out[i, 0], &lines[threadid(), 0], &scales[0], cols, radius_x)
    return result


cdef void least_along(
    const float* row, float* out, float* scratch, Py_ssize_t n, Py_ssize_t radius, float sign
) noexcept nogil:
    """Take the least of runs of 1, 2, 4, … pixels; two that overlap then make the window."""
    cdef Py_ssize_t size = 2 * radius + 1, length = n + 2 * radius, run = 1, j
    cdef float* runs = scratch
    cdef float* spare = scratch + length
    for j in range(radius):
        runs[j], runs[radius + n + j] = sign * row[0], sign * row[n - 1]
    for j in range(n):
        runs[radius + j] = sign * row[j]
    while 2 * run <= size:
        join(spare, runs, runs + run, length - 2 * run + 1, False)
        runs, spare, run = spare, runs, 2 * run
    for j in range(n):
        out[j] = sign * smaller(runs[j], runs[j + size - run])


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
    cdef Py_ssize_t radius_y = min(radius, rows), radius_x = min(radius, cols)
    cdef float sign = -1 if maximum else 1
    cdef float[:, ::1] tails = np.empty(
        (threads, max((2 * radius_y + 1) * STRIP, 2 * (cols + 2 * radius_x))), np.float32)
    cdef float[:, ::1] half = np.empty((rows, cols), np.float32)
    result = np.empty((rows, cols), np.float32)
    cdef float[:, ::1] out = result
    for i in prange(rows, nogil=True, schedule="static", num_threads=threads):
        least_along(&plane[i, 0], &half[i, 0], &tails[threadid(), 0], cols, radius_x, sign)
    for i in prange((cols + STRIP - 1) // STRIP, nogil=True, num_threads=threads):
        least(&half[0, i * STRIP], cols, &out[0, i * STRIP], cols, &tails[threadid(), 0], rows,
              min(cols - i * STRIP, <Py_ssize_t>STRIP), radius_y, sign)
    return result


cdef inline Py_ssize_t mirror(Py_ssize_t i, Py_ssize_t n) noexcept nogil:
    i = -1 - i if i < 0 else i
    if i >= 2 * n:
        i %= 2 * n
    return i if i < n else 2 * n - 1 - i


cdef void weigh_pairs(
    float* restrict total, const float** lines, const float[::1] taps, Py_ssize_t n
) noexcept nogil:
    """Σ taps[k]·(lines[2k] + lines[2k + 1]), with lines[0] alone. Three pairs share each store."""
    cdef Py_ssize_t k = 1, j
    cdef const float** at
    cdef float a = taps[0], b, c
    for j in range(n):
        total[j] = a * lines[0][j]
    while k + 3 <= taps.shape[0]:
        a, b, c, at = taps[k], taps[k + 1], taps[k + 2], lines + 2 * k
        for j in range(n):
            total[j] = mad(a, at[0][j] + at[1][j], mad(
                b, at[2][j] + at[3][j], mad(c, at[4][j] + at[5][j], total[j])))
        k += 3
    for k in range(k, taps.shape[0]):
        a, at = taps[k], lines + 2 * k
        for j in range(n):
            total[j] = mad(a, at[0][j] + at[1][j], total[j])


cdef void convolve_row(
    const float[:, :, ::1] planes, const float[::1] taps, Py_ssize_t c, Py_ssize_t i, float* line,
    const float** lines, float* out
) noexcept nogil:
    cdef Py_ssize_t rows = planes.shape[1], cols = planes.shape[2], k
    for k in range(taps.shape[0]):
        lines[2 * k] = &planes[c, mirror(i - k, rows), 0]
        lines[2 * k + 1] = &planes[c, mirror(i + k, rows), 0]
    weigh_pairs(line, lines, taps, cols)
    for k in range(taps.shape[0]):
        line[-k], line[cols - 1 + k] = line[mirror(-k, cols)], line[mirror(cols - 1 + k, cols)]
        lines[2 * k], lines[2 * k + 1] = line - k, line + k
    weigh_pairs(out, lines, taps, cols)


def convolve(const float[:, :, ::1] planes, const float[::1] taps, int threads):
    """Filter planes both ways by a short symmetric kernel, given from its centre outwards.

    Here alone the border is mirrored, and the cost does grow with the kernel.
    """
    cdef Py_ssize_t rows = planes.shape[1], cols = planes.shape[2], length = taps.shape[0], i
    cdef float[:, ::1] lines = np.empty((threads, cols + 2 * length + 16), np.float32)
    cdef Py_ssize_t[:, ::1] pointers = np.empty((threads, 2 * length + 16), np.intp)
    result = np.empty((planes.shape[0], rows, cols), np.float32)
    cdef float[:, :, ::1] out = result
    for i in prange(planes.shape[0] * rows, nogil=True, schedule="static", num_threads=threads):
        convolve_row(planes, taps, i // rows, i % rows, &lines[threadid(), length],
                     <const float**>&pointers[threadid(), 0], &out[i // rows, i % rows, 0])
    return result
