"""The per-pixel functions for PyTorch, JAX, CuPy and NumPy, with gradients.

They take float arrays of any library that follows the array API standard. A result has the library,
the device and the dtype of its input. Shapes and dtypes are checked, but the values in an array are
not, since that would stall a GPU. See :doc:`/networks`.
"""

# These imports are not lazy, because `torch.compile` cannot trace an import.
from ._hue import adjust_hue, adjust_saturation
from ._lab import lab2rgb, rgb2lab
from ._luminance import fit_gamut, luminance, specify_luminance
from ._yuv import rgb2yuv, yuv2rgb

__all__ = [
    "adjust_hue",
    "adjust_saturation",
    "fit_gamut",
    "lab2rgb",
    "luminance",
    "rgb2lab",
    "rgb2yuv",
    "specify_luminance",
    "yuv2rgb",
]
