from ._chrominance import chrominance_polygon, project_chrominance
from ._compensation import compensate_channels
from ._denoising import denoise_tv_chroma
from ._luminance_hue import specify_luminance
from ._regularization import regularize_color
from ._spaces import rgb2hsi

__all__ = [
    "chrominance_polygon",
    "compensate_channels",
    "denoise_tv_chroma",
    "project_chrominance",
    "regularize_color",
    "rgb2hsi",
    "specify_luminance",
]
