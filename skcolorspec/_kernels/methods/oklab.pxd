# The projection that keeps the hue of Oklab (Ottosson 2020).
#
# Scaling linear light leaves that hue as it is, and so does moving the cube roots of the cone
# responses towards their grey. So a colour is exposed to the luminance asked for. If a channel
# would then pass 1, it first moves towards grey just far enough.

from ..engine.block cimport BLOCK, larger, mad, real, smaller, unit
from .gamut cimport fit_chroma, fit_gamut, luma
from ..engine.vecmath cimport cube_root, decode_srgb, inverse_twelfth_root, power

# Planes of the scratch block.
cdef enum:
    GRAY = 0  # Oklab's L, and below, the way from it to each cube root
    AWAY = BLOCK
    LIGHT = 4 * BLOCK  # linear R, G, B at the current FRACTION of that way, with the highest at 1
    CURVED = 7 * BLOCK  # those to the power 1/2.4
    FRACTION = 10 * BLOCK
    HEADROOM = 11 * BLOCK  # how far the luminance of LIGHT is above the target
    LAST_SLOPE = 12 * BLOCK
    LAST_HEADROOM = 13 * BLOCK
    MAXIMUM = 14 * BLOCK
    OKLAB_SCRATCH = 15 * BLOCK


cdef inline real _curve(real light) noexcept nogil:
    """light^(1/2.4), which matters only above the toe of sRGB."""
    cdef real r
    if real is float:
        r = inverse_twelfth_root(larger(light, <real>1e-4))
        return light * r * (r * r) * ((r * r) * (r * r))
    else:
        return power(light, 1 / 2.4)


cdef inline real _encoded(real light, real curved) noexcept nogil:
    cdef real above = mad(<real>1.055, curved, <real>-0.055)
    return above if light > <real>0.0031308 else <real>12.92 * light


cdef inline real _luminance(const real* s, real gain, real curved, real wr, real wb) noexcept nogil:
    return luma(_encoded(gain * s[LIGHT], curved * s[CURVED]),
                _encoded(gain * s[LIGHT + BLOCK], curved * s[CURVED + BLOCK]),
                _encoded(gain * s[LIGHT + 2 * BLOCK], curved * s[CURVED + 2 * BLOCK]), wr, wb)


cdef inline void _start(real* w, real* s, Py_ssize_t n, real wr, real wb) noexcept nogil:
    """Find the cube roots. Each row of Oklab's matrices sums to 1, so `luma` can apply it."""
    cdef real r, g, b, y, target, black = 0.02
    cdef Py_ssize_t i, c
    for i in range(n):
        y = unit(luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb))
        w[3 * BLOCK + i] = target = unit(w[3 * BLOCK + i])
        # Near black, saturation is mostly noise. As with the offset of sRGB, lifting loses it.
        s[FRACTION + i] = smaller(<real>1, (y * (target + black) + <real>1e-12)
                                  / (target * (y + black) + <real>1e-12))
        fit_gamut(w + i, w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = decode_srgb(w[c * BLOCK + i]) + <real>2e-9
    for i in range(n):
        r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        w[i] = luma(r, g, b, <real>0.4122214708, <real>0.0514459929)
        w[BLOCK + i] = luma(r, g, b, <real>0.2119034982, <real>0.1073969566)
        w[2 * BLOCK + i] = luma(r, g, b, <real>0.0883024619, <real>0.6299787005)
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = cube_root(w[c * BLOCK + i])
    for i in range(n):
        y = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], <real>0.2104542553, <real>-0.0040720468)
        s[GRAY + i] = y
        for c in range(3):
            s[AWAY + c * BLOCK + i] = w[c * BLOCK + i] - y


cdef inline bint _try_fraction(
    const real* w, real* s, Py_ssize_t n, real wr, real wb
) noexcept nogil:
    """Fill in LIGHT, CURVED and HEADROOM, and tell whether any colour lacks headroom."""
    cdef real x, y, z, r, g, b, scale
    cdef Py_ssize_t i, c
    cdef int lacking = 0
    for i in range(n):
        x = mad(s[FRACTION + i], s[AWAY + i], s[GRAY + i])
        y = mad(s[FRACTION + i], s[AWAY + BLOCK + i], s[GRAY + i])
        z = mad(s[FRACTION + i], s[AWAY + 2 * BLOCK + i], s[GRAY + i])
        x, y, z = x * x * x, y * y * y, z * z * z
        # From pure blue, the way dips just outside R = 0. Staying on that face costs 0.2°.
        r = larger(luma(x, y, z, <real>4.0767416621, <real>0.2309699292), <real>0)
        g = larger(luma(x, y, z, <real>-1.2684380046, <real>-0.3413193965), <real>0)
        b = larger(luma(x, y, z, <real>-0.0041960863, <real>1.7076147010), <real>0)
        scale = <real>1 / larger(larger(r, g), b)
        s[LIGHT + i], s[LIGHT + BLOCK + i] = scale * r, scale * g
        s[LIGHT + 2 * BLOCK + i] = scale * b
    for c in range(3):
        for i in range(n):
            s[CURVED + c * BLOCK + i] = _curve(s[LIGHT + c * BLOCK + i])
    for i in range(n):
        s[HEADROOM + i] = _luminance(s + i, <real>1, <real>1, wr, wb) - w[3 * BLOCK + i]
        lacking |= s[HEADROOM + i] < <real>0
    return lacking


