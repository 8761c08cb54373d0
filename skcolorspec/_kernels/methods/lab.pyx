"""Kernels between sRGB and CIELAB. p: the matrices of cielab.pxd.

Plain version: scikit-image's `lab2rgb`, within the gamut.
"""

from ..engine.block cimport export, real
from .cielab cimport lab_to_rgb, rgb_to_lab

cdef enum:
    BISECTIONS = 12  # these find the face of the gamut within a chroma of 0.05


cdef void to_rgb(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    lab_to_rgb(w, n, p, BISECTIONS)


cdef void from_rgb(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    rgb_to_lab(w, n, p)


TO_RGB = export(<void*>to_rgb[float], <void*>to_rgb[double])
FROM_RGB = export(<void*>from_rgb[float], <void*>from_rgb[double])
