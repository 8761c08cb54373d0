"""Kernels that read or change hue and saturation.

Plain version: `skcolorspec.reference.rgb2hsi`, and scikit-image's `rgb2hsv`.
"""

from libc.math cimport M_PI, sqrt

from ..engine.block cimport BLOCK, export, larger, real, smaller, unit
from .gamut cimport BLUE, RED, fit_chroma, fit_gamut, luma
from ..engine.vecmath cimport round_down, small_arctan, small_tan

# Where the parameters lie.
cdef enum:
    IS_SHIFT = 3
    LEAST_SPREAD = 0

# Two hues are in use. Both split the circle into six sectors by the order of R, G and B, and
# differ inside a sector: HSV's runs evenly with the middle channel, HSI's is the true angle.


cdef inline real spread(real r, real g, real b) noexcept nogil:
    return larger(larger(r, g), b) - smaller(smaller(r, g), b)


cdef inline real fraction(real x) noexcept nogil:
    """x modulo 1, and never 1 itself."""
    x -= round_down(x)
    return x if x < <real>1 else <real>0


cdef inline real hexagon_hue(real r, real g, real b) noexcept nogil:
    """HSV's hue in sectors, from −1 to 5. Grey gives 0."""
    cdef real top = larger(larger(r, g), b)
    cdef real rise = g - b if r == top else (b - r if g == top else r - g)
    cdef real base = <real>0 if r == top else (<real>2 if g == top else <real>4)
    return base + rise / larger(spread(r, g, b), <real>1e-30)


cdef inline void pure_color(real sectors, real* r, real* g, real* b) noexcept nogil:
    """The fully saturated colour of an HSV hue from 0 to 6."""
    r[0] = unit(abs(sectors - <real>3) - <real>1)
    g[0] = unit(<real>2 - abs(sectors - <real>2))
    b[0] = unit(<real>2 - abs(sectors - <real>4))


cdef inline real angle_hue(real r, real g, real b) noexcept nogil:
    """HSI's hue in turns (Pierre 2015, (1) and (2)), measured from the middle of its sector."""
    cdef real sectors = hexagon_hue(r, g, b)
    cdef real middle = round_down(sectors) + <real>0.5
    cdef real angle = small_arctan(sectors - middle, <real>(sqrt(3) / 2))
    cdef real turns = middle * <real>(1.0 / 6) + angle * <real>(0.5 / M_PI)
    # Red and grey are exactly 0, where rounding could otherwise wrap them to almost 1.
    return <real>0 if sectors == <real>0 else fraction(turns)


cdef void rgb_to_hsi(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    cdef real r, g, b, low, excess, third = <real>(1.0 / 3)
    cdef Py_ssize_t i
    for i in range(n):
        fit_gamut(w + 3 * BLOCK + i, w[i], w[BLOCK + i], w[2 * BLOCK + i], third, third)
    for i in range(n):
        r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        # Colours in gamut are used as they are, so that equal channels stay equal.
        if (smaller(smaller(r, g), b) < <real>0) | (larger(larger(r, g), b) > <real>1):
            r, g, b = w[3 * BLOCK + i], w[4 * BLOCK + i], w[5 * BLOCK + i]
        low = smaller(smaller(r, g), b)
        excess = ((r - low) + (g - low) + (b - low)) * third
        w[i] = angle_hue(r, g, b)
        w[BLOCK + i] = unit(excess / larger(low + excess, <real>1e-30))
        w[2 * BLOCK + i] = unit(low + excess)


cdef void hsi_to_rgb(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    cdef real sectors, middle, r, g, b, mean, intensity
    cdef Py_ssize_t i
    for i in range(n):
        sectors = <real>6 * fraction(w[i])
        middle = round_down(sectors) + <real>0.5
        sectors = middle + <real>(sqrt(3) / 2) * small_tan(
            (sectors - middle) * <real>(M_PI / 3))
        pure_color(sectors, &r, &g, &b)
        mean = (r + g + b) * <real>(1.0 / 3)
        intensity = unit(w[2 * BLOCK + i])
        fit_chroma(w + i, intensity, r - mean, g - mean, b - mean,
                   unit(w[BLOCK + i]) * intensity / mean)


cdef void set_hue(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, hue → R, G, B. p: weights, and 1 if the hue is a shift or else 0."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], relative = <real>(p[IS_SHIFT] / 6), r, g, b, y
    cdef real chroma
    cdef real pure
    cdef Py_ssize_t i
    for i in range(n):
        r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        y = unit(luma(r, g, b, wr, wb))
        chroma = spread(r, g, b)
        pure_color(<real>6 * fraction(w[3 * BLOCK + i] + relative * hexagon_hue(r, g, b)),
                   &r, &g, &b)
        pure = luma(r, g, b, wr, wb)
        fit_chroma(w + i, y, r - pure, g - pure, b - pure, chroma)


cdef void scale_chroma(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """R, G, B, gain → R, G, B. p: weights."""
    cdef real wr = <real>p[RED], wb = <real>p[BLUE], r, g, b, y
    cdef Py_ssize_t i
    for i in range(n):
        r, g, b = w[i], w[BLOCK + i], w[2 * BLOCK + i]
        y = luma(r, g, b, wr, wb)
        fit_chroma(w + i, unit(y), r - y, g - y, b - y, w[3 * BLOCK + i])


cdef void hue_difference(real* w, Py_ssize_t n, const double* p) noexcept nogil:
    """Two R, G, B → degrees between their hues. p: the spread up to which there is no hue."""
    cdef real least = <real>p[LEAST_SPREAD], turns, chroma
    cdef Py_ssize_t i
    for i in range(n):
        turns = abs(angle_hue(w[i], w[BLOCK + i], w[2 * BLOCK + i])
                    - angle_hue(w[3 * BLOCK + i], w[4 * BLOCK + i], w[5 * BLOCK + i]))
        chroma = smaller(spread(w[i], w[BLOCK + i], w[2 * BLOCK + i]),
                         spread(w[3 * BLOCK + i], w[4 * BLOCK + i], w[5 * BLOCK + i]))
        w[i] = <real>360 * smaller(turns, <real>1 - turns) if chroma > least else <real>0


RGB_TO_HSI = export(<void*>rgb_to_hsi[float], <void*>rgb_to_hsi[double])
HSI_TO_RGB = export(<void*>hsi_to_rgb[float], <void*>hsi_to_rgb[double])
SET_HUE = export(<void*>set_hue[float], <void*>set_hue[double])
SCALE_CHROMA = export(<void*>scale_chroma[float], <void*>scale_chroma[double])
HUE_DIFFERENCE = export(<void*>hue_difference[float], <void*>hue_difference[double])
