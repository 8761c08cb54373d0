# Windows that end at the border of a plane.

cdef inline float window_weight(Py_ssize_t i, Py_ssize_t n, Py_ssize_t radius) noexcept nogil:
    """1 over the number of items in the window around item i of n."""
    return 1.0 / (min(i + radius + 1, n) - max(i - radius, 0))


cdef inline void window_weights(float* weights, Py_ssize_t n, Py_ssize_t radius) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        weights[i] = window_weight(i, n, radius)
