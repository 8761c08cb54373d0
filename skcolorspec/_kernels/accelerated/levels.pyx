"""Kernels on single values and on labels: stretching them, binning them, and looking them up.

Integers come unscaled. The results are NumPy's to the last bit, so the order of operations counts,
and none of them is fused.

Plain version: `skimage.exposure`, and `skimage.color.label2rgb`.
"""

from libc.stdint cimport int64_t

from ..engine.block cimport BLOCK, clamp, export, real
from ..engine.vecmath cimport round_to_even

# Where the parameters lie.
cdef enum:
    LOW = 0
    HIGH = 1
    START = 2
    END = 3
    COLUMNS = 2
    TABLE = 3
    COUNT = 0
    KNOTS = 1


cdef void stretch(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Clip to one range, and map that to another. p: the ends of both."""
    cdef real low = <real>p[LOW], high = <real>p[HIGH], start = <real>p[START]
    cdef real old_span = <real>(p[HIGH] - p[LOW]), new_span = <real>(p[END] - p[START])
    cdef Py_ssize_t i
    for i in range(n):
        w[i] = (clamp(w[i], low, high) - low) / old_span * new_span + start


cdef void quantize(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Multiply, and round to the nearest whole number that is not negative. p: the factor."""
    cdef real factor = <real>p[0], level
    cdef Py_ssize_t i
    for i in range(n):
        level = round_to_even(w[i] * factor)
        w[i] = level if level > <real>0 else <real>0


cdef void shift_and_scale(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """x → (x − origin) · factor. p: those two, and the number of planes."""
    cdef real origin = <real>p[0], factor = <real>p[1]
    cdef Py_ssize_t i, c
    for c in range(<Py_ssize_t>p[2]):
        for i in range(n):
            w[c * BLOCK + i] = (w[c * BLOCK + i] - origin) * factor


cdef void repeat(real* w, Py_ssize_t n, const double* _p) noexcept nogil:
    """One plane → three."""
    cdef Py_ssize_t i
    for i in range(n):
        w[BLOCK + i] = w[2 * BLOCK + i] = w[i]


cdef inline void find_entries(
    const double* w, Py_ssize_t n, const double* table, int* places
) noexcept nogil:
    """Number the row of each integer, or the nearest row.

    A table has its first and last key, the number of its columns, and then a row for each key.
    """
    cdef double low = table[LOW], high = table[HIGH]
    cdef Py_ssize_t i
    for i in range(n):
        places[i] = <int>(clamp(w[i], low, high) - low)


cdef void look_up(double* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Planes of integers → their entries. p: a table with a column for each plane."""
    cdef int[BLOCK] places
    cdef Py_ssize_t columns = <Py_ssize_t>p[COLUMNS], i, c
    for c in range(columns):
        find_entries(w + c * BLOCK, n, p, places)
        for i in range(n):
            w[c * BLOCK + i] = p[TABLE + places[i] * columns + c]


cdef inline void find_intervals(
    const double* w, Py_ssize_t n, const double* knots, int count, int* found
) noexcept nogil:
    """Find the interval that holds each value, or the nearest, between nearly even `knots`."""
    cdef double first = knots[0], last = count - 2, scale = (count - 1) / (knots[count - 1] - first)
    cdef Py_ssize_t i
    cdef int k
    for i in range(n):
        found[i] = <int>clamp((w[i] - first) * scale, <double>0, last)
    for i in range(n):
        k = found[i]
        if w[i] < knots[k] and k > 0:
            found[i] = k - 1
        elif w[i] >= knots[k + 1] and k < count - 2:
            found[i] = k + 1


cdef void bin_number(double* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Value → its bin, as in `numpy.histogram`. p: the number of edges, and the edges."""
    cdef int[BLOCK] found
    cdef Py_ssize_t i
    find_intervals(w, n, p + KNOTS, <int>p[COUNT], found)
    for i in range(n):
        w[i] = found[i]


cdef void interpolate(double* w, Py_ssize_t n, const double* p) noexcept nogil:
    """As `numpy.interp`. p: the number of knots, the knots, their values, and the slopes."""
    cdef int[BLOCK] found
    cdef int count = <int>p[COUNT], k
    cdef const double* knots = p + KNOTS
    cdef const double* values = knots + count
    cdef const double* slopes = values + count
    cdef double first = knots[0], last = knots[count - 1]
    cdef Py_ssize_t i
    for i in range(n):
        w[i] = clamp(w[i], first, last)
    find_intervals(w, n, knots, count, found)
    for i in range(n):
        k = found[i] + (w[i] == last)
        w[i] = slopes[k] * (w[i] - knots[k]) + values[k]


cdef void look_up_sorted(double* w, Py_ssize_t n, const double* p) noexcept nogil:
    """One of some sorted keys → its value. p: the number of keys, the keys, and their values.

    All the binary searches of a block go step by step together, so their reads overlap.
    """
    cdef Py_ssize_t[BLOCK] found
    cdef Py_ssize_t count = <Py_ssize_t>p[COUNT], left = count, half, i
    cdef const double* keys = p + KNOTS
    for i in range(n):
        found[i] = 0
    while left > 1:
        half = left // 2
        for i in range(n):
            found[i] += half * (keys[found[i] + half] <= w[i])
        left -= half
    for i in range(n):
        w[i] = keys[count + found[i]]


cdef void paint(double* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Label → R, G, B. p: a table of colours."""
    cdef int[BLOCK] places
    cdef const double* color
    cdef Py_ssize_t i, c
    find_entries(w, n, p, places)
    for i in range(n):
        color = p + TABLE + 3 * <Py_ssize_t>places[i]
        for c in range(3):
            w[c * BLOCK + i] = color[c]


cdef inline void add_colors(double* w, Py_ssize_t n, const double* p, bint narrow) noexcept nogil:
    cdef int[BLOCK] places
    cdef const double* color
    cdef double weighted
    cdef Py_ssize_t i, c
    find_entries(w, n, p, places)
    for i in range(n):
        color = p + TABLE + 4 * <Py_ssize_t>places[i]
        for c in range(3):
            weighted = w[(1 + c) * BLOCK + i] * (<float>color[3] if narrow else color[3])
            w[c * BLOCK + i] = color[c] + (<float>weighted if narrow else weighted)


cdef void overlay(double* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Label, R, G, B → R, G, B. p: a table of a colour to add, and the weight of the image."""
    add_colors(w, n, p, False)


cdef void overlay_float32(double* w, Py_ssize_t n, const double* p) noexcept nogil:
    """The same for an image of float32, which is weighted in its own precision."""
    add_colors(w, n, p, True)


def match_levels(const int64_t[:, :] counts, const int64_t[:, :] reference, double first_level,
                 double[:, ::1] matched):
    """Give each level the value that has its quantile in the reference, for each column.

    That value is interpolated between the two levels of the reference whose quantiles lie `below`
    and `above`, among those that occur. The reference's levels are counted from `first_level`.
    """
    cdef Py_ssize_t c, level, lower, upper
    cdef double size = 0, reference_size = 0, rank, upper_rank, quantile, below, above
    for level in range(counts.shape[0]):
        size += counts[level, 0]
    for level in range(reference.shape[0]):
        reference_size += reference[level, 0]
    for c in range(counts.shape[1]):
        rank, upper_rank, below, above, lower, upper = 0, 0, 0, 0, -1, -1
        for level in range(counts.shape[0]):
            rank += counts[level, c]
            quantile = rank / size
            while above <= quantile and upper_rank < reference_size:
                lower, below, upper = upper, above, upper + 1
                while reference[upper, c] == 0:
                    upper += 1
                upper_rank += reference[upper, c]
                above = upper_rank / reference_size
            if lower < 0 or quantile >= above:  # beyond the first or the last level
                matched[level, c] = first_level + upper
            else:
                matched[level, c] = (
                    (upper - lower) / (above - below) * (quantile - below) + (first_level + lower))


STRETCH = export(<void*>stretch[float], <void*>stretch[double])
QUANTIZE = export(<void*>quantize[float], <void*>quantize[double])
SHIFT_AND_SCALE = export(<void*>shift_and_scale[float], <void*>shift_and_scale[double])
REPEAT = export(<void*>repeat[float], <void*>repeat[double])
LOOK_UP = export(NULL, <void*>look_up)
BIN_NUMBER = export(NULL, <void*>bin_number)
INTERPOLATE = export(NULL, <void*>interpolate)
LOOK_UP_SORTED = export(NULL, <void*>look_up_sorted)
PAINT = export(NULL, <void*>paint)
OVERLAY = export(NULL, <void*>overlay)
OVERLAY_FLOAT32 = export(NULL, <void*>overlay_float32)
