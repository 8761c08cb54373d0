# Ports: the ways in which pixels enter a block or leave it.

from libc.math cimport INFINITY, floor
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memcpy

from .block cimport BLOCK, clamp, larger, mad, real, smaller
from .samples cimport SampleLayout, load, move_unscaled, store

# Keep in step with Mode in _core/stream.py.
cdef enum:
    DIRECT = 0  # a full-size array
    COARSE = 1  # source: a small float32 array, enlarged bilinearly
    MEAN = 2  # sinks: a small float32 array of the mean, minimum or maximum of each cell
    MINIMUM = 3
    MAXIMUM = 4
    HISTOGRAM = 5  # sink: counts of bin numbers, per thread
    EXTREMA = 6  # sink: lowest and highest values, per thread and lane
    TALLY = 7  # sink: how many values are not 0, per thread
    SUMS = 8  # sink: a plane of bin numbers, and planes to add up in those bins, per thread

cdef enum:
    SPARE = 16

ctypedef fused counter:
    uint32_t
    int64_t

ctypedef fused total:
    float
    double

ctypedef struct PortInfo:
    int mode
    char kind  # NumPy's character for the dtype
    char* data
    Py_ssize_t planes  # of the block, that it fills or takes
    Py_ssize_t rows, cols, row_bytes, item_bytes
    SampleLayout layout
    Py_ssize_t factor  # for pooling: pixels along the side of a cell
    double cell_height, cell_width  # for enlarging: in pixels, and not always whole
    double top, left  # where the pixels streamed lie in the image that the cells cover
    Py_ssize_t width, pitch  # pixels in a streamed row; and with at least SPARE more
    float* lines  # per thread: two lines of `pitch` floats for each channel
    Py_ssize_t* cached  # per thread, a cache line apart: the row of cells that `lines` holds


cdef inline float* _cell(const PortInfo* port, Py_ssize_t row, Py_ssize_t c) noexcept nogil:
    return <float*>(port.data + row * port.row_bytes) + c * port.layout.channel_stride


cdef inline float* _lines(const PortInfo* port, int thread) noexcept nogil:
    return port.lines + thread * 2 * port.layout.channels * port.pitch


cdef inline void _resample_row(
    const PortInfo* port, const float* cells, float* restrict line
) noexcept nogil:
    """As `_enlarge_row`, for cells of any width and pixels anywhere."""
    cdef Py_ssize_t step = port.layout.pixel_stride, last = port.cols - 1, x, cell
    cdef double position
    cdef float a
    for x in range(port.width):
        position = clamp((port.left + x + 0.5) / port.cell_width - 0.5, <double>0, <double>last)
        cell = <Py_ssize_t>position
        a = cells[cell * step]
        line[x] = a + <float>(position - cell) * (cells[min(cell + 1, last) * step] - a)


cdef inline void _ramps(
    const float* cells, float* restrict line, Py_ssize_t count, Py_ssize_t f, int lanes
) noexcept nogil:
    """Write `f` pixels after each cell's centre. Each writes a whole vector of `lanes` pixels, and
    the next overwrites what was too much."""
    cdef float[SPARE] steps
    cdef float a, slope, inverse = 1.0 / f
    cdef Py_ssize_t cell
    cdef int j
    for j in range(SPARE):
        steps[j] = (<float>0 if f % 2 else <float>0.5) + <float>j
    for cell in range(count):
        a = cells[cell]
        slope = (cells[cell + 1] - a) * inverse
        for j in range(lanes):
            line[cell * f + j] = a + slope * steps[j]


cdef inline void _double(const float* cells, float* restrict line, Py_ssize_t count) noexcept nogil:
    """`_ramps` for two pixels, in which a vector holds many cells."""
    cdef Py_ssize_t cell
    cdef float slope
    for cell in range(count):
        slope = (cells[cell + 1] - cells[cell]) * <float>0.5
        line[2 * cell] = cells[cell] + slope * <float>0.5
        line[2 * cell + 1] = cells[cell] + slope * <float>1.5


