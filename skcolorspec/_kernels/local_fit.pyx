"""Fit chroma as a linear function of luminance around every pixel, by weighted least squares."""

from cython.parallel cimport prange

from .machine cimport flush_denormals, restore_denormals
from .vecmath cimport falloff

cdef enum:
    RUN = 256  # pixels fitted together; their seven sums stay in the first-level cache

ctypedef struct Fit:
    Py_ssize_t radius
    float distance, luminance, chroma  # weights fall with these times the squared differences
    float ridge


cdef inline void accumulate(
    float* restrict sums, const float* y, const float* pilot_u, const float* pilot_v,
    const float* u, const float* v, Py_ssize_t offset, const Fit* fit, float base, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    cdef float dy, du, dv, w, wy, by_luminance = fit.luminance, by_chroma = fit.chroma
    for j in range(n):
        dy = y[j + offset] - y[j]
        du = pilot_u[j + offset] - pilot_u[j]
        dv = pilot_v[j + offset] - pilot_v[j]
        w = falloff(base + by_luminance * dy * dy + by_chroma * (du * du + dv * dv))
        wy = w * dy
        sums[j] += w
        sums[RUN + j] += wy
        sums[2 * RUN + j] += wy * dy
        sums[3 * RUN + j] += w * u[j + offset]
        sums[4 * RUN + j] += w * v[j + offset]
        sums[5 * RUN + j] += wy * u[j + offset]
        sums[6 * RUN + j] += wy * v[j + offset]


cdef void fit_run(
    const float[:, ::1] y, const float[:, :, ::1] pilot, const float[:, :, ::1] data,
    float[:, :, ::1] out, const Fit* fit, Py_ssize_t row, Py_ssize_t left
) noexcept nogil:
    cdef float[7 * RUN] sums
    cdef Py_ssize_t rows = y.shape[0], cols = y.shape[1], right = min(left + RUN, cols)
    cdef Py_ssize_t r = fit.radius, di, dj, first, stop, j, c
    cdef float scale, mean_y, mean
    cdef unsigned mode = flush_denormals()
    for j in range(7 * RUN):
        sums[j] = 0
    for di in range(max(-r, -row), min(r + 1, rows - row)):
        for dj in range(-r, r + 1):
            first, stop = max(left, -dj), min(right, cols - dj)
            if first < stop and di * di + dj * dj <= r * r + r:
                accumulate(&sums[first - left], &y[row, first], &pilot[0, row, first],
                           &pilot[1, row, first], &data[0, row, first], &data[1, row, first],
                           di * cols + dj, fit, fit.distance * (di * di + dj * dj), stop - first)
    for c in range(2):
        for j in range(right - left):
            scale = <float>1 / sums[j]  # the centre has weight 1
            mean_y = sums[RUN + j] * scale
            mean = sums[(3 + c) * RUN + j] * scale
            out[c, row, left + j] = mean - mean_y * (sums[(5 + c) * RUN + j] - sums[RUN + j] * mean
                ) / (sums[2 * RUN + j] - sums[RUN + j] * mean_y + fit.ridge)
    restore_denormals(mode)


def fit_rows(const float[:, ::1] y, const float[:, :, ::1] pilot, const float[:, :, ::1] data,
             float[:, :, ::1] out, Py_ssize_t top, Py_ssize_t bottom, Fit fit, int threads):
    """Write each pixel's fit of `data`, evaluated at its own luminance, to rows of `out`.

    A neighbour counts less the more it differs in place, in luminance `y` and in the `pilot`
    estimate of chroma. `ridge` pulls the slope towards zero.
    """
    cdef Py_ssize_t row, run
    for row in prange(top, bottom, nogil=True, schedule="static", num_threads=threads):
        for run in range((y.shape[1] + RUN - 1) // RUN):
            fit_run(y, pilot, data, out, &fit, row, run * RUN)
