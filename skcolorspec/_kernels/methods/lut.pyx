"""Tetrahedral interpolation in a 3-D lookup table.

Plain version: in tests/pipeline/test_lut.py.
"""

from ..engine.block cimport BLOCK, export, larger, real, smaller, unit


cdef void tetrahedral(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B → their value in the table. p: its size, then its entries as `real`.

    The path from a cell's lowest corner to its highest goes along one axis at a time, in the order
    of the colour's fractions within the cell. Its four corners are the tetrahedron.
    """
    cdef int size = <int>p[0], blue = 3, green = 3 * size, red = 3 * size * size
    cdef int diagonal = red + green + blue, cell_r, cell_g, cell_b, c
    cdef const real* table = <const real*>(p + 1)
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


TETRAHEDRAL = export(<void*>tetrahedral[float], <void*>tetrahedral[double])
