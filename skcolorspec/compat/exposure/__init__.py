"""`skimage.exposure`, in which an RGB image keeps its hue."""

from ..._drop_in import attach as _attach

__getattr__, __dir__ = _attach(__name__, __file__)
