"""Kernels that measure the difference between two colours: L, a, b of each → ΔE.

Two of the formulas jump at certain hues. Rounding decides on which side such a pair falls, so those
kernels mark it in a second plane, and the caller asks scikit-image. Their `margin` is the angle
within which rounding may decide.

Plain version: the `deltaE` functions of `skimage.color`.
"""

from libc.math cimport M_PI, cos, hypot, sin

from ..engine.block cimport BLOCK, export, larger, mad, real, smaller
from ..engine.vecmath cimport exp_2, polar_angle, root, small_sine

# Where each plane starts: the two colours, and then scratch.
cdef enum:
    L1 = 0
    A1 = BLOCK
    B1 = 2 * BLOCK
    L2 = 3 * BLOCK
    A2 = 4 * BLOCK
    B2 = 5 * BLOCK
    C1 = 6 * BLOCK
    C2 = 7 * BLOCK
    HUE_TERM = 8 * BLOCK
    MEAN_COS = 9 * BLOCK
    MEAN_SIN = 10 * BLOCK
    ROTATION = 11 * BLOCK
    AT_JUMP = 12 * BLOCK

# Where each plane of the result starts.
cdef enum:
    DIFFERENCE = 0
    MARKS = BLOCK

# Where the parameters lie.
cdef enum:
    K_L = 0
    K_C = 1
    K_H = 2
    MARGIN = 3
    K_1 = 3
    K_2 = 4


cdef inline real squared(real x) noexcept nogil:
    return x * x


cdef inline real length(real x, real y) noexcept nogil:
    return root(mad(x, x, y * y))


cdef inline double radians(double degrees) noexcept nogil:
    return degrees * (M_PI / 180)


cdef inline real cos_plus(real cosine, real sine, double degrees) noexcept nogil:
    """The cosine of an angle plus some degrees, from the angle's cosine and sine."""
    return mad(cosine, <real>cos(radians(degrees)), sine * <real>-sin(radians(degrees)))


cdef void cie76(real* w, Py_ssize_t n, const double* _p) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        w[DIFFERENCE + i] = root(squared(w[L2 + i] - w[L1 + i]) + squared(w[A2 + i] - w[A1 + i])
                                 + squared(w[B2 + i] - w[B1 + i]))


cdef void chromas_and_hue_difference(double* w, Py_ssize_t n) noexcept nogil:
    """Fill C1, C2, and HUE_TERM with ΔH² = 2·(C1·C2 − a1·a2 − b1·b2).

    For two equal colours, that leaves the rounding error of their chromas, whose root is up to
    1e-6. There we take the chromas from `hypot`, as NumPy does, and so have the same error.
    """
    cdef Py_ssize_t i
    for i in range(n):
        w[C1 + i] = length(w[A1 + i], w[B1 + i])
        w[C2 + i] = length(w[A2 + i], w[B2 + i])
    for i in range(n):
        if abs(w[A1 + i] - w[A2 + i]) + abs(w[B1 + i] - w[B2 + i]) < 0.01:
            w[C1 + i] = hypot(w[A1 + i], w[B1 + i])
            w[C2 + i] = hypot(w[A2 + i], w[B2 + i])
    for i in range(n):
        w[HUE_TERM + i] = 2 * (
            w[C1 + i] * w[C2 + i] - (w[A1 + i] * w[A2 + i] + w[B1 + i] * w[B2 + i]))


cdef inline double weighted_distance(
    const double* w, double lightness_scale, double chroma_scale, double hue_scale
) noexcept nogil:
    return root(larger(squared((w[L1] - w[L2]) / lightness_scale)
                       + squared((w[C1] - w[C2]) / chroma_scale)
                       + w[HUE_TERM] / squared(hue_scale), <double>0))


cdef void cie94(double* w, Py_ssize_t n, const double* p) noexcept nogil:
    """p: kL, kC, kH, k1, k2."""
    cdef double k_l = p[K_L], k_c = p[K_C], k_h = p[K_H], k_1 = p[K_1], k_2 = p[K_2]
    cdef Py_ssize_t i
    chromas_and_hue_difference(w, n)
    for i in range(n):
        w[DIFFERENCE + i] = weighted_distance(
            w + i, k_l, k_c * (1 + k_1 * w[C1 + i]), k_h * (1 + k_2 * w[C1 + i]))


