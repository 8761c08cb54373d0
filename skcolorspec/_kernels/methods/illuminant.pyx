"""What the "auto" white balance measures on a thumbnail in linear light.

Plain version: in tests/kernels/test_plain_steps.py.
"""

import numpy as np

from libc.math cimport M_LOG2E

from ..engine.block cimport BLOCK, clamp, export, larger, real, smaller
from ..engine.vecmath cimport exp_2, root


cdef void histogram_weights(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Brightness, valid, texture, shading, colour contrast → the weight of a pixel in seven
    histograms: of all, bright, the brightest, dark, textured, flat and grey surfaces.

    p: the brightness that halves a weight, and the colour contrast that is only noise.
    """
    cdef real dark = <real>p[0], noise = <real>p[1], bright, seen, texture, gray, square, flat
    cdef real brightest = 1.25  # relative to the picture, so that one lamp does not decide
    cdef double shadow_rate = 20
    cdef Py_ssize_t i
    for i in range(n):
        bright, texture = smaller(w[i], brightest), w[2 * BLOCK + i]
        seen = w[BLOCK + i] * root(larger(bright, <real>0)) * bright / (bright + dark)
        gray, square = w[3 * BLOCK + i] / (w[4 * BLOCK + i] + noise), bright * bright
        flat = (<real>1 - texture) * (<real>1 - texture)
        w[i], w[BLOCK + i] = seen, seen * square
        square *= square
        w[2 * BLOCK + i] = seen * square * square * square
        w[3 * BLOCK + i] = seen * exp_2(<real>(-shadow_rate * M_LOG2E) * bright)
        w[4 * BLOCK + i] = seen * texture * texture
        w[5 * BLOCK + i] = seen * flat * flat * flat
        w[6 * BLOCK + i] = seen * gray * gray * bright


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


HISTOGRAM_WEIGHTS = export(<void*>histogram_weights[float], NULL)
