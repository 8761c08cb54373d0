"""Stream an image through a step, one cache-sized block at a time."""

import numpy as np

from cython.parallel cimport prange, threadid

from .block cimport BLOCK, PLANES, Step, real, unwrap
from .ports cimport COARSE, MAXIMUM, MEAN, Port, finish_cells, read_port, write_port

cdef enum:
    MAX_PORTS = 8
    RUN = BLOCK // 2  # short runs let the processor fetch the next pixels while a step computes
    TASK_PIXELS = 32 * BLOCK

ctypedef struct Job:
    Port[MAX_PORTS] ports  # the sources, then the sinks
    int sources, count
    Step step
    const double* parameters
    Py_ssize_t rows, cols
    Py_ssize_t band, span, spans  # a task is `band` rows of `span` columns

BLOCK_SIZE = BLOCK


cdef inline bint pools(const Port* port) noexcept nogil:
    return MEAN <= port.mode <= MAXIMUM


cdef void run_task(const Job* job, real* w, Py_ssize_t task, int thread) noexcept nogil:
    cdef Py_ssize_t top = task // job.spans * job.band, left = task % job.spans * job.span
    cdef Py_ssize_t right = min(left + job.span, job.cols), row, block, col, n, plane
    cdef int k
    cdef const Port* port
    for row in range(top, min(top + job.band, job.rows)):
        for block in range((right - left + RUN - 1) // RUN):
            col = left + block * RUN
            n = min(<Py_ssize_t>RUN, right - col)
            plane = 0
            for k in range(job.sources):
                read_port(&job.ports[k], w + plane * BLOCK, row, col, n, thread)
                plane += job.ports[k].layout.channels
            if job.step != NULL:
                job.step(w, n, job.parameters)
            plane = 0
            for k in range(job.sources, job.count):
                write_port(&job.ports[k], w + plane * BLOCK, row, col, n, thread)
                plane += job.ports[k].layout.channels
        for k in range(job.sources, job.count):
            port = &job.ports[k]
            if pools(port) and ((row + 1) % port.factor == 0 or row + 1 == job.rows):
                finish_cells(port, row, thread)


cdef inline size_t address(array):
    return array.ctypes.data


cdef object describe(Port* port, given, Py_ssize_t width, int threads):
    """Fill `port`, and return the scratch arrays that it points to."""
    array = given.array
    port.mode = given.mode
    port.kind = ord(array.dtype.char)
    port.data = <char*>address(array)
    port.rows, port.cols, port.layout.channels = array.shape
    port.item_bytes = array.itemsize
    port.row_bytes = array.strides[0]
    port.layout.pixel_stride = array.strides[1] // array.itemsize
    port.layout.channel_stride = array.strides[2] // array.itemsize
    port.layout.white = {"B": 255, "H": 65535}.get(array.dtype.char, 1)
    port.tall, port.wide = given.cell
    port.factor = <Py_ssize_t>port.wide
    port.top, port.left = given.origin
    port.width = width
    if not COARSE <= port.mode <= MAXIMUM:
        return None
    lines = np.empty((threads, 2, port.layout.channels, width), np.float32)
    cached = np.full(threads, -3, np.intp)
    port.lines = <float*>address(lines)
    port.cached = <Py_ssize_t*>address(cached)
    return lines, cached


def run(step, bint wide, list sources, list sinks, const double[::1] parameters,
        Py_ssize_t rows, Py_ssize_t cols, int threads):
    """Read `sources` into a block's planes, apply `step`, and write the planes to `sinks`.

    Ports are those of `_core.stream`, with arrays shaped (rows, columns, channels). The blocks
    do not depend on `threads`, so neither does the result.
    """
    cdef Job job
    cdef Py_ssize_t task, tasks, factor = 1
    cdef int k
    if len(sources) + len(sinks) > MAX_PORTS or any(
        sum([port.array.shape[2] for port in ports]) > PLANES for ports in (sources, sinks)
    ):
        raise ValueError("too many ports or planes for one step")
    job.sources, job.count = len(sources), len(sources) + len(sinks)
    job.step = NULL if step is None else unwrap(step)
    job.parameters = &parameters[0] if parameters.shape[0] else NULL
    job.rows, job.cols = rows, cols
    job.span = min(cols, <Py_ssize_t>TASK_PIXELS)
    scratch = []
    for k, given in enumerate(sources + sinks):
        scratch.append(describe(&job.ports[k], given, cols, threads))
        if pools(&job.ports[k]):  # a task must hold whole cells
            job.span = cols
            factor = np.lcm(factor, job.ports[k].factor)
    job.band = max(TASK_PIXELS // (job.span * factor), 1) * factor
    job.spans = (cols + job.span - 1) // job.span
    tasks = (rows + job.band - 1) // job.band * job.spans
    threads = min(threads, tasks)

    planes = np.zeros(threads * PLANES * BLOCK + 8)
    cdef double* w = <double*>((address(planes) + 63) // 64 * 64)
    for task in prange(tasks, nogil=True, schedule="static", num_threads=threads):
        if wide:
            run_task(&job, w + threadid() * PLANES * BLOCK, task, threadid())
        else:
            run_task(&job, <float*>(w + threadid() * PLANES * BLOCK), task, threadid())
