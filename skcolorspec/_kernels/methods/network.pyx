"""Small neural networks, and the histograms that one reads. None would gain from threads.

Plain version: SciPy's `correlate`, and a product of matrices.
"""

import numpy as np

from ..engine.block cimport clamp, mad

cdef enum:
    OUTPUTS = 4
    LANES = 16


cdef inline float dot3(const float* k, const float* x, float start) noexcept nogil:
    return mad(k[0], x[0], mad(k[1], x[1], mad(k[2], x[2], start)))


cdef void add_filtered(
    float* restrict total, const float* above, const float* k, Py_ssize_t pitch, Py_ssize_t n
) noexcept nogil:
    cdef const float* level = above + pitch
    cdef const float* below = level + pitch
    cdef Py_ssize_t j
    for j in range(n):
        total[j] = dot3(k, above + j, dot3(k + 3, level + j, dot3(k + 6, below + j, total[j])))


def layer(planes, const float[:, :, :, ::1] filters, biases):
    """Correlate planes with 3 × 3 filters (outputs, inputs, 3, 3). Beyond the border is 0."""
    cdef Py_ssize_t rows = planes.shape[1], pitch = planes.shape[2] + 2, o, i
    padded = np.zeros((len(planes), rows + 2, pitch), np.float32)
    padded[:, 1:rows + 1, 1:pitch - 1] = planes
    result = np.empty((len(biases), rows, pitch), np.float32)
    result[:] = biases[:, None, None]
    cdef const float[:, :, ::1] source = padded
    cdef float[:, :, ::1] out = result
    # With its margin, a plane is one long row. What is made in the margin is dropped.
    with nogil:
        for o in range(out.shape[0]):
            for i in range(source.shape[0]):
                add_filtered(&out[o, 0, 0], &source[i, 0, 0], &filters[o, i, 0, 0], pitch,
                             rows * pitch - 2)
    return result[:, :, :pitch - 2]


cdef void weigh_tile(
    const float* x, const float[:, ::1] weights, const float[::1] biases, Py_ssize_t first,
    float[:, ::1] out, Py_ssize_t left, Py_ssize_t width
) noexcept nogil:
    """Make OUTPUTS rows of LANES results. They stay in registers, and share each input."""
    cdef float[OUTPUTS][LANES] sums
    cdef const float* rows[OUTPUTS]
    cdef Py_ssize_t last = weights.shape[0] - 1, i, o, j
    for o in range(OUTPUTS):
        rows[o] = &weights[min(first + o, last), 0]
        for j in range(LANES):
            sums[o][j] = biases[min(first + o, last)]
    for i in range(weights.shape[1]):
        for j in range(LANES):
            for o in range(OUTPUTS):
                sums[o][j] = mad(rows[o][i], x[i * LANES + j], sums[o][j])
    for o in range(min(last + 1 - first, <Py_ssize_t>OUTPUTS)):
        for j in range(width):
            out[first + o, left + j] = sums[o][j]


def dense(inputs, const float[:, ::1] weights, const float[::1] biases, bint rectify):
    """Return weights · inputs + biases for columns of inputs. BLAS would start its own threads."""
    cdef const float[:, ::1] x = np.ascontiguousarray(inputs)
    cdef float[:, ::1] tile = np.zeros((x.shape[0], LANES), np.float32)
    result = np.empty((weights.shape[0], x.shape[1]), np.float32)
    cdef float[:, ::1] out = result
    cdef Py_ssize_t group, left, width, i, j
    with nogil:
        for group in range((x.shape[1] + LANES - 1) // LANES):
            left = group * LANES
            width = min(x.shape[1] - left, <Py_ssize_t>LANES)
            for i in range(x.shape[0]):
                for j in range(width):
                    tile[i, j] = x[i, left + j]
            for i in range((out.shape[0] + OUTPUTS - 1) // OUTPUTS):
                weigh_tile(&tile[0, 0], weights, biases, OUTPUTS * i, out, left, width)
    return np.maximum(result, 0, out=result) if rectify else result


def splat(const float[:, ::1] places, const float[:, ::1] weights, int rows, int cols):
    """Return a histogram for each row of `weights`. Each goes to the four bins around its place."""
    result = np.zeros((rows, cols, weights.shape[0]))
    cdef double[:, :, ::1] counts = result
    cdef Py_ssize_t i, k
    cdef float y, x, lower
    cdef int row, col
    with nogil:
        for i in range(places.shape[1]):
            y = clamp(places[0, i], <float>0, <float>(rows - 1.001))
            x = clamp(places[1, i], <float>0, <float>(cols - 1.001))
            row, col = min(max(<int>y, 0), rows - 2), min(max(<int>x, 0), cols - 2)
            y, x = y - row, x - col
            for k in range(weights.shape[0]):
                lower = y * weights[k, i]
                counts[row, col, k] += (weights[k, i] - lower) * (<float>1 - x)
                counts[row, col + 1, k] += (weights[k, i] - lower) * x
                counts[row + 1, col, k] += lower * (<float>1 - x)
                counts[row + 1, col + 1, k] += lower * x
    return result.transpose(2, 0, 1)
