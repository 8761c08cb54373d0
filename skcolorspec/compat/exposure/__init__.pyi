from ..._core.stream import Array
from ...exposure._scikit_image import *
from ._tools import adjust_gamma as adjust_gamma
from ._tools import adjust_log as adjust_log
from ._tools import adjust_sigmoid as adjust_sigmoid
from ._tools import equalize_adapthist as equalize_adapthist
from ._tools import equalize_hist as equalize_hist
from ._tools import rescale_intensity as rescale_intensity

def match_histograms(
    image: Array, reference: Array, *, channel_axis: int | None = None
) -> Array: ...
