"""Steps of the "auto" method under water. p starts with the weights.

Plain version: in tests/kernels/test_plain_steps.py.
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
    PER_PRESENCE, DRY, WET, KEPT_GREEN, KEPT_BLUE, BOOST, MOSTLY, RED_CUT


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
    """R, G, B, a cast, a lift → `water_tones`, evened out; and detail's gain, which ends p.

    The lift fades towards black and white, so that little is clipped.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], gain = <real>p[DETAIL], y, lift
    cdef real lift_at_black = 0.2, lift_rate = 8
    cdef Py_ssize_t i
    water_tones(w, n, p)
    for i in range(n):
        y = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        lift = w[6 * BLOCK + i] * smaller(lift_rate * y + lift_at_black, <real>1) * (<real>1 - y)
        w[i] += lift - w[3 * BLOCK + i]
        w[BLOCK + i] += lift - w[4 * BLOCK + i]
        w[2 * BLOCK + i] += lift - w[5 * BLOCK + i]
        w[3 * BLOCK + i] = gain


cdef void find_water(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Carry open water up to the outlines of objects, by its likeness to that nearby."""
    cdef real sharpness = <real>p[SHARPNESS], per_presence = <real>p[PER_PRESENCE], fraction, dr, dg
    cdef real db, far
    cdef Py_ssize_t i
    for i in range(n):
        fraction = <real>1 / (w[10 * BLOCK + i] + <real>1e-6)
        dr, dg = w[i] - fraction * w[7 * BLOCK + i], w[BLOCK + i] - fraction * w[8 * BLOCK + i]
        db = w[2 * BLOCK + i] - fraction * w[9 * BLOCK + i]
        far = sharpness * (dr * dr + dg * dg + db * db)
        w[6 * BLOCK + i] = larger(w[6 * BLOCK + i],
                                  unit(w[10 * BLOCK + i] * per_presence) / (<real>1 + far * far))


cdef void keep_water(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, their restoration, how surely it is open water, and the local means of R, G, B and 1
    times that → a change of chroma. p: as `kept_as_water` lists them.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], dry = <real>p[DRY]
    cdef real wetter = <real>(1 / (p[WET] - p[DRY]))
    cdef real green = <real>p[KEPT_GREEN], bluer = <real>(p[KEPT_BLUE] - p[KEPT_GREEN])
    cdef real boost = <real>p[BOOST]
    cdef real mostly = <real>p[MOSTLY], cut = <real>p[RED_CUT], zero = 0
    cdef real r, g, b, y, wet, kept, along, water, light, ar, ag, ab
    cdef real chroma_gain, fade, excess, pink
    # These keep ratios finite in the dark, and place cyan between green and blue water.
    cdef real dark = 0.02, least_lead = 0.05, at_cyan = 0.85, per_blueness = 1.4
    # Glare is pink only where it is bright and at all wet.
    cdef real glare_rate = 4, glare_offset = 1.8, wet_rate = 3
    cdef Py_ssize_t i
    find_water(w, n, p)
    for i in range(n):
        r, g, b, water = w[i], w[BLOCK + i], w[2 * BLOCK + i], w[6 * BLOCK + i]
        wet = unit((<real>1 - r / (larger(g, b) + dark) - dry) * wetter)
        # (b − g) over their lead on red is −1 in green water and 0 in cyan.
        kept = green + bluer * unit(
            at_cyan + per_blueness * (b - g) / larger(g + b - r - r + least_lead, least_lead))
        y = luma(r, g, b, wr, wb)
        r, g, b = r - y, g - y, b - y
        ar, ag, ab = w[3 * BLOCK + i], w[4 * BLOCK + i], w[5 * BLOCK + i]
        light = luma(ar, ag, ab, wr, wb)
        ar, ag, ab = ar - light, ag - light, ab - light

        # Keep a fraction of the old chroma, and fade what lies across it.
        along = (r * ar + g * ag + b * ab) / (r * r + g * g + b * b + <real>1e-4)
        kept = smaller(kept, boost * larger(along, zero) + kept * mostly)
        chroma_gain, fade = water * (larger(kept - along, zero) + kept * along), water * kept
        r, g = chroma_gain * r - fade * ar, chroma_gain * g - fade * ag
        b = chroma_gain * b - fade * ab

        # Take red from water that is warm, from purple, and from pink glare at the surface.
        ar, ag, ab = ar + r, ag + g, ab + b
        pink = (ar - ag - larger(ag - ab, zero)) * unit(glare_rate * light - glare_offset)
        excess = larger(water * (ar - smaller(ag, <real>0.5 * (ag + ab))),
                        cut * larger(wet * (smaller(ar, ab) - ag), unit(wet_rate * wet) * pink))
        r -= larger(excess, zero)
        y = luma(r, g, b, wr, wb)
        w[i], w[BLOCK + i], w[2 * BLOCK + i] = r - y, g - y, b - y


WATER_TONES = export(<void*>water_tones[float], NULL)
EVEN_WATER = export(<void*>even_water[float], NULL)
KEEP_WATER = export(<void*>keep_water[float], NULL)
