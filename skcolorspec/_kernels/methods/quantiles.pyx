"""Quantiles without sorting: a histogram tells which few values can hold each rank.

Plain version: `numpy.quantile`.
"""

import numpy as np

from libc.math cimport ceil
from libc.string cimport memset

from ..engine.block cimport larger, real, smaller

cdef enum:
    BINS = 1024


cdef real select(real* values, Py_ssize_t n, Py_ssize_t rank) noexcept nogil:
    """Return the value of a rank, and reorder the values (Hoare 1961)."""
    cdef Py_ssize_t left = 0, right = n - 1, i, j
    cdef real pivot
    while left < right:
        pivot, i, j = values[(left + right) // 2], left, right
        while i <= j:
            while values[i] < pivot:
                i += 1
            while pivot < values[j]:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        if j < rank < i:
            break
        left, right = (left, j) if rank <= j else (i, right)
    return values[rank]


cdef void number_bins(const real* values, int* restrict bins, Py_ssize_t n) noexcept nogil:
    cdef real low = values[0], high = values[0], scale
    cdef Py_ssize_t i
    for i in range(n):
        low, high = smaller(low, values[i]), larger(high, values[i])
    scale = (BINS - 1) / larger(high - low, <real>1e-30)
    for i in range(n):
        bins[i] = min(max(<int>((values[i] - low) * scale), 0), BINS - 1)


cdef inline int bin_of(const Py_ssize_t* starts, Py_ssize_t rank) noexcept nogil:
    cdef int found = 0, half = BINS // 2
    while half:
        found += half if starts[found + half] <= rank else 0
        half //= 2
    return found


cdef void of_row(
    const real* values, Py_ssize_t n, const double[::1] fractions, int* bins, real* kept,
    double* out
) noexcept nogil:
    cdef Py_ssize_t[BINS + 1] starts  # the rank of the least value in each bin
    cdef Py_ssize_t[BINS] filled  # where the next value of a wanted bin goes in `kept`; else −1
    cdef double[2] around
    cdef double place
    cdef Py_ssize_t i, k, rank
    cdef int b, side
    number_bins(values, bins, n)
    memset(starts, 0, sizeof(starts))
    for i in range(n):
        starts[bins[i] + 1] += 1
    for b in range(BINS):
        starts[b + 1], filled[b] = starts[b + 1] + starts[b], -1
    for k in range(fractions.shape[0]):
        place = fractions[k] * (n - 1)
        for side in range(2):
            b = bin_of(starts, <Py_ssize_t>(ceil(place) if side else place))
            filled[b] = starts[b]
    for i in range(n):
        if filled[bins[i]] >= 0:
            kept[filled[bins[i]]] = values[i]
            filled[bins[i]] += 1
    for k in range(fractions.shape[0]):
        place = fractions[k] * (n - 1)
        for side in range(2):
            rank = <Py_ssize_t>(ceil(place) if side else place)
            b = bin_of(starts, rank)
            around[side] = select(kept + starts[b], starts[b + 1] - starts[b], rank - starts[b])
        out[k] = around[0] + (around[1] - around[0]) * (place - <Py_ssize_t>place)


def of_rows(const real[:, ::1] values, const double[::1] fractions):
    """Return the quantiles of each row of finite values, as `numpy.quantile` interpolates them."""
    cdef Py_ssize_t n = values.shape[1], row
    if n == 0 or not all([0 <= fraction <= 1 for fraction in fractions]):
        raise ValueError("quantiles need at least one value, and fractions from 0 to 1")
    result = np.empty((values.shape[0], fractions.shape[0]))
    cdef double[:, ::1] out = result
    cdef int[::1] bins = np.empty(n, np.intc)
    cdef real[::1] kept = np.empty(n, np.float32 if real is float else np.float64)
    with nogil:
        for row in range(values.shape[0]):
            of_row(&values[row, 0], n, fractions, &bins[0], &kept[0], &out[row, 0])
    return result
