"""Diving into haze lines (Berman, Treibitz and Avidan 2017), with the numbers of their program.

Raised to the ratios of the water's attenuations, the channels' distances from the veiling light
fade alike, and so lie on haze lines. Of Jerlov's types of water, the greyest result wins.
"""

from typing import NamedTuple

import numpy as np

from ..._core.filters import quantiles
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail
from .._haze.haze_lines import along_lines, balanced_stretch
from .._haze.model import MIN_AIRLIGHT, MIN_TRANSMISSION, AffineMap, as_planes

#: The attenuation of blue over that of red, green and blue, from clear ocean to murky coast.
WATER_TYPES = np.transpose(
    [
        (0.1118, 0.1452, 0.1745, 0.2773, 0.4051, 0.4642, 0.6515, 1.0),
        (0.4566, 0.5499, 0.6341, 0.7937, 0.9539, 1.0930, 1.1244, 1.2725),
        (1,) * 8,
    ]
)
_LINES, _NEAREST = 500, 0.9  # even the nearest object has lost a tenth of its light
_REFINING = 0.03, 1e-3
_FLAT_FRACTION = 0.1  # ours: the authors find open water with a learned detector of edges


class WaterType(NamedTuple):
    gains: Array  # of a first stretch
    offsets: Array
    veiling_light: Array  # after it
    ratios: Array


def _open_water(thumbnail: Thumbnail) -> Array:
    """Take the largest connected part of what is flattest."""
    from scipy import ndimage  # slow to import

    flat = thumbnail.local_contrast <= quantiles(
        thumbnail.values(thumbnail.local_contrast), _FLAT_FRACTION
    )
    labels, _ = ndimage.label(flat if thumbnail.valid is None else flat & thumbnail.valid)
    return labels == 1 + np.bincount(labels.ravel())[1:].argmax()


def _similarity(rgb: Array, water: Array) -> Array:
    """Say how far each colour is the open water's, by its Mahalanobis distance."""
    offsets = rgb - as_planes(rgb[:, water].mean(axis=1))
    covariance = np.einsum("an,bn->ab", offsets[:, water], offsets[:, water]) / water.sum()
    whitened = np.einsum("ab,bij->aij", np.linalg.inv(covariance + 1e-5 * np.eye(3)), offsets)
    distances = (whitened * offsets).sum(axis=0)
    own = distances[water]
    surely, never = own.mean() + 2 * own.std(), own.max() + own.std()
    return np.clip((never - distances) / max(never - surely, 1e-3), 0, 1)


def _restored(
    thumbnail: Thumbnail, similarity: Array, veiling_light: Array, ratios: Array
) -> AffineMap:
    airlight, powers = as_planes(np.maximum(veiling_light, MIN_AIRLIGHT)), as_planes(ratios)
    offsets = airlight - thumbnail.rgb
    blue = (
        _NEAREST
        * along_lines(np.sign(offsets) * np.abs(offsets) ** powers, _LINES, thumbnail.threads)[2]
    )
    bound = np.maximum((np.maximum(offsets / airlight, 0) ** powers).max(axis=0), MIN_TRANSMISSION)
    blue = bound + (1 - similarity) * np.maximum(blue - bound, 0)
    blue = thumbnail.guided_filter(blue, *_REFINING).clip(MIN_TRANSMISSION ** ratios[0], 1)
    inverse = AffineMap.inverse(airlight, blue ** (1 / powers))

    # The authors bring the result into range, and stretch each channel by a limited amount.
    values = thumbnail.values(inverse.of(thumbnail.rgb))
    low = max(values.min(), -0.08)
    span = max(min(values.max() - low, 1.6), 0.01)
    lows, highs = quantiles(((values - low) / span).clip(0, 1), [0.001, 0.999])
    lows, highs = np.minimum(lows, 0.2), np.maximum(highs, (0.9, 0.8, 0.8))
    return inverse.then(AffineMap.stretch(low + span * lows, low + span * highs))


def estimate(thumbnail: Thumbnail) -> WaterType:
    stretch, thumbnail = (
        balanced_stretch(thumbnail.values(thumbnail.rgb), 0.01),
        thumbnail.coarse.coarse,
    )
    thumbnail = thumbnail.with_colors(stretch.of(thumbnail.rgb).clip(0, 1))
    water = _open_water(thumbnail)
    veiling_light, similarity = (
        thumbnail.rgb[:, water].mean(axis=1),
        _similarity(thumbnail.rgb, water),
    )
    foreground = ~thumbnail.values(water)

    def tint(ratios: Array) -> float:
        result = (
            _restored(thumbnail, similarity, veiling_light, ratios).of(thumbnail.rgb).clip(0, 1)
        )
        return float(
            thumbnail.values(result)[:, foreground if foreground.any() else ~foreground]
            .mean(axis=1)
            .std()
        )

    return WaterType(*stretch, veiling_light, min(WATER_TYPES, key=tint))


def restored(thumbnail: Thumbnail, water: WaterType) -> AffineMap:
    stretch = AffineMap(water.gains, water.offsets)
    thumbnail = thumbnail.with_colors(stretch.of(thumbnail.rgb).clip(0, 1))
    similarity = _similarity(thumbnail.rgb, _open_water(thumbnail))
    return stretch.then(_restored(thumbnail, similarity, water.veiling_light, water.ratios))
