# Moving samples between an array of any dtype and strides, and the planes of a block.

from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t

from .block cimport BLOCK, real
from .bytes cimport LANES, SPILL, pack, unpack
from .vecmath cimport round_to_even

ctypedef fused sample:
    uint8_t
    uint16_t
    float
    double

ctypedef fused integer:
    int8_t
    uint8_t
    int16_t
    uint16_t
    int32_t
    uint32_t
    int64_t

ctypedef struct SampleLayout:
    Py_ssize_t channels
    Py_ssize_t pixel_stride  # in samples
    Py_ssize_t channel_stride
    double white  # the sample value that stands for 1


cdef inline void load(
    const sample* restrict source, const SampleLayout* layout, real* restrict w, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i, c, step = layout.pixel_stride
    cdef real scale = <real>(1 / layout.white)
    cdef real[4 * BLOCK] flat
    cdef const sample* channel
    if layout.channels == 3 and layout.channel_stride == 1 and 3 <= step <= 4:
        if sample is uint8_t and real is float:
            while step == 3 and n >= LANES + SPILL:
                unpack(source, w, BLOCK, scale)
                source, w, n = source + 3 * LANES, w + LANES, n - LANES
        # Compilers shuffle floats far better than bytes, so widen first and then separate.
        for i in range(step * (n - 1) + 3):
            flat[i] = <real>source[i] * scale
        if step == 3:
            for i in range(n):
                w[i] = flat[3 * i]
                w[BLOCK + i] = flat[3 * i + 1]
                w[2 * BLOCK + i] = flat[3 * i + 2]
        else:
            for i in range(n):
                w[i] = flat[4 * i]
                w[BLOCK + i] = flat[4 * i + 1]
                w[2 * BLOCK + i] = flat[4 * i + 2]
        return
    for c in range(layout.channels):
        channel = source + c * layout.channel_stride
        if step == 1:
            for i in range(n):
                w[c * BLOCK + i] = <real>channel[i] * scale
        elif step == 0:
            for i in range(n):
                w[c * BLOCK + i] = <real>channel[0] * scale
        else:
            for i in range(n):
                w[c * BLOCK + i] = <real>channel[i * step] * scale


cdef inline void _put(sample* target, real value, real white) noexcept nogil:
    if sample is float or sample is double:
        target[0] = <sample>value
    else:
        target[0] = <sample>min(max(<int>round_to_even(value * white), <int>0), <int>white)


cdef inline void store(
    sample* restrict target, const SampleLayout* layout, const real* restrict w, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i, c, step = layout.pixel_stride
    cdef real white = <real>layout.white
    cdef real[3 * BLOCK] flat
    cdef sample* channel
    if layout.channels == 3 and layout.channel_stride == 1 and step == 3:
        if sample is uint8_t and real is float:
            while n >= LANES + SPILL:
                pack(target, w, BLOCK, white)
                target, w, n = target + 3 * LANES, w + LANES, n - LANES
        for i in range(n):
            flat[3 * i] = w[i]
            flat[3 * i + 1] = w[BLOCK + i]
            flat[3 * i + 2] = w[2 * BLOCK + i]
        for i in range(3 * n):
            _put(target + i, flat[i], white)
        return
    for c in range(layout.channels):
        channel = target + c * layout.channel_stride
        if step == 1:
            for i in range(n):
                _put(channel + i, w[c * BLOCK + i], white)
        else:
            for i in range(n):
                _put(channel + i * step, w[c * BLOCK + i], white)


cdef inline void move_unscaled(
    integer* restrict samples, const SampleLayout* layout, real* restrict w, Py_ssize_t n,
    bint stores
) noexcept nogil:
    """Load integers as they are, or store values without their fractions, as `astype` does."""
    cdef Py_ssize_t i, c, step = layout.pixel_stride
    cdef integer* channel
    for c in range(layout.channels):
        channel = samples + c * layout.channel_stride
        if stores:
            for i in range(n):
                channel[i * step] = <integer>w[c * BLOCK + i]
        else:
            for i in range(n):
                w[c * BLOCK + i] = <real>channel[i * step]
