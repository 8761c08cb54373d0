"""Kernels of the "auto" method under water. p starts with the weights.

Plain version of `water_tones`: in tests/kernels/test_plain_steps.py.
"""

from ..engine.block cimport BLOCK, export, larger, real, smaller, unit
from .gamut cimport BLUE, RED, luma

# Where the parameters lie, after the weights: the first channel's tones, and then the others'.
cdef enum:
    GAIN = 3
    Y_GAIN, OFFSET, COMPENSATION, BIAS
    STRIDE = 5
    DETAIL = GAIN + 3 * STRIDE

# Those for open water.
cdef enum:
    SHARPNESS = 3
    BLUE_KEPT, PURPLE_CUT, AZURE, LOCAL_CONTRAST


cdef void water_tones(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → each stretched, compensated from the luminance, and put through a bias curve.

    p: weights, then for each channel its gain, that of Y, its offset, its compensation, its bias.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], a, b, offset, v
    cdef Py_ssize_t i, c, stage
    for stage in range(2):
        for i in range(n):
            w[8 * BLOCK + i] = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        for c in range(3):
            if stage == 0:
                a, b = <real>p[GAIN + STRIDE * c], <real>p[Y_GAIN + STRIDE * c]
                offset = <real>p[OFFSET + STRIDE * c]
                for i in range(n):
                    w[c * BLOCK + i] = unit(a * w[c * BLOCK + i] + b * w[8 * BLOCK + i] + offset)
            else:
                a, b = <real>p[COMPENSATION + STRIDE * c], <real>p[BIAS + STRIDE * c]
                for i in range(n):
                    v = w[c * BLOCK + i] + a * w[8 * BLOCK + i] * (<real>1 - w[c * BLOCK + i])
                    w[c * BLOCK + i] = v / (v + b * (<real>1 - v))


cdef void even_water(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, and what `keep_water` gives → `water_tones` with that; and detail's gain, from p."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], gain = <real>p[DETAIL], lift
    cdef Py_ssize_t i
    water_tones(w, n, p)
    for i in range(n):
        lift = w[6 * BLOCK + i] * luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        w[i] += lift + w[3 * BLOCK + i]
        w[BLOCK + i] += lift + w[4 * BLOCK + i]
        w[2 * BLOCK + i] += lift + w[5 * BLOCK + i]
        w[3 * BLOCK + i] = gain


cdef void find_water(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Plane 10 becomes how surely a cell is open water, by its likeness to that nearby.

    From plane 12 on comes the way to that water's mean chroma, which has no blotches.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], sharpness = <real>p[SHARPNESS]
    cdef real at_corners = 4  # there, a quarter of what is nearby is water
    cdef real fraction, dr, dg, db, far, y, water
    cdef Py_ssize_t i
    for i in range(n):
        fraction = <real>1 / (w[10 * BLOCK + i] + <real>1e-6)
        dr, dg = w[i] - fraction * w[7 * BLOCK + i], w[BLOCK + i] - fraction * w[8 * BLOCK + i]
        db = w[2 * BLOCK + i] - fraction * w[9 * BLOCK + i]
        far = sharpness * (dr * dr + dg * dg + db * db)
        w[10 * BLOCK + i] = water = unit(at_corners * w[10 * BLOCK + i]) / (<real>1 + far * far)
        dr = fraction * w[12 * BLOCK + i] - w[3 * BLOCK + i]
        dg = fraction * w[13 * BLOCK + i] - w[4 * BLOCK + i]
        db = fraction * w[14 * BLOCK + i] - w[5 * BLOCK + i]
        y, water = luma(dr, dg, db, wr, wb), <real>0.5 * water * water
        w[12 * BLOCK + i], w[13 * BLOCK + i] = water * (dr - y), water * (dg - y)
        w[14 * BLOCK + i] = water * (db - y)


cdef void keep_water(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, their restoration, how wet it is, and local means → three offsets and a gain of Y.

    The means are of R, G, B and 1 in open water, of the restored Y, and of the restored water.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], kept = <real>p[BLUE_KEPT], zero = 0
    cdef real cut = <real>p[PURPLE_CUT], contrast = <real>p[LOCAL_CONTRAST]
    cdef real azure = <real>p[AZURE], r, g, b, water, bluer, purple, less_red, gain, shift
    cdef Py_ssize_t i
    find_water(w, n, p)
    for i in range(n):
        r, g = w[3 * BLOCK + i] + w[12 * BLOCK + i], w[4 * BLOCK + i] + w[13 * BLOCK + i]
        b, water = w[5 * BLOCK + i] + w[14 * BLOCK + i], w[10 * BLOCK + i]
        bluer = <real>0.5 * water * larger(kept * (w[2 * BLOCK + i] - w[i]) - (b - r), zero)
        r, b = r - bluer, b + bluer
        purple = smaller(r, b) + azure * larger(b - r, zero) - g
        less_red = larger(water * (r - g), cut * w[6 * BLOCK + i] * purple)
        less_red = bluer + larger(less_red, zero)
        gain = contrast * (<real>1 - water)
        shift = -gain * w[11 * BLOCK + i] - luma(-less_red, zero, bluer, wr, wb)
        w[i], w[BLOCK + i] = w[12 * BLOCK + i] + shift - less_red, w[13 * BLOCK + i] + shift
        w[2 * BLOCK + i], w[3 * BLOCK + i] = w[14 * BLOCK + i] + shift + bluer, gain


WATER_TONES = export(<void*>water_tones[float], NULL)
EVEN_WATER = export(<void*>even_water[float], NULL)
KEEP_WATER = export(<void*>keep_water[float], NULL)
