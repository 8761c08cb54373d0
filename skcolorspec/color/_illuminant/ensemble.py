"""An ensemble of four estimators of the illuminant, which fail in different ways."""

import numpy as np

from ..._core.filters import box, maximum
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import averaged
from . import tuning as tuned
from .histograms import color_contrast
from .published import gray_edge, inside, minkowski_mean

_SIDE = 128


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
    return np.quantile(rgb[:, usable], 1 - tuned.BRIGHTEST_FRACTION, axis=1)


def _cooled(illuminant: Array, colors: Array) -> Array:
    """Remove the warm bias that every estimator has in a scene of many hues."""
    red, green, blue = colors + 1e-4
    warmth = np.log(red / blue)
    spread = np.average(np.abs(warmth - np.average(warmth, weights=green)), weights=green)
    return illuminant * np.exp(
        min(tuned.COOLING * spread, tuned.MAX_COOLING) * np.array([-1, 0, 1])
    )


def ensemble(rgb: Array, usable: Array, threads: int) -> Array:
    rgb, usable = averaged(rgb, usable, _SIDE)
    estimators = (gray_edge, _gray_surfaces, _local_maxima, _near_maximum)
    found = (estimator(rgb, usable, threads) for estimator in estimators)
    estimates = [estimate / estimate.max() for estimate in found if estimate.any()]
    if not estimates:
        return np.zeros(3)
    return _cooled(np.exp(np.log(np.maximum(estimates, 1e-6)).mean(axis=0)), rgb[:, usable])
