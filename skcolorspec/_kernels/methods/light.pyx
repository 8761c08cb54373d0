"""Kernels that give a dark or grainy photo a new luminance. p starts with the three weights.

Plain version: in tests/kernels/test_plain_steps.py.
"""

from ..engine.block cimport BLOCK, clamp, export, larger, real, smaller, unit
from ..engine.vecmath cimport power, root
from .gamut cimport BLUE, RED, fit_chroma, luma, specify_hue_safe

# Where the parameters lie, after the weights.
cdef enum:
    AMOUNT = 3
    MAX_GAIN = 3
    BLACK_OFFSET = 4
    LEVEL = 5
    FLARE = 6
    EXPONENT = 3
    LEAST_LIGHT = 4


cdef void towards_luminance(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, and a luminance → R, G, B with the same chroma.

    p ends with the fraction of the way to go.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], amount = <real>p[AMOUNT], y
    cdef Py_ssize_t i
    for i in range(n):
        y = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        fit_chroma(w + i, unit(y + amount * (w[3 * BLOCK + i] - y)),
                   w[i] - y, w[BLOCK + i] - y, w[2 * BLOCK + i] - y, <real>1)


cdef inline void dequantize(
    real* values, const real* means, Py_ssize_t n, real level
) noexcept nogil:
    """Move values towards their local means, by no more than rounding may have moved them.

    A smooth sky then has no steps for a gain to enlarge. Detail two levels away stays.
    """
    cdef real away, most
    cdef Py_ssize_t i
    for i in range(n):
        away = means[i] - values[i]
        most = clamp(level - <real>0.5 * abs(away), <real>0, <real>0.5 * level)
        values[i] += clamp(away, -most, most)


cdef inline real less_flare(real value, real flare, real share) noexcept nogil:
    """Take a share of the flare off a value. White stays white."""
    return (value - share * smaller(value, flare)) / (<real>1 - share * flare)


cdef void lift(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, a gain's slope and offset against the root of Y, the local means → R, G, B, lifted.

    p: weights, the largest gain, the offset below which black does not pass its gain on to chroma,
    the size of a stored level, and the flare of each channel. A shoulder takes the gain from what
    would otherwise pass white.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], most = <real>p[MAX_GAIN], y, gain, one = 1
    cdef double[3] rule = [1, p[BLACK_OFFSET], p[BLACK_OFFSET]]
    cdef real[3] flare
    cdef Py_ssize_t i, c
    for i in range(3 if p[LEVEL] != 0 else 0):
        dequantize(w + i * BLOCK, w + (5 + i) * BLOCK, n, <real>p[LEVEL])
    for c in range(3):
        flare[c] = <real>p[FLARE + c]
    for i in range(n):
        y = unit(luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb))
        y = less_flare(y, luma(flare[0], flare[1], flare[2], wr, wb), one)
        gain = smaller(larger(w[3 * BLOCK + i] * root(y) + w[4 * BLOCK + i], one), most)
        w[3 * BLOCK + i] = gain
    for i in range(n):
        gain = w[3 * BLOCK + i]
        for c in range(3):  # so the gain brings the flare back to just what it was
            w[c * BLOCK + i] = less_flare(w[c * BLOCK + i], flare[c], one - one / gain)
        y = unit(luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb))
        w[3 * BLOCK + i] = gain * y / root(one + (gain * gain - one) * y * y)
    specify_hue_safe(w, n, p, rule)


cdef void lift_smoothed(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """The planes of `lift`, and a luminance to give R, G and B first → R, G, B, lifted."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], shift
    cdef Py_ssize_t i, c
    for i in range(n):
        shift = w[8 * BLOCK + i] - luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        for c in range(3):
            w[c * BLOCK + i] += shift
    lift(w, n, p)


cdef void divide_by_illumination(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, and the slope and offset of the illumination against max(R, G, B) → R, G, B over a
    power of it. p: weights, that power, and the least illumination.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], gamma = <real>p[EXPONENT]
    cdef real least = <real>p[LEAST_LIGHT], light
    cdef double[3] rule = [1, 0, 0]
    cdef Py_ssize_t i
    for i in range(n):
        light = w[3 * BLOCK + i] * larger(larger(w[i], w[BLOCK + i]), w[2 * BLOCK + i])
        light = larger(unit(light + w[4 * BLOCK + i]), least)
        w[3 * BLOCK + i] = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb) * power(light, -gamma)
    specify_hue_safe(w, n, p, rule)


TOWARDS_LUMINANCE = export(<void*>towards_luminance[float], <void*>towards_luminance[double])
LIFT = export(<void*>lift[float], <void*>lift[double])
LIFT_SMOOTHED = export(<void*>lift_smoothed[float], <void*>lift_smoothed[double])
DIVIDE_BY_ILLUMINATION = export(<void*>divide_by_illumination[float],
                                <void*>divide_by_illumination[double])
