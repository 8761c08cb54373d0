"""Build the next coarser level of a multigrid from the operator alone.

This is the black-box scheme for non-symmetric problems of J. E. Dendy, "Black box multigrid for
nonsymmetric problems", 1983: prolongation P follows the operator, restriction R follows its
transpose, and the coarse operator is R·A·P. The coarse points are the even rows and columns.
P and R are stored like operators: plane k weighs the fine neighbour k of each coarse point.

Plain version: the direct solver in benchmarks/levin.py.
"""

import numpy as np

from cython.parallel cimport prange

from ..engine.block cimport larger
from ..engine.machine cimport flush_denormals, restore_denormals
from .stencil cimport LEAK, PAD, diagonal

ctypedef struct Star:
    float[9] w  # as in an operator
    float diagonal


cdef inline Star star(
    const float[:, :, ::1] a, Py_ssize_t i, Py_ssize_t j, bint transposed
) noexcept nogil:
    """The row of the operator, or of its transpose, at one point."""
    cdef Star s
    cdef int k
    cdef float incoming = 0
    s.diagonal = diagonal(a, i, j) + <float>1e-30
    for k in range(9):
        s.w[k] = a[8 - k, i + k // 3 - 1, j + k % 3 - 1] if transposed else a[k, i, j]
        incoming += s.w[k]
    if transposed:
        s.w[LEAK] = larger(s.diagonal - (incoming - s.w[LEAK]), <float>0)
    return s


cdef inline void edge_points(
    const float[:, :, ::1] a, float[:, :, ::1] t, float[:, ::1] lost, Py_ssize_t row,
    bint transposed
) noexcept nogil:
    """Weigh the points between two coarse points, by summing their stencil across that line."""
    cdef Py_ssize_t i = 2 * row - PAD, col, j
    cdef Star s
    cdef float before, after, scale
    for col in range(PAD, t.shape[2] - PAD):
        j = 2 * col - PAD
        t[4, row, col] = 1
        s = star(a, i, j + 1, transposed)
        before, after = s.w[0] + s.w[3] + s.w[6], s.w[2] + s.w[5] + s.w[8]
        scale = <float>1 / (before + after + s.w[LEAK] + <float>1e-30)
        t[5, row, col], t[3, row, col + 1] = before * scale, after * scale
        if not transposed:
            lost[i, j + 1] = s.w[LEAK] * scale
        s = star(a, i + 1, j, transposed)
        before, after = s.w[0] + s.w[1] + s.w[2], s.w[6] + s.w[7] + s.w[8]
        scale = <float>1 / (before + after + s.w[LEAK] + <float>1e-30)
        t[7, row, col], t[1, row + 1, col] = before * scale, after * scale
        if not transposed:
            lost[i + 1, j] = s.w[LEAK] * scale


cdef inline void centre_points(
    const float[:, :, ::1] a, float[:, :, ::1] t, float[:, ::1] lost, Py_ssize_t row,
    bint transposed
) noexcept nogil:
    """Weigh the points amid four coarse points, by solving their own equation."""
    cdef Py_ssize_t i = 2 * row - PAD + 1, col, j
    cdef Star s
    cdef float scale
    for col in range(PAD, t.shape[2] - PAD):
        j = 2 * col - PAD + 1
        s = star(a, i, j, transposed)
        scale = <float>1 / s.diagonal
        t[8, row, col] = scale * (s.w[0] + s.w[1] * t[5, row, col] + s.w[3] * t[7, row, col])
        t[6, row, col + 1] = scale * (
            s.w[2] + s.w[1] * t[3, row, col + 1] + s.w[5] * t[7, row, col + 1])
        t[2, row + 1, col] = scale * (
            s.w[6] + s.w[3] * t[1, row + 1, col] + s.w[7] * t[5, row + 1, col])
        t[0, row + 1, col + 1] = scale * (
            s.w[8] + s.w[5] * t[1, row + 1, col + 1] + s.w[7] * t[3, row + 1, col + 1])
        if not transposed:
            lost[i, j] = scale * (s.w[LEAK] + s.w[1] * lost[i - 1, j] + s.w[3] * lost[i, j - 1]
                                  + s.w[5] * lost[i, j + 1] + s.w[7] * lost[i + 1, j])


cdef void transfer_row(
    const float[:, :, ::1] a, float[:, :, ::1] p, float[:, :, ::1] r, float[:, ::1] lost,
    Py_ssize_t row, bint edges
) noexcept nogil:
    cdef unsigned mode = flush_denormals()
    if edges:
        edge_points(a, p, lost, row, False)
        edge_points(a, r, lost, row, True)
    else:
        centre_points(a, p, lost, row, False)
        centre_points(a, r, lost, row, True)
    restore_denormals(mode)


cdef enum:
    RUN = 64  # coarse points multiplied together


cdef inline void add_product(
    float* restrict total, const float* x, const float* y, Py_ssize_t step, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        total[j] += x[j] * y[step * j]


cdef void galerkin_run(
    const float[:, :, ::1] a, const float[:, :, ::1] p, const float[:, :, ::1] r,
    const float[:, ::1] lost, float[:, :, ::1] coarse, Py_ssize_t row, Py_ssize_t col
) noexcept nogil:
    cdef float[25 * RUN] product  # −R·A over the 5 × 5 fine points around each coarse point
    cdef float[RUN] centre
    cdef Py_ssize_t n = min(coarse.shape[2] - PAD - col, <Py_ssize_t>RUN)
    cdef Py_ssize_t i = 2 * row - PAD, left = 2 * col - PAD, f, k, j, dy, dx
    cdef float* out
    cdef unsigned mode = flush_denormals()
    for j in range(25 * RUN):
        product[j] = 0
    for f in range(9):
        dy, dx = f // 3 - 1, f % 3 - 1
        for j in range(n):
            centre[j] = -diagonal(a, i + dy, left + dx + 2 * j)
        add_product(&product[(12 + 5 * dy + dx) * RUN], &r[f, row, col], centre, 1, n)
        for k in range(9):
            add_product(
                &coarse[LEAK, row, col] if k == LEAK
                else &product[(6 + 5 * (dy + k // 3) + dx + k % 3) * RUN],
                &r[f, row, col], &a[k, i + dy, left + dx], 2, n)
    for k in range(9):
        out = &coarse[k, row, col]
        for f in range(25 if k == LEAK else 0):
            # The row's sum is R·A·P·1, and P·1 = 1 − lost. Far from hints it is exactly zero.
            add_product(out, &product[f * RUN], &lost[i + f // 5 - 2, left + f % 5 - 2], 2, n)
        for f in range(0 if k == LEAK else 9):
            dy, dx = 2 * (k // 3) + f // 3 - 1, 2 * (k % 3) + f % 3 - 1
            if 0 <= dy < 5 and 0 <= dx < 5:
                add_product(out, &product[(5 * dy + dx) * RUN],
                            &p[f, row + k // 3 - 1, col + k % 3 - 1], 1, n)
        # Dropping negative weights leaves an M-matrix, whose incomplete factors cannot fail.
        for j in range(n):
            out[j] = larger(out[j], <float>0)
    restore_denormals(mode)


def coarsen(const float[:, :, ::1] a, int threads):
    """Return P, R and the coarse operator."""
    cdef Py_ssize_t rows = (a.shape[1] - 2 * PAD + 1) // 2, cols = (a.shape[2] - 2 * PAD + 1) // 2
    cdef Py_ssize_t row, run
    cdef int edges
    result = np.zeros((3, 9, rows + 2 * PAD, cols + 2 * PAD), np.float32)
    cdef float[:, :, ::1] p = result[0], r = result[1], coarse = result[2]
    cdef float[:, ::1] lost = np.zeros((a.shape[1], a.shape[2]), np.float32)
    for edges in (True, False):
        for row in prange(PAD, rows + PAD, nogil=True, schedule="static", num_threads=threads):
            transfer_row(a, p, r, lost, row, edges)
    for row in prange(PAD, rows + PAD, nogil=True, schedule="static", num_threads=threads):
        for run in range((cols + RUN - 1) // RUN):
            galerkin_run(a, p, r, lost, coarse, row, PAD + run * RUN)
    return result
