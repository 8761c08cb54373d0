# CIELAB, with the constants of skimage.color, and its fit into the sRGB gamut.
#
# `p` holds two 3 × 3 matrices: from X/Xn, Y/Yn, Z/Zn to linear R, G, B, and back. Inside, a
# colour is fy = f(Y/Yn) and the offsets a/500 and −b/200 of f(X/Xn) and f(Z/Zn) from it.

from ..engine.block cimport BLOCK, clamp, larger, mad, real, smaller, unit
from .gamut cimport fit_chroma, luma
from ..engine.vecmath cimport cube_root, decode_srgb, encode_srgb, root

cdef enum:
    TO_XYZ = 9  # where the second matrix starts

# Planes of the scratch block that holds only the colours that are out of gamut.
cdef enum:
    FY = 3 * BLOCK
    FX = 4 * BLOCK  # where the search starts, and below, the way to the colour asked for
    FZ = 5 * BLOCK
    DX = 6 * BLOCK
    DZ = 7 * BLOCK
    OUTER = 8 * BLOCK
    INNER = 9 * BLOCK
    SCRATCH = 10 * BLOCK


cdef inline real _dot(const real* m, real x, real y, real z) noexcept nogil:
    return mad(m[0], x, mad(m[1], y, m[2] * z))


cdef inline real _compress(real t) noexcept nogil:
    cdef real curve = cube_root(t)
    return curve if t > <real>0.008856 else mad(<real>7.787, t, <real>(16.0 / 116))


cdef inline real _expand(real f) noexcept nogil:
    cdef real toe = mad(f, <real>(1 / 7.787), <real>(-16.0 / 116 / 7.787))
    return f * f * f if f > <real>0.2068966 else toe


cdef inline void _to_linear(
    const real* m, real fx, real fy, real fz, real* r, real* g, real* b
) noexcept nogil:
    cdef real x = _expand(fx), y = _expand(fy), z = _expand(fz)
    r[0] = _dot(m, x, y, z)
    g[0] = _dot(m + 3, x, y, z)
    b[0] = _dot(m + 6, x, y, z)


cdef inline void _along(
    const real* m, const real* s, real t, real* r, real* g, real* b
) noexcept nogil:
    _to_linear(m, mad(t, s[DX], s[FX]), s[FY], mad(t, s[DZ], s[FZ]), r, g, b)


cdef inline void _choose_anchors(const real* m, real* s, Py_ssize_t n) noexcept nogil:
    """Turn each colour into a segment that starts in gamut.

    It starts at a = b = 0, unless that is itself (nearly) out of gamut, as bright neutrals are
    under illuminants other than D65. The start then moves towards the grey of RGB.
    """
    cdef real red = m[0] + m[1] + m[2], green = m[3] + m[4] + m[5], blue = m[6] + m[7] + m[8]
    cdef real excess = larger(larger(larger(red, green), blue) - <real>1, <real>1e-20)
    cdef real gray_x = _compress(m[9] + m[10] + m[11]) - <real>1
    cdef real gray_z = _compress(m[15] + m[16] + m[17]) - <real>1
    cdef real y, move, shorten
    cdef Py_ssize_t i
    for i in range(n):
        y = larger(_expand(s[FY + i]), <real>1e-9)
        move = unit(<real>1 - <real>0.9 * (<real>1 - y) / (y * excess)) * s[FY + i]
        # No sRGB colour has a chroma above 200. Starting there keeps the search short.
        shorten = <real>200 / larger(<real>200, root(
            <real>250000 * s[DX + i] * s[DX + i] + <real>40000 * s[DZ + i] * s[DZ + i]))
        s[FX + i] = s[FY + i] + move * gray_x
        s[FZ + i] = s[FY + i] + move * gray_z
        s[DX + i] = shorten * s[DX + i] - move * gray_x
        s[DZ + i] = shorten * s[DZ + i] - move * gray_z


cdef inline void _search(const real* m, real* s, Py_ssize_t n, int rounds) noexcept nogil:
    """Bisect for the first points past the gamut's faces: OUTER ignores R ≤ 1, INNER does not.

    Only that face can be left and entered again along a segment (near yellow).
    """
    cdef real r, g, b, t, half = 1
    cdef Py_ssize_t i
    cdef int _round, any_too_red = 0
    for i in range(n):
        s[OUTER + i] = 1
    for _round in range(rounds):
        half *= <real>0.5
        for i in range(n):
            t = s[OUTER + i] - half
            _along(m, s + i, t, &r, &g, &b)
            s[OUTER + i] = t if (smaller(smaller(r, g), b) < <real>0) | (
                larger(g, b) > <real>1) else s[OUTER + i]
    half = 1
    for i in range(n):
        s[INNER + i] = s[OUTER + i]
        _along(m, s + i, s[OUTER + i], &r, &g, &b)
        any_too_red |= r > <real>1
    for _round in range(rounds if any_too_red else 0):
        half *= <real>0.5
        for i in range(n):
            t = s[INNER + i] - half * s[OUTER + i]
            _along(m, s + i, t, &r, &g, &b)
            s[INNER + i] = t if r > <real>1 else s[INNER + i]