cdef void cmc(double* w, Py_ssize_t n, const double* p) noexcept nogil:
    """p: kL, kC, a kH of 1, and the margin."""
    cdef double k_l = p[K_L], k_c = p[K_C], margin = p[MARGIN]
    cdef double lightness, chroma, a, b, past_start, before_end, t, f, s_l, s_c
    cdef bint is_bluish
    cdef Py_ssize_t i
    chromas_and_hue_difference(w, n)
    for i in range(n):
        lightness, a, b, chroma = w[L1 + i], w[A1 + i], w[B1 + i], w[C1 + i]
        # The chroma times the sines of the angles from 164° to the hue, and from the hue to 345°.
        # That arc is a little more than half a turn, so one of them is positive on all of it.
        past_start, before_end = cos_plus(a, b, -164 - 90), cos_plus(a, b, 90 - 345)
        is_bluish = larger(past_start, before_end) >= 0
        t = 0.2 * abs(cos_plus(a, b, 168)) if is_bluish else 0.4 * abs(cos_plus(a, b, 35))
        t = t / larger(chroma, <double>1e-100) + (0.56 if is_bluish else 0.36)
        f = squared(chroma) / root(squared(squared(chroma)) + 1900)
        s_l = 0.040975 * lightness / (1 + 0.01765 * lightness)
        s_l = 0.511 if lightness < 16 else s_l
        s_c = 0.638 + 0.0638 * chroma / (1 + 0.0131 * chroma)
        w[DIFFERENCE + i] = weighted_distance(w + i, k_l * s_l, k_c * s_c, s_c * (f * t + 1 - f))
        w[MARKS + i] = 1.0 if abs(larger(past_start, before_end)) < margin * chroma else 0.0


cdef inline real vividness(real chroma) noexcept nogil:
    """√(C⁷ / (C⁷ + 25⁷))."""
    cdef real ratio = chroma * <real>(1.0 / 25)
    cdef real seventh = squared(squared(ratio) * ratio) * ratio
    return root(seventh / (seventh + <real>1))


cdef void stretch_red_green(real* w, Py_ssize_t n) noexcept nogil:
    """Turn a into a′, which is up to half as large again near grey, and fill C1 and C2."""
    cdef real mean, scale
    cdef Py_ssize_t i
    for i in range(n):
        mean = <real>0.5 * (length(w[A1 + i], w[B1 + i]) + length(w[A2 + i], w[B2 + i]))
        scale = <real>1.5 - <real>0.5 * vividness(mean)
        w[A1 + i] *= scale
        w[A2 + i] *= scale
    for i in range(n):
        w[C1 + i] = length(w[A1 + i], w[B1 + i])
        w[C2 + i] = length(w[A2 + i], w[B2 + i])


cdef void compare_hues(real* w, Py_ssize_t n, real margin) noexcept nogil:
    """Fill HUE_TERM with ΔH′, MEAN_COS and MEAN_SIN with the mean hue, and AT_JUMP.

    With the hues as unit vectors u and v, ΔH′ is ±√(C1·C2)·|v − u|. The mean hue points along
    u + v, and also at a right angle to v − u. Where one of these vanishes the other does not, so
    their sum is precise for all pairs. Beside a grey, ΔH′ is 0 and the mean hue has no effect.
    """
    cdef real tiny = 1e-15, inverse, ux, uy, vx, vy, cross, turn, x, y
    cdef bint are_opposite, is_mean_red
    cdef Py_ssize_t i
    for i in range(n):
        inverse = <real>1 / larger(w[C1 + i], tiny)
        ux, uy = w[A1 + i] * inverse, w[B1 + i] * inverse
        inverse = <real>1 / larger(w[C2 + i], tiny)
        vx, vy = w[A2 + i] * inverse, w[B2 + i] * inverse
        cross = ux * vy - uy * vx
        turn = <real>-1 if cross < <real>0 else <real>1
        x, y = ux + vx + turn * (vy - uy), uy + vy - turn * (vx - ux)
        inverse = <real>1 / larger(length(x, y), tiny)
        w[MEAN_COS + i], w[MEAN_SIN + i] = x * inverse, y * inverse
        w[HUE_TERM + i] = turn * root(w[C1 + i] * w[C2 + i] * (squared(vx - ux) + squared(vy - uy)))
        # The mean of opposite hues may be on either side, and a mean of 0° may count as 360°.
        are_opposite = (abs(cross) < margin) & (ux * vx + uy * vy < <real>0)
        is_mean_red = (abs(y) < margin * x) & (smaller(uy, vy) < <real>0)
        w[AT_JUMP + i] = <real>1 if are_opposite | is_mean_red else <real>0


