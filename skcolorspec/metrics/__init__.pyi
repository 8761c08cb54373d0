from ._color_error import hue_error, luminance_error

__all__ = ["hue_error", "luminance_error"]
