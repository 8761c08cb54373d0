"""Kernels that measure luminance, set it, and pass between RGB and Y, U, V.

Unless a kernel says otherwise, p starts with the three luminance weights.

Plain version: `specify_luminance`, `project_chrominance` and `max_step` in skcolorspec.reference.
"""

from libc.stdint cimport uint8_t

from ..engine.block cimport BLOCK, export, export_with_bytes, larger, real, smaller, unit
from .gamut cimport (
    ALL_EDGES, BLUE, GREEN, RED, describe_edges, fit_chroma, fit_gamut, luma, nearest,
    specify_hue_safe, specify_hue_safe_bytes, specify_orthogonal
)
from .yuv cimport from_uv, to_uv, u_scale, v_scale

# Keep in step with PROJECTIONS in _core/colorimetry.py.
cdef enum:
    OBLIQUE = 0
    MULTIPLICATIVE = 1
    ORTHOGONAL = 2

# Where the parameters lie.
cdef enum:
    LOWEST = 0
    HIGHEST = 1
    PROJECTION = 3
    RHO = 3
    MATRIX = 3
    ORIGIN = 12


cdef void luminance(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → Y."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE]
    cdef Py_ssize_t i
    for i in range(n):
        w[i] = unit(luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb))


cdef void luminance_difference(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Two R, G, B → the distance between their luminances."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE]
    cdef Py_ssize_t i
    for i in range(n):
        w[i] = abs(luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
                   - luma(w[3 * BLOCK + i], w[4 * BLOCK + i], w[5 * BLOCK + i], wr, wb))


cdef void specify_luminance(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, target luminance → R, G, B. p: weights and the projection."""
    cdef double keeps_chroma = <int>p[PROJECTION] == OBLIQUE
    cdef double[3] rule = [1 - keeps_chroma, keeps_chroma, keeps_chroma]
    if <int>p[PROJECTION] == ORTHOGONAL:
        specify_orthogonal(w, n, p)
    else:
        specify_hue_safe(w, n, p, rule)


cdef void specify_bytes(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    """It has no orthogonal projection."""
    cdef double keeps_chroma = <int>p[PROJECTION] == OBLIQUE
    cdef double[3] rule = [1 - keeps_chroma, keeps_chroma, keeps_chroma]
    specify_hue_safe_bytes(rgb, out, w + 3 * BLOCK, n, p, rule)


cdef void in_cube(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → 1 or 0. p: the lowest and highest value allowed."""
    cdef real low = <real>p[LOWEST], high = <real>p[HIGHEST], r, g, b
    cdef Py_ssize_t i
    for i in range(n):
        r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        w[i] = (smaller(smaller(r, g), b) >= low) & (larger(larger(r, g), b) <= high)


cdef void into_cube(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Any R, G, B → R, G, B in gamut. A colour that is in it keeps every bit."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], r, g, b
    cdef bint is_inside
    cdef Py_ssize_t i
    for i in range(n):
        r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        is_inside = (smaller(smaller(r, g), b) >= <real>0) & (larger(larger(r, g), b) <= <real>1)
        fit_gamut(w + 3 * BLOCK + i, r, g, b, wr, wb)
        w[i] = r if is_inside else w[3 * BLOCK + i]
        w[BLOCK + i] = g if is_inside else w[4 * BLOCK + i]
        w[2 * BLOCK + i] = b if is_inside else w[5 * BLOCK + i]


cdef void split(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → Y, U, V."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], r, y
    cdef Py_ssize_t i
    for i in range(n):
        r = w[i]
        y = luma(r, w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        w[i] = unit(y)
        to_uv(r - y, w[2 * BLOCK + i] - y, &w[BLOCK + i], &w[2 * BLOCK + i])


cdef void masked(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Three planes and a mask → the planes times the mask, and the mask. No p."""
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] *= w[3 * BLOCK + i]


cdef void split_masked(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, mask → Y, U and V times the mask, and the mask."""
    split(w, n, p)
    masked(w, n, p)


cdef void split_difference(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Two R, G, B → the second's Y, U and V minus the first's, and the first's Y."""
    cdef Py_ssize_t i, c
    cdef real first
    split(w, n, p)
    split(w + 3 * BLOCK, n, p)
    for i in range(n):
        first = w[i]
        for c in range(3):
            w[c * BLOCK + i] = w[(3 + c) * BLOCK + i] - w[c * BLOCK + i]
        w[3 * BLOCK + i] = first


cdef void split_clipped(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → Y, U, V, and 1 if a channel is exactly 0 or 1."""
    cdef real r, g, b
    cdef Py_ssize_t i
    for i in range(n):
        r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        w[3 * BLOCK + i] = (smaller(smaller(r, g), b) == <real>0) | (
            larger(larger(r, g), b) == <real>1)
    split(w, n, p)


cdef void merge(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Y, U, V → R, G, B by the oblique projection."""
    cdef real gr = <real>(-p[RED] / p[GREEN]), gb = <real>(-p[BLUE] / p[GREEN]), dr, db
    cdef Py_ssize_t i
    for i in range(n):
        from_uv(w[BLOCK + i], w[2 * BLOCK + i], &dr, &db)
        fit_chroma(w + i, unit(w[i]), dr, gr * dr + gb * db, db, <real>1)


cdef void replace_chroma(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, U, V → R, G, B with the same luminance."""
    cdef Py_ssize_t i
    luminance(w, n, p)
    for i in range(n):
        w[BLOCK + i] = w[3 * BLOCK + i]
        w[2 * BLOCK + i] = w[4 * BLOCK + i]
    merge(w, n, p)


cdef void under_ink(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B of a drawing, and of a paint → the paint times the drawing's luminance."""
    cdef Py_ssize_t i, c
    luminance(w, n, p)
    for c in range(2, -1, -1):
        for i in range(n):
            w[c * BLOCK + i] = w[i] * unit(w[(3 + c) * BLOCK + i])


cdef void linear_chroma(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, and a slope and offset for each of U and V → R, G, B with chroma linear in Y."""
    cdef Py_ssize_t i
    luminance(w, n, p)
    for i in range(n):
        w[BLOCK + i] = w[3 * BLOCK + i] * w[i] + w[4 * BLOCK + i]
        w[2 * BLOCK + i] = w[5 * BLOCK + i] * w[i] + w[6 * BLOCK + i]
    merge(w, n, p)


cdef inline real max_step(real value, real step) noexcept nogil:
    """The fraction of a step that keeps a channel in [0, 1] (Pierre 2017, (19))."""
    return unit((<real>1 - value if step > <real>0 else value) / larger(abs(step), <real>1e-30)
                ) if abs(step) > <real>1e-12 else <real>1


cdef void advance_chroma(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, U, V, dU, dV → R, G, B with chroma (U, V) + ρ·(dU, dV), stopping at the gamut.

    p: weights and ρ.
    """
    cdef real gr = <real>(-p[RED] / p[GREEN]), gb = <real>(-p[BLUE] / p[GREEN]), rho = <real>p[RHO]
    cdef real dr, dg, db, t
    cdef Py_ssize_t i
    replace_chroma(w, n, p)
    for i in range(n):
        from_uv(rho * w[5 * BLOCK + i], rho * w[6 * BLOCK + i], &dr, &db)
        dg = gr * dr + gb * db
        t = smaller(smaller(max_step(w[i], dr), max_step(w[BLOCK + i], dg)),
                    max_step(w[2 * BLOCK + i], db))
        w[i] = unit(w[i] + t * dr)
        w[BLOCK + i] = unit(w[BLOCK + i] + t * dg)
        w[2 * BLOCK + i] = unit(w[2 * BLOCK + i] + t * db)


cdef void nearest_chroma(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """U, V, Y → the nearest U, V in the polygon of Y, and Y clipped to [0, 1]."""
    cdef real[ALL_EDGES] k
    cdef double[3] metric = [v_scale() ** 2, 0, u_scale() ** 2]
    cdef real gr = <real>(-p[RED] / p[GREEN]), gb = <real>(-p[BLUE] / p[GREEN])
    cdef real y, dr, db, r, g, b, du, dv
    cdef Py_ssize_t i
    describe_edges(&k[0], p, metric)
    for i in range(n):
        y = unit(w[2 * BLOCK + i])
        from_uv(w[i], w[BLOCK + i], &dr, &db)
        r, g, b = y + dr, y + gr * dr + gb * db, y + db
        nearest(&k[0], y, &r, &g, &b)
        to_uv(r - (y + dr), b - (y + db), &du, &dv)
        w[i] += du
        w[BLOCK + i] += dv
        w[2 * BLOCK + i] = y


cdef void orthogonal_chroma(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Y, U, V → Y, U, V by the orthogonal projection."""
    cdef Py_ssize_t i
    for i in range(n):
        w[3 * BLOCK + i] = w[i]
    nearest_chroma(w + BLOCK, n, p)
    for i in range(n):
        w[i] = w[3 * BLOCK + i]


cdef void oblique_chroma(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Y, U, V → Y, U, V by the oblique projection."""
    merge(w, n, p)
    split(w, n, p)


cdef void affine_to_rgb(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Three components → R, G, B in gamut. p: weights, a 3 × 3 matrix, the origin."""
    cdef real[3][3] m
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], a, b, c
    cdef real a0 = <real>p[ORIGIN], b0 = <real>p[ORIGIN + 1], c0 = <real>p[ORIGIN + 2]
    cdef Py_ssize_t i
    for i in range(9):
        m[i // 3][i % 3] = <real>p[MATRIX + i]
    for i in range(n):
        a, b, c = w[i] - a0, w[BLOCK + i] - b0, w[2 * BLOCK + i] - c0
        fit_gamut(w + i, m[0][0] * a + m[0][1] * b + m[0][2] * c,
                  m[1][0] * a + m[1][1] * b + m[1][2] * c,
                  m[2][0] * a + m[2][1] * b + m[2][2] * c, wr, wb)


LUMINANCE = export(<void*>luminance[float], <void*>luminance[double])
LUMINANCE_DIFFERENCE = export(
    <void*>luminance_difference[float], <void*>luminance_difference[double])
SPECIFY = export_with_bytes(
    <void*>specify_luminance[float], <void*>specify_luminance[double], specify_bytes)
IN_CUBE = export(<void*>in_cube[float], <void*>in_cube[double])
INTO_CUBE = export(<void*>into_cube[float], <void*>into_cube[double])
SPLIT = export(<void*>split[float], <void*>split[double])
MASKED = export(<void*>masked[float], NULL)
SPLIT_MASKED = export(<void*>split_masked[float], NULL)
SPLIT_DIFFERENCE = export(<void*>split_difference[float], NULL)
SPLIT_CLIPPED = export(<void*>split_clipped[float], NULL)
MERGE = export(<void*>merge[float], <void*>merge[double])
REPLACE_CHROMA = export(<void*>replace_chroma[float], <void*>replace_chroma[double])
ADVANCE_CHROMA = export(<void*>advance_chroma[float], <void*>advance_chroma[double])
UNDER_INK = export(<void*>under_ink[float], <void*>under_ink[double])
LINEAR_CHROMA = export(<void*>linear_chroma[float], <void*>linear_chroma[double])
NEAREST_CHROMA = export(<void*>nearest_chroma[float], <void*>nearest_chroma[double])
ORTHOGONAL_CHROMA = export(<void*>orthogonal_chroma[float], <void*>orthogonal_chroma[double])
OBLIQUE_CHROMA = export(<void*>oblique_chroma[float], <void*>oblique_chroma[double])
AFFINE_TO_RGB = export(<void*>affine_to_rgb[float], <void*>affine_to_rgb[double])
