"""Stream an image through kernels, one cache-sized block at a time."""

from cpython.buffer cimport PyBUF_RECORDS_RO, PyBuffer_Release, PyObject_GetBuffer
from cython.parallel cimport prange, threadid
from libc.stdint cimport uint8_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from .block cimport BLOCK, PLANES, ByteKernel, Kernel, real, unwrap
from .bytes cimport MAX_LANES, SPILL
from .ports cimport (
    COARSE, DIRECT, MAXIMUM, MEAN, SPARE, SUMS, PortInfo, finish_cells, pixel_at, read_port,
    sum_bytes, sums_to_lines, write_port
)
from .samples cimport SampleLayout

cdef enum:
    MAX_PORTS = 8
    MAX_KERNELS = 8
    MAX_AXES = 64
    RUN = 512  # pixels in a whole block
    TASK_PIXELS = 32 * RUN
    MAX_SUMMED = 257  # so many bytes add up within 16 bits
    MIN_TASKS = 4  # for each thread; fewer are done sooner than another thread wakes

ctypedef const double* Parameters

ctypedef struct Stream:
    PortInfo[MAX_PORTS] ports  # the sources, then the sinks
    int sources, count
    Py_ssize_t planes  # that the sources fill
    Kernel[MAX_KERNELS] kernels
    Parameters[MAX_KERNELS] parameters  # of each kernel
    int kernel_count
    ByteKernel byte_kernel  # if it is not NULL, it takes the place of the only kernel
    bint averages_bytes
    bint has_bounds
    double lowest, highest  # the bounds of the sources' floats
    bint is_refused  # a float was out of bounds, so the rest of the work is left undone
    Py_ssize_t rows, cols
    Py_ssize_t band, span, spans  # a task is `band` rows of `span` columns

ctypedef struct Axes:
    int count  # without the channels
    Py_ssize_t[MAX_AXES] shape
    Py_ssize_t[MAX_PORTS][MAX_AXES] strides  # of the full-size arrays

BLOCK_SIZE = BLOCK
#: Fewer pixels are streamed by one thread, whatever the limit.
PIXELS_FOR_THREADS = 2 * MIN_TASKS * TASK_PIXELS


cdef inline bint pools(const PortInfo* port) noexcept nogil:
    return MEAN <= port.mode <= MAXIMUM


cdef inline bint has_cells(const PortInfo* port) noexcept nogil:
    return COARSE <= port.mode <= MAXIMUM


cdef inline bint is_packed(const SampleLayout* layout) noexcept nogil:
    return layout.pixel_stride == 3 and layout.channel_stride == 1


