"""Kernels that apply a restoration worked out on a small copy. p starts with the weights.

Plain version: in tests/kernels/test_plain_steps.py.
"""

from ..engine.block cimport BLOCK, clamp, export, larger, mad, real, unit
from .gamut cimport BLUE, RED, fit_gamut, luma

# Where the parameters lie, after the weights: of `transmission` and `recover`.
cdef enum:
    LEAST_TRANSMISSION = 3
    AIRLIGHT = 4
    GAINS = 7
    OFFSETS = 10

# Of `remove_veil`.
cdef enum:
    CHROMA_GAIN = 3
    SKY_TOLERANCE = 4
    SKY_SLOPE = 5
    BLUE_SKY = 6


cdef inline real transmitted(const real* w, real wr, real wb, real least) noexcept nogil:
    return clamp(w[3 * BLOCK] * luma(w[0], w[BLOCK], w[2 * BLOCK], wr, wb) + w[4 * BLOCK],
                 least, <real>1)


cdef void transmission(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, and the slope and offset of transmission against Y → t. p: weights, the least t."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], least = <real>p[LEAST_TRANSMISSION]
    cdef Py_ssize_t i
    for i in range(n):
        w[i] = transmitted(w + i, wr, wb, least)


cdef void recover(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """The inputs of `transmission` → clipped R, G, B. p: as there, the airlight A, and more.

    This inverts I = J·t + A·(1 − t), and gives each channel the gain and offset that p ends with.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], least = <real>p[LEAST_TRANSMISSION], airlight
    cdef real gain, level
    cdef Py_ssize_t i, c
    for i in range(n):
        w[4 * BLOCK + i] = <real>1 / transmitted(w + i, wr, wb, least)
    for c in range(3):
        airlight, gain = <real>p[AIRLIGHT + c], <real>p[GAINS + c]
        level = <real>(p[GAINS + c] * p[AIRLIGHT + c] + p[OFFSETS + c])
        for i in range(n):
            w[c * BLOCK + i] = unit(level + gain * (w[c * BLOCK + i] - airlight) * w[4 * BLOCK + i])


cdef void scale_channels(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, a gain for each, and an offset for each → clipped R, G, B."""
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = unit(w[c * BLOCK + i] * w[(3 + c) * BLOCK + i]
                                    + w[(6 + c) * BLOCK + i])


cdef void local_affine(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, a gain, and a slope and offset for each channel → gain·RGB + slope·Y + offset."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], r, g, b, y, gain
    cdef Py_ssize_t i
    for i in range(n):
        r, g, b, gain = w[i], w[BLOCK + i], w[2 * BLOCK + i], w[3 * BLOCK + i]
        y = luma(r, g, b, wr, wb)
        fit_gamut(w + i, mad(gain, r, mad(w[4 * BLOCK + i], y, w[5 * BLOCK + i])),
                  mad(gain, g, mad(w[6 * BLOCK + i], y, w[7 * BLOCK + i])),
                  mad(gain, b, mad(w[8 * BLOCK + i], y, w[9 * BLOCK + i])), wr, wb)


cdef void remove_veil(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, t, each channel's veil, a bias, the sky's blue and weight → R, G, B, detail's gain.

    p: weights, the gain of chroma, the sky's tolerance, its slope, and its lead of blue over red.
    The luminance that is left goes through y / (y + bias·(1 − y)). What is as bright as the sky
    stays as it is, and what is as blue keeps its chroma.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], chroma_gain = <real>p[CHROMA_GAIN]
    cdef real tolerance = <real>p[SKY_TOLERANCE], slope = <real>p[SKY_SLOPE], zero = 0, one = 1
    cdef real per_blue = <real>(1 / p[BLUE_SKY]), r, g, b, y, gain, chroma, distance, moved, stretch
    cdef Py_ssize_t i
    for i in range(n):
        stretch = one / w[3 * BLOCK + i]
        r, g = stretch * (w[i] - w[4 * BLOCK + i]), stretch * (w[BLOCK + i] - w[5 * BLOCK + i])
        b = stretch * (w[2 * BLOCK + i] - w[6 * BLOCK + i])
        y = unit(luma(r, g, b, wr, wb))
        gain = one / (y + w[7 * BLOCK + i] * (one - y))
        chroma = gain * chroma_gain
        y *= gain - chroma
        r, g = y + chroma * r - w[i], y + chroma * g - w[BLOCK + i]
        b = y + chroma * b - w[2 * BLOCK + i]
        distance = larger(w[8 * BLOCK + i] - w[2 * BLOCK + i], zero) / (
            tolerance + slope * larger(larger(abs(r), abs(g)), abs(b)))
        moved = larger(one - distance * distance, zero)
        moved = one - moved * moved * w[9 * BLOCK + i]
        chroma = moved * (one - w[9 * BLOCK + i] * unit(per_blue * (w[2 * BLOCK + i] - w[i])))
        y = (moved - chroma) * luma(r, g, b, wr, wb)
        w[i] += y + chroma * r
        w[BLOCK + i] += y + chroma * g
        w[2 * BLOCK + i] += y + chroma * b
        w[3 * BLOCK + i] = gain * stretch


REMOVE_VEIL = export(<void*>remove_veil[float], NULL)
TRANSMISSION = export(<void*>transmission[float], <void*>transmission[double])
SCALE_CHANNELS = export(<void*>scale_channels[float], <void*>scale_channels[double])
RECOVER = export(<void*>recover[float], <void*>recover[double])
LOCAL_AFFINE = export(<void*>local_affine[float], <void*>local_affine[double])
