"""Primal-dual iterations (Chambolle and Pock 2011) for total variation coupled to luminance.

One kernel serves the RGB model of Pierre 2015, the chroma model of Pierre 2017 and the
linearisation that debiases it. The constraint is whichever projection step it is given.

The state is an array (rows, planes, pitch), so that everything about a row lies together. A row
has MARGIN zeros before its pixels and at least MARGIN after them, and loops cover whole vectors.

Plain version: `primal_dual` and `jacobian_product` in skcolorspec.reference.
"""

import numpy as np

from cython.parallel cimport prange

from ..engine.block cimport BLOCK, Step, larger, real, unwrap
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
    # y, and single planes: the coupling dual, Y, √γ·|∇Y| and the mask (−1: all is data).
    int x, extrapolated, data, dual_x, dual_y, dual_coupling, luminance, edges, mask
    int frozen  # the 2·channels + 2 planes that `freeze` writes; −1: iterate the model itself
    const double* steps  # per iteration: σ, τ, θ
    double fidelity
    Step project
    const double* parameters

ROW_MARGIN = MARGIN
MAX_ITERATIONS = DEPTH


cdef inline void ascend(
    real* restrict dual_x, real* restrict dual_y, real* restrict norm, const real* x,
    const real* below, const real* inside, real sigma, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        dual_x[j] += sigma * inside[j] * (x[j + 1] - x[j])
        dual_y[j] += sigma * (below[j] - x[j])
        norm[j] += dual_x[j] * dual_x[j] + dual_y[j] * dual_y[j]


cdef inline void onto_ball(
    real* restrict dual_coupling, real* restrict norm, const real* edges, real sigma, Py_ssize_t n
) noexcept nogil:
    """Advance the coupling dual, and turn `norm` into the factor that projects onto the ball."""
    cdef Py_ssize_t j
    cdef real q
    for j in range(n):
        q = dual_coupling[j] + sigma * edges[j]
        norm[j] = <real>1 / root(larger(norm[j] + q * q, <real>1))
        dual_coupling[j] = q * norm[j]


cdef inline void multiply(real* restrict a, const real* b, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        a[j] *= b[j]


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


cdef inline void ascend_all(
    const Problem* m, real* at, real* dual, real* norm, Py_ssize_t row, Py_ssize_t col,
    real sigma, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j, c, below = m.planes * m.pitch if row + 1 < m.rows else 0
    cdef real* x
    for j in range(n):
        norm[j] = 0
    for c in range(m.channels):
        x = at + (m.extrapolated + c) * m.pitch
        ascend(dual + c * m.pitch, dual + (m.channels + c) * m.pitch, norm, x, x + below,
               <const real*>m.inside + col, sigma, n)


cdef void dual_step(
    const Problem* m, real* at, Py_ssize_t row, Py_ssize_t col, Py_ssize_t n, int t
) noexcept nogil:
    cdef real[BLOCK] norm
    cdef real sigma = <real>m.steps[3 * t]
    cdef real* dual = at + m.dual_x * m.pitch
    cdef Py_ssize_t k
    ascend_all(m, at, dual, &norm[0], row, col, sigma, n)
    if m.frozen >= 0:
        onto_tangent(dual, at + m.frozen * m.pitch, 2 * m.channels + 1, m.pitch, n)
        return
    onto_ball(at + m.dual_coupling * m.pitch, &norm[0], at + m.edges * m.pitch, sigma, n)
    for k in range(2 * m.channels):
        multiply(dual + k * m.pitch, &norm[0], n)


cdef inline void descend(
    real* restrict result, const real* x, const real* data, const real* data_weight,
    const real* dual_x, const real* dual_y, const real* above, real tau, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    cdef real moved
    for j in range(n):
        moved = x[j] + tau * ((dual_x[j] - dual_x[j - 1]) + (dual_y[j] - above[j]))
        result[j] = moved + data_weight[j] * (data[j] - moved)


cdef inline void extrapolate(
    real* restrict x, real* restrict extrapolated, real* restrict change, const real* result,
    real theta, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    cdef real step
    for j in range(n):
        step = result[j] - x[j]
        x[j] = result[j]
        extrapolated[j] = result[j] + theta * step
        change[j] += step * step


cdef void primal_step(
    const Problem* m, real* at, real* change, Py_ssize_t row, Py_ssize_t n, int t
) noexcept nogil:
    cdef real[5 * BLOCK] w
    cdef real* data_weight = &w[4 * BLOCK]
    cdef double tau = m.steps[3 * t + 1]
    cdef real full = <real>(tau * m.fidelity / (1 + tau * m.fidelity))
    cdef real* dual_y
    cdef Py_ssize_t j, c
    for j in range(n):
        data_weight[j] = full
    if m.mask >= 0:
        multiply(data_weight, at + m.mask * m.pitch, n)
    for c in range(m.channels):
        dual_y = at + (m.dual_y + c) * m.pitch
        descend(&w[c * BLOCK], at + (m.x + c) * m.pitch, at + (m.data + c) * m.pitch, data_weight,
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
    cdef real[DEPTH * BLOCK] change
    cdef Py_ssize_t top = band * BAND, bottom = min(top + BAND, m.rows)
    cdef Py_ssize_t strip, front, row, col, n, j, first, stop
    cdef int t, count = m.iterations
    cdef unsigned mode = flush_denormals()
    cdef real* at
    if bottom + BAND > m.rows:  # the last band takes the remainder
        bottom = m.rows
    for j in range(count * BLOCK):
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
                    primal_step(m, at, &change[t * BLOCK], row, n, t)
    for t in range(count):
        for j in range(BLOCK):
            totals[t] += change[t * BLOCK + j]
    restore_denormals(mode)


cdef Problem describe(real[:, :, ::1] state, const real[::1] inside, dict layout):
    cdef Problem m
    m.state, m.inside = &state[0, 0, 0], &inside[0]
    m.rows, m.planes, m.pitch = state.shape[0], state.shape[1], state.shape[2]
    m.width = inside.shape[0]
    m.x, m.extrapolated, m.data = layout["x"], layout["extrapolated"], layout["data"]
    m.channels = m.extrapolated - m.x
    m.dual_x = layout["dual"]
    m.dual_y, m.dual_coupling = m.dual_x + m.channels, m.dual_x + 2 * m.channels
    m.luminance, m.edges = layout["luminance"], layout["edges"]
    m.mask, m.frozen = layout.get("mask", -1), layout.get("frozen", -1)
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
    cdef real[BLOCK] norm
    cdef real* frozen = at + m.frozen * m.pitch
    cdef Py_ssize_t j, k, count = 2 * m.channels + 1
    for k in range(count):
        for j in range(n):
            frozen[k * m.pitch + j] = at[(m.dual_x + k) * m.pitch + j]
    ascend_all(m, at, frozen, &norm[0], row, col, sigma, n)
    onto_ball(frozen + (count - 1) * m.pitch, &norm[0], at + m.edges * m.pitch, sigma, n)
    for k in range(count - 1):
        multiply(frozen + k * m.pitch, &norm[0], n)
    for j in range(n):
        frozen[count * m.pitch + j] = norm[j]
        norm[j] = norm[j] < <real>1
    for k in range(count):
        multiply(frozen + k * m.pitch, &norm[0], n)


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