cdef inline void _enlarge_row(
    const PortInfo* port, const float* cells, float* restrict line
) noexcept nogil:
    """Interpolate one row of cells, whose values stand at their centres, to every column."""
    cdef Py_ssize_t f = <Py_ssize_t>port.cell_width, left = <Py_ssize_t>port.left
    if f != port.cell_width or left != port.left or left < 0:
        _resample_row(port, cells, line)
        return
    cdef Py_ssize_t step = port.layout.pixel_stride, last = port.cols - 1
    # Columns cell·f + f//2 onwards lie between the centres of `cell` and `cell + 1`.
    cdef Py_ssize_t cell = (left - f // 2 + f) // f - 1
    cdef Py_ssize_t x = 0, j, count, first
    cdef float a, slope, lead = 0.0 if f % 2 else 0.5, inverse = 1.0 / f
    while x < port.width:
        first = left + x - (cell * f + f // 2)
        if first == 0 and step == 1 and f <= SPARE and 0 <= cell < last:
            count = min(last - cell, (port.width - x + f - 1) // f)
            if f == 2:
                _double(cells + cell, line + x, count)
            elif f <= 4:
                _ramps(cells + cell, line + x, count, f, 4)
            elif f <= 8:
                _ramps(cells + cell, line + x, count, f, 8)
            else:
                _ramps(cells + cell, line + x, count, f, SPARE)
            x, cell = x + count * f, cell + count
            continue
        count = min(f - first, port.width - x)
        a = cells[min(max(cell, 0), last) * step]
        slope = (cells[min(cell + 1, last) * step] - a) * inverse
        for j in range(count):
            line[x + j] = a + slope * (lead + <float><int>(first + j))
        x += count
        cell += 1


cdef inline void _read_coarse(
    const PortInfo* port, real* restrict w, Py_ssize_t row, Py_ssize_t col, Py_ssize_t n, int thread
) noexcept nogil:
    cdef double position = larger((port.top + row + 0.5) / port.cell_height - 0.5, <double>-1)
    cdef Py_ssize_t cell = <Py_ssize_t>floor(position), channels = port.layout.channels, c, i, r
    cdef float fraction = position - cell
    cdef float* lines = _lines(port, thread)
    cdef const float* upper
    cdef const float* lower
    if port.cached[8 * thread] != cell:
        # Rows of cells alternate between two lines, so moving down one row enlarges only one.
        for r in range(cell + (port.cached[8 * thread] == cell - 1), cell + 2):
            for c in range(channels):
                _enlarge_row(port, _cell(port, min(max(r, 0), port.rows - 1), c),
                             lines + (2 * c + (r & 1)) * port.pitch)
        port.cached[8 * thread] = cell
    for c in range(channels):
        upper = lines + (2 * c + (cell & 1)) * port.pitch + col
        lower = lines + (2 * c + 1 - (cell & 1)) * port.pitch + col
        for i in range(n):
            w[c * BLOCK + i] = mad(fraction, lower[i] - upper[i], upper[i])


cdef inline void _pool(
    const PortInfo* port, const real* w, Py_ssize_t row, Py_ssize_t col, Py_ssize_t n, int thread
) noexcept nogil:
    """Fold a block into this thread's line; `finish_cells` folds the line into cells."""
    cdef Py_ssize_t c, i
    cdef float* line
    for c in range(port.layout.channels):
        line = _lines(port, thread) + c * port.pitch + col
        if row % port.factor == 0:
            for i in range(n):
                line[i] = <float>w[c * BLOCK + i]
        elif port.mode == MEAN:
            for i in range(n):
                line[i] += <float>w[c * BLOCK + i]
        elif port.mode == MINIMUM:
            for i in range(n):
                line[i] = smaller(line[i], <float>w[c * BLOCK + i])
        else:
            for i in range(n):
                line[i] = larger(line[i], <float>w[c * BLOCK + i])


cdef inline void sum_bytes(
    const PortInfo* port, const uint8_t* rgb, const SampleLayout* layout, bint is_first, int thread
) noexcept nogil:
    """Add a whole row of 8-bit RGB to this thread's sums. Integers add four times as fast."""
    cdef uint16_t* sums = <uint16_t*>(_lines(port, thread) + 3 * port.pitch)
    cdef Py_ssize_t n = port.width, step = layout.pixel_stride, apart = layout.channel_stride, i, c
    for i in range(3 * n if is_first else 0):
        sums[i] = 0
    if step == 3 and apart == 1:
        for i in range(3 * n):
            sums[i] += rgb[i]
    else:
        for i in range(n):
            for c in range(3):
                sums[3 * i + c] += rgb[i * step + c * apart]


cdef inline void sums_to_lines(const PortInfo* port, int thread) noexcept nogil:
    """Leave what `sum_bytes` has gathered as `_pool` would."""
    cdef float* lines = _lines(port, thread)
    cdef const uint16_t* sums = <uint16_t*>(lines + 3 * port.pitch)
    cdef float[3 * BLOCK] w
    cdef SampleLayout packed = SampleLayout(3, 3, 1, 255)
    cdef Py_ssize_t block, n, c
    for block in range((port.width + BLOCK - 1) // BLOCK):
        n = min(port.width - block * BLOCK, <Py_ssize_t>BLOCK)
        load(sums + 3 * block * BLOCK, &packed, &w[0], n)
        for c in range(3):
            memcpy(lines + c * port.pitch + block * BLOCK, &w[c * BLOCK], n * sizeof(float))


cdef inline void _whole_means(
    const float* line, float* restrict cells, Py_ssize_t count, Py_ssize_t f, float area
) noexcept nogil:
    """Add up each `f` pixels. Sums from every pixel on are more work, but they vectorise."""
    cdef float[BLOCK] sums
    cdef Py_ssize_t first = 0, some, cell, j, k
    for cell in range(count if f == 2 else 0):
        cells[cell] = (line[2 * cell] + line[2 * cell + 1]) / area
    while first < count and f > 2:
        some = min(count - first, BLOCK // f)
        for j in range((some - 1) * f + 1):
            sums[j] = line[first * f + j]
        for k in range(1, f):
            for j in range((some - 1) * f + 1):
                sums[j] += line[first * f + k + j]
        for cell in range(some):
            cells[first + cell] = sums[cell * f]
        first += some
    for cell in range(count if f > 2 else 0):
        cells[cell] /= area


cdef inline void finish_cells(const PortInfo* port, Py_ssize_t row, int thread) noexcept nogil:
    """Write the row of cells whose last row of pixels is `row`."""
    cdef Py_ssize_t f = port.factor, c, cell, j, count, done
    cdef float value, sign
    cdef const float* line
    cdef float* cells
    for c in range(port.layout.channels):
        line = _lines(port, thread) + c * port.pitch
        cells = _cell(port, row // f, c)
        done = 0
        if port.mode == MEAN and port.layout.pixel_stride == 1 and f <= SPARE:
            done = port.width // f
            _whole_means(line, cells, done, f, f * (row % f + 1))
        elif port.layout.pixel_stride == 1 and f == 2:
            done, sign = port.width // 2, 1 if port.mode == MINIMUM else -1
            for cell in range(done):
                cells[cell] = sign * smaller(sign * line[2 * cell], sign * line[2 * cell + 1])
        line += done * f
        for cell in range(done, port.cols):
            count = min(f, port.width - cell * f)
            value = line[0]
            if port.mode == MEAN:
                for j in range(1, count):
                    value += line[j]
                value /= <float>(count * (row % f + 1))
            elif port.mode == MINIMUM:
                for j in range(1, count):
                    value = smaller(value, line[j])
            else:
                for j in range(1, count):
                    value = larger(value, line[j])
            cells[cell * port.layout.pixel_stride] = value
            line += count


cdef inline void _tally(counter* counts, const int* bins, Py_ssize_t n) noexcept nogil:
    # Neighbours often share a bin and would wait for each other, so hop between quarters.
    cdef Py_ssize_t i, quarter = n // 4
    for i in range(quarter):
        counts[bins[i]] += 1
        counts[bins[quarter + i]] += 1
        counts[bins[2 * quarter + i]] += 1
        counts[bins[3 * quarter + i]] += 1
    for i in range(4 * quarter, n):
        counts[bins[i]] += 1


cdef inline void _count(
    const PortInfo* port, const real* w, Py_ssize_t n, int thread
) noexcept nogil:
    """Count bin numbers; the last bin takes those that are out of range."""
    cdef int[BLOCK] bins
    cdef Py_ssize_t c, i
    cdef real last = port.cols - 1, value
    cdef char* counts
    for c in range(port.layout.channels):
        counts = (port.data + thread * port.row_bytes
                  + c * port.layout.channel_stride * port.item_bytes)
        for i in range(n):
            value = w[c * BLOCK + i]
            bins[i] = <int>(smaller(value, last) if value >= <real>0 else last)
        if port.item_bytes == 4:
            _tally(<uint32_t*>counts, bins, n)
        else:
            _tally(<int64_t*>counts, bins, n)


cdef inline void _bound(
    const PortInfo* port, const real* w, Py_ssize_t n, int thread
) noexcept nogil:
    """Track the extrema in each lane. NaN counts as +infinity."""
    cdef Py_ssize_t c, i
    cdef real value, infinity = INFINITY
    cdef real* bounds
    for c in range(port.layout.channels):
        bounds = <real*>(port.data + thread * port.row_bytes) + c * port.layout.channel_stride
        for i in range(n):
            value = smaller(w[c * BLOCK + i], infinity)
            bounds[i] = smaller(value, bounds[i])
            bounds[BLOCK + i] = larger(value, bounds[BLOCK + i])


cdef inline void _count_nonzero(
    const PortInfo* port, const real* w, Py_ssize_t n, int thread
) noexcept nogil:
    cdef Py_ssize_t i
    cdef int found = 0
    for i in range(n):
        found += w[i] != <real>0
    if found:
        (<int64_t*>(port.data + thread * port.row_bytes))[0] += found


cdef inline void _add_up(
    total* restrict sums, Py_ssize_t channels, const real* restrict w, Py_ssize_t n
) noexcept nogil:
    """Add each pixel to its bin, one after the other and in the precision of the sums.

    A sum stays in a register for as long as the pixels stay in its bin.
    """
    cdef Py_ssize_t start = 0, stop, first, c, i
    cdef total running
    while start < n:
        stop, first = start + 1, <Py_ssize_t>w[start] * channels
        while stop < n and w[stop] == w[start]:
            stop += 1
        for c in range(channels):
            running = sums[first + c]
            for i in range(start, stop):
                running += <total>w[(1 + c) * BLOCK + i]
            sums[first + c] = running
        start = stop


cdef inline void _move_integers(
    const PortInfo* port, char* first, real* w, Py_ssize_t n, bint stores
) noexcept nogil:
    """Load or store integers of a type that has no white. Those of uint64 must fit an int64."""
    cdef bint is_signed = port.kind >= c"a"  # the characters of unsigned types are capitals
    if port.item_bytes == 1:
        move_unscaled(<int8_t*>first, &port.layout, w, n, stores)
    elif port.item_bytes == 2:
        move_unscaled(<int16_t*>first, &port.layout, w, n, stores)
    elif port.item_bytes == 4 and is_signed:
        move_unscaled(<int32_t*>first, &port.layout, w, n, stores)
    elif port.item_bytes == 4:
        move_unscaled(<uint32_t*>first, &port.layout, w, n, stores)
    else:
        move_unscaled(<int64_t*>first, &port.layout, w, n, stores)


cdef inline char* pixel_at(const PortInfo* port, Py_ssize_t row, Py_ssize_t col) noexcept nogil:
    return port.data + row * port.row_bytes + col * port.layout.pixel_stride * port.item_bytes


cdef inline void read_port(
    const PortInfo* port, real* w, Py_ssize_t row, Py_ssize_t col, Py_ssize_t n, int thread
) noexcept nogil:
    if port.mode == COARSE:
        _read_coarse(port, w, row, col, n, thread)
    elif port.kind == c"f":
        load(<float*>pixel_at(port, row, col), &port.layout, w, n)
    elif port.kind == c"d":
        load(<double*>pixel_at(port, row, col), &port.layout, w, n)
    elif port.kind == c"H":
        load(<uint16_t*>pixel_at(port, row, col), &port.layout, w, n)
    elif port.kind == c"B" or port.kind == c"?":
        load(<uint8_t*>pixel_at(port, row, col), &port.layout, w, n)
    else:
        _move_integers(port, pixel_at(port, row, col), w, n, False)


cdef inline void write_port(
    const PortInfo* port, real* w, Py_ssize_t row, Py_ssize_t col, Py_ssize_t n, int thread
) noexcept nogil:
    if port.mode == HISTOGRAM:
        _count(port, w, n, thread)
    elif port.mode == EXTREMA:
        _bound(port, w, n, thread)
    elif port.mode == TALLY:
        _count_nonzero(port, w, n, thread)
    elif port.mode == SUMS and port.kind == c"f":
        _add_up(<float*>(port.data + thread * port.row_bytes), port.layout.channels, w, n)
    elif port.mode == SUMS:
        _add_up(<double*>(port.data + thread * port.row_bytes), port.layout.channels, w, n)
    elif port.mode != DIRECT:
        _pool(port, w, row, col, n, thread)
    elif port.kind == c"f":
        store(<float*>pixel_at(port, row, col), &port.layout, w, n)
    elif port.kind == c"d":
        store(<double*>pixel_at(port, row, col), &port.layout, w, n)
    elif port.kind == c"H":
        store(<uint16_t*>pixel_at(port, row, col), &port.layout, w, n)
    elif port.kind == c"B" or port.kind == c"?":
        store(<uint8_t*>pixel_at(port, row, col), &port.layout, w, n)
    else:
        _move_integers(port, pixel_at(port, row, col), w, n, True)
