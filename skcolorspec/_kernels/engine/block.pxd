# The unit of per-pixel work: a *kernel* transforms a block of up to BLOCK pixels in place.
#
# The block is planar. Plane k of pixel i is w[k * BLOCK + i], on the [0, 1] scale whatever the
# image's dtype or layout. A kernel finds its inputs in the first planes and leaves its outputs
# there; later planes are scratch. Planes lie a constant distance apart, which is what lets
# compilers vectorise a kernel without alias checks. `p` holds the kernel's parameters.
#
# A kernel that does little arithmetic spends most of its time on moving planes. It may have a *byte
# form* as well, which reads and writes packed 8-bit RGB itself (see bytes.pxd). That form finds any
# further inputs from plane 3 on, and its `n` is a multiple of MAX_LANES.

from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from libc.stdint cimport uint8_t

from .machine cimport mad_double, mad_float

cdef enum:
    BLOCK = 528  # planes a power of two apart would compete for the same sets of the cache
    PLANES = 16

ctypedef fused real:
    float
    double

ctypedef void (*Kernel)(void* w, Py_ssize_t n, const double* p) noexcept nogil
ctypedef void (*ByteKernel)(
    const uint8_t* rgb, uint8_t* out, float* w, Py_ssize_t n, const double* p
) noexcept nogil


cdef inline object wrap(void* kernel):
    return None if kernel == NULL else PyCapsule_New(kernel, "skcolorspec.kernel", NULL)


cdef inline tuple export(void* float32, void* float64):
    """Hand the float and double forms of a kernel to Python. One of them may be NULL."""
    return wrap(float32), wrap(float64), None


cdef inline tuple export_with_bytes(void* float32, void* float64, ByteKernel uint8):
    return wrap(float32), wrap(float64), wrap(<void*>uint8)


cdef inline Kernel unwrap(object capsule) except NULL:
    return <Kernel>PyCapsule_GetPointer(capsule, "skcolorspec.kernel")


cdef inline real mad(real a, real b, real c) noexcept nogil:
    if real is float:
        return mad_float(a, b, c)
    else:
        return mad_double(a, b, c)


cdef inline real clamp(real x, real low, real high) noexcept nogil:
    x = x if x > low else low
    return x if x < high else high


cdef inline real unit(real x) noexcept nogil:
    return clamp(x, <real>0, <real>1)


cdef inline real larger(real a, real b) noexcept nogil:
    return a if a > b else b


cdef inline real smaller(real a, real b) noexcept nogil:
    return a if a < b else b
