"""Steps that apply a restoration worked out on a small copy. p starts with the weights."""

from ..engine.block cimport BLOCK, clamp, export, real, unit
from .gamut cimport fit_gamut, luma


cdef inline real transmitted(const real* w, real wr, real wb, real least) noexcept nogil:
    return clamp(w[3 * BLOCK] * luma(w[0], w[BLOCK], w[2 * BLOCK], wr, wb) + w[4 * BLOCK],
                 least, <real>1)


cdef void transmission(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, and the slope and offset of transmission against Y → t. p: weights, the least t."""
    cdef real wr = <real>p[0], wb = <real>p[2], least = <real>p[3]
    cdef Py_ssize_t i
    for i in range(n):
        w[i] = transmitted(w + i, wr, wb, least)


cdef void recover(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """The inputs of `transmission` → clipped R, G, B. p: as there, then the airlight A.

    This inverts I = J·t + A·(1 − t).
    """
    cdef real wr = <real>p[0], wb = <real>p[2], least = <real>p[3], airlight
    cdef Py_ssize_t i, c
    for i in range(n):
        w[4 * BLOCK + i] = <real>1 / transmitted(w + i, wr, wb, least)
    for c in range(3):
        airlight = <real>p[4 + c]
        for i in range(n):
            w[c * BLOCK + i] = unit(airlight + (w[c * BLOCK + i] - airlight) * w[4 * BLOCK + i])


cdef void local_affine(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, a gain, and a slope and offset for each channel → gain·RGB + slope·Y + offset."""
    cdef real wr = <real>p[0], wb = <real>p[2], r, g, b, y, gain
    cdef Py_ssize_t i
    for i in range(n):
        r, g, b, gain = w[i], w[BLOCK + i], w[2 * BLOCK + i], w[3 * BLOCK + i]
        y = luma(r, g, b, wr, wb)
        fit_gamut(w + i, gain * r + w[4 * BLOCK + i] * y + w[5 * BLOCK + i],
                  gain * g + w[6 * BLOCK + i] * y + w[7 * BLOCK + i],
                  gain * b + w[8 * BLOCK + i] * y + w[9 * BLOCK + i], wr, wb)


cdef void water_tones(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → each stretched, filled up from the luminance, and bent: `Water` in balance.py.

    p: weights, then for each channel its gain, that of Y, its offset, what it borrows, its bend.
    """
    cdef real wr = <real>p[0], wb = <real>p[2], a, b, offset, v
    cdef Py_ssize_t i, c, stage
    for stage in range(2):
        for i in range(n):
            w[3 * BLOCK + i] = luma(w[i], w[BLOCK + i], w[2 * BLOCK + i], wr, wb)
        for c in range(3):
            if stage == 0:
                a, b, offset = <real>p[3 + 5 * c], <real>p[4 + 5 * c], <real>p[5 + 5 * c]
                for i in range(n):
                    w[c * BLOCK + i] = unit(a * w[c * BLOCK + i] + b * w[3 * BLOCK + i] + offset)
            else:
                a, b = <real>p[6 + 5 * c], <real>p[7 + 5 * c]
                for i in range(n):
                    v = w[c * BLOCK + i] + a * w[3 * BLOCK + i] * (<real>1 - w[c * BLOCK + i])
                    w[c * BLOCK + i] = v / (v + b * (<real>1 - v))


WATER_TONES = export(<void*>water_tones[float], NULL)
TRANSMISSION = export(<void*>transmission[float], <void*>transmission[double])
RECOVER = export(<void*>recover[float], <void*>recover[double])
LOCAL_AFFINE = export(<void*>local_affine[float], <void*>local_affine[double])