cdef inline void _next_fraction(const real* w, real* s, Py_ssize_t n) noexcept nogil:
    """Move FRACTION towards no headroom. A colour that had headroom from the start does not move.

    The luminance falls from white by `slope` times the fraction. That slope is interpolated between
    the last two tries. So the fraction stays above 0 for every target below white.
    """
    cdef real headroom, fall, slope, change, tiny = 1e-10
    cdef Py_ssize_t i
    for i in range(n):
        headroom, fall = s[HEADROOM + i], <real>1 - w[3 * BLOCK + i]
        slope = larger((fall - headroom) / (s[FRACTION + i] + tiny), tiny)
        change = headroom - s[LAST_HEADROOM + i]
        change = (s[LAST_SLOPE + i] - slope) * headroom * change / mad(change, change, tiny)
        s[LAST_SLOPE + i], s[LAST_HEADROOM + i] = slope, headroom
        s[FRACTION + i] = smaller(fall / larger(slope + change, <real>0.5 * slope), s[MAXIMUM + i])


cdef inline void _expose(real* w, real* s, Py_ssize_t n, real wr, real wb) noexcept nogil:
    """Find the gain by Newton's method. The oblique projection takes up what little is left.

    The first guess scales the stored values, which is right for grey and for the primaries.
    """
    cdef real gain, curved, slope, r, g, b, y, lowest_step = -0.7
    cdef real first_term = 1 / 2.4, second_term = -0.12153  # of (1 + y) to the power 1 / 2.4
    cdef real[3] weights = [wr, <real>1 - wr - wb, wb]
    cdef Py_ssize_t i, c, _
    for i in range(n):
        y = larger(unit(w[3 * BLOCK + i] / (s[HEADROOM + i] + w[3 * BLOCK + i])), <real>1e-9)
        w[i] = decode_srgb(y)
    for _ in range(2):
        for i in range(n):
            w[BLOCK + i] = _curve(w[i])
        for i in range(n):
            gain, curved, slope = w[i], w[BLOCK + i], 0
            for c in range(3):
                slope += weights[c] * smaller(
                    <real>12.92 * gain * s[LIGHT + c * BLOCK + i],
                    <real>(1.055 / 2.4) * curved * s[CURVED + c * BLOCK + i])
            y = w[3 * BLOCK + i] - _luminance(s + i, gain, curved, wr, wb)
            w[2 * BLOCK + i] = larger(y / slope, lowest_step)
            w[i] = gain * (<real>1 + w[2 * BLOCK + i])
    for i in range(n):
        y = w[2 * BLOCK + i]  # the last step is so small that a series gives its power
        gain, curved = w[i], w[BLOCK + i] * mad(y, mad(y, second_term, first_term), <real>1)
        r = _encoded(gain * s[LIGHT + i], curved * s[CURVED + i])
        g = _encoded(gain * s[LIGHT + BLOCK + i], curved * s[CURVED + BLOCK + i])
        b = _encoded(gain * s[LIGHT + 2 * BLOCK + i], curved * s[CURVED + 2 * BLOCK + i])
        y = luma(r, g, b, wr, wb)
        fit_chroma(w + i, w[3 * BLOCK + i], r - y, g - y, b - y, <real>1)


cdef inline void specify_perceptual(real* w, Py_ssize_t n, const double* weights) noexcept nogil:
    """R, G, B, target luminance → R, G, B."""
    cdef real[OKLAB_SCRATCH] s
    cdef real wr = <real>weights[0], wb = <real>weights[2]
    cdef Py_ssize_t i, _
    _start(w, &s[0], n, wr, wb)
    if _try_fraction(w, &s[0], n, wr, wb):
        for i in range(n):
            s[LAST_SLOPE + i], s[LAST_HEADROOM + i] = 0, s[HEADROOM + i]
            s[MAXIMUM + i] = s[FRACTION + i]
        for _ in range(4):  # with three, a vivid green can turn by 0.5°
            _next_fraction(w, &s[0], n)
            _try_fraction(w, &s[0], n, wr, wb)
    _expose(w, &s[0], n, wr, wb)
