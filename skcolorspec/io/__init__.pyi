from ._read import imread
from ._write import imsave

__all__ = ["imread", "imsave"]
