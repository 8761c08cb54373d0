# Elementary functions as straight-line series, so that loops which call them vectorise.
# Each takes enough terms for its type, and is good to a few units in the last place.

from libc.math cimport M_PI, copysign, copysignf, floor, floorf, sqrt, sqrtf
from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from .block cimport clamp, larger, mad, real, smaller, unit

# For `_rough_inverse_root`, by the root's degree.
cdef enum:
    CUBE_BIAS = 0x54A21D2A
    FIFTH_BIAS = 0x4C2C0000
    TWELFTH_BIAS = 0x44C3C000


cdef inline real root(real x) noexcept nogil:
    if real is float:
        return sqrtf(x)
    else:
        return sqrt(x)


cdef inline real round_down(real x) noexcept nogil:
    if real is float:
        return floorf(x)
    else:
        return floor(x)


cdef inline real round_to_even(real x) noexcept nogil:
    """The nearest whole number, for |x| < 2^22. Adding `shift` leaves no bits for a fraction."""
    cdef real shift = 12582912.0 if real is float else 6755399441055744.0
    return (x + shift) - shift


cdef inline real _mantissa(real x, real* exponent) noexcept nogil:
    """Split x > 0 into m · 2^exponent with m in [√½, √2)."""
    cdef uint32_t narrow, narrow_exponent
    cdef uint64_t bits64, exponent64
    if real is float:
        memcpy(&narrow, &x, 4)
        narrow_exponent = (narrow + 0x004AFB0DU) >> 23
        narrow += 0x3F800000U - (narrow_exponent << 23)
        memcpy(&x, &narrow, 4)
        exponent[0] = <float>(<int>narrow_exponent - 127)
    else:
        memcpy(&bits64, &x, 8)
        exponent64 = (bits64 + 0x00095F619980C433ULL) >> 52
        bits64 += 0x3FF0000000000000ULL - (exponent64 << 52)
        memcpy(&x, &bits64, 8)
        # Placed in the mantissa of 2^52, an integer converts without an AVX-512 instruction.
        exponent64 |= 0x4330000000000000ULL
        memcpy(exponent, &exponent64, 8)
        exponent[0] -= 4503599627371519.0
    return x


cdef inline real _odd_series(real x, real square, int terms) noexcept nogil:
    """x · (1 + square/3 + square²/5 + …): artanh for square = x², arctan for −x²."""
    cdef real total = <real>(1.0 / (2 * terms - 1))
    cdef int k
    for k in range(terms - 1):
        total = mad(total, square, <real>(1.0 / (2 * (terms - k) - 3)))
    return x * total


cdef inline real log_2(real x) noexcept nogil:
    cdef real exponent
    cdef real m = _mantissa(x, &exponent)
    cdef real s = (m - <real>1) / (m + <real>1)
    cdef real artanh = _odd_series(s, s * s, 4 if real is float else 10)
    return mad(<real>2.8853900817779268, artanh, exponent)


cdef inline real exp_2(real x) noexcept nogil:
    """2^x, with x limited to ±125."""
    # Adding `shift` rounds to a whole number and leaves it, biased, in the lowest bits.
    cdef real shift = 12583039.0 if real is float else 6755399441056767.0
    cdef real limited = clamp(x, <real>-125, <real>125)
    cdef real scale = limited + shift
    cdef real t = (limited - (scale - shift)) * <real>0.6931471805599453
    cdef real square = t * t, total = 0
    cdef uint32_t narrow
    cdef uint64_t bits64
    if real is float:
        memcpy(&narrow, &scale, 4)
        narrow <<= 23
        memcpy(&scale, &narrow, 4)
        total = <real>(1.0 / 720)
    else:
        memcpy(&bits64, &scale, 8)
        bits64 <<= 52
        memcpy(&scale, &bits64, 8)
        total = 1.0 / 720 + t * (1.0 / 5040 + t * (1.0 / 40320 + t * (1.0 / 362880 + t * (
            1.0 / 3628800 + t * (1.0 / 39916800 + t * (1.0 / 479001600))))))
    # In pairs, which halves the chain of dependent operations.
    total = mad(square, total, mad(t, <real>(1.0 / 120), <real>(1.0 / 24)))
    total = mad(square, total, mad(t, <real>(1.0 / 6), <real>0.5))
    return scale * mad(square, total, <real>1 + t)


