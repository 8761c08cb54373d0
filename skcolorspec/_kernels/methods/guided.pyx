"""Kernels of a guided filter of two planes of chroma, in which windows that fit well count more.

Plain version: in tests/kernels/test_plain_steps.py.
"""

from ..engine.block cimport BLOCK, export, larger, real


cdef void products(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Y, U, V → those, YY, YU, YV and UU + VV."""
    cdef real y, u, v
    cdef Py_ssize_t i
    for i in range(n):
        y, u, v = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        w[3 * BLOCK + i], w[4 * BLOCK + i], w[5 * BLOCK + i] = y * y, y * u, y * v
        w[6 * BLOCK + i] = u * u + v * v


cdef void weighed_fit(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """The means of `products` → a weight, and that times the slopes and offsets of U and V.

    p: the variance of Y that gives half the slope; that of the residual that halves the weight; and
    how many times the residual counts against what is explained, in the fraction of slope that is
    kept.
    """
    cdef real flat = <real>p[0], residual = <real>p[1], damping = <real>p[2], zero = 0
    cdef real y, u, v, yu, yv, inverse, explained, missed, weight
    cdef Py_ssize_t i
    for i in range(n):
        y, u, v = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        yu, yv = w[4 * BLOCK + i] - y * u, w[5 * BLOCK + i] - y * v
        inverse = <real>1 / (larger(w[3 * BLOCK + i] - y * y, zero) + flat)
        explained = (yu * yu + yv * yv) * inverse + <real>1e-6
        missed = larger(w[6 * BLOCK + i] - u * u - v * v - explained, zero)
        inverse *= explained / (explained + damping * missed)
        w[i] = weight = residual / (missed + residual)
        w[BLOCK + i], w[2 * BLOCK + i] = weight * yu * inverse, weight * yv * inverse
        w[3 * BLOCK + i] = weight * (u - yu * inverse * y)
        w[4 * BLOCK + i] = weight * (v - yv * inverse * y)


cdef void blend_with_fit(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Y, U, V and the means of `weighed_fit` → U, V, blended with the fit by the weight p[0]."""
    cdef real fraction = <real>p[0], y, weight
    cdef Py_ssize_t i
    for i in range(n):
        y, weight = w[i], fraction / w[3 * BLOCK + i]
        w[i] = (<real>1 - fraction) * w[BLOCK + i] + weight * (
            w[4 * BLOCK + i] * y + w[6 * BLOCK + i])
        w[BLOCK + i] = (<real>1 - fraction) * w[2 * BLOCK + i] + weight * (
            w[5 * BLOCK + i] * y + w[7 * BLOCK + i])


cdef void add_detail(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Y, blurred Y, U, V, and two slopes → U, V with the detail that the blur took from Y."""
    cdef real detail
    cdef Py_ssize_t i
    for i in range(n):
        detail = w[i] - w[BLOCK + i]
        w[i] = w[2 * BLOCK + i] + w[4 * BLOCK + i] * detail
        w[BLOCK + i] = w[3 * BLOCK + i] + w[5 * BLOCK + i] * detail


PRODUCTS = export(<void*>products[float], NULL)
WEIGHED_FIT = export(<void*>weighed_fit[float], NULL)
BLEND_WITH_FIT = export(<void*>blend_with_fit[float], NULL)
ADD_DETAIL = export(<void*>add_detail[float], NULL)
