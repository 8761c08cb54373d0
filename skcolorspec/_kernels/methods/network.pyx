"""Small neural networks, and the histograms that one reads. None would gain from threads.

Plain version: SciPy's `correlate`, and a product of matrices.
"""

import numpy as np

from ..engine.block cimport clamp, mad

cdef enum:
    OUTPUTS = 4
    LANES = 16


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


cdef void gather_tile(
    float* restrict tile, const float* values, const Py_ssize_t[::1] starts,
    const Py_ssize_t* places, Py_ssize_t width
) noexcept nogil:
    """Copy the inputs of `width` places, which are in ascending order."""
    cdef Py_ssize_t i, j
    if width == LANES and places[LANES - 1] - places[0] == LANES - 1:
        values += places[0]
        for i in range(starts.shape[0]):
            for j in range(LANES):
                tile[i * LANES + j] = values[starts[i] + j]
        return
    for i in range(starts.shape[0]):
        for j in range(width):
            tile[i * LANES + j] = values[starts[i] + places[j]]


def weigh(
    const float[::1] values, const Py_ssize_t[::1] starts, const Py_ssize_t[::1] places,
    const float[:, ::1] weights, const float[::1] biases, bint rectify
):
    """Return weights · inputs + biases, where inputs[i, j] is values[starts[i] + places[j]].

    That is a dense layer or a convolution, as the indices say. BLAS would start its own threads.
    """
    if starts.shape[0] != weights.shape[1]:
        raise ValueError("the layer has another number of inputs")
    cdef float[:, ::1] tile = np.zeros((starts.shape[0], LANES), np.float32)
    result = np.empty((weights.shape[0], places.shape[0]), np.float32)
    cdef float[:, ::1] out = result
    cdef Py_ssize_t group, left, width, i
    with nogil:
        for group in range((places.shape[0] + LANES - 1) // LANES):
            left = group * LANES
            width = min(places.shape[0] - left, <Py_ssize_t>LANES)
            gather_tile(&tile[0, 0], &values[0], starts, &places[left], width)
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
