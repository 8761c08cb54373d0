from ._adaptive import equalize_adapthist as equalize_adapthist
from ._curves import adjust_log as adjust_log
from ._curves import adjust_sigmoid as adjust_sigmoid
from ._equalize import equalize_hist as equalize_hist
from ._exposure import adjust_exposure as adjust_exposure
from ._gamma import adjust_gamma as adjust_gamma
from ._match import match_histograms as match_histograms
from ._rescale import rescale_intensity as rescale_intensity
from ._scikit_image import *
