"""Wavelength compensation and dehazing (Chiang and Chen 2012).

Water keeps a fraction N of each channel per metre. With d the distance, D the depth, F a lamp and B
the background light, I = (N^D + F·N^d)·ρ·N^d + (1 − N^d)·B.
"""

import numpy as np

from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail
from .._haze import boundary_constraint
from .._haze.dark_channel import REFINING, rough_transmission
from .._haze.model import MIN_TRANSMISSION, AffineMap, as_planes

#: N for red, green and blue, in clear ocean.
RESIDUAL_ENERGY_RATIO = np.array([0.82, 0.95, 0.975])

# These are ours.
_DEPTHS = np.linspace(0, 30, 301)  # metres
_BACKGROUND = 0.5  # it lies beyond this fraction of the way from the nearest to the farthest
_END_ROWS = 0.1  # the fraction of the background that is its top, and its bottom
_MAX_LAMP, _MAX_GAIN = 3, 10  # times daylight; and in all

estimate = boundary_constraint.airlight


def _lamplight(thumbnail: Thumbnail, scene: Array, kept: Array) -> Array:
    """Return F·N^d over the daylight, by least squares, taking ρ not to depend on distance."""
    x, y = thumbnail.values(kept), thumbnail.values(scene)
    centred = x - x.mean(axis=1, keepdims=True)
    lamp = np.maximum((centred * y).mean(axis=1) / (x.var(axis=1) + 1e-6), 0)
    daylight = np.maximum(y.mean(axis=1) - lamp * x.mean(axis=1), lamp / _MAX_LAMP + 1e-6)
    return as_planes(lamp / daylight) * kept


def _depths(thumbnail: Thumbnail, background: Array) -> Array:
    """Find the depths whose daylight is like the background's top and bottom, and join them."""
    rows, colors = np.nonzero(background)[0], thumbnail.rgb[:, background]
    count, ends = max(int(_END_ROWS * len(rows)), 1), []
    for part in (np.s_[:count], np.s_[-count:]):
        misses = (RESIDUAL_ENERGY_RATIO ** _DEPTHS[:, None] - colors[:, part].mean(axis=1)) ** 2
        ends.append((rows[part].mean(), _DEPTHS[misses.sum(axis=1).argmin()]))
    return np.interp(np.arange(len(background)), *np.transpose(ends)).astype(np.float32)[:, None]


def restored(thumbnail: Thumbnail, airlight: Array) -> AffineMap:
    airlight, per_metre = as_planes(airlight), as_planes(RESIDUAL_ENERGY_RATIO)
    red = thumbnail.guided_filter(rough_transmission(thumbnail, thumbnail.rgb, airlight), *REFINING)
    distance = np.log(red.clip(MIN_TRANSMISSION, 1)) / np.log(per_metre[0])
    kept = per_metre**distance
    dehazed = AffineMap.inverse(airlight, kept)

    nearest, farthest = thumbnail.values(distance).min(), thumbnail.values(distance).max()
    background = distance >= min(nearest + _BACKGROUND * (farthest - nearest), farthest)
    y, far = thumbnail.values(thumbnail.luminance), thumbnail.values(background)
    lit = per_metre ** _depths(thumbnail, background)
    if not far.all() and y[~far].mean() > y[far].mean():
        lit = lit * (1 + _lamplight(thumbnail, dehazed.of(thumbnail.rgb), kept))
    gains = np.minimum(1 / lit, _MAX_GAIN / dehazed.gains)
    return dehazed.then(AffineMap(gains, np.zeros_like(airlight)))
