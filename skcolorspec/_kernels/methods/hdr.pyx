"""From the signal of an HDR picture (ITU-R BT.2100) to sRGB. Light is in units of 10 000 cd/m².

Plain version: in tests/color/test_tone_map.py.
"""

from ..engine.block cimport BLOCK, export, larger, mad, real, smaller, unit
from ..engine.vecmath cimport encode_srgb, exp_2, power, root
from .gamut cimport fit_gamut, luma

# Where each parameter lies.
cdef enum:
    IS_HLG = 0
    WEIGHTS = 1  # of the source's R, G and B in its luminance
    MATRIX = 4  # from those to sRGB's
    PEAK = 13  # the source's highest luminance
    SYSTEM_GAMMA = 14
    WHITE = 15  # the luminance that becomes white
    PEAK_SIGNAL = 16  # those two as PQ signals
    WHITE_SIGNAL = 17


cdef inline real pq_to_light(real signal) noexcept nogil:
    cdef real x = power(signal, <real>(32.0 / 2523))
    return power((x - <real>(107.0 / 128)) / (<real>(2413.0 / 128) - <real>(299.0 / 16) * x),
                 <real>(8192.0 / 1305))


cdef inline real light_to_pq(real light) noexcept nogil:
    cdef real x = power(light, <real>(1305.0 / 8192))
    return power(mad(<real>(2413.0 / 128), x, <real>(107.0 / 128))
                 / mad(<real>(299.0 / 16), x, <real>1), <real>(2523.0 / 32))


cdef inline real hlg_to_scene(real signal) noexcept nogil:
    cdef real high = exp_2((signal - <real>0.55991073) * <real>(1.4426950408889634 / 0.17883277))
    return (high + <real>0.28466892) / <real>12 if signal > <real>0.5 else signal * signal / <real>3


cdef inline void decode(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """The signal → the light of a display, with its luminance in plane 3."""
    cdef real wr = <real>p[WEIGHTS], wb = <real>p[WEIGHTS + 2], peak = <real>p[PEAK], gain
    cdef real exponent = <real>(p[SYSTEM_GAMMA] - 1)
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n if p[IS_HLG] else 0):
            w[c * BLOCK + i] = hlg_to_scene(unit(w[c * BLOCK + i]))
        for i in range(0 if p[IS_HLG] else n):
            w[c * BLOCK + i] = pq_to_light(unit(w[c * BLOCK + i]))
    for i in range(n):
        w[3 * BLOCK + i] = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
    for i in range(n if p[IS_HLG] else 0):
        gain = peak * power(w[3 * BLOCK + i], exponent)
        for c in range(4):
            w[c * BLOCK + i] *= gain


cdef inline void compress(real* y, Py_ssize_t n, const double* p) noexcept nogil:
    """Luminance → the gain that takes it to its fraction of white, by the EETF of BT.2390."""
    cdef real[BLOCK] signal
    cdef real white = <real>p[WHITE], top = <real>p[WHITE_SIGNAL], t, mapped
    cdef real knee = <real>(1.5 * p[WHITE_SIGNAL] - 0.5 * p[PEAK_SIGNAL])
    cdef real span = <real>larger(1.5 * (p[PEAK_SIGNAL] - p[WHITE_SIGNAL]), 1e-9)
    cdef Py_ssize_t i
    for i in range(n):
        # With this knee, the report's Hermite spline is one cube.
        t = unit(<real>1 - (light_to_pq(y[i]) - knee) / span)
        signal[i] = top - (top - knee) * t * t * t if t < <real>1 else <real>0
    for i in range(n):
        mapped = pq_to_light(signal[i]) / larger(y[i], <real>1e-12)
        y[i] = (smaller(mapped, <real>1) if signal[i] > <real>0 else <real>1) / white


cdef inline real luminance(real r, real g, real b) noexcept nogil:
    return luma(r, g, b, <real>0.212639006, <real>0.072192315)


cdef inline void above_black(real* rgb, real r, real g, real b) noexcept nogil:
    """Store a colour with no channel below 0, by the oblique projection in linear light."""
    cdef real top = larger(larger(r, g), larger(b, <real>1))
    cdef Py_ssize_t c
    fit_gamut(rgb, r / top, g / top, b / top, <real>0.212639006, <real>0.072192315)
    for c in range(3):
        rgb[c * BLOCK] *= top


cdef inline void below_white(real* rgb) noexcept nogil:
    """Bring a channel above 1 down, and keep the luminance.

    In linear light a paler orange looks pink. So the colour moves straight towards white in the
    roots of its channels, which are close to sRGB's values. That takes one quadratic equation.
    """
    cdef real r = rgb[0], g = rgb[BLOCK], b = rgb[2 * BLOCK], one = 1
    cdef real top = larger(larger(r, g), larger(b, one))
    cdef real dr = one - root(r / top), dg = one - root(g / top), db = one - root(b / top)
    cdef real linear = luminance(dr, dg, db), square = luminance(dr * dr, dg * dg, db * db)
    cdef real lack = unit(one - luminance(r, g, b))
    cdef real kept = smaller(one, lack / larger(
        linear + root(larger(linear * linear - square * lack, <real>0)), <real>1e-12))
    rgb[0] = (one - kept * dr) * (one - kept * dr) if top > one else r
    rgb[BLOCK] = (one - kept * dg) * (one - kept * dg) if top > one else g
    rgb[2 * BLOCK] = (one - kept * db) * (one - kept * db) if top > one else b


cdef void tone_map(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    cdef real[9] m
    cdef real r, g, b, gain
    cdef Py_ssize_t i, c
    for i in range(9):
        m[i] = <real>p[MATRIX + i]
    decode(w, n, p)
    compress(w + 3 * BLOCK, n, p)
    for i in range(n):
        gain = w[3 * BLOCK + i]
        r, g, b = gain * w[i], gain * w[BLOCK + i], gain * w[2 * BLOCK + i]
        above_black(w + i, m[0] * r + m[1] * g + m[2] * b, m[3] * r + m[4] * g + m[5] * b,
                    m[6] * r + m[7] * g + m[8] * b)
    for i in range(n):
        below_white(w + i)
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = encode_srgb(w[c * BLOCK + i])


TONE_MAP = export(<void*>tone_map[float], <void*>tone_map[double])
