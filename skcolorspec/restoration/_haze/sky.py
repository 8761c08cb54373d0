"""Find the sky. It has nothing behind it to restore, so dehazing must leave it as it is."""

import numpy as np

from ..._core.filters import quantiles
from ..._core.stream import Array, enlarge, shrink
from ..._core.thumbnail.thumbnail import Thumbnail, above, ramp
from . import tuning as tuned

_CELL = 4  # of the planes that are smooth
#: The softness of a threshold on brightness or a ratio, which varies less than texture does.
FIRM, VERY_FIRM = 0.12, 0.04
_AT_CORNERS = 0.2  # beside things and between branches, sky fills this much of what is nearby


def _clear_sky(rgb: Array) -> Array:
    """Say how far colours are those of a blue sky or of its clouds."""
    return np.maximum(above(rgb[2], tuned.BRIGHT_SKY, FIRM), above(rgb[2] - rgb[0], tuned.BLUE_SKY))


def smooth_sky(thumbnail: Thumbnail, airlight_level: float) -> Array:
    """Say how surely each cell is sky: smooth, nearly as bright as the airlight, and high up."""
    rgb, rows = thumbnail.rgb, np.linspace(0, 1, thumbnail.rgb.shape[1], dtype=np.float32)
    texture = thumbnail.local_contrast / (1 + tuned.CLOUD_TEXTURE * _clear_sky(rgb))
    sky = above(rgb.max(axis=0), tuned.SKY_LEVEL * max(airlight_level, 0.05), FIRM)
    sky *= 1 - above(texture, tuned.SKY_TEXTURE)
    return sky * (1 - above(rows[:, None], tuned.HORIZON))


def has_open_sky(thumbnail: Thumbnail, sky: Array) -> float:
    """Tell fog under a sky from smoke that fills the picture. Both are smooth and bright.

    But a sky is smoother still or nearly white, and it is brighter than the parts with detail.
    """
    y, contrast = thumbnail.luminance, thumbnail.local_contrast
    level = np.average(y, weights=sky + 1e-9)
    lead = level - np.average(y, weights=contrast + 1e-9)
    smoothest = quantiles(contrast[: len(y) // 2 + 1 : 2, ::2].ravel(), 0.2)
    is_smooth = 1 - above(smoothest, tuned.OPEN_TEXTURE)
    is_white = above(level, tuned.WHITE_SKY, VERY_FIRM)
    return float(above(lead, tuned.OPEN_LEAD) * np.maximum(is_smooth, is_white))


def sky_fields(thumbnail: Thumbnail, sky: Array, open_sky: float) -> Array:
    """Return the blue of the nearest sky, and a weight that is 1 on the sky and beside it.

    Clouds and a clear sky have about the same blue, and most objects have less. Without an
    `open_sky`, a dim and smooth area is taken for a wall.
    """
    sums = shrink(np.concatenate([thumbnail.rgb * sky, sky[None]]), _CELL, 1)
    wide = thumbnail.blur(sums, tuned.SKY_REACH / _CELL)
    sums += 0.1 * wide  # which counts where the sky is hidden
    weight = ramp(wide[3], 0, _AT_CORNERS)
    weight *= np.maximum(_clear_sky(wide[:3] / (wide[3] + 1e-9)), open_sky)
    return enlarge(np.stack([sums[2] / (sums[3] + 1e-9), weight]), _CELL, sky.shape, 1)
