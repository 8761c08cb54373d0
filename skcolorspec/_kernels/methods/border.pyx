"""What the search for borders and captions measures: distances of colours, and sharp strokes.

Plain version: in tests/kernels/test_plain_steps.py.
"""

import numpy as np

from libc.math cimport fabsf
from libc.stdint cimport uint8_t

from ..engine.block cimport larger, smaller
from ..engine.samples cimport sample


cdef inline float distance(float r, float g, float b, const float* weights) noexcept nogil:
    """The size of a difference of colours. `weights`: those of luminance, then that of chroma."""
    cdef float y = weights[0] * r + weights[1] * g + weights[2] * b
    return fabsf(y) + weights[3] * max(fabsf(r - y), fabsf(b - y))


def distances(const sample[:, :, :] lines, const float[::1] color, const float[::1] weights,
              float scale):
    """Return the distance from `color` of each pixel times `scale`."""
    cdef Py_ssize_t i, j
    cdef float r = color[0], g = color[1], b = color[2]
    cdef float[4] w = [weights[0], weights[1], weights[2], weights[3]]
    result = np.empty((lines.shape[0], lines.shape[1]), np.float32)
    cdef float[:, ::1] out = result
    for i in range(lines.shape[0]):
        for j in range(lines.shape[1]):
            out[i, j] = distance(<float>lines[i, j, 0] * scale - r,
                                 <float>lines[i, j, 1] * scale - g,
                                 <float>lines[i, j, 2] * scale - b, w)
    return result


def count_within(const float[:, ::1] colors, const float[:, ::1] centres,
                 const float[::1] weights, float radius):
    """Count for each centre the colours whose distance from it is below `radius`."""
    cdef Py_ssize_t i, k
    result = np.zeros(centres.shape[0], np.intp)
    cdef Py_ssize_t[::1] counts = result
    for k in range(centres.shape[0]):
        for i in range(colors.shape[0]):
            counts[k] += distance(colors[i, 0] - centres[k, 0], colors[i, 1] - centres[k, 1],
                                  colors[i, 2] - centres[k, 2], &weights[0]) < radius
    return result


def run_lengths(const sample[:, :, :] lines, const uint8_t[:, :] shown, const float[::1] color,
                const float[::1] weights, float scale, float tolerance):
    """Count the pixels of each line before the first that is hidden or beyond `tolerance`."""
    cdef Py_ssize_t i, j
    cdef float r, g, b
    result = np.empty(lines.shape[0], np.intp)
    cdef Py_ssize_t[::1] lengths = result
    with nogil:
        for i in range(lines.shape[0]):
            j = 0
            while j < lines.shape[1] and shown[i, j]:
                r = <float>lines[i, j, 0] * scale - color[0]
                g = <float>lines[i, j, 1] * scale - color[1]
                b = <float>lines[i, j, 2] * scale - color[2]
                if distance(r, g, b, &weights[0]) > tolerance:
                    break
                j += 1
            lengths[i] = j
    return result


cdef void range_row(
    float* restrict out, const float* above, const float* row, const float* below,
    float* restrict low, float* restrict high, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        low[j + 1] = smaller(smaller(above[j], below[j]), row[j])
        high[j + 1] = larger(larger(above[j], below[j]), row[j])
    low[0], low[n + 1], high[0], high[n + 1] = low[1], low[n], high[1], high[n]
    for j in range(n):
        out[j] = (larger(larger(high[j], high[j + 2]), high[j + 1])
                  - smaller(smaller(low[j], low[j + 2]), low[j + 1]))


def local_range(const float[:, :, ::1] planes):
    """Return the highest less the lowest value of each 3 × 3 window."""
    cdef Py_ssize_t rows = planes.shape[1], n = planes.shape[2], c, i
    result = np.empty((planes.shape[0], rows, n), np.float32)
    cdef float[:, :, ::1] out = result
    cdef float[:, ::1] lines = np.empty((2, n + 2), np.float32)
    with nogil:
        for c in range(planes.shape[0]):
            for i in range(rows):
                range_row(&out[c, i, 0], &planes[c, max(i - 1, 0), 0], &planes[c, i, 0],
                          &planes[c, min(i + 1, rows - 1), 0], &lines[0, 0], &lines[1, 0], n)
    return result


cdef void mark_inked(
    uint8_t* restrict out, const float* rgb, const float* jumps, const uint8_t* allowed,
    float darkest, float brightest, float least_jump, Py_ssize_t n
) noexcept nogil:
    cdef float highest, jump
    cdef Py_ssize_t i
    for i in range(n):
        highest = larger(larger(rgb[i], rgb[n + i]), rgb[2 * n + i])
        jump = larger(larger(jumps[i], jumps[n + i]), jumps[2 * n + i])
        out[i] = allowed[i] & ((highest >= brightest) | (highest <= darkest)) & (jump > least_jump)


def inked_edges(const float[:, ::1] rgb, const float[:, ::1] jumps, const uint8_t[::1] allowed,
                float darkest, float brightest, float least_jump):
    """Tell which allowed pixels are beyond the two levels in their highest channel, and jump."""
    cdef Py_ssize_t n = rgb.shape[1]
    result = np.empty(n, np.uint8)
    cdef uint8_t[::1] out = result
    with nogil:
        mark_inked(&out[0], &rgb[0, 0], &jumps[0, 0], &allowed[0], darkest, brightest, least_jump,
                   n)
    return result.view(bool)
