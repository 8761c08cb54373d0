from ...color._scikit_image import *
from ._conversions import lab2rgb as lab2rgb
from ._conversions import ycbcr2rgb as ycbcr2rgb
from ._conversions import yiq2rgb as yiq2rgb
from ._conversions import yuv2rgb as yuv2rgb