cdef void copy_bytes(
    const uint8_t* source, const SampleLayout* old, uint8_t* target, const SampleLayout* new,
    Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i, c
    cdef SampleLayout a = old[0], b = new[0]
    if is_packed(old) and is_packed(new):
        memcpy(target, source, 3 * n)
        return
    for i in range(n):
        for c in range(3):
            target[i * b.pixel_stride + c * b.channel_stride] = source[
                i * a.pixel_stride + c * a.channel_stride]


cdef void run_bytes(
    const Stream* job, float* w, Py_ssize_t row, Py_ssize_t col, Py_ssize_t n, bint is_last
) noexcept nogil:
    """Run the byte form. Other layouts, and the end of a span, go through packed copies."""
    cdef uint8_t[2][3 * (RUN + SPILL)] copies
    cdef SampleLayout packed = SampleLayout(3, 3, 1, 255)
    cdef const PortInfo* source = &job.ports[0]
    cdef const PortInfo* sink = &job.ports[job.sources]
    cdef const uint8_t* rgb = <uint8_t*>pixel_at(source, row, col)
    cdef uint8_t* out = <uint8_t*>pixel_at(sink, row, col)
    cdef Py_ssize_t padded = (n + MAX_LANES - 1) // MAX_LANES * MAX_LANES, k
    for k in range(3, job.planes if is_last else 0):
        memset(w + k * BLOCK + n, 0, (padded - n) * sizeof(float))
    if is_last or not is_packed(&source.layout):
        memset(&copies[0][3 * n], 0, 3 * (padded + SPILL - n))
        copy_bytes(rgb, &source.layout, copies[0], &packed, n)
        rgb = copies[0]
    if is_last or not is_packed(&sink.layout):
        job.byte_kernel(rgb, copies[1], w, padded, job.parameters[0])
        copy_bytes(copies[1], &packed, out, &sink.layout, n)
    else:
        job.byte_kernel(rgb, out, w, n, job.parameters[0])


cdef void average_bytes(const Stream* job, Py_ssize_t task, int thread) noexcept nogil:
    """The way of most thumbnails: no kernel, and the mean of 8-bit RGB over cells."""
    cdef const PortInfo* source = &job.ports[0]
    cdef const PortInfo* sink = &job.ports[1]
    cdef Py_ssize_t row
    for row in range(task * job.band, min((task + 1) * job.band, job.rows)):
        sum_bytes(sink, <uint8_t*>pixel_at(source, row, 0), &source.layout,
                  row % sink.factor == 0, thread)
        if (row + 1) % sink.factor == 0 or row + 1 == job.rows:
            sums_to_lines(sink, thread)
            finish_cells(sink, row, thread)


cdef bint is_within_bounds(
    const Stream* job, const PortInfo* port, const real* w, Py_ssize_t n
) noexcept nogil:
    """Tell whether what a port has just read lies within the bounds. NaN does not."""
    cdef real lowest = <real>job.lowest, highest = <real>job.highest
    cdef Py_ssize_t c, i, wide = 0  # a counter as wide as the numbers vectorises best
    cdef int narrow = 0
    if not job.has_bounds or (port.kind != c"f" and port.kind != c"d"):
        return True
    for c in range(port.planes):
        for i in range(n):
            if real is float:
                narrow += (w[c * BLOCK + i] >= lowest) & (w[c * BLOCK + i] <= highest)
            else:
                wide += (w[c * BLOCK + i] >= lowest) & (w[c * BLOCK + i] <= highest)
    return narrow + wide == port.planes * n


cdef void run_task(Stream* job, real* w, Py_ssize_t task, int thread) noexcept nogil:
    cdef Py_ssize_t top = task // job.spans * job.band, left = task % job.spans * job.span
    cdef Py_ssize_t right = min(left + job.span, job.cols), row, block, col, n, plane
    cdef int k
    cdef const PortInfo* port
    for row in range(top, min(top + job.band, job.rows)):
        for block in range((right - left + RUN - 1) // RUN):
            col = left + block * RUN
            n = min(<Py_ssize_t>RUN, right - col)
            plane = 0
            for k in range(job.sources):
                if k > 0 or job.byte_kernel == NULL:
                    read_port(&job.ports[k], w + plane * BLOCK, row, col, n, thread)
                if not is_within_bounds(job, &job.ports[k], w + plane * BLOCK, n):
                    job.is_refused = True
                plane += job.ports[k].planes
            if job.is_refused:
                return
            if job.byte_kernel != NULL:
                run_bytes(job, <float*>w, row, col, n, col + n + SPILL > right)
                continue
            for k in range(job.kernel_count):
                job.kernels[k](w, n, job.parameters[k])
            plane = 0
            for k in range(job.sources, job.count):
                write_port(&job.ports[k], w + plane * BLOCK, row, col, n, thread)
                plane += job.ports[k].planes
        for k in range(job.sources, job.count):
            port = &job.ports[k]
            if pools(port) and ((row + 1) % port.factor == 0 or row + 1 == job.rows):
                finish_cells(port, row, thread)


cdef void do_task(
    Stream* job, bint float64, double* blocks, Py_ssize_t task, int thread
) noexcept nogil:
    cdef double* w = blocks + thread * PLANES * BLOCK
    if job.averages_bytes:
        average_bytes(job, task, thread)
    elif float64:
        run_task(job, w, task, thread)
    else:
        run_task(job, <float*>w, task, thread)


cdef bint describe(
    PortInfo* port, given, bint unscaled, Axes* axes, Py_ssize_t* strides
) except -1:
    """Fill in `port` from an array or a `Port` of `_core.stream`. Tell whether it has any items."""
    cdef Py_buffer view
    cdef int k, last
    cdef bint agrees = True
    port.mode = DIRECT
    if isinstance(given, tuple):
        given, port.mode, (port.cell_height, port.cell_width), (port.top, port.left) = given
        port.factor = <Py_ssize_t>port.cell_width
    PyObject_GetBuffer(given, &view, PyBUF_RECORDS_RO)
    last = view.ndim - 1
    port.kind = view.format[view.format[1] != 0]  # past any sign for the byte order
    port.data, port.item_bytes = <char*>view.buf, view.itemsize
    port.layout.channels = view.shape[last]
    port.planes = port.layout.channels + (port.mode == SUMS)
    port.layout.channel_stride = view.strides[last] // view.itemsize
    port.layout.white = 1
    if not unscaled:
        port.layout.white = 255 if port.kind == c"B" else 65535 if port.kind == c"H" else 1
    if port.mode == DIRECT:
        agrees = axes.count in (-1, last)
        for k in range(last if agrees else 0):
            agrees &= axes.count == -1 or axes.shape[k] == view.shape[k]
            axes.shape[k], strides[k] = view.shape[k], view.strides[k]
        axes.count = last
    else:
        port.rows, port.cols, port.row_bytes = view.shape[0], view.shape[1], view.strides[0]
        port.layout.pixel_stride = view.strides[1] // view.itemsize
    cdef bint any_items = view.len > 0
    PyBuffer_Release(&view)
    if not agrees:
        raise ValueError("the full-size arrays of a stream must have one shape")
    return any_items


cdef int even_from(const Stream* job, const Axes* axes, int stop) noexcept:
    """Return the first axis from which, up to `stop`, every full-size array has even steps."""
    cdef int axis, k, inner = -1
    for axis in range(stop - 1, -1, -1):
        if axes.shape[axis] > 1:
            for k in range(job.count if inner >= 0 else 0):
                if job.ports[k].mode == DIRECT and (
                    axes.strides[k][axis] != axes.strides[k][inner] * axes.shape[inner]
                ):
                    return axis + 1
            inner = axis
    return 0


cdef bint as_rows(Stream* job, const Axes* axes) noexcept:
    """Give the full-size arrays one shape of rows, as long as strides allow, if there is one."""
    cdef int k, axis, split = even_from(job, axes, axes.count)
    for k in range(job.count):
        split = 1 if has_cells(&job.ports[k]) else split
    if even_from(job, axes, split) > 0:
        return False
    job.rows = job.cols = 1
    for axis in range(axes.count):
        job.rows *= axes.shape[axis] if axis < split else 1
        job.cols *= axes.shape[axis] if axis >= split else 1
    for k in range(job.count):
        if job.ports[k].mode == DIRECT:
            job.ports[k].row_bytes = job.ports[k].layout.pixel_stride = 0
            for axis in range(axes.count):
                if axes.shape[axis] > 1 and axis < split:
                    job.ports[k].row_bytes = axes.strides[k][axis]
                elif axes.shape[axis] > 1:
                    job.ports[k].layout.pixel_stride = (
                        axes.strides[k][axis] // job.ports[k].item_bytes)
    return True


cdef Py_ssize_t plan_tasks(Stream* job) noexcept:
    cdef Py_ssize_t factor = 1
    cdef int k
    job.span = min(job.cols, <Py_ssize_t>TASK_PIXELS)
    for k in range(job.count):
        if pools(&job.ports[k]):  # a task must hold whole cells
            job.span = job.cols
            factor *= 1 if factor % job.ports[k].factor == 0 else job.ports[k].factor
    job.band = max(TASK_PIXELS // (job.span * factor), 1) * factor
    job.spans = (job.cols + job.span - 1) // job.span
    return (job.rows + job.band - 1) // job.band * job.spans


cdef size_t deal_scratch(Stream* job, char* memory, int threads) noexcept:
    """Point the ports with cells into `memory`, unless it is NULL. Return the bytes they need."""
    cdef size_t used = 0
    cdef int k, thread
    cdef PortInfo* port
    for k in range(job.count):
        port = &job.ports[k]
        if has_cells(port):
            port.width, port.pitch = job.cols, (job.cols + 2 * SPARE - 1) // SPARE * SPARE
            if memory != NULL:
                port.cached = <Py_ssize_t*>(memory + used)
                port.lines = <float*>(memory + used + 64 * threads)
                for thread in range(threads):
                    port.cached[8 * thread] = -3
            used += threads * (64 + 2 * port.layout.channels * port.pitch * sizeof(float))
    return used


cdef inline bint is_8_bit_rgb(const PortInfo* port) noexcept:
    return (port.mode == DIRECT and port.kind == c"B" and port.layout.channels == 3
            and port.layout.white == 255)


cdef int take_kernels(Stream* job, stages, bint float64) except -1:
    cdef Py_buffer numbers
    cdef int k = 0
    if len(stages) > MAX_KERNELS:
        raise ValueError("too many kernels for one stream")
    for kernel, parameters in stages:
        job.kernels[k] = unwrap(kernel[float64])
        PyObject_GetBuffer(parameters, &numbers, PyBUF_RECORDS_RO)
        job.parameters[k] = <const double*>numbers.buf
        PyBuffer_Release(&numbers)
        k += 1
    job.kernel_count = k
    return 0


cdef int choose_form(Stream* job, stages, bint float64) except -1:
    job.byte_kernel = NULL
    job.averages_bytes = (
        job.kernel_count == 0 and job.count == 2 and is_8_bit_rgb(&job.ports[0])
        and job.ports[1].mode == MEAN and job.ports[1].layout.channels == 3
        and job.ports[1].factor <= MAX_SUMMED)
    if job.kernel_count == 1 and not float64 and job.count == job.sources + 1:
        byte_form = stages[0][0][2]
        if byte_form is not None:
            if is_8_bit_rgb(&job.ports[0]) and is_8_bit_rgb(&job.ports[job.sources]):
                job.byte_kernel = <ByteKernel>unwrap(byte_form)
    return 0


def run(stages, bint float64, list sources, list sinks, bounds, bint unscaled, int threads):
    """Read `sources` into a block's planes, apply each stage, and write the planes to `sinks`.

    A stage is a kernel and its parameters. `_core.stream.run_stages` explains the other arguments
    and the result. That is None, and nothing is done, if strides do not allow the arrays to be
    taken as rows. The blocks do not depend on `threads`, so neither do the sinks.
    """
    cdef Stream job
    cdef Axes axes
    cdef Py_ssize_t task, tasks, planes = 0
    cdef int k
    cdef bint any_items = True
    job.sources, job.count, axes.count = len(sources), len(sources) + len(sinks), -1
    job.planes = 0
    for k, given in enumerate(sources + sinks):
        if k < MAX_PORTS:
            any_items &= describe(&job.ports[k], given, unscaled, &axes, axes.strides[k])
            planes = (0 if k == job.sources else planes) + job.ports[k].planes
            job.planes = planes if k < job.sources else job.planes
        if k >= MAX_PORTS or planes > PLANES:
            raise ValueError("too many ports or planes for one kernel")
    if not any_items:
        return True
    if not as_rows(&job, &axes):
        return None
    job.has_bounds, job.is_refused = bounds is not None, False
    job.lowest, job.highest = bounds or (0, 0)
    take_kernels(&job, stages, float64)
    choose_form(&job, stages, float64)
    tasks = plan_tasks(&job)
    threads = max(min(<Py_ssize_t>threads, tasks // MIN_TASKS), 1)

    cdef size_t block_bytes = threads * PLANES * BLOCK * sizeof(double)
    cdef char* memory = <char*>malloc(64 + block_bytes + deal_scratch(&job, NULL, threads))
    if memory == NULL:
        raise MemoryError
    cdef double* w = <double*>((<size_t>memory + 63) // 64 * 64)
    deal_scratch(&job, <char*>w + block_bytes, threads)
    if threads == 1:  # OpenMP would take longer to start than a few pixels do
        with nogil:
            for task in range(tasks):
                do_task(&job, float64, w, task, 0)
    else:
        # A thread that is held up leaves its share to the others.
        for task in prange(tasks, nogil=True, schedule="guided", num_threads=threads):
            do_task(&job, float64, w, task, threadid())
    free(memory)
    return not job.is_refused
