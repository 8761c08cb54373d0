"""The types of the names that come from scikit-image, which declares none."""

from numpy.typing import ArrayLike

from .._core.stream import Array

def cumulative_distribution(image: Array, nbins: int = 256) -> tuple[Array, Array]: ...
def histogram(
    image: Array,
    nbins: int = 256,
    source_range: str = "image",
    normalize: bool = False,
    *,
    channel_axis: int | None = None,
) -> tuple[Array, Array]: ...
def is_low_contrast(
    image: ArrayLike,
    fraction_threshold: float = 0.05,
    lower_percentile: float = 1,
    upper_percentile: float = 99,
    method: str = "linear",
) -> bool: ...
