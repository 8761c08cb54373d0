"""scikit-image's `color` and `exposure`, for code that was written for them.

Signatures, defaults, dtypes and ranges are scikit-image's. An RGB image keeps its hue, and all
other input gets scikit-image's own result. See :doc:`/scikit_image`.

>>> from skcolorspec.compat import color, exposure  # was: from skimage import color, exposure
"""

from . import color, exposure

__all__ = ["color", "exposure"]