cdef inline real power(real x, real exponent) noexcept nogil:
    """x^exponent for x > 0, and 0 otherwise."""
    cdef real result = exp_2(exponent * log_2(larger(x, <real>1e-37)))
    return result if x > <real>0 else <real>0


cdef inline real small_arctan(real y, real x) noexcept nogil:
    """The angle of (x, y), within ±30°."""
    cdef real half = y / (x + root(x * x + y * y))  # the tangent of half the angle
    return <real>2 * _odd_series(half, -half * half, 6 if real is float else 13)


cdef inline real with_sign_of(real magnitude, real sign) noexcept nogil:
    if real is float:
        return copysignf(magnitude, sign)
    else:
        return copysign(magnitude, sign)


cdef inline real polar_angle(real y, real x) noexcept nogil:
    """The angle of (x, y), from 0 to 2π. Zeros count with their signs, as in `atan2`."""
    cdef real near = smaller(abs(x), abs(y)), far = larger(abs(x), abs(y))
    cdef bint is_diagonal = near > far * <real>0.41421356  # then it is measured from 45°
    cdef real rise = near - far if is_diagonal else near
    cdef real run = near + far if is_diagonal else far
    cdef real slope = rise / (run if run > <real>0 else <real>1)
    cdef real angle = _odd_series(slope, -slope * slope, 8 if real is float else 15)
    angle += <real>(M_PI / 4) if is_diagonal else <real>0
    angle = <real>(M_PI / 2) - angle if abs(y) > abs(x) else angle
    angle = <real>M_PI - angle if with_sign_of(<real>1, x) < <real>0 else angle
    angle = with_sign_of(angle, y)
    return angle + <real>(2 * M_PI) if angle < <real>0 else angle


cdef inline real _wave_series(real square, int first, int terms) noexcept nogil:
    """Taylor's series in x² of cos x for `first` = 1, and of sin x / x for 2."""
    cdef real total = 1
    cdef int k, n
    for k in range(terms - 1):
        n = first + 2 * (terms - 2 - k)
        total = mad(square * <real>(-1.0 / (n * (n + 1))), total, <real>1)
    return total


cdef inline real small_sine(real angle) noexcept nogil:
    """The sine within ±90°."""
    return angle * _wave_series(angle * angle, 2, 6 if real is float else 10)


cdef inline void cosine_and_sine(real angle, real* cosine, real* sine) noexcept nogil:
    """For angles within about ±1000."""
    cdef real halves = round_to_even(angle * <real>(1 / M_PI))  # of a turn
    # π is split so that the product with its first part is exact.
    cdef real rest = (angle - halves * <real>3.140625) - halves * <real>(M_PI - 3.140625)
    cdef real is_odd = abs(halves - <real>2 * round_to_even(halves * <real>0.5))
    cdef real sign = <real>1 - <real>2 * is_odd
    cosine[0] = sign * _wave_series(rest * rest, 1, 7 if real is float else 11)
    sine[0] = sign * small_sine(rest)


cdef inline real small_tan(real angle) noexcept nogil:
    """The tangent within ±30°, by Lambert's continued fraction."""
    cdef real upper = 1, lower = 15, square = angle * angle
    cdef int k
    for k in range(7):
        upper, lower = lower, <real>(13 - 2 * k) * lower - square * upper
    return angle * upper / lower


cdef inline float _rough_inverse_root(float x, int degree, int bias) noexcept nogil:
    """x^(−1/degree) within 3.5%, from the bits of x."""
    cdef int bits
    memcpy(&bits, &x, 4)
    bits = bias - <int>(<float>bits * <float>(1.0 / degree))
    memcpy(&x, &bits, 4)
    return x


cdef inline float _binomial(float x, double a) noexcept nogil:
    """(1 − x)^(−a) for |x| < 0.2. Terms are taken in pairs, which need not wait for each other."""
    cdef float[8] k
    cdef float square = x * x
    cdef double term = 1
    cdef int i
    for i in range(8):
        k[i], term = term, term * (a + i) / (i + 1)
    return mad(square * square, mad(square, mad(k[7], x, k[6]), mad(k[5], x, k[4])),
               mad(square, mad(k[3], x, k[2]), mad(k[1], x, k[0])))


