"""Primal-dual iterations (Chambolle and Pock 2011) for total variation coupled to luminance.

One kernel serves the RGB model of Pierre 2015, the chroma model of Pierre 2017 and the
linearisation that debiases it. The constraint is whichever projection kernel it is given.

The state is an array (rows, planes, pitch), so that everything about a row lies together. A row
has MARGIN zeros before its pixels and at least MARGIN after them, and loops cover whole vectors.

Plain version: `primal_dual` and `jacobian_product` in skcolorspec.reference.
"""

import numpy as np

from cython.parallel cimport prange

from ..engine.block cimport BLOCK, Kernel, larger, mad, real, unwrap
from ..engine.bytes cimport LANES
from ..engine.machine cimport flush_denormals, restore_denormals
from ..engine.vecmath cimport root

cdef enum:
    MARGIN = 16
    BAND = 128  # rows in a task
    DEPTH = 10  # most iterations in one call; under half of BAND

ctypedef struct Problem:
    void* state
    const void* inside  # per column: 1 where there is a pixel to the right, otherwise 0
    const void* zeros
    Py_ssize_t rows, width, planes, pitch
    int channels, iterations
    # First planes of: the primal variable, its extrapolation, the data, the duals of x and
    # y (the coupling dual follows them), and single planes: Y, √γ·|∇Y| and the mask (−1: none).
    int x, extrapolated, data, dual_x, dual_y, luminance, edges, mask
    int frozen  # the 6 planes that `freeze` writes, for U and V; −1: iterate the model itself
    const double* steps  # per iteration: σ, τ, θ
    double fidelity
    Kernel project
    const double* parameters

ROW_MARGIN = MARGIN
MAX_ITERATIONS = DEPTH