cdef inline real hue_weight(real c, real s) noexcept nogil:
    """T, from the cosine and sine of the mean hue. Multiples of it follow by complex products."""
    cdef real c2 = c * c - s * s, s2 = <real>2 * c * s
    cdef real c3 = c2 * c - s2 * s, s3 = s2 * c + c2 * s
    cdef real c4 = c2 * c2 - s2 * s2, s4 = <real>2 * c2 * s2
    return (<real>1 - <real>0.17 * cos_plus(c, s, -30) + <real>0.24 * c2
            + <real>0.32 * cos_plus(c3, s3, 6) - <real>0.2 * cos_plus(c4, s4, -63))


cdef void rotate_blues(real* w, Py_ssize_t n) noexcept nogil:
    """Fill ROTATION with sin(2·Δθ), where Δθ = 30°·exp(−((mean hue − 275°) / 25°)²)."""
    cdef real away
    cdef Py_ssize_t i
    for i in range(n):
        away = polar_angle(w[MEAN_SIN + i], w[MEAN_COS + i]) - <real>radians(275)
        w[ROTATION + i] = squared(away) * <real>(-1.4426950408889634 / squared(radians(25)))
    for i in range(n):
        # The floor of 2^−50 keeps the series clear of denormal numbers, which are slow.
        w[ROTATION + i] = small_sine(<real>radians(60) * exp_2(larger(w[ROTATION + i], <real>-50)))


cdef void ciede2000(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Sharma, Wu and Dalal 2005, with no angle but that of the rotation. p: kL, kC, kH, margin."""
    cdef real k_l = <real>p[K_L], k_c = <real>p[K_C], k_h = <real>p[K_H]
    cdef real from_middle, distance, mean, lightness, chroma, hue, rotation
    cdef Py_ssize_t i
    stretch_red_green(w, n)
    compare_hues(w, n, <real>p[MARGIN])
    rotate_blues(w, n)
    for i in range(n):
        mean = <real>0.5 * (w[C1 + i] + w[C2 + i])
        w[HUE_TERM + i] /= k_h * (
            <real>1 + <real>0.015 * mean * hue_weight(w[MEAN_COS + i], w[MEAN_SIN + i]))
        w[ROTATION + i] *= <real>-2 * vividness(mean)
    for i in range(n):
        from_middle = squared(<real>0.5 * (w[L1 + i] + w[L2 + i]) - <real>50)
        distance = root(<real>20 + from_middle)
        lightness = (w[L2 + i] - w[L1 + i]) * distance / (
            k_l * (distance + <real>0.015 * from_middle))
        mean = <real>0.5 * (w[C1 + i] + w[C2 + i])
        chroma = (w[C2 + i] - w[C1 + i]) / (k_c * (<real>1 + <real>0.045 * mean))
        hue, rotation = w[HUE_TERM + i], w[ROTATION + i]
        w[DIFFERENCE + i] = root(larger(
            squared(lightness) + squared(chroma) + squared(hue) + rotation * chroma * hue, <real>0))
        w[MARKS + i] = w[AT_JUMP + i]


CIE76 = export(<void*>cie76[float], <void*>cie76[double])
CIE94 = export(NULL, <void*>cie94)
CMC = export(NULL, <void*>cmc)
CIEDE2000 = export(<void*>ciede2000[float], <void*>ciede2000[double])
