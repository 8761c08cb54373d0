"""Kernels that measure and remove a colour cast.

Plain version: `skcolorspec.reference.compensate_channels`, and the formulas in
tests/color/test_white_balance.py, test_temperature.py, test_color_map.py and test_matrix.py.
"""

from libc.stdint cimport uint8_t

from ..engine.block cimport (
    BLOCK, clamp, export, export_with_bytes, larger, mad, real, smaller, unit
)
from ..engine.bytes cimport LANES, pack, unpack
from .cielab cimport lab_to_rgb, rgb_to_lab
from .gamut cimport BLUE, RED, fit_gamut, luma, specify_hue_safe
from ..engine.vecmath cimport decode_srgb, encode_srgb, root

# Where the parameters lie: of the shifts, and of the compensation from green.
cdef enum:
    BISECTIONS = 18
    FITS_GAMUT = 3
    RED_LACK = 0
    BLUE_LACK = 1

# Of a white balance, after the weights.
cdef enum:
    GAINS = 3
    IS_LINEAR = 6
    WHITE = 7
    GAIN_ROOTS = 8
    HAS_MAP = 11
    MAP = 12

# The terms of a polynomial, and what follows those of the three channels.
cdef enum:
    R, G, B, RR, GG, BB, RG, RB, GB, RGB, ONE
    TERMS
    MAP_WHITE = 3 * TERMS
    KEEPS_WHITE = MAP_WHITE + 1

# Of a bounded polynomial, after the lowest R, G and B.
cdef enum:
    HIGHEST = 3
    AMOUNT = 6
    BOUNDED_MAP = 7

# Of a colour matrix, after the weights.
cdef enum:
    DECODES = 3
    MATRIX = 4
    ROOT_TERMS = 7
    OLD_WHITE = MATRIX + 3 * ROOT_TERMS
    NEW_WHITE = OLD_WHITE + 1
    BLOWN = OLD_WHITE + 2


cdef inline double highlight_start() noexcept nogil:
    """In linear light. Above this in all channels, a sensor has probably clipped."""
    return 0.8


cdef inline void mark_highlights(real* w, Py_ssize_t n) noexcept nogil:
    """Plane 3: the mask of Ancuti 2020, 0 where the mean of R, G and B is above 0.85."""
    cdef real brightest_sum = 2.55
    cdef Py_ssize_t i
    for i in range(n):
        w[3 * BLOCK + i] = w[i] + w[BLOCK + i] + w[2 * BLOCK + i] <= brightest_sum


