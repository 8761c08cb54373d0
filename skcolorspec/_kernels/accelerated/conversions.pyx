"""Kernels between neighbouring colour spaces. A conversion is a chain of them.

Where a formula jumps, or turns rounding errors into a visible difference, the operations come in
scikit-image's order. The constants of Lab and Luv are rounded as they are there.

Plain version: `skimage.color`.
"""

from libc.math cimport M_LN2, log

from ..engine.block cimport BLOCK, clamp, export, larger, mad, real, smaller, unit
from ..engine.vecmath cimport (
    cosine_and_sine, cube_root, decode_srgb, encode_from_root, encode_srgb, encoding_root, exp_2,
    log_2, polar_angle, root
)

# Where the parameters lie.
cdef enum:
    MATRIX = 0
    ORIGIN = 9
    OFFSET = 12
    WHITE_Y = 0
    WHITE_U = 1
    WHITE_V = 2
    EPSILON = 3

cdef enum:
    MARKS = 3 * BLOCK  # the plane in which a kernel marks pixels for a tally


cdef void affine(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """x → matrix · (x − origin) + offset. p: those three."""
    cdef real[OFFSET + 3] k
    cdef real a, b, c
    cdef Py_ssize_t i, row
    for i in range(OFFSET + 3):
        k[i] = <real>p[i]
    for i in range(n):
        a = w[i] - k[ORIGIN]
        b = w[BLOCK + i] - k[ORIGIN + 1]
        c = w[2 * BLOCK + i] - k[ORIGIN + 2]
        for row in range(3):
            w[row * BLOCK + i] = k[OFFSET + row] + mad(
                c, k[MATRIX + 3 * row + 2], mad(b, k[MATRIX + 3 * row + 1], a * k[MATRIX + 3 * row])
            )


cdef void weighted_sum(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Three planes → one. p: their weights."""
    cdef real red = <real>p[0], green = <real>p[1], blue = <real>p[2]
    cdef Py_ssize_t i
    for i in range(n):
        w[i] = mad(w[2 * BLOCK + i], blue, mad(w[i], red, w[BLOCK + i] * green))


cdef void clip(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Limit three planes. p: the lowest and the highest value."""
    cdef real low = <real>p[0], high = <real>p[1]
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = clamp(w[c * BLOCK + i], low, high)


cdef void byte_curve(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Look three planes of an 8-bit image up. p: the value for each level."""
    cdef int[BLOCK] levels
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            levels[i] = <int>mad(w[c * BLOCK + i], <real>255, <real>0.5)
        for i in range(n):
            w[c * BLOCK + i] = <real>p[levels[i]]


cdef void decode(real* w, Py_ssize_t n, const double* _p) noexcept nogil:
    """sRGB → linear light."""
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = decode_srgb(w[c * BLOCK + i])


cdef void encode(float* w, Py_ssize_t n, const double* _p) noexcept nogil:
    """Linear light → sRGB, clipped."""
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = encode_srgb(w[c * BLOCK + i])


cdef void encode_double(double* w, Py_ssize_t n, const double* _p) noexcept nogil:
    """The same in two short loops, which the processor overlaps better than one long one."""
    cdef float[BLOCK] roots
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            roots[i] = encoding_root(w[c * BLOCK + i])
        for i in range(n):
            w[c * BLOCK + i] = encode_from_root(w[c * BLOCK + i], roots[i])


cdef void composite(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, alpha → R, G, B, clipped. p: the background."""
    cdef Py_ssize_t i, c
    cdef real alpha, background
    for c in range(3):
        background = <real>p[c]
        for i in range(n):
            alpha = w[3 * BLOCK + i]
            w[c * BLOCK + i] = unit((<real>1 - alpha) * background + alpha * w[c * BLOCK + i])


cdef void rgb_to_hsv(real* w, Py_ssize_t n, const double* _p) noexcept nogil:
    """For values that are not negative. Of two largest channels, the later one decides."""
    cdef real r, g, b, value, spread, sector, across, hue
    cdef Py_ssize_t i
    for i in range(n):
        r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        value = larger(larger(r, g), b)
        spread = value - smaller(smaller(r, g), b)
        sector = <real>2 if g == value else <real>0
        sector = <real>4 if b == value else sector
        across = b - r if g == value else g - b
        across = r - g if b == value else across
        hue = (sector + across / spread) / <real>6
        hue = hue + <real>1 if hue < <real>0 else hue
        w[i] = hue if spread > <real>0 else <real>0
        w[BLOCK + i] = spread / (value if value > <real>0 else <real>1)
        w[2 * BLOCK + i] = value


cdef inline real hsv_channel(real sector, real fraction, real s, real v) noexcept nogil:
    """Red, in one of the six sectors of hue. The other channels lag by two sectors each."""
    cdef real fall = fraction if sector == <real>1 else <real>0
    fall = <real>1 if abs(sector - <real>2.5) < <real>1 else fall
    fall = <real>1 - fraction if sector == <real>4 else fall
    return v * (<real>1 - fall * s)


cdef inline real wrapped(real sector) noexcept nogil:
    return sector - <real>6 if sector >= <real>6 else sector


cdef void hsv_to_rgb(real* w, Py_ssize_t n, const double* _p) noexcept nogil:
    """For a hue from 0 to below 2."""
    cdef real position, sector, fraction, s, v
    cdef Py_ssize_t i
    for i in range(n):
        position, s, v = w[i] * <real>6, w[BLOCK + i], w[2 * BLOCK + i]
        sector = <real><int>position
        fraction = position - sector
        sector = wrapped(sector)
        w[i] = hsv_channel(sector, fraction, s, v)
        w[BLOCK + i] = hsv_channel(wrapped(sector + <real>4), fraction, s, v)
        w[2 * BLOCK + i] = hsv_channel(wrapped(sector + <real>2), fraction, s, v)


cdef void relative_to_white(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """X, Y, Z → the same as fractions of the white's. p: the white."""
    cdef Py_ssize_t i, c
    cdef real white
    for c in range(3):
        white = <real>p[c]
        for i in range(n):
            w[c * BLOCK + i] /= white


cdef void relative_to_lab(real* w, Py_ssize_t n, const double* _p) noexcept nogil:
    """X, Y, Z as fractions of the white's → L, a, b."""
    cdef Py_ssize_t i, c
    cdef real t, curve, x, y, z
    for c in range(3):
        for i in range(n):
            t = w[c * BLOCK + i]
            curve = cube_root(t)
            w[c * BLOCK + i] = curve if t > <real>0.008856 else <real>7.787 * t + <real>(16.0 / 116)
    for i in range(n):
        x, y, z = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        w[i] = <real>116 * y - <real>16
        w[BLOCK + i] = <real>500 * (x - y)
        w[2 * BLOCK + i] = <real>200 * (y - z)


cdef inline real from_lab_curve(real f) noexcept nogil:
    return f * f * f if f > <real>0.2068966 else (f - <real>(16.0 / 116)) * <real>(1 / 7.787)


cdef void lab_to_xyz(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """L, a, b → X, Y, Z. It marks the pixels whose Z it has raised. p: the white."""
    cdef real white_x = <real>p[0], white_y = <real>p[1], white_z = <real>p[2], x, y, z
    cdef Py_ssize_t i
    for i in range(n):
        y = (w[i] + <real>16) / <real>116
        x = w[BLOCK + i] / <real>500 + y
        z = y - w[2 * BLOCK + i] / <real>200
        w[i] = white_x * from_lab_curve(x)
        w[BLOCK + i] = white_y * from_lab_curve(y)
        w[2 * BLOCK + i] = white_z * from_lab_curve(larger(z, <real>0))
        w[MARKS + i] = <real>1 if z < <real>0 else <real>0


cdef void xyz_to_luv(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """X, Y, Z → L, u, v. p: the white's Y, u′ and v′, and what is added to a denominator."""
    cdef real white_y = <real>p[WHITE_Y], u0 = <real>p[WHITE_U], v0 = <real>p[WHITE_V]
    cdef real epsilon = <real>p[EPSILON], x, y, t, curve, lightness, inverse
    cdef Py_ssize_t i
    for i in range(n):
        t = w[BLOCK + i] / white_y
        curve = <real>116 * cube_root(t) - <real>16
        w[3 * BLOCK + i] = curve if t > <real>0.008856 else <real>903.3 * t
    for i in range(n):
        x, y, lightness = w[i], w[BLOCK + i], w[3 * BLOCK + i]
        inverse = <real>1 / (x + <real>15 * y + <real>3 * w[2 * BLOCK + i] + epsilon)
        w[i] = lightness
        w[BLOCK + i] = <real>13 * lightness * (<real>4 * x * inverse - u0)
        w[2 * BLOCK + i] = <real>13 * lightness * (<real>9 * y * inverse - v0)


cdef void luv_to_xyz(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """L, u, v → X, Y, Z. It marks pixels near a pole, where no real colour lies. p: as above."""
    cdef real white_y = <real>p[WHITE_Y], u0 = <real>p[WHITE_U], v0 = <real>p[WHITE_V]
    cdef real epsilon = <real>p[EPSILON], lightness, f, y, scale, u, v
    cdef Py_ssize_t i
    for i in range(n):
        lightness = w[i]
        f = (lightness + <real>16) * <real>(1.0 / 116)
        y = white_y * (f * f * f if lightness > <real>7.999625 else lightness * <real>(1 / 903.3))
        scale = <real>1 / (<real>13 * lightness + epsilon)
        u, v = u0 + w[BLOCK + i] * scale, v0 + w[2 * BLOCK + i] * scale
        scale = y / (<real>4 * v)
        w[i] = <real>9 * u * scale
        w[BLOCK + i] = y
        w[2 * BLOCK + i] = (<real>12 - <real>3 * u - <real>20 * v) * scale
        w[MARKS + i] = <real>1 if (lightness < <real>0) | (abs(v) < <real>0.01) else <real>0


cdef void lab_to_lch(real* w, Py_ssize_t n, const double* _p) noexcept nogil:
    cdef real a, b
    cdef Py_ssize_t i
    for i in range(n):
        a, b = w[BLOCK + i], w[2 * BLOCK + i]
        w[BLOCK + i] = root(a * a + b * b)
        w[2 * BLOCK + i] = polar_angle(b, a)


cdef void lch_to_lab(real* w, Py_ssize_t n, const double* _p) noexcept nogil:
    cdef real chroma, cosine, sine
    cdef Py_ssize_t i
    for i in range(n):
        chroma = w[BLOCK + i]
        cosine_and_sine(w[2 * BLOCK + i], &cosine, &sine)
        w[BLOCK + i] = chroma * cosine
        w[2 * BLOCK + i] = chroma * sine


cdef void to_density(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Transmitted light → optical density. p: the light at density 1, which is the highest."""
    cdef real darkest = <real>p[0], scale = <real>(M_LN2 / log(p[0]))
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = scale * log_2(larger(w[c * BLOCK + i], darkest))


cdef void from_density(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Optical density → transmitted light, up to 1. p: the light at density 1."""
    cdef real scale = <real>(log(p[0]) / M_LN2)
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = exp_2(smaller(scale * w[c * BLOCK + i], <real>0))


AFFINE = export(<void*>affine[float], <void*>affine[double])
WEIGHTED_SUM = export(<void*>weighted_sum[float], <void*>weighted_sum[double])
CLIP = export(NULL, <void*>clip[double])
BYTE_CURVE = export(NULL, <void*>byte_curve[double])
DECODE = export(<void*>decode[float], <void*>decode[double])
ENCODE = export(<void*>encode, <void*>encode_double)
COMPOSITE = export(<void*>composite[float], <void*>composite[double])
RGB_TO_HSV = export(<void*>rgb_to_hsv[float], <void*>rgb_to_hsv[double])
HSV_TO_RGB = export(<void*>hsv_to_rgb[float], <void*>hsv_to_rgb[double])
RELATIVE_TO_WHITE = export(<void*>relative_to_white[float], <void*>relative_to_white[double])
RELATIVE_TO_LAB = export(<void*>relative_to_lab[float], <void*>relative_to_lab[double])
LAB_TO_XYZ = export(<void*>lab_to_xyz[float], <void*>lab_to_xyz[double])
XYZ_TO_LUV = export(<void*>xyz_to_luv[float], <void*>xyz_to_luv[double])
LUV_TO_XYZ = export(<void*>luv_to_xyz[float], <void*>luv_to_xyz[double])
LAB_TO_LCH = export(<void*>lab_to_lch[float], <void*>lab_to_lch[double])
LCH_TO_LAB = export(<void*>lch_to_lab[float], <void*>lch_to_lab[double])
TO_DENSITY = export(NULL, <void*>to_density[double])
FROM_DENSITY = export(NULL, <void*>from_density[double])
