"""The "auto" estimate of the light: four cues that fail in different ways."""

import numpy as np

from .._core.filters import box, maximum
from .._core.stream import Array, shrink
from . import _tuning as tuned
from ._estimators import color_contrast, gray_edge, inside, minkowski_mean

_SIDE = 128  # averaging the sample down to this quietens noise and JPEG blocks


def _averaged(rgb: Array, usable: Array, threads: int) -> tuple[Array, Array]:
    if (factor := max(usable.shape) // _SIDE) < 2:
        return rgb, usable
    small = shrink(np.concatenate([rgb * usable, usable[None]]), factor, threads)
    return small[:3] / np.maximum(small[3], 1e-6), small[3] >= 0.5 * small[3].max()


def _gray_surfaces(rgb: Array, usable: Array, threads: int) -> Array:
    """Average the chromaticity of bright pixels whose shading varies far more than their colour."""
    chosen = inside(usable, 1, threads)
    color, shading = (box(plane * chosen, 1, threads) for plane in color_contrast(rgb, threads))
    colors = rgb[:, chosen]
    grayness = (shading / (color + tuned.COLOR_NOISE))[chosen] ** tuned.GRAYNESS_POWER
    return minkowski_mean(colors, 1, grayness * colors.sum(axis=0))


def _local_maxima(rgb: Array, usable: Array, threads: int) -> Array:
    radius = max(int(max(usable.shape) * tuned.MAXIMA_WINDOW), 1)
    return np.array([maximum(plane * usable, radius, threads).mean() for plane in rgb])


def _near_maximum(rgb: Array, usable: Array, threads: int) -> Array:
    return np.quantile(rgb[:, usable], 1 - tuned.BRIGHTEST_SHARE, axis=1)


def _cooled(light: Array, colors: Array) -> Array:
    """Undo the warmth that a colourful scene lends to every cue. A scene of one hue lends none."""
    red, green, blue = colors + 1e-4
    warmth = np.log(red / blue)
    spread = np.average(np.abs(warmth - np.average(warmth, weights=green)), weights=green)
    return light * np.exp(min(tuned.COOLING * spread, tuned.MOST_COOLING) * np.array([-1, 0, 1]))


def consensus(rgb: Array, usable: Array, threads: int) -> Array:
    rgb, usable = _averaged(rgb, usable, threads)
    cues = (gray_edge, _gray_surfaces, _local_maxima, _near_maximum)
    votes = [vote / vote.max() for cue in cues if (vote := cue(rgb, usable, threads)).any()]
    if not votes:
        return np.zeros(3)
    return _cooled(np.exp(np.log(np.maximum(votes, 1e-6)).mean(axis=0)), rgb[:, usable])
