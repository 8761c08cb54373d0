"""One iteration of Chambolle's projection algorithm for total variation, in one sweep.

The arrays are flat, and an axis is known by its stride. The dual field is 0 at the end of each of
its axes, so the divergence needs no test for borders: a step back from the start of an axis lands
on such an end, or on the zeros that stand before the field.

Plain version: `skimage.restoration.denoise_tv_chambolle`. Each pixel gets the same operations in
the same order.
"""

from cython.parallel cimport prange
from libc.stdint cimport uint8_t

from ..engine.block cimport real
from ..engine.machine cimport flush_denormals, restore_denormals
from ..engine.vecmath cimport root

cdef enum:
    RUN = 512
    MAX_AXES = 3
    LANES = 16

ctypedef struct Problem:
    const void* image
    void* dual  # where the first axis has its first pixel
    const uint8_t* continues  # bit k is set where a pixel has a next one along axis k
    void* terms  # NULL, or room for the squared change and the gradient's norm of each pixel
    Py_ssize_t size, pitch  # in pixels: the image, and from one axis of the field to the next
    Py_ssize_t[MAX_AXES] strides
    int axes
    double step, damping


cdef inline double total(const real* values, Py_ssize_t n) noexcept nogil:
    cdef double[LANES] sums
    cdef double result = 0
    cdef Py_ssize_t i, j
    for j in range(LANES):
        sums[j] = 0
    for i in range(n // LANES):
        for j in range(LANES):
            sums[j] += values[i * LANES + j]
    for i in range(n // LANES * LANES, n):
        result += values[i]
    for j in range(LANES):
        result += sums[j]
    return result


cdef inline void add_divergence(
    const Problem* problem, int axes, const real* restrict image, const real* restrict dual,
    real* restrict result, real* restrict squares, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t pitch = problem.pitch, i
    cdef real change
    cdef int axis
    for i in range(n):
        change = -dual[i]
        for axis in range(1, axes):
            change -= dual[axis * pitch + i]
        for axis in range(axes):
            change += dual[axis * pitch + i - problem.strides[axis]]
        result[i] = image[i] + change
        squares[i] = change * change


cdef inline void follow_gradient(
    const Problem* problem, int axes, const real* restrict result,
    const uint8_t* restrict continues, real* restrict dual, real* restrict norms, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t pitch = problem.pitch, i
    cdef real[MAX_AXES] gradient
    cdef real step = <real>problem.step, damping = <real>problem.damping, square, divisor, rise
    cdef int axis
    for i in range(n):
        square = 0
        for axis in range(axes):
            rise = result[i + problem.strides[axis]] - result[i]
            gradient[axis] = rise if continues[i] & (1 << axis) else <real>0
            square += gradient[axis] * gradient[axis]
        norms[i] = root(square)
        divisor = norms[i] * damping + <real>1
        for axis in range(axes):
            dual[axis * pitch + i] = (dual[axis * pitch + i] - step * gradient[axis]) / divisor


cdef double update_result(
    const Problem* problem, real* result, Py_ssize_t start, Py_ssize_t stop
) noexcept nogil:
    """Make the result from the dual field, in a range of pixels. Return the squared change."""
    cdef real[RUN] scratch
    cdef const real* image = <const real*>problem.image
    cdef const real* dual = <const real*>problem.dual
    cdef real* squares
    cdef double energy = 0
    cdef Py_ssize_t n
    while start < stop:
        n = min(stop - start, <Py_ssize_t>RUN)
        squares = &scratch[0] if problem.terms == NULL else <real*>problem.terms + start
        # With the number of axes as a constant, the loops over them are unrolled.
        if problem.axes == 2:
            add_divergence(problem, 2, image + start, dual + start, result + start, squares, n)
        else:
            add_divergence(problem, 3, image + start, dual + start, result + start, squares, n)
        energy += total(squares, n)
        start += n
    return energy


cdef double update_dual(
    const Problem* problem, const real* result, Py_ssize_t start, Py_ssize_t n
) noexcept nogil:
    """Move the dual field of up to RUN pixels. Return their total variation."""
    cdef real[RUN] scratch
    cdef real* norms = &scratch[0]
    cdef real* dual = <real*>problem.dual + start
    if problem.terms != NULL:
        norms = <real*>problem.terms + problem.size + start
    if problem.axes == 2:
        follow_gradient(problem, 2, result + start, problem.continues + start, dual, norms, n)
    else:
        follow_gradient(problem, 3, result + start, problem.continues + start, dual, norms, n)
    return total(norms, n)


cdef void sweep_band(
    const Problem* problem, real* result, Py_ssize_t start, Py_ssize_t stop, bint only_opens,
    double* energies
) noexcept nogil:
    """Open a band by making the result for its first slice, or else do the rest of it.

    The result runs one slice ahead of the dual field, which it must see before that changes.
    """
    cdef unsigned mode = flush_denormals()
    cdef Py_ssize_t lead = problem.strides[0], n
    cdef double change = 0, variation = 0
    if only_opens:
        change = update_result(problem, result, start, start + lead)
    while start < stop and not only_opens:
        n = min(stop - start, <Py_ssize_t>RUN)
        change += update_result(problem, result, start + lead, min(start + lead + n, stop))
        variation += update_dual(problem, result, start, n)
        start += n
    energies[0] += change
    energies[1] += variation
    restore_denormals(mode)


def iterate(const real[::1] image, real[::1] result, real[:, ::1] dual,
            const uint8_t[::1] continues, const Py_ssize_t[::1] strides, double step,
            double damping, Py_ssize_t band, double[:, ::1] energies, real[:, ::1] terms,
            int threads):
    """Make `result` from `dual`, and then move `dual` on.

    There are two or three axes. `result` has one slice to spare at its end, and `dual` one at its
    start. A `band` is a whole number of slices. For each band, the squared change and the total
    variation are added to `energies`. `terms` may be None; else it gets them for each pixel.
    """
    cdef Problem problem
    cdef Py_ssize_t k
    cdef int axis, phase
    problem.image, problem.dual, problem.continues = &image[0], &dual[0, strides[0]], &continues[0]
    problem.terms = NULL if terms is None else &terms[0, 0]
    problem.size, problem.pitch, problem.axes = image.shape[0], dual.shape[1], dual.shape[0]
    problem.step, problem.damping = step, damping
    for axis in range(problem.axes):
        problem.strides[axis] = strides[axis]
    for phase in range(2):
        for k in prange(energies.shape[0], nogil=True, schedule="static", num_threads=threads):
            sweep_band(&problem, &result[0], k * band, min((k + 1) * band, problem.size),
                       phase == 0, &energies[k, 0])