cdef inline float inverse_twelfth_root(float x) noexcept nogil:
    """The rough root is too far off for `_binomial`, so this takes two cubic steps."""
    cdef float r = _rough_inverse_root(x, 12, TWELFTH_BIAS), cube, miss
    cdef int _step
    for _step in range(2):
        cube = r * r * r
        miss = mad(-x * (cube * cube), cube * cube, <float>1)
        r = mad(r * miss, mad(miss, <float>(13.0 / 288), <float>(1.0 / 12)), r)
    return r


cdef inline float _inverse_root(float x, int degree, int bias) noexcept nogil:
    """x^(−1/degree) within 1e-4, for the degrees 3 and 5."""
    cdef float r = _rough_inverse_root(x, degree, bias), square = r * r
    cdef float miss = mad(-x * r, square if degree == 3 else square * square, <float>1)
    cdef double a = 1.0 / degree
    cdef float series = mad(mad(<float>(a * (a + 1) * (a + 2) / 6), miss, <float>(a * (a + 1) / 2)),
                            miss, <float>a)
    return mad(r * miss, series, r)


cdef inline double _mended(double value, double miss, double a) noexcept nogil:
    """value · (1 − miss)^(−a) for |miss| < 1e-3: from a rough root to double precision."""
    cdef double series = mad(a * (a + 1) * (a + 2) * (a + 3) / 24, miss, a * (a + 1) * (a + 2) / 6)
    return mad(value * miss, mad(mad(series, miss, a * (a + 1) / 2), miss, a), value)


cdef inline real cube_root(real x) noexcept nogil:
    """For x above about 1e-9."""
    cdef real r
    if real is float:
        r = _rough_inverse_root(larger(x, <real>1e-9), 3, CUBE_BIAS)
        return (x * r) * r * _binomial(mad(-x * r, r * r, <real>1), 2.0 / 3)
    else:
        r = _inverse_root(larger(<float>x, <float>1e-30), 3, CUBE_BIAS)
        return _mended((x * r) * r, mad(-x * r, r * r, <real>1), 2.0 / 3)


cdef inline real decode_srgb(real value) noexcept nogil:
    cdef real x = mad(value, <real>(1 / 1.055), <real>(0.055 / 1.055)), curve, r
    if real is float:
        r = _rough_inverse_root(larger(x, <real>0.05), 5, FIFTH_BIAS)
        x, r = x * r, r * r
        curve = x * x * x * _binomial(mad(-x * r, r, <real>1), 3.0 / 5)
    else:
        r = _inverse_root(larger(<float>x, <float>0.05), 5, FIFTH_BIAS)
        x, r = x * r, r * r
        curve = _mended(x * x * x, mad(-x * r, r, <real>1), 3.0 / 5)
    return curve if value > <real>0.04045 else value * <real>(1 / 12.92)


cdef inline real _finish_encoding(real light, real curve) noexcept nogil:
    curve = curve if light < <real>1 else <real>1
    return unit(curve if light > <real>0.0031308 else light * <real>12.92)


cdef inline float encoding_root(double light) noexcept nogil:
    return inverse_twelfth_root(clamp(<float>light, <float>0.001, <float>1))


cdef inline double encode_from_root(double light, double r) noexcept nogil:
    """The second half of `encode_srgb` in double precision, after `encoding_root`."""
    cdef double sixth = (r * r * r) * (r * r * r), half = light * sixth
    return _finish_encoding(
        light, 1.055 * _mended(half * r, mad(-half, sixth, <double>1), 7.0 / 12) - 0.055)


cdef inline real encode_srgb(real light) noexcept nogil:
    """The stored value of linear light, limited to [0, 1]."""
    cdef real s, curve
    if real is float:  # a rational function of the root, fitted to within 1e-7
        s = root(unit(light))
        curve = mad(mad(mad(mad(<real>73.6827896, s, <real>147.483309), s, <real>38.9642928),
                        s, <real>0.523093871), s, <real>-0.0511300056)
        curve /= mad(mad(mad(mad(<real>2.4327629, s, <real>92.7587961), s, <real>134.103394),
                         s, <real>30.3074279), s, <real>1)
        return _finish_encoding(light, curve)
    else:
        return encode_from_root(unit(light), encoding_root(light))
