from ._adaptive import equalize_adapthist
from ._equalize import equalize_hist
from ._gamma import adjust_gamma
from ._match import match_histograms
from ._rescale import rescale_intensity

__all__ = [
    "adjust_gamma",
    "equalize_adapthist",
    "equalize_hist",
    "match_histograms",
    "rescale_intensity",
]
