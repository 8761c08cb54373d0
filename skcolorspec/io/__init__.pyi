from ._luts import read_lut, write_lut
from ._read import imread
from ._write import imsave

__all__ = ["imread", "imsave", "read_lut", "write_lut"]
