"""Kernels that gather statistics of luminance and pass it through a tone curve.

p starts with the three weights, the rule of `specify_hue_safe`, and whether the projection is
vivid; `q` below is the rest.
The byte forms do not take the rule for Oklab, and that of `rescale` confines no channel.

Plain version: the functions of `skimage.exposure` on the luminance, and then
`skcolorspec.reference.specify_luminance`.
"""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport M_LOG2E
from libc.stdint cimport uint8_t

from ..engine.block cimport (
    BLOCK, clamp, export, export_with_bytes, larger, mad, real, smaller, unit
)
from ..engine.bytes cimport LANES, MAX_LANES, unpack
from ..engine.vecmath cimport exp_2, log_2, power, round_down
from .gamut cimport (
    BLUE, RED, fit_chroma, luma, soften_targets, soften_targets_bytes, specify_hue_safe,
    specify_hue_safe_bytes
)
from .oklab cimport specify_perceptual

# Where the parameters lie. Each kernel's own ones, `q`, start at OWN.
cdef enum:
    RULE = 3
    IS_VIVID = 6
    OWN = 7

cdef enum:  # of bins and tables
    FIRST = OWN
    SPACING, COUNT, ENTRIES

cdef enum:  # of evenly spaced levels
    LEVEL_COUNT = OWN
    NEW_LEVELS

cdef enum:  # of the three curves
    EXPONENT = OWN
    LOG_GAIN = OWN
    CUTOFF = OWN
    GAIN = OWN + 1
    INVERTS = OWN + 1

cdef enum:  # of `rescale`
    LOW = OWN
    HIGH, START, SLOPE, BEND, FLOOR, CEILING

cdef enum:  # within the `q` of `stretch`
    BLACK, PLANE_GAIN


