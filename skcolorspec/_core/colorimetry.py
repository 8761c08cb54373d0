"""Definitions of luminance and of the projections that set it, sRGB's curve, and primaries."""

from collections.abc import Sequence

import numpy as np

from .arguments import check_choice, check_numbers
from .stream import Array

Weights = str | Sequence[float] | np.ndarray

BT601 = (0.299, 0.587, 0.114)
_NAMED = {"bt601": BT601, "bt709": (0.2125, 0.7154, 0.0721), "intensity": (1 / 3, 1 / 3, 1 / 3)}

#: The codes of projection.pyx.
PROJECTIONS = {"oblique": 0, "multiplicative": 1, "orthogonal": 2}
#: sRGB is a power of (value + 0.055), so a change of exposure scales that sum. With this offset,
#: chroma follows the luminance as it would in a camera, and the noise of black is not blown up.
SRGB_OFFSET = 0.055


def resolve_weights(weights: Weights) -> tuple[float, ...]:
    """Turn the `weights` argument into three positive numbers that sum to 1."""
    if isinstance(weights, str):
        return _NAMED[check_choice("weights", weights, _NAMED)]
    values = check_numbers("weights", weights, 3)
    if min(values) <= 0 or abs(sum(values) - 1) > 1e-6:
        raise ValueError(f"`weights` is {values}; pass three positive numbers that sum to 1.")
    return tuple(value / sum(values) for value in values)


Points = tuple[float, ...]  # x and y of red, green, blue and white

D65 = (0.3127, 0.3290)
BT709: Points = (0.64, 0.33, 0.3, 0.6, 0.15, 0.06, *D65)
BT2020: Points = (0.708, 0.292, 0.17, 0.797, 0.131, 0.046, *D65)
DISPLAY_P3: Points = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06, *D65)

#: Rounded as in scikit-image, whose results are to be met exactly.
XYZ_FROM_SRGB = np.array(
    [[0.412453, 0.357580, 0.180423], [0.212671, 0.715160, 0.072169], [0.019334, 0.119193, 0.950227]]
)

_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)


def decode_srgb(values: Array) -> Array:
    """Return linear light. The curve goes on above 1, and its straight part below 0."""
    return np.where(values > 0.04045, ((np.abs(values) + 0.055) / 1.055) ** 2.4, values / 12.92)


def encode_srgb(light: Array) -> Array:
    return np.where(light > 0.0031308, 1.055 * np.abs(light) ** (1 / 2.4) - 0.055, 12.92 * light)


def rgb_to_xyz(points: Points) -> Array:
    """Return the matrix for linear light. The sum of its columns is the white."""
    x, y = np.reshape(points, (4, 2)).T
    xyz = np.array([x, y, 1 - x - y])
    return xyz[:, :3] * np.linalg.solve(xyz[:, :3], xyz[:, 3] / y[3])


def adaptation(white: Array, new_white: Array) -> Array:
    """Return Bradford's matrix, which takes XYZ from one white to another."""
    cones = (_BRADFORD @ new_white) / (_BRADFORD @ white)
    return np.linalg.solve(_BRADFORD, cones[:, None] * _BRADFORD)
