"""Loops over thumbnails, each of which takes the place of many small operations on arrays.

Most take planes flat, as (planes, pixels). They are too small to gain from threads.

Plain version: in tests/kernels/test_estimates.py.
"""

import numpy as np

from libc.math cimport M_LN2, M_LOG2E
from libc.stdint cimport uint8_t

from ..engine.block cimport larger, smaller, unit
from ..engine.vecmath cimport decode_srgb, exp_2, log_2, power, root

cdef enum:
    LANES = 8  # partial sums, which a compiler can keep in one vector
    RUN = 256  # values that are added in single precision
    KINDS = 7  # of surfaces, in `surface_weights`
    PRODUCTS = 5  # of details, in `block_statistics`


cdef void weigh_three(
    float* restrict out, const float* a, const float* b, const float* c, float wa, float wb,
    float wc, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = wa * a[i] + wb * b[i] + wc * c[i]


def weighted_sum(const float[:, ::1] planes, float first, float second, float third):
    """Return a weighted sum of three planes."""
    result = np.empty(planes.shape[1], np.float32)
    cdef float[::1] out = result
    with nogil:
        weigh_three(&out[0], &planes[0, 0], &planes[1, 0], &planes[2, 0], first, second, third,
                    planes.shape[1])
    return result


def ramp(const float[::1] values, float zero, float span):
    """Return (values − zero) / span, clipped to [0, 1]."""
    result = np.empty(values.shape[0], np.float32)
    cdef float[::1] out = result
    cdef Py_ssize_t i
    for i in range(values.shape[0]):
        out[i] = unit((values[i] - zero) / span)
    return result


cdef void mark_usable(
    uint8_t* restrict usable, const float* r, const float* g, const float* b, const uint8_t* valid,
    float saturated, Py_ssize_t n
) noexcept nogil:
    cdef float highest
    cdef Py_ssize_t i
    for i in range(n):
        highest = larger(larger(r[i], g[i]), b[i])
        usable[i] = valid[i] & (highest > <float>0) & (highest < saturated)


def usable_pixels(const float[:, ::1] rgb, const uint8_t[::1] valid, float saturated):
    """Tell which valid pixels have their highest channel above 0 and below `saturated`."""
    result = np.empty(rgb.shape[1], np.uint8)
    cdef uint8_t[::1] usable = result
    mark_usable(&usable[0], &rgb[0, 0], &rgb[1, 0], &rgb[2, 0], &valid[0], saturated, rgb.shape[1])
    return result.view(bool)


cdef void decode_all(float* restrict out, const float* values, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = decode_srgb(values[i])


def linearized(const float[::1] values):
    """Return the linear light of sRGB values."""
    result = np.empty(values.shape[0], np.float32)
    cdef float[::1] out = result
    with nogil:
        decode_all(&out[0], &values[0], values.shape[0])
    return result


cdef double masked_sum(const float* values, const uint8_t* chosen, Py_ssize_t n) noexcept nogil:
    cdef float[RUN] kept
    cdef double[LANES] totals
    cdef double total = 0
    cdef Py_ssize_t run, count, i, j
    for j in range(LANES):
        totals[j] = 0
    for run in range((n + RUN - 1) // RUN):
        count = min(n - run * RUN, <Py_ssize_t>RUN)
        for i in range(count):
            kept[i] = values[run * RUN + i] * <float>chosen[run * RUN + i]
        for i in range(count, RUN):
            kept[i] = 0
        for i in range(RUN // LANES):
            for j in range(LANES):
                totals[j] += kept[LANES * i + j]
    for j in range(LANES):
        total += totals[j]
    return total


def masked_sums(const float[:, ::1] planes, const uint8_t[::1] chosen):
    """Return each plane's sum over the chosen pixels."""
    result = np.empty(planes.shape[0])
    cdef double[::1] out = result
    cdef Py_ssize_t c
    with nogil:
        for c in range(planes.shape[0]):
            out[c] = masked_sum(&planes[c, 0], &chosen[0], planes.shape[1])
    return result


cdef void add_log(
    float* restrict first, float* restrict second, const float* values, float offset,
    float along_first, float along_second, Py_ssize_t n
) noexcept nogil:
    cdef float logarithm
    cdef Py_ssize_t i
    for i in range(n):
        logarithm = log_2(values[i] + offset)
        first[i] += along_first * logarithm
        second[i] += along_second * logarithm


def log_chromas(const float[:, ::1] colors, float offset, const double[:, ::1] axes):
    """Return axes · log(colors + offset), for two axes. The offset must keep that positive."""
    result = np.zeros((2, colors.shape[1]), np.float32)
    cdef float[:, ::1] out = result
    cdef Py_ssize_t c
    with nogil:
        for c in range(3):
            add_log(&out[0, 0], &out[1, 0], &colors[c, 0], offset, axes[0, c] * M_LN2,
                    axes[1, c] * M_LN2, colors.shape[1])
    return result


cdef void weigh_surfaces(
    float* restrict out, const float* level, const uint8_t* valid, const float* texture,
    const float* grayness, float brightest, float shadow_rate, float dark, Py_ssize_t n
) noexcept nogil:
    cdef float[KINDS][RUN] kinds
    cdef float bright, weight, square, fourth, flat
    cdef Py_ssize_t run, count, i, j, k
    for run in range((n + RUN - 1) // RUN):
        count = min(n - run * RUN, <Py_ssize_t>RUN)
        for j in range(count):
            i = run * RUN + j
            bright = smaller(larger(level[i], <float>0), brightest)
            weight = <float>valid[i] * root(bright) * bright / (bright + dark)
            square, flat = bright * bright, (<float>1 - texture[i]) * (<float>1 - texture[i])
            fourth = square * square
            kinds[0][j] = weight
            kinds[1][j] = weight * square
            kinds[2][j] = weight * fourth * fourth * fourth
            kinds[3][j] = weight * exp_2(-shadow_rate * <float>M_LOG2E * bright)
            kinds[4][j] = weight * texture[i] * texture[i]
            kinds[5][j] = weight * flat * flat * flat
            kinds[6][j] = weight * grayness[i] * grayness[i] * bright
        for k in range(KINDS):
            for j in range(count):
                out[k * n + run * RUN + j] = kinds[k][j]


def surface_weights(
    const float[::1] level, const uint8_t[::1] valid, const float[::1] texture,
    const float[::1] grayness, float brightest, float shadow_rate, float dark
):
    """Weigh the pixels for all, bright, the brightest, dark, textured, flat and grey surfaces."""
    result = np.empty((KINDS, level.shape[0]), np.float32)
    cdef float[:, ::1] out = result
    with nogil:
        weigh_surfaces(&out[0, 0], &level[0], &valid[0], &texture[0], &grayness[0], brightest,
                       shadow_rate, dark, level.shape[0])
    return result


cdef void double_row(
    float* restrict out, float* restrict line, const float* near, const float* far,
    const float* finer, Py_ssize_t n
) noexcept nogil:
    cdef float most = 0.75, rest = 0.25
    cdef Py_ssize_t j
    for j in range(n):
        line[j + 1] = most * near[j] + rest * far[j]
    line[0], line[n + 1] = line[1], line[n]
    for j in range(n):
        out[2 * j] = larger(most * line[j + 1] + rest * line[j] + finer[2 * j], <float>0)
        out[2 * j + 1] = larger(most * line[j + 1] + rest * line[j + 2] + finer[2 * j + 1],
                                <float>0)


def merged_upwards(const float[:, :, ::1] coarse, const float[:, :, ::1] finer):
    """Interpolate planes to twice their size, add the `finer` ones, and cut off at 0."""
    cdef Py_ssize_t rows = coarse.shape[1], cols = coarse.shape[2], c, i, other
    if (finer.shape[0], finer.shape[1], finer.shape[2]) != (coarse.shape[0], 2 * rows, 2 * cols):
        raise ValueError("the finer planes must be twice as large")
    result = np.empty((coarse.shape[0], 2 * rows, 2 * cols), np.float32)
    cdef float[:, :, ::1] out = result
    cdef float[::1] line = np.empty(cols + 2, np.float32)
    with nogil:
        for c in range(coarse.shape[0]):
            for i in range(2 * rows):
                other = min(i // 2 + 1, rows - 1) if i % 2 else max(i // 2 - 1, 0)
                double_row(&out[c, i, 0], &line[0], &coarse[c, i // 2, 0], &coarse[c, other, 0],
                           &finer[c, i, 0], cols)
    return result


cdef void gain_shadows(
    float* restrict out, const float* illumination, float level, float offset, float exponent,
    float black, Py_ssize_t n
) noexcept nogil:
    cdef float ratio
    cdef Py_ssize_t i
    for i in range(n):
        ratio = level / (illumination[i] + offset)
        out[i] = power(<float>1 + (ratio * ratio) * (ratio * ratio),
                       exponent * smaller(illumination[i] / black, <float>1))


def shadow_gains(
    const float[::1] illumination, float level, float offset, float exponent, float black
):
    """Return (1 + r⁴) ** (exponent · min(illumination / black, 1)).

    r is level / (illumination + offset).
    """
    result = np.empty(illumination.shape[0], np.float32)
    cdef float[::1] out = result
    with nogil:
        gain_shadows(&out[0], &illumination[0], level, offset, exponent, black, out.shape[0])
    return result


cdef void add_details(
    float* restrict sums, const float* upper, const float* lower, Py_ssize_t pitch, Py_ssize_t quads
) noexcept nogil:
    """Add the products YY, UU, VV, YU and YV of the three Haar differences of each quad."""
    cdef float[3] across, down, both
    cdef float top, bottom
    cdef Py_ssize_t j, c
    for j in range(quads):
        for c in range(3):
            top = upper[c * pitch + 2 * j] - upper[c * pitch + 2 * j + 1]
            bottom = lower[c * pitch + 2 * j] - lower[c * pitch + 2 * j + 1]
            across[c], both[c] = top + bottom, top - bottom
            down[c] = (upper[c * pitch + 2 * j] - lower[c * pitch + 2 * j]) + (
                upper[c * pitch + 2 * j + 1] - lower[c * pitch + 2 * j + 1])
        for c in range(3):
            sums[c * quads + j] += across[c] * across[c] + down[c] * down[c] + both[c] * both[c]
        for c in range(1, 3):
            sums[(2 + c) * quads + j] += (
                across[0] * across[c] + down[0] * down[c] + both[0] * both[c])


def block_statistics(const float[:, :, ::1] planes, Py_ssize_t height, Py_ssize_t width):
    """Measure each whole block of even sides in planes that start with Y, U and V.

    Return the sums of YY, UU, VV, YU and YV over its orthonormal Haar details, and then the mean
    of each plane.
    """
    cdef Py_ssize_t count = planes.shape[0], pitch = planes.shape[1] * planes.shape[2]
    cdef Py_ssize_t rows = planes.shape[1] // height, cols = planes.shape[2] // width
    cdef Py_ssize_t quads = cols * width // 2, band, i, j, k
    result = np.zeros((PRODUCTS + count, rows, cols), np.float32)
    cdef float[:, :, ::1] out = result
    cdef float[:, ::1] sums = np.empty((PRODUCTS + count, quads), np.float32)
    cdef float scale
    with nogil:
        for band in range(rows):
            sums[:] = 0
            for i in range(band * height // 2, (band + 1) * height // 2):
                add_details(&sums[0, 0], &planes[0, 2 * i, 0], &planes[0, 2 * i + 1, 0], pitch,
                            quads)
                for k in range(count):
                    for j in range(quads):
                        sums[PRODUCTS + k, j] += (
                            (planes[k, 2 * i, 2 * j] + planes[k, 2 * i, 2 * j + 1])
                            + (planes[k, 2 * i + 1, 2 * j] + planes[k, 2 * i + 1, 2 * j + 1]))
            for k in range(PRODUCTS + count):
                scale = 0.25 if k < PRODUCTS else 1.0 / (height * width)
                for j in range(cols):
                    for i in range(width // 2):
                        out[k, band, j] += sums[k, j * (width // 2) + i]
                    out[k, band, j] *= scale
    return result