cdef inline void _settle(const real* m, real* s, Py_ssize_t n) noexcept nogil:
    """Write the linear R, G, B of each fitted colour to the first three planes.

    Between L* 92 and 98 a line of constant hue leaves the cube through R = 1 and comes back near
    yellow, so stopping at INNER would tear gradients apart. Instead a colour retreats from OUTER
    by 2000 units of chroma per unit of excess red. At every other hue that reaches INNER; here
    the little red that is left over goes to green, which keeps L* and turns the hue slightly.
    """
    cdef real r, g, b, t, y, chroma, surplus
    cdef Py_ssize_t i
    for i in range(n):
        _along(m, s + i, s[OUTER + i], &r, &g, &b)
        chroma = root(<real>250000 * s[DX + i] * s[DX + i] + <real>40000 * s[DZ + i] * s[DZ + i])
        t = s[OUTER + i] - <real>2000 * larger(r - <real>1, <real>0) / (chroma + <real>1e-9)
        _along(m, s + i, larger(t, s[INNER + i]), &r, &g, &b)
        surplus = larger(r - <real>1, <real>0) if t > s[INNER + i] else <real>0
        r -= surplus
        g += surplus * (m[12] / m[13])
        # The search ends just outside. This last small step lands on the face at the same L*.
        y = luma(r, g, b, m[12], m[14])
        fit_chroma(s + i, unit(y), r - y, g - y, b - y, <real>1)


cdef inline void lab_to_rgb(real* w, Py_ssize_t n, const double* p, int rounds) noexcept nogil:
    """L*, a*, b* → sRGB. Outside the gamut, give up chroma in `rounds` of bisection; 0 clips."""
    cdef real[18] m
    cdef real[SCRATCH] s
    cdef int[BLOCK] outside
    cdef Py_ssize_t i, j, count = 0
    cdef int any_outside = 0
    cdef real r, g, b, fy, slack = 1e-6 if real is float else 1e-13
    for i in range(18):
        m[i] = <real>p[i]
    for i in range(n):
        fy = (clamp(w[i], <real>0, <real>100) + <real>16) * <real>(1.0 / 116)
        s[FY + i] = fy
        s[DX + i] = w[BLOCK + i] * <real>0.002
        s[DZ + i] = w[2 * BLOCK + i] * <real>-0.005
        _to_linear(&m[0], fy + s[DX + i], fy, fy + s[DZ + i], &r, &g, &b)
        w[i], w[BLOCK + i], w[2 * BLOCK + i] = r, g, b
        outside[i] = (smaller(smaller(r, g), b) < -slack) | (
            larger(larger(r, g), b) > <real>1 + slack)
        any_outside |= outside[i]
    if rounds and any_outside:
        for i in range(n):
            j = outside[i]
            outside[count] = <int>i
            s[FY + count], s[DX + count], s[DZ + count] = s[FY + i], s[DX + i], s[DZ + i]
            count += j
        # Whole vectors cost less than a scalar tail. The extra lanes repeat the first colour.
        j = (count + 15) // 16 * 16
        for i in range(count, j):
            s[FY + i], s[DX + i], s[DZ + i] = s[FY], s[DX], s[DZ]
        _choose_anchors(&m[0], &s[0], j)
        _search(&m[0], &s[0], j, rounds)
        _settle(&m[0], &s[0], j)
        for i in range(count):
            j = outside[i]
            w[j], w[BLOCK + j], w[2 * BLOCK + j] = s[i], s[BLOCK + i], s[2 * BLOCK + i]
    for j in range(3):
        for i in range(n):
            w[j * BLOCK + i] = encode_srgb(w[j * BLOCK + i])


cdef inline void rgb_to_lab(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """sRGB → L*, a*, b*."""
    cdef real[9] m
    cdef real r, g, b
    cdef Py_ssize_t i, c
    for i in range(9):
        m[i] = <real>p[TO_XYZ + i]
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = decode_srgb(w[c * BLOCK + i])
    for i in range(n):
        r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        w[i] = _dot(&m[0], r, g, b)
        w[BLOCK + i] = _dot(&m[3], r, g, b)
        w[2 * BLOCK + i] = _dot(&m[6], r, g, b)
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = _compress(w[c * BLOCK + i])
    for i in range(n):
        r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        w[i] = <real>116 * g - <real>16
        w[BLOCK + i] = <real>500 * (r - g)
        w[2 * BLOCK + i] = <real>200 * (g - b)
