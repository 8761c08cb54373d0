"""`skimage.color`, in which four conversions to RGB give up chroma instead of clipping."""

from ..._drop_in import attach as _attach

__getattr__, __dir__ = _attach(__name__, __file__)
