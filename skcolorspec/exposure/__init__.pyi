from ._curves import adjust_gamma, rescale_intensity
from ._equalize import equalize_adapthist, equalize_hist
from ._match import match_histograms

__all__ = [
    "adjust_gamma",
    "equalize_adapthist",
    "equalize_hist",
    "match_histograms",
    "rescale_intensity",
]
