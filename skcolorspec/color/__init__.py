"""Luminance, hue, gamut and the colour of the illuminant.

Every other public name of `skimage.color` is here too, with scikit-image's results.
"""

from .._drop_in import attach as _attach

__getattr__, __dir__ = _attach(__name__, __file__)
