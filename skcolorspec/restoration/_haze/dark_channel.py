"""The dark channel prior (He, Sun and Tang 2011): most clear patches have something near black."""

import numpy as np

from ..._core.filters import quantiles
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail
from .model import MIN_AIRLIGHT, PATCH, as_planes

#: The guided filter that stands in for matting: a fraction of the longer side, and its ε.
REFINING = 0.06, 1e-3


def airlight(thumbnail: Thumbnail, channels: slice = slice(3), fraction: float = 0.001) -> Array:
    """Average the pixels where the dark channel is brightest."""
    dark = thumbnail.values(thumbnail.minimum(thumbnail.rgb[channels].min(axis=0), PATCH))
    brightest = thumbnail.values(thumbnail.rgb)[:, dark >= quantiles(dark, 1 - fraction)]
    return brightest.mean(axis=1, dtype=np.float64)


def rough_transmission(
    thumbnail: Thumbnail, rgb: Array, airlight: Array, patch: float = PATCH
) -> Array:
    """Return the transmission of the dark channel prior. `airlight` is planes, as it may vary."""
    return 1 - thumbnail.minimum((rgb / np.maximum(airlight, MIN_AIRLIGHT)).min(axis=0), patch)


def transmission(thumbnail: Thumbnail, airlight: Array, channels: slice = slice(3)) -> Array:
    rough = rough_transmission(thumbnail, thumbnail.rgb[channels], as_planes(airlight[channels]))
    return thumbnail.fit(rough, thumbnail.radius(REFINING[0]), REFINING[1])
