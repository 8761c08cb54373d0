"""The hot loops of the named methods for haze and water.

Plain version: in tests/kernels/test_published.py.
"""

import numpy as np

from cython.parallel cimport prange

from ..engine.block cimport BLOCK, export, larger, real
from ..engine.vecmath cimport root


cdef inline real length(real a, real b, real c) noexcept nogil:
    return root(a * a + b * b + c * c)


cdef void fusion_weights(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, Y, its 3 × 3 mean, and blurred L*, a*, b* → contrast, saliency, saturation.

    The weights of Ancuti 2018. p: the image's mean L*, a* and b*.
    """
    cdef real mean_l = <real>p[0], mean_a = <real>p[1], mean_b = <real>p[2], y, laplacian, spread
    cdef Py_ssize_t i
    for i in range(n):
        y = w[3 * BLOCK + i]
        laplacian = <real>9 * (y - w[4 * BLOCK + i])
        spread = length(w[i] - y, w[BLOCK + i] - y, w[2 * BLOCK + i] - y)
        w[i] = larger(laplacian, -laplacian)
        w[BLOCK + i] = <real>0.01 * length(
            w[5 * BLOCK + i] - mean_l, w[6 * BLOCK + i] - mean_a, w[7 * BLOCK + i] - mean_b
        )
        w[2 * BLOCK + i] = spread / root(<real>3)


cdef int near_line(
    const float* r, const float* g, const float* b, Py_ssize_t n, Py_ssize_t first,
    Py_ssize_t second, float near
) noexcept nogil:
    cdef float dr = r[second] - r[first], dg = g[second] - g[first], db = b[second] - b[first]
    cdef float scale = <float>1 / (length(dr, dg, db) + <float>1e-9), x, y, z, along
    cdef int count = 0
    cdef Py_ssize_t i
    for i in range(n):
        x, y, z = r[i] - r[first], g[i] - g[first], b[i] - b[first]
        along = (x * dr + y * dg + z * db) * scale
        count += x * x + y * y + z * z - along * along < near * near
    return count


def support(
    const float[:, :, ::1] colors, const long long[:, :, ::1] pairs, float near, int threads
):
    """Count the pixels of a patch whose colour is `near` the line through a pair of them.

    `colors` is channel × patch × pixel, `pairs` trial × 2 × patch, and the result trial × patch.
    """
    counts = np.empty((pairs.shape[0], pairs.shape[2]), np.intc)
    cdef int[:, ::1] out = counts
    cdef Py_ssize_t patch, k
    for patch in prange(pairs.shape[2], nogil=True, num_threads=threads, schedule="static"):
        for k in range(pairs.shape[0]):
            out[k, patch] = near_line(
                &colors[0, patch, 0], &colors[1, patch, 0], &colors[2, patch, 0], colors.shape[2],
                pairs[k, 0, patch], pairs[k, 1, patch], near,
            )
    return counts


FUSION_WEIGHTS = export(<void*>fusion_weights[float], NULL)
