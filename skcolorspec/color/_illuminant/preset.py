"""The first stage of the "auto" white balance: undo a strong cast as a camera makes it.

A camera clips its channels before its colour matrix and tone curve, so no gains can undo a wrong
preset. A polynomial map can. The second stage then removes what is left, or a mild cast, by gains.
"""

import numpy as np

from ... import _kernels
from ..._core.networks import load_network
from ..._core.stream import Array, interleaved, to_planes
from ..._core.thumbnail.thumbnail import averaged, ramp
from .._color_map import IDENTITY, SIDE, mapped, predict, weakened
from . import tuning as tuned
from .histograms import AXES

_GRAY = 0.3  # surfaces whose saturation is below about this show the illuminant
_STRENGTHS = np.linspace(0, 1.5, 31)  # of the predicted map, which a known grey chooses among
_DARK = 0.02  # added before a logarithm


def _removed_illuminant(polynomial: Array, colors: Array) -> Array:
    """Return the gains in linear light that are nearest to a map on surfaces that it makes grey."""
    both = np.concatenate([colors, mapped(polynomial, colors, keeps_white=True)], axis=1)
    light = to_planes(_kernels.cast.LINEARIZE, [interleaved(both)], 3, threads=1).astype(np.float64)
    before, after = light[:, 0] + 1e-6, light[:, 1] + 1e-6
    weights = np.exp(-((np.ptp(after, axis=0) / after.max(axis=0) / _GRAY) ** 2))
    return (before * weights).sum(axis=1) / (after * weights).sum(axis=1)


def _size(illuminant: Array) -> float:
    """Return how far a light is from neutral, in log chromaticity."""
    return float(np.linalg.norm(AXES @ np.log(illuminant)))


def undo_preset(rgb: Array, valid: Array, weight: float, mild: Array) -> tuple[Array, Array]:
    """Return the map for planes of sRGB, and the illuminant that it removes.

    `mild` is what the second stage would remove by itself. If that is nearly all, it is left to.
    """
    rgb, valid = averaged(rgb, valid, SIDE)
    if weight:
        polynomial = predict(load_network(__package__, "preset.npz"), rgb, valid)
        colors = rgb[:, valid][:, None]
        excess, seen = _size(_removed_illuminant(polynomial, colors) / mild), _size(mild)
        measurable = seen * float(ramp(seen, *tuned.MILD_RANGE))
        score = excess - tuned.MILD_TRUST * measurable
        weight *= float(ramp(score, tuned.STRONG_NONE, tuned.STRONG_FULL))
    if not weight:
        return IDENTITY, np.ones(3)
    polynomial = weakened(polynomial, weight * tuned.BOLDNESS)
    return polynomial, _removed_illuminant(polynomial, colors)


def undo_preset_by_gray(rgb: Array, valid: Array, gray: Array) -> tuple[Array, Array]:
    """Return the same, with the map as strong as makes a known grey most nearly neutral."""
    rgb, valid = averaged(rgb, valid, SIDE)
    predicted = predict(load_network(__package__, "preset.npz"), rgb, valid)
    candidates = [weakened(predicted, strength) for strength in _STRENGTHS]
    tints = [np.log(mapped(each, gray, keeps_white=True) + _DARK).std() for each in candidates]
    best = int(np.argmin(tints))
    if best == 0:
        return IDENTITY, np.ones(3)
    return candidates[best], _removed_illuminant(candidates[best], rgb[:, valid][:, None])
