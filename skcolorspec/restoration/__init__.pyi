from ._chroma_noise import estimate_chroma_sigma
from ._colorize import colorize
from ._dehaze import dehaze
from ._denoise import denoise_chroma
from ._exemplar import colorize_from_exemplar
from ._hints import detect_hints
from ._regularize import regularize_color
from ._tv_chroma import denoise_tv_chroma
from ._underwater import enhance_underwater

__all__ = [
    "colorize",
    "colorize_from_exemplar",
    "dehaze",
    "denoise_chroma",
    "denoise_tv_chroma",
    "detect_hints",
    "enhance_underwater",
    "estimate_chroma_sigma",
    "regularize_color",
]
