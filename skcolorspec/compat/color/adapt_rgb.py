"""scikit-image's decorator and handlers."""

from skimage.color.adapt_rgb import adapt_rgb, each_channel, hsv_value

__all__ = ["adapt_rgb", "each_channel", "hsv_value"]
