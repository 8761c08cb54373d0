import typing

from ._compensate import compensate_channels
from ._compensate_red import compensate_red
from ._gamut import chrominance_polygon, in_gamut, project_chrominance
from ._hsi import hsi2rgb, rgb2hsi
from ._hue import adjust_hue, adjust_saturation, specify_hue
from ._illuminant_map import estimate_illuminant_map
from ._lab import lab2rgb
from ._luminance import luminance, on_luminance, specify_luminance
from ._lut import apply_lut
from ._match import match_colors
from ._matrix import apply_color_matrix, fit_color_matrix
from ._tone_map import tone_map
from ._white_balance import estimate_illuminant, white_balance
from ._yuv import ycbcr2rgb, yiq2rgb, yuv2rgb

__all__ = [
    "adjust_hue",
    "adjust_saturation",
    "apply_color_matrix",
    "apply_lut",
    "chrominance_polygon",
    "compensate_channels",
    "compensate_red",
    "estimate_illuminant",
    "estimate_illuminant_map",
    "fit_color_matrix",
    "hsi2rgb",
    "in_gamut",
    "lab2rgb",
    "luminance",
    "match_colors",
    "on_luminance",
    "project_chrominance",
    "rgb2hsi",
    "specify_hue",
    "specify_luminance",
    "tone_map",
    "white_balance",
    "ycbcr2rgb",
    "yiq2rgb",
    "yuv2rgb",
]

def __getattr__(name: str) -> typing.Any: ...
