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
    int16_t
    int32_t
    uint32_t
    int64_t

ctypedef struct SampleLayout:
    Py_ssize_t channels
    Py_ssize_t pixel_stride  # in samples
    Py_ssize_t channel_stride
    double white  # the sample value that stands for 1; for unscaled integers, that is 1


cdef inline void _separate(
    const sample* restrict pixels, int step, int channels, real* restrict w, Py_ssize_t n
) noexcept nogil:
    """Deal floats out to planes. It vectorises where `step` and `channels` are constants."""
    cdef Py_ssize_t i, c
    for i in range(n):
        for c in range(channels):
            w[c * BLOCK + i] = <real>pixels[step * i + c]


cdef inline void load(
    const sample* restrict source, const SampleLayout* layout, real* restrict w, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i, c, step = layout.pixel_stride
    cdef real scale = <real>(1 / layout.white)
    cdef real[4 * BLOCK] flat
    cdef const sample* channel
    if layout.channel_stride == 1 and 3 <= layout.channels <= step <= 4:
        if sample is uint8_t and real is float:
            while step == 3 and n >= LANES + SPILL:
                unpack(source, w, BLOCK, scale)
                source, w, n = source + 3 * LANES, w + LANES, n - LANES
        if (sample is float or sample is double) and step == 3:
            _separate(source, 3, 3, w, n)
            return
        # Compilers shuffle floats far better than bytes, so widen first and then separate.
        for i in range(step * (n - 1) + layout.channels):
            flat[i] = <real>source[i] * scale
        if step == 3:
            _separate(&flat[0], 3, 3, w, n)
        elif layout.channels == 3:
            _separate(&flat[0], 4, 3, w, n)
        else:
            _separate(&flat[0], 4, 4, w, n)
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
    elif white == <real>1:
        target[0] = <sample><int>value
    else:
        target[0] = <sample>min(max(<int>round_to_even(value * white), <int>0), <int>white)


cdef inline void _interleave(
    sample* restrict pixels, int channels, const real* restrict w, Py_ssize_t n
) noexcept nogil:
    """The reverse of `_separate`."""
    cdef Py_ssize_t i, c
    for i in range(n):
        for c in range(channels):
            pixels[channels * i + c] = <sample>w[c * BLOCK + i]


cdef inline void store(
    sample* restrict target, const SampleLayout* layout, const real* restrict w, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i, c, step = layout.pixel_stride
    cdef real white = <real>layout.white
    cdef real[4 * BLOCK] flat
    cdef sample* channel
    if layout.channel_stride == 1 and 3 <= layout.channels == step <= 4:
        if sample is uint8_t and real is float:
            while step == 3 and white != <real>1 and n >= LANES + SPILL:
                pack(target, w, BLOCK, white)
                target, w, n = target + 3 * LANES, w + LANES, n - LANES
        if (sample is float or sample is double) and step == 3:
            _interleave(target, 3, w, n)
            return
        if step == 3:
            _interleave(&flat[0], 3, w, n)
        else:
            _interleave(&flat[0], 4, w, n)
        for i in range(step * n):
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
