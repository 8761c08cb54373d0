"""Lookup tables: a curve for each channel, and tetrahedral interpolation in a 3-D table.

Plain version: tests/oracles/lut.py.
"""

from ..engine.block cimport BLOCK, export, larger, real, smaller, unit

# Where each parameter lies.
cdef enum:
    SIZE = 0  # of the table
    LENGTH = 1  # of the curves; 0 if there are none
    STRENGTH = 2
    LOW = 3  # the R, G and B at which the curves start
    HIGH = 6
    ENTRIES = 9  # as `real`: those of the curves, and then those of the table


cdef inline void shape(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → their values on the curves."""
    cdef int last = <int>p[LENGTH] - 1, k, c
    cdef const real* curves = <const real*>(p + ENTRIES)
    cdef real low, scale, x
    cdef Py_ssize_t i
    for c in range(3):
        low, scale = <real>p[LOW + c], <real>(1 / (p[HIGH + c] - p[LOW + c]))
        for i in range(n):
            x = <real>last * unit((unit(w[c * BLOCK + i]) - low) * scale)
            k = min(<int>x, last - 1)
            x = x - <real>k
            w[c * BLOCK + i] = (<real>1 - x) * curves[3 * k + c] + x * curves[3 * k + 3 + c]


cdef inline void tetrahedral(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → their value in the table.

    The path from a cell's lowest corner to its highest goes along one axis at a time, in the order
    of the colour's fractions within the cell. Its four corners are the tetrahedron.
    """
    cdef int size = <int>p[SIZE], blue = 3, green = 3 * size, red = 3 * size * size
    cdef int diagonal = red + green + blue, cell_r, cell_g, cell_b, c
    cdef const real* table = <const real*>(p + ENTRIES) + 3 * <int>p[LENGTH]
    cdef int[BLOCK] lowest, second, third
    cdef real r, g, b, largest, middle, smallest, scale = size - 1
    cdef Py_ssize_t i
    for i in range(n):
        r, g, b = scale * unit(w[i]), scale * unit(w[BLOCK + i]), scale * unit(w[2 * BLOCK + i])
        cell_r, cell_g, cell_b = min(<int>r, size - 2), min(<int>g, size - 2), min(<int>b, size - 2)
        r, g, b = r - <real>cell_r, g - <real>cell_g, b - <real>cell_b
        largest, smallest = larger(larger(r, g), b), smaller(smaller(r, g), b)
        middle = larger(smaller(r, g), smaller(larger(r, g), b))
        lowest[i] = cell_r * red + cell_g * green + cell_b * blue
        second[i] = lowest[i] + (red if r == largest else green if g == largest else blue)
        third[i] = lowest[i] + diagonal - (
            blue if b == smallest else green if g == smallest else red)
        w[3 * BLOCK + i], w[4 * BLOCK + i] = <real>1 - largest, largest - middle
        w[5 * BLOCK + i], w[6 * BLOCK + i] = middle - smallest, smallest
    for i in range(n):
        for c in range(3):
            w[c * BLOCK + i] = unit(
                (w[3 * BLOCK + i] * table[lowest[i] + c] + w[4 * BLOCK + i] * table[second[i] + c])
                + (w[5 * BLOCK + i] * table[third[i] + c]
                   + w[6 * BLOCK + i] * table[lowest[i] + diagonal + c]))


cdef void look_up(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    cdef real[3 * BLOCK] given
    cdef real strength = <real>p[STRENGTH]
    cdef Py_ssize_t i, c, mixed = n if strength < <real>1 else 0
    for c in range(3):
        for i in range(c * BLOCK, c * BLOCK + mixed):
            given[i] = unit(w[i])
    if p[LENGTH]:
        shape(w, n, p)
    tetrahedral(w, n, p)
    for c in range(3):
        for i in range(c * BLOCK, c * BLOCK + mixed):
            w[i] = unit(given[i] + strength * (w[i] - given[i]))


LOOK_UP = export(<void*>look_up[float], <void*>look_up[double])
