"""Follow scan lines into an image for as long as they keep one colour."""

import numpy as np

from libc.math cimport fabsf
from libc.stdint cimport uint8_t

from ..engine.samples cimport sample


def run_lengths(const sample[:, :, :] lines, const uint8_t[:, :] shown, const float[::1] color,
                const float[::1] weights, float scale, float tolerance):
    """Count the pixels of each line before the first that is hidden or beyond `tolerance`.

    The distance is `distance` in scan_lines.py. `weights`: those of luminance, then of chroma.
    """
    cdef Py_ssize_t i, j
    cdef float r, g, b, y
    result = np.empty(lines.shape[0], np.intp)
    cdef Py_ssize_t[::1] lengths = result
    with nogil:
        for i in range(lines.shape[0]):
            j = 0
            while j < lines.shape[1] and shown[i, j]:
                r = <float>lines[i, j, 0] * scale - color[0]
                g = <float>lines[i, j, 1] * scale - color[1]
                b = <float>lines[i, j, 2] * scale - color[2]
                y = weights[0] * r + weights[1] * g + weights[2] * b
                if fabsf(y) + weights[3] * max(fabsf(r - y), fabsf(b - y)) > tolerance:
                    break
                j += 1
            lengths[i] = j
    return result
