"""scikit-image's exposure tools, acting on luminance alone so that hue is kept.

Every other public name of `skimage.exposure` is here too, with scikit-image's results.
"""

from .._drop_in import attach as _attach

__getattr__, __dir__ = _attach(__name__, __file__)
