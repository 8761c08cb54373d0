from ._color_error import angular_error, hue_error, luminance_error
from ._quality import pcqi, uciqe

__all__ = ["angular_error", "hue_error", "luminance_error", "pcqi", "uciqe"]