cdef inline void ascend(
    const Problem* m, const real* at, real* dual, real* scales, Py_ssize_t row, Py_ssize_t col,
    real sigma, Py_ssize_t n, int channels, bint onto_ball
) noexcept nogil:
    """Advance the dual variable. If it goes `onto_ball`, `scales` gets the factors that did so.

    With a constant number of `channels`, a vector of pixels stays in registers throughout.
    """
    cdef real[7][LANES] d
    cdef real[LANES] norm
    cdef Py_ssize_t pitch = m.pitch, below = m.planes * pitch if row + 1 < m.rows else 0
    cdef const real* x = at + m.extrapolated * pitch
    cdef const real* edges = at + m.edges * pitch
    cdef const real* inside = <const real*>m.inside + col
    cdef Py_ssize_t group, i, j, c, last = 2 * channels
    for group in range(n // LANES):
        for j in range(LANES):
            i = LANES * group + j
            d[last][j] = mad(sigma, edges[i], dual[last * pitch + i])
            norm[j] = d[last][j] * d[last][j]
            for c in range(channels):
                d[c][j] = mad(sigma * inside[i], x[c * pitch + i + 1] - x[c * pitch + i],
                              dual[c * pitch + i])
                d[channels + c][j] = mad(sigma, x[c * pitch + i + below] - x[c * pitch + i],
                                         dual[(channels + c) * pitch + i])
                norm[j] += mad(d[c][j], d[c][j], d[channels + c][j] * d[channels + c][j])
            norm[j] = <real>1 / root(larger(norm[j], <real>1)) if onto_ball else <real>1
        for c in range(last + onto_ball):
            for j in range(LANES):
                dual[c * pitch + LANES * group + j] = d[c][j] * norm[j]
        for j in range(LANES if scales != NULL else 0):
            scales[LANES * group + j] = norm[j]


cdef inline void onto_tangent(
    real* dual, const real* frozen, int count, Py_ssize_t pitch, Py_ssize_t n
) noexcept nogil:
    """Pierre 2017, (13): remove the part along the frozen direction, and scale what is left."""
    cdef real[BLOCK] along
    cdef Py_ssize_t j, k
    for j in range(n):
        along[j] = 0
    for k in range(count):
        for j in range(n):
            along[j] += dual[k * pitch + j] * frozen[k * pitch + j]
    for k in range(count):
        for j in range(n):
            dual[k * pitch + j] = frozen[count * pitch + j] * (
                dual[k * pitch + j] - along[j] * frozen[k * pitch + j])


cdef void dual_step(
    const Problem* m, real* at, Py_ssize_t row, Py_ssize_t col, Py_ssize_t n, int t
) noexcept nogil:
    cdef real sigma = <real>m.steps[3 * t]
    cdef real* dual = at + m.dual_x * m.pitch
    if m.frozen >= 0:
        ascend(m, at, dual, <real*>NULL, row, col, sigma, n, 2, False)
        onto_tangent(dual, at + m.frozen * m.pitch, 5, m.pitch, n)
    elif m.channels == 2:
        ascend(m, at, dual, <real*>NULL, row, col, sigma, n, 2, True)
    else:
        ascend(m, at, dual, <real*>NULL, row, col, sigma, n, 3, True)


cdef inline void descend(
    real* restrict result, const real* x, const real* data, const real* mask, real weight,
    const real* dual_x, const real* dual_y, const real* above, real tau, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    cdef real moved
    for j in range(n):
        moved = mad(tau, (dual_x[j] - dual_x[j - 1]) + (dual_y[j] - above[j]), x[j])
        result[j] = mad(weight if mask == NULL else weight * mask[j], data[j] - moved, moved)


cdef inline void extrapolate(
    real* restrict x, real* restrict extrapolated, real* restrict change, const real* result,
    real theta, Py_ssize_t n
) noexcept nogil:
    """`change` is one vector, which adds up the squares of the steps."""
    cdef real[MARGIN] total
    cdef Py_ssize_t group, i, j
    cdef real step
    for j in range(MARGIN):
        total[j] = 0
    for group in range(n // MARGIN):
        for j in range(MARGIN):
            i = MARGIN * group + j
            step = result[i] - x[i]
            x[i], extrapolated[i] = result[i], mad(theta, step, result[i])
            total[j] = mad(step, step, total[j])
    for j in range(MARGIN):
        change[j] += total[j]


cdef void primal_step(
    const Problem* m, real* at, real* change, Py_ssize_t row, Py_ssize_t n, int t
) noexcept nogil:
    cdef real[4 * BLOCK] w
    cdef double tau = m.steps[3 * t + 1]
    cdef real weight = <real>(tau * m.fidelity / (1 + tau * m.fidelity))
    cdef real* mask = at + m.mask * m.pitch if m.mask >= 0 else <real*>NULL
    cdef real* dual_y
    cdef Py_ssize_t j, c
    for c in range(m.channels):
        dual_y = at + (m.dual_y + c) * m.pitch
        descend(&w[c * BLOCK], at + (m.x + c) * m.pitch, at + (m.data + c) * m.pitch, mask, weight,
                at + (m.dual_x + c) * m.pitch, dual_y,
                dual_y - m.planes * m.pitch if row else <real*>m.zeros, <real>tau, n)
    if m.project != NULL:
        for j in range(n):
            w[m.channels * BLOCK + j] = at[m.luminance * m.pitch + j]
        m.project(w, n, m.parameters)
    for c in range(m.channels):
        extrapolate(at + (m.x + c) * m.pitch, at + (m.extrapolated + c) * m.pitch, change,
                    &w[c * BLOCK], <real>m.steps[3 * t + 2], n)


cdef void sweep(
    const Problem* m, real* state, Py_ssize_t band, bint seam, double* totals
) noexcept nogil:
    """Run all iterations over one band while it is in cache.

    Iteration t trails t − 1 by one row and by MARGIN columns, so each finds just the values
    that whole-image sweeps would give it. It must also stay a further row clear of the band's
    ends; the wedges that leaves between bands are done afterwards, with `seam` set.
    """
    cdef real[DEPTH * MARGIN] change
    cdef Py_ssize_t top = band * BAND, bottom = min(top + BAND, m.rows)
    cdef Py_ssize_t strip, front, row, col, n, j, first, stop
    cdef int t, count = m.iterations
    cdef unsigned mode = flush_denormals()
    cdef real* at
    if bottom + BAND > m.rows:  # the last band takes the remainder
        bottom = m.rows
    for j in range(count * MARGIN):
        change[j] = 0
    for strip in range((m.width + MARGIN * (count - 1) + BLOCK - 1) // BLOCK):
        for front in range(top - 1 if seam else top, top + 2 * count if seam else bottom + count):
            for t in range(count):
                row = front - t
                col = max(strip * BLOCK - MARGIN * t, 0)
                n = min((strip + 1) * BLOCK - MARGIN * t, m.width) - col
                if seam:
                    first, stop = top - 1 - t, top + 1 + t
                else:
                    first = top + t if top else 0
                    stop = bottom - 1 - t if bottom < m.rows else bottom
                if n <= 0 or not first <= row < stop:
                    continue
                at = state + row * m.planes * m.pitch + MARGIN + col
                if not (seam and row == stop - 1):
                    dual_step(m, at, row, col, n, t)
                if seam or row > first or top == 0:
                    primal_step(m, at, &change[t * MARGIN], row, n, t)
    for t in range(count):
        for j in range(MARGIN):
            totals[t] += change[t * MARGIN + j]
    restore_denormals(mode)


cdef Problem describe(real[:, :, ::1] state, const real[::1] inside, dict layout):
    cdef Problem m
    m.state, m.inside = &state[0, 0, 0], &inside[0]
    m.rows, m.planes, m.pitch = state.shape[0], state.shape[1], state.shape[2]
    m.width = inside.shape[0]
    m.x, m.extrapolated, m.data = layout["x"], layout["extrapolated"], layout["data"]
    m.channels = m.extrapolated - m.x
    m.dual_x = layout["dual"]
    m.dual_y = m.dual_x + m.channels
    m.luminance, m.edges = layout["luminance"], layout["edges"]
    m.mask, m.frozen = layout.get("mask", -1), layout.get("frozen", -1)
    if m.channels not in (2, 3) or (m.frozen >= 0 and m.channels == 3):
        raise ValueError("the solver takes 2 or 3 channels, and differentiates 2")
    return m


def iterate(real[:, :, ::1] state, const real[::1] inside, dict layout,
            const double[:, ::1] steps, double fidelity, project,
            const double[::1] parameters, int threads):
    """Run one iteration for each row of `steps`; return their sums of squared changes."""
    cdef Problem m = describe(state, inside, layout)
    cdef Py_ssize_t band, bands = max(m.rows // BAND, 1)
    cdef real[::1] zeros = np.zeros(BLOCK, np.float32 if real is float else np.float64)
    if steps.shape[0] > DEPTH:
        raise ValueError("too many iterations for one call")
    cdef double[:, ::1] totals = np.zeros((bands, steps.shape[0]))
    m.zeros, m.steps, m.iterations = &zeros[0], &steps[0, 0], steps.shape[0]
    m.fidelity, m.parameters = fidelity, &parameters[0]
    m.project = NULL if project is None else unwrap(project)
    threads = min(threads, bands)
    for band in prange(bands, nogil=True, schedule="dynamic", num_threads=threads):
        sweep(&m, <real*>m.state, band, False, &totals[band, 0])
    for band in prange(1, bands, nogil=True, schedule="dynamic", num_threads=threads):
        sweep(&m, <real*>m.state, band, True, &totals[band, 0])
    return np.sum(totals, axis=0)


cdef void freeze_block(
    const Problem* m, real* at, Py_ssize_t row, Py_ssize_t col, real sigma, Py_ssize_t n
) noexcept nogil:
    cdef real* frozen = at + m.frozen * m.pitch
    cdef real* scales = frozen + 5 * m.pitch
    cdef Py_ssize_t j, k
    for k in range(5):
        for j in range(n):
            frozen[k * m.pitch + j] = at[(m.dual_x + k) * m.pitch + j]
    ascend(m, at, frozen, scales, row, col, sigma, n, 2, True)
    for k in range(5):
        for j in range(n):
            frozen[k * m.pitch + j] *= scales[j] < <real>1


def freeze(real[:, :, ::1] state, const real[::1] inside, dict layout, double sigma, int threads):
    """Store the derivative of the dual projection at ẑ + σ∇x̂, the point *before* projecting.

    That is the unit direction of the point (zero inside the ball) and 1 / max(1, its norm).
    """
    cdef Problem m = describe(state, inside, layout)
    cdef Py_ssize_t row, strip, col
    for row in prange(m.rows, nogil=True, schedule="static", num_threads=threads):
        for strip in range((m.width + BLOCK - 1) // BLOCK):
            col = strip * BLOCK
            freeze_block(&m, &state[row, 0, MARGIN + col], row, col, <real>sigma,
                         min(m.width - col, <Py_ssize_t>BLOCK))


def measure_edges(real[:, :, ::1] state, const real[::1] inside, dict layout, double coupling,
                  int threads):
    """Fill the plane of √γ·|∇Y|."""
    cdef Problem m = describe(state, inside, layout)
    cdef Py_ssize_t row, j
    cdef real dx, dy, gamma = <real>coupling
    for row in prange(m.rows, nogil=True, schedule="static", num_threads=threads):
        for j in range(MARGIN, MARGIN + m.width):
            dx = inside[j - MARGIN] * (
                state[row, m.luminance, j + 1] - state[row, m.luminance, j])
            dy = state[min(row + 1, m.rows - 1), m.luminance, j] - state[row, m.luminance, j]
            state[row, m.edges, j] = root(gamma * (dx * dx + dy * dy))