cdef void perceptual(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    specify_perceptual(w, n, p)


cdef void follow(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, target luminance → R, G, B. A rule that starts with −1 keeps Oklab's hue."""
    if p[RULE] < 0:
        perceptual(w, n, p)
        return
    if p[IS_VIVID]:
        soften_targets(w, n, p, p + RULE)
    specify_hue_safe(w, n, p, p + RULE)


cdef void follow_bytes(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    if p[IS_VIVID]:
        soften_targets_bytes(rgb, w, n, p, p + RULE)
    specify_hue_safe_bytes(rgb, out, w + 3 * BLOCK, n, p, p + RULE)


cdef inline void append_unclipped(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """A tool that takes its range from the image keeps apart the values beyond black and white."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE]
    cdef Py_ssize_t i
    for i in range(n):
        w[3 * BLOCK + i] = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)


cdef inline void append_luminance(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    cdef real wr = <real>p[RED], wb = <real>p[BLUE]
    cdef Py_ssize_t i
    for i in range(n):
        w[3 * BLOCK + i] = unit(luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb))


cdef void append_luminance_of_bytes(
    const uint8_t* rgb, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    cdef float wr = p[RED], wb = p[BLUE]
    cdef float[3][MAX_LANES] c
    cdef Py_ssize_t i, j
    for i in range(n // LANES):
        unpack(rgb + 3 * LANES * i, &c[0][0], MAX_LANES, 1.0 / 255)
        for j in range(LANES):
            w[3 * BLOCK + LANES * i + j] = unit(luma(c[0][j], c[1][j], c[2][j], wr, wb))


cdef void unclipped(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → Y."""
    cdef Py_ssize_t i
    append_unclipped(w, n, p)
    for i in range(n):
        w[i] = w[3 * BLOCK + i]


cdef void masked_range(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, mask → Y twice: once to find the lowest selected value, once the highest."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], y, hidden
    cdef Py_ssize_t i
    for i in range(n):
        y = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        hidden = <real>32 - <real>32 * w[3 * BLOCK + i]  # beyond any float that is accepted
        w[i] = y + hidden
        w[BLOCK + i] = y - hidden


cdef void bin_number(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, mask → the bin of Y, or −1 if not selected. q: first edge, bin width, bins."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], low = <real>p[FIRST], width = <real>p[SPACING]
    cdef real inverse = <real>(1 / p[SPACING]), last = <real>(p[COUNT] - 1), y, k
    cdef Py_ssize_t i
    for i in range(n):
        y = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        # The nearest edge, then a comparison with it, settles ties as numpy.histogram does.
        k = round_down((y - low) * inverse + <real>0.5)
        k = clamp(k - <real>1 if y < k * width + low else k, <real>0, last)
        w[i] = k if w[3 * BLOCK + i] > <real>0 else <real>-1


cdef void interpolate(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Interpolate in a table. q: Y of the first entry, spacing, entries, the entries, a spare."""
    cdef real low = <real>p[FIRST], inverse = <real>(1 / p[SPACING]), last = <real>(p[COUNT] - 1), x
    cdef const double* values = p + ENTRIES
    cdef real[BLOCK] mapped
    cdef Py_ssize_t i
    cdef int k
    for i in range(n):
        x = clamp((w[3 * BLOCK + i] - low) * inverse, <real>0, last)
        k = <int>x
        mapped[i] = <real>values[k] + (x - <real>k) * (<real>values[k + 1] - <real>values[k])
    for i in range(n):
        w[3 * BLOCK + i] = mapped[i]


cdef void table(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    append_unclipped(w, n, p)
    interpolate(w, n, p)
    follow(w, n, p)


cdef void table_bytes(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    append_luminance_of_bytes(rgb, w, n, p)
    interpolate(w, n, p)
    follow_bytes(rgb, out, w, n, p)


cdef inline real level_of(real r, real g, real b, real wr, real wb, real last) noexcept nogil:
    """Rounded down, this is the nearest of evenly spaced levels from 0 to `last`."""
    return mad(unit(luma(r, g, b, wr, wb)), last, <real>0.5)


cdef inline void take(
    real* restrict out, const float* values, const int* places, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = values[places[i]]


cdef void levels(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Look up the nearest of evenly spaced levels from 0 to 1.

    q: the number of levels, then their new values as floats, which halves the cache they take.
    """
    cdef real last = <real>(p[LEVEL_COUNT] - 1)
    cdef const float* values = <const float*>(p + NEW_LEVELS)
    cdef real wr = <real>p[RED], wb = <real>p[BLUE]
    cdef int[BLOCK] nearest
    cdef Py_ssize_t i
    for i in range(n):
        nearest[i] = <int>level_of(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb, last)
    take(w + 3 * BLOCK, values, nearest, n)
    follow(w, n, p)


cdef void levels_bytes(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    cdef float last = p[LEVEL_COUNT] - 1, wr = p[RED], wb = p[BLUE]
    cdef const float* values = <const float*>(p + NEW_LEVELS)
    cdef float[3][MAX_LANES] c
    cdef int[BLOCK] nearest
    cdef Py_ssize_t i, j
    for i in range(n // LANES):
        unpack(rgb + 3 * LANES * i, &c[0][0], MAX_LANES, 1.0 / 255)
        for j in range(LANES):
            nearest[LANES * i + j] = <int>level_of(c[0][j], c[1][j], c[2][j], wr, wb, last)
    take(w + 3 * BLOCK, values, nearest, n)
    follow_bytes(rgb, out, w, n, p)


cdef void level_number(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, mask → the level that `levels` looks up, or −1 if not selected. q: levels."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], last = <real>(p[LEVEL_COUNT] - 1), y
    cdef Py_ssize_t i
    for i in range(n):
        y = level_of(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb, last)
        w[i] = y if w[3 * BLOCK + i] > <real>0 else <real>-1


cdef void raise_to_power(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """q: the exponent and the gain."""
    cdef real exponent = <real>p[EXPONENT], gain = <real>p[GAIN]
    cdef real black = gain if p[EXPONENT] == 0 else <real>0  # 0^0 is 1
    cdef Py_ssize_t i
    for i in range(n):
        w[3 * BLOCK + i] = larger(gain * power(w[3 * BLOCK + i], exponent), black)


cdef void gamma(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    append_luminance(w, n, p)
    raise_to_power(w, n, p)
    follow(w, n, p)


cdef void gamma_bytes(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    append_luminance_of_bytes(rgb, w, n, p)
    raise_to_power(w, n, p)
    follow_bytes(rgb, out, w, n, p)


cdef void take_logarithm(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """q: the gain, and whether to invert the curve."""
    cdef real gain = <real>p[LOG_GAIN]
    cdef Py_ssize_t i
    if p[INVERTS]:
        for i in range(n):
            w[3 * BLOCK + i] = gain * (exp_2(w[3 * BLOCK + i]) - <real>1)
    else:
        for i in range(n):
            w[3 * BLOCK + i] = gain * log_2(w[3 * BLOCK + i] + <real>1)


cdef void logarithm(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    append_luminance(w, n, p)
    take_logarithm(w, n, p)
    follow(w, n, p)


cdef void logarithm_bytes(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    append_luminance_of_bytes(rgb, w, n, p)
    take_logarithm(w, n, p)
    follow_bytes(rgb, out, w, n, p)


cdef void take_sigmoid(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """q: the cutoff and the gain."""
    cdef real cutoff = <real>p[CUTOFF], gain = <real>(p[GAIN] * M_LOG2E)
    cdef Py_ssize_t i
    for i in range(n):
        w[3 * BLOCK + i] = <real>1 / (<real>1 + exp_2(gain * (cutoff - w[3 * BLOCK + i])))


cdef void sigmoid(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    append_luminance(w, n, p)
    take_sigmoid(w, n, p)
    follow(w, n, p)


cdef void sigmoid_bytes(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    append_luminance_of_bytes(rgb, w, n, p)
    take_sigmoid(w, n, p)
    follow_bytes(rgb, out, w, n, p)


cdef inline void confine(
    real* w, Py_ssize_t n, const double* p, real low, real span
) noexcept nogil:
    """Give up chroma until every channel lies within a part of the range."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], scale = <real>1 / larger(span, <real>1e-20), y
    cdef Py_ssize_t i, c
    for i in range(n):
        y = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        fit_chroma(w + i, unit(scale * (y - low)), w[i] - y, w[BLOCK + i] - y, w[2 * BLOCK + i] - y,
                   scale)
        for c in range(3):
            w[c * BLOCK + i] = smaller(low + span * w[c * BLOCK + i], low + span)


cdef void map_range(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Clip, and map to another range along a power.

    q: the lowest and highest Y, the image of the lowest, the mean slope, the exponent, and the
    lowest and highest value of any channel.
    """
    cdef real low = <real>p[LOW], high = <real>p[HIGH], start = <real>p[START]
    cdef real slope = <real>p[SLOPE]
    cdef real span = larger(high - low, <real>1e-30), exponent = <real>p[BEND]
    cdef Py_ssize_t i
    for i in range(n):
        w[3 * BLOCK + i] = smaller(larger(w[3 * BLOCK + i], low), high) - low
    for i in range(n if p[BEND] != 1 else 0):
        w[3 * BLOCK + i] = span * power(w[3 * BLOCK + i] / span, exponent)
    for i in range(n):
        w[3 * BLOCK + i] = start + slope * w[3 * BLOCK + i]


cdef void rescale(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    append_unclipped(w, n, p)
    map_range(w, n, p)
    follow(w, n, p)
    if p[FLOOR] > 0 or p[CEILING] < 1:
        confine(w, n, p, <real>p[FLOOR], <real>(p[CEILING] - p[FLOOR]))


cdef void rescale_bytes(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    append_luminance_of_bytes(rgb, w, n, p)
    map_range(w, n, p)
    follow_bytes(rgb, out, w, n, p)


cdef inline void stretch(real* plane, Py_ssize_t n, const double* q) noexcept nogil:
    cdef real black = <real>q[BLACK], gain = <real>q[PLANE_GAIN]
    cdef Py_ssize_t i
    for i in range(n):
        plane[i] = (plane[i] - black) * gain


cdef void replace(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, a plane → R, G, B. q: the plane's value for black, and its gain."""
    stretch(w + 3 * BLOCK, n, p + OWN)
    follow(w, n, p)


cdef void replace_bytes(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil:
    stretch(w + 3 * BLOCK, n, p + OWN)
    follow_bytes(rgb, out, w, n, p)


cdef inline Py_ssize_t last_key(
    const real* keys, const Py_ssize_t* starts, Py_ssize_t buckets, real value
) noexcept nogil:
    cdef Py_ssize_t bucket = <Py_ssize_t>(<double>unit(value) * buckets)
    cdef Py_ssize_t found = max(starts[bucket] - 1, 0), count = starts[bucket + 1] - found, half
    while count > 1:
        half = count // 2
        found += half if keys[found + half] <= value else 0
        count -= half
    return found


def look_up(real[::1] plane, const real[::1] keys, const Py_ssize_t[::1] starts,
            const double[::1] values, int threads):
    """Replace each number by the value of the last sorted key that is not above it.

    `starts[b]` counts the keys that, clipped to [0, 1], are below b / (len(starts) − 2). That
    narrows the search.
    """
    cdef Py_ssize_t i, buckets = starts.shape[0] - 2
    for i in prange(plane.shape[0], nogil=True, schedule="static", num_threads=threads):
        plane[i] = <real>values[last_key(&keys[0], &starts[0], buckets, plane[i])]


def interpolated(const double[::1] values, double first, double spacing, Py_ssize_t count):
    """Interpolate at 0, 1, … `count` − 1 between values that lie evenly from `first` on."""
    result = np.empty(count, np.float32)
    cdef float[::1] out = result
    cdef Py_ssize_t k, last = values.shape[0] - 1
    cdef int i, start = 0, end
    cdef double place, value, slope
    with nogil:
        for k in range(last + 2):
            place, value = first + k * spacing, values[min(k, last)]
            slope = (value - values[k - 1]) / spacing if 0 < k <= last else 0
            end = count if k > last else <int>min(max(place + 1, 0), <double>count)
            for i in range(start, end):
                out[i] = value + slope * (i - place)
            start = end
    return result


UNCLIPPED = export(<void*>unclipped[float], <void*>unclipped[double])
MASKED_RANGE = export(<void*>masked_range[float], <void*>masked_range[double])
BIN_NUMBER = export(<void*>bin_number[float], <void*>bin_number[double])
TABLE = export_with_bytes(<void*>table[float], <void*>table[double], table_bytes)
LEVELS = export_with_bytes(<void*>levels[float], <void*>levels[double], levels_bytes)
LEVEL_NUMBER = export(<void*>level_number[float], <void*>level_number[double])
GAMMA = export_with_bytes(<void*>gamma[float], <void*>gamma[double], gamma_bytes)
RESCALE = export_with_bytes(<void*>rescale[float], <void*>rescale[double], rescale_bytes)
LOGARITHM = export_with_bytes(<void*>logarithm[float], <void*>logarithm[double], logarithm_bytes)
SIGMOID = export_with_bytes(<void*>sigmoid[float], <void*>sigmoid[double], sigmoid_bytes)
FOLLOW = export_with_bytes(<void*>follow[float], <void*>follow[double], follow_bytes)
PERCEPTUAL = export(<void*>perceptual[float], <void*>perceptual[double])
REPLACE = export_with_bytes(<void*>replace[float], <void*>replace[double], replace_bytes)