cdef void lab_opponents(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → L*, a*, b*, mask. p: the matrices of cielab.pxd."""
    mark_highlights(w, n)
    rgb_to_lab(w, n, p)


cdef void linear_opponents(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → R, red against green, yellow against blue, mask."""
    cdef real g
    cdef Py_ssize_t i
    mark_highlights(w, n)
    for i in range(n):
        g = w[BLOCK + i]
        w[BLOCK + i] = w[i] - g
        w[2 * BLOCK + i] = <real>0.5 * (w[i] + g) - w[2 * BLOCK + i]


cdef void lab_shift(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, and what to subtract from a* and b* → R, G, B. p: as for `lab_to_rgb`."""
    cdef Py_ssize_t i
    rgb_to_lab(w, n, p)
    for i in range(n):
        w[BLOCK + i] -= w[3 * BLOCK + i]
        w[2 * BLOCK + i] -= w[4 * BLOCK + i]
    lab_to_rgb(w, n, p, <int>p[BISECTIONS])


cdef void linear_shift(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """As `lab_shift`, for `linear_opponents`. p: weights; 1 to fit gamut.

    No channel is lowered: the weak ones are raised, as in (5) of the paper.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], dr, db, lift
    cdef Py_ssize_t i
    for i in range(n):
        dr = w[3 * BLOCK + i]
        db = <real>0.5 * dr - w[4 * BLOCK + i]
        lift = larger(larger(dr, db), <real>0)
        w[i] -= dr - lift
        w[BLOCK + i] += lift
        w[2 * BLOCK + i] -= db - lift
    if p[FITS_GAMUT] != 0:
        for i in range(n):
            fit_gamut(w + i, w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
    else:
        for i in range(n):
            w[i], w[BLOCK + i] = unit(w[i]), unit(w[BLOCK + i])
            w[2 * BLOCK + i] = unit(w[2 * BLOCK + i])


cdef void compensate_from_green(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Ancuti 2020, (3). p: α·(mean green − mean of the channel), for red and for blue."""
    cdef real red = <real>p[RED_LACK], blue = <real>p[BLUE_LACK], r, g, b
    cdef Py_ssize_t i
    for i in range(n):
        r, g, b = unit(w[i]), unit(w[BLOCK + i]), unit(w[2 * BLOCK + i])
        w[i] = unit(r + red * (<real>1 - r) * g)
        w[BLOCK + i] = g
        w[2 * BLOCK + i] = unit(b + blue * (<real>1 - b) * g)


cdef void linearize(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """sRGB → linear light, in three planes."""
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = decode_srgb(w[c * BLOCK + i])


cdef inline void balance_in_full(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B and a gain for each → scaled in linear light, and fitted to the gamut.

    p: weights, three numbers that are not used here, 1 if already linear, and the value that stands
    for white. A colour above that is its own white.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], white = <real>p[WHITE], one = 1
    cdef real start = <real>highlight_start(), fade_rate = 1 / 0.15, fade, red, green, blue
    cdef Py_ssize_t i, c
    if p[WHITE] != 1:
        for i in range(n):
            w[6 * BLOCK + i] = larger(larger(w[i], w[BLOCK + i]), larger(w[2 * BLOCK + i], white))
        for c in range(3):
            for i in range(n):
                w[c * BLOCK + i] /= w[6 * BLOCK + i]
    if p[IS_LINEAR] == 0:
        linearize(w, n, p)
    for i in range(n):
        # The sensor has cut off a highlight's cast, so its gains fade to 1 or it would be tinted.
        fade = clamp((smaller(smaller(w[i], w[BLOCK + i]), w[2 * BLOCK + i]) - start) * fade_rate,
                     <real>0, one)
        red, green, blue = w[3 * BLOCK + i], w[4 * BLOCK + i], w[5 * BLOCK + i]
        fit_gamut(w + i, w[i] * (red + fade * (one - red)),
                  w[BLOCK + i] * (green + fade * (one - green)),
                  w[2 * BLOCK + i] * (blue + fade * (one - blue)), wr, wb)
    for c in range(3 if p[IS_LINEAR] == 0 else 0):
        for i in range(n):
            w[c * BLOCK + i] = encode_srgb(w[c * BLOCK + i])
    for c in range(3 if p[WHITE] != 1 else 0):
        for i in range(n):
            w[c * BLOCK + i] = unit(w[c * BLOCK + i] * w[6 * BLOCK + i])


cdef inline void balance_evenly(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """`balance_in_full` with the same gains everywhere, which p has after the weights."""
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            w[(3 + c) * BLOCK + i] = <real>p[GAINS + c]
    balance_in_full(w, n, p)


cdef inline void balance_quickly(float* w, Py_ssize_t n, const double* p) noexcept nogil:
    """`balance_evenly` for sRGB with a white of 1, without its powers where they cancel.

    Above its toe, sRGB is a power of (value + 0.055), so a gain in light is a gain in that sum. In
    the toe it is linear. What crosses between the two, fades or leaves the gamut goes the long way.
    """
    cdef float[7 * BLOCK] hard
    cdef int[BLOCK] is_hard, places
    cdef float v, above, below, gain, gain_root, knee = 0.04045, offset = 0.055
    cdef float highlight = encode_srgb(<float>highlight_start()) - <float>1e-4
    cdef Py_ssize_t i, c, count = 0
    cdef int any_hard = 0
    for i in range(n):
        is_hard[i] = smaller(smaller(w[i], w[BLOCK + i]), w[2 * BLOCK + i]) > highlight
    for c in range(3):
        gain, gain_root = p[GAINS + c], p[GAIN_ROOTS + c]
        for i in range(n):
            v = w[c * BLOCK + i]
            above, below = (v + offset) * gain_root - offset, v * gain
            w[(4 + c) * BLOCK + i] = above if v > knee else below
            is_hard[i] |= (above < knee) | (above > <float>1) if v > knee else (
                (below > knee) | (v < <float>0))
    for i in range(n):
        any_hard |= is_hard[i]
    for i in range(n if any_hard else 0):
        places[count] = i
        count += is_hard[i]
    for c in range(3):
        for i in range(count):
            hard[c * BLOCK + i] = w[c * BLOCK + places[i]]
        for i in range(count, (count + 15) // 16 * 16):  # to fill the last vector
            hard[c * BLOCK + i] = 0
    balance_evenly(&hard[0], (count + 15) // 16 * 16, p)
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = w[(4 + c) * BLOCK + i]
        for i in range(count):
            w[c * BLOCK + places[i]] = hard[c * BLOCK + i]


cdef inline real evaluate(const real* k, real r, real g, real b) noexcept nogil:
    """The polynomial of one channel, by Horner's rule."""
    cdef real of_red = mad(mad(k[RGB], g, k[RB]), b, mad(k[RG], g, mad(k[RR], r, k[R])))
    cdef real of_green = mad(k[GB], b, mad(k[GG], g, k[G]))
    return mad(of_red, r, mad(of_green, g, mad(mad(k[BB], b, k[B]), b, k[ONE])))


cdef inline real blown_share(real r, real g, real b) noexcept nogil:
    """How far a highlight keeps its colour under a polynomial."""
    return unit((smaller(smaller(r, g), b) - <real>0.85) * <real>(1 / 0.125))


cdef void polynomial(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → a polynomial of them, clipped as a camera clips.

    p: the 11 coefficients of each channel, the value that stands for white, and 1 if highlights are
    to stay white. Planes 6 to 9 are scratch.
    """
    cdef real[TERMS] k
    cdef real white = <real>p[MAP_WHITE], scale = <real>(1 / p[MAP_WHITE]), r, g, b, v
    cdef real keeps_white = <real>p[KEEPS_WHITE]
    cdef Py_ssize_t i, c
    for i in range(n):
        r, g, b = unit(scale * w[i]), unit(scale * w[BLOCK + i]), unit(scale * w[2 * BLOCK + i])
        w[6 * BLOCK + i], w[7 * BLOCK + i], w[8 * BLOCK + i] = r, g, b
        w[9 * BLOCK + i] = keeps_white * blown_share(r, g, b)
    for c in range(3):
        for i in range(TERMS):
            k[i] = <real>p[TERMS * c + i]
        for i in range(n):
            r, g, b = w[6 * BLOCK + i], w[7 * BLOCK + i], w[8 * BLOCK + i]
            v = white * unit(evaluate(k, r, g, b))
            w[c * BLOCK + i] = v + w[9 * BLOCK + i] * (unit(w[c * BLOCK + i]) - v)


cdef void bounded_polynomial(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """`polynomial` of colours that are first clamped, since it may turn back beyond its range.

    p: the lowest R, G and B, the highest, the fraction of the way to go, and those of `polynomial`.
    """
    cdef real low, high, amount = <real>p[AMOUNT]
    cdef Py_ssize_t i, c
    for c in range(3):
        low, high = <real>p[c], <real>p[HIGHEST + c]
        for i in range(n):
            w[(3 + c) * BLOCK + i] = unit(w[c * BLOCK + i])
            w[c * BLOCK + i] = clamp(w[c * BLOCK + i], low, high)
    polynomial(w, n, p + BOUNDED_MAP)
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = unit(
                amount * w[c * BLOCK + i] + (<real>1 - amount) * w[(3 + c) * BLOCK + i])


cdef void balance(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """p: as for `balance_evenly`, then each gain to the power 1 / 2.4, then 1 if a `polynomial`
    comes first, and its parameters.
    """
    if p[HAS_MAP] != 0:
        polynomial(w, n, p + MAP)
    if real is float:
        if p[IS_LINEAR] == 0 and p[WHITE] == 1:
            balance_quickly(w, n, p)
            return
    balance_evenly(w, n, p)


cdef void map_planes(
    float* restrict out, const float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    """`polynomial` for values in range, and with a white of 1 that is kept."""
    cdef float[TERMS] k
    cdef float r, g, b, v
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(TERMS):
            k[i] = p[TERMS * c + i]
        for i in range(n):
            r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
            v = unit(evaluate(&k[0], r, g, b))
            out[c * BLOCK + i] = mad(w[3 * BLOCK + i], w[c * BLOCK + i] - v, v)


cdef inline float gained(float v, float gain, float gain_root, float* doubt) noexcept nogil:
    """A gain as `balance_quickly` applies it. `doubt` rises above 0 if that may be wrong.

    The two parts of sRGB touch at the knee, so a value that crosses it by less than `near` is
    still right within 0.4 levels.
    """
    cdef float knee = 0.04045, offset = 0.055, near = 0.012
    cdef float above = mad(v + offset, gain_root, -offset), below = v * gain
    cdef float result = above if v > knee else below
    cdef float crossing = smaller((v - knee) * (knee - result), abs(result - knee) - near)
    doubt[0] = larger(doubt[0], larger(crossing, result - <float>1))
    return result


cdef void gain_planes(
    float* restrict out, const float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    """R, G, B → R, G, B and a doubt, which is above 0 where a pixel must go the long way."""
    cdef float[3] gains, roots
    cdef float doubt, highlight = encode_srgb(<float>highlight_start()) - <float>1e-4
    cdef Py_ssize_t i
    for i in range(3):
        gains[i], roots[i] = p[GAINS + i], p[GAIN_ROOTS + i]
    for i in range(n):
        doubt = smaller(smaller(w[i], w[BLOCK + i]), w[2 * BLOCK + i]) - highlight
        out[i] = gained(w[i], gains[0], roots[0], &doubt)
        out[BLOCK + i] = gained(w[BLOCK + i], gains[1], roots[1], &doubt)
        out[2 * BLOCK + i] = gained(w[2 * BLOCK + i], gains[2], roots[2], &doubt)
        out[3 * BLOCK + i] = doubt


cdef void mend_doubtful(
    uint8_t* out, const float* w, const float* doubts, Py_ssize_t n, const double* p
) noexcept nogil:
    """Balance the doubtful pixels in full, and write them over their quick results."""
    cdef float[7 * BLOCK] hard
    cdef int[BLOCK] places
    cdef Py_ssize_t i, c, padded, count = 0
    cdef int doubtful = 0
    for i in range(n):
        doubtful += doubts[i] > <float>0
    if not doubtful:
        return
    for i in range(n):
        places[count] = i
        count += doubts[i] > <float>0
    padded = (count + 15) // 16 * 16  # to fill the last vector
    for c in range(3):
        for i in range(count):
            hard[c * BLOCK + i] = w[c * BLOCK + places[i]]
        for i in range(count, padded):
            hard[c * BLOCK + i] = 0
    balance_evenly(&hard[0], padded, p)
    for c in range(3):
        for i in range(count):
            out[3 * places[i] + c] = <uint8_t><int>mad(hard[c * BLOCK + i], <float>255, <float>0.5)


cdef void balance_bytes(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    """The byte form, for sRGB with a white of 1."""
    cdef float* colors = w
    cdef float* result = w + 4 * BLOCK
    cdef Py_ssize_t i
    for i in range(n // LANES):
        unpack(rgb + 3 * LANES * i, w + LANES * i, BLOCK, 1.0 / 255)
    if p[HAS_MAP] != 0:
        for i in range(n):
            w[3 * BLOCK + i] = blown_share(w[i], w[BLOCK + i], w[2 * BLOCK + i])
        colors, result = result, colors
        map_planes(colors, w, n, p + MAP)
    gain_planes(result, colors, n, p)
    for i in range(n // LANES):
        pack(out + 3 * LANES * i, result + LANES * i, BLOCK, 255)
    mend_doubtful(out, colors, result + 3 * BLOCK, n, p)


cdef void local_balance(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B and a gain for each → R, G, B. p: as for `balance`."""
    if p[HAS_MAP] != 0:
        polynomial(w, n, p + MAP)
    balance_in_full(w, n, p)


cdef void relight(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → scaled in linear light, and exposed back to their luminance.

    p: weights, and the gains. None is above 1, so that no channel clips on the way.
    """
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], gain
    cdef double[3] rule = [1, 0.055, 0.055]  # sRGB is a power of the value plus this
    cdef Py_ssize_t i, c
    for i in range(n):
        w[3 * BLOCK + i] = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
    for c in range(3):
        gain = <real>p[GAINS + c]
        for i in range(n):
            w[c * BLOCK + i] = encode_srgb(gain * decode_srgb(w[c * BLOCK + i]))
    specify_hue_safe(w, n, p, rule)


cdef void color_matrix(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """p: weights, 1 if sRGB is decoded first and encoded again, and for each channel the factors
    of R, G, B, √(RG), √(GB), √(RB) and 1.
    """
    cdef real[ROOT_TERMS] k
    cdef real wr = <real>p[RED], wb = <real>p[BLUE]
    cdef Py_ssize_t i, c
    if p[DECODES] != 0:
        linearize(w, n, p)
    for c in range(3):
        for i in range(n):
            w[(3 + c) * BLOCK + i] = root(
                larger(w[c * BLOCK + i] * w[(c + 1) % 3 * BLOCK + i], <real>0))
    for c in range(3):
        for i in range(ROOT_TERMS):
            k[i] = <real>p[MATRIX + ROOT_TERMS * c + i]
        for i in range(n):
            w[(6 + c) * BLOCK + i] = (
                k[0] * w[i] + k[1] * w[BLOCK + i] + k[2] * w[2 * BLOCK + i] + k[6]
                + (k[3] * w[3 * BLOCK + i] + k[4] * w[4 * BLOCK + i] + k[5] * w[5 * BLOCK + i]))
    for i in range(n):
        fit_gamut(w + i, w[6 * BLOCK + i], w[7 * BLOCK + i], w[8 * BLOCK + i], wr, wb)
    for c in range(3 if p[DECODES] != 0 else 0):
        for i in range(n):
            w[c * BLOCK + i] = encode_srgb(w[c * BLOCK + i])


cdef void matching_matrix(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """`color_matrix` between two scales, with blown highlights turned to one grey.

    p: that of `color_matrix`, the value of white before and after, and that grey on the scale of 1.
    """
    cdef real scale = <real>(1 / p[OLD_WHITE]), white = <real>p[NEW_WHITE], gray = <real>p[BLOWN]
    cdef real highest, lowest
    cdef Py_ssize_t i, c
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] *= scale
    for i in range(n):
        highest = larger(larger(w[i], w[BLOCK + i]), w[2 * BLOCK + i])
        lowest = smaller(smaller(w[i], w[BLOCK + i]), w[2 * BLOCK + i])
        # One channel is clipped, within a JPEG's noise, and the others are nearly so.
        w[9 * BLOCK + i] = unit((highest - <real>0.96) * <real>(1 / 0.025)) * unit(
            (lowest - <real>0.82) * <real>(1 / 0.15))
    color_matrix(w, n, p)
    for c in range(3):
        for i in range(n):
            w[c * BLOCK + i] = white * (
                w[c * BLOCK + i] + w[9 * BLOCK + i] * (gray - w[c * BLOCK + i]))


MATCHING_MATRIX = export(<void*>matching_matrix[float], <void*>matching_matrix[double])
COLOR_MATRIX = export(<void*>color_matrix[float], <void*>color_matrix[double])
LAB_OPPONENTS = export(<void*>lab_opponents[float], NULL)
LINEAR_OPPONENTS = export(<void*>linear_opponents[float], NULL)
LAB_SHIFT = export(<void*>lab_shift[float], <void*>lab_shift[double])
LINEAR_SHIFT = export(<void*>linear_shift[float], <void*>linear_shift[double])
COMPENSATE_FROM_GREEN = export(<void*>compensate_from_green[float],
                               <void*>compensate_from_green[double])
LINEARIZE = export(<void*>linearize[float], NULL)
LOCAL_BALANCE = export(<void*>local_balance[float], <void*>local_balance[double])
POLYNOMIAL = export(<void*>polynomial[float], <void*>polynomial[double])
BOUNDED_POLYNOMIAL = export(<void*>bounded_polynomial[float], <void*>bounded_polynomial[double])
BALANCE = export_with_bytes(<void*>balance[float], <void*>balance[double], balance_bytes)
RELIGHT = export(<void*>relight[float], <void*>relight[double])
