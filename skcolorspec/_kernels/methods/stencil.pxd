# The nine-point operators of the multigrid kernels.
#
# An operator is an array (9, rows, columns) with a border of PAD zeros. Plane 3·i + j holds the
# weight w ≥ 0 of the neighbour at (i − 1, j − 1), and the centre plane holds the *leak* to fixed
# values:  (A x)[p] = leak · x[p] + Σ w · (x[p] − x[neighbour]).
# In this form constants are treated exactly, which a stored diagonal would not do in float32.

cdef enum:
    PAD = 2
    LEAK = 4


cdef inline float diagonal(const float[:, :, ::1] a, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    return (((a[0, i, j] + a[1, i, j]) + (a[2, i, j] + a[3, i, j])) + a[LEAK, i, j]
            + ((a[5, i, j] + a[6, i, j]) + (a[7, i, j] + a[8, i, j])))
